//! Turns a point into the cases that it must survive. A case's flows are sums of a few columns that all cases share.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use ndarray::{Array2, ArrayView2};
use uc_grid::Outage;

use super::case::{Case, add_scaled, flows_of};
use super::{Area, Rebalancing, Response};
use crate::network::{Grid, Network, load_shares};
use crate::{Result, Scenario};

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

impl State<'_> {
    /// By bus, what its lines take away. Only a split grid needs it, so it is otherwise empty.
    pub(super) fn net_injections(&self, grid: &Grid, step: usize) -> Vec<f64> {
        if grid.topology.rebalancing_outages.iter().all(|outage| outage.split.is_none()) {
            return Vec::new();
        }
        let mut injections = vec![0.0; grid.bus_count()];
        for (&(source, target), flow) in grid.topology.ends.iter().zip(self.flows.column(step)) {
            injections[source] += flow;
            injections[target] -= flow;
        }
        injections
    }
}

/// What the cases of one step share. Flows are by line.
struct Step<'a, 's> {
    data: &'a Scenario,
    grid: &'a Grid,
    topology: usize,
    step: usize,
    state: &'a State<'s>,
    injections: Vec<f64>,
    /// By source.
    rooms: Vec<f64>,
    /// By [`Response`], the flows that all its sources' rooms would add as injections.
    of_rooms: [Vec<f64>; 3],
    /// By island, each bus's share of its load; and the flows that a MW of each island's loads adds.
    shares: Vec<Vec<(usize, f64)>>,
    of_loads: Vec<f64>,
    limits: Vec<f64>,
}

/// By topology and bus, the flows of one MW put in there.
type BusFlows = HashMap<(usize, usize), Vec<f64>>;

impl Rebalancing {
    /// With `spares_loads`, the plain response takes only the shortfall that the units leave.
    pub(super) fn each_case(
        &self,
        network: &Network,
        state: &State<'_>,
        spares_loads: bool,
        mut visit: impl FnMut(&Case<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut from_bus = BusFlows::new();
        let is_tried = |outage: &&Outage| state.only.is_none_or(|only| only.contains(&outage.contingency));
        for t in (0..network.data().steps)
            .filter(|&t| network.at(t).topology.rebalancing_outages.iter().any(|outage| is_tried(&outage)))
        {
            let step = self.step(network, state, t);
            for outage in step.grid.topology.rebalancing_outages.iter().filter(is_tried) {
                for area in self.areas(step.grid, outage) {
                    visit(&self.case(&step, outage, area, spares_loads, &mut from_bus)?)?;
                }
            }
        }
        Ok(())
    }

    fn step<'a, 's>(&self, network: &'a Network, state: &'a State<'s>, step: usize) -> Step<'a, 's> {
        let (grid, data) = (network.at(step), network.data());
        let rooms: Vec<f64> =
            self.sources.iter().map(|source| (state.controlled)(source.room, step).max(0.0)).collect();
        let of_kind = |kind: Response| {
            let mut sources = self.sources.iter().zip(&rooms).filter(|(source, _)| source.kind == kind).peekable();
            let is_empty = sources.peek().is_none();
            if is_empty {
                vec![0.0; data.lines.len()]
            } else {
                flows_of(grid, sources.map(|(source, &room)| (source.bus, room)))
            }
        };
        let shares: Vec<_> = grid.islands().iter().map(|island| load_shares(data, island, step)).collect();
        let limits =
            data.lines.iter().enumerate().map(|(l, line)| line.emergency_limit[step] + state.overflow[(l, step)]);
        Step {
            data,
            grid,
            topology: network.topology_at(step),
            step,
            state,
            injections: state.net_injections(grid, step),
            of_rooms: [Response::Reserve, Response::StopCharging, Response::Fall].map(of_kind),
            of_loads: flows_of(grid, shares.iter().flatten().copied()),
            limits: limits.collect(),
            rooms,
            shares,
        }
    }

    fn case<'a>(
        &'a self,
        at: &'a Step<'a, '_>,
        outage: &'a Outage,
        area: Area<'a>,
        spares_loads: bool,
        from_bus: &mut BusFlows,
    ) -> Result<Case<'a>> {
        let (grid, value) = (at.grid, |nth: usize| (at.state.controlled)(nth, at.step));
        let mut inject = |flows: &mut [f64], bus: usize, power: f64| {
            add_scaled(
                flows,
                power,
                from_bus.entry((at.topology, bus)).or_insert_with(|| flows_of(grid, [(bus, 1.0)])),
            );
        };
        let (mut before, mut of_rises) =
            (at.state.flows.column(at.step).to_vec(), at.of_rooms[Response::Reserve as usize].clone());
        let (mut of_falls, mut of_loads, mut shares) =
            (Vec::new(), at.of_loads.clone(), Cow::from(&at.shares[area.island]));
        let (mut need, mut draw) = (0.0, 0.0);
        if area.is_part {
            add_scaled(&mut of_rises, 1.0, &at.of_rooms[Response::StopCharging as usize]);
            of_falls.clone_from(&at.of_rooms[Response::Fall as usize]);
            shares = load_shares(at.data, area.buses, at.step).into();
            of_loads = flows_of(grid, shares.iter().copied());
            need -= area.buses.iter().map(|&bus| at.injections[bus]).sum::<f64>();
        }
        for unit in self.lost[outage.contingency].iter().filter(|unit| area.has(unit.bus)) {
            (need, draw) = (need + value(unit.output), draw + value(unit.draw).max(0.0));
            inject(&mut before, unit.bus, -value(unit.output));
            for &i in unit.sources.iter().filter(|&&i| area.is_part || self.sources[i].kind == Response::Reserve) {
                inject(
                    if self.sources[i].kind == Response::Fall { &mut of_falls } else { &mut of_rises },
                    unit.bus,
                    -at.rooms[i],
                );
            }
        }
        for flows in
            [&mut before, &mut of_rises, &mut of_falls, &mut of_loads].into_iter().filter(|flows| !flows.is_empty())
        {
            grid.move_one_step(outage, flows)?;
            // What other parts inject reaches this one over a bridge, and is taken out again at that bridge's end.
            for &bridge in outage.split.iter().flat_map(|split| &split.bridges).filter(|_| area.is_part) {
                let (source, target) = grid.topology.ends[bridge];
                for (end, inflow) in
                    [(source, -flows[bridge]), (target, flows[bridge])].into_iter().filter(|end| area.has(end.0))
                {
                    let mut taken = vec![0.0; flows.len()];
                    inject(&mut taken, end, -inflow);
                    grid.move_one_step(outage, &mut taken)?;
                    add_scaled(flows, 1.0, &taken);
                }
            }
        }

