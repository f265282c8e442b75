//! What a study of adequacy comes to.

use std::path::Path;

use serde::Serialize;
use serde::ser::SerializeMap;

use super::tally::{Moments, PARTS_OF_MWH, Tally};
use super::zones::Zones;
use crate::Result;
use crate::tidy::{Run, TidyTable, write_all};

/// The mean over the draws.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate itself.
    pub mean: f64,
    /// Its standard error. The true value lies within two of those about 19 times in 20, unless few draws are short.
    pub error: f64,
}

/// The risk of a zone or of the whole system, over the span. For a span of a year, these are the usual yearly indices.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Indices {
    /// The loss-of-load expectation: the hours in which some load is shed.
    pub lole_h: Estimate,
    /// Likewise the days.
    pub lole_d: Estimate,
    /// The expected unserved energy.
    pub eue_mwh: Estimate,
}

/// A step at which some draw sheds load.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HourAtRisk {
    /// When it starts, or else its number.
    pub time: String,
    /// The share of the draws that shed load in it.
    pub probability: f64,
    /// The mean over all draws of the MWh that are shed in it.
    pub eue_mwh: f64,
}

/// What an [`Adequacy`](super::Adequacy) study came to. As JSON, each index has its standard error under its name and `_error`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Risk {
    /// The whole system's.
    #[serde(flatten)]
    pub system: Indices,
    /// The draws that were finished. They are fewer than were wanted if the study was stopped.
    pub draws: usize,
    /// The length of the span.
    pub hours: f64,
    /// Each zone's name and risk.
    #[serde(serialize_with = "by_zone")]
    pub zones: Vec<(String, Indices)>,
    /// The likeliest comes first.
    pub hours_at_risk: Vec<HourAtRisk>,
    /// What was assumed in the data, and what is left out.
    pub warnings: Vec<String>,
}

const COLUMNS: [&str; 6] = ["lole_h", "lole_h_error", "lole_d", "lole_d_error", "eue_mwh", "eue_mwh_error"];

impl Indices {
    fn values(&self) -> impl Iterator<Item = f64> + use<> {
        [self.lole_h, self.lole_d, self.eue_mwh].into_iter().flat_map(|estimate| [estimate.mean, estimate.error])
    }
}

impl Serialize for Indices {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        COLUMNS.iter().zip(self.values()).try_for_each(|(key, value)| map.serialize_entry(key, &value))?;
        map.end()
    }
}

fn by_zone<S: serde::Serializer>(zones: &[(String, Indices)], serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(zones.iter().map(|(zone, indices)| (zone, indices)))
}

impl Risk {
    pub(super) fn new(zones: &Zones<'_>, tally: &Tally) -> Self {
        let (scenario, draws) = (zones.scenario, tally.draws as f64);
        let estimate = |moments: Moments, unit: f64| {
            let mean = moments.sum as f64 / draws;
            let variance = (moments.squares() as f64 - draws * mean * mean).max(0.0) / (draws - 1.0);
            Estimate { mean: unit * mean, error: unit * (variance / draws).sqrt() }
        };
        let indices = |&[steps, days, energy]: &[Moments; 3]| Indices {
            lole_h: estimate(steps, scenario.step_hours()),
            lole_d: estimate(days, 1.0),
            eue_mwh: estimate(energy, 1.0 / PARTS_OF_MWH),
        };
        let at_risk = |(&step, &[short, energy]): (&usize, &[u64; 2])| HourAtRisk {
            time: scenario.timing().time_of(step).map_or((step + 1).to_string(), |time| time.with_offset()),
            probability: short as f64 / draws,
            eue_mwh: energy as f64 / PARTS_OF_MWH / draws,
        };
        let mut hours_at_risk: Vec<HourAtRisk> = tally.steps.iter().map(at_risk).collect();
        hours_at_risk.sort_by(|a, b| b.probability.total_cmp(&a.probability).then(b.eue_mwh.total_cmp(&a.eue_mwh)));
        Self {
            system: indices(&tally.moments[zones.names.len()]),
            draws: tally.draws,
            hours: scenario.steps as f64 * scenario.step_hours(),
            zones: zones
                .names
                .iter()
                .zip(&tally.moments)
                .map(|(name, moments)| ((*name).to_owned(), indices(moments)))
                .collect(),
            hours_at_risk,
            warnings: zones.warnings.clone(),
        }
    }

    /// `risk` for the whole system, `zones_at_risk` and `hours_at_risk`.
    pub fn tidy_tables(&self) -> Vec<TidyTable<'_>> {
        let whole = Run::single(&[], [self.draws as f64, self.hours].into_iter().chain(self.system.values()));
        let zones = self.zones.iter().map(|(zone, indices)| Run::single(&[zone], indices.values()));
        let hours = self.hours_at_risk.iter().map(|hour| Run::single(&[&hour.time], [hour.probability, hour.eue_mwh]));
        vec![
            TidyTable::new("risk", &[&["draws", "hours"], &COLUMNS], [whole]),
            TidyTable::new("zones_at_risk", &[&["zone"], &COLUMNS], zones),
            TidyTable::new("hours_at_risk", &[&["time", "probability", "eue_mwh"]], hours),
        ]
    }

    /// Writes those as CSV files in a folder, which is made if need be.
    pub fn write_csv(&self, folder: impl AsRef<Path>) -> Result<()> {
        write_all(&self.tidy_tables(), folder.as_ref())
    }
}
