//! Simulations of one span, side by side, with their differences from the first.

use std::path::Path;

use uc_data::text::{amount, quoted};

use super::simulation::{Ledger, Simulated};
use crate::tidy::{Run, TidyTable, rounded, write_all, write_workbook};
use crate::{Error, Result, Status, Table, Timing};

/// Simulations side by side. The first is the base, from which the others' differences count. The figures are those of the
/// market that was carried out, and of both settlements.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The runs' names.
    pub runs: Vec<String>,
    /// Their dates.
    pub dates: Vec<String>,
    /// For each later run, what its cost differs by and whether that means anything, in sentences.
    pub verdicts: Vec<String>,
    /// `totals`, `energy`, `profits`, `prices`, `congestion`, `hours_at_limit` and `daily`.
    pub tables: Vec<Compared>,
    /// By run, the mean price that load pays in each hour.
    pub hourly_prices: Table,
    /// Where those hours lie in time.
    pub timing: Timing,
}

/// One table of a [`Comparison`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compared {
    /// The stem of its file.
    pub name: &'static str,
    /// What it holds, with its unit.
    pub title: &'static str,
    /// What each row is of.
    pub subject: &'static str,
    /// Its rows.
    pub rows: Vec<ComparedRow>,
}

/// One figure in all the runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComparedRow {
    /// Its name in tables.
    pub key: String,
    /// Its name for people.
    pub label: String,
    /// The digits to show after the point.
    pub decimals: usize,
    /// By run. It is NaN if it is not known, and an amount is 0 in a run that lacks its subject.
    pub values: Vec<f64>,
}

impl Comparison {
    /// Reads the [folders of simulations](Simulated::read), and calls each run by its folder's name.
    pub fn read(folders: &[impl AsRef<Path>]) -> Result<Self> {
        let paths = || folders.iter().map(AsRef::as_ref);
        let short = |folder: &Path| folder.file_name().map(|name| name.to_string_lossy().into_owned());
        let name = |folder: &Path| {
            let is_clear = paths().filter(|other| short(other) == short(folder)).count() == 1;
            short(folder).filter(|_| is_clear).unwrap_or(folder.display().to_string())
        };
        let runs = paths().map(|folder| Ok((name(folder), Simulated::read(folder)?))).collect::<Result<Vec<_>>>()?;
        Self::new(&runs.iter().map(|(name, done)| (&**name, done)).collect::<Vec<_>>())
    }

    /// Fails unless there are several runs, with different names, and with the same hours and markets.
    pub fn new(runs: &[(&str, &Simulated)]) -> Result<Self> {
        check(runs)?;
        let table = |[name, title, subject]: [&'static str; 3],
                     decimals: usize,
                     absent: f64,
                     of: fn(&Simulated) -> Vec<(String, f64)>| {
            let mut rows = Table::new();
            for (nth, (_, done)) in runs.iter().enumerate() {
                of(done)
                    .into_iter()
                    .for_each(|(key, value)| rows.entry(key).or_insert_with(|| vec![absent; runs.len()])[nth] = value);
            }
            let rows = rows.into_iter().map(|(key, values)| ComparedRow { label: key.clone(), key, decimals, values });
            Compared { name, title, subject, rows: rows.collect() }
        };
        let tables = vec![
            totals(runs),
            table(["energy", "Energy (MWh)", "category"], 0, 0.0, |done| {
                each(&done.actual().generation, |hours| hours.iter().sum())
            }),
            table(["profits", "Profit ($)", "unit"], 0, 0.0, |done| {
                each(&done.settlements.profit(), |days| days.iter().sum())
            }),
            table(["prices", "Mean price over time ($/MWh)", "bus"], 2, f64::NAN, |done| {
                each(&done.actual().prices, |hours| hours.iter().sum::<f64>() / hours.len() as f64)
            }),
            table(["congestion", "Day-ahead congestion rent ($)", "line"], 0, 0.0, |done| {
                each(&done.ledgers[0].lines, |totals| totals[2])
            }),
            table(["hours_at_limit", "Hours at the limit", "line"], 1, 0.0, |done| {
                each(&done.actual().lines, |totals| totals[0])
            }),
            table(["daily", "Cost ($)", "date"], 0, f64::NAN, |done| {
                done.actual().dates.iter().cloned().zip(done.actual().daily["cost"].iter().copied()).collect()
            }),
        ];
        let base = runs[0].1.actual();
        Ok(Self {
            runs: runs.iter().map(|run| run.0.to_owned()).collect(),
            dates: base.dates.clone(),
            verdicts: runs[1..].iter().map(|&run| verdict(runs[0], run)).collect(),
            tables,
            hourly_prices: runs
                .iter()
                .map(|(name, done)| ((*name).to_owned(), done.actual().hourly["mean_price"].clone()))
                .collect(),
            timing: Timing { start: base.start, step_minutes: 60 },
        })
    }

    /// Each table with a row for every subject and run, which has the value and its difference from the base's.
    pub fn tidy_tables(&self) -> Vec<TidyTable<'_>> {
        let tidy = |table: &Compared| {
            let rows = table.rows.iter().flat_map(|row| {
                let numbers = |value: f64| [value, value - row.values[0]].map(|number| rounded(&number));
                self.runs
                    .iter()
                    .zip(&row.values)
                    .map(move |(run, &value)| Run::single(&[&row.key, run], numbers(value)))
            });
            TidyTable::new(table.name, &[&[table.subject, "run", "value", "difference"]], rows)
        };
        self.tables.iter().map(tidy).collect()
    }

    /// Writes those as CSV files in a folder, which is made if need be.
    pub fn write_csv(&self, folder: impl AsRef<Path>) -> Result<()> {
        write_all(&self.tidy_tables(), folder.as_ref())
    }

