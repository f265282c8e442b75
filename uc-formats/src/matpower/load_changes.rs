//! Loads from a table of changes. Each label is an hour, and its rows change the case's loads in turn.

use std::collections::{BTreeMap, HashMap, HashSet};

use uc_data::{Diagnostic, Findings, Series};

use super::changes;
use super::changes::{ADD, COLUMN, KIND, LABEL, REPLACE, ROW, SCALE, TABLE, VALUE};
use super::tables::{Case, Row, bus, generator};
use crate::{Draft, ImportOptions, Result};

/// The tables whose changes are to each bus's cell: by row, and by area.
const BUS_CELLS: usize = 1;
const AREA_CELLS: usize = 4;
/// The tables whose changes are to the total of some buses, which keep their shares.
const BUS_LOAD: usize = 7;
const AREA_LOAD: usize = 8;
/// The columns of such a change that cover the fixed load alone, and those that cover dispatchable loads too.
const FIXED_LOAD: [usize; 2] = [2, 5];
const ALL_LOAD: [usize; 2] = [1, 4];

pub fn apply(
    text: &str,
    case: &Case,
    options: ImportOptions,
    scenario: &mut Draft,
    findings: &mut Findings,
) -> Result<()> {
    if options.start.is_some() {
        let repair = "convert it whole, and then use `uc slice`";
        return Err(Diagnostic::new(&[], "a table of changes has no dates", repair).into());
    }
    let table = changes::parse(text)?;
    let hours = by_hour(table.rows(), options.hours)?;
    let (mut base, mut areas) = (Vec::new(), HashMap::<usize, Vec<usize>>::new());
    for row in case.buses.rows() {
        areas.entry(row.whole(bus::AREA)?).or_default().push(base.len());
        base.push(row.get(bus::LOAD)?);
    }
    let (all, has_dispatchable): (Vec<usize>, _) = ((0..base.len()).collect(), dispatchable_loads(case)?);
    let (mut by_bus, mut changes_dispatchable) = (vec![Vec::with_capacity(hours.len()); base.len()], false);
    for rows in &hours {
        let mut loads = base.clone();
        for &row in rows {
            let (table, number, column) = (row.whole(TABLE)?, row.whole(ROW)?, row.get(COLUMN)?.abs() as usize);
            let is_total = [BUS_LOAD, AREA_LOAD].contains(&table);
            let is_load =
                if is_total { FIXED_LOAD.contains(&column) || ALL_LOAD.contains(&column) } else { column == bus::LOAD };
            // A bus is given by its row in the case, and not by its number.
            let buses = match (table, number) {
                (BUS_CELLS | BUS_LOAD, 0) => Some(&all[..]),
                (BUS_CELLS | BUS_LOAD, _) => all.get(number - 1..number),
                (AREA_CELLS | AREA_LOAD, _) => areas.get(&number).map(Vec::as_slice),
                _ => None,
            };
            let buses = buses.filter(|_| is_load).ok_or_else(|| {
                row.error(
                    "the change is not to the fixed load of the case, of one of its areas or of a row of `bus`",
                    "remove it",
                )
            })?;
            changes_dispatchable |=
                is_total && ALL_LOAD.contains(&column) && buses.iter().any(|&nth| has_dispatchable[nth]);
            match is_total {
                true => change_total(row, buses, &mut loads)?,
                false => buses.iter().try_for_each(|&nth| changed(row, loads[nth]).map(|load| loads[nth] = load))?,
            }
        }
        by_bus.iter_mut().zip(loads).for_each(|(series, load)| series.push(load));
    }
    if changes_dispatchable {
        let what = "CT_LOAD_ALL_P and CT_LOAD_ALL_PQ change the case's dispatchable loads too, which cannot vary here";
        findings.depart(&["chgtab"], what, "only the fixed loads change, as with CT_LOAD_FIX_P");
    }
    scenario.steps = hours.len();
    let kept = case.buses.rows().zip(by_bus).filter(|(row, _)| row.cells()[bus::TYPE - 1] != bus::ISOLATED);
    for (bus, (_, loads)) in scenario.buses.iter_mut().zip(kept) {
        bus.load = Series::from_fn(loads.len(), |t| loads[t]);
    }
    Ok(())
}

/// The rows of each of the first `wanted` hours, or of all.
fn by_hour<'a>(rows: impl Iterator<Item = Row<'a>>, wanted: Option<usize>) -> Result<Vec<Vec<Row<'a>>>> {
    let mut by_label: BTreeMap<usize, Vec<Row<'_>>> = BTreeMap::new();
    for row in rows {
        by_label.entry(row.whole(LABEL)?).or_default().push(row);
    }
    let steps = wanted.unwrap_or(by_label.len());
    if steps > by_label.len() || steps == 0 {
        let message = format!("the table has {} hours", by_label.len());
        return Err(Diagnostic::new(&[], message, "choose a span within them").into());
    }
    let labels: Vec<usize> = by_label.keys().copied().take(steps).collect();
    let stride = labels.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap_or(1);
    if let Some(pair) = labels.windows(2).find(|pair| pair[1] - pair[0] > stride) {
        let message = format!("the label {} follows {}, so an hour is missing", pair[1], pair[0]);
        return Err(by_label[&pair[1]][0].error(message, "add a row for it, with a factor of 1 if nothing changes"));
    }
    Ok(by_label.into_values().take(steps).collect())
}

/// By row of `bus`, whether a generator in service there can only take power.
fn dispatchable_loads(case: &Case) -> Result<Vec<bool>> {
    let mut numbers = HashSet::new();
    for row in case.generators.rows() {
        let [least, most] = row.output_limits()?;
        if least < 0.0 && most == 0.0 && row.get(generator::STATUS)? > 0.0 {
            numbers.insert(row.whole(generator::BUS)?);
        }
    }
    case.buses.rows().map(|row| Ok(numbers.contains(&row.whole(bus::NUMBER)?))).collect()
}

fn changed(row: Row<'_>, old: f64) -> Result<f64> {
    match (row.whole(KIND)?, row.get(VALUE)?) {
        (REPLACE, value) => Ok(value),
        (SCALE, factor) => Ok(old * factor),
        (ADD, more) => Ok(old + more),
        (other, _) => Err(row.error(format!("the kind of change is {other}"), "give CT_REP, CT_REL or CT_ADD")),
    }
}

fn change_total(row: Row<'_>, buses: &[usize], loads: &mut [f64]) -> Result<()> {
    let total: f64 = buses.iter().map(|&nth| loads[nth]).sum();
    let (wanted, is_factor) = (changed(row, total)?, row.whole(KIND)? == SCALE);
    match *buses {
        [only] => loads[only] = wanted,
        _ if is_factor => buses.iter().try_for_each(|&nth| changed(row, loads[nth]).map(|load| loads[nth] = load))?,
        _ if total != 0.0 => buses.iter().for_each(|&nth| loads[nth] = wanted * loads[nth] / total),
        _ if wanted != 0.0 => return Err(row.error("the buses have no load to scale", "give that load by bus")),
        _ => {}
    }
    Ok(())
}
