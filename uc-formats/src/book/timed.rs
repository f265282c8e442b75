//! A table with a row for each time. It is read row by row, since a year of a large fleet is half a gigabyte of text.

use csv::StringRecord;
use uc_data::text::{key, quoted};

use super::entries::{Entries, infinity, is_remark};
use super::page::Page;
use crate::import::at_line;
use crate::import::calendar::{self, Moment, Order, Stamp};
use crate::import::numbers::{decimal_mark, number};
use crate::import::sheet::{Header, Sheet, is_comment, is_total, words};
use crate::import::time_columns::{Known, RowTimes, is_header};
use crate::{Result, in_file};

/// Past this many, further bad cells are not listed.
const MOST_FAULTS: usize = 200;

/// Its times as they are written, and its numbers.
#[derive(Default)]
pub struct Timed {
    /// The header's row, from 1.
    pub header_row: usize,
    /// The name of the column that gives the time.
    pub time_column: String,
    /// Each row's number, and when it starts.
    pub rows: Vec<(usize, Stamp)>,
    /// Each series' name and its values. An empty cell is NaN, and so is a bad one.
    pub columns: Vec<(String, Vec<f64>)>,
    /// The bad cells: the row, the position among the series, and what is wrong.
    pub faults: Vec<(usize, usize, String)>,
    /// Whether the rows count hours, from 1970 on, and have no dates.
    pub is_counted: bool,
    /// Which of day and month comes first, if the table shows that.
    pub order: Option<Order>,
}

impl Timed {
    /// `order` is for dates that could be read either way, and `has_zone` says whether the system has a time zone.
    pub fn parse(page: &Page, order: Option<Order>, has_zone: bool) -> Result<Self> {
        let Some(text) = page.text()? else { return Ok(Self::default()) };
        let (label, known) = (&*page.label, Known { period_minutes: None, order, has_zone });
        let heads = |cells: &StringRecord, next: Option<&StringRecord>| {
            cells.iter().any(|cell| key(cell) == "time") || is_header(cells, next)
        };
        let is_data = |(_, cells): &(usize, StringRecord)| !is_comment(cells) && !is_total(&cells[0]);
        let under_header = || {
            Header::find(&text, label, "the column \"Time\"", heads)
                .map(|(header, rest)| (header, rest.filter(is_data)))
        };
        let (header, mut records) = under_header()?;
        let Some(first) = records.next() else { return Ok(Self::default()) };
        let probe = Sheet::of(label, &header, vec![first.clone()]);
        let RowTimes { columns: mut times, is_wide, .. } = RowTimes::read(&probe, known)?;
        if times.is_empty() || is_wide {
            return Err(probe.missing("Time"));
        }
        let time_column = header.names[times[times.len() - 1]].clone();
        // Beside a whole date and time, `h` or `t` is the name of a bus and counts no steps.
        let is_whole = first.1.get(times[times.len() - 1]).is_some_and(|cell| cell.contains(':') && cell.len() > 12);
        times.retain(|&column| {
            !is_whole || header.names[column] == time_column || !(1..=2).contains(&header.names[column].len())
        });
        times.sort_unstable();
        let series: Vec<usize> = (0..header.names.len())
            .filter(|column| !times.contains(column) && !is_remark(&header.names[*column]))
            .collect();

        let shown_mark =
            |(_, cells): (usize, StringRecord)| series.iter().find_map(|&nth| decimal_mark(cells.get(nth)?));
        let mark = match header.separator {
            _ if page.is_typed() => Some('.'),
            b',' if !text.contains('"') => Some('.'),
            separator => under_header()?.1.find_map(shown_mark).or((separator == b',').then_some('.')),
        };
        let length = text.len() / (first.1.as_slice().len() + header.names.len()).max(text.len() >> 20) + 1;
        let columns = series.iter().map(|&nth| (header.names[nth].clone(), Vec::with_capacity(length))).collect();
        let mut table = Self { header_row: header.line, time_column, columns, ..Self::default() };
        let mut time_cells = Vec::new();
        for (row, cells) in [first].into_iter().chain(records) {
            if cells.iter().skip(header.names.len()).any(|cell| !cell.trim().is_empty()) {
                let message = format!("the row has more cells than the header's {}", header.names.len());
                return Err(in_file(at_line(row, message, "put quotes around a cell that holds the separator"), label));
            }
            series
                .iter()
                .enumerate()
                .for_each(|(nth, &column)| table.push(row, nth, cells.get(column).unwrap_or(""), mark));
            time_cells.push((row, times.iter().map(|&column| cells.get(column).unwrap_or("")).collect()));
        }
        table.columns.iter_mut().for_each(|column| column.1.shrink_to_fit());
        // A leading column counts steps only in front of a series, for which the last name stands.
        let names = times.iter().map(|&column| header.names[column].clone()).chain(["series".to_owned()]).collect();
        table.set_times(&Sheet::of(label, &Header { names, ..header }, time_cells), known)?;
        Ok(table)
    }

