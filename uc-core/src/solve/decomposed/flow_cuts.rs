//! The flow limits, as the master problem's lazy rows. Few outages ever cause an overload, so most screenings try only
//! those.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use ndarray::Array2;
use uc_decompose::{Cut, CutKey, Effort, LazyRows, Mix};
use uc_grid::dc::Reach;
use uc_model::backend::Problem;

use crate::component::positions;
use crate::network::Screening;
use crate::solve::settings::screening::*;
use crate::transmission::rebalancing::State;
use crate::transmission::{Accuracy, Breach, FlowLimit, Transmission};
use crate::{Result, UcModel};

/// A lazy row's case is its direction, then its contingency, and then, from this bit on, its marginal provider.
const MARGINAL_BIT: u32 = 32;

/// What all copies of one scenario's screening share.
struct Grid {
    transmission: Transmission,
    probability: f64,
    /// Its buses and lines, or zero if it has no limit.
    size: usize,
    /// By step and line, the cost of each overflow variable that the model has.
    penalties: HashMap<(usize, usize), f64>,
    /// By step and line, the overflow columns that are more than a slack with a cost.
    ports: BTreeMap<(usize, usize), usize>,
    /// By bus, its thermal capacity.
    capacities: Vec<f64>,
    /// By form and direction.
    rooms: Mutex<BTreeMap<(FlowLimit, bool), Room>>,
}

/// By bus, and then by controlled quantity, the room that one more MW there leaves; and the room that is taken anyway.
type Room = (Arc<[f64]>, f64);

#[derive(Clone)]
struct Screener {
    grid: Arc<Grid>,
    /// The contingencies that have caused an overload.
    suspects: BTreeSet<usize>,
    /// The master's work since every outage was tried.
    work_since_all: usize,
    has_tried_all: bool,
    /// Made at the second screening of every outage: the first one's flows ignore all limits, and it may be the last.
    reach: Option<Arc<Reach>>,
}

#[derive(Clone)]
pub(in crate::solve) struct FlowCuts {
    steps: usize,
    screeners: Vec<Screener>,
    /// Summed over its copies, and over their threads.
    nanos: Arc<AtomicU64>,
}

impl FlowCuts {
    pub fn new(uc: &UcModel) -> Self {
        let in_other_rows = overflows_in_other_rows(uc);
        let screener = |(dispatch, probability): (&crate::formulation::Dispatch, f64)| {
            let grid = Grid::new(Problem::of(&uc.model), dispatch.transmission.clone(), probability, &in_other_rows);
            Screener {
                grid: Arc::new(grid),
                suspects: BTreeSet::new(),
                work_since_all: 0,
                has_tried_all: false,
                reach: None,
            }
        };
        let screeners = uc.dispatches().iter().zip(uc.instance().probabilities()).map(screener).collect();
        Self { steps: uc.instance().steps(), screeners, nanos: Arc::default() }
    }

    /// The columns that a group has as ports, after its buses.
    pub fn overflow_ports(&self, scenario: usize, step: usize) -> impl Iterator<Item = usize> {
        self.screeners[scenario].grid.ports_at(step).map(|(_, column)| column)
    }

    /// A lazy row's scenario and limit.
    pub fn limit(&self, CutKey { group, slack, case }: CutKey) -> (usize, FlowLimit) {
        let (marginal, case) = ((case >> MARGINAL_BIT).checked_sub(1), case % (1 << MARGINAL_BIT));
        let (contingency, is_forward) = ((case / 2).checked_sub(1), case % 2 == 1);
        (group / self.steps, FlowLimit { line: slack, contingency, marginal, step: group % self.steps, is_forward })
    }

    /// The time that it and its copies have taken, summed over threads.
    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.nanos.load(Ordering::Relaxed))
    }
}

fn key(first_group: usize, FlowLimit { line, contingency, marginal, step, is_forward }: FlowLimit) -> CutKey {
    let [contingency, marginal] = [contingency, marginal].map(|position| position.map_or(0, |nth| nth + 1));
    CutKey {
        group: first_group + step,
        slack: line,
        case: (marginal << MARGINAL_BIT) + 2 * contingency + usize::from(is_forward),
    }
}

