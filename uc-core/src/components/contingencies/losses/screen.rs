//! Finds the rows that a point breaks, by the cheapest test that settles each case.
//!
//! First the cover. Then the response in which all sources give the same share of what they can, whose flows are sums
//! of a few columns. A line that this overloads is tried alone with its own best response, and last all such together.

use std::collections::{BTreeSet, HashMap, hash_map};
use std::rc::Rc;

use ndarray::{Array2, ArrayView2};
use uc_model::{SolveOptions, Solver};

use super::{JointLimit, Losses, load_shares};
use crate::formulation::{Breach, FlowLimit, NEGLIGIBLE};
use crate::instance::topology::Outage;
use crate::network::{NOISE, Network};
use crate::{Model, Result, constraint, variable};

/// How many of a case's worst lines are tried alone, and join the linear program in one round.
const LINES_AT_ONCE: usize = 8;

/// Lines are tried once no more than this share of a loss is uncovered.
const NEARLY_COVERED: f64 = 0.05;

/// A point, as screening sees it.
pub(crate) struct State<'a> {
    /// Lines by steps, before any contingency.
    pub flows: ArrayView2<'a, f64>,
    pub overflow: &'a Array2<f64>,
    /// By position and step.
    pub controlled: &'a dyn Fn(usize, usize) -> f64,
    /// The number that the cover has among the lines.
    pub cover: usize,
    /// The contingencies whose lines are tried, if not all are.
    pub only: Option<&'a BTreeSet<usize>>,
}

#[derive(Default)]
pub(crate) struct Found {
    pub breaches: Vec<Breach>,
    pub joint: Vec<JointLimit>,
}

/// One contingency in one island and step. The loads are the last source, and start from taking all that was drawn.
struct Case<'a> {
    losses: &'a Losses,
    grid: &'a Network,
    topology: usize,
    outage: &'a Outage,
    island: usize,
    step: usize,
    /// The sources that can give something, each with how much.
    rooms: Vec<(usize, f64)>,
    /// What they must give together.
    need: f64,
    shares: &'a [(usize, f64)],
    /// By line: the flows before they do, what all their room would add, and what a MW of the loads adds.
    flows: [Vec<f64>; 3],
    limits: &'a [f64],
}

/// A line and whether its flow is forward.
type Direction = (usize, bool);
/// By topology, contingency if it loses lines, and line.
type Factors = HashMap<(usize, Option<usize>, usize), Rc<[f64]>>;

impl Losses {
    /// By line and step, the worst comes first. With no solver, rows on several lines are not looked for.
    pub fn screen(&self, network: &Network, state: &State<'_>, solver: Option<&Solver>) -> Result<Found> {
        let (mut found, mut factors, mut solver) = (Found::default(), Factors::new(), solver.cloned());
        found.breaches = self.uncovered(network, state);
        self.each_case(network, state, |case| {
            let uncovered = case.need - case.room() - state.overflow[(state.cover, case.step)];
            // The decomposition's points are always a little short of the cover.
            if uncovered > if solver.is_some() { NOISE } else { NOISE.max(NEARLY_COVERED * case.need) } {
                return Ok(());
            }
            let (overloaded, before) = (case.overloaded(&case.proportional(0.0)), found.breaches.len());
            for &direction in &overloaded {
                let (excess, marginal) = case.best_response(&[(direction, 1.0)], &mut factors)?;
                found
                    .breaches
                    .extend((excess > NOISE).then(|| Breach { limit: case.limit(direction, marginal), excess }));
            }
            if let Some(solver) = solver.as_mut().filter(|_| !overloaded.is_empty() && found.breaches.len() == before) {
                let weights = case.blocking_lines(overloaded, solver, &mut factors)?;
                let (excess, marginal) = case.best_response(&weights, &mut factors)?;
                match weights[..] {
                    _ if excess <= NOISE => {}
                    [(direction, _)] => found.breaches.push(Breach { limit: case.limit(direction, marginal), excess }),
                    _ => found.joint.push(JointLimit {
                        limits: weights
                            .iter()
                            .map(|&(direction, weight)| (case.limit(direction, marginal), weight))
                            .collect(),
                        excess,
                    }),
                }
            }
            Ok(())
        })?;
        found.breaches.sort_by(|a, b| {
            (a.limit.line, a.limit.step).cmp(&(b.limit.line, b.limit.step)).then(b.excess.total_cmp(&a.excess))
        });
        Ok(found)
    }

