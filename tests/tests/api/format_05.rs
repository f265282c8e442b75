//! The keys of format 0.5 and of links, in instances, solutions and the manual.

use serde_json::{Value, json};
use uc_core::prelude::*;
use uc_core::{Interface, Link, ReadOptions};
use uc_tests::*;

use crate::saved_files::{CLEAN, encodings};

const EVERYTHING: &str = r#"{
  "Parameters": {"Version": "0.5", "Time horizon (h)": 2, "Base MVA": 50, "Investment cost weight": 0.5},
  "Buses": {"1": {"Load (MW)": 0}, "Süd": {"Load (MW)": [60, 80]}},
  "Generators": {
    "g": {"Bus": "1", "Production cost curve (MW)": [0, 200], "Production cost curve ($)": [0, 2000], "Initial status (h)": 3,
          "Initial power (MW)": 20, "Shutdown cost ($)": 40, "Non-spinning reserve capacity (MW)": 9, "Reserve eligibility": ["r", "s"]},
    "w": {"Type": "Profiled", "Bus": "Süd", "Cost ($/MW)": 30, "Maximum power (MW)": 90, "Investment cost ($)": 100}
  },
  "Reserves": {"r": {"Type": "spinning", "Amount (MW)": 2}, "s": {"Type": "non-spinning", "Amount (MW)": 0, "Parent": "r"}},
  "Branches": {"l": {"Source bus": "1", "Target bus": "Süd", "Resistance (p.u.)": 0.3, "Reactance (p.u.)": 0.4,
                     "Normal flow limit (MVA)": 70, "Maximum angle difference (rad)": 0.5}},
  "Contingencies": {"c": {"Affected branches": []}},
  "Shunt devices": {"h": {"Bus": "1", "Conductance (p.u.)": 0.1, "Status": [true, false]}},
  "Links": {"k": {"Source bus": "1", "Target bus": "Süd", "Maximum flow (MW)": 25, "Efficiency": 0.8}},
  "Interfaces": {"i": {"Branches": {"l": 1, "k": -1}, "Net flow lower limit (MW)": [-500, null]}},
  "Virtual transactions": {"v": {"Type": "UTC", "Source bus": "1", "Sink bus": "Süd", "Bid price ($/MW)": -1, "Maximum quantity (MW)": 5}}
}"#;

/// The angle holds the line to 40 MW, and the link brings 20 for 25. The second step needs 20 MW of wind.
const OPTIMUM: f64 = (70.0 + 65.0) * 10.0 + 20.0 * 30.0 + 50.0;

fn replacing(old: &str, new: &str) -> String {
    assert!(EVERYTHING.contains(old), "{old}");
    EVERYTHING.replacen(old, new, 1)
}

fn strictly(bytes: &[u8]) -> uc_core::Result<Instance> {
    ReadOptions::default().strict(true).read_from(bytes, "day.json")
}

fn written(instance: &Instance) -> Value {
    let mut bytes = Vec::new();
    instance.write_to(&mut bytes).unwrap();
    serde_json::from_slice(&bytes).unwrap()
}

#[test]
fn the_clean_file_has_these_values_under_any_version() {
    for version in ["0.5", "0.4", "0.3"] {
        let instance = strictly(replacing("0.5", version).as_bytes()).unwrap();
        let data = instance.scenario();
        assert_near(data.lines[0].susceptance, 80.0);
        assert_eq!((data.lines[0].min_angle, data.lines[0].max_angle), (f64::NEG_INFINITY, 0.5));
        assert_eq!((data.thermal_units[0].shutdown_cost, data.list::<Link>()[0].efficiency[1]), (40.0, 0.8));
        assert_eq!(data.list::<Interface>()[0].lower_limit, vec![-500.0, f64::NEG_INFINITY].into());
        assert_optimum(&instance, OPTIMUM);
    }
}

#[test]
fn the_new_sections_as_people_save_them_read_the_same() {
    let respellings = [
        ("\"Branches\": {\"l\": {", "\"Transmission lines\": {}, \"branches \": {\"l\": {"),
        ("\"Branches\": {\"l\": {", "\"Transmission lines\": {\"l\": {"),
        ("limit (MVA)\": 70", "limit (MW)\": \"70\""),
        ("Maximum angle difference", "Angle difference max"),
        ("Affected branches", "Affected lines"),
        ("\"UTC\"", "\" utc\""),
        ("\"non-spinning\"", "\"Non-Spinning\""),
        ("\"Parent\": \"r\"", "\"parent\": \"r \""),
        ("\"Amount (MW)\": 2", "\"Amount (MW)\": 2, \"Parent\": \"\""),
        ("{\"l\": 1, \"k\": -1}", "{\"l \": \"1.0\", \"k\": -1,}"),
        ("\"Branches\": {\"l\": 1, \"k\": -1}", "\"Outbound lines\": \"l\", \"Inbound lines\": [\"k\"]"),
        ("[-500, null]", "[-500, -Infinity], \"Net flow upper limit (MW)\": \"\""),
        ("[true, false]", "[1, \"no\"]"),
        ("\"Sink bus\": \"Süd\"", "\"SINK BUS\": \"Su\u{308}d\""),
        ("\"Efficiency\": 0.8", "\"Efficiency\": [0.8, 0.8], \"Minimum flow (MW)\": null"),
        ("\"Initial status", "\"Investment cost ($)\": 0, \"Initial status"),
        ("\"Reactance", "\"Investment cost ($)\": 0, \"Maximum parallel circuits\": 3, \"Reactance"),
    ];
    let clean = parse(EVERYTHING).unwrap();
    for bytes in encodings(EVERYTHING).into_iter().chain(respellings.map(|(old, new)| replacing(old, new).into_bytes()))
    {
        let instance = strictly(&bytes).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!((&instance, instance.warnings().to_string()), (&clean, String::new()));
    }
}

