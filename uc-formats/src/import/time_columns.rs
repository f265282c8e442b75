//! Works out when each row of a sheet starts. Its columns may give the time in one of these ways, in any position:
//!
//! - `Year`, `Month`, `Day` and `Period`, which counts from 1;
//! - `Year`, `Month`, `Day` and `Hour`, which counts from 0 or 1, perhaps with `Minute`;
//! - `Year`, `Month` and `Day`, and then a column for each period of one series;
//! - a date and time, in one column or two;
//! - a count of steps, a time of day alone, or nothing.

use chrono::{NaiveTime, TimeDelta};
use csv::StringRecord;
use uc_data::text::{key, quoted};

use super::calendar::{Moment, Order, Stamp, later};
use super::numbers::{is_failed_number, is_number};
use super::sheet::{Row, Sheet};
use super::{DAY_MINUTES, calendar};
use crate::Result;

/// The names, as [`key`] gives them, of columns that count steps.
const COUNTERS: [&str; 7] = ["period", "hour", "hours", "hourending", "step", "timestep", "time"];
/// These could also name a series, so they count steps only in front of the values.
const LEADING_COUNTERS: [&str; 4] = ["", "he", "t", "h"];

/// What is known of a sheet's times from elsewhere.
#[derive(Clone, Copy, Default)]
pub struct Known {
    /// The length of a counted period.
    pub period_minutes: Option<usize>,
    /// How to take dates that could be read either way.
    pub order: Option<Order>,
    /// Whether there is a time zone for the rows that state no offset from UTC.
    pub has_zone: bool,
}

pub struct RowTimes {
    /// When each row starts, in the sheet's order.
    pub starts: Vec<Stamp>,
    pub step_minutes: usize,
    /// The columns that give the time.
    pub columns: Vec<usize>,
    /// Whether the file has dates. If not, it starts at an arbitrary midnight.
    pub is_dated: bool,
    /// Whether a row is a day of one series.
    pub is_wide: bool,
}

/// Whether a row names the columns of the next. A first row of data with a bad cell must not pass for the header, with
/// the real one as its title.
pub fn is_header(cells: &StringRecord, next: Option<&StringRecord>) -> bool {
    let Some(next) = next else { return false };
    let filled = |cells: &StringRecord| cells.iter().filter(|cell| !cell.trim().is_empty()).count();
    let is_value = |cell: &str| is_number(cell) || is_time(cell) || is_failed_number(cell);
    let is_word = |cell: &str| cell.contains(char::is_alphabetic) && !is_value(cell);
    let has_time =
        |cells: &StringRecord| is_time(&cells[0]) || cells.iter().any(|cell| is_time(cell) && !is_number(cell));
    let names_time = cells.iter().zip(next).any(|(name, cell)| COUNTERS.contains(&&*key(name)) && is_value(cell));
    let heads_data = names_time || has_time(next) || next.iter().any(is_value) && !is_word(&next[0]);
    cells.iter().any(is_word) && !has_time(cells) && heads_data && filled(cells) + 1 >= filled(next)
}

impl RowTimes {
    /// The sheet must have a row.
    pub fn read(sheet: &Sheet, known: Known) -> Result<Self> {
        let first_cell = |column: usize| sheet.row(0).text_at(column).unwrap_or_default();
        // Eight digits are a date only in the first column or under that name, and else a large number.
        let may_be_date = |column: usize| column == 0 || key(&sheet.header[column]) == "date";
        let date = (0..sheet.header.len())
            .find(|&column| is_date(first_cell(column)) && (may_be_date(column) || !is_number(first_cell(column))));
        match sheet.column("Year")? {
            Some(_) if let (None, None, Some(hour)) = (date, sheet.column("Period")?, sheet.column("Hour")?) => {
                Self::of_hours(sheet, hour)
            }
            Some(_) if date.is_none() || sheet.column("Period")?.is_some() => {
                Self::of_periods(sheet, known.period_minutes)
            }
            _ => Self::of_stamps(sheet, date, known),
        }
    }

    fn of_periods(sheet: &Sheet, period_minutes: Option<usize>) -> Result<Self> {
        let (date, period) = (date_columns(sheet)?, sheet.column("Period")?);
        let (columns, is_wide): (Vec<usize>, _) = (date.into_iter().chain(period).collect(), period.is_none());
        let others = || (0..sheet.header.len()).filter(|column| !columns.contains(column));
        if is_wide && !others().zip(1..).all(|(column, nth)| key(&sheet.header[column]) == nth.to_string()) {
            return Err(sheet.missing("Period"));
        }
        let periods: Vec<usize> =
            sheet.rows().map(|row| period.map_or(Ok(1), |column| whole(row, column))).collect::<Result<_>>()?;
        let in_day = if is_wide { others().count() } else { periods.iter().copied().max().unwrap_or(1) };
        let step_minutes = period_minutes.unwrap_or(minutes_of_period(in_day));
        if is_wide && in_day * step_minutes != DAY_MINUTES {
            let message = format!("{in_day} periods of {step_minutes} minutes are no day");
            return Err(sheet.error(message, "give a column for each"));
        }
        let start = |(row, period): (Row<'_>, usize)| {
            let minutes = minutes_into_day(row, period, 1, step_minutes)?;
            Ok(Stamp { moment: later(midnight(row, date)?, minutes), offset: None })
        };
        let starts = sheet.rows().zip(periods).map(start).collect::<Result<_>>()?;
        Ok(Self { starts, step_minutes, columns, is_dated: true, is_wide })
    }

