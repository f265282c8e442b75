use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use uc_core::formulation::ShiftFactors;
use uc_core::model::Interrupt;
use uc_core::{
    Error, Instance, Method, Options, Result, Solution, Status, Summary, UcModel, XavQiuWanThi2019, backends, validate,
};

use crate::input::{self, Parts, Reading};
use crate::{Exit, console, progress};

/// Find the cheapest secure schedule
#[derive(Args)]
pub struct Arguments {
    /// A file, `-` for standard input, or a benchmark's name; several are the scenarios of one problem
    #[arg(required = true, value_name = "INSTANCE")]
    instances: Vec<PathBuf>,
    /// The solution to write; gzipped if it ends in .gz, or `-` for standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// The relative gap to prove
    #[arg(long, default_value_t = 0.001, allow_negative_numbers = true)]
    gap: f64,
    /// Stop after this many seconds, with the best schedule so far
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// The most threads [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// highs or cbc [default: highs, if it is in this build]
    #[arg(long)]
    solver: Option<String>,
    /// How to go about it
    #[arg(long, value_enum, default_value = "auto", ignore_case = true)]
    method: MethodName,
    /// Start from this solution's commitment
    #[arg(long, value_name = "SOLUTION")]
    start: Option<PathBuf>,
    /// Pass an option to the solver, in its own spelling
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    solver_option: Vec<(String, String)>,
    /// Show the solver's own log
    #[arg(short, long)]
    verbose: bool,
    /// Show no progress
    #[arg(short, long, conflicts_with = "verbose")]
    quiet: bool,
    #[command(flatten)]
    parts: Parts,
    #[command(flatten)]
    lazy_loop: LazyLoop,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MethodName {
    Auto,
    #[value(name = "XavQiuWanThi2019")]
    XavQiuWanThi2019,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Method XavQiuWanThi2019")]
struct LazyLoop {
    /// Use a 1% gap until no new limit turns up [default: true]
    #[arg(long, value_name = "BOOL")]
    two_phase_gap: Option<bool>,
    /// The most limits that a round adds for one line at one step [default: 1]
    #[arg(long, value_name = "N")]
    max_violations_per_line: Option<usize>,
    /// The most limits that a round adds for one step [default: 5]
    #[arg(long, value_name = "N")]
    max_violations_per_period: Option<usize>,
    /// Leave smaller shift factors out of all but the last rounds [default: 0.005]
    #[arg(long, value_name = "SIZE")]
    isf_cutoff: Option<f64>,
    /// Likewise for outage distribution factors [default: 0.001]
    #[arg(long, value_name = "SIZE")]
    lodf_cutoff: Option<f64>,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds =
        text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0).ok_or("give a number of seconds, from 0 up")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn name_and_value(text: &str) -> std::result::Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("write it as NAME=VALUE")
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let started = Instant::now();
        let options = self.options()?;
        let formulation = self.parts.formulation()?.transmission(self.shift_factors());
        if let Some(output) = &self.output {
            if self.json && input::is_standard(output) {
                return Err(Error::Argument(
                    "--json and `-o -` both want standard output; the solution holds the summary".to_owned(),
                ));
            }
            input::check_output(output, &self.instances)?;
        }
        let instance = self.reading.instance(&self.instances)?.allow_surplus(self.parts.allow_surplus);
        let start = self.start.as_ref().map(|path| self.reading.solution(path, &instance)).transpose()?;
        let reading_time = started.elapsed();

        let mut uc = UcModel::build(&instance, &formulation)?;
        if let Some(start) = &start {
            uc.warm_start(start)?;
        }
        // Checking and writing the schedule take about as long as reading and building did.
        let left = self.time_limit.map(|limit| limit.saturating_sub(2 * started.elapsed()));
        let options = left.into_iter().fold(options, Options::time_limit).interrupt(stop_on_ctrl_c());
        let display = (!self.quiet).then(|| Arc::new(progress::Display::new(started, !self.verbose)));
        let shown = display.clone();
        let outcome =
            uc.optimize(&options.on_progress(move |progress| shown.iter().for_each(|display| display.show(progress))));
        display.iter().for_each(|display| display.finish());
        let outcome = outcome?;

        let mut summary = outcome.summary().clone();
        summary.seconds.read = reading_time.as_secs_f64();
        let mut solution = outcome.solution().ok();
        let is_valid = solution.as_ref().is_some_and(|solution| check(&instance, solution));
        summary.seconds.total = started.elapsed().as_secs_f64();
        console::notes("no schedule", outcome.explanation());
        if let Some(solution) = &mut solution {
            solution.summary = Some(summary.clone());
        }
        // The summary is printed even if the write fails, so that the solve was not for nothing.
        let written = solution.as_ref().map_or(Ok(()), |solution| self.write(solution));
        self.print(&summary, solution.is_some() && written.is_ok())?;
        written?;
        Ok(match summary.status {
            _ if !is_valid => Exit::NoValidSchedule,
            Status::Optimal => Exit::Success,
            _ => Exit::StoppedEarly,
        })
    }

