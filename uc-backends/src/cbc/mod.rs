//! CBC for mixed-integer programs. Linear ones go to Clp, as CBC misreports their status and has no duals.

mod bridge;

use std::ffi::CString;
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use bridge::{Lp, Outcome};
use uc_model::backend::is_feasible;
use uc_model::backend::{Answer, Backend, Changes, Limits, Problem};
use uc_model::{Error, Result, Termination};

use crate::watch::Watch;

#[derive(Default)]
pub(crate) struct Cbc {
    /// The last linear program, with its basis.
    kept: Option<Lp>,
}

impl Backend for Cbc {
    fn name(&self) -> &'static str {
        "cbc"
    }

    fn fresh(&self) -> Box<dyn Backend> {
        Box::new(Self::default())
    }

    fn solve(&mut self, problem: Problem<'_>, changes: Option<&Changes>, limits: Limits<'_>) -> Result<Answer> {
        let watch = Watch::new(limits);
        let kept = self.kept.take();
        let mut answer = match wait_for_turn(&watch) {
            None => Answer::new(Termination::Interrupted),
            Some(_turn) if problem.has_integers() => search(problem, limits, &watch)?,
            Some(_turn) => self.solve_linear(problem, kept.zip(changes), limits, &watch)?,
        };
        // A search that was cut short can claim anything, even that a feasible model is infeasible.
        let is_finished = answer.termination == Termination::Optimal;
        answer.termination = watch.finish().filter(|_| !is_finished).unwrap_or(answer.termination);
        Ok(answer)
    }
}

/// CBC keeps state in globals, so solves must not overlap.
fn wait_for_turn(watch: &Watch) -> Option<MutexGuard<'static, ()>> {
    static TURN: Mutex<()> = Mutex::new(());
    loop {
        match TURN.try_lock() {
            Ok(turn) => return Some(turn),
            Err(TryLockError::Poisoned(turn)) => return Some(turn.into_inner()),
            Err(TryLockError::WouldBlock) if watch.should_stop() => return None,
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_micros(200)),
        }
    }
}

impl Cbc {
    fn solve_linear(
        &mut self,
        problem: Problem<'_>,
        kept: Option<(Lp, &Changes)>,
        limits: Limits<'_>,
        watch: &Watch,
    ) -> Result<Answer> {
        let everything = Changes::default();
        let (mut lp, changes) =
            kept.filter(|(_, changes)| changes.coefficients.is_empty()).unwrap_or_else(|| (Lp::new(), &everything));
        lp.update(problem, changes)?;
        let mut has_own_settings = false;
        for (name, value) in limits.raw() {
            bridge::checked_option(name, value)?;
            // Options of the search have no bearing on a linear program.
            if let (Ok(name), Ok(value)) = (CString::new(name.to_ascii_lowercase()), value.parse()) {
                has_own_settings |= lp.set_option(&name, value);
            }
        }
        let (outcome, [values, duals, reduced_costs]) = lp.solve(watch);
        self.kept = (!has_own_settings).then_some(lp);
        let mut answer = answer_of(&outcome);
        if outcome.has_solution {
            (answer.values, answer.duals) = (Some(values), Some((duals, reduced_costs)));
        }
        Ok(answer)
    }
}

/// Always loads the problem afresh: solved again in place, CBC returns its old solution.
fn search(problem: Problem<'_>, limits: Limits<'_>, watch: &Watch) -> Result<Answer> {
    let mut lp = Lp::new();
    lp.update(problem, &Changes::default())?;
    let (outcome, values) = lp.search(problem, &arguments(limits)?, limits.is_verbose(), watch);
    let mut answer = answer_of(&outcome);
    // A stopped search can leave a point that was never mapped back from its preprocessed model. Its bound still holds.
    answer.values = (outcome.has_solution && is_feasible(problem, &values, false)).then_some(values);
    // Preprocessing can go wrong, and then the point costs more than the one that CBC proved optimal.
    let cost = answer.values.as_ref().map(|values| problem.objective_at(values));
    let is_proven = |cost: f64| cost - outcome.bound <= (limits.gap() + 1e-5) * cost.abs().max(1.0);
    let stands = cost.is_some_and(|cost| is_proven(cost) || !limits.raw().is_empty() || limits.gap() >= 1.0);
    match answer.termination {
        Termination::Infeasible => {}
        // CBC looks only at the relaxation.
        Termination::Unbounded => answer = Answer::new(Termination::InfeasibleOrUnbounded),
        Termination::Optimal if outcome.is_tainted => answer.termination = Termination::Interrupted,
        Termination::Optimal if !stands => answer.termination = Termination::NumericalTrouble,
        Termination::NumericalTrouble | Termination::MemoryLimit => {}
        _ => answer.bound = (outcome.bound.abs() < 1e29).then_some(outcome.bound),
    }
    Ok(answer)
}

fn answer_of(outcome: &Outcome) -> Answer {
    let mut answer = Answer::new(outcome.termination());
    answer.iterations = outcome.iterations.max(0) as u64;
    answer
}

fn arguments(limits: Limits<'_>) -> Result<Vec<CString>> {
    let log_level = u8::from(limits.is_verbose()).to_string();
    // CBC divides by the larger of objective and bound; this keeps the gap within ours for a negative objective too.
    let gap = limits.gap() / (1.001 + limits.gap());
    let mut options = vec![
        ("log".to_owned(), log_level.clone()),
        ("slog".to_owned(), log_level),
        ("ratioGap".to_owned(), gap.to_string()),
        // The default, 1e-5, skips solutions that are better by less.
        ("increment".to_owned(), "1e-7".to_owned()),
    ];
    options.extend(limits.node_limit().map(|nodes| ("maxNodes".to_owned(), nodes.min(i32::MAX as u32).to_string())));
    options.extend(limits.is_lean().then(|| ("Rins".to_owned(), "off".to_owned())));
    let precautions = limits.precautions();
    let presolves = ["presolve", "preprocess"].into_iter().filter(|_| precautions.skips_presolve);
    options.extend(presolves.map(|name| (name.to_owned(), "off".to_owned())));
    options.extend(precautions.is_strict.then(|| ("integerTolerance".to_owned(), "1e-11".to_owned())));
    // To CBC, a seed of 0 means the time of day.
    let seeds = ["randomSeed", "randomCbcSeed"].into_iter().filter(|_| limits.seed() > 0);
    options.extend(seeds.map(|name| (name.to_owned(), limits.seed().to_string())));
    let mut arguments = vec![c"cbc".to_owned()];
    for (name, value) in options.iter().chain(limits.raw()) {
        if name.eq_ignore_ascii_case("direction") {
            return Err(Error::Argument("set the direction with `objective!`, not as an option of CBC".to_owned()));
        }
        arguments.extend(bridge::checked_option(name, value)?);
    }
    arguments.extend([c"-solve".to_owned(), c"-quit".to_owned()]);
    Ok(arguments)
}
