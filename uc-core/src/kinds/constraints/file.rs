//! The keys that have shapes of their own.

use serde_json::json;
use uc_data::keys::MOST_STEPS;
use uc_data::text::{either, number, quoted};
use uc_formats::entry::by_name;
use uc_formats::json::{Json, same_key};

use super::data::{MAXIMUM, MINIMUM, PERIOD, TERMS};
use super::terms::{QUANTITIES, word_for};
use super::{Constraint, Period};
use crate::component::{Entry, Node, Shape};
use crate::{CalendarUnit, Quantity, Series, Term};

/// The periods that have a name.
pub(crate) const PERIODS: [(&str, Period); 6] = [
    ("step", Period::Step),
    ("day", Period::Calendar(CalendarUnit::Day)),
    ("week", Period::Calendar(CalendarUnit::Week)),
    ("month", Period::Calendar(CalendarUnit::Month)),
    ("year", Period::Calendar(CalendarUnit::Year)),
    ("horizon", Period::Horizon),
];
const QUANTITY: &str = "Quantity";
const OF: &str = "Of";
const CATEGORY: &str = "Category";
const FACTOR: &str = "Factor";
const LAG: &str = "Lag (steps)";
const BEFORE: &str = "Before";

pub(super) const TERM_LIST: Shape = Shape::new(
    "list of terms",
    "",
    r#"{"type": "array", "items": {"type": "object", "required": ["Quantity"],
    "additionalProperties": false, "properties": {
        "Quantity": {"enum": ["Output", "Energy", "Is on", "Starts", "Fuel", "Emissions", "Flow", "Level",
            "Stops", "Charge", "Discharge", "Variable"]},
        "Lag (steps)": {"type": ["integer", "null"], "minimum": 0},
        "Before": {"type": ["number", "array", "null"], "items": {"type": "number"}},
        "Of": {"type": ["array", "object", "null"], "items": {"type": "string"}, "additionalProperties": {"type": "number"}},
        "Category": {"type": ["string", "null"]},
        "Factor": {"type": ["number", "array", "null"], "items": {"type": ["number", "null"]}}}}}"#,
);
pub(super) const HOURS: Shape = Shape::new(
    "number > 0, `day`, `week`, `month`, `year` or `horizon`",
    "one step",
    r#"{"anyOf": [{"type": ["number", "null"], "exclusiveMinimum": 0}, {"enum": ["step", "day", "week", "month", "year", "horizon"]}]}"#,
);
pub(super) const LIMITS: Shape = Shape::new(
    "number, or one for each row",
    "none",
    r#"{"type": ["number", "array", "null"], "items": {"type": ["number", "string", "null"]}}"#,
);

pub(super) fn read(constraint: &mut Constraint, entry: &mut Entry<'_>) {
    match entry.raw(TERMS) {
        Some(Json::List(terms)) => {
            constraint.terms = terms.iter().map(|term| read_term(entry.nested(TERMS, term))).collect()
        }
        Some(other) if other.list_length() == Some(0) => {}
        Some(other) => entry.error(
            TERMS,
            format!("it is {}", other.describe()),
            "give a list of objects, each with a \"Quantity\"",
        ),
        None => entry.missing(TERMS),
    }
    constraint.period = match entry.raw(PERIOD) {
        None => Period::Step,
        Some(Json::Text(word)) if let Some(named) = PERIODS.iter().find(|named| same_key(word, named.0)) => named.1,
        Some(Json::Text(word)) if word.trim().parse::<f64>().is_err() => {
            let repair = format!("give hours, {}", either(&PERIODS.map(|named| named.0)));
            entry.error(PERIOD, format!("{} is not a number", quoted(word)), repair);
            Period::Step
        }
        Some(hours) => Period::Hours(entry.convert(PERIOD, hours)),
    };
    for (key, limits, none) in
        [(MINIMUM, &mut constraint.minimum, f64::NEG_INFINITY), (MAXIMUM, &mut constraint.maximum, f64::INFINITY)]
    {
        let mut series = Series::from(none);
        entry.update_series(key, &mut series);
        *limits = if entry.has(key) { series.stored().to_vec() } else { Vec::new() };
    }
}

fn read_term(mut entry: Entry<'_>) -> Term {
    let word: String = entry.required(QUANTITY);
    let quantity = QUANTITIES.iter().find(|known| same_key(known.0, &word)).map(|known| known.1);
    if quantity.is_none() && entry.has(QUANTITY) {
        let known = QUANTITIES.map(|known| quoted(known.0)).join(", ");
        entry.error(QUANTITY, format!("it is {}", quoted(&word)), format!("give one of {known}"));
    }
    let mut term = Term::all(quantity.unwrap_or(Quantity::Output));
    term.members = entry.raw(OF).map(|members| match members {
        Json::Object(_) => by_name(&entry, OF, members),
        _ => entry.convert::<Vec<String>>(OF, members).into_iter().map(|name| (name, 1.0)).collect(),
    });
    term.category = entry.optional(CATEGORY);
    entry.update_series(FACTOR, &mut term.factor);
    match entry.optional::<f64>(LAG).unwrap_or(0.0) {
        lag if (0.0..=MOST_STEPS as f64).contains(&lag) && lag.fract() == 0.0 => term.lag = lag as usize,
        lag => entry.error(LAG, format!("it is {}", number(lag)), "give a whole number, from 0"),
    }
    entry.update(BEFORE, &mut term.before);
    entry.finish();
    term
}

pub(super) fn write<'a>(constraint: &'a Constraint, key: &str) -> Option<Node<'a>> {
    let limit = |limit: &f64| json!(limit.is_finite().then_some(limit));
    let limits = |all: &[f64]| match all {
        [] => None,
        [one] if one.is_finite() => Some(Node::of(*one)),
        _ => Some(Node::Value(all.iter().map(limit).collect())),
    };
    match (key, constraint.period) {
        (TERMS, _) => Some(Node::List(constraint.terms.iter().map(term_node).collect())),
        (PERIOD, Period::Hours(hours)) => Some(Node::of(hours)),
        (PERIOD, period) => PERIODS[1..].iter().find(|named| named.1 == period).map(|named| Node::of(named.0)),
        (MINIMUM, _) => limits(&constraint.minimum),
        (MAXIMUM, _) => limits(&constraint.maximum),
        _ => None,
    }
}

fn term_node(term: &Term) -> Node<'_> {
    let members = term.members.as_ref().map(|all| match all.iter().all(|member| member.1 == 1.0) {
        true => Node::Value(all.iter().map(|member| json!(member.0)).collect()),
        false => Node::Object(all.iter().map(|(name, weight)| (&**name, Node::of(*weight))).collect()),
    });
    Node::object([
        (QUANTITY, Some(Node::of(word_for(term.quantity)))),
        (OF, members),
        (CATEGORY, term.category.as_deref().map(Node::of)),
        (FACTOR, Node::series(&term.factor).filter(|_| term.factor != 1.0.into())),
        (LAG, (term.lag > 0).then(|| Node::of(term.lag))),
        (BEFORE, (!term.before.is_empty()).then(|| Node::Numbers(&term.before))),
    ])
}
