//! Costs on changes of output. With Δ = p − q, such a column c ≥ 0 has a row, or one for each direction:
//!
//! ```text
//! c ≥ slope × Δ + offset(transition).
//! ```
//!
//! It is in no other row, so it takes the least value that those allow. Its cost g is then convex in Δ, and the recursion's
//! minimum over the last output, min { F(q) + g(p − q) }, is an infimal convolution, which merges the pieces of F and g.

use std::collections::BTreeMap;

use uc_decompose::{BlockView, Point};

use super::columns::{Role, Symbol, ThermalColumns};
use super::rules::{ByTransition, Transition};
use super::status::Status;
use crate::oracles::convex::Convex;

#[derive(Clone, Copy)]
struct Line {
    slope: f64,
    offsets: ByTransition<f64>,
}

struct Change {
    position: usize,
    /// The line that falls with Δ, and the one that rises.
    lines: [Option<Line>; 2],
}

/// A knee, the value there, and the slopes before and after it.
type Kink = (f64, f64, [f64; 2]);

impl Change {
    fn value(&self, transition: Transition, change: f64) -> f64 {
        self.lines.iter().flatten().fold(0.0, |most, line| most.max(line.slope * change + line.offsets[transition]))
    }

    /// Its cost by Δ is their sum.
    fn kinks(&self, transition: Transition, costs: &[f64]) -> impl Iterator<Item = Kink> + use<> {
        let cost = costs[self.position];
        let [fall, rise] = self.lines.map(|line| line.map(|line| (line.slope, line.offsets[transition])));
        let zero = |(slope, offset): (f64, f64)| -offset / slope;
        let kinks = match fall.zip(rise).filter(|&(fall, rise)| zero(fall) > zero(rise)) {
            Some((fall, rise)) => {
                let knee = (fall.1 - rise.1) / (rise.0 - fall.0);
                [Some((knee, cost * (rise.0 * knee + rise.1), [cost * fall.0, cost * rise.0])), None]
            }
            None => [
                fall.map(|fall| (zero(fall), 0.0, [cost * fall.0, 0.0])),
                rise.map(|rise| (zero(rise), 0.0, [0.0, cost * rise.0])),
            ],
        };
        kinks.into_iter().flatten()
    }
}

/// A unit's.
#[derive(Default)]
pub(super) struct Changes {
    /// By step, then scenario. It is empty if there are none.
    by_cell: Vec<Vec<Change>>,
    scenarios: usize,
}

impl Changes {
    /// Takes the rows that it understands out of `rows`, and marks their columns in `symbols`.
    pub fn read(
        block: &BlockView<'_>,
        columns: &ThermalColumns,
        status: &Status,
        symbols: &mut [Symbol],
        rows: &mut Vec<usize>,
    ) -> Self {
        if !rows.iter().any(|&row| block.terms(row).any(|term| symbols[term.0].role == Role::Output)) {
            return Self::default();
        }
        let mut rows_of = BTreeMap::<usize, Vec<usize>>::new();
        for &row in &*rows {
            let extras = block.terms(row).filter(|term| symbols[term.0].role == Role::Extra);
            extras.for_each(|(position, _)| rows_of.entry(position).or_default().push(row));
        }
        let reader = Reader { block, columns, status, symbols, rows_of: &rows_of };
        let mut found: BTreeMap<usize, _> =
            rows_of.keys().filter_map(|&position| Some((position, reader.change(position)?))).collect();
        // The two columns of an equation go together.
        let is_whole =
            |row: usize| block.terms(row).all(|term| !rows_of.contains_key(&term.0) || found.contains_key(&term.0));
        let lone: Vec<usize> = found.keys().copied().filter(|position| !is_whole(rows_of[position][0])).collect();
        lone.iter().for_each(|position| _ = found.remove(position));
        rows.retain(|&row| !block.terms(row).any(|term| found.contains_key(&term.0)));

        let scenarios = columns.outputs.len();
        let mut changes = Self { by_cell: Vec::new(), scenarios };
        for (position, (cell, change)) in found {
            symbols[position].role = Role::Change;
            changes.by_cell.resize_with(columns.steps * scenarios, Vec::new);
            changes.by_cell[cell].push(change);
        }
        changes
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.by_cell.is_empty()
    }

    fn at(&self, t: usize, scenario: usize) -> &[Change] {
        self.by_cell.get(t * self.scenarios + scenario).map_or(&[], Vec::as_slice)
    }

    /// Makes `function` the cost of each Δ from `least` to `most`.
    pub fn cost(
        &self,
        (t, scenario): (usize, usize),
        transition: Transition,
        costs: &[f64],
        (least, most): (f64, f64),
        function: &mut Convex,
    ) {
        function.reset(least, 0.0);
        function.extend(most, 0.0);
        let kinks = self.at(t, scenario).iter().flat_map(|change| change.kinks(transition, costs));
        kinks.for_each(|(knee, value, slopes)| function.add_kink(knee, value, slopes));
    }

