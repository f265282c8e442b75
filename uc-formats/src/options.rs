//! How to read another tool's data.

use uc_data::{Diagnostic, Findings};

use crate::Result;
use crate::import::calendar::Moment;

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
    pub(crate) fn findings(self) -> Findings {
        Findings::approximating(self.approximate)
    }

    pub(crate) fn refuse_span(self) -> Result<()> {
        if self.start.is_none() && self.hours.is_none() && self.series.is_none() {
            return Ok(());
        }
        let repair = "give a load profile, or leave out `--from`, `--hours` and `--series`";
        Err(Diagnostic::new(&[], "this file has no dates", repair).into())
    }
}
