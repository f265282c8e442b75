//! The responses written out in full, with a variable for each source, for a model that must hold every limit.

use uc_grid::Outage;

use super::flow_limits::Transmission;
use super::form::{Form, NEGLIGIBLE};
use super::limit::FlowLimit;
use super::rebalancing::{Area, Rebalancing};
use crate::network::{Network, load_shares};
use crate::{Model, Result, Row, constraint, expression, variable};

impl Rebalancing {
    /// About how many terms [`add_responses`](Self::add_responses) writes.
    pub fn response_terms(&self, network: &Network) -> usize {
        let scenario = network.data();
        let limited = scenario.lines.iter().filter(|line| line.is_limited()).count();
        let cases: usize = (0..scenario.steps).map(|t| network.at(t).topology.rebalancing_outages.len()).sum();
        cases.saturating_mul(1 + 2 * limited).saturating_mul(scenario.buses.len() + self.sources.len())
    }

    /// Returns each response's balance.
    pub fn add_responses(&self, transmission: &mut Transmission, model: &mut Model) -> Result<Vec<Row>> {
        let (network, mut balances) = (transmission.network.clone(), Vec::new());
        for t in 0..network.data().steps {
            for outage in &network.at(t).topology.rebalancing_outages {
                for area in self.areas(network.at(t), outage) {
                    balances.push(self.add_response(transmission, model, outage, area, t)?);
                }
            }
        }
        Ok(balances)
    }

    fn add_response(
        &self,
        transmission: &mut Transmission,
        model: &mut Model,
        outage: &Outage,
        area: Area<'_>,
        t: usize,
    ) -> Result<Row> {
        let (network, bounds) = (transmission.network.clone(), transmission.bounds.clone());
        let (grid, of) = (network.at(t), |nth: usize| &bounds.controlled[nth][t]);
        let (data, topology) = (network.data(), &grid.topology);
        let lost: Vec<_> = self.lost[outage.contingency].iter().filter(|unit| area.has(unit.bus)).collect();
        let sources: Vec<usize> = self.remaining(outage.contingency, area).collect();
        let sign = |i: usize| self.sources[i].sign();
        let is_part = f64::from(area.is_part);
        let within = |factor: &dyn Fn(usize) -> f64| {
            (0..data.buses.len()).map(|bus| if area.has(bus) { factor(bus) } else { 0.0 }).collect::<Vec<f64>>()
        };
        let exports = transmission.expression(&transmission.sparsest((within(&|_| is_part), Form::default()), t), t);
        let case = || [(&data.contingencies[outage.contingency], area.buses[0], t)];

        let rise = variable!(model, contingency_rise[(c, k, t) in case(), i in 0..sources.len()] >= 0);
        let shed = variable!(model, contingency_shed[(c, k, t) in case()]).as_slice()[0];
        let rise = rise.as_slice();
        constraint!(model, eq_contingency_rise[(c, k, t) in case(), i in 0..sources.len()], rise[i] <= of(self.sources[sources[i]].room));
        constraint!(model, eq_contingency_shed[(c, k, t) in case()], shed <= of(self.shortfall));
        constraint!(model, eq_contingency_draw[(c, k, t) in case()], -shed <= sum(of(unit.draw) for unit in &lost) + is_part * of(self.shortfall));
        let balance = constraint!(model, eq_contingency_balance[(c, k, t) in case()], &exports + sum(sign(*i) * r for (i, r) in sources.iter().zip(rise)) + shed == sum(of(unit.output) for unit in &lost));

        let (shifts, shares) = (grid.shift_flows_after(outage)?, load_shares(data, area.buses, t));
        let is_watched = |&l: &usize| {
            data.lines[l].emergency_limit[t].is_finite()
                && area.has_line(topology.ends[l])
                && !outage.lines.contains(&l)
        };
        for line in (0..data.lines.len()).filter(is_watched) {
            let a: Vec<f64> =
                grid.isf_after(line, outage)?.into_iter().map(|a| if a.abs() > NEGLIGIBLE { a } else { 0.0 }).collect();
            let before =
                transmission.sparsest((within(&|bus| a[bus]), Form { constant: shifts[line], ..Form::default() }), t);
            let of_loads =
                Some(shares.iter().map(|&(bus, share)| share * a[bus]).sum::<f64>()).filter(|a| a.abs() > NEGLIGIBLE);
            let flow = expression!(transmission.expression(&before, t) - sum(a[unit.bus] * of(unit.output) for unit in &lost)
                + sum(sign(*i) * a[self.sources[*i].bus] * r for (i, r) in sources.iter().zip(rise)) + of_loads.unwrap_or(0.0) * shed);
            let overflow = transmission.overflow_variable(model, line, t);
            let rows = constraint!(model, eq_contingency_flow[(c, k, t) in case(), l in [&data.lines[line].name], way in ["forward", "reverse"]],
                if way == "forward" { 1 } else { -1 } * flow <= data.lines[line].emergency_limit[t] + overflow);
            let limit = |is_forward| FlowLimit {
                line,
                contingency: Some(outage.contingency),
                marginal: None,
                step: t,
                is_forward,
            };
            transmission
                .joint_rows
                .extend(rows.as_slice().iter().zip([true, false]).map(|(&row, way)| (row, vec![(limit(way), 1.0)])));
        }
        Ok(balance.as_slice()[0])
    }
}
