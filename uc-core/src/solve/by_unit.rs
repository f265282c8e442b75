//! The route through the decomposition: a bound from its prices, and commitments from its dives. The solver
//! dispatches those, on the model as the user left it.

use std::time::Instant;

use super::Phase;
use super::decomposition::{Amendments, Dive, Goal, Master, Node};
use super::presolve::Narrowing;
use super::search::Search;
use super::standing::Source;
use super::workers::Workers;
use crate::formulation::Accuracy;
use crate::{Result, UcModel};

/// The decomposition works to no finer gap than this; the rest is the solver's.
const FINEST_GAP: f64 = 1e-4;
/// Revising ends after this many attempts in a row that close little of the gap.
const PATIENCE: usize = 12;
/// The shares by which prices may be off in a dispatch that leaves out the outputs that they rule out.
const NARROW_MARGIN: f64 = 0.03;
const WIDE_MARGIN: f64 = 0.2;

/// Statuses that every schedule has unless it costs at least the ceiling.
pub(super) struct Core {
    pub narrowings: Vec<Narrowing>,
    pub ceiling: f64,
}

impl Core {
    pub const WHOLE: Self = Self { narrowings: Vec::new(), ceiling: f64::INFINITY };
}

/// Returns what is left to search, or `None` if the model cannot be decomposed or that gave no schedule.
pub(super) fn solve(search: &mut Search<'_>) -> Result<Option<Core>> {
    let Some(amendments) = Amendments::of(search.uc) else { return Ok(None) };
    let (instance, transmission) = (search.uc.instance().clone(), search.uc.transmission.clone());
    let mut route =
        Route { workers: Workers::new(search.options.threads), gap: search.options.gap.max(FINEST_GAP), search };

    route.search.enter(Phase::Relaxation);
    let (options, deadline) = (route.search.options.clone(), route.search.deadline(0.4));
    let root = route.timed(|| Master::new(&instance, &transmission, &amendments, &options, deadline));
    let Some(mut root) = root else { return Ok(None) };
    let core = route.follow(&mut root);
    let screening = root.screening_time().as_secs_f64() / root.threads as f64;
    (search.seconds.screen, search.seconds.solve) =
        (search.seconds.screen + screening, search.seconds.solve - screening);
    core
}

struct Route<'r, 's> {
    search: &'r mut Search<'s>,
    workers: Workers,
    gap: f64,
}

impl Route<'_, '_> {
    fn follow(&mut self, root: &mut Master<'_>) -> Result<Option<Core>> {
        let goal = Goal::from_scratch(0.05 * self.gap);
        let bound = self.timed(|| root.converge(goal))?;
        if root.is_hopeless() {
            return Ok(None);
        }
        self.search.raise_bound(Some(bound), Source::Decomposition);
        self.search.hold_back(self.search.uc.build_time * 2 + self.search.started.elapsed() / 10);

        self.search.enter(Phase::Rounding);
        root.deadline = self.search.deadline(0.9);
        let (dive, is_needed) = (Dive::first(self.gap, bound), !self.search.is_proven());
        let leaf =
            self.timed(|| is_needed.then(|| dive.from(Node { master: root.clone(), value: bound })).transpose())?;
        if let Some(mut leaf) = leaf.flatten() {
            self.dispatch(dive, &mut leaf)?;
            if self.has_more_to_do() {
                root.deadline = self.search.deadline(0.1);
                let goal = Goal { tolerance: 0.01 * self.gap, most_passes: 100, is_cold: false, ..goal };
                let bound = self.timed(|| root.converge(goal))?;
                self.search.raise_bound(Some(bound), Source::Decomposition);
                self.improve(leaf, bound)?;
            }
        }
        if self.has_more_to_do() {
            self.settle_disagreements(root)?;
        }
        Ok(self.core(root))
    }

    fn has_more_to_do(&self) -> bool {
        !self.search.is_proven() && !self.search.must_stop() && !self.search.was_misled()
    }

    fn timed<T: Send>(&mut self, task: impl FnOnce() -> T + Send) -> T {
        let started = Instant::now();
        let result = self.workers.run(task);
        self.search.seconds.solve += started.elapsed().as_secs_f64();
        result
    }

    /// Revises the commitment for as long as that pays. Each flow limit slows the solver more than it does a dive.
    fn improve(&mut self, mut leaf: Node<'_>, bound: f64) -> Result<()> {
        let patience = PATIENCE + leaf.master.flow_limits().len() / 10;
        let (mut attempts, mut last_success, mut value_then) = (0, 0, leaf.value);
        while attempts < last_success + patience && self.has_more_to_do() {
            self.search.enter(Phase::Improving);
            let (dive, seeds) = (Dive::below(leaf.value, self.gap, bound), attempts..attempts + self.workers.count());
            (attempts, leaf.master.deadline) = (seeds.end, self.search.deadline(1.0));
            if let Some(better) = self.timed(|| dive.revise(&leaf, seeds))? {
                leaf = better;
                self.dispatch(dive, &mut leaf)?;
                if value_then - leaf.value > 0.02 * (value_then - bound) {
                    (last_success, value_then) = (attempts, leaf.value);
                }
            }
        }
        Ok(())
    }

