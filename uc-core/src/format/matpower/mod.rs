//! MATPOWER's cases, versions 1 and 2. By itself, a case is the problem that `rundcopf` solves.

mod changes;
mod commitment;
mod costs;
mod grid;
mod load_changes;
mod load_profile;
mod load_table;
mod reference_angles;
pub(super) mod script;
mod setup;
mod tables;
mod units;
mod unlimited;

pub use setup::CaseSetup;
use tables::Case;

use super::import::{self, HARD};
use super::{ReadOptions, stem};
use crate::{Instance, Result, Scenario};

pub(super) fn read(text: &str, label: &str, options: ReadOptions, setup: &CaseSetup) -> Result<Instance> {
    let mut findings = options.findings();
    let case = Case::of(&script::run(text)?, setup.load_profile.is_some(), &mut findings)?;
    let mut scenario = Scenario::new(1);
    (scenario.name, scenario.base_mva, scenario.power_balance_penalty) =
        (stem(label).to_owned(), case.base_mva, HARD.into());
    let buses = grid::Buses::add(&case, &mut scenario, &mut findings)?;
    grid::add_branches(&case, &buses, &mut scenario, &mut findings)?;
    reference_angles::hold(&case, &mut scenario, &mut findings)?;
    match &setup.load_profile {
        Some(profile) => load_profile::apply(profile, &case, options, &mut scenario, &mut findings)?,
        None => options.refuse_span()?,
    }
    let ceiling = unlimited::ceiling(&case, &buses, &scenario)?;
    let generators = units::in_service(&case, &buses, ceiling, &mut findings)?;

    generators.iter().for_each(|generator| generator.add(&mut scenario, &mut findings));
    let fixed_cost = grid::add_dc_lines(&case, &buses, ceiling, &mut scenario, &mut findings)?;
    if fixed_cost.abs() > 1e-9 {
        let unit = units::always_on("fixed cost of DC lines", &scenario.buses[0].name, &[(0.0, fixed_cost)], &scenario);
        scenario.thermal_units.push(unit);
    }

    if setup.load_profile.is_some() {
        commitment::free_units(&case, &generators, setup.unit_defaults.as_deref(), &mut scenario, &mut findings)?;
    } else {
        let repair = "its units in service are on, with no start costs or ramps, and flows are DC, with hard limits";
        findings.warn(&[], "a MATPOWER case is one hour", repair);
    }
    if let Some(table) = &setup.contingencies {
        changes::add_contingencies(table, &case, &mut scenario, &mut findings)?;
    }
    import::conclude(scenario, findings)
}
