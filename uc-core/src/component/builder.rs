//! What the kinds of component share while they build one scenario.

use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;

use uc_model::Linear;
use uc_model::backend::Problem;

use super::description::Description;
use super::handle::{Families, Handle, Published};
use super::output::{Output, Role};
use super::results::{HardLimit, Results, Source, Squared};
use crate::instance::ComponentKind;
use crate::network::Network;
use crate::papers::Parts;
use crate::transmission::{FlowBound, ShiftFactors, Transmission};
use crate::{Error, Family, Instance, Key, LinExpr, Model, Result, Row, Scenario, Series, Var, objective};
use uc_data::text::quoted;

/// Gives a quantity by an entry's name and a step.
type Quantity<'a> = Box<dyn Fn(&str, usize) -> Option<LinExpr> + 'a>;

/// Ties one kind's variables to the rest of a scenario's model, for
/// [`Component::build`](crate::component::Component::build).
pub struct Builder<'a> {
    /// The scenario that is being built.
    pub scenario: &'a Scenario,
    /// The instance that holds it.
    pub instance: &'a Instance,
    /// The scenario's probability. Only a kind that [weighs its costs](Description::weighing_its_costs) needs it.
    pub probability: f64,
    /// The formulations that were chosen for thermal units.
    pub parts: &'a Parts,
    position: usize,
    /// The kind that is being built, with the names of its entries.
    kind: Option<ComponentKind>,
    pub(super) description: Description,
    pub(super) names: Vec<&'a str>,
    bus_positions: HashMap<&'a str, usize>,
    /// By bus, then step. It is empty for a bus with nothing at it.
    pub(crate) supplies: Vec<Vec<LinExpr>>,
    /// By bus, whether it may throw a surplus away.
    pub(crate) surplus_buses: Vec<bool>,
    /// The units so far, if some contingency needs them to respond.
    pub(crate) units: Option<Vec<UnitPower>>,
    pub(crate) network: Arc<Network>,
    shift_factors: &'a ShiftFactors,
    grid: Option<Transmission>,
    /// By the key of its table, each quantity that is no plain family.
    offered: Vec<(&'static str, Quantity<'a>)>,
    /// What all scenarios share.
    pub(crate) shared: Families,
    pub(crate) results: Results,
    /// The quadratic costs, which are added once every bound is final.
    pub(crate) squares: Vec<Squared>,
    fault: Option<String>,
}

/// What a unit does, by step.
pub(crate) struct UnitPower {
    pub kind: Option<ComponentKind>,
    pub name: String,
    pub bus: usize,
    pub output: Vec<LinExpr>,
    pub draw: Vec<LinExpr>,
}

/// Limits on a weighted sum of flows, before any contingency, for [`Builder::limit_flows`].
pub struct FlowSum<'a> {
    /// What messages call it, such as `"interface"`.
    pub noun: &'static str,
    /// The entry that it belongs to.
    pub name: &'a str,
    /// The names of lines, each with its weight.
    pub lines: Vec<(&'a str, f64)>,
    /// Further flows by step, each with its weight.
    pub others: Vec<(Vec<LinExpr>, f64)>,
    /// The least sum.
    pub lower: Series,
    /// The greatest sum.
    pub upper: Series,
    /// The price of [overflow](super::Solved::overflow). A negative one forbids it.
    pub penalty: Series,
}

impl<'a> Builder<'a> {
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

    /// Like [`inject`](Self::inject), for one of a kind of [units](Description::units). A contingency may then take
    /// its output away, and the reserve that it [holds](Self::hold) answers the loss of others. `draw` is the most that
    /// it may be taking from the bus, so that its output could fall to minus that.
    pub fn inject_unit(
        &mut self,
        name: &str,
        bus: &str,
        output: impl Fn(usize) -> LinExpr,
        draw: impl Fn(usize) -> LinExpr,
    ) {
        self.inject(bus, &output);
        if let Some((units, &bus)) = self.units.as_mut().zip(self.bus_positions.get(bus)) {
            let (output, draw) = (0..self.scenario.steps).map(|t| (output(t), draw(t))).unzip();
            units.push(UnitPower { kind: self.kind, name: name.to_owned(), bus, output, draw });
        }
    }

