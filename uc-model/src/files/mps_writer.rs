use std::io::{self, Write};

use super::safe_names::SafeNames;
use crate::model::show_number;
use crate::{Model, Sense};

/// Marks a file whose objective was negated on writing.
pub(super) const NEGATED: &str = "* The objective is negated: the model maximises.";

pub(super) fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let mut names = SafeNames::default();
    let objective = names.claim("objective");
    // MPS has no spelling for crossed limits in one row, so those become two.
    let mut rows = Vec::new();
    for row in model.limiting_rows() {
        let (lower, upper) = model.rows.bounds(row);
        let sides =
            if lower > upper { vec![(lower, f64::INFINITY), (f64::NEG_INFINITY, upper)] } else { vec![(lower, upper)] };
        rows.extend(sides.into_iter().map(|bounds| (row, names.claim(&model.row_label(row)), bounds)));
    }
    let mut names = SafeNames::default();
    let columns: Vec<_> = (0..model.columns.len()).map(|column| names.claim(&model.variable_label(column))).collect();

    if model.sense == Sense::Maximize {
        writeln!(out, "{NEGATED}")?;
    }
    writeln!(out, "NAME model FREE\nROWS\n N {objective}")?;
    for (_, name, (lower, upper)) in &rows {
        let relation = if lower == upper {
            'E'
        } else if lower.is_finite() {
            'G'
        } else {
            'L'
        };
        writeln!(out, " {relation} {name}")?;
    }

    writeln!(out, "COLUMNS")?;
    let mut entries: Vec<(u32, u32, f64)> = Vec::new();
    for (nth, (row, ..)) in rows.iter().enumerate() {
        entries.extend(model.rows.terms(*row).map(|(column, value)| (column as u32, nth as u32, value)));
    }
    entries.sort_unstable_by_key(|&(column, nth, _)| (column, nth));
    let mut entries = entries.into_iter().peekable();
    let mut in_integers = false;
    for (column, name) in columns.iter().enumerate() {
        if in_integers != model.columns.kind[column].is_integer() {
            in_integers = !in_integers;
            writeln!(out, " MARKER 'MARKER' '{}'", if in_integers { "INTORG" } else { "INTEND" })?;
        }
        let cost = model.sense.sign() * model.columns.cost[column];
        if cost != 0.0 || entries.peek().is_none_or(|entry| entry.0 as usize != column) {
            writeln!(out, " {name} {objective} {}", show_number(cost))?;
        }
        while let Some((_, nth, value)) = entries.next_if(|entry| entry.0 as usize == column) {
            writeln!(out, " {name} {} {}", rows[nth as usize].1, show_number(value))?;
        }
    }
    if in_integers {
        writeln!(out, " MARKER 'MARKER' 'INTEND'")?;
    }

    writeln!(out, "RHS")?;
    let sides = rows.iter().map(|(_, name, (lower, upper))| (name, if lower.is_finite() { *lower } else { *upper }));
    for (name, rhs) in sides.chain([(&objective, -model.sense.sign() * model.objective_constant)]) {
        if rhs != 0.0 {
            writeln!(out, " RHS {name} {}", show_number(rhs))?;
        }
    }
    writeln!(out, "RANGES")?;
    for (_, name, (lower, upper)) in &rows {
        if lower < upper && (upper - lower).is_finite() {
            writeln!(out, " RANGES {name} {}", show_number(upper - lower))?;
        }
    }
    writeln!(out, "BOUNDS")?;
    for (column, name) in columns.iter().enumerate() {
        write_bounds(out, name, model.columns.bounds(column), model.columns.kind[column].is_integer())?;
    }
    writeln!(out, "ENDATA")
}

/// Readers differ on an integer column with no bounds and on a negative upper bound alone, so neither is written.
fn write_bounds(out: &mut dyn Write, name: &str, (lower, upper): (f64, f64), is_integer: bool) -> io::Result<()> {
    if lower == upper {
        return writeln!(out, " FX BOUNDS {name} {}", show_number(lower));
    }
    if (lower, upper) == (f64::NEG_INFINITY, f64::INFINITY) {
        return writeln!(out, " FR BOUNDS {name}");
    }
    if lower.is_infinite() {
        writeln!(out, " MI BOUNDS {name}")?;
    } else if lower != 0.0 || upper < 0.0 {
        writeln!(out, " LO BOUNDS {name} {}", show_number(lower))?;
    }
    if upper.is_finite() {
        writeln!(out, " UP BOUNDS {name} {}", show_number(upper))?;
    } else if is_integer {
        writeln!(out, " PL BOUNDS {name}")?;
    }
    Ok(())
}
