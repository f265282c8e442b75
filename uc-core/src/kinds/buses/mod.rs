//! Buses, with their fixed load, and the balance of each island.

pub(crate) mod rows;
pub(crate) mod tables;
mod validate;

use uc_data::keys::BUSES;

use crate::component::{Audit, Builder, Component, Description, Domain, Field, Solved, Value};
use crate::{Bus, Model, Result, Schedule};

impl Component for Bus {
    const DESCRIPTION: Description = Description::new(BUSES, "bus")
        .tables(tables::ALL)
        .in_csv("buses", "bus")
        .ac_keys(&["Load (MVAr)", "Minimum voltage (p.u.)", "Maximum voltage (p.u.)", "Bus type"])
        .weighing_its_costs();

    fn blank(name: &str) -> Self {
        Self::new(name, 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::series("Load (MW)", &mut self.load, Domain::Finite, "The fixed load, which may be negative.")
                .required()
                .in_csv("load"),
            Field::new(
                "Zone",
                Value::Text(&mut self.zone),
                "The group of buses that it belongs to. A table of load may give a zone's, and adequacy is studied by zone.",
            ),
            Field::new("Latitude", Value::Optional(&mut self.latitude, Domain::Finite), "In degrees north."),
            Field::new("Longitude", Value::Optional(&mut self.longitude, Domain::Finite), "In degrees east."),
        ]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn link(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::add_supplies(all, model, builder)
    }

    fn report(_: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        let unbalanced =
            schedule.curtailment.values().chain(schedule.surplus.values()).flat_map(|series| series.iter().enumerate());
        Ok(unbalanced.map(|(t, amount)| amount.abs() * solved.scenario.surplus_penalty(t)).sum())
    }

    /// Its rules are checked last, when every injection and reserve is in.
    fn validate(&self, _: &mut Audit<'_>) {}

    fn validate_links(_: &[Self], audit: &mut Audit<'_>) {
        validate::validate(audit);
    }
}
