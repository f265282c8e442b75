//! The page that sets simulations side by side.

use uc_core::study::{Compared, ComparedRow, Comparison};

use super::axis::Axis;
use super::chart::{COLOURS, Chart, INK};
use super::markup::{Markup, html, long_table, name, note, number, section, table, text};
use super::simulation::MOST_DAYS_BY_HOUR;

/// The whole page.
pub fn page(comparison: &Comparison) -> String {
    let Comparison { runs, dates, .. } = comparison;
    let title = text(format!("{}, {} to {}", runs.join(" and "), dates[0], dates[dates.len() - 1]));
    let titles = runs.iter().cloned().chain(runs[1..].iter().map(|run| format!("{run} − {}", runs[0])));
    let titles: Vec<String> = titles.collect();
    let of_table = |compared: &Compared| {
        let header: Vec<&str> = [""].into_iter().chain(titles.iter().map(|title| &**title)).collect();
        let mut rows: Vec<&ComparedRow> = compared.rows.iter().collect();
        if !["totals", "daily"].contains(&compared.name) {
            rows.retain(|row| row.values.iter().any(|&value| value != 0.0));
            rows.sort_by(|a, b| largest_difference(b).total_cmp(&largest_difference(a)));
        }
        let rows: Vec<_> = rows.into_iter().map(cells).collect();
        let parts = match compared.name {
            "totals" => comparison
                .verdicts
                .iter()
                .map(|verdict| html! { p { (verdict) } })
                .chain([table(&header, 1, rows)])
                .collect(),
            _ if rows.is_empty() => vec![note("There are none.")],
            file => vec![long_table(&header, 1, rows, &format!("{file}.csv"))],
        };
        section(compared.title, parts) + if compared.name == "prices" { prices(comparison) } else { Markup::default() }
    };
    super::document(
        title.clone(),
        html! { header { h1 { (title) } } } + comparison.tables.iter().map(of_table).collect(),
    )
}

fn differences(row: &ComparedRow) -> impl Iterator<Item = f64> {
    row.values[1..].iter().map(|value| value - row.values[0])
}

fn largest_difference(row: &ComparedRow) -> f64 {
    differences(row).map(f64::abs).fold(0.0, f64::max)
}

fn cells(row: &ComparedRow) -> Vec<Markup> {
    let signed = |difference: f64| {
        let is_gain = (difference * 10_f64.powi(row.decimals as i32)).round() > 0.0;
        text(if is_gain { "+" } else { "" }) + number(difference, row.decimals)
    };
    let values = row.values.iter().map(|&value| number(value, row.decimals));
    [name(&row.label)].into_iter().chain(values).chain(differences(row).map(signed)).collect()
}

fn prices(comparison: &Comparison) -> Markup {
    let is_long = comparison.dates.len() > MOST_DAYS_BY_HOUR;
    let axis = Axis::of(comparison.timing, comparison.hourly_prices[0].len(), if is_long { 24 } else { 1 });
    let mut chart = Chart::new(&axis, "$/MWh");
    let colours = [INK].into_iter().chain(COLOURS.into_iter().rev().cycle());
    comparison
        .hourly_prices
        .iter()
        .zip(colours)
        .for_each(|((run, prices), colour)| chart.line(run, prices, colour, "solid"));
    section(
        if is_long { "The price that load pays, by day" } else { "The price that load pays, by hour" },
        [chart.finish(320)],
    )
}
