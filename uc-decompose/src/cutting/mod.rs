//! Cutting planes from the rows over one group's ports. A block that such a row holds to part of its size is only partly
//! switched on in the mix, and pays only part of its fixed cost. [Rounding](rounding) the row takes that away.
//!
//! A cutting plane shares the slack of the row that it came from, so it holds whatever is paid for.

mod listed;
mod rounding;
mod supplies;

use std::collections::BTreeMap;
use std::sync::Arc;

use supplies::{GroupSupplies, Supplier, Switches, scaled};
use uc_model::backend::Problem;

use crate::master::RowWithTerms;
use crate::master::block::Term;
use crate::settings::cutting::*;
use crate::settings::dive::WHOLE;
use crate::{Cut, CutKey, Goal, Master, Result, Structure};

pub use rounding::{Rounded, Summand, most_violated};
/// Finds cutting planes for the master problems of one structure.
pub struct Separator {
    groups: Vec<GroupSupplies>,
    switches: Switches,
    /// Any listed rows that it has taken in, and every lazy row that it has seen. The master drops one that its cutting planes
    /// have taken over from.
    rows: BTreeMap<CutKey, Cut>,
}

/// A group's part of the mix.
struct GroupMix {
    /// By supplier, its supply and its decision.
    suppliers: Vec<(f64, f64)>,
    /// By port, all else.
    rests: Vec<f64>,
}

/// Where a summand of a row comes from: a port's rest, or a supplier.
#[derive(Clone, Copy)]
enum Origin {
    Rest(usize),
    Supplier(usize),
}

impl Separator {
    /// `problem` is the one that the structure was read from.
    pub fn new(structure: &Structure, problem: Problem<'_>) -> Self {
        Self { groups: supplies::read(structure, problem), switches: Switches::default(), rows: BTreeMap::new() }
    }

    /// Has it round the listed rows too. It then asks the oracle of nearly every block about every group.
    pub fn take_in_listed_rows(&mut self, structure: &Structure) {
        self.rows.extend(listed::rows_within_groups(structure).into_iter().map(|row| (row.key, row)));
    }

    /// Adds rounds of cutting planes for as long as they raise the bound, which it returns.
    pub fn raise(&mut self, master: &mut Master<'_>, goal: Goal, mut bound: f64) -> Result<f64> {
        for _ in 0..MOST_ROUNDS {
            if master.deadline.has_passed() || self.separate(master) == 0 {
                break;
            }
            let before = bound;
            bound = bound.max(master.converge(goal)?);
            master.drop_rows_with_terms(|cut| cut.is_idle());
            if bound >= goal.cutoff || bound - before < LEAST_RISE * goal.tolerance * bound.abs() {
                break;
            }
        }
        Ok(bound)
    }

    /// Adds the best cutting plane for each slack, and returns how many those were.
    fn separate(&mut self, master: &mut Master<'_>) -> usize {
        let mut paid = BTreeMap::<(usize, usize), f64>::new();
        for cut in master.linking.cuts.iter().filter(|cut| cut.key.is_lazy()) {
            let most = paid.entry((cut.key.group, cut.key.slack)).or_default();
            *most = cut.paid().max(*most);
            if cut.number.is_none() {
                self.rows.entry(cut.key).or_insert_with(|| cut.as_cut());
            }
        }
        let (ports, all) = (master.port_values(), std::mem::take(&mut self.rows));
        let (rows, mut found): (Vec<&Cut>, _) = (all.values().collect(), Vec::new());
        // A group's first round asks its suppliers' oracles, which takes a while on a long horizon.
        for rows in rows.chunk_by(|a, b| a.key.group == b.key.group).take_while(|_| !master.deadline.has_passed()) {
            let group = rows[0].key.group;
            let (mix, zeros) = (self.mix(master, group, &ports[group]), vec![0.0; ports[group].len()].into());
            let of_group = &master.structure.groups[group];
            let negligible = LEAST_VIOLATION * master.structure.negligible_cost / of_group.price_scale;
            for rows in rows.chunk_by(|a, b| a.key.slack == b.key.slack) {
                let slack = paid.get(&(group, rows[0].key.slack)).copied().unwrap_or(0.0);
                let rounded =
                    rows.iter().filter_map(|row| Some((row, self.round(master.structure, row, &mix, slack)?)));
                let best = rounded.max_by(|a, b| a.1.1.violation.total_cmp(&b.1.1.violation));
                if let Some((row, (origins, rounded))) = best.filter(|best| best.1.1.violation > negligible) {
                    found.push(self.cutting_plane(row, &origins, &rounded, &zeros));
                }
            }
        }
        self.rows = all;
        let count = found.len();
        master.add_rows_with_terms(found);
        count
    }

