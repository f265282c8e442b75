pub(crate) mod rows;
pub(crate) mod tables;
mod validate;

use uc_data::keys::{BUS, GENERATORS, MAX_POWER, MIN_POWER, REACTIVE_LIMITS};

use super::investment;
use super::reserves::offers;
use crate::component::{
    Account, Audit, Builder, Checker, Component, Description, Domain, Ended, Field, Findings, Window,
};
use crate::kinds::forced_outages;
use crate::kinds::reserves;
use crate::{Model, ProfiledUnit, Result, Scenario, UnitKind};

impl Component for ProfiledUnit {
    const DESCRIPTION: Description = Description::new(GENERATORS, "profiled unit")
        .tables(tables::ALL)
        .of_type("Profiled")
        .in_csv("profiled_units", "unit")
        .ac_keys(&REACTIVE_LIMITS)
        .account(Account::Production)
        .settled_as(Some(UnitKind::Profiled))
        .units();

    fn blank(name: &str) -> Self {
        Self::new(name, "", 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let mut fields = vec![
            Field::bus(BUS, &mut self.bus, "Where it is."),
            Field::series("Cost ($/MW)", &mut self.cost, Domain::Finite, "The cost of its output.").required(),
            Field::quadratic_cost(&mut self.quadratic_cost),
            Field::series(MIN_POWER, &mut self.min_power, Domain::Finite, "Its least output, which may be negative."),
            Field::series(
                MAX_POWER,
                &mut self.max_power,
                Domain::Finite,
                "Its greatest output, which may be negative.",
            )
            .required(),
            reserves::eligibility(&mut self.reserves),
            Field::category(&mut self.category),
        ];
        fields.extend(
            investment::fields(&mut self.investment).into_iter().chain(offers::fields(&mut self.reserve_offer)),
        );
        fields.extend(forced_outages::fields(&mut self.forced_outages));
        fields
    }

    fn check(&self, checker: &mut Checker<'_>) {
        checker.not_above((MIN_POWER, &self.min_power), (MAX_POWER, &self.max_power));
        reserves::check_eligibility(&self.reserves, checker);
        offers::check(&self.reserve_offer, &self.reserves, checker);
    }

    fn repair(all: &mut Vec<Self>, _: &Scenario, _: &mut Findings) {
        all.iter_mut().for_each(|unit| investment::repair(&mut unit.investment));
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        investment::carry_over(&mut self.investment, ended.series(&tables::IS_BUILT));
    }

    fn enter_window(&mut self, window: &Window<'_, Self>) {
        investment::enter_window(&mut self.investment, window);
    }
}
