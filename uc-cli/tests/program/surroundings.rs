//! Links, streams, memory limits and launchers.
#![cfg(unix)]

use crate::Desk;

#[test]
fn an_output_is_written_through_a_link_or_a_descriptor() {
    let desk = Desk::new();
    desk.shell(
        "echo before > log; $UC solve tiny.json -o /dev/stdout >> log; $UC solve tiny.json -o /dev/stdout > new",
    )
    .exits(0);
    assert!(desk.read("log").starts_with("before\n{") && desk.read("log").contains("Status"));
    assert!(desk.read("new").starts_with('{') && desk.read("new").contains("\n}\nStatus"));
    desk.shell("echo before > log; $UC solve tiny.json -o /dev/fd/3 3>> log").exits(0);
    assert!(desk.read("log").starts_with("before\n{"));

    desk.shell("mkdir in; ln -s ../target.json in/second; ln -s in/second link; $UC solve tiny.json -o link").exits(0);
    assert!(desk.path("link").is_symlink() && desk.path("in/second").is_symlink());
    desk.uc("validate tiny.json target.json").exits(0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_model_that_the_memory_cannot_hold_is_refused_with_advice() {
    let desk = Desk::new();
    let mut case = desk.json("tiny.json");
    (case["Parameters"]["Time horizon (h)"], case["Buses"]["city"]["Load (MW)"]) = (1_000_000.into(), 90.into());
    std::fs::write(desk.path("long.json"), case.to_string()).unwrap();
    desk.shell("ulimit -v 1000000; OPENBLAS_NUM_THREADS=1 $UC solve long.json")
        .exits(2)
        .says("MB are free")
        .says("--window");
}

#[test]
fn tasks_that_cannot_reach_each_other_refuse_and_one_task_needs_no_mpi() {
    let desk = Desk::new();
    for rank in 0..2 {
        desk.shell(&format!("SLURM_PROCID={rank} SLURM_NTASKS=2 $UC batch tiny.json -o runs.csv"))
            .exits(2)
            .says("one of 2 tasks");
    }
    assert!(!desk.path("runs.csv").exists());
    let alone = [
        "PMI_RANK=0 PMI_SIZE=1",
        "PMIX_RANK=0",
        "SLURM_PROCID=0 SLURM_NTASKS=1",
        "SLURM_JOB_ID=7 SLURM_PROCID=0 SLURM_NTASKS=4",
    ];
    for settings in alone {
        desk.shell(&format!("rm -f runs.csv; {settings} $UC batch tiny.json -o runs.csv")).exits(0).prints("1 job");
    }
}
