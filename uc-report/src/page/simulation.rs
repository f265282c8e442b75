//! The page about a simulation of many days.

use std::ops::Range;

use uc_core::Table;
use uc_core::study::{Ledger, Simulated};

use super::axis::Axis;
use super::chart::{BLUE, COLOURS, Chart, INK, RED};
use super::markup::{Markup, html, name, note, number, section, table, text};

/// Past so many days, hours are too thin to see, and a chart of energy shows each day's mean.
const MOST_DAYS_BY_HOUR: usize = 45;
const MOST_ROWS: usize = 12;

/// One figure for all the days of a market.
pub struct Total {
    /// Its name in JSON.
    pub key: &'static str,
    /// Its name for people, with its unit.
    pub label: &'static str,
    /// The digits to show after the point.
    pub decimals: usize,
    /// The figure, or NaN if it is not known.
    pub value: f64,
}

const SUMS: [(&str, &str); 12] = [
    ("cost", "Cost ($)"),
    ("production_cost", "Production cost ($)"),
    ("penalties", "Penalties ($)"),
    ("load", "Load (MWh)"),
    ("unserved", "Load not served (MWh)"),
    ("surplus", "Surplus (MWh)"),
    ("curtailed", "Renewables curtailed (MWh)"),
    ("overflow", "Overflow (MWh)"),
    ("reserve_shortfall", "Reserve shortfall (MWh)"),
    ("emissions", "Emissions (t)"),
    ("starts", "Starts"),
    ("seconds", "Solving (s)"),
];

/// A market's totals. The ledger must have a day.
pub fn totals(ledger: &Ledger) -> Vec<Total> {
    let sums =
        SUMS.map(|(key, label)| Total { key, label, decimals: 0, value: ledger.daily[key].iter().sum::<f64>() + 0.0 });
    let price = Total {
        key: "mean_price",
        label: "Mean price ($/MWh)",
        decimals: 2,
        value: mean_price(ledger, 0..ledger.dates.len()),
    };
    // One day that proved no gap leaves the worst unknown.
    let gaps = &ledger.daily["gap"];
    let value =
        if gaps.iter().any(|gap| gap.is_nan()) { f64::NAN } else { 100.0 * gaps.iter().copied().fold(0.0, f64::max) };
    sums.into_iter()
        .chain([price, Total { key: "worst_gap_percent", label: "Worst gap (%)", decimals: 3, value }])
        .collect()
}

/// Weighted by load, over the hours that have prices.
fn mean_price(ledger: &Ledger, days: Range<usize>) -> f64 {
    let [load, price] = ["load", "mean_price"].map(|column| &ledger.hourly[column][24 * days.start..24 * days.end]);
    let priced = || load.iter().zip(price).filter(|(_, price)| !price.is_nan());
    priced().map(|(load, price)| load * price).sum::<f64>() / priced().map(|(load, _)| load).sum::<f64>()
}

fn number_or_dash(value: f64, decimals: usize) -> Markup {
    if value.is_nan() { text("–") } else { number(value, decimals) }
}

