mod rows;
mod validate;

use std::marker::PhantomData;

use crate::component::{
    Account, Audit, Builder, Component, Description, Domain, Ended, Field, Hooks, Output, Value, Window,
};
use crate::diagnostic::Findings;
use crate::solution::cell;
use crate::{Family, Model, ProfiledUnit, Result, Scenario, Schedule, StorageUnit, ThermalUnit, Var};

const COST: &str = "Investment cost ($)";

/// Makes a thermal, profiled or storage unit a candidate, which exists only if it is built: `Investment<StorageUnit>`.
///
/// That is one decision for the whole horizon and all scenarios, which have the first one's costs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Investment<Unit> {
    /// The unit's name.
    pub unit: String,
    /// What building it costs, once, before the scenario's [weight](crate::Scenario::investment_weight).
    pub cost: f64,
    /// The decision, if it has been made. It then costs nothing more.
    pub is_built: Option<bool>,
    kind: PhantomData<Unit>,
}

impl<Unit> Investment<Unit> {
    /// An open decision on this unit.
    pub fn new(unit: impl Into<String>, cost: f64) -> Self {
        Self { unit: unit.into(), cost, is_built: None, kind: PhantomData }
    }

    fn price(&self, scenario: &Scenario) -> f64 {
        if self.is_built.is_none() { scenario.investment_weight * self.cost } else { 0.0 }
    }
}

/// A kind of unit that can be a candidate. Nothing outside this crate can name it.
pub trait Candidate: Component {
    const NOUN: &'static str;
    const FILE: &'static str;
    const IS_BUILT: Output;

    fn add_decisions(all: &[Investment<Self>], model: &mut Model) -> Family<Var, 1>;

    /// Ties these candidates to their decisions.
    fn add_rows(units: &[(&Self, Var)], model: &mut Model, builder: &Builder<'_>);
}

const fn is_built(key: &'static str) -> Output {
    Output::decision(key, "is_built").in_05(key)
}

impl Candidate for ThermalUnit {
    const NOUN: &'static str = "thermal investment";
    const FILE: &'static str = "thermal_investments";
    const IS_BUILT: Output = is_built("Thermal: Investment status");

    fn add_decisions(all: &[Investment<Self>], model: &mut Model) -> Family<Var, 1> {
        rows::decisions!(model, invest_thermal, all)
    }

    fn add_rows(units: &[(&Self, Var)], model: &mut Model, builder: &Builder<'_>) {
        rows::thermal(units, model, builder);
    }
}

impl Candidate for ProfiledUnit {
    const NOUN: &'static str = "profiled investment";
    const FILE: &'static str = "profiled_investments";
    const IS_BUILT: Output = is_built("Profiled: Investment status");

    fn add_decisions(all: &[Investment<Self>], model: &mut Model) -> Family<Var, 1> {
        rows::decisions!(model, invest_profiled, all)
    }

    fn add_rows(units: &[(&Self, Var)], model: &mut Model, builder: &Builder<'_>) {
        rows::profiled(units, model, builder);
    }
}

impl Candidate for StorageUnit {
    const NOUN: &'static str = "storage investment";
    const FILE: &'static str = "storage_investments";
    const IS_BUILT: Output = is_built("Storage: Investment status");

    fn add_decisions(all: &[Investment<Self>], model: &mut Model) -> Family<Var, 1> {
        rows::decisions!(model, invest_storage, all)
    }

    fn add_rows(units: &[(&Self, Var)], model: &mut Model, builder: &Builder<'_>) {
        rows::storage(units, model, builder);
    }
}

impl<Unit: Candidate> Component for Investment<Unit> {
    const DESCRIPTION: Description = Description {
        csv: Some((Unit::FILE, "unit")),
        account: Account::Investment,
        is_first_stage: true,
        hooks: Hooks { repair: drop_existing::<Unit>, look_ahead: share_out_costs::<Unit>, ..Hooks::NONE },
        ..Description::extending::<Unit>(Unit::NOUN).tables(&[Unit::IS_BUILT])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, 0.0)
    }

    fn name(&self) -> &str {
        &self.unit
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::number(
                COST,
                &mut self.cost,
                Domain::Finite,
                "Above 0, it makes the unit a candidate, which costs this to build.",
            ),
            Field::new(
                "Built?",
                Value::Flag(&mut self.is_built),
                "A candidate's decision, if it has been made. It then costs nothing more.",
            ),
        ]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        self.is_built = self.is_built.or(ended.series(&Unit::IS_BUILT).first().map(|&built| built > 0.5));
    }
}

/// Whether the unit is no candidate, or is built in this schedule.
pub(crate) fn exists<Unit: Candidate>(scenario: &Scenario, schedule: &Schedule, unit: &Unit) -> bool {
    of(scenario, unit).is_none() || cell(schedule.get(&Unit::IS_BUILT), unit.name(), 0) > 0.5
}

/// 1, or a candidate's decision.
pub(crate) fn presence<Unit: Candidate>(builder: &Builder<'_>, unit: &Unit) -> crate::LinExpr {
    builder.quantity(Unit::IS_BUILT.key, unit.name(), 0).unwrap_or(1.0.into())
}

pub(crate) fn may_be_absent<Unit: Candidate>(scenario: &Scenario, unit: &Unit) -> bool {
    of(scenario, unit).is_some_and(|own| own.is_built != Some(true))
}

fn of<'a, Unit: Candidate>(scenario: &'a Scenario, unit: &Unit) -> Option<&'a Investment<Unit>> {
    scenario.list::<Investment<Unit>>().iter().find(|own| own.unit == unit.name())
}

/// A unit that costs nothing to build is no candidate.
fn drop_existing<Unit: Candidate>(scenario: &mut Scenario, _: &mut Findings) {
    scenario.list_mut::<Investment<Unit>>().retain(|unit| unit.cost != 0.0 || unit.is_built == Some(false));
}

/// The first window decides for them all, and sees only its own steps' gains. So it sees only their share of the cost.
fn share_out_costs<Unit: Candidate>(window: &mut Scenario, place: &Window<'_>) {
    let share = window.steps as f64 / place.whole.steps as f64;
    window.list_mut::<Investment<Unit>>().iter_mut().for_each(|own| own.cost *= share);
}
