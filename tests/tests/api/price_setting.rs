//! A penalty sets a price only while it is being paid, and whatever says $/MWh is per MWh.

use serde_json::Value;
use uc_core::prelude::*;
use uc_core::study::Market;
use uc_core::{Aelmp, Constraint, Fuel, Link, Period, Quantity, ReadOptions, Term};
use uc_tests::random::Generator;
use uc_tests::*;

fn rules() -> [Pricing; 3] {
    [Pricing::Lmp, Aelmp::default().into(), Pricing::ConvexHull]
}

#[test]
fn exactly_enough_capacity_is_priced_at_its_cost() {
    let units = [unit("cheap", "b", (0.0, 70.0), 10.0), unit("dear", "b", (0.0, 30.0), 40.0)];
    let instance = Instance::new(scenario(&[("b", &[70.0, 100.0, 101.0])], units)).unwrap();
    assert_eq!(priced(&instance, Pricing::Lmp).schedule().price["b"], [40.0, 40.0, 1000.0]);
    for rule in rules() {
        let prices = priced(&instance, rule).schedule().price["b"].clone();
        assert!(prices[1] == 40.0 && prices[2] == 1000.0, "{prices:?}");
    }
}

#[test]
fn a_reserve_a_line_or_a_constraint_that_is_just_met_sets_no_penalty_price() {
    let base = || scenario(&[("a", &[0.0]), ("b", &[80.0])], [unit("g", "a", (0.0, 100.0), 10.0)]);
    let mut cases = [base(), base(), base()];
    let mut product = Reserve::new("r", ReserveKind::Spinning, 20.0);
    product.shortfall_penalty = 300.0.into();
    cases[0].reserves.push(product);
    cases[0].thermal_units[0].reserves.push("r".to_owned());
    cases[1].lines.push(line("l", ("a", "b"), 1.0, 80.0));
    cases[1].lines[0].penalty = 300.0.into();
    let mut cap = Constraint::new("cap", [Term::all(Quantity::Output)], Period::Step).at_most(80.0);
    cap.penalty = Some(300.0);
    cases[2].add(cap);
    for case in cases {
        let short = Instance::new(case.clone()).unwrap().edit(|scenario| scenario.buses[1].load = 85.0.into()).unwrap();
        for rule in rules() {
            assert_eq!(priced(&Instance::new(case.clone()).unwrap(), rule).schedule().price["b"], [10.0]);
            assert_eq!(priced(&short, rule).schedule().price["b"], [310.0]);
        }
    }
}

#[test]
fn prices_do_not_depend_on_a_penalty_that_is_not_paid() {
    let mut compared = 0;
    for seed in seeds(60) {
        // Whole numbers from a short list put many loads exactly at a corner.
        let mut random = Generator::new(seed, 4);
        let units: Vec<_> = (0..3)
            .map(|nth| {
                let mut unit = unit(
                    &format!("g{nth}"),
                    random.pick(&["a", "b"]),
                    (0.0, random.pick(&[20.0, 40.0])),
                    10.0 + 13.0 * f64::from(nth),
                );
                (unit.ramp_up, unit.initial) = (random.pick(&[10.0, 20.0, 40.0]), Some(InitialState::on(5, 20.0)));
                (unit.must_run, unit.reserves) = (true.into(), vec!["r".to_owned()]);
                unit
            })
            .collect();
        let load: Vec<f64> = (0..4).map(|_| random.pick(&[30.0, 40.0, 50.0, 60.0])).collect();
        let (amount, limit) = (random.pick(&[0.0, 10.0, 20.0]), random.pick(&[20.0, 40.0, 60.0]));
        let with_penalty = |penalty: f64| {
            let mut scenario = scenario(&[("a", &[0.0; 4]), ("b", &load)], units.clone());
            scenario.reserves.push(Reserve::new("r", ReserveKind::Spinning, amount));
            scenario.lines.push(line("l", ("a", "b"), 1.0, limit));
            (scenario.power_balance_penalty, scenario.lines[0].penalty) =
                ((3.0 * penalty).into(), (2.0 * penalty).into());
            scenario.reserves[0].shortfall_penalty = penalty.into();
            Instance::new(scenario).unwrap()
        };
        let instance = with_penalty(5000.0);
        let solution = priced(&instance, Pricing::Lmp);
        if validate(&instance, &solution).penalties().is_empty() {
            compared += 1;
            let schedule = solution.schedule();
            let prices = [&schedule.price, &schedule.spinning_price, &schedule.normal_limit_price];
            assert!(
                prices.iter().flat_map(|table| table.values()).flatten().all(|price| price.abs() < 500.0),
                "{prices:?}"
            );
        }
    }
    assert!(compared >= 10, "{compared}");
}

