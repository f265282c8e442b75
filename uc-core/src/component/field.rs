//! The one description of a key, from which it is read, checked, written, sliced and documented.

use std::ops::Range;

use crate::Series;
use uc_data::keys::BUSES;

/// Solvers lose all precision past this.
pub(crate) const LARGEST: f64 = 1e12;
/// Power and energy must balance to a solver's absolute tolerance, which takes more digits.
const LARGEST_POWER: f64 = 1e9;

/// The values that a number may take. A finite one is at most 1e12 in size, or 1e9 if its key says MW or MWh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// Of either sign.
    Finite,
    /// Zero or more.
    NotNegative,
    /// Above zero.
    Positive,
    /// Zero or more, and infinite for no limit.
    Limit,
    /// Of either sign, and infinite for no limit.
    UpperBound,
    /// Of either sign, and minus infinity for no limit.
    LowerBound,
    /// From 0 to 1.
    Share,
    /// Above 0, and at most 1.
    PositiveShare,
}

impl Domain {
    /// The repair, if this key may not have this value.
    pub(crate) fn objection(self, key: &str) -> impl Fn(f64) -> Option<&'static str> + use<> {
        let is_power = key.contains("(MW") || key.contains("(MVA");
        move |value| match self {
            _ if value.is_nan() => Some("give a number"),
            Self::Limit => (value < 0.0).then_some("it cannot be negative; leave it out for no limit"),
            Self::UpperBound if value > 0.0 => None,
            Self::LowerBound if value < 0.0 => None,
            _ if is_power && value.abs() > LARGEST_POWER => Some("it must be finite, and at most 1e9 in size"),
            _ if value.abs() > LARGEST => Some("it must be finite, and at most 1e12 in size"),
            Self::Finite | Self::UpperBound | Self::LowerBound => None,
            Self::NotNegative => (value < 0.0).then_some("it cannot be negative"),
            Self::Positive => (value <= 0.0).then_some("it must be above zero"),
            Self::Share => (!(0.0..=1.0).contains(&value)).then_some("it must be from 0 to 1"),
            Self::PositiveShare => (!(1e-6..=1.0).contains(&value)).then_some("it must be above 0, and at most 1"),
        }
    }
}

/// One key of an entry, and the field that holds its value. The key's default is the field's value in
/// [`Component::blank`](super::Component::blank). Each constructor's last argument says what the key means.
#[must_use]
pub struct Field<'a> {
    pub(crate) key: &'static str,
    pub(crate) value: Value<'a>,
    pub(crate) meaning: &'static str,
    pub(crate) is_required: bool,
    /// Its key in format 0.5, if that differs.
    pub(crate) key_05: Option<&'static str>,
    /// A spelling that is only read.
    pub(crate) alias: Option<&'static str>,
    /// Its column in the kind's CSV file, if it belongs beside the results.
    pub(crate) column: Option<&'static str>,
    /// Whether it is written only where it is not the default.
    pub(crate) is_rare: bool,
    /// Whether it is about the horizon's last step, and so goes if that step does.
    pub(crate) is_at_end: bool,
}

/// The sections in which a name must be.
pub(crate) type Targets = &'static [&'static str];

