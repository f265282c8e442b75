//! The left-hand sides of flow limits, from shift factors.

use uc_grid::dc::LimitFactors;

use super::{Accuracy, FlowLimit, Form, NEGLIGIBLE, Transmission};
use crate::Result;

impl Transmission {
    /// Limits with the same key have the same form.
    pub fn form_key(&self, limit: FlowLimit) -> FlowLimit {
        match limit.marginal {
            Some(_) => limit,
            None => FlowLimit { step: self.network.topology_at(limit.step), is_forward: true, ..limit },
        }
    }

    /// The flow that a limit is on.
    pub fn form(&self, limit: FlowLimit, accuracy: Accuracy) -> Result<Form> {
        if let Some(rebalancing) = self.rebalancing.as_ref().filter(|_| limit.marginal.is_some()) {
            return Ok(self.sparsest(rebalancing.row(&self.network, limit)?, limit.step));
        }
        match self.bound(limit.line) {
            Some(bound) => {
                Ok(Form { controlled: bound.controlled.clone(), ..self.weighted_form(&bound.lines, limit.step) })
            }
            None => self.line_form(limit, accuracy),
        }
    }

    pub(super) fn weighted_form(&self, weights: &[(usize, f64)], step: usize) -> Form {
        let network = self.network.at(step);
        let constant = weights.iter().map(|&(line, weight)| weight * network.shift_flow(line)).sum();
        self.sparsest((network.weighted_isf(weights), Form { constant, ..Form::default() }), step)
    }

    fn line_form(&self, FlowLimit { line, contingency, step, .. }: FlowLimit, accuracy: Accuracy) -> Result<Form> {
        let (network, settings) = (self.network.at(step), &self.settings);
        let outage = contingency.and_then(|contingency| network.outage(contingency));
        let isf_rows = |lines: &[usize]| match settings.precomputed.as_deref() {
            Some((isf, _)) => lines.iter().map(|&line| isf.row(line).to_vec()).collect(),
            None => network.isf_rows(lines),
        };
        let LimitFactors { mut by_bus, mut lost } = network.limit_factors(line, outage, isf_rows)?;
        if let (Some((_, lodf)), Some(outage), [(share, _)]) = (settings.precomputed.as_deref(), outage, &mut lost[..])
        {
            *share = lodf[[line, outage.lines[0]]];
        }

        let cut =
            |value: f64, cutoff: f64| if accuracy == Accuracy::CutOff && value.abs() < cutoff { 0.0 } else { value };
        for (bus, factor) in by_bus.iter_mut().enumerate() {
            let moved =
                lost.iter().map(|(share, isf)| cut(*share, settings.lodf_cutoff) * cut(isf[bus], settings.isf_cutoff));
            *factor = cut(*factor, settings.isf_cutoff) + moved.sum::<f64>();
        }
        let shares = lost.iter().zip(outage.into_iter().flat_map(|outage| &outage.lines));
        let constant =
            network.shift_flow(line) + shares.map(|((share, _), &lost)| share * network.shift_flow(lost)).sum::<f64>();
        Ok(self.sparsest((by_bus, Form { constant, ..Form::default() }), step))
    }

    /// The form, with these factors by bus. An island's injections sum to zero, so any constant may come off its factors;
    /// the median leaves most near zero.
    pub fn sparsest(&self, (factors, mut form): (Vec<f64>, Form), step: usize) -> Form {
        for island in self.network.at(step).islands() {
            let mut sorted: Vec<f64> = island.iter().map(|&bus| factors[bus]).collect();
            let median = *sorted.select_nth_unstable_by(island.len() / 2, f64::total_cmp).1;
            let median = if self.is_balanced { median } else { factors[island[0]] };
            form.buses.extend(
                island.iter().map(|&bus| (bus, factors[bus] - median)).filter(|term| term.1.abs() > NEGLIGIBLE),
            );
        }
        form.controlled.retain(|term| term.1.abs() > NEGLIGIBLE);
        form
    }
}
