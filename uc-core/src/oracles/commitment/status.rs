//! Reads the rows over statuses alone: the link between u, v and w, and the minimum times.

use uc_decompose::BlockView;

use super::columns::{Role, Symbol, ThermalColumns};
use super::rules::{ByTransition, Transition};

pub(super) struct Status {
    /// `None` if the first step has no start and no stop, and so may have either status.
    pub was_on: Option<bool>,
    /// By step.
    pub allowed: Vec<ByTransition<bool>>,
    /// By the step of a start, the first at which the unit may be off; and by that of a stop, on.
    pub may_stop_from: Vec<usize>,
    pub may_start_from: Vec<usize>,
    /// By step, whether v and w may both be 1 while it stays off, and while it stays on. Only deleted rows allow that.
    pub may_repeat: Vec<[bool; 2]>,
    /// By step, whether a coming stop changes which transitions are allowed.
    pub last_differs: Vec<bool>,
}

/// A term's role, step and coefficient.
type Term = (Role, usize, f64);

impl Status {
    /// Also returns the rows that it has not absorbed.
    pub fn read(
        block: &BlockView<'_>,
        columns: &ThermalColumns,
        symbols: &[Symbol],
    ) -> Result<(Self, Vec<usize>), String> {
        let steps = columns.steps;
        let mut status = Self {
            was_on: None,
            allowed: Vec::new(),
            may_stop_from: (1..=steps).collect(),
            may_start_from: (1..=steps).collect(),
            may_repeat: vec![[true; 2]; steps],
            last_differs: vec![false; steps],
        };
        let (mut is_linked, mut others, mut terms) =
            (vec![false; steps], Vec::with_capacity(block.rows.len()), Vec::new());
        for row in block.rows.iter().map(|&row| row as usize) {
            let all = block
                .terms(row)
                .map(|(position, factor)| (symbols[position].role, symbols[position].step as usize, factor));
            let count = all.len();
            terms.clear();
            terms.extend(all.take_while(|term| term.0.is_status()));
            let bounds = (terms.len() == count).then(|| block.problem().row_bounds(row));
            if let Some(t) = bounds.and_then(|bounds| status.read_link(&terms, bounds)) {
                is_linked[t] = true;
            } else if !bounds.is_some_and(|bounds| status.read_minimum_time(&terms, bounds)) {
                others.push(row);
            }
        }
        is_linked[0] |= [columns.switch_on, columns.switch_off].into_iter().all(|first| block.bounds(first).1 == 0.0);
        if let Some(t) = is_linked.iter().position(|is_linked| !is_linked) {
            return Err(format!("no row ties {} to its start and its stop", block.column_name(columns.is_on + t)));
        }
        (0..steps).try_for_each(|t| status.read_bounds(block, columns, t))?;
        Ok((status, others))
    }

    /// Whether this can be the status before the first step.
    pub fn may_have_been(&self, is_on: bool) -> bool {
        self.was_on != Some(!is_on)
    }

    /// Whether a run that starts at `t` can be one step long.
    pub fn may_be_brief(&self, t: usize) -> bool {
        self.may_stop_from[t] <= t + 1
    }

    /// Whether a schedule can have this transition at `t`, as far as the next step's stop and the uptime tell.
    pub fn is_possible(&self, t: usize, transition: Transition) -> bool {
        let may_stop = self.allowed.get(t + 1).is_some_and(|next| next[Transition::Stop]);
        self.allowed[t][transition]
            && match transition {
                Transition::StartLast => may_stop && self.may_be_brief(t),
                Transition::RunLast => may_stop,
                _ => true,
            }
    }

    /// u(t) − u(t − 1) = v(t) − w(t). Returns t.
    fn read_link(&mut self, terms: &[Term], (lower, upper): (f64, f64)) -> Option<usize> {
        let &(_, t, k) = terms.iter().find(|term| term.0 == Role::SwitchOff).filter(|_| lower == upper)?;
        let has = |term: Term| terms.contains(&term);
        let is_link = has((Role::IsOn, t, k))
            && has((Role::SwitchOn, t, -k))
            && match t.checked_sub(1) {
                Some(before) => terms.len() == 4 && has((Role::IsOn, before, -k)) && lower == 0.0,
                None => terms.len() == 3 && (lower == 0.0 || lower == k),
            };
        if is_link && t == 0 {
            self.was_on = Some(lower == k);
        }
        is_link.then_some(t)
    }

    /// Σ v(i) ≤ u(t), or Σ w(i) ≤ 1 − u(t), over some i ≤ t. Returns whether the minimum times now imply the row.
    fn read_minimum_time(&mut self, terms: &[Term], (lower, upper): (f64, f64)) -> bool {
        let Some(&(_, t, on)) = terms.iter().find(|term| term.0 == Role::IsOn) else { return false };
        let Some(&(role, _, k)) = terms.iter().find(|term| term.0 != Role::IsOn) else { return false };
        let (limit, other_limit) = if k > 0.0 { (upper / k, lower) } else { (lower / k, upper) };
        let is_uptime = role == Role::SwitchOn && on == -k && limit == 0.0;
        let is_downtime = role == Role::SwitchOff && on == k && limit == 1.0;
        let switches = terms.iter().filter(|term| term.0 == role && term.1 <= t && term.2 == k);
        if !(is_uptime || is_downtime) || switches.clone().count() + 1 != terms.len() {
            return false;
        }
        let free_from = if is_uptime { &mut self.may_stop_from } else { &mut self.may_start_from };
        let mut is_implied = other_limit.is_infinite();
        for &(_, i, _) in switches {
            free_from[i] += usize::from(free_from[i] == t);
            is_implied &= free_from[i] > t;
            self.may_repeat[t][usize::from(is_downtime)] &= i != t;
        }
        is_implied
    }

    fn read_bounds(&mut self, block: &BlockView<'_>, columns: &ThermalColumns, t: usize) -> Result<(), String> {
        let positions = [columns.is_on + t, columns.switch_on + t, columns.switch_off + t];
        let [u, v, w] = positions.map(|position| block.bounds(position));
        let is_integer = block.problem().kinds()[block.columns[positions[0]] as usize].is_integer();
        if let Some(nth) = (0..3).find(|&nth| [u, v, w][nth].0 < 0.0 || [u, v, w][nth].1 > 1.0 || !is_integer) {
            return Err(format!("{} is not binary", block.column_name(positions[nth])));
        }
        let may_repeat = self.may_repeat[t].map(|may| may && v.1 > 0.0 && w.1 > 0.0);
        let admits =
            |(lower, upper): (f64, f64), value: bool| (lower - 1e-6..=upper + 1e-6).contains(&f64::from(value));
        let allowed = Transition::ALL.map(|transition| {
            let (was_on, is_on) = (transition.was_on(), transition.is_on());
            let can_switch = admits(v, is_on && !was_on) && admits(w, was_on && !is_on);
            let can_repeat = was_on == is_on && may_repeat[usize::from(is_on)];
            admits(u, is_on) && (can_switch || can_repeat) && (t > 0 || self.may_have_been(was_on))
        });
        self.may_repeat[t] = may_repeat;
        self.allowed.push(ByTransition(allowed));
        Ok(())
    }
}
