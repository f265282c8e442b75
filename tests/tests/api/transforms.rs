use uc_core::prelude::*;
use uc_tests::*;

#[test]
fn a_slice_cuts_every_series_and_keeps_the_initial_state() {
    fn cut(value: &mut serde_json::Value, key: &str) {
        match value {
            serde_json::Value::Object(members) => members.iter_mut().for_each(|(key, member)| cut(member, key)),
            serde_json::Value::Array(points) if key.starts_with("Production cost curve") => {
                points.iter_mut().for_each(|point| cut(point, ""))
            }
            serde_json::Value::Array(values) if values.len() == 9 => drop(values.drain(..4)),
            _ => {}
        }
    }
    for seed in 0..20 {
        let instance = random::Generator::new(seed, 9)
            .everything()
            .allow_surplus(false)
            .edit(|scenario| {
                scenario.step_minutes = 60;
                // A file's first steps may turn a fixed stop into an outage, and a slice's do not.
                scenario
                    .thermal_units
                    .iter_mut()
                    .for_each(|unit| unit.commitment = unit.commitment.map(|fixed| fixed.filter(|&is_on| is_on)));
            })
            .unwrap();
        let mut file = Vec::new();
        instance.write_to(&mut file).unwrap();
        let mut document: serde_json::Value = serde_json::from_slice(&file).unwrap();
        cut(&mut document, "");
        document["Parameters"]["Time horizon (h)"] = 5.into();
        assert_eq!(instance.slice(4..9).unwrap(), parse(document.to_string()).unwrap());
        assert_eq!(instance.slice(0..8).unwrap().scenario().storage_units[0].final_min_level, None);
    }
    assert_eq!(
        example("tiny").slice(1..4).unwrap_err().to_string(),
        "cannot take steps 2 to 4 of an instance with steps 1 to 3"
    );
}

fn only(costs: bool, shares: bool, profile: bool) -> XavQiuAhm2021 {
    XavQiuAhm2021::default().randomize_costs(costs).randomize_load_share(shares).randomize_load_profile(profile)
}

#[test]
fn a_seed_gives_one_instance() {
    let (instance, method) = (example("mesh36"), XavQiuAhm2021::default());
    assert_eq!(instance.randomize(&method, 7).unwrap(), instance.randomize(&method, 7).unwrap());
    assert_ne!(instance.randomize(&method, 7).unwrap(), instance.randomize(&method, 8).unwrap());
    assert_eq!(instance.randomize(&only(false, false, false), 7).unwrap(), instance);
    assert!(
        instance
            .randomize(&method.cost(1.1..=0.9), 7)
            .unwrap_err()
            .to_string()
            .starts_with("the cost range is 1.1 to 0.9")
    );
}

#[test]
fn each_units_costs_move_by_one_factor() {
    let instance = example("mesh36");
    let varied = instance.randomize(&only(true, false, false).cost(2.0..=3.0), 1).unwrap();
    let factors = instance.scenario().thermal_units.iter().zip(&varied.scenario().thermal_units).map(|(old, new)| {
        let factor = new.startup[1].cost / old.startup[1].cost;
        assert_near(new.production_cost(3, old.max_power(3)), factor * old.production_cost(3, old.max_power(3)));
        assert_near(new.min_power_cost(3), factor * old.min_power_cost(3));
        factor
    });
    let factors: Vec<f64> = factors.collect();
    assert!(factors.iter().all(|factor| (2.0..=3.0).contains(factor)) && factors[0] != factors[1]);
    assert_eq!(varied.scenario().buses, instance.scenario().buses);
}

#[test]
fn load_shares_move_and_each_steps_total_stays() {
    let instance = example("mesh36");
    let varied = instance.randomize(&only(false, true, false).load_share(1.0..=2.0), 1).unwrap();
    (0..24).for_each(|step| assert_near(varied.scenario().total_load(step), instance.scenario().total_load(step)));
    let buses = instance.scenario().buses.iter().zip(&varied.scenario().buses).filter(|(old, _)| old.load[0] > 0.0);
    let (least, most) = buses
        .map(|(old, new)| new.load[0] / old.load[0])
        .fold((9.0, 0.0), |(least, most), ratio| (ratio.min(least), ratio.max(most)));
    assert!((1.5..=2.0).contains(&(most / least)));
}

#[test]
fn the_load_profile_follows_its_ratios_to_the_chosen_peak() {
    let method =
        only(false, false, true).peak_load(0.5..=0.5).load_profile_mu(vec![0.8, 1.5]).load_profile_sigma(vec![0.0]);
    assert_eq!(
        example("tiny").randomize(&method, 1).unwrap().scenario().buses[1].load.map(f64::round),
        [100.0, 150.0, 120.0].into()
    );

    let instance = example("mesh36").slice(0..7).unwrap();
    let morning_rise = |seed| {
        let varied = instance.randomize(&only(false, false, true), seed).unwrap();
        varied.scenario().total_load(6) / varied.scenario().total_load(5)
    };
    let rises: Vec<f64> = (0..400).map(morning_rise).collect();
    let mean = rises.iter().sum::<f64>() / 400.0;
    let deviation = (rises.iter().map(|rise| (rise - mean).powi(2)).sum::<f64>() / 400.0).sqrt();
    assert!((mean - 1.132).abs() < 0.01 && (deviation - 0.055).abs() < 0.01, "{mean} {deviation}");
}

#[test]
fn initial_conditions_meet_the_first_load_in_merit_order() {
    let units = [
        ("cheap", (10.0, 60.0), 10.0),
        ("middle", (20.0, 60.0), 20.0),
        ("dear", (5.0, 60.0), 90.0),
        ("forced", (8.0, 60.0), 99.0),
    ];
    let mut scenario =
        scenario(&[("b", &[80.0, 85.0])], units.map(|(name, range, price)| unit(name, "b", range, price)));
    scenario.thermal_units.iter_mut().for_each(|unit| unit.initial = None);
    (scenario.thermal_units[3].must_run, scenario.thermal_units[2].min_downtime) = (true.into(), 30);
    for options in each_solver() {
        let instance = Instance::new(scenario.clone()).unwrap().generate_initial_conditions(&options).unwrap();
        let states = instance.scenario().thermal_units.iter().map(|unit| unit.initial.unwrap());
        let states: Vec<_> = states.map(|state| (state.is_on, state.steps, state.power.round())).collect();
        assert_eq!(states, [(true, 24, 52.0), (true, 24, 20.0), (false, 30, 0.0), (true, 24, 8.0)]);
    }
    scenario.buses[0].load = 3.0.into();
    let error = Instance::new(scenario).unwrap().generate_initial_conditions(&exact()).unwrap_err();
    assert!(error.to_string().contains("step 1: must-run output exceeds load by 5 MW; see --allow-surplus"));
}
