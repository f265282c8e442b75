//! An instance as tables: its values per step become values per hour, and its lists become series.

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value as Json;
use uc_data::keys::{MAX_POWER, UNKNOWN};
use uc_formats::book::measure;

use super::layer::{Layer, Profile, Record, Row, Value};
use super::origin::{Made, Origin, Sheet};
use super::schema::*;
use super::timeline::Timeline;
use crate::files::instance_writer::members_of;
use crate::kinds::constraints::word_for;
use crate::{Constraint, Fuel, Instance, Period, Scenario, Series, ThermalUnit, Time};

/// A point lies on a line if it is off by less than this share.
const STRAIGHT: f64 = 1e-11;

/// Takes off what a division leaves in the last digits, so that a price of 20 is 20 again.
fn tidy(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}

struct Converter<'a> {
    scenario: &'a Scenario,
    schema: &'a Schema,
    label: &'a str,
    made: Made,
    timeline: Arc<Timeline>,
    series_names: HashSet<String>,
    layer: Layer,
}

/// `start` is when the instance's first step starts, and `label` is what messages call its source.
pub(super) fn layer_of(instance: &Instance, start: Time, schema: &Schema, label: &str, made: Made) -> Layer {
    let scenario = instance.scenario();
    let sheet = Arc::new(Sheet { book: label.to_owned(), name: "series".to_owned(), made, ..Sheet::default() });
    let timeline = Arc::new(Timeline::of_steps(sheet, start, scenario.steps, scenario.step_minutes));
    let layer = Layer { warnings: instance.warnings().to_vec(), ..Layer::default() };
    let mut converter = Converter { scenario, schema, label, made, timeline, series_names: HashSet::new(), layer };
    let mut settings = Record::new(converter.origin(&converter.sheet(SETTINGS), ""));
    let mut parameters = members_of(scenario, None);
    parameters["Allow surplus?"] = instance.allows_surplus().into();
    converter.fill(&mut settings, schema.table(SETTINGS), "", &parameters);
    for (title, credit) in CREDITS.into_iter().zip([&scenario.source, &scenario.license]) {
        credit.iter().for_each(|credit| settings.set(title, Value::Text(credit.clone())));
    }
    converter.push(SETTINGS, "", settings);
    schema.tables.iter().for_each(|table| converter.add_table(table));
    converter.layer
}

