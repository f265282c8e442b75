//! Simulations with forced outages, in parts, over a long memory, and side by side.

use uc_core::prelude::*;
use uc_core::study::{Case, Cluster, Comparison, Market, Simulated, Simulation};
use uc_core::{Constraint, ForcedOutages, Period, Quantity, Span, System, Term, VirtualKind, VirtualTransaction};
use uc_tests::*;

fn cost(done: &Simulated) -> f64 {
    done.actual().daily["cost"].iter().sum()
}

/// So many days of a constant load of 100 MW, with coal at 10 and imports at 50.
fn steady(days: usize) -> Scenario {
    let mut system = scenario(&[("b", &vec![100.0; 24 * days])], [unit("coal", "b", (0.0, 100.0), 10.0)]);
    system.profiled_units.push(supplier("imports", "b", 100.0, 50.0));
    system
}

#[test]
fn a_seed_gives_every_case_the_same_outages_and_day_ahead_knows_only_those_that_have_begun() {
    let mut data = steady(4);
    data.thermal_units[0].forced_outages = ForcedOutages { rate: 0.3, repair_hours: 6.0 };
    let mut larger = data.clone();
    larger.thermal_units.insert(0, unit("new", "b", (0.0, 10.0), 5.0));
    let cases = [
        Case::new("base", system_of(data.clone())),
        Case::new("larger", system_of(larger)),
        Case::new("other", system_of(data)).forced_outages(2),
    ];
    let simulation = Simulation::new(4).forced_outages(1);
    let done = simulation
        .run_cases(&cases, Span::default(), &Formulation::default(), &exact(), &Cluster::local(), |_| {})
        .unwrap();
    assert_eq!(done[0].forced_outages, done[1].forced_outages);
    assert_ne!(done[0].forced_outages, done[2].forced_outages);

    // In the day-ahead market, an outage shows only if it runs on from the day before.
    let out = |market: usize| -> Vec<bool> {
        done[0].ledgers[market].hourly["mean_price"].iter().map(|&price| price > 49.0).collect()
    };
    let broken: Vec<bool> = done[0]
        .actual()
        .generation
        .iter()
        .find(|(_, energy)| energy.contains(&100.0) && energy.contains(&0.0))
        .map(|(_, energy)| energy.iter().map(|&energy| energy < 1.0).collect())
        .unwrap();
    let hours_out = broken.iter().filter(|&&is_out| is_out).count() as f64;
    assert!((5.0..70.0).contains(&hours_out), "{hours_out}");
    assert_near(cost(&done[0]), 1000.0 * (96.0 - hours_out) + 5000.0 * hours_out);
    let known_hours = (24..96).filter(|&hour| broken[hour / 24 * 24 - 1..=hour].iter().all(|&is_out| is_out)).count();
    let in_first_day = broken.iter().take_while(|&&is_out| is_out).count();
    let day_ahead = done[0].ledgers[0].daily["cost"].iter().sum::<f64>();
    let foreseen = (day_ahead - 96_000.0) / 4000.0;
    assert!(
        foreseen >= known_hours as f64 - 1e-6 && foreseen <= (known_hours + in_first_day) as f64 + 1e-6,
        "{foreseen} {known_hours}"
    );
    assert!(foreseen < hours_out && out(1).iter().zip(&broken).all(|(is_high, is_out)| *is_high || !is_out));

    let refusal = Simulation::new(1).forced_outages(1).run_on(
        &system_of(steady(1)),
        Span::default(),
        &Formulation::default(),
        &exact(),
        |_| {},
    );
    assert!(refusal.unwrap_err().to_string().contains("no unit has a \"Forced outage rate\""));
}

#[test]
fn parts_cost_what_one_run_does_whatever_the_threads_and_resume() {
    let (system, folder) = (System::example().unwrap(), tempfile::tempdir().unwrap());
    let whole = simulate(&Simulation::new(5).look_ahead(6), &system, &exact());
    let in_parts = Simulation::new(5).look_ahead(6).part_days(3);
    let alone = simulate(&in_parts, &system, &exact().threads(1));
    let saving = in_parts.save_in(folder.path());
    let together = simulate(&saving, &system, &exact().threads(2));
    assert_eq!((whole.seams.len(), &*together.seams[0].date, together.seams[0].units), (0, "2025-03-31", 0));
    assert_near(cost(&alone), cost(&together));
    assert!((cost(&together) / cost(&whole) - 1.0).abs() < 2e-3);

    std::fs::remove_dir_all(folder.path().join("days/2025-03-29")).unwrap();
    assert_near(cost(&simulate(&saving, &system, &exact())), cost(&together));
    assert_near(cost(&Simulated::read(folder.path()).unwrap()), cost(&together));
}

#[test]
fn water_and_allowances_are_kept_for_the_last_day_where_they_are_worth_most() {
    let mut data = steady(5);
    data.profiled_units[0].cost = Series::from_fn(120, |t| if t < 96 { 50.0 } else { 200.0 });
    let mut with_budget = data.clone();
    with_budget.add(
        Constraint::new("allowance", [Term::of(Quantity::Energy, [("coal", 1.0)])], Period::Horizon).at_most(2400.0),
    );
    let mut dam = StorageUnit::new("dam", "b", 5000.0, 100.0);
    (dam.initial_level, dam.charge.max_rate) = (2400.0, 0.0.into());
    data.storage_units.push(dam);
    data.thermal_units.clear();
    for (system, last_day) in [(with_budget, 24_000.0), (data, 0.0)] {
        for simulation in [Simulation::new(5).real_time(false), Simulation::new(5)] {
            let done = simulate(&simulation, &system_of(system.clone()), &exact());
            assert!(
                (cost(&done) / (4.0 * 120_000.0 + last_day) - 1.0).abs() < 1e-3,
                "{:?}",
                done.actual().daily["cost"]
            );
        }
    }
}

