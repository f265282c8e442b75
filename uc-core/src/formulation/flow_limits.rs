//! The rows that hold one flow within one of its limits, at one step and in one direction.
//!
//! The [bounds on sums of flows](super::flow_bounds) are numbered on from the lines, and count as lines here.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, s};
use uc_model::backend::Problem;

use super::flow_bounds::FlowBounds;
use super::{FlowBound, ShiftFactors};
use crate::components::buses::rows::Buses;
use crate::network::{LimitFactors, NOISE, Network, Overload, Screening};
use crate::text::quoted;
use crate::{Error, Family, Key, LinExpr, Model, Result, Row, Series, Var, constraint, expression, variable};

/// Solvers drop smaller coefficients themselves.
const NEGLIGIBLE: f64 = 1e-9;
/// Eager rows with more terms than this, about 2 GB with a solver's copy, are refused.
const MOST_EAGER_TERMS: usize = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FlowLimit {
    pub line: usize,
    pub contingency: Option<usize>,
    pub step: usize,
    pub is_forward: bool,
}

/// A limit that a flow exceeds by so many MW, beyond its overflow.
pub(crate) struct Breach {
    pub limit: FlowLimit,
    pub excess: f64,
}

impl From<Overload> for Breach {
    fn from(Overload { line, contingency, step, flow, excess }: Overload) -> Self {
        Self { limit: FlowLimit { line, contingency, step, is_forward: flow > 0.0 }, excess }
    }
}