/// The page for a simulation of this system.
pub fn page(system: &str, done: &Simulated) -> String {
    let (all, actual) = (&done.ledgers[..], &done.ledgers[done.ledgers.len() - 1]);
    let (days, timing) = (actual.dates.len(), uc_core::Timing { start: actual.start, step_minutes: 60 });
    let is_long = days > MOST_DAYS_BY_HOUR;
    let by_hour = Axis::of(timing, actual.hours.len(), if is_long { 24 } else { 1 });
    let title = text(format!("{system}, {} to {}", actual.dates[0], actual.dates[days - 1]));
    let resolution =
        || note(format!("The {} market{}.", actual.market, if is_long { ", as each day's mean" } else { ", by hour" }));

    let mut dispatch = Chart::new(&by_hour, "MW");
    dispatch.areas(&actual.generation, "categories");
    dispatch.area("Load not served", &actual.hourly["unserved"], RED);
    dispatch.line("Load", &actual.hourly["load"], INK, "solid");
    let mut prices = Chart::new(&by_hour, "$/MWh");
    all.iter()
        .zip([BLUE, INK])
        .for_each(|(ledger, colour)| prices.line(ledger.market, &ledger.hourly["mean_price"], colour, "solid"));
    let mut curtailed = Chart::new(&by_hour, "MW");
    curtailed.area("Renewables curtailed", &actual.hourly["curtailed"], COLOURS[2]);
    curtailed.area("Reserve shortfall", &actual.hourly["reserve_shortfall"], COLOURS[3]);
    curtailed.area("Surplus", &actual.hourly["surplus"], COLOURS[5]);
    curtailed.area("Load not served", &actual.hourly["unserved"], RED);

    let body = [
        html! { header { h1 { (title) } } },
        section("Totals", done.explanation.iter().chain(&done.notes).map(note).chain([summary(all)])),
        section("Dispatch", [resolution(), dispatch.finish(380), energy(all)]),
        section("Prices", [note("The mean that load pays."), prices.finish(300)]),
        section("Curtailment and shortfalls", [resolution(), curtailed.finish(260)]),
        section(if is_long { "Months" } else { "Days" }, [periods(actual, is_long)]),
        section(
            "Most congested lines",
            [largest(&actual.lines, &["Line", "Hours at limit", "Overflow (MWh)", "Congestion rent ($)"], 0)],
        ),
        section(
            "Dearest units",
            [largest(
                &actual.units,
                &["Unit", "Energy (MWh)", "Hours on", "Starts", "Cost ($)", "Revenue ($)", "Make-whole ($)"],
                3,
            )],
        ),
        section(
            "What was assumed",
            [html! { ul { @for line in done.warnings.iter().take(50) { li { (text(line)) } } } }],
        ),
    ];
    super::document(title, body.into_iter().collect())
}

fn by_market(corner: &str, all: &[Ledger], rows: impl Iterator<Item = Vec<Markup>>) -> Markup {
    table(&[corner].into_iter().chain(all.iter().map(|ledger| ledger.market)).collect::<Vec<_>>(), 1, rows)
}

fn summary(all: &[Ledger]) -> Markup {
    let columns: Vec<_> = all.iter().map(totals).collect();
    let row = |(nth, total): (usize, &Total)| {
        [text(total.label)]
            .into_iter()
            .chain(columns.iter().map(|column| number_or_dash(column[nth].value, total.decimals)))
            .collect()
    };
    by_market("", all, columns[0].iter().enumerate().map(row))
}

fn energy(all: &[Ledger]) -> Markup {
    let sum =
        |ledger: &Ledger, category: &str| ledger.generation.get(category).map_or(0.0, |series| series.iter().sum());
    let mut categories: Vec<&String> = all[0].generation.keys().collect();
    categories.sort_by(|a, b| sum(&all[0], b).total_cmp(&sum(&all[0], a)));
    let row = |category: &&String| {
        [name(category)].into_iter().chain(all.iter().map(|ledger| number(sum(ledger, category), 0))).collect()
    };
    by_market("Energy (MWh)", all, categories.iter().take(50).map(row))
}

fn periods(ledger: &Ledger, by_month: bool) -> Markup {
    let label = |date: &'_ String| date[..if by_month { date.len() - 3 } else { date.len() }].to_owned();
    let shown = SUMS.iter().filter(|column| {
        ["production_cost", "penalties", "load", "unserved", "curtailed", "starts"].contains(&column.0)
    });
    let mut first = 0;
    let rows = ledger.dates.chunk_by(|a, b| label(a) == label(b)).map(|dates| {
        let days = first..first + dates.len();
        first = days.end;
        let sums = shown.clone().map(|column| number(ledger.daily[column.0][days.clone()].iter().sum(), 0));
        [text(label(&dates[0]))]
            .into_iter()
            .chain(sums)
            .chain([number_or_dash(mean_price(ledger, days.clone()), 2)])
            .collect()
    });
    table(
        &[""].into_iter().chain(shown.clone().map(|column| column.1)).chain(["Mean price ($/MWh)"]).collect::<Vec<_>>(),
        1,
        rows,
    )
}

/// The names with the most in this column.
fn largest(totals: &Table, header: &[&str], column: usize) -> Markup {
    let mut rows: Vec<_> = totals.iter().filter(|total| total.1[column] > 0.0).collect();
    rows.sort_by(|a, b| b.1[column].total_cmp(&a.1[column]));
    let row = |entry: &(&String, &Vec<f64>)| {
        [name(entry.0)].into_iter().chain(entry.1.iter().map(|&value| number(value, 0))).collect()
    };
    if rows.is_empty() { note("There are none.") } else { table(header, 1, rows.iter().take(MOST_ROWS).map(row)) }
}
