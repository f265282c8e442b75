//! Where two parts of a span meet. Both have simulated the day before, so each has its own state at that day's end.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::day::Day;
use crate::kinds::constraints::tables::VALUE;
use crate::{Constraint, Table};

/// How the state that a part starts from differs from the one in which the part before it ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seam {
    /// The later part's first day.
    pub date: String,
    /// How many thermal units are on in one state and off in the other.
    pub units: usize,
    /// The sum of the differences in thermal units' outputs, in MW.
    pub output: f64,
    /// The sum of the differences in storage levels, in MWh.
    pub storage_level: f64,
    /// The largest difference in what has been used of a constraint that lasts longer than a day, in its own unit.
    pub constraint_use: f64,
    /// What the later part is spared of hot starts, for the units that only it has on.
    pub start_cost: f64,
}

/// The last step of a day, by name.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct EndState {
    is_on: BTreeMap<String, f64>,
    output: BTreeMap<String, f64>,
    storage_level: BTreeMap<String, f64>,
    constraint_use: BTreeMap<String, f64>,
    start_cost: BTreeMap<String, f64>,
}

impl EndState {
    pub fn of(day: &Day) -> Self {
        let (scenario, schedule) = (day.instance.scenario(), day.solution.schedule());
        let last = |table: &Table| -> BTreeMap<String, f64> {
            table.iter().map(|(name, series)| (name.clone(), series[scenario.steps - 1])).collect()
        };
        let mut constraint_use = last(schedule.get(&VALUE));
        constraint_use.retain(|name, _| scenario.named::<Constraint>(name).is_some_and(Constraint::outlasts_a_day));
        let start_cost =
            scenario.thermal_units.iter().map(|unit| (unit.name.clone(), scenario.start_cost(unit, 0, 0))).collect();
        let [is_on, output, storage_level] = [&schedule.is_on, &schedule.production, &schedule.storage_level].map(last);
        Self { is_on, output, storage_level, constraint_use, start_cost }
    }

    /// From this state, which was reached, to the one that the next part assumed.
    pub fn seam(&self, assumed: &Self, date: &str) -> Seam {
        let differences = |of: fn(&Self) -> &BTreeMap<String, f64>| {
            of(assumed).iter().map(move |(name, value)| (name, value - of(self).get(name).unwrap_or(&0.0)))
        };
        let sizes = |of| differences(of).map(|(_, difference)| difference.abs());
        let started = differences(|state| &state.is_on).filter(|(_, difference)| *difference > 0.5);
        Seam {
            date: date.to_owned(),
            units: sizes(|state| &state.is_on).filter(|&size| size > 0.5).count(),
            output: sizes(|state| &state.output).sum::<f64>() + 0.0,
            storage_level: sizes(|state| &state.storage_level).sum::<f64>() + 0.0,
            constraint_use: sizes(|state| &state.constraint_use).fold(0.0, f64::max),
            start_cost: started.map(|(unit, _)| assumed.start_cost[unit]).sum::<f64>() + 0.0,
        }
    }
}
