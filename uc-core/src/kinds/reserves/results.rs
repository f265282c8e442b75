use indexmap::IndexMap;

use super::providers;
use crate::component::{Solved, numbered};
use crate::kinds::thermal::tables::{FLEXIRAMP_DOWN, FLEXIRAMP_UP, SPINNING};
use crate::{Family, Reserve, ReserveKind, Result, Schedule, Table, Var};

/// A smaller shortfall is a solver's rounding.
const MET: f64 = 1e-6;

/// Returns the cost of the offers, and of the shortfalls that the holdings leave.
pub(super) fn report(solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
    let Solved { scenario, results, .. } = solved;
    let holdings = |kind: ReserveKind, family: &Family<Var, 3>| -> IndexMap<String, Table> {
        let of_product = |r: usize, product: &Reserve| -> Table {
            let eligible = numbered(&scenario.thermal_units).filter(|g| g.reserves.contains(&product.name));
            let held = |g: usize| solved.series(|t| family.get((r, g, t)).map_or(0.0, |var| solved.value(var)));
            eligible.map(|g| (g.name.clone(), held(g.id))).collect()
        };
        let products = numbered(&scenario.reserves).filter(|product| product.kind == kind);
        products.map(|product| (product.name.clone(), of_product(product.id, &product))).collect()
    };
    let mut spinning = holdings(ReserveKind::Spinning, &solved.get(SPINNING)?);
    schedule.up_flexiramp = holdings(ReserveKind::Flexiramp, &solved.get(FLEXIRAMP_UP)?);
    schedule.down_flexiramp = holdings(ReserveKind::Flexiramp, &solved.get(FLEXIRAMP_DOWN)?);

    let mut cost = 0.0;
    for (held, shortfalls, is_capacity) in [
        (&spinning, &mut schedule.spinning_shortfall, true),
        (&schedule.up_flexiramp, &mut schedule.up_flexiramp_shortfall, false),
        (&schedule.down_flexiramp, &mut schedule.down_flexiramp_shortfall, false),
    ] {
        let provided = |reserve: &Reserve, t: usize| {
            let by_units: f64 =
                held.get(&reserve.name).into_iter().flat_map(Table::values).map(|series| series[t]).sum();
            by_units + results.provided.get(&reserve.name).map_or(0.0, |others| solved.value(&others[t]))
        };
        for product in scenario.reserves.iter().filter(|product| product.is_capacity() == is_capacity) {
            let family: Vec<&Reserve> = product.family(&scenario.reserves).collect();
            let missing = |t: usize| product.amount[t] - family.iter().map(|member| provided(member, t)).sum::<f64>();
            let is_required = |t: usize| is_capacity || t + 1 < scenario.steps;
            let shortfall =
                solved.series(|t| Some(missing(t)).filter(|&short| is_required(t) && short > MET).unwrap_or(0.0));
            cost += shortfall
                .iter()
                .enumerate()
                .map(|(t, short)| short * product.shortfall_penalty[t].max(0.0))
                .sum::<f64>();
            shortfalls.insert(product.name.clone(), shortfall);
        }
    }
    for product in scenario.reserves.iter().filter(|product| product.is_capacity()) {
        let mut table = spinning.swap_remove(&product.name).unwrap_or_default();
        for unit in providers(scenario).filter(|unit| unit.reserves.contains(&product.name)) {
            let held = results.holdings.get(&(product.name.clone(), unit.name.to_owned()));
            let series = || solved.series(|t| held.map_or(0.0, |held| solved.value(&held[t])));
            let held = table.entry(unit.name.to_owned()).or_insert_with(series);
            let prices = unit.offer.prices.iter().filter(|(name, _)| *name == product.name);
            cost += prices.flat_map(|(_, price)| (0..).zip(&*held).map(|(t, held)| price[t] * held)).sum::<f64>();
        }
        schedule.spinning_reserve.insert(product.name.clone(), table);
    }
    Ok(cost)
}
