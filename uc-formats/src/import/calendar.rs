//! Dates and times as people and spreadsheets spell them. A moment is what a clock shows, in no time zone.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use uc_data::text::{nearest, quoted};
use uc_data::{Clock, Time};

/// What a clock shows.
pub type Moment = NaiveDateTime;

/// How to take a date such as 01/02/2020.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// As 2 January.
    MonthFirst,
    /// As 1 February.
    DayFirst,
}

/// A date and time as it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    /// What its clock shows.
    pub moment: Moment,
    /// How far its clock is ahead of UTC, if it says.
    pub offset: Option<TimeDelta>,
}

/// What is wrong with a text, and the repair.
pub type Fault = (String, String);

impl Stamp {
    /// Its instant. Of two that the clock shows alike it is the first, unless that is already `taken`.
    pub fn on(self, clock: Clock, taken: Option<Time>) -> Result<Time, Fault> {
        if let Some(offset) = self.offset.filter(|_| clock != Clock::Plain) {
            return Ok(clock.at_utc(self.moment - offset));
        }
        let [first, last] = clock.instants(self.moment).ok_or_else(|| {
            let repair = "if the times ignore summer time, give a time zone such as UTC-06:00";
            (format!("the clocks of {clock} skip {}", show(self.moment)), repair.to_owned())
        })?;
        Ok(if taken == Some(first) { last } else { first })
    }
}

/// A time zone's name, or an offset such as `UTC-6`.
pub fn parse_clock(text: &str) -> Result<Clock, Fault> {
    let fixed = || offset(&text.to_ascii_lowercase().replace(' ', "")).filter(|offset| offset.num_hours().abs() < 24);
    Clock::zone(text).or_else(|| fixed().map(|offset| Clock::Offset(offset.num_minutes() as i32))).ok_or_else(|| {
        let of_city = Clock::zone_names()
            .find(|name| name.rsplit('/').next().is_some_and(|city| city.eq_ignore_ascii_case(text)));
        let repair = of_city
            .or_else(|| nearest(text, Clock::zone_names()).filter(|_| text.contains('/')))
            .map_or("give a name such as America/Chicago, or an offset such as UTC-06:00".to_owned(), |likely| {
                format!("did you mean {}?", quoted(likely))
            });
        (format!("{} is no time zone", quoted(text)), repair)
    })
}

/// A date that is clear by itself, or else by the `order` of the other dates around it.
pub fn parse_clear(text: &str, order: Option<Order>) -> Result<Stamp, Fault> {
    let [one, other] = [Order::MonthFirst, Order::DayFirst].map(|order| parse(text, order));
    let clear = one.or(other).filter(|_| one.zip(other).is_none_or(|(one, other)| one == other));
    clear.or_else(|| parse(text, order?)).ok_or_else(|| {
        (format!("{} is not a date, or not a clear one", quoted(text)), "write it as 2020-07-05".to_owned())
    })
}

/// What [`Time::with_zone`] writes.
pub fn parse_zoned(text: &str) -> Result<Time, Fault> {
    let (stamp, zone) = text.trim().strip_suffix(']').and_then(|text| text.split_once('[')).unzip();
    let stamp = parse_clear(stamp.unwrap_or(text), None)?;
    let of_offset = stamp.offset.map_or(Clock::Plain, |offset| Clock::Offset(offset.num_minutes() as i32));
    stamp.on(zone.map_or(Ok(of_offset), parse_clock)?, None)
}

/// A date, and perhaps a time of day after it.
pub fn parse(text: &str, order: Order) -> Option<Stamp> {
    let text = text.trim();
    let clock_starts =
        text.find(':').map(|colon| text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit()).len());
    let (date, clock) = text.split_at(clock_starts.unwrap_or(text.len()));
    let midnight = parse_date(date.trim_end_matches(['T', ' ', ',']), order)?.and_time(NaiveTime::MIN);
    let (time, offset) = if clock.is_empty() { Default::default() } else { time_of_day(clock)? };
    Some(Stamp { moment: midnight.checked_add_signed(time)?, offset })
}

fn parse_date(text: &str, order: Order) -> Option<NaiveDate> {
    let parts: Vec<&str> = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).collect();
    let is_word = |part: &str| part.starts_with(char::is_alphabetic);
    let [year, month, day] = match parts[..] {
        [digits] if digits.len() == 8 => [digits.get(..4)?, digits.get(4..6)?, digits.get(6..)?],
        [year, month, day] if year.len() == 4 && !is_word(year) => [year, month, day],
        [month, day, year] if is_word(month) => [year, month, day],
        [day, month, year] if is_word(month) || text.contains('.') || order == Order::DayFirst => [year, month, day],
        [month, day, year] => [year, month, day],
        _ => return None,
    };
    let month = month.parse().ok().or_else(|| Some(month.parse::<chrono::Month>().ok()?.number_from_month()))?;
    date(year.parse().ok()?, month, day.parse().ok()?)
}

