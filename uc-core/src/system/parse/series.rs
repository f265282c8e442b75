//! The tables that have a row for each time.

use std::sync::Arc;

use uc_formats::book::{Page, Timed, name_in};
use uc_formats::calendar::{Fault, Moment, Stamp};

use super::parser::Parser;
use crate::system::layer::Profile;
use crate::system::origin::Sheet;
use crate::system::schema::{START, Source, TIME_ZONE};
use crate::system::timeline::{EVER, Timeline};
use crate::{Clock, Time};

impl Parser<'_> {
    pub fn read_series(&mut self, page: &Page, source: Source, is_actual: bool) -> uc_formats::Result<()> {
        let mut timed = Timed::parse(page, self.calendar.order, matches!(self.calendar.clock, Clock::Zone(_)))?;
        if timed.rows.is_empty() {
            return Ok(());
        }
        let (book, name) = (self.book.label.clone(), page.label.clone());
        let sheet = Arc::new(Sheet { book, name, header_row: timed.header_row, ..Sheet::default() });
        for (row, column, fault) in &timed.faults {
            self.layer.errors.push(sheet.row(*row, "").note(
                &timed.columns[*column].0,
                fault,
                "write a plain number, such as 1234.5",
            ));
        }
        let mut rows = match self.times_of(&timed) {
            Ok(rows) => rows,
            Err((row, (message, repair))) => {
                self.layer.errors.push(sheet.row(row, "").note(&timed.time_column, message, repair));
                self.layer.lacks_a_table = true;
                return Ok(());
            }
        };
        if !rows.is_sorted_by_key(|row| row.0.minutes()) {
            rows.sort_by_key(|row| row.0.minutes());
            timed.columns.iter_mut().for_each(|(_, values)| *values = rows.iter().map(|row| values[row.1]).collect());
        }
        let (starts, numbers) = rows.iter().map(|&(start, nth)| (start, timed.rows[nth].0)).unzip();
        let mut timeline = Timeline::new(sheet, starts, numbers);
        self.check_intervals(&timeline, &timed.time_column, source);
        if source == Source::FuelPrices {
            timeline.end = timeline.end.later(EVER);
        }
        let timeline = Arc::new(timeline);
        for (title, mut values) in timed
            .columns
            .into_iter()
            .filter(|column| !column.0.is_empty() || column.1.iter().any(|value| !value.is_nan()))
        {
            // Fuels are quoted at different intervals, so an empty cell there keeps the last price.
            for nth in (1..values.len()).filter(|_| source == Source::FuelPrices) {
                values[nth] = if values[nth].is_nan() { values[nth - 1] } else { values[nth] };
            }
            let (title, timeline, values) = (name_in(&title), timeline.clone(), Arc::new(values));
            self.layer.profiles.push(Profile { source, is_actual, title, timeline, values });
        }
        Ok(())
    }

    /// Each row's time and its position, or the first row that has none.
    fn times_of(&mut self, timed: &Timed) -> Result<Vec<(Time, usize)>, (usize, Fault)> {
        let (calendar, (first_row, first)) = (&mut *self.calendar, timed.rows[0]);
        let refuse = |row: usize, message: &str, repair: String| Err((row, (message.to_owned(), repair)));
        if calendar.start.is_none() && if timed.is_counted { calendar.has_dates } else { calendar.has_counts } {
            return refuse(
                first_row,
                "some series have dates, and others have none",
                format!("give all dates, or set \"{START}\" in the settings"),
            );
        }
        // With no time zone, the offset that the rows state is the clock.
        if let Some(offset) = first.offset.filter(|_| calendar.clock == Clock::Plain) {
            let other = timed.rows.iter().find(|row| row.1.offset != first.offset).map(|row| row.0);
            if let Some(row) = other.or(calendar.is_fixed.then_some(first_row)) {
                return refuse(
                    row,
                    "the times are not all at one offset from UTC",
                    format!("set \"{TIME_ZONE}\" in the settings, as in America/Chicago"),
                );
            }
            calendar.clock = Clock::Offset(offset.num_minutes() as i32);
        }
        (calendar.is_fixed, calendar.order) = (true, calendar.order.or(timed.order));
        (calendar.has_counts, calendar.has_dates) =
            (calendar.has_counts | timed.is_counted, calendar.has_dates | !timed.is_counted);
        let is_falling = timed.rows[timed.rows.len() - 1].1.moment < first.moment;
        let mut positions: Vec<usize> = (0..timed.rows.len()).collect();
        positions.sort_by_key(|&nth| (timed.rows[nth].1.moment, if is_falling { usize::MAX - nth } else { nth }));
        // Of two rows that show the same time, the second is the second pass through a repeated hour.
        let mut previous: Option<(Stamp, Time)> = None;
        let mut place = |nth: usize| {
            let (row, stamp) = timed.rows[nth];
            let twin = previous.filter(|previous| previous.0.moment == stamp.moment).map(|previous| previous.1);
            let time = match timed.is_counted {
                true => calendar.origin().later((stamp.moment - Moment::default()).num_minutes()),
                false => stamp.on(calendar.clock, twin).map_err(|fault| (row, fault))?,
            };
            previous = Some((stamp, time));
            Ok((time, nth))
        };
        let mut rows = positions.into_iter().map(&mut place).collect::<Result<Vec<_>, _>>()?;
        rows.sort_by_key(|row| row.1);
        Ok(rows)
    }

    /// Refuses a time that comes twice, and warns of the first gap in a table whose other rows are evenly spaced.
    fn check_intervals(&mut self, timeline: &Timeline, time_column: &str, source: Source) {
        let Timeline { sheet, starts, rows, .. } = timeline;
        let intervals = || (1..starts.len()).map(|nth| (nth, starts[nth].since(starts[nth - 1])));
        for (nth, _) in intervals().filter(|interval| interval.1 == 0).take(20) {
            let repair = match self.calendar.clock {
                Clock::Zone(_) => "remove one of the rows".to_owned(),
                _ => {
                    format!("remove one of the rows, or set \"{TIME_ZONE}\" in the settings if the clocks change then")
                }
            };
            self.layer.errors.push(sheet.row(rows[nth], "").note(
                time_column,
                format!("row {} has this time too", rows[nth - 1]),
                repair,
            ));
        }
        let step = timeline.step_minutes().unwrap_or(0) as i64;
        let gaps: Vec<usize> =
            intervals().filter(|interval| interval.1 >= 2 * step).map(|interval| interval.0).collect();
        if let Some(&nth) =
            gaps.first().filter(|_| step > 0 && 4 * gaps.len() < starts.len() && source != Source::FuelPrices)
        {
            let message = format!("no row is for {}, the first of {} gap(s)", starts[nth - 1].later(step), gaps.len());
            self.layer.warnings.push(sheet.row(rows[nth], "").note(
                time_column,
                message,
                "the values before a gap hold through it",
            ));
        }
    }
}
