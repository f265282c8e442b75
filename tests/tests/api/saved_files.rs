//! Instances as people save them read as the clean file does.

use std::io::Write;

use uc_core::prelude::*;
use uc_tests::*;

pub const CLEAN: &str = r#"{
  "Parameters": {"Version": "0.3", "Time horizon (h)": 2},
  "Buses": {"1": {"Load (MW)": [30, 40.5]}, "Süd": {"Load (MW)": 5}},
  "Generators": {
    "g": {"Type": "Thermal", "Bus": "1", "Production cost curve (MW)": [10, 50], "Production cost curve ($)": [100, 900],
          "Minimum uptime (h)": 4, "Must run?": true, "Initial status (h)": 3, "Initial power (MW)": 20, "Reserve eligibility": ["r"]}
  },
  "Reserves": {"r": {"Type": "spinning", "Amount (MW)": 2}},
  "Transmission lines": {"l": {"Source bus": "1", "Target bus": "Süd", "Susceptance (S)": 8}}
}"#;

pub fn replacing(old: &str, new: &str) -> String {
    assert!(CLEAN.contains(old), "{old}");
    CLEAN.replacen(old, new, 1)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// The same text in each encoding that tools save it in.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    vec![
        gzip(text.as_bytes()),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        utf16(&marked, u16::to_be_bytes),
        marked.into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
    ]
}

#[test]
fn the_clean_file_has_these_values() {
    let instance = parse(CLEAN).unwrap();
    let (data, unit) = (instance.scenario(), &instance.scenario().thermal_units[0]);
    assert_eq!((&*data.name, data.steps, data.total_load(1), &*data.lines[0].target), ("day", 2, 45.5, "Süd"));
    assert_eq!((unit.min_uptime, unit.must_run[1], unit.initial), (4, true, Some(InitialState::on(3, 20.0))));
    assert_eq!(
        (unit.production_cost(0, 30.0), unit.ramp_up, data.reserves[0].shortfall_penalty[0]),
        (500.0, f64::INFINITY, -1.0)
    );
}

#[test]
fn encodings_and_spellings_change_nothing() {
    let respellings = [
        ("\"Buses\"", "\" buses \""),
        ("\"Load (MW)\": 5", "\"LOAD(MW)\": \" 5.0 \""),
        ("[30, 40.5]", "[\"30\", 4.05e1,]"),
        ("\"Thermal\"", "\" thermal\""),
        ("\"spinning\"", "\"SPINNING \""),
        ("\"0.3\"", "0.3"),
        ("\"0.3\"", "\"0.3.1\""),
        ("\"Time horizon (h)\": 2", "\"Time (h)\": 2.0"),
        ("\"Time horizon (h)\": 2", "\"Time horizon (min)\": \"120\", \"Time step (min)\": null"),
        ("\"Minimum uptime (h)\": 4", "\"Minimum uptime (h)\": 4.0, \"Maximum daily starts\": null"),
        ("true", "1"),
        ("true", "\"True\""),
        ("true", "[true, \"1\"]"),
        ("\"Bus\": \"1\"", "\"Bus\": 1"),
        ("\"Source bus\": \"1\"", "\"Source bus\": 1.0"),
        ("\"Target bus\": \"Süd\"", "\"Target bus\": \"S\\u00fcd \""),
        ("\"Target bus\": \"Süd\"", "\"Target bus\": \"Su\u{308}d\""),
        ("[\"r\"]", "\"r\""),
        ("8}", "8, \"Normal flow limit (MW)\": Infinity, \"Emergency flow limit (MW)\": [null, Infinity],}"),
        ("\"Buses\"", "// \"a\" comment, }\n /* and\n another */ \"Buses\""),
        ("8}}\n}", "8}},\n}\n}\n"),
    ];
    let respelt = respellings.map(|(old, new)| replacing(old, new).into_bytes());
    for bytes in encodings(CLEAN).into_iter().chain(respelt) {
        let instance = parse(&bytes).unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(&bytes)));
        assert_eq!((&instance, instance.warnings().len()), (&parse(CLEAN).unwrap(), 0));
    }
}

