//! Production-cost runs on RTS-GMLC: `simulation [adequacy | month | parts | plexos | prescient | year]...`. With no argument
//! it runs them all. `parts` and `year` need `UC_RTS_GMLC`, a copy of that system with the whole year's real-time series.

use std::collections::{BTreeMap, HashMap};
use std::process::Command;

use uc_benchmarks::{in_corpus, json_from, peak_megabytes, timed};
use uc_core::prelude::*;
use uc_core::study::{Adequacy, Cluster, RollingHorizon, Simulated, Simulation};
use uc_core::{Fuel, ReadOptions, Result, Span};

const GAP: f64 = 0.01;

fn main() -> Result<()> {
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let all = [
        ("year", year as fn() -> Result<()>),
        ("parts", parts),
        ("adequacy", adequacy),
        ("month", month),
        ("prescient", prescient),
        ("plexos", plexos),
    ];
    all.iter()
        .filter(|study| chosen.is_empty() || chosen.iter().any(|name| name == study.0))
        .try_for_each(|study| study.1())
}

fn simulate(simulation: &Simulation, folder: &str, options: Options) -> Result<(Simulated, f64)> {
    let (done, seconds) =
        timed(|| simulation.run(in_corpus(folder), ReadOptions::default(), &Formulation::default(), &options, |_| {}));
    let done = done?;
    assert_eq!(done.status, Status::Feasible, "{:?}", done.explanation);
    assert!(done.ledgers.iter().all(|ledger| !ledger.daily["valid"].contains(&0.0)));
    Ok((done, seconds))
}

/// July is the month for which the data has real-time series.
fn month() -> Result<()> {
    let (done, seconds) = simulate(&Simulation::new(31), "formats/rts-gmlc", Options::default())?;
    println!("31 valid days from {} in {seconds:.0} s and {:.0} MB", done.ledgers[0].dates[0], peak_megabytes());
    for ledger in &done.ledgers {
        let [cost, penalties, unserved] =
            ["cost", "penalties", "unserved"].map(|column| ledger.daily[column].iter().sum::<f64>());
        let mut prices = ledger.hourly["mean_price"].clone();
        prices.sort_by(f64::total_cmp);
        let (mean, median) = (prices.iter().sum::<f64>() / prices.len() as f64, prices[prices.len() / 2]);
        println!(
            "{:10} cost {cost:.0}, penalties {penalties:.0}, {unserved:.0} MWh not served; hourly prices: mean {mean:.2}, \
             median {median:.2}, highest {:.2}",
            ledger.market,
            prices[prices.len() - 1]
        );
    }
    Ok(())
}

/// So many days of both markets from the start of the year, and their real-time cost.
fn from_january(days: usize, threads: usize) -> Result<(Simulated, f64, f64)> {
    let folder = std::env::var("UC_RTS_GMLC").expect("UC_RTS_GMLC names the system's folder");
    let (reading, options) = (ReadOptions::default().start("2020-01-01")?, Options::default().threads(threads));
    let (done, seconds) =
        timed(|| Simulation::new(days).run(&folder, reading, &Formulation::default(), &options, |_| {}));
    let done = done?;
    assert_eq!(done.status, Status::Feasible, "{:?}", done.explanation);
    let cost = done.actual().daily["cost"].iter().sum();
    Ok((done, cost, seconds))
}

fn year() -> Result<()> {
    let (done, _, seconds) = from_january(366, 2)?;
    println!("366 days in {} parts, in {seconds:.0} s and {:.0} MB", done.seams.len() + 1, peak_megabytes());
    for (ahead, actual) in done.ledgers[0].totals().into_iter().zip(done.actual().totals()) {
        println!("{:30} {:16.2} {:16.2}", ahead.label, ahead.value, actual.value);
    }
    done.settlements.totals().into_iter().for_each(|total| println!("{:30} {:16.0}", total.label, total.value));
    Ok(())
}

/// One sequence on one thread, against parts on two. `UC_DAYS` shortens the year.
fn parts() -> Result<()> {
    let days = std::env::var("UC_DAYS").map_or(366, |days| days.parse().expect("UC_DAYS is a number"));
    let ((_, cost, seconds), (_, cost_in_parts, seconds_in_parts)) = (from_january(days, 1)?, from_january(days, 2)?);
    println!("one thread: {seconds:.0} s, cost {cost:.0}; two: {seconds_in_parts:.0} s, cost {cost_in_parts:.0}");
    println!(
        "{:.2} times as fast, at a cost {:+.3}% off",
        seconds / seconds_in_parts,
        100.0 * (cost_in_parts / cost - 1.0)
    );
    Ok(())
}

fn adequacy() -> Result<()> {
    for (folder, draws) in [("systems/rts-79", 1000), ("systems/rts-79", 100_000), ("formats/rts-gmlc", 1000)] {
        let (risk, seconds) = timed(|| {
            let system = ReadOptions::default().allow_missing_costs(true).read_system(in_corpus(folder))?;
            Adequacy::new(draws).run(&system, Span::default(), &Options::default(), &Cluster::local(), |_| {})
        });
        let [hours, energy] = risk.map(|risk| [risk.system.lole_h, risk.system.eue_mwh])?;
        println!(
            "{folder:18} {draws:6} draws in {seconds:5.1} s: {:.3} ± {:.3} h, {:.1} ± {:.1} MWh",
            hours.mean, hours.error, energy.mean, energy.error
        );
    }
    Ok(())
}

