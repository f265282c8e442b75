use super::axis::Axis;
use super::chart::{Chart, INK};
use super::markup::{self, Markup, note};
use crate::digest::Case;

pub fn section(case: &Case<'_>, axis: &Axis) -> Markup {
    let (units, schedule) = (&case.data.storage_units, case.schedule);
    if units.is_empty() {
        return Markup::default();
    }
    let mut chart = Chart::new(axis, "MWh at the step's end");
    chart.areas(&schedule.storage_level, "storage units");
    chart.line("Capacity", &case.by_step(|t| units.iter().map(|unit| unit.max_level[t]).sum()), INK, "dot");
    let [charged, discharged] =
        [&schedule.charge_rate, &schedule.discharge_rate].map(|rates| case.energy(&case.total(rates)));
    markup::section(
        "Storage",
        [
            note(format!("It takes {charged:.1} MWh from the grid, and gives {discharged:.1} MWh back.")),
            chart.finish(260),
        ],
    )
}
