//! The rows that hold one flow within one of its limits, at one step and in one direction.
//!
//! The [bounds on sums of flows](super::flow_bounds) are numbered on from the lines, and count as lines here. So
//! does the cover for the loss of a generator, which has the last number.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};

use ndarray::{Array2, ArrayView2, s};
use uc_grid::dc::NOISE;
use uc_model::Linear;
use uc_model::backend::Problem;

use super::flow_bounds::FlowBounds;
use super::limit::{Accuracy, Breach, FlowLimit};
use super::rebalancing::{JointLimit, Rebalancing};
use super::{FlowBound, Form, ShiftFactors};
use crate::network::{Network, Screening};
use crate::{Error, Family, Key, LinExpr, Model, Result, Row, Series, Var, constraint, expression, variable};
use uc_data::text::quoted;

/// Eager rows with more terms than this, about 2 GB with a solver's copy, are refused.
const MOST_EAGER_TERMS: usize = 50_000_000;

/// One scenario's grid, and those of its limits that are in the model.
#[derive(Clone)]
pub(crate) struct Transmission {
    pub network: Arc<Network>,
    pub overflow: BTreeMap<(usize, usize), Var>,
    pub rows: BTreeMap<FlowLimit, (Row, Accuracy)>,
    pub bounds: Arc<FlowBounds>,
    pub rebalancing: Option<Arc<Rebalancing>>,
    /// The rows for the loss of a generator that `rows` cannot name, each with its lines and their weights.
    pub joint_rows: Vec<(Row, Vec<(FlowLimit, f64)>)>,
    /// The balance of each of the losses' responses, if those were written out.
    responses: Vec<Row>,
    /// Each row that was ever written, with its fingerprint then.
    written: HashMap<Row, u64>,
    pub(crate) settings: ShiftFactors,
    net_injection: Family<Var, 2>,
    balances: Family<Row, 2>,
    /// Whether each island's injections still sum to zero. If not, its first bus takes up the rest.
    pub(crate) is_balanced: bool,
    probability: f64,
}

impl Transmission {
    pub fn new(
        network: Arc<Network>,
        settings: &ShiftFactors,
        net_injection: &Family<Var, 2>,
        balances: &Family<Row, 2>,
        probability: f64,
    ) -> Result<Self> {
        let settings = settings.checked(&network)?;
        Ok(Self {
            network,
            overflow: BTreeMap::new(),
            rows: BTreeMap::new(),
            bounds: Arc::default(),
            rebalancing: None,
            responses: Vec::new(),
            joint_rows: Vec::new(),
            written: HashMap::new(),
            settings,
            net_injection: net_injection.clone(),
            balances: balances.clone(),
            is_balanced: true,
            probability,
        })
    }

    pub fn has_limits(&self) -> bool {
        !self.bounds.all.is_empty()
            || self.rebalancing.is_some()
            || self.network.data().lines.iter().any(|line| line.is_limited())
    }

    /// The number of lines and bounds, and the cover.
    pub fn count(&self) -> usize {
        self.network.data().lines.len() + self.bounds.all.len() + 1
    }

    /// The bound that has this number, if a line does not.
    pub fn bound(&self, line: usize) -> Option<&FlowBound> {
        self.bounds.all.get(line.checked_sub(self.network.data().lines.len())?)
    }

    /// The price of overflow. A negative one forbids it.
    pub fn penalty(&self, line: usize) -> &Series {
        static HARD: LazyLock<Series> = LazyLock::new(|| (-1.0).into());
        let of_line = self.network.data().lines.get(line).map(|line| &line.penalty);
        of_line.or(self.bound(line).map(|bound| &bound.penalty)).unwrap_or(&HARD)
    }

    /// Its name in the model's variables and rows.
    fn label(&self, line: usize) -> String {
        let of_line = self.network.data().lines.get(line).map(|line| line.name.clone());
        of_line
            .or(self.bound(line).map(|bound| format!("{} {}", bound.noun, bound.name)))
            .unwrap_or("lost output".to_owned())
    }

