use uc_core::{Table, Validation};

use super::axis::Axis;
use super::chart::{BLUE, COLOURS, Chart, GREEN, INK, RED};
use super::markup::{self, Markup};
use super::others;
use crate::digest::Case;
use crate::text::counted;

/// The units of a larger fleet are too thin to tell apart.
const SMALL_FLEET: usize = 30;
/// For the kinds of component that have no colour of their own. No thermal unit has one of these.
const OTHER_COLOURS: [&str; 4] = ["#997700", "#bb99dd", "#225555", "#ffaabb"];

pub fn section(case: &Case<'_>, validation: &Validation, axis: &Axis) -> Markup {
    let (schedule, load) = (case.schedule, case.load());
    let [discharged, charged, served, surplus] =
        [&schedule.discharge_rate, &schedule.charge_rate, &schedule.price_sensitive_load, &schedule.surplus]
            .map(|table| case.total(table));
    let mut chart = Chart::new(axis, "MW");
    if case.data.categories().next().is_some() {
        chart.areas(&by_category(case), "categories");
    } else {
        add_thermal_units(&mut chart, case);
        chart.area("Profiled units", &case.total(&schedule.profiled_production), GREEN);
        chart.area("Storage", &case.by_step(|t| discharged[t] - charged[t]), BLUE);
    }
    if let Some(power) = schedule.table("Thermal: Trajectory power (MW)") {
        chart.area("Trajectories", &case.total(power), "#bbbbbb");
    }
    for (kind, colour) in case.data.other_kinds().into_iter().zip(OTHER_COLOURS.into_iter().cycle()) {
        chart.area(&others::title(kind), validation.supply(case.position, kind).unwrap_or_default(), colour);
    }
    chart.area("Load not served", &case.total(&schedule.curtailment), RED);
    chart.area("Surplus", &case.by_step(|t| -surplus[t]), "#ee8833");
    if !case.data.thermal_units.is_empty() {
        let units: Vec<_> = case.data.thermal_units.iter().map(|unit| (unit, &schedule.is_on[&unit.name])).collect();
        let capacity = case.by_step(|t| units.iter().map(|(unit, is_on)| unit.max_power(t) * is_on[t]).sum());
        chart.line("Committed capacity", &capacity, "#66707c", "dot");
    }
    if served.iter().any(|&power| power > 0.005) {
        chart.line("With price-sensitive loads", &case.by_step(|t| load[t] + served[t]), INK, "dash");
    }
    chart.line("Load", &load, INK, "solid");
    markup::section("Dispatch", [chart.finish(380)])
}

/// Units with no category count under their kind.
fn by_category(case: &Case<'_>) -> Table {
    let (data, schedule, mut sums) = (case.data, case.schedule, Table::new());
    let mut add = |category: &Option<String>, kind: &str, sign: f64, power: Option<&Vec<f64>>| {
        let sum = sums.entry(category.as_deref().unwrap_or(kind).to_owned()).or_insert_with(|| vec![0.0; data.steps]);
        sum.iter_mut().zip(power.into_iter().flatten()).for_each(|(sum, power)| *sum += sign * power);
    };
    data.thermal_units.iter().for_each(|g| add(&g.category, "Thermal units", 1.0, schedule.production.get(&g.name)));
    data.profiled_units
        .iter()
        .for_each(|g| add(&g.category, "Profiled units", 1.0, schedule.profiled_production.get(&g.name)));
    for unit in &data.storage_units {
        add(&unit.category, "Storage", 1.0, schedule.discharge_rate.get(&unit.name));
        add(&unit.category, "Storage", -1.0, schedule.charge_rate.get(&unit.name));
    }
    sums
}

fn add_thermal_units(chart: &mut Chart<'_>, case: &Case<'_>) {
    let (is_on, outputs) = (&case.schedule.is_on, &case.schedule.production);
    let running: Vec<_> = outputs.iter().filter(|(name, _)| is_on[*name].iter().any(|&on| on > 0.5)).collect();
    if running.len() <= SMALL_FLEET {
        return chart.areas(running, "thermal units");
    }
    let (steady, switching): (Vec<_>, Vec<_>) =
        running.into_iter().partition(|(name, _)| is_on[*name].iter().all(|&on| on > 0.5));
    for (units, what, colour) in [(steady, "on throughout", COLOURS[1]), (switching, "on at times", COLOURS[3])] {
        let name = format!("{} {what}", counted(units.len(), "thermal unit"));
        chart.area(&name, &case.sum(units.into_iter().map(|(_, output)| output)), colour);
    }
}
