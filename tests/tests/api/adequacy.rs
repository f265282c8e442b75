//! The risk of shedding load, against values that are known exactly.

use uc_core::prelude::*;
use uc_core::study::{Adequacy, Cluster, Estimate, Risk};
use uc_core::{ForcedOutages, ReadOptions, Span, System};
use uc_tests::*;

fn try_risk(study: Adequacy, system: &System, threads: usize) -> uc_core::Result<Risk> {
    study.run(system, Span::default(), &Options::default().threads(threads), &Cluster::local(), |_| {})
}

fn risk(data: Scenario) -> Risk {
    try_risk(Adequacy::new(400), &system_of(data), 2).unwrap()
}

#[track_caller]
fn assert_estimates(estimate: Estimate, exact: f64) {
    assert!(
        (estimate.mean - exact).abs() <= 3.0 * estimate.error && estimate.error < 0.1 * exact,
        "{estimate:?} for {exact}"
    );
}

fn fallible(name: &str, bus: &str, capacity: f64, rate: f64) -> ThermalUnit {
    let mut unit = unit(name, bus, (0.0, capacity), 10.0);
    unit.forced_outages = ForcedOutages { rate, repair_hours: 5.0 };
    unit
}

#[test]
fn two_units_have_the_risk_of_their_four_states() {
    // 120 MW lack 20 without the small unit, 70 without the large one, and all without both.
    let found = risk(scenario(
        &[("b", &[120.0; 240])],
        [fallible("large", "b", 100.0, 0.1), fallible("small", "b", 50.0, 0.2)],
    ));
    assert_estimates(found.system.lole_h, 240.0 * (1.0 - 0.9 * 0.8));
    assert_estimates(found.system.eue_mwh, 240.0 * (0.9 * 0.2 * 20.0 + 0.1 * 0.8 * 70.0 + 0.1 * 0.2 * 120.0));
}

#[test]
fn a_neighbour_helps_as_far_as_the_line_allows() {
    let units = [fallible("local", "town", 100.0, 0.1), unit("far", "hills", (0.0, 500.0), 10.0)];
    let mut data = scenario(&[("town", &[80.0; 240]), ("hills", &[10.0; 240])], units);
    data.lines.push(line("tie", ("hills", "town"), 10.0, 50.0));
    let found = risk(data.clone());
    assert_estimates(found.zones[0].1.eue_mwh, 240.0 * 0.1 * 30.0);
    assert_eq!((&*found.zones[1].0, found.zones[1].1.lole_h.mean), ("hills", 0.0));
    data.buses.iter_mut().for_each(|bus| bus.zone = Some("all".to_owned()));
    assert_eq!(risk(data).system.lole_h.mean, 0.0);
}

#[test]
fn storage_covers_a_peak_until_it_is_empty_or_broken() {
    // Each day lacks 20 MW for four hours, and the battery has 50 MWh. The unit that can fail adds nothing.
    let load: Vec<f64> = (0..240).map(|t| if (18..22).contains(&(t % 24)) { 120.0 } else { 60.0 }).collect();
    let mut data = scenario(&[("b", &load)], [unit("firm", "b", (0.0, 100.0), 10.0), fallible("dead", "b", 10.0, 1.0)]);
    data.storage_units.push(StorageUnit::new("battery", "b", 50.0, 25.0));
    let found = risk(data.clone());
    assert_eq!([found.system.lole_h.mean, found.system.lole_d.mean, found.system.eue_mwh.error], [20.0, 10.0, 0.0]);
    assert_near(found.system.eue_mwh.mean, 300.0);
    data.storage_units[0].forced_outages = ForcedOutages { rate: 1.0, repair_hours: 5.0 };
    assert_near(risk(data).system.eue_mwh.mean, 800.0);
}

#[test]
fn the_results_depend_neither_on_the_threads_nor_on_a_stop() {
    let (system, folder) = (System::example().unwrap(), tempfile::tempdir().unwrap());
    let run = |study: Adequacy, threads: usize| try_risk(study, &system, threads).unwrap();
    let alone = run(Adequacy::new(300), 1);
    assert_eq!(alone, run(Adequacy::new(300), 3));
    assert_ne!(alone, run(Adequacy::new(300).seed(1), 1));
    run(Adequacy::new(70).save_in(folder.path()), 2);
    assert_eq!(alone, run(Adequacy::new(300).save_in(folder.path()), 2));
    let refusal = try_risk(Adequacy::new(300).seed(1).save_in(folder.path()), &system, 1).unwrap_err();
    assert!(refusal.to_string().contains("cannot resume"), "{refusal}");
}

#[test]
fn what_is_missing_is_named() {
    let mut data = scenario(&[("b", &[50.0])], [unit("coal", "b", (0.0, 100.0), 10.0)]);
    let refusal = |data: &Scenario| try_risk(Adequacy::new(10), &system_of(data.clone()), 1).unwrap_err().to_string();
    assert!(refusal(&data).contains("no unit has a \"Forced outage rate\" above 0"));
    data.thermal_units[0].forced_outages.rate = 0.1;
    assert!(refusal(&data).contains("coal") && refusal(&data).contains("Repair time (h)"));
}

/// The values are those of Allan, Billinton and Abdel-Gawad 1986, "The IEEE Reliability Test System: extensions to and
/// evaluation of the generating system".
#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn the_ieee_test_system_of_1979_has_its_published_risk() {
    let system = ReadOptions::default().allow_missing_costs(true).read_system(in_corpus("systems/rts-79")).unwrap();
    let found = try_risk(Adequacy::new(50_000), &system, 2).unwrap();
    assert_estimates(found.system.lole_h, 9.39418);
    assert_estimates(found.system.eue_mwh, 1176.3);
}
