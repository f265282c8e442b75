//! Cuts an instance from the tables. Each entry is sampled over the span and handed to the reader of instance files, so
//! tables and files are checked by the same code.

mod constraints;
mod draft;
mod loads;
mod markets;
mod outages;
mod sampler;
mod thermal;
mod wording;

use uc_data::text::quoted;

use super::layer::Record;
use super::origin::Made;
use super::schema::*;
use super::tables::Tables;
use crate::files::entry_reader::EntryReader;
use crate::{Diagnostic, Diagnostics, Instance, Scenario};
use draft::Draft;
use sampler::Sampler;

pub(super) use sampler::Cut;

/// `label` is the system's. The errors and the warnings are in the tables' own words.
pub(super) fn instance(tables: &Tables, schema: &Schema, cut: Cut, label: &str) -> Result<Instance, Diagnostics> {
    let mut sampler = Sampler::new(tables, schema, cut);
    let about_system = |message: &str, repair: &str| Diagnostic::new(&[], message, repair).in_file(label);
    if let Some((message, repair)) = lacking_table(tables, cut) {
        return Err(Diagnostics(wording::distinct([&tables.errors[..], &[about_system(message, repair)]].concat())));
    }
    let mut loads = loads::by_bus(&mut sampler);
    let mut scenario = Scenario::new(cut.steps);
    (scenario.step_minutes, scenario.start) = (cut.step_minutes, cut.is_dated.then_some(cut.start));
    scenario.name = match std::path::Path::new(label) {
        path if uc_formats::book::is_workbook(path) => {
            path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
        }
        _ => uc_formats::decode::stem(label.trim_end_matches(['/', '\\'])).to_owned(),
    };
    [scenario.source, scenario.license] = CREDITS.map(|title| Some(tables.settings()?.text(title)?.to_owned()));
    let mut reader = EntryReader::new(scenario, &schema.kinds);
    let no_settings = tables.entries(BUSES).first().map(|bus| Record::new(bus.1.origin.clone()));
    if let Some(settings) = tables.settings().or(no_settings.as_ref()) {
        reader.parameters(Draft::new(&sampler, schema.table(SETTINGS), "", settings).members());
    }
    let outages = outages::by_entry(&sampler);
    let mut unpriced = Vec::new();
    for (table, kind) in schema.tables.iter().filter_map(|table| Some((table, table.kind?))) {
        for (name, record) in
            tables.entries(&table.name).iter().filter(|(name, _)| !sampler.is_left_out(&table.name, name))
        {
            let mut draft = Draft::new(&sampler, table, name, record);
            let ceiling = outages::ceiling(&draft, outages.get(&(&*table.name, &**name)).map_or(&[], Vec::as_slice));
            match &*table.name {
                BUSES => draft.set(LOAD, loads.swap_remove(name).unwrap_or(0.0.into())),
                UNITS if !thermal::complete(&mut draft, ceiling.as_ref()) => unpriced.push(record),
                CONSTRAINTS if !constraints::complete(&mut draft) => continue,
                UNITS | CONSTRAINTS => {}
                _ => complete_other(&mut draft, ceiling.as_ref()),
            }
            reader.entry(kind, name, draft.members());
        }
    }
    markets::add(&sampler, &mut reader.scenario);
    check_owners(&sampler);
    note_unpriced(&sampler, &unpriced, label);

    let (mut errors, mut warnings) = sampler.into_findings();
    match reader.finish() {
        Ok(mut instance) if errors.is_empty() => {
            warnings.extend(wording::in_tables(instance.warnings(), tables, schema, label));
            instance.warnings = Diagnostics(warnings).into();
            return Ok(instance);
        }
        Ok(_) => {}
        // A cell that has had its error is NaN.
        Err(found) => {
            let has_errors = !errors.is_empty();
            let is_new = |error: &Diagnostic| !(has_errors && error.message.contains("NaN"));
            errors.extend(wording::in_tables(&found, tables, schema, label).into_iter().filter(is_new))
        }
    }
    Err(Diagnostics(wording::distinct(errors)))
}

