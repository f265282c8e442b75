use serde_json::json;

use crate::Desk;

#[test]
fn info_describes_an_instance() {
    let desk = Desk::new();
    desk.uc("info tiny.json").exits(0).prints("Peak load      150.0 MW").prints("Made up for this project");
    let info = desk.uc("info mesh36.json --json").exits(0).json();
    assert_eq!((&info["steps"], &info["buses"], &info["thermal_units"]), (&json!(24), &json!(36), &json!(12)));

    desk.edit("tiny.json", "loud.json", ("Made up", "\\u001b[2J"));
    assert!(!desk.uc("info loud.json").exits(0).out.contains('\x1b'));
}

#[test]
fn transforms_write_instances_that_solve() {
    let desk = Desk::new();
    desk.uc("convert tiny.json -o clean.json.gz").exits(0);
    desk.uc("solve clean.json.gz --strict").exits(0).prints("8200.00");

    desk.uc("slice tiny.json --steps 2:3 -o late.json").exits(0);
    desk.uc("solve late.json").exits(0).prints("6600.00");
    desk.uc("slice tiny.json --steps 0:3 -o late.json").exits(2).says("counted from 1");
    // With gas on from the start, its 300 is saved.
    desk.edit("late.json", "late.json", ("\"Bus\": \"city\",", "\"Bus\": \"city\", \"Must run?\": [true, false],"));
    desk.uc("initial-conditions late.json -o started.json").exits(0);
    desk.uc("solve started.json").exits(0).prints("6300.00");

    desk.uc("randomize tiny.json --cost 2:2 --keep-load-share --keep-load-profile -o expensive.json").exits(0);
    desk.uc("solve expensive.json").exits(0).prints("16400.00");
    let draw = |seed: u32| desk.uc(&format!("randomize tiny.json --seed {seed} -o -")).exits(0).json()["Buses"].clone();
    assert!(draw(1) == draw(1) && draw(1) != draw(2));
}

#[test]
fn an_exported_model_has_the_same_optimum_in_other_programs() {
    let desk = Desk::new();
    desk.edit("tiny.json", "odd.json", ("gas", "gas: 1 + \\n2 <= End"));
    desk.uc("export odd.json -o free.mps").exits(0).says("the file has no flow limits");
    desk.uc("export odd.json -o model.txt").exits(2).says("must end in .mps or .lp");
    let mut model = uc_core::model::Model::read_mps(desk.path("free.mps")).unwrap();
    let report = uc_core::backends::default_solver().unwrap().solve(&mut model, &Default::default()).unwrap();
    assert_eq!(report.objective.map(f64::round), Some(20.0 * 320.0));

    if desk.shell("command -v cbc && python3 -c 'import highspy'").code != Some(0) {
        assert!(std::env::var_os("CI").is_none(), "cbc or highspy is not installed");
        return eprintln!("skipped: cbc or highspy is not installed");
    }
    for file in ["all.mps", "all.lp"] {
        desk.uc(&format!("export odd.json --all-flow-limits -o {file}")).exits(0);
        desk.shell(&format!("cbc {file} -solve | tr -s ' '")).prints("Objective value: 8200.00");
        let python = format!(
            "import highspy; h = highspy.Highs(); h.readModel('{file}'); h.run(); print('cost', round(h.getObjectiveValue()))"
        );
        desk.shell(&format!("python3 -c \"{python}\"")).prints("cost 8200\n");
    }
}

#[test]
fn benchmarks_are_searched_and_found_by_name() {
    let desk = Desk::new();
    desk.uc("instances CASE118")
        .exits(0)
        .prints("matpower/case118/2017-01-01 (and 364 more days)")
        .prints("MATPOWER, IEEE");
    desk.uc("instances case1188/2017-01-01").exits(2).says("did you mean");
    desk.shell("mkdir -p data/or-lib && gzip < tiny.json > data/or-lib/10_0_1_w.json.gz").exits(0);
    desk.uc("solve or-lib/10_0_1_w").exits(0).prints("8200.00");
    let local = desk.uc("instances --local --json").exits(0).json();
    assert_eq!((local["instances"].as_array().unwrap().len(), &local["instances"][0]["generators"]), (1, &json!(10)));
}

/// A limit on file size stands in for both: the write past it kills the program, or fails if that signal is ignored.
#[test]
fn a_kill_or_a_full_disk_while_writing_leaves_the_previous_output() {
    let desk = Desk::new();
    for command in
        ["solve mesh36.json --gap 1 -o out.json", "convert mesh36.json -o out.json", "export mesh36.json -o out.lp"]
    {
        let output = command.rsplit(' ').next().unwrap();
        std::fs::write(desk.path(output), "previous").unwrap();
        let is_lock = |file: &std::fs::DirEntry| file.path().extension().is_some_and(|ending| ending == "lock");
        let files = || std::fs::read_dir(desk.path("")).unwrap().flatten().filter(|file| !is_lock(file)).count();
        let files_before = files();
        desk.shell(&format!("trap '' XFSZ; ulimit -f 4; exec $UC {command}")).exits(2).says("File too large");
        assert_eq!((&*desk.read(output), files()), ("previous", files_before));
        assert_eq!(desk.shell(&format!("ulimit -c 0 -f 4; exec $UC {command}")).code, None);
        assert_eq!(desk.read(output), "previous");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_oversized_file_is_refused_under_a_memory_cap() {
    use std::io::Write;
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(&vec![b' '; 64 << 20]).unwrap();
    let desk = Desk::new();
    std::fs::write(desk.path("huge.json.gz"), packer.finish().unwrap().repeat(70)).unwrap();
    desk.edit("tiny.json", "long.json", ("\"Time horizon (h)\": 3", "\"Time horizon (h)\": 1e12"));
    desk.shell("ulimit -v 500000; $UC info huge.json.gz").exits(2).says("more than the free memory");
    desk.shell("ulimit -v 500000; $UC solve long.json").exits(2).says("the limit is 1 to 1000000");
}
