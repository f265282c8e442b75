//! Reads what a user has added to a model, in the terms of the decomposition.
//!
//! It takes over costs on a unit's status, starts, stops and output; tighter bounds on its status; bounded variables;
//! their terms in the rows of buses and reserves; and rows over all of these. Any other edit could make the dynamic
//! program describe another problem than the model does, so it rules the decomposition out.

use std::collections::{BTreeMap, HashSet};

use uc_model::Sense;
use uc_model::backend::Problem;

use super::coupling::Slot;
use super::thermal::{Quantity, Term};
use crate::formulation::status_bounds;
use crate::{Family, ReserveKind, Scenario, UcModel, Var};

/// A row `supply ≥ demand`, or an equation, scaled so that no MW counts for more than one.
#[derive(Clone)]
pub(super) struct OwnRow {
    pub demand: f64,
    pub is_equation: bool,
    /// The sum over its terms of their MW times their squared factor.
    pub leverage: f64,
}

#[derive(Clone, Default)]
pub(super) struct OwnVariable {
    pub range: (f64, f64),
    pub cost: f64,
    pub terms: Vec<(Slot, f64)>,
}

#[derive(Clone, Default)]
pub(super) struct UnitAmendments {
    /// By step, the status that it must have.
    pub status: Vec<Option<bool>>,
    pub costs: Vec<Term>,
    /// By the position of a row among the user's, its terms there.
    pub rows: BTreeMap<usize, Vec<Term>>,
}

#[derive(Clone)]
pub(crate) struct Amendments {
    pub(super) units: Vec<UnitAmendments>,
    pub(super) rows: Vec<OwnRow>,
    pub(super) variables: BTreeMap<usize, OwnVariable>,
    pub(super) constant: f64,
}

impl Amendments {
    /// `None` if the model cannot be decomposed.
    pub fn of(uc: &UcModel) -> Option<Self> {
        let (instance, problem, journal) = (uc.instance(), Problem::of(&uc.model), uc.model.__journal());
        // A kind of component that the decomposition overlooked would make its bound invalid, so this names them all.
        let Scenario {
            reserves,
            buses: _,
            thermal_units: _,
            profiled_units: _,
            storage_units: _,
            price_sensitive_loads: _,
            lines: _,
            contingencies: _,
            name: _,
            weight: _,
            steps: _,
            step_minutes: _,
            power_balance_penalty: _,
            source: _,
            license: _,
        } = instance.scenario();
        let has_flexiramp = reserves.iter().any(|product| product.kind != ReserveKind::Spinning);
        let is_replaced = journal.has_new_objective || uc.model.sense() != Sense::Minimize;
        if instance.scenarios().len() > 1 || has_flexiramp || !uc.has_known_parts() || is_replaced {
            return None;
        }
        let overflows: HashSet<usize> = uc.transmission.overflow.values().map(|var| var.index()).collect();
        let is_own = |column: usize| column >= uc.built_variables && !overflows.contains(&column);
        let variable = |column: usize| {
            let range = (problem.lower()[column], problem.upper()[column]);
            let is_bounded = range.0.is_finite() && range.1.is_finite() && range.0 <= range.1;
            is_bounded.then(|| (column, OwnVariable { range, cost: problem.cost(column), terms: Vec::new() }))
        };
        let variables = (uc.built_variables..problem.column_count()).filter(|&column| is_own(column)).map(variable);
        let units = vec![UnitAmendments::default(); instance.scenario().thermal_units.len()];
        let mut all =
            Self { units, rows: Vec::new(), variables: variables.collect::<Option<_>>()?, constant: problem.offset() };

        let is_status = |column: usize| matches!(locate(uc, column), Some((_, _, Quantity::IsOn)));
        journal.limits.iter().all(|&column| is_own(column) || is_status(column)).then_some(())?;
        all.read_statuses(uc)?;
        for &column in journal.costs.iter().filter(|&&column| !is_own(column)) {
            let (g, step, quantity) = locate(uc, column)?;
            let built = if quantity == Quantity::IsOn {
                instance.scenario().thermal_units[g].min_power_cost(step)
            } else {
                0.0
            };
            all.units[g].costs.push(Term { quantity, step, factor: problem.cost(column) - built });
        }
        let limits: HashSet<usize> = uc.transmission.rows.values().map(|(row, _)| row.index()).collect();
        let is_built = |row: usize| row < uc.built_rows || limits.contains(&row);
        for (&row, &first_edited) in journal.rows.iter().filter(|&(&row, _)| is_built(row)) {
            (first_edited >= uc.built_variables).then_some(())?;
            let slot = slot_of(uc, row)?;
            for (column, factor) in problem.row_terms(row).filter(|term| term.0 >= uc.built_variables) {
                all.variables.get_mut(&column)?.terms.push((slot, factor));
            }
        }
        (uc.built_rows..problem.row_count()).filter(|&row| !is_built(row)).try_for_each(|row| all.read_row(uc, row))?;
        Some(all)
    }

