//! Electrolysers that are switched on and off, against enumeration. They buy at fixed prices, so each can be worked out alone.

use serde_json::json;
use uc_core::prelude::*;
use uc_core::study::RollingHorizon;
use uc_core::{BlockMethod, ReadOptions};
use uc_electrolyser::Electrolyser;
use uc_tests::random::Generator;
use uc_tests::{assert_optimum, exact, seeds, solve};

const STEPS: usize = 6;
const HOURS: usize = 4;
const MOST: f64 = 10.0;

/// Times are in steps, and the demand in MW for one step.
struct Plant {
    least: f64,
    start_cost: f64,
    min_times: [usize; 2],
    was_on: bool,
    demand: f64,
}

impl Plant {
    /// It has had its initial status for one step. `None` if the pattern breaks a minimum time, or cannot meet the demand.
    fn cost(&self, pattern: u32, prices: &[f64]) -> Option<f64> {
        let (mut was_on, mut age, mut cost, mut running) = (self.was_on, 1, 0.0, Vec::new());
        for (t, &price) in prices.iter().enumerate() {
            let is_on = pattern >> t & 1 == 1;
            if is_on != was_on && age < self.min_times[usize::from(was_on)] {
                return None;
            }
            cost += if is_on { self.least * price + if was_on { 0.0 } else { self.start_cost } } else { 0.0 };
            running.extend(is_on.then_some(price));
            (was_on, age) = (is_on, if is_on == was_on { age + 1 } else { 1 });
        }
        running.sort_by(f64::total_cmp);
        let mut missing = self.demand - self.least * running.len() as f64;
        for price in running {
            let more = missing.clamp(0.0, MOST - self.least);
            (cost, missing) = (cost + more * price, missing - more);
        }
        (missing <= 0.0).then_some(cost)
    }
}

fn instance(plants: &[Plant], prices: &[f64]) -> Instance {
    let mut file = json!({
        "Parameters": {"Version": "0.4", "Time horizon (h)": 24, "Time step (min)": 60 * HOURS},
        "Buses": {"port": {"Load (MW)": 0}},
        "Generators": {"grid": {"Type": "Profiled", "Bus": "port", "Cost ($/MW)": prices, "Maximum power (MW)": 100}},
    });
    for (nth, plant) in plants.iter().enumerate() {
        file["Electrolysers"][format!("e{nth}")] = json!({
            "Bus": "port", "Maximum power (MW)": MOST, "Minimum power (MW)": plant.least,
            "Yield (kg/MWh)": 1, "Daily demand (kg)": HOURS as f64 * plant.demand, "Startup cost ($)": plant.start_cost,
            "Minimum downtime (h)": HOURS * plant.min_times[0], "Minimum uptime (h)": HOURS * plant.min_times[1],
            "Initial status (h)": HOURS as f64 * if plant.was_on { 1.0 } else { -1.0 },
        });
    }
    ReadOptions::default().strict(true).component::<Electrolyser>().read_from(file.to_string().as_bytes(), "").unwrap()
}

#[test]
fn each_has_its_dynamic_program_and_the_optimum_of_enumeration() {
    for seed in seeds(12) {
        let mut random = Generator::new(seed, STEPS);
        let prices: Vec<f64> = (0..STEPS).map(|_| random.pick(&[5.0, 12.0, 20.0, 45.0])).collect();
        let mut plant = || Plant {
            least: random.pick(&[2.0, 6.0, MOST]),
            start_cost: random.pick(&[0.0, 30.0, 200.0]),
            min_times: [(); 2].map(|()| random.pick(&[1, 2, 3])),
            was_on: random.pick(&[true, false]),
            demand: random.pick(&[7.0, 23.0, 38.0]),
        };
        let plants = [plant(), plant(), plant()];
        let least = |plant: &Plant| {
            (0..1 << STEPS).filter_map(|pattern| plant.cost(pattern, &prices)).fold(f64::INFINITY, f64::min)
        };
        let (instance, optimum) = (instance(&plants, &prices), plants.iter().map(least).sum());
        assert_optimum(&instance, optimum);

        let blocks = solve(&instance, &exact()).summary().blocks.clone();
        let programs =
            blocks.iter().filter(|block| block.kind == "electrolyser" && block.method == BlockMethod::DynamicProgram);
        assert_eq!(programs.map(|program| program.count).sum::<usize>(), plants.len(), "{blocks:?}");

        let rolled = RollingHorizon::new(2, 1).prices(Pricing::Lmp).solve(&instance, &Formulation::default(), &exact());
        let validation = validate(&instance, &rolled.unwrap().solution().unwrap());
        assert!(validation.is_valid() && validation.cost() > optimum - 1e-6, "{validation}");
    }
}
