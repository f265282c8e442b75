use uc_core::Settlement;

use super::axis::Axis;
use super::chart::{COLOURS, Chart, INK};
use super::markup::{self, Markup, html, name, note, number, table};
use crate::digest::{Case, range};

const MOST_UNITS: usize = 8;

pub fn section(case: &Case<'_>, axis: &Axis) -> Markup {
    let prices = &case.prices();
    if prices.is_empty() {
        return markup::section("Prices", [note("The solution has none. Solve with --prices lmp to add them.")]);
    }
    let mut chart = Chart::new(axis, "$/MWh");
    if prices.len() <= COLOURS.len() {
        prices.iter().zip(COLOURS).for_each(|((bus, series), colour)| chart.line(bus, series, colour, "solid"));
    } else {
        let (low, high): (Vec<f64>, Vec<f64>) =
            (0..case.data.steps).map(|t| range(prices.values().map(|series| series[t]))).unzip();
        chart.band([("Cheapest bus", &low), ("Dearest bus", &high)]);
    }
    if prices.len() > 1 {
        chart.line(
            "Mean paid by load",
            &case.mean_price(),
            INK,
            if prices.len() <= COLOURS.len() { "dot" } else { "solid" },
        );
    }
    markup::section("Prices", [chart.finish(300), settlements(case.schedule.settlements())])
}

fn settlements(mut all: Vec<Settlement>) -> Markup {
    if all.is_empty() {
        return Markup::default();
    }
    all.sort_by(|a, b| b.make_whole.total_cmp(&a.make_whole).then(b.revenue.total_cmp(&a.revenue)));
    let row = |title: Markup, units: &[Settlement]| {
        let total = |part: fn(&Settlement) -> f64| number(units.iter().map(part).sum(), 2);
        vec![title, total(|unit| unit.revenue), total(|unit| unit.cost), total(|unit| unit.make_whole)]
    };
    let named = all.chunks(1).take(MOST_UNITS).map(|unit| row(name(&unit[0].unit), unit));
    let header = ["Unit, by make-whole payment", "Revenue ($)", "Cost ($)", "Make-whole ($)"];
    table(&header, 1, named.chain([row(html! { b { "All units" } }, &all)]))
}
