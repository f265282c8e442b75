//! What each entry delivers and takes, from what it tells the audit.

use crate::component::{Audit, ComponentKind};
use crate::{Instance, Schedule, ThermalUnit, Validation};

/// One entry's MW, by step.
pub(crate) struct Position {
    /// Its kind, or the one that its kind extends.
    pub kind: ComponentKind,
    pub name: String,
    /// Each with its bus. What it takes is negative.
    pub injections: Vec<(String, Vec<f64>)>,
    /// Each with its product. Flexiramp is left out.
    pub reserves: Vec<(String, Vec<f64>)>,
}

/// The positions in an instance's first scenario, which the schedule must fit. Fixed load has none.
pub(crate) fn positions(instance: &Instance, schedule: &Schedule) -> Vec<Position> {
    let (zeros, mut unheard, mut all) = (vec![0.0; instance.steps()], Validation::default(), Vec::new());
    let mut audit = Audit::new(instance, 0, schedule, &zeros, &mut unheard);
    for kind in instance.scenario().kinds() {
        kind.audit_each(&mut audit, |_, name, mut ledger| {
            if kind == ComponentKind::of::<ThermalUnit>() {
                let held = schedule
                    .spinning_reserve
                    .iter()
                    .filter_map(|(product, held)| Some((product.clone(), held.get(name)?.clone())));
                ledger.reserves = held.collect();
            }
            let (injections, reserves) = (ledger.injections, ledger.reserves);
            all.push(Position { kind: kind.host.unwrap_or(kind), name: name.to_owned(), injections, reserves });
        });
    }
    all.retain(|position| !position.injections.is_empty() || !position.reserves.is_empty());
    all
}
