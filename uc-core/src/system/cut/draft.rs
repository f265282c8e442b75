//! One entry on its way from a row to the keys of an instance file.

use indexmap::IndexMap;
use uc_data::keys::{BUS, RESERVES as RESERVE_SECTION};
use uc_formats::json::{self, Json};

use super::sampler::Sampler;
use crate::Series;
use crate::component::Targets;
use crate::files::entry_reader::Members;
use crate::system::layer::{Record, Value};
use crate::system::schema::*;
use crate::system::tables::find;

pub struct Draft<'a> {
    pub sampler: &'a Sampler<'a>,
    pub table: &'a Table,
    pub name: &'a str,
    pub record: &'a Record,
    /// By title, the numbers and flags over the span, still in the table's units.
    numbers: IndexMap<&'a str, Series>,
    /// The keys that are settled.
    members: Members,
}

pub fn series_json(series: &Series) -> Json {
    match series.stored() {
        [one] => Json::Number(*one),
        all => Json::Numbers(all.into()),
    }
}

impl<'a> Draft<'a> {
    pub fn new(sampler: &'a Sampler<'a>, table: &'a Table, name: &'a str, record: &'a Record) -> Self {
        let mut draft = Self { sampler, table, name, record, numbers: IndexMap::new(), members: Vec::new() };
        for column in &table.columns {
            let value = record.value(&column.title);
            match (column.shape, value) {
                (Shape::Number | Shape::Series | Shape::Flag | Shape::Flags, Some(value)) => {
                    draft.set(&column.title, sampler.series(record, column, value))
                }
                (Shape::Number | Shape::Series | Shape::Flag | Shape::Flags, None) => {
                    draft.default_of(column).into_iter().for_each(|default| draft.set(&column.title, default.into()))
                }
                (Shape::Limits, _) => {}
                (_, Some(value)) => {
                    column.key.zip(draft.json(column, value)).into_iter().for_each(|(key, json)| draft.put(key, json))
                }
                (_, None)
                    if column.title == BUS
                        && column.is_required
                        && !sampler.tables.has_network()
                        && !record.has("Source bus") =>
                {
                    let only = sampler.tables.entries(BUSES).first();
                    only.into_iter().for_each(|(bus, _)| draft.put(BUS, Json::Text(bus.as_str().into())));
                }
                (_, None) => {}
            }
        }
        draft
    }

    /// Unless leaving the key out gives the same.
    fn default_of(&self, column: &Column) -> Option<f64> {
        let setting = PENALTIES.iter().find(|penalty| penalty.1 == column.title);
        let default =
            setting.and_then(|penalty| self.sampler.tables.settings()?.number(penalty.0)).or(column.default)?;
        let for_step = column.per_step.for_step(default, self.sampler.cut.step_minutes);
        (column.key.is_none() || Some(for_step) != column.key_default).then_some(default)
    }

    pub fn get(&self, title: &str) -> Option<Series> {
        self.numbers.get(title).cloned()
    }

    pub fn set(&mut self, title: &'a str, series: Series) {
        self.numbers.insert(title, series);
    }

    pub fn put(&mut self, key: &str, json: Json) {
        self.members.retain(|member| &*member.0 != key);
        self.members.push((key.into(), json));
    }

    pub fn refuse(&self, title: &str, message: impl Into<String>, repair: impl Into<String>) {
        self.sampler.refuse(self.record.note(title, message, repair));
    }

    /// Counts a quantity in MW towards the sampler's total.
    pub fn count_mw(&self, series: &Series) {
        let most = series.stored().iter().map(|value| value.abs()).filter(|size| size.is_finite()).fold(0.0, f64::max);
        self.sampler.total_mw.update(|total| total + most);
    }

