//! Real weeks, small fleets and long horizons, each beside the plain method: `weeks [WORD]...` runs the rows whose name
//! holds any of the words. `weeks --limit SECONDS [WORD]...` gives both methods that long, on these and on the whole corpus.
//! It needs `UC_CORPUS`, and fails if a schedule is invalid or a bound is above one.

use std::time::Duration;

use serde_json::{Value, json};
use uc_benchmarks::{corpus_names, in_child, in_corpus, instance_path, peak_megabytes, timed};
use uc_core::Result;
use uc_core::prelude::*;
use uc_core::study::RollingHorizon;

/// Each row's name, the gap to prove, and the seconds that it should take. A name may end in a number of scenarios, or in
/// the length of a window, of which 24 steps are kept.
const ROWS: [(&str, f64, f64); 18] = [
    ("utility-week", 0.005, 10.0),
    ("cambodia-wet-day", 0.001, 2.0),
    ("cambodia-week", 0.001, 5.0),
    ("cambodia-year window 24", 0.001, 120.0),
    ("europe-day", 0.001, 3.0),
    ("europe-week", 0.01, 10.0),
    ("europe-week", 0.001, 60.0),
    ("europe-week window 36", 0.005, 60.0),
    ("take-or-pay", 0.01, 15.0),
    ("california-day", 0.001, 15.0),
    ("eastern-week", 0.001, 10.0),
    ("five-units-876", 0.01, 5.0),
    ("five-units-8760", 0.02, 60.0),
    ("sixty-units-24", 0.005, 1.0),
    ("sixty-units-240", 0.005, 1.0),
    ("twenty-scenarios scenarios 2", 0.005, 1.0),
    ("twenty-scenarios scenarios 20", 0.005, 3.0),
    ("sixty-units-200-limits", 0.005, 3.0),
];
/// A run is stopped this many seconds after its target.
const PATIENCE: f64 = 10.0;
/// The plain method gets as long as the default took, but at least this many seconds, and at most that many.
const PLAIN_SECONDS: (f64, f64) = (5.0, 15.0);

fn measure(name: &str, gap: f64, seconds: f64, is_plain: bool) -> Result<Value> {
    let words: Vec<&str> = name.split(' ').collect();
    let number = |word: &str| (words.get(1) == Some(&word)).then(|| words[2].parse::<usize>().ok()).flatten();
    let read = |file: &str| Instance::read(in_corpus(&format!("systems/slow/{file}.json.gz")));
    let options = Options::default().gap(gap).time_limit(Duration::from_secs_f64(seconds));
    let options = if is_plain { options.method(XavQiuWanThi2019::default()) } else { options };
    let (solved, seconds) = timed(|| -> Result<_> {
        let instance = match number("scenarios") {
            Some(count) => Instance::from_scenarios(
                &(0..count).map(|nth| read(&format!("{}/s{nth}", words[0]))).collect::<Result<Vec<_>>>()?,
            )?,
            None if instance_path(name).exists() => Instance::read(instance_path(name))?,
            None => read(words[0])?,
        };
        let rolling = RollingHorizon::new(number("window").unwrap_or(usize::MAX), 24);
        Ok((rolling.solve(&instance, &Formulation::default(), &options)?, instance))
    });
    let ((outcome, instance), megabytes) = (solved?, peak_megabytes());
    let summary = outcome.summary();
    let validation = outcome.solution().ok().filter(|_| summary.secure).map(|solution| validate(&instance, &solution));
    validation.iter().for_each(|validation| assert!(validation.is_valid(), "{validation}"));
    let is_near = |cost: f64| summary.bound.is_some_and(|bound| cost - bound <= 0.02 * cost.abs());
    let near = summary.convergence.iter().find(|milestone| milestone.objective.is_some_and(is_near));
    Ok(json!({
        "seconds": seconds, "megabytes": megabytes, "gap": summary.gap, "bound": summary.bound,
        "cost": validation.map(|validation| validation.cost()), "near": near.map(|milestone| milestone.seconds),
    }))
}

/// A schedule that is proven within 0.1% is as near to the plain method's, so that runs only beside the others.
fn race(seconds: &str, words: &[String]) {
    let mut names: Vec<String> =
        ROWS.iter().map(|row| row.0.to_owned()).filter(|name| !name.contains("window")).collect();
    names.dedup();
    names.extend(corpus_names());
    names.retain(|name| words.is_empty() || words.iter().any(|word| name.contains(word)));
    let (mut proven, mut worse) = (0, 0);
    for name in &names {
        let ours = in_child(&["auto", name, "0.001", seconds]);
        if ours["gap"].as_f64().is_some_and(|gap| gap <= 0.001) {
            proven += 1;
            continue;
        }
        let [ours, plain] = [ours, in_child(&["plain", name, "0.001", seconds])].map(|run| run["cost"].as_f64());
        worse += usize::from(plain.is_some_and(|plain| ours.is_none_or(|ours| ours > plain + 0.001 * plain.abs())));
        let [ours, plain] =
            [ours, plain].map(|cost| cost.map_or("no schedule".to_owned(), |cost| format!("{cost:.0}")));
        println!("{name:40} {ours:>15}, and the plain method {plain:>15}");
    }
    println!(
        "of {}, {proven} are proven in {seconds} s, and {worse} cost 0.1% more than the plain method's",
        names.len()
    );
}

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, seconds, words @ ..] = &words[..]
        && flag == "--limit"
    {
        race(seconds, words);
        return Ok(());
    }
    if let [method, name, gap, seconds] = &words[..]
        && let (Ok(gap), Ok(seconds)) = (gap.parse(), seconds.parse())
    {
        println!("{}", measure(name, gap, seconds, method == "plain")?);
        return Ok(());
    }
    println!(
        "{:30} {:>6} {:>7} {:>8} {:>6} {:>7} {:>10} {:>15} {:>12}",
        "", "aim", "target", "seconds", "MB", "gap", "within 2%", "cost", "plain's more"
    );
    for (name, gap, target) in
        ROWS.into_iter().filter(|row| words.is_empty() || words.iter().any(|word| row.0.contains(word)))
    {
        let run = |method: &str, seconds: f64| in_child(&[method, name, &gap.to_string(), &seconds.to_string()]);
        let figure = |run: &Value, key: &str| run[key].as_f64().unwrap_or(f64::NAN);
        let ours = run("auto", target + PATIENCE);
        let plain = run("plain", figure(&ours, "seconds").clamp(PLAIN_SECONDS.0, PLAIN_SECONDS.1));
        let (cost, bound) = (figure(&ours, "cost").min(figure(&plain, "cost")), figure(&ours, "bound"));
        assert!(
            (bound - cost).max(0.0) <= 1e-6 * cost.abs().max(1.0),
            "{name}: a bound of {bound}, and a cost of {cost}"
        );
        let [seconds, megabytes, left, near, cost] =
            ["seconds", "megabytes", "gap", "near", "cost"].map(|key| figure(&ours, key));
        let (gap, left, more) = (100.0 * gap, 100.0 * left, 100.0 * (figure(&plain, "cost") / cost - 1.0));
        println!(
            "{name:30} {gap:5.1}% {target:7} {seconds:8.2} {megabytes:6.0} {left:6.2}% {near:10.2} {cost:15.0} {more:11.2}%"
        );
    }
    Ok(())
}
