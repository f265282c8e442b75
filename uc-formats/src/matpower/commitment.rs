//! Lets a case's units start and stop, with defaults by fuel for what the case lacks.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexMap;
use uc_data::text::{either, key, quoted};
use uc_data::{Findings, StartupCategory};

use super::tables::{Case, cost, generator};
use super::units::Generator;
use crate::import::sheet::{Sheet, words};
use crate::import::unknown_states::{LEFT_OPEN, leave_states_open};
use crate::import::{BALANCE_PENALTY, FLOW_PENALTY, steps_in};
use crate::{Draft, Result};

const COLUMNS: [&str; 4] = ["Minimum uptime (h)", "Minimum downtime (h)", "Ramp (share/h)", "Startup cost ($/MW)"];
const OTHER: &str = "other";

/// Fuels as [`key`] gives them, with their values in [`COLUMNS`]. The ramp and the cost are for each MW of the maximum.
/// They are round figures of the size that RTS-GMLC's units have.
const BUILT_IN: [(&[&str], [f64; 4]); 6] = [
    (&["nuclear"], [24.0, 48.0, 0.2, 160.0]),
    (&["coal", "lignite"], [8.0, 8.0, 0.7, 120.0]),
    (&["ng", "gas", "naturalgas"], [4.0, 3.0, 1.0, 80.0]),
    (&["oil", "dfo", "rfo", "petroleum", "diesel"], [1.0, 1.0, 1.0, 30.0]),
    (
        &[
            "hydro",
            "hydroelectric",
            "hydrops",
            "batteries",
            "wind",
            "solar",
            "geothermal",
            "ess",
            "syncgen",
            "synccond",
        ],
        [1.0, 1.0, 1.0, 0.0],
    ),
    (&[OTHER], [4.0, 4.0, 1.0, 50.0]),
];

/// A fuel as a whole, and then each of its words: "Conventional Steam Coal" is coal.
fn spellings(fuel: &str) -> impl Iterator<Item = String> {
    [key(fuel)].into_iter().chain(words(fuel))
}

/// Whether a unit of this fuel follows the weather, of which a case says nothing.
pub fn follows_weather(fuel: &str) -> bool {
    spellings(fuel).any(|word| ["wind", "solar", "photovoltaic", "pv"].contains(&&*word))
}

/// If it `has_tables`, they may hold the series for wind and sun.
pub fn free_units(
    case: &Case,
    generators: &[Generator<'_>],
    file: Option<&Path>,
    has_tables: bool,
    scenario: &mut Draft,
    findings: &mut Findings,
) -> Result<()> {
    let (defaults, hours) = (defaults(file, generators, findings)?, scenario.step_hours());
    let mut used = IndexMap::new();
    for (generator, unit) in generators.iter().zip(&mut scenario.thermal_units) {
        // Its intake is not switched, so neither is it.
        if generator.row.limit(generator::MIN_POWER)? < 0.0 {
            continue;
        }
        let fuel = generator.fuel.unwrap_or(OTHER);
        let [uptime, downtime, ramp_share, start_per_mw] = *used
            .entry(fuel)
            .or_insert(*spellings(fuel).find_map(|word| defaults.get(&word)).unwrap_or(&defaults[OTHER]));
        let ramps = generator::RAMPS.iter().map(|&(column, minutes)| Ok(generator.row.limit(column)? * 60.0 / minutes));
        let ramp = ramps.collect::<Result<Vec<f64>>>()?.into_iter().find(|&ramp| ramp > 0.0);
        let given = |column: usize| case.costs.row(generator.row.number).map_or(Ok(0.0), |row| row.get(column));
        // The defaults are for each MW of the maximum, so a unit that has none starts and ramps freely.
        let maximum = generator.row.power_limit(generator::MAX_POWER)?;
        let (default_ramp, default_start) =
            if maximum.is_finite() { (ramp_share * maximum, start_per_mw * maximum) } else { (f64::INFINITY, 0.0) };
        let start_cost = Some(given(cost::STARTUP)?).filter(|&cost| cost != 0.0).unwrap_or(default_start);

        (unit.must_run, unit.initial) = (false.into(), None);
        (unit.min_uptime, unit.min_downtime) = (steps_in(uptime, hours), steps_in(downtime, hours));
        unit.ramp_up = hours * ramp.unwrap_or(default_ramp);
        unit.ramp_down = unit.ramp_up;
        unit.startup_limit = unit.ramp_up.max(unit.min_power(0));
        unit.shutdown_limit = unit.startup_limit;
        unit.startup = vec![StartupCategory { delay: 1, cost: start_cost }];
        unit.shutdown_cost = given(cost::SHUTDOWN)?;
    }
    for (fuel, [uptime, downtime, ramp, start]) in used {
        let repair = format!(
            "they stay on for {uptime} h and off for {downtime} h; unless the case gives its own, \
                              they ramp by {ramp} of their maximum in an hour, and a start costs {start} $/MW"
        );
        findings.warn(&[], format!("units with the fuel {} have no minimum times", quoted(fuel)), repair);
        if follows_weather(fuel) && !has_tables {
            findings.warn(
                &[],
                format!("there is no series for {}", quoted(fuel)),
                "its maximum is available at every step",
            );
        }
    }
    scenario.power_balance_penalty = (hours * BALANCE_PENALTY).into();
    scenario.lines.iter_mut().for_each(|line| line.penalty = (hours * FLOW_PENALTY).into());
    findings.warn(
        &[],
        "a case has no penalties",
        format!("lost load costs {BALANCE_PENALTY} $/MWh, and overflow {FLOW_PENALTY}"),
    );
    leave_states_open(scenario);
    findings.warn(&[], "a case has no initial state", LEFT_OPEN);
    Ok(())
}

fn defaults(
    file: Option<&Path>,
    generators: &[Generator<'_>],
    findings: &mut Findings,
) -> Result<HashMap<String, [f64; 4]>> {
    let built_in = BUILT_IN.iter().flat_map(|(fuels, values)| fuels.iter().map(|&fuel| (fuel.to_owned(), *values)));
    let mut all: HashMap<_, _> = built_in.collect();
    let Some(file) = file else { return Ok(all) };
    let sheet = Sheet::with_column(file, "Fuel")?;
    sheet.warn_of_skipped_rows(findings);
    if let Some(stray) =
        sheet.header.iter().find(|name| !COLUMNS.iter().chain(&["Fuel"]).any(|known| key(known) == key(name)))
    {
        return Err(
            sheet.error(format!("the column {} is unknown", quoted(stray)), format!("use {}", either(&COLUMNS)))
        );
    }
    for row in sheet.rows() {
        let (fuel, other) = (row.text("Fuel")?, all[OTHER]);
        if key(fuel) != OTHER
            && !generators.iter().any(|generator| generator.fuel.is_some_and(|generator| key(generator) == key(fuel)))
        {
            findings.warn(&[], format!("no unit has the fuel {}", quoted(fuel)), "its defaults are not used");
        }
        for (value, column) in all.entry(key(fuel)).or_insert(other).iter_mut().zip(COLUMNS) {
            *value = row.size(column)?.unwrap_or(*value);
        }
    }
    Ok(all)
}
