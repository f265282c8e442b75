//! The forced outages of a simulation, as each market knows of them.

use super::simulated::ForcedOutage;
use crate::kinds::thermal::outages::excuse_from_running;
use crate::study::outage_draws::{OutageDraw, first_hour, outage_data};
use crate::{ForcedOutages, Instance, Result, Scenario, Series, Time};

/// With no seed, nothing breaks down.
#[derive(Clone, Copy)]
pub(super) struct Breakdowns(pub Option<u64>);

impl Breakdowns {
    fn draw(self) -> Option<OutageDraw> {
        self.0.map(|seed| OutageDraw { seed, draw: 0 })
    }

    /// The instance with the outages that begin before this step. Each is known to its end from the moment that it begins.
    /// `day` is the start of the instance's day, from which hours count.
    pub fn begun_before(self, instance: &Instance, step: usize, day: Time) -> Result<Instance> {
        let Some(draw) = self.draw() else { return Ok(instance.clone()) };
        instance.edit(|scenario| {
            let (steps, minutes) = (scenario.steps, scenario.step_minutes as i64);
            let (midnight, begun) = (day.minutes().div_euclid(60), scenario.start.map_or(0, |start| start.since(day)));
            let hour_of = |t: i64| midnight + (begun + t * minutes).div_euclid(60);
            let works = |name: &str, data: ForcedOutages| {
                let mut outages = draw.outages(name, data, hour_of(-1)..hour_of(steps as i64) + 1);
                outages.retain(|outage| outage.start <= hour_of(step as i64 - 1));
                Series::from_fn(steps, |t| !outages.iter().any(|outage| outage.contains(&hour_of(t as i64))))
            };
            for unit in &mut scenario.thermal_units {
                let works = works(&unit.name, unit.forced_outages);
                unit.in_service = Series::from_fn(steps, |t| unit.in_service[t] && works[t]);
                excuse_from_running(unit, steps);
            }
            let stop = |works: &Series<bool>, limits: [&mut Series; 2]| {
                for limit in limits {
                    *limit = Series::from_fn(steps, |t| if works[t] { limit[t] } else { 0.0 });
                }
            };
            for unit in &mut scenario.profiled_units {
                stop(&works(&unit.name, unit.forced_outages), [&mut unit.min_power, &mut unit.max_power]);
            }
            for unit in &mut scenario.storage_units {
                let works = works(&unit.name, unit.forced_outages);
                for way in [&mut unit.charge, &mut unit.discharge] {
                    stop(&works, [&mut way.min_rate, &mut way.max_rate]);
                }
                // What is broken may have no time left to reach its last level.
                if works.stored().contains(&false) {
                    (unit.final_min_level, unit.final_max_level) = (None, None);
                }
            }
        })
    }

    /// All those of the scenario's units, from its start until `end`.
    pub fn list(self, scenario: &Scenario, end: Time) -> Vec<ForcedOutage> {
        let (Some(draw), Some(start)) = (self.draw(), scenario.start) else { return Vec::new() };
        let hours = first_hour(scenario)..first_hour(scenario) + end.since(start) / 60;
        let of_unit =
            |(unit, data)| draw.outages(unit, data, hours.clone()).into_iter().map(move |outage| (unit, outage));
        let mut all: Vec<_> = outage_data(scenario).flat_map(of_unit).collect();
        all.sort_by_key(|(_, outage)| outage.start);
        let time = |hour: i64| start.later(60 * (hour - hours.start)).with_offset();
        all.into_iter()
            .map(|(unit, outage)| ForcedOutage {
                unit: unit.to_owned(),
                from: time(outage.start),
                to: time(outage.end),
            })
            .collect()
    }
}
