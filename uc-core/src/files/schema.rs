//! The JSON schema of instance files, from the descriptions of the kinds.

use serde_json::{Map, Value as Json, json};

use super::fields::constant;
use super::sections::{SectionKinds, by_section};
use crate::Scenario;
use crate::component::{ComponentKind, Domain, Field, Shape, Value};
use uc_data::keys::*;

/// The keys of `Parameters` that the reader treats by hand, and then the others.
pub(super) fn parameters(blank: &mut Scenario) -> Vec<Field<'_>> {
    let horizon = Shape::new("number", "none", r#"{"type": ["number", "null"], "exclusiveMinimum": 0}"#);
    let either = r#"{"anyOf": [{"required": ["Time horizon (h)"]}, {"required": ["Time horizon (min)"]}]}"#;
    let version = Shape::new("text", "0.2", r#"{"enum": ["0.4", "0.5"]}"#);
    let step = Shape::new("whole number", "60", r#"{"type": ["integer", "null"], "minimum": 1}"#);
    let name = Shape::new("text", "the file's stem", r#"{"type": ["string", "null"]}"#);
    let horizon_keys = [
        Field::custom(
            VERSION,
            version,
            "The format, which decides the keys of a solution. Every key is read under any.",
        ),
        Field::custom(
            HORIZON_HOURS,
            Shape { entry_schema: either, ..horizon },
            "Give this, or the horizon in minutes.",
        ),
        Field::custom(HORIZON_MINUTES, horizon, "Give this, or the horizon in hours."),
        Field::custom(TIME_STEP, step, "The length of a step."),
        Field::custom(
            START_TIME,
            Shape { default: "none", ..name },
            "When the first step starts: `2024-11-03T00:00`, or `2024-11-03T00:00-05:00[America/Chicago]` in a time zone.",
        ),
        Field::custom(SCENARIO_NAME, name, "Unique among the scenarios of a problem."),
    ];
    horizon_keys.into_iter().chain(blank.parameters()).collect()
}

/// Visits each form that the entries of a section take: its `Type`, if that tells it from others, and its fields.
pub(super) fn visit_forms(
    section: &SectionKinds,
    mut visit: impl FnMut(ComponentKind, Option<&'static str>, Vec<&Field<'_>>),
) {
    for (host, extensions) in &section.hosts {
        let mut blanks: Vec<_> = extensions.iter().map(|kind| kind.behaviour().new_list()).collect();
        blanks.iter_mut().for_each(|list| list.push_blank(""));
        let added: Vec<Field<'_>> = blanks.iter_mut().flat_map(|list| list.fields(0)).collect();
        host.visit_variants(|option, host_fields| {
            visit(*host, host.type_name.or(option), host_fields.iter().chain(&added).collect())
        });
    }
}

pub(super) fn schema(kinds: &[ComponentKind]) -> Json {
    let text = json!({"type": ["string", "null"]});
    let mut properties = json!({"$schema": text, SOURCE: text, LICENSE: text});
    properties[PARAMETERS] = entry_schema(parameters(&mut Scenario::new(1)).iter().collect(), &[]);
    let mut definitions = Map::new();
    for section in by_section(kinds) {
        let mut forms = Vec::new();
        visit_forms(&section, |host, _, fields| {
            let mut form = entry_schema(fields.clone(), host.ac_keys);
            if let Some(name) = host.type_name {
                form["properties"][TYPE] = json!({"enum": words(&[name], forms.is_empty())});
                if let Some(required) = form["required"].as_array_mut().filter(|_| !forms.is_empty()) {
                    required.push(TYPE.into());
                }
            }
            forms.push(form);
        });
        let entry = if forms.len() == 1 { forms.remove(0) } else { json!({"anyOf": forms}) };
        let label = section.name.to_lowercase().replace(|letter: char| !letter.is_ascii_alphanumeric(), "-");
        for name in [section.name].into_iter().chain(section.name_05) {
            properties[name] =
                json!({"type": ["object", "null"], "additionalProperties": {"$ref": format!("#/$defs/{label}")}});
        }
        definitions.insert(label, entry);
    }
    (properties[BUSES]["type"], properties[BUSES]["minProperties"]) = ("object".into(), 1.into());
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Unit commitment instance, formats 0.4 and 0.5",
        "description": "The clean form that `uc convert` writes. A series is one value, or a list with one for each step; null means the default.",
        "type": "object",
        "additionalProperties": false,
        "required": [PARAMETERS, BUSES],
        "properties": properties,
        "$defs": definitions,
    })
}

fn entry_schema(fields: Vec<&Field<'_>>, ac_keys: &[&str]) -> Json {
    let mut entry = json!({"type": "object", "additionalProperties": false, "required": [], "properties": {}});
    ac_keys.iter().for_each(|key| entry["properties"][key] = json!({"description": "Only for AC flows, and ignored."}));
    for field in &fields {
        let mut schema = json!({"description": field.meaning});
        merge(&mut schema, value_schema(&field.value, !field.is_required));
        if let Some(default) = constant(field).filter(|_| !field.is_required) {
            schema["default"] = default;
        }
        if let Value::Custom(shape, ..) = field.value {
            merge(&mut entry, serde_json::from_str(shape.entry_schema).unwrap_or_default());
        }
        field.spellings().for_each(|key| entry["properties"][key] = schema.clone());
    }
    entry["required"] = fields.iter().filter(|field| field.is_required).map(|field| field.key).collect();
    entry
}

fn merge(object: &mut Json, more: Json) {
    more.as_object().into_iter().flatten().for_each(|(key, value)| object[key] = value.clone());
}

/// Each word as it is, in small letters, and with a capital.
fn words(options: &[&str], may_be_null: bool) -> Vec<Json> {
    let capitalised =
        |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect();
    let all: indexmap::IndexSet<String> =
        options.iter().flat_map(|word| [word.to_string(), word.to_lowercase(), capitalised(word)]).collect();
    all.into_iter().map(Json::from).chain(may_be_null.then_some(Json::Null)).collect()
}

fn value_schema(value: &Value<'_>, may_be_null: bool) -> Json {
    let types = |types: &[&str]| types.iter().copied().chain(may_be_null.then_some("null")).collect::<Json>();
    let number = |domain: Domain, others: &[&str]| {
        let mut schema = match domain {
            Domain::Finite | Domain::UpperBound | Domain::LowerBound => json!({}),
            Domain::NotNegative => json!({"minimum": 0}),
            Domain::Limit => json!({"minimum": 0, "pattern": "^Infinity$"}),
            Domain::Positive => json!({"exclusiveMinimum": 0}),
            Domain::Share => json!({"minimum": 0, "maximum": 1}),
            Domain::PositiveShare => json!({"exclusiveMinimum": 0, "maximum": 1}),
        };
        schema["type"] =
            types(&[if domain == Domain::Limit { &["number", "string"][..] } else { &["number"] }, others].concat());
        schema
    };
    let series = |domain: Domain| {
        let mut schema = number(domain, &["array"]);
        schema["items"] = number(domain, &[]);
        schema
    };
    match value {
        Value::Number(_, domain) | Value::Optional(_, domain) => number(*domain, &[]),
        Value::Series(_, domain) => series(*domain),
        Value::Numbers(_, domain) => json!({"type": types(&["array"]), "items": number(*domain, &[])}),
        Value::SeriesList(_, domain) => json!({"type": types(&["array"]), "items": series(*domain)}),
        Value::SeriesByName(.., domain) => json!({"type": types(&["object"]), "additionalProperties": series(*domain)}),
        Value::Flag(_) | Value::Switch(_) => json!({"type": types(&["boolean"])}),
        Value::Flags(_) | Value::Statuses(_) => {
            json!({"type": types(&["boolean", "array"]), "items": {"type": types(&["boolean"])}})
        }
        Value::Name(..) | Value::OptionalName(..) | Value::Text(_) => json!({"type": types(&["string"])}),
        Value::Names(..) => json!({"type": types(&["array"]), "items": {"type": "string"}}),
        Value::Weights(..) => json!({"type": types(&["object"]), "additionalProperties": {"type": "number"}}),
        Value::Choice { options, .. } => json!({"enum": words(options, may_be_null)}),
        Value::Custom(shape, ..) => serde_json::from_str(shape.schema).unwrap_or_default(),
    }
}
