//! The room that each kind of unit has for reserve, beyond the spinning reserve in the papers' own rows.
//!
//! A unit's upward products share its headroom, and its downward ones its footroom. z is 1, or a candidate's decision.

use super::tables::THERMAL_DOWN;
use crate::component::{Builder, Component, Numbered, numbered};
use crate::kinds::investment::rows::presence;
use crate::kinds::profiled::tables as profiled;
use crate::kinds::storage::tables as storage;
use crate::kinds::thermal::tables as thermal;
use crate::papers::products;
use crate::{
    Family, Model, ProfiledUnit, Reserve, ReserveKind, Result, Scenario, StorageUnit, ThermalUnit, Var, constraint,
    expression, variable,
};

fn eligible<'a>(
    scenario: &'a Scenario,
    names: &'a [String],
    is_upward: bool,
) -> impl Iterator<Item = Numbered<'a, Reserve>> {
    numbered(&scenario.reserves)
        .filter(move |r| r.is_capacity() && r.is_upward() == is_upward && names.contains(&r.name))
}

fn has_any(scenario: &Scenario, names: &[String], is_upward: bool) -> bool {
    eligible(scenario, names, is_upward).next().is_some()
}

/// The unit's products that have this one's kind and response time. They share what it can ramp in that time.
fn rivals<'a>(
    scenario: &'a Scenario,
    unit: &'a ThermalUnit,
    product: Numbered<'a, Reserve>,
) -> impl Iterator<Item = Numbered<'a, Reserve>> {
    products(scenario, product.kind)
        .filter(move |other| other.response_minutes == product.response_minutes && unit.reserves.contains(&other.name))
}

/// Whether it is the first of several such.
fn leads_rivals(scenario: &Scenario, unit: &ThermalUnit, product: Numbered<'_, Reserve>) -> bool {
    let mut rivals = rivals(scenario, unit, product);
    product.response_minutes.is_some()
        && product.kind != ReserveKind::NonSpinning
        && rivals.next().is_some_and(|first| first.id == product.id)
        && rivals.next().is_some()
}

/// Puts a family by unit, product and step into the products' tables.
fn hold<C: Component>(builder: &mut Builder<'_>, units: &[C], held: &Family<Var, 3>) {
    let scenario = builder.scenario;
    for (g, r) in numbered(units).flat_map(|g| numbered(&scenario.reserves).map(move |r| (g, r))) {
        if held.get((g.id, r.id, 0)).is_some() {
            builder.hold(&r.name, g.name(), |t| held[(g.id, r.id, t)].into());
        }
    }
}

pub(super) fn add_thermal(model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps) = (builder.scenario, builder.scenario.steps);
    let (prod_above, reserve) = (builder.get(thermal::ABOVE_MINIMUM)?, builder.get(thermal::SPINNING)?);
    let (u, w) = (builder.get(thermal::STATUSES)?, builder.get(thermal::STOPS)?);
    let output =
        |g: Numbered<'_, ThermalUnit>, t: usize| expression!(g.min_power(t) * u[g.id, t] + prod_above[g.id, t]);
    let units = || numbered(&scenario.thermal_units);
    let falling = || units().filter(|g| has_any(scenario, &g.reserves, false));
    let downs = |g: usize| eligible(scenario, &scenario.thermal_units[g].reserves, false);
    let span = |g: &ThermalUnit, t: usize| g.max_power(t) - g.min_power(t);
    let initial = |g: &ThermalUnit| g.initial.map_or(0.0, |initial| initial.power);
    let most_before = |g: &ThermalUnit, t: usize| if t > 0 { g.max_power(t - 1) } else { initial(g) };

    let d = variable!(model, 0 <= down_reserve[g in falling(), r in downs(g.id), t in 0..steps] <= span(&g, t).min(r.within_response(g.ramp_down, scenario.step_minutes)));
    constraint!(model, eq_footroom[g in falling(), t in 0..steps], sum(d[g.id, r.id, t] for r in downs(g.id)) <= prod_above[g.id, t]);
    let ramped = |g: usize| downs(g).filter(|r| r.response_minutes.is_none());
    constraint!(model,
        eq_ramp_down_reserve[g in falling() if ramped(g.id).next().is_some(), t in 0..steps if most_before(&g, t) - g.min_power(t) > g.ramp_down_at(t)],
        if t > 0 { output(g, t - 1) } else { initial(&g) } - output(g, t) + sum(d[g.id, r.id, t] for r in ramped(g.id))
            <= g.ramp_down_at(t) * u[g.id, t] + most_before(&g, t).min(g.shutdown_limit_at(t)) * w[g.id, t]);

    let ramp = |g: &ThermalUnit, r: &Reserve| if r.is_upward() { g.ramp_up } else { g.ramp_down };
    constraint!(model,
        eq_response_time[g in units(), r in numbered(&scenario.reserves) if leads_rivals(scenario, &g, r), t in 0..steps if ramp(&g, &r).is_finite()],
        sum(reserve.get((q.id, g.id, t)) + d.get((g.id, q.id, t)) for q in rivals(scenario, &g, r))
            <= r.within_response(ramp(&g, &r), scenario.step_minutes));

    let stopping = units()
        .filter(|g| scenario.shutdown_limit_includes_reserve && has_any(scenario, &g.reserves, true))
        .collect::<Vec<_>>();
    constraint!(model, eq_shutdown_limit_with_reserve[g in &stopping, t in 0..steps - 1 if g.shutdown_limit_at(t + 1) < g.max_power(t)],
        prod_above[g.id, t] + sum(reserve.get((r.id, g.id, t)) for r in products(scenario, ReserveKind::Spinning))
            <= span(g, t) * u[g.id, t] - (g.max_power(t) - g.shutdown_limit) * w[g.id, t + 1]);
    hold(builder, &scenario.thermal_units, &d);
    builder.publish(THERMAL_DOWN, &d);
    Ok(())
}

