//! Lays one layer's rows over the tables so far.

use indexmap::IndexMap;
use uc_data::keys::BUSES as BUS_SECTION;
use uc_data::text::{nearest, quoted};

use super::store::{Subject, Tables, find};
use crate::system::layer::{Layer, Record, Row, Value};
use crate::system::origin::{Made, Origin};
use crate::system::schema::*;

/// By table, two ways to say one thing. A later layer that says it one way takes back what an earlier one said the other.
const RIVALS: [(&str, &[&str], &[&str]); 4] = [
    (STORAGE, &[ROUND_TRIP], &[EFFICIENCIES[0]]),
    (LINES, &[IMPEDANCES[0]], &[IMPEDANCES[1], IMPEDANCES[2]]),
    (LINES, &[IMPEDANCES[1]], &[IMPEDANCES[2]]),
    (LINES, &[IMPEDANCES[1], IMPEDANCES[2]], &["Resistance (p.u.)"]),
];
/// Likewise between a unit's own row and its curve.
const CURVE_RIVALS: [(&[&str], &[&str]); 2] = [
    (&[COST, NO_LOAD_COST], &[POINT_COST, INCREMENTAL_COST]),
    (&[HEAT_RATE, NO_LOAD_FUEL], &[POINT_FUEL, INCREMENTAL_FUEL]),
];
/// By table, a cell that takes back an earlier series.
const SERIES_RIVALS: [(&str, &str, Source); 2] = [(FUELS, PRICE, Source::FuelPrices), (BUSES, LOAD, Source::Load)];

impl Tables {
    /// Returns the entries that are to be scaled once the layer's series are in: each table, name and factor.
    pub(super) fn lay_rows(&mut self, layer: &Layer, schema: &Schema, is_first: bool) -> Vec<(String, String, f64)> {
        self.has_bus_table |= is_first && layer.rows_of(BUSES).next().is_some();
        let (parts, entries): (Vec<&Row>, Vec<&Row>) =
            layer.rows.iter().partition(|row| schema.table(&row.table).has_parts());
        parts.iter().for_each(|row| self.make_way_for_part(row));
        let places: Vec<_> = entries
            .iter()
            .map(|row| if is_first { (&*row.table, row.name.clone()) } else { self.place_of(row, schema) })
            .collect();
        let mut scaled = Vec::new();
        for (row, (table, name)) in entries.into_iter().zip(places) {
            if row.record.number(RETIRED) == Some(1.0) {
                self.retire(row, table, &name, is_first);
                continue;
            }
            let record = self.lay_row(row, table, &name, schema);
            // A bus's load may be a share of its zone's, so its factor is kept for when that is known.
            if let Some(factor) = record.number(SCALE).filter(|_| table != BUSES) {
                record.remove(&[SCALE]);
                scaled.push((table.to_owned(), name, factor));
            }
        }
        for row in parts.into_iter().filter(|row| row.record.number(RETIRED) != Some(1.0)) {
            let owners = self.entries(if row.table == TERMS { CONSTRAINTS } else { UNITS });
            let name = find(owners, &row.name).filter(|_| row.table != OUTAGES).unwrap_or(&row.name).to_owned();
            self.parts.entry(row.table.clone()).or_default().entry(name).or_default().push(row.record.clone());
        }
        self.imply_buses(layer, schema);
        scaled
    }

