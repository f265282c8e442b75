//! Contingencies. The rows and results for the loss of lines are the lines'; those for the loss of units, and for
//! outages that split the grid, are here.

pub(crate) mod rebalancing;
mod rows;
mod validate;

use crate::component::{Audit, Builder, Component, Description, Field, Hooks, Output, indexes_by_name, list_in};
use crate::components::reserves::{Provider, providers};
use crate::diagnostic::Findings;
use crate::instance::keys::{CONTINGENCIES, GENERATORS, LINES, STORAGE_UNITS};
use crate::{Model, Result, Scenario};

const AFFECTED_LINES: &str = "Affected lines";
const AFFECTED_GENERATORS: &str = "Affected generators";
const SHORTFALL: Output = Output::new("Contingency shortfall (MW)", "shortfall")
    .of(|scenario| ("contingency", scenario.contingencies.iter().map(Component::name).collect()));

/// A loss of lines and units, all at once, that the grid must survive.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contingency {
    /// Unique among the contingencies.
    pub name: String,
    /// The names of the lines that are lost.
    pub lines: Vec<String>,
    /// The names of the thermal, profiled and storage units that are lost. Upward reserve must replace their output.
    pub generators: Vec<String>,
}

impl Contingency {
    /// The loss of these lines.
    pub fn new(name: impl Into<String>, lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name: name.into(), lines: lines.into_iter().map(Into::into).collect(), generators: Vec::new() }
    }

    /// The loss of these units.
    pub fn of_units(name: impl Into<String>, units: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name: name.into(), lines: Vec::new(), generators: units.into_iter().map(Into::into).collect() }
    }

    pub(crate) fn loses_units(&self) -> bool {
        !self.generators.is_empty()
    }

    /// A name that a generator and a storage unit share is the generator's.
    fn lost_units<'a>(&'a self, scenario: &'a Scenario) -> impl Iterator<Item = Provider<'a>> {
        let names = self.generators.iter().filter(|_| !scenario.skips_generator_outages);
        names.filter_map(|name| providers(scenario).find(|unit| unit.name == name))
    }
}

/// Only upward reserve replaces a lost unit, so a scenario that has none gets a product with no amount of its own.
pub(crate) fn hold_reserve_for_lost_units(scenario: &mut Scenario, findings: &mut crate::diagnostic::Findings) {
    const PRODUCT: &str = "contingency reserve";
    if scenario.contingencies.iter().any(Contingency::loses_units)
        && !scenario.reserves.iter().any(crate::Reserve::is_upward)
    {
        scenario.reserves.push(crate::Reserve::new(PRODUCT, crate::ReserveKind::Spinning, 0.0));
        scenario.thermal_units.iter_mut().for_each(|unit| unit.reserves.push(PRODUCT.to_owned()));
        findings.warn(
            &[],
            "no reserve could replace a lost unit",
            format!("every thermal unit may hold \"{PRODUCT}\", free"),
        );
    }
}

indexes_by_name!(Contingency);

impl Component for Contingency {
    const DESCRIPTION: Description = Description {
        hooks: Hooks {
            list: list_in!(contingencies),
            repair,
            keeps_own_costs: true,
            extract: rows::extract,
            validate_last: validate::validate,
            ..Hooks::NONE
        },
        csv: Some(("contingency_shortfalls", "contingency")),
        settled_as: None,
        ..Description::new(CONTINGENCIES, "contingency").tables(&[SHORTFALL])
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
            Field::names(
                AFFECTED_GENERATORS,
                &mut self.generators,
                &[GENERATORS, STORAGE_UNITS],
                "The units that are lost with them.",
            )
            .alias("Affected units"),
        ]
    }

    fn build(_: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(model, builder)
    }

    fn validate(&self, _: &mut Audit<'_>) {}
}

fn repair(scenario: &mut Scenario, _: &mut Findings) {
    for contingency in &mut scenario.contingencies {
        crate::text::remove_repeats(&mut contingency.lines);
        crate::text::remove_repeats(&mut contingency.generators);
    }
}

/// Each bus of an island with its share of a shortfall: as the loads are, or equal if there are none.
fn load_shares(scenario: &Scenario, island: &[usize], t: usize) -> Vec<(usize, f64)> {
    let load = |bus: usize| scenario.buses[bus].load[t].max(0.0);
    let total: f64 = island.iter().map(|&bus| load(bus)).sum();
    island.iter().map(|&bus| (bus, if total > 0.0 { load(bus) / total } else { 1.0 / island.len() as f64 })).collect()
}
