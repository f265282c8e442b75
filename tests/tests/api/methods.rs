use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use uc_core::model::backend::{Answer, Backend, Changes, Limits, Problem};
use uc_core::model::{self, Termination};
use uc_core::prelude::*;
use uc_core::{Phase, Rule};
use uc_tests::*;

fn morning() -> Instance {
    example("mesh36").slice(5..9).unwrap()
}

fn eager_optimum(instance: &Instance) -> f64 {
    let mut uc =
        UcModel::build(instance, &Formulation::default().transmission(ShiftFactors::default().eager(true))).unwrap();
    uc_core::backends::default_solver()
        .unwrap()
        .solve(&mut uc.model, &SolveOptions::default().gap(0.0))
        .unwrap()
        .objective
        .unwrap()
}

#[test]
fn every_setting_of_the_lazy_loop_reaches_the_optimum_with_all_limits() {
    let instance = example("mesh36").slice(16..18).unwrap().generate_initial_conditions(&exact()).unwrap();
    let (optimum, method) = (eager_optimum(&instance), XavQiuWanThi2019::default);
    assert_optimum(&instance, optimum);
    let run = |method: XavQiuWanThi2019, factors: ShiftFactors| {
        let mut uc = UcModel::build(&instance, &Formulation::upstream().transmission(factors)).unwrap();
        let outcome = uc.optimize(&exact().gap(0.5).method(method.gap_limit(0.0))).unwrap();
        assert_outcome(&instance, &outcome, optimum);
        outcome.summary().clone()
    };
    let no_cutoffs = || ShiftFactors::default().isf_cutoff(0.0).lodf_cutoff(0.0);
    let plain = run(method().two_phase_gap(false), no_cutoffs());
    let stingy = run(method().two_phase_gap(false).max_violations_per_period(1), no_cutoffs());
    let roomy = run(method().max_violations_per_period(200), no_cutoffs());
    let lavish = run(method().max_violations_per_line(10).max_violations_per_period(200), no_cutoffs());
    let limits = [&stingy, &plain, &roomy, &lavish].map(|summary| summary.flow_limits);
    assert!(limits[0] < limits[1] && limits[1] <= limits[2] && limits[2] < limits[3], "{limits:?}");
    assert!(run(method(), no_cutoffs()).rounds > plain.rounds);
    assert!(
        run(method().two_phase_gap(false), ShiftFactors::default().isf_cutoff(0.2).lodf_cutoff(0.3)).rounds
            > plain.rounds
    );
}

#[test]
fn the_meshed_example_is_bound_by_its_contingencies() {
    let (instance, options) = (example("mesh36"), Options::default());
    let secure = solve(&instance, &options).solution().unwrap();
    assert!(validate(&instance, &secure).is_valid() && validate(&instance, &secure).penalties().is_empty());
    let careless =
        solve(&instance.edit(|scenario| scenario.contingencies.clear()).unwrap(), &options).solution().unwrap();
    let broken = validate(&instance, &careless);
    assert!(!broken.is_valid() && broken.violations().iter().all(|violation| violation.rule == Rule::ContingencyFlow));
}

/// Passes calls on to a real solver until its turns run out. That call is cut short with whatever it found.
#[derive(Clone)]
struct CutShort {
    turns: Arc<AtomicUsize>,
    ending: Termination,
}

impl Backend for CutShort {
    fn name(&self) -> &'static str {
        "scripted"
    }

    fn fresh(&self) -> Box<dyn Backend> {
        Box::new(self.clone())
    }

    fn solve(&mut self, problem: Problem<'_>, _: Option<&Changes>, _: Limits<'_>) -> model::Result<Answer> {
        let mut answer = Answer::new(self.ending);
        let Ok(turns) = self.turns.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |turns| turns.checked_sub(1))
        else {
            return Ok(answer);
        };
        let mut copy = Model::new();
        let x = variable!(copy, problem.lower()[j] <= x[j in 0..problem.column_count()] <= problem.upper()[j], kind = problem.kinds()[j]);
        constraint!(copy, [i in 0..problem.row_count()],
            problem.row_bounds(i).0 <= sum(a * x[j] for (j, a) in problem.row_terms(i)) <= problem.row_bounds(i).1);
        objective!(copy, Min, problem.offset() + sum(problem.cost(j) * x[j] for j in 0..x.len()));
        let report = uc_core::backends::default_solver()?.solve(&mut copy, &SolveOptions::default().gap(0.0))?;
        answer.values = copy.solution().ok().map(<[f64]>::to_vec);
        if turns > 1 {
            (answer.termination, answer.bound) = (report.termination, report.bound);
        }
        Ok(answer)
    }
}

