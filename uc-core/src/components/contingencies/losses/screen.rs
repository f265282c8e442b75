//! Finds the rows that a point breaks, by the cheapest test that settles each case.
//!
//! First the cover. Then the response in which all sources give the same share of what they can, whose flows are sums
//! of a few columns. A line that this overloads is tried alone with its own best response, and last all such together.

use std::collections::{BTreeSet, HashMap};

use ndarray::{Array2, ArrayView2};
use uc_model::Solver;

use super::case::{Case, Factors, add_scaled, flows_of};
use super::{JointLimit, Losses, load_shares};
use crate::Result;
use crate::formulation::{Breach, FlowLimit};
use crate::instance::topology::Outage;
use crate::network::{NOISE, Network};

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
                    flows.iter_mut().try_for_each(|flows| grid.move_one_step(outage, flows))?;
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