impl Converter<'_> {
    fn sheet(&self, table: &str) -> Arc<Sheet> {
        Arc::new(Sheet { book: self.label.to_owned(), name: table.to_owned(), made: self.made, ..Sheet::default() })
    }

    fn origin(&self, sheet: &Arc<Sheet>, name: &str) -> Origin {
        Origin { sheet: sheet.clone(), row: name.into() }
    }

    fn push(&mut self, table: &str, name: &str, record: Record) {
        self.layer.rows.push(Row { table: table.to_owned(), name: name.to_owned(), record });
    }

    fn add_table(&mut self, table: &Table) {
        let (Some(host), scenario, sheet) = (table.kind, self.scenario, self.sheet(&table.name)) else { return };
        let extensions = self.schema.kinds.iter().filter(|kind| kind.host == Some(host));
        let extensions: Vec<_> = extensions
            .map(|&kind| (kind, kind.names(scenario).into_iter().zip(0..).collect::<IndexMap<_, usize>>()))
            .collect();
        for (name, nth) in host.names(scenario).into_iter().zip(0..) {
            let mut members = members_of(scenario, Some((host, nth)));
            for (kind, position) in
                extensions.iter().filter_map(|(kind, positions)| Some((*kind, *positions.get(name)?)))
            {
                let Json::Object(added) = members_of(scenario, Some((kind, position))) else { continue };
                added.into_iter().for_each(|(key, value)| members[key] = value);
            }
            let mut record = Record::new(self.origin(&sheet, name));
            let mut to_series = |source: Source, series: &Series, key: &str| {
                if !series.is_constant() {
                    self.add_profile(source, name.to_owned(), series);
                    members[key] = Json::Null;
                }
            };
            match &*table.name {
                BUSES => to_series(Source::Load, &scenario.buses[nth].load, LOAD),
                RENEWABLES if scenario.profiled_units[nth].min_power.stored().iter().all(|least| *least >= 0.0) => {
                    to_series(Source::Availability, &scenario.profiled_units[nth].max_power, MAX_POWER)
                }
                FUELS => to_series(Source::FuelPrices, &scenario.list::<Fuel>()[nth].price, PRICE),
                _ => {}
            }
            self.fill(&mut record, table, name, &members);
            match &*table.name {
                UNITS => self.add_curve(&mut record, &scenario.thermal_units[nth]),
                CONSTRAINTS => self.add_terms(&mut record, &scenario.list::<Constraint>()[nth]),
                LINES => self.restate_line(&mut record, nth),
                STORAGE if !record.has(EFFICIENCIES[1]) => record
                    .cells
                    .shift_remove(EFFICIENCIES[0])
                    .into_iter()
                    .for_each(|cell| record.set(ROUND_TRIP, cell.value)),
                _ => {}
            }
            self.push(&table.name, name, record);
        }
    }

    /// The cells of the keys that have a column, unless an empty cell says the same.
    fn fill(&mut self, record: &mut Record, table: &Table, name: &str, members: &Json) {
        let minutes = self.scenario.step_minutes;
        for (column, key) in table.columns.iter().filter_map(|column| Some((column, column.key?))) {
            let is_plain = matches!(column.shape, Shape::Number | Shape::Series | Shape::Flag | Shape::Flags);
            let value = match members.get(key) {
                Some(Json::Null) => None,
                Some(json) => self.value(json, column, name),
                None => column
                    .key_default
                    .filter(|_| is_plain)
                    .map(|absent| Value::Number(column.per_step.for_table(absent, minutes))),
            };
            let is_default = |value: &Value| match value {
                Value::Number(number) => Some(*number) == column.default,
                Value::List(items) => column.default.is_some_and(|default| items[..] == [Value::Number(default)]),
                _ => false,
            };
            value.filter(|value| !is_default(value)).into_iter().for_each(|value| record.set(&column.title, value));
        }
    }

    fn value(&mut self, json: &Json, column: &Column, name: &str) -> Option<Value> {
        let text = |json: &Json| Value::Text(json.as_str().map_or_else(|| json.to_string(), str::to_owned));
        Some(match (column.shape, json) {
            (Shape::Limits, _) => return None,
            (Shape::Number | Shape::Series | Shape::Flag | Shape::Flags, _) | (Shape::Any, Json::Number(_)) => {
                self.leaf(json, column, name)
            }
            (Shape::Names(_), Json::Array(names)) => Value::List(names.iter().map(text).collect()),
            (Shape::Numbers, Json::Array(items)) => {
                Value::List(items.iter().map(|item| self.leaf(item, column, name)).collect())
            }
            (Shape::ByName(_), Json::Object(pairs)) => Value::ByName(
                pairs
                    .iter()
                    .map(|(part, value)| (part.clone(), self.leaf(value, column, &format!("{name} {part}"))))
                    .collect(),
            ),
            _ => text(json),
        })
    }

    fn leaf(&mut self, json: &Json, column: &Column, name: &str) -> Value {
        let minutes = self.scenario.step_minutes;
        // A list has null for an infinite limit, and for a status that is free.
        let absent = if column.shape == Shape::Flags {
            f64::NAN
        } else {
            column.key_default.filter(|limit| limit.is_infinite()).unwrap_or(f64::INFINITY)
        };
        let number = |json: &Json| {
            let given = json
                .as_f64()
                .or(json.as_bool().map(f64::from))
                .or_else(|| json.as_str()?.parse().ok())
                .unwrap_or(absent);
            match column.per_step.for_table(given, minutes) {
                // Any negative penalty means a hard limit.
                _ if given == -1.0 && column.key.is_some_and(|key| key.contains("penalty")) => given,
                same if same == given => same,
                converted => tidy(converted),
            }
        };
        let series =
            json.as_array().map_or_else(|| number(json).into(), |all| Series::from_fn(all.len(), |t| number(&all[t])));
        self.cell(&series, name, &column.title)
    }

    /// A number, or the name of a new series.
    fn cell(&mut self, series: &Series, name: &str, title: &str) -> Value {
        if series.is_constant() {
            return Value::Number(series[0]);
        }
        let words = format!("{name} {}", measure::split(title).0.trim_end_matches('?').to_lowercase());
        let stem = words.replace([';', ':', '*', '×', '{', '['], " ").trim().to_owned();
        let mut candidates = [stem.clone()].into_iter().chain((2..).map(|nth| format!("{stem} {nth}")));
        let unique =
            candidates.find(|candidate| self.series_names.insert(candidate.to_lowercase())).unwrap_or_default();
        self.add_profile(Source::Named, unique.clone(), series);
        Value::Series(1.0, unique)
    }

    fn add_profile(&mut self, source: Source, title: String, series: &Series) {
        let (timeline, values) = (self.timeline.clone(), Arc::new(series.stored().to_vec()));
        self.layer.profiles.push(Profile { source, is_actual: false, title, timeline, values });
    }

    /// A straight curve becomes a slope and a no-load value in the unit's own row, and any other becomes rows of `curves`.
    fn add_curve(&mut self, record: &mut Record, unit: &ThermalUnit) {
        let outputs: Vec<&Series> = unit.cost_curve.iter().map(|point| &point.power).collect();
        let costs: Vec<&Series> = unit.cost_curve.iter().map(|point| &point.cost).collect();
        let (hours, mut points) = (self.scenario.step_hours(), vec![Record::new(record.origin.clone()); outputs.len()]);
        for (values, [no_load, slope, at_point]) in [
            (costs, [NO_LOAD_COST, COST, POINT_COST]),
            (unit.fuel_curve.iter().collect(), [NO_LOAD_FUEL, HEAT_RATE, POINT_FUEL]),
        ] {
            match straight(&outputs, &values, self.scenario) {
                _ if values.is_empty() => {}
                Some([intercept, rate]) => {
                    record.set(slope, self.cell(&rate, &unit.name, slope));
                    if intercept != 0.0.into() {
                        record.set(no_load, self.cell(&intercept, &unit.name, no_load));
                    }
                }
                None => {
                    for (point, values) in points.iter_mut().zip(values) {
                        let hourly =
                            if hours == 1.0 { values.clone() } else { values.map(|value| tidy(value / hours)) };
                        point.set(at_point, self.cell(&hourly, &unit.name, at_point));
                    }
                }
            }
        }
        let has_curve = !points[0].cells.is_empty();
        for (title, end) in [(MINIMUM, outputs[0]), (MAXIMUM, outputs[outputs.len() - 1])] {
            if !has_curve || end.is_constant() {
                record.set(title, self.cell(end, &unit.name, title));
            }
        }
        for (mut point, output) in points.into_iter().zip(outputs).filter(|_| has_curve) {
            point.set(OUTPUT, self.cell(output, &unit.name, OUTPUT));
            self.push(CURVES, &unit.name, point);
        }
        if unit.startup.len() == 1 {
            record.remove(&[START_DELAY]);
        }
        record
            .cells
            .retain(|title, cell| !title.starts_with("Initial") || cell.value != Value::Text(UNKNOWN.to_owned()));
    }

    fn restate_line(&mut self, record: &mut Record, nth: usize) {
        let line = &self.scenario.lines[nth];
        let reactance = self.scenario.base_mva / line.susceptance;
        if reactance.abs() < 1e9 {
            record.remove(&IMPEDANCES);
            record.set(IMPEDANCES[0], Value::Number(tidy(reactance)));
        }
        if line.emergency_limit == line.normal_limit && line.normal_limit.is_constant() {
            record.remove(&[EMERGENCY_LIMIT]);
        } else if !record.has(EMERGENCY_LIMIT) {
            record.set(EMERGENCY_LIMIT, Value::Number(f64::INFINITY));
        }
    }

    fn add_terms(&mut self, record: &mut Record, constraint: &Constraint) {
        let (hours, name) = (self.scenario.step_hours(), &*constraint.name);
        for (nth, term) in constraint.terms.iter().enumerate() {
            let mut row = Record::new(record.origin.clone());
            row.set(TERM[0], Value::Text(word_for(term.quantity).to_owned()));
            let weighted = |(member, weight): &(String, f64)| (member.clone(), Value::Number(*weight));
            term.members
                .iter()
                .for_each(|members| row.set(TERM[1], Value::ByName(members.iter().map(weighted).collect())));
            term.category.iter().for_each(|category| row.set(CATEGORY, Value::Text(category.clone())));
            if term.lag > 0 {
                row.set(LAG, Value::Number(term.lag as f64));
            }
            if !term.before.is_empty() {
                row.set(BEFORE, Value::List(term.before.iter().copied().map(Value::Number).collect()));
            }
            let factor = term.factor.map(|factor| tidy(factor / term_factor(term.quantity, constraint.period, hours)));
            if factor != 1.0.into() {
                row.set(TERM[3], self.cell(&factor, name, TERM[3]));
            }
            if nth == 0 { record.cells.extend(row.cells) } else { self.push(TERMS, name, row) }
        }
        if let Some(penalty) = constraint.penalty.filter(|_| constraint.period == Period::Step) {
            record.set(PENALTY, Value::Number(tidy(penalty / hours)));
        }
        // A list is taken as it is, where one number would be shared out over a period that is covered in part.
        let ends = [0, self.scenario.steps].map(|step| self.scenario.timing().time_of(step));
        let is_partial = matches!(constraint.period, Period::Calendar(unit) if ends.iter().any(|end| end.is_none_or(|end| end.period(unit)[0] != end)));
        for (title, limits) in
            LIMITS.into_iter().zip([&constraint.minimum, &constraint.maximum]).filter(|limits| !limits.1.is_empty())
        {
            let periods = 0..constraint.period_count(self.scenario);
            let value = match constraint.period {
                Period::Step => self.cell(&Series::from_fn(limits.len(), |t| limits[t]), name, title),
                _ if limits.len() == 1 && !is_partial => Value::Number(limits[0]),
                _ => Value::List(periods.map(|nth| Value::Number(limits[nth.min(limits.len() - 1)])).collect()),
            };
            record.set(title, value);
        }
    }
}

