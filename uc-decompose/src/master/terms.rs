//! Linking rows that tell the blocks of a port apart, or that count their decisions. They hold for whole decisions only,
//! so they come from cutting planes and from branching, and never enter exact prices.

use std::collections::{BTreeMap, BTreeSet};

use super::Master;
use super::block::Term;
use super::cuts::{FromTerms, PricedCut};
use crate::Cut;
use crate::settings::multiplier::TERM_COMPLIANCE;

/// A row in which each block's whole part is its term, and the cut's factors count only the rest of each port. A part
/// that was split between the two could cancel, which a block's steps would not see: they would be far too short.
pub(crate) struct RowWithTerms {
    pub cut: Cut,
    /// Each with its block.
    pub terms: Vec<(usize, Term)>,
}

impl Master<'_> {
    pub(crate) fn add_rows_with_terms(&mut self, rows: Vec<RowWithTerms>) {
        let ports = self.port_values_with(std::iter::empty());
        let mut by_block: BTreeMap<usize, Vec<(u32, Term)>> = BTreeMap::new();
        for RowWithTerms { cut, terms } in rows {
            let (values, price_scale) = (&ports[cut.key.group], self.structure.groups[cut.key.group].price_scale);
            let compliance = |&(k, term): &(usize, Term)| {
                let stake = self.blocks[k].subproblem.stake.max(f64::MIN_POSITIVE.sqrt());
                let [per_supply, per_decision] =
                    [term.supply, term.decision].map(|part| part.map_or(0.0, |weight| weight.1.abs()));
                per_decision.max(per_supply * stake / price_scale).powi(2) / stake
            };
            let from_terms = FromTerms {
                supply: terms.iter().map(|&(k, term)| self.blocks[k].mean(|column| term.of(column))).sum(),
                compliance: TERM_COMPLIANCE * terms.iter().map(compliance).sum::<f64>(),
            };
            if let Some(number) = self.linking.cuts.add(cut, values, Some(from_terms), self.structure) {
                terms.into_iter().for_each(|(k, term)| by_block.entry(k).or_default().push((number, term)));
            }
        }
        for (k, new) in by_block {
            let all = self.blocks[k].terms.iter().copied().chain(new).collect();
            self.blocks[k].set_terms(all);
        }
        self.linking.cuts.settle_slacks();
    }

    /// Drops the branches, and the cutting planes from listed rows.
    pub(crate) fn forget_own_rows(&mut self) {
        self.drop_rows_with_terms(|cut| !cut.key.is_lazy());
    }

    pub(crate) fn drop_rows_with_terms(&mut self, is_dropped: impl Fn(&PricedCut) -> bool) {
        let gone: BTreeSet<u32> =
            self.linking.cuts.iter().filter(|cut| is_dropped(cut)).filter_map(|cut| cut.number).collect();
        for block in self.blocks.iter_mut().filter(|block| block.terms.iter().any(|(row, _)| gone.contains(row))) {
            block.set_terms(block.terms.iter().copied().filter(|(row, _)| !gone.contains(row)).collect());
        }
        self.linking.cuts.retain(|cut| cut.number.is_none_or(|number| !gone.contains(&number)));
    }
}
