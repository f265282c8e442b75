use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use uc_core::network::Network;
use uc_core::{Result, Time};

use crate::input::Reading;
use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  uc info mesh36.json";

/// Describe a system or an instance, and check its data
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A system or an instance, `-` for standard input, or a benchmark's name
    instance: PathBuf,
    /// Print the description as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub fn run(mut self) -> Result<Exit> {
        self.reading.allows_missing_costs = true;
        let instance = self.reading.single(&self.instance)?;
        let (data, islands) = (instance.scenario(), Network::new(&instance)?.islands().len());
        let contradictions = instance.contradictions().lines();
        console::notes("infeasible", &contradictions);
        let peak = |total: &dyn Fn(usize) -> f64| (0..data.steps).map(total).fold(f64::NEG_INFINITY, f64::max) + 0.0;
        let (peak_load, capacity) = (peak(&|step| data.total_load(step)), peak(&|step| data.total_capacity(step)));
        let counts = [
            ("Buses", data.buses.len()),
            ("Islands", islands),
            ("Lines", data.lines.len()),
            ("Limited lines", data.lines.iter().filter(|line| line.is_limited()).count()),
            ("Contingencies", data.contingencies.len()),
            ("Thermal units", data.thermal_units.len()),
            ("Units with no initial state", data.thermal_units.iter().filter(|unit| unit.initial.is_none()).count()),
            ("Profiled units", data.profiled_units.len()),
            ("Storage units", data.storage_units.len()),
            ("Price-sensitive loads", data.price_sensitive_loads.len()),
            ("Reserve products", data.reserves.len()),
        ];
        // The keys that extend another kind are no components to count.
        let others = data.other_kinds().into_iter().filter(|kind| !kind.is_extension());
        let counts: Vec<_> =
            counts.into_iter().chain(others.map(|kind| (kind.section, kind.names(data).len()))).collect();
        if self.json {
            let mut object = json!({"steps": data.steps, "step_minutes": data.step_minutes});
            if let Some(start) = data.start {
                object["start"] = start.with_zone().into();
            }
            for (label, count) in counts {
                object[label.to_lowercase().replace([' ', '-'], "_")] = count.into();
            }
            (object["peak_load_mw"], object["capacity_mw"]) = (peak_load.into(), capacity.into());
            (object["source"], object["license"]) = (json!(data.source), json!(data.license));
            object["contradictions"] = json!(contradictions);
            console::result(object)?;
        } else {
            let mut rows = vec![("Steps", format!("{} of {} minutes", data.steps, data.step_minutes))];
            let span = |start: Time| format!("{start} to {} {}", data.timing().when(data.steps), start.clock());
            rows.extend(data.start.map(|start| ("Span", span(start).trim_end().to_owned())));
            rows.extend(counts.into_iter().filter(|row| row.1 > 0).map(|(label, count)| (label, count.to_string())));
            rows.extend([("Peak load", format!("{peak_load:.1} MW")), ("Capacity", format!("{capacity:.1} MW"))]);
            rows.extend(data.source.as_deref().map(|source| ("Source", uc_report::text::plain(source))));
            rows.extend(data.license.as_deref().map(|license| ("Licence", uc_report::text::plain(license))));
            console::result(console::table(&rows))?;
        }
        Ok(Exit::Success)
    }
}
