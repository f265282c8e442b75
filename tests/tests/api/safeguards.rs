//! What stands between a fault, ours or a solver's or the user's, and a false answer.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use uc_core::model::backend::{Answer, Backend, Changes, Limits, Problem};
use uc_core::model::{self, Termination};
use uc_core::prelude::*;
use uc_core::study::{Cluster, ProgressiveHedging};
use uc_core::{Error, backends};
use uc_tests::*;

fn tiny() -> UcModel {
    UcModel::build(&example("tiny"), &Formulation::default()).unwrap()
}

/// Solves rightly, but for its first mixed-integer answers, which it changes.
#[derive(Clone)]
struct Faulty {
    lies_left: Arc<AtomicUsize>,
    lie: fn(Problem<'_>, &mut Answer),
}

impl Faulty {
    fn options(lies: usize, lie: fn(Problem<'_>, &mut Answer)) -> Options {
        exact().solver(Solver::new(Self { lies_left: Arc::new(lies.into()), lie })).method(XavQiuWanThi2019::default())
    }
}

impl Backend for Faulty {
    fn name(&self) -> &'static str {
        "faulty"
    }

    fn fresh(&self) -> Box<dyn Backend> {
        Box::new(self.clone())
    }

    fn solve(&mut self, problem: Problem<'_>, _: Option<&Changes>, _: Limits<'_>) -> model::Result<Answer> {
        let mut copy = Model::new();
        let x = variable!(copy, problem.lower()[j] <= x[j in 0..problem.column_count()] <= problem.upper()[j],
            kind = problem.kinds()[j], cost = problem.cost(j));
        constraint!(copy, [i in 0..problem.row_count()],
            problem.row_bounds(i).0 <= sum(a * x[j] for (j, a) in problem.row_terms(i)) <= problem.row_bounds(i).1);
        objective!(copy, += problem.offset());
        let report = backends::default_solver()?.solve(&mut copy, &SolveOptions::default().gap(0.0))?;
        let mut answer = Answer::new(report.termination);
        (answer.values, answer.bound) = (copy.solution().ok().map(<[f64]>::to_vec), report.bound);
        let next = |left: usize| left.checked_sub(1);
        if problem.has_integers() && self.lies_left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, next).is_ok() {
            (self.lie)(problem, &mut answer);
        }
        Ok(answer)
    }
}

#[test]
fn a_bound_that_a_later_schedule_refutes_is_discarded_with_a_warning() {
    // The first answer ignores the flow limits, so it is not secure; its false bound is kept until one is.
    let options = Faulty::options(1, |problem, answer| {
        let values = answer.values.as_mut().unwrap();
        let overflow =
            (0..values.len()).find(|&j| problem.upper()[j] == f64::INFINITY && problem.cost(j) > 0.0).unwrap();
        values[overflow] += 100.0;
        answer.bound = Some(problem.objective_at(values));
    });
    let shown = Arc::new(Mutex::new(Vec::new()));
    let log = shown.clone();
    let mut uc = tiny();
    let overflow = uc.overflow("east", 0).unwrap();
    constraint!(uc.model, overflow + uc.prod_above["coal", 0] >= 1);
    let outcome = uc.optimize(&options.on_progress(move |progress| log.lock().unwrap().push(progress))).unwrap();

    let summary = outcome.summary();
    assert_eq!(summary.status, Status::Optimal);
    assert_near(summary.objective.unwrap(), 8200.0);
    assert_near(summary.bound.unwrap(), 8200.0);
    assert!(summary.warnings.len() == 1 && summary.warnings[0].contains("was discarded"), "{summary:?}");
    assert!(summary.convergence.iter().all(|at| at.bound.is_none_or(|bound| bound < 8200.01)), "{summary:?}");
    assert!(
        shown.lock().unwrap().iter().all(|at| at.objective.zip(at.bound).is_none_or(|(cost, bound)| bound <= cost))
    );
}

