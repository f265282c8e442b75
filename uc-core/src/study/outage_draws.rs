//! Draws forced outages from the two-state Markov model (Billinton and Allan 1996, *Reliability Evaluation of Power
//! Systems*, chapter 2). A unit with the rate q and the mean repair time r fails at λ = q / ((1 − q) r) and is repaired at μ = 1 / r.
//!
//! The chain is uniformised: at the times of a Poisson process of the rate λ + μ, the unit's state is drawn afresh, as broken
//! with the probability q. Those times are drawn in blocks of the calendar, each seeded by the unit's name. So a unit's
//! outages depend on the seed alone, and not on the span, the other units or the threads.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uc_data::keys::{GENERATORS, OUTAGE_RATE, REPAIR_TIME, STORAGE_UNITS};
use uc_data::text::quoted;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Diagnostic, Diagnostics, Error, ForcedOutages, Result, Scenario};

/// A block has at least this many hours, and that many times the mean time between two draws of the state.
const BLOCK: (f64, f64) = (4096.0, 8.0);

/// One of a seed's histories of outages.
#[derive(Clone, Copy)]
pub(super) struct OutageDraw {
    pub seed: u64,
    pub draw: u64,
}

impl OutageDraw {
    /// The runs of these hours at whose start the unit is broken. Hours count from 1970.
    pub fn outages(self, name: &str, unit: ForcedOutages, hours: Range<i64>) -> Vec<Range<i64>> {
        if unit.rate == 0.0 || unit.rate == 1.0 {
            return Vec::from_iter((unit.rate == 1.0).then_some(hours));
        }
        let mean_gap = unit.repair_hours * (1.0 - unit.rate);
        let length = BLOCK.0.max(BLOCK.1 * mean_gap) as i64;
        let states = |block: i64| {
            let words = [self.seed, self.draw, xxh3_64(name.as_bytes()), block as u64].map(u64::to_le_bytes);
            let (mut rng, mut hour) =
                (ChaCha8Rng::from_seed(std::array::from_fn(|k| words[k / 8][k % 8])), block * length - 1);
            let next = move || {
                hour += 1 + (-mean_gap * (1.0 - rng.random::<f64>()).ln()) as i64;
                Some((hour, rng.random::<f64>() < unit.rate))
            };
            std::iter::from_fn(next).take_while(move |state| state.0 < (block + 1) * length)
        };
        let has_begun = |block: &i64| states(*block).next().is_some_and(|state| state.0 <= hours.start);
        let first = (i64::MIN..=hours.start.div_euclid(length)).rev().find(has_begun).unwrap_or_default();
        let (mut outages, mut since) = (Vec::new(), None);
        let states =
            (first..=(hours.end - 1).div_euclid(length)).flat_map(states).take_while(|state| state.0 < hours.end);
        for (hour, is_broken) in states.chain([(hours.end, false)]) {
            if is_broken {
                since.get_or_insert(hour.max(hours.start));
            } else {
                outages.extend(since.take().map(|since| since..hour).filter(|outage| !outage.is_empty()));
            }
        }
        outages
    }
}

/// The names of the thermal, the profiled and the storage units, each with how often it breaks down.
pub(super) fn outage_data(scenario: &Scenario) -> impl Iterator<Item = (&str, ForcedOutages)> {
    let thermal = scenario.thermal_units.iter().map(|unit| (&*unit.name, unit.forced_outages));
    let profiled = scenario.profiled_units.iter().map(|unit| (&*unit.name, unit.forced_outages));
    thermal.chain(profiled).chain(scenario.storage_units.iter().map(|unit| (&*unit.name, unit.forced_outages)))
}

/// The hour in which the first step starts.
pub(super) fn first_hour(scenario: &Scenario) -> i64 {
    scenario.start.map_or(0, |start| start.minutes().div_euclid(60))
}

/// Fails unless some unit has a rate, and all that have one have a repair time. Messages call the system `label`.
pub(super) fn require_outage_data(scenario: &Scenario, label: &str) -> Result<()> {
    let fallible = || outage_data(scenario).filter(|unit| unit.1.rate > 0.0);
    let lacking = fallible().filter(|unit| unit.1.repair_hours == 0.0).map(|(name, _)| {
        let message = format!("the unit has a {}, but no mean length of an outage", quoted(OUTAGE_RATE));
        let section =
            if scenario.storage_units.iter().any(|unit| unit.name == name) { STORAGE_UNITS } else { GENERATORS };
        Diagnostic::new(&[section, name, REPAIR_TIME], message, "give it")
    });
    let none = fallible().next().is_none().then(|| {
        let repair = format!(
            "give it and a {} for each unit that can fail, in the table \"units\" or with `--change`",
            quoted(REPAIR_TIME)
        );
        Diagnostic::new(&[], format!("no unit has a {} above 0", quoted(OUTAGE_RATE)), repair)
    });
    let faults: Vec<Diagnostic> = lacking.chain(none).collect();
    if faults.is_empty() { Ok(()) } else { Err(Error::Input(Diagnostics(faults).in_file(label))) }
}
