//! The solves of one process's scenarios, and what the processes tell each other of them.

use std::collections::HashSet;
use std::time::Instant;
use uc_model::backend::unrefuted;

use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uc_model::relative_gap;

use crate::solve::{Deadline, Keeper, Workers, false_bound};
use crate::study::Cluster;
use crate::study::part::solve_and_price;
use crate::{
    Formulation, Instance, Options, Outcome, Phase, Progress, ReadOptions, Result, Schedule, Solution, Status, Summary,
    UcModel, objective,
};

/// By how much solvers' tolerances can leave a cost below the optimum: in money, and as a share of it.
const ROUNDING: (f64, f64) = (0.01, 1e-6);

/// What one scenario's solve tells the others.
#[derive(Serialize, Deserialize)]
pub struct Answer {
    pub summary: Summary,
    pub is_on: Option<Vec<bool>>,
    explanation: Vec<String>,
}

pub struct Run<'a> {
    instance: &'a Instance,
    formulation: &'a Formulation,
    options: &'a Options,
    cluster: &'a Cluster,
    workers: Workers,
    deadline: Deadline,
    probabilities: Vec<f64>,
    tried: HashSet<Vec<bool>>,
    /// This process's scenarios under the best commitment.
    best: Vec<(usize, Solution)>,
    summary: Summary,
    was_misled: bool,
    keeper: Option<Keeper>,
    /// Whether the keeper has had the best schedule.
    is_saved: bool,
}

impl<'a> Run<'a> {
    pub fn new(
        instance: &'a Instance,
        formulation: &'a Formulation,
        options: &'a Options,
        cluster: &'a Cluster,
    ) -> Self {
        let (workers, deadline, probabilities) =
            (Workers::new(options.threads), options.deadline(), instance.probabilities());
        let summary = Summary::new(Status::Feasible);
        Self {
            instance,
            formulation,
            options,
            cluster,
            workers,
            deadline,
            probabilities,
            tried: HashSet::new(),
            best: Vec::new(),
            summary,
            was_misled: false,
            keeper: options.start_keeper(),
            is_saved: true,
        }
    }

    pub fn expected(&self, values: impl Iterator<Item = f64>) -> f64 {
        values.zip(&self.probabilities).map(|(value, probability)| value * probability).sum()
    }

    pub fn is_proven(&self) -> bool {
        self.summary
            .objective
            .zip(self.summary.bound)
            .is_some_and(|(cost, bound)| relative_gap(cost, bound) <= self.options.gap)
    }

    /// Why all processes must stop, if any one must.
    pub fn stop(&self) -> Result<Option<Status>> {
        let local = self
            .deadline
            .has_passed()
            .then(|| if self.deadline.is_interrupted() { Status::Interrupted } else { Status::TimeLimit });
        Ok(self.cluster.gather(&local)?.into_iter().flatten().next())
    }

    /// Solves this process's scenarios, each changed by `edit`, in at most this share of the time that is left.
    fn solve_own(
        &self,
        share: f64,
        is_for_bound: bool,
        edit: &(dyn Fn(usize, &mut UcModel) + Sync),
    ) -> Result<Vec<(usize, Outcome)>> {
        let local: Vec<usize> = (0..self.probabilities.len()).filter(|&s| self.cluster.owns(s)).collect();
        let mut options = self
            .options
            .within(&self.deadline, share / local.len().div_ceil(self.workers.count()).max(1) as f64)
            .for_part(None)
            .threads(1);
        (options.listener, options.may_shed_to_avoid_shortfall) = (None, is_for_bound);
        let (instance, formulation) = (self.instance, self.formulation);
        let solve = |&s: &usize| {
            let mut uc = UcModel::build(&instance.only(s), formulation)?;
            edit(s, &mut uc);
            Ok((s, uc.optimize(&options)?))
        };
        let is_parallel = self.workers.count() > 1;
        self.cluster.agree(self.workers.run(|| {
            if is_parallel { local.par_iter().map(solve).collect() } else { local.iter().map(solve).collect() }
        }))
    }

