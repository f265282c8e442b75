//! Keeps storage from charging and discharging at once, unless that is cheaper.

use super::bounds::Incumbent;
use super::search::Search;
use crate::{Result, Var};

/// A smaller rate is a solver's rounding.
const IDLE: f64 = 1e-6;
/// What a MW of charging is charged to break the tie. It must be above a solver's tolerance on costs.
const TIE_BREAK: f64 = 1e-5;

impl Search<'_> {
    /// Among the dispatches that cost the same, takes the one that charges least.
    pub fn stop_needless_circulation(&mut self) -> Result<()> {
        let Some(best) = self.bounds.best.as_ref().filter(|_| !self.budget.must_stop()) else { return Ok(()) };
        let rates = || {
            self.uc
                .dispatches()
                .iter()
                .flat_map(|dispatch| dispatch.charge_rate.into_iter().zip(&dispatch.discharge_rate))
        };
        if !rates().any(|(charge, discharge)| best.point[charge.index()].min(best.point[discharge.index()]) > IDLE) {
            return Ok(());
        }
        let (cost, decisions, sign) = (best.cost, self.rounded(&best.point), self.uc.model.sense().sign());
        let charging = rates().map(|(&charge, _)| Ok((charge, self.uc.model.objective_coefficient(charge)?)));
        let charging: Vec<(Var, f64)> = charging.collect::<Result<_>>()?;
        let charge_extra = |search: &mut Self, extra: f64| {
            search.uc.amend(|uc| {
                charging.iter().for_each(|&(var, cost)| uc.model.set_objective_coefficient(var, cost + sign * extra));
            });
        };
        charge_extra(self, TIE_BREAK);
        let attempt = self.solve_secure_lp(Some(&decisions));
        charge_extra(self, 0.0);
        if let Some(point) =
            attempt?.point.filter(|point| self.problem().objective_at(point) <= cost + 1e-9 * (1.0 + cost.abs()))
        {
            self.bounds.best = Some(Incumbent { is_dispatched: true, ..self.incumbent(point, 0.0) });
        }
        Ok(())
    }
}
