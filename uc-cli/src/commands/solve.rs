use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use uc_core::study::PRICING_SHARE;
use uc_core::study::{Cluster, ProgressiveHedging, RollingHorizon};
use uc_core::{Error, Formulation, Instance, Options, Outcome, Pricing, Result, Solution, Status, UcModel};
use uc_report::Digest;
use uc_report::summary;

use crate::claim::{Claim, Output, claim};
use crate::input::{self, Reading};
use crate::outputs::Outputs;
use crate::settings::{Prices, Solving};
use crate::{Exit, console, progress};

/// The least time between two saves of a schedule that is still improving.
const SAVE_INTERVAL: Duration = Duration::from_secs(30);
/// A search that took less is quick to repeat, so its schedule is not saved before it is priced.
const WORTH_SAVING: Duration = Duration::from_secs(2);

const EXAMPLES: &str = "Examples:
  uc solve mesh36.json -o schedule.json --report schedule.html
  uc solve mesh36.json --prices lmp --csv tables
  uc solve mesh36.json --window 12 --advance 6 -o rolled.json
  uc solve wet.json dry.json --hedging
  uc solve matpower/case118/2017-02-01 --time-limit 60 --json";

/// Find the cheapest secure schedule
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A system or an instance, `-` for standard input, or a benchmark's name; several are the scenarios of one problem
    #[arg(required = true, value_name = "INSTANCE")]
    instances: Vec<PathBuf>,
    /// The solution to write, gzipped if it ends in .gz; its tables, for FILE.xlsx; or `-` for standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a report, as one HTML page that works offline
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write tidy CSV tables in this folder, or the same as a workbook if the name ends in .xlsx
    #[arg(long, value_name = "DIR")]
    csv: Option<PathBuf>,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// Start from this solution's commitment
    #[arg(long, value_name = "SOLUTION", conflicts_with_all = ["window", "hedging"])]
    start: Option<PathBuf>,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    prices: Prices,
    #[command(flatten)]
    studies: Studies,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Long horizons and scenarios")]
struct Studies {
    /// Solve this many steps at a time, as a rolling horizon
    #[arg(long, value_name = "STEPS")]
    window: Option<usize>,
    /// The steps to keep of each window [default: two thirds of it]
    #[arg(long, value_name = "STEPS", requires = "window")]
    advance: Option<usize>,
    /// Keep finished windows here until the end, to resume from [default: the solution's name with .windows]
    #[arg(long, value_name = "DIR", requires = "window")]
    checkpoint: Option<PathBuf>,
    /// Solve the scenarios apart, by progressive hedging, on all cores or under mpiexec
    #[arg(long, visible_alias = "progressive-hedging", conflicts_with = "window")]
    hedging: bool,
    /// The most iterations [default: 20]
    #[arg(long, value_name = "N", requires = "hedging")]
    hedging_iterations: Option<usize>,
    /// The first penalty on a status, as a share of the unit's cost at full output [default: 0.05]
    #[arg(long, value_name = "SHARE", requires = "hedging", allow_negative_numbers = true)]
    hedging_penalty: Option<f64>,
}

