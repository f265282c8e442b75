//! Gives the value of a cell or a series at each step of a span, and gathers what is wrong with them.

use std::cell::{Cell, RefCell};

use uc_data::text::{nearest, number, quoted};
use uc_formats::book::measure;

use crate::system::layer::{Record, Value};
use crate::system::schema::*;
use crate::system::tables::{Fitted, Subject, Tables, series_name};
use crate::{Diagnostic, Series, Time, Timing};

/// Past this many findings, no one repairs a system by hand.
const MOST_FINDINGS: usize = 1000;

/// A span with nothing left open.
#[derive(Clone, Copy)]
pub struct Cut {
    pub start: Time,
    pub steps: usize,
    pub step_minutes: usize,
    /// The length of the system's own steps.
    pub default_step_minutes: usize,
    /// Whether it has what real time sees.
    pub is_actual: bool,
    /// Whether its times mean anything.
    pub is_dated: bool,
    /// The start and the end of the simulation that it is a day of.
    pub study: Option<[Time; 2]>,
    /// Whether the tables rest on another format, which need not have our required ones.
    pub is_imported: bool,
    pub allows_missing_costs: bool,
}

impl Cut {
    pub fn end(self) -> Time {
        self.time_of(self.steps)
    }

    pub fn time_of(self, step: usize) -> Time {
        self.start.later((step * self.step_minutes) as i64)
    }

    pub fn step_hours(self) -> f64 {
        self.step_minutes as f64 / 60.0
    }
}

