use uc_model::{Termination, relative_gap};

use super::search::{Filter, Search, Verdict};
use super::{Recorder, explain, extract};
use crate::component::Output;
use crate::kinds::thermal::tables::{BURNT, EMISSIONS};
use crate::{Error, Instance, Result, Schedule, Seconds, Solution, Status, Summary};

/// How far solvers' tolerances can leave a finished search from its gap.
const ROUNDING: f64 = 1e-6;

/// How a solve ended, and the schedule if there is one.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) summary: Summary,
    pub(crate) solution: Option<Solution>,
    pub(crate) explanation: Vec<String>,
}

impl Outcome {
    /// Why it ended.
    pub fn status(&self) -> Status {
        self.summary.status
    }

    /// The cost, the bound, and where the time went.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The schedule, or an error that says why there is none.
    pub fn solution(&self) -> Result<Solution> {
        self.solution.clone().ok_or_else(|| Error::NoSchedule(self.explanation.join("\n")))
    }

    /// Why there is no schedule, one reason to a line. It is empty if there is one.
    pub fn explanation(&self) -> &[String] {
        &self.explanation
    }

    pub(super) fn conclude(mut search: Search<'_>, verdict: Verdict) -> Result<Self> {
        let verdict = match (verdict, &search.bounds.best) {
            (Verdict::Infeasible, Some(_)) => Verdict::GaveUp(Termination::NumericalTrouble),
            (Verdict::GaveUp(cause), None) => {
                let advice = "look for values of very different size in the data, or try the other solver";
                return Err(Error::NoSchedule(format!("the solver gave up ({cause}); {advice}")));
            }
            _ => verdict,
        };
        let (mut secure, edited, sign) =
            (search.bounds.best.is_some(), search.uc.is_edited(), search.uc.model.sense().sign());
        if let Some(last) = search.bounds.insecure.take().filter(|_| verdict == Verdict::Stopped && !secure) {
            let screened = search.screen(&last.point, Filter { per_step: 0, ..Filter::GENEROUS })?;
            secure = screened.is_secure();
            search.bounds.best = Some(search.incumbent(last.point, screened.excess));
        }
        let mut schedules = None;
        if let Some(best) = &mut search.bounds.best {
            let uc = &mut *search.uc;
            best.point.resize(uc.model.variable_count(), 0.0);
            let (tables, priced) =
                extract::schedules(uc.instance(), uc.dispatches(), &best.point, search.options.threads)?;
            let as_edited = best.cost + uc.quadratic_costs.understatement(&uc.model, &best.point);
            (best.cost, schedules) = (if edited { as_edited } else { priced }, Some(tables));
            uc.model.set_solution(std::mem::take(&mut best.point))?;
        } else {
            search.uc.model.clear_solution();
        }
        let cost = search.bounds.best.as_ref().map(|best| best.cost);
        // Only a secure schedule's cost says anything of the bound.
        search.bounds.best.take_if(|_| !secure);
        search.audit_bound();

        let bound = search.bounds.bound().filter(|_| verdict != Verdict::Infeasible);
        let gap = cost.filter(|_| secure).zip(bound).map(|(cost, bound)| relative_gap(cost, bound));
        let status = match verdict {
            // A raw option can make a solver stop short of our gap, and still call that optimal.
            Verdict::Optimal if gap.is_none_or(|gap| gap > search.options.gap + ROUNDING) => Status::Interrupted,
            Verdict::Optimal => Status::Optimal,
            Verdict::Infeasible => Status::Infeasible,
            Verdict::Stopped if gap.is_some_and(|gap| gap <= search.options.gap) => Status::Optimal,
            Verdict::Stopped if search.options.interrupt.is_raised() => Status::Interrupted,
            Verdict::Stopped if search.sub_solver.met_work_limit && !search.budget.must_stop() => Status::Interrupted,
            Verdict::Stopped => Status::TimeLimit,
            Verdict::GaveUp(_) => Status::Interrupted,
        };
        let explanation = match status {
            _ if schedules.is_some() => Vec::new(),
            Status::Infeasible => explain::infeasibility(&search)?,
            Status::Interrupted => vec!["the solve was interrupted before it had a secure schedule".to_owned()],
            _ => vec!["the time ran out before there was a secure schedule".to_owned()],
        };
        let (objective, bound) = (cost.map(|cost| sign * cost), bound.map(|bound| sign * bound));
        let mut summary = Summary { objective, bound, gap, secure, ..search.summary(status) };
        if verdict == Verdict::GaveUp(Termination::MemoryLimit) {
            summary.warnings.push("the search ended early, because memory was running out".to_owned());
        }
        Ok(match schedules {
            Some(schedules) => Self::found(search.uc.instance(), schedules, summary),
            None => Self { summary, solution: None, explanation },
        })
    }

    pub(crate) fn found(instance: &Instance, schedules: Vec<Schedule>, mut summary: Summary) -> Self {
        let tables = schedules.iter().flat_map(|schedule| {
            schedule
                .outputs()
                .into_iter()
                .filter(|(_, output)| output.is_overflow)
                .map(|(_, output)| schedule.get(output))
        });
        let overflows = tables.flat_map(|table| table.values()).flatten();
        summary.max_overflow_mw = Some(overflows.copied().fold(0.0, f64::max));
        let expected = |output: &Output| {
            let tables = schedules.iter().map(|schedule| schedule.get(output)).zip(instance.probabilities());
            let totals = tables
                .filter(|table| !table.0.is_empty())
                .map(|(table, share)| share * table.values().flatten().sum::<f64>());
            totals.reduce(|sum, total| sum + total)
        };
        (summary.fuel_mmbtu, summary.emissions_t) = (expected(&BURNT), expected(&EMISSIONS));
        summary.skipped_contingencies = Some(instance.skipped_contingencies());
        let solution = Solution { summary: Some(summary.clone()), ..Solution::of(instance, schedules) };
        Self { summary, solution: Some(solution), explanation: Vec::new() }
    }

    pub(crate) fn with_convergence(mut self, recorder: &Recorder, sign: f64) -> Self {
        if let Some(solution) = &mut self.solution {
            self.summary.convergence = recorder.finish(&self.summary, sign);
            solution.summary = Some(self.summary.clone());
        }
        self
    }
}

impl Search<'_> {
    /// The work so far, with no cost or bound.
    pub fn summary(&self, status: Status) -> Summary {
        let built = self.uc.build_time.as_secs_f64();
        let total = built + self.budget.started.elapsed().as_secs_f64();
        Summary {
            rounds: self.log.rounds,
            flow_limits: self.uc.flow_limit_count(),
            seconds: Seconds { build: built + self.log.seconds.build, total, ..self.log.seconds },
            edited: self.uc.is_edited(),
            warnings: self
                .bounds
                .refuted
                .iter()
                .map(|&(bound, cost)| super::standing::false_bound(bound, cost))
                .collect(),
            blocks: self.log.blocks.clone(),
            slow_path: self.log.slow_path.clone(),
            ..Summary::new(status)
        }
    }

    /// A solver's schedule may fill its segments out of order, or dispatch its units a little worse than it could.
    pub fn polish(&mut self) -> Result<()> {
        match self.bounds.best.as_ref().filter(|best| !best.is_dispatched && !self.budget.must_stop()) {
            Some(best) => self.redispatch(&best.point.clone()),
            None => Ok(()),
        }
    }
}
