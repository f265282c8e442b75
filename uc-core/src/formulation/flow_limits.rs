//! The rows that hold one line within its limit, at one step, in one direction, with or without a contingency.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use ndarray::Array2;
use uc_model::backend::Problem;

use super::ShiftFactors;
use super::buses::Buses;
use crate::network::{LimitFactors, Network, Overload};
use crate::text::quoted;
use crate::{Error, Family, Key, LinExpr, Model, Result, Row, Var, constraint, expression, variable};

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

impl From<&Overload> for FlowLimit {
    fn from(&Overload { line, contingency, step, flow, .. }: &Overload) -> Self {
        Self { line, contingency, step, is_forward: flow > 0.0 }
    }
}

impl FlowLimit {
    pub fn worst_of_each_step(mut overloads: Vec<Overload>, per_step: usize) -> Vec<Self> {
        overloads.sort_by(|a, b| a.step.cmp(&b.step).then(b.excess.total_cmp(&a.excess)));
        overloads
            .chunk_by(|a, b| a.step == b.step)
            .flat_map(|step| step.iter().take(per_step))
            .map(Self::from)
            .collect()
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
    pub(super) fn new(network: Network, settings: &ShiftFactors, buses: &Buses, probability: f64) -> Result<Self> {
        let outage_of =
            network.topology.outages.iter().enumerate().map(|(nth, outage)| (outage.contingency, nth)).collect();
        let (settings, network) = (settings.checked(&network)?, Arc::new(network));
        Ok(Self {
            network,
            overflow: BTreeMap::new(),
            rows: BTreeMap::new(),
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
        self.network.data().lines.iter().any(|line| line.is_limited())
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
        let mut overflow = Array2::zeros((self.network.data().lines.len(), self.network.data().steps));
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
        let data = &self.network.data().lines[line];
        *self.overflow.entry((line, t)).or_insert_with(|| {
            let cost = model.sense().sign() * self.probability * data.penalty[t];
            variable!(model, overflow[l in [Key::Id(line, &data.name)], t in [t]] >= 0, cost = cost).as_slice()[0]
        })
    }

    pub(super) fn flow(&self, line: usize, t: usize) -> Result<LinExpr> {
        let factors = self.exact_factors(line, None)?;
        Ok(expression!(sum(factor * self.net_injection[b, t] for (b, factor) in &factors)))
    }

    /// Adds the limits that the model lacks, and returns how many those were.
    pub(super) fn add(&mut self, model: &mut Model, mut limits: Vec<FlowLimit>, accuracy: Accuracy) -> Result<usize> {
        let accuracy =
            if self.settings.isf_cutoff + self.settings.lodf_cutoff > 0.0 { accuracy } else { Accuracy::Exact };
        limits.retain(|limit| !self.holds(model, limit));
        limits.sort_unstable();
        limits.dedup();
        let network = self.network.clone();
        let (lines, contingencies) = (&network.data().lines, &network.data().contingencies);
        for group in limits.chunk_by(|a, b| (a.line, a.contingency) == (b.line, b.contingency)) {
            let FlowLimit { line, contingency, .. } = group[0];
            let factors = self.factors(line, contingency, accuracy)?;
            let limit = if contingency.is_some() { &lines[line].emergency_limit } else { &lines[line].normal_limit };
            let overflow: BTreeMap<_, _> =
                group.iter().map(|at| (at.step, self.overflow_variable(model, line, at.step))).collect();
            let (l, n) = (Key::Id(line, &lines[line].name), &self.net_injection);
            let c = Key::Name(contingency.map_or("", |contingency| &contingencies[contingency].name));
            let cases = group.iter().map(|at| (at.step, if at.is_forward { "forward" } else { "reverse" }));

            let rows = constraint!(model, eq_flow_limit[l in [l], c in [c], (t, way) in cases.clone()],
                if way == "forward" { 1 } else { -1 } * sum(factor * n[b, t] for (b, factor) in &factors)
                    <= limit[t] + overflow[&t]);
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
        for (line, limited) in data.lines.iter().enumerate().filter(|(_, line)| line.is_limited()) {
            let survived = outages.iter().filter(|outage| !outage.lines.contains(&line));
            let cases = survived.map(|outage| (Some(outage.contingency), &limited.emergency_limit));
            for (contingency, limit) in cases.chain([(None, &limited.normal_limit)]) {
                for step in (0..data.steps).filter(|&step| limit[step].is_finite()) {
                    limits.extend([true, false].map(|is_forward| FlowLimit { line, contingency, step, is_forward }));
                }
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
        let island = &topology.islands[topology.island_of[topology.ends[line].0]];
        // An island's injections sum to zero, so any constant may come off its factors; the median leaves most near zero.
        let mut sorted: Vec<f64> = island.iter().map(|&bus| factor(bus)).collect();
        let median = *sorted.select_nth_unstable_by(island.len() / 2, f64::total_cmp).1;
        let median = if self.is_balanced { median } else { factor(island[0]) };
        Ok(island
            .iter()
            .map(|&bus| (bus, factor(bus) - median))
            .filter(|(_, factor)| factor.abs() > NEGLIGIBLE)
            .collect())
    }
}

fn fingerprint(model: &Model, row: Row) -> u64 {
    let (problem, mut hasher) = (Problem::of(model), DefaultHasher::new());
    <[f64; 2]>::from(problem.row_bounds(row.index())).map(f64::to_bits).hash(&mut hasher);
    problem.row_terms(row.index()).for_each(|(column, factor)| (column, factor.to_bits()).hash(&mut hasher));
    hasher.finish()
}
