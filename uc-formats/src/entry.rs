//! Typed, forgiving access to one JSON object. A failure is noted and leaves a stand-in, so that reading goes on
//! and all of a file's errors come out at once.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;

use uc_data::keys::{LICENSE, SOURCE};
use uc_data::text::{nearest, quoted};
use uc_data::{Diagnostics, Findings, Series};

use super::json::{Json, same_key};
use super::recognise::{Section, section_like};
use crate::{Error, Result};

/// What is wrong with a value, and the repair.
pub type Mismatch = (String, &'static str);

/// A type that a JSON value can be read as.
pub trait FromJson: Sized {
    /// The value, or what is wrong with it.
    fn from_json(value: &Json) -> std::result::Result<Self, Mismatch>;
    /// What is used after an error. For a number it is NaN, which sets off no comparison later.
    fn stand_in() -> Self;

    /// Whether the value stands for none, as the empty cell of a spreadsheet does.
    fn is_blank(value: &Json) -> bool {
        matches!(value, Json::Null) || matches!(value, Json::Text(text) if text.trim().is_empty())
    }
}

impl FromJson for f64 {
    fn from_json(value: &Json) -> std::result::Result<Self, Mismatch> {
        let repair = match value {
            Json::Number(number) => return Ok(*number),
            Json::Text(text) => match text.trim().parse::<f64>() {
                Ok(number) if !number.is_nan() => return Ok(number),
                Err(_) if text.contains(',') => "write it with a decimal point and no separator, as in 1234.5",
                _ => "give a number",
            },
            _ if value.is_list() => "give one number, with no brackets",
            _ => "give a number",
        };
        Err((format!("{} is not a number", value.describe()), repair))
    }

    fn stand_in() -> Self {
        f64::NAN
    }
}

impl FromJson for bool {
    fn from_json(value: &Json) -> std::result::Result<Self, Mismatch> {
        let word =
            |words: [&str; 2]| matches!(value, Json::Text(text) if words.iter().any(|word| same_key(text, word)));
        match (value, f64::from_json(value)) {
            (Json::Bool(value), _) => Ok(*value),
            _ if word(["true", "yes"]) => Ok(true),
            _ if word(["false", "no"]) => Ok(false),
            (_, Ok(number @ (0.0 | 1.0))) => Ok(number == 1.0),
            _ => Err((format!("{} is neither true nor false", value.describe()), "give true or false")),
        }
    }

    fn stand_in() -> Self {
        false
    }
}

impl FromJson for String {
    fn from_json(value: &Json) -> std::result::Result<Self, Mismatch> {
        match value {
            Json::Text(text) => Ok(text.to_string()),
            Json::Number(number) => Ok(number.to_string()),
            _ => Err((format!("{} is not text", value.describe()), "give a name in quotes")),
        }
    }

    fn stand_in() -> Self {
        Self::new()
    }

    /// A name may be empty.
    fn is_blank(value: &Json) -> bool {
        matches!(value, Json::Null)
    }
}

impl<T: FromJson> FromJson for Option<T> {
    fn from_json(value: &Json) -> std::result::Result<Self, Mismatch> {
        if T::is_blank(value) { Ok(None) } else { T::from_json(value).map(Some) }
    }

    fn stand_in() -> Self {
        Some(T::stand_in())
    }
}

/// A lone value counts as a list of one.
impl<T: FromJson> FromJson for Vec<T> {
    fn from_json(value: &Json) -> std::result::Result<Self, Mismatch> {
        let item = |nth: usize, item: &Json| {
            T::from_json(item).map_err(|(what, repair)| (format!("item {}: {what}", nth + 1), repair))
        };
        match value {
            Json::Numbers(numbers) => {
                numbers.iter().enumerate().map(|(nth, &number)| item(nth, &Json::Number(number))).collect()
            }
            Json::List(items) => items.iter().enumerate().map(|(nth, value)| item(nth, value)).collect(),
            _ => Ok(vec![T::from_json(value)?]),
        }
    }

    fn stand_in() -> Self {
        Vec::new()
    }
}

impl<T: FromJson + Copy> FromJson for Series<T> {
    fn from_json(value: &Json) -> std::result::Result<Self, Mismatch> {
        if value.is_list() { Vec::<T>::from_json(value).map(Self::from) } else { T::from_json(value).map(Self::from) }
    }

    fn stand_in() -> Self {
        T::stand_in().into()
    }
}

/// The findings of one file.
pub struct Notes {
    /// The errors and warnings so far.
    pub findings: RefCell<Findings>,
    is_strict: bool,
    sections: Vec<Section>,
    /// Whether the file has been told that AC keys are ignored.
    has_ac_note: Cell<bool>,
}

impl Notes {
    /// None yet. If `is_strict`, an unknown key is an error.
    pub fn new(is_strict: bool) -> Self {
        Self { findings: RefCell::default(), is_strict, sections: Vec::new(), has_ac_note: Cell::new(false) }
    }

    /// Makes it an error if an unknown key holds what looks like one of these, which would otherwise be left out.
    pub fn with_sections(self, sections: Vec<Section>) -> Self {
        Self { sections, ..self }
    }

    /// Fails if there are errors so far.
    pub fn check(&self) -> Result<()> {
        let errors = std::mem::take(&mut self.findings.borrow_mut().errors);
        if errors.is_empty() { Ok(()) } else { Err(Error::Input(Diagnostics(errors))) }
    }

    /// The errors so far, if there are any; else the warnings.
    pub fn conclude(&self) -> Result<Diagnostics> {
        self.check().map(|()| Diagnostics(self.findings.take().warnings))
    }
}

/// One object of a file, with its place there. Keys are found in any case and spacing.
pub struct Entry<'a> {
    notes: &'a Notes,
    place: Vec<&'a str>,
    members: &'a [(Box<str>, Json)],
    is_used: Vec<bool>,
    known_keys: Vec<&'static str>,
}

