use std::ops::RangeInclusive;

use clap::Args;
use uc_core::{Result, XavQiuAhm2021};

use crate::Exit;
use crate::claim::rewrite;
use crate::input::Rewrite;

const EXAMPLES: &str = "Examples:
  uc randomize mesh36.json --seed 7 --keep-costs -o seven.json";

/// Vary an instance's costs and loads at random (XavQiuAhm2021)
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The same seed gives the same instance
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The factor on each unit's costs [default: 0.95:1.05]
    #[arg(long, value_name = "LOW:HIGH", value_parser = range)]
    cost: Option<RangeInclusive<f64>>,
    /// The factor on each bus's share of the load [default: 0.9:1.1]
    #[arg(long, value_name = "LOW:HIGH", value_parser = range)]
    load_share: Option<RangeInclusive<f64>>,
    /// The peak load as a share of the capacity [default: 0.555:0.645]
    #[arg(long, value_name = "LOW:HIGH", value_parser = range)]
    peak_load: Option<RangeInclusive<f64>>,
    /// The mean ratio of each step's load to the one before [default: PJM's, by hour]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',')]
    load_profile_mu: Option<Vec<f64>>,
    /// The deviation of those ratios [default: PJM's, by hour]
    #[arg(long, value_name = "A,B,…", value_delimiter = ',')]
    load_profile_sigma: Option<Vec<f64>>,
    /// Leave the costs as they are
    #[arg(long)]
    keep_costs: bool,
    /// Leave the buses' shares of the load as they are
    #[arg(long)]
    keep_load_share: bool,
    /// Leave each step's total load as it is
    #[arg(long)]
    keep_load_profile: bool,
    #[command(flatten)]
    files: Rewrite,
}

fn range(text: &str) -> std::result::Result<RangeInclusive<f64>, &'static str> {
    let (low, high) = text.split_once(':').unwrap_or((text, text));
    low.parse().and_then(|low| Ok(low..=high.parse()?)).map_err(|_| "write two numbers, as in 0.9:1.1")
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let mut method = XavQiuAhm2021::default()
            .randomize_costs(!self.keep_costs)
            .randomize_load_share(!self.keep_load_share)
            .randomize_load_profile(!self.keep_load_profile);
        method = self.cost.into_iter().fold(method, XavQiuAhm2021::cost);
        method = self.load_share.into_iter().fold(method, XavQiuAhm2021::load_share);
        method = self.peak_load.into_iter().fold(method, XavQiuAhm2021::peak_load);
        method = self.load_profile_mu.into_iter().fold(method, XavQiuAhm2021::load_profile_mu);
        method = self.load_profile_sigma.into_iter().fold(method, XavQiuAhm2021::load_profile_sigma);
        // A name of its own lets it stand beside other draws as a scenario.
        let rename = |scenario: &mut uc_core::Scenario| scenario.name += &format!("-seed{}", self.seed);
        rewrite(&self.files, |instance| instance.randomize(&method, self.seed)?.edit(rename))
    }
}
