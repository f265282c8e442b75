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
mod tables;
mod units;
mod unlimited;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub use commitment::follows_weather;
use tables::Case;
use uc_data::Diagnostic;

use super::ImportOptions;
use super::import::HARD;
use crate::decode::{read_text, stem};
use crate::{Checked, Draft, Error, Result, in_file, labelled};

/// The files that make a commitment problem of a case. Each is described at `uc_core::CaseSetup`.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "users set them through `uc_core::CaseSetup`")]
pub struct CaseFiles {
    pub load_profile: Option<PathBuf>,
    pub contingencies: Option<PathBuf>,
    pub unit_defaults: Option<PathBuf>,
}

/// Reads a case, and adds what these files hold.
pub fn read_with<Instance: Checked>(case: &Path, options: ImportOptions, files: &CaseFiles) -> Result<Instance> {
    if files.unit_defaults.is_some() && files.load_profile.is_none() {
        return Err(Error::Argument("defaults for units need a load profile".to_owned()));
    }
    let (text, label) = (read_text(case)?, case.display().to_string());
    if !script::recognises(&text) {
        let repair = "a load profile and a table of contingencies go only with one";
        return Err(in_file(Diagnostic::new(&[], "this is not a MATPOWER case", repair).into(), &label));
    }
    labelled(read(&text, &label, options, files), &label)
}

pub(super) fn read<Instance: Checked>(
    text: &str,
    label: &str,
    options: ImportOptions,
    setup: &CaseFiles,
) -> Result<Instance> {
    let Grid { instance, has_costs, .. } = read_joined(text, label, options, setup, None)?;
    let repair = "add it, or give the costs in a table \"units\" with `--change`";
    if has_costs { Ok(instance) } else { Err(Diagnostic::new(&[], "there is no `gencost`", repair).into()) }
}

/// A case as a problem.
pub struct Grid<Instance> {
    /// Its hour, or the steps of its load profile.
    pub instance: Instance,
    /// Each bus's name and its area.
    pub areas: Vec<(String, usize)>,
    /// Whether its generators have costs.
    pub has_costs: bool,
}

/// What a system's tables say of a case. Each field is described at [`GridFile::read`](crate::grid_file::GridFile::read).
#[derive(Clone, Copy)]
pub(super) struct Join<'a> {
    pub commits: bool,
    pub labels: &'a HashMap<String, Option<String>>,
}

pub(super) fn read_joined<Instance: Checked>(
    text: &str,
    label: &str,
    options: ImportOptions,
    setup: &CaseFiles,
    join: Option<Join<'_>>,
) -> Result<Grid<Instance>> {
    let (mut findings, no_labels) = (options.findings(), HashMap::new());
    let commits = setup.load_profile.is_some() || join.is_some_and(|join| join.commits);
    let case = Case::of(&script::run(text)?, commits, &mut findings)?;
    let mut scenario = Draft::new(1);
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
    let generators =
        units::in_service(&case, &buses, ceiling, join.map_or(&no_labels, |join| join.labels), &mut findings)?;

    generators.iter().for_each(|generator| generator.add(&mut scenario, &mut findings));
    let fixed_cost = grid::add_dc_lines(&case, &buses, ceiling, &mut scenario, &mut findings)?;
    if fixed_cost.abs() > 1e-9 {
        let unit = units::always_on("fixed cost of DC lines", &scenario.buses[0].name, &[(0.0, fixed_cost)], &scenario);
        scenario.thermal_units.push(unit);
    }

    if commits {
        commitment::free_units(
            &case,
            &generators,
            setup.unit_defaults.as_deref(),
            join.is_some(),
            &mut scenario,
            &mut findings,
        )?;
    } else {
        let repair = "its units in service are on, with no start costs or ramps, and flows are DC, with hard limits";
        findings.warn(&[], "a MATPOWER case is one hour", repair);
    }
    if let Some(table) = &setup.contingencies {
        changes::add_contingencies(table, &case, &mut scenario, &mut findings)?;
    }
    let area = |row: tables::Row<'_>| Ok((row.whole(tables::bus::NUMBER)?.to_string(), row.whole(tables::bus::AREA)?));
    let areas = case.buses.rows().map(area).filter_map(Result::ok).collect();
    let has_costs = case.costs.rows().len() > 0 || generators.is_empty();
    Ok(Grid { instance: Instance::check(scenario, findings)?, areas, has_costs })
}