impl<'a> Entry<'a> {
    /// The object at this place. Any other value is an error.
    pub fn new(notes: &'a Notes, place: Vec<&'a str>, value: &'a Json) -> Self {
        let members = value.members().unwrap_or_default();
        // Some tools write an empty table as an empty list.
        let is_broken = value.members().is_none() && !matches!(value, Json::Numbers(none) if none.is_empty());
        if is_broken {
            notes.findings.borrow_mut().error(
                &place,
                format!("it is {}", value.describe()),
                "give an object: {\"key\": …}",
            );
        }
        Self { notes, place, members, is_used: members.iter().map(is_comment).collect(), known_keys: Vec::new() }
    }

    /// The last part of its place.
    pub fn name(&self) -> &'a str {
        self.place.last().copied().unwrap_or_default()
    }

    /// Refuses the file: says what is wrong with this key, and what to do about it.
    pub fn error(&self, key: &str, message: impl Into<String>, repair: impl Into<String>) {
        self.notes.findings.borrow_mut().error(&[&self.place[..], &[key]].concat(), message, repair);
    }

    /// Says what is doubtful about this key, and what was done about it.
    pub fn warn(&self, key: &str, message: impl Into<String>, repair: impl Into<String>) {
        self.notes.findings.borrow_mut().warn(&[&self.place[..], &[key]].concat(), message, repair);
    }

    /// See [`Findings::depart`].
    pub fn depart(&self, key: &str, what: impl Into<String>, instead: impl Into<String>) {
        self.notes.findings.borrow_mut().depart(&[&self.place[..], &[key]].concat(), what, instead);
    }

    /// Whether a search for a likely name is still worth its time.
    pub fn has_few_errors(&self) -> bool {
        self.notes.findings.borrow().is_short()
    }

    /// Whether the key is given.
    pub fn has(&self, key: &str) -> bool {
        self.members.iter().any(|member| same_key(&member.0, key))
    }

    /// Whether it has a key that nothing has asked for yet.
    pub fn has_unclaimed(&self) -> bool {
        self.is_used.contains(&false)
    }

    /// The key's value, unless it is absent or null.
    pub fn raw(&mut self, key: &'static str) -> Option<&'a Json> {
        self.known_keys.push(key);
        let mut found = None;
        for (at, (_, value)) in self.members.iter().enumerate().filter(|(_, member)| same_key(&member.0, key)) {
            self.is_used[at] = true;
            if found.replace(value).is_some() {
                self.error(key, "the key is given twice", "remove one");
            }
        }
        found.filter(|value| !matches!(value, Json::Null))
    }

    /// A value of this key as a type. If it is none, that is an error, and a stand-in is returned.
    pub fn convert<T: FromJson>(&self, key: &str, value: &Json) -> T {
        T::from_json(value).unwrap_or_else(|(message, repair)| {
            self.error(key, message, repair);
            T::stand_in()
        })
    }

    /// The key's value, unless it is absent or blank.
    pub fn optional<T: FromJson>(&mut self, key: &'static str) -> Option<T> {
        self.raw(key).filter(|value| !T::is_blank(value)).map(|value| self.convert(key, value))
    }

    /// The key's value. If there is none, that is an error, and a stand-in is returned.
    pub fn required<T: FromJson>(&mut self, key: &'static str) -> T {
        self.optional(key).unwrap_or_else(|| {
            self.missing(key);
            T::stand_in()
        })
    }

    /// Overwrites `field` if the key is given.
    pub fn update<T: FromJson>(&mut self, key: &'static str, field: &mut T) {
        if let Some(value) = self.optional(key) {
            *field = value;
        }
    }

    /// Like [`update`](Self::update) for a constant series, whose value also stands for each null in a list.
    pub fn update_series<T: FromJson + Copy + PartialEq>(&mut self, key: &'static str, field: &mut Series<T>) {
        let default = field[0];
        match self.raw(key).filter(|value| !T::is_blank(value)) {
            Some(list @ Json::List(_)) => {
                let values: Vec<T> =
                    self.convert::<Vec<Option<T>>>(key, list).iter().map(|value| value.unwrap_or(default)).collect();
                *field = values.into();
            }
            Some(value) => *field = self.convert(key, value),
            None => {}
        }
    }

    /// Reports that the key is missing, with any stray key that looks like it.
    pub fn missing(&self, key: &str) {
        let strays =
            self.members.iter().zip(&self.is_used).filter(|(_, is_used)| !**is_used).map(|(member, _)| &*member.0);
        let likely = nearest(key, strays.take(100)).filter(|stray| strsim::damerau_levenshtein(stray, key) <= 6);
        let repair =
            likely.map_or("add it".to_owned(), |stray| format!("add it, or rename {} if that is meant", quoted(stray)));
        self.error(key, "the key is missing", repair);
    }

    /// The object under this key, if there is one.
    pub fn child(&mut self, key: &'static str) -> Option<Entry<'a>> {
        self.raw(key).map(|value| self.nested(key, value))
    }

    /// An object inside this one, whose place ends in this key.
    pub fn nested(&self, key: &'a str, value: &'a Json) -> Entry<'a> {
        Entry::new(self.notes, [&self.place[..], &[key]].concat(), value)
    }

    /// Its place alone, for reporting on members after [`into_named`](Self::into_named).
    pub fn without_members(&self) -> Entry<'a> {
        Entry { place: self.place.clone(), members: &[], is_used: Vec::new(), known_keys: Vec::new(), ..*self }
    }

    /// The members that no key has claimed, as users' names with their values. A repeated name is an error.
    pub fn into_named(self) -> impl Iterator<Item = (&'a str, &'a Json)> {
        let mut seen = HashSet::new();
        let unclaimed = self.members.iter().enumerate();
        unclaimed.filter_map(move |(at, (name, value))| {
            if self.is_used[at] {
                return None;
            }
            if !seen.insert(name) {
                self.error(name, "this name is used twice", "rename or remove one of the entries");
                return None;
            }
            Some((&**name, value))
        })
    }

    /// Reads each named entry inside this one.
    pub fn read_each<T>(self, mut read: impl FnMut(&mut Entry<'a>) -> T) -> Vec<T> {
        let section = self.without_members();
        let read_one = |(name, value)| {
            let mut entry = section.nested(name, value);
            let component = read(&mut entry);
            entry.finish();
            component
        };
        self.into_named().map(read_one).collect()
    }

    /// Reads each entry of a section that may be absent.
    pub fn section<T>(&mut self, key: &'static str, read: impl FnMut(&mut Entry<'a>) -> T) -> Vec<T> {
        self.child(key).map_or_else(Vec::new, |section| section.read_each(read))
    }

    /// Treats the unclaimed keys that pass the test as known, and returns them.
    pub fn claim(&mut self, test: impl Fn(&str) -> bool) -> Vec<&'a str> {
        let unclaimed =
            self.members.iter().zip(&mut self.is_used).filter(|(member, is_used)| !**is_used && test(&member.0));
        let claim = |(member, is_used): (&'a (Box<str>, Json), &mut bool)| {
            *is_used = true;
            &*member.0
        };
        unclaimed.map(claim).collect()
    }

    /// Treats every key as known.
    pub fn ignore_rest(&mut self) {
        self.is_used.fill(true);
    }

    /// Keeps any later error out of this entry, which has had its own.
    pub fn silence(&mut self) {
        self.ignore_rest();
        self.notes.findings.borrow_mut().silence(&self.place);
    }

    /// Accepts a key that matters only under AC flows. The file's first one gets a note.
    pub fn skip_ac_key(&mut self, key: &'static str) {
        if self.raw(key).is_some() && !self.notes.has_ac_note.replace(true) {
            self.warn(key, "flows are DC", "this key and all others that matter only under AC flows are ignored");
        }
    }

    /// Makes later findings call this key, or section, what the file does.
    pub fn respell(&self, section: &'static str, key: &'static str, spelling: &'static str) {
        self.notes.findings.borrow_mut().respell(section, key, spelling);
    }

    /// Reports the keys that nothing asked for.
    pub fn finish(&self) {
        for ((key, value), _) in self.members.iter().zip(&self.is_used).filter(|(_, is_used)| !**is_used) {
            if let Some(section) = section_like(value, &self.notes.sections) {
                let repair = format!("put its entries under {}, at the top of the file, or remove it", quoted(section));
                self.error(key, "the key is unknown, and holds components", repair);
                continue;
            }
            let is_worth_it = self.notes.findings.borrow().warnings.len() < 1000;
            let fitting = self
                .known_keys
                .iter()
                .copied()
                .filter(|known| value.members().is_none() || ![SOURCE, LICENSE].contains(known));
            let likely = is_worth_it.then(|| nearest(key, fitting)).flatten();
            let repair = likely.map_or("remove it".to_owned(), |likely| format!("did you mean {}?", quoted(likely)));
            if self.notes.is_strict {
                self.error(key, "the key is unknown", repair);
            } else {
                self.warn(key, "the key is unknown, and is ignored", repair);
            }
        }
    }
}

