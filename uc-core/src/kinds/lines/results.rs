use ndarray::Array2;

use crate::component::Solved;
use crate::network::Screening;
use crate::{Result, Schedule};

/// Returns the cost of the overflow.
pub(super) fn report(solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
    let (lines, transmission) = (&solved.scenario.lines, solved.grid);
    let flows = transmission.flows_at(solved.point)?;
    // Overflow is declared only where the model pays for some, and then as much as the exact flows need.
    let (paid_for, mut overflow) = (transmission.overflow_at(solved.point), Array2::zeros(flows.dim()));
    if transmission.rebalancing.is_some() {
        overflow.assign(&paid_for.slice(ndarray::s![..lines.len(), ..]));
    } else if paid_for.iter().any(|&amount| amount > 0.0) {
        for overload in transmission.network.overloads(flows.view(), Screening::default().threads(solved.threads))? {
            let cell = (overload.line, overload.step);
            overflow[cell] = overload.excess.min(paid_for[cell]);
        }
    }
    schedule.line_flow = solved.table(lines, |line, t| flows[(line, t)]);
    schedule.line_overflow = solved.table(lines, |line, t| overflow[(line, t)]);
    Ok(overflow.indexed_iter().map(|((line, t), amount)| amount * lines[line].overflow_price(t)).sum())
}
