//! Keeps real load from being shed to avoid a shortfall after a loss that may never come.
//!
//! The two cost the same, and shedding saves fuel too. So a schedule that sheds load is compared with the best one for a
//! grid that loses no unit and never splits. If that sheds less, its shedding becomes a limit, and the search starts again.

use super::Method;
use super::search::{Search, Verdict};
use crate::formulation::Slack;
use crate::{Result, UcModel, constraint};

/// Less shedding than this, in MW, is a solver's rounding.
const NOISE: f64 = 1e-4;
/// The factor on the price of shedding that picks, of two schedules that cost the same, the one that sheds less.
const TIE_BREAK: f64 = 1.0 + 1e-4;

impl Search<'_> {
    pub fn serve_load_first(&mut self, solve: impl Fn(&mut Self) -> Result<Verdict>) -> Result<Verdict> {
        let verdict = solve(self)?;
        if self.options.may_shed_to_avoid_shortfall || !self.uc.must_rebalance() {
            return Ok(verdict);
        }
        let shedding: Vec<Slack> = self.uc.slacks().into_iter().filter(|slack| slack.is_shedding).collect();
        let scenarios = self.uc.dispatches().len();
        let totals = |point: &[f64]| {
            let mut totals = vec![0.0; scenarios];
            shedding.iter().for_each(|slack| totals[slack.scenario] += slack.amount(point));
            totals
        };
        let Some(shed) = self.bounds.best.as_ref().map(|best| totals(&best.point)) else { return Ok(verdict) };
        if shed.iter().all(|&amount| amount <= NOISE) {
            return Ok(verdict);
        }
        let (mut calm, sign) = (self.uc.without_rebalancing(), self.uc.model.sense().sign());
        for slack in &shedding {
            calm.model.set_objective_coefficient(slack.var, sign * slack.direction * TIE_BREAK * slack.penalty);
        }
        let Some(point) = self.solve_variant(calm, self.options.gap)? else { return Ok(verdict) };
        let needed = totals(&point);
        if shed.iter().zip(&needed).all(|(shed, needed)| *shed <= needed + NOISE) {
            return Ok(verdict);
        }

        let limits = self.uc.amend(|uc| {
            constraint!(uc.model, eq_shedding_limit[s in 0..scenarios],
                sum(slack.direction * slack.var for slack in &shedding if slack.scenario == s) <= needed[s].max(0.0))
        });
        let (first, first_bound) = (self.bounds.best.take(), self.bounds.lower);
        let second = solve(self);
        self.uc.amend(|uc| limits.into_iter().for_each(|&row| uc.model.delete_row(row)));
        if self.bounds.best.is_some() {
            return second;
        }
        // Hard limits after a contingency can leave no way but to shed.
        (self.bounds.best, self.bounds.lower) = (first, first_bound);
        Ok(if second? == Verdict::Stopped { Verdict::Stopped } else { verdict })
    }

    /// The best point that the default method finds for another model, within the time that is left.
    pub fn solve_variant(&mut self, mut variant: UcModel, gap: f64) -> Result<Option<Vec<f64>>> {
        let mut options = self.options.clone();
        (options.gap, options.time_limit, options.listener) = (gap, self.budget.time_left(), None);
        let mut search = Search::new(&mut variant, options)?;
        search.follow(&Method::Auto)?;
        self.log.rounds += search.log.rounds;
        self.log.seconds.solve += search.budget.started.elapsed().as_secs_f64();
        Ok(search.bounds.best.map(|best| best.point))
    }
}