fn lacking_table(tables: &Tables, cut: Cut) -> Option<(&'static str, &'static str)> {
    let has_load = tables.has_series(Source::Load) || tables.entries(BUSES).values().any(|bus| bus.has(LOAD));
    let has_plants = PLANTS.iter().any(|table| !tables.entries(table).is_empty());
    match () {
        () if cut.is_imported => None,
        () if !has_plants && tables.retired.is_empty() => Some((
            "there is no table \"units\", or it has no rows",
            "add one, with a Name, a Maximum (MW) and a Cost ($/MWh) for each unit",
        )),
        () if !has_load && !tables.has_series(Source::Prices) && tables.errors.is_empty() => Some((
            "there is no table \"load\", or it has no rows",
            "add one, with a Time and a column for each bus; or \"prices\", for a self-schedule",
        )),
        () => None,
    }
}

fn complete_other(draft: &mut Draft<'_>, ceiling: Option<&outages::Ceiling>) {
    let given = |title: &str| draft.record.has(title).then(|| draft.get(title)).flatten();
    match &*draft.table.name {
        FUELS if let Some(prices) = draft.sampler.of_entry(Source::FuelPrices, draft.name) => {
            draft.set(PRICE, prices.0)
        }
        LINES if let (Some(limit), None) = (given(LIMIT), given(EMERGENCY_LIMIT)) => draft.set(EMERGENCY_LIMIT, limit),
        STORAGE if let Some(round_trip) = given(ROUND_TRIP) => {
            if draft.record.has(EFFICIENCIES[0]) {
                draft.refuse(ROUND_TRIP, format!("{} is given too", quoted(EFFICIENCIES[0])), "remove one of the two");
            }
            let discharge = draft.get(EFFICIENCIES[1]).unwrap_or(1.0.into());
            draft.set(EFFICIENCIES[0], draft.sampler.combine([&round_trip, &discharge], |[whole, out]| whole / out));
        }
        _ => {}
    }
    ceiling.into_iter().for_each(|ceiling| outages::derate(draft, ceiling));
}

/// A curve or a term must belong to something.
fn check_owners(sampler: &Sampler<'_>) {
    let tables = sampler.tables;
    for (parts, owners) in [(CURVES, UNITS), (TERMS, CONSTRAINTS)] {
        let is_stray = |name: &String| !tables.entries(owners).contains_key(name) && !tables.retired.contains_key(name);
        for (name, rows) in tables.parts(parts).iter().filter(|part| is_stray(part.0)) {
            let message = format!("there is no {} in {}", quoted(name), quoted(owners));
            sampler.refuse(rows[0].origin.note(NAME, message, tables.suggestion(&[owners], name)));
        }
    }
}

fn note_unpriced(sampler: &Sampler<'_>, units: &[&Record], label: &str) {
    let (of_grid, own): (Vec<&Record>, Vec<&Record>) =
        units.iter().partition(|unit| unit.origin.sheet.made == Made::FromGrid);
    let repair = format!("give it, a {} with a {}, or a curve", quoted(HEAT_RATE), quoted(FUEL));
    let mut notes: Vec<_> = own.iter().map(|unit| unit.note(COST, "the unit has no cost", &*repair)).collect();
    if let Some(first) = of_grid.first() {
        let message =
            format!("{} of the grid's generators, such as {}, have no cost", of_grid.len(), quoted(&first.origin.row));
        let repair = format!(
            "add a table \"units\" with their {} and {}, beside the grid or with `--change`; `uc convert GRID -o FOLDER/` writes one to fill in",
            quoted(NAME),
            quoted(COST)
        );
        notes.push(Diagnostic::new(&[], message, repair).in_file(label));
    }
    notes
        .into_iter()
        .for_each(|note| if sampler.cut.allows_missing_costs { sampler.warn(note) } else { sampler.refuse(note) });
    let is_idle = |unit: &&Record| unit.has(FUEL) && unit.origin.sheet.made == Made::ByUser && !unit.has(HEAT_RATE);
    for (_, unit) in sampler
        .tables
        .entries(UNITS)
        .iter()
        .filter(|(name, unit)| is_idle(unit) && unit.has(COST) && sampler.tables.parts_of(CURVES, name).is_empty())
    {
        sampler.warn(unit.note(FUEL, format!("the unit has no {}", quoted(HEAT_RATE)), "it burns none while it runs"));
    }
}
