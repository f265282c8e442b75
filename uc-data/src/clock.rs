//! Instants, and the clock on which a system shows them.

use std::fmt;

use chrono::{DateTime, Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, Offset, TimeDelta, TimeZone};
use chrono_tz::{TZ_VARIANTS, Tz};

use crate::{Diagnostics, text};

const DAY_MINUTES: i64 = 24 * 60;
/// The minutes from 1970 to the year 10000. Every time is within this of 1970, so no arithmetic on one overflows.
const FARTHEST: i64 = 4_223_371_680;

/// How a system's times are shown, and where its days begin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// No time zone: every day has 24 hours.
    #[default]
    Plain,
    /// Always so many minutes ahead of UTC.
    Offset(i32),
    /// A zone of the IANA database, with its summer time.
    Zone(Tz),
}

impl Clock {
    /// The zone of this name, in any letter case, such as `America/Chicago`.
    pub fn zone(name: &str) -> Option<Self> {
        let name = name.trim().replace(' ', "_");
        TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(&name)).copied().map(Self::Zone)
    }

    /// The names of all zones.
    pub fn zone_names() -> impl Iterator<Item = &'static str> {
        TZ_VARIANTS.iter().map(|zone| zone.name())
    }

    /// The first and the last instant at which it shows this. They differ in an hour that the clocks repeat, and there
    /// are none in an hour that they skip.
    pub fn instants(self, shown: NaiveDateTime) -> Option<[Time; 2]> {
        let Self::Zone(zone) = self else {
            return Some([self.at_utc(shown).later(-self.offset_at(0)); 2]);
        };
        let found = zone.from_local_datetime(&shown);
        Some([found.earliest()?, found.latest()?].map(|instant| self.at_utc(instant.naive_utc())))
    }

    /// The first instant at which it shows this or a later time.
    pub fn first_from(self, shown: NaiveDateTime) -> Time {
        let mut later = (0..=DAY_MINUTES).filter_map(|minutes| self.instants(shown + TimeDelta::minutes(minutes)));
        later.next().map_or(self.at_utc(shown), |[first, _]| first)
    }

    /// The instant at which UTC shows this.
    pub fn at_utc(self, utc: NaiveDateTime) -> Time {
        Time { minutes: 0, clock: self }.later(utc.and_utc().timestamp().div_euclid(60))
    }

    /// In minutes, how far it is ahead of UTC at this many minutes since 1970.
    fn offset_at(self, minutes: i64) -> i64 {
        match self {
            Self::Plain => 0,
            Self::Offset(offset) => offset.into(),
            Self::Zone(zone) => (zone.offset_from_utc_datetime(&in_utc(minutes)).fix().local_minus_utc() / 60).into(),
        }
    }
}

/// As `America/Chicago` or `UTC+05:30`. A plain clock is empty.
impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain => Ok(()),
            Self::Offset(offset) => write!(f, "UTC{}", signed((*offset).into())),
            Self::Zone(zone) => f.write_str(zone.name()),
        }
    }
}

fn in_utc(minutes: i64) -> NaiveDateTime {
    DateTime::from_timestamp(60 * minutes, 0).unwrap_or_default().naive_utc()
}

fn signed(minutes: i64) -> String {
    format!("{}{:02}:{:02}", if minutes < 0 { '-' } else { '+' }, minutes.abs() / 60, minutes.abs() % 60)
}

/// A stretch of the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CalendarUnit {
    /// From midnight to midnight: 23, 24 or 25 hours.
    Day,
    /// From Monday to Sunday.
    Week,
    /// From the first of a month to its last day.
    Month,
    /// From 1 January to 31 December.
    Year,
}

/// An instant, to the minute, on a [`Clock`].
///
/// It prints as `2024-11-03 01:00`, with its offset from UTC only if the clock shows that time twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    minutes: i64,
    clock: Clock,
}

impl Time {
    /// Its clock.
    pub fn clock(self) -> Clock {
        self.clock
    }

    /// The minutes since 1970 began in UTC, or on a plain clock.
    pub fn minutes(self) -> i64 {
        self.minutes
    }

    /// What its clock shows.
    pub fn shown(self) -> NaiveDateTime {
        in_utc(self.minutes + self.clock.offset_at(self.minutes))
    }

    /// The time after so many minutes have passed.
    #[must_use]
    pub fn later(self, minutes: i64) -> Self {
        Self { minutes: self.minutes.saturating_add(minutes).clamp(-FARTHEST, FARTHEST), ..self }
    }

    /// The minutes that pass from `earlier` to it.
    pub fn since(self, earlier: Self) -> i64 {
        self.minutes - earlier.minutes
    }

    /// The same time of day, so many dates on.
    #[must_use]
    pub fn days_later(self, days: usize) -> Self {
        match self.shown().checked_add_days(Days::new(days.min(1 << 22) as u64)) {
            Some(shown) if days > 0 => self.clock.first_from(shown),
            _ => self,
        }
    }

    /// When the day, week, month or year that it lies in begins, and when the next does.
    pub fn period(self, unit: CalendarUnit) -> [Self; 2] {
        let date = self.shown().date();
        let back = |days: u32| date - Days::new(days.into());
        let (first, next): (NaiveDate, fn(NaiveDate) -> NaiveDate) = match unit {
            CalendarUnit::Day => (date, |first| first + Days::new(1)),
            CalendarUnit::Week => (back(date.weekday().num_days_from_monday()), |first| first + Days::new(7)),
            CalendarUnit::Month => (back(date.day0()), |first| first + Months::new(1)),
            CalendarUnit::Year => (back(date.ordinal0()), |first| first + Months::new(12)),
        };
        [first, next(first)].map(|date| self.clock.first_from(date.and_time(NaiveTime::MIN)))
    }

