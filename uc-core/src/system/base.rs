//! What a system's tables lie on, if they add to data in another format.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use uc_formats::ImportOptions;
use uc_formats::grid_file::GridFile;
use uc_formats::rts_gmlc::Dataset;

use crate::{Clock, Error, Instance, Result, SeriesKind, Time};

#[derive(Clone)]
pub(super) enum Base {
    None,
    Grid(Arc<GridFile>),
    RtsGmlc(Arc<Folder>),
    /// With the time at which it starts.
    Instance(Instance, Time),
}

/// A folder in RTS-GMLC's format. Each kind of series is read when it is first needed.
pub(super) struct Folder {
    path: PathBuf,
    options: ImportOptions,
    datasets: [OnceLock<Dataset>; 2],
}

impl Folder {
    pub fn new(path: PathBuf, options: ImportOptions) -> Self {
        Self { path, options, datasets: Default::default() }
    }

    pub fn dataset(&self, is_actual: bool) -> Result<&Dataset> {
        let (slot, series) = (
            &self.datasets[usize::from(is_actual)],
            if is_actual { SeriesKind::RealTime } else { SeriesKind::DayAhead },
        );
        if let Some(dataset) = slot.get() {
            return Ok(dataset);
        }
        let dataset = Dataset::open(&self.path, ImportOptions { series: Some(series), ..self.options })?;
        Ok(slot.get_or_init(|| dataset))
    }
}

/// The time that series cover, and the length of their steps.
#[derive(Clone, Copy)]
pub(crate) struct Cover {
    pub start: Time,
    pub end: Time,
    pub step_minutes: usize,
}

impl Base {
    pub fn cover(&self, is_actual: bool) -> Result<Option<Cover>> {
        Ok(match self {
            Self::None | Self::Grid(_) => None,
            Self::RtsGmlc(folder) => {
                let data = folder.dataset(is_actual)?;
                let [start, end] = [data.start(), data.end()].map(|moment| Clock::Plain.at_utc(moment));
                Some(Cover { start, end, step_minutes: data.step_minutes() })
            }
            Self::Instance(instance, start) => {
                let step_minutes = instance.scenario().step_minutes;
                Some(Cover { start: *start, end: start.later((instance.steps() * step_minutes) as i64), step_minutes })
            }
        })
    }

    /// The instance of those of its own steps that have a part in this time, and when that starts.
    pub fn instance(&self, [start, end]: [Time; 2], is_actual: bool) -> Result<Option<(Instance, Time)>> {
        let Some(cover) = self.cover(is_actual)? else { return Ok(None) };
        let step = cover.step_minutes as i64;
        let (first, last) =
            (start.since(cover.start).div_euclid(step), (end.since(cover.start) + step - 1).div_euclid(step));
        let begins = cover.start.later(first * step);
        let instance = match self {
            Self::RtsGmlc(folder) => {
                folder.dataset(is_actual)?.span(begins.shown(), ((last - first) * step) as usize)?
            }
            Self::Instance(whole, _) if (first, last) == (0, whole.steps() as i64) => whole.clone(),
            Self::Instance(whole, _) if first >= 0 && last <= whole.steps() as i64 => {
                let mut part = whole.slice(first as usize..last as usize)?;
                (part.first_step, part.warnings) = (0, whole.warnings.clone());
                part
            }
            _ => {
                let has_dates = matches!(self, Self::Instance(whole, _) if whole.scenario().start.is_some());
                let length = cover.end.since(cover.start) as f64 / 60.0;
                let range = if has_dates {
                    format!("from {} to {}", cover.start, cover.end)
                } else {
                    format!("for {length} hours")
                };
                return Err(Error::Argument(format!("the instance runs {range}, and the span is not within that")));
            }
        };
        Ok(Some((instance, begins)))
    }
}
