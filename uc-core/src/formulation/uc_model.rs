use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use uc_model::Linear;

use super::Dispatch;
use super::quadratic::QuadraticCosts;
use crate::component::results::Squared;
use crate::component::{ComponentKind, Output, Source};
use crate::papers::Parts;
use crate::transmission::rebalancing::JointLimit;
use crate::transmission::{Accuracy, FlowLimit, ShiftFactors, Transmission};
use crate::{AsKey, Error, Family, Instance, Key, LinExpr, Line, Model, Result, Var, expression};
use uc_data::text::quoted;

/// The model of an instance, with handles to its variables and rows under UnitCommitment.jl's names.
///
/// Families are indexed by a component's name or position, and by step from 0. Change [`model`](Self::model)
/// freely: [`optimize`](Self::optimize) solves it as it then stands.
///
/// The fields of the only, or first, scenario's [`Dispatch`] are reached directly, as in `uc.prod_above`.
#[derive(Clone)]
#[non_exhaustive]
pub struct UcModel {
    /// The mixed-integer program. It lacks the flow limits that no solve has needed yet.
    pub model: Model,
    /// By thermal unit and step, whether it is on. Its cost is that of the minimum output.
    pub is_on: Family<Var, 2>,
    /// By thermal unit and step, whether it starts.
    pub switch_on: Family<Var, 2>,
    /// By thermal unit and step, whether it stops.
    pub switch_off: Family<Var, 2>,
    pub(crate) dispatches: Vec<Dispatch>,
    pub(crate) quadratic_costs: QuadraticCosts,
    pub(super) instance: Instance,
    /// The model's revision, for as long as only this crate has changed it.
    pub(super) unedited_revision: Option<u64>,
    pub(crate) built_variables: usize,
    pub(crate) built_rows: usize,
    pub(crate) formulation: Formulation,
    /// Whether the formulation's extensions changed the model.
    pub(super) is_extended: bool,
    pub(crate) build_time: Duration,
    /// Columns that are likely to be at these bounds in a dispatch. No optimum depends on whether they are.
    pub(crate) at_bounds: Vec<(usize, f64)>,
}

impl std::fmt::Debug for UcModel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (variables, rows) = (self.model.variable_count(), self.model.row_count());
        f.debug_struct("UcModel").field("variables", &variables).field("rows", &rows).finish_non_exhaustive()
    }
}

impl std::ops::Deref for UcModel {
    type Target = Dispatch;

    fn deref(&self) -> &Dispatch {
        &self.dispatches[0]
    }
}

impl UcModel {
    /// The instance that it was built from.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// Each scenario's variables and rows, in the instance's order. With several, their names start with the
    /// scenario's, as in `wet.prod_above[g1,0]`.
    pub fn dispatches(&self) -> &[Dispatch] {
        &self.dispatches
    }

    /// Adds every flow limit that the model lacks, so that it can be solved or exported as it is.
    pub fn add_all_flow_limits(&mut self) -> Result<()> {
        self.reconcile()?;
        (0..self.dispatches.len()).try_for_each(|scenario| self.extend(scenario, Transmission::add_all).map(drop))
    }

    /// A thermal unit's whole output, by its name or position, in the only or first scenario.
    pub fn output(&self, unit: impl AsKey, step: usize) -> Result<LinExpr> {
        let missing =
            || Error::Argument(format!("there is no thermal unit {} at step {step}", quoted(&unit.key().to_string())));
        let is_on = *self.is_on.get((&unit, step)).ok_or_else(missing)?;
        let position = (is_on.index() - self.is_on.as_slice()[0].index()) / self.instance.steps();
        let min_power = self.instance.scenario().thermal_units[position].min_power(step);
        Ok(expression!(min_power * is_on + self.prod_above[position, step]))
    }

    /// The flow on any line, by its name or position, before any contingency, in the only or first scenario.
    /// Use it in a row, or pass it to [`Model::value`].
    pub fn flow(&self, line: impl AsKey, step: usize) -> Result<LinExpr> {
        self.transmission.flow(self.line_position(line.key(), step)?, step)
    }

