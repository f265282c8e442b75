//! MATPOWER's cases. `instances/README.md` works out `case3.m`, and the costs here follow from that.

use uc_core::prelude::*;
use uc_core::{CaseSetup, ReadOptions, Result};
use uc_tests::random::Generator;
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
        // The limit of a flow backwards holds where the power enters: 10 MW leave bus 1, and 7 reach bus 3.
        (
            "mpc.dcline = [3 1 1 0 0 0 0 1 1 -10 10 0 0 0 0 3 0]; mpc = toggle_dcline(mpc, 'on');",
            4000.0 - 7.0 * 80.0 + 10.0 * 20.0,
        ),
        // With equal angles at buses 1 and 2, each sends 60 MW to bus 3.
        ("mpc.bus(2, BUS_TYPE) = REF;", 100.0 + 60.0 * 20.0 + 90.0 * 50.0),
        ("mpc.gen(:, PMAX) = Inf;", 4000.0),
        ("for k = 1:size(mpc.branch, 1), mpc.branch(k, TAP) = 1 + (k == 2); end", 100.0 + 140.0 * 20.0 + 500.0),
        ("for k = 1:2\n mpc.gen_name{k} = sprintf('unit %d', k);\nend\nmpc.note = datestr(now); disp('read')", 4000.0),
        ("mpc.branch(:, [TAP SHIFT]) = repmat([1 0], 3, 1); mpc.genfuel = repmat({'ng'}, 2, 1);", 4000.0),
        ("mpc.branch(1, BR_STATUS) = 0;", 100.0 + 80.0 * 20.0 + 70.0 * 50.0),
        // In version 1, these columns are results.
        (&format!("{angle} mpc.version = '1';"), 4000.0),
    ] {
        println!("{statements}");
        assert_near(cost(&parse(case3(statements)).unwrap()).unwrap(), expected);
    }
    assert_eq!(cost(&parse(case3("mpc.branch(:, BR_STATUS) = 0;")).unwrap()), None);
}

/// A ring of four buses. Each has a generator that may also take power, at this price, and these limits.
fn ring(loads: [f64; 4], generators: [[f64; 3]; 4], ratings: [f64; 4]) -> String {
    let rows = |row: &dyn Fn(usize) -> String| (0..4).map(row).collect::<Vec<_>>().join(";");
    format!(
        "mpc.version = '2'; mpc.baseMVA = 100; mpc.bus = [{}]; mpc.gen = [{}]; mpc.gencost = [{}]; mpc.branch = [{}];",
        rows(&|b| format!("{} 2 {} 0 0 0 1 1 0", b + 1, loads[b])),
        rows(&|b| format!("{} 0 0 0 0 1 100 1 {} {}", b + 1, generators[b][2], generators[b][1])),
        rows(&|b| format!("2 0 0 2 {} 0", generators[b][0])),
        rows(&|b| format!("{} {} 0 0.{} 0 {} 0 0 0 0 1 0 0", b + 1, (b + 1) % 4 + 1, b + 1, ratings[b])),
    )
}

#[test]
fn an_infinite_limit_never_binds() {
    let (mut solved, mut unbounded) = (0, 0);
    for seed in seeds(60) {
        let mut random = Generator::new(seed, 1);
        let loads = [0; 4].map(|_| random.pick(&[0.0, 0.0, 1.0, 40.0]));
        let generators = [0; 4].map(|_| {
            let price = random.pick(&[10.0, 20.0, 50.0]);
            [price, random.pick(&[0.0, 0.0, -900.0, f64::NEG_INFINITY]), random.pick(&[50.0, 700.0, f64::INFINITY])]
        });
        let ratings = random.pick(&[[0.0; 4], [0.0; 4], [300.0, 2000.0, 60.0, 500.0], [0.0, 80.0, 0.0, 5000.0]]);
        let text = ring(loads, generators, ratings);
        let with_limit = |mw: &str| cost(&parse(text.replace("inf", mw)).unwrap()).unwrap();
        match parse(&text).map_err(|error| error.to_string()) {
            Ok(instance) => {
                assert_near(cost(&instance).unwrap(), with_limit("1e6"));
                solved += 1;
            }
            Err(error) if error.contains("unbounded") => {
                assert!(with_limit("1e6") < with_limit("1e5") - 1e6);
                unbounded += 1;
            }
            Err(error) => assert!(error.contains("nor have the branches between them"), "{error}"),
        }
    }
    assert!(solved > unbounded && unbounded > 0);
}

#[test]
fn every_reference_bus_keeps_its_angle() {
    for seed in seeds(10) {
        let mut random = Generator::new(seed, 1);
        let (other, degrees, shift) =
            (random.pick(&[1, 2, 3]), random.pick(&[-3.0, 0.0, 2.0]), random.pick(&[0.0, 1.5]));
        let case =
            ring([10.0, 20.0, 30.0, 40.0], [10.0, 20.0, 30.0, 40.0].map(|price| [price, -200.0, 200.0]), [0.0; 4]);
        let edits = format!(
            "mpc.bus([1 {0}], 2) = 3; mpc.bus({0}, 9) = {degrees}; mpc.branch([1 4], 10) = {shift};",
            other + 1
        );
        let solution = solve(&parse(case + &edits).unwrap(), &exact()).solution().unwrap();
        // Branch k, of reactance k/10, runs from bus k to the next.
        let across = |k: usize| (solution.schedule().line_flow[&format!("l{k}")][0] * k as f64 / 1000.0).to_degrees();
        assert_near(shift + (1..=other).map(across).sum::<f64>(), -degrees);
    }
}

