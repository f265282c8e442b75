//! The values at which LMPs hold the integer variables of thermal and storage units that are in no table.

use uc_data::thermal::AT_POINT;

use crate::kinds::storage::results::IDLE;
use crate::solution::cell;
use crate::{Schedule, UcModel, Var};

/// The value of each z at a schedule's outputs. A unit at a corner has reached the next segment, so that it can set a
/// price, unless that would cost it a jump.
pub(super) fn segments_reached(uc: &UcModel, position: usize, schedule: &Schedule) -> Vec<(Var, f64)> {
    let (scenario, z) = (&uc.instance().scenarios()[position], &uc.dispatches()[position].segment_reached);
    let mut values = Vec::new();
    for (g, unit) in scenario.thermal_units.iter().enumerate().filter(|_| !z.is_empty()) {
        for t in 0..scenario.steps {
            let (output, mut is_reached) = (schedule.production[&unit.name][t], schedule.is_on[&unit.name][t] > 0.5);
            for (k, segment) in unit.segments(t).enumerate() {
                is_reached &=
                    output >= segment.end - segment.width + if segment.jump > 0.0 { AT_POINT } else { -AT_POINT };
                values.extend(z.get((g, t, k)).map(|&var| (var, f64::from(is_reached))));
            }
        }
    }
    values
}

pub(super) fn held_directions(uc: &UcModel, position: usize, schedule: &Schedule) -> Vec<(Var, f64)> {
    let (scenario, dispatch, mut held) = (&uc.instance().scenarios()[position], &uc.dispatches()[position], Vec::new());
    for (s, unit) in scenario.storage_units.iter().enumerate() {
        for t in 0..scenario.steps {
            let is_active =
                [&schedule.charge_rate, &schedule.discharge_rate].map(|rates| cell(rates, &unit.name, t) > IDLE);
            let ways =
                [(dispatch.is_charging[(s, t)], &unit.charge), (dispatch.is_discharging[(s, t)], &unit.discharge)];
            for (way, (var, conversion)) in ways.into_iter().enumerate() {
                // Where nothing keeps an idle unit from the next MW, it may set the price.
                let is_barred = conversion.min_rate[t] > 0.0 || is_active[1 - way] && !unit.allows_simultaneous[t];
                held.extend((is_active[way] || is_barred).then_some((var, is_active[way].into())));
            }
        }
    }
    held
}
