//! A thermal unit's rows: the papers' own, and then those of its further keys.

use super::orderings::{Orderings, with_rising_startup_costs};
use super::tables::*;
use super::{fuel_rows, non_spinning, transitions};
use crate::component::Builder;
use crate::kinds::investment::rows::decide;
use crate::papers::{Fleet, Flexiramp, Gar1962, Production, Spinning, Status};
use crate::{LinExpr, Model, Result, ThermalUnit, constraint, expression, objective};

pub(super) fn build(all: &[ThermalUnit], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps, probability, parts) =
        (builder.scenario, builder.scenario.steps, builder.probability, builder.parts);
    let status = statuses(model, builder)?;
    let (production, spinning) =
        (Production::add(model, scenario, probability), Spinning::add(model, scenario, probability));
    let fleet_of = |units| Fleet::new(scenario, units, probability, &status, &production, &spinning);
    let (fleet, rising) = (fleet_of(all), with_rising_startup_costs(all));
    Gar1962::add_output_limits(model, &fleet, parts.pwl_costs.implies_output_limits());
    parts.pwl_costs.add_segment_limits(model, &fleet);
    parts.ramping.add_ramping(model, &fleet);
    parts.startup_costs.add_startup_costs(model, &fleet_of(&rising));
    let orderings = Orderings::add(model, scenario, &fleet);
    publish(builder, &production, &spinning, &Flexiramp::add(model, scenario, &fleet));
    builder.publish(SEGMENT_REACHED, &orderings.segment_reached);

    objective!(model, += sum(probability * g.shutdown_cost * g.w(t) for g in &fleet if g.shutdown_cost != 0.0 for t in 0..steps));
    transitions::add_floors(model, &fleet);
    let trajectories = transitions::trajectories(&fleet);
    fuel_rows::add(model, builder, &fleet, &orderings.colder_start);
    // The statuses are shared, so one scenario's rows serve all.
    let candidates = decide!(model, builder, invest_thermal, all, &IS_BUILT, probability);
    builder.once(model, |model, _| {
        for &(g, z) in &candidates {
            constraint!(model, eq_invest_thermal[g in [g], t in 0..steps], status.is_on[g, t] <= z);
        }
    });
    non_spinning::add(model, builder, &fleet);

    for g in &fleet {
        let output = |t: usize| if g.has_trajectory() { expression!(g.p(t) + &trajectories[g, t]) } else { g.p(t) };
        builder.inject_unit(&g.name, &g.bus, output, |_| LinExpr::new());
        if g.quadratic_cost != 0.0.into() {
            (0..steps).for_each(|t| builder.charge_square(g.p_above(t), g.quadratic_cost[t]));
        }
    }
    builder.table(&TRAJECTORY_POWER, &trajectories);
    let (u, above) = (status.is_on.clone(), production.prod_above.clone());
    builder.offer(&PRODUCTION, move |g, t| {
        let (&u, unit) = (u.get((g, t))?, scenario.named::<ThermalUnit>(g)?);
        Some(expression!(unit.min_power(t) * u + above[g, t]))
    });
    Ok(())
}

/// The statuses, starts and stops, which all scenarios share.
fn statuses(model: &mut Model, builder: &mut Builder<'_>) -> Result<Status> {
    builder.once(model, |model, builder| {
        let status = Status::add(model, builder.instance);
        builder.publish(STATUSES, &status.is_on);
        builder.publish(STARTS, &status.switch_on);
        builder.publish(STOPS, &status.switch_off);
    });
    let status =
        Status { is_on: builder.get(STATUSES)?, switch_on: builder.get(STARTS)?, switch_off: builder.get(STOPS)? };
    for (table, family) in [(IS_ON, &status.is_on), (SWITCH_ON, &status.switch_on), (SWITCH_OFF, &status.switch_off)] {
        let family = family.clone();
        builder.offer(&table, move |g, t| family.get((g, t)).map(|&var| var.into()));
    }
    Ok(status)
}

fn publish(builder: &mut Builder<'_>, production: &Production, spinning: &Spinning, flexiramp: &Flexiramp) {
    builder.publish(ABOVE_MINIMUM, &production.prod_above);
    builder.publish(SEGMENTS, &production.segprod);
    builder.publish(SPINNING, &spinning.reserve);
    builder.publish(RESERVE_SHORTFALL, &spinning.shortfall);
    builder.publish(FLEXIRAMP_UP, &flexiramp.up);
    builder.publish(FLEXIRAMP_DOWN, &flexiramp.down);
    builder.publish(FLEXIRAMP_UP_SHORTFALL, &flexiramp.up_shortfall);
    builder.publish(FLEXIRAMP_DOWN_SHORTFALL, &flexiramp.down_shortfall);
    builder.publish(FLEXIRAMP_UP_REQUIREMENTS, &flexiramp.up_requirement);
    builder.publish(FLEXIRAMP_DOWN_REQUIREMENTS, &flexiramp.down_requirement);
    builder.publish(ATTAINABLE, &flexiramp.attainable);
}