    /// Counts this many MW towards a product other than flexiramp, and those above it.
    pub fn provide(&mut self, product: &str, reserve: impl Fn(usize) -> LinExpr) {
        if !self.scenario.reserves.iter().any(|known| known.name == product && known.is_capacity()) {
            self.fault = Some(format!("there is no product {}, other than flexiramp", quoted(product)));
        }
        add_by_step(self.results.provided.entry(product.to_owned()).or_default(), self.scenario.steps, reserve);
    }

    /// Like [`provide`](Self::provide), for the [unit](Self::inject_unit) with this name.
    pub fn hold(&mut self, product: &str, unit: &str, reserve: impl Fn(usize) -> LinExpr) {
        let held: Vec<LinExpr> = (0..self.scenario.steps).map(reserve).collect();
        self.provide(product, |t| held[t].clone());
        self.results.holdings.insert((product.to_owned(), unit.to_owned()), held);
    }

    /// Adds the cost `factor` × x², for a variable with finite bounds. It is exact to the gap.
    pub fn charge_square(&mut self, x: Var, factor: f64) {
        self.squares.push(Squared { x, factor: self.probability * factor, likely_range: f64::INFINITY });
        self.results.squares.extend((!self.description.weighs_its_costs).then_some((x, factor)));
    }

    /// Fills one of the kind's tables from these variables or expressions, by entry and step.
    pub fn table(&mut self, output: &Output, family: &Family<impl Linear + 'static, 2>) {
        let source = match (family as &dyn Any).downcast_ref::<Family<Var, 2>>() {
            Some(variables) => Source::Variables(variables.clone()),
            None => Source::Expressions(family.map(|member| sum_of(member))),
        };
        let kind = self.kind_with(output, Role::Quantity);
        self.results.tables.extend(kind.map(|kind| (kind, *output, source)));
    }

    /// Fills a table of [prices](Output::price) with `factor` times the duals of these rows, by entry and step. A dual
    /// is what one more unit on the right-hand side would cost. Several calls for one table add up.
    pub fn prices(&mut self, output: &Output, rows: &Family<Row, 2>, factor: f64) {
        let kind = self.kind_with(output, Role::Price);
        self.results.priced_rows.extend(kind.map(|kind| (kind, *output, rows.clone(), factor)));
    }

    /// Lets other kinds [`get`](Self::get) a family, and [`report`](super::Component::report) read it.
    pub fn publish<T: Published>(&mut self, handle: Handle<T>, family: &T) {
        if let Err(error) = self.results.families.insert(handle, family) {
            self.fault = Some(error.to_string());
        }
    }

    /// A family that has been [published](Self::publish).
    pub fn get<T: Published>(&self, handle: Handle<T>) -> Result<T> {
        self.results.families.get(handle)
    }

    /// Adds what all scenarios share. Only the first scenario calls `add`, and every one gets what that publishes.
    pub fn once(&mut self, model: &mut Model, add: impl FnOnce(&mut Model, &mut Self)) {
        if self.position == 0 {
            let published_before = self.results.families.0.len();
            model.set_name_prefix("");
            add(model, self);
            model.set_name_prefix(&self.instance.name_prefix(self.position));
            self.shared.0.extend_from_slice(&self.results.families.0[published_before..]);
        }
    }

