use serde_json::{Value, json};

use crate::Desk;

fn scenarios(desk: &Desk) -> &'static str {
    for (name, load, weight) in [("a", "[80, 150, 90]", 1), ("b", "[120, 90, 90]", 5), ("c", "[80, 90, 102]", 2)] {
        let file = format!("{name}.json");
        desk.edit("tiny.json", &file, ("[80, 150, 90]", load));
        desk.edit(&file, &file, ("\"Version\"", &format!("\"Scenario weight\": {weight}, \"Version\"")));
    }
    "a.json b.json c.json"
}

#[test]
fn prices_reach_the_file_and_the_summary() {
    let desk = Desk::new();
    for (rule, peak) in [("lmp", 50.0), ("AELMP", 53.0), ("convex-hull", 53.0)] {
        desk.uc(&format!("solve tiny.json --prices {rule} -o out.json"))
            .exits(0)
            .prints(&format!("from 20.00 to {peak:.2}"));
        let file = desk.json("out.json");
        assert_eq!(file["Locational marginal price ($/MW)"]["city"], json!([20.0, peak, 20.0]));
        assert_eq!(file["Settlements ($)"][1]["make_whole"], 2800.0 - 50.0 * peak);
        desk.uc("validate tiny.json out.json --strict").exits(0);
    }
    desk.uc("solve tiny.json --aelmp-offline-units false").exits(2).says("need --prices aelmp");
    desk.uc(&format!("solve {} --prices convex-hull", scenarios(&desk))).exits(0).prints("convex hull price from");
}

#[test]
fn a_killed_rolling_horizon_resumes() {
    let desk = Desk::new();
    let arguments = "solve mesh36.json --window 4 --advance 1 --threads 1 -o out.json";
    let mut child = desk.command(env!("CARGO_BIN_EXE_uc")).args(arguments.split(' ')).arg("-q").spawn().unwrap();
    while !desk.path("out.json.windows/steps-2-2-5.json.gz").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(!desk.path("out.json").exists());

    let resumed = desk.uc(arguments).exits(0);
    assert!(!resumed.err.contains(" 1/21 ") && resumed.err.contains("/21 "), "{}", resumed.err);
    let fresh = desk.uc(&arguments.replace("out.json", "fresh.json")).exits(0);
    let verdict = |out: &str| -> Vec<String> {
        let is_wanted = |line: &&str| ["Status", "Cost", "Bound"].iter().any(|word| line.starts_with(word));
        out.lines().filter(is_wanted).map(str::to_owned).collect()
    };
    assert!(
        verdict(&resumed.out).len() == 3 && verdict(&resumed.out) == verdict(&fresh.out),
        "{}{}",
        resumed.out,
        fresh.out
    );
    desk.uc("validate mesh36.json out.json").exits(0);
    assert!(!desk.path("out.json.windows").exists());
}

#[test]
fn hedging_finds_the_commitment_of_the_extensive_form() {
    let desk = Desk::new();
    let files = scenarios(&desk);
    let whole = desk.uc(&format!("solve {files} --gap 0 --json")).exits(0).json();
    let hedged = desk.uc(&format!("solve {files} --hedging --prices lmp --json -o out.json")).exits(0).json();
    assert!(
        (hedged["objective"].as_f64().unwrap() - whole["objective"].as_f64().unwrap()).abs() < 1e-6,
        "{hedged} {whole}"
    );
    assert_eq!(hedged["prices"], "lmp");
    desk.uc(&format!("validate {files} out.json")).exits(0);
    desk.uc(&format!("solve {files} --hedging --hedging-penalty -1")).exits(2).says("a penalty above 0");
}

#[test]
fn a_market_writes_files_that_validate() {
    let desk = Desk::new();
    desk.edit(
        "tiny.json",
        "rt.json",
        ("\"Time horizon (h)\": 3", "\"Time horizon (min)\": 90, \"Time step (min)\": 30"),
    );
    desk.edit("rt.json", "rt.json", ("[80, 150, 90]", "[85, 95, 140]"));
    let markets = "market --day-ahead tiny.json --real-time rt.json rt.json --advance 2";
    desk.uc(&format!("{markets} -o out/day")).exits(0).prints("real-time-2  optimal");
    let statuses =
        [1, 2].map(|nth| desk.json(&format!("out/day/real-time-{nth}.solution.json"))["Is on"]["gas"].clone());
    // The day-ahead has gas on for its second hour only, and real time keeps it on for a load that the lines cannot carry.
    assert_eq!(statuses, [json!([0.0, 0.0, 1.0]), json!([1.0, 1.0, 1.0])]);
    desk.uc("validate tiny.json out/day/day-ahead.solution.json").exits(0);
    desk.uc("validate out/day/real-time-2.instance.json out/day/real-time-2.solution.json").exits(0);
    assert_eq!(desk.uc(&format!("{markets} --json")).exits(0).json()["markets"][0]["summary"]["objective"], 8200.0);
    desk.uc(&format!("{markets} -o tiny.json")).exits(2).says("name a folder");

    let shorter = desk.uc("market --day-ahead tiny.json --real-time rt.json -o out/day").exits(0);
    let stale: Vec<_> = shorter.err.lines().filter_map(|line| line.strip_suffix(" is not from this run")).collect();
    assert_eq!(stale, ["note: out/day/real-time-2.solution.json", "note: out/day/real-time-2.instance.json"]);
    desk.uc("validate out/day/real-time-2.instance.json out/day/real-time-2.solution.json").exits(0);
}

