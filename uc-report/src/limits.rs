//! How near each constraint is to its limits.

use uc_core::Constraint;

use crate::digest::Case;

/// A sum is at a limit within this much, and this share of the limit.
const NEAR: (f64, f64) = (0.01, 1e-6);

pub struct Standing<'a> {
    pub name: &'a str,
    pub rows: usize,
    /// How many rows are at a limit, or past it.
    pub binding: usize,
    /// The last step, the sum and the nearer limit of the row with the least room.
    pub tightest: (usize, f64, f64),
    /// Over all rows.
    pub violation: f64,
    /// The greatest of any row, if there are prices.
    pub shadow_price: Option<f64>,
}

/// Those that are broken come first, and then those that bind.
pub fn standings<'a>(case: &Case<'a>) -> Vec<Standing<'a>> {
    let standing = |constraint: &'a Constraint| {
        let series = |key: &str| case.schedule.table(key)?.get(&constraint.name);
        let values = series("Constraint: Value")?;
        let row = |(step, [least, most]): (usize, [f64; 2])| match values[step] {
            value if value - least < most - value => (value - least, (step, value, least)),
            value => (most - value, (step, value, most)),
        };
        let rows: Vec<_> = constraint.limits(case.data).into_iter().map(row).filter(|row| row.0.is_finite()).collect();
        let near = |limit: f64| NEAR.0 + NEAR.1 * limit.abs();
        Some(Standing {
            name: &constraint.name,
            rows: rows.len(),
            binding: rows.iter().filter(|(room, row)| *room <= near(row.2)).count(),
            tightest: rows.iter().min_by(|a, b| a.0.total_cmp(&b.0))?.1,
            violation: rows.iter().filter(|(room, row)| -room > near(row.2)).fold(0.0, |sum, row| sum - row.0),
            shadow_price: series("Constraint: Shadow price ($)")
                .and_then(|prices| prices.iter().copied().reduce(f64::max)),
        })
    };
    let mut all: Vec<_> = case.data.list().iter().filter_map(standing).collect();
    all.sort_by_key(|standing| (standing.violation == 0.0, standing.binding == 0));
    all
}
