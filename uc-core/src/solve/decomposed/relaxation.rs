//! The decomposition as a relaxation: a bound from its prices, and commitments from its dives and its tree.

use uc_decompose::{Closing, Dive, Goal, Master, Node, Separator, Structure, Turn, cutoff};

use super::dispatch::{Margin, dispatch, dispatch_within};
use super::margins::no_curtailment;
use super::pool::Pool;
use crate::Result;
use crate::solve::Phase;
use crate::solve::bounds::Source;
use crate::solve::presolve::Narrowing;
use crate::solve::relaxation::{Core, Relaxation, Root, Unsuitable};
use crate::solve::search::Search;
use crate::solve::settings::decomposition::*;
use crate::solve::settings::windows::{GROWTH, MOST_COLUMNS};

pub(in crate::solve) struct Decomposition<'a> {
    pool: &'a Pool,
    structure: &'a Structure,
    root: Master<'a>,
    /// The gap that it works to.
    gap: f64,
    /// The best bound that the root has had.
    bound: f64,
    /// The number of flow limits in the first bound.
    first_limits: usize,
    /// Where the first dive ended.
    leaf: Option<Node<'a>>,
    /// A search that has made way for windows, and may go on.
    paused: Option<Closing<'a>>,
    cutting_planes: CuttingPlanes,
}

#[derive(Clone, Copy, PartialEq)]
enum CuttingPlanes {
    NotYet,
    Added,
    /// They rounded flow limits, and closed more than the gap. The solver will then need its own.
    Decisive,
}

impl<'a> Decomposition<'a> {
    pub fn new(
        search: &mut Search<'_>,
        pool: &'a Pool,
        structure: &'a Structure,
    ) -> Result<std::result::Result<Self, Unsuitable>> {
        let (tools, seed) = (pool.tools(search, ROOT_TIME)?, search.options.seed.into());
        let root = pool.timed(search, || Ok(Master::new(structure, Box::new(pool.cuts.clone()), &tools, seed)))?;
        let (gap, bound, cutting_planes) =
            (search.options.gap.max(FINEST_GAP), f64::NEG_INFINITY, CuttingPlanes::NotYet);
        let decomposition = |root| Self {
            pool,
            structure,
            root,
            gap,
            bound,
            first_limits: 0,
            leaf: None,
            paused: None,
            cutting_planes,
        };
        Ok(root.map(decomposition).map_err(|cause| Unsuitable::Fails(cause.to_string())))
    }

    fn root_goal(&self) -> Goal {
        Goal::from_scratch(ROOT_TOLERANCE * self.gap)
    }

    fn is_congested(&self, search: &Search<'_>) -> bool {
        self.first_limits > MANY_LIMITS.max(LIMITS_OF_CONGESTED_STEP * steps_of_all_scenarios(search))
    }

    /// Among many steps or scenarios some are always far from settled, so a careful dive is slow. It can wait if a sketch
    /// may well prove the gap, or if many priced rows would make it slow.
    fn wants_sketch(&self, search: &Search<'_>) -> bool {
        steps_of_all_scenarios(search) >= LONG_HORIZON && self.gap >= EARLY_GAP || self.has_many_rows(search)
    }

    fn has_many_rows(&self, search: &Search<'_>) -> bool {
        self.structure.linking_rows() > MANY_ROWS_PER_STEP * steps_of_all_scenarios(search)
    }

    /// The passes after which a weak tree makes way for windows and the solver. On a plain day of some size, a tree that
    /// starts slowly still ends before those would.
    fn trial_passes(&self, search: &Search<'_>) -> usize {
        match () {
            () if search.has_windows_of(GROWTH) && (is_long(search) || self.has_many_rows(search)) => SHORT_TRIAL,
            () if is_small(search) => LONG_TRIAL,
            () => usize::MAX,
        }
    }

    fn has_flow_limits(&self) -> bool {
        self.root.cuts().next().is_some()
    }

    /// Works on the bound for at most this share of the time that is left.
    fn converge(&mut self, search: &mut Search<'_>, goal: Goal, share: f64) -> Result<()> {
        self.root.deadline = search.budget.deadline(share);
        let bound = self.pool.timed(search, || self.root.converge(goal))?;
        search.raise_bound(Some(bound), Source::Decomposition);
        self.bound = self.bound.max(bound);
        Ok(())
    }
}

