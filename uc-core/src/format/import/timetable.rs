//! Series in a sheet. Its first columns give the time, in one of these ways:
//!
//! - `Year`, `Month`, `Day` and `Period`, which counts from 1;
//! - `Year`, `Month` and `Day`, and then a column for each period of one series;
//! - a date and time, in one column or two;
//! - a count of steps, a time of day alone, or nothing.

use chrono::{NaiveTime, TimeDelta};
use csv::StringRecord;

use super::calendar::{self, Moment, Order, later, show};
use super::sheet::{Row, Sheet, is_failed_number, is_number, key};
use crate::Result;
use crate::text::quoted;

const DAY_MINUTES: usize = 24 * 60;
/// The names, as [`key`] gives them, of columns that count steps.
const COUNTERS: [&str; 11] = ["", "period", "hour", "hours", "hourending", "he", "step", "timestep", "time", "t", "h"];

pub struct Timetable {
    pub sheet: Sheet,
    pub step_minutes: usize,
    /// The first column of values.
    pub first_column: usize,
    /// Whether the file has dates. If not, it starts at an arbitrary midnight.
    pub is_dated: bool,
    /// Whether a row is a day of one series.
    is_wide: bool,
    /// Each row's start and position, in order of time.
    rows: Vec<(Moment, usize)>,
}

