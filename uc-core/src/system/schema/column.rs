//! One column, and how its values follow from a key's.

use uc_formats::book::measure;

use crate::component::{Domain, Field, Targets, Value};
use crate::files::fields::constant;

/// What a column's cells hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Number,
    /// A number, or the name of a series.
    Series,
    Flag,
    /// A flag, or the name of a series of them.
    Flags,
    Text,
    /// The name of an entry in one of these sections.
    Name(Targets),
    Names(Targets),
    Numbers,
    /// Names, each with a number or a series.
    ByName(Targets),
    /// A number, a series, or a list with a number for each period.
    Limits,
    Time,
    /// A number, a word, or JSON.
    Any,
}

/// How a value in a table becomes one for a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PerStep {
    Same,
    Hourly,
    ByMinute,
    /// The share that is lost in an hour.
    Decay,
    /// A list with a value for each of the system's default steps.
    Trajectory,
}

impl PerStep {
    pub fn for_step(self, value: f64, minutes: usize) -> f64 {
        match self {
            Self::Hourly if minutes != 60 => value * minutes as f64 / 60.0,
            Self::ByMinute => value * minutes as f64,
            Self::Decay if minutes != 60 => 1.0 - (1.0 - value).powf(minutes as f64 / 60.0),
            _ => value,
        }
    }

    /// Undoes [`for_step`](Self::for_step).
    pub fn for_table(self, value: f64, minutes: usize) -> f64 {
        match self {
            Self::Hourly if minutes != 60 => value * 60.0 / minutes as f64,
            Self::ByMinute => value / minutes as f64,
            Self::Decay if minutes != 60 => 1.0 - (1.0 - value).powf(60.0 / minutes as f64),
            _ => value,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub title: String,
    /// The key that it fills. A column with none is worked into other keys, or is only kept.
    pub key: Option<&'static str>,
    /// The titles of the columns that it is short for.
    pub sets: &'static [&'static str],
    pub shape: Shape,
    pub per_step: PerStep,
    pub domain: Option<Domain>,
    /// What an empty cell stands for. A flag is 0 or 1.
    pub default: Option<f64>,
    /// What an instance has where its file lacks the key, if that is a number or a flag.
    pub key_default: Option<f64>,
    /// Whether an instance must have its key.
    pub is_required: bool,
    pub meaning: &'static str,
    /// Whether it is among those that a workbook to start from has.
    pub is_usual: bool,
}

impl Column {
    pub fn new(title: &str, shape: Shape, meaning: &'static str) -> Self {
        let (title, per_step) = (title.to_owned(), PerStep::Same);
        Self {
            title,
            key: None,
            sets: &[],
            shape,
            per_step,
            domain: None,
            default: None,
            key_default: None,
            is_required: false,
            meaning,
            is_usual: false,
        }
    }

    /// A price per MW and step becomes one per MWh.
    pub fn of(field: &Field<'_>) -> Self {
        let (shape, domain) = match &field.value {
            Value::Number(_, domain) | Value::Optional(_, domain) => (Shape::Number, Some(*domain)),
            Value::Series(_, domain) => (Shape::Series, Some(*domain)),
            Value::Numbers(_, domain) | Value::SeriesList(_, domain) => (Shape::Numbers, Some(*domain)),
            Value::SeriesByName(_, targets, domain) => (Shape::ByName(targets), Some(*domain)),
            Value::Weights(_, targets) => (Shape::ByName(targets), None),
            Value::Text(_) | Value::Choice { .. } => (Shape::Text, None),
            Value::Switch(_) | Value::Flag(_) => (Shape::Flag, None),
            Value::Flags(_) | Value::Statuses(_) => (Shape::Flags, None),
            Value::Name(_, targets) | Value::OptionalName(_, targets) => (Shape::Name(targets), None),
            Value::Names(_, targets) => (Shape::Names(targets), None),
            Value::Custom(shape, ..) => match shape.words.trim_end_matches(" ≥ 0") {
                "number" => (Shape::Number, None),
                "list of numbers" => (Shape::Numbers, None),
                "list of names" => (Shape::Names(&[]), None),
                _ => (Shape::Any, None),
            },
        };
        let key_default = match &field.value {
            _ if field.is_required => None,
            Value::Custom(shape, ..) => shape.default.trim_matches(['[', ']']).parse().ok(),
            Value::Number(value, _) => Some(**value),
            Value::Series(series, _) => series.stored().first().copied(),
            _ => constant(field).and_then(|value| value.as_bool()).map(f64::from),
        };
        let title = field.key.replace("$/MW)", "$/MWh)").replace("$/MW^2)", "$/MW^2h)");
        let per_step = if title == field.key { PerStep::Same } else { PerStep::Hourly };
        Self {
            key: Some(field.key),
            per_step,
            domain,
            default: key_default,
            key_default,
            is_required: field.is_required,
            ..Self::new(&title, shape, field.meaning)
        }
    }

    pub fn unit(&self) -> Option<&str> {
        measure::split(&self.title).1
    }

    /// By what power of its factor `Scale` multiplies it.
    pub fn scaling_power(&self) -> i32 {
        match self.unit().unwrap_or_default() {
            "MW" | "MWh" | "MVA" | "MVAr" | "MW/min" | "$" | "$/h" | "MMBtu" | "MMBtu/h" => 1,
            "$/MW^2h" => -1,
            _ => 0,
        }
    }
}
