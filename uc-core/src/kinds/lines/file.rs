//! A line's susceptance in MW per radian, which format 0.5 gives by an impedance on the base S:
//!
//! ```text
//! susceptance = S × x / (r² + x²)
//! ```

use uc_data::keys::LINES;
use uc_data::text::{number, quoted};

use crate::Line;
use crate::component::{Domain, Entry, Field, FileContext, Node, Shape};

const REACTANCE: &str = "Reactance (p.u.)";
const RESISTANCE: &str = "Resistance (p.u.)";
const SUSCEPTANCE_PU: &str = "Susceptance (p.u.)";
const INVESTMENT_COST: &str = "Investment cost ($)";
const CIRCUITS: [&str; 2] = ["Maximum parallel circuits", "Max number of parallel circuits"];
/// Two ways to give one susceptance may differ by this share, as rounded figures do.
const AGREEMENT: f64 = 1e-3;

pub(super) fn custom_fields<'a>() -> [Field<'a>; 6] {
    let number = Shape::new("number", "none", r#"{"type": ["number", "null"]}"#);
    let one_of = r#"{"anyOf": [{"required": ["Susceptance (S)"]}, {"required": ["Reactance (p.u.)"]}, {"required": ["Susceptance (p.u.)"]}]}"#;
    let no_cost = Shape::new("number", "0", r#"{"type": ["number", "null"], "maximum": 0}"#);
    [
        Field::custom(
            SUSCEPTANCE,
            Shape { entry_schema: one_of, ..number },
            "In MW per radian; it may be negative. Give this, or one of the next two.",
        ),
        Field::custom(REACTANCE, number, "x. The susceptance is then `Base MVA` × x / (r² + x²)."),
        Field::custom(SUSCEPTANCE_PU, number, "The susceptance, divided by `Base MVA`."),
        Field::custom(RESISTANCE, Shape { default: "0", ..number }, "r. There are no losses."),
        Field::custom(INVESTMENT_COST, no_cost, "A cost above 0 would make it a candidate, which is refused."),
        Field::custom(CIRCUITS[0], number, "Only for a candidate, and so not used.").alias(CIRCUITS[1]),
    ]
}

fn from_impedance(base: f64, resistance: f64, reactance: f64) -> f64 {
    if resistance == 0.0 {
        base / reactance
    } else {
        base * reactance / (resistance * resistance + reactance * reactance)
    }
}

pub(super) fn read(line: &mut Line, entry: &mut Entry<'_>, file: FileContext) {
    CIRCUITS.into_iter().for_each(|key| _ = entry.optional::<f64>(key));
    if entry.optional::<f64>(INVESTMENT_COST).is_some_and(|cost| cost > 0.0) {
        let repair = "remove the key to have the branch built, or the branch to do without it";
        entry.error(INVESTMENT_COST, "it makes this a candidate branch, and those cannot be solved", repair);
    }
    let [direct, reactance, per_unit, resistance] = [SUSCEPTANCE, REACTANCE, SUSCEPTANCE_PU, RESISTANCE].map(|key| {
        let value = entry.optional::<f64>(key);
        if let Some((value, repair)) = value.and_then(|value| Some((value, Domain::Finite.objection(key)(value)?))) {
            entry.error(key, format!("it is {}", number(value)), repair);
        }
        value
    });
    let (base, resistance) = (file.base_mva, resistance.unwrap_or(0.0));
    let given = [
        (SUSCEPTANCE, direct),
        (SUSCEPTANCE_PU, per_unit.map(|b| base * b)),
        (REACTANCE, reactance.map(|x| from_impedance(base, resistance, x))),
    ];
    let mut given = given.into_iter().filter_map(|(key, susceptance)| Some((key, susceptance?)));
    let Some((key, susceptance)) = given.next() else {
        return entry.missing(if file.is_05 { REACTANCE } else { SUSCEPTANCE });
    };
    entry.respell(LINES, SUSCEPTANCE, key);
    if key == REACTANCE && (resistance, reactance) == (0.0, Some(0.0)) {
        return entry.error(key, "it is 0, and so is the resistance", "give a small reactance, or merge the two buses");
    }
    for (other, value) in given.filter(|(_, value)| (value - susceptance).abs() > AGREEMENT * susceptance.abs()) {
        let message = format!(
            "it makes the susceptance {} MW per radian, but {} makes it {}",
            number(value),
            quoted(key),
            number(susceptance)
        );
        entry.warn(other, message, format!("{} is used", quoted(key)));
    }
    // A NaN has had its error.
    line.susceptance = if susceptance.is_nan() { 1.0 } else { susceptance };
}

/// Format 0.5 gets a reactance, and the susceptance too where that would not read back as the very same number.
pub(super) fn write<'a>(line: &'a Line, key: &str, file: FileContext) -> Option<Node<'a>> {
    let (base, susceptance) = (file.base_mva, line.susceptance);
    let (resistance, reactance) = if susceptance == 0.0 { (1.0, 0.0) } else { (0.0, base / susceptance) };
    let has_impedance = file.is_05 && Domain::Finite.objection(REACTANCE)(reactance).is_none();
    match key {
        SUSCEPTANCE if !has_impedance || from_impedance(base, resistance, reactance) != susceptance => {
            Node::finite(susceptance)
        }
        REACTANCE if has_impedance => Node::finite(reactance),
        RESISTANCE if has_impedance => Node::finite(resistance),
        _ => None,
    }
}

pub(super) const SUSCEPTANCE: &str = "Susceptance (S)";
