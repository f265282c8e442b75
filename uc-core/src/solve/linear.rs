//! The linear relaxation. It assumes nothing about the model, so it holds however the user has edited that.

use super::Phase;
use super::relaxation::{LinearOptimum, Relaxation, Root};
use super::rounding::round_where_free;
use super::search::Search;
use crate::Result;

#[derive(Default)]
pub(super) struct LinearRelaxation {
    point: Vec<f64>,
    /// If it is to be rounded in windows.
    with_duals: Option<LinearOptimum>,
}

impl Relaxation for LinearRelaxation {
    const FREES_UNITS: bool = true;

    fn solve_root(&mut self, search: &mut Search<'_>) -> Result<Root> {
        search.enter(Phase::Relaxation);
        let is_windowed = search.can_round_in_windows() && !search.is_dispatch();
        let attempt = if is_windowed { search.solve_lp_with_duals()? } else { search.solve_secure_lp(None)? };
        if let Some(verdict) = attempt.verdict()? {
            return Ok(Root::Ended(verdict));
        }
        // Windows give a whole schedule, which needs no further dispatch to be kept.
        search.budget.hold_back(search.budget.started.elapsed() / if is_windowed { 10 } else { 3 });
        self.with_duals = LinearOptimum::of(&attempt);
        self.point = attempt.point.unwrap_or_default();
        Ok(Root::Bounded)
    }

    fn dive(&mut self, search: &mut Search<'_>) -> Result<()> {
        let mut rounded = self.point.clone();
        if round_where_free(search.problem(), &mut rounded).is_empty() {
            search.offer_dispatched(rounded);
        } else if let Some(optimum) = &self.with_duals {
            search.round_in_windows(optimum)?;
        }
        Ok(())
    }

    fn linear_optimum(&mut self, search: &mut Search<'_>) -> Result<Option<LinearOptimum>> {
        match self.with_duals.take() {
            None => Ok(LinearOptimum::of(&search.solve_lp_with_duals()?)),
            known => Ok(known),
        }
    }

    fn statuses(&self, search: &Search<'_>) -> Vec<(usize, f64)> {
        let columns = search.uc.statuses().into_iter().flatten();
        columns
            .filter(|&column| search.problem().kinds()[column].is_integer())
            .map(|column| (column, self.point[column]))
            .collect()
    }
}
