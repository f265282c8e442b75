use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::{Desk, Run};

#[test]
fn with_no_time_there_is_no_schedule_and_it_says_so() {
    let desk = Desk::new();
    let run = desk
        .uc("solve mesh36.json --time-limit 0 --json -o out.json")
        .exits(1)
        .says("the time ran out before there was a secure schedule");
    assert_eq!(run.json()["status"], "time_limit");
    assert!(!desk.path("out.json").exists());
}

#[test]
#[cfg(unix)]
fn a_signal_writes_the_best_secure_schedule() {
    let desk = Desk::new();
    // Three scenarios at a gap of zero take far longer than the signal does to arrive.
    let files: Vec<String> = (0..3).map(|seed| format!("s{seed}.json")).collect();
    for (seed, file) in files.iter().enumerate() {
        desk.uc(&format!("randomize mesh36.json --seed {seed} --keep-load-profile -o {file}")).exits(0);
    }
    // The delays land the signal in the next solve's first linear program, where Clp would take it for itself.
    let delays = [(0, "INT"), (30, "INT"), (80, "INT"), (0, "TERM"), (0, "HUP")];
    for (solver, (delay, signal)) in
        uc_core::backends::solvers().iter().flat_map(|solver| delays.map(|delay| (solver, delay)))
    {
        // The tests may themselves run under `nohup`, which the program would heed.
        let mut command = desk.command("perl");
        command.args(["-e", "$SIG{HUP} = 'DEFAULT'; exec @ARGV", env!("CARGO_BIN_EXE_uc")]);
        command.args(["solve", "--gap", "0", "--json", "-o", "out.json", "--solver", solver.name()]).args(&files);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(progress.any(|line| line.unwrap().contains(" cost ")));
        std::thread::sleep(std::time::Duration::from_millis(delay));
        desk.shell(&format!("kill -{signal} {}", child.id())).exits(0);

        let summary = Run::from(child.wait_with_output().unwrap()).exits(3).json();
        assert!(summary["status"] == "interrupted" && summary["secure"] == true, "{summary}");
        desk.uc(&format!("validate {} out.json", files.join(" "))).exits(0);
    }
}

/// Starts a solve that is far from its end when it has its first schedule. It also returns the instance's files.
#[cfg(unix)]
fn start_long_solve(desk: &Desk, launcher: &str) -> (std::process::Child, String) {
    let files: Vec<String> = (0..8).map(|seed| format!("s{seed}.json")).collect();
    for (seed, file) in files.iter().enumerate() {
        desk.uc(&format!("randomize mesh36.json --seed {seed} --keep-load-profile -o {file}")).exits(0);
    }
    let line = format!("exec {launcher} $UC solve --gap 0 --quiet -o out.json {} &> log", files.join(" "));
    let child = desk.command("bash").args(["-c", &line]).env("UC", env!("CARGO_BIN_EXE_uc")).spawn().unwrap();
    (child, files.join(" "))
}

#[test]
#[cfg(unix)]
fn a_kill_leaves_the_last_saved_schedule_and_nohup_is_heeded() {
    let desk = Desk::new();
    let (mut child, files) = start_long_solve(&desk, "nohup");
    while !desk.path("out.json").exists() {
        assert!(child.try_wait().unwrap().is_none(), "{}", desk.read("log"));
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    desk.shell(&format!("kill -HUP {}; sleep 0.3", child.id())).exits(0);
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(!desk.read("log").contains("stopping"));
    desk.uc(&format!("validate {files} out.json")).exits(0);
}