#[test]
fn keys_for_ac_flows_get_one_note_even_when_strict() {
    let text = replacing("\"Load (MW)\": 0", "\"Load (MW)\": 0, \"Load (MVAr)\": [1, 2], \"Bus type\": \"Slack\"")
        .replace("\"Resistance", "\"Tap ratio (p.u.)\": 1.05, \"Phase shift (rad)\": 0.1, \"Resistance")
        .replace("\"Status\"", "\"Susceptance (p.u.)\": 0.2, \"Status\"")
        .replace("\"Shutdown cost", "\"Reactive power max (MVAr)\": 9, \"Shutdown cost");
    let instance = strictly(text.as_bytes()).unwrap();
    assert_eq!((&instance, instance.warnings().len()), (&parse(EVERYTHING).unwrap(), 1));
    assert!(instance.warnings().to_string().contains("flows are DC"));
}

#[test]
fn a_bad_value_gets_one_error_in_the_files_own_words() {
    for (old, new, words) in [
        (
            "\"Reactance",
            "\"Investment cost ($)\": 5, \"Reactance",
            r#""Branches" > "l" > "Investment cost ($)": it makes this a candidate branch"#,
        ),
        (
            "\"Contingencies\"",
            "\"Transmission lines\": {\"m\": {}}, \"Contingencies\"",
            r#""Branches": the file also has "Transmission lines""#,
        ),
        ("(MVA)\": 70", "(MVA)\": -70", r#""Branches" > "l" > "Normal flow limit (MVA)": it is -70"#),
        ("(MVA)\": 70", "(MVA)\": 70, \"Normal flow limit (MW)\": 60", "it disagrees with"),
        (
            "0.3, \"Reactance (p.u.)\": 0.4",
            "0, \"Reactance (p.u.)\": 0",
            r#""Reactance (p.u.)": it is 0, and so is the resistance"#,
        ),
        ("\"Reactance (p.u.)\": 0.4,", "", r#""Branches" > "l" > "Reactance (p.u.)": the key is missing"#),
        ("(p.u.)\": 0.4", "(p.u.)\": \"x\"", r#""Reactance (p.u.)": "x" is not a number"#),
        (
            "(rad)\": 0.5",
            "(rad)\": 0.5, \"Angle difference min (rad)\": 0.6",
            r#""Angle difference min (rad)": it is 0.6, above the 0.5"#,
        ),
        ("branches\": []", "branches\": [\"m\"]", r#""Affected branches": there is no "m" in "Branches""#),
        (
            "\"k\": -1}",
            "\"kk\": -1}",
            r#""Interfaces" > "i" > "Branches": there is no "kk" in "Branches" or "Links"; did you mean "k"?"#,
        ),
        ("\"k\": -1}", "\"k\": \"minus\"}", r#""Interfaces" > "i" > "Branches" > "k": "minus" is not a number"#),
        ("{\"l\": 1, \"k\": -1}", "[\"l\"]", r#""Interfaces" > "i" > "Branches": it is a list"#),
        ("[-500, null]", "9, \"Net flow upper limit (MW)\": 8", "it is 9, above the 8"),
        (
            "\"UTC\"",
            "\"FTR\"",
            r#""v" > "Type": "FTR" is not a type of virtual transaction; give "INC", "DEC" or "UTC""#,
        ),
        ("\"Type\": \"UTC\",", "", r#""v" > "Type": the key is missing"#),
        ("\"Sink bus\": \"Süd\",", "", r#""v" > "Sink bus": the key is missing"#),
        ("quantity (MW)\": 5", "quantity (MW)\": -5", r#""Maximum quantity (MW)": it is -5"#),
        ("\"Parent\": \"r\"", "\"Parent\": \"s\"", r#""s" > "Parent": following the parents leads back"#),
        ("\"Parent\": \"r\"", "\"Parent\": \"q\"", r#""s" > "Parent": there is no "q" in "Reserves""#),
        ("\"spinning\"", "\"flexiramp\"", "flexiramp takes no part in nesting"),
        ("0.8}", "0.8, \"Minimum flow (MW)\": -5}", "a link with losses runs one way"),
        ("0.8}", "1.2}", r#""Links" > "k" > "Efficiency": it is 1.2"#),
        ("[true, false]", "[true]", r#""Shunt devices" > "h" > "Status": the list has 1 values"#),
        ("capacity (MW)\": 9", "capacity (MW)\": -9", r#""g" > "Non-spinning reserve capacity (MW)": it is -9"#),
        ("MVA\": 50", "MVA\": 0", r#""Parameters" > "Base MVA": it is 0"#),
        ("\"0.5\"", "\"0.6\"", "only formats up to 0.5"),
    ] {
        let error = parse(replacing(old, new)).expect_err(new).to_string();
        assert!(error.contains(words) && error.lines().count() == 1, "{new}: {error}");
    }
}

#[test]
fn only_an_instance_that_needs_it_is_written_in_format_05() {
    let old = parse(CLEAN).unwrap();
    assert_eq!(written(&old)["Parameters"]["Version"], "0.4");
    let new = written(&old.edit(|scenario| scenario.lines[0].penalty = (-1.0).into()).unwrap());
    assert_eq!(
        (&new["Parameters"]["Version"], &new["Branches"]["l"]["Reactance (p.u.)"]),
        (&json!("0.5"), &json!(12.5))
    );
    let all = parse(EVERYTHING).unwrap();
    assert_eq!(strictly(written(&all).to_string().as_bytes()).unwrap(), all);
}

#[test]
fn a_solution_has_the_keys_of_its_instances_format_and_both_are_read() {
    let instances = [EVERYTHING.to_owned(), replacing("0.5", "0.4")].map(|text| parse(text).unwrap());
    let files = instances.each_ref().map(|instance| {
        let (mut uc, mut bytes) = (UcModel::build(instance, &Formulation::default()).unwrap(), Vec::new());
        let mut solution = uc.optimize(&exact()).unwrap().solution().unwrap();
        uc.price(&mut solution, Pricing::Lmp, &exact()).and_then(|()| solution.write_to(&mut bytes)).unwrap();
        serde_json::from_slice::<Value>(&bytes).unwrap()
    });
    for (pointer, value) in [
        ("/Thermal: Production (MW)/g", json!([70.0, 65.0])),
        ("/Thermal: Utilization (%)/g", json!([35.0, 32.5])),
        ("/Thermal: Uplift payment ($)/g", json!(0.0)),
        ("/Profiled: Investment status/w", json!(1.0)),
        ("/Profiled: Gross revenue ($)/w/1", json!(600.0)),
        ("/Storage: Level (MWh)", json!({})),
        ("/Branch: Base flow (MW)/l", json!([40.0, 40.0])),
        ("/LMP: Energy ($~1MWh)/Süd/1", json!(10.0)),
        ("/LMP: Congestion ($~1MWh)/Süd/1", json!(20.0)),
        ("/Interface: Flow (MW)/i", json!([15.0, 15.0])),
        ("/Summary/Solver: Objective value ($)", json!(OPTIMUM)),
    ] {
        assert_eq!(files[0].pointer(pointer), Some(&value), "{pointer}");
    }
    assert!(
        files[1]["Is on"].is_object() && files[1]["Thermal: Is on"].is_null() && files[1]["Link flow (MW)"].is_object()
    );

    let mut upstreams = files[0].clone();
    upstreams["Summary"] = json!({"Solver: Termination status": "OPTIMAL"});
    upstreams["Bus: Voltage angle (rad)"] = json!({"1": [0, 0]});
    for (file, instance) in [(&files[0], &instances[1]), (&files[1], &instances[0]), (&upstreams, &instances[0])] {
        let solution =
            ReadOptions::default().strict(true).read_solution_from(file.to_string().as_bytes(), "", instance).unwrap();
        let validation = validate(instance, &solution);
        assert!(validation.is_valid() && solution.warnings().is_empty(), "{validation}");
        assert_near(validation.cost(), OPTIMUM);
    }
}

#[test]
fn the_schema_and_the_manuals_keys_are_those_of_the_components() {
    let (schema, keys) = (in_repository("docs/instance.schema.json"), in_repository("docs/reference/keys.md"));
    let page = std::fs::read_to_string(&keys).unwrap();
    let introduction = &page[..page.find("## `Parameters`").unwrap()];
    let options = ReadOptions::default();
    for (path, text) in [(schema, options.schema()), (keys, format!("{introduction}{}", options.key_tables()))] {
        if std::env::var_os("UC_RECORD").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert!(std::fs::read_to_string(&path).unwrap() == text, "renew {} with UC_RECORD=1", path.display());
    }
}
