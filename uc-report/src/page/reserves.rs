use uc_core::{Reserve, ReserveKind};

use super::axis::Axis;
use super::chart::{BLUE, COLOURS, Chart, GREEN, INK, RED};
use super::markup::{self, Markup, html, name, note};
use crate::digest::Case;

const MOST_PRODUCTS: usize = 3;

pub fn section(case: &Case<'_>, axis: &Axis) -> Markup {
    let (all, schedule) = (&case.data.reserves, case.schedule);
    if all.is_empty() {
        return Markup::default();
    }
    let is_short = |product: &Reserve| {
        let tables =
            [&schedule.spinning_shortfall, &schedule.up_flexiramp_shortfall, &schedule.down_flexiramp_shortfall];
        tables.iter().filter_map(|table| table.get(&product.name)).flatten().any(|&lack| lack > 0.01)
    };
    let mut shown: Vec<&Reserve> = all.iter().collect();
    shown.sort_by_key(|product| !is_short(product));
    let charts = shown
        .iter()
        .take(MOST_PRODUCTS)
        .map(|product| html! { h3 { (name(&product.name)) } (chart(case, axis, product)) });
    let more = (all.len() > MOST_PRODUCTS)
        .then(|| note(format!("{MOST_PRODUCTS} of {} products are shown, first those that fall short.", all.len())));
    markup::section("Reserves", more.into_iter().chain(charts))
}

fn chart(case: &Case<'_>, axis: &Axis, product: &Reserve) -> Markup {
    let (schedule, mut chart) = (case.schedule, Chart::new(axis, "MW"));
    let (sides, steps) = match product.kind {
        ReserveKind::Flexiramp => (
            vec![
                (" upwards", 1.0, &schedule.up_flexiramp, &schedule.up_flexiramp_shortfall),
                (" downwards", -1.0, &schedule.down_flexiramp, &schedule.down_flexiramp_shortfall),
            ],
            case.data.steps - 1,
        ),
        _ => (vec![("", 1.0, &schedule.spinning_reserve, &schedule.spinning_shortfall)], case.data.steps),
    };
    for (way, sign, held, shortfall) in sides {
        let held = case.sum(held.get(&product.name).into_iter().flat_map(|units| units.values()));
        let below = case.sum(
            descendants(case, product)
                .filter_map(|member| schedule.spinning_reserve.get(&member.name))
                .flat_map(|units| units.values()),
        );
        let lack = case.sum(shortfall.get(&product.name));
        chart.area(&format!("Held{way}"), &case.by_step(|t| sign * held[t]), if sign > 0.0 { BLUE } else { GREEN });
        chart.area("Held for the products within it", &below, COLOURS[1]);
        chart.area(&format!("Short{way}"), &case.by_step(|t| sign * lack[t]), RED);
        chart.line(
            &format!("Required{way}"),
            &case.by_step(|t| if t < steps { sign * product.amount[t] } else { 0.0 }),
            INK,
            "solid",
        );
    }
    chart.finish(230)
}

fn descendants<'a>(case: &Case<'a>, product: &'a Reserve) -> impl Iterator<Item = &'a Reserve> {
    let all = &case.data.reserves;
    let parent = |child: &&Reserve| all.iter().find(|other| Some(&other.name) == child.parent.as_ref());
    all.iter().filter(move |member| {
        std::iter::successors(Some(*member), parent).skip(1).any(|above| above.name == product.name)
    })
}
