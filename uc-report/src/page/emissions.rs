use uc_core::Table;

use super::axis::Axis;
use super::chart::Chart;
use super::markup::{self, Markup, name, number, table};
use crate::digest::{Case, EMISSIONS, FUEL};

const MOST_FUELS: usize = 25;

pub fn section(case: &Case<'_>, axis: &Axis) -> Markup {
    let [burnt, emitted, paid] = [FUEL, EMISSIONS, "Thermal: Fuel cost ($)"].map(|key| by_fuel(case, key));
    if burnt.is_empty() {
        return Markup::default();
    }
    let row = |fuel: &String| {
        [name(fuel)]
            .into_iter()
            .chain([&burnt, &emitted, &paid].map(|by_fuel| number(by_fuel[fuel].iter().sum(), 1)))
            .collect()
    };
    let totals = table(
        &["Fuel", "Burnt (MMBtu)", "Emitted (t)", "Cost with emissions ($)"],
        1,
        burnt.keys().take(MOST_FUELS).map(row),
    );
    let mut chart = Chart::new(axis, "t in a step");
    chart.areas(&emitted, "fuels");
    markup::section("Fuel and emissions", [totals, chart.finish(260)])
}

fn by_fuel(case: &Case<'_>, key: &str) -> Table {
    let (mut sums, by_unit) = (Table::new(), case.schedule.table(key));
    for (unit, fuel) in case.data.thermal_units.iter().filter_map(|unit| Some((&unit.name, unit.fuel.as_ref()?))) {
        let sum = sums.entry(fuel.clone()).or_default();
        *sum = case.sum(by_unit.and_then(|table| table.get(unit)).into_iter().chain([&*sum]));
    }
    sums
}
