//! The parts of the page that are about the whole solution.

use serde_json::json;
use uc_core::{Milestone, Result};

use super::chart::{BLUE, INK, figure};
use super::markup::{self, Markup, html, meter, name, note, number, table, text};
use crate::digest::{Case, Digest, range};
use crate::summary;

const MOST_ALERTS: usize = 10;
const MOST_SCENARIOS: usize = 500;

pub fn section(digest: &Digest<'_>) -> Result<Markup> {
    let search = digest
        .solution
        .summary
        .iter()
        .flat_map(|stated| summary::method(stated).into_iter().chain([summary::time(stated)]));
    let rows = summary::of_file(digest).into_iter().chain(summary::of_schedule(digest)?).chain(search);
    let facts =
        rows.filter(|(label, _)| *label != "Cost").map(|(label, words)| html! { dt { (label) } dd { (text(words)) } });

    let (parts, total) = (digest.costs(), digest.validation.cost());
    let turnover: f64 = parts.iter().map(|(_, cost)| cost.abs()).sum();
    let part = |&(label, cost): &(&'static str, f64)| {
        vec![text(label), number(cost, 2), meter(cost.abs() / turnover, label == "penalties")]
    };
    let sum = vec![html! { b { "total" } }, html! { b { (number(total, 2)) } }, Markup::default()];
    let costs = table(&["Cost", "$", "Share"], 1, parts.iter().map(part).chain([sum]));

    let violations = digest.validation.violations().iter().map(|violation| format!("Invalid: {violation}"));
    let warnings = digest.solution.summary.iter().flat_map(|summary| &summary.warnings);
    let all: Vec<String> = violations
        .chain(warnings.map(|words| format!("Warning: {words}")))
        .chain(digest.validation.penalty_notes().iter().map(|words| format!("Note: {words}")))
        .collect();
    let more =
        (all.len() > MOST_ALERTS).then(|| format!("… and {} more; uc validate lists them", all.len() - MOST_ALERTS));
    let alerts = all.into_iter().take(MOST_ALERTS).chain(more).map(|words| html! { p.alert { (text(words)) } });
    Ok(markup::section(
        "Outcome",
        alerts.chain([html! { div.halves { dl { @for fact in facts { (fact) } } (costs) } }]),
    ))
}

pub fn scenarios(digest: &Digest<'_>) -> Markup {
    let cases = digest.cases();
    if cases.len() == 1 {
        return Markup::default();
    }
    let row = |case: &Case<'_>| {
        let cost = case.cost().map_or(text("–"), |cost| number(cost, 2));
        let amounts =
            [case.energy(&case.load()), range(case.load()).1, case.unserved()].map(|amount| number(amount, 1));
        [vec![name(&case.data.name), meter(case.probability, false), cost], amounts.to_vec()].concat()
    };
    let header = ["Scenario", "Probability", "Cost ($)", "Load (MWh)", "Peak (MW)", "Not served (MWh)"];
    let more = (cases.len() > MOST_SCENARIOS)
        .then(|| note(format!("The first {MOST_SCENARIOS} of {} are listed.", cases.len())));
    markup::section(
        "Scenarios",
        more.into_iter().chain([table(&header, 1, cases.iter().take(MOST_SCENARIOS).map(row))]),
    )
}

pub fn convergence(digest: &Digest<'_>) -> Markup {
    let milestones: &[Milestone] = digest.solution.summary.as_ref().map_or(&[], |summary| &summary.convergence);
    if !digest.validation.is_valid() {
        return Markup::default();
    }
    let Some(last) = milestones.last() else {
        return markup::section("Convergence", [note("The solution holds no record of it.")]);
    };
    let trace = |name: &str, colour: &str, value: fn(&Milestone) -> Option<f64>| {
        let (x, y): (Vec<f64>, Vec<f64>) = milestones.iter().filter_map(|at| Some((at.seconds, value(at)?))).unzip();
        json!({"name": name, "x": x, "y": y, "mode": "lines+markers", "line": {"shape": "hv", "color": colour}})
    };
    // The first bounds can be far off, and would flatten all the rest.
    let (least, most) = range(last.objective.into_iter().chain(last.bound));
    let near = (0.02 * most.abs()).max(3.0 * (most - least));
    let values = milestones.iter().flat_map(|at| [at.objective, at.bound]).flatten();
    let (least, most) = range(values.filter(|value| (least - near..=most + near).contains(value)));
    let margin = (0.1 * (most - least)).max(1e-4 * most.abs()).max(0.01);
    let layout = json!({
        "xaxis": {"title": {"text": "Seconds"}, "rangemode": "tozero"},
        "yaxis": {"title": {"text": "$"}, "range": [least - margin, most + margin], "tickformat": ",.10~r"},
    });
    let traces =
        vec![trace("Best secure schedule", INK, |at| at.objective), trace("Proven bound", BLUE, |at| at.bound)];
    markup::section("Convergence", [figure(traces, layout, 260)])
}
