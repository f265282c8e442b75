//! A running search's schedules, as solutions for the [`Keeper`](super::Keeper).

use std::sync::Arc;

use uc_model::SolveOptions;

use super::extract;
use super::reduction::Reduction;
use super::search::Search;
use crate::formulation::Dispatch;
use crate::{Instance, Outcome, Solution, Status, Summary, validate};

/// What turns a point into tables, apart from the model, which the search goes on changing.
struct Snapshot {
    instance: Instance,
    dispatches: Vec<Dispatch>,
    sign: f64,
    summary: Summary,
}

impl Snapshot {
    fn solution(&self, point: &[f64], cost: f64) -> Option<Solution> {
        let (schedules, priced) = extract::schedules(&self.instance, &self.dispatches, point, 1).ok()?;
        let objective = if self.summary.edited { self.sign * cost } else { priced };
        let bound = self.summary.bound.filter(|bound| self.sign * (objective - bound) >= 0.0);
        let gap = bound.map(|bound| uc_model::relative_gap(objective, bound));
        let summary = Summary { objective: Some(objective), bound, gap, secure: true, ..self.summary.clone() };
        Outcome::found(&self.instance, schedules, summary).solution
    }
}

impl Search<'_> {
    pub fn save_best(&self) {
        if let Some((keeper, best)) = self.log.keeper.as_ref().zip(self.bounds.best.as_ref()) {
            let (snapshot, point, cost) = (self.snapshot(), best.point.clone(), best.cost);
            keeper.offer(cost, move || snapshot.solution(&point, cost));
        }
    }

    /// These settings, with the solver's own schedules passed on as it finds them. The validator checks those.
    pub fn keeping_solutions(&self, options: SolveOptions, reduction: &Reduction) -> SolveOptions {
        let Some(keeper) = self.log.keeper.clone() else { return options };
        let (expansion, snapshot) = (reduction.expansion(), Arc::new(self.snapshot()));
        let objective = reduction.model.objective();
        options.on_solution(move |values| {
            let cost = uc_model::Linear::evaluate(&objective, |var| values[var.index()]);
            let (point, snapshot) = (expansion.full_point(values), snapshot.clone());
            let is_valid = |snapshot: &Snapshot, solution: &Solution| validate(&snapshot.instance, solution).is_valid();
            keeper.suggest(cost, move || snapshot.solution(&point, cost).filter(|made| is_valid(&snapshot, made)));
        })
    }

    fn snapshot(&self) -> Snapshot {
        let (uc, sign) = (&*self.uc, self.uc.model.sense().sign());
        let summary =
            Summary { bound: self.bounds.bound().map(|bound| sign * bound), ..self.summary(Status::Interrupted) };
        let (instance, dispatches) = (uc.instance().clone(), uc.dispatches().to_vec());
        Snapshot { instance, dispatches, sign, summary }
    }
}
