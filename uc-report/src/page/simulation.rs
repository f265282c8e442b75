//! The page about a simulation of many days.

use uc_core::study::{Ledger, Seam, Simulated, Total};

use super::axis::Axis;
use super::chart::{BLUE, COLOURS, Chart, INK, RED};
use super::markup::{Markup, html, long_table, name, note, number, section, table, text};
use crate::text::counted;

/// Past so many days, hours are too thin to see, and a chart shows each day's mean.
pub(super) const MOST_DAYS_BY_HOUR: usize = 45;
const MOST_ROWS: usize = 12;

/// The page for a simulation of this system.
pub fn page(system: &str, done: &Simulated) -> String {
    let (all, actual) = (&done.ledgers[..], done.actual());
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
        section("Most congested lines", [note(format!("In the {} market.", actual.market)), congested_lines(actual)]),
        section("Settlements", [payments(done), profits(done)]),
        forced_outages(done),
        seams(done),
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
    let columns: Vec<_> = all.iter().map(Ledger::totals).collect();
    let row = |(nth, total): (usize, &Total)| {
        [text(total.label)]
            .into_iter()
            .chain(columns.iter().map(|column| number(column[nth].value, total.decimals)))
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
    let mut shown = ledger.totals();
    shown.retain(|total| {
        ["production_cost", "penalties", "load", "unserved", "curtailed", "starts"].contains(&total.key)
    });
    let mut first = 0;
    let rows = ledger.dates.chunk_by(|a, b| label(a) == label(b)).map(|dates| {
        let days = first..first + dates.len();
        first = days.end;
        let sums = shown.iter().map(|total| number(ledger.daily[total.key][days.clone()].iter().sum(), 0));
        [text(label(&dates[0]))]
            .into_iter()
            .chain(sums)
            .chain([number(ledger.mean_price(&label(&dates[0])), 2)])
            .collect()
    });
    table(
        &[""]
            .into_iter()
            .chain(shown.iter().map(|total| total.label))
            .chain(["Mean price ($/MWh)"])
            .collect::<Vec<_>>(),
        1,
        rows,
    )
}

fn congested_lines(ledger: &Ledger) -> Markup {
    let mut lines: Vec<_> = ledger.lines.iter().filter(|(_, totals)| totals[0] > 0.0).collect();
    lines.sort_by(|a, b| b.1[0].total_cmp(&a.1[0]));
    let row = |(line, totals): &(&String, &Vec<f64>)| {
        vec![name(line), number(totals[0], 2), number(totals[1], 0), number(totals[2], 0)]
    };
    let header = ["Line", "Hours at limit", "Overflow (MWh)", "Congestion rent ($)"];
    if lines.is_empty() { note("There are none.") } else { table(&header, 1, lines.iter().take(MOST_ROWS).map(row)) }
}

fn payments(done: &Simulated) -> Markup {
    let totals = done.settlements.totals();
    let header: Vec<&str> = totals.iter().map(|total| total.label).collect();
    note(
        "Day-ahead quantities are paid day-ahead prices, and deviations real-time prices. Load pays the sum of the other three.",
    ) + table(&header, 0, [totals.iter().map(|total| number(total.value, 0)).collect()])
}

/// The units that were paid or spent anything, the most profitable first.
fn profits(done: &Simulated) -> Markup {
    let (paid, profit) = (&done.settlements, done.settlements.profit());
    let columns = [&paid.day_ahead_revenue, &paid.real_time_revenue, &paid.make_whole, &paid.cost, &profit];
    let sums = |unit: &String| columns.map(|column| column[unit].iter().sum::<f64>());
    let mut units: Vec<_> = profit.keys().map(|unit| (unit, sums(unit))).collect();
    units.retain(|(_, sums)| sums.iter().any(|sum| sum.is_nan() || sum.abs() >= 0.5));
    units.sort_by(|a, b| b.1[4].total_cmp(&a.1[4]));
    let row =
        |(unit, sums): &(&String, [f64; 5])| [name(unit)].into_iter().chain(sums.map(|sum| number(sum, 0))).collect();
    let header = ["Unit", "Day-ahead revenue ($)", "Real-time revenue ($)", "Make-whole ($)", "Cost ($)", "Profit ($)"];
    long_table(&header, 1, units.iter().map(row).collect(), "profits.csv")
}

fn forced_outages(done: &Simulated) -> Markup {
    let Some(seed) = done.outage_seed else { return Markup::default() };
    let rows = done.forced_outages.iter().map(|outage| vec![name(&outage.unit), text(&outage.from), text(&outage.to)]);
    let drawn = note(format!("The seed {seed} gave {}.", counted(done.forced_outages.len(), "outage")));
    section("Forced outages", [drawn, long_table(&["Unit", "From", "To"], 3, rows.collect(), "forced_outages.csv")])
}

fn seams(done: &Simulated) -> Markup {
    let row = |seam: &Seam| {
        let mismatches = [seam.units as f64, seam.output, seam.storage_level, seam.start_cost];
        [text(&seam.date)].into_iter().chain(mismatches.map(|mismatch| number(mismatch, 0))).collect()
    };
    let header =
        ["Part from", "Units in another status", "Output (MW)", "Storage level (MWh)", "Cost of those starts ($)"];
    let meaning = note(
        "The days ran in parts, side by side. This is how far each part's first state is from the last state of the part before.",
    );
    if done.seams.is_empty() {
        Markup::default()
    } else {
        section("Seams", [meaning, table(&header, 1, done.seams.iter().map(row))])
    }
}