    fn uncovered(&self, network: &Network, state: &State<'_>) -> Vec<Breach> {
        let mut breaches = Vec::new();
        for step in 0..network.data().steps {
            let (grid, value) = (network.at(step), |nth: usize| (state.controlled)(nth, step));
            let (island_of, reserve) = (&grid.topology.island_of, |i: usize| value(self.sources[i].reserve));
            let mut spare = vec![value(self.shortfall) + state.overflow[(state.cover, step)]; grid.islands().len()];
            self.sources.iter().enumerate().for_each(|(i, source)| spare[island_of[source.bus]] += reserve(i));
            for (outage, island) in grid
                .topology
                .losses
                .iter()
                .flat_map(|own| self.islands_hit(grid, own).into_iter().map(move |island| (own, island)))
            {
                let lost = self.lost[outage.contingency].iter().filter(|unit| island_of[unit.bus] == island);
                let excess =
                    lost.map(|unit| value(unit.output) + unit.source.map_or(0.0, reserve)).sum::<f64>() - spare[island];
                let limit = FlowLimit {
                    line: state.cover,
                    contingency: Some(outage.contingency),
                    marginal: Some(island),
                    step,
                    is_forward: true,
                };
                breaches.extend((excess > NOISE).then_some(Breach { limit, excess }));
            }
        }
        breaches
    }

    /// By contingency and step, a shortfall that is enough: what is not covered if that can be seen to do, or else the
    /// step's own.
    pub(in super::super) fn shortfalls(
        &self,
        network: &Network,
        state: &State<'_>,
    ) -> Result<HashMap<(usize, usize), f64>> {
        let mut shortfalls = HashMap::new();
        let paid = |t: usize| (state.controlled)(self.shortfall, t);
        if (0..network.data().steps).any(|t| paid(t) > 0.0) {
            self.each_case(network, state, |case| {
                let spare = (case.room() - case.need).min(paid(case.step)).max(0.0);
                let enough =
                    paid(case.step) - if case.overloaded(&case.proportional(spare)).is_empty() { spare } else { 0.0 };
                let most: &mut f64 = shortfalls.entry((case.outage.contingency, case.step)).or_default();
                *most = most.max(enough);
                Ok(())
            })?;
        }
        Ok(shortfalls)
    }

