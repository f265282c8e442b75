//! One draw, step by step. Most steps need no linear program: they are served by no transfer at all, or by transfers
//! that an earlier step found.

use std::collections::VecDeque;
use std::ops::Range;

use super::tally::Tally;
use super::transfers::{Readiness, dispatch};
use super::zones::{Store, Zones};
use crate::Result;
use crate::study::outage_draws::{OutageDraw, first_hour};

/// A smaller shortfall, in MW, is rounding.
const ROUNDING: f64 = 1e-6;
/// How many sets of transfers are kept to be tried again.
const KEPT_TRANSFERS: usize = 24;

pub(super) fn tally(zones: &Zones<'_>, outages: OutageDraw) -> Result<Tally> {
    let (count, hours) = (zones.names.len(), zones.scenario.step_hours());
    let (margins, outages_of_stores) = after_outages(zones, outages);
    let mut levels: Vec<f64> = zones.stores.iter().map(|store| store.unit.initial_level).collect();
    let (mut known, mut shortfalls) = (VecDeque::<Vec<f64>>::new(), Vec::new());
    let (mut ready, mut left) = (vec![Readiness::default(); levels.len()], vec![0.0; count]);
    for (t, margins) in margins.chunks(count).enumerate() {
        if zones.has_new_limits[t] {
            known.clear();
        }
        left.copy_from_slice(margins);
        for (s, store) in zones.stores.iter().enumerate() {
            let is_out = outages_of_stores[s].iter().any(|steps| steps.contains(&t));
            ready[s] = store.begin_step(t, hours, &mut levels[s], is_out);
            left[store.zone] -= ready[s].charge;
        }
        let serves = |imports: &Vec<f64>| left.iter().zip(imports).all(|(left, import)| left + import >= -ROUNDING);
        let found = match left.iter().all(|&left| left >= -ROUNDING) || known.iter().any(serves) {
            true => None,
            false => Some(dispatch(zones, t, margins, &ready)?),
        };
        for (s, Store { unit, .. }) in zones.stores.iter().enumerate() {
            let rates = found.as_ref().map_or([ready[s].charge, 0.0], |found| found.rates[s]);
            levels[s] = (levels[s] + unit.gain(t, hours, rates)).min(unit.max_level[t]);
        }
        if let Some(found) = found {
            let short = found.shed.into_iter().enumerate().filter(|(_, shed)| *shed > ROUNDING);
            shortfalls.extend(short.map(|(zone, shed)| (t, zone, hours * shed)));
            known.push_front(found.imports);
            known.truncate(KEPT_TRANSFERS);
        }
    }
    Ok(Tally::of_draw(count, &shortfalls, &zones.days))
}

/// The margins less what is broken, and by store the steps at which it is.
fn after_outages(zones: &Zones<'_>, draw: OutageDraw) -> (Vec<f64>, Vec<Vec<Range<usize>>>) {
    let (scenario, count, first) = (zones.scenario, zones.names.len(), first_hour(zones.scenario));
    let (mut margins, mut of_stores) = (zones.margins.clone(), vec![Vec::new(); zones.stores.len()]);
    let hours = first..first + (scenario.steps * scenario.step_minutes).div_ceil(60) as i64;
    let step_from = |hour: i64| (60 * (hour - first) as usize).div_ceil(scenario.step_minutes).min(scenario.steps);
    for unit in &zones.fallible {
        for outage in draw.outages(unit.name, unit.outages, hours.clone()) {
            let steps = step_from(outage.start)..step_from(outage.end);
            match unit.store {
                Some(store) => of_stores[store].push(steps),
                None => steps.for_each(|t| margins[t * count + unit.zone] -= unit.capacity[t]),
            }
        }
    }
    (margins, of_stores)
}

impl Store {
    /// Adds the step's inflow to the level, and takes off its losses.
    fn begin_step(&self, t: usize, hours: f64, level: &mut f64, is_out: bool) -> Readiness {
        let unit = &self.unit;
        let refill = if self.refills.is_empty() { None } else { self.refills.get(&t) };
        *level = refill.copied().unwrap_or((1.0 - unit.loss_factor[t]) * *level + hours * unit.inflow[t]);
        let deliverable = (*level - unit.min_level[t]).max(0.0) * unit.discharge.efficiency[t];
        let room = (unit.max_level[t] - *level).max(0.0) / unit.charge.efficiency[t];
        let most = if is_out { 0.0 } else { unit.discharge.max_rate[t].max(0.0) };
        Readiness {
            charge: if is_out { 0.0 } else { unit.charge.max_rate[t].min(room / hours) },
            discharge: most.min(deliverable / hours),
            duration: deliverable / most.max(ROUNDING),
        }
    }
}