    /// The overflow variable of any line in the only or first scenario. It is added if no limit has needed it yet,
    /// which makes a result stale; a [`Schedule`](crate::Schedule) has every line's overflow.
    pub fn overflow(&mut self, line: impl AsKey, step: usize) -> Result<Var> {
        let line = self.line_position(line.key(), step)?;
        if self.transmission.overflow.get(&(line, step)).is_some_and(|&var| self.model.bounds(var).is_err()) {
            self.reconcile()?;
        }
        self.extend(0, |transmission, model| Ok(transmission.overflow_variable(model, line, step)))
    }

    /// Adds the cost `factor` × x², for a variable with finite bounds. Like a unit's quadratic cost, it is exact to the gap.
    pub fn add_quadratic_cost(&mut self, x: Var, factor: f64) -> Result<()> {
        if self.model.sense().sign() < 0.0 {
            return Err(Error::Argument("a quadratic cost needs an objective that is minimised".to_owned()));
        }
        self.quadratic_costs.add(&mut self.model, &[Squared { x, factor, likely_range: f64::INFINITY }])
    }

    fn line_position(&self, line: Key<'_>, step: usize) -> Result<usize> {
        let scenario = self.instance.scenario();
        let position = match line {
            Key::Number(position) => usize::try_from(position).ok(),
            Key::Name(name) | Key::Id(_, name) => scenario.position_of::<Line>(name),
            _ => None,
        };
        let missing = || Error::Argument(format!("there is no line {} at step {step}", quoted(&line.to_string())));
        position.filter(|&position| position < scenario.lines.len() && step < self.instance.steps()).ok_or_else(missing)
    }

    /// Brings the record of flow limits in line with a model that the user may have changed or replaced.
    pub(crate) fn reconcile(&mut self) -> Result<()> {
        if !self.is_edited() {
            return Ok(());
        }
        let Self { model, dispatches, quadratic_costs, .. } = self;
        quadratic_costs.reconcile(model);
        let refused =
            |what: &str| Err(Error::Argument(format!("`uc.model` {what}; keep a clone of the whole `UcModel`")));
        if dispatches.iter().any(|dispatch| model.bounds(dispatch.net_injection.as_slice()[0]).is_err()) {
            return refused("was replaced by a model that was not built with it");
        }
        dispatches.iter_mut().for_each(|dispatch| dispatch.transmission.reconcile(model));
        // A second overflow for the same line and step would be paid for twice.
        let known: HashSet<Var> =
            dispatches.iter().flat_map(|dispatch| dispatch.transmission.overflow.values()).copied().collect();
        let is_stray = |var: Var| {
            var.index() >= self.built_variables
                && !known.contains(&var)
                && model.variable_name(var).contains("overflow[")
        };
        if model.variables().any(is_stray) {
            let limits = model.rows().filter(|&row| row.index() >= self.built_rows);
            let mut limits = limits.filter(|&row| model.row_name(row).contains("eq_flow_limit["));
            if limits.any(|row| model.row_terms(row).is_ok_and(|terms| terms.terms().any(|term| is_stray(term.0)))) {
                return refused("holds flow limits from another solve");
            }
        }
        Ok(())
    }

    /// Whether the user has changed the model.
    pub(crate) fn is_edited(&self) -> bool {
        self.is_extended || self.is_edited_since_build()
    }

    /// Whether building it again would give another model.
    pub(crate) fn is_edited_since_build(&self) -> bool {
        Some(self.model.revision()) != self.unedited_revision
    }

    /// What all scenarios share, in the order of [`Schedule::first_stage`](crate::Schedule::first_stage).
    pub(crate) fn first_stage(&self) -> Vec<Var> {
        let decisions = |(kind, output): (ComponentKind, &Output)| {
            let tables = self.results.tables.iter().filter(move |table| table.0 == kind && table.1.key == output.key);
            let families =
                tables.filter_map(|table| if let Source::Decisions(family) = &table.2 { Some(family) } else { None });
            families.flatten().copied().collect::<Vec<Var>>()
        };
        let kinds = self.instance.scenario().kinds().into_iter();
        let outputs = kinds.flat_map(|kind| kind.tables.iter().map(move |output| (kind, output)));
        self.is_on.into_iter().copied().chain(outputs.flat_map(decisions)).collect()
    }

    /// Fixes the [first stage](Self::first_stage), as part of the problem. One that the model rules out makes it infeasible.
    pub(crate) fn hold_commitment(&mut self, is_on: &[bool]) {
        self.amend(|uc| {
            for (var, &is_on) in uc.first_stage().into_iter().zip(is_on) {
                let (lower, upper) = uc.model.bounds(var).unwrap_or((0.0, 1.0));
                uc.model.set_bounds(var, lower.max(is_on.into()), upper.min(is_on.into()));
            }
        });
    }

