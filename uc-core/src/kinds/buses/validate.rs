use uc_grid::Topology;

use super::tables::NET_INJECTION;
use crate::component::At;
use crate::component::Audit;
use crate::solution::validation::TOLERANCE;
use crate::{PenaltyKind, Rule};
use uc_data::text::number;

pub(super) fn validate(audit: &mut Audit<'_>) {
    check_buses(audit);
    let grid = audit.scenario.grid_data();
    let (topologies, positions) = Topology::by_step(&grid);
    if topologies.is_empty() {
        check_balance(audit, &Topology::of(&grid).islands, |_| true);
    }
    topologies
        .iter()
        .enumerate()
        .for_each(|(nth, topology)| check_balance(audit, &topology.islands, |t| positions[t] == nth));
}

fn check_buses(audit: &mut Audit<'_>) {
    let allows_surplus = audit.instance.allows_surplus();
    let schedule = audit.schedule;
    for (b, bus) in audit.scenario.buses.iter().enumerate() {
        let (curtailed, surplus) =
            (audit.series_in(&schedule.curtailment, &bus.name), audit.series_in(&schedule.surplus, &bus.name));
        for t in 0..audit.scenario.steps {
            let (at, load, price) = (At("bus", &bus.name, t), bus.load[t], audit.scenario.surplus_penalty(t));
            let most = if audit.scenario.power_balance_penalty[t] < 0.0 { 0.0 } else { load };
            audit.within(Rule::CurtailmentLimits, at, "curtailment", curtailed[t], (most.min(0.0), most.max(0.0)));
            audit.at_least(Rule::Surplus, at, "surplus", surplus[t], ("the minimum", 0.0));
            if surplus[t] > TOLERANCE && !audit.surplus_buses[b] {
                let cause = if allows_surplus { "the bus has no unit" } else { "none is allowed; see --allow-surplus" };
                audit.violate(Rule::Surplus, at, surplus[t], format!("surplus is {}, but {cause}", number(surplus[t])));
            }
            audit.costs.penalties += audit.penalise(PenaltyKind::Curtailment, &bus.name, t, curtailed[t].abs(), price);
            audit.costs.penalties += audit.penalise(PenaltyKind::Surplus, &bus.name, t, surplus[t].abs(), price);
            audit.injections[(b, t)] += curtailed[t] - surplus[t] - load;
            let stated = audit.injections[(b, t)] - audit.unstated.get(&*bus.name).map_or(0.0, |unstated| unstated[t]);
            audit.stated(Rule::Consistency, at, audit.keyed(&NET_INJECTION), stated, TOLERANCE);
        }
    }
}

fn check_balance(audit: &mut Audit<'_>, islands: &[Vec<usize>], holds_at: impl Fn(usize) -> bool) {
    for island in islands {
        for t in (0..audit.scenario.steps).filter(|&t| holds_at(t)) {
            let excess: f64 = island.iter().map(|&bus| audit.injections[(bus, t)]).sum();
            if excess.abs() > TOLERANCE {
                let message = format!(
                    "supply is {} MW {} demand",
                    number(excess.abs()),
                    if excess > 0.0 { "above" } else { "below" }
                );
                audit.violate(
                    Rule::PowerBalance,
                    At("the grid around bus", &audit.scenario.buses[island[0]].name, t),
                    excess.abs(),
                    message,
                );
            }
        }
    }
}