#[test]
fn the_rows_of_a_label_change_the_loads_in_turn() {
    let folder = tempfile::tempdir().unwrap();
    let [case, table] = ["case.m", "loads.m"].map(|name| folder.path().join(name));
    let changes = "define_constants; chgtab = [
        1 0 CT_TLOAD 0 CT_LOAD_ALL_P CT_REL 2;     1 0 CT_TLOAD 1 CT_LOAD_ALL_P CT_ADD 5;
        2 0 CT_TLOAD 2 CT_LOAD_FIX_P CT_REP 120;   2 0 CT_TLOAD 0 CT_LOAD_ALL_P CT_ADD 60;
        3 0 CT_TAREALOAD 2 CT_LOAD_ALL_P CT_REL 0.5; 3 0 CT_TAREALOAD 2 CT_LOAD_ALL_P CT_REL 0.5;
        4 0 CT_TBUS 0 PD CT_ADD 1];";
    std::fs::write(&table, changes).unwrap();
    let read = |statements: &str| {
        std::fs::write(&case, case3(statements)).unwrap();
        CaseSetup::default().load_profile(&table).read(&case, ReadOptions::default())
    };
    // A change names a bus by its row, and the rows now hold buses 3, 2 and 1.
    let instance = read("mpc.bus = mpc.bus([3 2 1], :);").unwrap();
    let loads: Vec<_> = instance.scenario().buses.iter().map(|bus| bus.load.clone()).collect();
    assert_eq!(loads, [[245.0, 150.0, 30.0, 121.0], [60.0, 150.0, 30.0, 31.0], [0.0, 0.0, 0.0, 1.0]].map(Series::from));
    assert!(read("mpc.gen(2, [PMAX PMIN]) = [0 -9];").unwrap_err().to_string().contains("dispatchable loads too"));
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
        ("f = scale(2);\nmpc.bus(3, PD) = f;", "line 33: \"scale\" is not defined"),
        ("while rand > 0.5\n mpc.gen(1, PMAX) = 0;\nend", "line 33: \"while rand > 0.5\" is not understood"),
        ("apply_outages;", "line 33: \"apply_outages;\" is not understood"),
        ("mpc.branch = [];", "no branch joins any of the 3 buses"),
        (
            "mpc.branch(:, RATE_A) = 0; mpc.branch(:, RATE_B:RATE_C) = 0; mpc.gen(1, PMAX) = Inf; mpc.gen(2, PMIN) = -Inf;",
            "in row 1 of `gen`, the output has no limit and costs less than the unlimited intake of row 2 pays",
        ),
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
    // The second hour is the case's own, which needs gas. Having it on in the first costs 300, which is less than a start.
    assert_near(cost(&wanted).unwrap(), 1600.0 + 300.0 + 4000.0);
    for profile in [
        "Winter peak;\r\n\r\nHour;Factor\r\n1;0,5\r\n;\r\n2;1\r\n",
        "hour,load\n0,0.5\n1,1\n",
        "time\tLoad (%)\n13/01/2024 1:00 AM\t100\n13/01/2024 12:00 AM\t50\n",
        "Date,Time,Demand [GW]\n31.12.2023,23:00,0.075\n01.01.2024,00:00,0.15\n",
        "Year,Month,Day,Period,1,2\n2024,1,1,1,15,60\n2024,1,1,2,30,120\n",
        "Year,Month,Day,Hour,MW\n2024,1,1,23,75\n2024,1,2,0,150\n",
        "Year,Month,Day,Hour,Minute,MW\n2024,1,1,1,0,75\n2024,1,1,2,0,150\n",
        "Bus 3,Area 1\n60,15\n120,30\n",
        "Area 1,Area 2,Total (MW),Hour\n15,60,75,1\n30,120,150,2\n",
        "Load (MW),Time\n150,2024-01-01 01:00+01:00\n75,2024-01-01 00:00+01:00\n",
        "Remarks,Hour,Demand,Price ($/MWh)\nchecked,1,75,20\n,2,150,50\nTotal,,225,\n",
        ",Date,Hour,MW,Year\n0,2024-01-01,1,75,2024\n1,2024-01-01,2,150,2024\n",
        "function t = f\ndefine_constants;\nt = [1 0 CT_TLOAD 0 CT_LOAD_ALL_P CT_REL 0.5; 2 0 CT_TLOAD 0 CT_LOAD_ALL_P CT_REP 150];",
    ] {
        let undated = with_files(profile, "", "").unwrap().edit(|scenario| scenario.start = None).unwrap();
        assert!(undated.scenario() == wanted.scenario(), "{profile}");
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
        ("Time\n2024-01-01 00:00\n2024-01-01 01:00\n", "there is no column of loads"),
        ("Hour\n1\n2\n", "there is no column of loads"),
        ("Time,Note\n2024-01-01 00:00,cold\n", "there is no column of loads"),
        ("Hour,Load,Temperature\n1,75 MW,12\n", "\"75 MW\" under \"Load\" is not a number"),
        ("Hour,Load north,Load south\n1,75,12\n", "\"Load north\" is no area or bus"),
        ("chgtab = [1 0 7 0 4 2 1; 2 0 7 0 4 2 1; 4 0 7 0 4 2 1];", "the label 4 follows 2, so an hour is missing"),
        ("chgtab = [1 0 7 0 4 4 1];", "the kind of change is 4"),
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
            let path = in_corpus(&format!("formats/matpower/{folder}/{}.m", row["case"]));
            let instance = ReadOptions::default().allow_missing_costs(true).read(path).unwrap();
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
