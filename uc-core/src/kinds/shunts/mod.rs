mod rows;
pub(crate) mod tables;
mod validate;

use uc_data::keys::BUS;

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field, Solved};
use crate::{Model, Result, Schedule, Shunt};

const CONDUCTANCE: &str = "Conductance (p.u.)";
impl Component for Shunt {
    const DESCRIPTION: Description =
        Description::new("Shunt devices", "shunt").tables(&[tables::DRAW]).ac_keys(&["Susceptance (p.u.)"]);

    fn blank(name: &str) -> Self {
        Self::new(name, "", 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::bus(BUS, &mut self.bus, "Where it is."),
            Field::number(CONDUCTANCE, &mut self.conductance, Domain::Finite, "It draws `Base MVA` times this, in MW."),
            Field::flags("Status", &mut self.is_on, "Whether it is connected."),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        if (checker.scenario.base_mva * self.conductance).abs() > 1e9 {
            checker.error(CONDUCTANCE, "it draws more than 1e9 MW", "give it in p.u.");
        }
    }

    fn build(all: &[Self], _: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, builder);
        Ok(())
    }

    fn report(_: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        rows::leave_out_of_net_injections(solved, schedule)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
