//! What the prices say of the model's columns: which decisions no good point changes, and about where the others lie.

use crate::master::{Block, Workspace};
use crate::{Master, Method, Point};

impl Master<'_> {
    /// Reduced-cost fixing: the columns whose value every point has, unless it costs `ceiling` or more.
    ///
    /// L(y) is a sum over blocks. A point with another decision than a block's best column therefore costs at least
    /// L(y), plus what that decision adds to the block's least reduced cost.
    pub fn reduced_cost_fixing(&mut self, ceiling: f64) -> Vec<(usize, bool)> {
        let room = ceiling - self.lagrangian();
        let deadline = self.deadline.clone();
        let by_block = self.each_block(|block, linking, work| {
            let subproblem = block.subproblem;
            if deadline.has_passed() || !room.is_finite() || subproblem.report.method == Method::Solver {
                return Vec::new();
            }
            let columns = subproblem.decisions.iter().map(|&position| subproblem.columns[position] as usize);
            let holds = block.holds_within(room, &block.prices(linking), work);
            columns.zip(holds).filter_map(|(column, hold)| Some((column, hold?))).collect()
        });
        by_block.concat()
    }

    /// The range of each wanted column of a block: in the mix, and at the groups' prices up to this share away, with
    /// every decision rounded. This proves nothing.
    pub fn ranges<F: Fn(usize) -> bool + Sync>(
        &self,
        margin: f64,
        is_wanted: F,
    ) -> impl Iterator<Item = (usize, (f64, f64))> + use<F> {
        let (mut held, groups) = (self.clone(), &self.structure.groups);
        held.hold_everything();
        let by_block = held.each_block(|block, linking, work| {
            if !block.subproblem.columns.iter().any(|&column| is_wanted(column as usize)) {
                return Box::default();
            }
            let (subproblem, prices) = (block.subproblem, block.prices(linking));
            let mut points = Vec::new();
            for share in [-margin, margin] {
                let moved =
                    prices.iter().zip(&subproblem.slots).map(|(price, slot)| match groups.get(slot.group as usize) {
                        Some(group) => price + share * price.abs().max(group.price_scale),
                        None => *price,
                    });
                points.extend(subproblem.minimise(&moved.collect::<Vec<_>>(), &block.holds, f64::INFINITY, work).point);
            }
            let in_use = block.members.iter().filter(|member| member.weight > 0.0);
            points.extend(in_use.filter_map(|member| subproblem.point_of(&member.column, work)));
            let ranges =
                subproblem.columns.iter().map(|&column| column as usize).zip(hull(&points, subproblem.columns.len()));
            let ranges = ranges.enumerate().filter(|(position, _)| subproblem.untied.binary_search(position).is_err());
            ranges
                .map(|(_, range)| range)
                .filter(|(column, range)| is_wanted(*column) && range.0 <= range.1)
                .collect::<Box<[_]>>()
        });
        by_block.into_iter().flatten()
    }

    /// The lone columns, with their values, that are awake, and would stay at a bound at the groups' prices up to this
    /// share away. This proves nothing.
    pub fn columns_at_bounds(&self, margin: f64) -> impl Iterator<Item = (usize, f64)> {
        self.intervals.resting(&self.linking, margin)
    }

    /// The lone columns, with their values, that rest at a bound and that no price has come near to moving.
    pub fn dormant_columns(&self) -> impl Iterator<Item = (usize, f64)> {
        let dormant = self.structure.intervals.iter().filter(|interval| interval.is_dormant);
        let resting = dormant.filter(|interval| !self.intervals.woken.contains(&interval.column));
        resting.map(|interval| (interval.column as usize, interval.origin))
    }
}

impl Block<'_> {
    /// By decision, the value that every point has whose reduced cost is within `room` of the least.
    fn holds_within(&self, room: f64, prices: &[f64], work: &mut Workspace) -> Vec<Option<bool>> {
        let mut holds = self.holds.to_vec();
        let (least, Some(best)) = self.subproblem.best_column(prices, &self.holds, f64::INFINITY, work) else {
            return holds;
        };
        let mut is_open = vec![false; holds.len()];
        for t in 0..holds.len() {
            if holds[t].is_some() || is_open[t] {
                continue;
            }
            holds[t] = Some(!best.decisions[t]);
            let (bound, other) = self.subproblem.best_column(prices, &holds[..].into(), least + room, work);
            holds[t] = (bound >= least + room).then_some(best.decisions[t]);
            if let Some(other) = other.filter(|_| holds[t].is_none()) {
                (0..holds.len()).for_each(|t| is_open[t] |= other.decisions[t] != best.decisions[t]);
            }
        }
        holds
    }
}

/// By position, the least and the greatest value.
fn hull(points: &[Point], count: usize) -> Vec<(f64, f64)> {
    let (mut ranges, mut values) = (vec![(f64::INFINITY, f64::NEG_INFINITY); count], vec![0.0; count]);
    for point in points {
        values.fill(0.0);
        point.iter().for_each(|&(position, value)| values[position as usize] = value);
        ranges.iter_mut().zip(&values).for_each(|(range, &value)| *range = (range.0.min(value), range.1.max(value)));
    }
    ranges
}