    fn push(&mut self, row: usize, nth: usize, cell: &str, mark: Option<char>) {
        let cell = cell.trim();
        let read = if cell.is_empty() { Ok(f64::NAN) } else { number(cell, mark) };
        let read = read.or_else(|fault| {
            infinity(cell).or(Entries::flag(cell).filter(|_| cell.len() > 1).map(f64::from)).ok_or(fault)
        });
        if let (Err(fault), true) = (read, self.faults.len() < MOST_FAULTS) {
            self.faults.push((row, nth, format!("{} {fault}", quoted(cell))));
        }
        self.columns[nth].1.push(read.unwrap_or(f64::NAN));
    }

    fn set_times(&mut self, sheet: &Sheet, known: Known) -> Result<()> {
        let RowTimes { mut starts, step_minutes, is_dated, .. } = RowTimes::read(sheet, known)?;
        if sheet.rows().len() != self.columns.first().map_or(starts.len(), |column| column.1.len()) {
            return Err(sheet.error("a row has a label in place of its time", "remove the rows of totals"));
        }
        self.is_counted = !is_dated && starts.iter().any(|start| start.moment == Moment::default());
        let date = sheet.column(&self.time_column)?.unwrap_or(0);
        let readings = |order: Order| sheet.rows().map(move |row| calendar::parse(row.text_at(date)?, order));
        let pairs: Vec<_> = readings(Order::MonthFirst).zip(readings(Order::DayFirst)).collect();
        if let Some(nth) = pairs.iter().position(|(one, other)| one != other) {
            let is_either = pairs.iter().all(|(one, other)| one.is_some() && other.is_some());
            // Hours run on from one day into the next, but the first of each month looks like a run of days.
            if is_either && known.order.is_none() && !(is_dated && step_minutes < 23 * 60) {
                let message = format!("{} may have the day or the month first", quoted(&sheet.row(nth).cells[date]));
                return Err(sheet.row(nth).error(message, "write the dates as 2020-07-05"));
            }
            let is_read = |stamp: Stamp| (stamp.moment - starts[nth].moment).num_hours().abs() <= 24;
            self.order = Some(if pairs[nth].0.is_some_and(is_read) { Order::MonthFirst } else { Order::DayFirst });
        }
        if words(&self.time_column).any(|word| word == "utc" || word == "gmt") {
            let stated = self.time_column.to_ascii_lowercase().replace([')', ']', ' '], "");
            let offset = stated.find("utc").or(stated.find("gmt")).and_then(|at| calendar::offset(&stated[at..]));
            starts.iter_mut().for_each(|start| _ = start.offset.get_or_insert(offset.unwrap_or_default()));
        }
        self.rows = sheet.rows().map(|row| row.line).zip(starts).collect();
        Ok(())
    }
}
