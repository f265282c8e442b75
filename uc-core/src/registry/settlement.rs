use indexmap::IndexMap;
use serde::Serialize;

use crate::component::{ComponentKind, Role};
use crate::{Schedule, Table, UnitKind};

/// One unit's money over the whole horizon.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Settlement {
    /// Its kind.
    pub kind: UnitKind,
    /// The noun of a kind that has no variant of its own, such as `virtual transaction`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub component: Option<&'static str>,
    /// Its name.
    pub unit: String,
    /// What the prices pay it for energy and reserves.
    pub revenue: f64,
    /// What it costs to run, to start, to stop and to hold reserve.
    pub cost: f64,
    /// What it lacks to break even, or zero.
    pub make_whole: f64,
}

impl ComponentKind {
    /// Whether the prices pay its entries.
    pub(crate) fn is_paid(self) -> bool {
        self.settled_as.is_some() && self.tables.iter().any(|table| table.role == Role::Revenue)
    }

    /// Who is paid for the entry of this name.
    pub(crate) fn payee(self, name: &str) -> &str {
        name.split_once(": ").filter(|_| self.is_settled_by_owner).map_or(name, |parts| parts.0)
    }
}

impl Schedule {
    /// Each unit's revenue, cost and make-whole payment. It is empty unless the schedule was
    /// [priced](crate::UcModel::price).
    pub fn settlements(&self) -> Vec<Settlement> {
        let outputs = self.outputs();
        let mut settlements = Vec::new();
        for &(owner, revenues) in
            outputs.iter().filter(|(_, output)| output.role == Role::Revenue && output.subset.is_none())
        {
            let Some(kind) = owner.settled_as.filter(|_| owner.host.is_none()) else { continue };
            let [earned, paid] = [Role::Revenue, Role::Cost].map(|role| self.money_tables(owner, role));
            let mut payees: IndexMap<&str, [f64; 2]> = IndexMap::new();
            for name in self.get(revenues).keys() {
                let total =
                    |tables: &[&Table]| tables.iter().filter_map(|table| table.get(name)).flatten().sum::<f64>();
                let [revenue, cost] = payees.entry(owner.payee(name)).or_default();
                (*revenue, *cost) = (*revenue + total(&earned), *cost + total(&paid));
            }
            settlements.extend(payees.into_iter().map(|(unit, [revenue, cost])| {
                let component = (kind == UnitKind::Other).then_some(owner.noun);
                Settlement {
                    kind,
                    component,
                    unit: unit.to_owned(),
                    revenue,
                    cost,
                    make_whole: (cost - revenue).max(0.0),
                }
            }));
        }
        settlements
    }

    /// The costs, or the revenues, of a kind and of those that extend it.
    pub(crate) fn money_tables(&self, owner: ComponentKind, role: Role) -> Vec<&Table> {
        let outputs = self.outputs().into_iter();
        let of_owner = outputs.filter(|(kind, output)| kind.host.unwrap_or(*kind) == owner && output.role == role);
        of_owner.map(|(_, output)| self.get(output)).collect()
    }
}