/// A field with its type, for [`Field::new`]. A name must be in one of the sections beside it.
#[non_exhaustive]
pub enum Value<'a> {
    /// One number.
    Number(&'a mut f64, Domain),
    /// One number, or none.
    Optional(&'a mut Option<f64>, Domain),
    /// One number, or one for each step.
    Series(&'a mut Series, Domain),
    /// A list of numbers.
    Numbers(&'a mut Vec<f64>, Domain),
    /// A list of series.
    SeriesList(&'a mut Vec<Series>, Domain),
    /// Names, each with a series.
    SeriesByName(&'a mut Vec<(String, Series)>, Targets, Domain),
    /// Any text, or none.
    Text(&'a mut Option<String>),
    /// True or false.
    Switch(&'a mut bool),
    /// True, false or neither.
    Flag(&'a mut Option<bool>),
    /// True or false at each step.
    Flags(&'a mut Series<bool>),
    /// On, off or free at each step.
    Statuses(&'a mut Series<Option<bool>>),
    /// One name.
    Name(&'a mut String, Targets),
    /// One name, or none.
    OptionalName(&'a mut Option<String>, Targets),
    /// A list of names.
    Names(&'a mut Vec<String>, Targets),
    /// Names, each with a number.
    Weights(&'a mut Vec<(String, f64)>, Targets),
    /// See [`Field::choice`].
    #[non_exhaustive]
    Choice {
        /// The words.
        options: Vec<&'static str>,
        /// The position of the present one.
        chosen: usize,
        /// Takes the one at a position.
        choose: Box<dyn FnMut(usize) + 'a>,
    },
    /// A [custom](Field::custom) key, with the series that it holds, so that they are checked and cut.
    Custom(Shape, Vec<&'a mut Series>, Domain),
}

/// How a [custom](Field::custom) key is documented.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Its type, for the manual: "list of numbers".
    pub words: &'static str,
    /// Its default, for the manual.
    pub default: &'static str,
    /// Its JSON schema.
    pub schema: &'static str,
    /// What its entry's schema must then also say.
    pub entry_schema: &'static str,
}

impl Shape {
    /// One that asks nothing of the entry's other keys.
    pub const fn new(words: &'static str, default: &'static str, schema: &'static str) -> Self {
        Self { words, default, schema, entry_schema: "{}" }
    }
}

/// What an entry's custom keys may need to know of their file.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct FileContext {
    /// The length of a step.
    pub step_minutes: usize,
    /// The power on which values per unit are based.
    pub base_mva: f64,
    /// Whether the entry's section is spelt as in format 0.5.
    pub is_05: bool,
    /// The product that the one reserve series of formats 0.1 and 0.2 has become, if the file has that.
    pub old_reserve: Option<&'static str>,
    /// Whether the file has reserve products in place of that.
    pub has_products: bool,
}

impl<'a> Field<'a> {
    /// One number.
    pub fn number(key: &'static str, field: &'a mut f64, domain: Domain, meaning: &'static str) -> Self {
        Self::new(key, Value::Number(field, domain), meaning)
    }

    /// One number, or one for each step.
    pub fn series(key: &'static str, field: &'a mut Series, domain: Domain, meaning: &'static str) -> Self {
        Self::new(key, Value::Series(field, domain), meaning)
    }

    /// True or false, or one of those for each step.
    pub fn flags(key: &'static str, field: &'a mut Series<bool>, meaning: &'static str) -> Self {
        Self::new(key, Value::Flags(field), meaning)
    }

    /// The name of a bus. It is required.
    pub fn bus(key: &'static str, field: &'a mut String, meaning: &'static str) -> Self {
        Self::new(key, Value::Name(field, &[BUSES]), meaning).required()
    }

    /// A list of names from these sections.
    pub fn names(key: &'static str, field: &'a mut Vec<String>, sections: Targets, meaning: &'static str) -> Self {
        Self::new(key, Value::Names(field, sections), meaning)
    }

    /// One of these words, in any case. The entry's other keys may depend on it.
    pub fn choice<T: Copy + PartialEq>(
        key: &'static str,
        field: &'a mut T,
        options: &'a [(&'static str, T)],
        meaning: &'static str,
    ) -> Self {
        let chosen = options.iter().position(|option| option.1 == *field).unwrap_or(0);
        let choose = Box::new(move |option: usize| *field = options[option].1);
        Self::new(
            key,
            Value::Choice { options: options.iter().map(|option| option.0).collect(), chosen, choose },
            meaning,
        )
    }

    /// Makes it an error to leave the key out.
    pub fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    /// A key of any type.
    pub fn new(key: &'static str, value: Value<'a>, meaning: &'static str) -> Self {
        Self {
            key,
            value,
            meaning,
            is_required: false,
            key_05: None,
            alias: None,
            column: None,
            is_rare: false,
            is_at_end: false,
        }
    }

    /// The key `Quadratic cost ($/MW^2)`.
    pub fn quadratic_cost(field: &'a mut Series) -> Self {
        Self::series(
            "Quadratic cost ($/MW^2)",
            field,
            Domain::NotNegative,
            "Times its power squared, on top of its other costs.",
        )
        .rare()
    }

    /// The key `Category`.
    pub fn category(field: &'a mut Option<String>) -> Self {
        Self::new("Category", Value::Text(field), "A label, such as \"Wind\", for constraints, tables and the report.")
            .in_csv("category")
    }

    /// A key that [`read_custom`](super::Component::read_custom) and [`write_custom`](super::Component::write_custom) handle.
    pub fn custom(key: &'static str, shape: Shape, meaning: &'static str) -> Self {
        Self::new(key, Value::Custom(shape, Vec::new(), Domain::Finite), meaning)
    }

    /// With this key in format 0.5.
    pub fn in_05(self, key: &'static str) -> Self {
        Self { key_05: Some(key), ..self }
    }

    /// With another spelling, which is only read.
    pub fn alias(self, key: &'static str) -> Self {
        Self { alias: Some(key), ..self }
    }

    /// It belongs beside the results, in this column of the kind's CSV file.
    pub fn in_csv(self, column: &'static str) -> Self {
        Self { column: Some(column), ..self }
    }

    /// It is written only where it is not the default.
    pub fn rare(self) -> Self {
        Self { is_rare: true, ..self }
    }

    /// It is about the horizon's last step, and so goes if that step does.
    pub fn at_end(self) -> Self {
        Self { is_at_end: true, ..self }
    }

    /// Its key, and then its other spellings.
    pub(crate) fn spellings(&self) -> impl Iterator<Item = &'static str> + use<> {
        [Some(self.key), self.key_05, self.alias].into_iter().flatten()
    }

    /// The bus that it names, if it names one.
    pub(crate) fn bus_name(&self) -> Option<&str> {
        match &self.value {
            Value::Name(name, [BUSES]) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn options(&self) -> Option<&[&'static str]> {
        if let Value::Choice { options, .. } = &self.value { Some(options) } else { None }
    }

    /// Takes the option at this position, if it is a choice that has so many.
    pub(crate) fn choose(&mut self, option: usize) {
        if let Value::Choice { options, choose, .. } = &mut self.value
            && option < options.len()
        {
            choose(option);
        }
    }

    /// Keeps these steps out of so many.
    pub(crate) fn cut(self, kept: &Range<usize>, steps: usize) {
        match self.value {
            Value::Series(series, _) => series.cut(kept.clone()),
            Value::SeriesList(all, _) => all.iter_mut().for_each(|series| series.cut(kept.clone())),
            Value::SeriesByName(all, ..) => all.iter_mut().for_each(|(_, series)| series.cut(kept.clone())),
            Value::Number(value, _) if self.is_at_end && kept.end < steps => *value = 0.0,
            Value::Flags(flags) => flags.cut(kept.clone()),
            Value::Statuses(statuses) => statuses.cut(kept.clone()),
            Value::Custom(_, all, _) => all.into_iter().for_each(|series| series.cut(kept.clone())),
            Value::Optional(value, _) if self.is_at_end && kept.end < steps => *value = None,
            _ => {}
        }
    }
}
