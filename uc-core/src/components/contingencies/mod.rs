//! Contingencies. They have no rows or results of their own: those are the lines'.

use crate::component::{Audit, Builder, Component, Description, Field, Hooks, indexes_by_name, list_in};
use crate::diagnostic::Findings;
use crate::instance::keys::{CONTINGENCIES, GENERATORS, LINES};
use crate::{Model, Result, Scenario};

pub(crate) const AFFECTED_LINES: &str = "Affected lines";
const AFFECTED_GENERATORS: &str = "Affected generators";

/// A loss of lines, all at once, that the grid must survive.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contingency {
    /// Unique among the contingencies.
    pub name: String,
    /// The names of the lines that are lost.
    pub lines: Vec<String>,
    /// The names of generators that are lost. They are kept, but not modelled.
    pub generators: Vec<String>,
}

impl Contingency {
    /// The loss of these lines.
    pub fn new(name: impl Into<String>, lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name: name.into(), lines: lines.into_iter().map(Into::into).collect(), generators: Vec::new() }
    }
}

indexes_by_name!(Contingency);

impl Component for Contingency {
    const DESCRIPTION: Description = Description {
        hooks: Hooks { list: list_in!(contingencies), repair, ..Hooks::NONE },
        ..Description::new(CONTINGENCIES, "contingency")
    };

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
            Field::names(AFFECTED_GENERATORS, &mut self.generators, &[GENERATORS], "Kept, but not modelled.")
                .alias("Affected units"),
        ]
    }

    fn build(_: &[Self], _: &mut Model, _: &mut Builder<'_>) -> Result<()> {
        Ok(())
    }

    fn validate(&self, _: &mut Audit<'_>) {}
}

fn repair(scenario: &mut Scenario, findings: &mut Findings) {
    for contingency in &mut scenario.contingencies {
        crate::text::remove_repeats(&mut contingency.lines);
        if !contingency.generators.is_empty() {
            let place = [CONTINGENCIES, &contingency.name, AFFECTED_GENERATORS];
            findings.warn(&place, "the loss of a generator is not modelled", "only the contingency's lines count");
        }
    }
}
