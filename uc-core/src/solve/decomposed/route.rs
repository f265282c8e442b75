//! The route through the decomposition: a bound from its prices, and commitments from its dives. The solver
//! dispatches those, on the model as the user left it.

use std::collections::HashMap;
use std::time::Instant;

use uc_decompose::{Closing, Dive, Goal, Master, Method, Node, Separator, Structure, Tools, Turn};
use uc_model::backend::Problem;

use super::margins::{no_curtailment, outputs};
use super::{FlowCuts, layout, report, unwrapped};
use crate::formulation::{Accuracy, FlowLimit};
use crate::solve::incumbent::Source;
use crate::solve::presolve::Narrowing;
use crate::solve::search::Search;
use crate::solve::settings::route::*;
use crate::solve::settings::sifting::{GUESS_TOLERANCE, PRICE_MARGIN};
use crate::solve::{Phase, Workers};
use crate::{Formulation, Result, UcModel};

/// Statuses that every schedule has unless it costs at least the ceiling.
pub(in crate::solve) struct Core {
    pub narrowings: Vec<Narrowing>,
    pub ceiling: f64,
}

impl Core {
    pub const WHOLE: Self = Self { narrowings: Vec::new(), ceiling: f64::INFINITY };
}

/// What is left to search, or why this route gave no bound or no schedule.
type Ending = std::result::Result<Core, String>;

/// Returns what is left to search. If that is `None`, the search's `slow_path` says why.
pub(in crate::solve) fn solve(search: &mut Search<'_>) -> Result<Option<Core>> {
    search.enter(Phase::Relaxation);
    let mut route = Route::new(search);
    let ending = route.decompose()?;
    if ending.is_err() && route.search.best.is_none() {
        route.seed_from_unedited_model()?;
    }
    let screening = route.cuts.time().as_secs_f64() / route.workers.count() as f64;
    search.seconds.screen += screening;
    search.seconds.solve -= screening;
    search.slow_path = ending.as_ref().err().filter(|_| !search.must_stop()).cloned();
    Ok(ending.ok())
}

/// For a dispatch: adds the flow limits that are likely to bind, and notes in the model which columns are likely to rest.
pub(in crate::solve) fn guess_dispatch(search: &mut Search<'_>) -> Result<()> {
    let mut route = Route::new(search);
    let (tools, lazy, uc) = (route.tools(ROOT_TIME)?, route.cuts.clone(), &*route.search.uc);
    let guess = || -> uc_decompose::Result<_> {
        let structure = Structure::read(&uc.model, &layout(uc, &lazy), &tools)?;
        let mut root = Master::new(&structure, Box::new(lazy.clone()), &tools, 0)?;
        root.converge(Goal::from_scratch(GUESS_TOLERANCE))?;
        Ok((root.cuts().collect(), root.resting_columns(PRICE_MARGIN).chain(root.dormant_columns()).collect()))
    };
    let Ok((keys, resting)) = route.workers.run(guess) else { return Ok(()) };
    route.search.uc.resting = resting;
    route.add_flow_limits(keys)
}

struct Route<'r, 's> {
    search: &'r mut Search<'s>,
    cuts: FlowCuts,
    workers: Workers,
    gap: f64,
    is_seeded: bool,
    /// Whether it has flow limits, and cutting planes closed more than the gap.
    needs_cuts: bool,
}

impl<'r, 's> Route<'r, 's> {
    fn new(search: &'r mut Search<'s>) -> Self {
        let (cuts, workers) = (FlowCuts::new(search.uc), Workers::new(search.options.threads));
        Self { cuts, workers, gap: search.options.gap.max(FINEST_GAP), search, is_seeded: false, needs_cuts: false }
    }

