//! Finds the rows that a point breaks, by the cheapest test that settles each case.
//!
//! First the covers. Then a plain response, in which all sources give the same share of what they can.
//! A line that this overloads is tried alone with its own best response, and last all such together.

use std::collections::HashMap;

use uc_grid::dc::NOISE;
use uc_model::Solver;

use super::case::Factors;
use super::state::State;
use super::{JointLimit, Rebalancing, Response};
use crate::Result;
use crate::network::Network;
use crate::transmission::limit::{Breach, FlowLimit};

/// Lines are tried once no more than this share of a loss is uncovered.
const NEARLY_COVERED: f64 = 0.05;

#[derive(Default)]
pub(crate) struct Found {
    pub breaches: Vec<Breach>,
    pub joint: Vec<JointLimit>,
}

impl Rebalancing {
    /// By line and step, the worst comes first. With no solver, rows on several lines are not looked for.
    pub fn screen(&self, network: &Network, state: &State<'_>, solver: Option<&Solver>) -> Result<Found> {
        let (mut found, mut factors, mut solver) = (Found::default(), Factors::new(), solver.cloned());
        found.breaches = self.uncovered(network, state);
        self.each_case(network, state, false, |case| {
            let uncovered = (case.need - case.room()).max(-case.need) - state.overflow[(state.cover, case.step)];
            // The decomposition's points are always a little short of the cover.
            if uncovered > if solver.is_some() { NOISE } else { NOISE.max(NEARLY_COVERED * case.need) } {
                return Ok(());
            }
            let (overloaded, before) = (case.overloaded(&case.plain_flows), found.breaches.len());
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
            let spare = value(self.shortfall) + state.overflow[(state.cover, step)];
            let mut reserves = vec![0.0; grid.islands().len()];
            for source in self.sources.iter().filter(|source| source.kind == Response::Reserve) {
                reserves[grid.topology.island_of[source.bus]] += value(source.room);
            }
            let injections = state.net_injections(grid, step);
            for outage in &grid.topology.rebalancing_outages {
                for area in self.areas(grid, outage) {
                    let lost = || self.lost[outage.contingency].iter().filter(|unit| area.has(unit.bus));
                    let mut need: f64 = lost().map(|unit| value(unit.output)).sum();
                    let [rise, fall] = if area.is_part {
                        need -= area.buses.iter().map(|&bus| injections[bus]).sum::<f64>();
                        let sources = || self.remaining(outage.contingency, area).map(|i| &self.sources[i]);
                        [1.0, -1.0].map(|sign| {
                            sources().filter(|source| source.sign() == sign).map(|source| value(source.room)).sum()
                        })
                    } else {
                        let gone = lost().flat_map(|unit| &unit.sources).map(|&i| &self.sources[i]);
                        let gone: f64 = gone
                            .filter(|source| source.kind == Response::Reserve)
                            .map(|source| value(source.room))
                            .sum();
                        [reserves[area.island] - gone, f64::INFINITY]
                    };
                    let draw: f64 = lost().map(|unit| value(unit.draw)).sum();
                    for (is_forward, excess) in [(true, need - rise - spare), (false, -need - fall - draw - spare)] {
                        let (contingency, marginal) = (Some(outage.contingency), Some(area.buses[0]));
                        let limit = FlowLimit { line: state.cover, contingency, marginal, step, is_forward };
                        breaches.extend((excess > NOISE).then_some(Breach { limit, excess }));
                    }
                }
            }
        }
        breaches
    }

    /// By contingency and step, a shortfall that is enough: what is not covered if that can be seen to do, or else the
    /// step's own.
    pub fn shortfalls(&self, network: &Network, state: &State<'_>) -> Result<HashMap<(usize, usize), f64>> {
        let mut shortfalls = HashMap::new();
        let paid = |t: usize| (state.controlled)(self.shortfall, t);
        if (0..network.data().steps).any(|t| paid(t) > 0.0) {
            self.each_case(network, state, true, |case| {
                let enough =
                    if case.overloaded(&case.plain_flows).is_empty() { case.plain_shortfall } else { paid(case.step) };
                let most: &mut f64 = shortfalls.entry((case.outage.contingency, case.step)).or_default();
                *most = most.max(enough);
                Ok(())
            })?;
        }
        Ok(shortfalls)
    }
}