    /// Adds the cost of a stop, where Δ = −q, to a function of the last output.
    pub fn add_cost_of_stop(&self, t: usize, scenario: usize, costs: &[f64], function: &mut Convex) {
        let kinks = self.at(t, scenario).iter().flat_map(|change| change.kinks(Transition::Stop, costs));
        kinks.for_each(|(knee, value, [before, after])| function.add_kink(-knee, value, [-after, -before]));
    }

    pub fn fill(&self, t: usize, scenario: usize, transition: Transition, change: f64, point: &mut Point) {
        let values = self.at(t, scenario).iter().map(|each| (each.position as u32, each.value(transition, change)));
        point.extend(values.filter(|term| term.1 != 0.0));
    }
}

struct Reader<'a> {
    block: &'a BlockView<'a>,
    columns: &'a ThermalColumns,
    status: &'a Status,
    symbols: &'a [Symbol],
    /// By the position of an extra column.
    rows_of: &'a BTreeMap<usize, Vec<usize>>,
}

impl Reader<'_> {
    /// With its step and scenario as one number.
    fn change(&self, position: usize) -> Option<(usize, Change)> {
        let (block, (lower, upper)) = (self.block, self.block.bounds(position));
        let is_integer = block.problem().kinds()[block.columns[position] as usize].is_integer();
        if lower != 0.0 || is_integer || block.is_linked(position) || block.cost(position) < 0.0 {
            return None;
        }
        let (mut change, mut place) = (Change { position, lines: [None; 2] }, None);
        for &row in &self.rows_of[&position] {
            let (at, line) = self.line(row, position)?;
            if *place.get_or_insert(at) != at || change.lines[usize::from(line.slope > 0.0)].replace(line).is_some() {
                return None;
            }
        }
        let (t, scenario) = place?;
        let most = |t: usize| block.bounds(self.columns.outputs[scenario].prod_above + t).1;
        let extremes = [-t.checked_sub(1).map_or(0.0, most), most(t)];
        let fits = |transition| extremes.iter().all(|&extreme| change.value(transition, extreme) <= upper);
        let is_free_while_idle =
            !self.status.allowed[t][Transition::Idle] || change.value(Transition::Idle, 0.0) == 0.0;
        (is_free_while_idle && Transition::ALL.into_iter().all(fits))
            .then_some((t * self.columns.outputs.len() + scenario, change))
    }

    /// What one row asks of the column, and at which step and scenario.
    fn line(&self, row: usize, position: usize) -> Option<((usize, usize), Line)> {
        let terms = || self.block.terms(row).map(|(position, factor)| (position, self.symbols[position], factor));
        let pivot = terms().find(|term| term.0 == position)?.2;
        let (lower, upper) = self.block.problem().row_bounds(row);
        let (side, other_side) = if pivot > 0.0 { (lower, upper) } else { (upper, lower) };
        // In `rise − fall = Δ`, each column takes the part of Δ that has its own sign.
        let partners: Vec<_> = terms().filter(|term| term.1.role == Role::Extra && term.0 != position).collect();
        let has_known_shape = match partners[..] {
            [] => other_side.is_infinite(),
            [(partner, _, factor)] => {
                lower == upper
                    && factor * pivot < 0.0
                    && [position, partner].iter().all(|one| self.rows_of[one].len() == 1)
            }
            _ => false,
        };
        let last =
            terms().filter(|term| term.1.role == Role::Output).map(|term| term.1).max_by_key(|symbol| symbol.step)?;
        let t = last.step as usize;
        let (mut now, mut before, mut offsets) = (0.0, 0.0, ByTransition([side / pivot; 6]));
        for (_, symbol, factor) in terms().filter(|term| term.1.role != Role::Extra) {
            let (weight, is_own) = (-factor / pivot, symbol.scenario == last.scenario);
            let mut add_if = |counts: fn(Transition) -> bool| {
                Transition::ALL.into_iter().filter(|&each| counts(each)).for_each(|each| offsets[each] += weight);
            };
            let never_repeats = self.status.may_repeat[t] == [false; 2];
            match (symbol.role, t.checked_sub(symbol.step as usize)?) {
                (Role::Output, 0) if is_own => now = weight,
                (Role::Output, 1) if is_own => before = weight,
                (Role::IsOn, 0) => add_if(Transition::is_on),
                (Role::IsOn, 1) => add_if(Transition::was_on),
                (Role::SwitchOn, 0) if never_repeats => add_if(|each| each.is_on() && !each.was_on()),
                (Role::SwitchOff, 0) if never_repeats => add_if(|each| each == Transition::Stop),
                _ => return None,
            }
        }
        (has_known_shape && side.is_finite() && now != 0.0 && (t == 0 || before == -now))
            .then_some(((t, last.scenario as usize), Line { slope: now, offsets }))
    }
}