impl Timetable {
    /// `step_minutes` is the length of a period, if it is known.
    pub fn parse(text: &[u8], label: &str, step_minutes: Option<usize>) -> Result<Self> {
        let filled = |cells: &StringRecord| cells.iter().filter(|cell| !cell.trim().is_empty()).count();
        let is_value = |cell: &str| is_number(cell) || is_time(cell) || is_failed_number(cell);
        let is_word = |cell: &str| cell.contains(char::is_alphabetic) && !is_value(cell);
        // A first row of data with a bad cell must not pass for the header, with the real one as its title.
        let is_header = |cells: &StringRecord, next: Option<&StringRecord>| {
            let is_data = |next: &StringRecord| next.iter().any(is_value) && !is_word(&next[0]);
            let has_names = cells.iter().any(is_word) && !is_time(&cells[0]);
            has_names && next.is_some_and(|next| is_data(next) && filled(cells) + 1 >= filled(next))
        };
        let sheet = Sheet::parse(text, label, "names for the numbers below it", is_header)?;
        if sheet.rows().len() == 0 {
            return Err(sheet.error("there are no rows under the header", "add them"));
        }
        let mut table =
            Self { sheet, step_minutes: 60, first_column: 0, is_dated: true, is_wide: false, rows: Vec::new() };
        let starts = match table.sheet.column("Year")? {
            Some(_) => table.read_periods(step_minutes)?,
            None => table.read_stamps()?,
        };
        table.rows = starts.into_iter().zip(0..).collect();
        table.rows.sort();
        if let Some(twice) = table.rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let message = format!("its time is also that of line {}", table.sheet.row(twice[0].1).line);
            return Err(table
                .sheet
                .row(twice[1].1)
                .error(message, "remove one of the rows, or use a clock with no summer time"));
        }
        Ok(table)
    }

    fn read_periods(&mut self, step_minutes: Option<usize>) -> Result<Vec<Moment>> {
        let sheet = &self.sheet;
        let find = |name: &str| sheet.column(name)?.ok_or_else(|| sheet.missing(name));
        let (date, period) = ([find("Year")?, find("Month")?, find("Day")?], sheet.column("Period")?);
        self.first_column = 1 + date.into_iter().chain(period).max().unwrap_or(0);
        self.is_wide = period.is_none();
        let numbered = |(nth, name): (usize, &String)| key(name) == (nth + 1).to_string();
        if self.is_wide && !sheet.header[self.first_column..].iter().enumerate().all(numbered) {
            return Err(sheet.missing("Period"));
        }
        let periods: Vec<usize> =
            sheet.rows().map(|row| period.map_or(Ok(1), |column| whole(row, column))).collect::<Result<_>>()?;
        let in_day = if self.is_wide {
            sheet.header.len() - self.first_column
        } else {
            periods.iter().copied().max().unwrap_or(1)
        };
        self.step_minutes = step_minutes.unwrap_or(DAY_MINUTES / in_day.clamp(24, DAY_MINUTES));
        if self.is_wide && in_day * self.step_minutes != DAY_MINUTES {
            return Err(sheet.error(
                format!("{in_day} periods of {} minutes are no day", self.step_minutes),
                "give a column for each",
            ));
        }
        let start = |(row, period): (Row<'_>, usize)| {
            let [year, month, day] = date.map(|column| whole(row, column).map(|value| value.min(9999) as u16));
            let day = calendar::date(year?, month?.into(), day?.into())
                .ok_or_else(|| row.error("there is no such date", "correct it"))?;
            if !(1..=DAY_MINUTES / self.step_minutes).contains(&period) {
                let message = format!("a day of {}-minute periods has no period {period}", self.step_minutes);
                return Err(row.error(message, "count them from 1, and check the resolution"));
            }
            Ok(later(day.and_time(NaiveTime::MIN), (period - 1) * self.step_minutes))
        };
        sheet.rows().zip(periods).map(start).collect()
    }

    fn read_stamps(&mut self) -> Result<Vec<Moment>> {
        let sheet = &self.sheet;
        let first_cell = |column: usize| sheet.row(0).text_at(column).unwrap_or_default();
        self.is_dated = is_date(first_cell(0));
        let clock = usize::from(self.is_dated);
        let is_counter = clock + 1 < sheet.header.len() && COUNTERS.contains(&&*key(&sheet.header[clock]));
        let has_clock = is_counter || calendar::time_of_day(first_cell(clock)).is_some();
        self.first_column = clock + usize::from(has_clock);
        let first_count = sheet.rows().filter_map(|row| whole(row, clock).ok()).min().unwrap_or(0);
        let start = |(nth, row): (usize, Row<'_>), order: Order| {
            let cell = |column: usize| row.text_at(column).unwrap_or_default();
            let unclear = |column: usize| {
                row.error(format!("{} is not a time", quoted(cell(column))), "write it as 2020-07-05 13:00")
            };
            let day = if self.is_dated {
                calendar::parse(cell(0), order).ok_or_else(|| unclear(0))?
            } else {
                Moment::default()
            };
            match calendar::time_of_day(cell(clock)) {
                _ if !has_clock => Ok(later(day, if self.is_dated { 0 } else { 60 * nth })),
                Some(time) => Ok(day + time),
                None => Ok(later(day, 60 * whole(row, clock).map_err(|_| unclear(clock))?.saturating_sub(first_count))),
            }
        };
        let [month_first, day_first] = [Order::MonthFirst, Order::DayFirst]
            .map(|order| sheet.rows().enumerate().map(|row| start(row, order)).collect::<Result<Vec<_>>>());
        let span = |starts: &[Moment]| starts.iter().max().zip(starts.iter().min()).map(|(last, first)| *last - *first);
        let starts = match (month_first, day_first) {
            // Taken the wrong way round, days that follow each other lie a month apart.
            (Ok(one), Ok(other)) if span(&other) < span(&one) => other,
            (Ok(one), Ok(other)) => {
                self.is_dated &= one == other || span(&one) < span(&other);
                one
            }
            (one, other) => one.or(other)?,
        };
        let gaps = starts.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|gap| *gap > TimeDelta::zero());
        self.step_minutes = gaps.min().map_or(60, |gap| gap.num_minutes() as usize);
        Ok(starts)
    }

    pub fn start(&self) -> Moment {
        self.rows[0].0
    }

    /// When its last step ends.
    pub fn end(&self) -> Moment {
        later(self.rows[self.rows.len() - 1].0, self.row_minutes())
    }

    fn row_minutes(&self) -> usize {
        if self.is_wide { DAY_MINUTES } else { self.step_minutes }
    }

    /// The column of the series with this name. In a wide table, any name is that of the only series.
    pub fn column(&self, name: &str) -> Result<usize> {
        let exact: Vec<usize> = (self.first_column..self.sheet.header.len())
            .filter(|&nth| self.sheet.header[nth] == name)
            .take(2)
            .collect();
        match exact[..] {
            _ if self.is_wide => Ok(self.first_column),
            [only] => Ok(only),
            _ => self.sheet.column(name)?.ok_or_else(|| self.sheet.missing(name)),
        }
    }

    /// For each of these steps, the mean of the table's own steps within it, or the one that it lies in.
    pub fn values(&self, column: usize, start: Moment, steps: usize, step_minutes: usize) -> Result<Vec<f64>> {
        let parts = step_minutes.div_ceil(self.step_minutes);
        let value = |t: usize| {
            let moments = (0..parts).map(|part| later(start, t * step_minutes + part * self.step_minutes));
            Ok(moments.map(|moment| self.value(column, moment)).sum::<Result<f64>>()? / parts as f64)
        };
        (0..steps).map(value).collect()
    }

    fn value(&self, column: usize, moment: Moment) -> Result<f64> {
        let before = self.rows.partition_point(|row| row.0 <= moment).checked_sub(1).map(|nth| self.rows[nth]);
        let within = before.map(|(start, nth)| ((moment - start).num_minutes() as usize, nth));
        match within.filter(|(minutes, _)| *minutes < self.row_minutes()) {
            Some((minutes, nth)) => self.sheet.row(nth).required_at(column + minutes / self.step_minutes),
            None => Err(self.lacks(moment)),
        }
    }

    pub fn lacks(&self, moment: Moment) -> crate::Error {
        let name = |moment: Moment| match self.is_dated {
            true => show(moment),
            false => format!("hour {}", (moment - self.start()).num_minutes() as f64 / 60.0),
        };
        let message = format!(
            "no row is for {}; the series run from {} to {}",
            name(moment),
            name(self.start()),
            name(self.end())
        );
        self.sheet.error(message, "add it, or choose another span")
    }
}

fn is_date(cell: &str) -> bool {
    [Order::MonthFirst, Order::DayFirst].into_iter().any(|order| calendar::parse(cell, order).is_some())
}

fn is_time(cell: &str) -> bool {
    is_date(cell) || calendar::time_of_day(cell).is_some()
}

fn whole(row: Row<'_>, column: usize) -> Result<usize> {
    match row.required_at(column)? {
        value if (0.0..1e7).contains(&value) && value.fract() == 0.0 => Ok(value as usize),
        value => Err(row.error(format!("{value} is no part of a date"), "give a whole number")),
    }
}
