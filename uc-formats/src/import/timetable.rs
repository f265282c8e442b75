//! Series in a sheet, looked up by time. All rows are put on one clock, so that summer time leaves no gap.

use chrono::TimeDelta;

use super::DAY_MINUTES;
use super::calendar::{Moment, Stamp, later, show, show_offset};
use super::sheet::Sheet;
use super::time_columns::{Known, RowTimes, is_header};
use crate::Result;
use uc_data::Findings;

pub struct Timetable {
    pub sheet: Sheet,
    pub step_minutes: usize,
    /// The columns that do not give the time.
    pub value_columns: Vec<usize>,
    /// Whether the file has dates. If not, it starts at an arbitrary midnight.
    pub is_dated: bool,
    /// Whether a row is a day of one series.
    is_wide: bool,
    /// Each row's start as it is written, in the sheet's order.
    stamps: Vec<Stamp>,
    /// How far the clock of `rows` is ahead of UTC, if the file states offsets.
    clock: Option<TimeDelta>,
    /// Each row's start on that clock, and its position, in order of time.
    rows: Vec<(Moment, usize)>,
}

impl Timetable {
    /// `period_minutes` is the length of a counted period, if it is known.
    pub fn parse(text: &str, label: &str, period_minutes: Option<usize>) -> Result<Self> {
        let sheet = Sheet::parse(text, label, "names for the numbers below it", is_header)?;
        if sheet.rows().len() == 0 {
            return Err(sheet.error("there are no rows under the header", "add them"));
        }
        let RowTimes { starts: stamps, step_minutes, columns, is_dated, is_wide } =
            RowTimes::read(&sheet, Known { period_minutes, ..Known::default() })?;
        let value_columns = (0..sheet.header.len()).filter(|column| !columns.contains(column)).collect();
        let mut rows: Vec<_> =
            stamps.iter().map(|stamp| stamp.moment - stamp.offset.unwrap_or_default()).zip(0..).collect();
        rows.sort();
        let clock = stamps[0].offset.map(|_| TimeDelta::zero());
        let mut table = Self { sheet, step_minutes, value_columns, is_dated, is_wide, stamps, clock, rows };
        table.set_clock(table.offset_at(None));
        Ok(table)
    }

    pub fn has_offsets(&self) -> bool {
        self.clock.is_some()
    }

    /// The offset from UTC that the file states when its clock first reaches this moment, or else at its start.
    pub fn offset_at(&self, moment: Option<Moment>) -> Option<TimeDelta> {
        let mut stamps = self.rows.iter().map(|row| self.stamps[row.1]);
        let reached = stamps.find(|stamp| moment.is_none_or(|moment| stamp.moment >= moment));
        reached.unwrap_or(self.stamps[self.rows[self.rows.len() - 1].1]).offset
    }

    /// The offset of the clock on which a span starts. Fails if the start states another offset than the file does there.
    pub fn clock_for(&self, start: Option<Moment>, stated: Option<TimeDelta>) -> Result<Option<TimeDelta>> {
        let offset = self.offset_at(start);
        match offset.zip(stated) {
            // An hour that the clocks repeat has two offsets, and the stated one tells them apart.
            Some(_) if start.is_some_and(|moment| self.stamps.contains(&Stamp { moment, offset: stated })) => {
                Ok(stated)
            }
            Some((offset, stated)) if offset != stated => {
                let message =
                    format!("the times are in {}, and the start in {}", show_offset(offset), show_offset(stated));
                Err(self.sheet.error(message, "write the start as this file would"))
            }
            _ => Ok(offset),
        }
    }

    /// Puts the rows on a clock with this offset from UTC. It changes nothing unless both state one.
    pub fn set_clock(&mut self, offset: Option<TimeDelta>) {
        if let Some((old, new)) = self.clock.zip(offset) {
            self.rows.iter_mut().for_each(|row| row.0 += new - old);
            self.clock = Some(new);
        }
    }

    /// Warns of rows that are left out, and of those that are read at another time of day than they show.
    pub fn warn(&self, findings: &mut Findings) {
        self.sheet.warn_of_skipped_rows(findings);
        if let Some(clock) = self.clock.filter(|_| self.stamps.iter().any(|stamp| stamp.offset != self.clock)) {
            let message = format!("it has times that are not in {}, the clock of the span's start", show_offset(clock));
            findings.warn(&[self.sheet.file_name()], message, "they are converted, so every day has 24 hours");
        }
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
        match self.is_wide {
            true => Ok(self.value_columns[0]),
            false => self.sheet.column_for(name)?.ok_or_else(|| self.sheet.missing(name)),
        }
    }

    /// For each of these steps, the column's mean over that time.
    pub fn values(&self, column: usize, start: Moment, steps: usize, step_minutes: usize) -> Result<Vec<f64>> {
        let mean = |t: usize| {
            let (mut covered, mut sum) = (0, 0.0);
            while covered < step_minutes {
                let (value, minutes_left) = self.value(column, later(start, t * step_minutes + covered))?;
                let minutes = minutes_left.min(step_minutes - covered);
                if minutes == step_minutes {
                    return Ok(value);
                }
                sum += value * minutes as f64;
                covered += minutes;
            }
            Ok(sum / step_minutes as f64)
        };
        (0..steps).map(mean).collect()
    }

    /// The column's value at a moment, and for how many minutes more it holds.
    fn value(&self, column: usize, moment: Moment) -> Result<(f64, usize)> {
        let begun = &self.rows[..self.rows.partition_point(|row| row.0 <= moment)];
        let latest = begun.last().map(|&(start, nth)| ((moment - start).num_minutes() as usize, self.sheet.row(nth)));
        let (minutes, row) =
            latest.filter(|(minutes, _)| *minutes < self.row_minutes()).ok_or_else(|| self.lacks(moment))?;
        if let [.., earlier, last] = begun
            && earlier.0 == last.0
        {
            let message = format!("its time is also that of line {}", self.sheet.row(earlier.1).line);
            return Err(row.error(message, "remove one of the rows, or add offsets from UTC if the clocks change"));
        }
        let column = if self.is_wide { self.value_columns[minutes / self.step_minutes] } else { column };
        Ok((row.required_at(column)?, self.step_minutes - minutes % self.step_minutes))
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