    /// Whether its clock shows the same at another instant.
    pub fn is_repeated(self) -> bool {
        self.clock.instants(self.shown()).is_some_and(|[first, last]| first != last)
    }

    /// As in tables of results: `2024-11-03 01:00-05:00`. A plain clock has no offset.
    pub fn with_offset(self) -> String {
        let offset =
            if self.clock == Clock::Plain { String::new() } else { signed(self.clock.offset_at(self.minutes)) };
        format!("{}{offset}", self.shown().format("%Y-%m-%d %H:%M"))
    }

    /// As in instance files, after RFC 9557: `2024-11-03T01:00-05:00[America/Chicago]`.
    pub fn with_zone(self) -> String {
        let zone = if let Clock::Zone(zone) = self.clock { format!("[{}]", zone.name()) } else { String::new() };
        self.with_offset().replace(' ', "T") + &zone
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_repeated() {
            true => f.write_str(&self.with_offset()),
            false => write!(f, "{}", self.shown().format("%Y-%m-%d %H:%M")),
        }
    }
}

/// Where the steps of a horizon lie in time, if that is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    /// When the first step starts.
    pub start: Option<Time>,
    /// The length of a step.
    pub step_minutes: usize,
}

impl Timing {
    /// When a step starts. Steps count from 0.
    pub fn time_of(self, step: usize) -> Option<Time> {
        Some(self.start?.later(step.saturating_mul(self.step_minutes).min(1 << 40) as i64))
    }

    /// What a message calls a step: its time, or else `step 3`.
    pub fn when(self, step: usize) -> String {
        self.time_of(step).map_or_else(|| format!("step {}", step + 1), |time| time.to_string())
    }

    /// Likewise for rising steps. A run is named by the starts of its first and its last step.
    pub fn when_all(self, steps: &[usize]) -> String {
        const NAMED: usize = 4;
        if self.start.is_none() {
            return text::steps(steps);
        }
        let name = |run: &[usize]| match run {
            [first, .., last] => format!("{} to {}", self.when(*first), self.when(*last)),
            _ => self.when(run[0]),
        };
        let mut runs = steps.chunk_by(|first, second| first + 1 == *second);
        let named = runs.by_ref().take(NAMED).map(name).collect::<Vec<_>>().join(", ");
        if runs.next().is_some() { named + ", …" } else { named }
    }

    /// Puts the time in place of each `step 3` outside quotes. Components then word their messages by step alone.
    pub fn with_times(self, message: &str) -> String {
        if self.start.is_none() {
            return message.to_owned();
        }
        let with_time = |rest: &str| {
            let (digits, after) =
                rest.split_at(rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(rest.len()));
            match digits.parse::<usize>() {
                Ok(step @ 1..) => self.when(step - 1) + after,
                _ => format!("step {rest}"),
            }
        };
        let unquoted = |part: &str| {
            let mut pieces = part.split("step ");
            pieces.next().map(str::to_owned).into_iter().chain(pieces.map(with_time)).collect::<String>()
        };
        let parts = message.split('"').enumerate();
        parts
            .map(|(nth, part)| if nth % 2 == 0 { unquoted(part) } else { part.to_owned() })
            .collect::<Vec<_>>()
            .join("\"")
    }

    /// Likewise in each message.
    pub fn in_diagnostics(self, mut all: Diagnostics) -> Diagnostics {
        all.0.iter_mut().for_each(|diagnostic| diagnostic.message = self.with_times(&diagnostic.message));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(zone: &str, shown: &str) -> Time {
        Clock::zone(zone).unwrap().first_from(NaiveDateTime::parse_from_str(shown, "%Y-%m-%d %H:%M").unwrap())
    }

    #[test]
    fn periods_have_the_calendars_hours() {
        for (zone, shown, unit, hours) in [
            ("america/chicago", "2024-11-03 12:00", CalendarUnit::Day, 25),
            ("America/Chicago", "2024-03-10 12:00", CalendarUnit::Day, 23),
            // Here the clocks skip midnight itself.
            ("America/Santiago", "2024-09-08 12:00", CalendarUnit::Day, 23),
            ("Europe/Berlin", "2024-10-27 23:00", CalendarUnit::Week, 169),
            ("UTC", "2024-02-10 00:00", CalendarUnit::Month, 29 * 24),
            ("UTC", "2023-02-10 00:00", CalendarUnit::Month, 28 * 24),
            ("Asia/Phnom Penh", "2016-12-31 23:00", CalendarUnit::Year, 8784),
        ] {
            let [first, next] = at(zone, shown).period(unit);
            assert_eq!(next.since(first), 60 * hours, "{zone} {shown}");
        }
    }

    #[test]
    fn messages_get_times_and_names_stay() {
        let timing = Timing { start: Some(at("America/Chicago", "2024-11-03 00:00")), step_minutes: 60 };
        assert_eq!(
            timing.with_times("\"step 2\" is on at step 3, a step before step 4"),
            "\"step 2\" is on at 2024-11-03 01:00-06:00, a step before 2024-11-03 02:00"
        );
    }
}
