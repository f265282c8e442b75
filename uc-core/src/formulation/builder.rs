//! What the kinds of component share while they build one scenario.

use std::any::Any;
use std::collections::HashMap;

use uc_model::Linear;
use uc_model::backend::Problem;

use super::flow_bounds::FlowBounds;
use super::flow_limits::Transmission;
use super::quadratic::Squared;
use super::results::{Results, Source};
use super::{Formulation, uc_model::name_prefix};
use crate::component::{ComponentKind, List, Output, Role};
use crate::components::thermal::papers::Status;
use crate::instance::positions;
use crate::text::quoted;
use crate::{Error, Family, Instance, Key, LinExpr, Line, Model, Result, Row, Scenario, Var, objective};

/// Ties one kind's variables to the rest of a scenario's model, for
/// [`Component::build`](crate::component::Component::build).
pub struct Builder<'a> {
    /// The scenario that is being built.
    pub scenario: &'a Scenario,
    pub(crate) instance: &'a Instance,
    position: usize,
    pub(crate) probability: f64,
    pub(crate) formulation: &'a Formulation,
    pub(crate) shared: &'a mut FirstStage,
    pub(super) kind: ComponentKind,
    bus_positions: HashMap<&'a str, usize>,
    /// By bus, then step. It is empty for a bus with nothing at it.
    pub(crate) supplies: Vec<Vec<LinExpr>>,
    /// Quantities that later kinds may use, and that are in no table as they are.
    offered: Vec<(&'static str, Family<LinExpr, 2>)>,
    pub(crate) results: Results,
    /// The quadratic costs, which are added once every bound is final.
    pub(super) squares: Vec<Squared>,
    /// Each built-in kind's own handles.
    parts: Vec<Box<dyn Any>>,
    fault: Option<String>,
}

/// The variables that all scenarios share.
pub(crate) struct FirstStage {
    pub status: Status,
    pub decisions: Vec<(&'static str, Family<Var, 1>)>,
}

impl Builder<'_> {
    /// Where the first step lies in the whole horizon: see [`Instance::first_step`].
    pub fn first_step(&self) -> usize {
        self.instance.first_step()
    }

    /// Puts this many MW into a bus at each step. What is taken from it is negative.
    pub fn inject(&mut self, bus: &str, power: impl Fn(usize) -> LinExpr) {
        match self.bus_positions.get(bus) {
            Some(&b) => add_by_step(&mut self.supplies[b], self.scenario.steps, power),
            None => self.fault = Some(format!("there is no bus {}", quoted(bus))),
        }
    }

    /// Counts this many MW towards a product other than flexiramp, and those above it.
    pub fn provide(&mut self, product: &str, reserve: impl Fn(usize) -> LinExpr) {
        if !self.scenario.reserves.iter().any(|own| own.name == product && own.is_capacity()) {
            self.fault = Some(format!("there is no product {}, other than flexiramp", quoted(product)));
        }
        add_by_step(self.results.provided.entry(product.to_owned()).or_default(), self.scenario.steps, reserve);
    }

    /// Fills one of the kind's tables from these variables or expressions, by entry and step.
    pub fn table(&mut self, output: &Output, family: &Family<impl Linear + 'static, 2>) {
        let source = match (family as &dyn Any).downcast_ref::<Family<Var, 2>>() {
            Some(variables) => Source::Variables(variables.clone()),
            None => Source::Expressions(family.map(|member| sum_of(member))),
        };
        self.require_listed(output, Role::Quantity);
        self.results.tables.push((self.kind, *output, source));
    }

    /// Fills a table of [prices](Output::price) with `factor` times the duals of these rows, by entry and step. A dual
    /// is what one more unit on the right-hand side would cost. Several calls for one table add up.
    pub fn prices(&mut self, output: &Output, rows: &Family<Row, 2>, factor: f64) {
        self.require_listed(output, Role::Price);
        self.results.priced_rows.push((self.kind, *output, rows.clone(), factor));
    }

    /// The binary variables, by entry, of a [decision](Output::decision) that all scenarios share. Only the first
    /// scenario calls `add`, so give them their costs afterwards.
    pub fn decide(
        &mut self,
        model: &mut Model,
        output: &Output,
        add: impl FnOnce(&mut Model) -> Family<Var, 1>,
    ) -> Family<Var, 1> {
        let known = self.shared.decisions.iter().find(|(key, _)| *key == output.key).map(|(_, family)| family.clone());
        let family = known.unwrap_or_else(|| {
            model.set_name_prefix("");
            let family = add(model);
            model.set_name_prefix(&name_prefix(self.instance, self.position));
            self.shared.decisions.push((output.key, family.clone()));
            family
        });
        if family.len() != self.kind.names(self.scenario).len() {
            self.fault = Some(format!("{} needs one variable for each entry", quoted(output.key)));
        }
        self.require_listed(output, Role::Decision);
        self.results.tables.push((self.kind, *output, Source::Decisions(family.clone())));
        family
    }

    /// What an earlier kind's table holds for a name and a step, by the table's key: `"Is on"`, `"Switch on"`,
    /// `"Switch off"`, `"Thermal production (MW)"`, or any other that is a plain quantity of the model.
    pub fn quantity(&self, key: &str, name: &str, step: usize) -> Result<LinExpr> {
        let offered = self.offered.iter().find(|own| own.0 == key).and_then(|own| own.1.get((name, step)).cloned());
        let status = || self.shared.status.family(key)?.get((name, step)).map(|&var| var.into());
        let tabled = || self.results.tables.iter().find(|own| own.1.key == key)?.2.at(Key::Name(name), step);
        offered.or_else(status).or_else(tabled).ok_or_else(|| {
            Error::Argument(format!("the model has no {} of {} at step {step}", quoted(key), quoted(name)))
        })
    }

