//! The value of a described key, from a file and for one.

use serde_json::json;
use uc_data::text::{either, quoted};
use uc_formats::entry::{FromJson, by_name};
use uc_formats::json::{Json, same_key};

use crate::Series;
use crate::component::{Entry, Field, List, Node, Value};

/// Reads the last entry of a list. Returns false if a choice in it is unknown, so that its keys are too.
pub(super) fn read_last(list: &mut dyn List, entry: &mut Entry<'_>) -> bool {
    let (last, section) = (list.len() - 1, list.kind().section);
    for mut field in list.fields(last) {
        let Some(options) = field.options() else { continue };
        let given: Option<String> = entry.optional(field.key);
        match given.as_ref().map(|given| options.iter().position(|option| same_key(option, given)).ok_or(given)) {
            Some(Ok(option)) => field.choose(option),
            Some(Err(given)) => return refuse_option(entry, section, field.key, given, options),
            None if field.is_required => {
                entry.missing(field.key);
                entry.ignore_rest();
                return false;
            }
            None => {}
        }
    }
    // The required keys come last, so that only true strays are taken for misspellings of them.
    let (required, optional): (Vec<_>, Vec<_>) = list.fields(last).into_iter().partition(|field| field.is_required);
    optional.into_iter().chain(required).for_each(|field| read(field, section, entry));
    true
}

pub(super) fn refuse_option(entry: &mut Entry<'_>, section: &str, key: &str, given: &str, options: &[&str]) -> bool {
    let what = format!("{} of {}", key.to_lowercase(), section.strip_suffix('s').unwrap_or(section).to_lowercase());
    entry.error(key, format!("{} is not a {what}", quoted(given)), format!("give {}", either(options)));
    entry.ignore_rest();
    false
}

pub(super) fn read(field: Field<'_>, section: &'static str, entry: &mut Entry<'_>) {
    let (is_required, spellings) = (field.is_required, field.spellings());
    let given: Vec<(&'static str, &Json)> = match field.value {
        Value::Custom(..) | Value::Choice { .. } => return,
        _ => spellings.filter_map(|key| Some((key, entry.raw(key)?))).collect(),
    };
    let Some(&(key, first)) = given.first() else {
        if is_required {
            stand_in(field.value, field.key, entry);
        }
        return;
    };
    if key != field.key {
        entry.respell(section, field.key, key);
    }
    if let Some((other, _)) =
        given[1..].iter().find(|other| other.1 != first && !matches!(field.value, Value::Names(..)))
    {
        entry.error(other, format!("it disagrees with {}", quoted(key)), "remove one of the two");
    }
    fn set<T: FromJson>(field: &mut T, key: &'static str, is_required: bool, entry: &mut Entry<'_>) {
        if is_required { *field = entry.required(key) } else { entry.update(key, field) }
    }
    match field.value {
        Value::Series(series, _) if !is_required => entry.update_series(key, series),
        Value::Flags(flags) if !is_required => entry.update_series(key, flags),
        Value::Number(value, _) => set(value, key, is_required, entry),
        Value::Optional(value, _) => set(value, key, is_required, entry),
        Value::Series(series, _) => set(series, key, is_required, entry),
        Value::Numbers(all, _) => set(all, key, is_required, entry),
        Value::SeriesList(all, _) => set(all, key, is_required, entry),
        Value::Switch(flag) => set(flag, key, is_required, entry),
        Value::Flag(flag) => set(flag, key, is_required, entry),
        Value::Flags(flags) => set(flags, key, is_required, entry),
        Value::Statuses(statuses) => set(statuses, key, is_required, entry),
        Value::Name(name, _) => set(name, key, is_required, entry),
        Value::OptionalName(name, _) | Value::Text(name) => {
            *name = entry.optional::<String>(key).filter(|name| !name.trim().is_empty())
        }
        Value::Names(names, _) => {
            *names = given.iter().flat_map(|(key, _)| entry.optional::<Vec<String>>(key).unwrap_or_default()).collect()
        }
        Value::Weights(weights, _) => *weights = by_name(entry, key, first),
        Value::SeriesByName(all, ..) => *all = by_name(entry, key, first),
        Value::Custom(..) | Value::Choice { .. } => {}
    }
}

