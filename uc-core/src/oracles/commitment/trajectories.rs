//! Tells whether a row that reaches further than the next step follows from the ramps and the minimum uptime, as the
//! trajectory rows of tight formulations do. If so, it needs no price. A mistake here could only weaken a bound.

use uc_decompose::BlockView;

use super::columns::{Role, Symbol};
use super::forms::{Form, Subject};
use super::limits::Limits;
use super::rules::{Level, Transition};
use super::status::Status;
use crate::oracles::convex::TOUCH;

#[derive(Default)]
pub(super) struct Scratch {
    /// By how many steps ago the run started, and by in how many it stops, the most that the level can be.
    after_start: Vec<f64>,
    before_stop: Vec<f64>,
}

/// Whether the row is `level + Σ a × v(i) + Σ b × w(j) ≤ limit × u(t)`, where at most one of those starts and stops can
/// happen, and each keeps the level low enough.
pub(super) fn is_implied(
    form: &Form,
    block: &BlockView<'_>,
    symbols: &[Symbol],
    limits: &Limits,
    status: &Status,
    scratch: &mut Scratch,
) -> bool {
    let (t, mut sides) = (form.step, form.sides());
    let (Some(side), None) = (sides.next(), sides.next()) else { return false };
    let (level, segment) = match form.subject(side.0) {
        Some(Subject::Cap(level @ (Level::Output | Level::Headroom))) => (level, None),
        Some(Subject::Segment(segment)) => (Level::Output, Some(segment)),
        _ => return false,
    };
    let terms = block
        .terms(form.row)
        .map(|(position, factor)| (symbols[position].role, symbols[position].step as usize, side.0 * factor));
    let switches = terms.filter(|&(role, step, _)| role.is_status() && (role, step) != (Role::IsOn, t));
    let (mut first_start, mut last_stop) = (t + 1, t);
    for (role, step, factor) in switches.clone() {
        match role {
            Role::SwitchOn if step <= t && factor > 0.0 => first_start = first_start.min(step),
            Role::SwitchOff if step > t && factor > 0.0 && level == Level::Output => last_stop = last_stop.max(step),
            _ => return false,
        }
    }
    if status.may_stop_from[first_start] <= last_stop {
        return false;
    }
    scratch.follow_ramps(limits, form, level, first_start, last_stop);
    let room = form.room(side, status).0[Transition::Run];
    switches.into_iter().all(|(role, step, factor)| {
        let reach =
            if role == Role::SwitchOn { scratch.after_start[t - step] } else { scratch.before_stop[step - t - 1] };
        let is_barred =
            !status.allowed[step][if role == Role::SwitchOn { Transition::Start } else { Transition::Stop }];
        is_barred
            || segment.map_or(reach, |segment| limits.usage(form.scenario, t, segment, reach)) <= room - factor + TOUCH
    })
}

impl Scratch {
    /// Along a run, the limit on the level at t is min(cap, x + gain) of that, x, at the step that has been reached.
    fn follow_ramps(&mut self, limits: &Limits, form: &Form, level: Level, first_start: usize, last_stop: usize) {
        let t = form.step;
        let band = |step: usize, transition| {
            limits.band(form.scenario, step, if step == t { level } else { Level::Output }, transition)
        };
        let (mut cap, mut gain) = (f64::INFINITY, 0.0);
        self.after_start.clear();
        for step in (first_start..=t).rev() {
            self.after_start.push(cap.min(band(step, Transition::Start).cap + gain));
            cap = cap.min(band(step, Transition::Run).cap + gain);
            gain += band(step, Transition::Run).rise;
        }
        (cap, gain) = (f64::INFINITY, 0.0);
        self.before_stop.clear();
        for stop in t + 1..=last_stop {
            let last = band(stop - 1, Transition::RunLast).cap.min(band(stop, Transition::Stop).fall);
            self.before_stop.push(cap.min(last + gain));
            cap = cap.min(band(stop - 1, Transition::Run).cap + gain);
            gain += band(stop, Transition::Run).fall;
        }
    }
}
