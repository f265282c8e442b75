//! Prices for a schedule, and what they pay each unit.

mod aelmp;
mod held_integers;
mod lmp;
mod penalties;
mod tables;

pub use aelmp::Aelmp;

use penalties::{NUDGE, allow_unpaid};

use crate::component::Source;
use crate::{Error, Options, PriceRule, Result, Solution, UcModel, validate};
use uc_data::text::quoted;

/// How to price a schedule.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Pricing {
    /// The marginal cost of load at each bus, with the integer decisions fixed. Where one MW more and one MW less
    /// differ, each price lies between the two: towards the first, unless that is a penalty which is not being paid.
    #[default]
    Lmp,
    /// Like that, with minimum outputs and start-up costs spread over each unit's output.
    Aelmp(Aelmp),
    /// The prices that maximise the Lagrangian dual over the system-wide rows, and so leave the least for units to
    /// gain by departing from the schedule.
    ConvexHull,
}

impl Pricing {
    pub(crate) fn rule(self) -> PriceRule {
        match self {
            Self::Lmp => PriceRule::Lmp,
            Self::Aelmp(_) => PriceRule::Aelmp,
            Self::ConvexHull => PriceRule::ConvexHull,
        }
    }
}

impl From<Aelmp> for Pricing {
    fn from(settings: Aelmp) -> Self {
        Self::Aelmp(settings)
    }
}

impl std::str::FromStr for Pricing {
    type Err = Error;

    /// `lmp`, `aelmp` or `convex-hull`, in any case.
    fn from_str(name: &str) -> Result<Self> {
        match &*name.to_ascii_lowercase() {
            "lmp" => Ok(Self::Lmp),
            "aelmp" => Ok(Aelmp::default().into()),
            "convex-hull" => Ok(Self::ConvexHull),
            _ => Err(Error::Argument(format!(
                "no prices are called {}; choose from lmp, aelmp, convex-hull",
                quoted(name)
            ))),
        }
    }
}

impl UcModel {
    /// Fills in a solution's tables of prices and revenues. The model, with your own rows, stays as it is.
    ///
    /// For LMPs, integer variables of your own take their values from the model's last solve. Approximate extended
    /// LMPs build another model, so they see only the rows that [`Formulation::extend`](crate::Formulation::extend) adds.
    pub fn price(&self, solution: &mut Solution, pricing: impl Into<Pricing>, options: &Options) -> Result<()> {
        let pricing = pricing.into();
        self.model.check()?;
        validate::require_fit(self.instance(), solution)?;
        let multipliers = match pricing {
            Pricing::Lmp => {
                let decisions = lmp::integer_decisions(self, solution)?;
                lmp::multipliers(self.clone().shedding_as(solution)?, &decisions, options)?
            }
            Pricing::Aelmp(settings) => {
                let relaxed = settings.model(self, solution)?.shedding_as(solution)?;
                let decisions =
                    lmp::tabled_decisions(&relaxed, solution, |source| matches!(source, Source::Decisions(_)));
                lmp::multipliers(relaxed, &decisions, options)?
            }
            Pricing::ConvexHull => {
                let mut uc = self.clone().shedding_as(solution)?;
                // These duals need not lie at a vertex, so any unpaid penalty could be pulling at them.
                let scheduled = uc.clone().linear_duals(&uc.commitment_of(solution)?, options);
                // The decomposition's own error names the block that is at fault.
                let scheduled = scheduled.map_err(|error| uc.hull_duals(options).err().unwrap_or(error))?.point;
                allow_unpaid(&mut uc, &scheduled.unwrap_or_default(), |_| true);
                uc.hull_duals(options)?.into_multipliers(&uc)
            }
        };
        let instance = self.instance();
        for (position, (multipliers, schedule)) in multipliers.iter().zip(&mut solution.schedules).enumerate() {
            tables::write_prices(schedule, &instance.scenarios()[position], &self.dispatches()[position], multipliers);
            // Settlements need the costs too, which another tool's solution may lack.
            validate::fill_in_money(instance, position, schedule);
        }
        solution.summary.iter_mut().for_each(|summary| summary.prices = Some(pricing.rule()));
        Ok(())
    }

    /// The model to price. Like the schedule, it may not shed more load to avoid a contingency shortfall.
    fn shedding_as(mut self, solution: &Solution) -> Result<Self> {
        self.reconcile()?;
        let Self { model, dispatches, .. } = &mut self;
        let rebalanced =
            dispatches.iter().zip(solution.schedules()).filter(|pair| pair.0.transmission.rebalancing.is_some());
        for (dispatch, schedule) in rebalanced {
            for (bus, series) in &schedule.curtailment {
                for (t, &shed) in series.iter().enumerate() {
                    let (var, most) = (dispatch.curtail[(bus, t)], if shed == 0.0 { 0.0 } else { shed.abs() + NUDGE });
                    let (lower, upper) = model.bounds(var)?;
                    model.set_bounds(var, lower.max(-most).min(upper), upper.min(most).max(lower));
                }
            }
        }
        Ok(self)
    }
}