    fn each_case(
        &self,
        network: &Network,
        state: &State<'_>,
        mut visit: impl FnMut(&Case<'_>) -> Result<()>,
    ) -> Result<()> {
        let (data, mut from_bus) = (network.data(), HashMap::new());
        let is_tried = |outage: &&Outage| state.only.is_none_or(|only| only.contains(&outage.contingency));
        for step in (0..data.steps).filter(|&t| network.at(t).topology.losses.iter().any(|outage| is_tried(&outage))) {
            let (grid, value) = (network.at(step), |nth: usize| (state.controlled)(nth, step));
            let reserves: Vec<f64> = self.sources.iter().map(|source| value(source.reserve).max(0.0)).collect();
            let shares: Vec<_> = grid.islands().iter().map(|island| load_shares(data, island, step)).collect();
            let of_reserves =
                flows_of(grid, self.sources.iter().map(|source| source.bus).zip(reserves.iter().copied()));
            let (of_loads, before) =
                (flows_of(grid, shares.iter().flatten().copied()), state.flows.column(step).to_vec());
            let limits: Vec<f64> = data
                .lines
                .iter()
                .enumerate()
                .map(|(l, line)| line.emergency_limit[step] + state.overflow[(l, step)])
                .collect();
            for outage in grid.topology.losses.iter().filter(is_tried) {
                for (island, shares) in
                    self.islands_hit(grid, outage).into_iter().map(|island| (island, &shares[island]))
                {
                    let lost: Vec<_> = self.lost[outage.contingency]
                        .iter()
                        .filter(|unit| grid.topology.island_of[unit.bus] == island)
                        .collect();
                    let draw: f64 = lost.iter().map(|unit| value(unit.draw)).sum();
                    let of_load = value(self.shortfall).max(0.0) + draw;
                    let mut flows = [before.clone(), of_reserves.clone(), of_loads.clone()];
                    add_scaled(&mut flows[0], -draw, &of_loads);
                    add_scaled(&mut flows[1], of_load, &of_loads);
                    for unit in &lost {
                        let own = from_bus
                            .entry((network.topology_at(step), unit.bus))
                            .or_insert_with(|| flows_of(grid, [(unit.bus, 1.0)]));
                        add_scaled(&mut flows[0], -value(unit.output), own);
                        add_scaled(&mut flows[1], -unit.source.map_or(0.0, |i| reserves[i]), own);
                    }
                    flows.iter_mut().try_for_each(|flows| move_flows(grid, outage, flows))?;
                    let rises = self
                        .remaining(grid, outage.contingency, island)
                        .map(|i| (i, reserves[i]))
                        .filter(|own| own.1 > 0.0);
                    let rooms = rises.chain([(self.sources.len(), of_load)]).collect();
                    let need = draw + lost.iter().map(|unit| value(unit.output)).sum::<f64>();
                    visit(&Case {
                        losses: self,
                        grid,
                        topology: network.topology_at(step),
                        outage,
                        island,
                        step,
                        rooms,
                        need,
                        shares,
                        flows,
                        limits: &limits,
                    })?;
                }
            }
        }
        Ok(())
    }
}

impl Case<'_> {
    fn room(&self) -> f64 {
        self.rooms.iter().map(|own| own.1).sum()
    }

    fn limit(&self, (line, is_forward): Direction, marginal: usize) -> FlowLimit {
        FlowLimit {
            line,
            contingency: Some(self.outage.contingency),
            marginal: Some(marginal),
            step: self.step,
            is_forward,
        }
    }

    /// The flows if all give the same share of their room, when the loads have `withheld` less.
    fn proportional(&self, withheld: f64) -> Vec<f64> {
        let ([before, of_all, of_loads], room) = (&self.flows, self.room() - withheld);
        let share = if room > 0.0 { (self.need / room).min(1.0) } else { 0.0 };
        before
            .iter()
            .zip(of_all)
            .zip(of_loads)
            .map(|((before, all), loads)| before + share * (all - withheld * loads))
            .collect()
    }

    /// The island's worst lines.
    fn overloaded(&self, flows: &[f64]) -> Vec<Direction> {
        let (topology, excess) = (&self.grid.topology, |line: usize| flows[line].abs() - self.limits[line]);
        let mut lines: Vec<usize> = (0..flows.len())
            .filter(|&line| excess(line) > NOISE && topology.island_of[topology.ends[line].0] == self.island)
            .collect();
        lines.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
        lines.into_iter().take(LINES_AT_ONCE).map(|line| (line, flows[line] > 0.0)).collect()
    }

    /// How far a flow is beyond its limit before the response, and what a MW from each of `rooms` adds.
    fn effects(&self, (line, is_forward): Direction, factors: &mut Factors) -> Result<(f64, Vec<f64>)> {
        let key = (self.topology, self.outage.lines.first().map(|_| self.outage.contingency), line);
        let isf = match factors.entry(key) {
            hash_map::Entry::Occupied(known) => known.into_mut(),
            hash_map::Entry::Vacant(new) => new.insert(self.grid.isf_after(line, self.outage)?.into()),
        };
        let sign = if is_forward { 1.0 } else { -1.0 };
        let effect = |&(i, _): &(usize, f64)| {
            sign * self.losses.sources.get(i).map_or(self.flows[2][line], |source| isf[source.bus])
        };
        Ok((sign * self.flows[0][line] - self.limits[line], self.rooms.iter().map(effect).collect()))
    }