/// For a key that is missing: a value that sets off no further error.
fn stand_in(value: Value<'_>, key: &str, entry: &Entry<'_>) {
    entry.missing(key);
    match value {
        Value::Number(value, _) => *value = f64::stand_in(),
        Value::Series(series, _) => *series = Series::stand_in(),
        _ => {}
    }
}

/// `None` if the key is to be left out, as a limit that is absent is. A key with a shape of its own has no node here.
pub(super) fn node<'a>(field: &Field<'_>, steps: usize) -> Option<Node<'a>> {
    // JSON has no infinity. Where absence would mean something else, it is spelt out.
    let spelt_out =
        |value: f64| Node::finite(value).unwrap_or(Node::of(if value > 0.0 { "Infinity" } else { "-Infinity" }));
    match &field.value {
        Value::Number(value, _) if field.is_required => Some(spelt_out(**value)),
        Value::Number(value, _) => Node::finite(**value),
        Value::Optional(value, _) => value.map(spelt_out),
        Value::Series(series, _) if !field.is_required => Node::series(series),
        Value::Series(series, _) if series.is_constant() => Some(spelt_out(series[0])),
        Value::Series(series, _) => Some(Node::List(series.stored().iter().copied().map(spelt_out).collect())),
        Value::Numbers(all, _) => (!all.is_empty()).then(|| Node::Owned(all.to_vec())),
        Value::SeriesList(all, _) => {
            (!all.is_empty()).then(|| Node::List(all.iter().filter_map(Node::series).collect()))
        }
        Value::SeriesByName(all, ..) => {
            let plain = |value: f64| if value.is_finite() { json!(value) } else { json!("Infinity") };
            let series = |series: &Series| {
                if series.is_constant() {
                    plain(series[0])
                } else {
                    series.stored().iter().copied().map(plain).collect()
                }
            };
            (!all.is_empty())
                .then(|| Node::Value(all.iter().map(|(name, values)| (name.clone(), series(values))).collect()))
        }
        Value::Switch(flag) => Some(Node::of(**flag)),
        Value::Flag(flag) => flag.map(Node::of),
        Value::Flags(flags) => Some(if flags.is_constant() { Node::of(flags[0]) } else { Node::of(flags.stored()) }),
        Value::Statuses(statuses) => {
            (**statuses != None.into()).then(|| Node::of((0..steps).map(|t| statuses[t]).collect::<Vec<_>>()))
        }
        Value::Name(name, _) => Some(Node::of(name.as_str())),
        Value::OptionalName(name, _) | Value::Text(name) => name.as_deref().map(Node::of),
        Value::Names(names, _) => {
            (!names.is_empty()).then(|| Node::List(names.iter().map(|name| Node::of(&**name)).collect()))
        }
        Value::Weights(weights, _) => {
            Some(Node::Value(weights.iter().map(|(name, weight)| (name.clone(), *weight)).collect()))
        }
        Value::Choice { options, chosen, .. } => Some(Node::of(options[*chosen])),
        Value::Custom(..) => None,
    }
}

/// Its value, if that is one plain value. Of a blank entry, this is the default.
pub(crate) fn constant(field: &Field<'_>) -> Option<serde_json::Value> {
    let number = |value: f64| match value {
        _ if value.fract() == 0.0 && value.abs() < 1e15 => Some(json!(value as i64)),
        _ => value.is_finite().then(|| json!(value)),
    };
    match &field.value {
        Value::Number(value, _) => number(**value),
        Value::Series(series, _) if series.is_constant() => number(series[0]),
        Value::Switch(flag) => Some(json!(**flag)),
        Value::Flags(flags) if flags.is_constant() => Some(json!(flags[0])),
        Value::Choice { options, chosen, .. } => Some(json!(options[*chosen])),
        _ => None,
    }
}