    /// Whether some contingency takes out a unit, or splits the grid.
    pub(crate) fn must_rebalance(&self) -> bool {
        self.dispatches.iter().any(|dispatch| dispatch.transmission.rebalancing.is_some())
    }

    /// A copy in which no unit is lost, and no outage splits the grid.
    pub(crate) fn without_rebalancing(&self) -> Self {
        let mut copy = self.clone();
        copy.dispatches.iter_mut().for_each(|dispatch| dispatch.transmission.drop_rebalancing(&mut copy.model));
        copy
    }

    /// Makes the quadratic costs exact at a point, which stays a point of the model. Returns whether they were not yet.
    pub(crate) fn refine_quadratic_costs(&mut self, point: &mut Vec<f64>) -> bool {
        !self.quadratic_costs.is_empty() && self.amend(|uc| uc.quadratic_costs.refine_at(&mut uc.model, point))
    }

    /// Makes a change that is part of the problem, and so is not the user's edit.
    pub(crate) fn amend<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let was_edited = self.is_edited_since_build();
        let result = change(self);
        self.unedited_revision = (!was_edited).then(|| self.model.revision());
        result
    }

    pub(crate) fn add_flow_limits(
        &mut self,
        scenario: usize,
        limits: Vec<FlowLimit>,
        accuracy: Accuracy,
    ) -> Result<usize> {
        self.extend(scenario, |transmission, model| transmission.add(model, limits, accuracy))
    }

    pub(crate) fn add_joint_limits(&mut self, scenario: usize, limits: Vec<JointLimit>) -> Result<usize> {
        self.extend(scenario, |transmission, model| transmission.add_joint(model, limits))
    }

    /// Returns how many rows had been written with cutoffs.
    pub(crate) fn make_flow_limits_exact(&mut self) -> Result<usize> {
        (0..self.dispatches.len()).map(|scenario| self.extend(scenario, Transmission::make_exact)).sum()
    }

    pub(crate) fn has_only_exact_flow_limits(&self) -> bool {
        self.dispatches
            .iter()
            .flat_map(|dispatch| dispatch.transmission.rows.values())
            .all(|row| row.1 == Accuracy::Exact)
    }

    pub(crate) fn flow_limit_count(&self) -> usize {
        self.dispatches
            .iter()
            .map(|dispatch| dispatch.transmission.rows.len() + dispatch.transmission.joint_rows.len())
            .sum()
    }

    /// [Amends](Self::amend) one scenario's flow limits.
    fn extend<T>(
        &mut self,
        scenario: usize,
        change: impl FnOnce(&mut Transmission, &mut Model) -> Result<T>,
    ) -> Result<T> {
        let result = self.amend(|uc| {
            uc.model.set_name_prefix(&uc.instance.name_prefix(scenario));
            let result = change(&mut uc.dispatches[scenario].transmission, &mut uc.model);
            uc.model.set_name_prefix("");
            result
        });
        self.model.check()?;
        result
    }
}

impl UcModel {
    /// By thermal unit, and then by scenario and switched entry, the columns of its statuses.
    pub(crate) fn statuses(&self) -> Vec<Range<usize>> {
        let steps = self.instance().steps();
        let thermal = self.is_on.as_slice().iter().step_by(steps).map(|first| first.index());
        let others = self.dispatches().iter().flat_map(|dispatch| &dispatch.results.switched).map(|entry| entry.is_on);
        thermal.chain(others).map(|first| first..first + steps).collect()
    }
}

/// The choice of parts for [`UcModel::build`]. Status and production variables are always
/// those of [`Gar1962`](super::Gar1962).
///
/// The default is the tightest here: [`PanGua2016`](super::PanGua2016) for ramping and segments, and [`Matching`](super::Matching) for start-ups.
#[derive(Clone)]
#[must_use]
pub struct Formulation {
    pub(crate) parts: Parts,
    pub(crate) transmission: ShiftFactors,
    pub(crate) extensions: Vec<Extension>,
}

pub(super) type Extension = Arc<dyn Fn(&mut UcModel) -> Result<()> + Send + Sync>;