fn overflows_in_other_rows(uc: &UcModel) -> HashSet<usize> {
    let grids = || uc.dispatches().iter().map(|dispatch| &dispatch.transmission);
    let overflows: HashSet<usize> = grids().flat_map(|grid| grid.overflow.values()).map(|var| var.index()).collect();
    if overflows.is_empty() || !uc.is_edited() && grids().all(|grid| grid.joint_rows.is_empty()) {
        return HashSet::new();
    }
    let limits: HashSet<usize> = grids().flat_map(|grid| grid.rows.values()).map(|(row, _)| row.index()).collect();
    let problem = Problem::of(&uc.model);
    let terms = (0..problem.row_count()).filter(|row| !limits.contains(row)).flat_map(|row| problem.row_terms(row));
    terms.map(|term| term.0).filter(|column| *column >= uc.built_variables && overflows.contains(column)).collect()
}

impl LazyRows for FlowCuts {
    fn violated(&mut self, mix: &Mix, effort: Effort) -> uc_decompose::Result<Vec<Cut>> {
        let (started, mut cuts) = (Instant::now(), Vec::new());
        let effort = Effort { work_since: effort.work_since / self.screeners.len(), ..effort };
        for (scenario, screener) in
            self.screeners.iter_mut().enumerate().filter(|(_, screener)| screener.grid.transmission.has_limits())
        {
            let found = screener.screen(mix, scenario * self.steps, effort);
            cuts.extend(found.map_err(|error| uc_decompose::Error::Lazy(error.into()))?);
        }
        self.nanos.fetch_add(effort.threads as u64 * started.elapsed().as_nanos() as u64, Ordering::Relaxed);
        Ok(cuts)
    }

    fn size(&self) -> usize {
        self.screeners.iter().map(|screener| self.steps * screener.grid.size).sum()
    }

    fn fork(&self) -> Box<dyn LazyRows> {
        Box::new(self.clone())
    }
}

impl Screener {
    /// The worst limits that the mix breaks. Unless it must be thorough, it tries every outage only now and then.
    fn screen(&mut self, mix: &Mix, first_group: usize, effort: Effort) -> Result<Vec<Cut>> {
        let (grid, network) = (&*self.grid, &self.grid.transmission.network);
        let groups = first_group..first_group + network.data().steps;
        let flows = network.flows(grid.balanced_injections(&mix.ports[groups.clone()]).t())?;
        let overflow = grid.paid_overflow(mix, groups);

        let work = self.work_since_all + effort.work_since;
        let tries_all = effort.is_thorough || work >= ALL_OUTAGES_RATIO * network.topology.outages.len() * grid.size;
        if tries_all && self.has_tried_all && self.reach.is_none() && !network.varies() {
            self.reach = Some(Arc::new(Reach::new(network, flows.view(), effort.threads)?));
        }
        self.has_tried_all |= tries_all;
        self.work_since_all = if tries_all { 0 } else { work };
        let screening = Screening::default().threads(effort.threads).within(self.reach.as_deref());
        let screening = if tries_all { screening.per_line(RUNNERS_UP) } else { screening.only(&self.suspects) };
        let controlled = |nth: usize, t: usize| {
            let values = &mix.ports[first_group + t];
            values[values.len() - grid.transmission.bounds.controlled.len() + nth]
        };
        let mut breaches = grid.transmission.breaches(flows.view(), controlled, &overflow, screening)?;
        if let Some(rebalancing) = &grid.transmission.rebalancing {
            let state = State {
                flows: flows.view(),
                overflow: &overflow,
                controlled: &controlled,
                cover: grid.transmission.count() - 1,
                only: (!tries_all).then_some(&self.suspects),
            };
            breaches.extend(rebalancing.screen(network, &state, None)?.breaches);
        }
        let is_priced = |limit: FlowLimit| mix.cuts.binary_search_by_key(&key(first_group, limit), |cut| cut.0).is_ok();
        breaches.retain(|breach| breach.excess > SLIGHT_OVERLOAD && !is_priced(breach.limit));
        self.suspects.extend(
            breaches
                .iter()
                .filter(|breach| breach.limit.line < flows.nrows())
                .filter_map(|breach| breach.limit.contingency),
        );
        breaches.dedup_by_key(|Breach { limit, .. }| (limit.line, limit.step));
        FlowLimit::worst_of_each_step(breaches, LIMITS_PER_STEP)
            .into_iter()
            .map(|limit| grid.cut(first_group, limit))
            .collect()
    }
}