    /// The most flow in a limit's own direction.
    pub fn most(&self, FlowLimit { line, contingency, step, is_forward, .. }: FlowLimit) -> f64 {
        match (self.bound(line), contingency) {
            (Some(bound), _) if is_forward => bound.upper[step],
            (Some(bound), _) => -bound.lower[step],
            (None, Some(_)) => self.network.data().lines.get(line).map_or(0.0, |line| line.emergency_limit[step]),
            (None, None) => self.network.data().lines[line].normal_limit[step],
        }
    }

    /// The limits that these flows break, by line and step. `controlled` gives a controlled quantity by position and step.
    pub fn breaches(
        &self,
        flows: ArrayView2<'_, f64>,
        controlled: impl Fn(usize, usize) -> f64,
        overflow: &Array2<f64>,
        screening: Screening<'_>,
    ) -> Result<Vec<Breach>> {
        let (lines, steps) = flows.dim();
        let overloads = self.network.overloads(flows, screening.with_overflow(overflow.slice(s![..lines, ..])))?;
        let mut breaches: Vec<Breach> = overloads.into_iter().map(Breach::from).collect();
        for (line, bound) in (lines..).zip(&self.bounds.all) {
            for step in 0..steps {
                let sum = bound.sum(flows, step, |nth| controlled(nth, step));
                let excess = (sum - bound.upper[step]).max(bound.lower[step] - sum) - overflow[(line, step)];
                let limit =
                    FlowLimit { line, contingency: None, marginal: None, step, is_forward: sum > bound.upper[step] };
                breaches.extend((excess > NOISE).then_some(Breach { limit, excess }));
            }
        }
        Ok(breaches)
    }

    pub fn holds(&self, model: &Model, limit: &FlowLimit) -> bool {
        self.rows.get(limit).is_some_and(|&(row, _)| model.row_bounds(row).is_ok())
    }

    /// Forgets the variables and rows that the model no longer has, as when an earlier clone of it was put back. A row
    /// that the user changed is theirs from then on. The limits are added again when they are needed.
    pub(crate) fn reconcile(&mut self, model: &mut Model) {
        self.overflow.retain(|_, var| model.bounds(*var).is_ok());
        let is_as_written = |row: Row| model.row_bounds(row).is_ok() && self.written[&row] == fingerprint(model, row);
        self.rows.retain(|_, (row, _)| is_as_written(*row));
        self.joint_rows.retain(|(row, _)| model.row_bounds(*row).is_ok());
        if self.is_balanced && !self.has_its_balances(model) {
            self.is_balanced = false;
            std::mem::take(&mut self.rows).into_values().for_each(|(row, _)| model.delete_row(row));
            self.joint_rows.drain(..).for_each(|(row, _)| model.delete_row(row));
        }
    }

    pub(crate) fn drop_rebalancing(&mut self, model: &mut Model) {
        self.rebalancing = None;
        let cuts = self.rows.extract_if(.., |limit, _| limit.marginal.is_some()).map(|(_, (row, _))| row);
        let rows = cuts.chain(self.joint_rows.drain(..).map(|joint| joint.0)).chain(self.responses.drain(..));
        for row in rows {
            if model.row_bounds(row).is_ok() {
                model.delete_row(row);
            }
        }
    }

    fn has_its_balances(&self, model: &Model) -> bool {
        let (problem, steps) = (Problem::of(model), self.network.data().steps);
        let cells =
            (0..steps).flat_map(|t| self.network.at(t).islands().iter().enumerate().map(move |island| (island, t)));
        cells.into_iter().all(|((nth, island), t)| {
            let row = self.balances[(nth, t)];
            let terms = island.iter().map(|&bus| (self.net_injection[(bus, t)].index(), 1.0));
            model.row_bounds(row).is_ok_and(|bounds| bounds == (0.0, 0.0)) && problem.row_terms(row.index()).eq(terms)
        })
    }

    /// Lines by steps. A point from before an overflow variable existed has none of that overflow.
    pub fn overflow_at(&self, point: &[f64]) -> Array2<f64> {
        let mut overflow = Array2::zeros((self.count(), self.network.data().steps));
        self.overflow
            .iter()
            .for_each(|(&cell, var)| overflow[cell] = point.get(var.index()).map_or(0.0, |value| value.max(0.0)));
        overflow
    }

