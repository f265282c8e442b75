mod consensus;
mod run;

use std::time::Instant;

use consensus::round_up;
use run::Run;

use super::Cluster;
use crate::solve::Recorder;
use crate::{Error, Formulation, Instance, Options, Outcome, Result, Status, UcModel};

/// The penalty grows by this much in each iteration, so that the scenarios do not take turns for ever.
const PENALTY_GROWTH: f64 = 1.2;
/// The bound costs a further solve of each scenario, so only every so many iterations look for a better one.
const BOUND_EVERY: usize = 3;
/// The probabilities of being on above which a candidate has a unit on.
const THRESHOLDS: [f64; 3] = [1e-9, 0.2, 0.45];

/// Solves each scenario by itself, with prices on the statuses that draw their commitments together.
///
/// Rockafellar and Wets (1991), "Scenarios and policy aggregation in optimization under uncertainty", *Mathematics of
/// Operations Research* 16(1). Statuses are binary, so the quadratic penalty is linear. The bound is that of Gade and
/// others (2016), "Obtaining lower bounds from the progressive hedging algorithm for stochastic mixed-integer
/// programs", *Mathematical Programming* 157(1).
///
/// Each iteration tries a few roundings of the mean commitment on every scenario, and the cheapest that suits all is
/// returned. If none does, the extensive form is solved. The result does not depend on the threads or the processes,
/// unless a time limit cuts it short.
#[derive(Clone, Debug)]
#[must_use]
pub struct ProgressiveHedging {
    iterations: usize,
    penalty: f64,
}

impl Default for ProgressiveHedging {
    fn default() -> Self {
        Self { iterations: 20, penalty: 0.05 }
    }
}

impl ProgressiveHedging {
    /// The most iterations. The default is 20.
    pub fn iterations(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// The first penalty on a unit's status, as a share of its cost at full output. The default is 0.05. A higher one
    /// agrees sooner, and on a costlier commitment.
    pub fn penalty(self, penalty: f64) -> Self {
        Self { penalty, ..self }
    }

    /// Every process of the cluster gets the same outcome. Its threads each take one scenario at a time, so an
    /// extension of the formulation sees one scenario, and its variables are not shared with the others.
    pub fn solve(
        &self,
        instance: &Instance,
        formulation: &Formulation,
        options: &Options,
        cluster: &Cluster,
    ) -> Result<Outcome> {
        cluster.agree(self.check(instance, options))?;
        let (started, mut options) = (Instant::now(), options.clone());
        let recorder = Recorder::attach(&mut options, 0.0);
        let mut run = Run::new(instance, formulation, &options, cluster);
        let units = &instance.scenario().thermal_units;
        let full_costs = units
            .iter()
            .flat_map(|unit| (0..instance.steps()).map(|t| unit.production_cost(t, unit.max_power(t)).abs()));
        let full_costs = full_costs.chain(decision_costs(instance, formulation)?);
        let mut penalty: Vec<f64> = full_costs.map(|cost| self.penalty * cost.max(1.0)).collect();
        let mut prices = vec![vec![0.0; penalty.len()]; instance.scenarios().len()];
        let mut mean = vec![0.5; penalty.len()];

        for iteration in 0..self.iterations {
            let pull = |s: usize| (0..mean.len()).map(|i| prices[s][i] + penalty[i] * (0.5 - mean[i])).collect();
            let answers = run.solve_each(&pull)?;
            if let Some(failed) = answers.iter().position(|answer| answer.summary.status == Status::Infeasible) {
                return Ok(run.infeasible(failed, &answers[failed]));
            }
            let Some(statuses) = answers.iter().map(|answer| answer.is_on.as_ref()).collect::<Option<Vec<_>>>() else {
                break;
            };
            if iteration == 0 {
                run.raise_bound(&answers);
            }
            mean = (0..mean.len()).map(|i| run.expected(statuses.iter().map(|is_on| is_on[i].into()))).collect();
            for (prices, is_on) in prices.iter_mut().zip(&statuses) {
                (0..mean.len()).for_each(|i| prices[i] += penalty[i] * (f64::from(is_on[i]) - mean[i]));
            }
            penalty.iter_mut().for_each(|penalty| *penalty *= PENALTY_GROWTH);

            THRESHOLDS
                .iter()
                .try_for_each(|&threshold| run.try_commitment(round_up(units, instance.steps(), &mean, threshold)))?;
            run.save_best()?;
            let has_agreed = statuses.iter().all(|is_on| *is_on == statuses[0]);
            if !run.is_proven() && (iteration % BOUND_EVERY == 1 || has_agreed) {
                let answers = run.solve_each(&|s| prices[s].clone())?;
                run.raise_bound(&answers);
            }
            run.announce(iteration, self.iterations);
            if has_agreed || run.is_proven() || run.stop()?.is_some() {
                break;
            }
        }
        Ok(run.conclude(started)?.with_convergence(&recorder, 1.0))
    }

    fn check(&self, instance: &Instance, options: &Options) -> Result<()> {
        if self.iterations == 0 || !(self.penalty > 0.0 && self.penalty <= 1e3) {
            return Err(Error::Argument(
                "progressive hedging needs an iteration, and a penalty above 0 and up to 1000".to_owned(),
            ));
        }
        instance.require_initial_states()?;
        options.check()
    }
}

/// The size of the cost of each decision for the whole horizon, such as an investment.
fn decision_costs(instance: &Instance, formulation: &Formulation) -> Result<Vec<f64>> {
    if !instance.scenario().has_decisions() {
        return Ok(Vec::new());
    }
    let uc = UcModel::build(&instance.only(0), formulation)?;
    uc.first_stage()[uc.is_on.len()..].iter().map(|&var| Ok(uc.model.objective_coefficient(var)?.abs())).collect()
}
