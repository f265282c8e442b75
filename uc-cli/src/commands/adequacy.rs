use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use serde_json::json;
use uc_core::study::{Adequacy, Cluster, Estimate, Indices, Risk, StudyProgress};
use uc_core::{Options, Result, amount};
use uc_report::text::plain;

use crate::input::Reading;
use crate::settings::seconds;
use crate::{Exit, console, signals};

const EXAMPLES: &str = "The span is all that the system's series cover, unless --from, --to or --hours say otherwise.

Examples:
  uc example coast -o system/
  uc adequacy system --draws 200 -o risk";

const HOURS_SHOWN: usize = 5;
const ZONES_SHOWN: usize = 10;
const PROGRESS_EVERY: Duration = Duration::from_secs(2);

/// Estimate the risk of shedding load, from histories of forced outages
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A system whose units have forced outage rates and repair times
    system: PathBuf,
    /// How many histories to draw
    #[arg(long, value_name = "N", default_value_t = 1000)]
    draws: usize,
    /// The same seed gives every case the same outages
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The folder for the tables, and for the draws so far, from which the same command goes on
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    /// The most threads [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Stop after this many seconds, with the draws so far
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub fn run(mut self) -> Result<Exit> {
        self.reading.allows_missing_costs = true;
        let cluster = Cluster::detect()?;
        let system = cluster.agree(self.reading.system(&self.system))?;
        let options = self.threads.into_iter().fold(Options::default(), Options::threads);
        let options =
            self.time_limit.into_iter().fold(options, Options::time_limit).interrupt(signals::stop_on_signals());
        let study = self.output.iter().fold(Adequacy::new(self.draws).seed(self.seed), Adequacy::save_in);
        let (started, mut last_line) = (Instant::now(), Instant::now());
        let show = |progress: StudyProgress| {
            if !self.quiet && cluster.rank() == 0 && last_line.elapsed() >= PROGRESS_EVERY {
                last_line = Instant::now();
                console::line(format_args!("{:7.1} s  draws: {progress}", started.elapsed().as_secs_f64()));
            }
        };
        let risk = study.run(&system, self.reading.span()?, &options, &cluster, show)?;
        let is_short = risk.draws < self.draws;
        if cluster.rank() == 0 {
            console::notes("warning", &risk.warnings);
            let advice = if self.output.is_some() { "; run the same command to go on" } else { "" };
            console::notes(
                "note",
                is_short.then(|| format!("{} of {} draws are finished{advice}", risk.draws, self.draws)),
            );
            console::result(if self.json { json!(risk).to_string() } else { summary(&risk) })?;
            self.output.iter().try_for_each(|folder| risk.write_csv(folder))?;
        }
        Ok(if is_short { Exit::StoppedEarly } else { Exit::Success })
    }
}

fn summary(risk: &Risk) -> String {
    let (draws, hours) = (amount(risk.draws as f64, 0), amount(risk.hours, 0));
    if risk.hours_at_risk.is_empty() {
        // The rule of three (Hanley and Lippman-Hand 1983).
        let chance = (300.0 / risk.draws as f64).min(100.0);
        return format!(
            "No load was shed in any of {draws} draws of {hours} hours.\nWith 95% confidence, the chance of any shedding in that span is below {chance:.2}%."
        );
    }
    let estimate = |Estimate { mean, error, .. }: Estimate| {
        // Two digits of the error show.
        let decimals = if error > 0.0 { (1.0 - error.log10().floor()).clamp(0.0, 6.0) as usize } else { 1 };
        format!("{} ± {}", amount(mean, decimals), amount(error, decimals))
    };
    let row = |name: String, indices: &Indices| {
        [name].into_iter().chain([indices.lole_h, indices.lole_d, indices.eue_mwh].map(estimate)).collect()
    };
    let header = [&format!("{draws} draws of {hours} hours"), "LOLE (h)", "LOLE (days)", "Unserved energy (MWh)"];
    let mut rows = vec![header.map(String::from).to_vec(), row("Whole system".to_owned(), &risk.system)];
    let mut zones: Vec<_> = risk.zones.iter().filter(|_| risk.zones.len() > 1).collect();
    zones.sort_by(|a, b| b.1.eue_mwh.mean.total_cmp(&a.1.eue_mwh.mean));
    rows.extend(zones.iter().take(ZONES_SHOWN).map(|(zone, indices)| row(plain(zone), indices)));

    let mut at_risk = vec![["Most at risk", "Chance of shedding", "Unserved energy (MWh)"].map(String::from).to_vec()];
    for hour in risk.hours_at_risk.iter().take(HOURS_SHOWN) {
        at_risk.push(vec![hour.time.clone(), format!("{:.2}%", 100.0 * hour.probability), amount(hour.eue_mwh, 2)]);
    }
    let meaning = "LOLE is the expected time with some load shed. Each ± is a standard error.";
    format!("{}\n\n{}\n\n{meaning}", console::grid(&rows, 1), console::grid(&at_risk, 1))
}
