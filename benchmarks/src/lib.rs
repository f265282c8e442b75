//! What the benchmarks share. `docs/performance.md` has their commands and current figures.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use uc_core::{Scenario, Series};

/// Whether `UC_CORPUS` is set.
pub fn has_corpus() -> bool {
    std::env::var_os("UC_CORPUS").is_some()
}

/// A path in the folder that `UC_CORPUS` names.
pub fn in_corpus(path: &str) -> PathBuf {
    let Some(folder) = std::env::var_os("UC_CORPUS") else {
        eprintln!("set UC_CORPUS to the folder with the benchmark instances and the referee");
        std::process::exit(2);
    };
    PathBuf::from(folder).join(path)
}

/// The file of a benchmark instance in the corpus.
pub fn instance_path(name: &str) -> PathBuf {
    in_corpus(&format!("instances/{name}.json.gz"))
}

/// The names of all benchmark instances in the corpus, in order.
pub fn corpus_names() -> Vec<String> {
    let mut names = names_under(&in_corpus("instances"), "");
    names.sort();
    names
}

fn names_under(folder: &Path, prefix: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.flat_map(|entry| {
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        match name.strip_suffix(".json.gz") {
            Some(name) => vec![name.to_owned()],
            None => names_under(&entry.path(), &format!("{name}/")),
        }
    });
    names.collect()
}

/// The result, and the wall seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (std::hint::black_box(work()), started.elapsed().as_secs_f64())
}

/// The middle value.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The most memory that this process has held, in MB. It needs Linux.
pub fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").expect("peak memory is read from /proc");
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    kilobytes.expect("the kernel reports VmHWM") / 1024.0
}

/// Runs a program, and returns the JSON on the last line that it prints.
pub fn json_from(command: &mut Command) -> serde_json::Value {
    let output = command.output().expect("the program starts");
    serde_json::from_str(String::from_utf8_lossy(&output.stdout).lines().last().unwrap_or_default())
        .unwrap_or_else(|_| panic!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)))
}

/// Runs this benchmark again in a process of its own, with a fresh heap, and returns the JSON that it prints.
pub fn in_child(arguments: &[&str]) -> serde_json::Value {
    json_from(Command::new(std::env::current_exe().expect("the program has a path")).args(arguments))
}

/// Repeats the horizon's loads and reserves.
pub fn lengthen(scenario: &mut Scenario, copies: usize) {
    let steps = scenario.steps;
    scenario.steps *= copies;
    let loads = scenario.buses.iter_mut().map(|bus| &mut bus.load);
    for series in loads.chain(scenario.reserves.iter_mut().map(|reserve| &mut reserve.amount)) {
        *series = Series::from_fn(steps * copies, |t| series[t % steps]);
    }
}