/// `python3` must have `gridx-prescient` and `highspy`.
fn prescient() -> Result<()> {
    const FOLDER: &str = "formats/other/prescient-area1";
    let (done, seconds) = simulate(&Simulation::new(7).look_ahead(12), FOLDER, Options::default().gap(GAP))?;
    let [cost, penalties, unserved] =
        ["production_cost", "penalties", "unserved"].map(|column| done.ledgers[1].daily[column].iter().sum::<f64>());
    println!(
        "uc        {seconds:6.1} s {cost:12.0}   and penalties of {penalties:.0}, with {unserved:.0} MWh not served"
    );
    let mut command = Command::new("python3");
    command.args(["-B", concat!(env!("CARGO_MANIFEST_DIR"), "/time_prescient.py")]).arg(in_corpus(FOLDER));
    let theirs = json_from(command.args(["2020-07-10", "7", "36", &GAP.to_string()]));
    let [time, cost] = ["seconds", "cost"].map(|key| theirs[key].as_f64().unwrap_or(f64::NAN));
    println!("Prescient {time:6.1} s {cost:12.0}   {:.1} times as long", time / seconds);
    println!("{:10} {:>12} {:>12} {:>12} {:>12}", "", "revenue", "Prescient's", "uplift", "Prescient's");
    for (day, date) in done.actual().dates.iter().enumerate() {
        let [revenue, uplift] = ["unit_revenue", "uplift"].map(|column| done.settlements.payments[column][day]);
        let [their_revenue, their_uplift] = [0, 1].map(|nth| theirs["days"][date][nth].as_f64().unwrap_or(f64::NAN));
        println!("{date} {revenue:12.0} {their_revenue:12.0} {uplift:12.0} {their_uplift:12.0}");
    }
    Ok(())
}

/// Each unit's series in one of PLEXOS's published tables.
fn published(table: &str) -> HashMap<String, Vec<f64>> {
    let folder = "formats/rts-gmlc/RTS_Data/FormattedData/PLEXOS/PLEXOS_Solution/DAY_AHEAD Solution Files/allTX";
    let text = std::fs::read_to_string(in_corpus(&format!("{folder}/PLEXOS_DA_solution_{table}.csv")))
        .expect("the corpus has it");
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let column = |nth: usize| rows[1..].iter().map(|row| row[nth].parse().expect("it holds numbers")).collect();
    (1..rows[0].len()).map(|nth| (rows[0][nth].trim_matches('"').to_owned(), column(nth))).collect()
}

/// PLEXOS's run has no storage, and pays the cold start's cost at each start and each stop. It begins as its first hour is.
fn as_in_plexos(data: &mut Scenario, output: &HashMap<String, Vec<f64>>) {
    data.storage_units.clear();
    let prices: HashMap<String, f64> =
        data.list::<Fuel>().iter().map(|fuel| (fuel.name.clone(), fuel.price[0])).collect();
    for unit in &mut data.thermal_units {
        let heat = std::mem::take(&mut unit.startup_fuel).pop();
        let cost = heat.map_or(0.0, |heat| heat * prices[unit.fuel.as_deref().unwrap_or_default()]);
        unit.startup = vec![StartupCategory { delay: 1, cost }];
        let first = output[&unit.name][0];
        unit.initial = Some(if first > 0.0 { InitialState::on(168, first) } else { InitialState::off(168) });
        unit.shutdown_cost = cost;
    }
}

fn plexos() -> Result<()> {
    let (output, costs) = (published("generation"), published("cost"));
    let read = ReadOptions::default().start("2020-07-05")?.hours(336).read(in_corpus("formats/rts-gmlc"))?;
    let instance = read.edit(|data| as_in_plexos(data, &output))?;
    let (outcome, seconds) =
        timed(|| RollingHorizon::new(48, 24).solve(&instance, &Formulation::default(), &Options::default().gap(0.003)));
    let solution = outcome?.solution()?;
    let (validation, data, schedule) = (validate(&instance, &solution), instance.scenario(), solution.schedule());
    assert!(validation.is_valid(), "{validation}");
    let mut rows: BTreeMap<&str, [f64; 2]> = BTreeMap::new();
    for (_, unit, category) in data.categories() {
        let ours = schedule.production.get(unit).unwrap_or_else(|| &schedule.profiled_production[unit]);
        let row = rows.entry(category).or_default();
        *row = [row[0] + ours.iter().sum::<f64>(), row[1] + output[unit].iter().sum::<f64>()];
    }
    let total = |table: &HashMap<String, Vec<f64>>| table.values().flatten().sum::<f64>();
    let whole = [
        ("Load (MWh)", [(0..data.steps).map(|t| data.total_load(t)).sum(), total(&output)]),
        ("Cost ($)", [validation.cost() - validation.costs().penalties, total(&costs)]),
        ("Starts, stops ($)", [validation.costs().startup + validation.costs().shutdown, f64::NAN]),
        ("Penalties ($)", [validation.costs().penalties, f64::NAN]),
    ];
    println!("{:18} {:>12} {:>12}   in {seconds:.0} s", "", "uc", "PLEXOS");
    whole.into_iter().chain(rows).for_each(|(label, [ours, theirs])| println!("{label:18} {ours:12.0} {theirs:12.0}"));
    Ok(())
}
