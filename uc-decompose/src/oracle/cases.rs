//! An oracle for a block with a few binary columns that its recogniser does not know, such as the first period of a repair.
//! Pricing their rows would let a fraction of each choice stand in for one whole. So each choice b that their rows allow is
//! listed once, with the decisions H(b) that it forces, and the pricing problem is
//!
//! ```text
//! min over b of  c̄ᵀb + min { c̄ᵀx : x ∈ X, x keeps H(b) }.
//! ```

use std::collections::HashMap;

use super::{BlockView, Oracle, Point, Priced, Recognised};
use crate::settings::cases::{MOST_BINARIES, MOST_CASES, MOST_NODES};

const TOLERANCE: f64 = 1e-9;

struct Case {
    /// The binaries that are 1, by position.
    ones: Vec<u32>,
    /// Each decision that they force, by its number.
    holds: Vec<(usize, bool)>,
}

struct Cases {
    rest: Box<dyn Oracle>,
    cases: Vec<Case>,
}

/// Takes the released binaries into the oracle, if they have few choices and those say nothing but which decisions to hold.
pub(crate) fn take_in_binaries(mut found: Recognised, block: &BlockView<'_>, decisions: &[usize]) -> Recognised {
    let is_binary = |&position: &usize| {
        let (lower, upper) = block.bounds(position);
        block.problem().kinds()[block.columns[position] as usize].is_integer() && lower >= 0.0 && upper <= 1.0
    };
    let binaries: Vec<usize> = found.released.iter().copied().filter(is_binary).collect();
    if binaries.is_empty() || decisions.is_empty() || binaries.len() > MOST_BINARIES {
        return found;
    }
    let numbers: HashMap<usize, usize> = binaries.iter().chain(decisions).copied().zip(0..).collect();
    let has_binary =
        |&row: &usize| block.terms(row).any(|term| numbers.get(&term.0).is_some_and(|&nth| nth < binaries.len()));
    let numbered = |row: usize| {
        let terms = block.terms(row).map(|(position, factor)| Some((*numbers.get(&position)?, factor)));
        Some(Row { terms: terms.collect::<Option<_>>()?, bounds: block.problem().row_bounds(row) })
    };
    let rows: Option<Vec<Row>> = found.priced_rows.iter().copied().filter(has_binary).map(numbered).collect();
    let only_value = |(lower, upper): (f64, f64)| (lower > 0.0 || upper < 1.0).then_some(lower > 0.0);
    let values = binaries.iter().chain(decisions).map(|&position| only_value(block.bounds(position))).collect();
    let Some(cases) = rows.and_then(|rows| enumerate(&rows, &binaries, values)) else { return found };
    found.priced_rows.retain(|row| !has_binary(row));
    found.released.retain(|position| !is_binary(position));
    Recognised { oracle: Box::new(Cases { rest: found.oracle, cases }), ..found }
}

/// Over the binaries and then the decisions, by their numbers.
struct Row {
    terms: Vec<(usize, f64)>,
    bounds: (f64, f64),
}

impl Row {
    /// The least and the most that its terms can add up to.
    fn range(&self, values: &[Option<bool>]) -> (f64, f64) {
        self.terms.iter().fold((0.0, 0.0), |(least, most), &(nth, factor)| match values[nth] {
            Some(value) => (least + factor * f64::from(value), most + factor * f64::from(value)),
            None => (least + factor.min(0.0), most + factor.max(0.0)),
        })
    }

    fn is_implied(&self, values: &[Option<bool>]) -> bool {
        let (least, most) = self.range(values);
        least >= self.bounds.0 - TOLERANCE && most <= self.bounds.1 + TOLERANCE
    }
}

/// Sets each value that the rows force. Returns false if they cannot be met.
fn propagate(rows: &[Row], values: &mut [Option<bool>]) -> bool {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for row in rows {
            let (least, most) = row.range(values);
            let (above, below) = (row.bounds.1 - least + TOLERANCE, most - row.bounds.0 + TOLERANCE);
            if above < 0.0 || below < 0.0 {
                return false;
            }
            for &(nth, factor) in &row.terms {
                if values[nth].is_none() && factor.abs() > above.min(below) {
                    values[nth] = Some((factor > 0.0) == (factor.abs() > below));
                    has_changed = true;
                }
            }
        }
    }
    true
}

/// `None` if there are too many cases, or if one leaves a row that holds alone do not meet.
fn enumerate(rows: &[Row], binaries: &[usize], values: Vec<Option<bool>>) -> Option<Vec<Case>> {
    let (mut open, mut cases) = (vec![values], Vec::new());
    for _ in 0..MOST_NODES {
        let Some(mut values) = open.pop() else { return Some(cases) };
        if !propagate(rows, &mut values) {
            continue;
        }
        let (of_binaries, of_decisions) = values.split_at(binaries.len());
        if let Some(nth) = of_binaries.iter().position(Option::is_none) {
            for value in [false, true] {
                values[nth] = Some(value);
                open.push(values.clone());
            }
        } else if cases.len() < MOST_CASES && rows.iter().all(|row| row.is_implied(&values)) {
            let ones = binaries.iter().zip(of_binaries).filter(|pair| *pair.1 == Some(true));
            let holds = of_decisions.iter().enumerate().filter_map(|(nth, value)| Some((nth, (*value)?)));
            cases.push(Case { ones: ones.map(|pair| *pair.0 as u32).collect(), holds: holds.collect() });
        } else {
            break;
        }
    }
    None
}

impl Oracle for Cases {
    fn minimise(&self, costs: &[f64], holds: &[Option<bool>], mut cutoff: f64) -> Priced {
        let cost_of =
            |point: &Point| point.iter().map(|&(position, value)| costs[position as usize] * value).sum::<f64>();
        let unforced = self.rest.minimise(costs, holds, f64::INFINITY).lower_bound;
        let (mut best, mut held) = (Priced::NONE, holds.to_vec());
        for case in &self.cases {
            let own_cost: f64 = case.ones.iter().map(|&position| costs[position as usize]).sum();
            if own_cost + unforced >= cutoff || case.holds.iter().any(|&(nth, value)| holds[nth] == Some(!value)) {
                continue;
            }
            held.copy_from_slice(holds);
            case.holds.iter().for_each(|&(nth, value)| held[nth] = Some(value));
            let Priced { lower_bound, point } = self.rest.minimise(costs, &held, cutoff - own_cost);
            best.lower_bound = best.lower_bound.min(own_cost + lower_bound);
            if let Some(mut point) = point.filter(|point| own_cost + cost_of(point) < cutoff) {
                cutoff = own_cost + cost_of(&point);
                point.extend(case.ones.iter().map(|&position| (position, 1.0)));
                best.point = Some(point);
            }
        }
        best
    }
}