    fn read_statuses(&mut self, uc: &UcModel) -> Option<()> {
        let (problem, steps) = (Problem::of(&uc.model), uc.instance().steps());
        let statuses = uc.instance().scenario().thermal_units.iter().zip(uc.is_on.as_slice().chunks(steps));
        for ((unit, is_on), amendments) in statuses.zip(&mut self.units) {
            for (t, var) in is_on.iter().enumerate() {
                let (lower, upper) = (problem.lower()[var.index()], problem.upper()[var.index()]);
                let (must_be_on, may_be_on) = status_bounds(unit, t);
                let is_tighter = lower >= f64::from(must_be_on) && upper <= f64::from(may_be_on);
                let is_whole = lower <= upper && lower.fract() == 0.0 && upper.fract() == 0.0;
                (is_tighter && is_whole && problem.kinds()[var.index()].is_integer()).then_some(())?;
                amendments.status.push((lower == upper).then_some(lower == 1.0));
            }
        }
        Some(())
    }

    fn read_row(&mut self, uc: &UcModel, row: usize) -> Option<()> {
        let (problem, scenario) = (Problem::of(&uc.model), uc.instance().scenario());
        // For each term, the MW behind it and the MW in one of its variable.
        let size = |column: usize| match (self.variables.get(&column), locate(uc, column)) {
            (Some(OwnVariable { range, .. }), _) => Some(((range.1 - range.0).max(1.0), 1.0)),
            (None, Some((g, t, quantity))) => {
                let capacity = scenario.thermal_units[g].max_power(t).max(1.0);
                Some((capacity, if quantity == Quantity::OutputAbove { 1.0 } else { capacity }))
            }
            (None, None) => None,
        };
        let sized = problem
            .row_terms(row)
            .map(|(column, factor)| size(column).map(|(behind, within)| (behind, factor / within)));
        let sized: Vec<(f64, f64)> = sized.collect::<Option<_>>()?;
        let Some(scale) = sized.iter().map(|term| term.1.abs()).reduce(f64::max) else { return Some(()) };
        let leverage = sized.iter().map(|(behind, factor)| behind * (factor / scale).powi(2)).sum();

        let (lower, upper) = problem.row_bounds(row);
        let sides = [(1.0 / scale, lower), (-1.0 / scale, if lower == upper { f64::INFINITY } else { upper })];
        for (scale, limit) in sides.into_iter().filter(|side| side.1.is_finite()) {
            let position = self.rows.len();
            self.rows.push(OwnRow { demand: scale * limit, is_equation: lower == upper, leverage });
            for (column, factor) in problem.row_terms(row).map(|(column, factor)| (column, scale * factor)) {
                match locate(uc, column) {
                    Some((g, step, quantity)) => {
                        self.units[g].rows.entry(position).or_default().push(Term { quantity, step, factor })
                    }
                    None => self.variables.get_mut(&column)?.terms.push((Slot::own_row(scenario, position), factor)),
                }
            }
        }
        Some(())
    }
}

/// The unit, step and quantity that a column stands for.
fn locate(uc: &UcModel, column: usize) -> Option<(usize, usize, Quantity)> {
    let families: [(&Family<Var, 2>, Quantity); 4] = [
        (&uc.is_on, Quantity::IsOn),
        (&uc.switch_on, Quantity::Starts),
        (&uc.switch_off, Quantity::Stops),
        (&uc.prod_above, Quantity::OutputAbove),
    ];
    families.into_iter().find_map(|(family, quantity)| {
        let position = family.as_slice().binary_search_by_key(&column, |var| var.index()).ok()?;
        Some((position / uc.instance().steps(), position % uc.instance().steps(), quantity))
    })
}

/// What a term in this built row delivers.
fn slot_of(uc: &UcModel, row: usize) -> Option<Slot> {
    let position = |rows: &[crate::Row]| rows.binary_search_by_key(&row, |row| row.index()).ok();
    let steps = uc.instance().steps();
    let energy =
        position(uc.eq_net_injection.as_slice()).map(|nth| Slot::Energy { bus: nth / steps, step: nth % steps });
    energy.or_else(|| position(uc.eq_min_spinning_reserve.as_slice()).map(Slot::Row))
}