    /// Writes them as the sheets of an Excel workbook.
    pub fn write_workbook(&self, path: impl AsRef<Path>) -> Result<()> {
        write_workbook(&self.tidy_tables(), path.as_ref())
    }
}

fn each(table: &Table, figure: fn(&[f64]) -> f64) -> Vec<(String, f64)> {
    table.iter().map(|(name, series)| (name.clone(), figure(series))).collect()
}

fn check(runs: &[(&str, &Simulated)]) -> Result<()> {
    let [(base_name, base), _, ..] = runs else {
        return Err(Error::Argument("a comparison needs at least two runs".to_owned()));
    };
    let span = |ledger: &Ledger| format!("{} to {}", ledger.hours[0], ledger.hours[ledger.hours.len() - 1]);
    let markets = |done: &Simulated| if done.ledgers.len() > 1 { "both markets" } else { "only the day-ahead market" };
    for (nth, (name, done)) in runs.iter().enumerate() {
        let base_name = quoted(base_name);
        let fault = match () {
            () if done.days() == 0 => "it has no finished day".to_owned(),
            () if runs[..nth].iter().any(|earlier| earlier.0 == *name) => "it is given twice".to_owned(),
            () if done.actual().hours != base.actual().hours => {
                format!(
                    "its hours are {}, but those of {base_name} are {}; simulate the same days",
                    span(done.actual()),
                    span(base.actual())
                )
            }
            () if done.ledgers.len() != base.ledgers.len() => {
                format!("it has {}, but {base_name} has {}; simulate the same markets", markets(done), markets(base))
            }
            () => continue,
        };
        return Err(Error::Argument(format!("run {}: {fault}", quoted(name))));
    }
    Ok(())
}

fn totals(runs: &[(&str, &Simulated)]) -> Compared {
    let of_run = |(_, done): &(&str, &Simulated)| {
        let mut totals = done.actual().totals();
        totals.retain(|total| !["seconds", "worst_gap_percent"].contains(&total.key));
        // The commitment is decided day ahead, so that market's gap is the one that matters.
        totals.extend(done.ledgers[0].totals().into_iter().filter(|total| total.key == "worst_gap_percent"));
        if let Some(mean) =
            done.ledgers[0].totals().into_iter().find(|total| total.key == "mean_price" && done.ledgers.len() > 1)
        {
            totals.push(super::simulation::Total {
                key: "day_ahead_mean_price",
                label: "Mean day-ahead price ($/MWh)",
                ..mean
            });
        }
        [totals, done.settlements.totals()].concat()
    };
    let all: Vec<_> = runs.iter().map(of_run).collect();
    let rows = all[0].iter().enumerate().map(|(nth, total)| ComparedRow {
        key: total.key.to_owned(),
        label: total.label.to_owned(),
        decimals: total.decimals,
        values: all.iter().map(|totals| totals[nth].value).collect(),
    });
    Compared { name: "totals", title: "Totals", subject: "measure", rows: rows.collect() }
}

/// Each run lies between its optimum and its gap above that, so a difference is off by at most the larger gap.
fn verdict((base_name, base): (&str, &Simulated), (name, run): (&str, &Simulated)) -> String {
    let sum = |done: &Simulated, column: &str| done.actual().daily[column].iter().sum::<f64>();
    let [change, penalties] = ["cost", "penalties"].map(|column| sum(run, column) - sum(base, column));
    let (dollars, way) =
        (|value: f64| format!("${}", amount(value.abs(), 0)), |value: f64| if value < 0.0 { "less" } else { "more" });
    let share = Some(100.0 * (change / sum(base, "cost")).abs()).filter(|share| share.is_finite());
    let share = share.map_or(String::new(), |share| format!(" ({share:.2}%)"));
    let (name, base_name) = (quoted(name), quoted(base_name));
    let mut sentences = vec![match change.abs() < 0.5 {
        true => format!("{name} costs the same as {base_name}."),
        false => format!("{name} costs {}{share} {} than {base_name}.", dollars(change), way(change)),
    }];
    let doubt = |done: &Simulated| Some(done.gap_cost? + done.seams.iter().map(|seam| seam.start_cost).sum::<f64>());
    let causes = if base.seams.is_empty() && run.seams.is_empty() { "gaps" } else { "gaps and seams" };
    sentences.extend(match doubt(base).zip(doubt(run)).map(|(first, second)| first.max(second)) {
        None => Some("A market proved no gap, so any difference may come from that.".to_owned()),
        Some(_) if change.abs() < 0.5 => None,
        Some(doubt) if change.abs() <= doubt => Some(format!(
            "That is within the {causes}, which come to about {}, so it may not be real: simulate with a smaller gap.",
            dollars(doubt)
        )),
        Some(doubt) => Some(format!("That is beyond the {causes}, which come to about {}.", dollars(doubt))),
    });
    if penalties.abs() >= 0.5 && penalties.abs() > 0.5 * change.abs() {
        let (paid, rest) = (format!("{} {}", dollars(penalties), way(penalties)), change - penalties);
        sentences.push(format!(
            "The difference comes from penalties: it pays {paid} in those, and {} {} otherwise.",
            dollars(rest),
            way(rest)
        ));
    }
    if base.outage_seed != run.outage_seed {
        sentences.push("The two do not have the same forced outages.".to_owned());
    }
    for (name, _) in [(&base_name, base), (&name, run)].into_iter().filter(|(_, done)| done.status != Status::Feasible)
    {
        sentences.push(format!("{name} was cut short, or has markets that missed their gap."));
    }
    sentences.join(" ")
}