    fn of_hours(sheet: &Sheet, hour: usize) -> Result<Self> {
        let (date, minute) = (date_columns(sheet)?, sheet.column("Minute")?);
        let start = |row: Row<'_>| {
            let minutes = minute.map_or(Ok(0), |column| whole(row, column))?;
            Ok(Stamp { moment: later(midnight(row, date)?, minutes), offset: None })
        };
        let mut starts = sheet.rows().map(start).collect::<Result<Vec<_>>>()?;
        add_counts(sheet, hour, true, None, &mut starts)?;
        let (step_minutes, columns) = (least_gap(&starts), date.into_iter().chain([hour]).chain(minute).collect());
        Ok(Self { starts, step_minutes, columns, is_dated: true, is_wide: false })
    }

    fn of_stamps(sheet: &Sheet, date: Option<usize>, known: Known) -> Result<Self> {
        let is_clock = |column: usize| sheet.row(0).text_at(column).and_then(calendar::time_of_day).is_some();
        let is_counter = |column: usize| {
            let (name, leads) = (key(&sheet.header[column]), column == 0 || Some(column - 1) == date);
            COUNTERS.contains(&&*name) || leads && column + 1 < sheet.header.len() && LEADING_COUNTERS.contains(&&*name)
        };
        let mut columns: Vec<usize> = (0..sheet.header.len())
            .filter(|&column| Some(column) != date && (is_clock(column) || is_counter(column)))
            .collect();
        // A column with no name is most often the index that pandas writes, which is the last choice.
        columns.sort_by_key(|&column| (!is_clock(column), sheet.header[column].is_empty()));
        let is_index = |column: &usize| date.is_some() && *column == 0 && sheet.header[0].is_empty();
        let clock = columns.first().copied().filter(|column| !is_index(column));
        columns.extend(date);

        let (mut starts, is_dated) = match date {
            Some(column) => read_dates(sheet, column, known.order)?,
            None => (vec![Stamp { moment: Moment::default(), offset: None }; sheet.rows().len()], false),
        };
        let dates_have_times = starts.iter().any(|start| start.moment.time() != NaiveTime::MIN);
        let (mut counted_minutes, clock) = (None, clock.filter(|_| !dates_have_times));
        match clock {
            Some(column) if is_clock(column) => {
                for (start, row) in starts.iter_mut().zip(sheet.rows()) {
                    let time = row.text_at(column).and_then(calendar::time_of_day);
                    let (time, offset) = time.ok_or_else(|| not_a_time(row, column))?;
                    *start = Stamp { moment: start.moment + time, offset: offset.or(start.offset) };
                }
            }
            Some(column) => {
                counted_minutes = Some(add_counts(sheet, column, date.is_some(), known.period_minutes, &mut starts)?)
            }
            None if date.is_none() => {
                starts.iter_mut().zip(0..).for_each(|(start, nth)| start.moment = later(start.moment, 60 * nth))
            }
            None => {}
        }
        if !known.has_zone {
            complete_offsets(sheet, &mut starts)?;
        }

        let step_minutes = counted_minutes.unwrap_or_else(|| least_gap(&starts));
        if counted_minutes.is_none()
            && clock.or(date).is_some_and(|column| marks_ends(sheet, column, &starts, step_minutes))
        {
            starts.iter_mut().for_each(|start| start.moment -= TimeDelta::minutes(step_minutes as i64));
        }
        Ok(Self { starts, step_minutes, columns, is_dated, is_wide: false })
    }
}

fn date_columns(sheet: &Sheet) -> Result<[usize; 3]> {
    let find = |name: &str| sheet.column(name)?.ok_or_else(|| sheet.missing(name));
    Ok([find("Year")?, find("Month")?, find("Day")?])
}

fn midnight(row: Row<'_>, date: [usize; 3]) -> Result<Moment> {
    let [year, month, day] = date.map(|column| whole(row, column).map(|value| value.min(9999) as u16));
    let day = calendar::date(year?, month?.into(), day?.into());
    Ok(day.ok_or_else(|| row.error("there is no such date", "correct it"))?.and_time(NaiveTime::MIN))
}

/// The minutes between the two closest times, or an hour if there is only one.
fn least_gap(starts: &[Stamp]) -> usize {
    let mut instants: Vec<Moment> =
        starts.iter().map(|start| start.moment - start.offset.unwrap_or_default()).collect();
    instants.sort();
    let gaps = instants.windows(2).map(|pair| (pair[1] - pair[0]).num_minutes() as usize);
    gaps.filter(|&gap| gap > 0).min().unwrap_or(60)
}

