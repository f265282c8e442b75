//! Egret's ways to write a value.

use uc_data::Series;

use crate::entry::{Entry, FromJson};
use crate::import::curve::Point;
use crate::json::Json;

/// The steps of the file.
#[derive(Clone, Copy)]
pub struct Clock {
    pub steps: usize,
    /// The length of one. Running costs, prices and ramps are per hour.
    pub hours: f64,
}

pub fn data_type(value: &Json) -> Option<&str> {
    match value.get("data_type")? {
        Json::Text(name) => Some(name),
        _ => None,
    }
}

impl Clock {
    /// What `read` makes of the one value, or of each step's. After an error there is none.
    pub fn each<'a, T>(
        self,
        entry: &mut Entry<'a>,
        key: &'static str,
        mut read: impl FnMut(&Entry<'a>, &Json) -> T,
    ) -> Option<Vec<T>> {
        let value = entry.raw(key)?;
        if data_type(value) != Some("time_series") {
            return Some(vec![read(entry, value)]);
        }
        match value.get("values") {
            Some(Json::Numbers(all)) if all.len() == self.steps => {
                Some(all.iter().map(|&number| read(entry, &Json::Number(number))).collect())
            }
            Some(Json::List(all)) if all.len() == self.steps => {
                Some(all.iter().map(|item| read(entry, item)).collect())
            }
            other => {
                let message = format!(
                    "it has {} values, and there are {} \"time_keys\"",
                    other.and_then(Json::list_length).unwrap_or(0),
                    self.steps
                );
                entry.error(key, message, "give one for each");
                None
            }
        }
    }

    pub fn series<T: FromJson + Copy + PartialEq>(self, entry: &mut Entry<'_>, key: &'static str) -> Option<Series<T>> {
        let values = self.each(entry, key, |entry, value| entry.convert::<T>(key, value))?;
        Some(if let [only] = values[..] { only.into() } else { Series::from_fn(values.len(), |t| values[t]) })
    }

    pub fn required(self, entry: &mut Entry<'_>, key: &'static str) -> Series {
        self.series(entry, key).unwrap_or_else(|| {
            entry.missing(key);
            f64::NAN.into()
        })
    }

    /// A price per hour, as one per step.
    pub fn price(self, entry: &mut Entry<'_>, key: &'static str) -> Option<Series> {
        self.series::<f64>(entry, key).map(|price| price.map(|hourly| self.hours * hourly))
    }

    /// A limit at each step, where null or a huge value stands for `none`.
    pub fn limit(self, entry: &mut Entry<'_>, key: &'static str, none: f64) -> Series {
        let given = self.series::<Option<f64>>(entry, key).unwrap_or(None.into());
        Series::from_fn(given.stored().len(), |t| {
            given[t].filter(|limit| limit.is_nan() || limit.abs() < 1e12).unwrap_or(none)
        })
    }
}

/// A list of pairs of numbers, such as a curve.
pub fn pairs(entry: &Entry<'_>, key: &str, value: &Json) -> Vec<Point> {
    let rows: Vec<Vec<f64>> = entry.convert(key, value);
    let pairs = rows.iter().map(|row| if let [first, second] = row[..] { Some((first, second)) } else { None });
    let all =
        pairs.collect::<Option<Vec<_>>>().filter(|all| all.iter().all(|pair| pair.0.is_finite() && pair.1.is_finite()));
    all.unwrap_or_else(|| {
        entry.error(key, "it is not a list of pairs of numbers", "write it as [[1, 10], [2, 20]]");
        Vec::new()
    })
}
