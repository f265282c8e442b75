//! What the terminal summary and the report both say of a solution.

use std::collections::BTreeMap;

use uc_core::ndarray::Array2;
use uc_core::network::{Network, Screening};
use uc_core::{Instance, Result, Scenario, Schedule, Shunt, Solution, Table, Validation, validate};

/// The MW within which a line counts as at its limit.
const TOLERANCE: f64 = 0.01;

pub const FUEL: &str = "Thermal: Fuel (MMBtu)";
pub const EMISSIONS: &str = "Thermal: Emissions (t)";

/// A solution with its instance, checked and priced by the validator.
pub struct Digest<'a> {
    /// The problem.
    pub instance: &'a Instance,
    /// Its solution.
    pub solution: &'a Solution,
    /// The validator's verdict, costs and penalties.
    pub validation: Validation,
}

/// One scenario with its schedule, whose tables fit it.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    instance: &'a Instance,
    pub position: usize,
    pub data: &'a Scenario,
    pub schedule: &'a Schedule,
    pub probability: f64,
}

/// A line at its worst step and contingency.
#[derive(Clone, Copy)]
pub struct Loading {
    pub line: usize,
    pub step: usize,
    pub contingency: Option<usize>,
    pub flow: f64,
    pub limit: f64,
    pub steps_at_limit: usize,
}

impl Loading {
    /// A line with a limit of zero is full when it carries nothing.
    pub fn share(&self) -> f64 {
        if self.limit < TOLERANCE { 1.0 + self.flow.abs() } else { self.flow.abs() / self.limit }
    }

    fn is_at_limit(&self) -> bool {
        self.flow.abs() >= self.limit - TOLERANCE
    }

    /// Equal for lines at their limits, whatever rounding left on each.
    fn rank(&self) -> i64 {
        (self.share() * 1e5).round() as i64
    }
}

impl<'a> Digest<'a> {
    /// Validates the solution.
    pub fn new(instance: &'a Instance, solution: &'a Solution) -> Self {
        Self { instance, solution, validation: validate(instance, solution) }
    }

    pub(crate) fn cases(&self) -> Vec<Case<'a>> {
        let (instance, schedules) = (self.instance, self.solution.schedules());
        let case = |(position, probability): (usize, f64)| Case {
            instance,
            position,
            data: &instance.scenarios()[position],
            schedule: &schedules[position],
            probability,
        };
        instance.probabilities().into_iter().enumerate().map(case).collect()
    }

    /// The parts of the cost that are not zero.
    pub(crate) fn costs(&self) -> Vec<(&'static str, f64)> {
        let costs = self.validation.costs();
        let parts = [
            ("production", costs.production),
            ("starts", costs.startup),
            ("stops", costs.shutdown),
            ("fuel", costs.fuel),
            ("reserves", costs.reserves),
            ("storage", costs.storage),
            ("price-sensitive loads", costs.demand),
            ("investment", costs.investment),
            ("other components", costs.other),
            ("penalties", costs.penalties),
        ];
        parts.into_iter().filter(|(_, cost)| cost.abs() >= 0.005).collect()
    }

    /// The lowest and the highest price at any bus and step, in $/MWh.
    pub fn price_range(&self) -> Option<(f64, f64)> {
        let prices = self.cases().into_iter().flat_map(|case| case.prices().into_values()).flatten();
        Some(range(prices)).filter(|(least, most)| least <= most)
    }

    pub(crate) fn expected(&self, value: impl Fn(&Case<'a>) -> f64) -> f64 {
        self.cases().iter().map(|case| case.probability * value(case)).sum::<f64>() + 0.0
    }
}