    /// Has the solver decide the statuses on which the best schedule and the relaxation disagree.
    fn settle_disagreements(&mut self, root: &Master<'_>) -> Result<()> {
        let (uc, Some(best)) = (&*self.search.uc, &self.search.best) else { return Ok(()) };
        let statuses = uc.is_on.into_iter().zip(root.shares_on()).map(|(var, share)| (var.index(), share));
        let agreed = statuses.filter(|&(column, share)| (best.point[column] - share).abs() < 1e-4);
        let agreed = agreed.map(|(column, share)| Narrowing::to(column, share.round()));
        let narrowings: Vec<_> =
            agreed.chain(no_curtailment(uc, root).filter(|none| none.admits(&best.point))).collect();
        self.search.enter(Phase::Improving);
        self.search.solve_small(&narrowings).map(drop)
    }

    /// To prove the gap, it is enough to rule out the schedules that are cheaper than the best by more than that.
    fn core(&mut self, root: &mut Master<'_>) -> Option<Core> {
        let cost = self.search.best.as_ref()?.cost;
        if !self.has_more_to_do() {
            return Some(Core::WHOLE);
        }
        let ceiling = cost - 0.999 * self.search.options.gap * cost.abs();
        root.deadline = self.search.deadline(0.3);
        let settled = self.timed(|| root.settled_statuses(ceiling));
        let settled = self.search.uc.is_on.into_iter().zip(settled.into_iter().flatten());
        let narrowings = settled.filter_map(|(var, is_on)| Some(Narrowing::to(var.index(), is_on?.into())));
        // The best schedule stays in, as the solver's start.
        let best = &self.search.best.as_ref()?.point;
        Some(Core { narrowings: narrowings.filter(|narrowing| narrowing.admits(best)).collect(), ceiling })
    }

    /// Offers the best secure schedule with a dive's commitment, or with a roomier one if that is a little short.
    fn dispatch(&mut self, dive: Dive, leaf: &mut Node<'_>) -> Result<()> {
        let started = Instant::now();
        let is_done = self.dispatch_within(leaf, Some(NARROW_MARGIN))?;
        self.search.hold_back(started.elapsed());
        if !is_done {
            let roomier = self.timed(|| dive.with_room_from(leaf.clone()))?;
            if let Some(roomier) = roomier.filter(|roomier| roomier.master.commitment() != leaf.master.commitment()) {
                *leaf = roomier;
            }
            if !self.dispatch_within(leaf, Some(WIDE_MARGIN))? {
                self.dispatch_within(leaf, None)?;
            }
        }
        Ok(())
    }

    /// Returns whether there is no need to try a wider margin.
    fn dispatch_within(&mut self, leaf: &Node<'_>, margin: Option<f64>) -> Result<bool> {
        let (commitment, started) = (leaf.master.commitment(), Instant::now());
        self.search.uc.add_flow_limits(0, leaf.master.flow_limits(), Accuracy::Exact)?;
        self.search.seconds.build += started.elapsed().as_secs_f64();
        let statuses = self.search.uc.is_on.into_iter().zip(commitment.iter().flatten());
        let mut narrowings: Vec<_> = statuses.map(|(var, &is_on)| Narrowing::to(var.index(), is_on.into())).collect();
        if let Some(margin) = margin {
            let ranges = self.timed(|| leaf.master.output_ranges(margin));
            narrowings.extend(outputs_within(self.search.uc, &commitment, &ranges));
            narrowings.extend(no_curtailment(self.search.uc, &leaf.master));
        }
        let cost = self.search.complete(&narrowings)?;
        let open = (self.gap * leaf.value.abs()).max(leaf.value - self.search.bound().unwrap_or(leaf.value));
        Ok(cost.is_some_and(|cost| cost <= leaf.value + 0.05 * open)
            || !self.has_more_to_do() && self.search.best.is_some())
    }
}

/// Keeps each output, and so each segment, within its range.
fn outputs_within(uc: &UcModel, commitment: &[Vec<bool>], ranges: &[Vec<(f64, f64)>]) -> Vec<Narrowing> {
    let (scenario, mut narrowings) = (uc.instance().scenario(), Vec::new());
    let (mut outputs, mut segments) = (uc.prod_above.into_iter(), uc.segprod.into_iter());
    for (g, unit) in scenario.thermal_units.iter().enumerate() {
        for (t, output) in (0..scenario.steps).zip(&mut outputs) {
            let whole = (output, unit.min_power(t), unit.max_power(t) - unit.min_power(t));
            let parts = unit.segments(t).zip(&mut segments).map(|(part, var)| (var, part.end - part.width, part.width));
            for (var, from, width) in parts.chain([whole]).filter(|_| commitment[g][t]) {
                let [lower, upper] = <[f64; 2]>::from(ranges[g][t]).map(|output| (output - from).min(width).max(0.0));
                narrowings.push(Narrowing { column: var.index(), lower, upper });
            }
        }
    }
    narrowings
}

/// On a large grid most columns are curtailment, so it is left only where a price has called for it.
fn no_curtailment(uc: &UcModel, master: &Master<'_>) -> impl Iterator<Item = Narrowing> {
    let steps = uc.instance().steps();
    let unneeded =
        uc.curtail.into_iter().enumerate().filter(move |(nth, _)| !master.is_strained(nth / steps, nth % steps));
    unneeded.map(|(_, var)| Narrowing::to(var.index(), 0.0))
}
