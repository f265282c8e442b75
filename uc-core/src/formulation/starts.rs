//! Carries a solution back into a model, as a start or as fixed values.

use super::UcModel;
use crate::kinds::reserves::tables::HELD;
use crate::kinds::thermal::tables::{IS_ON, PRODUCTION};
use crate::{Error, Result, Solution, Table, Var};
use uc_data::text::{number, quoted};

/// A value this far outside a variable's bounds is taken for rounding.
const TOLERANCE: f64 = 0.01;

impl UcModel {
    /// Starts the next solves from this solution's commitment. If that is infeasible, it is ignored.
    pub fn warm_start(&mut self, solution: &Solution) -> Result<()> {
        for (var, value) in self.commitment_of(solution)? {
            self.model.set_start(var, value);
        }
        Ok(())
    }

    /// Fixes which units are on, and leaves their output free. [`Model::unfix`](crate::Model::unfix) undoes it.
    pub fn fix_commitment(&mut self, solution: &Solution) -> Result<()> {
        self.fix_all(self.commitment_of(solution)?)
    }

    /// Fixes which units are on, their output and their spinning reserve.
    pub fn fix_solution(&mut self, solution: &Solution) -> Result<()> {
        let mut values = self.commitment_of(solution)?;
        let steps = self.instance().steps();
        if solution.schedules().len() != self.dispatches.len() {
            return Err(Error::Argument(
                "the solution and the instance have different numbers of scenarios".to_owned(),
            ));
        }
        for ((scenario, dispatch), schedule) in
            self.instance().scenarios().iter().zip(&self.dispatches).zip(solution.schedules())
        {
            for (g, unit) in scenario.thermal_units.iter().enumerate() {
                let is_on = series(&schedule.is_on, IS_ON.key, &unit.name, steps)?;
                let output = series(&schedule.production, PRODUCTION.key, &unit.name, steps)?;
                let above = |t: usize| if is_on[t] > 0.5 { output[t] - unit.min_power(t) } else { 0.0 };
                values.extend((0..steps).map(|t| (dispatch.prod_above[(g, t)], above(t))));
                for product in unit.reserves.iter().filter(|&product| dispatch.reserve.get((product, g, 0)).is_some()) {
                    let table = schedule.spinning_reserve.get(product).filter(|table| table.contains_key(&unit.name));
                    let held = table.map(|table| series(table, HELD, &unit.name, steps)).transpose()?;
                    values.extend(
                        (0..steps).map(|t| (dispatch.reserve[(product, g, t)], held.map_or(0.0, |held| held[t]))),
                    );
                }
            }
        }
        self.fix_all(values)
    }

    pub(crate) fn commitment_of(&self, solution: &Solution) -> Result<Vec<(Var, f64)>> {
        let mut values = Vec::new();
        for (g, unit) in self.instance().scenario().thermal_units.iter().enumerate() {
            let is_on = series(&solution.schedule().is_on, IS_ON.key, &unit.name, self.instance().steps())?;
            values.extend(is_on.iter().enumerate().map(|(t, &on)| (self.is_on[(g, t)], f64::from(on > 0.5))));
        }
        Ok(values)
    }

    /// Fixes all of them, or none.
    fn fix_all(&mut self, values: Vec<(Var, f64)>) -> Result<()> {
        self.model.check()?;
        let mut fixed = self.model.clone();
        for (var, value) in values {
            fixed.unfix(var);
            let (lower, upper) = fixed.bounds(var)?;
            if value < lower - TOLERANCE || value > upper + TOLERANCE || lower > upper {
                let (name, [value, lower, upper]) = (fixed.variable_name(var), [value, lower, upper].map(number));
                return Err(Error::Argument(format!(
                    "the solution has {name} at {value}, outside its bounds [{lower}, {upper}]"
                )));
            }
            fixed.fix(var, value.clamp(lower, upper));
        }
        self.model = fixed;
        Ok(())
    }
}

fn series<'a>(table: &'a Table, key: &str, name: &str, steps: usize) -> Result<&'a [f64]> {
    let found = table.get(name).filter(|series| series.len() == steps && series.iter().all(|value| value.is_finite()));
    let missing =
        || Error::Argument(format!("the solution's {} lacks {steps} numbers for {}", quoted(key), quoted(name)));
    found.map(Vec::as_slice).ok_or_else(missing)
}
