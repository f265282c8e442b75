use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use clap::Args;
use uc_core::study::Inputs;
use uc_core::study::{Batch, Cluster, Ending, Job, Record};
use uc_core::{Error, Result};
use uc_report::text::plain;

use crate::console::{self, or_dash};
use crate::outputs::failure;
use crate::{Exit, input, settings};

/// The hidden command that runs one job.
pub const JOB: &str = "batch-job";
const MOST_SEEDS: u32 = 100_000;

const EXAMPLES: &str = "Examples:
  uc batch tiny.json mesh36.json --formulations default,upstream --seeds 1:3 -o results.csv
  mpiexec -n 8 uc batch days/*.json --time-limit 600 -o results.csv";

/// Solve every combination of instances, formulations, methods, solvers and seeds, into one CSV table
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Files or benchmark names, each a problem of its own
    #[arg(required = true, value_name = "INSTANCE")]
    instances: Vec<String>,
    /// The table; jobs that it already holds are skipped, unless their instance has changed
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Each is default, upstream, or RAMPING/PWL_COSTS/STARTUP_COSTS
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', default_value = "default")]
    formulations: Vec<String>,
    /// Each is auto or XavQiuWanThi2019
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', default_value = "auto")]
    methods: Vec<String>,
    /// Each is highs or cbc [default: highs, if it is in this build]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',')]
    solvers: Option<Vec<String>>,
    /// Numbers, or ranges such as 1:10
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', value_parser = seeds, default_value = "0")]
    seeds: Vec<RangeInclusive<u32>>,
    /// Let each seed vary the instance's costs and loads too
    #[arg(long)]
    randomize: bool,
    /// Each job's relative gap
    #[arg(long, default_value_t = 0.001, allow_negative_numbers = true)]
    gap: f64,
    /// Each job's seconds
    #[arg(long, value_name = "S", value_parser = settings::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Each job's threads
    #[arg(long, value_name = "N", default_value_t = 1)]
    threads: usize,
    /// How many jobs each process runs at once [default: as many as its cores hold]
    #[arg(long, value_name = "N")]
    workers: Option<usize>,
    /// Run again the jobs that ended in an error, a crash or a kill
    #[arg(long)]
    retry: bool,
    /// Never download a benchmark
    #[arg(long)]
    offline: bool,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

fn seeds(text: &str) -> std::result::Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once([':', '-']).unwrap_or((text, text));
    match (first.trim().parse::<u32>(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last && last - first < MOST_SEEDS => Ok(first..=last),
        _ => Err("write a seed, or the first and last of up to 100000, as in 1:10"),
    }
}

pub fn serve() -> Result<Exit> {
    Job::serve_with(crate::input::read_options(), |_, formulation| formulation).map(|()| Exit::Success)
}

impl Arguments {
    pub fn run(self, launcher: &[OsString]) -> Result<Exit> {
        let cluster = Cluster::detect()?;
        let this_program = || std::env::current_exe().map_err(|cause| failure(Path::new("uc"), cause));
        let program = cluster
            .agree(self.check().and_then(|()| launcher.first().map_or_else(this_program, |first| Ok(first.into()))))?;
        let command = || {
            let mut command = Command::new(&program);
            command.args(launcher.iter().skip(1)).arg(JOB).envs(self.offline.then_some(("UC_OFFLINE", "1")));
            command
        };
        let show = |row: &Record| {
            if !self.quiet {
                console::line(format_args!("{:10} {:7.1} s  {}", row.ending, row.seconds, describe(&row.job)));
            }
        };
        let rows = self.batch().run(&self.output, &cluster, command, show)?;
        if cluster.rank() > 0 {
            return Ok(Exit::Success);
        }
        let unchecked = rows.iter().filter(|row| row.digest.is_none() && !row.ending.is_failure()).count();
        if unchecked > 0 {
            let rows = uc_report::text::counted(unchecked, "row");
            let advice = "such a row is kept even if its instance has changed; delete it to run its job again";
            console::notes("warning", [format!("an earlier release saved {rows} with no digest: {advice}")]);
        }
        let failed: Vec<_> = rows.iter().filter(|row| has_failed(row)).collect();
        console::notes(
            "failed",
            failed.iter().take(10).map(|row| format!("{}: {}", describe(&row.job), plain(&row.message))),
        );
        console::result(format_args!(
            "{}\n\n{} in {}",
            table(&rows),
            uc_report::text::counted(rows.len(), "job"),
            self.output.display()
        ))?;
        Ok(if failed.is_empty() { Exit::Success } else { Exit::NoValidSchedule })
    }

    fn check(&self) -> Result<()> {
        let inputs: Vec<PathBuf> = self.instances.iter().map(PathBuf::from).collect();
        if inputs.iter().chain([&self.output]).any(|path| input::is_standard(path)) {
            return Err(Error::Argument("a batch reads and writes files, not `-`".to_owned()));
        }
        // The table may lie in a folder of data, since a file there that no batch wrote is never replaced.
        let files: Vec<PathBuf> = inputs.into_iter().filter(|input| input.is_file()).collect();
        Inputs::record(&files, || Ok(()))?.1.check_file(&self.output)
    }

    fn batch(&self) -> Batch {
        let batch = Batch::new(&self.instances).formulations(&self.formulations).methods(&self.methods);
        let batch = batch.seeds(self.seeds.iter().cloned().flatten()).randomize(self.randomize).retry(self.retry);
        let batch = self.solvers.iter().fold(batch.gap(self.gap).threads(self.threads), Batch::solvers);
        self.workers.into_iter().fold(self.time_limit.into_iter().fold(batch, Batch::time_limit), Batch::workers)
    }
}

fn has_failed(row: &Record) -> bool {
    row.ending.is_failure() || row.is_valid == Some(false)
}

fn describe(Job { instance, formulation, method, solver, seed, .. }: &Job) -> String {
    format!("{}, {formulation}, {method}, {solver}, seed {seed}", plain(instance))
}

/// A line for each formulation, method and solver.
fn table(rows: &[Record]) -> String {
    let setup = |Record { job, .. }: &Record| vec![job.formulation.clone(), job.method.clone(), job.solver.clone()];
    let header = [
        "Formulation",
        "Method",
        "Solver",
        "Jobs",
        "Optimal",
        "Stopped",
        "Infeasible",
        "Failed",
        "Worst gap",
        "Mean seconds",
    ];
    let mut lines = vec![header.map(String::from).to_vec()];
    for key in rows.iter().map(setup) {
        if lines.iter().any(|line| line.starts_with(&key)) {
            continue;
        }
        let group: Vec<&Record> = rows.iter().filter(|row| setup(row) == key).collect();
        let ended = |ending: Ending| group.iter().filter(|row| row.ending == ending && !has_failed(row)).count();
        let failed = group.iter().filter(|row| has_failed(row)).count();
        let counts = [group.len(), ended(Ending::Optimal), ended(Ending::Stopped), ended(Ending::Infeasible), failed];
        let gap = or_dash(group.iter().filter_map(|row| row.proven_gap).reduce(f64::max), uc_report::text::percent);
        let seconds = group.iter().map(|row| row.seconds).sum::<f64>() / group.len() as f64;
        lines.push([key, counts.map(|count| count.to_string()).to_vec(), vec![gap, format!("{seconds:.2}")]].concat());
    }
    console::grid(&lines, 3)
}
