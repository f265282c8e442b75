//! Screens a solver's improving schedules as they come. One that breaks a limit which the solver does not have shows that
//! it is solving the wrong problem, so it is stopped, and starts again with that limit.

use std::sync::{Arc, OnceLock};

use uc_model::{Linear, SolveOptions};

use super::reduction::Reduction;
use super::search::{SECURE, Search};
use super::settings::general::WORTH_SCREENING;
use crate::network::Screening;
use crate::transmission::Transmission;

/// The first schedule that was not secure, as a point of the full model.
pub(super) type Insecure = Arc<OnceLock<Vec<f64>>>;

impl Search<'_> {
    pub fn watching(&self, options: SolveOptions, reduction: &Reduction) -> (SolveOptions, Insecure) {
        let grids = self.uc.dispatches().iter().map(|dispatch| &dispatch.transmission);
        let grids: Vec<Transmission> = grids.filter(|grid| grid.has_limits()).cloned().collect();
        let insecure = Insecure::default();
        if grids.is_empty() {
            return (options, insecure);
        }
        // A poor schedule breaks limits that no good one comes near.
        let near_bound = self.bounds.bound().map(|bound| bound + WORTH_SCREENING * bound.abs());
        let ceiling =
            self.bounds.best.as_ref().map(|best| best.cost).into_iter().chain(near_bound).fold(f64::INFINITY, f64::min);
        let (expansion, objective) = (reduction.expansion(), reduction.model.objective());
        let (found, seen) = (insecure.clone(), insecure.clone());
        let options = options.on_solution(move |values| {
            if found.get().is_none() && objective.evaluate(|var| values[var.index()]) < ceiling {
                let point = expansion.full_point(values);
                if grids.iter().any(|grid| breaks_new_limit(grid, &point)) {
                    found.get_or_init(|| point);
                }
            }
        });
        (options.stop_when(move || seen.get().is_some()), insecure)
    }
}

/// An error is left for the screening that follows the solve to report.
fn breaks_new_limit(grid: &Transmission, point: &[f64]) -> bool {
    let Ok(flows) = grid.flows_at(point) else { return false };
    let breaches =
        grid.breaches(flows.view(), grid.controlled_at(point), &grid.overflow_at(point), Screening::default());
    breaches.iter().flatten().any(|breach| breach.excess > SECURE && !grid.rows.contains_key(&breach.limit))
}

#[cfg(test)]
mod tests {
    use uc_model::backend::{Answer, Backend, Changes, Limits, Problem};
    use uc_model::{Solver, Termination};

    use super::*;
    use crate::{Formulation, Instance, Options, UcModel};

    /// Reports one point, with each bounded column at this share of its upper bound, and asks whether to go on.
    struct Reporter(f64);

    impl Backend for Reporter {
        fn name(&self) -> &'static str {
            "reporter"
        }

        fn fresh(&self) -> Box<dyn Backend> {
            Box::new(Self(self.0))
        }

        fn solve(&mut self, problem: Problem<'_>, _: Option<&Changes>, limits: Limits<'_>) -> uc_model::Result<Answer> {
            let value = |&upper: &f64| if upper.is_finite() { self.0 * upper } else { 0.0 };
            limits.report_solution(&problem.upper().iter().map(value).collect::<Vec<_>>());
            let is_stopped = limits.report(None, None).is_break();
            Ok(Answer::new(if is_stopped { Termination::Interrupted } else { Termination::TimeLimit }))
        }
    }

    /// The valley's lines carry 100 MW if one is lost. At half of everything, its unit and the city are within that.
    #[test]
    fn only_a_schedule_that_breaks_a_new_limit_stops_the_solver() {
        for (share, expected) in [(0.5, Termination::TimeLimit), (3.0, Termination::Interrupted)] {
            let mut uc = UcModel::build(&Instance::example("tiny").unwrap(), &Formulation::default()).unwrap();
            let mut search = Search::new(&mut uc, Options::default().solver(Solver::new(Reporter(share)))).unwrap();
            let attempt = search.solve_milp(&[], Vec::new(), &SolveOptions::default(), true).unwrap();
            assert_eq!(attempt.termination, expected);
            assert_eq!(search.uc.flow_limit_count() > 0, expected == Termination::Interrupted);
        }
    }
}
