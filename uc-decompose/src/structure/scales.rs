//! Guesses how each row's supply answers its price, which sets its first penalty, so that no row needs scaling.
//!
//! A column that can move a port by Δ, and whose whole move is worth about V, moves at a price near V/Δ, and so adds Δ²/V
//! to the port's compliance. A row's compliance is Σ factor² × compliance over its ports. V comes from the groups' price
//! scales, and spreads from there along the rows.

use super::Group;
use super::draft::Draft;
use super::lone::Terms;
use super::parts::{Interval, span};
use crate::Layout;
use crate::settings::interval::{SCALE_DEPTH, SLACK_WORTH};
use crate::settings::multiplier::LEAST_COMPLIANCE;

#[derive(Clone, Copy, Default)]
struct PortScale {
    compliance: f64,
    /// The price at which its most sensitive supplier moves; zero if that is not known.
    price: f64,
    /// How far its suppliers can move it. No one of them counts for more than a group's quantity scale.
    reach: f64,
    is_grouped: bool,
}

impl PortScale {
    fn add_supplier(&mut self, movement: f64, worth: f64) {
        if movement > 0.0 && worth > 0.0 {
            self.compliance += movement * movement / worth;
            if !self.is_grouped {
                self.price = if self.price > 0.0 { self.price.min(worth / movement) } else { worth / movement };
                self.reach += movement;
            }
        }
    }
}

/// Fills in the scales of rows, groups, blocks and intervals, and returns that of the objective.
pub fn estimate(
    draft: &mut Draft<'_>,
    layout: &Layout,
    groups: &mut [Group],
    intervals: &mut [Interval],
    terms: &Terms,
) -> f64 {
    let first_guess = |slot: &super::Slot| match layout.groups.get(slot.group as usize) {
        Some(group) => {
            PortScale { compliance: 0.0, price: group.price_scale, reach: group.quantity_scale, is_grouped: true }
        }
        None => PortScale::default(),
    };
    let mut ports: Vec<PortScale> = draft.slots.iter().map(first_guess).collect();
    add_blocks(draft, &mut ports);
    let turnover: f64 = layout.groups.iter().map(|group| group.price_scale * group.quantity_scale).sum();
    let cost_scale =
        [turnover, draft.blocks.iter().map(|block| block.stake).sum(), 1.0].into_iter().find(|&scale| scale > 0.0);
    let cost_scale = cost_scale.unwrap_or(1.0);
    add_intervals(draft, &mut ports, intervals, terms, cost_scale);

    // Capacity that is never used does not answer, so the groups' own quantities set the level.
    let expected: f64 = layout.groups.iter().map(|group| group.quantity_scale / group.price_scale).sum();
    let found: f64 = ports.iter().filter(|port| port.is_grouped).map(|port| port.compliance).sum();
    let level = if found > 0.0 { expected / found } else { 1.0 };
    for (slot, port) in draft.slots.iter().zip(&ports).filter(|(_, port)| port.is_grouped) {
        groups[slot.group as usize].compliances[slot.member as usize] = level * port.compliance;
    }
    for (group, given) in groups.iter_mut().zip(&layout.groups) {
        group.least_compliance = LEAST_COMPLIANCE * given.quantity_scale / given.price_scale;
    }
    for &(port, row, factor) in &draft.links {
        let (port, row) = (ports[port as usize], &mut draft.rows[row as usize]);
        row.compliance += level * factor * factor * port.compliance;
        if port.price > 0.0 && (row.price_scale == 0.0 || port.price < row.price_scale * factor.abs()) {
            row.price_scale = port.price / factor.abs();
        }
    }
    let share_of_one_group = cost_scale / layout.groups.len().max(1) as f64;
    for row in &mut draft.rows {
        row.price_scale = if row.price_scale > 0.0 { row.price_scale } else { 1.0 };
        if row.compliance == 0.0 {
            row.compliance = LEAST_COMPLIANCE * share_of_one_group / row.price_scale.powi(2);
        }
    }
    cost_scale
}

