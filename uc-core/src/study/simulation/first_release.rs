//! Days that release 0.1 saved. They have no provenance, and some of that release's defaults were not today's.

use crate::Instance;
use crate::study::provenance::Recorded;

/// Whether these are the settings of a run of that release. It ran in one part, and planned no further than its look-ahead.
pub(super) fn is_its_run(settings: &Recorded) -> bool {
    settings.get("seed").is_none()
}

/// Whether real time also started no unit, as was that release's default.
pub(super) fn had_no_quick_starts(settings: &Recorded) -> bool {
    is_its_run(settings) && settings.get("quick start") == Some("0 h")
}

/// Whether a saved day's instance is today's, but for what the tables leave to the reader's defaults.
pub(super) fn has_same_data(saved: &Instance, today: &Instance) -> bool {
    let then = saved.scenario();
    let with_old_defaults = today.edit(|now| {
        now.start = then.start;
        for (unit, old) in now.thermal_units.iter_mut().zip(&then.thermal_units) {
            (unit.initial, unit.max_power_before) = (old.initial, None);
            if (0..then.steps.min(now.steps)).all(|t| unit.is_available(t) == old.is_available(t)) {
                (unit.in_service, unit.commitment) = (old.in_service.clone(), old.commitment.clone());
            }
        }
        // That release did not read these.
        now.buses.iter_mut().for_each(|bus| (bus.zone, bus.latitude, bus.longitude) = (None, None, None));
        let of_thermal = now.thermal_units.iter_mut().map(|unit| &mut unit.forced_outages);
        of_thermal
            .chain(now.profiled_units.iter_mut().map(|unit| &mut unit.forced_outages))
            .for_each(|data| *data = Default::default());
        for (product, old) in now.reserves.iter_mut().zip(&then.reserves) {
            product.response_minutes = old.response_minutes.and(product.response_minutes);
        }
        for (unit, old) in now.storage_units.iter_mut().zip(&then.storage_units) {
            unit.allows_simultaneous = old.allows_simultaneous.clone();
        }
    });
    with_old_defaults.is_ok_and(|instance| instance == *saved)
}