/// JSON has no comments, so people write them as text under a key such as `_comment`.
fn is_comment((key, value): &(Box<str>, Json)) -> bool {
    let is_prose = |value: &Json| matches!(value, Json::Text(text) if text.trim().parse::<f64>().is_err());
    let is_marked =
        key.starts_with(['_', '#']) || key.starts_with("//") || same_key(key.trim_start_matches('$'), "comment");
    is_marked && (matches!(value, Json::Text(_)) || matches!(value, Json::List(lines) if lines.iter().all(is_prose)))
}

/// A finite number, or a flag as 0 or 1.
pub struct Finite(pub f64);

impl FromJson for Finite {
    fn from_json(value: &Json) -> std::result::Result<Self, Mismatch> {
        match f64::from_json(value).or_else(|mismatch| bool::from_json(value).map(f64::from).map_err(|_| mismatch))? {
            number if number.abs() < 1e30 => Ok(Self(number)),
            _ => Err((format!("{} is infinite, or too large", value.describe()), "give a finite number")),
        }
    }

    fn stand_in() -> Self {
        Self(f64::NAN)
    }
}

/// One finite number for each step.
pub fn read_series(entry: &Entry<'_>, key: &str, value: &Json, steps: usize) -> Vec<f64> {
    let series: Vec<f64> = entry.convert::<Vec<Finite>>(key, value).into_iter().map(|cell| cell.0).collect();
    if series.len() != steps {
        entry.error(
            key,
            format!("it has {} values, but there are {steps} steps", series.len()),
            "give one for each step",
        );
    }
    series
}

/// An object that maps the user's names to values.
pub fn by_name<'a, T: FromJson>(entry: &Entry<'a>, key: &'a str, value: &'a Json) -> Vec<(String, T)> {
    if f64::is_blank(value) {
        return Vec::new();
    }
    let members = entry.nested(key, value);
    let place = members.without_members();
    members.into_named().map(|(name, value)| (name.to_owned(), place.convert(name, value))).collect()
}