pub struct Sampler<'a> {
    pub tables: &'a Tables,
    pub schema: &'a Schema,
    pub cut: Cut,
    /// What the series `load` stands for.
    pub total_load: Option<Series>,
    /// The sum of the greatest sizes of all that is in MW, which no flow can pass.
    pub total_mw: Cell<f64>,
    errors: RefCell<Vec<Diagnostic>>,
    warnings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Sampler<'a> {
    pub fn new(tables: &'a Tables, schema: &'a Schema, cut: Cut) -> Self {
        let (errors, warnings) = (tables.errors.clone().into(), tables.warnings.clone().into());
        Self { tables, schema, cut, total_load: None, total_mw: Cell::new(0.0), errors, warnings }
    }

    pub fn refuse(&self, error: Diagnostic) {
        let mut errors = self.errors.borrow_mut();
        if errors.len() < MOST_FINDINGS && errors.last() != Some(&error) {
            errors.push(error);
        }
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.warnings.borrow_mut().push(warning);
    }

    /// The errors and the warnings.
    pub fn into_findings(self) -> (Vec<Diagnostic>, Vec<Diagnostic>) {
        (self.errors.into_inner(), self.warnings.into_inner())
    }

    /// Whether real time does without this reserve product.
    pub fn is_left_out(&self, table: &str, name: &str) -> bool {
        self.cut.is_actual
            && table == RESERVES
            && self.tables.entries(RESERVES).get(name).is_some_and(|product| product.number(IN_REAL_TIME) == Some(0.0))
    }

    /// One series from several, step by step.
    pub fn combine<const N: usize>(&self, all: [&Series; N], value: impl Fn([f64; N]) -> f64) -> Series {
        let steps = if all.iter().all(|series| series.is_constant()) { 1 } else { self.cut.steps };
        match steps {
            1 => value(all.map(|series| series[0])).into(),
            _ => Series::from_fn(steps, |t| value(all.map(|series| series[t]))),
        }
    }

    /// An entry's column in a table of series, and whether that holds shares.
    pub fn of_entry(&self, source: Source, name: &str) -> Option<(Series, bool)> {
        let fitted = self.tables.profile(&Subject::entry(source, name), self.cut.is_actual)?;
        Some((self.sample(fitted, self.cut, None), fitted.is_share))
    }

    /// `column` is the one whose cell names the series, if one does.
    pub fn sample(&self, fitted: &Fitted, cut: Cut, column: Option<&Column>) -> Series {
        let (profile, timeline) = (&fitted.profile, &fitted.profile.timeline);
        if cut.start.since(timeline.start()) < 0 || cut.end().since(timeline.end) > 0 {
            let lacking = if cut.start.since(timeline.start()) < 0 || cut.start.since(timeline.end) > 0 {
                cut.start
            } else {
                timeline.end
            };
            let last = timeline.starts[timeline.starts.len() - 1];
            let message = format!("no row is for {lacking}; the rows run from {} to {last}", timeline.start());
            self.refuse(timeline.sheet.header().note("", message, "add it, or choose another span"));
            return f64::NAN.into();
        }
        // Only a status that may be left free has no default, and so may be empty.
        let may_be_empty = column.is_some_and(|column| column.shape == Shape::Flags && column.default.is_none());
        let least = if profile.source == Source::Availability && profile.timeline.sheet.is_users() {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        let is_bad = |&nth: &usize| profile.values[nth].is_nan() && !may_be_empty || profile.values[nth] < least;
        for nth in timeline.positions(cut.start, cut.end()).filter(is_bad).take(20) {
            let (message, repair) = match profile.values[nth] {
                value if value.is_nan() => (format!("it has no value for {}", timeline.starts[nth]), "give one"),
                value => (format!("it is {}", number(value)), "it cannot be negative"),
            };
            self.refuse(timeline.sheet.row(timeline.rows[nth], "").note(&profile.title, message, repair));
        }
        let timing = Timing { start: Some(cut.start), step_minutes: cut.step_minutes };
        let series = timeline.sample(
            &profile.values,
            timing,
            cut.steps,
            column.is_some_and(|column| column.shape == Shape::Flags),
        );
        if fitted.factor == 1.0 { series } else { series.map(|value| fitted.factor * value) }
    }

    /// A value of this record's cell in this column, at each step.
    pub fn series(&self, record: &Record, column: &Column, value: &Value) -> Series {
        self.series_over(self.cut, record, column, value)
    }

    pub fn series_over(&self, cut: Cut, record: &Record, column: &Column, value: &Value) -> Series {
        let (factor, name) = match value {
            Value::Number(number) => return (*number).into(),
            Value::Series(factor, name) => (*factor, series_name(name).0),
            _ => return f64::NAN.into(),
        };
        let names = || {
            self.tables.series.keys().filter(|subject| subject.source == Source::Named).map(|subject| &*subject.name)
        };
        let named = |name: &str| self.tables.profile(&Subject::entry(Source::Named, name), cut.is_actual);
        let Some(fitted) = named(name).or_else(|| named(names().find(|known| known.eq_ignore_ascii_case(name))?))
        else {
            if let Some(load) =
                self.total_load.as_ref().filter(|_| name.eq_ignore_ascii_case("load") && cut.steps == self.cut.steps)
            {
                return load.map(|load| factor * load);
            }
            let what = if column.shape == Shape::Flags { "neither true nor false" } else { "not a number" };
            let repair = match nearest(name, names().take(1000)) {
                Some(likely) => format!("did you mean the series {}?", quoted(likely)),
                None => "give one, the name of a column of the table \"series\", or leave the cell empty".to_owned(),
            };
            self.refuse(record.note(&column.title, format!("{} is {what}", quoted(name)), repair));
            return f64::NAN.into();
        };
        // A share is a plain factor, as in `300 * wind`.
        let convert = |unit: &str| {
            column.unit().and_then(|wanted| measure::factor(unit, wanted)).or(measure::factor(unit, "p.u."))
        };
        let unit = series_name(&fitted.profile.title).1;
        let conversion = unit.map_or(Some(1.0), convert).unwrap_or_else(|| {
            let message = format!("the series {} is in another kind of unit", quoted(&fitted.profile.title));
            self.refuse(record.note(
                &column.title,
                message,
                format!("give it in {}", column.unit().unwrap_or("no unit")),
            ));
            f64::NAN
        });
        self.sample(&Fitted { factor: factor * conversion, ..fitted.clone() }, cut, Some(column))
    }
}
