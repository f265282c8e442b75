//! Reads the decisions of a mix, and holds a block to those of one of its columns.

use rand::RngExt;

use crate::Master;
use crate::master::{Block, Column, Member, Workspace};
use crate::settings::dive::{ANSWER_EVERY, OWN_ROW_PRICE, WHOLE};

impl Master<'_> {
    /// Each decision's column in the model, with its value in the mix.
    pub fn decisions(&self) -> Vec<(usize, f64)> {
        let blocks = self.blocks.iter().map(|block| (block.subproblem, block.shares()));
        blocks
            .flat_map(|(subproblem, shares)| {
                subproblem.decisions.iter().map(|&position| subproblem.columns[position] as usize).zip(shares)
            })
            .collect()
    }

    /// Holds a block's decisions to other values. Returns false, and changes nothing, if it has no such point.
    pub(crate) fn hold(&mut self, k: usize, holds: &[Option<bool>]) -> bool {
        self.blocks[k].hold(holds, &mut self.linking)
    }

    /// The blocks with a fractional decision. Those with most at stake come first, so that smaller ones can make up
    /// for them.
    pub(super) fn undecided(&mut self, noise: f64) -> Vec<usize> {
        let mut stakes = Vec::new();
        for (k, block) in self.blocks.iter().enumerate().filter(|(_, block)| block.members.len() > 1) {
            if let Some(share) = block.shares().into_iter().filter(|&share| is_open(share)).reduce(f64::max) {
                stakes.push((block.subproblem.stake * share * (1.0 - noise * self.rng.random::<f64>()), k));
            }
        }
        stakes.sort_by(|a, b| b.0.total_cmp(&a.0));
        stakes.into_iter().map(|(_, k)| k).collect()
    }

    /// About what the supply is worth that its open decisions leave in doubt.
    pub fn stake_in_doubt(&self) -> f64 {
        self.open_stake(0..self.blocks.len())
    }

    /// About what the supply is worth that these blocks' open decisions leave in doubt.
    pub(super) fn open_stake(&self, blocks: impl Iterator<Item = usize>) -> f64 {
        let doubt = |k: usize| self.blocks[k].shares().iter().map(|share| share.min(1.0 - share)).sum::<f64>();
        blocks.map(|k| self.blocks[k].subproblem.stake * doubt(k)).sum()
    }

    /// Holds each decision to the value that it leans to.
    pub(super) fn hold_everything(&mut self) {
        for k in 0..self.blocks.len() {
            self.hold(k, &self.blocks[k].shares().into_iter().map(|share| Some(share > 0.5)).collect::<Vec<_>>());
        }
    }

    /// The others answer now and then, so that the later blocks can lean the other way.
    pub(super) fn round_in_turn(&mut self, blocks: &[usize], round: impl Fn(&mut Self, usize)) {
        for (nth, &k) in blocks.iter().enumerate() {
            round(self, k);
            if (nth + 1) % ANSWER_EVERY == 0 {
                self.solve_restricted();
            }
        }
    }

    /// Holds the block's open decisions as in the column that is nearest to having 1 wherever its share is above the
    /// threshold. Decisions that can meet the block's own priced rows come first: no other block makes up for those.
    pub(super) fn round_off(&mut self, k: usize, threshold: f64) {
        let block = &self.blocks[k];
        let shares = block.shares();
        let fit = |member: &Member| -> f64 {
            member
                .column
                .decisions
                .iter()
                .zip(&shares)
                .filter(|(value, _)| **value)
                .map(|(_, share)| share - threshold)
                .sum()
        };
        let in_use = block.members.iter().filter(|member| member.weight > 0.0);
        let ranked = in_use.map(|member| (self.can_meet_own_rows(block, &member.column), fit(member), member));
        if let Some((.., chosen)) = ranked.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) {
            let mut holds = block.holds.to_vec();
            (0..shares.len()).filter(|&t| is_open(shares[t])).for_each(|t| holds[t] = Some(chosen.column.decisions[t]));
            self.hold(k, &holds);
        }
    }

    /// Holds the block's open decisions as in its [nearest column](Self::nearest_column), if that meets its own rows.
    pub(super) fn round_to_nearest(&mut self, k: usize, threshold: f64) {
        let (block, shares) = (&self.blocks[k], self.blocks[k].shares());
        let nearest =
            self.nearest_column(block, &shares, threshold).filter(|column| self.can_meet_own_rows(block, column));
        let Some(nearest) = nearest else { return self.round_off(k, threshold) };
        let mut holds = block.holds.to_vec();
        (0..shares.len()).filter(|&t| is_open(shares[t])).for_each(|t| holds[t] = Some(nearest.decisions[t]));
        self.hold(k, &holds);
    }

    /// The block's best column if each decision earns its stake, times how far its share is above the threshold. Over a long horizon, no
    /// column of the mix is near to the shares everywhere.
    fn nearest_column(&self, block: &Block<'_>, shares: &[f64], threshold: f64) -> Option<Column> {
        let (subproblem, mut prices) = (block.subproblem, block.prices(&self.linking));
        prices.resize(subproblem.slots.len() + shares.len(), 0.0);
        for (price, share) in prices[subproblem.slots.len()..].iter_mut().zip(shares) {
            *price += subproblem.stake * (share - threshold);
        }
        subproblem.best_column(&prices, &block.holds, f64::INFINITY, &mut Workspace::default()).1
    }

    /// Holds each open decision at 1, and leaves the others free. A block that cannot have them all is rounded off.
    pub(super) fn round_everything_up(&mut self) {
        for k in self.undecided(0.0) {
            let block = &self.blocks[k];
            let holds =
                block.holds.iter().zip(block.shares()).map(|(&hold, share)| is_open(share).then_some(true).or(hold));
            if !block.subproblem.own_rows.is_empty() || !self.hold(k, &holds.collect::<Vec<_>>()) {
                self.round_off(k, 0.0);
            }
        }
    }

    /// Whether the column meets them, or one with its decisions does that is paid well for those that it misses.
    fn can_meet_own_rows(&self, block: &Block<'_>, column: &Column) -> bool {
        let subproblem = block.subproblem;
        let misses = |column: &Column, &(slot, factor, row): &(usize, f64, usize)| {
            let row = &self.linking.listed[row];
            factor * column.supply[slot] < row.demand - row.negligible
        };
        if !subproblem.own_rows.iter().any(|row| misses(column, row)) {
            return true;
        }
        let mut prices = block.prices(&self.linking);
        for &(slot, factor, row) in subproblem.own_rows.iter().filter(|row| misses(column, row)) {
            prices[slot] += factor * OWN_ROW_PRICE * self.structure.rows[row].price_scale;
        }
        let holds = column.decisions.iter().map(|&value| Some(value)).collect();
        let best = subproblem.best_column(&prices, &holds, f64::INFINITY, &mut Workspace::default()).1;
        best.is_some_and(|best| !subproblem.own_rows.iter().any(|row| misses(&best, row)))
    }
}

fn is_open(share: f64) -> bool {
    WHOLE < share && share < 1.0 - WHOLE
}
