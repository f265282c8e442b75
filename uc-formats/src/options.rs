//! How to read another tool's data.

use uc_data::text::quoted;
use uc_data::{Diagnostic, Findings};

use crate::import::calendar;
use crate::import::calendar::Moment;
use crate::{Error, Result};

/// Which of a folder's series to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SeriesKind {
    /// The forecasts.
    #[default]
    DayAhead,
    /// What came about, often in shorter steps.
    RealTime,
}

impl SeriesKind {
    pub(crate) const ALL: [Self; 2] = [Self::DayAhead, Self::RealTime];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::DayAhead => "DAY_AHEAD",
            Self::RealTime => "REAL_TIME",
        }
    }
}

/// Each field is described at the method of `uc_core::ReadOptions` that sets it.
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs, reason = "users set them through `uc_core::ReadOptions`")]
pub struct ImportOptions {
    pub strict: bool,
    pub approximate: bool,
    pub start: Option<Moment>,
    /// How far the clock of `start` is ahead of UTC, if it was given with an offset.
    pub start_offset: Option<chrono::TimeDelta>,
    pub hours: Option<usize>,
    pub series: Option<SeriesKind>,
}

impl ImportOptions {
    /// With the span starting at this date, which must be clear whichever of day and month comes first.
    pub fn starting_at(self, date: &str) -> Result<Self> {
        let [one, other] =
            [calendar::Order::MonthFirst, calendar::Order::DayFirst].map(|order| calendar::parse(date, order));
        match one.or(other).filter(|_| one.zip(other).is_none_or(|(one, other)| one == other)) {
            None => Err(Error::Argument(format!(
                "{} is not a date, or not a clear one; write it as 2020-07-05",
                quoted(date)
            ))),
            Some(stamp) => Ok(Self { start: Some(stamp.moment), start_offset: stamp.offset, ..self }),
        }
    }

    pub(crate) fn findings(self) -> Findings {
        Findings::approximating(self.approximate)
    }

    pub(crate) fn refuse_span(self) -> Result<()> {
        if self.start.is_none() && self.hours.is_none() && self.series.is_none() {
            return Ok(());
        }
        let repair = "`--from`, `--hours` and `--series` are for a folder of series; `uc slice` cuts a file";
        Err(Diagnostic::new(&[], "this file has no dates", repair).into())
    }
}
