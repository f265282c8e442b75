use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::{Error, Instance, Result, Scenario, Series};

/// The mean and deviation of each hour's load over the last hour's, in PJM in January 2017.
const PJM_MEAN: [f64; 24] = [
    1.0, 0.978, 0.98, 1.004, 1.02, 1.078, 1.132, 1.018, 0.999, 1.006, 0.999, 0.987, 0.975, 0.984, 0.995, 1.005, 1.045,
    1.106, 0.981, 0.981, 0.978, 0.948, 0.928, 0.953,
];
const PJM_DEVIATION: [f64; 24] = [
    0.0, 0.011, 0.015, 0.01, 0.012, 0.029, 0.055, 0.027, 0.026, 0.023, 0.013, 0.012, 0.014, 0.011, 0.008, 0.008, 0.02,
    0.02, 0.016, 0.012, 0.014, 0.015, 0.017, 0.024,
];

/// Random costs, load shares and load profile, for [`Instance::randomize`].
///
/// Xavier, Qiu and Ahmed (2021), "Learning to solve large-scale security-constrained unit commitment problems",
/// *INFORMS Journal on Computing* 33(2), section 4.2. <https://doi.org/10.1287/ijoc.2020.0976>
///
/// Each range is drawn from uniformly. Each of the three parts has its own stream, so turning one off leaves the
/// others' draws as they were.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct XavQiuAhm2021 {
    cost: RangeInclusive<f64>,
    load_share: RangeInclusive<f64>,
    peak_load: RangeInclusive<f64>,
    load_profile_mu: Vec<f64>,
    load_profile_sigma: Vec<f64>,
    randomize_costs: bool,
    randomize_load_share: bool,
    randomize_load_profile: bool,
}

impl Default for XavQiuAhm2021 {
    fn default() -> Self {
        Self {
            cost: 0.95..=1.05,
            load_share: 0.9..=1.1,
            peak_load: 0.6 * 0.925..=0.6 * 1.075,
            load_profile_mu: PJM_MEAN.to_vec(),
            load_profile_sigma: PJM_DEVIATION.to_vec(),
            randomize_costs: true,
            randomize_load_share: true,
            randomize_load_profile: true,
        }
    }
}

impl XavQiuAhm2021 {
    /// The factor on each unit's production and start-up costs. The default is 0.95 to 1.05.
    pub fn cost(self, cost: RangeInclusive<f64>) -> Self {
        Self { cost, ..self }
    }

    /// The factor on each bus's load, before each step's total is restored. The default is 0.9 to 1.1.
    pub fn load_share(self, load_share: RangeInclusive<f64>) -> Self {
        Self { load_share, ..self }
    }

    /// The peak load as a share of the greatest capacity. The default is 0.555 to 0.645.
    pub fn peak_load(self, peak_load: RangeInclusive<f64>) -> Self {
        Self { peak_load, ..self }
    }

    /// The mean ratio of each step's load to the one before; it repeats if it is short. The default is hourly.
    pub fn load_profile_mu(self, load_profile_mu: Vec<f64>) -> Self {
        Self { load_profile_mu, ..self }
    }

    /// The standard deviation of those ratios, which are normal; it repeats if it is short.
    pub fn load_profile_sigma(self, load_profile_sigma: Vec<f64>) -> Self {
        Self { load_profile_sigma, ..self }
    }

    /// Whether to change the costs. It does by default.
    pub fn randomize_costs(self, randomize_costs: bool) -> Self {
        Self { randomize_costs, ..self }
    }

    /// Whether to change the buses' shares of the load. It does by default.
    pub fn randomize_load_share(self, randomize_load_share: bool) -> Self {
        Self { randomize_load_share, ..self }
    }

    /// Whether to change the peak and the profile of the total load. It does by default.
    pub fn randomize_load_profile(self, randomize_load_profile: bool) -> Self {
        Self { randomize_load_profile, ..self }
    }

