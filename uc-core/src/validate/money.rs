//! Each entry's costs and revenues, from what it tells the audit.

use super::Validation;
use super::audit::Audit;
use crate::component::Role;
use crate::solution::{cell, tidy};
use crate::{Instance, Schedule, Table};

/// Fills in the tables that follow from the others: costs, and revenues if there are prices. The schedule must fit
/// the scenario at this position.
pub(crate) fn fill_in_money(instance: &Instance, position: usize, schedule: &mut Schedule) {
    let scenario = &instance.scenarios()[position];
    let (zeros, is_priced) = (vec![0.0; scenario.steps], !schedule.price.is_empty());
    for kind in scenario.kinds() {
        (kind.hooks.derive)(scenario, schedule);
        let outputs = [kind.table_with(Role::Cost), kind.table_with(Role::Revenue).filter(|_| is_priced)];
        if outputs.iter().all(Option::is_none) || kind.names(scenario).is_empty() {
            continue;
        }
        let ([mut costs, mut revenues], mut unheard) = ([Table::new(), Table::new()], Validation::default());
        Audit::new(instance, position, schedule, &zeros, &mut unheard).each_entry(kind, |_, name, ledger| {
            let paid = |prices: &Table, amounts: &[(String, Vec<f64>)], t: usize| -> f64 {
                amounts.iter().map(|(place, amount)| cell(prices, place, t) * amount[t]).sum()
            };
            let revenue =
                |t| paid(&schedule.price, &ledger.injections, t) + paid(&schedule.spinning_price, &ledger.reserves, t);
            let cost = |t: usize| ledger.costs.get(t).map_or(0.0, |cost| cost.0);
            costs.insert(name.to_owned(), (0..scenario.steps).map(cost).map(tidy).collect());
            revenues.insert(name.to_owned(), (0..scenario.steps).map(revenue).map(tidy).collect());
        });
        for (output, table) in outputs.into_iter().zip([costs, revenues]) {
            if let Some(output) = output {
                schedule.replace(kind, output, table);
            }
        }
    }
}
