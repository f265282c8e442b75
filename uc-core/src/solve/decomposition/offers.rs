//! Whatever is one bounded amount: profiled output, flexible load, curtailment, surplus, and a user's variable.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::amendments::{Amendments, OwnVariable};
use super::coupling::{Coupling, Slot};
use crate::instance::positions;
use crate::{Instance, Scenario};

#[derive(Clone)]
pub(super) struct Offer {
    pub variable: Arc<OwnVariable>,
    pub amount: f64,
}

impl Offer {
    /// A load's range is negative.
    fn of_energy(bus: usize, step: usize, range: (f64, f64), cost: f64) -> Self {
        Self::new(OwnVariable { range, cost, terms: vec![(Slot::Energy { bus, step }, 1.0)] })
    }

    fn new(variable: OwnVariable) -> Self {
        Self { amount: 0f64.clamp(variable.range.0, variable.range.1), variable: Arc::new(variable) }
    }

    /// What this much of it delivers.
    pub fn deliveries(&self, amount: f64) -> impl Iterator<Item = (Slot, f64)> + Clone {
        self.variable.terms.iter().map(move |&(slot, factor)| (slot, amount * factor))
    }

    /// What one more earns above its cost, and the amount that is then best.
    pub fn margin(&self, coupling: &Coupling<'_>) -> (f64, f64) {
        let OwnVariable { range, cost, terms } = &*self.variable;
        let margin = terms.iter().map(|&(slot, factor)| factor * coupling.price(slot)).sum::<f64>() - cost;
        (margin, if margin > 0.0 { range.1 } else { range.0 })
    }

    /// Like [`Block::remix`](super::block::Block::remix).
    pub fn remix(&mut self, coupling: &mut Coupling<'_>) -> bool {
        let (OwnVariable { range, cost, terms }, (margin, best)) = (&*self.variable, self.margin(coupling));
        if self.amount == best || margin == 0.0 {
            return false;
        }
        let curvature: f64 = terms.iter().map(|&(slot, factor)| factor * factor * coupling.slope(slot)).sum();
        let wanted = (self.amount + margin / curvature).clamp(range.0, range.1);
        let change = wanted - self.amount;
        let share = coupling.deliver_part(self.deliveries(change), cost * change, margin * change);
        self.amount = if share == 1.0 { wanted } else { self.amount + share * change };
        true
    }
}

/// Curtailment and surplus have an offer only once a price has reached their penalty.
#[derive(Clone)]
pub(super) struct Offers {
    pub list: Vec<Offer>,
    /// The buses and steps at which it has.
    pub strained: BTreeSet<(usize, usize)>,
    /// By bus, whether surplus is allowed there.
    can_dump: Arc<[bool]>,
    /// The most that a user's variables can supply at any step.
    own_supply: f64,
}

impl Offers {
    pub fn new(instance: &Instance, amendments: &Amendments) -> Self {
        let scenario = instance.scenario();
        let position = positions(&scenario.buses);
        let mut list: Vec<Offer> = amendments.variables.values().cloned().map(Offer::new).collect();
        let largest = |offer: &Offer| offer.variable.range.0.abs().max(offer.variable.range.1.abs());
        let own_supply = list.iter().flat_map(|offer| offer.deliveries(largest(offer))).map(|term| term.1.abs()).sum();
        for t in 0..scenario.steps {
            for g in &scenario.profiled_units {
                list.push(Offer::of_energy(position[&*g.bus], t, (g.min_power[t], g.max_power[t]), g.cost[t]));
            }
            for d in &scenario.price_sensitive_loads {
                list.push(Offer::of_energy(position[&*d.bus], t, (-d.demand[t], 0.0), d.revenue[t]));
            }
        }
        let can_dump =
            scenario.producing_buses().into_iter().map(|produces| produces && instance.allows_surplus()).collect();
        Self { list, strained: BTreeSet::new(), can_dump, own_supply }
    }

    /// Adds the offers that the current prices call for.
    pub fn answer_penalties(&mut self, scenario: &Scenario, coupling: &Coupling<'_>) {
        for t in 0..scenario.steps {
            let penalty = scenario.surplus_penalty(t);
            for bus in coupling.buses_priced_beyond(t, penalty) {
                let load = scenario.curtailable_load(&scenario.buses[bus], t);
                if (load != 0.0 || self.can_dump[bus]) && self.strained.insert((bus, t)) {
                    self.list.push(Offer::of_energy(bus, t, (load.min(0.0), load.max(0.0)), penalty * load.signum()));
                    let dump =
                        || Offer::of_energy(bus, t, (-self.own_supply - most_supply(scenario, t), 0.0), -penalty);
                    self.list.extend(self.can_dump[bus].then(dump));
                }
            }
        }
    }
}

fn most_supply(scenario: &Scenario, t: usize) -> f64 {
    let thermal = scenario.thermal_units.iter().map(|unit| unit.max_power(t));
    let profiled = scenario.profiled_units.iter().map(|unit| unit.max_power[t]);
    let storage = scenario.storage_units.iter().map(|unit| unit.discharge.max_rate[t]);
    let negative_loads = scenario.buses.iter().map(|bus| -bus.load[t]);
    thermal.chain(profiled).chain(storage).chain(negative_loads).map(|most| most.max(0.0)).sum()
}
