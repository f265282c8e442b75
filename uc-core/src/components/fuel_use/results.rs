use super::{BURNT, EMISSIONS, FuelUse};
use crate::solve::Extractor;
use crate::{Result, Schedule};

/// Returns the cost of the fuel, by the instance's curves: a solver's point may fill segments out of order.
pub(super) fn extract(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let (scenario, all) = (extractor.scenario, extractor.scenario.list::<FuelUse>());
    let burners: Vec<_> = all.iter().filter_map(|own| own.burner(scenario)).collect();
    let burnt: Vec<_> =
        burners.iter().map(|g| g.burnt(&schedule.is_on[&g.unit.name], &schedule.production[&g.unit.name])).collect();
    schedule.set::<FuelUse>(&BURNT, extractor.table(all, |g, t| burnt[g][t]));
    schedule.set::<FuelUse>(&EMISSIONS, extractor.table(all, |g, t| burners[g].fuel.emissions * burnt[g][t]));
    let cost =
        |g: usize| (0..scenario.steps).map(|t| burners[g].fuel.full_price(scenario, t) * burnt[g][t]).sum::<f64>();
    Ok((0..all.len()).map(cost).sum())
}
