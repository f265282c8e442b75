//! A schedule is not lost to a kill, a stop, or prices that come too late.

use std::sync::mpsc;
use std::time::Duration;

use uc_core::Phase;
use uc_core::prelude::*;
use uc_core::study::{Cluster, Market, ProgressiveHedging, RollingHorizon};
use uc_tests::*;

/// The search waits, after its first schedule, until the listener has had one.
fn first_saved(solve: impl FnOnce(Options) -> Outcome) -> Solution {
    let (save, saved) = mpsc::channel();
    let (saved, first) = (std::sync::Mutex::new(saved), std::sync::Arc::new(std::sync::OnceLock::new()));
    let seen = first.clone();
    let options = exact().on_schedule(Duration::ZERO, move |solution| _ = save.send(solution.clone()));
    solve(options.on_progress(move |progress| {
        if progress.objective.is_some() {
            seen.get_or_init(|| saved.lock().unwrap().recv_timeout(Duration::from_secs(120)).unwrap());
        }
    }));
    first.get().unwrap().clone()
}

#[test]
fn the_best_schedule_is_handed_over_while_the_search_goes_on() {
    let instance = example("mesh36").slice(0..6).unwrap();
    let named = |name: &str| instance.edit(|scenario| scenario.name = name.to_owned()).unwrap();
    let both = Instance::from_scenarios(&[named("a"), named("b")]).unwrap();
    let hedge =
        |options| ProgressiveHedging::default().solve(&both, &Formulation::default(), &options, &Cluster::local());
    for (instance, saved) in [
        (&instance, first_saved(|options| solve(&instance, &options))),
        (&both, first_saved(|options| hedge(options).unwrap())),
    ] {
        let (summary, validation) = (saved.summary.as_ref().unwrap(), validate(instance, &saved));
        assert!(validation.is_valid() && summary.secure && summary.status == Status::Interrupted);
        assert_near(summary.objective.unwrap(), validation.cost());
    }
}

#[test]
#[cfg(feature = "highs")]
fn a_schedule_is_handed_over_from_inside_the_solver() {
    let instance = example("mesh36").edit(|scenario| (scenario.lines, scenario.contingencies) = Default::default());
    let instance = instance.unwrap();
    let saved = first_saved(|options| solve(&instance, &options.method(XavQiuWanThi2019::default())));
    assert!(validate(&instance, &saved).is_valid());
}

/// Stops the study once the last part has its schedule, and so before that has its prices.
fn stopped_before_prices() -> Options {
    let interrupt = Interrupt::new();
    exact().interrupt(interrupt.clone()).on_progress(move |progress| {
        let is_last = progress.part.is_some_and(|(nth, count)| nth + 1 == count);
        if is_last && progress.objective.is_some() && progress.phase != Phase::Hedging {
            interrupt.raise();
        }
    })
}

#[test]
fn windows_and_markets_keep_a_schedule_that_has_no_time_for_prices() {
    let (instance, formulation) = (example("tiny"), Formulation::default());
    let rolled =
        RollingHorizon::new(2, 1).prices(Pricing::Lmp).solve(&instance, &formulation, &stopped_before_prices());
    let markets =
        Market::default().solve(&instance, std::slice::from_ref(&instance), &formulation, &stopped_before_prices());
    for outcome in [rolled.unwrap(), markets.unwrap().pop().unwrap().outcome] {
        let (summary, solution) = (outcome.summary(), outcome.solution().unwrap());
        assert_eq!((summary.status, summary.prices), (Status::Interrupted, None));
        assert!(summary.warnings[0].starts_with("there are no prices"));
        assert!(solution.schedule().price.is_empty() && validate(&instance, &solution).is_valid());
    }
}
