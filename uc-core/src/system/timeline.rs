//! The times of a table of series. A value holds from its time until the next.

use std::ops::Range;
use std::sync::Arc;

use super::origin::Sheet;
use crate::{CalendarUnit, Series, Time, Timing};

/// As good as for ever.
pub(super) const EVER: i64 = i64::MAX / 4;

pub(super) struct Timeline {
    pub sheet: Arc<Sheet>,
    /// Rising, and not empty.
    pub starts: Vec<Time>,
    /// The row of each.
    pub rows: Vec<usize>,
    /// When the last value ends.
    pub end: Time,
}

impl Timeline {
    /// The last value lasts as long as the one before it did, by the calendar. A lone value lasts for ever.
    pub fn new(sheet: Arc<Sheet>, starts: Vec<Time>, rows: Vec<usize>) -> Self {
        let end = match starts[..] {
            [.., before, last] => {
                let units = [CalendarUnit::Day, CalendarUnit::Week, CalendarUnit::Month, CalendarUnit::Year];
                let unit = units.into_iter().find(|&unit| before.period(unit) == [before, last]);
                unit.map_or(last.later(last.since(before)), |unit| last.period(unit)[1])
            }
            _ => starts[0].later(EVER),
        };
        Self { sheet, starts, rows, end }
    }

    pub fn of_steps(sheet: Arc<Sheet>, start: Time, steps: usize, step_minutes: usize) -> Self {
        let time = |step: usize| start.later((step * step_minutes) as i64);
        Self { sheet, starts: (0..steps).map(time).collect(), rows: (2..steps + 2).collect(), end: time(steps) }
    }

    pub fn start(&self) -> Time {
        self.starts[0]
    }

    /// The shortest time between two rows, if it has two.
    pub fn step_minutes(&self) -> Option<usize> {
        self.starts.windows(2).map(|pair| pair[1].since(pair[0]) as usize).filter(|&minutes| minutes > 0).min()
    }

    /// The position of the value that holds at a time, or of the nearest.
    pub fn position(&self, time: Time) -> usize {
        self.starts.partition_point(|start| time.since(*start) >= 0).saturating_sub(1)
    }

    /// The positions of the values that hold at some time from `start` to `end`.
    pub fn positions(&self, start: Time, end: Time) -> Range<usize> {
        self.position(start)..self.position(end.later(-1)) + 1
    }

    /// The mean of the values over each step, which it must cover. If `at_starts`, the value at each step's start.
    pub fn sample(&self, values: &[f64], timing: Timing, steps: usize, at_starts: bool) -> Series {
        let (first, minutes) = (timing.start.unwrap_or(self.start()), timing.step_minutes as i64);
        let ends = |nth: usize| self.starts.get(nth + 1).map_or(EVER, |next| next.since(first));
        let mut nth = self.position(first);
        Series::from_fn(steps, |step| {
            let (mut reached, end, mut sum) = (step as i64 * minutes, (step as i64 + 1) * minutes, 0.0);
            while ends(nth) <= reached {
                nth += 1;
            }
            if at_starts || ends(nth) >= end {
                return values[nth];
            }
            while ends(nth) < end {
                (sum, reached, nth) = (sum + values[nth] * (ends(nth) - reached) as f64, ends(nth), nth + 1);
            }
            (sum + values[nth] * (end - reached) as f64) / minutes as f64
        })
    }
}