#[test]
fn a_shortfall_that_only_the_gap_lets_stand_is_gone_before_pricing() {
    // The turbine costs 60 more than the base unit's output, and spares a shortfall of 0.5 MW at 400.
    let mut turbine = unit("turbine", "b", (2.0, 30.0), 40.0);
    turbine.initial = Some(InitialState::off(5));
    let mut units = [unit("base", "b", (0.0, 10_000.0), 10.0), turbine];
    units.iter_mut().for_each(|unit| unit.reserves.push("r".to_owned()));
    let mut scenario = scenario(&[("b", &[9900.5])], units);
    scenario.reserves.push(Reserve::new("r", ReserveKind::Spinning, 100.0));
    scenario.reserves[0].shortfall_penalty = 400.0.into();
    let instance = Instance::new(scenario).unwrap();
    // A start that leaves the turbine off is within the gap at once.
    let idle = Formulation::default().extend(|uc| {
        uc.model.set_start(uc.is_on[("base", 0)], 1.0);
        uc.model.set_start(uc.is_on[("turbine", 0)], 0.0);
        Ok(())
    });
    let clearings = Market::default().solve(&instance, &[], &idle, &exact().gap(0.01)).unwrap();
    let solution = clearings[0].outcome.solution().unwrap();
    assert_eq!(
        (&solution.schedule().spinning_shortfall["r"], &solution.schedule().price["b"]),
        (&vec![0.0], &vec![10.0])
    );
    assert_eq!(clearings[0].outcome.status(), Status::Optimal);
}

#[test]
fn zones_that_links_join_have_a_congestion_price() {
    let mut scenario = scenario(&[("north", &[10.0]), ("south", &[90.0]), ("apart", &[5.0])], []);
    scenario.profiled_units = [("north", 10.0), ("south", 50.0), ("apart", 7.0)]
        .map(|(bus, price)| supplier(bus, bus, 200.0, price))
        .to_vec();
    scenario.add(Link::new("cable", "north", "south", 30.0));
    let solution = priced(&Instance::new(scenario).unwrap(), Pricing::Lmp);
    let parts = |bus: &str| {
        [&solution.schedule().energy_price, &solution.schedule().congestion_price].map(|table| table[bus][0])
    };
    assert_eq!([parts("north"), parts("south"), parts("apart")], [[46.0, -36.0], [46.0, 4.0], [7.0, 0.0]]);
}

/// The cells of one column of a solution's CSV file.
fn column(instance: &Instance, solution: &Solution, file: &str, name: &str) -> Vec<f64> {
    let folder = tempfile::tempdir().unwrap();
    solution.write_csv(folder.path(), instance).unwrap();
    let text = std::fs::read_to_string(folder.path().join(file)).unwrap();
    let position = text.lines().next().unwrap().split(',').position(|header| header == name).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(position).unwrap().parse().unwrap()).collect()
}

