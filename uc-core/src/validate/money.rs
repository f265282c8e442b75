//! Each entry's costs and revenues, from what it tells the audit.

use crate::component::Audit;
use crate::component::{Output, Role};
use crate::solution::{cell, tidy};
use crate::{Instance, Schedule, Table, Validation};

/// Fills in the tables that follow from the others: costs, and revenues if there are prices. The schedule must fit
/// the scenario at this position.
pub(crate) fn fill_in_money(instance: &Instance, position: usize, schedule: &mut Schedule) {
    let scenario = &instance.scenarios()[position];
    let (zeros, is_priced) = (vec![0.0; scenario.steps], !schedule.price.is_empty());
    for kind in scenario.kinds() {
        kind.behaviour().derive(scenario, schedule);
        let is_wanted = |output: &&Output| output.role == Role::Cost || output.role == Role::Revenue && is_priced;
        let from_ledger = kind.tables.iter().filter(|output| !output.is_derived).filter(is_wanted);
        let mut tables: Vec<(&Output, Table)> = from_ledger
            .map(|output| {
                (
                    output,
                    kind.holders(output, scenario)
                        .into_iter()
                        .map(|name| (name.to_owned(), Vec::new()))
                        .collect::<Table>(),
                )
            })
            .filter(|(_, table)| !table.is_empty())
            .collect();
        if tables.is_empty() {
            continue;
        }
        let mut unheard = Validation::default();
        kind.audit_each(&mut Audit::new(instance, position, schedule, &zeros, &mut unheard), |_, name, ledger| {
            let paid = |prices: &Table, amounts: &[(String, Vec<f64>)], t: usize| -> f64 {
                amounts.iter().map(|(place, amount)| cell(prices, place, t) * amount[t]).sum()
            };
            for (output, series) in
                tables.iter_mut().filter_map(|(output, table)| Some((*output, table.get_mut(name)?)))
            {
                let charges = ledger
                    .charges
                    .iter()
                    .filter(|charge| charge.table.or(kind.cost_table()).is_some_and(|table| table.key == output.key));
                let money = |t: usize| match output.role {
                    Role::Cost => charges.clone().map(|charge| charge.costs[t]).sum(),
                    _ => {
                        paid(&schedule.price, &ledger.injections, t)
                            + paid(&schedule.spinning_price, &ledger.reserves, t)
                    }
                };
                *series = (0..scenario.steps).map(money).map(tidy).collect();
            }
        });
        tables.into_iter().for_each(|(output, table)| _ = schedule.replace(kind, output, table));
    }
}
