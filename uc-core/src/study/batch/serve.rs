//! What the process that a batch starts does with its job.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use super::{Ending, Job, Record};
use crate::{Benchmarks, Error, Formulation, Options, ReadOptions, Result, UcModel, XavQiuAhm2021, backends, validate};

impl Job {
    /// Does the work of a batch's process: reads a job from standard input, solves and validates it, and answers on
    /// standard output. `adapt` may [extend](Formulation::extend) the formulation that the job names.
    pub fn serve(adapt: impl FnOnce(&Self, Formulation) -> Formulation) -> Result<()> {
        Self::serve_with(ReadOptions::default(), adapt)
    }

    /// Like [`serve`](Self::serve), for instances that need these options, as those with your own components do.
    pub fn serve_with(reading: ReadOptions, adapt: impl FnOnce(&Self, Formulation) -> Formulation) -> Result<()> {
        let unasked = |cause| Error::Argument(format!("standard input holds no job from a batch ({cause})"));
        let job: Self = serde_json::from_reader(std::io::stdin().lock()).map_err(unasked)?;
        let started = Instant::now();
        let failed = |error: Error| Record { message: error.to_string(), ..Record::new(job.clone(), Ending::Error) };
        let row = job.solve(reading, adapt, started).unwrap_or_else(failed);
        let answer = serde_json::to_string(&row).map_err(unasked)?;
        writeln!(std::io::stdout().lock(), "\n{answer}").map_err(|cause| Error::io(Path::new("standard output"), cause))
    }

    fn solve(
        &self,
        reading: ReadOptions,
        adapt: impl FnOnce(&Self, Formulation) -> Formulation,
        started: Instant,
    ) -> Result<Record> {
        let mut instance = reading.read(Benchmarks::from_env().resolve(&self.instance)?)?;
        if self.is_randomized {
            instance = instance.randomize(&XavQiuAhm2021::default(), self.seed.into())?;
        }
        let mut uc = UcModel::build(&instance, &adapt(self, self.formulation.parse()?))?;
        let mut options = Options::default().gap(self.gap).threads(self.threads).seed(self.seed);
        options = options.method(self.method.parse::<crate::Method>()?).solver(backends::solver_named(&self.solver)?);
        options.time_limit = self.allowed_time().map(|limit| limit.saturating_sub(started.elapsed()));
        let outcome = uc.optimize(&options)?;

        let (summary, validation) =
            (outcome.summary(), outcome.solution.as_ref().map(|solution| validate(&instance, solution)));
        let violation = validation.as_ref().and_then(|validation| validation.violations().first());
        Ok(Record {
            objective: summary.objective,
            bound: summary.bound,
            proven_gap: summary.gap,
            is_valid: validation.as_ref().map(|validation| validation.is_valid()),
            message: violation.map_or_else(|| outcome.explanation().join("; "), |violation| violation.message.clone()),
            ..Record::new(self.clone(), summary.status.into())
        })
    }
}
