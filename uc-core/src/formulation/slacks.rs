//! The variables through which a schedule pays a penalty.

use uc_model::backend::Problem;

use super::UcModel;
use crate::{Family, Var};

/// Shed load, surplus, overflow, a shortfall or a violation, at one step.
#[derive(Clone, Copy)]
pub(crate) struct Slack {
    pub var: Var,
    pub scenario: usize,
    pub step: usize,
    /// 1, or −1 for the shedding of a negative load.
    pub direction: f64,
    /// In the minimising sense, the cost of one unit in that direction. It is above 0.
    pub penalty: f64,
    pub is_shedding: bool,
    pub is_surplus: bool,
}

impl Slack {
    /// A point from before the variable existed has none.
    pub fn amount(&self, point: &[f64]) -> f64 {
        point.get(self.var.index()).map_or(0.0, |value| self.direction * value)
    }
}

impl UcModel {
    /// Those that the model, as it stands, allows and charges for.
    pub(crate) fn slacks(&self) -> Vec<Slack> {
        let (problem, steps, mut all) = (Problem::of(&self.model), self.instance().steps(), Vec::new());
        for (scenario, dispatch) in self.dispatches().iter().enumerate() {
            let by_step = |family: &Family<Var, 2>, steps: usize| {
                family.into_iter().copied().zip((0..steps).cycle()).collect::<Vec<_>>()
            };
            let others = [
                by_step(&dispatch.reserve_shortfall, steps),
                by_step(&dispatch.upflexiramp_shortfall, steps - 1),
                by_step(&dispatch.dwflexiramp_shortfall, steps - 1),
                dispatch.transmission.overflow.iter().map(|(&(_, step), &var)| (var, step)).collect(),
                dispatch.results.soft_limits.clone(),
            ];
            let kinds = [by_step(&dispatch.curtail, steps), by_step(&dispatch.surplus, steps), others.concat()];
            for (kind, (var, step)) in
                kinds.into_iter().enumerate().flat_map(|(kind, cells)| cells.into_iter().map(move |cell| (kind, cell)))
            {
                let (is_shedding, is_surplus) = (kind == 0, kind == 1);
                let (column, cost) = (var.index(), problem.cost(var.index()));
                if cost != 0.0 && problem.lower()[column] < problem.upper()[column] {
                    all.push(Slack {
                        var,
                        scenario,
                        step,
                        direction: cost.signum(),
                        penalty: cost.abs(),
                        is_shedding,
                        is_surplus,
                    });
                }
            }
        }
        all
    }
}
