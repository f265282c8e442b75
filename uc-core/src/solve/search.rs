//! What every method does: call the solver, screen a point, and add limits.

use std::sync::Arc;
use std::time::{Duration, Instant};

use uc_model::backend::{Problem, is_feasible};
use uc_model::{SolveOptions, Solver, Termination};

use super::bounds::{Bounds, Source};
use super::budget::Budget;
use super::capacity_cuts::CapacitySeparator;
use super::presolve::Narrowing;
use super::reduction::{CapacityCut, Purpose, Reduction};
use super::rounding::round_where_free;
use super::settings::general::{CUT_ROUNDS, SMALL_PROBLEM_GAP, SMALL_PROBLEM_NODES};
use super::{Keeper, Options, Phase};
use crate::network::Screening;
use crate::transmission::rebalancing::State;
use crate::transmission::{Accuracy, FlowLimit};
use crate::{Blocks, Error, Result, Seconds, UcModel};

/// The MW by which a secure schedule may exceed a limit.
pub(super) const SECURE: f64 = 0.01;
/// How a method ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Optimal,
    Infeasible,
    /// By the time limit or an interrupt.
    Stopped,
    /// The solver could not go on.
    GaveUp(Termination),
}

/// Which violated limits to add.
#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub per_line: usize,
    pub per_step: usize,
    pub accuracy: Accuracy,
}

impl Filter {
    /// Rounds are cheap on a linear program, and this many limits to a step find nearly all within a few.
    pub const GENEROUS: Self = Self { per_line: 1, per_step: 15, accuracy: Accuracy::Exact };
}

#[derive(Clone, Copy)]
pub(super) struct Screened {
    pub added: usize,
    /// The most MW by which any limit is exceeded.
    pub excess: f64,
}

impl Screened {
    pub fn is_secure(self) -> bool {
        self.excess <= SECURE
    }
}

/// One call to the solver. Costs are in the minimising sense.
pub(super) struct Attempt {
    pub termination: Termination,
    pub point: Option<Vec<f64>>,
    pub bound: Option<f64>,
    /// By row of the full model, if the search wants them. Only those of the rows that tie units together count.
    pub duals: Option<Vec<f64>>,
}

impl Attempt {
    fn without_point(termination: Termination) -> Self {
        Self { termination, point: None, bound: None, duals: None }
    }

    /// What it means if an attempt on the whole problem was not solved.
    pub fn verdict(&self) -> Result<Option<Verdict>> {
        match self.termination {
            Termination::Optimal => Ok(None),
            Termination::Infeasible => Ok(Some(Verdict::Infeasible)),
            Termination::TimeLimit | Termination::Interrupted | Termination::WorkLimit => Ok(Some(Verdict::Stopped)),
            Termination::Unbounded => Err(Error::NoSchedule(
                "the problem is unbounded: the cost can fall without end; bound the variables you added".to_owned(),
            )),
            other => Ok(Some(Verdict::GaveUp(other))),
        }
    }
}

/// The model, and the four things that every phase works with.
pub(super) struct Search<'a> {
    pub uc: &'a mut UcModel,
    pub options: Options,
    pub bounds: Bounds,
    pub budget: Budget,
    pub sub_solver: SubSolver,
    pub log: Log,
}

/// The solver, and what carries over between its calls.
pub(super) struct SubSolver {
    solver: Solver,
    pub wants_duals: bool,
    /// Whether the last solve that ended early met a limit on its work, and not on its time.
    pub met_work_limit: bool,
    /// Whether neighbourhoods of whole units, or a tree, have been searched for schedules.
    pub has_searched_neighbourhoods: bool,
    /// For its mixed-integer solves.
    pub cuts: Vec<CapacityCut>,
}

/// What is reported of a search, while it runs and in its summary.
pub(super) struct Log {
    pub phase: Phase,
    pub rounds: usize,
    /// The gap that the search set out for, before it may have settled.
    pub first_gap: f64,
    pub seconds: Seconds,
    pub blocks: Vec<Blocks>,
    /// Why the decomposition was given up.
    pub slow_path: Option<String>,
    pub keeper: Option<Arc<Keeper>>,
}

