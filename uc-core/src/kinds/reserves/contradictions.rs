use super::{AMOUNT, providers};
use crate::{Diagnostic, Reserve, ReserveKind, Scenario, UnitKind};
use uc_data::SLACK;
use uc_data::keys::{ELIGIBILITY, RESERVES};
use uc_data::text::{number, quoted};

/// The products that must be met, and that no unit may provide.
/// It counts only on thermal, profiled and storage units.
pub(crate) fn find(scenario: &Scenario) -> Vec<Diagnostic> {
    scenario.reserves.iter().filter_map(|product| unprovided(product, scenario)).collect()
}

fn unprovided(product: &Reserve, scenario: &Scenario) -> Option<Diagnostic> {
    let mut eligible = Vec::new();
    for member in product.family(&scenario.reserves) {
        if providers(scenario).any(|unit| unit.kind != UnitKind::Thermal && unit.reserves.contains(&member.name)) {
            return None;
        }
        let units = scenario.thermal_units.iter().filter(|unit| unit.reserves.contains(&member.name));
        eligible.extend(units.map(|unit| (unit, member.kind == ReserveKind::Spinning)));
    }
    let is_needed = |t: usize| product.amount[t] > SLACK && product.shortfall_penalty[t] < 0.0;
    let is_offered = |t: usize| eligible.iter().any(|(unit, is_spinning)| !is_spinning || unit.provides_spinning[t]);
    let step = (0..scenario.steps - usize::from(!product.is_capacity())).find(|&t| is_needed(t) && !is_offered(t))?;
    let message =
        format!("at step {}, {} MW are needed, but no unit is eligible", step + 1, number(product.amount[step]));
    let repair = format!("name the product in some unit's {}", quoted(ELIGIBILITY));
    Some(Diagnostic::new(&[RESERVES, &product.name, AMOUNT], message, repair))
}
