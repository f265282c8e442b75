//! JSON as people save it. The tree keeps repeated keys, so that they can be reported.

use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::text::{number, quoted};
use crate::{Diagnostic, Result};

/// Instances need five levels, and Egret's results eight.
const MOST_DEPTH: usize = 32;

#[derive(Debug, PartialEq)]
pub(crate) enum Json {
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

    pub fn is_list(&self) -> bool {
        self.list_length().is_some()
    }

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
pub(crate) fn same_key(first: &str, second: &str) -> bool {
    fn letters(key: &str) -> impl Iterator<Item = char> {
        key.chars().filter(|letter| !letter.is_whitespace()).map(|letter| letter.to_ascii_lowercase())
    }
    first == second || letters(first).eq(letters(second))
}

pub(super) fn parse(text: Vec<u8>) -> Result<Json> {
    let text = to_standard_json(text);
    if text.iter().all(u8::is_ascii_whitespace) {
        return Err(Diagnostic::new(&[], "the file is empty", "give a JSON object").into());
    }
    if text.trim_ascii_start().starts_with(b"```") {
        return Err(
            Diagnostic::new(&[], "the JSON is inside a Markdown code fence", "remove the lines of backticks").into()
        );
    }
    let mut path = Vec::new();
    let mut deserializer = serde_json::Deserializer::from_slice(&text);
    let parsed = Builder { path: &mut path, depth: 0 }.deserialize(&mut deserializer);
    let parsed = parsed.and_then(|document| deserializer.end().map(|()| document));
    parsed.map_err(|error| {
        let place: Vec<&str> = path.iter().map(|key| &**key).take(4).collect();
        let (line, column) = (error.line(), error.column());
        match error.classify() {
            serde_json::error::Category::Eof => Diagnostic::new(
                &place,
                format!("the file is cut short at line {line}, column {column}"),
                "fetch or save it again",
            ),
            serde_json::error::Category::Data => {
                Diagnostic::new(&place, error.to_string(), "this is no instance or solution")
            }
            _ => Diagnostic::new(
                &place,
                format!("this is not JSON: {error}"),
                "look for a missing comma, quote or bracket",
            ),
        }
        .into()
    })
}

/// Blanks comments, trailing commas and closing braces after the end, and quotes Python's `Infinity` and `NaN`.
/// Line numbers stay as they are.
fn to_standard_json(mut text: Vec<u8>) -> Vec<u8> {
    let mut bare_words = Vec::new();
    let (mut at, mut depth, mut open_comma) = (0, 0_usize, None);
    let mut previous = b' ';
    while let Some(&byte) = text.get(at) {
        let rest = &text[at..];
        let comment = match rest {
            [b'/', b'/', ..] | [b'#', ..] => {
                rest.iter().position(|&byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len())
            }
            [b'/', b'*', inside @ ..] => {
                inside.windows(2).position(|pair| pair == b"*/").map_or(rest.len(), |end| end + 4)
            }
            // Ctrl-Z ends some files from Windows.
            [b' ' | b'\t' | b'\n' | b'\r' | 0x1a, ..] => 1,
            _ => 0,
        };
        if comment > 0 {
            text[at..at + comment].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
            at += comment;
            continue;
        }
        let mut length = 1;
        match byte {
            b'"' => {
                while rest.get(length).is_some_and(|&byte| byte != b'"') {
                    length += if rest[length] == b'\\' { 2 } else { 1 };
                }
                length += 1;
            }
            b'{' | b'[' => depth += 1,
            b'}' if depth == 0 && previous == b'}' => text[at] = b' ',
            b'}' | b']' => {
                depth = depth.saturating_sub(1);
                open_comma.into_iter().for_each(|comma: usize| text[comma] = b' ');
            }
            b'-' | b'I' | b'N' => {
                if let Some(word) = ["Infinity", "-Infinity", "NaN", "Inf", "-Inf"]
                    .iter()
                    .find(|word| rest.starts_with(word.as_bytes()))
                {
                    length = word.len();
                    bare_words.push(at..at + length);
                }
            }
            _ => {}
        }
        open_comma = (byte == b',' && !matches!(previous, b'[' | b'{' | b',')).then_some(at);
        previous = byte;
        at += length;
    }
    if bare_words.is_empty() {
        return text;
    }
    let mut quoted = Vec::with_capacity(text.len() + 2 * bare_words.len());
    let mut copied = 0;
    for word in bare_words {
        [&text[copied..word.start], b"\"", &text[word.clone()], b"\""].iter().for_each(|part| quoted.extend(*part));
        copied = word.end;
    }
    quoted.extend(&text[copied..]);
    quoted
}

/// After an error, `path` holds the keys that lead to it.
struct Builder<'a> {
    path: &'a mut Vec<Box<str>>,
    depth: usize,
}

impl Builder<'_> {
    fn child<E: de::Error>(&mut self) -> std::result::Result<Builder<'_>, E> {
        if self.depth == MOST_DEPTH {
            return Err(E::custom(format!("the nesting is past the limit of {MOST_DEPTH} levels")));
        }
        Ok(Builder { path: self.path, depth: self.depth + 1 })
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Json;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> std::result::Result<Json, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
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

    fn visit_f64<E>(self, value: f64) -> std::result::Result<Json, E> {
        Ok(Json::Number(value))
    }

    fn visit_str<E>(self, value: &str) -> std::result::Result<Json, E> {
        Ok(Json::Text(value.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> std::result::Result<Json, A::Error> {
        let (mut numbers, mut mixed) = (Vec::new(), Vec::new());
        while let Some(item) = items.next_element_seed(self.child()?)? {
            match item {
                Json::Number(value) if mixed.is_empty() => numbers.push(value),
                other => mixed.extend(numbers.drain(..).map(Json::Number).chain([other])),
            }
        }
        Ok(if mixed.is_empty() { Json::Numbers(numbers.into()) } else { Json::List(mixed.into()) })
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Json, A::Error> {
        let mut members = Vec::new();
        while let Some(key) = map.next_key()? {
            self.path.push(key);
            let value = map.next_value_seed(self.child()?)?;
            members.extend(self.path.pop().map(|key| (key, value)));
        }
        Ok(Json::Object(members.into()))
    }
}