#[test]
fn text_in_another_encoding_is_refused_at_its_first_line() {
    let line = 1 + CLEAN[..CLEAN.find('ü').unwrap()].matches('\n').count();
    let windows_1252: Vec<u8> = CLEAN.chars().map(|letter| u8::try_from(letter).unwrap()).collect();
    let unmarked_utf16: Vec<u8> = "{\"Buses\": {}}".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (bytes, line) in [(windows_1252, line), (unmarked_utf16, 1)] {
        let expected = format!("day.json: line {line}: the text is not UTF-8; save the file again as UTF-8");
        assert_eq!(parse(bytes).unwrap_err().to_string(), expected);
    }
}

#[test]
fn syntax_inside_a_name_stays_text() {
    let name = "a//b /* NaN */ #, ] \\\" Infinity";
    let instance = parse(CLEAN.replace("Süd", name)).unwrap();
    assert_eq!(instance.scenario().buses[1].name, name.replace('\\', ""));
    let mut written = Vec::new();
    instance.write_to(&mut written).unwrap();
    assert_eq!(parse(written).unwrap(), instance);
}

#[test]
fn files_up_to_format_02_have_one_reserve_that_every_unit_provides() {
    let old = replacing("{\"r\": {\"Type\": \"spinning\", \"Amount (MW)\": 2}}", "{\"Spinning (MW)\": [2, 3]}")
        .replace("\"Version\": \"0.3\"", "\"Reserve shortfall penalty ($/MW)\": 70");
    let read = |eligibility: &str| parse(old.replace("\"Reserve eligibility\": [\"r\"]", eligibility)).unwrap();
    let instance = read("\"Provides non-spinning reserves?\": true");
    let reserve = &instance.scenario().reserves[0];
    assert_eq!(
        (&*reserve.name, reserve.amount[1], reserve.shortfall_penalty[0], instance.warnings().len()),
        ("r1", 3.0, 70.0, 0)
    );
    assert_eq!(instance.scenario().thermal_units[0].reserves, ["r1"]);
    assert!(read("\"Provides spinning reserves?\": false").scenario().thermal_units[0].reserves.is_empty());
}

#[test]
fn each_repair_is_made_with_a_warning() {
    let repaired = |old: &str, new: &str, warning: &str| {
        let instance = parse(replacing(old, new)).unwrap();
        assert!(
            instance.warnings().len() == 1 && instance.warnings().to_string().contains(warning),
            "{}",
            instance.warnings()
        );
        assert_eq!(instance.edit(|_| {}).unwrap(), instance, "a second pass repairs again");
        instance.scenario().thermal_units[0].clone()
    };
    assert_eq!(
        repaired("\"Must", "\"Startup limit (MW)\": 4, \"Must", "below the minimum output; 10 is used").startup_limit,
        10.0
    );
    assert_eq!(repaired("(h)\": 3", "(h)\": -3", "it is 20, but the unit is off").initial, Some(InitialState::off(3)));
}

#[test]
fn a_pglib_file_is_read_directly() {
    let text = r#"{"time_periods": 2, "demand": [50, 70], "reserves": [0, 15],
      "thermal_generators": {"coal": {"name": "coal", "must_run": 0, "power_output_minimum": 20, "power_output_maximum": 80,
        "ramp_up_limit": 35, "ramp_down_limit": 60, "ramp_startup_limit": 40, "ramp_shutdown_limit": 20, "time_up_minimum": 2,
        "time_down_minimum": 1, "power_output_t0": 0, "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 5,
        "startup": [{"lag": 1, "cost": 30}, {"lag": 4, "cost": 45}], "piecewise_production": [{"mw": 20, "cost": 200}, {"mw": 80, "cost": 800}]}},
      "renewable_generators": {"wind": {"name": "wind", "power_output_minimum": [0, 0], "power_output_maximum": [40, 20]}}}"#;
    // 50 MW and 15 of reserve at the second step need 30 MW at the first, given the ramp of 35.
    assert_optimum(&parse(text).unwrap(), 45.0 + 300.0 + 500.0);
    let error = parse(text.replace("\"ramp_up_limit\": 35", "\"ramp_up_limit\": -1")).unwrap_err().to_string();
    assert!(error.starts_with("day.json: \"thermal_generators\" > \"coal\" > \"ramp_up_limit\": it is -1"), "{error}");
}