#[test]
fn a_time_out_at_any_call_claims_only_what_was_proven() {
    let instance = morning();
    let optimum = solve(&instance, &exact()).summary().objective.unwrap();
    for method in [Method::Auto, XavQiuWanThi2019::default().into()] {
        let mut endings = std::collections::BTreeSet::new();
        for turns in 0.. {
            let solver = Solver::new(CutShort { turns: Arc::new(turns.into()), ending: Termination::TimeLimit });
            let outcome = solve(&instance, &exact().method(method.clone()).solver(solver));
            let summary = outcome.summary();
            assert!(summary.bound.is_none_or(|bound| bound <= optimum + 1e-3), "{summary:?}");
            assert_eq!(
                summary.secure,
                outcome.solution().is_ok_and(|solution| validate(&instance, &solution).is_valid())
            );
            assert!(summary.secure || summary.gap.is_none());
            if summary.status == Status::Optimal {
                assert_near(summary.objective.unwrap(), optimum);
                break;
            }
            assert_eq!(summary.status, Status::TimeLimit);
            endings.insert(match outcome.solution() {
                Ok(_) if summary.secure => "secure".to_owned(),
                Ok(_) => "insecure".to_owned(),
                Err(error) => error.to_string(),
            });
        }
        assert!(
            endings.contains("secure") && endings.contains("the time ran out before there was a secure schedule"),
            "{endings:?}"
        );
        assert_eq!(endings.contains("insecure"), !matches!(method, Method::Auto));
    }
}

#[test]
fn a_solver_that_gives_up_does_not_cost_the_schedule_already_found() {
    let (instance, mut kept) = (morning(), 0);
    for turns in 0.. {
        let solver = Solver::new(CutShort { turns: Arc::new(turns.into()), ending: Termination::MemoryLimit });
        match UcModel::build(&instance, &Formulation::default()).unwrap().optimize(&exact().solver(solver)) {
            Err(error) => assert!(kept == 0 && error.to_string().starts_with("the solver gave up (memory limit)")),
            Ok(outcome) if outcome.status() == Status::Optimal => break,
            Ok(outcome) => {
                assert_eq!(outcome.status(), Status::Interrupted);
                assert!(validate(&instance, &outcome.solution().unwrap()).is_valid());
                kept += 1;
            }
        }
    }
    assert!(kept > 0);
}

#[test]
fn an_interrupt_keeps_the_best_secure_schedule() {
    let instance = example("mesh36");
    for options in each_solver() {
        let interrupt = Interrupt::new();
        let options = options.interrupt(interrupt.clone()).on_progress(move |progress| {
            if progress.objective.is_some() {
                interrupt.raise();
            }
        });
        let outcome = solve(&instance, &options);
        assert_eq!((outcome.status(), outcome.summary().secure), (Status::Interrupted, true));
        assert!(validate(&instance, &outcome.solution().unwrap()).is_valid());
        let again = solve(&instance, &options);
        assert_eq!(again.explanation(), ["the solve was interrupted before it had a secure schedule"]);
    }
}

#[test]
fn either_time_limit_stops_the_lazy_loop() {
    let method = XavQiuWanThi2019::default;
    for options in
        [exact().method(method().time_limit(Duration::ZERO)), exact().time_limit(Duration::ZERO).method(method())]
    {
        assert_eq!(solve(&morning(), &options).status(), Status::TimeLimit);
    }
}

#[test]
fn progress_only_ever_improves() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let outcome = solve(&morning(), &exact().on_progress(move |progress| log.lock().unwrap().push(progress)));
    let (seen, optimum) = (seen.lock().unwrap(), outcome.summary().objective.unwrap());
    assert_eq!(seen[0].phase, Phase::Relaxation);
    assert!(seen.iter().filter_map(|progress| progress.bound).all(|bound| bound <= optimum + 1e-3));
    let costs: Vec<f64> = seen.iter().filter_map(|progress| progress.objective).collect();
    assert!(costs.is_sorted_by(|earlier, later| *later <= earlier + 0.1));
    assert_near(*costs.last().unwrap(), optimum);
}

#[test]
fn runs_of_the_general_route_repeat_exactly() {
    let run = || {
        let mut uc = UcModel::build(&morning(), &Formulation::default()).unwrap();
        variable!(uc.model, unbounded >= 0);
        uc.optimize(&exact().gap(0.001)).unwrap().solution().unwrap().schedule().clone()
    };
    assert_eq!(run(), run());
}

#[test]
fn bad_options_fail_before_the_solve() {
    let mut uc = UcModel::build(&example("tiny"), &Formulation::default()).unwrap();
    for (options, message) in [
        (exact().gap(5.0), "the gap is 5"),
        (exact().threads(0), "the thread count is 0"),
        (exact().method(XavQiuWanThi2019::default().max_violations_per_line(0)), "must be at least 1"),
        (exact().raw("no_such_option", 1), "has no option"),
    ] {
        assert!(uc.optimize(&options).unwrap_err().to_string().contains(message), "{message}");
    }
}

/// Clp's primal method gives up on this one's relaxation.
#[test]
fn every_solver_calls_an_infeasible_relaxation_infeasible() {
    let mut generator = uc_tests::random::Generator::new(273, 4);
    let mut scenario = generator.fleet(3);
    generator.add_flexible_parts(&mut scenario);
    generator.add_storage(&mut scenario);
    let instance = Instance::new(scenario).unwrap();
    each_solver().iter().for_each(|options| assert_eq!(solve(&instance, options).status(), Status::Infeasible));
}
