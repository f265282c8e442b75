use uc_core::ReadOptions;
use uc_core::prelude::*;
use uc_tests::*;

use crate::saved_files::{CLEAN, gzip, replacing};

fn errors(bytes: impl AsRef<[u8]>) -> Vec<String> {
    parse(bytes)
        .unwrap_err()
        .to_string()
        .lines()
        .map(|line| line.strip_prefix("day.json: ").unwrap().replace('"', "'"))
        .collect()
}

#[test]
fn each_fault_gets_one_error_with_its_place_and_repair() {
    for (old, new, expected) in [
        ("40.5", "NaN", "'Buses' > '1' > 'Load (MW)': item 2: 'NaN' is not a number; give a number"),
        ("40.5", "null", "'Buses' > '1' > 'Load (MW)': item 2: null is not a number"),
        ("40.5", "Infinity", "'Buses' > '1' > 'Load (MW)': it is inf at step 2; it must be finite"),
        (
            "40.5",
            "\"1,234\"",
            "'Buses' > '1' > 'Load (MW)': item 2: '1,234' is not a number; write it with a decimal point",
        ),
        ("40.5", "4, 5", "'Buses' > '1' > 'Load (MW)': the list has 3 values, but there are 2 steps"),
        ("[30, 40.5]", "[30]", "'Buses' > '1' > 'Load (MW)': the list has 1 values"),
        ("\"Süd\": {", "\"1\": {\"Load (MW)\": 0}, \"Süd\": {", "'Buses' > '1': this name is used twice"),
        ("{\"Load (MW)\": 5}", "5", "'Buses' > 'Süd': it is 5; give an object"),
        (
            "\"Load (MW)\": 5",
            "\"Load (MW)\": 5, \"load (mw)\": 6",
            "'Buses' > 'Süd' > 'Load (MW)': the key is given twice",
        ),
        (
            "\"Load (MW)\": 5",
            "\"Lode (MW)\": 5",
            "'Buses' > 'Süd' > 'Load (MW)': the key is missing; add it, or rename 'Lode (MW)'",
        ),
        (
            "\"Target bus\": \"Süd\"",
            "\"Target bus\": \"Sud\"",
            "'Transmission lines' > 'l' > 'Target bus': there is no 'Sud' in 'Buses'; did you mean 'Süd'?",
        ),
        ("[\"r\"]", "[\"q\"]", "'Generators' > 'g' > 'Reserve eligibility': there is no 'q' in 'Reserves'"),
        (
            "\"Reserves\"",
            "\"Contingencies\": {\"c\": {\"Affected lines\": [\"m\"]}}, \"Reserves\"",
            "'Contingencies' > 'c' > 'Affected lines': there is no 'm'",
        ),
        ("[10, 50]", "[50, 10]", "'Generators' > 'g' > 'Production cost curve (MW)': the curve falls from 50 to 10"),
        (
            "[10, 50]",
            "[10, [50, 5]]",
            "'Generators' > 'g' > 'Production cost curve (MW)': the curve falls from 10 to 5 at step 2",
        ),
        ("[10, 50]", "[]", "'Generators' > 'g' > 'Production cost curve (MW)': the curve has no point"),
        ("[100, 900]", "[100]", "'Generators' > 'g' > 'Production cost curve ($)': it has 1 points, but"),
        ("(h)\": 3", "(h)\": 0", "'Generators' > 'g' > 'Initial status (h)': zero is neither on nor off"),
        ("\"Initial power (MW)\": 20,", "", "'Generators' > 'g' > 'Initial power (MW)': the key is missing"),
        ("(h)\": 4", "(h)\": -4", "'Generators' > 'g' > 'Minimum uptime (h)': it is -4; it cannot be negative"),
        ("true", "\"maybe\"", "'Generators' > 'g' > 'Must run?': 'maybe' is neither true nor false"),
        ("\"Thermal\"", "\"Hydro\"", "'Generators' > 'g' > 'Type': 'Hydro' is not a type of generator"),
        (
            "\"g\": {",
            "\"w\": {\"Maximum power (MW)\": 5}, \"g\": {",
            "'Generators' > 'w' > 'Type': the key is missing, and the others are a profiled",
        ),
        ("\"spinning\"", "\"standing\"", "'Reserves' > 'r' > 'Type': 'standing' is not a type of reserve"),
        ("\"0.3\"", "\"0.6\"", "'Parameters' > 'Version': the file is in format '0.6'"),
        (
            "(h)\": 2",
            "(h)\": 2.5",
            "'Parameters' > 'Time horizon (h)': 150 minutes is not a whole number of 60-minute steps",
        ),
        ("(h)\": 2", "(h)\": 2, \"Time (h)\": 3", "'Parameters' > 'Time (h)': it disagrees with 'Time horizon (h)'"),
        ("(h)\": 2", "(h)\": 2, \"Time step (min)\": 0", "'Parameters' > 'Time step (min)': it is 0"),
        (
            "(h)\": 2",
            "(h)\": 1e18",
            "'Parameters' > 'Time horizon (h)': it makes 1.00e18 steps, and the limit is 1 to 1000000",
        ),
        ("[30, 40.5]", "[30 40.5]", "this is not JSON: expected comma at line 3 column 36"),
    ] {
        let found = errors(replacing(old, new));
        assert!(found.len() == 1 && found[0].starts_with(expected), "{found:#?}");
    }
}

