//! Dates and times as people and spreadsheets spell them. They have no time zone.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

pub type Moment = NaiveDateTime;

/// How to take a date such as 01/02/2020.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    MonthFirst,
    DayFirst,
}

/// A date, and perhaps a time of day after it. An offset from UTC is taken off, so that clock changes leave no gap.
pub fn parse(text: &str, order: Order) -> Option<Moment> {
    let text = text.trim();
    let clock_starts =
        text.find(':').map(|colon| text[..colon].trim_end_matches(|own: char| own.is_ascii_digit()).len());
    let (date, clock) = text.split_at(clock_starts.unwrap_or(text.len()));
    let midnight = parse_date(date.trim_end_matches(['T', ' ', ',']), order)?.and_time(NaiveTime::MIN);
    if clock.is_empty() { Some(midnight) } else { midnight.checked_add_signed(time_of_day(clock)?) }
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
    NaiveDate::from_ymd_opt(i32::from(if year < 100 { year + 2000 } else { year }), month, day)
}

/// `13:30`, `1:30:00 PM`, `24:00` or `13:30:00+01:00`.
pub fn time_of_day(text: &str) -> Option<TimeDelta> {
    let text = text.trim().to_ascii_lowercase();
    let (clock, suffix) =
        text.split_at(text.find(|own: char| !own.is_ascii_digit() && !":.".contains(own)).unwrap_or(text.len()));
    let numbers: Vec<f64> = clock.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let ([hours, minutes] | [hours, minutes, 0.0]) = numbers[..] else { return None };
    let offset = |digits: &str| {
        let digits = format!("{:0<4}", digits.replace(':', "")).parse::<u16>().ok()?;
        Some(f64::from(digits / 100) + f64::from(digits % 100) / 60.0)
    };
    let hours = match suffix.trim() {
        _ if hours > 24.0 || minutes > 59.0 => return None,
        "" | "z" | "utc" => hours,
        "am" => hours % 12.0,
        "pm" => hours % 12.0 + 12.0,
        signed if signed.starts_with('+') => hours - offset(&signed[1..])?,
        signed => hours + offset(signed.strip_prefix('-')?)?,
    };
    Some(TimeDelta::minutes((60.0 * hours + minutes).round() as i64))
}

pub fn later(moment: Moment, minutes: usize) -> Moment {
    let span = i64::try_from(minutes).ok().and_then(TimeDelta::try_minutes);
    span.and_then(|span| moment.checked_add_signed(span)).unwrap_or(Moment::MAX)
}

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
            "2020-07-05T15:30+02:00",
            "2020-07-05 08:30-0500",
        ] {
            assert_eq!(parse(text, Order::MonthFirst).map(show).as_deref(), Some("2020-07-05 13:30"), "{text}");
        }
        assert_eq!(parse("7/5/20 24:00", Order::DayFirst).map(show).as_deref(), Some("2020-05-08 00:00"));
        assert!(
            ["2020-02-30", "2020-07-05 25:00", "5", "é:"].iter().all(|text| parse(text, Order::DayFirst).is_none())
        );
    }
}
