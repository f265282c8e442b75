use super::axis::Axis;
use super::chart::{BLUE, Chart, GREEN, INK, RED};
use super::markup::{self, Markup};
use crate::digest::Case;

pub fn section(case: &Case<'_>, axis: &Axis) -> Markup {
    let (schedule, load) = (case.schedule, case.load());
    let [discharged, charged, served, surplus] =
        [&schedule.discharge_rate, &schedule.charge_rate, &schedule.price_sensitive_load, &schedule.surplus]
            .map(|table| case.total(table));
    let mut chart = Chart::new(axis, "MW");
    chart.areas(&schedule.production, "thermal units");
    chart.area("Profiled units", &case.total(&schedule.profiled_production), GREEN);
    chart.area("Storage", &case.by_step(|t| discharged[t] - charged[t]), BLUE);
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
