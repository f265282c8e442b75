//! Who pays and gets what in both markets of a simulation.

use rand::RngExt;
use uc_core::prelude::*;
use uc_core::study::Simulation;
use uc_core::{ReadOptions, System};
use uc_tests::random::Generator;
use uc_tests::*;

/// Coal at 10 up to 100 MW, and gas at 50, which costs 200 an hour to have on and must run.
fn one_bus(forecast: f64, actual: f64) -> System {
    let load = |power: f64| {
        let rows = (0..24).map(|hour| format!("2024-01-01 {hour:02}:00,{power}\n"));
        format!("Time,town\n{}", rows.collect::<String>())
    };
    let units =
        "Name,Maximum (MW),Cost ($/MWh),No-load cost ($/h),Must run?\ncoal,100,10,0,true\ngas,100,50,200,true\n";
    let tables = [
        ("buses", "Name\ntown\n".to_owned()),
        ("units", units.to_owned()),
        ("load", load(forecast)),
        ("load-actual", load(actual)),
    ];
    ReadOptions::default().system_of_csv("town", tables.map(|(name, text)| (name.to_owned(), text))).unwrap()
}

#[test]
fn deviations_are_paid_the_real_time_price() {
    // Day ahead, coal sells 80 MW at 10. In real time it sells 20 more, and gas 30, at 50.
    let paid = simulate(&Simulation::new(1), &one_bus(80.0, 130.0), &exact()).settlements;
    let (profit, hourly) = (paid.profit(), |days: &[f64]| days[0] / 24.0);
    let tables = [&paid.day_ahead_revenue, &paid.real_time_revenue, &paid.make_whole, &paid.cost, &profit];
    for (unit, amounts) in [("coal", [800.0, 1000.0, 0.0, 1000.0, 800.0]), ("gas", [0.0, 1500.0, 200.0, 1700.0, 0.0])] {
        tables.iter().zip(amounts).for_each(|(table, amount)| assert_near(hourly(&table[unit]), amount));
    }
    assert_near(hourly(&paid.payments["load_payment"]), 80.0 * 10.0 + 50.0 * 50.0 + 200.0);

    // Gas sells 30 MW at 50, and buys them back at 10. That pays for having it on.
    let paid = simulate(&Simulation::new(1), &one_bus(130.0, 80.0), &exact()).settlements;
    assert_near(hourly(&paid.real_time_revenue["gas"]), -300.0);
    assert_near(hourly(&paid.make_whole["gas"]), 0.0);
    assert_near(hourly(&paid.profit()["gas"]), 1500.0 - 300.0 - 200.0);
}

/// The rent is worked out here from the lines' flows, which the settlement never looks at.
#[test]
fn load_pays_what_units_get_with_uplift_and_the_rent_of_the_lines() {
    let (mut congested, mut deviating) = (0, 0);
    for seed in seeds(6) {
        let rng = &mut Generator::new(seed, 1).rng;
        let [limit, rate] =
            [rng.random_range(30.0..120.0), rng.random_range(0.1..0.3)].map(|value: f64| format!("{value:.2}"));
        let system = System::example().unwrap().set("lines", "river", &[("Limit (MW)", &limit)]).unwrap();
        let system =
            system.set("units", "combined cycle", &[("Forced outage rate", &rate), ("Repair time (h)", "3")]).unwrap();
        let system = system.scale("wind", rng.random_range(0.5..2.0)).unwrap();
        let folder = tempfile::tempdir().unwrap();
        // The third day has 23 hours.
        let simulation = Simulation::new(3).look_ahead(4).forced_outages(seed).save_in(folder.path());
        let done = simulate(&simulation, &system, &Options::default().gap(0.01));
        let paid = &done.settlements;
        for day in 0..3 {
            let read =
                |market: usize| done.ledgers[market].read_day(folder.path(), day, ReadOptions::default()).unwrap();
            let ((instance, ahead), (_, actual)) = (read(0), read(1));
            let (ahead, actual) = (ahead.schedule(), actual.schedule());
            let rent_of = |line: &Line, t: usize| {
                let spread = |prices: &uc_core::Table| prices[&line.target][t] - prices[&line.source][t];
                let [sold, flowed] = [ahead, actual].map(|schedule| schedule.line_flow[&line.name][t]);
                sold * spread(&ahead.price) + (flowed - sold) * spread(&actual.price)
            };
            let lines = instance.scenario().lines.iter();
            let rent: f64 = lines.flat_map(|line| (0..instance.steps()).map(move |t| rent_of(line, t))).sum();
            let of_all = |table: &uc_core::Table| table.values().map(|days| days[day]).sum::<f64>();
            let to_units = of_all(&paid.day_ahead_revenue) + of_all(&paid.real_time_revenue) + of_all(&paid.make_whole);
            let load_pays = paid.payments["load_payment"][day];
            assert!((load_pays - to_units - rent).abs() <= 1e-5 * load_pays.abs(), "{load_pays} {to_units} {rent}");
            assert_near(of_all(&paid.cost), done.actual().daily["production_cost"][day]);
            congested += usize::from(rent.abs() > 1.0);
            deviating += usize::from(paid.real_time_revenue.values().any(|days| days[day].abs() > 1.0));
        }
    }
    assert!(congested > 3 && deviating > 3, "{congested} {deviating}");
}
