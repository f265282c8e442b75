//! Sorts a row's terms by what they stand for, around one step.

use uc_decompose::BlockView;

use super::columns::{Role, Symbol, ThermalColumns};
use super::rules::{ByTransition, Level};
use super::status::Status;

/// What is left of terms that cancel, as a share of their size.
const ROUNDING: f64 = 1e-12;

pub(super) enum Reading {
    Form(Form),
    /// The row has only some of the spinning products. With none of them, it says this.
    Implies(Form),
    /// The output is the sum of its quadratic cost's pieces.
    Tangents {
        scenario: usize,
        step: usize,
    },
    /// The output is the sum of its segments.
    Definition {
        scenario: usize,
        step: usize,
    },
    /// The downward reserves sum to at most the output.
    Footroom {
        scenario: usize,
        step: usize,
    },
    /// It has a column that joined the block.
    Extra,
    Other,
}

/// A row over one scenario's continuous columns at one step, the output before, and statuses.
pub(super) struct Form {
    pub row: usize,
    pub scenario: usize,
    pub step: usize,
    pub bounds: (f64, f64),
    /// The coefficients of p, q, the reserves, the attainable output, up, down, and one segment.
    continuous: [f64; 7],
    segment: usize,
    /// Those of u(t − 1); of u, v and w at t; and of the same at t + 1.
    pub statuses: [f64; 7],
    /// The least and the most that any other statuses add.
    pub distant: Option<(f64, f64)>,
}

/// What one side of a row limits from above.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    Nothing,
    Segment(usize),
    Cap(Level),
    /// Minus the level.
    Floor(Level),
    /// The level less q.
    Rise(Level),
    /// q less the level.
    Fall(Level),
    /// The level less the attainable output.
    Lead(Level),
}

pub(super) fn read(block: &BlockView<'_>, columns: &ThermalColumns, symbols: &[Symbol], row: usize) -> Reading {
    let terms = block.terms(row).map(|(position, factor)| (symbols[position], factor));
    let (mut place, mut last_status) = (None, 0);
    for (symbol, _) in terms.clone() {
        match (symbol.role, place) {
            (Role::Extra, _) => return Reading::Extra,
            (role, _) if role.is_status() => last_status = symbol.step.max(last_status),
            (_, Some((scenario, _))) if scenario != symbol.scenario => return Reading::Other,
            _ => place = place.max(Some((symbol.scenario, symbol.step))),
        }
    }
    let looks_back =
        || terms.clone().any(|(symbol, _)| symbol.step + u32::from(symbol.role == Role::IsOn) < last_status);
    let (scenario, step) = place.unwrap_or_else(|| (0, last_status - u32::from(looks_back())));
    let bounds = block.problem().row_bounds(row);
    if terms.clone().any(|(symbol, _)| symbol.role == Role::Tangent) {
        let is_term = |(symbol, factor): (Symbol, f64)| {
            symbol.step == step && [(Role::Output, 1.0), (Role::Tangent, -1.0)].contains(&(symbol.role, factor))
        };
        let (scenario, step) = (scenario as usize, step as usize);
        let has_all = terms.clone().count() == 1 + columns.outputs[scenario].tangents_at(step).len();
        let is_definition = has_all && bounds == (0.0, 0.0) && terms.clone().all(is_term);
        return if is_definition { Reading::Tangents { scenario, step } } else { Reading::Other };
    }
    if terms.clone().any(|(symbol, _)| symbol.role == Role::DownReserve) {
        let is_term = |(symbol, factor): (Symbol, f64)| {
            symbol.step == step && [(Role::DownReserve, 1.0), (Role::Output, -1.0)].contains(&(symbol.role, factor))
        };
        let has_all = terms.clone().count() == 1 + columns.outputs[scenario as usize].down_reserves.len();
        let is_footroom = has_all && bounds == (f64::NEG_INFINITY, 0.0) && terms.clone().all(is_term);
        return if is_footroom {
            Reading::Footroom { scenario: scenario as usize, step: step as usize }
        } else {
            Reading::Other
        };
    }
    let (scenario, continuous, statuses) = (scenario as usize, [0.0; 7], [0.0; 7]);
    let mut form = Form { row, scenario, step: step as usize, bounds, continuous, segment: 0, statuses, distant: None };

    let mut counts = [0; 7];
    for (symbol, factor) in terms {
        let offset = i64::from(symbol.step) - i64::from(step);
        let nth = match (symbol.role, offset) {
            (Role::IsOn, -1) | (Role::IsOn | Role::SwitchOn | Role::SwitchOff, 0 | 1) => {
                form.statuses[(1 + 3 * offset + symbol.role as i64).max(0) as usize] = factor;
                continue;
            }
            (Role::IsOn | Role::SwitchOn | Role::SwitchOff, _) => {
                let (least, most) = form.distant.unwrap_or_default();
                form.distant = Some((least + factor.min(0.0), most + factor.max(0.0)));
                continue;
            }
            (Role::Output, 0) => 0,
            (Role::Output, -1) => 1,
            (Role::Reserve, 0) => 2,
            (Role::Attainable, 0) => 3,
            (Role::Up, 0) => 4,
            (Role::Down, 0) => 5,
            (Role::Segment, 0) => 6,
            _ => return Reading::Other,
        };
        if counts[nth] > 0 && form.continuous[nth] != factor {
            return Reading::Other;
        }
        counts[nth] += 1;
        form.continuous[nth] = factor;
        form.segment = form.segment.max(symbol.segment as usize);
    }
    let is_bare = form.statuses == [0.0; 7] && form.distant.is_none() && bounds == (0.0, 0.0);
    if is_bare
        && counts == [1, 0, 0, 0, 0, 0, columns.segment_count(scenario)]
        && form.continuous[0] == -form.continuous[6]
    {
        return Reading::Definition { scenario, step: form.step };
    }
    let has_all_reserves = counts[2] == 0 || counts[2] == columns.outputs[scenario].reserves.len();
    if counts[6] > 1 {
        Reading::Other
    } else if has_all_reserves {
        Reading::Form(form)
    } else if form.continuous[2] > 0.0 && bounds.0 == f64::NEG_INFINITY {
        form.continuous[2] = 0.0;
        Reading::Implies(form)
    } else {
        Reading::Other
    }
}

