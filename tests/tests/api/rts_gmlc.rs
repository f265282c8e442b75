//! Folders in RTS-GMLC's format, and simulations on them.

use std::path::Path;

use tempfile::TempDir;
use uc_core::prelude::*;
use uc_core::study::{Simulated, Simulation};
use uc_core::{Fuel, Link, ReadOptions, Result, SeriesKind};
use uc_tests::*;

/// A copy of the example, with each file's name and text changed.
fn towns(change: impl Fn(&str, String) -> (String, String)) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in std::fs::read_dir(in_repository("instances/three-towns")).unwrap().map(|entry| entry.unwrap()) {
        let (name, text) = change(entry.file_name().to_str().unwrap(), std::fs::read_to_string(entry.path()).unwrap());
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn replacing(file: &str, old: &str, new: &str) -> TempDir {
    towns(|name, text| (name.to_owned(), if name == file { text.replacen(old, new, 1) } else { text }))
}

fn from(date: &str) -> ReadOptions {
    ReadOptions::default().start(date).unwrap()
}

fn starts(instance: &Instance, name: &str) -> Vec<(usize, f64)> {
    let data = instance.scenario();
    let unit = data.named::<ThermalUnit>(name).unwrap();
    let price = data.list::<Fuel>().iter().find(|fuel| Some(&fuel.name) == unit.fuel.as_ref()).unwrap().price[0];
    unit.startup
        .iter()
        .zip(&unit.startup_fuel)
        .map(|(own, heat)| (own.delay, (100.0 * (own.cost + price * heat)).round() / 100.0))
        .collect()
}

#[test]
fn the_tables_become_these_components() {
    let folder = in_repository("instances/three-towns");
    let instance = from("2024-01-02 01:00").hours(2).read(&folder).unwrap();
    let data = instance.scenario();
    let row = std::fs::read_to_string(folder.join("forecast.csv")).unwrap().lines().nth(26).unwrap().to_owned();
    let row: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(row[..4], [2024.0, 1.0, 2.0, 2.0]);
    assert_eq!(
        [data.buses[1].load[0], data.buses[2].load[0], data.profiled_units[0].max_power[0]],
        [row[4] * 80.0 / 100.0, row[5], row[6]]
    );
    assert_eq!(data.profiled_units[1].min_power, 11.0.into());
    // 60 MW at 12 MMBtu/MWh, 60 more at 9, and 30 at 10.
    assert_eq!(data.thermal_units[0].fuel_curve, [720.0, 1260.0, 1560.0].map(Series::from));
    assert_eq!(data.thermal_units[0].production_cost(0, 100.0), 300.0);
    assert_eq!(starts(&instance, "coal"), [(4, 1200.0), (10, 1600.0), (12, 2000.0)]);
    assert_eq!(starts(&instance, "combined cycle"), [(3, 1000.0)]);
    assert_eq!(
        (data.lines[2].susceptance, data.lines[2].emergency_limit[0], data.list::<Link>()[0].max_flow[0]),
        (500.0, 80.0, 10.0)
    );
    assert_eq!((data.storage_units[0].max_level[0], data.storage_units[0].charge.efficiency[0]), (30.0, 0.9));
    assert_eq!((data.reserves[1].kind, data.reserves[1].response_minutes), (ReserveKind::Down, Some(20.0)));
    assert_eq!(data.profiled_units[0].reserves, ["Spin_Up"]);
    assert!(instance.warnings().to_string().contains("the state of 3 thermal units"));
    assert_round_trip(&instance);

    let real_time = from("2024-01-02").hours(2).series(SeriesKind::RealTime).read(&folder).unwrap();
    let data = real_time.scenario();
    assert_eq!(
        (data.steps, data.reserves.len(), data.thermal_units[0].ramp_up, data.thermal_units[1].min_downtime),
        (4, 1, 60.0, 5)
    );
    assert_eq!((data.thermal_units[0].fuel_curve[0][0], data.profiled_units[1].max_power[3]), (360.0, 11.0));
    assert_round_trip(&real_time);
}

#[test]
fn a_spreadsheets_copy_reads_the_same() {
    let saved = towns(|name, text| {
        let rows = text.replace(',', ";").replace('.', ",").replace(",csv", ".csv");
        let (header, rows) = rows.split_once('\n').unwrap();
        (
            name.to_uppercase(),
            format!("\u{feff}Three towns;\r\n\r\n{}\r\n;;\r\n{}", header.to_lowercase(), rows.replace('\n', "\r\n")),
        )
    });
    assert!(Instance::read(saved.path()).unwrap() == Instance::read(in_repository("instances/three-towns")).unwrap());
}

#[test]
fn a_fault_is_named_with_its_file_and_line() {
    for (file, old, new, fault) in [
        ("gen.csv", "coal,1,", "coal,7,", "gen.csv: line 2: bus \"7\" is not in bus.csv"),
        ("gen.csv", "PMax MW", "PMax", "there is no column \"PMax MW\"; add it, or rename \"PMax\""),
        ("gen.csv", "0.4,0.8,1,", "40,80,100,", "not percentages"),
        ("branch.csv", "0.2", "x", "branch.csv: line 4: \"x\" under \"X\" is not a number"),
        ("forecast.csv", "2024,1,1,5,", "2024,1,4,5,", "no row is for 2024-01-01 04:00"),
        ("forecast.csv", "2024,1,1,5,", "2024,1,1,25,", "line 6: a day of 60-minute periods has no period 25"),
        ("timeseries_pointers.csv", "forecast.csv", "gone.csv", "line 2: there is no file \"gone.csv\""),
        ("timeseries_pointers.csv", "wind,PMax MW", "wind,Height", "--approximate"),
    ] {
        let error = Instance::read(replacing(file, old, new).path()).unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
    let error = from("2024-01-03").hours(25).read(in_repository("instances/three-towns")).unwrap_err().to_string();
    assert!(error.contains("the series run from 2024-01-01 00:00 to 2024-01-04 00:00"), "{error}");
    assert!(ReadOptions::default().start("1/2/2024").is_err());
    assert!(
        from("2024-01-01").read(in_repository("instances/tiny.json")).unwrap_err().to_string().contains("has no dates")
    );
}

fn simulate(simulation: &Simulation, folder: &Path, options: &Options) -> Result<Simulated> {
    simulation.run(folder, ReadOptions::default(), &Formulation::default(), options, |_| {})
}

#[test]
fn a_simulation_carries_its_state_and_resumes() {
    let (data, saved) = (in_repository("instances/three-towns"), tempfile::tempdir().unwrap());
    let whole = simulate(&Simulation::new(3).quick_start(1.0), &data, &exact()).unwrap();
    assert_eq!(whole.status, Status::Feasible);
    for ledger in &whole.ledgers {
        assert_eq!(ledger.daily["valid"], [1.0; 3]);
        for hour in 0..72 {
            let supply: f64 = ledger.generation.values().map(|own| own[hour]).sum();
            assert_near(
                supply + ledger.hourly["unserved"][hour] - ledger.hourly["surplus"][hour],
                ledger.hourly["load"][hour],
            );
        }
        assert_near(ledger.units.values().map(|own| own[3]).sum(), ledger.daily["production_cost"].iter().sum());
    }

    let (resumable, interrupt) = (Simulation::new(3).quick_start(1.0).save_in(saved.path()), Interrupt::new());
    let stop = |so_far: &Simulated| so_far.ledgers[0].dates.iter().for_each(|_| interrupt.raise());
    let options = exact().interrupt(interrupt.clone());
    let stopped = resumable.run(&data, ReadOptions::default(), &Formulation::default(), &options, stop).unwrap();
    assert_eq!((stopped.status, stopped.ledgers[1].dates.len()), (Status::Interrupted, 1));
    assert_eq!(simulate(&resumable, &data, &exact()).unwrap().ledgers[1].hourly, whole.ledgers[1].hourly);
    // With all days saved, nothing is left for the interrupt to stop.
    assert_eq!(simulate(&resumable, &data, &options).unwrap().status, Status::Feasible);

    let file = |day: usize, name: &str| saved.path().join(format!("days/2024-01-0{day}/{name}.json.gz"));
    let ended =
        Solution::read(file(1, "real-time.solution"), &Instance::read(file(1, "real-time.instance")).unwrap()).unwrap();
    let next = Instance::read(file(2, "day-ahead.instance")).unwrap();
    next.scenario()
        .thermal_units
        .iter()
        .for_each(|unit| assert_near(unit.initial.unwrap().power, ended.schedule().production[&unit.name][47]));
    assert_near(next.scenario().storage_units[0].initial_level, ended.schedule().storage_level["battery"][47]);

    assert!(
        simulate(&resumable, &data, &exact().gap(0.5)).unwrap_err().to_string().contains("`gap 0`, and not `gap 0.5`")
    );
    let changed = replacing("branch.csv", "60,80", "61,80");
    assert!(simulate(&resumable, changed.path(), &exact()).unwrap_err().to_string().contains("has changed"));
    assert!(
        simulate(&Simulation::new(4), &data, &exact()).unwrap_err().to_string().contains("no row is for 2024-01-04")
    );
}

#[test]
fn a_quick_start_unit_meets_what_the_forecast_missed() {
    let day = |load: f64| {
        let mut peaker = unit("peaker", "town", (10.0, 50.0), 60.0);
        peaker.initial = Some(InitialState::off(5));
        Instance::new(scenario(&[("town", &[load])], [unit("base", "town", (0.0, 100.0), 20.0), peaker])).unwrap()
    };
    for (hours, cost) in [(0.5, 2000.0 + 20.0 * 1000.0), (1.0, 2000.0 + 20.0 * 60.0)] {
        let market = uc_core::study::Market::default().quick_start(hours);
        let cleared = market.solve(&day(90.0), &[day(120.0)], &Formulation::default(), &exact()).unwrap();
        assert_near(cleared[1].outcome.summary().objective.unwrap(), cost);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn the_published_year_has_its_known_sums_and_costs() {
    let year = ReadOptions::default().hours(8784).read(in_corpus("formats/rts-gmlc")).unwrap();
    let data = year.scenario();
    assert_near((0..8784).map(|t| data.total_load(t)).sum(), 37_655_798.9);
    for (category, energy) in
        [("Wind", 7_149_382.4), ("Solar PV", 3_751_618.0), ("Solar RTPV", 2_147_794.7), ("Hydro", 4_082_079.0)]
    {
        let units = data.profiled_units.iter().filter(|unit| unit.category.as_deref() == Some(category));
        assert_near(units.flat_map(|unit| (0..8784).map(|t| unit.max_power[t])).sum(), energy);
    }
    assert_eq!(
        [data.buses.len(), data.lines.len(), data.thermal_units.len(), data.reserves.len(), data.storage_units.len()],
        [73, 120, 73, 7, 1]
    );
    assert_eq!(starts(&year, "101_STEAM_3"), [(4, 7144.02), (10, 10276.95), (12, 11172.01)]);
    assert_eq!(starts(&year, "121_NUCLEAR_1"), [(48, 63999.82)]);
    let steam = data.named::<ThermalUnit>("101_STEAM_3").unwrap();
    steam
        .fuel_curve
        .iter()
        .zip([841.58, 1059.18, 1319.40, 1596.51])
        .for_each(|(heat, cost)| assert!((2.11399 * heat[0] - cost).abs() < 0.01));

    let real_time = from("2020-07-05")
        .hours(1)
        .series(SeriesKind::RealTime)
        .read(in_corpus("formats/rts-gmlc/RTS_Data/SourceData"))
        .unwrap();
    assert_eq!((real_time.steps(), real_time.scenario().reserves.len()), (12, 5));
    assert_round_trip(&real_time);
    let actuals = ReadOptions::default()
        .hours(168)
        .series(SeriesKind::RealTime)
        .read(in_corpus("formats/other/prescient-area1"))
        .unwrap();
    assert_near((0..168).map(|t| actuals.scenario().total_load(t)).sum(), 295_810.86);
    assert_eq!(actuals.scenario().thermal_units[0].initial, Some(InitialState::off(28)));
}
