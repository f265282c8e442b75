//! The arguments that several commands share.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::Args;
use uc_core::study::is_workbook;
use uc_core::{
    Benchmark, Benchmarks, Error, Formulation, Instance, ReadOptions, Result, SeriesKind, Solution, Span, System,
};

use crate::console;

pub const STANDARD_STREAM: &str = "-";

static READ_OPTIONS: OnceLock<ReadOptions> = OnceLock::new();

pub fn set_read_options(options: ReadOptions) {
    _ = READ_OPTIONS.set(options);
}

/// The program's own, which know its kinds of component.
pub fn read_options() -> ReadOptions {
    READ_OPTIONS.get().copied().unwrap_or_default()
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// Treat an unknown key as an error
    #[arg(long)]
    strict: bool,
    /// Never download a benchmark
    #[arg(long)]
    offline: bool,
    /// Lose only the lines of a contingency, and not its generators
    #[arg(long)]
    skip_generator_outages: bool,
    /// Go on if another tool's file has rules that ours lack, and list each departure
    #[arg(long)]
    approximate: bool,
    /// Lay these tables over the system: a folder, a workbook or one CSV file; may be repeated
    #[arg(long = "change", value_name = "TABLES")]
    pub changes: Vec<PathBuf>,
    /// Where to start in a system, such as 2020-07-05 [default: where its series do]
    #[arg(long, value_name = "DATE")]
    from: Option<String>,
    /// Where to end; that time itself is left out [default: a calendar day later]
    #[arg(long, value_name = "DATE", conflicts_with = "hours")]
    pub to: Option<String>,
    /// Or how many hours to read
    #[arg(long, value_name = "N")]
    pub hours: Option<usize>,
    /// The length of a step [default: the load's]
    #[arg(long, value_name = "MINUTES", value_parser = clap::value_parser!(u32).range(1..))]
    step: Option<u32>,
    /// Whether units may lack costs, as they may where a system is only described
    #[arg(skip)]
    pub allows_missing_costs: bool,
    /// Which of its series to read [default: day-ahead]
    #[arg(long, value_name = "KIND", value_parser = ["day-ahead", "real-time"], ignore_case = true)]
    pub series: Option<String>,
}

impl Reading {
    pub fn span(&self) -> Result<Span> {
        let kind = |name: &String| {
            if name.eq_ignore_ascii_case("real-time") { SeriesKind::RealTime } else { SeriesKind::DayAhead }
        };
        let span =
            self.series.iter().map(kind).fold(self.hours.into_iter().fold(Span::default(), Span::hours), Span::series);
        let span = self.step.into_iter().fold(span, |span, minutes| span.step_minutes(minutes as usize));
        let span = self.from.iter().try_fold(span, |span, date| span.start(date))?;
        self.to.iter().try_fold(span, |span, date| span.end(date))
    }

    pub fn options(&self) -> Result<ReadOptions> {
        let options = read_options().strict(self.strict).approximate(self.approximate);
        Ok(options.allow_missing_costs(self.allows_missing_costs).span(self.span()?))
    }

    /// Reads the scenarios of one problem, and prints their warnings.
    pub fn instance(&self, sources: &[PathBuf]) -> Result<Instance> {
        check_one_stream(sources)?;
        let scenarios = sources.iter().map(|source| self.scenario(source)).collect::<Result<Vec<_>>>()?;
        let instance = Instance::from_scenarios(&scenarios)?.skip_generator_outages(self.skip_generator_outages);
        console::notes("warning", instance.warnings().lines());
        Ok(instance)
    }

    pub fn single(&self, source: &Path) -> Result<Instance> {
        self.instance(&[source.to_owned()])
    }

    /// Reads an instance, and a solution of it.
    pub fn pair(&self, sources: &[PathBuf], solution: &Path, allows_surplus: bool) -> Result<(Instance, Solution)> {
        check_one_stream(sources.iter().map(PathBuf::as_path).chain([solution]))?;
        let instance = self.instance(sources)?.allow_surplus(allows_surplus);
        self.solution(solution, &instance).map(|solution| (instance, solution))
    }

