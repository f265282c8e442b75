//! From a point of the model to the tables of a schedule, priced by the instance's own data.

use crate::component::Solved;
use crate::formulation::Dispatch;
use crate::validate::fill_in_money;
use crate::{Instance, Result, Schedule};

/// Each scenario's schedule, and their expected cost.
pub(super) fn schedules(
    instance: &Instance,
    dispatches: &[Dispatch],
    point: &[f64],
    threads: usize,
) -> Result<(Vec<Schedule>, f64)> {
    let (mut schedules, mut expected_cost) = (Vec::new(), 0.0);
    for (position, (dispatch, probability)) in dispatches.iter().zip(instance.probabilities()).enumerate() {
        let scenario = &instance.scenarios()[position];
        let (results, grid) = (&*dispatch.results, &dispatch.transmission);
        let solved = Solved { scenario, results, grid, point, threads };
        let mut schedule = Schedule { scenario: scenario.name.clone(), ..Schedule::default() };
        for (kind, output, source) in &results.tables {
            schedule.replace(*kind, output, solved.table_from(kind.holders(output, scenario), source));
        }
        let mut cost = solved.recorded_cost();
        for kind in scenario.kinds() {
            cost += kind.behaviour().report(&solved, &mut schedule)?;
        }
        fill_in_money(instance, position, &mut schedule);
        expected_cost += probability * cost;
        schedules.push(schedule);
    }
    Ok((schedules, expected_cost))
}
