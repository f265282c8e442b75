//! Time and peak memory to read, check and build the largest benchmark, and instances up to ten times its size:
//! with copies of its horizon, and with copies of its grid joined in a chain.

use serde_json::json;
use uc_benchmarks::{in_child, instance_path, lengthen, peak_megabytes, timed};
use uc_core::prelude::*;

fn widen(scenario: &mut Scenario, copies: usize) {
    let original = scenario.clone();
    for copy in 1..copies {
        let mut part = original.clone();
        let buses = part.buses.iter_mut().map(|bus| &mut bus.name);
        let units = part.thermal_units.iter_mut().flat_map(|unit| [&mut unit.name, &mut unit.bus]);
        let lines = part.lines.iter_mut().flat_map(|line| [&mut line.name, &mut line.source, &mut line.target]);
        let outages =
            part.contingencies.iter_mut().flat_map(|outage| outage.lines.iter_mut().chain([&mut outage.name]));
        buses.chain(units).chain(lines).chain(outages).for_each(|name| *name += &format!(".{copy}"));
        let previous = &scenario.buses[scenario.buses.len() - 1].name;
        scenario.lines.push(Line::new(format!("tie.{copy}"), previous, &part.buses[0].name, 100.0));
        scenario.buses.extend(part.buses);
        scenario.thermal_units.extend(part.thermal_units);
        scenario.lines.extend(part.lines);
        scenario.contingencies.extend(part.contingencies);
    }
}

fn measure(path: &str) -> uc_core::Result<String> {
    let (instance, reading) =
        timed(|| Instance::read(path).inspect(|instance| assert!(instance.contradictions().is_empty())));
    let (instance, after_reading) = (instance?, peak_megabytes());
    let (uc, building) = timed(|| UcModel::build(&instance, &Formulation::default()));
    Ok(format!(
        "{:>10} {reading:8.2} {after_reading:8.0} {building:8.2} {:8.0}",
        uc?.model.row_count(),
        peak_megabytes()
    ))
}

fn main() -> uc_core::Result<()> {
    if let Some(path) = std::env::args().nth(1) {
        println!("{}", json!(measure(&path)?));
        return Ok(());
    }
    let source = instance_path("matpower/case13659pegase/2017-02-01");
    let report = |label: &str, path: &std::path::Path| {
        println!("{label:12} {}", in_child(&[&path.to_string_lossy()]).as_str().unwrap_or_default())
    };
    println!("{:12} {:>10} {:>8} {:>8} {:>8} {:>8}", "", "rows", "read s", "MB", "build s", "MB");
    report("as it is", &source);
    let (instance, file) =
        (Instance::read(source)?, std::env::temp_dir().join(format!("uc-scaling-{}.json.gz", std::process::id())));
    for (what, grow) in [("steps", lengthen as fn(&mut Scenario, usize)), ("grid", widen)] {
        for copies in [2, 5, 10] {
            instance.edit(|scenario| grow(scenario, copies))?.write(&file)?;
            report(&format!("{what} × {copies}"), &file);
        }
    }
    let _ = std::fs::remove_file(file);
    Ok(())
}