    fn options(&self) -> Result<Options> {
        let LazyLoop { two_phase_gap, max_violations_per_line, max_violations_per_period, .. } = self.lazy_loop;
        let method = match self.method {
            MethodName::Auto if self.lazy_loop == LazyLoop::default() => Method::Auto,
            MethodName::Auto => {
                return Err(Error::Argument(
                    "the cutoffs and the loop's settings need --method XavQiuWanThi2019".to_owned(),
                ));
            }
            MethodName::XavQiuWanThi2019 => {
                let method =
                    two_phase_gap.into_iter().fold(XavQiuWanThi2019::default(), XavQiuWanThi2019::two_phase_gap);
                let method =
                    max_violations_per_line.into_iter().fold(method, XavQiuWanThi2019::max_violations_per_line);
                max_violations_per_period.into_iter().fold(method, XavQiuWanThi2019::max_violations_per_period).into()
            }
        };
        let mut options = Options::default().method(method).gap(self.gap).verbose(self.verbose);
        options = self.threads.into_iter().fold(options, Options::threads);
        options = self.solver_option.iter().fold(options, |options, (name, value)| options.raw(name, value));
        if let Some(name) = &self.solver {
            options = options.solver(backends::solver_named(name)?);
        }
        options.check()?;
        Ok(options)
    }

    fn shift_factors(&self) -> ShiftFactors {
        let settings = ShiftFactors::default().eager(self.parts.all_flow_limits);
        let settings = self.lazy_loop.isf_cutoff.into_iter().fold(settings, ShiftFactors::isf_cutoff);
        self.lazy_loop.lodf_cutoff.into_iter().fold(settings, ShiftFactors::lodf_cutoff)
    }

    fn write(&self, solution: &Solution) -> Result<()> {
        match &self.output {
            Some(output) if input::is_standard(output) => solution.write_to(std::io::stdout().lock()),
            Some(output) => solution.write(output),
            None => Ok(()),
        }
    }

    fn print(&self, summary: &Summary, has_solution: bool) -> Result<()> {
        if self.json {
            return console::result(serde_json::json!(summary));
        }
        let mut rows = vec![("Status", summary.status.to_string())];
        rows.extend(summary.objective.map(|cost| ("Cost", format!("{cost:.2}"))));
        rows.extend(summary.bound.map(|bound| ("Bound", format!("{bound:.2}"))));
        rows.extend(summary.gap.map(|gap| ("Gap", console::percent(gap))));
        if summary.objective.is_some() {
            let verdict = if summary.secure { "yes" } else { "NO" };
            rows.push(("Secure", format!("{verdict}, with {} flow limit(s) in the model", summary.flow_limits)));
        }
        rows.push((
            "Time",
            format!("{:.2} s, of which {:.2} s searching", summary.seconds.total, summary.seconds.solve),
        ));
        match self.output.as_ref().filter(|_| has_solution) {
            Some(output) if input::is_standard(output) => {
                console::line(console::table(&rows));
                return Ok(());
            }
            Some(output) => rows.push(("Solution", output.display().to_string())),
            None if has_solution => rows.push(("Solution", "not saved; add -o FILE".to_owned())),
            None => {}
        }
        console::result(console::table(&rows))
    }
}

/// Validates the schedule, says what it pays penalties for, and returns whether it is valid.
fn check(instance: &Instance, solution: &Solution) -> bool {
    let validation = validate(instance, solution);
    if validation.is_valid() {
        console::notes("note", validation.penalty_notes());
    } else {
        console::line(format_args!("error: the schedule is {validation}"));
    }
    validation.is_valid()
}

/// The first Ctrl-C stops the solve and keeps its best schedule. A second ends the program at once.
fn stop_on_ctrl_c() -> Interrupt {
    const KILLED_BY_CTRL_C: i32 = 130;
    let interrupt = Interrupt::new();
    let raised = interrupt.clone();
    let installed = ctrlc::set_handler(move || {
        if raised.is_raised() {
            std::process::exit(KILLED_BY_CTRL_C);
        }
        raised.raise();
        console::line("\nstopping with the best schedule so far; Ctrl-C again quits without it");
    });
    if let Err(cause) = installed {
        console::notes("warning", [format!("Ctrl-C will quit without the schedule: {cause}")]);
    }
    interrupt
}
