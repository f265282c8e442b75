use ndarray::Array2;

use crate::network::Screening;
use crate::solution::tidy;
use crate::solve::{Extractor, Multipliers};
use crate::{Result, Scenario, Schedule};

/// Returns the cost of the overflow.
pub(super) fn extract(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let (lines, transmission) = (&extractor.scenario.lines, &extractor.dispatch.transmission);
    let flows = transmission.flows_at(extractor.point)?;
    // Overflow is declared only where the model pays for some, and then as much as the exact flows need.
    let (paid_for, mut overflow) = (transmission.overflow_at(extractor.point), Array2::zeros(flows.dim()));
    if transmission.rebalancing.is_some() {
        overflow.assign(&paid_for.slice(ndarray::s![..lines.len(), ..]));
    } else if paid_for.iter().any(|&amount| amount > 0.0) {
        for overload in transmission.network.overloads(flows.view(), Screening::default().threads(extractor.threads))? {
            let cell = (overload.line, overload.step);
            overflow[cell] = overload.excess.min(paid_for[cell]);
        }
    }
    schedule.line_flow = extractor.table(lines, |line, t| flows[(line, t)]);
    schedule.line_overflow = extractor.table(lines, |line, t| overflow[(line, t)]);
    Ok(overflow.indexed_iter().map(|((line, t), amount)| amount * lines[line].overflow_price(t)).sum())
}

pub(super) fn write_prices(scenario: &Scenario, multipliers: &Multipliers, schedule: &mut Schedule) {
    for &(limit, price) in multipliers.limits.iter().filter(|(limit, _)| limit.line < scenario.lines.len()) {
        let line = scenario.lines[limit.line].name.clone();
        let series = match limit.contingency.map(|contingency| scenario.contingencies[contingency].name.clone()) {
            None => schedule.normal_limit_price.entry(line),
            Some(contingency) => schedule.emergency_limit_price.entry(line).or_default().entry(contingency),
        };
        series.or_insert_with(|| vec![0.0; scenario.steps])[limit.step] += tidy(price);
    }
}
