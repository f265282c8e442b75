//! Each unit is one block, over all its scenarios. So is each switched entry of another kind, in its own scenario.

use uc_decompose::BlockLayout;

use super::columns::{OutputColumns, ThermalColumns};
use crate::component::SwitchedEntry;
use crate::{Family, UcModel, Var};
use uc_data::text::quoted;

pub(crate) fn blocks(uc: &UcModel) -> Vec<BlockLayout> {
    let units = ThermalColumns::of_all(uc).into_iter().zip(&uc.instance().scenario().thermal_units);
    let units = units.map(|(columns, unit)| columns.block("thermal unit", quoted(&unit.name)));
    let entries = uc.dispatches().iter().flat_map(|dispatch| &dispatch.results.switched);
    let entries = entries
        .map(|entry| ThermalColumns::of_entry(entry, uc.instance().steps()).block(entry.noun, entry.name.clone()));
    units.chain(entries).collect()
}

impl ThermalColumns {
    fn block(self, kind: &'static str, name: String) -> BlockLayout {
        let (columns, decisions) = (self.ranges(), self.is_on..self.is_on + self.steps);
        BlockLayout { kind, name, columns, decisions, recogniser: Some(Box::new(self)) }
    }

    /// To the dynamic program, a switched entry is a unit with one segment and no reserve.
    fn of_entry(entry: &SwitchedEntry, steps: usize) -> Self {
        let output = OutputColumns {
            prod_above: entry.above_minimum,
            segments: entry.piece..entry.piece + steps,
            reserves: Vec::new(),
            down_reserves: Vec::new(),
            flexiramp: None,
            tangents: Vec::new(),
        };
        Self {
            steps,
            is_on: entry.is_on,
            switch_on: entry.switch_on,
            switch_off: entry.switch_off,
            outputs: vec![output],
        }
    }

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
                let of_unit = segments.split_off(..steps * (unit.cost_curve.len() - 1)).unwrap_or_default();
                let first_segment = of_unit.first().map_or(prod_above, |var| var.index());
                let products = |family: &Family<Var, 3>| -> Vec<usize> {
                    (0..scenario.reserves.len()).filter_map(|r| Some(family.get((r, g, 0))?.index())).collect()
                };
                let flexiramp = dispatch.attainable.get((g, 0)).map(|var| var.index()).map(|attainable| {
                    let [up, down] = [&dispatch.upflexiramp, &dispatch.dwflexiramp]
                        .map(|family| products(family).pop().unwrap_or(attainable));
                    [attainable, up, down]
                });
                let (segments, reserves) = (first_segment..first_segment + of_unit.len(), products(&dispatch.reserve));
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
