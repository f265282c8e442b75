mod rows;
mod validate;

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, Output};
use crate::instance::keys::BUS;
use crate::{Model, Result, Scenario, Series};

const CONDUCTANCE: &str = "Conductance (p.u.)";
const DRAW: Output = Output::new("Shunt: Draw (MW)", "draw");

/// A shunt device. Under DC flows it is a load that cannot be curtailed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shunt {
    /// Unique among the shunt devices.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// In p.u.
    pub conductance: f64,
    /// Whether it is connected.
    pub is_on: Series<bool>,
}

impl Shunt {
    /// A device that is always connected.
    pub fn new(name: impl Into<String>, bus: impl Into<String>, conductance: f64) -> Self {
        Self { name: name.into(), bus: bus.into(), conductance, is_on: true.into() }
    }

    /// The MW that it draws at a step.
    pub fn draw(&self, scenario: &Scenario, step: usize) -> f64 {
        if self.is_on[step] { scenario.base_mva * self.conductance } else { 0.0 }
    }
}

impl Component for Shunt {
    const DESCRIPTION: Description = Description {
        ac_keys: &["Susceptance (p.u.)"],
        hooks: Hooks { extract: rows::leave_out_of_net_injections, ..Hooks::NONE },
        ..Description::new("Shunt devices", "shunt").tables(&[DRAW])
    };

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

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
