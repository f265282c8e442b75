//! Contingencies. The rows and results for the loss of lines are the lines'; those for the loss of units, and for
//! outages that split the grid, are here.

mod rows;
pub(crate) mod tables;
mod validate;

use uc_data::Findings;
use uc_data::keys::{CONTINGENCIES, LINES, UNIT_SECTIONS};
use uc_data::text::remove_repeats;

use crate::component::{Audit, Builder, Component, Description, Field, Solved};
use crate::{Contingency, Model, Result, Scenario, Schedule};

const AFFECTED_LINES: &str = "Affected lines";
const AFFECTED_GENERATORS: &str = "Affected generators";
impl Component for Contingency {
    const DESCRIPTION: Description = Description::new(CONTINGENCIES, "contingency")
        .tables(&[tables::SHORTFALL])
        .in_csv("contingency_shortfalls", "contingency")
        .settled_as(None)
        .weighing_its_costs();

    fn blank(name: &str) -> Self {
        Self::new(name, [""; 0])
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::names(AFFECTED_LINES, &mut self.lines, &[LINES], "The lines that are lost at once.")
                .in_05("Affected branches"),
            Field::names(
                AFFECTED_GENERATORS,
                &mut self.generators,
                UNIT_SECTIONS,
                "The units that are lost with them.",
            )
            .alias("Affected units"),
        ]
    }

    fn repair(all: &mut Vec<Self>, _: &Scenario, _: &mut Findings) {
        for contingency in all {
            remove_repeats(&mut contingency.lines);
            remove_repeats(&mut contingency.generators);
        }
    }

    fn build(_: &[Self], _: &mut Model, _: &mut Builder<'_>) -> Result<()> {
        Ok(())
    }

    fn link(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::add_responses(all, model, builder)
    }

    fn report(_: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        rows::report(solved, schedule)
    }

    fn validate(&self, _: &mut Audit<'_>) {}

    fn validate_links(_: &[Self], audit: &mut Audit<'_>) {
        validate::validate(audit);
    }
}
