//! Screens a solver's improving schedules as they come. One that breaks a limit which the solver does not have shows that
//! it is solving the wrong problem, so it is stopped, and starts again with that limit.

use std::sync::{Arc, OnceLock};

use uc_model::{Linear, SolveOptions};

use super::reduction::Reduction;
use super::search::{SECURE, Search};
use super::settings::general::WORTH_SCREENING;
use crate::formulation::Transmission;
use crate::network::Screening;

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
        let near_bound = self.bound().map(|bound| bound + WORTH_SCREENING * bound.abs());
        let ceiling =
            self.best.as_ref().map(|best| best.cost).into_iter().chain(near_bound).fold(f64::INFINITY, f64::min);
        let (expansion, objective) = (reduction.expansion(), reduction.model.objective());
        let (found, seen) = (insecure.clone(), insecure.clone());
        let options = options.__on_solution(move |values| {
            if found.get().is_none() && objective.evaluate(|var| values[var.index()]) < ceiling {
                let point = expansion.full_point(values);
                if grids.iter().any(|grid| breaks_new_limit(grid, &point)) {
                    found.get_or_init(|| point);
                }
            }
        });
        (options.__until(move || seen.get().is_some()), insecure)
    }
}

/// An error is left for the screening that follows the solve to report.
fn breaks_new_limit(grid: &Transmission, point: &[f64]) -> bool {
    let Ok(flows) = grid.network.flows(grid.injections_at(point).view()) else { return false };
    let controlled = |nth: usize, t: usize| grid.bounds.controlled[nth][t].evaluate(|var| point[var.index()]);
    let breaches = grid.breaches(flows.view(), controlled, &grid.overflow_at(point), Screening::default());
    breaches.iter().flatten().any(|breach| breach.excess > SECURE && !grid.rows.contains_key(&breach.limit))
}
