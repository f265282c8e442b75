//! Reads how starts are charged. A row Σ x = v(t) makes each x an option of that start, and a row Σ x ≤ Σ w(i) opens
//! an option only after one of those stops. Here any later stop opens it too, which changes nothing unless a longer downtime
//! is cheaper.

use std::ops::Range;

use uc_decompose::BlockView;

use super::columns::{Role, Symbol};
use super::status::Status;
use crate::oracles::convex::lesser;

/// The step of a stop before the horizon.
pub(super) const LONG_AGO: i32 = -1;
const NEVER: i32 = i32::MAX;

#[derive(Clone, Copy)]
pub(super) struct StartOption {
    /// It is open if the last stop was at this step or later.
    pub earliest_stop: i32,
    pub position: u32,
}

pub(super) struct Starts {
    /// Each choice's are together, by their earliest stop.
    options: Vec<StartOption>,
    /// Each step's are together. A start takes one option from each.
    choices: Vec<Range<u32>>,
    /// By step, its first choice; and then their number.
    firsts: Vec<usize>,
    /// Rests that are longer than this have the same options.
    pub memory: usize,
}

/// The step of a column's start, and its earliest stop.
type Opening = Option<(usize, i32)>;

impl Starts {
    /// Adds to what must be priced, and also returns the extra columns that are no option.
    pub fn read(
        block: &BlockView<'_>,
        symbols: &[Symbol],
        status: &Status,
        rows: &[usize],
        priced_rows: &mut Vec<usize>,
        priced_bounds: &mut Vec<usize>,
    ) -> (Self, Vec<usize>) {
        let mut openings: Vec<Opening> = vec![None; symbols.len()];
        let (mut choice_rows, mut others) = (Vec::new(), Vec::new());
        for &row in rows {
            match read_choice(block, symbols, row, &mut openings) {
                Some(t) => choice_rows.push((t, row)),
                None => others.push(row),
            }
        }
        // A stop while the unit is off would open options, and the program does not follow those.
        let knows_stops = status.may_repeat.iter().all(|may| !may[0]);
        priced_rows.extend(
            others.into_iter().filter(|&row| !(knows_stops && read_opening(block, symbols, row, &mut openings))),
        );

        choice_rows.sort_by_key(|choice| choice.0);
        let firsts = (0..=status.allowed.len()).map(|t| choice_rows.partition_point(|choice| choice.0 < t)).collect();
        let mut starts =
            Self { options: Vec::new(), choices: Vec::with_capacity(choice_rows.len()), firsts, memory: 0 };
        for (t, row) in choice_rows {
            let first = starts.options.len();
            for (position, (_, earliest_stop)) in
                block.terms(row).filter_map(|(position, _)| Some((position, openings[position]?)))
            {
                let (lower, upper) = block.bounds(position);
                priced_bounds.extend((lower > 0.0 || 0.0 < upper && upper < 1.0).then_some(position));
                if earliest_stop != NEVER && upper > 0.0 {
                    starts.options.push(StartOption { earliest_stop, position: position as u32 });
                    starts.memory = starts.memory.max(usize::try_from(earliest_stop).map_or(0, |stop| t - stop));
                }
            }
            starts.options[first..].sort_by_key(|option| option.earliest_stop);
            starts.choices.push(first as u32..starts.options.len() as u32);
        }
        starts.options.shrink_to_fit();
        let is_released = |&position: &usize| symbols[position].role == Role::Extra && openings[position].is_none();
        (starts, (0..symbols.len()).filter(is_released).collect())
    }

    /// Each choice of a start at `t`.
    #[inline]
    pub fn choices(&self, t: usize) -> impl Iterator<Item = &[StartOption]> {
        let of_step = &self.choices[self.firsts[t]..self.firsts[t + 1]];
        of_step.iter().map(|choice| &self.options[choice.start as usize..choice.end as usize])
    }

    /// The cheapest open option of each choice, as its position. Of equals it is the one for the shortest rest.
    pub fn cheapest(&self, t: usize, last_stop: i32, costs: &[f64]) -> impl Iterator<Item = Option<usize>> {
        self.choices(t).map(move |options| {
            let open = options.iter().rev().filter(|option| option.earliest_stop <= last_stop);
            open.map(|option| option.position as usize).min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
        })
    }

    /// The least that the options of a start at `t` can cost.
    #[inline]
    pub fn least_cost(&self, t: usize, costs: &[f64]) -> f64 {
        let cheaper = |least: f64, option: &StartOption| lesser(costs[option.position as usize], least);
        self.choices(t).map(|options| options.iter().fold(f64::INFINITY, cheaper)).sum()
    }
}

/// Returns the step, if the row is Σ x = v(t) over columns that are no option yet.
fn read_choice(block: &BlockView<'_>, symbols: &[Symbol], row: usize, openings: &mut [Opening]) -> Option<usize> {
    if block.problem().row_bounds(row) != (0.0, 0.0) {
        return None;
    }
    let (start, factor) = block.terms(row).find(|term| symbols[term.0].role == Role::SwitchOn)?;
    let options = block.terms(row).filter(|term| term.0 != start);
    let is_option = |(position, coefficient): (usize, f64)| {
        symbols[position].role == Role::Extra
            && coefficient == -factor
            && openings[position].is_none()
            && block.bounds(position).0 >= 0.0
    };
    if !options.clone().all(is_option) {
        return None;
    }
    let t = symbols[start].step as usize;
    options.for_each(|(position, _)| openings[position] = Some((t, LONG_AGO)));
    Some(t)
}

/// Returns whether the row is Σ x ≤ Σ w(i) + b, for b of 0 or 1, over options of starts after those stops.
fn read_opening(block: &BlockView<'_>, symbols: &[Symbol], row: usize, openings: &mut [Opening]) -> bool {
    let Some((_, k)) = block.terms(row).find(|term| openings[term.0].is_some()) else { return false };
    let (lower, upper) = block.problem().row_bounds(row);
    let (spare, other_limit) = if k > 0.0 { (upper / k, lower) } else { (lower / k, upper) };
    let (mut first_start, mut first_stop, mut last_stop) = (usize::MAX, NEVER, None);
    for (position, factor) in block.terms(row) {
        match (openings[position], symbols[position]) {
            (Some((t, _)), _) if factor == k => first_start = first_start.min(t),
            (_, Symbol { role: Role::SwitchOff, step, .. }) if factor == -k => {
                first_stop = first_stop.min(step as i32);
                last_stop = last_stop.max(Some(step as usize));
            }
            _ => return false,
        }
    }
    if other_limit.is_finite() || last_stop >= Some(first_start) || spare != 0.0 && spare < 1.0 {
        return false;
    }
    for (position, _) in block.terms(row).filter(|_| spare == 0.0) {
        openings[position].iter_mut().for_each(|opening| opening.1 = opening.1.max(first_stop));
    }
    true
}