    /// Reads a solution, and prints its warnings.
    pub fn solution(&self, source: &Path, instance: &Instance) -> Result<Solution> {
        let options = read_options().strict(self.strict);
        let solution = match is_standard(source) {
            true => options.read_solution_from(std::io::stdin().lock(), "standard input", instance)?,
            false => options.read_solution(source, instance)?,
        };
        console::notes("warning", solution.warnings().lines());
        Ok(solution)
    }

    pub fn scenario(&self, source: &Path) -> Result<Instance> {
        self.system(source)?.instance(self.span()?)
    }

    pub fn system(&self, source: &Path) -> Result<System> {
        self.changed(self.unchanged(source)?)
    }

    pub fn changed(&self, system: System) -> Result<System> {
        self.changes.iter().try_fold(system, |system, tables| system.change(tables))
    }

    fn unchanged(&self, source: &Path) -> Result<System> {
        let options = self.options()?;
        if is_standard(source) {
            return options.read_system_from(std::io::stdin().lock(), "standard input");
        }
        let benchmarks = if self.offline { Benchmarks::from_env().offline(true) } else { Benchmarks::from_env() };
        let is_absent = |name: &&str| Benchmark::named(name).is_some() && benchmarks.local(name).is_none();
        if let Some(name) = source.to_str().filter(is_absent).filter(|_| !source.exists()) {
            console::line(format_args!("fetching {name}"));
        }
        options.read_system(benchmarks.resolve(source)?)
    }
}

pub fn is_standard(path: &Path) -> bool {
    path == Path::new(STANDARD_STREAM)
}

/// Whether an output is to be a workbook or a folder of tables.
pub fn means_tables(output: &Path) -> bool {
    is_workbook(output) || output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator)
}

pub fn check_one_stream(sources: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    match sources.into_iter().filter(|source| is_standard(source.as_ref())).count() {
        0 | 1 => Ok(()),
        _ => Err(Error::Argument("standard input can be read only once".to_owned())),
    }
}

/// One instance in, and one out.
#[derive(Args)]
pub struct Rewrite {
    /// A system or an instance, `-` for standard input, or a benchmark's name
    pub instance: PathBuf,
    /// The instance to write, gzipped if it ends in .gz; tables, for FILE.xlsx or FOLDER/; or `-` for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

impl Rewrite {
    pub fn write(&self, instance: &Instance) -> Result<crate::Exit> {
        if is_standard(&self.output) {
            instance.write_to(std::io::stdout().lock())?
        } else if means_tables(&self.output) {
            read_options().system_of(instance.clone(), &self.instance.display().to_string())?.write(&self.output)?
        } else {
            instance.write(&self.output)?
        }
        Ok(crate::Exit::Success)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Formulation")]
pub struct Parts {
    /// Start from our default parts, or from UnitCommitment.jl's
    #[arg(long, value_parser = ["default", "upstream"], default_value = "default", ignore_case = true)]
    preset: String,
    #[arg(long, value_name = "NAME", help = choices("Ramping", Formulation::ramping_names()))]
    ramping: Option<String>,
    #[arg(long, value_name = "NAME", help = choices("Cost segments", Formulation::pwl_costs_names()))]
    pwl_costs: Option<String>,
    #[arg(long, value_name = "NAME", help = choices("Start-up costs", Formulation::startup_costs_names()))]
    startup_costs: Option<String>,
    /// Allow production above the load, at the power balance penalty
    #[arg(long)]
    pub allow_surplus: bool,
    /// Put every flow limit in the model from the start; for small grids
    #[arg(long)]
    pub all_flow_limits: bool,
}

fn choices(part: &str, names: Vec<&str>) -> String {
    format!("{part}: {}", names.join(", "))
}

impl Parts {
    pub fn formulation(&self) -> Result<Formulation> {
        let mut formulation =
            if self.preset.eq_ignore_ascii_case("upstream") { Formulation::upstream() } else { Formulation::default() };
        if let Some(name) = &self.ramping {
            formulation = formulation.ramping_named(name)?;
        }
        if let Some(name) = &self.pwl_costs {
            formulation = formulation.pwl_costs_named(name)?;
        }
        if let Some(name) = &self.startup_costs {
            formulation = formulation.startup_costs_named(name)?;
        }
        Ok(formulation)
    }
}
