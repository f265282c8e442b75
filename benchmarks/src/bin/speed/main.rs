//! Times the default method against a baseline: `speed [GROUP | INSTANCE]...`, where a group is `fleets`, `grids`,
//! `scale`, `limits`, `others` or `corpus`. With no argument it runs them all. `corpus/or-lib` runs that part of it.
//!
//! With `UC_CORPUS`, the baseline and the referee are that folder's, and it fails if a schedule is rejected or a bound
//! is above the best known cost. Without, instances are found by name, and the baseline is `XavQiuWanThi2019` with
//! UnitCommitment.jl's formulation.

mod case;
mod corpus;
mod rivals;
mod run;

use std::process::ExitCode;

use case::{Aim, Case, GROUPS};
use run::Run;

/// No ratio counts for more, so the baseline is stopped there.
const MOST_RATIO: f64 = 25.0;

fn main() -> uc_core::Result<ExitCode> {
    let mut chosen: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, order] = &chosen[..]
        && flag == run::CHILD
    {
        return run::as_child(order).map(|()| ExitCode::SUCCESS);
    }
    if chosen.is_empty() {
        chosen = GROUPS.map(String::from).to_vec();
    }
    let mut is_sound = true;
    for group in chosen {
        if let Some(part) = group.strip_prefix("corpus").filter(|part| part.is_empty() || part.starts_with('/')) {
            is_sound &= corpus::run(part.trim_start_matches('/'))?;
            continue;
        }
        println!(
            "\n{group:36} {:>8} {:>6} {:>8} {:>8} {:>8}  {:>9} {:>6}",
            "seconds", "MB", "overhead", "gap", "vs best", "baseline", "ratio"
        );
        let mut ratios = Vec::new();
        for case in case::of_group(&group) {
            let run = Run::of(&case, false)?;
            is_sound &= run.is_sound;
            ratios.extend(report(&case, &run)?);
        }
        if !ratios.is_empty() {
            let mean = ratios.iter().map(|ratio| ratio.min(MOST_RATIO).ln()).sum::<f64>() / ratios.len() as f64;
            println!("geometric mean of the ratios, none counted above {MOST_RATIO}: {:.1}", mean.exp());
        }
    }
    Ok(if is_sound { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Prints a line, and returns the ratio if there is one.
fn report(case: &Case, run: &Run) -> uc_core::Result<Option<f64>> {
    let percent = |share: Option<f64>| 100.0 * share.unwrap_or(f64::NAN);
    let above_best = run.cost.zip(case.reference()).map(|(cost, best)| cost / best.cost - 1.0);
    let name = case.solver.map_or(case.name.clone(), |solver| format!("{} {solver}", case.name));
    print!("{name:36} {:8.2} {:6.0} {:7.0}% ", run.seconds, run.megabytes, 100.0 * run.overhead);
    print!("{:7.3}% {:+7.3}%  ", percent(run.gap), percent(above_best));
    let mut ratio = None;
    match (case.aim, case.shown_ratio) {
        _ if !run.is_sound => print!("WRONG"),
        (Aim::Limit, _) => print!("of a limit of {} s", case.limit),
        _ if !run.has_reached_aim => print!("missed"),
        (_, None) => {}
        (_, Some(shown)) => {
            let baseline = rivals::baseline(case, shown * run.seconds)?;
            print!("{}", baseline.against(run.seconds));
            ratio = Some(baseline.seconds / run.seconds);
            if let Some(egret) = rivals::egret(case, shown * run.seconds) {
                print!("  Egret {}", egret.against(run.seconds));
            }
        }
    }
    println!();
    Ok(ratio)
}