/// Each row's cells but for its time.
fn rows(desk: &Desk, table: &str) -> Vec<Vec<String>> {
    desk.csv(table).into_iter().map(|row| [&row[..14], &row[15..]].concat()).collect()
}

#[test]
fn a_batch_has_a_row_for_each_job_and_a_rerun_skips_those() {
    let desk = Desk::new();
    let solvers: Vec<_> = uc_core::backends::solvers().iter().map(|solver| solver.name()).collect();
    let batch = format!(
        "batch tiny.json absent.json --formulations default,upstream --solvers {} -o rows.csv",
        solvers.join(",")
    );
    desk.uc(&format!("{batch} --seeds 1:2")).exits(1).prints("Worst gap").says("absent.json: No such file");
    let first = desk.csv("rows.csv");
    assert_eq!(first.len(), 1 + 8 * solvers.len());
    for row in &first[1..] {
        let expected = if row[0] == "tiny.json" { ["optimal", "8200.0", "true"] } else { ["error", "", ""] };
        assert_eq!([&row[9], &row[10], &row[13]], expected);
    }
    let rerun = desk.uc(&format!("{batch} --seeds 1:3")).exits(1);
    assert!(
        rerun.err.lines().filter(|line| !line.starts_with("failed")).all(|line| line.ends_with("seed 3")),
        "{}",
        rerun.err
    );
    assert!(first.iter().all(|row| desk.csv("rows.csv").contains(row)));

    std::fs::copy(desk.path("tiny.json"), desk.path("absent.json")).unwrap();
    desk.uc(&format!("{batch} --seeds 1:3")).exits(0);
    assert_eq!(rows(&desk, "rows.csv").len(), 1 + 12 * solvers.len());
    // The 10 MW more of the first hour come from coal, at 20.
    desk.edit("tiny.json", "tiny.json", ("[80, 150, 90]", "[90, 150, 90]"));
    desk.uc(&format!("{batch} --seeds 1:3")).exits(0);
    for row in &desk.csv("rows.csv")[1..] {
        assert_eq!(row[10], if row[0] == "tiny.json" { "8400.0" } else { "8200.0" });
    }
    desk.uc("batch tiny.json --formulations fast -o other.csv").exits(2).says("no formulation is called");
}

#[test]
#[cfg_attr(not(feature = "mpi"), ignore = "needs the feature mpi")]
fn two_mpi_ranks_match_the_local_result() {
    let desk = Desk::new();
    let on_two_ranks = |arguments: &str| {
        // Shared memory is all that two ranks on one machine need.
        let launch =
            "mpiexec --allow-run-as-root --oversubscribe --timeout 120 --mca btl self,vader --mca pml ob1 -n 2";
        desk.shell(&format!("{launch} $UC {arguments}"))
    };
    let files: Vec<String> = (0..3).map(|seed| format!("s{seed}.json")).collect();
    desk.uc("slice mesh36.json --steps 5:10 -o part.json").exits(0);
    for (seed, file) in files.iter().enumerate() {
        desk.uc(&format!("randomize part.json --seed {seed} --keep-load-profile -o {file}")).exits(0);
    }
    let hedge = format!("solve {} --hedging --hedging-iterations 3 --json -o", files.join(" "));
    let [local, shared] = [desk.uc(&format!("{hedge} local.json")), on_two_ranks(&format!("{hedge} mpi.json"))]
        .map(|run| run.exits(0).json());
    assert_eq!([&local["objective"], &local["bound"]], [&shared["objective"], &shared["bound"]]);
    let tables = |file: &str| -> Vec<Value> {
        desk.json(file)
            .as_object()
            .unwrap()
            .values()
            .map(|schedule| schedule["Thermal production (MW)"].clone())
            .collect()
    };
    assert_eq!(tables("local.json"), tables("mpi.json"));

    let batch = "batch tiny.json part.json --seeds 1:3 --randomize -o";
    desk.uc(&format!("{batch} local.csv")).exits(0);
    assert_eq!(on_two_ranks(&format!("{batch} mpi.csv")).exits(0).err.matches(", seed ").count(), 6);
    assert_eq!(rows(&desk, "local.csv"), rows(&desk, "mpi.csv"));
    assert!(!desk.path("mpi.csv.rank1").exists());

    desk.uc("example coast -o coast/").exits(0);
    let adequacy = "adequacy coast --draws 100 --json";
    assert_eq!(desk.uc(adequacy).exits(0).json(), on_two_ranks(adequacy).exits(0).json());
    let market = "market coast --days 4 --part-days 2 --outages 1 --case no-coal --threads 1 -o";
    desk.uc(&format!("{market} local")).exits(0);
    on_two_ranks(&format!("{market} shared")).exits(0).prints("\"no-coal\" costs");
    for table in ["base/settlements.csv", "no-coal/hourly.csv", "no-coal/seams.csv"] {
        assert_eq!(desk.read(&format!("local/{table}")), desk.read(&format!("shared/{table}")));
    }

    let _held = uc_core::study::OutputLock::on_file(&desk.path("mpi.csv")).unwrap();
    on_two_ranks(&format!("{batch} mpi.csv")).exits(2).says("another run is writing this");
    on_two_ranks("solve absent.json --hedging").exits(2).says("absent.json: No such file");
}

