//! Taking in schedules and bounds, and telling listeners of them.

use std::ops::ControlFlow;
use uc_model::backend::unrefuted;

use uc_data::text::number;
use uc_model::backend::cost_tolerance;
use uc_model::{SolveOptions, relative_gap};

use super::bounds::{Bound, Incumbent, Source};
use super::search::Search;
use super::{Phase, Progress};

/// A solver's own tolerance on a row, in MW.
const ROW_TOLERANCE: f64 = 1e-6;

impl Search<'_> {
    pub fn is_proven(&self) -> bool {
        self.bounds
            .best
            .as_ref()
            .zip(self.bounds.bound())
            .is_some_and(|(best, bound)| is_within(best.cost, bound, self.options.gap))
    }

    /// Whether another phase could still help.
    pub fn has_more_to_do(&self) -> bool {
        !self.is_proven() && !self.budget.must_stop() && !self.bounds.was_misled()
    }

    pub fn enter(&mut self, phase: Phase) {
        self.log.phase = phase;
        self.announce();
    }

    pub fn raise_bound(&mut self, bound: Option<f64>, source: Source) {
        let is_trusted = source == Source::Solver || !self.bounds.was_misled();
        let is_better = |value: &f64| value.is_finite() && self.bounds.lower.is_none_or(|known| *value > known.value);
        if let Some(value) = bound.filter(is_better).filter(|_| is_trusted) {
            self.bounds.lower = Some(Bound { value, source });
            self.audit_bound();
        }
        self.announce();
    }

    /// Keeps a secure point if it is the best so far. It exceeds some flow limit by `excess` MW, unpaid.
    pub fn offer(&mut self, point: Vec<f64>, excess: f64) {
        if self.bounds.best.as_ref().is_none_or(|best| self.problem().objective_at(&point) < best.cost) {
            self.keep(self.incumbent(point, excess));
        }
    }

    /// Likewise for a linear program's optimum, which also replaces a point that is cheaper only by tolerances.
    pub fn offer_dispatched(&mut self, point: Vec<f64>) {
        let cost = self.problem().objective_at(&point);
        if self.bounds.best.as_ref().is_none_or(|best| cost < best.cost + 1e-7 * cost.abs()) {
            self.keep(Incumbent { is_dispatched: true, ..self.incumbent(point, 0.0) });
        }
    }

    pub fn incumbent(&self, point: Vec<f64>, excess: f64) -> Incumbent {
        let grids =
            self.uc.dispatches().iter().map(|dispatch| &dispatch.transmission).filter(|_| excess > ROW_TOLERANCE);
        let penalties = grids.flat_map(|grid| (0..grid.count()).flat_map(|line| grid.penalty(line).stored()));
        let unpaid = excess * self.uc.instance().steps() as f64 * penalties.copied().fold(0.0, f64::max);
        let (cost, tolerance) = (self.problem().objective_at(&point), cost_tolerance(self.problem(), &point) + unpaid);
        Incumbent { point, cost, tolerance, is_dispatched: false }
    }

    fn keep(&mut self, incumbent: Incumbent) {
        self.bounds.best = Some(incumbent);
        self.audit_bound();
        self.save_best();
        self.announce();
    }

    pub fn audit_bound(&mut self) {
        if let (Some(Bound { value, source }), Some(best), None) =
            (self.bounds.lower, &self.bounds.best, self.bounds.bound())
        {
            let sign = self.uc.model.sense().sign();
            debug_assert!(source == Source::Solver, "{}", false_bound(sign * value, sign * best.cost));
            self.bounds.refuted.push((sign * value, sign * best.cost));
            self.bounds.lower = None;
        }
    }

    /// The value of every column in the best schedule; overflows added since then are zero.
    pub fn best_values(&self) -> Vec<(usize, f64)> {
        let padded = |best: &Incumbent| {
            (0..self.uc.model.variable_count())
                .map(|column| (column, best.point.get(column).copied().unwrap_or(0.0)))
                .collect()
        };
        self.bounds.best.as_ref().map_or_else(Vec::new, padded)
    }

    /// The settings of a mixed-integer solve. It stops as soon as it has a schedule that the known bound proves.
    /// Its own bound holds for the whole problem up to `ceiling`.
    pub fn milp_options(&self, gap: f64, ceiling: f64) -> SolveOptions {
        let (known, wanted_gap, listener) = (self.bounds.bound(), self.options.gap, self.options.listener.clone());
        let (progress, sign) = (self.progress(), self.uc.model.sense().sign());
        let (best, is_always_secure) = (self.bounds.best.as_ref().map(|best| best.cost), !self.has_flow_limits());
        let tolerance = self.bounds.best.as_ref().map_or(0.0, |best| best.tolerance);
        self.options.for_solver().gap(gap).monitor(move |state| {
            let secure = best.into_iter().chain(state.objective.filter(|_| is_always_secure)).reduce(f64::min);
            let stands = |bound: f64| match secure {
                Some(cost) => unrefuted(bound, cost, tolerance.max(ROW_TOLERANCE * (1.0 + cost.abs()))),
                None => Some(bound).filter(|bound| bound.is_finite()),
            };
            let bounds = known.into_iter().chain(state.bound.map(|bound| bound.min(ceiling)));
            let bound = bounds.filter_map(stands).reduce(f64::max).map(|bound| sign * bound);
            let objective = secure.map(|cost| sign * cost);
            listener.iter().for_each(|listener| listener(Progress { objective, bound, ..progress }));
            let is_proven = state.objective.zip(known).is_some_and(|(cost, bound)| is_within(cost, bound, wanted_gap));
            if is_proven { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }

    fn progress(&self) -> Progress {
        let in_model_sense = |cost: f64| self.uc.model.sense().sign() * cost;
        Progress {
            phase: self.log.phase,
            rounds: self.log.rounds,
            flow_limits: self.uc.flow_limit_count(),
            objective: self.bounds.best.as_ref().map(|best| in_model_sense(best.cost)),
            bound: self.bounds.bound().map(in_model_sense),
            part: self.options.part,
        }
    }

    pub fn announce(&self) {
        if let Some(listener) = &self.options.listener {
            listener(self.progress());
        }
    }
}

fn is_within(cost: f64, bound: f64, gap: f64) -> bool {
    relative_gap(cost, bound) <= gap.max(1e-9)
}

pub(crate) fn false_bound(bound: f64, cost: f64) -> String {
    let (bound, cost) = (number(bound), number(cost));
    format!("a bound of {bound} was discarded, since a schedule costs {cost}; this is a bug, so please report it")
}
