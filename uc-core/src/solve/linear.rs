//! The linear relaxation. It assumes nothing about the model, so it holds however the user has edited that.

use super::Phase;
use super::relaxation::{Relaxation, Root};
use super::rounding::round_where_free;
use super::search::Search;
use crate::Result;

#[derive(Default)]
pub(super) struct LinearRelaxation {
    point: Vec<f64>,
}

impl Relaxation for LinearRelaxation {
    const FREES_UNITS: bool = true;

    fn solve_root(&mut self, search: &mut Search<'_>) -> Result<Root> {
        search.enter(Phase::Relaxation);
        let attempt = search.solve_secure_lp(None)?;
        if let Some(verdict) = attempt.verdict()? {
            return Ok(Root::Ended(verdict));
        }
        search.budget.hold_back(search.budget.started.elapsed() / 3);
        self.point = attempt.point.unwrap_or_default();
        Ok(Root::Bounded)
    }

    fn dive(&mut self, search: &mut Search<'_>) -> Result<()> {
        let mut rounded = self.point.clone();
        if round_where_free(search.problem(), &mut rounded).is_empty() {
            search.offer_dispatched(rounded);
        }
        Ok(())
    }

    fn statuses(&self, search: &Search<'_>) -> Vec<(usize, f64)> {
        let columns = search.uc.statuses().into_iter().flatten();
        columns
            .filter(|&column| search.problem().kinds()[column].is_integer())
            .map(|column| (column, self.point[column]))
            .collect()
    }
}