    /// Every process's values, in the order of their scenarios.
    fn share<T: Serialize + DeserializeOwned>(&self, local: Vec<(usize, T)>) -> Result<Vec<T>> {
        let mut all: Vec<_> = self.cluster.gather(&local)?.into_iter().flatten().collect();
        all.sort_by_key(|(s, _)| *s);
        Ok(all.into_iter().map(|(_, value)| value).collect())
    }

    fn answers(&mut self, outcomes: &[(usize, Outcome)]) -> Result<Vec<Answer>> {
        let answer = |outcome: &Outcome| Answer {
            summary: Summary { convergence: Vec::new(), ..outcome.summary.clone() },
            is_on: outcome.solution.as_ref().map(|solution| solution.schedule().first_stage()),
            explanation: outcome.explanation.clone(),
        };
        let answers = self.share(outcomes.iter().map(|(s, outcome)| (*s, answer(outcome))).collect())?;
        answers.iter().for_each(|answer| self.summary.add_work(&answer.summary));
        Ok(answers)
    }

    /// Solves every scenario with these further costs on its first stage.
    pub fn solve_each(&mut self, costs: &(dyn Fn(usize) -> Vec<f64> + Sync)) -> Result<Vec<Answer>> {
        let outcomes = self.solve_own(0.4, true, &|s, uc| {
            let shared = uc.first_stage();
            objective!(uc.model, += sum(cost * var for (cost, var) in costs(s).into_iter().zip(&shared)));
        })?;
        self.answers(&outcomes)
    }

    /// The prices behind these answers must have a mean of zero.
    pub fn raise_bound(&mut self, answers: &[Answer]) {
        let bounds: Option<Vec<f64>> = answers.iter().map(|answer| answer.summary.bound).collect();
        self.offer_bound(bounds.map(|bounds| self.expected(bounds.into_iter())));
    }

    /// Also holds the bound against the best cost. Once one has been false, no other is taken.
    fn offer_bound(&mut self, bound: Option<f64>) {
        let is_sound = |bound: &f64| bound.is_finite() && !self.was_misled;
        self.summary.bound = bound.filter(is_sound).into_iter().chain(self.summary.bound).reduce(f64::max);
        if let Some((bound, cost)) = self.summary.bound.zip(self.summary.objective) {
            self.summary.bound = unrefuted(bound, cost, ROUNDING.0 + ROUNDING.1 * cost.abs());
            if self.summary.bound.is_none() {
                self.summary.warnings.push(false_bound(bound, cost));
                self.was_misled = true;
            }
        }
    }

    pub fn try_commitment(&mut self, is_on: Vec<bool>) -> Result<()> {
        if !self.tried.insert(is_on.clone()) {
            return Ok(());
        }
        let outcomes = self.solve_own(1.0, false, &|_, uc| uc.hold_commitment(&is_on))?;
        let answers = self.answers(&outcomes)?;
        let costs: Option<Vec<f64>> =
            answers.iter().map(|answer| answer.summary.objective.filter(|_| answer.summary.secure)).collect();
        let cost = costs.map(|costs| self.expected(costs.into_iter()));
        if cost.is_some_and(|cost| self.summary.objective.is_none_or(|best| cost < best)) {
            (self.summary.objective, self.summary.edited) = (cost, answers.iter().any(|answer| answer.summary.edited));
            self.best = outcomes.into_iter().filter_map(|(s, outcome)| Some((s, outcome.solution?))).collect();
            self.offer_bound(None);
            self.is_saved = false;
        }
        Ok(())
    }

