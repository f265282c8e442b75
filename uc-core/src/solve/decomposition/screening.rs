//! Finds the flow limits that the mix breaks. Few outages ever cause an overload, so most screenings try only those.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use ndarray::Array2;

use super::coupling::Slot;
use super::master::Master;
use crate::Result;
use crate::formulation::FlowLimit;
use crate::network::{Reach, Screening};

/// The most limits that one screening adds to a step.
const LIMITS_PER_STEP: usize = 15;
/// A limit is forgotten after this many passes with no price.
const MOST_IDLE: usize = 10;
/// The mix is only approximate, so smaller overloads, in MW, are left to the solver's dispatch.
const SLIGHT_OVERLOAD: f64 = 0.01;

#[derive(Clone, Default)]
pub(super) struct Screenings {
    /// The contingencies that have caused an overload.
    suspects: BTreeSet<usize>,
    /// The work of the passes since the last screening, and since the last of every outage.
    work_since: [usize; 2],
    has_tried_all: bool,
    /// Made at the second screening of every outage: the first one's flows ignore all limits, and it may be the last.
    reach: Option<Arc<Reach>>,
    /// Summed over a master problem's copies, and over their threads.
    nanos: Arc<AtomicU64>,
}

impl Master<'_> {
    /// The time that it and its copies have spent screening, summed over threads.
    pub fn screening_time(&self) -> Duration {
        Duration::from_nanos(self.screenings.nanos.load(Ordering::Relaxed))
    }

    /// Adds the worst limits that the mix breaks, and returns how many. Unless it `is_thorough`, it tries every
    /// outage only now and then.
    pub(super) fn screen(&mut self, is_thorough: bool) -> Result<usize> {
        if !self.transmission.has_limits() {
            return Ok(0);
        }
        let (network, started) = (&self.transmission.network, Instant::now());
        let (injections, overflow) = (self.injections(), self.overflow());
        // What the mix still lacks would otherwise all come from the slack bus, and overload the lines around it.
        let mut balanced = injections.clone();
        self.coupling.spread_imbalance(&mut balanced);

        let tries_all =
            is_thorough || self.screenings.work_since[1] >= 6 * network.topology.outages.len() * self.grid_size();
        let Screenings { suspects, work_since, has_tried_all, reach, nanos } = &mut self.screenings;
        let (flows, limits) = (network.flows(balanced.t())?, &mut self.coupling.limits);
        if tries_all && *has_tried_all && reach.is_none() {
            *reach = Some(Arc::new(Reach::new(network, flows.view(), self.threads)?));
        }
        *has_tried_all |= tries_all;
        let screening = Screening::default().overflow(overflow.view()).threads(self.threads).within(reach.as_deref());
        // The runners-up for each line are the likeliest to cause its next overload.
        let screening = if tries_all { screening.per_line(3) } else { screening.only(suspects) };
        let mut overloads = network.overloads(flows.view(), screening)?;
        overloads.retain(|overload| overload.excess > SLIGHT_OVERLOAD && !limits.holds(&overload.into()));
        suspects.extend(overloads.iter().filter_map(|overload| overload.contingency));
        overloads.dedup_by_key(|overload| (overload.line, overload.step));
        *work_since = [0, if tries_all { 0 } else { work_since[1] }];

        let keys = FlowLimit::worst_of_each_step(overloads, LIMITS_PER_STEP);
        keys.iter().try_for_each(|&key| limits.add(key, &injections.row(key.step).to_vec()))?;
        limits.drop_idle(MOST_IDLE);
        limits.settle_overflows();
        nanos.fetch_add(self.threads as u64 * started.elapsed().as_nanos() as u64, Ordering::Relaxed);
        Ok(keys.len())
    }

    /// Work is counted rather than timed, so that runs repeat.
    pub(super) fn count_pass(&mut self) {
        let work = self.blocks.len() * (10 * self.scenario.steps + self.coupling.limits.iter().count());
        self.screenings.work_since.iter_mut().for_each(|since| *since += work);
    }

    /// Whether the passes since the last screening have taken many times as long as another would.
    pub(super) fn is_screening_due(&self) -> bool {
        self.screenings.work_since[0] >= 60 * self.scenario.steps * self.grid_size()
    }

    fn grid_size(&self) -> usize {
        self.scenario.buses.len() + self.scenario.lines.len()
    }

    /// Net, by step and bus.
    fn injections(&self) -> Array2<f64> {
        let buses = &self.scenario.buses;
        let mut injections = Array2::from_shape_fn((self.scenario.steps, buses.len()), |(t, bus)| -buses[bus].load[t]);
        for (slot, amount) in self.deliveries() {
            if let Slot::Energy { bus, step } = slot {
                injections[(step, bus)] += amount;
            }
        }
        injections
    }

    /// What is paid for rather than avoided, by line and step.
    fn overflow(&self) -> Array2<f64> {
        let mut overflow = Array2::zeros((self.scenario.lines.len(), self.scenario.steps));
        for limit in self.coupling.limits.iter() {
            let paid_for = limit.overflow + if limit.row.is_capped() { limit.row.deficit.max(0.0) } else { 0.0 };
            let cell = (limit.key.line, limit.key.step);
            overflow[cell] = paid_for.max(overflow[cell]);
        }
        overflow
    }
}