    /// Lines by steps.
    pub fn flows_at(&self, point: &[f64]) -> Result<Array2<f64>> {
        let shape = (self.network.data().buses.len(), self.network.data().steps);
        self.network.flows(Array2::from_shape_fn(shape, |cell| point[self.net_injection[cell].index()]).view())
    }

    /// Gives a controlled quantity by position and step.
    pub fn controlled_at(&self, point: &[f64]) -> impl Fn(usize, usize) -> f64 + Copy {
        |nth, t| self.bounds.controlled[nth][t].evaluate(|var| point[var.index()])
    }

    pub fn overflow_variable(&mut self, model: &mut Model, line: usize, t: usize) -> Var {
        let (name, penalty) = (self.label(line), self.penalty(line)[t]);
        *self.overflow.entry((line, t)).or_insert_with(|| {
            let (most, cost) = if penalty < 0.0 {
                (0.0, 0.0)
            } else {
                (f64::INFINITY, model.sense().sign() * self.probability * penalty)
            };
            variable!(model, 0 <= overflow[l in [Key::Id(line, &name)], t in [t]] <= most, cost = cost).as_slice()[0]
        })
    }

    pub(crate) fn flow(&self, line: usize, t: usize) -> Result<LinExpr> {
        let limit = FlowLimit { line, contingency: None, marginal: None, step: t, is_forward: true };
        Ok(self.expression(&self.form(limit, Accuracy::Exact)?, t))
    }

    /// By step, the sum of these lines' flows, each times its weight.
    pub fn weighted_flows(&self, weights: &[(usize, f64)]) -> Vec<LinExpr> {
        let mut forms = HashMap::new();
        let flow = |t: usize| {
            self.expression(
                forms.entry(self.network.topology_at(t)).or_insert_with(|| self.weighted_form(weights, t)),
                t,
            )
        };
        (0..self.network.data().steps).map(flow).collect()
    }

    pub fn expression(&self, form: &Form, t: usize) -> LinExpr {
        expression!(sum(factor * self.net_injection[b, t] for (b, factor) in &form.buses)
            + sum(factor * self.bounds.controlled[*k][t] for (k, factor) in &form.controlled) + form.constant)
    }

    /// Adds the limits that the model lacks, and returns how many those were.
    pub(crate) fn add(&mut self, model: &mut Model, mut limits: Vec<FlowLimit>, accuracy: Accuracy) -> Result<usize> {
        let accuracy =
            if self.settings.isf_cutoff + self.settings.lodf_cutoff > 0.0 { accuracy } else { Accuracy::Exact };
        limits.retain(|limit| !self.holds(model, limit));
        limits.sort_unstable();
        limits.dedup();
        let network = self.network.clone();
        for group in limits.chunk_by(|a, b| self.form_key(*a) == self.form_key(*b)).collect::<Vec<_>>() {
            let FlowLimit { line, contingency, marginal, .. } = group[0];
            let (form, name) = (self.form(group[0], accuracy)?, self.label(line));
            let overflow: BTreeMap<_, _> =
                group.iter().map(|at| (at.step, self.overflow_variable(model, line, at.step))).collect();
            let case = contingency.map_or("", |contingency| &network.data().contingencies[contingency].name);
            let case = marginal.map_or(case.to_owned(), |marginal| format!("{case} {marginal}"));
            let cases = group.iter().map(|at| (at.step, if at.is_forward { "forward" } else { "reverse" }));
            let limit = |step: usize, way: &str| FlowLimit { step, is_forward: way == "forward", ..group[0] };

            let rows = constraint!(model, eq_flow_limit[l in [Key::Id(line, &name)], c in [Key::Name(&case)], (t, way) in cases.clone()],
                limit(t, way).sign() * self.expression(&form, t) <= self.most(limit(t, way)) + overflow[&t]);
            self.rows.extend(group.iter().zip(&rows).map(|(&limit, &row)| (limit, (row, accuracy))));
            let added = rows.into_iter().filter(|&&row| model.row_bounds(row).is_ok());
            self.written.extend(added.map(|&row| (row, fingerprint(model, row))));
        }
        Ok(limits.len())
    }

