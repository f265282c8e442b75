use indexmap::IndexMap;

use super::providers;
use crate::component::numbered;
use crate::solution::tidy;
use crate::solve::{Extractor, Multipliers};
use crate::{Family, Reserve, ReserveKind, Result, Scenario, Schedule, Table, Var};

/// A smaller shortfall is a solver's rounding.
const MET: f64 = 1e-6;

/// Returns the cost of the shortfalls, which are those that the holdings leave.
pub(super) fn extract(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let Extractor { scenario, dispatch, .. } = extractor;
    let holdings = |kind: ReserveKind, family: &Family<Var, 3>| -> IndexMap<String, Table> {
        let of_product = |r: usize, product: &Reserve| -> Table {
            let eligible = numbered(&scenario.thermal_units).filter(|g| g.reserves.contains(&product.name));
            let held = |g: usize| extractor.series(|t| family.get((r, g, t)).map_or(0.0, |var| extractor.value(var)));
            eligible.map(|g| (g.name.clone(), held(g.id))).collect()
        };
        let products = numbered(&scenario.reserves).filter(|product| product.kind == kind);
        products.map(|product| (product.name.clone(), of_product(product.id, &product))).collect()
    };
    let mut spinning = holdings(ReserveKind::Spinning, &dispatch.reserve);
    schedule.up_flexiramp = holdings(ReserveKind::Flexiramp, &dispatch.upflexiramp);
    schedule.down_flexiramp = holdings(ReserveKind::Flexiramp, &dispatch.dwflexiramp);

    let mut cost = 0.0;
    for (held, shortfalls, is_capacity) in [
        (&spinning, &mut schedule.spinning_shortfall, true),
        (&schedule.up_flexiramp, &mut schedule.up_flexiramp_shortfall, false),
        (&schedule.down_flexiramp, &mut schedule.down_flexiramp_shortfall, false),
    ] {
        let provided = |own: &Reserve, t: usize| {
            let by_units: f64 = held.get(&own.name).into_iter().flat_map(Table::values).map(|series| series[t]).sum();
            by_units + dispatch.results.provided.get(&own.name).map_or(0.0, |others| extractor.value(&others[t]))
        };
        for product in scenario.reserves.iter().filter(|product| product.is_capacity() == is_capacity) {
            let family: Vec<&Reserve> = product.family(&scenario.reserves).collect();
            let missing = |t: usize| product.amount[t] - family.iter().map(|own| provided(own, t)).sum::<f64>();
            let is_required = |t: usize| is_capacity || t + 1 < scenario.steps;
            let shortfall =
                extractor.series(|t| Some(missing(t)).filter(|&short| is_required(t) && short > MET).unwrap_or(0.0));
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
            let held = dispatch.results.holdings.get(&(product.name.clone(), unit.name.to_owned()));
            let series = || extractor.series(|t| held.map_or(0.0, |held| extractor.value(&held[t])));
            table.entry(unit.name.to_owned()).or_insert_with(series);
        }
        schedule.spinning_reserve.insert(product.name.clone(), table);
    }
    Ok(cost)
}

/// A MW of a product also counts towards its ancestors, so its price is the sum of its own row's dual and theirs.
pub(super) fn write_prices(scenario: &Scenario, multipliers: &Multipliers, schedule: &mut Schedule) {
    let (all, steps) = (&scenario.reserves, scenario.steps);
    let prices = |is_capacity: bool, duals: &[f64]| -> Table {
        let products: Vec<&Reserve> = all.iter().filter(|product| product.is_capacity() == is_capacity).collect();
        let length = steps - usize::from(!is_capacity);
        let dual = |product: &Reserve, t: usize| {
            products
                .iter()
                .position(|own| own.name == product.name)
                .filter(|_| t < length)
                .map_or(0.0, |nth| duals[nth * length + t])
        };
        let series =
            |product: &Reserve| (0..steps).map(|t| tidy(product.lineage(all).map(|own| dual(own, t)).sum())).collect();
        products.iter().map(|product| (product.name.clone(), series(product))).collect()
    };
    schedule.spinning_price = prices(true, &multipliers.spinning);
    schedule.up_flexiramp_price = prices(false, &multipliers.flexiramp[0]);
    schedule.down_flexiramp_price = prices(false, &multipliers.flexiramp[1]);
}