#[test]
fn a_false_infeasible_or_a_broken_point_is_solved_again() {
    let lies: [fn(Problem<'_>, &mut Answer); 3] = [
        |_, answer| *answer = Answer::new(Termination::Infeasible),
        |_, answer| answer.values.as_mut().unwrap().fill(0.0),
        |_, answer| answer.bound = Some(1e6),
    ];
    for lie in lies {
        assert_outcome(&example("tiny"), &tiny().optimize(&Faulty::options(1, lie)).unwrap(), 8200.0);
    }
}

#[test]
fn hedging_reports_no_bound_above_its_cost() {
    let named = |name: &str| example("tiny").edit(|scenario| scenario.name = name.to_owned()).unwrap();
    let instance = Instance::from_scenarios(&[named("a"), named("b")]).unwrap();
    // An extension that charges only the solves that give the bound, as a fault in those would.
    let builds = AtomicUsize::new(0);
    let faulty = Formulation::default().extend(move |uc| {
        objective!(uc.model, += if builds.fetch_add(1, Ordering::Relaxed) < 2 { 500 });
        Ok(())
    });
    let outcome = ProgressiveHedging::default().solve(&instance, &faulty, &exact(), &Cluster::local()).unwrap();
    let summary = outcome.summary();
    assert_eq!((summary.status, summary.bound, summary.warnings.len()), (Status::Feasible, None, 1));
    assert!(summary.convergence.iter().all(|at| at.bound.is_none()));
    assert_near(summary.objective.unwrap(), 8200.0);
}

#[test]
fn a_start_on_a_few_units_leaves_no_bound_above_the_optimum() {
    let instance = example("mesh36").slice(0..8).unwrap().edit(|scenario| {
        (scenario.lines, scenario.contingencies) = Default::default();
    });
    let instance = instance.unwrap();
    let optimum = solve(&instance, &exact()).summary().objective.unwrap();
    for options in each_solver() {
        let mut uc = UcModel::build(&instance, &Formulation::default()).unwrap();
        (0..8).for_each(|t| (8..12).for_each(|g| uc.model.set_start(uc.is_on[(g, t)], 1)));
        let options = options.method(XavQiuWanThi2019::default()).on_progress(move |progress| {
            assert!(progress.bound.is_none_or(|bound| bound <= optimum + 0.1), "{progress:?}");
        });
        assert_outcome(&instance, &uc.optimize(&options).unwrap(), optimum);
    }
}

#[test]
fn an_unbounded_variable_is_called_unbounded() {
    for options in each_solver_and_method() {
        let mut uc = tiny();
        let profit = variable!(uc.model, profit >= 0, cost = -1);
        constraint!(uc.model, profit >= uc.is_on["gas", 0]);
        let error = uc.optimize(&options).unwrap_err();
        assert!(matches!(&error, Error::NoSchedule(cause) if cause.contains("unbounded")), "{error}");
    }
}

#[test]
fn a_restored_clone_is_solved_with_its_own_flow_limits() {
    for options in each_solver_and_method() {
        let mut uc = tiny();
        let saved = uc.model.clone();
        uc.optimize(&options).unwrap();
        let solved = std::mem::replace(&mut uc.model, saved);
        // These take the numbers that the overflow variables had.
        variable!(uc.model, 500 <= free[i in 0..20] <= 500);
        assert_outcome(&example("tiny"), &uc.optimize(&options).unwrap(), 8200.0);

        uc.model = solved;
        assert!(uc.optimize(&options).unwrap_err().to_string().contains("flow limits from another solve"));
        uc.model = tiny().model;
        assert!(uc.optimize(&options).unwrap_err().to_string().contains("not built with it"));
    }
}

#[test]
fn a_flow_limit_holds_though_its_row_is_deleted_or_loosened() {
    let edits: [fn(&mut Model, Row); 3] = [
        |model, row| model.delete_row(row),
        |model, row| model.set_rhs(row, 1e4),
        |model, row| {
            let relief = variable!(model, 0 <= relief <= 1e4);
            model.set_coefficient(row, relief, -1);
        },
    ];
    for (options, edit) in
        each_solver_and_method().into_iter().flat_map(|options| edits.map(|edit| (options.clone(), edit)))
    {
        let mut uc = tiny();
        uc.add_all_flow_limits().unwrap();
        let rows: Vec<Row> =
            uc.model.rows().filter(|&row| uc.model.row_name(row).starts_with("eq_flow_limit")).collect();
        rows.into_iter().for_each(|row| edit(&mut uc.model, row));
        assert_outcome(&example("tiny"), &uc.optimize(&options).unwrap(), 8200.0);
    }
}

#[test]
fn the_first_bus_takes_up_what_an_edited_balance_leaves() {
    let mut data = scenario(
        &[("a", &[0.0]), ("b", &[0.0]), ("c", &[0.0])],
        [unit("far", "c", (0.0, 100.0), 10.0), unit("near", "a", (0.0, 100.0), 30.0)],
    );
    data.lines = vec![line("ab", ("a", "b"), 1.0, 20.0), line("bc", ("b", "c"), 1.0, 90.0)];
    for options in each_solver_and_method() {
        let mut uc = UcModel::build(&Instance::new(data.clone()).unwrap(), &Formulation::default()).unwrap();
        uc.add_all_flow_limits().unwrap();
        uc.model.set_rhs(uc.eq_power_balance[(0, 0)], 50.0);
        assert_near(uc.optimize(&options).unwrap().summary().objective.unwrap(), 20.0 * 10.0 + 30.0 * 30.0);
    }
}
