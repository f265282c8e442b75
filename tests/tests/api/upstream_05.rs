//! UnitCommitment.jl's own files of format 0.5, against the values that its tests assert or a separate model computed.

use serde_json::{Value, json};
use uc_core::prelude::*;
use uc_tests::*;

/// The file with these values set, by JSON pointer. Null removes a key.
fn read(name: &str, edits: &[(&str, Value)]) -> Instance {
    let mut file: Value =
        serde_json::from_slice(&std::fs::read(in_corpus(&format!("formats/ucjl-0.5/{name}.json"))).unwrap()).unwrap();
    for (pointer, value) in edits {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        file.pointer_mut(parent).unwrap()[key.replace("~1", "/")] = value.clone();
    }
    uc_core::ReadOptions::default().strict(true).read_from(file.to_string().as_bytes(), name).unwrap()
}

/// The solution in format 0.5, with LMPs. It must cost this.
#[track_caller]
fn solved(name: &str, edits: &[(&str, Value)], cost: f64) -> Value {
    let instance = read(name, &[edits, &[("/Parameters/Version", json!("0.5"))]].concat());
    let (mut solution, mut bytes) = (assert_optimum(&instance, cost), Vec::new());
    UcModel::build(&instance, &Formulation::default()).unwrap().price(&mut solution, Pricing::Lmp, &exact()).unwrap();
    solution.write_to(&mut bytes).unwrap();
    serde_json::from_slice(&bytes).unwrap()
}

#[track_caller]
fn assert_all(actual: impl IntoIterator<Item = f64>, expected: &[f64], tolerance: f64) {
    let actual: Vec<f64> = actual.into_iter().collect();
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance),
        "{actual:?}"
    );
}

