//! What a backend is told, and what becomes of its answer.

use std::sync::{Arc, Mutex};

use uc_model::backend::{Answer, Backend, Changes, Limits, Problem};
use uc_model::{Error, Model, Result, SolveOptions, Solver, Termination, constraint, objective, variable};

/// Records each call's changes. It fails when a variable's upper bound is 13, and otherwise times out at all ones.
#[derive(Clone, Default)]
struct Recorder(Arc<Mutex<Vec<Option<Changes>>>>);

impl Backend for Recorder {
    fn name(&self) -> &'static str {
        "recorder"
    }

    fn fresh(&self) -> Box<dyn Backend> {
        Box::new(self.clone())
    }

    fn solve(&mut self, problem: Problem<'_>, changes: Option<&Changes>, _: Limits<'_>) -> Result<Answer> {
        self.0.lock().unwrap().push(changes.cloned());
        if problem.upper().contains(&13.0) {
            return Err(Error::Solver("unlucky".to_owned()));
        }
        let mut answer = Answer::new(Termination::TimeLimit);
        (answer.values, answer.bound) = (Some(vec![1.0; problem.column_count()]), Some(-10.0));
        Ok(answer)
    }
}

#[test]
fn only_the_changes_are_passed_on() {
    let recorder = Recorder::default();
    let mut solver = Solver::new(recorder.clone());
    let mut solve = |model: &mut Model| {
        let _ = solver.solve(model, &SolveOptions::default());
        recorder.0.lock().unwrap().pop().unwrap()
    };
    let mut model = Model::new();
    let x = variable!(model, x[i in 0..4], Int);
    let cap = constraint!(model, cap[i in 0..3], x[i] <= 1);
    assert_eq!(solve(&mut model), None);

    let y = variable!(model, y);
    model.fix(x[2], 0);
    model.fix(y, 0);
    model.set_rhs(cap[1], 7);
    model.set_coefficient(cap[0], y, 2);
    let added = constraint!(model, y <= x[3]);
    model.set_rhs(added, 3);
    let changes = solve(&mut model).unwrap();
    assert_eq!((changes.old_columns, changes.old_rows), (4, 3));
    assert_eq!((changes.columns, changes.rows, changes.coefficients), (vec![2], vec![1], vec![(0, 4, 2.0)]));
    assert!(solve(&mut model).is_some_and(|changes| changes.columns.is_empty() && changes.coefficients.is_empty()));

    model.set_upper_bound(x[0], 13);
    solve(&mut model);
    model.set_upper_bound(x[0], 14);
    assert_eq!(solve(&mut model), None, "after a failure the backend's copy is in doubt");
}

#[test]
fn a_maximum_and_its_bound_come_back_in_the_models_sense() {
    let mut model = Model::new();
    let x = variable!(model, x, Int);
    objective!(model, Max, 6 * x + 2);
    let report = Solver::new(Recorder::default()).solve(&mut model, &SolveOptions::default()).unwrap();
    assert_eq!((report.termination, report.objective, report.bound), (Termination::TimeLimit, Some(8.0), Some(10.0)));
    assert_eq!((report.gap(), model.objective_value().unwrap()), (Some(0.25), 8.0));
}

/// Gives these answers in turn, as termination, value of the one variable, and bound.
#[derive(Clone)]
struct Scripted(Arc<Mutex<Vec<Line>>>);

type Line = (Termination, Option<f64>, Option<f64>);

impl Backend for Scripted {
    fn name(&self) -> &'static str {
        "scripted"
    }

    fn fresh(&self) -> Box<dyn Backend> {
        Box::new(self.clone())
    }

    fn solve(&mut self, _: Problem<'_>, _: Option<&Changes>, _: Limits<'_>) -> Result<Answer> {
        let (termination, value, bound) = self.0.lock().unwrap().remove(0);
        let mut answer = Answer::new(termination);
        (answer.values, answer.bound) = (value.map(|value| vec![value]), bound);
        Ok(answer)
    }
}

#[test]
fn a_backends_word_is_checked() {
    use Termination::*;
    let right = (Optimal, Some(3.0), Some(3.0));
    let cases: [(&[Line], Line); 10] = [
        (&[(Optimal, Some(2.0), Some(2.0)), right], right),
        (&[(Optimal, Some(3.5), Some(3.5)), (Optimal, Some(f64::NAN), None)], (NumericalTrouble, None, None)),
        (&[(Optimal, Some(4.0), Some(5.0)), (Optimal, Some(4.0), Some(5.0))], (NumericalTrouble, Some(4.0), None)),
        (&[(TimeLimit, Some(4.0), Some(5.0))], (TimeLimit, Some(4.0), None)),
        (&[(TimeLimit, Some(4.0), Some(f64::NAN))], (TimeLimit, Some(4.0), None)),
        (&[(TimeLimit, Some(11.0), Some(1.0))], (TimeLimit, None, None)),
        (&[(Infeasible, None, None), (Optimal, Some(7.0), Some(0.0)), right], right),
        (&[(Infeasible, None, None), (TimeLimit, None, None)], (TimeLimit, None, None)),
        (&[(InfeasibleOrUnbounded, None, None), (Infeasible, None, None)], (Infeasible, None, None)),
        (&[(Optimal, Some(3.0), Some(3.0 + 1e-9))], right),
    ];
    for (script, expected) in cases {
        let mut model = Model::new();
        let x = variable!(model, 0 <= x <= 10, Int, cost = 1);
        constraint!(model, 2 * x >= 5);
        let backend = Scripted(Arc::new(Mutex::new(script.to_vec())));
        let report = Solver::new(backend.clone()).solve(&mut model, &SolveOptions::default()).unwrap();
        assert_eq!((report.termination, report.objective, report.bound), expected, "{script:?}");
        assert!(backend.0.lock().unwrap().is_empty());
    }
}
