//! The units that would answer one more MW of load.

use serde::Serialize;
use uc_data::text::quoted;

use super::moment::Moment;
use crate::solution::cell;
use crate::{ReserveKind, ThermalUnit};

/// An output this near to a limit, in MW, is at that limit.
pub(super) const AT_LIMIT: f64 = 1e-3;

/// A unit that is free to move, and so is indifferent at its bus's price.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MarginalUnit {
    /// Its name.
    pub unit: String,
    /// Its bus.
    pub bus: String,
    /// In MW. What it takes is negative.
    pub output: f64,
    /// The cost of its next MWh, with fuel and emissions.
    pub cost: f64,
    /// What else that MWh gives up. With the cost, it comes to the price at its bus.
    pub opportunity_cost: f64,
    /// What that is, if it is anything.
    pub gives_up: Option<String>,
}

/// Those that give up nothing come first.
pub(super) fn units(moment: &Moment<'_>) -> Vec<MarginalUnit> {
    let (scenario, schedule, t) = (moment.scenario(), moment.schedule(), moment.step);
    let marginal = |name: &String, bus: &String, output: f64, cost: f64, gives_up: Option<String>| {
        let (cost, price) = (moment.per_mwh(cost), moment.price(bus));
        let gives_up = if is_same_price(cost, price) { None } else { Some(gives_up?) };
        let opportunity_cost = if gives_up.is_some() { price - cost } else { 0.0 };
        Some(MarginalUnit { unit: name.clone(), bus: bus.clone(), output, cost, opportunity_cost, gives_up })
    };
    let is_inside = |value: f64, least: f64, most: f64| least + AT_LIMIT < value && value < most - AT_LIMIT;
    let mut all = Vec::new();
    for unit in scenario.thermal_units.iter().filter(|unit| cell(&schedule.is_on, &unit.name, t) > 0.5) {
        let (output, least, most) = (cell(&schedule.production, &unit.name, t), unit.min_power(t), unit.max_power(t));
        let slope = |change: f64| {
            (scenario.running_cost(unit, t, output + change) - scenario.running_cost(unit, t, output)) / change
        };
        let [below, above] = [-AT_LIMIT, AT_LIMIT].map(slope);
        let is_free = is_inside(output, least, most) && is_same_price(moment.per_mwh(below), moment.per_mwh(above));
        let gives_up = is_free.then(|| {
            given_up(moment, &unit.name, &unit.reserves).or((!is_at_ramp_limit(moment, unit)).then(|| OTHER.to_owned()))
        });
        let up = (output < most - AT_LIMIT).then(|| marginal(&unit.name, &unit.bus, output, above, gives_up.flatten()));
        let down =
            || (output > least + AT_LIMIT).then(|| marginal(&unit.name, &unit.bus, output, below, None)).flatten();
        all.extend(up.flatten().or_else(down));
    }
    for unit in &scenario.profiled_units {
        let (output, least, most) =
            (cell(&schedule.profiled_production, &unit.name, t), unit.min_power[t], unit.max_power[t]);
        let gives_up = is_inside(output, least, most)
            .then(|| given_up(moment, &unit.name, &unit.reserves).unwrap_or(OTHER.to_owned()));
        let cost = unit.cost[t] + 2.0 * unit.quadratic_cost[t] * output;
        all.extend(marginal(&unit.name, &unit.bus, output, cost, gives_up).filter(|_| most - least > AT_LIMIT));
    }
    for unit in &scenario.storage_units {
        for (rates, way, sign) in
            [(&schedule.discharge_rate, &unit.discharge, 1.0), (&schedule.charge_rate, &unit.charge, -1.0)]
        {
            let (rate, gives_up) = (cell(rates, &unit.name, t), "the worth of its stored energy".to_owned());
            let found = marginal(&unit.name, &unit.bus, sign * rate, sign * way.cost[t], Some(gives_up));
            all.extend(found.filter(|_| is_inside(rate, way.min_rate[t], way.max_rate[t])));
        }
    }
    for load in &scenario.price_sensitive_loads {
        let served = cell(&schedule.price_sensitive_load, &load.name, t);
        all.extend(
            marginal(&load.name, &load.bus, -served, load.revenue[t], None).filter(|_| load.demand[t] > AT_LIMIT),
        );
    }
    all.sort_by_key(|unit| unit.gives_up.is_some());
    all
}

const OTHER: &str = "its room under a constraint";

/// Prices come from a dispatch with a little more load, so they may be off in their last digits.
fn is_same_price(first: f64, second: f64) -> bool {
    (first - second).abs() <= 1e-3 + 1e-4 * first.abs()
}

/// The product with the highest price that the unit holds, if it holds one that has a price.
fn given_up(moment: &Moment<'_>, unit: &str, products: &[String]) -> Option<String> {
    let (schedule, t) = (moment.schedule(), moment.step);
    let is_held =
        |product: &&String| schedule.spinning_reserve.get(*product).is_some_and(|held| cell(held, unit, t) > AT_LIMIT);
    let priced = products.iter().filter(is_held).map(|product| (product, cell(&schedule.spinning_price, product, t)));
    let (product, _) = priced.filter(|priced| priced.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let is_down =
        moment.scenario().reserves.iter().any(|known| known.name == *product && known.kind == ReserveKind::Down);
    Some(format!("{} reserve {}", if is_down { "the downward" } else { "the" }, quoted(product)))
}

/// Whether it moves as fast as it can into this step or out of it, or starts or stops there at its limit.
pub(super) fn is_at_ramp_limit(moment: &Moment<'_>, unit: &ThermalUnit) -> bool {
    let (schedule, t) = (moment.schedule(), moment.step);
    let state = |t: usize| (cell(&schedule.is_on, &unit.name, t) > 0.5, cell(&schedule.production, &unit.name, t));
    let is_tight = |t: usize| {
        let first = unit.initial.filter(|state| state.has_power()).map(|state| (state.is_on, state.power));
        match (t.checked_sub(1).map(state).or(first), state(t)) {
            (Some((true, before)), (true, now)) => {
                now - before >= unit.ramp_up_at(t) - AT_LIMIT || before - now >= unit.ramp_down_at(t) - AT_LIMIT
            }
            (Some((false, _)), (true, now)) => now >= unit.startup_limit_at(t) - AT_LIMIT && t == moment.step,
            (Some((true, before)), (false, _)) => before >= unit.shutdown_limit_at(t) - AT_LIMIT,
            _ => false,
        }
    };
    state(t).0 && (t..moment.scenario().steps.min(t + 2)).any(is_tight)
}
