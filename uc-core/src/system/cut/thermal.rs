//! A unit's curves. At an output p, in an hour,
//!
//! ```text
//! cost = no-load cost + cost per MWh × p + the curve's cost at p
//! fuel = no-load fuel + heat rate × p + the curve's fuel at p
//! ```
//!
//! The curve is cut or extended to the unit's minimum and to what is left of its maximum.

use uc_data::keys::{CURVE_COST, CURVE_POWER, INITIAL_POWER, INITIAL_STATUS, UNKNOWN};
use uc_data::text::{number, quoted};
use uc_formats::curve::value_at;
use uc_formats::json::Json;

use super::draft::{Draft, series_json};
use super::outages::{Ceiling, take_out};
use super::wording::lacks;
use crate::Series;
use crate::system::layer::Record;
use crate::system::schema::*;

/// Returns whether the unit has any cost.
pub fn complete(draft: &mut Draft<'_>, ceiling: Option<&Ceiling>) -> bool {
    let (sampler, hours) = (draft.sampler, draft.sampler.cut.step_hours());
    let mut rows: Vec<&Record> = sampler.tables.parts_of(CURVES, draft.name).iter().collect();
    if rows.iter().all(|row| row.number(OUTPUT).is_some()) {
        rows.sort_by(|one, other| one.number(OUTPUT).unwrap_or(0.0).total_cmp(&other.number(OUTPUT).unwrap_or(0.0)));
    }
    let corners: Vec<Series> = rows.iter().map(|row| required(draft, row, OUTPUT)).collect();
    let outputs = outputs(draft, &corners, ceiling);
    let mut along = |key: &str, own: [&str; 2], of_curve: [&str; 2], is_needed: bool| {
        let (curve, slope) = (curve(draft, &rows, &corners, of_curve), draft.get(own[1]));
        let is_given = curve.is_some() || slope.is_some() || draft.record.has(own[0]);
        let (no_load, slope) = (draft.get(own[0]).unwrap_or(0.0.into()), slope.unwrap_or(0.0.into()));
        let at = |(k, output): (usize, &Series)| {
            let on_curve = curve.as_ref().map_or(0.0.into(), |curve| on_curve(draft, &corners, curve, k, output));
            series_json(&sampler.combine([&no_load, &slope, output, &on_curve], |[no_load, slope, p, curve]| {
                hours * (no_load + slope * p + curve)
            }))
        };
        if is_given || is_needed {
            let list = Json::List(outputs.iter().enumerate().map(at).collect());
            draft.put(key, list);
        }
        is_given
    };
    let has_cost = along(CURVE_COST, [NO_LOAD_COST, COST], [POINT_COST, INCREMENTAL_COST], true);
    let burns = along("Fuel curve (MMBtu)", [NO_LOAD_FUEL, HEAT_RATE], [POINT_FUEL, INCREMENTAL_FUEL], false);
    outputs.last().into_iter().for_each(|most| draft.count_mw(most));
    draft.put(CURVE_POWER, Json::List(outputs.iter().map(series_json).collect()));

    let unknown = || Json::Text(UNKNOWN.into());
    if !draft.record.has(INITIAL_STATUS) && !draft.record.has(INITIAL_POWER) {
        draft.put(INITIAL_STATUS, unknown());
    } else if !draft.record.has(INITIAL_POWER) {
        let is_off = draft.record.number(INITIAL_STATUS).is_some_and(|hours| hours < 0.0);
        draft.put(INITIAL_POWER, if is_off { Json::Number(0.0) } else { unknown() });
    }
    has_cost || burns
}

fn sampled(draft: &Draft<'_>, row: &Record, title: &str) -> Option<Series> {
    Some(draft.sampler.series(row, draft.sampler.schema.table(CURVES).column(title)?, row.value(title)?))
}

fn required(draft: &Draft<'_>, row: &Record, title: &str) -> Series {
    sampled(draft, row, title).unwrap_or_else(|| {
        draft.sampler.refuse(row.note(title, "it has no value", "give one for each point of the curve"));
        f64::NAN.into()
    })
}