    /// The binary variables, by entry, of a [decision](Output::decision) that all scenarios share. Only the first
    /// scenario calls `add`, so give them their costs afterwards.
    pub fn decide(
        &mut self,
        model: &mut Model,
        output: &Output,
        add: impl FnOnce(&mut Model) -> Family<Var, 1>,
    ) -> Family<Var, 1> {
        let family = self.get(Handle::new(output.key)).unwrap_or_else(|_| {
            model.set_name_prefix("");
            let family = add(model);
            model.set_name_prefix(&self.instance.name_prefix(self.position));
            _ = self.shared.insert(Handle::new(output.key), &family);
            family
        });
        if family.len() != (0..self.names.len()).filter(|&nth| output.is_held_by(self.scenario, nth)).count() {
            self.fault = Some(format!("{} needs one variable for each entry", quoted(output.key)));
        }
        let kind = self.kind_with(output, Role::Decision);
        self.results.tables.extend(kind.map(|kind| (kind, *output, Source::Decisions(family.clone()))));
        family
    }

    /// Has [`quantity`](Self::quantity) give this for a table that [`report`](super::Component::report) fills.
    pub fn offer(&mut self, output: &Output, quantity: impl Fn(&str, usize) -> Option<LinExpr> + 'a) {
        self.offered.push((output.key, Box::new(quantity)));
    }

    /// What an earlier kind's table holds for a name and a step, by the table's key: `"Is on"`, `"Switch on"`,
    /// `"Switch off"`, `"Thermal production (MW)"`, or any other that is a plain quantity of the model.
    pub fn quantity(&self, key: &str, name: &str, step: usize) -> Result<LinExpr> {
        let offered =
            self.offered.iter().find(|(offered, _)| *offered == key).and_then(|(_, quantity)| quantity(name, step));
        let tabled =
            || self.results.tables.iter().find(|(_, output, _)| output.key == key)?.2.at(Key::Name(name), step);
        offered.or_else(tabled).ok_or_else(|| {
            Error::Argument(format!("the model has no {} of {} at step {step}", quoted(key), quoted(name)))
        })
    }

    /// By step, the weighted sum of the flows on these lines, before any contingency.
    pub fn flows(&self, lines: &[(&str, f64)]) -> Result<Vec<LinExpr>> {
        Ok(self.grid.as_ref().ok_or_else(no_grid_yet)?.weighted_flows(&self.line_positions(lines)?))
    }

    /// Limits a sum of flows. Its rows are added only as they prove necessary, as a line's are. The table of
    /// [prices](Output::price) gets what one more MW would save.
    pub fn limit_flows(&mut self, shadow_price: &Output, sum: FlowSum<'_>) -> Result<()> {
        let FlowSum { noun, name, lines, others, lower, upper, penalty } = sum;
        let (lines, kind) = (self.line_positions(&lines)?, self.kind_with(shadow_price, Role::Price));
        self.results.bound_prices.extend(kind.map(|kind| (kind, *shadow_price)));
        let bounds = Arc::make_mut(&mut self.grid()?.bounds);
        let controlled = others.into_iter().map(|(flow, weight)| (bounds.position_of(flow), weight)).collect();
        bounds.all.push(FlowBound { noun, name: name.to_owned(), lines, controlled, lower, upper, penalty });
        Ok(())
    }

    /// Says that this variable, at this step, pays a penalty. It then sets a price only while it is paid.
    pub fn soft_limit(&mut self, slack: Var, step: usize) {
        self.results.soft_limits.push((slack, step));
    }

    /// Says that this variable, which its bounds hold at zero, would relax a limit. If that alone makes an infeasible
    /// problem feasible, the explanation is `what`, then "by", the amount and `unit`.
    pub fn hard_limit(&mut self, slack: Var, step: usize, what: String, unit: &'static str) {
        self.results.hard_limits.push(HardLimit { slack, step, what, unit });
    }
}

