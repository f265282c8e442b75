//! No output replaces an input or another output, and two runs never share one.

use std::path::PathBuf;
use std::process::Stdio;

use uc_tests::random::Generator;
use uc_tests::{files_under, seeds};

use crate::Desk;

/// A desk with a solution, links, and a folder of tables whose series lie outside it.
fn desk_with_data() -> Desk {
    let desk = Desk::new();
    desk.shell(
        "rm three-towns; mkdir -p series linked data/or-lib; $UC solve tiny.json -o start.json; cp tiny.json data/or-lib/10_0_1_w.json
         ln -s tiny.json link.json; ln tiny.json hard.json; ln -s ../tables/gen.csv linked/buses.csv
         cp tiny.json linked/day-ahead.solution.json; mkdir tables
         printf 'Bus ID,MW Load,Area\\n1,50,1\\n' > tables/bus.csv
         printf 'Year,Month,Day,Period,1\\n' > series/links.csv; for h in $(seq 24); do echo 2024,1,1,$h,50; done >> series/links.csv
         printf 'Simulation,Category,Object,Parameter,Data File\\nDAY_AHEAD,Area,1,MW Load,../series/links.csv\\n' > tables/timeseries_pointers.csv
         printf 'GEN UID,Bus ID,Unit Type,Fuel,PMax MW,PMin MW,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,HR_avg_0,HR_incr_1,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min\\n' > tables/gen.csv
         echo gas,1,CT,NG,100,10,2,0.1,1,10000,10000,1,1,9 >> tables/gen.csv",
    )
    .exits(0);
    desk
}

fn contents(desk: &Desk) -> Vec<(PathBuf, Vec<u8>)> {
    files_under(&desk.path("")).into_iter().map(|file| (file.clone(), std::fs::read(file).unwrap())).collect()
}

#[test]
fn no_output_replaces_an_input_however_it_is_spelt() {
    let desk = desk_with_data();
    let cases = [
        ("solve link.json -o", "tiny.json"),
        ("solve tiny.json --report", "hard.json"),
        ("solve tiny.json --start start.json -o", "start.json"),
        ("solve tiny.json --window 2 -o", "link.json"),
        ("solve or-lib/10_0_1_w -o", "data/or-lib/10_0_1_w.json"),
        ("solve - < tiny.json -o", "tiny.json"),
        ("solve tables --csv", "tables"),
        ("solve tables --csv", "series"),
        ("solve tables --csv", "linked"),
        ("solve tables -o", "series/links.csv"),
        ("solve tables --report", "tables/storage.csv"),
        ("report tiny.json start.json -o", "start.json"),
        ("convert tiny.json -o", "tiny.json"),
        ("convert tables -o", "tables/bus.csv"),
        ("convert case3.m --load-profile load.csv -o", "load.csv"),
        ("slice tables --steps 1:2 -o", "tables/gen.csv"),
        ("randomize tiny.json -o", "link.json"),
        ("initial-conditions tiny.json -o", "tiny.json"),
        ("batch link.json -o", "tiny.json"),
        ("market tables --day-ahead-only -o", "tables"),
        ("market tables --day-ahead-only -o", "series"),
        ("market --day-ahead linked/day-ahead.solution.json --real-time tiny.json -o", "linked"),
    ];
    let before = contents(&desk);
    for seed in seeds(2) {
        let mut generator = Generator::new(seed, 1);
        for (command, target) in cases {
            let prefix = generator.pick(
                &["", "./", "data/../", "$PWD/", "/proc/self/cwd/"][..4 + usize::from(cfg!(target_os = "linux"))],
            );
            desk.shell(&format!("$UC {command} {prefix}{target}")).exits(2).says("would replace an input");
        }
        assert!(contents(&desk) == before);
    }
    // Results may lie beside the data, and replace earlier results.
    for _ in 0..2 {
        desk.uc("solve tables -o tables/solution.json --csv tables/results").exits(0);
    }
}

#[test]
fn a_table_that_is_no_result_is_not_replaced_though_it_was_not_read() {
    let desk = desk_with_data();
    let before = contents(&desk);
    desk.uc("solve tiny.json --csv series").exits(2).says("links.csv: this is not a table of results");
    assert!(contents(&desk) == before);
}

#[test]
fn two_outputs_of_one_run_never_share_a_path() {
    let desk = Desk::new();
    desk.shell("ln -s out.json dangling").exits(0);
    for outputs in [
        "-o out.json --report dangling",
        "-o out/buses.csv --csv out",
        "-o - --report /dev/stdout",
        "--window 2 -o out.json --csv out.json.windows",
        "--window 2 --checkpoint out -o out/steps-1-2-2.json.gz",
    ] {
        desk.uc(&format!("solve tiny.json {outputs}")).exits(2).says("two outputs have this name");
    }
    desk.uc("solve tiny.json -o out/solution.json --csv out").exits(0);
}

#[test]
fn an_output_is_refused_while_another_run_has_it_and_is_free_once_that_is_killed() {
    let desk = Desk::new();
    // The first run holds its outputs while it waits for its instance.
    let mut command = desk.command(env!("CARGO_BIN_EXE_uc"));
    command.args(["solve", "-", "-o", "out.json", "--csv", "results"]).stdin(Stdio::piped());
    let mut first = command.spawn().unwrap();
    // A write this long returns only once the run is reading.
    std::io::Write::write_all(first.stdin.as_mut().unwrap(), &vec![b' '; 4 << 20]).unwrap();
    desk.shell("ln -s out.json link").exits(0);
    for second in [
        "solve tiny.json -o link",
        "solve tiny.json --csv results/",
        "convert tiny.json -o ./out.json",
        "batch tiny.json -o out.json",
        "market three-towns -o results",
        "market --day-ahead tiny.json --real-time tiny.json -o results",
        "solve tiny.json --window 2 --checkpoint results",
    ] {
        desk.uc(second).exits(2).says("another run is writing this");
    }
    first.kill().and_then(|()| first.wait()).unwrap();
    desk.uc("solve tiny.json -o out.json --csv results").exits(0);
    assert!(files_under(&desk.path("")).iter().all(|file| file.extension().is_none_or(|ending| ending != "lock")));
}