#[test]
fn all_errors_come_at_once() {
    let found = errors(
        replacing("40.5", "NaN")
            .replace("[10, 50]", "[50, 10]")
            .replace("\"Source bus\": \"1\"", "\"Source bus\": \"9\""),
    );
    let sections: Vec<_> = found.iter().map(|line| line.split('\'').nth(1).unwrap()).collect();
    assert_eq!(sections, ["Buses", "Generators", "Transmission lines"]);
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    assert!(errors(&CLEAN[..CLEAN.find("900").unwrap()])[0].starts_with("the file is cut short at line 5"));
    for whole in [CLEAN.as_bytes().to_vec(), gzip(CLEAN.as_bytes())] {
        (0..whole.len()).for_each(|length| assert_eq!(errors(&whole[..length]).len(), 1));
    }
}

#[test]
fn other_kinds_of_file_are_named() {
    assert!(errors("[1, 2]")[0].starts_with("the file holds a list"));
    assert!(errors("{\"Is on\": {}}")[0].starts_with("this is a solution"));
    assert!(errors(format!("```json\n{CLEAN}\n```"))[0].starts_with("the JSON is inside a Markdown code fence"));
    assert!(errors(b"PK\x03\x04")[0].starts_with("this is a zip archive"));
    for (text, what) in [
        ("Time,Load (MW)\n2024-01-01 00:00,90\n", "a CSV table"),
        ("# by hour\nMW\n90\n", "a CSV table"),
        ("Units of 2024\nBus ID;GEN UID\n1;coal\n", "one CSV table in RTS-GMLC's format"),
        ("0, 100.00, 33, 0, 0, 60.00\nA grid\n\n1,'NORTH', 230.0,3\n", "a PSS/E RAW file"),
        ("@!IC,SBASE,REV\n0, 100.00, 35\n", "a PSS/E RAW file"),
        (r#"{"network": {"caseid": {"fields": []}}}"#, "a PSS/E RAWX file"),
        (r#"{"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": {}}"#, "a pandapower network"),
        (r#"{"data_format_version": "4.0.0", "data": {"components": []}}"#, "Sienna"),
        (r#"{"baseMVA": 100, "per_unit": true, "bus": {}}"#, "PowerModels.jl"),
        ("NAME day\nROWS\n N cost\n", "MPS"),
        ("Dear reader\n", "neither JSON nor a MATPOWER case"),
        ("% to do\n", "this MATLAB file is empty of data"),
    ] {
        assert!(errors(text)[0].contains(what), "{:?}", errors(text));
    }
    let empty = ReadOptions::default().read_from(&b""[..], "case.m").unwrap_err();
    assert!(empty.to_string().contains("the file is empty; give a MATPOWER case"));
    assert!(errors(format!("{CLEAN}{CLEAN}"))[0].starts_with("this is not JSON: trailing characters"));
}

#[test]
fn an_unknown_key_warns_with_the_nearest_and_fails_when_strict() {
    let text = replacing("\"Minimum uptime (h)\"", "\"Minimum uptme (h)\"");
    let place = "day.json: \"Generators\" > \"g\" > \"Minimum uptme (h)\": the key is unknown";
    assert_eq!(
        parse(&text).unwrap().warnings().to_string(),
        format!("{place}, and is ignored; did you mean \"Minimum uptime (h)\"?")
    );
    assert!(
        ReadOptions::default()
            .strict(true)
            .read_from(text.as_bytes(), "day.json")
            .unwrap_err()
            .to_string()
            .starts_with(place)
    );
}

#[test]
fn repeated_warnings_are_grouped() {
    let buses: Vec<String> = (0..40).map(|bus| format!("\"b{bus}\": {{\"Load (MW)\": 1, \"Owner\": {bus}}}")).collect();
    let instance =
        parse(format!("{{\"Parameters\": {{\"Time (h)\": 1}}, \"Buses\": {{{}}}}}", buses.join(","))).unwrap();
    let lines = instance.warnings().lines();
    assert_eq!((instance.warnings().len(), lines.len()), (40, 1));
    assert!(lines[0].ends_with("(likewise in 39 more: \"b1\", \"b2\", \"b3\", \"b4\", \"b5\", …)"), "{}", lines[0]);
}

#[test]
fn past_a_limit_the_refusal_names_it() {
    assert!(errors("[".repeat(100_000))[0].contains("the nesting is past the limit of 32 levels"));

    let wide = |buses: usize| {
        let buses: Vec<String> = (0..buses).map(|bus| format!("\"b{bus}\": {{\"Load (MW)\": 1}}")).collect();
        format!("{{\"Parameters\": {{\"Time (h)\": 1000000}}, \"Buses\": {{{}}}}}", buses.join(","))
    };
    assert!(errors(wide(1001))[0].contains("1000000 steps × 1001 components is past the limit of 1000000000"));
    let error = UcModel::build(&parse(wide(1000)).unwrap(), &Formulation::default()).err().unwrap();
    assert!(error.to_string().contains("terms, past the limit of 3e8"), "{error}");

    let sparse_file = tempfile::NamedTempFile::new().unwrap();
    sparse_file.as_file().set_len(5 << 30).unwrap();
    assert!(Instance::read(sparse_file.path()).unwrap_err().to_string().contains("past the limit of 4 GiB"));
}

#[test]
fn an_instance_made_in_code_is_checked_too() {
    let error = example("tiny").edit(|scenario| scenario.lines.truncate(1)).unwrap_err().to_string();
    assert!(
        error.starts_with("\"Contingencies\" > \"west out\" > \"Affected lines\": there is no \"west\""),
        "{error}"
    );
    let no_state = example("tiny").edit(|scenario| scenario.thermal_units[0].initial = None).unwrap();
    assert!(
        UcModel::build(&no_state, &Formulation::default())
            .err()
            .unwrap()
            .to_string()
            .contains("\"coal\" > \"Initial status (h)\"")
    );
}
