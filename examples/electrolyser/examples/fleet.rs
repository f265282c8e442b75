//! Times a system by itself and with 200 electrolysers, which are first free and then switched: `fleet INSTANCE`.

use std::time::Instant;

use serde_json::{Value, json};
use uc_core::ReadOptions;
use uc_core::prelude::*;
use uc_electrolyser::Electrolyser;

const COUNT: usize = 200;
/// Their capacity, as a share of the first step's load.
const SHARE_OF_LOAD: f64 = 0.1;
const KG_PER_MWH: f64 = 20.0;
const RUNS: u32 = 5;

fn main() -> uc_core::Result<()> {
    let plain = Instance::read(std::env::args().nth(1).expect("name an instance"))?;
    let [free, switched] = [false, true].map(|is_switched| with_fleet(&plain, is_switched));
    for (label, instance) in [("plain", plain.clone()), ("free", free?), ("switched", switched?)] {
        let mut seconds = Vec::new();
        for seed in 0..RUNS {
            let (started, options) = (Instant::now(), Options::default().seed(seed));
            let outcome = UcModel::build(&instance, &Formulation::default())?.optimize(&options)?;
            seconds.push(started.elapsed().as_secs_f64());
            assert!(outcome.status() == Status::Optimal && validate(&instance, &outcome.solution()?).is_valid());
        }
        seconds.sort_by(f64::total_cmp);
        println!("{label:9} median {:.2} s, of {seconds:.2?}", seconds[seconds.len() / 2]);
    }
    Ok(())
}

/// They differ in their bus, their size, and the 6 to 14 hours at full power that a day's demand takes.
fn with_fleet(plain: &Instance, is_switched: bool) -> uc_core::Result<Instance> {
    let (scenario, mut file) = (plain.scenario(), Vec::new());
    plain.write_to(&mut file)?;
    let mut document: Value = serde_json::from_slice(&file).expect("an instance is JSON");
    for nth in 0..COUNT {
        let size = SHARE_OF_LOAD * scenario.total_load(0) / COUNT as f64 * (0.5 + (nth % 11) as f64 / 10.0);
        let demand = KG_PER_MWH * size * (6 + nth % 9) as f64;
        let mut entry = json!({
            "Bus": scenario.buses[nth * scenario.buses.len() / COUNT].name,
            "Maximum power (MW)": size,
            "Capacity (kg)": 2.0 * demand,
            "Daily demand (kg)": demand,
        });
        if is_switched {
            entry["Minimum power (MW)"] = json!(0.3 * size);
            entry["Startup cost ($)"] = json!(20.0 * size);
            (entry["Minimum uptime (h)"], entry["Minimum downtime (h)"]) = (json!(2 + nth % 3), json!(1 + nth % 4));
        }
        document["Electrolysers"][format!("e{nth}")] = entry;
    }
    ReadOptions::default().component::<Electrolyser>().read_from(document.to_string().as_bytes(), "the fleet")
}
