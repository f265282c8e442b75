//! Each unit is one block, over all its scenarios.

use uc_decompose::BlockLayout;

use super::columns::{OutputColumns, ThermalColumns};
use crate::text::quoted;
use crate::{Family, ThermalUnit, UcModel, Var};

pub(crate) fn blocks(uc: &UcModel) -> Vec<BlockLayout> {
    let block = |(columns, unit): (ThermalColumns, &ThermalUnit)| BlockLayout {
        kind: "thermal unit",
        name: quoted(&unit.name),
        columns: columns.ranges(),
        decisions: columns.is_on..columns.is_on + columns.steps,
        recogniser: Some(Box::new(columns)),
    };
    ThermalColumns::of_all(uc).into_iter().zip(&uc.instance().scenario().thermal_units).map(block).collect()
}

impl ThermalColumns {
    /// By unit.
    pub fn of_all(uc: &UcModel) -> Vec<Self> {
        let first = |family: &Family<Var, 2>, unit: usize| family[(unit, 0)].index();
        let steps = uc.instance().steps();
        let unit = |g: usize| ThermalColumns {
            steps,
            is_on: first(&uc.is_on, g),
            switch_on: first(&uc.switch_on, g),
            switch_off: first(&uc.switch_off, g),
            outputs: Vec::new(),
        };
        let mut units: Vec<ThermalColumns> = (0..uc.instance().scenario().thermal_units.len()).map(unit).collect();
        let pieces = uc.quadratic_costs.pieces_by_variable();
        for (scenario, dispatch) in uc.instance().scenarios().iter().zip(uc.dispatches()) {
            let mut segments = dispatch.segprod.as_slice();
            for (g, (columns, unit)) in units.iter_mut().zip(&scenario.thermal_units).enumerate() {
                let prod_above = first(&dispatch.prod_above, g);
                let own = segments.split_off(..steps * (unit.cost_curve.len() - 1)).unwrap_or_default();
                let first_segment = own.first().map_or(prod_above, |var| var.index());
                let products = |family: &Family<Var, 3>| -> Vec<usize> {
                    (0..scenario.reserves.len()).filter_map(|r| Some(family.get((r, g, 0))?.index())).collect()
                };
                let flexiramp = dispatch.attainable[g].map(|var| var.index()).map(|attainable| {
                    let [up, down] = [&dispatch.upflexiramp, &dispatch.dwflexiramp]
                        .map(|family| products(family).pop().unwrap_or(attainable));
                    [attainable, up, down]
                });
                let (segments, reserves) = (first_segment..first_segment + own.len(), products(&dispatch.reserve));
                let down_reserves = (0..scenario.reserves.len())
                    .filter_map(|r| Some(dispatch.down_reserve.get((g, r, 0))?.index()))
                    .collect();
                let squared_steps = if unit.quadratic_cost == 0.0.into() { 0 } else { steps };
                let tangents =
                    (0..squared_steps).map(|t| pieces.get(&(prod_above + t)).cloned().unwrap_or_default()).collect();
                columns.outputs.push(OutputColumns {
                    prod_above,
                    segments,
                    reserves,
                    down_reserves,
                    flexiramp,
                    tangents,
                });
            }
        }
        units
    }
}
