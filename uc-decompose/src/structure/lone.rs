//! Columns that stand alone. The least of such a column's reduced cost over its range is at one end.

use super::draft::Draft;
use super::partition::LONE;
use super::parts::{Interval, span};
use super::{Dormant, Group};
use crate::{Error, Result};

/// Each interval's ports, with its factor in them.
pub type Terms = Vec<(u32, f64)>;

pub fn read(draft: &mut Draft<'_>, groups: &mut [Group]) -> Result<(Vec<Interval>, Terms)> {
    let mut all_terms = std::mem::take(&mut draft.lone_terms);
    all_terms.sort_by_key(|term| term.0);
    let (mut intervals, mut kept_terms, mut rest) = (Vec::new(), Vec::new(), &all_terms[..]);
    for column in 0..draft.owners.len() {
        let count = rest.iter().take_while(|term| term.0 as usize == column).count();
        if count == 0 && draft.owners[column] != LONE {
            continue;
        }
        let terms = rest.split_off(..count).unwrap_or_default();
        let (cost, range) = (cost_of(draft, column), range_of(draft, column));
        let unbounded =
            || Error::Unsuitable(format!("nothing bounds the variable {}", draft.problem.column_name(column)));
        let cheap_end = if cost == 0.0 {
            nearest_zero(range)
        } else if cost > 0.0 {
            range.0
        } else {
            range.1
        };
        let group = match terms {
            [(_, port, _)] => groups.get_mut(draft.slots[*port as usize].group as usize),
            _ => None,
        };
        let is_unbounded = range.0.is_infinite() || range.1.is_infinite();
        let origin = match (terms, group) {
            _ if range.0 >= range.1 => range.0,
            ([], _) if cheap_end.is_finite() => cheap_end,
            ([], _) => return Err(unbounded()),
            (&[(_, port, factor)], None) if is_unbounded && span(draft.slots[port as usize].links).len() == 1 => {
                let (_, row, sign) = draft.links[draft.slots[port as usize].links.0 as usize];
                cap_price(&mut draft.rows[row as usize].range, sign * factor, cost, range).ok_or_else(unbounded)?
            }
            (_, group) => {
                let group = group.filter(|_| cost != 0.0 && cheap_end.is_finite());
                let (is_dormant, first) = (group.is_some(), kept_terms.len() as u32);
                let origin = if is_dormant { cheap_end } else { nearest_zero(range) };
                if let Some(group) = group {
                    let (threshold, member) = ((cost / terms[0].2).abs(), draft.slots[terms[0].1 as usize].member);
                    group.dormant.push(Dormant { threshold, position: intervals.len() as u32, member });
                }
                kept_terms.extend(terms.iter().map(|&(_, port, factor)| (port, factor)));
                let (terms, range) = ((first, kept_terms.len() as u32), (range.0 - origin, range.1 - origin));
                intervals.push(Interval { column: column as u32, terms, range, cost, origin, scale: 0.0, is_dormant });
                origin
            }
        };
        draft.constant += cost * origin;
        terms.iter().for_each(|&(_, port, factor)| draft.offsets[port as usize] += factor * origin);
    }
    groups.iter_mut().for_each(|group| group.dormant.sort_by(|a, b| a.threshold.total_cmp(&b.threshold)));
    Ok((intervals, kept_terms))
}

fn cost_of(draft: &Draft<'_>, column: usize) -> f64 {
    draft.problem.cost(column) + draft.lone_costs.get(&column).unwrap_or(&0.0)
}

fn range_of(draft: &Draft<'_>, column: usize) -> (f64, f64) {
    const WHOLE: f64 = 1e-6;
    let (lower, upper) = (draft.problem.lower()[column], draft.problem.upper()[column]);
    if draft.problem.kinds()[column].is_integer() {
        ((lower - WHOLE).ceil(), (upper + WHOLE).floor())
    } else {
        (lower, upper)
    }
}

fn nearest_zero((lower, upper): (f64, f64)) -> f64 {
    lower.max(0.0).min(upper)
}

/// An unbounded column of one row is a slack: it only keeps the row's price where `cost − factor × price` has the safe
/// sign. Returns its finite end, or `None` if no price is left.
fn cap_price(prices: &mut (f64, f64), factor: f64, cost: f64, (lower, upper): (f64, f64)) -> Option<f64> {
    for (_, direction) in [(upper, 1.0), (lower, -1.0)].into_iter().filter(|end| end.0.is_infinite()) {
        if direction * factor > 0.0 {
            prices.1 = prices.1.min(cost / factor);
        } else {
            prices.0 = prices.0.max(cost / factor);
        }
    }
    (prices.0 <= prices.1).then(|| [lower, upper].into_iter().find(|end| end.is_finite()).unwrap_or(0.0))
}
