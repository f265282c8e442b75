//! The summary, its JSON and the report say what a schedule pays for and what was left out.

use crate::Desk;

fn assert_all_say(desk: &Desk, words: &str) -> serde_json::Value {
    desk.uc("solve case.json -o out.json --report out.html").exits(0).prints(words);
    assert!(desk.read("out.html").contains(words));
    desk.uc("report case.json out.json").exits(0).prints(words);
    desk.uc("solve case.json --json").exits(0).json()
}

fn write_case(desk: &Desk, change: impl FnOnce(&mut serde_json::Value)) {
    let mut case = desk.json("tiny.json");
    change(&mut case);
    std::fs::write(desk.path("case.json"), case.to_string()).unwrap();
}

#[test]
fn paid_overflow_and_skipped_contingencies_qualify_secure() {
    let desk = Desk::new();
    write_case(&desk, |_| {});
    let summary = desk.uc("solve case.json --json").json();
    assert!(summary["max_overflow_mw"] == 0.0 && summary["skipped_contingencies"] == 0, "{summary}");

    // Overflow is now cheaper than gas, so one line carries all 150 MW after the other's loss.
    write_case(&desk, |case| {
        ["east", "west"]
            .iter()
            .for_each(|line| case["Transmission lines"][line]["Flow limit penalty ($/MW)"] = 1.into())
    });
    let summary = assert_all_say(&desk, "only with up to 50.00 MW of paid OVERFLOW");
    assert!(summary["secure"] == true && summary["max_overflow_mw"] == 50.0, "{summary}");

    write_case(&desk, |case| {
        case["Contingencies"]["both"] = serde_json::json!({"Affected lines": ["east", "west"]});
    });
    // Gas can give 100 of the city's 150 MW.
    assert_eq!(assert_all_say(&desk, "only with up to 50.00 MW of SHORTFALL")["skipped_contingencies"], 0);

    // With no reserve, all that coal makes would be shed. That is the whole load of step 3, as gas cannot run beside it.
    write_case(&desk, |case| {
        case["Generators"]["coal"]["Production cost curve (MW)"] = serde_json::json!([80, 200]);
        case["Generators"]["coal"]["Must run?"] = true.into();
        case["Contingencies"]["coal out"] = serde_json::json!({"Affected generators": ["coal"]});
    });
    assert_all_say(&desk, "only with up to 90.00 MW of SHORTFALL after a contingency");
    desk.uc("solve case.json --skip-generator-outages").exits(0).prints("only with 1 contingency skipped");
}

#[test]
fn the_island_shows_its_categories_emissions_and_constraints() {
    let desk = Desk::new();
    desk.uc("example island -o island.json").exits(0);
    desk.uc("solve island.json --strict --gap 0.02 --prices lmp -o day.json --report day.html --csv tables")
        .exits(0)
        .prints("of 6 constraints at a limit");
    desk.uc("validate island.json day.json").exits(0);
    for words in ["Gas CC", "Fuel and emissions", "one start: turbine 1"] {
        assert!(desk.read("day.html").contains(words), "{words}");
    }
    assert!(desk.read("tables/thermal_units.csv").lines().nth(1).unwrap().ends_with(",Coal"));
    assert!(desk.read("tables/constraints.csv").contains("water licence,24,"));
}

#[test]
fn a_curtailed_negative_load_is_not_all_served() {
    let desk = Desk::new();
    write_case(&desk, |case| case["Buses"]["valley"]["Load (MW)"] = serde_json::json!([-95, 0, 0]));
    assert_all_say(&desk, "15.00 MWh of negative load CURTAILED");
}

#[test]
fn people_read_prices_per_mwh_and_files_keep_them_per_step() {
    let desk = Desk::new();
    for (name, minutes, cost) in [("day.json", 60, 12), ("quarter.json", 15, 3)] {
        let case = serde_json::json!({
            "Parameters": {"Version": "0.4", "Time horizon (h)": 1, "Time step (min)": minutes},
            "Buses": {"b": {"Load (MW)": 5}},
            "Generators": {"g": {"Type": "Profiled", "Bus": "b", "Cost ($/MW)": cost, "Maximum power (MW)": 9}},
        });
        std::fs::write(desk.path(name), case.to_string()).unwrap();
    }
    desk.uc("solve quarter.json --prices lmp -o out.json --report out.html")
        .exits(0)
        .prints("from 12.00 to 12.00 $/MWh");
    assert_eq!(desk.json("out.json")["Locational marginal price ($/MW)"]["b"][0], 3.0);
    let table = desk.uc("market --day-ahead day.json --real-time quarter.json").exits(0).prints("$/MWh").out;
    assert_eq!(table.matches(" 12.00").count(), 4, "{table}");
}
