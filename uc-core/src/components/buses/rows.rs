use super::{CURTAILMENT, NET_INJECTION, SURPLUS};
use crate::component::{Builder, numbered};
use crate::formulation::Transmission;
use crate::{Bus, Family, Model, Result, Row, Var, constraint, variable};

pub(crate) struct Buses {
    pub net_injection: Family<Var, 2>,
    pub curtail: Family<Var, 2>,
    pub surplus: Family<Var, 2>,
    pub eq_power_balance: Family<Row, 2>,
}

pub(crate) struct NetInjections(pub Family<Row, 2>);

pub(super) fn build(all: &[Bus], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, network) = (builder.scenario, builder.network()?);
    let (buses, steps, islands) = (|| numbered(all), scenario.steps, |t: usize| network.at(t).islands());
    let most_islands = (0..steps).map(|t| islands(t).len()).max().unwrap_or(0);
    let may_spill = if builder.instance.allows_surplus() { scenario.producing_buses() } else { vec![false; all.len()] };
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
    let buses = Buses { net_injection, curtail, surplus, eq_power_balance };
    builder.keep(Transmission::new(network, &builder.formulation.transmission, &buses, builder.probability)?);
    builder.keep(buses);
    Ok(())
}

pub(super) fn close(model: &mut Model, builder: &mut Builder<'_>) {
    let (scenario, supplies) = (builder.scenario, std::mem::take(&mut builder.supplies));
    let Buses { net_injection, curtail, surplus, .. } = builder.part();
    let rows = constraint!(model, eq_net_injection[b in numbered(&scenario.buses), t in 0..scenario.steps],
        supplies[b.id].get(t) + curtail[b.id, t] - surplus.get((b.id, t)) - net_injection[b.id, t] == b.load[t]);
    builder.keep(NetInjections(rows));
}
