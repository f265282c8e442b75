//! From multipliers to a schedule's tables.

use crate::formulation::{Dispatch, FlowBound};
use crate::solution::tidy;
use crate::solve::Multipliers;
use crate::{Key, Scenario, Schedule, Table};

pub(super) fn write_prices(
    schedule: &mut Schedule,
    scenario: &Scenario,
    dispatch: &Dispatch,
    multipliers: &Multipliers,
) {
    schedule.clear_prices();
    scenario.kinds().iter().for_each(|kind| (kind.hooks.write_prices)(scenario, multipliers, schedule));
    for &(limit, price) in &multipliers.limits {
        let Some(FlowBound { kind, name, shadow_price, .. }) = dispatch.transmission.bound(limit.line) else {
            continue;
        };
        let mut table = schedule.replace(*kind, shadow_price, Table::new());
        table.entry(name.clone()).or_insert_with(|| vec![0.0; scenario.steps])[limit.step] += tidy(price);
        schedule.replace(*kind, shadow_price, table);
    }
    for ((kind, output, ..), duals) in dispatch.results.priced_rows.iter().zip(&multipliers.others) {
        let mut table = schedule.get(output).clone();
        for (id, name) in kind.names(scenario).into_iter().enumerate() {
            let series = table.entry(name.to_owned()).or_insert_with(|| vec![0.0; scenario.steps]);
            for (t, price) in series.iter_mut().enumerate() {
                *price = tidy(*price + duals.get((Key::Id(id, name), t)).unwrap_or(&0.0));
            }
        }
        schedule.replace(*kind, output, table);
    }
}
