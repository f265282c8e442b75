//! MATPOWER's cases. `instances/README.md` works out `case3.m`, and the costs here follow from that.

use uc_core::prelude::*;
use uc_core::{CaseSetup, ReadOptions, Result};
use uc_tests::*;

fn case3(statements: &str) -> String {
    std::fs::read_to_string(in_repository("instances/case3.m")).unwrap() + "define_constants;\n" + statements
}

fn cost(instance: &Instance) -> Option<f64> {
    assert_round_trip(instance);
    let outcome = solve(instance, &Options::default());
    outcome.solution().iter().for_each(|solution| assert!(validate(instance, solution).is_valid()));
    outcome.summary().objective
}

#[test]
fn each_rule_of_rundcopf_holds() {
    let angle = format!("mpc.branch(2, ANGMAX) = {};", 0.07_f64.to_degrees());
    let shift = format!("mpc.branch(2, SHIFT) = {};", 0.015_f64.to_degrees());
    let dc_line = "mpc.dcline = [1 3 1 0 0 0 0 1 1 0 10 0 0 0 0 3 0.1];";
    for (statements, expected) in [
        ("", 4000.0),
        // With twice the reactance, half of a transfer takes the line, and gas stays at its minimum.
        ("mpc.branch(2, TAP) = 2;", 100.0 + 140.0 * 20.0 + 500.0),
        // The shift drives 5 MW round the triangle, which is worth 15 MW of gas; an angle of 0.07 allows 70 MW.
        (&shift, 4000.0 - 15.0 * 30.0),
        (&angle, 4000.0 + 30.0 * 30.0),
        // A MW more at bus 3 takes two more of gas and one less of coal.
        ("mpc.bus(3, GS) = 3;", 4000.0 + 3.0 * 80.0),
        (dc_line, 4000.0 - 6.0 * 80.0 + 10.0 * 20.0),
        (&format!("{dc_line} mpc.dclinecost = [1 0 0 3 0 7 5 17 10 517];"), 4000.0 - 1.5 * 80.0 + 5.0 * 20.0 + 17.0),
        // Gas runs backwards once no line binds, and earns its 50.
        ("mpc.branch(2, RATE_A) = 0; mpc.gen(2, PMIN) = -20;", 100.0 + 170.0 * 20.0 - 1000.0),
        (
            "mpc.branch(2, RATE_A) = 0; mpc.gen(2, [PMAX PMIN]) = [-5 -20]; mpc.gencost(2, COST) = 10;",
            100.0 + 155.0 * 20.0 - 50.0,
        ),
        ("mpc.bus(3, BUS_TYPE) = NONE; mpc.gen(1, GEN_STATUS) = 0;", 1500.0),
        ("mpc.branch(1, BR_STATUS) = 0;", 100.0 + 80.0 * 20.0 + 70.0 * 50.0),
        // In version 1, these columns are results.
        (&format!("{angle} mpc.version = '1';"), 4000.0),
    ] {
        println!("{statements}");
        assert_near(cost(&parse(case3(statements)).unwrap()).unwrap(), expected);
    }
    assert_eq!(cost(&parse(case3("mpc.branch(:, BR_STATUS) = 0;")).unwrap()), None);
}

#[test]
fn chords_come_within_their_promise() {
    // The marginal costs 0.2p and 0.4p are equal at 100 and 50 MW.
    let found = cost(&parse(case3("mpc.gencost = [2 0 0 3 0.1 0 0; 2 0 0 3 0.2 0 0];")).unwrap()).unwrap();
    assert!((1500.0..=1500.0 * 1.00005).contains(&found), "{found}");
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (statements, fault) in [
        ("mpc = scale_load(2, mpc);", "line 33: \"mpc\" is used as a whole"),
        ("mpc.bus = scale(mpc.bus);", "line 33: \"scale\" is not defined"),
        ("mpc.gen(2, GEN_BUS) = 9;", "line 16: in row 2 of `gen`, bus 9 is not in `bus`"),
        ("mpc.bus(2, PD) = NaN;", "line 9: in row 2 of `bus`, column 3 is NaN"),
        ("mpc.gencost = [2 0 0 4 1 0 0 0; 2 0 0 1 0 0 0 0];", "degree above 2"),
        ("mpc.gencost = mpc.gencost(1, :);", "`gencost` has 1 rows"),
        ("mpc.A = [1 2];", "with `--approximate`, they are left out"),
    ] {
        let error = parse(case3(statements)).unwrap_err().to_string();
        assert!(error.starts_with("day.json: ") && error.contains(fault), "{error}");
    }
}

fn with_files(profile: &str, contingencies: &str, defaults: &str) -> Result<Instance> {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        (!text.is_empty()).then(|| folder.path().join(name))
    };
    let setup = file("load.csv", profile).into_iter().fold(CaseSetup::default(), CaseSetup::load_profile);
    let setup = file("outages.m", contingencies).into_iter().fold(setup, CaseSetup::contingencies);
    let setup = file("fuels.csv", defaults).into_iter().fold(setup, CaseSetup::unit_defaults);
    setup.read(in_repository("instances/case3.m"), ReadOptions::default())
}

