//! MATPOWER's tables of changes. A row is a label, a probability, a table, a row, a column, a kind of change and a value.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use uc_data::{Contingency, Diagnostic, Findings, hold_reserve_for_lost_units};

use super::tables::{Case, Table, branch, generator};
use super::{grid, script, units};
use crate::decode::read_text;
use crate::{Draft, Result, in_file};

pub const LABEL: usize = 1;
pub const TABLE: usize = 3;
pub const ROW: usize = 4;
pub const COLUMN: usize = 5;
pub const KIND: usize = 6;
pub const VALUE: usize = 7;

/// Kinds of change.
pub const REPLACE: usize = 1;
pub const SCALE: usize = 2;
pub const ADD: usize = 3;

/// Tables.
const GENERATORS: usize = 2;
const BRANCHES: usize = 3;

pub fn parse(text: &str) -> Result<Table> {
    let script = script::run(text)?;
    let name = script.outputs.first().copied().unwrap_or("chgtab");
    match script.get(name)? {
        None => Err(Diagnostic::new(&[], format!("the file does not set `{name}`"), "give a table of changes").into()),
        value => Table::new("chgtab", value, VALUE),
    }
}

pub fn add_contingencies(path: &Path, case: &Case, scenario: &mut Draft, findings: &mut Findings) -> Result<()> {
    let text = read_text(path)?;
    let mut all = outages(&text, case).map_err(|error| in_file(error, &path.display().to_string()))?;
    let lines: HashSet<&String> =
        scenario.lines.iter().filter(|line| line.in_service[0]).map(|line| &line.name).collect();
    let thermal = scenario.thermal_units.iter().map(|unit| &unit.name);
    let units: HashSet<&String> = thermal.chain(scenario.profiled_units.iter().map(|unit| &unit.name)).collect();
    let listed = all.len();
    all.retain_mut(|outage| {
        outage.lines.retain(|name| lines.contains(name));
        outage.generators.retain(|name| units.contains(name));
        !outage.lines.is_empty() || outage.loses_units()
    });
    if all.len() < listed {
        let message = format!("{} contingencies take out only what is out of service already", listed - all.len());
        findings.warn(&[], message, "they are left out");
    }
    scenario.contingencies = all;
    hold_reserve_for_lost_units(&scenario.contingencies, &mut scenario.reserves, &mut scenario.thermal_units, findings);
    Ok(())
}

fn outages(text: &str, case: &Case) -> Result<Vec<Contingency>> {
    let mut by_label = BTreeMap::new();
    for row in parse(text)?.rows() {
        let (label, number) = (row.whole(LABEL)?, row.whole(ROW)?);
        let contingency = by_label.entry(label).or_insert_with(|| Contingency::new(format!("c{label}"), [""; 0]));
        let is_set_to_zero = [REPLACE, SCALE].contains(&row.whole(KIND)?) && row.get(VALUE)? == 0.0;
        let (table, lost, name): (_, _, &dyn Fn() -> String) = match (row.whole(TABLE)?, row.whole(COLUMN)?) {
            (BRANCHES, branch::STATUS) if is_set_to_zero => {
                (&case.branches, &mut contingency.lines, &|| grid::line_name(number))
            }
            (GENERATORS, generator::STATUS) if is_set_to_zero => {
                (&case.generators, &mut contingency.generators, &|| units::name(case, number))
            }
            _ => return Err(row.error("the change is no outage of a branch or a generator", "remove it")),
        };
        if table.row(number).is_none() {
            return Err(row.error(format!("the case has no row {number}"), "give the table that goes with this case"));
        }
        lost.push(name());
    }
    Ok(by_label.into_values().collect())
}