    fn mix(&self, master: &Master<'_>, group: usize, ports: &[f64]) -> GroupMix {
        let mut rests = ports.to_vec();
        let of_supplier = |supplier: &Supplier| {
            let block = &master.blocks[supplier.block];
            let supply = block.mean(|column| column.supply[supplier.slot]);
            rests[supplier.member] -= supply;
            (supply, supplier.decision.map_or(0.0, |nth| block.mean(|column| column.decisions[nth].into())))
        };
        GroupMix { suppliers: self.groups[group].suppliers.iter().map(of_supplier).collect(), rests }
    }

    fn round(
        &mut self,
        structure: &Structure,
        row: &Cut,
        mix: &GroupMix,
        slack: f64,
    ) -> Option<(Vec<Origin>, Rounded)> {
        let GroupSupplies { suppliers, rests } = &self.groups[row.key.group];
        let size = |supplier: &Supplier| row.factors[supplier.member].abs() * (supplier.range.1 - supplier.range.0);
        let open =
            suppliers.iter().zip(&mix.suppliers).filter(|(_, (_, share))| WHOLE < *share && *share < 1.0 - WHOLE);
        let largest = open.map(|(supplier, _)| size(supplier)).reduce(f64::max).filter(|&largest| largest > 0.0)?;

        let (mut origins, mut summands) = (Vec::new(), Vec::new());
        for (member, &factor) in row.factors.iter().enumerate().filter(|(_, factor)| **factor != 0.0) {
            origins.push(Origin::Rest(member));
            summands.push(Summand::within(-factor * mix.rests[member], scaled(-factor, rests[member])));
        }
        for (nth, supplier) in
            suppliers.iter().enumerate().filter(|(_, candidate)| row.factors[candidate.member] != 0.0)
        {
            let (factor, (supply, share)) = (-row.factors[supplier.member], mix.suppliers[nth]);
            let matters = size(supplier) >= LEAST_SIZE * largest;
            let switched = matters.then(|| self.switches.of(supplier, &structure.blocks[supplier.block])).flatten();
            let ranges = switched.unwrap_or([supplier.range; 2]).map(|range| scaled(factor, range));
            origins.push(Origin::Supplier(nth));
            summands.push(Summand { value: factor * supply, share, ranges });
        }
        let rounded = most_violated(&summands, slack, -row.lower)?;
        (rounded.violation > LEAST_DEPTH * largest).then_some((origins, rounded))
    }

    /// A port keeps its factor if its rest is kept, and the suppliers get terms.
    fn cutting_plane(&self, row: &Cut, origins: &[Origin], rounded: &Rounded, zeros: &Arc<[f64]>) -> RowWithTerms {
        let (mut factors, mut terms) = (zeros.to_vec(), Vec::new());
        for (&origin, &(is_kept, per_decision)) in origins.iter().zip(&rounded.terms) {
            match origin {
                Origin::Rest(member) => factors[member] = f64::from(is_kept) * row.factors[member],
                Origin::Supplier(nth) => {
                    let Supplier { block, slot, member, decision, .. } = self.groups[row.key.group].suppliers[nth];
                    let per_supply = f64::from(is_kept) * row.factors[member];
                    if per_supply != 0.0 || per_decision != 0.0 {
                        let decision = decision.map(|nth| (nth, -per_decision));
                        terms.push((block, Term { supply: Some((slot, per_supply)), decision }));
                    }
                }
            }
        }
        let factors = if factors[..] == zeros[..] { zeros.clone() } else { factors.into() };
        RowWithTerms { cut: Cut { key: row.key, factors, lower: -rounded.limit, penalty: row.penalty }, terms }
    }
}
