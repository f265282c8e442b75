use super::{Constraint, VALUE, VIOLATION};
use crate::solution::tidy;
use crate::solve::Extractor;
use crate::{Result, Schedule, Table};

/// A smaller miss, as a share of the sum, is a solver's rounding.
const MET: f64 = 1e-7;

/// Returns the cost of the violations. A step's value is its period's sum so far.
pub(super) fn extract(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let (scenario, [mut values, mut violations], mut cost) = (extractor.scenario, [Table::new(), Table::new()], 0.0);
    for own in scenario.list::<Constraint>() {
        let mut value = own.sums_in(scenario, schedule);
        let (mut violation, borrowing) = (vec![0.0; scenario.steps], own.price_of_borrowing(scenario));
        for span in own.spans(scenario) {
            let sum = span.steps.clone().fold(0.0, |before, t| {
                let sum = before + value[t];
                value[t] = tidy(span.used + sum);
                sum
            });
            let (borrowed, beyond) = span.misses(sum);
            cost += span.toll * sum + borrowing * borrowed + own.price_of_violation().unwrap_or(0.0) * beyond;
            if span.is_finished && beyond > MET * (1.0 + sum.abs()) {
                violation[span.last()] = tidy(beyond);
            }
        }
        values.insert(own.name.clone(), value);
        violations.insert(own.name.clone(), violation);
    }
    schedule.set::<Constraint>(&VALUE, values);
    schedule.set::<Constraint>(&VIOLATION, violations);
    Ok(cost)
}