        let mut rooms: Vec<_> =
            self.remaining(outage.contingency, area).map(|i| (i, at.rooms[i])).filter(|room| room.1 > 0.0).collect();
        let [rise, fall] = [1.0, -1.0].map(|sign| {
            rooms.iter().filter(|room| self.sources[room.0].sign() == sign).map(|room| room.1).sum::<f64>()
        });
        let shortfall = value(self.shortfall).max(0.0);
        let absorbed = draw + if area.is_part { shortfall } else { 0.0 };
        rooms.push((self.sources.len(), absorbed + shortfall));

        // Units make up a deficit or a surplus, each by the same share of its room, and the loads take what is left.
        let from_units = need.clamp(
            -fall,
            if spares_loads || rise + shortfall <= 0.0 {
                rise
            } else {
                rise * (need / (rise + shortfall)).clamp(0.0, 1.0)
            },
        );
        let (mut plain_flows, mut lowest_flows) = (before.clone(), before);
        if from_units != 0.0 {
            let (flows, room) = if from_units > 0.0 { (&of_rises, rise) } else { (&of_falls, fall) };
            add_scaled(&mut plain_flows, from_units / room, flows);
        }
        add_scaled(&mut plain_flows, (need - from_units).clamp(-absorbed, shortfall), &of_loads);
        add_scaled(&mut lowest_flows, -1.0, &of_falls);
        add_scaled(&mut lowest_flows, -absorbed, &of_loads);
        Ok(Case {
            rebalancing: self,
            grid,
            topology: at.topology,
            outage,
            area,
            step: at.step,
            rooms,
            need: need + fall + absorbed,
            shares,
            lowest_flows,
            of_loads,
            plain_flows,
            plain_shortfall: (need - from_units).max(from_units - need - draw).clamp(0.0, shortfall),
            limits: &at.limits,
        })
    }
}
