use uc_core::prelude::*;
use uc_tests::*;

use crate::saved_files::{CLEAN, encodings, replacing};

fn written(solution: &Solution) -> String {
    let mut bytes = Vec::new();
    solution.write_to(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn read(bytes: impl AsRef<[u8]>, instance: &Instance) -> uc_core::Result<Solution> {
    uc_core::ReadOptions::default().read_solution_from(bytes.as_ref(), "out.json", instance)
}

#[test]
fn a_solution_is_written_in_its_instances_spelling_and_read_in_either() {
    let (old, new) = (parse(CLEAN).unwrap(), parse(replacing("\"0.3\"", "\"0.4\"")).unwrap());
    let [old_text, new_text] = [&old, &new].map(|instance| written(&solve(instance, &exact()).solution().unwrap()));
    assert!(old_text.contains("\"Production (MW)\": {\n    \"g\": [35.0, 45.5]") && !old_text.contains("Thermal"));
    assert!(new_text.contains("\"Thermal production (MW)\"") && new_text.contains("\"Thermal production cost ($)\""));
    assert_eq!(read(&old_text, &new).unwrap().schedule(), read(&new_text, &old).unwrap().schedule());
}

#[test]
fn every_table_and_scenario_reads_back() {
    let solvable = (0..).map(|seed| random::Generator::new(seed, 3).everything().allow_surplus(true));
    let one = solvable.into_iter().find(|instance| solve(instance, &exact()).solution().is_ok()).unwrap();
    let two =
        Instance::from_scenarios(&[one.clone(), one.edit(|scenario| scenario.name = "Is on".into()).unwrap()]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (instance, name) in [(one, "one.json"), (two, "two.json.gz")] {
        let solution = solve(&instance, &exact()).solution().unwrap();
        solution.write(folder.path().join(name)).unwrap();
        assert_eq!(Solution::read(folder.path().join(name), &instance).unwrap(), solution);
    }
}

#[test]
fn solutions_as_people_save_them_read_the_same() {
    let instance = parse(CLEAN).unwrap();
    let solution = solve(&instance, &exact()).solution().unwrap();
    let text = written(&solution);
    let respellings =
        [("\"Is on\"", "\" is ON\""), ("[1.0, 1.0]", "[true, \"1\",]"), ("45.5", "\"45.5\" /* MW */"), ("true", "1")];
    let respelt = respellings.map(|(old, new)| text.replace(old, new).into_bytes());
    for bytes in encodings(&text).into_iter().chain(respelt) {
        assert_eq!(read(&bytes, &instance).unwrap(), solution, "{}", String::from_utf8_lossy(&bytes));
    }
    let errors =
        read(text.replace("45.5", "NaN").replace("\"Is on\"", "\"Is one\""), &instance).unwrap_err().to_string();
    assert!(errors.contains("out.json: \"Is on\": the key is missing; add it, or rename \"Is one\""), "{errors}");
    assert!(errors.contains("out.json: \"Production (MW)\" > \"g\": item 2: \"NaN\" is not a number"), "{errors}");
    assert!(read(CLEAN, &instance).unwrap_err().to_string().contains("this is an instance"));
}

#[test]
fn a_solution_that_does_not_fit_its_instance_is_a_bad_file() {
    let instance = parse(CLEAN).unwrap();
    let text = written(&solve(&instance, &exact()).solution().unwrap());
    let spoilt = text.replace("[35.0, 45.5]", "[35.0]").replacen("Süd", "Sud", 1).replacen("\"r\": {", "\"q\": {", 1);
    assert_eq!(
        read(spoilt, &instance).unwrap_err().to_string().replace('"', "'"),
        "out.json: 'Production (MW)' > 'g': it has 1 values, but there are 2 steps; give one for each step\n\
         out.json: 'Net injection (MW)' > 'Sud': the instance has no such bus; did you mean 'Süd'?\n\
         out.json: 'Spinning reserve (MW)' > 'q': the instance has no such spinning reserve; is this the right instance?"
    );
    let extra_scenario = format!("{{\"day\": {text}, \"night\": {text}}}");
    assert!(
        read(extra_scenario, &instance)
            .unwrap_err()
            .to_string()
            .contains("\"night\": the instance has no such scenario")
    );

    let misspelt = text.replace("Switch off", "Swich off");
    assert!(read(&misspelt, &instance).unwrap().warnings().to_string().ends_with("did you mean \"Switch off\"?"));
    assert!(
        uc_core::ReadOptions::default().strict(true).read_solution_from(misspelt.as_bytes(), "", &instance).is_err()
    );
}

#[test]
fn upstreams_solutions_validate() {
    // Solver noise, no flows and no summary; format 0.2 also lists its one reserve by unit alone.
    let common = r#""Is on": {"g": [0.9999999, 1.0]}, "Switch on": {"g": [-0.0, 0.0]}, "Production (MW)": {"g": [35.00001, 45.5]},
        "Production cost ($)": {"g": [600.0, 810.0]}, "Line overflow (MW)": {"l": [0.0, 0.0]}, "Load curtail (MW)": {"1": [0, 0], "Süd": [0, 0]}"#;
    let instance = parse(CLEAN).unwrap();
    for reserve in [
        r#""Spinning reserve (MW)": {"r": {"g": [2, 2]}}, "Spinning reserve shortfall (MW)": {"r": [0, 0]}, "Up-flexiramp (MW)": {}"#,
        r#""Reserve (MW)": {"g": [2, 2]}, "Reserve shortfall (MW)": [0, 0]"#,
    ] {
        for text in [format!("{{{common}, {reserve}}}"), format!("{{\"s1\": {{{common}, {reserve}}}}}")] {
            let solution = read(text, &instance).unwrap();
            assert_eq!(
                (validate(&instance, &solution).to_string(), solution.warnings().len()),
                ("valid, at a cost of 1410.00".to_owned(), 0)
            );
        }
    }
}

#[test]
fn an_egret_result_is_matched_by_name_without_its_suffix() {
    let instance =
        parse(CLEAN).unwrap().edit(|scenario| scenario.profiled_units.push(ProfiledUnit::new("pv", "1", 5.0))).unwrap();
    let text = r#"{"system": {}, "elements": {"generator": {
        "g_T": {"fuel": "G", "pg": {"values": [30, 45.5]}, "rg": {"values": [2, 1]}, "commitment": {"values": [1, 1]}},
        "pv_R": {"pg": {"data_type": "time_series", "values": [5, 0]}}}}}"#;
    let validation = validate(&instance, &read(text, &instance).unwrap());
    assert_eq!(validation.cost(), 500.0 + 810.0);
    assert!(
        validation.to_string().ends_with("step 2, reserve \"r\": spinning reserve is 1, 1 below the requirement of 2"),
        "{validation}"
    );
}
