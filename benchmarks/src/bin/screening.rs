//! Screens every line, contingency and step of a grid, against the referee's NumPy loop on the same schedule.
//!
//! The schedule runs every unit at the same share of its capacity and ignores the grid, so many lines are
//! overloaded and little can be skipped. Both sides' times include factoring the grid, and neither's reading it.

use std::process::Command;

use uc_benchmarks::{in_corpus, instance_path, json_from, median, timed};
use uc_core::ndarray::Array2;
use uc_core::network::{Network, Screening};
use uc_core::prelude::*;

const RUNS: usize = 5;

fn injections(scenario: &Scenario) -> Array2<f64> {
    let mut injections =
        Array2::from_shape_fn((scenario.buses.len(), scenario.steps), |(bus, t)| -scenario.buses[bus].load[t]);
    let shares: Vec<f64> = (0..scenario.steps).map(|t| scenario.total_load(t) / scenario.total_capacity(t)).collect();
    for unit in &scenario.thermal_units {
        let bus = scenario.buses.iter().position(|bus| bus.name == unit.bus).expect("the instance is checked");
        (0..scenario.steps).for_each(|t| injections[(bus, t)] += shares[t] * unit.max_power(t));
    }
    injections
}

fn main() -> uc_core::Result<()> {
    let path = instance_path(&std::env::args().nth(1).unwrap_or("matpower/case9241pegase/2017-02-01".to_owned()));
    let instance = Instance::read(&path)?;
    let (scenario, injections) = (instance.scenario(), injections(instance.scenario()));
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/time_referee.py");
    let referee = json_from(Command::new("python3").args(["-B", script]).arg(in_corpus("tools")).arg(&path));
    let number = |key: &str| referee[key].as_f64().expect("the script prints it");
    println!(
        "{} lines, {} contingencies, {} steps",
        scenario.lines.len(),
        scenario.contingencies.len(),
        scenario.steps
    );
    println!("referee    {:7.3} s", number("seconds"));

    for threads in [1, std::thread::available_parallelism().map_or(1, usize::from)] {
        let screen = || {
            let network = Network::new(&instance)?;
            network.overloads(network.flows(injections.view())?.view(), Screening::default().threads(threads))
        };
        let (overloads, seconds) = (screen()?, median((0..RUNS).map(|_| timed(screen).1).collect()));
        let cost: f64 = overloads
            .iter()
            .map(|overload| overload.excess * scenario.lines[overload.line].penalty[overload.step])
            .sum();
        assert!(
            (cost / number("overflow_cost") - 1.0).abs() < 1e-6,
            "the overloads cost {cost}, but the referee says {referee}"
        );
        println!(
            "{threads} thread(s) {seconds:6.3} s, {:.0} times as fast; the same {} overloads",
            number("seconds") / seconds,
            overloads.len()
        );
    }
    Ok(())
}
