//! Many solves, each in a process of its own, into one table.

mod freshness;
mod job;
mod launch;
mod record;
mod serve;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pub use job::Job;
use rayon::prelude::*;
pub use record::{Ending, Record};

use super::Cluster;
use super::lock::OutputLock;
use crate::solve::Workers;
use crate::{Error, Formulation, Method, Options, Result, backends};

/// Every combination of instances, formulations, methods, solvers and seeds.
///
/// Each runs in a process of its own, so a crash or an overrun is one row of the table. Rows that the table already
/// holds are not run again, unless their instance's files have changed.
#[derive(Clone, Debug)]
#[must_use]
pub struct Batch {
    instances: Vec<String>,
    formulations: Vec<String>,
    methods: Vec<String>,
    solvers: Vec<String>,
    seeds: Vec<u32>,
    /// What all jobs share.
    template: Job,
    workers: Option<usize>,
    retries: bool,
}

fn strings(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}

impl Batch {
    /// Of these files or benchmark names, with the default formulation, method and solver, and seed 0.
    pub fn new(instances: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            instances: strings(instances),
            formulations: strings(["default"]),
            methods: strings(["auto"]),
            solvers: strings(backends::default_solver().map(|solver| solver.name())),
            seeds: vec![0],
            template: Job { gap: Options::default().gap, threads: 1, ..Job::default() },
            workers: None,
            retries: false,
        }
    }

    /// As [`Formulation`] parses them.
    pub fn formulations(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { formulations: strings(names), ..self }
    }

    /// As [`Method`] parses them.
    pub fn methods(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { methods: strings(names), ..self }
    }

    /// By name, such as `highs`.
    pub fn solvers(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { solvers: strings(names), ..self }
    }

    /// For [`Options::seed`].
    pub fn seeds(self, seeds: impl IntoIterator<Item = u32>) -> Self {
        Self { seeds: seeds.into_iter().collect(), ..self }
    }

    /// Whether each seed also [randomizes](crate::Instance::randomize) the instance. It does not by default.
    pub fn randomize(mut self, is_randomized: bool) -> Self {
        self.template.is_randomized = is_randomized;
        self
    }

    /// Each job's gap. The default is 0.001.
    pub fn gap(mut self, gap: f64) -> Self {
        self.template.gap = gap;
        self
    }

    /// Each job's time. A process that overruns it by a tenth and five seconds is killed.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.template.time_limit = Some(limit.as_secs_f64());
        self
    }

    /// Each job's threads. The default is one.
    pub fn threads(mut self, threads: usize) -> Self {
        self.template.threads = threads;
        self
    }

    /// How many jobs each process of the cluster runs at once. The default is as many as its cores hold.
    pub fn workers(self, workers: usize) -> Self {
        Self { workers: Some(workers), ..self }
    }

    /// Whether to run again the jobs whose row is an error, a crash or a kill. They are not by default.
    pub fn retry(self, retries: bool) -> Self {
        Self { retries, ..self }
    }

    /// Runs the jobs that the CSV file lacks, saving it after each, and returns this batch's rows.
    ///
    /// `command` makes a process that calls [`Job::serve`]: often this same program, with some flag. `on_row` hears of
    /// each row that this process finishes. It fails if another batch is writing the table.
    pub fn run(
        &self,
        table: impl AsRef<Path>,
        cluster: &Cluster,
        command: impl Fn() -> Command + Sync,
        on_row: impl Fn(&Record) + Sync,
    ) -> Result<Vec<Record>> {
        let (table, jobs) = (table.as_ref(), cluster.agree(self.jobs())?);
        let _lock = cluster.agree(if cluster.rank() == 0 { OutputLock::on_file(table) } else { Ok(None) })?;
        let saved = cluster.agree(crate::check_writable(table).and_then(|()| record::read_with_parts(table)))?;
        let mut rows = record::merge(cluster.gather(&saved)?.into_iter().flatten(), &jobs);
        // The first process decides for all, so that each job is dealt out once even if a file changes meanwhile.
        let pending = if cluster.rank() == 0 { freshness::pending(&jobs, &rows, self.retries) } else { Ok(Vec::new()) };
        let pending = cluster.gather(&cluster.agree(pending)?)?.concat();
        let for_this_rank: Vec<&Job> =
            pending.iter().enumerate().filter(|(nth, _)| cluster.owns(*nth)).map(|(_, job)| job).collect();

        // The other processes keep their rows beside the table until the end, so that no two write one file.
        let own_file: PathBuf =
            if cluster.rank() == 0 { table.to_owned() } else { record::part_of(table, cluster.rank()) };
        let (own_rows, workers) = (Mutex::new(Vec::new()), Workers::new(self.worker_count()));
        let run = |job: &&Job| {
            let digest = freshness::digest(&job.instance);
            let row = launch::run(job, command())?;
            // A benchmark may have no file until its job has fetched it.
            let fetched = || freshness::digest(&job.instance).filter(|_| row.ending != Ending::Error);
            let row = Record { digest: digest.or_else(fetched), ..row };
            let mut own_rows = own_rows.lock().unwrap_or_else(PoisonError::into_inner);
            own_rows.push(row.clone());
            record::write(&own_file, &record::merge(rows.iter().chain(&*own_rows).cloned(), &jobs))
                .map(|()| on_row(&row))
        };
        let is_parallel = workers.count() > 1;
        cluster.agree(workers.run(|| {
            if is_parallel {
                for_this_rank.iter().par_bridge().try_for_each(run)
            } else {
                for_this_rank.iter().try_for_each(run)
            }
        }))?;

        let found = cluster.gather(&own_rows.into_inner().unwrap_or_else(PoisonError::into_inner))?;
        rows = record::merge(rows.into_iter().chain(found.into_iter().flatten()), &jobs);
        cluster.agree(if cluster.rank() == 0 { record::write(table, &rows) } else { Ok(()) })?;
        record::parts(table)
            .into_iter()
            .filter(|_| cluster.rank() == 0)
            .for_each(|part| _ = std::fs::remove_file(part));
        rows.retain(|row| jobs.contains(&row.job));
        Ok(rows)
    }

    fn worker_count(&self) -> usize {
        self.workers.unwrap_or((Options::default().threads / self.template.threads.max(1)).max(1))
    }

    fn jobs(&self) -> Result<Vec<Job>> {
        self.formulations.iter().try_for_each(|name| name.parse::<Formulation>().map(drop))?;
        self.methods.iter().try_for_each(|name| name.parse::<Method>().map(drop))?;
        self.solvers.iter().try_for_each(|name| backends::solver_named(name).map(drop))?;
        Options::default().gap(self.template.gap).threads(self.template.threads).check()?;
        if !(1..=1024).contains(&self.worker_count()) {
            return Err(Error::Argument(format!("{} jobs at once is not from 1 to 1024", self.worker_count())));
        }
        let mut jobs = vec![self.template.clone()];
        let mut cross = |count: usize, set: &dyn Fn(&mut Job, usize)| {
            let variants = |job: &Job| {
                (0..count)
                    .map(|nth| {
                        let mut job = job.clone();
                        set(&mut job, nth);
                        job
                    })
                    .collect::<Vec<_>>()
            };
            jobs = jobs.iter().flat_map(variants).collect();
        };
        cross(self.instances.len(), &|job, nth| job.instance.clone_from(&self.instances[nth]));
        cross(self.formulations.len(), &|job, nth| job.formulation.clone_from(&self.formulations[nth]));
        cross(self.methods.len(), &|job, nth| job.method.clone_from(&self.methods[nth]));
        cross(self.solvers.len(), &|job, nth| job.solver = self.solvers[nth].to_ascii_lowercase());
        cross(self.seeds.len(), &|job, nth| job.seed = self.seeds[nth]);
        let mut seen = std::collections::HashSet::new();
        jobs.retain(|job| seen.insert(job.key()));
        Ok(jobs)
    }
}
