//! The electrolyser, through the public API and its own program.
//!
//! A MW for one step makes 120 kg, so each day needs 25 such. Spare wind gives 20 on the first day and 10 on the second.
//! The other 20 come from gas at 120, below its 100 MW corner. The load alone costs 560 × 120 + 30 × 240 = 74,400, and
//! the electrolyser adds 20 × 120 + 50 × 6.

use std::process::Command;

use uc_core::prelude::*;
use uc_core::study::{Market, RollingHorizon};
use uc_core::{BlockMethod, ReadOptions, Rule};
use uc_electrolyser::Electrolyser;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/two_days.json");
const OPTIMUM: f64 = 77_100.0;

fn reading() -> ReadOptions {
    ReadOptions::default().strict(true).component::<Electrolyser>()
}

fn exact() -> Options {
    Options::default().gap(0.0).threads(1)
}

#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() < 1e-3, "{actual} is not {expected}");
}

#[test]
fn it_is_solved_on_the_fast_path_validated_and_priced() {
    let instance = reading().read(FILE).unwrap();
    let mut uc = UcModel::build(&instance, &Formulation::default()).unwrap();
    let outcome = uc.optimize(&exact()).unwrap();
    let (summary, mut solution) = (outcome.summary(), outcome.solution().unwrap());
    assert_eq!((summary.status, summary.edited, &summary.slow_path), (Status::Optimal, false, &None));
    assert!(!summary.blocks.is_empty() && summary.blocks.iter().all(|block| block.method != BlockMethod::Solver));
    assert_near(summary.objective.unwrap(), OPTIMUM);
    assert_near(validate(&instance, &solution).cost(), OPTIMUM);

    // One more kg takes 1/120 MW of gas at 120, and of wear at 6.
    uc.price(&mut solution, Pricing::Lmp, &exact()).unwrap();
    assert_near(solution.schedule().table("Hydrogen price ($/kg)").unwrap()["plant"][7], 1.05);
    let paid = solution.schedule().settlements().pop().unwrap();
    assert_eq!((paid.component, &*paid.unit), (Some("electrolyser"), "plant"));
    assert_near(paid.cost, 300.0);
    assert_near(paid.revenue, -3600.0);

    solution.schedules_mut()[0].table_mut("Hydrogen level (kg)").unwrap()["plant"][7] += 9.0;
    let validation = validate(&instance, &solution);
    assert_eq!(validation.violations().iter().map(|violation| violation.rule).collect::<Vec<_>>(), [Rule::Component]);
    assert!(validation.to_string().contains("electrolyser \"plant\": the hydrogen delivered is 2991"), "{validation}");
}

#[test]
fn its_store_carries_over_between_windows_and_markets() {
    let (instance, formulation) = (reading().read(FILE).unwrap(), Formulation::default());
    for (window, advance) in [(4, 1), (5, 3), (1, 1)] {
        let outcome = RollingHorizon::new(window, advance).solve(&instance, &formulation, &exact()).unwrap();
        let validation = validate(&instance, &outcome.solution().unwrap());
        assert!(validation.is_valid() && validation.cost() > OPTIMUM - 1e-3, "{validation}");
    }
    let real_time = [0..4, 1..5].map(|steps| instance.slice(steps).unwrap());
    let clearings = Market::default().solve(&instance, &real_time, &formulation, &exact()).unwrap();
    let mut written = Vec::new();
    clearings[2].instance.write_to(&mut written).unwrap();
    assert!(String::from_utf8(written).unwrap().contains("\"Initial level (kg)\": 2400"));
}

#[test]
fn its_costs_are_weighted_in_scenarios() {
    let first = reading().read(FILE).unwrap();
    let without = first.edit(|scenario| {
        (scenario.name, scenario.weight) = ("closed".into(), 3.0);
        scenario.list_mut::<Electrolyser>().clear();
    });
    let both = Instance::from_scenarios(&[first, without.unwrap()]).unwrap();
    let outcome = UcModel::build(&both, &Formulation::default()).unwrap().optimize(&exact()).unwrap();
    assert_near(outcome.summary().bound.unwrap(), 0.25 * OPTIMUM + 0.75 * 74_400.0);
    assert!(validate(&both, &outcome.solution().unwrap()).is_valid());
}

#[test]
fn its_keys_are_checked_written_and_documented() {
    let (text, instance) = (std::fs::read_to_string(FILE).unwrap(), reading().read(FILE).unwrap());
    let mut written = Vec::new();
    instance.write_to(&mut written).unwrap();
    assert_eq!(reading().read_from(&written[..], "").unwrap(), instance);

    let error = reading().read_from(text.replace("3000,", "-1,").as_bytes(), "day").unwrap_err().to_string();
    assert!(error.contains(r#""Electrolysers" > "plant" > "Capacity (kg)": it is -1"#), "{error}");
    assert!(Instance::read(FILE).unwrap_err().to_string().contains("holds components"));
    assert!(reading().key_tables().contains("| `Yield (kg/MWh)` | number > 0 | kg/MWh | 20 |"));
    assert!(reading().schema().contains("Daily demand (kg)"));
}

#[test]
fn its_program_has_it_in_the_tables_and_the_report() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| {
        let output = Command::new(env!("CARGO_BIN_EXE_uc-electrolyser")).args(arguments).current_dir(&folder).output();
        let output = output.unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    run(&["solve", FILE, "--gap", "0", "--prices", "lmp", "-o", "s.json", "--csv", "tables", "--report", "r.html"]);
    assert!(run(&["validate", "--strict", FILE, "s.json"]).contains("77100.00"));
    assert!(run(&["info", FILE]).contains("Electrolysers"));
    let table = read("tables/electrolysers.csv");
    assert!(
        table.starts_with("scenario,electrolyser,bus,step,power,level,cost,revenue,hydrogen_price,is_on,profit\n"),
        "{table}"
    );
    assert!(table.contains("two_days,plant,port,1,20.0,2400.0,120.0,"), "{table}");
    assert!(read("r.html").contains("<h2>Electrolysers</h2>"));
    run(&["batch", FILE, "-o", "batch.csv"]);
    assert!(read("batch.csv").contains("optimal"));
}