impl Form {
    /// Each finite side, as the factor that turns it into `subject + statuses ≤ limit`, with that limit.
    pub fn sides(&self) -> impl Iterator<Item = (f64, f64)> + use<> {
        let largest = self.continuous.iter().fold(0.0, |most, factor| factor.abs().max(most));
        let scale = if largest > 0.0 { 1.0 / largest } else { 1.0 };
        [(scale, scale * self.bounds.1), (-scale, -scale * self.bounds.0)].into_iter().filter(|side| side.1.is_finite())
    }

    pub fn subject(&self, factor: f64) -> Option<Subject> {
        use Level::*;
        use Subject::*;
        let size = self.continuous.iter().find(|weight| **weight != 0.0).map_or(0.0, |weight| weight.abs());
        if self.continuous.iter().any(|weight| *weight != 0.0 && weight.abs() != size) {
            return None;
        }
        Some(match self.continuous.map(|weight| i8::from(weight * factor > 0.0) - i8::from(weight * factor < 0.0)) {
            [0, 0, 0, 0, 0, 0, 0] => Nothing,
            [0, 0, 0, 0, 0, 0, 1] => Segment(self.segment),
            [1, 0, 0, 0, 0, 0, 0] => Cap(Output),
            [-1, 0, 0, 0, 0, 0, 0] => Floor(Output),
            [1, -1, 0, 0, 0, 0, 0] => Rise(Output),
            [-1, 1, 0, 0, 0, 0, 0] => Fall(Output),
            [1, 0, 0, -1, 0, 0, 0] => Lead(Output),
            [1, 0, 1, 0, 0, 0, 0] => Cap(Headroom),
            [1, -1, 1, 0, 0, 0, 0] => Rise(Headroom),
            [0, 0, 0, 1, 0, 0, 0] => Cap(Attainable),
            [0, -1, 0, 1, 0, 0, 0] => Rise(Attainable),
            [0, 1, 0, 0, 1, 0, 0] => Cap(Up),
            [0, -1, 0, 0, -1, 0, 0] => Floor(Up),
            [0, 0, 0, 0, 1, 0, 0] => Rise(Up),
            [0, 0, 0, 0, -1, 0, 0] => Fall(Up),
            [0, 1, 0, -1, 1, 0, 0] => Lead(Up),
            [0, 1, 0, 0, 0, -1, 0] => Cap(Down),
            [0, -1, 0, 0, 0, 1, 0] => Floor(Down),
            [0, 0, 0, 0, 0, -1, 0] => Rise(Down),
            [0, 0, 0, 0, 0, 1, 0] => Fall(Down),
            [0, 1, 0, -1, 0, -1, 0] => Lead(Down),
            _ => return None,
        })
    }

    /// What one side leaves its subject under each transition, and whether no status of the next step takes more.
    pub fn room(&self, (factor, limit): (f64, f64), status: &Status) -> (ByTransition<f64>, bool) {
        let [before, u, v, w, next_u, next_v, next_w] = self.statuses.map(|status| factor * status);
        let loosest_distant = self.distant.map_or(0.0, |(least, most)| (factor * least).min(factor * most));
        let repeat = |t: usize, is_on: bool, both: f64| match status.may_repeat.get(t) {
            Some(may) if may[usize::from(is_on)] => both.min(0.0),
            _ => 0.0,
        };
        let (t, next) = (self.step, self.step + 1);
        let repeats = [
            repeat(t, false, v + w),
            repeat(t, true, v + w),
            repeat(next, false, next_v + next_w),
            repeat(next, true, next_v + next_w),
        ];
        let (idle, stop, start, run) = (repeats[0], before + w, u + v, before + u + repeats[1]);
        let (then_off, then_on) = (repeats[2].min(next_u + next_v), next_u + repeats[3]);
        let taken = [idle + then_off, stop + then_off, start + then_on, run + then_on, start + next_w, run + next_w];

        let noise = ROUNDING * (limit.abs() + before.abs() + u.abs() + v.abs() + w.abs() + next_u.abs() + next_w.abs());
        let room =
            taken.map(|taken| limit - loosest_distant - taken).map(|room| if room.abs() <= noise { 0.0 } else { room });
        let next_start_takes = (next_u + next_v).abs();
        let is_exact =
            repeats == [0.0; 4] && (next_start_takes == 0.0 || room[0].min(room[1]) + noise >= next_start_takes);
        (ByTransition(room), is_exact)
    }
}
