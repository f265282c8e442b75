use super::tables::VIOLATION;
use super::{Constraint, VALUE};
use crate::component::Solved;
use crate::solution::tidy;
use crate::{Result, Schedule, Table};

/// A smaller miss, as a share of the sum, is a solver's rounding.
const MET: f64 = 1e-7;

/// Returns the cost of the violations. A step's value is its period's sum so far.
pub(super) fn report(all: &[Constraint], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
    let (scenario, [mut values, mut violations], mut cost) = (solved.scenario, [Table::new(), Table::new()], 0.0);
    for constraint in all {
        let mut value = constraint.sums_in(scenario, schedule);
        let (mut violation, borrowing) = (vec![0.0; scenario.steps], constraint.price_of_borrowing(scenario));
        for span in constraint.spans(scenario) {
            let sum = span.steps.clone().fold(0.0, |before, t| {
                let sum = before + value[t];
                value[t] = tidy(span.used + sum);
                sum
            });
            let (borrowed, beyond) = span.misses(sum);
            cost += span.toll * sum + borrowing * borrowed + constraint.price_of_violation().unwrap_or(0.0) * beyond;
            if span.is_finished && beyond > MET * (1.0 + sum.abs()) {
                violation[span.last()] = tidy(beyond);
            }
        }
        values.insert(constraint.name.clone(), value);
        violations.insert(constraint.name.clone(), violation);
    }
    schedule.set::<Constraint>(&VALUE, values);
    schedule.set::<Constraint>(&VIOLATION, violations);
    Ok(cost)
}
