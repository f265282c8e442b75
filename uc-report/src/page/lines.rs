use uc_core::{Line, Result};

use super::markup::{self, Markup, html, meter, name, note, number, table, text};
use crate::digest::{Case, Loading};

const MOST_LINES: usize = 15;

pub fn section(case: &Case<'_>) -> Result<Markup> {
    const TITLE: &str = "Most loaded lines";
    if !case.data.lines.iter().any(Line::is_limited) {
        return Ok(Markup::default());
    }
    let loadings = case.loadings(MOST_LINES)?;
    if loadings.is_empty() {
        return Ok(markup::section(TITLE, [note("The solution gives neither flows nor injections.")]));
    }
    let row = |loading: &Loading| {
        let line = &case.data.lines[loading.line];
        vec![
            name(&line.name),
            name(&line.source) + text(" – ") + name(&line.target),
            loading.contingency.map_or(html! { i { "none" } }, |lost| name(&case.data.contingencies[lost].name)),
            markup::step(case.data, loading.step),
            number(loading.flow.abs(), 1),
            number(loading.limit, 1),
            number(loading.steps_at_limit as f64, 0),
            meter(loading.share(), loading.flow.abs() > loading.limit + 0.01),
        ]
    };
    let header =
        ["Line", "Between", "Worst contingency", "Step", "Flow (MW)", "Limit (MW)", "Steps at limit", "Loading"];
    let words = "Each line is shown at its worst step and contingency. Flow above the limit pays the line's penalty.";
    Ok(markup::section(TITLE, [note(words), table(&header, 3, loadings.iter().take(MOST_LINES).map(row))]))
}