impl<'a> Builder<'a> {
    pub(crate) fn new(
        instance: &'a Instance,
        position: usize,
        parts: &'a Parts,
        shift_factors: &'a ShiftFactors,
        shared: Families,
    ) -> Result<Self> {
        let (scenario, network) =
            (&instance.scenarios()[position], Arc::new(Network::of_scenario(instance, position)?));
        let must_rebalance = (0..scenario.steps).any(|t| !network.at(t).topology.rebalancing_outages.is_empty());
        Ok(Self {
            scenario,
            instance,
            probability: instance.probabilities()[position],
            parts,
            position,
            kind: None,
            description: Description::new("", ""),
            names: Vec::new(),
            bus_positions: scenario.bus_positions(),
            supplies: vec![Vec::new(); scenario.buses.len()],
            surplus_buses: Vec::new(),
            units: must_rebalance.then(Vec::new),
            network,
            shift_factors,
            grid: None,
            offered: Vec::new(),
            results: Results { families: shared.clone(), ..Results::default() },
            shared,
            squares: Vec::new(),
            fault: None,
        })
    }

    /// Runs one kind's `build` or `link`. Unless it weighs its costs, what it adds to the objective is recorded, and then weighed.
    pub(crate) fn add_kind(
        &mut self,
        model: &mut Model,
        (kind, description, names): (ComponentKind, Description, Vec<&'a str>),
        add: impl FnOnce(&mut Model, &mut Self) -> Result<()>,
    ) -> Result<()> {
        let before = (!description.weighs_its_costs && !names.is_empty()).then(|| {
            let problem = Problem::of(model);
            ((0..problem.column_count()).map(|column| problem.cost(column)).collect::<Vec<f64>>(), problem.offset())
        });
        (self.kind, self.description, self.names) = (Some(kind), description, names);
        let revision = model.revision();
        add(model, self)?;
        model.check()?;
        if let Some(fault) = self.fault.take() {
            return Err(Error::Argument(format!("the {} cannot be built: {fault}", quoted(description.section))));
        }
        let Some((costs, offset)) = before.filter(|_| model.revision() != revision) else { return Ok(()) };
        let problem = Problem::of(model);
        let change = |var: Var| (var, problem.cost(var.index()) - costs.get(var.index()).unwrap_or(&0.0));
        let mut added: LinExpr = model.variables().map(change).filter(|term| term.1 != 0.0).collect();
        added.add_scaled(problem.offset() - offset, LinExpr::from(1.0));
        let new_variables = model.variables().skip(costs.len());
        self.results.integers.extend(new_variables.filter(|var| problem.kinds()[var.index()].is_integer()));
        if self.probability != 1.0 {
            objective!(model, += (self.probability - 1.0) * added);
        }
        self.results.cost.add_scaled(1.0, added);
        Ok(())
    }

    /// Gives the grid its variables and its balances, which are by bus and by island.
    pub(crate) fn connect_grid(&mut self, net_injection: &Family<Var, 2>, balances: &Family<Row, 2>) -> Result<()> {
        self.grid = Some(Transmission::new(
            self.network.clone(),
            self.shift_factors,
            net_injection,
            balances,
            self.probability,
        )?);
        Ok(())
    }

    pub(crate) fn grid(&mut self) -> Result<&mut Transmission> {
        self.grid.as_mut().ok_or_else(no_grid_yet)
    }

    pub(crate) fn take_grid(&mut self) -> Result<Transmission> {
        self.grid.take().ok_or_else(no_grid_yet)
    }

    fn line_positions(&self, lines: &[(&str, f64)]) -> Result<Vec<(usize, f64)>> {
        let position = |&(name, weight): &(&str, f64)| {
            let found = self.scenario.name_hints.0.position(&self.scenario.lines, |line| &line.name, name);
            found
                .map(|line| (line, weight))
                .ok_or_else(|| Error::Argument(format!("there is no line {}", quoted(name))))
        };
        lines.iter().map(position).collect()
    }

    /// The kind that is being built. It is a fault if that lacks this table.
    fn kind_with(&mut self, output: &Output, role: Role) -> Option<ComponentKind> {
        if !self.description.tables.iter().any(|listed| listed.key == output.key && listed.role == role) {
            self.fault = Some(format!("its description has no such table as {}", quoted(output.key)));
        }
        self.kind
    }
}

fn no_grid_yet() -> Error {
    Error::Argument("there are no flows before the buses are built".to_owned())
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
