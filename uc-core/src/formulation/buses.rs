//! What each bus injects, and the balance of each island.

use std::collections::HashMap;

use super::numbered;
use crate::instance::positions;
use crate::{Bus, Family, LinExpr, Model, Row, Scenario, Var, constraint, variable};

/// By bus, what each component there supplies at a step.
pub(super) struct Supplies<'a> {
    position: HashMap<&'a str, usize>,
    at_bus: Vec<Vec<Supply<'a>>>,
}

type Supply<'a> = Box<dyn Fn(usize) -> LinExpr + 'a>;

impl<'a> Supplies<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { position: positions(&scenario.buses), at_bus: scenario.buses.iter().map(|_| Vec::new()).collect() }
    }

    pub fn attach(&mut self, bus: &str, supply: impl Fn(usize) -> LinExpr + 'a) {
        self.at_bus[self.position[bus]].push(Box::new(supply));
    }
}

pub(super) struct Buses {
    pub net_injection: Family<Var, 2>,
    pub curtail: Family<Var, 2>,
    pub surplus: Family<Var, 2>,
    pub eq_net_injection: Family<Row, 2>,
    pub eq_power_balance: Family<Row, 2>,
}

impl Buses {
    pub fn add(
        model: &mut Model,
        scenario: &Scenario,
        probability: f64,
        supplies: &Supplies<'_>,
        islands: &[Vec<usize>],
        allows_surplus: bool,
    ) -> Self {
        let (buses, steps, produces) = (|| numbered(&scenario.buses), scenario.steps, scenario.producing_buses());
        let penalty = |t: usize| probability * scenario.surplus_penalty(t);
        let curtailable = |bus: &Bus, t: usize| scenario.curtailable_load(bus, t);

        let net_injection = variable!(model, net_injection[b in buses(), t in 0..steps]);
        let curtail = variable!(model,
            curtailable(&b, t).min(0.0) <= curtail[b in buses(), t in 0..steps] <= curtailable(&b, t).max(0.0),
            cost = penalty(t) * b.load[t].signum());
        let surplus = variable!(model, surplus[b in buses() if allows_surplus && produces[b.id], t in 0..steps] >= 0, cost = penalty(t));

        let eq_net_injection = constraint!(model, eq_net_injection[b in buses(), t in 0..steps],
            sum(supply(t) for supply in &supplies.at_bus[b.id]) + curtail[b.id, t] - surplus.get((b.id, t))
                - net_injection[b.id, t] == b.load[t]);
        let eq_power_balance = constraint!(model, eq_power_balance[island in 0..islands.len(), t in 0..steps],
            sum(net_injection[b, t] for b in &islands[island]) == 0);
        Self { net_injection, curtail, surplus, eq_net_injection, eq_power_balance }
    }
}