#[test]
fn prices_are_per_mwh_at_any_step_length_but_under_a_key_that_says_otherwise() {
    for seed in seeds(8) {
        let mut random = Generator::new(seed, 1);
        let (minutes, per_mwh) = (random.pick(&[5, 15, 30, 60]), 12.0 * random.series(1..=9, 0.0)[0]);
        let per_step = per_mwh * minutes as f64 / 60.0;
        let mut scenario = scenario(&[("b", &[50.0])], [unit("g", "b", (0.0, 100.0), per_step)]);
        (scenario.step_minutes, scenario.base_mva) = (minutes, 50.0);
        let mut file = Vec::new();
        Instance::new(scenario).unwrap().write_to(&mut file).unwrap();
        let instance = parse(&file).unwrap();
        let solution = priced(&instance, Pricing::Lmp);
        ["price", "energy_price"]
            .iter()
            .for_each(|name| assert_near(column(&instance, &solution, "buses.csv", name)[0], per_mwh));

        let mut file = Vec::new();
        solution.write_to(&mut file).unwrap();
        let mut written: Value = serde_json::from_slice(&file).unwrap();
        ["LMP: Total ($/MWh)", "LMP: Energy ($/MWh)"]
            .iter()
            .for_each(|key| assert_near(written[key]["b"][0].as_f64().unwrap(), per_mwh));
        assert_near(written["Energy price ($/MW)"]["b"][0].as_f64().unwrap(), per_step);
        let read = |file: &Value| {
            ReadOptions::default().strict(true).read_solution_from(file.to_string().as_bytes(), "", &instance).unwrap()
        };
        assert_eq!(read(&written), solution);

        // Earlier releases, like UnitCommitment.jl, wrote only this key, with prices per step.
        written.as_object_mut().unwrap().remove("Locational marginal price ($/MW)");
        written["LMP: Total ($/MWh)"]["b"][0] = per_step.into();
        assert_near(read(&written).schedule().price["b"][0], per_step);
    }
}

#[test]
fn a_units_table_has_its_whole_cost_and_its_profit() {
    let mut scenario = scenario(&[("b", &[130.0])], [unit("gas", "b", (0.0, 100.0), 3.0)]);
    scenario.profiled_units.push(supplier("import", "b", 100.0, 50.0));
    scenario.add(Fuel::new("methane", 4.0, 0.0));
    let gas = scenario.named_mut::<ThermalUnit>("gas").unwrap();
    (gas.fuel, gas.fuel_curve) = (Some("methane".into()), vec![0.0.into(), 900.0.into()]);
    let instance = Instance::new(scenario).unwrap();
    let solution = priced(&instance, Pricing::Lmp);
    let cell = |file, name| column(&instance, &solution, file, name)[0];
    assert_eq!(["revenue", "cost", "profit"].map(|name| cell("thermal_units.csv", name)), [5000.0, 3900.0, 1100.0]);
    assert_eq!(cell("profiled_units.csv", "profit"), 0.0);
}

#[test]
fn storage_charges_and_discharges_at_once_only_if_that_is_cheaper() {
    for seed in seeds(20) {
        let mut random = Generator::new(seed, 5);
        let load = random.series(10..=60, 1.0);
        let mut scenario =
            scenario(&[("b", &(0..5).map(|t| load[t]).collect::<Vec<_>>())], [unit("g", "b", (0.0, 100.0), 20.0)]);
        scenario.profiled_units.push(ProfiledUnit::new("wind", "b", random.series(0..=120, 1.0)));
        let mut battery = StorageUnit::new("battery", "b", 30.0, 20.0);
        (battery.charge.efficiency, battery.initial_level) = (random.pick(&[0.8, 1.0]).into(), 10.0);
        scenario.storage_units.push(battery);
        for options in each_solver_and_method() {
            let solution = solve(&Instance::new(scenario.clone()).unwrap(), &options).solution().unwrap();
            let schedule = solution.schedule();
            assert!((0..5).all(|t| schedule.is_charging["battery"][t] * schedule.is_discharging["battery"][t] == 0.0));
        }
    }
    // Paid to take power, a full battery burns it: 20 MW in, and 10 MW out.
    let mut scenario = scenario(&[("b", &[0.0])], []);
    scenario.profiled_units.push(supplier("subsidised", "b", 100.0, -5.0));
    let mut battery = StorageUnit::new("battery", "b", 30.0, 20.0);
    (battery.charge.efficiency, battery.initial_level) = (0.5.into(), 30.0);
    scenario.storage_units.push(battery);
    assert_optimum(&Instance::new(scenario).unwrap(), -50.0);
}
