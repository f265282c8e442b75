use crate::instance::Named;
use crate::{ReserveKind, Scenario};

/// The kind of component that a table runs over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Owner {
    Thermal,
    Profiled,
    Storage,
    Load,
    Bus,
    Line,
    Contingency,
    Spinning,
    Flexiramp,
}

/// What a table is called, and whose it is.
#[derive(Clone, Copy)]
pub(crate) struct Label<Owners = Owner> {
    /// In a solution file of format 0.4.
    pub key: &'static str,
    /// In a CSV file.
    pub column: &'static str,
    pub owner: Owners,
}

impl Owner {
    /// What to call one, and the scenario's names for them.
    pub fn in_scenario(self, scenario: &Scenario) -> (&'static str, Vec<&str>) {
        let products =
            |kind| scenario.reserves.iter().filter(|product| product.kind == kind).map(Named::name).collect();
        match self {
            Self::Thermal => ("thermal unit", names(&scenario.thermal_units)),
            Self::Profiled => ("profiled unit", names(&scenario.profiled_units)),
            Self::Storage => ("storage unit", names(&scenario.storage_units)),
            Self::Load => ("price-sensitive load", names(&scenario.price_sensitive_loads)),
            Self::Bus => ("bus", names(&scenario.buses)),
            Self::Line => ("line", names(&scenario.lines)),
            Self::Contingency => ("contingency", names(&scenario.contingencies)),
            Self::Spinning => ("spinning reserve", products(ReserveKind::Spinning)),
            Self::Flexiramp => ("flexiramp product", products(ReserveKind::Flexiramp)),
        }
    }
}

fn names<T: Named>(components: &[T]) -> Vec<&str> {
    components.iter().map(Named::name).collect()
}