    /// The least weighted excess that any response leaves on these lines, and its marginal source.
    fn best_response(&self, weights: &[(Direction, f64)], factors: &mut Factors) -> Result<(f64, usize)> {
        let (mut excess, mut effects) = (0.0, vec![0.0; self.rooms.len()]);
        for &(direction, weight) in weights {
            let own = self.effects(direction, factors)?;
            excess += weight * own.0;
            add_scaled(&mut effects, weight, &own.1);
        }
        let mut order: Vec<usize> = (0..effects.len()).collect();
        order.sort_by(|&a, &b| effects[a].total_cmp(&effects[b]));
        let (mut left, mut marginal) = (self.need, order[0]);
        for nth in order {
            let given = left.min(self.rooms[nth].1);
            (excess, left, marginal) = (excess + given * effects[nth], left - given, nth);
            if left <= 0.0 {
                break;
            }
        }
        Ok((excess + left * effects[marginal], self.rooms[marginal].0))
    }

    /// Minimises the worst excess, adding lines as they overload. Returns the duals, or none if a response will do.
    fn blocking_lines(
        &self,
        mut directions: Vec<Direction>,
        solver: &mut Solver,
        factors: &mut Factors,
    ) -> Result<Vec<(Direction, f64)>> {
        loop {
            let effects =
                directions.iter().map(|&direction| self.effects(direction, factors)).collect::<Result<Vec<_>>>()?;
            let (mut model, sources) = (Model::new(), 0..self.rooms.len());
            let rise = variable!(model, 0 <= rise[i in sources.clone()] <= self.rooms[i].1);
            let worst = variable!(model, worst, cost = 1);
            constraint!(model, sum(rise[i] for i in sources.clone()) == self.need.min(self.room()).max(0.0));
            let limits = constraint!(model, [l in 0..effects.len()],
                effects[l].0 + sum(effects[l].1[i] * rise[i] for i in sources.clone() if effects[l].1[i].abs() > NEGLIGIBLE) <= worst);
            solver.solve(&mut model, &SolveOptions::default())?;
            if model.value(worst)? > NOISE {
                let weights = directions
                    .into_iter()
                    .zip(model.duals(&limits)?.as_slice().iter().map(|dual| -dual))
                    .collect::<Vec<_>>();
                return Ok(weights.into_iter().filter(|own| own.1 > NEGLIGIBLE).collect());
            }
            let (rises, mut injections) = (model.values(&rise)?, Vec::new());
            for (&(i, _), &rise) in self.rooms.iter().zip(rises.as_slice()) {
                match self.losses.sources.get(i) {
                    Some(source) => injections.push((source.bus, rise)),
                    None => injections.extend(self.shares.iter().map(|&(bus, share)| (bus, share * rise))),
                }
            }
            let mut flows = flows_of(self.grid, injections);
            move_flows(self.grid, self.outage, &mut flows)?;
            add_scaled(&mut flows, 1.0, &self.flows[0]);
            let more: Vec<_> = self.overloaded(&flows).into_iter().filter(|new| !directions.contains(new)).collect();
            if more.is_empty() {
                return Ok(Vec::new());
            }
            directions.extend(more);
        }
    }
}

fn flows_of(grid: &Network, injections: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
    let mut column = Array2::zeros((grid.data().buses.len(), 1));
    injections.into_iter().for_each(|(bus, power)| column[(bus, 0)] += power);
    grid.linear_flows(column.view()).into_iter().collect()
}

fn move_flows(grid: &Network, outage: &Outage, flows: &mut Vec<f64>) -> Result<()> {
    if !outage.lines.is_empty() {
        let mut column = Array2::from_shape_fn((flows.len(), 1), |(line, _)| flows[line]);
        grid.move_flows(outage, &mut column)?;
        *flows = column.into_iter().collect();
    }
    Ok(())
}

fn add_scaled(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}