/// The outputs at the points of the unit's final curve. It also takes the unit out wherever too little is left of it.
fn outputs(draft: &mut Draft<'_>, corners: &[Series], ceiling: Option<&Ceiling>) -> Vec<Series> {
    let sampler = draft.sampler;
    let least =
        draft.get(MINIMUM).filter(|_| draft.record.has(MINIMUM)).or(corners.first().cloned()).unwrap_or(0.0.into());
    let most = draft.get(MAXIMUM).or(corners.last().cloned()).unwrap_or_else(|| {
        sampler.refuse(lacks(draft.record, MAXIMUM));
        f64::NAN.into()
    });
    if least.is_constant() && most.is_constant() && least[0] > most[0] {
        let message = format!("it is {}, above the {} of {}", number(least[0]), number(most[0]), quoted(MAXIMUM));
        draft.refuse(MINIMUM, message, "lower it");
    }
    let left = ceiling.map_or(f64::INFINITY.into(), |ceiling| ceiling.0.clone());
    let is_out =
        sampler.combine([&least, &most, &left], |[least, most, left]| f64::from(left.min(most) < least || left <= 0.0));
    if is_out != 0.0.into() {
        take_out(draft, &is_out);
    }
    // A NaN stays one, for it has had its error.
    let most = sampler.combine([&least, &most, &left, &is_out], |[least, most, left, is_out]| match () {
        () if is_out == 0.0 && left < most => left,
        () if most < least => least,
        () => most,
    });
    let inner = corners.get(1..corners.len().max(1) - 1).unwrap_or_default().iter();
    let inner = inner
        .map(|corner| sampler.combine([corner, &least, &most], |[corner, least, most]| corner.max(least).min(most)));
    let mut outputs: Vec<Series> = [least.clone()].into_iter().chain(inner).collect();
    outputs.push(most);
    outputs.dedup();
    outputs
}

/// The values at the curve's points, given as totals or by increments, if the curve has them.
fn curve(
    draft: &Draft<'_>,
    rows: &[&Record],
    corners: &[Series],
    [total, increment]: [&str; 2],
) -> Option<Vec<Series>> {
    rows.iter().find(|row| row.has(total) || row.has(increment))?;
    let (mut values, zero): (Vec<Series>, _) = (Vec::new(), Series::from(0.0));
    for (k, row) in rows.iter().enumerate() {
        if row.has(total) && row.has(increment) {
            draft.sampler.refuse(row.note(
                increment,
                format!("{} is given too", quoted(total)),
                "remove one of the two",
            ));
        }
        let (before, from) = k.checked_sub(1).map_or((&zero, &zero), |before| (&values[before], &corners[before]));
        values.push(match sampled(draft, row, increment) {
            Some(slope) => draft
                .sampler
                .combine([before, &slope, from, &corners[k]], |[before, slope, from, to]| before + slope * (to - from)),
            None => required(draft, row, total),
        });
    }
    Some(values)
}

/// The curve's value at the output of the final curve's point `k`.
fn on_curve(draft: &Draft<'_>, corners: &[Series], values: &[Series], k: usize, output: &Series) -> Series {
    if corners.get(k) == Some(output) {
        return values[k].clone();
    }
    let is_constant = corners.iter().chain(values).chain([output]).all(Series::is_constant);
    let at = |t: usize| {
        let mut points: Vec<(f64, f64)> =
            corners.iter().zip(values).map(|(corner, value)| (corner[t], value[t])).collect();
        points.dedup_by(|later, earlier| later.0 == earlier.0);
        // One point says nothing of a slope, so its mean holds for every MWh.
        if let [(power, value)] = points[..] {
            return if power > 0.0 { value * output[t] / power } else { value };
        }
        value_at(&points, output[t])
    };
    if is_constant { at(0).into() } else { Series::from_fn(draft.sampler.cut.steps, at) }
}
