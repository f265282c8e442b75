//! What format 0.4 lacks.

use crate::{ForcedOutages, Line, ProfiledUnit, Reserve, ReserveKind, Scenario, StorageUnit, ThermalUnit};

impl Scenario {
    /// Whether it uses any of that.
    pub(crate) fn needs_05(&self) -> bool {
        let mut in_04 = Self::new(self.steps);
        (in_04.weight, in_04.power_balance_penalty) = (self.weight, self.power_balance_penalty.clone());
        self.without_components() != in_04
            || self.start.is_some()
            || self.buses.iter().any(|bus| bus.zone.is_some() || bus.latitude.or(bus.longitude).is_some())
            || self.categories().next().is_some()
            || !self.other_kinds().is_empty()
            || self.thermal_units.iter().any(thermal_needs_05)
            || self.profiled_units.iter().any(profiled_needs_05)
            || self.storage_units.iter().any(storage_needs_05)
            || self.lines.iter().any(line_needs_05)
            || self.reserves.iter().any(reserve_needs_05)
    }
}

fn thermal_needs_05(unit: &ThermalUnit) -> bool {
    [unit.shutdown_cost, unit.startup_floor, unit.shutdown_floor, unit.non_spinning_capacity] != [0.0; 4]
        || unit.quadratic_cost != 0.0.into()
        || unit.in_service != true.into()
        || unit.max_power_before.is_some()
        || unit.initial.is_some_and(|initial| !initial.has_power())
        || unit.has_trajectory()
        || unit.forced_outages != ForcedOutages::default()
        || unit.investment.is_candidate()
        || !unit.reserve_offer.is_empty()
}

fn profiled_needs_05(unit: &ProfiledUnit) -> bool {
    !unit.reserves.is_empty()
        || unit.quadratic_cost != 0.0.into()
        || unit.investment.is_candidate()
        || unit.forced_outages != ForcedOutages::default()
}

fn storage_needs_05(unit: &StorageUnit) -> bool {
    unit.has_inflow()
        || unit.is_cyclic
        || unit.end_value != 0.0
        || !unit.reserves.is_empty()
        || unit.apparent_limit.is_finite()
        || unit.forced_outages != ForcedOutages::default()
        || unit.investment.is_candidate()
}

fn line_needs_05(line: &Line) -> bool {
    line.penalty.stored().iter().any(|&penalty| penalty < 0.0)
        || line.in_service != true.into()
        || line.phase_shift != 0.0
        || line.has_angle_limit()
}

fn reserve_needs_05(product: &Reserve) -> bool {
    let has_times = product.response_minutes.or(product.duration_minutes).is_some();
    product.parent.is_some() || has_times || matches!(product.kind, ReserveKind::NonSpinning | ReserveKind::Down)
}