fn add_blocks(draft: &mut Draft<'_>, ports: &mut [PortScale]) {
    let problem = draft.problem;
    for (block, own_ports) in draft.blocks.iter_mut().zip(&draft.block_ports) {
        let width = |position: usize| {
            let column = block.columns[position] as usize;
            problem.upper()[column] - problem.lower()[column]
        };
        let (mut stake, mut size) = (0.0_f64, 0.0_f64);
        for entries in block.entries.chunk_by(|a, b| a.slot == b.slot) {
            let port = ports[own_ports[entries[0].slot as usize] as usize];
            let movement: f64 = entries.iter().map(|entry| entry.factor.abs() * width(entry.position as usize)).sum();
            if port.is_grouped {
                (stake, size) = (stake.max(port.price * movement.min(port.reach)), size.max(movement.min(port.reach)));
            }
        }
        if stake == 0.0 {
            let widths =
                (0..block.costs.len()).map(|position| (position, width(position))).filter(|entry| entry.1.is_finite());
            size = widths.clone().fold(1.0, |most, entry| entry.1.max(most));
            stake = widths.fold(0.0, |most, (position, width)| (block.costs[position].abs() * width).max(most));
        }
        for entry in &block.entries {
            let port = &mut ports[own_ports[entry.slot as usize] as usize];
            let width = Some(width(entry.position as usize)).filter(|width| width.is_finite()).unwrap_or(size);
            let most = if port.is_grouped { port.reach } else { f64::INFINITY };
            port.add_supplier((entry.factor.abs() * width).min(most), stake);
        }
        block.stake = stake;
    }
}

fn add_intervals(
    draft: &Draft<'_>,
    ports: &mut [PortScale],
    intervals: &mut [Interval],
    terms: &Terms,
    cost_scale: f64,
) {
    // A row's own port is worth what the row's other ports are.
    let mut row_scales = vec![(0.0, 0.0); draft.rows.len()];
    for &(port, row, factor) in draft.links.iter().filter(|link| ports[link.0 as usize].is_grouped) {
        let PortScale { price, reach, .. } = ports[port as usize];
        if factor.abs() * reach > row_scales[row as usize].1 {
            row_scales[row as usize] = (price / factor.abs(), factor.abs() * reach);
        }
    }
    for &(port, row, _) in &draft.links {
        let port = &mut ports[port as usize];
        if port.price == 0.0 {
            (port.price, port.reach) = row_scales[row as usize];
        }
    }

    // The price at which a row's own port is typically moved by the blocks.
    let typical =
        |port: &PortScale| if port.is_grouped || port.compliance == 0.0 { 0.0 } else { port.reach / port.compliance };
    let typical_prices: Vec<f64> = ports.iter().map(typical).collect();
    let mut waiting: Vec<&mut Interval> = intervals.iter_mut().collect();
    for depth in 0..=SCALE_DEPTH {
        waiting.retain_mut(|interval| {
            let (entries, width) = (&terms[span(interval.terms)], interval.range.1 - interval.range.0);
            let known = entries
                .iter()
                .map(|&(port, factor)| (ports[port as usize], factor.abs()))
                .filter(|term| term.0.price > 0.0);
            let guide = known.max_by(|a, b| {
                (a.0.is_grouped, a.0.price * a.1)
                    .partial_cmp(&(b.0.is_grouped, b.0.price * b.1))
                    .unwrap_or(std::cmp::Ordering::Equal)
            });
            let worth = match guide {
                Some((port, factor)) => {
                    interval.scale = width.min(port.reach / factor);
                    port.price * factor * interval.scale
                }
                None if depth < SCALE_DEPTH => return true,
                None => {
                    interval.scale = if width.is_finite() { width } else { 1.0 };
                    (interval.cost.abs() * interval.scale).max(LEAST_COMPLIANCE * cost_scale)
                }
            };
            // A slack moves only at its own price, so it says nothing of the others. That price may stand in a row
            // and not in the objective, as when the cost is limited.
            let is_penalised = entries.iter().any(|&(port, factor)| {
                typical_prices[port as usize] * factor.abs() * interval.scale > SLACK_WORTH * worth
            });
            let is_slack = interval.is_dormant || guide.is_some() && (width.is_infinite() || is_penalised);
            for &(port, factor) in entries.iter().filter(|_| !is_slack) {
                ports[port as usize].add_supplier(factor.abs() * interval.scale, worth);
            }
            false
        });
    }
}