/// What the arguments ask for, read and checked.
struct Task {
    instance: Instance,
    start: Option<Solution>,
    formulation: Formulation,
    options: Options,
    pricing: Option<Pricing>,
    rolling: Option<RollingHorizon>,
    started: Instant,
    reading_time: Duration,
    _claim: Claim,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let started = Instant::now();
        let cluster = if self.studies.hedging { Cluster::detect()? } else { Cluster::local() };
        let task = cluster.agree(self.read(started, cluster.rank() == 0))?;
        let (options, is_silent) = (task.options.clone(), cluster.rank() > 0);
        let (outcome, solution, priced) = progress::watch(&self.solving, started, is_silent, options, |options| {
            self.solve(&task, &options, &cluster)
        })?;
        if is_silent {
            return Ok(Exit::Success);
        }
        console::notes("warning", &outcome.summary().warnings);
        console::notes("no schedule", outcome.explanation());
        let is_saved = task.rolling.is_some() && self.checkpoint().is_some_and(|folder| folder.is_dir());
        if is_saved && matches!(outcome.status(), Status::TimeLimit | Status::Interrupted) {
            console::notes("note", ["the finished windows are saved; run the same command to go on"]);
        }
        let exit = self.present(&task, &outcome, solution)?;
        if exit == Exit::Success {
            task.rolling.iter().try_for_each(RollingHorizon::clear_checkpoint)?;
        }
        match priced {
            Err(error @ Error::NoSchedule(_)) => {
                console::notes("error", [error]);
                Ok(Exit::StoppedEarly)
            }
            priced => priced.map(|()| exit),
        }
    }

    fn outputs(&self) -> Outputs<'_> {
        Outputs { solution: self.output.as_deref(), report: self.report.as_deref(), csv: self.csv.as_deref() }
    }

    /// Of several processes only one `is_writer`, and it alone claims the outputs.
    fn read(&self, started: Instant, is_writer: bool) -> Result<Task> {
        let (options, formulation, pricing) =
            (self.solving.options()?, self.solving.formulation()?, self.prices.pricing()?);
        if self.json && self.outputs().takes_standard_output() {
            return Err(Error::Argument("--json and an output of `-` both want standard output".to_owned()));
        }
        let rolling = self.studies.window.map(|window| self.rolling(window, pricing));
        let checkpoint = self.checkpoint().filter(|_| rolling.is_some());
        let mut outputs = if is_writer { self.outputs().to_claim() } else { Vec::new() };
        outputs.extend(checkpoint.as_deref().map(Output::Checkpoint));
        let sources = [&self.instances[..], self.start.as_slice()].concat();
        let ((instance, start), _claim) = claim(&outputs, &sources, || {
            input::check_one_stream(&sources)?;
            let instance = self.reading.instance(&self.instances)?.allow_surplus(self.solving.parts.allow_surplus);
            let start = self.start.as_ref().map(|path| self.reading.solution(path, &instance)).transpose()?;
            Ok((instance, start))
        })?;
        let reading_time = started.elapsed();
        Ok(Task { instance, start, formulation, options, pricing, rolling, started, reading_time, _claim })
    }

    fn checkpoint(&self) -> Option<PathBuf> {
        let is_file = |path: &&PathBuf| !input::is_standard(path) && (path.is_file() || !path.exists());
        let beside_output = self.output.as_ref().filter(is_file).map(|output| output.with_added_extension("windows"));
        self.studies.checkpoint.clone().or(beside_output)
    }

    fn rolling(&self, window: usize, pricing: Option<Pricing>) -> RollingHorizon {
        let rolling = RollingHorizon::new(window, self.studies.advance.unwrap_or(window - window / 3));
        let rolling = pricing.into_iter().fold(rolling, RollingHorizon::prices);
        self.checkpoint().into_iter().fold(rolling, RollingHorizon::checkpoint)
    }

    /// A schedule is kept even if it cannot be priced, so that failure is returned beside it.
    fn solve(
        &self,
        task: &Task,
        options: &Options,
        cluster: &Cluster,
    ) -> Result<(Outcome, Option<Solution>, Result<()>)> {
        let Task { instance, formulation, .. } = task;
        let pricing = task.pricing.filter(|_| task.rolling.is_none());
        let mut model = None;
        if task.rolling.is_none() && !self.studies.hedging {
            let uc = model.insert(UcModel::build(instance, formulation)?);
            task.start.iter().try_for_each(|start| uc.warm_start(start))?;
        }
        // Checking and writing the schedule take about as long as reading and building did.
        let for_writing = task.started.elapsed();
        let within = |share: f64| {
            let left = self.solving.time_limit.map(|limit| limit.saturating_sub(task.started.elapsed() + for_writing));
            let part = |left: Duration| Duration::try_from_secs_f64(share * left.as_secs_f64()).unwrap_or(left);
            left.map(part).into_iter().fold(options.clone(), Options::time_limit)
        };
        let mut for_search = within(if pricing.is_some() { 1.0 - PRICING_SHARE } else { 1.0 });
        let saver = self.outputs().saver().filter(|_| cluster.rank() == 0);
        for_search =
            saver.clone().into_iter().fold(for_search, |options, save| options.on_schedule(SAVE_INTERVAL, save));
        let outcome = match (&mut model, &task.rolling) {
            (Some(uc), _) if pricing.is_some() => uc.optimize_for_prices(&for_search)?,
            (Some(uc), _) => uc.optimize(&for_search)?,
            (None, Some(rolling)) => rolling.solve(instance, formulation, &for_search)?,
            (None, None) => self.studies.hedging().solve(instance, formulation, &for_search, cluster)?,
        };
        let mut solution = outcome.solution().ok().filter(|_| cluster.rank() == 0);
        let priced = solution.as_mut().zip(pricing).map_or(Ok(()), |(solution, pricing)| {
            saver.iter().filter(|_| task.started.elapsed() > WORTH_SAVING).for_each(|save| save(solution));
            let uc = model.map_or_else(|| UcModel::build(instance, formulation), Ok)?;
            uc.price(solution, pricing, &within(1.0).on_progress(drop))
        });
        Ok((outcome, solution, priced))
    }

    fn present(&self, task: &Task, outcome: &Outcome, mut solution: Option<Solution>) -> Result<Exit> {
        let mut summary =
            solution.as_ref().and_then(|solution| solution.summary.clone()).unwrap_or(outcome.summary().clone());
        summary.seconds.read = task.reading_time.as_secs_f64();
        summary.seconds.total = task.started.elapsed().as_secs_f64();
        solution.iter_mut().for_each(|solution| solution.summary = Some(summary.clone()));
        let digest = solution.as_ref().map(|solution| Digest::new(&task.instance, solution));
        let is_valid = digest.as_ref().is_some_and(console::announce_verdict);

        // The summary is printed even if a write fails, so that the solve was not for nothing.
        let (files, written) = digest.as_ref().map_or((Vec::new(), Ok(())), |digest| self.outputs().write(digest));
        if self.json {
            console::result(serde_json::json!(summary))?;
        } else {
            let mut rows = summary::of_result(Some(&summary), digest.as_ref())?;
            rows.extend(
                (digest.is_some() && self.output.is_none()).then(|| ("Solution", "not saved; add -o FILE".to_owned())),
            );
            let table = console::table(&[rows, files].concat());
            if self.outputs().takes_standard_output() { console::line(table) } else { console::result(table)? }
        }
        written.map(|()| Exit::after(summary.status, is_valid))
    }
}

impl Studies {
    fn hedging(&self) -> ProgressiveHedging {
        let hedging =
            self.hedging_iterations.into_iter().fold(ProgressiveHedging::default(), ProgressiveHedging::iterations);
        self.hedging_penalty.into_iter().fold(hedging, ProgressiveHedging::penalty)
    }
}
