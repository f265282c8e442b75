//! Buses, the balance of each island, and exact flows.

use ndarray::Array2;

use super::{At, Audit, PenaltyKind, Rule, TOLERANCE};
use crate::network::{Network, Screening};
use crate::solution::table_keys as keys;
use crate::text::{number, quoted};
use crate::{Instance, Result};

impl Audit<'_> {
    /// Runs last, when every component's injection is in.
    pub(super) fn check_grid(&mut self, instance: &Instance, scenario: usize) {
        self.check_buses(instance.allows_surplus());
        let checked = Network::of_scenario(instance, scenario).and_then(|network| {
            self.check_balance(&network);
            self.check_flows(&network)
        });
        if let Err(error) = checked {
            self.validation.reject(Rule::Instance, error.to_string());
        }
    }

    fn check_buses(&mut self, allows_surplus: bool) {
        let (schedule, produces) = (self.schedule, self.scenario.producing_buses());
        for (b, bus) in self.scenario.buses.iter().enumerate() {
            let (curtailed, surplus) =
                (self.series(&schedule.curtailment, &bus.name), self.series(&schedule.surplus, &bus.name));
            for t in 0..self.scenario.steps {
                let (at, load, price) = (At("bus", &bus.name, t), bus.load[t], self.scenario.surplus_penalty(t));
                let most = if self.scenario.power_balance_penalty[t] < 0.0 { 0.0 } else { load };
                self.within(Rule::CurtailmentLimits, at, "curtailment", curtailed[t], (most.min(0.0), most.max(0.0)));
                self.at_least(Rule::Surplus, at, "surplus", surplus[t], ("the minimum", 0.0));
                if surplus[t] > TOLERANCE && !(allows_surplus && produces[b]) {
                    let cause =
                        if allows_surplus { "the bus has no unit" } else { "none is allowed; see --allow-surplus" };
                    self.violate(
                        Rule::Surplus,
                        at,
                        surplus[t],
                        format!("surplus is {}, but {cause}", number(surplus[t])),
                    );
                }
                self.costs.penalties +=
                    self.penalise(PenaltyKind::Curtailment, &bus.name, t, curtailed[t].abs(), price);
                self.costs.penalties += self.penalise(PenaltyKind::Surplus, &bus.name, t, surplus[t].abs(), price);
                self.injections[(b, t)] += curtailed[t] - surplus[t] - load;
                self.stated(
                    Rule::Consistency,
                    at,
                    (keys::net_injection, &schedule.net_injection),
                    self.injections[(b, t)],
                    TOLERANCE,
                );
            }
        }
    }

    fn check_balance(&mut self, network: &Network) {
        for island in network.islands() {
            for t in 0..self.scenario.steps {
                let excess: f64 = island.iter().map(|&bus| self.injections[(bus, t)]).sum();
                if excess.abs() > TOLERANCE {
                    let message = format!(
                        "supply is {} MW {} demand",
                        number(excess.abs()),
                        if excess > 0.0 { "above" } else { "below" }
                    );
                    self.violate(
                        Rule::PowerBalance,
                        At("the grid around bus", &self.scenario.buses[island[0]].name, t),
                        excess.abs(),
                        message,
                    );
                }
            }
        }
    }

    fn check_flows(&mut self, network: &Network) -> Result<()> {
        let (scenario, schedule) = (self.scenario, self.schedule);
        let flows = network.flows(self.injections.view())?;
        let mut needed = Array2::zeros(flows.dim());
        for overload in network.overloads(flows.view(), Screening::default())? {
            let (line, t) = (&scenario.lines[overload.line], overload.step);
            let stated = self.series(&schedule.line_overflow, &line.name)[t];
            if overload.excess <= stated + TOLERANCE {
                needed[(overload.line, t)] = overload.excess.min(stated).max(0.0);
                continue;
            }
            needed[(overload.line, t)] = overload.excess;
            let (rule, when, limit) = match overload.contingency {
                None => (Rule::NormalFlow, String::new(), line.normal_limit[t]),
                Some(lost) => (
                    Rule::ContingencyFlow,
                    format!(" after contingency {}", quoted(&scenario.contingencies[lost].name)),
                    line.emergency_limit[t],
                ),
            };
            let limit_name = if stated == 0.0 { "the limit" } else { "the limit with the stated overflow" };
            self.at_most(
                rule,
                At("line", &line.name, t),
                &format!("the flow{when}"),
                overload.flow.abs(),
                (limit_name, limit + stated),
            );
        }
        for (l, line) in scenario.lines.iter().enumerate() {
            let overflow = self.series(&schedule.line_overflow, &line.name);
            for t in 0..scenario.steps {
                let at = At("line", &line.name, t);
                self.at_least(Rule::Consistency, at, "the stated overflow", overflow[t], ("the minimum", 0.0));
                self.stated(Rule::Consistency, at, (keys::line_flow, &schedule.line_flow), flows[(l, t)], TOLERANCE);
                self.costs.penalties +=
                    self.penalise(PenaltyKind::Overflow, &line.name, t, needed[(l, t)], line.penalty[t]);
            }
        }
        Ok(())
    }
}