#[test]
fn a_simulation_that_lost_a_file_goes_on_to_the_same_tables() {
    let desk = Desk::new();
    let command = "market three-towns --days 2 --gap 0 -o run";
    desk.uc(command).exits(0).says("2024-01-02  day-ahead").says("(2/2)").prints("Load not served");
    let (hourly, daily) = (desk.read("run/hourly.csv"), desk.csv("run/daily.csv"));
    assert_eq!(
        (hourly.lines().count(), &daily[4][..2]),
        (1 + 2 * 48, &["real-time", "2024-01-02"].map(String::from)[..])
    );
    let day = "run/days/2024-01-02/real-time";
    desk.uc(&format!("validate {day}.instance.json.gz {day}.solution.json.gz"))
        .exits(0)
        .prints(&format!("{:.2}", daily[4][2].parse::<f64>().unwrap()));
    std::fs::remove_file(desk.path(&format!("{day}.solution.json.gz"))).unwrap();
    assert_eq!(desk.uc(&format!("{command} --json")).exits(0).json()["days"], 2);
    assert_eq!(desk.read("run/hourly.csv"), hourly);
    assert!(desk.read("run/report.html").contains("three-towns, 2024-01-01 to 2024-01-02"));
    desk.uc("market three-towns --days 2 -o run").exits(2).says("cannot resume");
    desk.uc("market tiny.json").exits(2).says("runs for 3 hours");
    desk.uc("convert case3.m -o case3.m").exits(2).says("would replace an input");
}

#[test]
fn cases_are_compared_and_explained_from_their_folders() {
    let desk = Desk::new();
    desk.uc("example coast -o coast/").exits(0);
    desk.uc("market coast --days 2 --case co2-price.csv --outages 1:2 -o runs")
        .exits(0)
        .says("(8/8)")
        .prints("do not have the same forced outages");
    let (base, taxed) = ("runs/base-seed-1", "runs/co2-price-seed-1");
    assert_eq!(desk.read(&format!("{base}/forced_outages.csv")), desk.read(&format!("{taxed}/forced_outages.csv")));
    let found = desk.uc(&format!("compare {base} {taxed} -o page.html --csv tables --json")).exits(0).json();
    let of_run = |measure: &str, run: usize| found["totals"][measure][run].as_f64().unwrap();
    assert!(of_run("cost", 1) > of_run("cost", 0) && of_run("emissions", 1) <= of_run("emissions", 0));
    assert_eq!(desk.csv("tables/totals.csv")[0], ["measure", "run", "value", "difference"]);
    assert!(desk.read("page.html").contains("co2-price-seed-1 − base-seed-1"));

    let why = desk.uc(&format!("explain {base} --json")).exits(0).json();
    assert!((why["price"].as_f64().unwrap() - of_run("highest_price", 0)).abs() < 1e-3);
    desk.uc(&format!("explain {base} --at 2025-03-29T18:00 --unit coal")).exits(0).prints("2025-03-29 18:00");
    desk.uc(&format!("explain {base} --at 2025-04-29")).exits(2).says("has the days 2025-03-28 to 2025-03-29");
    desk.uc(&format!("explain {base} --unit cole")).exits(2).says("did you mean \"coal\"");
    desk.uc("explain tiny.json").exits(2).says("give an instance and its solution");

    let before = desk.read(&format!("{base}/daily.csv"));
    desk.uc(&format!("compare {base} {taxed} --csv {base}")).exits(2);
    assert_eq!(desk.read(&format!("{base}/daily.csv")), before);
    desk.uc("market coast -o short").exits(0);
    desk.uc(&format!("compare {base} short")).exits(2).says("simulate the same days");
    desk.uc(&format!("compare {base} coast")).exits(2).says("coast: this is not the folder of a simulation");
    desk.uc("adequacy three-towns").exits(2).says("no unit has a \"Forced outage rate\"");
}