    /// The entry that a row of a change is about. A row of `units` may be about a plant of another kind.
    fn place_of<'a>(&self, row: &'a Row, schema: &Schema) -> (&'a str, String) {
        let has_columns =
            |table: &&str| row.record.cells.keys().all(|title| schema.table(table).column(title).is_some());
        let others = PLANTS.into_iter().filter(|_| row.table == UNITS).filter(has_columns);
        let known = [&*row.table]
            .into_iter()
            .chain(others)
            .find_map(|table| Some((table, find(self.entries(table), &row.name)?)));
        known.map_or((&row.table, row.name.clone()), |(table, name)| (table, name.to_owned()))
    }

    fn retire(&mut self, row: &Row, table: &str, name: &str, is_first: bool) {
        let removed = self.entries.entry(table.to_owned()).or_default().shift_remove(name);
        if removed.is_none() && !is_first && !self.retired.contains_key(name) {
            self.errors.push(row.record.origin.note(
                NAME,
                format!("{} has no {}", quoted(table), quoted(name)),
                self.suggestion(&[table], name),
            ));
        }
        let mut record = removed.unwrap_or_else(|| row.record.clone());
        record.set(RETIRED, Value::Number(1.0));
        self.retired.insert(name.to_owned(), (table.to_owned(), record));
    }

    fn lay_row(&mut self, row: &Row, table: &str, name: &str, schema: &Schema) -> &mut Record {
        let (given, moved) = (&row.record, self.take_unit_for_renewables(table, name, schema));
        if self.retired.get(name).is_some_and(|retired| retired.0 == table) {
            self.forget(table, name);
        }
        for (_, of_curve) in CURVE_RIVALS.iter().filter(|rivals| table == UNITS && given.has(rivals.0[0])) {
            let points = self.parts.get_mut(CURVES).and_then(|curves| curves.get_mut(name));
            points.into_iter().flatten().for_each(|point| point.remove(of_curve));
        }
        for (.., source) in SERIES_RIVALS.iter().filter(|rivals| rivals.0 == table && given.has(rivals.1)) {
            self.series.shift_remove(&Subject::entry(*source, name));
        }
        let availability = || self.profile(&Subject::entry(Source::Availability, name), false);
        if table == RENEWABLES && given.has(MAXIMUM) && availability().is_some_and(|fitted| !fitted.is_share) {
            let repair = format!("that series is only capped; {} would multiply it", quoted(SCALE));
            self.warnings.push(given.note(MAXIMUM, "the unit's availability is in MW", repair));
        }
        let entries = self.entries.entry(table.to_owned()).or_default();
        let record = entries
            .entry(name.to_owned())
            .or_insert_with(|| moved.unwrap_or_else(|| Record::new(given.origin.clone())));
        for (_, one, other) in RIVALS.iter().filter(|rivals| rivals.0 == table) {
            for (said, taken_back) in [(one, other), (other, one)] {
                if said.iter().any(|title| given.has(title)) {
                    record.remove(taken_back);
                }
            }
        }
        let scale = record.number(SCALE).zip(given.number(SCALE)).map(|(earlier, now)| earlier * now);
        record.cells.extend(
            given.cells.iter().filter(|cell| cell.0 != RETIRED).map(|(title, cell)| (title.clone(), cell.clone())),
        );
        scale.into_iter().for_each(|scale| record.cells[SCALE].value = Value::Number(scale));
        record
    }

    /// A row of `renewables` with the name of an earlier layer's unit makes that unit a renewable.
    fn take_unit_for_renewables(&mut self, table: &str, name: &str, schema: &Schema) -> Option<Record> {
        let is_imported = |unit: &Record| unit.origin.sheet.made != Made::ByUser;
        let units = self
            .entries
            .get_mut(UNITS)
            .filter(|units| table == RENEWABLES && units.get(name).is_some_and(is_imported))?;
        self.parts.entry(CURVES.to_owned()).or_default().shift_remove(name);
        units.shift_remove(name).map(|unit| unit.as_renewable(schema))
    }

    /// A new entry under a retired one's name has none of its curves, outages or series.
    fn forget(&mut self, table: &str, name: &str) {
        self.retired.shift_remove(name);
        if PLANTS.contains(&table) {
            self.series.shift_remove(&Subject::entry(Source::Availability, name));
            [CURVES, OUTAGES]
                .iter()
                .for_each(|parts| _ = self.parts.get_mut(*parts).map(|parts| parts.shift_remove(name)));
        }
    }

    /// A curve replaces the earlier one, and so do terms. Outages add up.
    fn make_way_for_part(&mut self, row: &Row) {
        if row.table != OUTAGES || row.record.number(RETIRED) == Some(1.0) {
            self.parts.entry(row.table.clone()).or_default().shift_remove(&row.name);
        }
        let unit = self.entries.get_mut(UNITS).and_then(|units| units.get_mut(&row.name));
        let Some(unit) = unit.filter(|_| row.table == CURVES) else { return };
        unit.remove(&[MINIMUM, MAXIMUM]);
        CURVE_RIVALS
            .iter()
            .filter(|rivals| rivals.1.iter().any(|title| row.record.has(title)))
            .for_each(|rivals| unit.remove(rivals.0));
    }

    /// With no table of buses, they are the ends of the lines and links, or on one plate every bus that is named.
    fn imply_buses(&mut self, layer: &Layer, schema: &Schema) {
        let has_network = self.has_network();
        let may_imply = |row: &&Row| !has_network || [LINES, LINKS].contains(&&*row.table);
        for row in layer.rows.iter().filter(may_imply).filter(|_| !self.has_bus_table).collect::<Vec<_>>() {
            let buses =
                schema.table(&row.table).columns.iter().filter(|column| column.shape == Shape::Name(&[BUS_SECTION]));
            buses
                .filter_map(|column| row.record.text(&column.title))
                .for_each(|bus| self.imply(BUSES, bus, &row.record.origin));
        }
    }

    pub(super) fn imply(&mut self, table: &str, name: &str, origin: &Origin) {
        if find(self.entries(table), name).is_none() {
            self.entries.entry(table.to_owned()).or_default().insert(name.to_owned(), Record::new(origin.clone()));
        }
    }

    /// Plants that name no bus need one to be at.
    pub(super) fn add_only_bus(&mut self) {
        let plant = PLANTS.iter().find_map(|table| self.entries(table).first()).map(|plant| plant.1.origin.clone());
        plant
            .filter(|_| self.entries(BUSES).is_empty())
            .into_iter()
            .for_each(|origin| self.imply(BUSES, "system", &origin));
    }

    pub(super) fn scale(&mut self, schema: &Schema, table: &str, name: &str, factor: f64) {
        let scale = |record: &mut Record, table: &str| {
            for (title, cell) in &mut record.cells {
                cell.value.scale(factor.powi(schema.table(table).column(title).map_or(0, Column::scaling_power)));
            }
        };
        self.entries
            .get_mut(table)
            .and_then(|entries| entries.get_mut(name))
            .into_iter()
            .for_each(|record| scale(record, table));
        for parts in [CURVES, OUTAGES].into_iter().filter(|&parts| parts == OUTAGES || table == UNITS) {
            let records = self.parts.get_mut(parts).and_then(|all: &mut IndexMap<_, _>| all.get_mut(name));
            records.into_iter().flatten().for_each(|record| scale(record, parts));
        }
        let availability =
            self.series.get_mut(&Subject::entry(Source::Availability, name)).filter(|_| PLANTS.contains(&table));
        availability
            .into_iter()
            .flatten()
            .flatten()
            .filter(|fitted| !fitted.is_share)
            .for_each(|fitted| fitted.factor *= factor);
    }

    /// What to do about a name that none of these tables has.
    pub fn suggestion(&self, tables: &[&str], name: &str) -> String {
        let names = tables.iter().flat_map(|table| self.entries(table).keys()).map(String::as_str);
        let likely = (self.errors.len() < 100).then(|| nearest(name, names)).flatten();
        likely.map_or("correct the name, or add it there".to_owned(), |likely| {
            format!("did you mean {}?", quoted(likely))
        })
    }
}

impl Record {
    /// What a thermal unit's row has that a renewable's can hold. It may then be turned down to nothing.
    pub fn as_renewable(&self, schema: &Schema) -> Self {
        let mut kept = self.clone();
        kept.cells.retain(|title, _| title != MINIMUM && schema.table(RENEWABLES).column(title).is_some());
        kept
    }
}
