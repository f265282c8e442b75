//! The flags that say how to solve, and how to price.

use std::time::Duration;

use clap::{Args, ValueEnum};
use uc_core::formulation::ShiftFactors;
use uc_core::{Aelmp, Error, Formulation, Options, Pricing, Result, XavQiuWanThi2019, backends};

use crate::input::Parts;

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct Solving {
    /// The relative gap to prove [default: 0.001, or 0.01 in a simulation of more than ten units]
    #[arg(long, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Stop after this many seconds, with the best schedule so far
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// The most threads [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// highs or cbc [default: highs, if it is in this build]
    #[arg(long)]
    solver: Option<String>,
    /// How to go about it
    #[arg(long, value_enum, default_value = "auto", ignore_case = true)]
    method: MethodName,
    /// Seeds the random choices of the method and the solver
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u32,
    /// Pass an option to the solver, in its own spelling
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    solver_option: Vec<(String, String)>,
    /// Show the solver's own log
    #[arg(short, long)]
    pub verbose: bool,
    /// Show no progress
    #[arg(short, long, conflicts_with = "verbose")]
    pub quiet: bool,
    #[command(flatten)]
    pub parts: Parts,
    #[command(flatten)]
    lazy_loop: LazyLoop,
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

pub fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds =
        text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0).ok_or("give a number of seconds, from 0 up")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn name_and_value(text: &str) -> std::result::Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("write it as NAME=VALUE")
}

impl Solving {
    /// Checked, and without the time limit, which each command shares out in its own way.
    pub fn options(&self) -> Result<Options> {
        let mut options =
            self.gap.into_iter().fold(Options::default(), Options::gap).seed(self.seed).verbose(self.verbose);
        if self.method == MethodName::XavQiuWanThi2019 {
            options = options.method(self.lazy_loop.method());
        } else if self.lazy_loop != LazyLoop::default() {
            return Err(Error::Argument(
                "the cutoffs and the loop's settings need --method XavQiuWanThi2019".to_owned(),
            ));
        }
        options = self.threads.into_iter().fold(options, Options::threads);
        options = self.solver_option.iter().fold(options, |options, (name, value)| options.raw(name, value));
        if let Some(name) = &self.solver {
            options = options.solver(backends::solver_named(name)?);
        }
        options.check()?;
        Ok(options)
    }

    pub fn formulation(&self) -> Result<Formulation> {
        let settings = ShiftFactors::default().eager(self.parts.all_flow_limits);
        let settings = self.lazy_loop.isf_cutoff.into_iter().fold(settings, ShiftFactors::isf_cutoff);
        let settings = self.lazy_loop.lodf_cutoff.into_iter().fold(settings, ShiftFactors::lodf_cutoff);
        Ok(self.parts.formulation()?.transmission(settings))
    }
}

impl LazyLoop {
    fn method(&self) -> XavQiuWanThi2019 {
        let method = self.two_phase_gap.into_iter().fold(XavQiuWanThi2019::default(), XavQiuWanThi2019::two_phase_gap);
        let method = self.max_violations_per_line.into_iter().fold(method, XavQiuWanThi2019::max_violations_per_line);
        self.max_violations_per_period.into_iter().fold(method, XavQiuWanThi2019::max_violations_per_period)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Prices")]
pub struct Prices {
    /// Add prices, and each unit's revenue, cost and make-whole payment
    #[arg(long, value_name = "RULE", value_parser = ["lmp", "aelmp", "convex-hull"], ignore_case = true)]
    prices: Option<String>,
    /// For aelmp: let units that are never on set the price [default: true]
    #[arg(long, value_name = "BOOL")]
    aelmp_offline_units: Option<bool>,
    /// For aelmp: spread start-up costs over the output [default: true]
    #[arg(long, value_name = "BOOL")]
    aelmp_startup_costs: Option<bool>,
}

impl Prices {
    pub fn pricing(&self) -> Result<Option<Pricing>> {
        match self.prices.as_deref().map(str::parse).transpose()? {
            Some(Pricing::Aelmp(settings)) => {
                let settings = self.aelmp_offline_units.into_iter().fold(settings, Aelmp::offline_units);
                Ok(Some(self.aelmp_startup_costs.into_iter().fold(settings, Aelmp::startup_costs).into()))
            }
            other if self.aelmp_offline_units.or(self.aelmp_startup_costs).is_none() => Ok(other),
            _ => Err(Error::Argument("the --aelmp settings need --prices aelmp".to_owned())),
        }
    }
}