impl<'a> Search<'a> {
    pub fn new(uc: &'a mut UcModel, options: Options) -> Result<Self> {
        uc.reconcile()?;
        let sub_solver = SubSolver {
            solver: options.new_solver()?,
            wants_duals: false,
            met_work_limit: false,
            has_searched_neighbourhoods: false,
            cuts: Vec::new(),
        };
        let log = Log {
            phase: Phase::Relaxation,
            rounds: 0,
            first_gap: options.gap,
            seconds: Seconds::default(),
            blocks: Vec::new(),
            slow_path: None,
            keeper: None,
        };
        let budget = Budget::new(options.time_limit, options.interrupt.clone());
        Ok(Self { uc, options, bounds: Bounds::default(), budget, sub_solver, log })
    }

    pub fn problem(&self) -> Problem<'_> {
        Problem::of(&self.uc.model)
    }

    pub fn has_flow_limits(&self) -> bool {
        self.uc.dispatches().iter().any(|dispatch| dispatch.transmission.has_limits())
    }

    /// Whether there is no commitment to decide. That leaves a linear program, or nearly one, which has an exact optimum.
    pub fn is_dispatch(&self) -> bool {
        let (problem, statuses) = (self.problem(), self.uc.statuses());
        let is_open = |column: usize| problem.lower()[column] < problem.upper()[column];
        match statuses.is_empty() {
            true => !(0..problem.column_count()).any(|column| problem.kinds()[column].is_integer() && is_open(column)),
            false => !statuses.into_iter().flatten().any(is_open),
        }
    }

    /// Solves the MILP with these tightened bounds, and with the limits found so far. A watched
    /// solve is stopped at a schedule that breaks a new limit.
    pub fn solve_milp(
        &mut self,
        narrowings: &[Narrowing],
        start: Vec<(usize, f64)>,
        options: &SolveOptions,
        is_watched: bool,
    ) -> Result<Attempt> {
        let mut reduction = match self.reduce(narrowings, Purpose::Search) {
            Ok(reduction) => reduction,
            Err(attempt) => return Ok(attempt),
        };
        // With a start, "infeasible" is a solver's mistake, and is worth a second try.
        let is_probe = !narrowings.is_empty() && start.is_empty();
        reduction.start_from(start);
        reduction.add_cuts(&self.sub_solver.cuts);
        let options = self.keeping_solutions(options.clone().probe(is_probe), &reduction);
        let (options, insecure) =
            if is_watched { self.watching(options, &reduction) } else { (options, Arc::default()) };
        let attempt = self.call_solver(&mut self.sub_solver.solver.clone(), &mut reduction, &options)?;
        let attempt = self.checked(attempt, false);
        // The caller screens the last schedule, which may be another.
        if let Some(point) = insecure.get().filter(|&point| attempt.point.as_ref() != Some(point)) {
            self.screen(point, Filter::GENEROUS)?;
        }
        Ok(attempt)
    }

    /// Looks for a better schedule within these narrowings, and returns the cost that the solver found.
    pub fn solve_small(&mut self, narrowings: &[Narrowing]) -> Result<Option<f64>> {
        let agrees = self
            .bounds
            .best
            .as_ref()
            .is_some_and(|best| narrowings.iter().all(|narrowing| narrowing.admits(&best.point)));
        let start = if agrees { self.best_values() } else { Vec::new() };
        let options = self
            .milp_options(SMALL_PROBLEM_GAP * self.options.gap, f64::NEG_INFINITY)
            .node_limit(SMALL_PROBLEM_NODES)
            .lean(true);
        let Some(point) = self.solve_milp(narrowings, start, &options, false)?.point else { return Ok(None) };
        let cost = self.problem().objective_at(&point);
        self.adopt(point).map(|_| Some(cost))
    }

    /// Like [`solve_small`](Self::solve_small), for narrowings that are likely to leave only a linear program.
    pub fn complete(&mut self, narrowings: &[Narrowing]) -> Result<Option<f64>> {
        let Some(mut point) = self.solve_secure_lp(Some(narrowings))?.point else { return Ok(None) };
        let least = self.problem().objective_at(&point);
        if !round_where_free(self.problem(), &mut point).is_empty() {
            let rounded = self.solve_secure_lp(Some(&[narrowings, &self.rounded(&point)].concat()))?.point;
            let most = least + SMALL_PROBLEM_GAP * self.options.gap * least.abs();
            match rounded.filter(|rounded| self.problem().objective_at(rounded) <= most) {
                Some(rounded) => point = rounded,
                None => return self.solve_small(narrowings),
            }
        }
        let cost = self.problem().objective_at(&point);
        self.offer_dispatched(point);
        Ok(Some(cost))
    }

    /// Each integer column, at the whole value nearest to this point's.
    pub fn rounded(&self, point: &[f64]) -> Vec<Narrowing> {
        let integers = (0..point.len()).filter(|&column| self.problem().kinds()[column].is_integer());
        integers.map(|column| Narrowing::to(column, point[column].round())).collect()
    }

    /// Takes a solver's schedule, made secure if it is not. Returns whether it was secure as it came.
    pub fn adopt(&mut self, point: Vec<f64>) -> Result<bool> {
        if self.bounds.best.as_ref().is_some_and(|best| best.cost <= self.problem().objective_at(&point)) {
            return Ok(true);
        }
        let screened = self.screen(&point, Filter::GENEROUS)?;
        let is_clear = screened.added == 0 && screened.is_secure();
        if !is_clear {
            self.redispatch(&point)?;
        }
        if is_clear || screened.is_secure() && self.bounds.best.is_none() {
            self.offer(point, screened.excess);
        }
        Ok(is_clear)
    }

    /// Solves the linear program that these narrowings leave, adding limits until its optimum is secure; only then
    /// does the attempt have a point. With no narrowings, each optimum is a bound, and capacity cuts raise it.
    pub fn solve_secure_lp(&mut self, narrowings: Option<&[Narrowing]>) -> Result<Attempt> {
        let purpose = if self.sub_solver.wants_duals { Purpose::Duals } else { Purpose::Relaxation };
        match self.reduce(narrowings.unwrap_or_default(), purpose) {
            Ok(reduction) => self.solve_until_secure(reduction, narrowings.is_none()),
            Err(attempt) => Ok(attempt),
        }
    }

    /// The loop of [`solve_secure_lp`](Self::solve_secure_lp). If the reduction `is_whole`, its optimum is a bound.
    pub fn solve_until_secure(&mut self, mut reduction: Reduction, is_whole: bool) -> Result<Attempt> {
        let (mut solver, mut separator) = (self.sub_solver.solver.clone(), None);
        let mut cut_rounds = if is_whole && !self.sub_solver.wants_duals { CUT_ROUNDS } else { 0 };
        loop {
            let options = self.options.for_solver().probe(!is_whole && !self.sub_solver.wants_duals);
            let attempt = self.call_solver(&mut solver, &mut reduction, &options)?;
            let Some(point) = attempt.point.as_ref().filter(|_| attempt.termination == Termination::Optimal) else {
                return Ok(Attempt { point: None, ..attempt });
            };
            if is_whole {
                self.raise_bound(attempt.bound, Source::Solver);
            }
            let screened = self.screen(point, Filter::GENEROUS)?;
            if screened.added > 0 {
                reduction.catch_up(&self.uc.model);
                continue;
            } else if !screened.is_secure() {
                return Ok(Attempt { termination: Termination::NumericalTrouble, point: None, ..attempt });
            }
            let cuts = match cut_rounds > 0 && self.uc.flow_limit_count() > 0 {
                true => separator.get_or_insert_with(|| CapacitySeparator::new(self.uc)).violated(self.uc, point),
                false => Vec::new(),
            };
            if cuts.is_empty() {
                return Ok(self.checked(attempt, true));
            }
            reduction.add_cuts(&cuts);
            self.sub_solver.cuts.extend(cuts);
            cut_rounds -= 1;
        }
    }

    /// The optimum of the [elastic](Reduction::elastic) program, which may break rows of the model.
    pub fn solve_elastic(&mut self, narrowings: &[Narrowing]) -> Result<Option<Vec<f64>>> {
        let Ok(mut reduction) = Reduction::elastic(self.uc, narrowings) else { return Ok(None) };
        let (mut solver, options) = (self.sub_solver.solver.clone(), self.options.for_solver().probe(true));
        let attempt = self.call_solver(&mut solver, &mut reduction, &options)?;
        Ok(attempt.point.filter(|_| attempt.termination == Termination::Optimal))
    }

    /// The secure linear relaxation with its duals, and so with no capacity cuts.
    pub fn solve_lp_with_duals(&mut self) -> Result<Attempt> {
        self.sub_solver.wants_duals = true;
        let attempt = self.solve_secure_lp(None);
        self.sub_solver.wants_duals = false;
        attempt
    }

    /// Keeps a schedule's integer decisions, and offers the best secure dispatch for them.
    pub fn redispatch(&mut self, point: &[f64]) -> Result<()> {
        let started = Instant::now();
        if let Some(point) = self.solve_secure_lp(Some(&self.rounded(point)))?.point {
            self.offer_dispatched(point);
            self.budget.hold_back(2 * started.elapsed());
        }
        Ok(())
    }

    /// Checks a point against every limit under exact flows, and adds the worst that it breaks.
    pub fn screen(&mut self, point: &[f64], filter: Filter) -> Result<Screened> {
        let mut screened = Screened { added: 0, excess: 0.0 };
        for scenario in 0..self.uc.dispatches().len() {
            let (started, transmission) = (Instant::now(), &self.uc.dispatches()[scenario].transmission);
            if !transmission.has_limits() {
                continue;
            }
            let (flows, overflow) = (transmission.flows_at(point)?, transmission.overflow_at(point));
            let screening = Screening::default().per_line(filter.per_line).threads(self.options.threads);
            let controlled = transmission.controlled_at(point);
            let mut breaches = transmission.breaches(flows.view(), controlled, &overflow, screening)?;
            let mut joint = Vec::new();
            if let Some(rebalancing) = &transmission.rebalancing {
                let state = State {
                    flows: flows.view(),
                    overflow: &overflow,
                    controlled: &controlled,
                    cover: transmission.count() - 1,
                    only: None,
                };
                let found = rebalancing.screen(&transmission.network, &state, Some(&self.sub_solver.solver))?;
                breaches.extend(found.breaches);
                screened.excess = found.joint.iter().fold(screened.excess, |most, limit| limit.excess.max(most));
                joint = found.joint;
                joint.retain(|limit| {
                    filter.per_step > 0 && !transmission.joint_rows.iter().any(|(_, known)| *known == limit.limits)
                });
            }
            screened.excess = breaches.iter().fold(screened.excess, |most, breach| breach.excess.max(most));
            breaches.retain(|breach| !transmission.holds(&self.uc.model, &breach.limit));
            let limits = FlowLimit::worst_of_each_step(breaches, filter.per_step);
            self.log.seconds.screen += started.elapsed().as_secs_f64();

            let started = Instant::now();
            screened.added += self.uc.add_flow_limits(scenario, limits, filter.accuracy)?;
            screened.added += self.uc.add_joint_limits(scenario, joint)?;
            self.log.seconds.build += started.elapsed().as_secs_f64();
        }
        self.announce();
        Ok(screened)
    }

    /// Fails with the whole answer if the narrowings plainly leave no point, or there is no time to use the result.
    fn reduce(&mut self, narrowings: &[Narrowing], purpose: Purpose) -> std::result::Result<Reduction, Attempt> {
        if self.options.interrupt.is_raised() || self.budget.time_left() == Some(Duration::ZERO) {
            return Err(Attempt::without_point(Termination::TimeLimit));
        }
        let started = Instant::now();
        let reduction = match Reduction::new(self.uc, narrowings, purpose) {
            // That the whole problem is infeasible is for the solver to confirm.
            Err(_) if narrowings.is_empty() => Ok(Reduction::whole(self.uc, purpose)),
            reduction => reduction.map_err(|_| Attempt::without_point(Termination::Infeasible)),
        };
        self.log.seconds.build += started.elapsed().as_secs_f64();
        reduction
    }

    /// The solver has checked its point against the reduced model; this checks it against the user's.
    fn checked(&self, attempt: Attempt, is_relaxed: bool) -> Attempt {
        if attempt.point.as_ref().is_none_or(|point| is_feasible(self.problem(), point, is_relaxed)) {
            return attempt;
        }
        let is_cut_short = attempt.termination != Termination::Optimal;
        Attempt::without_point(if is_cut_short { attempt.termination } else { Termination::NumericalTrouble })
    }

    fn call_solver(
        &mut self,
        solver: &mut Solver,
        reduction: &mut Reduction,
        options: &SolveOptions,
    ) -> Result<Attempt> {
        self.log.rounds += 1;
        // Reducing a large model takes a while, so the time that is left is worked out last.
        let spared = if Problem::of(&reduction.model).has_integers() { self.budget.held_back } else { Duration::ZERO };
        let options = &self
            .budget
            .time_left()
            .into_iter()
            .fold(options.clone(), |options, left| options.time_limit(left.saturating_sub(spared)));
        let report = solver.solve(&mut reduction.model, options)?;
        self.log.seconds.solve += report.time.as_secs_f64();
        if matches!(report.termination, Termination::WorkLimit | Termination::TimeLimit) {
            self.sub_solver.met_work_limit = report.termination == Termination::WorkLimit;
        }
        let duals = self.sub_solver.wants_duals.then(|| reduction.duals(self.problem())).flatten();
        Ok(Attempt { termination: report.termination, point: reduction.solution(), bound: report.bound, duals })
    }
}
