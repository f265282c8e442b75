//! The ledgers as tidy tables.

use std::path::Path;

use super::{Ledger, Simulated};
use crate::tidy::{Cells, Run, TidyTable, write_all, write_workbook};
use crate::{Result, Table};

impl Simulated {
    /// Writes the ledgers as tidy CSV files in a folder, which is made if need be.
    pub fn write_csv(&self, folder: impl AsRef<Path>) -> Result<()> {
        write_all(&self.tidy_tables(), folder.as_ref())
    }

    /// Writes the same tables as the sheets of an Excel workbook.
    pub fn write_workbook(&self, path: impl AsRef<Path>) -> Result<()> {
        write_workbook(&self.tidy_tables(), path.as_ref())
    }

    /// The tables that [`write_csv`](Self::write_csv) writes.
    pub fn tidy_tables(&self) -> Vec<TidyTable<'_>> {
        let table = |name: &str, keys: &[&str], columns: &[&str], runs: fn(&Ledger) -> Vec<Run<'_>>| {
            TidyTable::new(name, &[&["market"], keys, columns], self.ledgers.iter().flat_map(runs))
        };
        let [daily, hourly] = [&self.ledgers[0].daily, &self.ledgers[0].hourly]
            .map(|table| table.keys().map(String::as_str).collect::<Vec<_>>());
        vec![
            table("daily", &["date"], &daily, |ledger| {
                vec![over_time(ledger, None, &ledger.dates, ledger.daily.values())]
            }),
            table("hourly", &["time"], &hourly, |ledger| {
                vec![over_time(ledger, None, &ledger.hours, ledger.hourly.values())]
            }),
            table("generation", &["category", "time"], &["energy"], |ledger| {
                by_name_and_hour(ledger, &ledger.generation)
            }),
            table("prices", &["bus", "time"], &["price"], |ledger| by_name_and_hour(ledger, &ledger.prices)),
            table("units", &["unit"], &Ledger::UNIT_COLUMNS, |ledger| by_name(ledger, &ledger.units)),
            table("lines", &["line"], &Ledger::LINE_COLUMNS, |ledger| by_name(ledger, &ledger.lines)),
        ]
    }
}

fn over_time<'a>(
    ledger: &Ledger,
    name: Option<&str>,
    times: &'a [String],
    columns: impl IntoIterator<Item = &'a Vec<f64>>,
) -> Run<'a> {
    let names = [ledger.market].into_iter().chain(name).map(|text| Cells::Text(text.to_owned()));
    let columns = columns.into_iter().map(|column| Cells::Numbers(column.iter().map(rounded).collect()));
    Run { rows: times.len(), cells: names.chain([Cells::Texts(times)]).chain(columns).collect() }
}

fn by_name_and_hour<'a>(ledger: &'a Ledger, table: &'a Table) -> Vec<Run<'a>> {
    let run = |(name, series): (&'a String, &'a Vec<f64>)| {
        over_time(ledger, Some(name), &ledger.hours[..series.len()], [series])
    };
    table.iter().map(run).collect()
}

fn by_name<'a>(ledger: &Ledger, table: &Table) -> Vec<Run<'a>> {
    table.iter().map(|(name, totals)| Run::single(&[ledger.market, name], totals.iter().map(rounded))).collect()
}

fn rounded(value: &f64) -> f64 {
    if value.is_finite() { (value * 1e6).round() / 1e6 } else { f64::NAN }
}