impl Relaxation for Decomposition<'_> {
    const FREES_UNITS: bool = false;

    fn solve_root(&mut self, search: &mut Search<'_>) -> Result<Root> {
        let rough = self.root_goal().tolerance.max(ROOT_TOLERANCE * EARLY_GAP);
        let has_few_blocks = search.uc.instance().steps() >= STEPS_PER_BLOCK * search.uc.statuses().len();
        let give_up = (has_few_blocks && is_long(search) && search.can_round_in_windows()).then_some(SLOW_START);
        let mut goal = Goal { rough_beyond: Some((MANY_LIMITS, rough)), give_up, ..self.root_goal() };
        if self.wants_sketch(search) {
            goal.tolerance = goal.tolerance.max(ROUGH_TOLERANCE);
            goal.rough_beyond = None;
        }
        self.bound = self.pool.timed(search, || self.root.converge(goal))?;
        if self.root.is_too_slow(goal, self.bound) && !self.root.is_hopeless() {
            search.raise_bound(Some(self.bound), Source::Decomposition);
            self.pool.add_flow_limits(search, self.root.cuts().collect())?;
            return Ok(Root::Unsuitable(Unsuitable::IsSlower));
        }
        if self.root.is_hopeless() || !self.bound.is_finite() {
            let row = self.root.unmet_row().map(|row| search.problem().row_name(row));
            let cause = row.map_or("the prices gave no bound".to_owned(), |row| {
                format!("no price was high enough to meet row {row}")
            });
            return Ok(Root::Unsuitable(Unsuitable::Fails(cause)));
        }
        search.raise_bound(Some(self.bound), Source::Decomposition);
        search.budget.hold_back(search.uc.build_time * 2 + search.budget.started.elapsed() / 10);
        self.first_limits = self.root.cuts().count();
        Ok(Root::Bounded)
    }

    /// A congested grid makes the cutting planes and the dive slow, and so does a long horizon.
    fn round_early(&mut self, search: &mut Search<'_>) -> Result<()> {
        let wants_sketch = self.wants_sketch(search);
        if self.first_limits <= MANY_LIMITS && !wants_sketch || search.bounds.best.is_some() {
            return Ok(());
        }
        search.enter(Phase::Rounding);
        let dive = Dive::first(if wants_sketch { EARLY_GAP.max(self.gap) } else { EARLY_GAP }, self.bound);
        let mut node = Node { master: self.root.clone(), value: self.bound };
        node.master.deadline = search.budget.deadline(if wants_sketch { SKETCH_TIME } else { DIVE_TIME });
        let leaf = || if wants_sketch { dive.sketch(&node) } else { dive.hurried().cautious().from(node) };
        let Some(mut leaf) = self.pool.timed(search, leaf)? else { return Ok(()) };
        if dispatch_within(search, self.pool, &leaf, Margin::Narrow)? || !wants_sketch || !search.has_more_to_do() {
            return Ok(());
        }
        // The sketch costs more than it seemed to. Either it leaves rows short, or its rough prices rule out outputs that it needs.
        leaf.master.deadline = search.budget.deadline(SECOND_SKETCH_TIME);
        let second = self.pool.timed(search, || dive.sketch_again(leaf.clone()))?;
        if let Some(second) = second.filter(|second| second.value < leaf.value) {
            leaf = second;
            if dispatch_within(search, self.pool, &leaf, Margin::Narrow)? || !search.has_more_to_do() {
                return Ok(());
            }
        }
        dispatch_within(search, self.pool, &leaf, Margin::Wide)?;
        Ok(())
    }

    fn finish_root(&mut self, search: &mut Search<'_>) -> Result<()> {
        if (self.first_limits > MANY_LIMITS && self.gap < EARLY_GAP || self.wants_sketch(search))
            && search.has_more_to_do()
        {
            search.enter(Phase::Relaxation);
            self.converge(search, self.root_goal(), ROOT_TIME)?;
        }
        Ok(())
    }

    fn add_cutting_planes(&mut self, search: &mut Search<'_>) -> Result<()> {
        let can_wait =
            || !self.has_flow_limits() || self.root.stake_in_doubt() < LITTLE_IN_DOUBT * self.gap * self.bound.abs();
        if self.cutting_planes != CuttingPlanes::NotYet || !search.has_more_to_do() || self.leaf.is_none() && can_wait()
        {
            return Ok(());
        }
        search.enter(Phase::Relaxation);
        self.root.deadline = search.budget.deadline(CUTTING_TIME);
        let mut separator = Separator::new(self.structure, search.problem());
        // Where flow limits bind, the gap is theirs, and rounding the balance would only take time.
        if !self.has_flow_limits() {
            separator.take_in_listed_rows(self.structure);
        }
        let (goal, before) = (Goal::warm(ROOT_TOLERANCE * self.gap), self.bound);
        self.bound = self.pool.timed(search, || separator.raise(&mut self.root, goal, before))?;
        search.raise_bound(Some(self.bound), Source::Decomposition);
        let is_decisive = self.has_flow_limits() && self.bound - before > self.gap * before.abs();
        self.cutting_planes = if is_decisive { CuttingPlanes::Decisive } else { CuttingPlanes::Added };
        Ok(())
    }

    fn dive(&mut self, search: &mut Search<'_>) -> Result<()> {
        search.enter(Phase::Rounding);
        self.root.deadline = search.budget.deadline(DIVE_TIME);
        let (dive, is_congested) = (Dive::first(self.gap, self.bound), self.is_congested(search));
        let dive = if is_congested { dive.hurried() } else { dive };
        let dive = if is_congested || self.gap < WIDE_GAP { dive.cautious() } else { dive };
        self.leaf = self.pool.timed(search, || dive.from(Node { master: self.root.clone(), value: self.bound }))?;
        self.leaf.iter_mut().try_for_each(|leaf| dispatch(search, self.pool, dive, leaf))
    }

    fn branch(&mut self, search: &mut Search<'_>) -> Result<()> {
        let mut trial = usize::MAX;
        if let Some(leaf) = self.leaf.take().filter(|_| search.has_more_to_do()) {
            let fine = Goal { most_passes: SECOND_BOUND_PASSES, ..Goal::warm(SECOND_BOUND_TOLERANCE * self.gap) };
            self.converge(search, fine, SECOND_BOUND_TIME)?;
            self.paused = Some(Closing::new(&self.root, self.bound, leaf, self.gap, self.is_congested(search)));
            trial = self.trial_passes(search);
        }
        let Some(mut closing) = self.paused.take() else { return Ok(()) };
        let first_pass = self.root.passes();
        let patience = if search.options.gap < self.gap { PATIENCE_AT_FINE_GAP } else { PATIENCE };
        let patience = patience + closing.leaf.master.cuts().count() as f64 / LIMITS_PER_PATIENCE;
        while search.has_more_to_do() {
            let cost = search.bounds.best.as_ref().map_or(closing.leaf.value, |best| best.cost);
            let is_weak = closing.bound() - self.bound < WEAK_BRANCHING * (cutoff(cost, self.gap) - self.bound);
            if is_weak && self.root.passes() - first_pass >= trial {
                self.paused = Some(closing).filter(|_| !is_small(search));
                break;
            }
            let Some(turn) = closing.next_turn(cost, patience) else { break };
            search.enter(if turn == Turn::Branch { Phase::Branching } else { Phase::Improving });
            let (dive, deadline) = (closing.dive(), search.budget.deadline(1.0));
            let is_better = self.pool.timed(search, || closing.take(turn, cost, &deadline))?;
            search.raise_bound(Some(closing.bound()), Source::Decomposition);
            if is_better && !search.is_proven() {
                dispatch(search, self.pool, dive, &mut closing.leaf)?;
            }
        }
        Ok(())
    }

    fn statuses(&self, _: &Search<'_>) -> Vec<(usize, f64)> {
        self.root.decisions()
    }

    fn unneeded_columns(&self, search: &Search<'_>) -> Vec<Narrowing> {
        no_curtailment(search.uc, &self.root)
            .filter(|none| search.bounds.best.as_ref().is_some_and(|best| none.admits(&best.point)))
            .collect()
    }

    /// To prove the gap, it is enough to rule out the schedules that are cheaper than the best by more than that.
    fn core(&mut self, search: &mut Search<'_>) -> Result<std::result::Result<Core, Unsuitable>> {
        let Some(cost) = search.bounds.best.as_ref().map(|best| best.cost) else {
            return Ok(Err(Unsuitable::Fails("no commitment from the decomposition had a dispatch".to_owned())));
        };
        if !search.has_more_to_do() {
            return Ok(Ok(Core::WHOLE));
        }
        if self.cutting_planes == CuttingPlanes::Decisive {
            // The solver's relaxation would lack them, so they are found again, as rows of the model.
            search.solve_secure_lp(None)?;
        }
        let ceiling = cutoff(cost, search.options.gap);
        self.root.deadline = search.budget.deadline(FIXING_TIME);
        let fixed = self.pool.timed(search, || Ok(self.root.reduced_cost_fixing(ceiling)))?;
        let narrowings = fixed.into_iter().map(|(column, is_on)| Narrowing::to(column, is_on.into()));
        // The best schedule stays in, as the solver's start.
        let is_kept =
            |narrowing: &Narrowing| search.bounds.best.as_ref().is_some_and(|best| narrowing.admits(&best.point));
        Ok(Ok(Core { narrowings: narrowings.filter(is_kept).collect(), ceiling }))
    }
}

/// Whether the solver is about as quick on the whole model as on a window.
fn is_small(search: &Search<'_>) -> bool {
    search.uc.built_variables <= MOST_COLUMNS
}

fn is_long(search: &Search<'_>) -> bool {
    search.uc.instance().steps() >= LONG_HORIZON
}

fn steps_of_all_scenarios(search: &Search<'_>) -> usize {
    search.uc.instance().steps() * search.uc.instance().scenarios().len()
}