/// A year of two digits is in this century.
pub fn date(year: u16, month: u32, day: u32) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(i32::from(if year < 100 { year + 2000 } else { year }), month, day).filter(|_| year <= 9999)
}

/// The time since midnight in `13:30`, `1:30:00 PM`, `24:00` or `13:30:00+01:00`, and the offset from UTC if there is one.
pub fn time_of_day(text: &str) -> Option<(TimeDelta, Option<TimeDelta>)> {
    let text = text.trim().to_ascii_lowercase();
    let is_suffix = |letter: char| !letter.is_ascii_digit() && !":.".contains(letter);
    let (clock, suffix) = text.split_at(text.find(is_suffix).unwrap_or(text.len()));
    let numbers: Vec<f64> = clock.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let ([hours, minutes] | [hours, minutes, 0.0]) = numbers[..] else { return None };
    let (hours, zone) = match suffix.trim() {
        _ if hours > 24.0 || minutes > 59.0 => return None,
        suffix if let Some(zone) = suffix.strip_prefix("am") => (hours % 12.0, zone.trim()),
        suffix if let Some(zone) = suffix.strip_prefix("pm") => (hours % 12.0 + 12.0, zone.trim()),
        zone => (hours, zone),
    };
    let offset = if zone.is_empty() { None } else { Some(offset(zone)?) };
    Some((TimeDelta::minutes((60.0 * hours + minutes).round() as i64), offset))
}

/// `z`, `utc`, `+01:00`, `-0500` or `utc-5`.
pub(crate) fn offset(zone: &str) -> Option<TimeDelta> {
    let signed = ["z", "utc", "gmt"].into_iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    let Some(digits) = signed.strip_prefix(['+', '-']) else { return signed.is_empty().then(TimeDelta::zero) };
    let number = i64::from(digits.replace(':', "").parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 { 60 * number } else { number / 100 * 60 + number % 100 };
    Some(TimeDelta::minutes(if signed.starts_with('-') { -minutes } else { minutes }))
}

/// As `UTC+05:30`.
pub fn show_offset(offset: TimeDelta) -> String {
    let minutes = offset.num_minutes();
    format!("UTC{}{:02}:{:02}", if minutes < 0 { '-' } else { '+' }, minutes.abs() / 60, minutes.abs() % 60)
}

/// The moment so many minutes on, or the last that there is.
pub fn later(moment: Moment, minutes: usize) -> Moment {
    let span = i64::try_from(minutes).ok().and_then(TimeDelta::try_minutes);
    span.and_then(|span| moment.checked_add_signed(span)).unwrap_or(Moment::MAX)
}

/// As `2020-07-05 13:30`.
pub fn show(moment: Moment) -> String {
    moment.format("%Y-%m-%d %H:%M").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_moment_agree() {
        for text in [
            "2020-07-05 13:30",
            "2020-07-05T13:30:00Z",
            "2020/7/5 1:30 PM",
            "7/5/20 13:30",
            "05.07.2020 13:30:00.000",
            "5-Jul-2020 13:30",
            "July 5, 2020 1:30pm",
            "20200705 13:30",
            "2020-07-05T13:30+02:00",
            "2020-07-05 13:30-0500",
        ] {
            assert_eq!(
                parse(text, Order::MonthFirst).map(|stamp| show(stamp.moment)).as_deref(),
                Some("2020-07-05 13:30"),
                "{text}"
            );
        }
        assert_eq!(
            parse("7/5/20 24:00", Order::DayFirst).map(|stamp| show(stamp.moment)).as_deref(),
            Some("2020-05-08 00:00")
        );
        for (text, zone) in [("1:30 PM -5", "UTC-05:00"), ("13:30+0530", "UTC+05:30"), ("13:30 UTC", "UTC+00:00")] {
            assert_eq!(time_of_day(text).unwrap().1.map(show_offset).as_deref(), Some(zone));
        }
        assert!(
            ["2020-02-30", "2020-07-05 25:00", "5", "é:"].iter().all(|text| parse(text, Order::DayFirst).is_none())
        );
    }
}