impl FlowLimit {
    pub fn worst_of_each_step(mut breaches: Vec<Breach>, per_step: usize) -> Vec<Self> {
        breaches.sort_by(|a, b| a.limit.step.cmp(&b.limit.step).then(b.excess.total_cmp(&a.excess)));
        let steps = breaches.chunk_by(|a, b| a.limit.step == b.limit.step);
        steps.flat_map(|step| step.iter().take(per_step)).map(|breach| breach.limit).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Accuracy {
    Exact,
    /// Small factors are left out, so the row is neither valid nor sufficient, only sparse.
    CutOff,
}

/// One scenario's grid, and those of its limits that are in the model.
#[derive(Clone)]
pub(crate) struct Transmission {
    pub network: Arc<Network>,
    pub overflow: BTreeMap<(usize, usize), Var>,
    pub rows: BTreeMap<FlowLimit, (Row, Accuracy)>,
    pub bounds: Arc<FlowBounds>,
    /// Each row that was ever written, with its fingerprint then.
    written: HashMap<Row, u64>,
    settings: ShiftFactors,
    outage_of: HashMap<usize, usize>,
    net_injection: Family<Var, 2>,
    balances: Family<Row, 2>,
    /// Whether each island's injections still sum to zero. If not, its first bus takes up the rest.
    is_balanced: bool,
    probability: f64,
}

impl Transmission {
    pub fn new(network: Network, settings: &ShiftFactors, buses: &Buses, probability: f64) -> Result<Self> {
        let outage_of =
            network.topology.outages.iter().enumerate().map(|(nth, outage)| (outage.contingency, nth)).collect();
        let (settings, network) = (settings.checked(&network)?, Arc::new(network));
        Ok(Self {
            network,
            overflow: BTreeMap::new(),
            rows: BTreeMap::new(),
            bounds: Arc::default(),
            written: HashMap::new(),
            settings,
            outage_of,
            net_injection: buses.net_injection.clone(),
            balances: buses.eq_power_balance.clone(),
            is_balanced: true,
            probability,
        })
    }

    pub fn has_limits(&self) -> bool {
        !self.bounds.all.is_empty() || self.network.data().lines.iter().any(|line| line.is_limited())
    }

    /// The number of lines and bounds.
    pub fn count(&self) -> usize {
        self.network.data().lines.len() + self.bounds.all.len()
    }

    /// The bound that has this number, if a line does not.
    pub fn bound(&self, line: usize) -> Option<&FlowBound> {
        self.bounds.all.get(line.checked_sub(self.network.data().lines.len())?)
    }

    /// The price of overflow. A negative one forbids it.
    pub fn penalty(&self, line: usize) -> &Series {
        self.bound(line).map_or_else(|| &self.network.data().lines[line].penalty, |bound| &bound.penalty)
    }

    /// Its name in the model's variables and rows.
    fn label(&self, line: usize) -> String {
        let own = |bound: &FlowBound| format!("{} {}", bound.kind.noun, bound.name);
        self.bound(line).map_or_else(|| self.network.data().lines[line].name.clone(), own)
    }

    /// The most flow in a limit's own direction.
    pub fn most(&self, FlowLimit { line, contingency, step, is_forward }: FlowLimit) -> f64 {
        match (self.bound(line), contingency) {
            (Some(bound), _) if is_forward => bound.upper[step],
            (Some(bound), _) => -bound.lower[step],
            (None, Some(_)) => self.network.data().lines[line].emergency_limit[step],
            (None, None) => self.network.data().lines[line].normal_limit[step],
        }
    }

    /// The limits that these flows break, by line and step. `controlled` gives a controlled flow by position and step.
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
                let limit = FlowLimit { line, contingency: None, step, is_forward: sum > bound.upper[step] };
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
    pub(super) fn reconcile(&mut self, model: &mut Model) {
        self.overflow.retain(|_, var| model.bounds(*var).is_ok());
        let is_as_written = |row: Row| model.row_bounds(row).is_ok() && self.written[&row] == fingerprint(model, row);
        self.rows.retain(|_, (row, _)| is_as_written(*row));
        if self.is_balanced && !self.has_its_balances(model) {
            self.is_balanced = false;
            std::mem::take(&mut self.rows).into_values().for_each(|(row, _)| model.delete_row(row));
        }
    }

    fn has_its_balances(&self, model: &Model) -> bool {
        let (problem, steps) = (Problem::of(model), self.network.data().steps);
        self.balances.into_iter().enumerate().all(|(nth, &row)| {
            let (island, t) = (&self.network.islands()[nth / steps], nth % steps);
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

    /// Buses by steps.
    pub fn injections_at(&self, point: &[f64]) -> Array2<f64> {
        let shape = (self.network.data().buses.len(), self.network.data().steps);
        Array2::from_shape_fn(shape, |cell| point[self.net_injection[cell].index()])
    }

    pub(super) fn overflow_variable(&mut self, model: &mut Model, line: usize, t: usize) -> Var {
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

    pub(super) fn flow(&self, line: usize, t: usize) -> Result<LinExpr> {
        let factors = self.exact_factors(line, None)?;
        Ok(expression!(sum(factor * self.net_injection[b, t] for (b, factor) in &factors)))
    }

    /// By step, the sum of these lines' flows, each times its weight.
    pub fn weighted_flows(&self, weights: &[(usize, f64)]) -> Vec<LinExpr> {
        let factors = self.weighted_factors(weights);
        let flow = |t: usize| factors.iter().map(|&(bus, factor)| (self.net_injection[(bus, t)], factor)).collect();
        (0..self.network.data().steps).map(flow).collect()
    }

    fn weighted_factors(&self, weights: &[(usize, f64)]) -> Vec<(usize, f64)> {
        let isf = self.network.weighted_isf(weights);
        self.network.islands().iter().flat_map(|island| self.sparsest(island, |bus| isf[bus])).collect()
    }

    /// Adds the limits that the model lacks, and returns how many those were.
    pub(super) fn add(&mut self, model: &mut Model, mut limits: Vec<FlowLimit>, accuracy: Accuracy) -> Result<usize> {
        let accuracy =
            if self.settings.isf_cutoff + self.settings.lodf_cutoff > 0.0 { accuracy } else { Accuracy::Exact };
        limits.retain(|limit| !self.holds(model, limit));
        limits.sort_unstable();
        limits.dedup();
        let network = self.network.clone();
        let (contingencies, bounds) = (&network.data().contingencies, self.bounds.clone());
        for group in limits.chunk_by(|a, b| (a.line, a.contingency) == (b.line, b.contingency)) {
            let FlowLimit { line, contingency, .. } = group[0];
            let (factors, name) = (self.factors(line, contingency, accuracy)?, self.label(line));
            let overflow: BTreeMap<_, _> =
                group.iter().map(|at| (at.step, self.overflow_variable(model, line, at.step))).collect();
            let controlled = self.bound(line).map_or(&[][..], |bound| &bound.controlled);
            let (l, n) = (Key::Id(line, &name), &self.net_injection);
            let c = Key::Name(contingency.map_or("", |contingency| &contingencies[contingency].name));
            let cases = group.iter().map(|at| (at.step, if at.is_forward { "forward" } else { "reverse" }));
            let most = |step: usize, way: &str| self.most(FlowLimit { step, is_forward: way == "forward", ..group[0] });

            let rows = constraint!(model, eq_flow_limit[l in [l], c in [c], (t, way) in cases.clone()],
                if way == "forward" { 1 } else { -1 }
                    * (sum(factor * n[b, t] for (b, factor) in &factors) + sum(weight * bounds.controlled[*k][t] for (k, weight) in controlled))
                    <= most(t, way) + overflow[&t]);
            self.rows.extend(group.iter().zip(&rows).map(|(&limit, &row)| (limit, (row, accuracy))));
            let added = rows.into_iter().filter(|&&row| model.row_bounds(row).is_ok());
            self.written.extend(added.map(|&row| (row, fingerprint(model, row))));
        }
        Ok(limits.len())
    }

    /// Replaces the rows written with cutoffs, and returns how many those were.
    pub(super) fn make_exact(&mut self, model: &mut Model) -> Result<usize> {
        let inexact =
            self.rows.iter().filter(|(limit, (_, accuracy))| *accuracy == Accuracy::CutOff && self.holds(model, limit));
        let limits: Vec<FlowLimit> = inexact.map(|(&limit, _)| limit).collect();
        limits.iter().for_each(|limit| model.delete_row(self.rows[limit].0));
        self.add(model, limits, Accuracy::Exact)
    }

    pub(super) fn add_all(&mut self, model: &mut Model) -> Result<usize> {
        let (data, outages) = (self.network.data(), &self.network.topology.outages);
        let mut limits = Vec::new();
        for line in 0..self.count() {
            let is_limited = data.lines.get(line).is_some_and(|line| line.is_limited());
            let survived = outages.iter().filter(|outage| is_limited && !outage.lines.contains(&line));
            for contingency in survived.map(|outage| Some(outage.contingency)).chain([None]) {
                let ways = |step| [true, false].map(|is_forward| FlowLimit { line, contingency, step, is_forward });
                limits.extend((0..data.steps).flat_map(ways).filter(|&limit| self.most(limit).is_finite()));
                if limits.len() * data.buses.len() > MOST_EAGER_TERMS {
                    let name = quoted(&data.name);
                    return Err(Error::Argument(format!(
                        "all flow limits of {name} would take over {MOST_EAGER_TERMS} terms; add them lazily, or slice the instance"
                    )));
                }
            }
        }
        self.add(model, limits, Accuracy::Exact)
    }

    pub fn exact_factors(&self, line: usize, contingency: Option<usize>) -> Result<Vec<(usize, f64)>> {
        self.factors(line, contingency, Accuracy::Exact)
    }

    /// The flow's nonzero factors, by bus.
    fn factors(&self, line: usize, contingency: Option<usize>, accuracy: Accuracy) -> Result<Vec<(usize, f64)>> {
        if let Some(bound) = self.bound(line) {
            return Ok(self.weighted_factors(&bound.lines));
        }
        let (topology, settings) = (&self.network.topology, &self.settings);
        let outage = contingency.map(|contingency| &topology.outages[self.outage_of[&contingency]]);
        let isf_rows = |lines: &[usize]| match settings.precomputed.as_deref() {
            Some((isf, _)) => lines.iter().map(|&line| isf.row(line).to_vec()).collect(),
            None => self.network.isf_rows(lines),
        };
        let LimitFactors { own, mut lost } = self.network.limit_factors(line, outage, isf_rows)?;
        if let (Some((_, lodf)), Some(outage), [(share, _)]) = (settings.precomputed.as_deref(), outage, &mut lost[..])
        {
            *share = lodf[[line, outage.lines[0]]];
        }

        let cut =
            |value: f64, cutoff: f64| if accuracy == Accuracy::CutOff && value.abs() < cutoff { 0.0 } else { value };
        let factor = |bus: usize| {
            let moved =
                lost.iter().map(|(share, isf)| cut(*share, settings.lodf_cutoff) * cut(isf[bus], settings.isf_cutoff));
            cut(own[bus], settings.isf_cutoff) + moved.sum::<f64>()
        };
        Ok(self.sparsest(&topology.islands[topology.island_of[topology.ends[line].0]], factor))
    }

    /// An island's injections sum to zero, so any constant may come off its factors; the median leaves most near zero.
    fn sparsest(&self, island: &[usize], factor: impl Fn(usize) -> f64) -> Vec<(usize, f64)> {
        let mut sorted: Vec<f64> = island.iter().map(|&bus| factor(bus)).collect();
        let median = *sorted.select_nth_unstable_by(island.len() / 2, f64::total_cmp).1;
        let median = if self.is_balanced { median } else { factor(island[0]) };
        island.iter().map(|&bus| (bus, factor(bus) - median)).filter(|(_, factor)| factor.abs() > NEGLIGIBLE).collect()
    }
}

fn fingerprint(model: &Model, row: Row) -> u64 {
    let (problem, mut hasher) = (Problem::of(model), DefaultHasher::new());
    <[f64; 2]>::from(problem.row_bounds(row.index())).map(f64::to_bits).hash(&mut hasher);
    problem.row_terms(row.index()).for_each(|(column, factor)| (column, factor.to_bits()).hash(&mut hasher));
    hasher.finish()
}