pub(super) fn add_profiled(model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps, p) = (builder.scenario, builder.scenario.steps, builder.get(profiled::OUTPUTS)?);
    let units = || numbered(&scenario.profiled_units);
    let of = |g: usize, is_upward: bool| eligible(scenario, &scenario.profiled_units[g].reserves, is_upward);
    let all =
        |g: usize| numbered(&scenario.reserves).filter(move |r| scenario.profiled_units[g].reserves.contains(&r.name));
    let z = |g: &ProfiledUnit| presence(builder, &profiled::IS_BUILT, &g.name, g.investment);

    let y = variable!(model, 0 <= profiled_reserve[g in units(), r in all(g.id), t in 0..steps] <= g.max_power[t] - g.min_power[t]);
    constraint!(model, eq_profiled_headroom[g in units() if has_any(scenario, &g.reserves, true), t in 0..steps],
        p[g.id, t] + sum(y[g.id, r.id, t] for r in of(g.id, true)) <= g.max_power[t] * z(&g));
    constraint!(model, eq_profiled_footroom[g in units() if has_any(scenario, &g.reserves, false), t in 0..steps],
        p[g.id, t] - sum(y[g.id, r.id, t] for r in of(g.id, false)) >= g.min_power[t] * z(&g));
    hold(builder, &scenario.profiled_units, &y);
    Ok(())
}

pub(super) fn add_storage(model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps) = (builder.scenario, builder.scenario.steps);
    let (level, charge, discharge) =
        (builder.get(storage::LEVELS)?, builder.get(storage::CHARGING)?, builder.get(storage::DISCHARGING)?);
    let units =
        |is_upward: bool| numbered(&scenario.storage_units).filter(move |s| has_any(scenario, &s.reserves, is_upward));
    let of = |s: usize, is_upward: bool| eligible(scenario, &scenario.storage_units[s].reserves, is_upward);
    let all =
        |s: usize| numbered(&scenario.reserves).filter(move |r| scenario.storage_units[s].reserves.contains(&r.name));
    let z = |s: &StorageUnit| presence(builder, &storage::IS_BUILT, &s.name, s.investment);

    let y = variable!(model,
        0 <= storage_reserve[s in numbered(&scenario.storage_units), r in all(s.id), t in 0..steps] <= s.charge.max_rate[t] + s.discharge.max_rate[t]);
    constraint!(model, eq_storage_headroom[s in units(true), t in 0..steps],
        discharge[s.id, t] - charge[s.id, t] + sum(y[s.id, r.id, t] for r in of(s.id, true)) <= s.discharge.max_rate[t] * z(&s));
    constraint!(model, eq_storage_footroom[s in units(false), t in 0..steps],
        charge[s.id, t] - discharge[s.id, t] + sum(y[s.id, r.id, t] for r in of(s.id, false)) <= s.charge.max_rate[t] * z(&s));
    constraint!(model, eq_storage_reserve_energy[s in units(true), t in 0..steps],
        level[s.id, t] - sum(r.duration_hours(scenario.step_hours()) * y[s.id, r.id, t] for r in of(s.id, true)) / s.discharge.efficiency[t]
            >= s.min_level[t] * z(&s));
    constraint!(model, eq_storage_reserve_room[s in units(false), t in 0..steps if s.max_level[t].is_finite()],
        level[s.id, t] + sum(r.duration_hours(scenario.step_hours()) * y[s.id, r.id, t] for r in of(s.id, false)) * s.charge.efficiency[t]
            <= s.max_level[t]);
    hold(builder, &scenario.storage_units, &y);
    Ok(())
}
