//! A rolling horizon against the whole week, a generated year, and progressive hedging against the extensive form.
//! It fails if a schedule is invalid.

use serde_json::json;
use uc_benchmarks::{in_child, instance_path, lengthen, peak_megabytes, timed};
use uc_core::Result;
use uc_core::prelude::*;
use uc_core::study::{Cluster, ProgressiveHedging, RollingHorizon};

const CASES: [&str; 6] =
    ["week, whole", "week, rolling", "month, rolling", "year, rolling", "scenarios, whole", "scenarios, hedging"];

fn case118() -> Result<Instance> {
    Instance::read(instance_path("matpower/case118/2017-02-01"))
}

/// Its first day over and over, with the load swinging through weeks and seasons.
fn days(count: usize) -> Result<Instance> {
    let wave = |t: usize, hours: f64| (std::f64::consts::TAU * t as f64 / hours).sin();
    case118()?.slice(0..24)?.edit(|scenario| {
        lengthen(scenario, count);
        for bus in &mut scenario.buses {
            bus.load =
                Series::from_fn(24 * count, |t| bus.load[t] * (1.0 + 0.2 * wave(t, 4380.0) + 0.08 * wave(t, 168.0)));
        }
    })
}

fn scenarios() -> Result<Instance> {
    let draw = |seed: u64| {
        case118()?.randomize(&XavQiuAhm2021::default(), seed)?.edit(|scenario| scenario.name = format!("s{seed}"))
    };
    Instance::from_scenarios(&(1..=10).map(draw).collect::<Result<Vec<_>>>()?)
}

fn measure(case: &str) -> Result<String> {
    let (data, method) = case.split_once(", ").unwrap_or_default();
    let instance = match data {
        "week" => Instance::read(instance_path("tejada19/UC_168h_199g"))?,
        "month" => days(30)?,
        "year" => days(365)?,
        _ => scenarios()?,
    };
    let (formulation, options) = (Formulation::default(), Options::default());
    let (outcome, seconds) = timed(|| match method {
        "rolling" => RollingHorizon::new(36, 24).solve(&instance, &formulation, &options),
        "hedging" => ProgressiveHedging::default().solve(&instance, &formulation, &options, &Cluster::local()),
        _ => UcModel::build(&instance, &formulation)?.optimize(&options),
    });
    let (outcome, megabytes) = (outcome?, peak_megabytes());
    let (validation, bound) = (validate(&instance, &outcome.solution()?), outcome.summary().bound);
    assert!(validation.is_valid(), "{validation}");
    Ok(format!("{seconds:8.2} {megabytes:6.0} {:16.2} {:16.2}", validation.cost(), bound.unwrap_or(f64::NAN)))
}

fn main() -> Result<()> {
    if let Some(case) = std::env::args().nth(1) {
        println!("{}", json!(measure(&case)?));
        return Ok(());
    }
    println!("{:20} {:>8} {:>6} {:>16} {:>16}", "", "seconds", "MB", "cost", "bound");
    CASES.iter().for_each(|case| println!("{case:20} {}", in_child(&[case]).as_str().unwrap_or_default()));
    Ok(())
}