/// Needs Python's `jsonschema`, which CI installs.
#[test]
fn the_schema_agrees_with_the_reader() {
    let script = "import json, sys, jsonschema\n\
                  schema = json.load(open(sys.argv[1])); jsonschema.Draft202012Validator.check_schema(schema)\n\
                  for line in open(sys.argv[2]): print(jsonschema.Draft202012Validator(schema).is_valid(json.loads(line)))";
    if !std::process::Command::new("python3")
        .args(["-c", "import jsonschema"])
        .output()
        .is_ok_and(|run| run.status.success())
    {
        assert!(std::env::var_os("CI").is_none(), "jsonschema is not installed");
        return eprintln!("skipped: jsonschema is not installed");
    }
    let mut documents: Vec<serde_json::Value> = Vec::new();
    for seed in 0..3 {
        let mut written = Vec::new();
        let instance = random::Generator::new(seed, 3).everything().edit(|scenario| {
            scenario.lines[0].reactance = Some(0.1);
            scenario.contingencies[0].generators.push("g0".into());
            (scenario.thermal_units[0].must_run, scenario.thermal_units[0].commitment) =
                (true.into(), Some(true).into());
            (scenario.storage_units[0].final_min_level, scenario.storage_units[0].final_max_level) =
                (Some(1.0), Some(5.0));
        });
        instance.unwrap().write_to(&mut written).unwrap();
        documents.push(serde_json::from_slice(&written).unwrap());
    }
    let (mut written, mut scenario) = (Vec::new(), random::Generator::new(0, 3).with_other_kinds(2));
    scenario.add(uc_core::Link::new("k", "b0", "b1", 5.0));
    scenario.lines.push(line("plain", ("b0", "b1"), 8.0, 9.0));
    Instance::new(scenario).unwrap().write_to(&mut written).unwrap();
    documents.push(serde_json::from_slice(&written).unwrap());
    // In one entry of each kind, each key is in turn removed, misspelt, and given values of the wrong type and sign.
    let entries = [
        "Parameters",
        "Buses/b0",
        "Generators/g0",
        "Generators/wind",
        "Storage units/battery",
        "Price-sensitive loads/mill",
    ];
    let old = entries.into_iter().chain(["Transmission lines/l0", "Reserves/flex", "Contingencies/c0"]);
    let new = [
        "Branches/plain",
        "Shunt devices/shunt",
        "Links/k",
        "Virtual transactions/utc",
        "Virtual transactions/inc",
        "Reserves/idle",
        "Generators/g0",
    ];
    for (original, entry) in old.map(|entry| (0, entry)).chain(new.map(|entry| (3, entry))) {
        let (original, entry) = (documents[original].clone(), format!("/{entry}"));
        for (key, value) in original.pointer(&entry).unwrap().as_object().unwrap() {
            let mut changes = vec![
                (key.clone(), None),
                (format!("{key}x"), Some(value.clone())),
                (key.clone(), Some(serde_json::json!({"a": 1}))),
            ];
            changes.extend(
                (value.is_number() && !["Maximum power (MW)", "Maximum flow (MW)"].contains(&&**key))
                    .then(|| (key.clone(), Some((-1).into()))),
            );
            for (key, value) in changes {
                let mut document = original.clone();
                let members = document.pointer_mut(&entry).unwrap().as_object_mut().unwrap();
                let _ = if let Some(value) = value { members.insert(key, value) } else { members.remove(&key) };
                documents.push(document);
            }
        }
    }
    documents.extend(["tiny", "mesh36"].map(|name| {
        serde_json::from_slice(&std::fs::read(in_repository(format!("instances/{name}.json"))).unwrap()).unwrap()
    }));

    let mut file = tempfile::NamedTempFile::new().unwrap();
    documents.iter().for_each(|document| writeln!(file, "{document}").unwrap());
    let run = std::process::Command::new("python3")
        .args(["-c", script])
        .arg(in_repository("docs/instance.schema.json"))
        .arg(file.path())
        .output()
        .unwrap();
    let verdicts: Vec<bool> = String::from_utf8_lossy(&run.stdout).lines().map(|line| line == "True").collect();
    assert_eq!(verdicts.len(), documents.len(), "{}", String::from_utf8_lossy(&run.stderr));
    for (document, is_valid) in documents.iter().zip(verdicts) {
        let error = uc_core::ReadOptions::default()
            .strict(true)
            .read_from(document.to_string().as_bytes(), "")
            .err()
            .map(|error| error.to_string());
        // A schema cannot compare one key's length with another's.
        let is_about_lengths = error.as_ref().is_some_and(|error| error.contains("values, but"));
        assert!(
            is_valid == error.is_none() || is_valid && is_about_lengths,
            "the schema says {is_valid}, and the reader {error:?}: {document}"
        );
    }
}