    pub fn members(mut self) -> Members {
        let minutes = self.sampler.cut.step_minutes;
        for (title, series) in std::mem::take(&mut self.numbers) {
            let Some((column, key)) = self.table.column(title).and_then(|column| Some((column, column.key?))) else {
                continue;
            };
            if column.unit() == Some("MW") {
                self.count_mw(&series);
            }
            let flag = |value: &f64| if value.is_nan() { Json::Null } else { Json::Number(*value) };
            let json = match (column.shape, series.stored()) {
                (Shape::Flag | Shape::Flags, [one]) => flag(one),
                (Shape::Flags, all) => Json::List(all.iter().map(flag).collect()),
                _ if column.per_step == PerStep::Same => series_json(&series),
                _ => series_json(&series.map(|value| column.per_step.for_step(value, minutes))),
            };
            self.members.push((key.into(), json));
        }
        self.members
    }

    fn json(&self, column: &Column, value: &Value) -> Option<Json> {
        let minutes = self.sampler.cut.step_minutes;
        let leaf = |value: &Value| {
            series_json(
                &self.sampler.series(self.record, column, value).map(|value| column.per_step.for_step(value, minutes)),
            )
        };
        Some(match (column.shape, value) {
            (Shape::Name(targets), Value::Text(name)) => match self.reference(targets, name) {
                None if targets == [RESERVE_SECTION] => return None,
                found => Json::Text(found.unwrap_or(name).into()),
            },
            (Shape::Names(targets), Value::List(names)) => {
                let known = |name: &Value| {
                    if let Value::Text(name) = name {
                        self.reference(targets, name).map(|name| Json::Text(name.into()))
                    } else {
                        None
                    }
                };
                Json::List(names.iter().filter_map(known).collect())
            }
            (Shape::ByName(targets), Value::ByName(pairs)) => Json::Object(
                pairs
                    .iter()
                    .filter_map(|(name, value)| Some((self.reference(targets, name)?.into(), leaf(value))))
                    .collect(),
            ),
            (_, Value::List(items)) if column.per_step == PerStep::Trajectory => {
                Json::Numbers(self.trajectory(column, items).into())
            }
            (_, Value::List(items)) => Json::List(items.iter().map(leaf).collect()),
            (Shape::Any, Value::Text(text)) if text.starts_with(['[', '{']) => {
                json::parse(text).unwrap_or(Json::Text(text.as_str().into()))
            }
            (_, Value::Text(text)) => Json::Text(text.as_str().into()),
            (Shape::Any | Shape::Numbers, _) => leaf(value),
            _ => return None,
        })
    }

    /// The name as its own table spells it, or `None` if it was retired or is left out. No `targets` stand for all.
    pub fn reference<'n>(&self, targets: Targets, name: &'n str) -> Option<&'n str>
    where
        'a: 'n,
    {
        let Sampler { tables, schema, .. } = self.sampler;
        let is_target =
            |table: &&Table| table.kind.is_some_and(|kind| targets.is_empty() || targets.contains(&kind.section));
        let all = || schema.tables.iter().filter(is_target);
        let exact = all().find(|table| tables.entries(&table.name).contains_key(name)).map(|table| (table, name));
        let is_retired = || tables.retired.get(name).is_some_and(|retired| all().any(|table| table.name == retired.0));
        match exact {
            None if is_retired() => None,
            _ => {
                match exact.or_else(|| all().find_map(|table| Some((table, find(tables.entries(&table.name), name)?))))
                {
                    Some((table, name)) => (!self.sampler.is_left_out(&table.name, name)).then_some(name),
                    None => Some(name),
                }
            }
        }
    }

    /// The means over this span's steps. A start's trajectory ends with a step, and a stop's begins with one.
    fn trajectory(&self, column: &Column, items: &[Value]) -> Vec<f64> {
        let (given, wanted) = (self.sampler.cut.default_step_minutes, self.sampler.cut.step_minutes);
        let mut values: Vec<f64> = items.iter().map(|item| self.sampler.series(self.record, column, item)[0]).collect();
        let orient = |values: &mut Vec<f64>| {
            if column.title.starts_with("Startup") {
                values.reverse()
            }
        };
        if given != wanted {
            orient(&mut values);
            let mean = |step: usize| {
                (step * wanted..(step + 1) * wanted).filter_map(|minute| values.get(minute / given)).sum::<f64>()
                    / wanted as f64
            };
            values = (0..(values.len() * given).div_ceil(wanted)).map(mean).collect();
            orient(&mut values);
        }
        values
    }
}