fn series(table: &Value, name: &str) -> Vec<f64> {
    table[name].as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

fn at(table: &Value, names: &str, step: usize) -> Vec<f64> {
    names.split(' ').map(|name| series(table, name)[step]).collect()
}

const OUTPUT: &str = "Thermal: Production (MW)";
const FLOW: &str = "Branch: Base flow (MW)";
const LMP: &str = "LMP: Total ($/MWh)";
const CLEARED: &str = "Virtual: Cleared (MW)";

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn branches_with_resistance_and_a_shunt() {
    const NAME: &str = "powermodels/case5_gs/converted";
    let s = solved(NAME, &[], 17744.19114295231);
    assert_all(at(&s[OUTPUT], "g1 g2 g3 g4 g5", 0), &[40.0, 170.0, 334.2096, 0.0, 460.7904], 1e-3);
    assert_all(
        at(&s[FLOW], "l1 l2 l3 l4 l5 l6 l7", 0),
        &[242.7990, 187.9915, -220.7904, -62.2010, -14.6781, -13.3134, -240.0],
        1e-3,
    );
    assert_all(at(&s[LMP], "b1 b2 b3 b4 b10", 0), &[16.295, 26.195, 30.0, 35.487, 10.0], 1e-3);
    let angles = [("b1", 0.0577209), ("b2", -0.0111879), ("b3", -0.0044030), ("b4", 0.0), ("b10", 0.0719928)];
    let angle = |bus: &str| angles.iter().find(|angle| angle.0 == bus).unwrap().1;
    for line in &read(NAME, &[]).scenario().lines {
        assert_all(
            [series(&s[FLOW], &line.name)[0] / line.susceptance],
            &[angle(&line.source) - angle(&line.target)],
            1e-6,
        );
    }
    solved(NAME, &[("/Shunt devices", Value::Null)], 17613.2159);

    let s = solved("3bus/ac", &[], 607.5);
    let outputs = [(OUTPUT, "g1"), ("Profiled: Production (MW)", "p1"), ("Storage: Discharging rate (MW)", "su1")];
    assert_all(outputs.map(|(key, name)| series(&s[key], name)[0]), &[55.0, 0.0, 25.0], 1e-3);
    assert_all(at(&s[FLOW], "l1 l2 l3", 0), &[36.203, 18.797, -13.797], 1e-3);
    assert_all(at(&s[LMP], "b1 b2 b3", 0), &[14.0; 3], 1e-3);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn files_that_use_nothing_new() {
    let s = solved("case14/base", &[], 11728.8412);
    for (key, value) in [
        ("Solver: Objective bound ($)", 11728.84),
        ("Thermal: Total production cost ($)", 25528.84),
        ("Thermal: Total startup cost ($)", 6200.0),
        ("Thermal: Total startups", 5.0),
        ("Thermal: Total shutdowns", 0.0),
        ("Bus: System peak load (MW)", 310.5),
        ("Bus: System minimum load (MW)", 273.4),
        ("Thermal: Peak production (MW)", 360.5),
        ("Thermal: Peak capacity online (MW)", 575.0),
        ("Thermal: Average utilization (%)", 58.9),
        ("Bus: Total load curtailment (MW)", 0.0),
        ("Branch: Peak total overflow (MW)", 0.0),
        ("Reserve: Peak shortfall (MW)", 0.0),
    ] {
        assert!((s["Summary"][key].as_f64().unwrap() - value).abs() <= 0.05, "{key}: {}", s["Summary"][key]);
    }
    assert_all(at(&s[FLOW], "l1 l2 l7 l14 l20", 0), &[100.0, 31.7, -41.0, -92.8, 7.5], 0.1);
    assert_all(at(&s[LMP], "b1 b2 b3", 0), &[40.0, 46.092, 45.427], 1e-3);
    assert_all((1..4).flat_map(|t| at(&s[LMP], "b1 b2 b3", t)), &[38.04; 9], 5e-3);

    // Upstream's flows come from shift factors with cutoffs.
    for (name, cost, exact_l14, flows) in [
        (
            "congested",
            1517014.2795,
            -47.310,
            [
                -8.0, -8.1, -6.7, -6.3, 30.0, 12.2, 8.5, 7.3, -35.1, -27.4, -24.7, -23.8, -46.8, -33.0, -33.0, -33.0,
                14.8, 13.4, 12.8, 12.5,
            ],
        ),
        (
            "contingency",
            4225705.4818,
            -56.985,
            [
                -8.2, -9.2, -9.3, -9.1, 29.8, 13.0, 10.3, 9.3, -31.3, -26.8, -23.4, -22.4, -56.7, -33.0, -33.0, -33.0,
                12.7, 12.7, 11.1, 10.7,
            ],
        ),
    ] {
        let s = solved(&format!("case14/{name}"), &[], cost);
        assert_all(["l1", "l3", "l7", "l14", "l20"].into_iter().flat_map(|line| series(&s[FLOW], line)), &flows, 0.6);
        assert_all(at(&s[FLOW], "l14", 0), &[exact_l14], 1e-3);
    }

    solved("case5/multi_outage", &[], 14e6);
    let wind = json!({"p": {"Type": "Profiled", "Bus": "b1", "Maximum power (MW)": 200, "Cost ($/MW)": 10}});
    let s = solved(
        "case5/multi_outage",
        &[("/Generators", wind), ("/Transmission lines/l1/Emergency flow limit (MW)", json!(60))],
        7870.5882,
    );
    assert_all(series(&s["Branch: Overflow (MW)"], "l1").into_iter().reduce(f64::max), &[6.471], 1e-3);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn interfaces() {
    const NAME: &str = "case14/interface";
    let s = solved(NAME, &[], 32182.7478);
    assert_all(series(&s["Interface: Flow (MW)"], "ifc1"), &[116.766, 116.799, 117.287, 117.450], 1e-3);
    assert_all(series(&s["Interface: Flow (MW)"], "ifc2"), &[55.0, 60.0, 60.0, 60.0], 1e-3);
    assert_all(series(&s["Price-sensitive load: Demand served (MW)"], "ps1"), &[4.261, 50.0, 50.0, 50.0], 1e-3);
    assert_all(at(&s[LMP], "b1 b2 b3", 0), &[30.0, 34.394, 100.0], 1e-3);
    assert_all((1..4).flat_map(|t| at(&s[LMP], "b1 b2 b3", t)), &[30.0, 31.552, 54.720].repeat(3), 1e-3);
    assert_eq!(s["Summary"]["max_overflow_mw"], 0.0);
    solved(NAME, &[("/Interfaces", Value::Null)], 27954.6575);
    solved(NAME, &[("/Generators/g3/Must run?", json!(true))], 32182.7478);

    let s = solved(NAME, &[("/Interfaces/ifc2/Flow limit penalty ($~1MW)", json!(10))], 29513.3502);
    assert_all(series(&s["Interface: Flow (MW)"], "ifc1"), &[120.0; 4], 1e-3);
    assert_all(series(&s["Interface: Overflow (MW)"], "ifc2"), &[34.488, 13.074, 7.128, 5.146], 1e-3);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn virtual_transactions() {
    let s = solved("virtual", &[], -6720.0);
    assert_all(at(&s[CLEARED], "vt_inc1 vt_dec1 vt_dec2 vt_utc1", 2), &[0.0, 40.0, 20.0, 30.0], 1e-3);
    assert_all(
        [series(&s[OUTPUT], "g1"), series(&s[OUTPUT], "g2")].concat(),
        &[200.0, 200.0, 200.0, 200.0, 30.0, 40.0, 20.0, 35.0],
        1e-3,
    );
    assert_all((0..4).flat_map(|t| at(&s[FLOW], "l1 l2 l3", t)), &[70.0, 40.0, 110.0].repeat(4), 1e-3);
    assert_all((0..4).flat_map(|t| at(&s[LMP], "b1 b2 b3", t)), &[20.0; 12], 1e-3);
    solved("virtual", &[("/Transmission lines", Value::Null)], -6720.0);

    let s = solved("virtual", &[("/Virtual transactions/vt_inc1/Offer price ($~1MW)", json!(15))], -7345.0);
    assert_all(series(&s[CLEARED], "vt_inc1"), &[30.0, 40.0, 20.0, 35.0], 1e-3);
    for (bid, cost, cleared) in [(5, -4920.0, 0.0), (15, -5520.0, 30.0)] {
        let limit = ("/Transmission lines/l3/Normal flow limit (MW)", json!(80));
        let s = solved("virtual", &[limit, ("/Virtual transactions/vt_utc1/Bid price ($~1MW)", json!(bid))], cost);
        assert_all(at(&s[LMP], "b1 b2 b3", 0), &[10.0, 15.0, 20.0], 1e-3);
        assert_all(series(&s[CLEARED], "vt_utc1"), &[cleared; 4], 1e-3);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn nested_reserves_and_shutdown_costs() {
    let s = solved("cascading", &[], 418666.6667);
    assert_all(
        [at(&s[OUTPUT], "g1 g2 g3", 1), at(&s["Thermal: Is on"], "g2", 1)].concat(),
        &[200.0, 0.0, 100.0, 1.0],
        1e-3,
    );
    let others = [("Bus: Load curtail (MW)", "b1"), (LMP, "b1"), ("Spinning reserve price ($/MW)", "r3")];
    assert_all(others.map(|(key, name)| series(&s[key], name)[1]), &[100.0, 1000.0, 976.667], 1e-3);
    solved("cascading", &[("/Reserves/r1/Parent", Value::Null), ("/Reserves/r2/Parent", Value::Null)], 940000.0);

    let mut edits = vec![("/Buses/b1/Load (MW)", json!(280)), ("/Generators/g2/Startup costs ($)", json!([20000]))];
    assert_all(series(&solved("cascading", &edits, 16800.0)["Reserve: Provided (MW)"]["r2"], "g2"), &[80.0; 4], 1e-3);
    edits.push(("/Generators/g2/Non-spinning reserve capacity (MW)", json!(0)));
    solved("cascading", &edits, 36800.0);

    for (shutdown_cost, cost, is_on) in [(0, 11333.3333, 0.0), (500, 11833.3333, 0.0), (5000, 14000.0, 1.0)] {
        let edits = [
            ("/Reserves", Value::Null),
            ("/Generators/g1/Reserve eligibility", Value::Null),
            ("/Generators/g2/Reserve eligibility", Value::Null),
            ("/Generators/g3/Reserve eligibility", Value::Null),
            ("/Buses/b1/Load (MW)", json!(150)),
            ("/Generators/g1/Production cost curve ($)", json!([3000, 5000])),
            ("/Generators/g1/Shutdown cost ($)", json!(shutdown_cost)),
        ];
        assert_eq!(series(&solved("cascading", &edits, cost)["Thermal: Is on"], "g1"), [is_on; 4]);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn investments() {
    let error = Instance::read(in_corpus("formats/ucjl-0.5/base.json")).unwrap_err().to_string();
    assert!(error.contains("candidate branch"), "{error}");
    let mut edits = vec![("/Transmission lines", Value::Null), ("/Contingencies", Value::Null)];
    let outcome = solve(&read("base", &edits), &exact());
    assert!(outcome.explanation()[0].starts_with("step 1: reserve \"r2\" falls"), "{:?}", outcome.explanation());

    edits.push(("/Reserves/r2/Shortfall penalty ($~1MW)", json!(500)));
    let s = solved("base", &edits, 215419.3312);
    for (kind, unit) in [("Thermal", "g2"), ("Profiled", "p2"), ("Storage", "su2")] {
        assert_eq!(s[format!("{kind}: Investment status")][unit], 1.0);
    }
}
