use super::tables::*;
use crate::component::{Builder, numbered};
use crate::{Bus, Model, Result, constraint, variable};

pub(super) fn build(all: &[Bus], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, network) = (builder.scenario, builder.network.clone());
    let (buses, steps, islands) = (|| numbered(all), scenario.steps, |t: usize| network.at(t).islands());
    let most_islands = (0..steps).map(|t| islands(t).len()).max().unwrap_or(0);
    let may_spill = &builder.surplus_buses;
    let penalty = |t: usize| builder.probability * scenario.surplus_penalty(t);
    let curtailable = |bus: &Bus, t: usize| scenario.curtailable_load(bus, t);

    let net_injection = variable!(model, net_injection[b in buses(), t in 0..steps]);
    let curtail = variable!(model,
        curtailable(&b, t).min(0.0) <= curtail[b in buses(), t in 0..steps] <= curtailable(&b, t).max(0.0),
        cost = penalty(t) * b.load[t].signum());
    let surplus = variable!(model, surplus[b in buses() if may_spill[b.id], t in 0..steps] >= 0, cost = penalty(t));
    let eq_power_balance = constraint!(model, eq_power_balance[island in 0..most_islands, t in 0..steps if island < islands(t).len()],
        sum(net_injection[b, t] for b in &islands(t)[island]) == 0);

    builder.table(&NET_INJECTION, &net_injection);
    builder.table(&CURTAILMENT, &curtail);
    if !surplus.is_empty() {
        builder.table(&SURPLUS, &surplus);
    }
    builder.publish(INJECTIONS, &net_injection);
    builder.publish(SHED, &curtail);
    builder.publish(SPILLED, &surplus);
    builder.publish(BALANCES, &eq_power_balance);
    builder.connect_grid(&net_injection, &eq_power_balance)
}

/// Ties each bus's net injection to what all kinds inject there.
pub(super) fn add_supplies(all: &[Bus], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (net_injection, curtail, surplus) = (builder.get(INJECTIONS)?, builder.get(SHED)?, builder.get(SPILLED)?);
    let supplies = std::mem::take(&mut builder.supplies);
    let rows = constraint!(model, eq_net_injection[b in numbered(all), t in 0..builder.scenario.steps],
        supplies[b.id].get(t) + curtail[b.id, t] - surplus.get((b.id, t)) - net_injection[b.id, t] == b.load[t]);
    builder.publish(INJECTION_ROWS, &rows);
    Ok(())
}
