use crate::Series;
use crate::component::indexes_by_name;

/// A battery or a reservoir. Levels are in MWh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StorageUnit {
    /// Unique among the storage units.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// Its least level.
    pub min_level: Series,
    /// Its greatest level.
    pub max_level: Series,
    /// How it takes power.
    pub charge: Conversion,
    /// How it gives power.
    pub discharge: Conversion,
    /// Whether it may do both in one step.
    pub allows_simultaneous: Series<bool>,
    /// The share of its level that it loses in a step.
    pub loss_factor: Series,
    /// Its level before the first step.
    pub initial_level: f64,
    /// A further lower limit at the last step.
    pub final_min_level: Option<f64>,
    /// A further upper limit at the last step.
    pub final_max_level: Option<f64>,
}

/// One direction of a storage unit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conversion {
    /// The least rate other than zero.
    pub min_rate: Series,
    /// The greatest rate.
    pub max_rate: Series,
    /// The share of the energy that is not lost.
    pub efficiency: Series,
    /// The cost of the rate.
    pub cost: Series,
}

impl StorageUnit {
    /// An empty unit with no losses or costs, and the same greatest rate both ways.
    pub fn new(name: impl Into<String>, bus: impl Into<String>, max_level: f64, max_rate: f64) -> Self {
        let way =
            Conversion { min_rate: 0.0.into(), max_rate: max_rate.into(), efficiency: 1.0.into(), cost: 0.0.into() };
        Self {
            name: name.into(),
            bus: bus.into(),
            min_level: 0.0.into(),
            max_level: max_level.into(),
            charge: way.clone(),
            discharge: way,
            allows_simultaneous: true.into(),
            loss_factor: 0.0.into(),
            initial_level: 0.0,
            final_min_level: None,
            final_max_level: None,
        }
    }

    /// Its least and greatest level at a step of a horizon of `steps`.
    pub(crate) fn level_limits(&self, step: usize, steps: usize) -> (f64, f64) {
        let at_end = |limit: Option<f64>| limit.filter(|_| step + 1 == steps);
        let (least, most) = (self.min_level[step], self.max_level[step]);
        (
            at_end(self.final_min_level).map_or(least, |end| end.max(least)),
            at_end(self.final_max_level).map_or(most, |end| end.min(most)),
        )
    }
}

indexes_by_name!(StorageUnit);
