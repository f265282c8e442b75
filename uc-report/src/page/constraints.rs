use super::markup::{self, Markup, name, note, number, table, text};
use crate::digest::Case;
use crate::limits::{Standing, standings};

const MOST_CONSTRAINTS: usize = 25;

pub fn section(case: &Case<'_>) -> Markup {
    let all = standings(case);
    if all.is_empty() {
        return Markup::default();
    }
    let row = |standing: &Standing<'_>| {
        let (step, sum, limit) = standing.tightest;
        let price = standing.shadow_price.map_or(text("–"), |price| number(price, 2));
        let binding = text(format!("{} of {}", standing.binding, standing.rows));
        vec![
            name(standing.name),
            binding,
            markup::step(case.data, step),
            number(sum, 2),
            number(limit, 2),
            number(standing.violation, 2),
            price,
        ]
    };
    let header = [
        "Constraint",
        "Rows at a limit",
        "Last step of the tightest",
        "Its sum",
        "Its limit",
        "Violation",
        "Highest shadow price ($)",
    ];
    let more = (all.len() > MOST_CONSTRAINTS)
        .then(|| note(format!("{MOST_CONSTRAINTS} of {} are listed, first those that bind.", all.len())));
    markup::section(
        "Constraints",
        more.into_iter().chain([table(&header, 1, all.iter().take(MOST_CONSTRAINTS).map(row))]),
    )
}
