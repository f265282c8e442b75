//! One solve in a process of its own, from reading to writing, as `uc solve` does it.

use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use uc_benchmarks::{has_corpus, in_child, in_corpus, json_from, peak_megabytes, timed};
use uc_core::prelude::*;
use uc_core::{Result, backends};

use crate::case::Case;

pub const CHILD: &str = "--child";
/// A schedule within this share of the final cost is near it.
const NEAR: f64 = 0.01;

pub struct Run {
    pub seconds: f64,
    /// Until the first secure schedule that was near the final cost.
    pub seconds_to_near: Option<f64>,
    pub megabytes: f64,
    /// The share of the time outside the solver and the decomposition.
    pub overhead: f64,
    pub cost: Option<f64>,
    pub gap: Option<f64>,
    pub has_reached_aim: bool,
    /// Whether the schedule, if it is called secure, and the bound stand up to the checks at hand.
    pub is_sound: bool,
}

impl Run {
    pub fn of(case: &Case, as_upstream: bool) -> Result<Self> {
        let (path, output) = (case.path()?, std::env::temp_dir().join(format!("uc-speed-{}.json", std::process::id())));
        let order = json!({"instance": path, "output": output, "limit": case.limit, "target": case.target(),
            "solver": case.solver, "as_upstream": as_upstream});
        let (answer, seconds) = timed(|| in_child(&[CHILD, &order.to_string()]));
        let summary = &answer["summary"];
        let cost = summary["objective"].as_f64().filter(|_| summary["secure"] == true);

        let mut is_sound = cost.is_none() || answer["is_valid"] == true;
        // A bound that a schedule refuted leaves a warning.
        is_sound &= summary["warnings"].is_null();
        if let Some(cost) = cost.filter(|_| has_corpus()) {
            let verdict =
                json_from(Command::new("python3").arg("-B").arg(in_corpus("tools/referee.py")).arg(&path).arg(&output));
            is_sound &= verdict["feasible"] == true
                && verdict["cost"].as_f64().is_some_and(|refereed| (refereed / cost - 1.0).abs() < 1e-5);
        }
        if let Some((best, bound)) = case.reference().filter(|best| best.is_refereed).zip(summary["bound"].as_f64()) {
            is_sound &= bound <= best.cost + 0.01;
        }
        let _ = std::fs::remove_file(output);
        Ok(Self {
            seconds,
            seconds_to_near: answer["seconds_to_near"].as_f64(),
            megabytes: answer["megabytes"].as_f64().unwrap_or(f64::NAN),
            overhead: 1.0 - summary["seconds"]["solve"].as_f64().unwrap_or(f64::NAN) / seconds,
            cost,
            gap: summary["gap"].as_f64(),
            has_reached_aim: summary["status"] == "optimal"
                || cost.zip(case.target()).is_some_and(|(cost, target)| cost <= target),
            is_sound,
        })
    }
}

pub fn as_child(order: &str) -> Result<()> {
    let (started, order): (_, Value) = (Instant::now(), serde_json::from_str(order).expect("the order is JSON"));
    let text = |key: &str| order[key].as_str().expect("the order names its files");
    let (formulation, mut options) = match order["as_upstream"] == true {
        true => (Formulation::upstream(), Options::default().method(XavQiuWanThi2019::default())),
        false => (Formulation::default(), Options::default()),
    };
    if let Some(name) = order["solver"].as_str() {
        options = options.solver(backends::solver_named(name)?);
    }
    let instance = Instance::read(text("instance"))?;
    let mut uc = UcModel::build(&instance, &formulation)?;
    let limit = Duration::from_secs_f64(order["limit"].as_f64().expect("the order has a limit"));
    let (interrupt, target) = (Interrupt::new(), order["target"].as_f64());
    let options = options.time_limit(limit.saturating_sub(2 * started.elapsed())).interrupt(interrupt.clone());
    let history = Arc::new(Mutex::new(Vec::new()));
    let costs = history.clone();
    let outcome = uc.optimize(&options.on_progress(move |progress| {
        let found = progress.objective.map(|cost| (cost, started.elapsed().as_secs_f64()));
        costs.lock().expect("no listener panics").extend(found);
        if progress.objective.zip(target).is_some_and(|(cost, target)| cost <= target) {
            interrupt.raise();
        }
    }))?;
    let solution = outcome.solution().ok();
    solution.iter().try_for_each(|solution| solution.write(text("output")))?;
    let is_valid = solution.is_some_and(|solution| validate(&instance, &solution).is_valid());
    let is_near = |cost: f64| outcome.summary().objective.is_some_and(|last| cost - last <= NEAR * last.abs());
    let near = history.lock().expect("no listener panics").iter().find(|found| is_near(found.0)).map(|found| found.1);
    let (summary, megabytes) = (outcome.summary(), peak_megabytes());
    println!("{}", json!({"summary": summary, "is_valid": is_valid, "megabytes": megabytes, "seconds_to_near": near}));
    Ok(())
}