    fn decompose(&mut self) -> Result<Ending> {
        let (tools, started) = (self.tools(1.0)?, Instant::now());
        let (uc, cuts) = (&*self.search.uc, &self.cuts);
        let structure = Structure::read(&uc.model, &layout(uc, cuts), &tools);
        self.search.seconds.solve += started.elapsed().as_secs_f64();
        let structure = match structure {
            Ok(structure) => structure,
            Err(cause) => return Ok(Err(cause.to_string())),
        };
        let by_solver: Vec<_> = structure.reports().filter(|report| report.method == Method::Solver).collect();
        if by_solver.len() as f64 > MOST_SOLVER_BLOCKS * structure.reports().count() as f64 {
            let (count, cause) = (by_solver.len(), by_solver[0].cause.as_deref().unwrap_or_default());
            return Ok(Err(format!("no dynamic program fits {count} of the units: {cause}")));
        }
        self.search.blocks = report::blocks(&structure);
        if by_solver.len() > FEW_SOLVER_BLOCKS {
            self.seed_from_unedited_model()?;
        }
        let (tools, lazy, seed) =
            (self.tools(ROOT_TIME)?, Box::new(self.cuts.clone()), self.search.options.seed.into());
        match self.timed(|| Ok(Master::new(&structure, lazy, &tools, seed)))? {
            Ok(mut root) => self.follow(&mut root, &structure),
            Err(cause) => Ok(Err(cause.to_string())),
        }
    }

    fn follow(&mut self, root: &mut Master<'_>, structure: &Structure) -> Result<Ending> {
        let goal = Goal::from_scratch(ROOT_TOLERANCE * self.gap);
        let rough = goal.tolerance.max(ROOT_TOLERANCE * EARLY_GAP);
        let mut bound = self.timed(|| root.converge(Goal { rough_beyond: Some((MANY_LIMITS, rough)), ..goal }))?;
        if root.is_hopeless() || !bound.is_finite() {
            let row = root.unmet_row().map(|row| Problem::of(&self.search.uc.model).row_name(row));
            return Ok(Err(row.map_or("the prices gave no bound".to_owned(), |row| {
                format!("no price was high enough to meet row {row}")
            })));
        }
        self.search.raise_bound(Some(bound), Source::Decomposition);
        self.search.hold_back(self.search.uc.build_time * 2 + self.search.started.elapsed() / 10);
        let steps = self.search.uc.instance().steps() * self.search.uc.instance().scenarios().len();
        let limits = root.cuts().count();
        let is_congested = limits > MANY_LIMITS.max(LIMITS_OF_CONGESTED_STEP * steps);
        if limits > MANY_LIMITS && self.search.best.is_none() {
            self.round_early(root, bound)?;
        }
        if limits > MANY_LIMITS && rough > goal.tolerance && self.has_more_to_do() {
            self.search.enter(Phase::Relaxation);
            bound = self.converge_further(root, goal, ROOT_TIME)?.max(bound);
        }
        self.cut_and_dive(root, structure, bound, is_congested)?;
        if self.has_more_to_do() {
            self.rins(root)?;
        }
        self.core(root)
    }

    /// Adds cutting planes and dives for a schedule, and then closes what is left of the gap.
    fn cut_and_dive(
        &mut self,
        root: &mut Master<'_>,
        structure: &Structure,
        mut bound: f64,
        is_congested: bool,
    ) -> Result<()> {
        let cuts_can_wait =
            root.cuts().next().is_none() || root.stake_in_doubt() < LITTLE_IN_DOUBT * self.gap * bound.abs();
        if !cuts_can_wait {
            bound = self.add_cutting_planes(root, structure, bound)?;
        }
        self.search.enter(Phase::Rounding);
        if self.search.is_proven() {
            return Ok(());
        }
        root.deadline = self.search.deadline(DIVE_TIME);
        let dive = Dive::first(self.gap, bound);
        let dive = if is_congested { dive.hurried() } else { dive };
        let dive = if is_congested || self.gap < WIDE_GAP { dive.cautious() } else { dive };
        let Some(mut leaf) = self.timed(|| dive.from(Node { master: root.clone(), value: bound }))? else {
            return Ok(());
        };
        self.dispatch(dive, &mut leaf)?;
        if cuts_can_wait {
            bound = self.add_cutting_planes(root, structure, bound)?;
        }
        if self.has_more_to_do() {
            let fine = Goal { most_passes: SECOND_BOUND_PASSES, ..Goal::warm(SECOND_BOUND_TOLERANCE * self.gap) };
            let bound = self.converge_further(root, fine, SECOND_BOUND_TIME)?.max(bound);
            self.close_gap(Closing::new(root, bound, leaf, self.gap, is_congested))?;
        }
        Ok(())
    }

