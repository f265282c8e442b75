//! The results of a simulation as tidy tables.

use std::path::Path;

use super::ledger::Ledger;
use super::simulated::Simulated;
use crate::tidy::{Cells, Run, TidyTable, rounded, write_all, write_workbook};
use crate::{Result, Table};

impl Simulated {
    /// Writes the ledgers and the settlements as tidy CSV files in a folder, which is made if need be.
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
        let mut tables = vec![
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
        ];
        tables.extend(self.tables_of_settlements());
        let seams = self.seams.iter().map(|seam| {
            let sizes = [seam.units as f64, seam.output, seam.storage_level, seam.constraint_use, seam.start_cost];
            Run::single(&[&seam.date], sizes.iter().map(rounded))
        });
        let columns = ["date", "units", "output", "storage_level", "constraint_use", "start_cost"];
        let outages =
            self.forced_outages.iter().map(|outage| Run::single(&[&outage.unit, &outage.from, &outage.to], []));
        tables.extend([
            TidyTable::new("seams", &[&columns], seams),
            TidyTable::new("forced_outages", &[&["unit", "from", "to"]], outages),
        ]);
        tables
    }

    fn tables_of_settlements(&self) -> [TidyTable<'_>; 3] {
        let (paid, dates, profit) = (&self.settlements, &self.ledgers[0].dates, self.settlements.profit());
        let columns = ["day_ahead_revenue", "real_time_revenue", "make_whole", "cost", "profit"];
        let of_unit = |unit: &String| {
            [&paid.day_ahead_revenue, &paid.real_time_revenue, &paid.make_whole, &paid.cost, &profit]
                .map(|table| &table[unit])
        };
        let by_day = paid.cost.keys().map(|unit| {
            let cells = [Cells::Texts(dates), Cells::Text(unit.clone())].into_iter().chain(of_unit(unit).map(numbers));
            Run { rows: dates.len(), cells: cells.collect() }
        });
        let in_all =
            paid.cost.keys().map(|unit| Run::single(&[unit], of_unit(unit).map(|days| rounded(&days.iter().sum()))));
        let payments = [Cells::Texts(dates)].into_iter().chain(paid.payments.values().map(numbers));
        let kinds: Vec<&str> = paid.payments.keys().map(String::as_str).collect();
        [
            TidyTable::new("settlements", &[&["date", "unit"], &columns], by_day),
            TidyTable::new("profits", &[&["unit"], &columns], in_all),
            TidyTable::new("payments", &[&["date"], &kinds], [Run { rows: dates.len(), cells: payments.collect() }]),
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
    let columns = columns.into_iter().map(numbers);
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

fn numbers<'a>(series: impl AsRef<[f64]>) -> Cells<'a> {
    Cells::Numbers(series.as_ref().iter().map(rounded).collect())
}
