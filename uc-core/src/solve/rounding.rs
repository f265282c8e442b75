//! Simple rounding (Achterberg 2007, *Constraint Integer Programming*, section 9.1.2): rounds each fractional integer
//! variable in a direction that breaks no row and costs nothing. That settles the switches that only follow a rate.

use std::collections::BTreeMap;

use uc_model::backend::Problem;

const WHOLE: f64 = 1e-9;
const ROW_TOLERANCE: f64 = 1e-7;

/// Returns the columns that are still fractional.
pub(super) fn round_where_free(problem: Problem<'_>, point: &mut [f64]) -> Vec<usize> {
    let is_open: Vec<bool> = point
        .iter()
        .zip(problem.kinds())
        .map(|(value, kind)| kind.is_integer() && (value - value.round()).abs() > WHOLE)
        .collect();
    let mut open: BTreeMap<usize, Vec<(usize, f64)>> =
        (0..point.len()).filter(|&column| is_open[column]).map(|column| (column, Vec::new())).collect();
    // The room that each of their rows has below and above.
    let mut rooms = Vec::new();
    let rows = if open.is_empty() { 0..0 } else { 0..problem.row_count() };
    for row in rows.filter(|&row| problem.row_terms(row).any(|term| is_open[term.0])) {
        for (column, factor) in problem.row_terms(row) {
            open.entry(column).and_modify(|terms| terms.push((rooms.len(), factor)));
        }
        let activity: f64 = problem.row_terms(row).map(|(column, factor)| factor * point[column]).sum();
        rooms.push((problem.row_bounds(row).0 - activity, problem.row_bounds(row).1 - activity));
    }
    // Rounding down first makes room for the others to go up.
    for round in [f64::floor, f64::ceil, f64::floor] {
        open.retain(|&column, terms| {
            let change = round(point[column]) - point[column];
            let fits = |&(row, factor): &(usize, f64)| {
                (rooms[row].0 - ROW_TOLERANCE..=rooms[row].1 + ROW_TOLERANCE).contains(&(factor * change))
            };
            let is_free = problem.cost(column) * change <= 0.0 && terms.iter().all(fits);
            if is_free {
                point[column] = round(point[column]);
                terms.iter().for_each(|&(row, factor)| {
                    rooms[row] = (rooms[row].0 - factor * change, rooms[row].1 - factor * change)
                });
            }
            !is_free
        });
    }
    open.into_keys().collect()
}
