//! Each row is indexed by the last step of its period. Side 0 is the minimum, and side 1 the maximum.

use uc_data::text::quoted;

use super::periods::Span;
use super::tables::SHADOW_PRICE;
use super::terms::summands_of_term;
use super::{Constraint, Period};
use crate::component::{Builder, numbered};
use crate::kinds::lines::tables as lines;
use crate::{LinExpr, Model, Result, constraint, expression, objective, variable};

pub(super) fn build(all: &[Constraint], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, probability) = (builder.scenario, builder.probability);
    let sums = all.iter().map(|constraint| sums(constraint, builder)).collect::<Result<Vec<_>>>()?;
    let spans: Vec<Vec<Span>> = all.iter().map(|constraint| constraint.spans(scenario)).collect();
    let span = |c: usize, t: usize| &spans[c][spans[c].partition_point(|span| span.last() < t)];
    let ends =
        |c: usize, side: usize| spans[c].iter().filter(move |span| span.limits[side].0.is_finite()).map(Span::last);
    let is_shared = |c: usize, t: usize| span(c, t).is_shared;
    let leeway = |c: usize, t: usize, side: usize| (span(c, t).limits[side].1 - span(c, t).limits[side].0).abs();
    let total = |c: usize, t: usize| expression!(sum(&sums[c][step] for step in span(c, t).steps.clone()));
    let borrowing: Vec<f64> = all.iter().map(|constraint| constraint.price_of_borrowing(scenario)).collect();

    let violation = variable!(model, constraint_violation[c in numbered(all), side in 0..2, t in ends(c.id, side)] >= 0,
        upper = if c.price_of_violation().is_some() { f64::INFINITY } else { 0 },
        cost = probability * c.price_of_violation().unwrap_or(0.0));
    let borrowed = variable!(model,
        0 <= constraint_borrowed[c in numbered(all), side in 0..2, t in ends(c.id, side) if is_shared(c.id, t)] <= leeway(c.id, t, side),
        cost = probability * borrowing[c.id]);
    let minima = constraint!(model, eq_constraint_minimum[c in numbered(all), t in ends(c.id, 0)],
        total(c.id, t) + borrowed.get((c.id, 0, t)) + violation[c.id, 0, t] >= span(c.id, t).limits[0].0);
    let maxima = constraint!(model, eq_constraint_maximum[c in numbered(all), t in ends(c.id, 1)],
        total(c.id, t) - borrowed.get((c.id, 1, t)) - violation[c.id, 1, t] <= span(c.id, t).limits[1].0);

    objective!(model, += sum(probability * span.toll * total(c, span.last())
        for c in 0..all.len() for span in &spans[c] if span.toll != 0.0));

    builder.prices(&SHADOW_PRICE, &minima, 1.0);
    builder.prices(&SHADOW_PRICE, &maxima, -1.0);
    for c in numbered(all).filter(|c| c.price_of_violation().is_some()) {
        let cells = (0..2).flat_map(|side| ends(c.id, side).map(move |t| (side, t)));
        cells.for_each(|(side, t)| builder.soft_limit(violation[(c.id, side, t)], t));
    }
    for c in numbered(all).filter(|c| c.price_of_violation().is_none()) {
        for (side, t) in (0..2).flat_map(|side| ends(c.id, side).map(move |t| (side, t))) {
            let period = if c.period == Period::Step { "" } else { ", over the period that ends then," };
            let what = format!(
                "constraint {}{period} is {}",
                quoted(&c.name),
                ["below its minimum", "above its maximum"][side]
            );
            builder.hard_limit(violation[(c.id, side, t)], t, what, "");
        }
    }
    Ok(())
}

/// By step, the sum of its terms.
fn sums(constraint: &Constraint, builder: &Builder<'_>) -> Result<Vec<LinExpr>> {
    let mut sums = vec![LinExpr::new(); builder.scenario.steps];
    for term in &constraint.terms {
        let (on_lines, others): (Vec<_>, Vec<_>) = summands_of_term(term, builder.scenario)
            .into_iter()
            .partition(|constraint| constraint.table.key == lines::FLOW.key);
        let weights: Vec<_> = on_lines.iter().map(|line| (line.name, line.weight)).collect();
        let flows = if weights.is_empty() { Vec::new() } else { builder.flows(&weights)? };
        for (t, sum) in sums.iter_mut().enumerate().filter(|(t, _)| term.factor[*t] != 0.0) {
            let Some(step) = t.checked_sub(term.lag) else {
                sum.add_scaled(1.0, LinExpr::from(term.carried(t).unwrap_or(0.0)));
                continue;
            };
            flows.get(step).into_iter().for_each(|flow| sum.add_scaled(term.factor[t], flow));
            for summand in &others {
                sum.add_scaled(
                    term.factor[t] * summand.weight,
                    builder.quantity(summand.table.key, summand.name, step)?,
                );
            }
        }
    }
    Ok(sums)
}