#[test]
fn every_way_to_write_a_profile_gives_the_same_problem() {
    let wanted = with_files("MW\n75\n150\n", "", "").unwrap();
    assert_eq!(wanted.scenario().buses[2].load, [60.0, 120.0].into());
    // Coal alone, and then the case's own hour, for which gas starts at 80 $ for each of its 120 MW.
    assert_near(cost(&wanted).unwrap(), 1600.0 + 4000.0 + 9600.0);
    for profile in [
        "Winter peak;\r\n\r\nHour;Factor\r\n1;0,5\r\n;\r\n2;1\r\n",
        "hour,load\n0,0.5\n1,1\n",
        "time\tLoad (%)\n13/01/2024 1:00 AM\t100\n13/01/2024 12:00 AM\t50\n",
        "Date,Time,Demand [GW]\n31.12.2023,23:00,0.075\n01.01.2024,00:00,0.15\n",
        "Year,Month,Day,Period,1,2\n2024,1,1,1,15,60\n2024,1,1,2,30,120\n",
        "Bus 3,Area 1\n60,15\n120,30\n",
        "function t = f\ndefine_constants;\nt = [1 0 CT_TLOAD 0 CT_LOAD_ALL_P CT_REL 0.5; 2 0 CT_TLOAD 0 CT_LOAD_ALL_P CT_REP 150];",
    ] {
        assert!(with_files(profile, "", "").unwrap() == wanted, "{profile}");
    }
    for (profile, fault) in [
        ("75\n150\n", "no row has names"),
        ("hour,MW\n1,75\n3,150\n4,150\n", "no row is for hour 1"),
        ("hour,MW\n1,75\n1,150\n", "line 3: its time is also that of line 2"),
        ("hour,MW\n1,about 75\n2,150\n", "line 2: \"about 75\" under \"MW\" is not a number"),
        ("time,MW\n2024-01-01 00:00,n/a\n2024-01-01 01:00,150\n", "line 2: \"MW\" has no value"),
        ("time,MW\n2024-01-01 00:00,?\n2024-01-01 01:00,150\n", "line 2: \"?\" under"),
        ("MW\nNaN\n150\n", "line 2: \"MW\" has no value"),
        ("MW\ninf\n150\n", "line 2: \"inf\" under"),
        ("MW,time\n75,2024-01-01 00:00\n", "\"time\" holds no numbers; put the time in the first"),
        ("north,south\n1,2\n", "\"north\" is no area or bus"),
        ("hour,MW\n1,75\n2,x\n", "load.csv: line 3: \"x\" under \"MW\" is not a number"),
    ] {
        let error = with_files(profile, "", "").unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
}

#[test]
fn defaults_and_contingencies_come_from_their_files() {
    let table = "define_constants; chgtab = [7 0 CT_TBRCH 1 BR_STATUS CT_REP 0; 7 0 CT_TGEN 2 GEN_STATUS CT_REP 0];";
    let instance = with_files("MW\n75\n", table, "fuel;startup cost ($/MW);Minimum uptime (h)\nNG;2,5;\n").unwrap();
    let (data, lost) = (instance.scenario(), &instance.scenario().contingencies[0]);
    assert_eq!((&lost.lines[..], &lost.generators[..]), (&["l1".to_owned()][..], &["g2".to_owned()][..]));
    assert_eq!(
        data.thermal_units.iter().map(|g| (g.startup[0].cost, g.min_uptime)).collect::<Vec<_>>(),
        [(900.0, 8), (300.0, 4)]
    );
    assert!(instance.warnings().to_string().contains("a start costs 2.5 $/MW"));
    assert_round_trip(&instance);
    assert!(with_files("", &table.replace("BR_STATUS", "RATE_A"), "").unwrap_err().to_string().contains("no outage"));
    assert_eq!(
        instance.add_single_outages(true).unwrap().add_single_outages(false).unwrap().scenario().contingencies.len(),
        6
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn real_cases_have_matpowers_objectives() {
    for (folder, column) in [("pglib", "matpower"), ("matpower", "rundcopf")] {
        for row in corpus_rows(&format!("formats/matpower/{folder}-objectives.csv")) {
            let instance = Instance::read(in_corpus(&format!("formats/matpower/{folder}/{}.m", row["case"]))).unwrap();
            assert_near(instance.scenario().total_load(0), row["load_mw"].parse().unwrap());
            let Ok(expected) = row[column].parse::<f64>() else { continue };
            let tolerance = if instance.warnings().to_string().contains("quadratic") { 1e-4 } else { 1e-6 };
            // The tables have three decimals.
            assert!((cost(&instance).unwrap() - expected).abs() <= tolerance * expected + 5e-4, "{}", row["case"]);
        }
    }
    let text = std::fs::read_to_string(in_corpus("formats/matpower/matpower/t_case9_dcline.m")).unwrap();
    assert_eq!(cost(&parse(&text).unwrap()), None);
    assert_near(cost(&parse(text + "mpc.branch(:, [12 13]) = 0;").unwrap()).unwrap(), 6376.218);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn texas_becomes_a_commitment_problem() {
    let file = |kind: &str| in_corpus(&format!("formats/other/activsg2000/{kind}_ACTIVSg2000.m.gz"));
    assert!((cost(&Instance::read(file("case")).unwrap()).unwrap() / 1_201_320.78 - 1.0).abs() < 1e-4);
    let setup = CaseSetup::default().load_profile(file("scenarios")).contingencies(file("contab"));
    let instance = setup.read(file("case"), ReadOptions::default().hours(24)).unwrap();
    assert_eq!((instance.steps(), instance.scenario().contingencies.len()), (24, 3190 + 544 - 112));
}
