use serde_json::{Value, json};

use crate::Desk;

#[test]
fn the_summary_is_one_object_and_the_file_holds_the_same() {
    let desk = Desk::new();
    for solver in uc_core::backends::solvers() {
        for method in ["auto --verbose", "xavqiuwanthi2019 --preset upstream --ramping arrcon2000 --isf-cutoff 0.6"] {
            let run = desk
                .uc(&format!("solve tiny.json -o out.json --json --gap 0 --solver {} --method {method}", solver.name()))
                .exits(0);
            let summary = run.json();
            let keys: Vec<&String> =
                summary.as_object().unwrap().keys().chain(summary["seconds"].as_object().unwrap().keys()).collect();
            let blocks = if method.starts_with("auto") { "blocks" } else { "" };
            let expected = format!(
                "status objective bound gap secure max_overflow_mw skipped_contingencies rounds flow_limits seconds \
                 convergence {blocks} read build solve screen total"
            );
            assert_eq!(keys, expected.split_whitespace().collect::<Vec<_>>());
            assert_eq!(
                (&summary["status"], &summary["objective"], &summary["secure"]),
                (&json!("optimal"), &json!(8200.0), &json!(true))
            );
            assert_eq!(serde_json::from_str::<Value>(&desk.read("out.json")).unwrap()["Summary"], summary);
        }
    }
}

#[test]
fn progress_off_a_terminal_is_plain_lines() {
    let run = Desk::new().uc("solve tiny.json").exits(0).prints("Cost      8200.00").says("cost 8200.00  bound");
    assert!(!run.err.contains(['\x1b', '\r']));
    assert_eq!(Desk::new().uc("solve tiny.json --quiet").exits(0).err, "");
}

#[test]
fn validate_gives_a_verdict_and_an_exit_code() {
    let desk = Desk::new();
    desk.uc("solve tiny.json -o out.json.gz").exits(0);
    desk.uc("validate tiny.json out.json.gz").exits(0).prints("valid, at a cost of 8200.00");
    desk.uc("solve tiny.json --start out.json.gz").exits(0);

    desk.edit("tiny.json", "weak.json", ("\"Emergency flow limit (MW)\": 100", "\"Emergency flow limit (MW)\": 95"));
    desk.uc("validate weak.json out.json.gz")
        .exits(1)
        .prints("step 2, line \"east\": the flow after contingency \"west out\" is 100, 5 above");
    let verdict = desk.uc("validate weak.json out.json.gz --json").exits(1).json();
    let first = &verdict["violations"][0];
    assert_eq!(
        (&verdict["valid"], &first["rule"], &first["component"], &first["step"]),
        (&json!(false), &json!("contingency_flow"), &json!("east"), &json!(2))
    );
    desk.uc("validate out.json.gz tiny.json").exits(2).says("this is a solution");
}

#[test]
fn an_infeasible_instance_is_explained_and_writes_nothing() {
    let desk = Desk::new();
    desk.edit("tiny.json", "low.json", ("[80, 150, 90]", "[80, 150, 15]"));
    desk.edit("low.json", "low.json", ("\"Bus\": \"valley\",", "\"Bus\": \"valley\", \"Must run?\": true,"));
    let run = desk
        .uc("solve low.json --json -o out.json")
        .exits(1)
        .says("step 3: must-run output exceeds load by 35 MW; see --allow-surplus");
    assert_eq!(
        (&run.json()["status"], &run.json()["objective"], &run.json()["secure"]),
        (&json!("infeasible"), &Value::Null, &json!(false))
    );
    assert!(!desk.path("out.json").exists());

    desk.uc("solve low.json --allow-surplus -o out.json")
        .exits(0)
        .says("at step 3, by up to 35 MW, at a cost of 35000.00");
    desk.uc("validate low.json out.json --allow-surplus").exits(0);
    desk.uc("validate low.json out.json").exits(1);
}

#[test]
fn bad_arguments_and_files_exit_with_2_before_any_solve() {
    let desk = Desk::new();
    desk.edit("tiny.json", "bad.json", ("\"Bus\": \"city\"", "\"Bus\": \"citty\""));
    desk.edit("tiny.json", "odd.json", ("\"Startup costs ($)\"", "\"Startup cost ($)\""));
    std::fs::create_dir(desk.path("empty")).unwrap();
    for (arguments, message) in [
        (
            "bad.json",
            "bad.json: \"Generators\" > \"gas\" > \"Bus\": there is no \"citty\" in \"Buses\"; did you mean \"city\"?",
        ),
        ("odd.json --strict", "did you mean \"Startup costs ($)\"?"),
        ("absent.json", "absent.json: No such file"),
        ("empty", "it has no table of a system"),
        ("matpower/case14/2017-01-01", "downloads are off"),
        ("matpower/case41/2017-01-01", "did you mean matpower/case14/2017-01-01?"),
        ("tiny.json tiny.json", "two scenarios have this name"),
        ("tiny.json --gap -1", "the gap is -1"),
        ("tiny.json --time-limit -5", "give a number of seconds"),
        ("tiny.json --threads 0", "the thread count is 0"),
        ("tiny.json --solver gurobi", "choose from highs, cbc"),
        ("tiny.json --ramping fast", "choose from ArrCon2000"),
        ("tiny.json --isf-cutoff 0.1", "need --method XavQiuWanThi2019"),
        ("tiny.json -o absent/out.json", "absent/out.json: cannot write in its folder"),
        ("tiny.json -o .", "it names a folder"),
        ("tiny.json -o ./tiny.json", "the output would replace an input"),
        ("tiny.json -o - --json", "both want standard output"),
    ] {
        let run = desk.uc(&format!("solve {arguments}")).exits(2).says(message);
        assert!(run.out.is_empty() && !run.err.contains("relaxation"), "{arguments}: {}", run.err);
    }
}

#[test]
fn pipes_work_at_both_ends() {
    Desk::new()
        .shell("gzip < tiny.json | $UC solve - -o - | $UC validate tiny.json -")
        .exits(0)
        .prints("valid, at a cost of 8200.00");
    assert_eq!(Desk::new().shell("set -o pipefail; $UC instances --all | head -1").exits(0).err, "");
}

#[test]
fn several_files_are_the_scenarios_of_one_problem() {
    let desk = Desk::new();
    desk.edit("tiny.json", "calm.json", ("[80, 150, 90]", "[80, 90, 90]"));
    // Gas is on at the second step in both, and in the calm one only makes its 20 MW.
    desk.uc("solve tiny.json calm.json -o out.json").exits(0).prints(&format!("{:.2}", (8200.0 + 6100.0) / 2.0));
    desk.uc("validate tiny.json calm.json out.json").exits(0);
}