    /// Within this share of the time that is left. Returns the bound that it saw.
    fn converge_further(&mut self, root: &mut Master<'_>, goal: Goal, share: f64) -> Result<f64> {
        root.deadline = self.search.deadline(share);
        let bound = self.timed(|| root.converge(goal))?;
        self.search.raise_bound(Some(bound), Source::Decomposition);
        Ok(bound)
    }

    fn has_more_to_do(&self) -> bool {
        !self.search.is_proven() && !self.search.must_stop() && !self.search.was_misled()
    }

    /// With this share of the time that is left.
    fn tools(&self, share: f64) -> Result<Tools> {
        self.search.options.tools(self.search.deadline(share), &self.workers)
    }

    fn timed<T: Send>(&mut self, task: impl FnOnce() -> uc_decompose::Result<T> + Send) -> Result<T> {
        let started = Instant::now();
        let result = self.workers.run(task);
        self.search.seconds.solve += started.elapsed().as_secs_f64();
        result.map_err(unwrapped)
    }

    /// Solves the default model roughly, and tries its commitment on the user's model.
    fn seed_from_unedited_model(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.is_seeded, true) || !self.has_more_to_do() {
            return Ok(());
        }
        let plain = UcModel::build(self.search.uc.instance(), &Formulation::default())?;
        let (tools, cuts) = (self.tools(ROOT_TIME)?, FlowCuts::new(&plain));
        let leaf = self.timed(|| {
            let first_leaf = || -> uc_decompose::Result<_> {
                let structure = Structure::read(&plain.model, &layout(&plain, &cuts), &tools)?;
                let mut master = Master::new(&structure, Box::new(cuts.clone()), &tools, 0)?;
                let value = master.converge(Goal::from_scratch(ROOT_TOLERANCE * UNEDITED_MODEL_GAP))?;
                let leaf = Dive::first(UNEDITED_MODEL_GAP, value).cautious().from(Node { master, value })?;
                Ok(leaf.map(|leaf| (leaf.master.decisions(), leaf.master.cuts().collect::<Vec<_>>())))
            };
            Ok(first_leaf().unwrap_or(None))
        })?;
        let Some((decisions, keys)) = leaf else { return Ok(()) };
        self.add_flow_limits(keys)?;
        // Every model of an instance has the same statuses, in the same order.
        let [theirs, ours] = [&plain, &*self.search.uc].map(|uc| uc.statuses().into_iter().flatten());
        let (problem, counterpart) = (self.search.problem(), theirs.zip(ours).collect::<HashMap<_, _>>());
        let within = |(column, share): (usize, f64)| {
            let column = counterpart[&column];
            Narrowing::to(column, share.round().max(problem.lower()[column]).min(problem.upper()[column]))
        };
        let narrowings: Vec<_> = decisions.into_iter().map(within).collect();
        self.search.enter(Phase::Rounding);
        if self.search.complete(&narrowings)?.is_none() {
            self.repair(&narrowings)?;
        }
        Ok(())
    }

    /// For a commitment that has no dispatch: keeps its units on, and lets the solver add others.
    fn repair(&mut self, commitment: &[Narrowing]) -> Result<()> {
        let kept: Vec<_> = commitment.iter().copied().filter(|status| status.lower == 1.0).collect();
        self.search.solve_small(&kept).map(drop)
    }

    /// A congested grid makes the cutting planes and the dive slow, so a rough schedule comes first.
    fn round_early(&mut self, root: &Master<'_>, bound: f64) -> Result<()> {
        self.search.enter(Phase::Rounding);
        let (dive, mut master) = (Dive::first(EARLY_GAP, bound), root.clone());
        master.deadline = self.search.deadline(DIVE_TIME);
        if let Some(leaf) = self.timed(|| dive.hurried().cautious().from(Node { master, value: bound }))? {
            self.dispatch_within(&leaf, Some(NARROW_MARGIN))?;
        }
        Ok(())
    }

    /// Returns the new bound.
    fn add_cutting_planes(&mut self, root: &mut Master<'_>, structure: &Structure, bound: f64) -> Result<f64> {
        if !self.has_more_to_do() {
            return Ok(bound);
        }
        self.search.enter(Phase::Relaxation);
        root.deadline = self.search.deadline(CUTTING_TIME);
        let mut separator = Separator::new(structure, self.search.problem());
        // Where flow limits bind, the gap is theirs, and rounding the balance would only take time.
        if root.cuts().next().is_none() {
            separator.take_in_listed_rows(structure);
        }
        let goal = Goal::warm(ROOT_TOLERANCE * self.gap);
        let raised = self.timed(|| separator.raise(root, goal, bound))?;
        self.search.raise_bound(Some(raised), Source::Decomposition);
        self.needs_cuts = root.cuts().next().is_some() && raised - bound > self.gap * bound.abs();
        Ok(raised)
    }

    /// Branches and dives for as long as that pays.
    fn close_gap(&mut self, mut closing: Closing<'_>) -> Result<()> {
        let patience = if self.search.options.gap < self.gap { PATIENCE_AT_FINE_GAP } else { PATIENCE };
        let patience = patience + closing.leaf.master.cuts().count() as f64 / LIMITS_PER_PATIENCE;
        while self.has_more_to_do() {
            let cost = self.search.best.as_ref().map_or(closing.leaf.value, |best| best.cost);
            let Some(turn) = closing.next_turn(cost, patience) else { break };
            self.search.enter(if turn == Turn::Branch { Phase::Branching } else { Phase::Improving });
            let (dive, deadline) = (closing.dive(), self.search.deadline(1.0));
            let is_better = self.timed(|| closing.take(turn, cost, &deadline))?;
            self.search.raise_bound(Some(closing.bound()), Source::Decomposition);
            if is_better && !self.search.is_proven() {
                self.dispatch(dive, &mut closing.leaf)?;
            }
        }
        Ok(())
    }

    /// Has the solver decide the statuses on which the best schedule and the relaxation disagree. With no schedule yet,
    /// those are the fractional ones.
    fn rins(&mut self, root: &Master<'_>) -> Result<()> {
        let best = self.search.best.as_ref().map(|best| &best.point);
        let agrees = |&(column, share): &(usize, f64)| {
            (best.map_or(share.round(), |best| best[column]) - share).abs() < AGREEMENT
        };
        let agreed =
            root.decisions().into_iter().filter(agrees).map(|(column, share)| Narrowing::to(column, share.round()));
        let unneeded = no_curtailment(self.search.uc, root).filter(|none| best.is_some_and(|best| none.admits(best)));
        let narrowings: Vec<_> = agreed.chain(unneeded).collect();
        self.search.enter(Phase::Improving);
        self.search.solve_small(&narrowings).map(drop)
    }

    /// To prove the gap, it is enough to rule out the schedules that are cheaper than the best by more than that.
    fn core(&mut self, root: &mut Master<'_>) -> Result<Ending> {
        let Some(cost) = self.search.best.as_ref().map(|best| best.cost) else {
            return Ok(Err("no commitment from the decomposition had a dispatch".to_owned()));
        };
        if !self.has_more_to_do() {
            return Ok(Ok(Core::WHOLE));
        }
        if self.needs_cuts {
            // The solver's relaxation would lack them, so they are found again, as rows of the model.
            self.search.solve_secure_lp(None)?;
        }
        let ceiling = uc_decompose::cutoff(cost, self.search.options.gap);
        root.deadline = self.search.deadline(FIXING_TIME);
        let fixed = self.timed(|| Ok(root.reduced_cost_fixing(ceiling)))?;
        let narrowings = fixed.into_iter().map(|(column, is_on)| Narrowing::to(column, is_on.into()));
        // The best schedule stays in, as the solver's start.
        let is_kept =
            |narrowing: &Narrowing| self.search.best.as_ref().is_some_and(|best| narrowing.admits(&best.point));
        Ok(Ok(Core { narrowings: narrowings.filter(is_kept).collect(), ceiling }))
    }

    /// Offers the best secure schedule with a dive's commitment, or with a roomier one if that is a little short.
    fn dispatch(&mut self, dive: Dive, leaf: &mut Node<'_>) -> Result<()> {
        let started = Instant::now();
        let is_done = self.dispatch_within(leaf, Some(NARROW_MARGIN))?;
        self.search.hold_back(started.elapsed());
        if is_done || self.dispatch_within(leaf, Some(WIDE_MARGIN))? {
            return Ok(());
        }
        let rounded =
            |node: &Node<'_>| node.master.decisions().into_iter().map(|(_, share)| share > 0.5).collect::<Vec<_>>();
        let roomier = self.timed(|| dive.with_room_from(leaf.clone()))?;
        if let Some(roomier) = roomier.filter(|roomier| rounded(roomier) != rounded(leaf)) {
            *leaf = roomier;
            if self.dispatch_within(leaf, Some(WIDE_MARGIN))? {
                return Ok(());
            }
        }
        self.dispatch_within(leaf, None).map(drop)
    }

    /// Returns whether there is no need to try a wider margin.
    fn dispatch_within(&mut self, leaf: &Node<'_>, margin: Option<f64>) -> Result<bool> {
        self.add_flow_limits(leaf.master.cuts().collect())?;
        let statuses = leaf.master.decisions().into_iter();
        let mut narrowings: Vec<_> = statuses.map(|(column, share)| Narrowing::to(column, share.round())).collect();
        if let Some(margin) = margin {
            let is_output = outputs(self.search.uc, &narrowings, margin == NARROW_MARGIN);
            let ranges = self.timed(|| Ok(leaf.master.ranges(margin, |column| is_output[column])))?;
            narrowings.extend(ranges.map(|(column, (lower, upper))| Narrowing { column, lower, upper }));
            narrowings.extend(leaf.master.resting_columns(margin).map(|(column, value)| Narrowing::to(column, value)));
            narrowings.extend(no_curtailment(self.search.uc, &leaf.master));
        }
        let cost = self.search.complete(&narrowings)?;
        let open = (self.gap * leaf.value.abs()).max(leaf.value - self.search.bound().unwrap_or(leaf.value));
        Ok(cost.is_some_and(|cost| cost <= leaf.value + DISPATCH_SLACK * open)
            || !self.has_more_to_do() && self.search.best.is_some())
    }

    fn add_flow_limits(&mut self, keys: Vec<uc_decompose::CutKey>) -> Result<()> {
        let started = Instant::now();
        let limits: Vec<(usize, FlowLimit)> = keys.into_iter().map(|key| self.cuts.limit(key)).collect();
        for own in limits.chunk_by(|a, b| a.0 == b.0) {
            self.search.uc.add_flow_limits(own[0].0, own.iter().map(|limit| limit.1).collect(), Accuracy::Exact)?;
        }
        self.search.seconds.build += started.elapsed().as_secs_f64();
        Ok(())
    }
}