impl Grid {
    fn new(problem: Problem<'_>, transmission: Transmission, probability: f64, in_other_rows: &HashSet<usize>) -> Self {
        let (mut penalties, mut ports) = (HashMap::new(), BTreeMap::new());
        for (&(line, step), var) in &transmission.overflow {
            let (column, cost) = (var.index(), problem.cost(var.index()));
            match (problem.lower()[column], problem.upper()[column]) {
                (0.0, 0.0) => _ = penalties.insert((step, line), f64::INFINITY),
                (0.0, f64::INFINITY) if cost >= 0.0 && !in_other_rows.contains(&column) => {
                    _ = penalties.insert((step, line), cost)
                }
                _ => _ = ports.insert((step, line), column),
            }
        }
        let data = transmission.network.data();
        let size = if transmission.has_limits() { data.buses.len() + data.lines.len() } else { 0 };
        let (mut capacities, position) = (vec![0.0; data.buses.len()], positions(&data.buses));
        data.thermal_units.iter().for_each(|unit| capacities[position[&*unit.bus]] += unit.max_power(0));
        Self { transmission, probability, size, penalties, ports, capacities, rooms: Mutex::default() }
    }

    /// Each line with its overflow column.
    fn ports_at(&self, step: usize) -> impl Iterator<Item = (usize, usize)> {
        self.ports.range((step, 0)..(step + 1, 0)).map(|(&(_, line), &column)| (line, column))
    }

    /// By step and bus. What an island still lacks is spread over its units, or it would all come from the slack bus
    /// and overload the lines around that.
    fn balanced_injections(&self, ports: &[Vec<f64>]) -> Array2<f64> {
        let mut injections = Array2::zeros((ports.len(), self.capacities.len()));
        for (t, values) in ports.iter().enumerate() {
            for buses in self.transmission.network.at(t).islands() {
                let total = |of: &[f64]| buses.iter().map(|&bus| of[bus]).sum::<f64>();
                let per_mw = total(values) / total(&self.capacities).max(f64::MIN_POSITIVE.sqrt());
                buses.iter().for_each(|&bus| injections[(t, bus)] = values[bus] - per_mw * self.capacities[bus]);
            }
        }
        injections
    }

    /// By line and step.
    fn paid_overflow(&self, mix: &Mix, groups: std::ops::Range<usize>) -> Array2<f64> {
        let mut overflow = Array2::zeros((self.transmission.count(), groups.len()));
        for &(key, paid) in mix.cuts.iter().filter(|cut| groups.contains(&cut.0.group)) {
            let cell = &mut overflow[(key.slack, key.group - groups.start)];
            *cell = paid.max(*cell);
        }
        for (t, group) in groups.enumerate() {
            let values = &mix.ports[group][self.capacities.len()..];
            self.ports_at(t).zip(values).for_each(|((line, _), &value)| overflow[(line, t)] += value);
        }
        overflow
    }

    fn cut(&self, first_group: usize, limit: FlowLimit) -> Result<Cut> {
        let (grid, t) = (&self.transmission, limit.step);
        let (mut factors, taken) = self.room(limit)?;
        if self.ports_at(t).next().is_some() {
            let (of_buses, of_controlled) = factors.split_at(self.capacities.len());
            let of_overflows = self.ports_at(t).map(|(line, _)| f64::from(line == limit.line));
            factors = of_buses.iter().copied().chain(of_overflows).chain(of_controlled.iter().copied()).collect();
        }
        let penalty = match self.penalties.get(&(t, limit.line)) {
            Some(&cost) => cost,
            None if self.ports.contains_key(&(t, limit.line)) || grid.penalty(limit.line)[t] < 0.0 => f64::INFINITY,
            None => self.probability * grid.penalty(limit.line)[t],
        };
        Ok(Cut { key: key(first_group, limit), factors, lower: taken - grid.most(limit), penalty })
    }

    fn room(&self, limit: FlowLimit) -> Result<Room> {
        let (grid, buses) = (&self.transmission, self.capacities.len());
        let (known, key) =
            (|| self.rooms.lock().unwrap_or_else(PoisonError::into_inner), (grid.form_key(limit), limit.is_forward));
        if let Some(room) = known().get(&key) {
            return Ok(room.clone());
        }
        let (form, mut factors) = (grid.form(limit, Accuracy::Exact)?, vec![0.0; buses + grid.bounds.controlled.len()]);
        let controlled = form.controlled.iter().map(|&(nth, factor)| (buses + nth, factor));
        form.buses.iter().copied().chain(controlled).for_each(|(port, factor)| factors[port] -= limit.sign() * factor);
        let room = (factors.into(), limit.sign() * form.constant);
        // A row for the loss of a generator serves only one step, and there are many.
        Ok(if limit.marginal.is_some() { room } else { known().entry(key).or_insert(room).clone() })
    }
}
