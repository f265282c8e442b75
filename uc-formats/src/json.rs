//! JSON as people save it. The tree keeps repeated keys, so that they can be reported.

use std::fmt;

use serde::de;
use serde::de::{Deserialize, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use uc_data::Diagnostic;
use uc_data::text::{number, quoted};

use crate::Result;

/// Instances need five levels, and Egret's results eight.
const MOST_DEPTH: usize = 32;

/// A value, as it stands in a file.
#[allow(missing_docs, reason = "the variants are JSON's own types")]
#[derive(Debug, PartialEq)]
pub enum Json {
    Null,
    Bool(bool),
    Number(f64),
    Text(Box<str>),
    /// A list of nothing but numbers, which is most of a large file.
    Numbers(Box<[f64]>),
    List(Box<[Json]>),
    Object(Box<[(Box<str>, Json)]>),
}

impl Json {
    /// Its keys and values, if it is an object.
    pub fn members(&self) -> Option<&[(Box<str>, Json)]> {
        match self {
            Self::Object(members) => Some(members),
            _ => None,
        }
    }

    /// The first member with exactly this key.
    pub fn get(&self, key: &str) -> Option<&Json> {
        self.members()?.iter().find(|member| &*member.0 == key).map(|member| &member.1)
    }

    /// Whether it is an object with this key, in any case and spacing.
    pub fn has(&self, key: &str) -> bool {
        self.members().is_some_and(|members| members.iter().any(|member| same_key(&member.0, key)))
    }

    /// Whether it is a list of any kind.
    pub fn is_list(&self) -> bool {
        self.list_length().is_some()
    }

    /// Its length, if it is a list.
    pub fn list_length(&self) -> Option<usize> {
        match self {
            Self::Numbers(numbers) => Some(numbers.len()),
            Self::List(items) => Some(items.len()),
            _ => None,
        }
    }

    /// What a message calls this value.
    pub fn describe(&self) -> String {
        match self {
            Self::Null => "null".to_owned(),
            Self::Bool(value) => value.to_string(),
            Self::Number(value) => number(*value),
            Self::Text(text) => quoted(text),
            Self::Numbers(_) | Self::List(_) => "a list".to_owned(),
            Self::Object(_) => "an object".to_owned(),
        }
    }
}

/// Whether two keys differ only in case and white space.
pub fn same_key(first: &str, second: &str) -> bool {
    fn letters(key: &str) -> impl Iterator<Item = char> {
        key.chars().filter(|letter| !letter.is_whitespace()).map(|letter| letter.to_ascii_lowercase())
    }
    first == second || letters(first).eq(letters(second))
}

/// Reads JSON5, which is JSON with comments, trailing commas and `Infinity`.
pub fn parse(text: &str) -> Result<Json> {
    let refuse = |message: &str, repair: &str| Err(Diagnostic::new(&[], message, repair).into());
    // Some of UnitCommitment.jl's own files end in one brace too many, which its parser overlooks.
    let without_last_brace = || json5::from_str(text.trim_end().strip_suffix('}')?).ok();
    match json5::from_str(text).or_else(|error| without_last_brace().ok_or(error)) {
        Ok(document) => Ok(document),
        Err(_) if text.trim().is_empty() => refuse("the file is empty", "give a JSON object"),
        Err(_) if text.trim_start().starts_with("```") => {
            refuse("the JSON is inside a Markdown code fence", "remove the lines of backticks")
        }
        Err(error) if error.to_string().starts_with("EOF") => {
            refuse(&format!("the file is cut short at line {}", text.lines().count()), "fetch or save it again")
        }
        Err(error) => {
            refuse(&format!("this is not JSON: {error}"), "look for a missing or stray comma, quote or bracket")
        }
    }
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        Nesting(0).deserialize(deserializer)
    }
}

/// Reads a value that lies so many levels deep. A limit on that keeps a bad file from overflowing the stack.
#[derive(Clone, Copy)]
struct Nesting(usize);

impl<'de> DeserializeSeed<'de> for Nesting {
    type Value = Json;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> std::result::Result<Json, D::Error> {
        if self.0 > MOST_DEPTH {
            return Err(de::Error::custom(format!("the nesting is past the limit of {MOST_DEPTH} levels")));
        }
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Nesting {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> std::result::Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, value: bool) -> std::result::Result<Json, E> {
        Ok(Json::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> std::result::Result<Json, E> {
        Ok(Json::Number(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> std::result::Result<Json, E> {
        Ok(Json::Number(value as f64))
    }

    fn visit_i128<E>(self, value: i128) -> std::result::Result<Json, E> {
        Ok(Json::Number(value as f64))
    }

    fn visit_u128<E>(self, value: u128) -> std::result::Result<Json, E> {
        Ok(Json::Number(value as f64))
    }

    /// NaN stays text, so that equal values compare as equal.
    fn visit_f64<E>(self, value: f64) -> std::result::Result<Json, E> {
        Ok(if value.is_nan() { Json::Text("NaN".into()) } else { Json::Number(value) })
    }

    fn visit_str<E>(self, value: &str) -> std::result::Result<Json, E> {
        Ok(Json::Text(value.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Json, A::Error> {
        let (mut numbers, mut mixed) = (Vec::new(), Vec::new());
        while let Some(item) = items.next_element_seed(Self(self.0 + 1))? {
            match item {
                Json::Number(value) if mixed.is_empty() => numbers.push(value),
                other => mixed.extend(numbers.drain(..).map(Json::Number).chain([other])),
            }
        }
        Ok(if mixed.is_empty() { Json::Numbers(numbers.into()) } else { Json::List(mixed.into()) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Json, A::Error> {
        let mut members = Vec::new();
        while let Some(key) = map.next_key()? {
            members.push((key, map.next_value_seed(Self(self.0 + 1))?));
        }
        Ok(Json::Object(members.into()))
    }
}
