//! One self-contained HTML page about a solution. Words and tables are markup, and charts are data for plotly.js.

mod axis;
mod chart;
mod commitment;
pub mod comparison;
mod constraints;
mod dispatch;
mod emissions;
mod lines;
mod markup;
mod others;
mod outcome;
mod prices;
mod reserves;
pub mod simulation;
mod storage;

use axis::Axis;
use markup::{Markup, html, text};
use maud::{DOCTYPE, PreEscaped};
use uc_core::Result;

use crate::digest::{Case, Digest};

/// Further scenarios appear only in the table of them all, which keeps the page under 10 MB.
const MOST_SCENARIOS: usize = 30;
/// The points of a series, over all the scenarios shown. Longer ones are averaged.
const MOST_POINTS: usize = 9000;

/// The whole page.
pub fn of_solution(digest: &Digest<'_>) -> Result<String> {
    let mut cases = digest.cases();
    cases.sort_by(|a, b| b.probability.total_cmp(&a.probability));
    cases.truncate(MOST_SCENARIOS);
    let axis = Axis::new(cases[0].data, MOST_POINTS / cases.len());
    let title = match &digest.instance.scenarios() {
        [only] => text(&only.name),
        several => text(format!("{} scenarios", several.len())),
    };

    let panels = cases.iter().map(|case| scenario_sections(digest, case, &axis)).collect::<Result<Vec<_>>>()?;
    // Each kind of section is one place on the page, in which the chosen scenario's version is shown.
    let section = |nth: usize| -> Markup {
        let version = |(position, panel): (usize, &[Markup; 8])| {
            html! { div data-scenario=(position) hidden[position > 0] { (panel[nth]) } }
        };
        panels.iter().enumerate().map(version).collect()
    };
    let body = [
        html! { header { h1 { (title) } (chooser(&cases, digest.cases().len())) } },
        outcome::section(digest)?,
        outcome::scenarios(digest),
        section(0),
        commitment::section(digest),
        (1..8).map(section).collect(),
        outcome::convergence(digest),
    ];
    Ok(document(title, body.into_iter().collect()))
}

fn document(title: Markup, body: Markup) -> String {
    let footer =
        format!("Written by uc {}. Drag on a chart to zoom, and double-click to zoom out.", env!("CARGO_PKG_VERSION"));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head { (PreEscaped(include_str!("head.html"))) title { (title) } style { (PreEscaped(include_str!("page.css"))) } }
            body { main { (body) footer { (footer) } } (PreEscaped(plotly_script())) script { (PreEscaped(include_str!("page.js"))) } }
        }
    };
    page.0 + "\n"
}

fn scenario_sections(digest: &Digest<'_>, case: &Case<'_>, axis: &Axis) -> Result<[Markup; 8]> {
    Ok([
        dispatch::section(case, &digest.validation, axis),
        emissions::section(case, axis),
        constraints::section(case),
        reserves::section(case, axis),
        storage::section(case, axis),
        others::sections(case, axis),
        prices::section(case, axis),
        lines::section(case)?,
    ])
}

fn chooser(cases: &[Case<'_>], all: usize) -> Markup {
    if all == 1 {
        return Markup::default();
    }
    let label =
        if all > cases.len() { format!("The {} most likely scenarios ", cases.len()) } else { "Scenario ".to_owned() };
    html! { label { (label) select #scenario autocomplete="off" { @for case in cases { option { (text(&case.data.name)) } } } } }
}

/// The crate also bundles MathJax, which is left out: it is 2 MB, and would typeset names that hold dollar signs.
fn plotly_script() -> String {
    plotly::Plot::offline_js_sources().split_inclusive("</script>").next().unwrap_or_default().to_owned()
}
