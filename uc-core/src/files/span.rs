use uc_formats::calendar::{self, Stamp};

use crate::{Error, Result, SeriesKind};

/// Which part of a [`System`](crate::System) an instance is. The default is its first calendar day, at the load's steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Span {
    pub(crate) start: Option<Stamp>,
    pub(crate) end: Option<Stamp>,
    pub(crate) hours: Option<usize>,
    pub(crate) step_minutes: Option<usize>,
    pub(crate) series: Option<SeriesKind>,
}

impl Span {
    /// Where it starts, on the system's clock: `2020-07-05`, or `2020-07-05 06:00`.
    pub fn start(self, date: &str) -> Result<Self> {
        Ok(Self { start: Some(stamp(date)?), ..self })
    }

    /// Where it ends. That time itself is not in it.
    pub fn end(self, date: &str) -> Result<Self> {
        Ok(Self { end: Some(stamp(date)?), hours: None, ..self })
    }

    /// Or how many hours pass in it.
    pub fn hours(self, hours: usize) -> Self {
        Self { hours: Some(hours), end: None, ..self }
    }

    /// The length of its steps. A series with shorter ones is averaged.
    pub fn step_minutes(self, minutes: usize) -> Self {
        Self { step_minutes: Some(minutes), ..self }
    }

    /// Whether it has the forecasts, or what real time sees.
    pub fn series(self, series: SeriesKind) -> Self {
        Self { series: Some(series), ..self }
    }

    /// Whether it says where it starts or ends.
    pub(crate) fn is_chosen(self) -> bool {
        self.start.is_some() || self.end.is_some() || self.hours.is_some()
    }
}

fn stamp(date: &str) -> Result<Stamp> {
    calendar::parse_clear(date, None).map_err(|(fault, repair)| Error::Argument(format!("{fault}; {repair}")))
}