/// The date in each row, and whether it is clear which part is the day and which the month.
fn read_dates(sheet: &Sheet, column: usize, known: Option<Order>) -> Result<(Vec<Stamp>, bool)> {
    let [month_first, day_first] = [Order::MonthFirst, Order::DayFirst].map(|order| {
        let parse = |row: Row<'_>| row.text_at(column).and_then(|cell| calendar::parse(cell, order));
        sheet.rows().map(|row| parse(row).ok_or_else(|| not_a_time(row, column))).collect::<Result<Vec<_>>>()
    });
    let span = |stamps: &[Stamp]| {
        let moments = || stamps.iter().map(|stamp| stamp.moment);
        moments().max().zip(moments().min()).map(|(last, first)| last - first)
    };
    match (month_first, day_first) {
        (Ok(one), Ok(other)) if known.is_some() => {
            Ok((if known == Some(Order::MonthFirst) { one } else { other }, true))
        }
        // Taken the wrong way round, days that follow each other lie a month apart.
        (Ok(one), Ok(other)) if span(&other) < span(&one) => Ok((other, true)),
        (Ok(one), Ok(other)) => {
            let is_clear = one == other || span(&one) < span(&other);
            Ok((one, is_clear))
        }
        (one, other) => Ok((one.or(other)?, true)),
    }
}

/// Moves each start on by its row's count of steps, and returns the minutes of a step. Beside dates, the count starts
/// again each day, from 0 or from 1.
fn add_counts(
    sheet: &Sheet,
    column: usize,
    is_daily: bool,
    period_minutes: Option<usize>,
    starts: &mut [Stamp],
) -> Result<usize> {
    let count = |row: Row<'_>| whole(row, column).map_err(|_| not_a_time(row, column));
    let counts: Vec<usize> = sheet.rows().map(count).collect::<Result<_>>()?;
    let (least, most) = (counts.iter().copied().min().unwrap_or(0), counts.iter().copied().max().unwrap_or(0));
    let first = if is_daily { least.min(1) } else { least };
    let counts_hours = !is_daily || key(&sheet.header[column]).starts_with('h');
    let step_minutes = if counts_hours { 60 } else { period_minutes.unwrap_or(minutes_of_period(most + 1 - first)) };
    for ((start, row), count) in starts.iter_mut().zip(sheet.rows()).zip(counts) {
        let minutes = if is_daily { minutes_into_day(row, count, first, step_minutes)? } else { 60 * (count - first) };
        start.moment = later(start.moment, minutes);
    }
    Ok(step_minutes)
}

/// The longest day may have an hour too many, from a change of the clocks, so a period is rounded up to divide a day.
fn minutes_of_period(periods_in_day: usize) -> usize {
    let rough = DAY_MINUTES.div_ceil(periods_in_day.clamp(24, DAY_MINUTES));
    (rough..=60).find(|&minutes| DAY_MINUTES.is_multiple_of(minutes)).unwrap_or(60)
}

fn minutes_into_day(row: Row<'_>, period: usize, first: usize, step_minutes: usize) -> Result<usize> {
    period.checked_sub(first).map(|nth| nth * step_minutes).filter(|&minutes| minutes < DAY_MINUTES).ok_or_else(|| {
        let message = format!("a day of {step_minutes}-minute periods has no period {period}");
        row.error(message, "count them from 1 on a clock with no summer time, and check the resolution")
    })
}

/// Whether the times are those at which steps end: the column says so, or its days run from one step past midnight to 24:00.
fn marks_ends(sheet: &Sheet, column: usize, stamps: &[Stamp], step_minutes: usize) -> bool {
    let name = key(&sheet.header[column]);
    let is_day_end = |cell: &str| cell.starts_with("24:00") || cell.contains(" 24:00") || cell.contains("T24:00");
    let first = stamps.iter().map(|stamp| stamp.moment).min().unwrap_or_default();
    ["hourend", "intervalend", "periodend", "timeend", "endtime"].iter().any(|ending| name.contains(ending))
        || (first.time() - NaiveTime::MIN).num_minutes() == step_minutes as i64
            && sheet.rows().filter_map(|row| row.text_at(column)).any(is_day_end)
}

/// Gives the rows that state no offset from UTC the one that all the others state.
fn complete_offsets(sheet: &Sheet, starts: &mut [Stamp]) -> Result<()> {
    let Some(stated) = starts.iter().find_map(|start| start.offset) else { return Ok(()) };
    let varies = starts.iter().any(|start| start.offset.is_some_and(|offset| offset != stated));
    if let Some(nth) = starts.iter().position(|start| varies && start.offset.is_none()) {
        return Err(sheet.row(nth).error("the time has no offset from UTC, and the other rows have several", "add it"));
    }
    starts.iter_mut().for_each(|start| _ = start.offset.get_or_insert(stated));
    Ok(())
}

fn not_a_time(row: Row<'_>, column: usize) -> crate::Error {
    let cell = row.text_at(column).unwrap_or_default();
    row.error(format!("{} is not a time", quoted(cell)), "write it as 2020-07-05 13:00")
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
