use std::io::{self, Write};

use super::safe_names::SafeNames;
use crate::model::show_number;
use crate::{Model, Sense};

/// Keeps lines under the 560 characters that some readers stop at.
const TERMS_PER_LINE: usize = 4;

pub(super) fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let mut names = SafeNames::default();
    let columns: Vec<_> = (0..model.columns.len()).map(|column| names.claim(&model.variable_label(column))).collect();
    // Carries the constant, and gives a row with no terms something to name.
    let one = names.claim("_one");
    let mut names = SafeNames::default();

    writeln!(out, "{}", if model.sense == Sense::Minimize { "Minimize" } else { "Maximize" })?;
    write!(out, " {}:", names.claim("objective"))?;
    // Zero costs are listed too: they declare the variables, in order.
    let costs = columns.iter().zip(model.columns.cost.iter().copied());
    write_terms(out, costs.chain([(&one, model.objective_constant)]))?;

    writeln!(out, "\nSubject To")?;
    for row in model.limiting_rows() {
        let (lower, upper) = model.rows.bounds(row);
        let sides = if lower == upper { [("=", lower), ("", f64::NAN)] } else { [(">=", lower), ("<=", upper)] };
        for (relation, rhs) in sides.into_iter().filter(|side| side.1.is_finite()) {
            write!(out, " {}:", names.claim(&model.row_label(row)))?;
            let terms = model.rows.terms(row).map(|(column, value)| (&columns[column], value));
            let filler = (terms.len() == 0).then_some((&one, 0.0));
            write_terms(out, terms.chain(filler))?;
            writeln!(out, " {relation} {}", show_number(rhs))?;
        }
    }

    writeln!(out, "Bounds\n {one} = 1")?;
    for (column, name) in columns.iter().enumerate() {
        match model.columns.bounds(column) {
            (f64::NEG_INFINITY, f64::INFINITY) => writeln!(out, " {name} free")?,
            (0.0, f64::INFINITY) => {}
            (lower, f64::INFINITY) => writeln!(out, " {name} >= {}", show_number(lower))?,
            (lower, upper) if lower == upper => writeln!(out, " {name} = {}", show_number(lower))?,
            (lower, upper) => writeln!(out, " {} <= {name} <= {}", show_number(lower), show_number(upper))?,
        }
    }
    let mut integers = columns.iter().zip(&model.columns.kind).filter(|(_, kind)| kind.is_integer()).peekable();
    if integers.peek().is_some() {
        writeln!(out, "Generals")?;
    }
    integers.try_for_each(|(name, _)| writeln!(out, " {name}"))?;
    writeln!(out, "End")
}

fn write_terms<'a>(out: &mut dyn Write, terms: impl Iterator<Item = (&'a String, f64)>) -> io::Result<()> {
    for (nth, (name, value)) in terms.enumerate() {
        let separator = if nth > 0 && nth % TERMS_PER_LINE == 0 { "\n  " } else { " " };
        write!(out, "{separator}{} {} {name}", if value < 0.0 { '-' } else { '+' }, show_number(value.abs()))?;
    }
    Ok(())
}
