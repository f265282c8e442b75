//! The loss of units written out in full, with a variable for each rise, for a model that must hold every limit.

use super::{Losses, load_shares};
use crate::formulation::{FlowLimit, Form, NEGLIGIBLE, Transmission};
use crate::instance::topology::Outage;
use crate::{Model, Result, Row, Scenario, constraint, expression, variable};

impl Losses {
    /// About how many terms [`add_responses`](Self::add_responses) writes.
    pub fn response_terms(&self, scenario: &Scenario) -> usize {
        let limited = scenario.lines.iter().filter(|line| line.is_limited()).count();
        let cases = scenario.steps * self.lost.iter().filter(|units| !units.is_empty()).count();
        cases.saturating_mul(1 + 2 * limited).saturating_mul(scenario.buses.len() + self.sources.len())
    }

    /// Returns the first row.
    pub fn add_responses(&self, transmission: &mut Transmission, model: &mut Model) -> Result<Option<Row>> {
        let (network, mut first) = (transmission.network.clone(), None);
        for t in 0..network.data().steps {
            for outage in &network.at(t).topology.losses {
                for island in self.islands_hit(network.at(t), outage) {
                    let balance = self.add_response(transmission, model, outage, island, t)?;
                    first = first.or(Some(balance));
                }
            }
        }
        Ok(first)
    }

    fn add_response(
        &self,
        transmission: &mut Transmission,
        model: &mut Model,
        outage: &Outage,
        island: usize,
        t: usize,
    ) -> Result<Row> {
        let (network, bounds) = (transmission.network.clone(), transmission.bounds.clone());
        let (grid, of) = (network.at(t), |nth: usize| &bounds.controlled[nth][t]);
        let (data, topology) = (grid.data(), &grid.topology);
        let lost: Vec<_> =
            self.lost[outage.contingency].iter().filter(|unit| topology.island_of[unit.bus] == island).collect();
        let sources: Vec<usize> = self.remaining(grid, outage.contingency, island).collect();
        let case = || [(&data.contingencies[outage.contingency], island, t)];

        let rise = variable!(model, contingency_rise[(c, k, t) in case(), i in 0..sources.len()] >= 0);
        let shed = variable!(model, contingency_shed[(c, k, t) in case()]).as_slice()[0];
        let rise = rise.as_slice();
        constraint!(model, eq_contingency_rise[(c, k, t) in case(), i in 0..sources.len()], rise[i] <= of(self.sources[sources[i]].reserve));
        constraint!(model, eq_contingency_shed[(c, k, t) in case()], shed <= of(self.shortfall));
        constraint!(model, eq_contingency_draw[(c, k, t) in case()], -shed <= sum(of(unit.draw) for unit in &lost));
        let balance = constraint!(model, eq_contingency_balance[(c, k, t) in case()], sum(r for r in rise) + shed == sum(of(unit.output) for unit in &lost));

        let (shifts, shares) = (grid.shift_flows_after(outage)?, load_shares(data, &grid.islands()[island], t));
        let is_watched = |&l: &usize| {
            data.lines[l].emergency_limit[t].is_finite()
                && topology.island_of[topology.ends[l].0] == island
                && !outage.lines.contains(&l)
        };
        for line in (0..data.lines.len()).filter(is_watched) {
            let a: Vec<f64> =
                grid.isf_after(line, outage)?.into_iter().map(|a| if a.abs() > NEGLIGIBLE { a } else { 0.0 }).collect();
            let before = transmission.sparsest((a.clone(), Form { constant: shifts[line], ..Form::default() }), t);
            let of_loads =
                Some(shares.iter().map(|&(bus, share)| share * a[bus]).sum::<f64>()).filter(|a| a.abs() > NEGLIGIBLE);
            let flow = expression!(transmission.expression(&before, t) - sum(a[unit.bus] * of(unit.output) for unit in &lost)
                + sum(a[self.sources[*i].bus] * r for (i, r) in sources.iter().zip(rise)) + of_loads.unwrap_or(0.0) * shed);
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