    fn check(&self) -> Result<()> {
        for (what, range) in [("cost", &self.cost), ("load share", &self.load_share), ("peak load", &self.peak_load)] {
            if !(*range.start() > 0.0 && range.start() <= range.end() && range.end().is_finite()) {
                return Err(Error::Argument(format!(
                    "the {what} range is {} to {}; it must rise from above zero",
                    range.start(),
                    range.end()
                )));
            }
        }
        let is_sound = |values: &[f64], least: f64| {
            !values.is_empty() && values.iter().all(|value| (least..f64::INFINITY).contains(value))
        };
        if !is_sound(&self.load_profile_mu, f64::MIN_POSITIVE) || !is_sound(&self.load_profile_sigma, 0.0) {
            return Err(Error::Argument(
                "the load profile needs means above zero, and deviations from zero up".to_owned(),
            ));
        }
        Ok(())
    }

    fn change_costs(&self, scenario: &mut Scenario, rng: &mut ChaCha8Rng) {
        for unit in &mut scenario.thermal_units {
            let factor = rng.random_range(self.cost.clone());
            unit.cost_curve.iter_mut().for_each(|point| point.cost = point.cost.map(|cost| factor * cost));
            unit.startup.iter_mut().for_each(|category| category.cost *= factor);
        }
        for unit in &mut scenario.profiled_units {
            let factor = rng.random_range(self.cost.clone());
            unit.cost = unit.cost.map(|cost| factor * cost);
        }
        for unit in &mut scenario.storage_units {
            let factor = rng.random_range(self.cost.clone());
            [&mut unit.charge, &mut unit.discharge]
                .into_iter()
                .for_each(|way| way.cost = way.cost.map(|cost| factor * cost));
        }
    }

    fn change_shares(&self, scenario: &mut Scenario, rng: &mut ChaCha8Rng) {
        let totals = total_loads(scenario);
        for bus in &mut scenario.buses {
            let factor = rng.random_range(self.load_share.clone());
            bus.load = bus.load.map(|load| factor * load);
        }
        scale_to(scenario, &totals);
    }

    fn change_profile(&self, scenario: &mut Scenario, rng: &mut ChaCha8Rng) {
        let repeating = |values: &[f64], step: usize| values[step % values.len()];
        let mut profile = vec![1.0];
        for step in 1..scenario.steps {
            let noise: f64 = rng.sample(StandardNormal);
            let ratio = repeating(&self.load_profile_mu, step) + noise * repeating(&self.load_profile_sigma, step);
            // A wide deviation must not turn the load negative.
            profile.push(profile[step - 1] * ratio.max(0.01));
        }
        let capacity = (0..scenario.steps).map(|step| scenario.total_capacity(step)).fold(0.0, f64::max);
        let scale = rng.random_range(self.peak_load.clone()) * capacity / profile.iter().copied().fold(0.0, f64::max);
        scale_to(scenario, &profile.iter().map(|load| scale * load).collect::<Vec<_>>());
    }
}

fn total_loads(scenario: &Scenario) -> Vec<f64> {
    (0..scenario.steps).map(|step| scenario.total_load(step)).collect()
}

/// Scales each step's loads to this total. A step whose loads sum to zero has no shares, and stays as it is.
fn scale_to(scenario: &mut Scenario, totals: &[f64]) {
    let present = total_loads(scenario);
    let factor = |step: usize| if present[step] == 0.0 { 1.0 } else { totals[step] / present[step] };
    for bus in &mut scenario.buses {
        bus.load = Series::from_fn(totals.len(), |step| factor(step) * bus.load[step]);
    }
}

impl Instance {
    /// A random variation of the instance. The same seed gives the same one.
    pub fn randomize(&self, method: &XavQiuAhm2021, seed: u64) -> Result<Self> {
        method.check()?;
        let [mut costs, mut shares, mut profile] = [0, 1, 2].map(|stream| {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            rng.set_stream(stream);
            rng
        });
        self.edit(|scenario| {
            if method.randomize_costs {
                method.change_costs(scenario, &mut costs);
            }
            if method.randomize_load_share {
                method.change_shares(scenario, &mut shares);
            }
            if method.randomize_load_profile {
                method.change_profile(scenario, &mut profile);
            }
        })
    }
}