#[test]
fn a_unit_is_committed_for_what_virtual_supply_will_not_deliver() {
    let mut slow = unit("slow", "b", (10.0, 60.0), 40.0);
    (slow.initial, slow.min_uptime) = (Some(InitialState::off(20)), 8);
    let physical = scenario(&[("b", &[140.0])], [unit("base", "b", (0.0, 100.0), 10.0), slow]);
    let mut with_virtual = physical.clone();
    with_virtual.add(VirtualTransaction::new("inc", VirtualKind::Inc, "b", 20.0, 50.0));
    let [day_ahead, real_time] = [with_virtual, physical.clone()].map(|data| Instance::new(data).unwrap());
    let clear = |market: Market, day_ahead: &Instance, real_time: &Instance| {
        let clearings = market
            .quick_start(0.0)
            .solve(day_ahead, std::slice::from_ref(real_time), &Formulation::default(), &exact())
            .unwrap();
        let output = |nth: usize| clearings[nth].outcome.solution().unwrap().schedule().production["slow"][0];
        (output(0), output(1), clearings[0].notes.concat())
    };
    assert_eq!(
        clear(Market::default(), &day_ahead, &real_time),
        (0.0, 40.0, "unit \"slow\" is committed for reliability at step 1".to_owned())
    );

    // A forecast of 95 MW needs the unit only with a margin of more than 5%.
    let low = real_time.edit(|data| data.buses[0].load = 95.0.into()).unwrap();
    let outputs = [0.05, 0.1].map(|margin| clear(Market::default().reliability_margin(margin), &low, &low).1);
    assert_eq!(outputs, [0.0, 10.0]);
}

#[test]
fn storage_answers_a_real_time_price_and_sets_it() {
    let day = |loads: &[f64], prices: &[f64]| {
        let mut data = scenario(&[("b", loads)], [unit("base", "b", (0.0, 100.0), 10.0)]);
        let mut peak = supplier("peak", "b", 200.0, 0.0);
        peak.cost = prices.to_vec().into();
        let mut battery = StorageUnit::new("battery", "b", 30.0, 30.0);
        (battery.initial_level, battery.charge.max_rate) = (30.0, 0.0.into());
        (data.profiled_units, data.storage_units) = (vec![peak], vec![battery]);
        Instance::new(data).unwrap()
    };
    // The plan keeps the battery for the second hour, at 40. A surprise of 20 MW in the first would cost 90.
    let day_ahead = day(&[90.0, 180.0], &[90.0, 40.0]);
    for (load, discharge, price) in [(90.0, 0.0, 10.0), (120.0, 20.0, 40.0), (150.0, 30.0, 90.0)] {
        let clearings =
            Market::default().solve(&day_ahead, &[day(&[load], &[90.0])], &Formulation::default(), &exact()).unwrap();
        let solution = clearings[1].outcome.solution().unwrap();
        assert!(validate(&clearings[1].instance, &solution).is_valid());
        assert_near(solution.schedule().discharge_rate["battery"][0], discharge);
        // Storage asks 1% more than its energy is worth, so that a tie goes to the plan.
        assert!((solution.schedule().price["b"][0] / price - 1.0).abs() < 0.011, "{:?}", solution.schedule().price);
    }
}

#[test]
fn a_comparison_has_the_differences_and_says_what_they_mean() {
    let run = |days: usize, change: fn(&mut Scenario)| {
        let mut data = steady(days);
        change(&mut data);
        simulate(&Simulation::new(days).real_time(false), &system_of(data), &exact())
    };
    let base = run(1, |_| {});
    let (without, short) =
        (run(1, |data| data.thermal_units.clear()), run(1, |data| data.buses[0].load = 210.0.into()));
    let comparison = Comparison::new(&[("base", &base), ("no coal", &without), ("short", &short)]).unwrap();
    let row = |table: usize, key: &str| {
        comparison.tables[table].rows.iter().find(|row| row.key == key).unwrap().values.clone()
    };
    assert_eq!(row(0, "cost"), [24_000.0, 120_000.0, 24.0 * 16_000.0]);
    assert_eq!((row(0, "unserved")[2], row(2, "coal")[1]), (240.0, 0.0));
    assert!(
        comparison.verdicts[0]
            .starts_with("\"no coal\" costs $96,000 (400.00%) more than \"base\". That is beyond the gaps")
    );
    assert!(comparison.verdicts[1].contains("comes from penalties: it pays $240,000 more in those"));

    let mut rough = without.clone();
    rough.gap_cost = Some(100_000.0);
    assert!(Comparison::new(&[("base", &base), ("rough", &rough)]).unwrap().verdicts[0].contains("within the gaps"));
    let both_markets = simulate(&Simulation::new(1), &system_of(steady(1)), &exact());
    for (other, fault) in [(&run(2, |_| {}), "simulate the same days"), (&both_markets, "simulate the same markets")] {
        assert!(Comparison::new(&[("base", &base), ("other", other)]).unwrap_err().to_string().contains(fault));
    }
}
