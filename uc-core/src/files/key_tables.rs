//! The manual's tables of keys, from the descriptions of the kinds.

use super::fields::constant;
use super::schema::{parameters, visit_forms};
use super::sections::by_section;
use crate::Scenario;
use crate::component::{ComponentKind, Domain, Field, Value};
use uc_data::keys::{PARAMETERS, TYPE};

/// In Markdown, with a heading for each section.
pub(super) fn key_tables(kinds: &[ComponentKind]) -> String {
    let mut text = format!("## `{PARAMETERS}`\n\n{}", key_table(parameters(&mut Scenario::new(1)).iter().collect()));
    for section in by_section(kinds) {
        let newer = section.name_05.map(|name| format!(", or `{name}`")).unwrap_or_default();
        text += &format!("\n## `{}`{newer}\n", section.name);
        visit_forms(&section, |host, type_name, fields| {
            text += &type_name.map(|name| format!("\n### With `{TYPE}` = `{name}`\n")).unwrap_or_default();
            let is_ignored =
                |key: &&&str| !fields.iter().any(|field| field.spellings().any(|spelling| spelling == **key));
            let ignored: Vec<String> = host.ac_keys.iter().filter(is_ignored).map(|key| format!("`{key}`")).collect();
            text += &format!("\n{}", key_table(fields));
            if !ignored.is_empty() {
                text += &format!("\nOnly for AC flows, and ignored: {}.\n", ignored.join(", "));
            }
        });
        for (host, extensions) in &section.hosts {
            let tables = [host].into_iter().chain(extensions).flat_map(|kind| kind.tables);
            let nested =
                crate::Schedule::nested_outputs().filter(|(kind, _)| kind == host).map(|(_, nested)| &nested.output);
            let row = |output: &crate::component::Output| {
                let [key, key_05] = [output.key, output.key_05.unwrap_or(output.key)];
                format!(
                    "| `{key}` | `{key_05}` | `{}` |{}\n",
                    output.column,
                    if output.is_priced() { " yes |" } else { " |" }
                )
            };
            let rows: String = tables.chain(nested).map(row).collect();
            if !rows.is_empty() {
                text += &format!(
                    "\n| Result of each {} | In format 0.5 | CSV column | Needs prices |\n|---|---|---|---|\n{rows}",
                    host.noun
                );
            }
        }
    }
    text
}

fn key_table(fields: Vec<&Field<'_>>) -> String {
    let row = |field: &Field<'_>| {
        let range = |domain: &Domain| match domain {
            Domain::Finite | Domain::UpperBound | Domain::LowerBound => "",
            Domain::NotNegative | Domain::Limit => " ≥ 0",
            Domain::Positive => " > 0",
            Domain::Share => " in [0, 1]",
            Domain::PositiveShare => " in (0, 1]",
        };
        let kind = match &field.value {
            Value::Number(_, domain) | Value::Optional(_, domain) => format!("number{}", range(domain)),
            Value::Series(_, domain) => format!("series{}", range(domain)),
            Value::Numbers(_, domain) => format!("list of numbers{}", range(domain)),
            Value::SeriesList(_, domain) => format!("list of series{}", range(domain)),
            Value::SeriesByName(.., domain) => format!("names with series{}", range(domain)),
            Value::Text(_) => "text".to_owned(),
            Value::Flag(_) | Value::Switch(_) => "flag".to_owned(),
            Value::Flags(_) | Value::Statuses(_) => "series of flags".to_owned(),
            Value::Name(..) | Value::OptionalName(..) => "name".to_owned(),
            Value::Names(..) => "list of names".to_owned(),
            Value::Weights(..) => "names with numbers".to_owned(),
            Value::Choice { options, .. } => {
                options.iter().map(|option| format!("`{option}`")).collect::<Vec<_>>().join(", ")
            }
            Value::Custom(shape, ..) => shape.words.to_owned(),
        };
        let default = match &field.value {
            _ if field.is_required => "required".to_owned(),
            Value::Custom(shape, ..) => shape.default.to_owned(),
            _ => constant(field).map_or("none".to_owned(), |value| value.to_string()),
        };
        let keys: Vec<String> = field.spellings().map(|key| format!("`{key}`")).collect();
        format!("| {} | {kind} | {} | {default} | {} |\n", keys.join(" or "), unit(field.key), field.meaning)
    };
    format!(
        "| Key | Type | Unit | Default | Meaning |\n|---|---|---|---|---|\n{}",
        fields.into_iter().map(row).collect::<String>()
    )
}

/// A key ends in its unit, if it has one. UnitCommitment.jl's "S" is a misnomer.
fn unit(key: &str) -> &str {
    match key.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
        Some((_, "S")) => "MW/rad",
        Some((_, unit)) => unit,
        None => "",
    }
}