    /// By step, the weighted sum of the flows on these lines, before any contingency.
    pub fn flows(&self, lines: &[(&str, f64)]) -> Result<Vec<LinExpr>> {
        let position = |&(name, weight): &(&str, f64)| {
            let found = self.scenario.position_of::<Line>(name);
            found
                .map(|line| (line, weight))
                .ok_or_else(|| Error::Argument(format!("there is no line {}", quoted(name))))
        };
        let weights = lines.iter().map(position).collect::<Result<Vec<_>>>()?;
        Ok(self.part::<Transmission>().weighted_flows(&weights))
    }
}

impl<'a> Builder<'a> {
    pub(super) fn new(
        instance: &'a Instance,
        position: usize,
        formulation: &'a Formulation,
        shared: &'a mut FirstStage,
    ) -> Self {
        let scenario = &instance.scenarios()[position];
        Self {
            scenario,
            instance,
            position,
            probability: instance.probabilities()[position],
            formulation,
            shared,
            kind: crate::components::BUILT_IN[0],
            bus_positions: positions(&scenario.buses),
            supplies: vec![Vec::new(); scenario.buses.len()],
            offered: Vec::new(),
            results: Results::default(),
            squares: Vec::new(),
            parts: Vec::new(),
            fault: None,
        }
    }

    pub(crate) fn network(&self) -> Result<crate::network::Network> {
        crate::network::Network::of_scenario(self.instance, self.position)
    }

    /// Builds one kind. Unless it keeps its own costs, what it adds to the objective is recorded, and then scaled.
    pub(super) fn add_kind(&mut self, model: &mut Model, list: &dyn List) -> Result<()> {
        self.kind = list.kind();
        let before = (!self.kind.hooks.keeps_own_costs && list.len() > 0).then(|| {
            let problem = Problem::of(model);
            ((0..problem.column_count()).map(|column| problem.cost(column)).collect::<Vec<f64>>(), problem.offset())
        });
        list.build(model, self)?;
        model.check()?;
        if let Some(fault) = self.fault.take() {
            return Err(Error::Argument(format!("the {} cannot be built: {fault}", quoted(self.kind.section))));
        }
        let Some((costs, offset)) = before else { return Ok(()) };
        let problem = Problem::of(model);
        let change = |var: Var| (var, problem.cost(var.index()) - costs.get(var.index()).unwrap_or(&0.0));
        let mut added: LinExpr = model.variables().map(change).filter(|term| term.1 != 0.0).collect();
        added.add_scaled(problem.offset() - offset, LinExpr::from(1.0));
        if self.kind.hooks.list.is_none() {
            let own = model.variables().skip(costs.len());
            self.results.integers.extend(own.filter(|var| problem.kinds()[var.index()].is_integer()));
        }
        if self.probability != 1.0 {
            objective!(model, += (self.probability - 1.0) * added);
        }
        self.results.cost.add_scaled(1.0, added);
        Ok(())
    }

    fn require_listed(&mut self, output: &Output, role: Role) {
        if !self.kind.tables.iter().any(|own| own.key == output.key && own.role == role) {
            self.fault = Some(format!("its description has no such table as {}", quoted(output.key)));
        }
    }

    /// Reserve that goes into the product's own table, under this unit's name.
    pub(crate) fn hold(&mut self, product: &str, unit: &str, held: Vec<LinExpr>) {
        self.provide(product, |t| held[t].clone());
        self.results.holdings.insert((product.to_owned(), unit.to_owned()), held);
    }

    /// Adds the cost `factor` × x². The kind's `extract` must return its exact value.
    pub(crate) fn charge_square(&mut self, x: Var, factor: f64) {
        self.squares.push(Squared { x, factor: self.probability * factor, likely_range: f64::INFINITY });
    }

    pub(crate) fn offer(&mut self, output: &Output, family: Family<LinExpr, 2>) {
        self.offered.push((output.key, family));
    }

    /// Changes the bounds on sums of flows.
    pub(crate) fn bound_flows(&mut self, change: impl FnOnce(&mut FlowBounds)) {
        let mut transmission: Transmission = self.take();
        change(std::sync::Arc::make_mut(&mut transmission.bounds));
        self.keep(transmission);
    }

    pub(crate) fn keep(&mut self, part: impl Any) {
        self.parts.push(Box::new(part));
    }

    pub(crate) fn part<T: Any>(&self) -> &T {
        self.parts
            .iter()
            .find_map(|part| part.downcast_ref())
            .expect("the registry has each kind after those that it uses")
    }

    pub(crate) fn take<T: Any>(&mut self) -> T {
        let position = self.parts.iter().position(|part| part.is::<T>());
        let part = position.and_then(|position| self.parts.swap_remove(position).downcast().ok());
        *part.expect("the registry has each kind after those that it uses")
    }
}

fn sum_of(member: impl Linear) -> LinExpr {
    let mut sum = LinExpr::new();
    sum.add_scaled(1.0, member);
    sum
}

fn add_by_step(sums: &mut Vec<LinExpr>, steps: usize, term: impl Fn(usize) -> LinExpr) {
    sums.resize(steps, LinExpr::new());
    sums.iter_mut().enumerate().for_each(|(t, sum)| sum.add_scaled(1.0, term(t)));
}