/// The value at no output and the slope, both per hour, if at every step the points lie on a line.
fn straight(outputs: &[&Series], values: &[&Series], scenario: &Scenario) -> Option<[Series; 2]> {
    let (last, hours) = (values.len().checked_sub(1)?, scenario.step_hours());
    let steps = if outputs.iter().chain(values).all(|series| series.is_constant()) { 1 } else { scenario.steps };
    let width = |t: usize| outputs[last][t] - outputs[0][t];
    let slope = |t: usize| tidy((values[last][t] - values[0][t]) / width(t) / hours);
    // A step with one output has no slope of its own.
    let mean = if outputs[0][0] > 0.0 { tidy(values[0][0] / outputs[0][0] / hours) } else { 0.0 };
    let borrowed = (0..steps).find(|&t| width(t) > 0.0).map_or(mean, slope);
    let slopes = Series::from_fn(steps, |t| if width(t) > 0.0 { slope(t) } else { borrowed });
    let scale = |t: usize| values.iter().map(|series| series[t].abs() / hours).fold(0.0, f64::max);
    let intercept = |t: usize| {
        let exact = values[0][t] / hours - slopes[t] * outputs[0][t];
        let quantum = 10f64.powf((1e-12 * scale(t)).log10().floor());
        if quantum > 0.0 { tidy((exact / quantum).round() * quantum) + 0.0 } else { exact }
    };
    let intercepts = Series::from_fn(steps, intercept);
    let is_on_line = |t: usize, k: usize| {
        (intercepts[t] + slopes[t] * outputs[k][t] - values[k][t] / hours).abs() <= STRAIGHT * scale(t)
    };
    (0..steps).all(|t| (0..=last).all(|k| is_on_line(t, k))).then_some([intercepts, slopes])
}