    /// Passes on the best schedule, if it is new and any process listens for it.
    pub fn save_best(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.is_saved, true) && self.cluster.gather(&self.keeper.is_some())?.contains(&true)
        {
            let solution = self.found(Status::Interrupted)?.solution;
            if let Some((keeper, cost)) = self.keeper.as_ref().zip(self.summary.objective) {
                keeper.offer(cost, || solution);
            }
        }
        Ok(())
    }

    fn found(&self, status: Status) -> Result<Outcome> {
        let gap = self.summary.objective.zip(self.summary.bound).map(|(cost, bound)| relative_gap(cost, bound));
        let summary = Summary { status, gap, secure: true, ..self.summary.clone() };
        Ok(Outcome::found(self.instance, self.best_schedules()?, summary))
    }

    pub fn announce(&self, iteration: usize, iterations: usize) {
        let Summary { rounds, objective, bound, .. } = self.summary;
        let progress = Progress {
            phase: Phase::Hedging,
            rounds,
            flow_limits: 0,
            objective,
            bound,
            part: Some((iteration, iterations)),
        };
        self.options.listener.iter().for_each(|listener| listener(progress));
    }

    pub fn infeasible(&self, s: usize, answer: &Answer) -> Outcome {
        let name = uc_data::text::quoted(&self.instance.scenarios()[s].name);
        let explanation = answer.explanation.iter().map(|line| format!("scenario {name}: {line}")).collect();
        Outcome { summary: Summary { status: Status::Infeasible, ..self.summary.clone() }, solution: None, explanation }
    }

    /// Has the first process solve the extensive form, and tries its commitment.
    fn fall_back(&mut self, takes_bound: bool) -> Result<Option<Outcome>> {
        let options = self.options.within(&self.deadline, 0.8).for_part(None).threads(1);
        let local = (self.cluster.rank() == 0).then(|| {
            solve_and_price(self.instance, self.formulation, None, &options, &self.deadline).map(|outcome| (0, outcome))
        });
        let Answer { summary, is_on, explanation } =
            self.answers(self.cluster.agree(local.transpose())?.as_slice())?.remove(0);
        self.offer_bound(summary.bound.filter(|_| takes_bound));
        is_on.into_iter().try_for_each(|is_on| self.try_commitment(is_on))?;
        let summary = Summary { status: summary.status, bound: None, ..self.summary.clone() };
        Ok((summary.status == Status::Infeasible).then_some(Outcome { summary, solution: None, explanation }))
    }

    /// Whether the best schedule sheds load, perhaps only because its commitment was chosen to avoid a contingency shortfall.
    fn may_shed_to_avoid_shortfall(&self) -> Result<bool> {
        let sheds = |solution: &Solution| solution.schedule().curtailment.values().flatten().any(|mw| mw.abs() > 1e-4);
        let shedding = self.best.iter().filter(|(_, solution)| sheds(solution));
        let models =
            shedding.map(|&(s, _)| Ok(UcModel::build(&self.instance.only(s), self.formulation)?.must_rebalance()));
        let must_rebalance = self.cluster.agree(models.collect::<Result<Vec<bool>>>())?.contains(&true);
        Ok(self.cluster.gather(&must_rebalance)?.contains(&true))
    }

    pub fn conclude(mut self, started: Instant) -> Result<Outcome> {
        if self.stop()?.is_none() && self.may_shed_to_avoid_shortfall()? {
            let objective = self.summary.objective.take();
            self.tried.clear();
            self.fall_back(false)?;
            self.summary.objective = self.summary.objective.or(objective);
        }
        if self.summary.objective.is_none()
            && self.stop()?.is_none()
            && let Some(infeasible) = self.fall_back(true)?
        {
            return Ok(infeasible);
        }
        let stop = self.stop()?;
        self.summary.seconds.total = started.elapsed().as_secs_f64();
        if self.summary.objective.is_none() {
            let explanation = vec!["the study was stopped before any commitment suited every scenario".to_owned()];
            return Ok(Outcome {
                summary: Summary { status: stop.unwrap_or(Status::TimeLimit), ..self.summary },
                solution: None,
                explanation,
            });
        }
        self.found(if self.is_proven() { Status::Optimal } else { stop.unwrap_or(Status::Feasible) })
    }

    /// Schedules travel between processes as solution files.
    fn best_schedules(&self) -> Result<Vec<Schedule>> {
        let write = |(s, solution): &(usize, Solution)| {
            let mut bytes = Vec::new();
            solution.write_to(&mut bytes).map(|()| (*s, String::from_utf8_lossy(&bytes).into_owned()))
        };
        let read = |(s, text): (usize, String)| {
            let solution = ReadOptions::default().read_solution_from(
                text.as_bytes(),
                "a process's schedule",
                &self.instance.only(s),
            )?;
            Ok(solution.schedule().clone())
        };
        self.share(self.cluster.agree(self.best.iter().map(write).collect())?)?
            .into_iter()
            .enumerate()
            .map(read)
            .collect()
    }
}