impl Case<'_> {
    /// By step, the sum over a table's names.
    pub fn total(&self, table: &Table) -> Vec<f64> {
        self.sum(table.values())
    }

    pub fn sum<'s>(&self, series: impl IntoIterator<Item = &'s Vec<f64>>) -> Vec<f64> {
        let mut total = vec![0.0; self.data.steps];
        series.into_iter().for_each(|series| total.iter_mut().zip(series).for_each(|(sum, value)| *sum += value));
        total
    }

    pub fn by_step(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.data.steps).map(value).collect()
    }

    pub fn load(&self) -> Vec<f64> {
        self.by_step(|t| self.data.total_load(t))
    }

    /// In MWh.
    pub fn energy(&self, power: &[f64]) -> f64 {
        power.iter().sum::<f64>() * self.data.step_hours() + 0.0
    }

    /// The MWh of positive load that go unserved.
    pub fn unserved(&self) -> f64 {
        self.schedule.curtailment.values().flatten().map(|power| power.max(0.0)).sum::<f64>() * self.data.step_hours()
            + 0.0
    }

    /// The MWh of negative load that are curtailed.
    pub fn curtailed_supply(&self) -> f64 {
        self.unserved() - self.energy(&self.total(&self.schedule.curtailment))
    }

    /// By bus, in $/MWh. The schedule's own are per MW and step.
    pub fn prices(&self) -> Table {
        let per_hour = |series: &Vec<f64>| (0..).zip(series).map(|(t, &price)| self.data.per_mwh(price, t)).collect();
        self.schedule.price.iter().map(|(bus, series)| (bus.clone(), per_hour(series))).collect()
    }

    /// What it costs if this scenario comes about.
    pub fn cost(&self) -> Option<f64> {
        let alone = Instance::new(self.data.clone()).ok()?.allow_surplus(self.instance.allows_surplus());
        Some(validate(&alone, &Solution::new(self.schedule.clone())).cost())
    }

    pub fn starts(&self) -> usize {
        let of_unit = |unit: &uc_core::ThermalUnit| {
            let statuses: Vec<bool> = unit
                .initial
                .filter(|initial| initial.has_status())
                .map(|initial| initial.is_on)
                .into_iter()
                .chain(self.schedule.is_on[&unit.name].iter().map(|&on| on > 0.5))
                .collect();
            statuses.windows(2).filter(|pair| *pair == [false, true]).count()
        };
        self.data.thermal_units.iter().map(of_unit).sum()
    }

    /// By step, the mean price that fixed load pays, in $/MWh.
    pub fn mean_price(&self) -> Vec<f64> {
        let priced: Vec<_> =
            self.data.buses.iter().filter_map(|bus| Some((bus, self.schedule.price.get(&bus.name)?))).collect();
        self.by_step(|t| {
            let weights =
                || priced.iter().map(|(bus, prices)| (bus.load[t].max(1e-9), self.data.per_mwh(prices[t], t)));
            weights().map(|(weight, price)| weight * price).sum::<f64>()
                / weights().map(|(weight, _)| weight).sum::<f64>()
        })
    }

    /// Lines from the most loaded down: every one that reaches a limit, and at least `wanted` if so many have one.
    /// It is empty if the solution gives no flows or injections.
    pub fn loadings(&self, wanted: usize) -> Result<Vec<Loading>> {
        let (lines, steps) = (&self.data.lines, self.data.steps);
        let limited = lines.iter().filter(|line| line.is_limited()).count();
        if limited == 0 {
            return Ok(Vec::new());
        }
        let network = Network::of_scenario(self.instance, self.position)?;
        let Some(flows) = self.flows(&network)? else { return Ok(Vec::new()) };
        let mut found = Vec::new();
        // Screening is quick only if few lines pass the mark, so it is lowered until enough do.
        for mark in [0.9, 0.5, 0.0] {
            let margin = Array2::from_shape_fn(flows.dim(), |(l, t)| match lines[l].emergency_limit[t] {
                limit if limit.is_finite() => (mark - 1.0) * limit - TOLERANCE,
                _ => 0.0,
            });
            // One of the two worst is the worst after a contingency.
            let after = network.overloads(flows.view(), Screening::default().overflow(margin.view()).per_line(2))?;
            let after = after
                .iter()
                .filter(|case| case.contingency.is_some())
                .map(|case| (case.line, case.step, case.contingency, case.flow));
            let before = (0..lines.len())
                .flat_map(|l| (0..steps).map(move |t| (l, t)))
                .map(|(l, t)| (l, t, None, flows[(l, t)]));
            let loadings = before.chain(after).map(|(line, step, contingency, flow)| {
                let limit = if contingency.is_some() {
                    lines[line].emergency_limit[step]
                } else {
                    lines[line].normal_limit[step]
                };
                Loading { line, step, contingency, flow, limit, steps_at_limit: 0 }
            });
            found = worst_of_each_line(
                loadings
                    .filter(|loading| loading.limit.is_finite() && (loading.share() >= mark || loading.is_at_limit())),
            );
            if found.len() >= wanted.min(limited) {
                break;
            }
        }
        Ok(found)
    }

    /// A schedule's net injections leave out what shunts draw.
    fn less_shunts(&self, mut injections: Array2<f64>) -> Array2<f64> {
        for shunt in self.data.list::<Shunt>() {
            let rows = self.data.buses.iter().zip(injections.rows_mut()).filter(|(bus, _)| bus.name == shunt.bus);
            rows.flat_map(|(_, row)| row.into_iter().enumerate())
                .for_each(|(t, net)| *net -= shunt.draw(self.data.base_mva, t));
        }
        injections
    }

    fn flows(&self, network: &Network) -> Result<Option<Array2<f64>>> {
        let as_array = |table: &Table, names: Vec<&String>| {
            let rows: Vec<&Vec<f64>> = names.into_iter().map(|name| table.get(name)).collect::<Option<_>>()?;
            Some(Array2::from_shape_fn((rows.len(), self.data.steps), |(row, t)| rows[row][t]))
        };
        match as_array(&self.schedule.line_flow, self.data.lines.iter().map(|line| &line.name).collect()) {
            Some(flows) => Ok(Some(flows)),
            None => as_array(&self.schedule.net_injection, self.data.buses.iter().map(|bus| &bus.name).collect())
                .map(|injections| network.flows(self.less_shunts(injections).view()))
                .transpose(),
        }
    }
}

fn worst_of_each_line(loadings: impl Iterator<Item = Loading>) -> Vec<Loading> {
    let mut by_line: BTreeMap<usize, (Loading, std::collections::HashSet<usize>)> = BTreeMap::new();
    for loading in loadings {
        let (worst, full_steps) = by_line.entry(loading.line).or_insert((loading, Default::default()));
        full_steps.extend(loading.is_at_limit().then_some(loading.step));
        *worst = if loading.rank() > worst.rank() { loading } else { *worst };
    }
    let mut all: Vec<_> =
        by_line.into_values().map(|(worst, full)| Loading { steps_at_limit: full.len(), ..worst }).collect();
    all.sort_by_key(|loading| std::cmp::Reverse((loading.rank(), loading.steps_at_limit)));
    all
}

/// The least and the most.
pub fn range(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values
        .into_iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), value| (least.min(value), most.max(value)))
}