    pub(crate) fn add_joint(&mut self, model: &mut Model, all: Vec<JointLimit>) -> Result<usize> {
        let Some(rebalancing) = self.rebalancing.clone() else { return Ok(0) };
        for joint in &all {
            let (first, _) = joint.limits[0];
            let (form, t) = (self.sparsest(rebalancing.joint_row(&self.network, joint)?, first.step), first.step);
            let overflow: Vec<Var> =
                joint.limits.iter().map(|(limit, _)| self.overflow_variable(model, limit.line, t)).collect();
            let rows = constraint!(model, eq_joint_flow_limit[nth in [self.joint_rows.len()]],
                self.expression(&form, t) <= sum(weight * (self.most(*limit) + over) for ((limit, weight), over) in joint.limits.iter().zip(&overflow)));
            self.joint_rows.push((rows.as_slice()[0], joint.limits.clone()));
        }
        Ok(all.len())
    }

    /// What one more MW of each limit in a joint row would save. `duals` are by row.
    pub fn joint_prices(&self, duals: &[f64]) -> impl Iterator<Item = (FlowLimit, f64)> {
        self.joint_rows
            .iter()
            .flat_map(|(row, limits)| limits.iter().map(|&(limit, weight)| (limit, -weight * duals[row.index()])))
    }

    /// Replaces the rows written with cutoffs, and returns how many those were.
    pub(crate) fn make_exact(&mut self, model: &mut Model) -> Result<usize> {
        let inexact =
            self.rows.iter().filter(|(limit, (_, accuracy))| *accuracy == Accuracy::CutOff && self.holds(model, limit));
        let limits: Vec<FlowLimit> = inexact.map(|(&limit, _)| limit).collect();
        limits.iter().for_each(|limit| model.delete_row(self.rows[limit].0));
        self.add(model, limits, Accuracy::Exact)
    }

    pub(crate) fn add_all(&mut self, model: &mut Model) -> Result<usize> {
        let data = self.network.data();
        let rebalancing = self
            .rebalancing
            .clone()
            .filter(|_| self.responses.first().is_none_or(|&row| model.row_bounds(row).is_err()));
        let response_terms = rebalancing.as_ref().map_or(0, |rebalancing| rebalancing.response_terms(&self.network));
        let mut limits = Vec::new();
        for line in 0..self.count() - 1 {
            for step in 0..data.steps {
                let is_limited = data.lines.get(line).is_some_and(|line| line.emergency_limit[step].is_finite());
                let outages = self.network.at(step).topology.outages.iter().take_while(|_| is_limited);
                let survived =
                    outages.filter(|outage| !outage.lines.contains(&line)).map(|outage| Some(outage.contingency));
                let ways = |contingency| {
                    [true, false].map(|is_forward| FlowLimit { line, contingency, marginal: None, step, is_forward })
                };
                limits.extend(survived.chain([None]).flat_map(ways).filter(|&limit| self.most(limit).is_finite()));
                if (limits.len() * data.buses.len()).saturating_add(response_terms) > MOST_EAGER_TERMS {
                    let name = quoted(&data.name);
                    return Err(Error::Argument(format!(
                        "all flow limits of {name} would take over {MOST_EAGER_TERMS} terms; add them lazily, or slice the instance"
                    )));
                }
            }
        }
        let joint_before = self.joint_rows.len();
        if let Some(rebalancing) = rebalancing {
            self.responses = rebalancing.add_responses(self, model)?;
        }
        Ok(self.add(model, limits, Accuracy::Exact)? + self.joint_rows.len() - joint_before)
    }
}

fn fingerprint(model: &Model, row: Row) -> u64 {
    let (problem, mut hasher) = (Problem::of(model), DefaultHasher::new());
    <[f64; 2]>::from(problem.row_bounds(row.index())).map(f64::to_bits).hash(&mut hasher);
    problem.row_terms(row.index()).for_each(|(column, factor)| (column, factor.to_bits()).hash(&mut hasher));
    hasher.finish()
}
