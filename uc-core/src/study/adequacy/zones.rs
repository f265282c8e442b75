//! A system as adequacy sees it: zones with their margins, and the ties between them.

use std::collections::HashMap;

use indexmap::IndexSet;
use uc_data::text::quoted;

use crate::registry::BUILT_IN;
use crate::{
    Constraint, ForcedOutages, Instance, Interface, Link, Quantity, Scenario, Series, Shunt, StorageUnit, Term,
};

/// A unit that can break down.
pub(super) struct Fallible<'a> {
    pub name: &'a str,
    pub outages: ForcedOutages,
    pub zone: usize,
    pub capacity: Series,
    /// Its position among the stores, if it is one.
    pub store: Option<usize>,
}

/// A line or a link between two zones.
pub(super) struct Tie {
    pub source: usize,
    pub target: usize,
    pub least: Series,
    pub most: Series,
    pub efficiency: Series,
}

/// Storage, or a generator with a cap on its energy.
pub(super) struct Store {
    pub zone: usize,
    pub unit: StorageUnit,
    /// The steps at which a cap begins again, each with the MWh that it allows.
    pub refills: HashMap<usize, f64>,
}

pub(super) struct Zones<'a> {
    pub scenario: &'a Scenario,
    pub names: IndexSet<&'a str>,
    /// By step and then zone, the capacity above the load while nothing is broken. Stores are not in it.
    pub margins: Vec<f64>,
    pub fallible: Vec<Fallible<'a>>,
    pub stores: Vec<Store>,
    pub ties: Vec<Tie>,
    /// Each with its members' positions among the ties, and their weights.
    pub interfaces: Vec<(&'a Interface, Vec<(usize, f64)>)>,
    /// By step, whether some limit of a tie or an interface differs from the step before's.
    pub has_new_limits: Vec<bool>,
    /// By step, the position of its date.
    pub days: Vec<usize>,
    /// What was assumed in the data, and what is left out of the study.
    pub warnings: Vec<String>,
}

impl<'a> Zones<'a> {
    /// A bus with no zone is one by itself, unless all buses are one copper plate.
    pub fn of(instance: &'a Instance) -> Self {
        let scenario = instance.scenario();
        let is_plate = scenario.lines.is_empty() && scenario.list::<Link>().is_empty();
        let (mut names, mut zone_of) = (IndexSet::new(), HashMap::new());
        for bus in &scenario.buses {
            let name = bus.zone.as_deref().unwrap_or(if is_plate { "system" } else { &bus.name });
            zone_of.insert(&*bus.name, names.insert_full(name).0);
        }
        let date = |t: usize| {
            scenario.timing().time_of(t).map(|time| time.shown().date()).ok_or(t * scenario.step_minutes / (24 * 60))
        };
        let days = (0..scenario.steps)
            .scan(0, |day, t| Some(*day + usize::from(t > 0 && date(t) != date(t - 1))).inspect(|next| *day = *next));
        let mut zones = Self {
            scenario,
            margins: vec![0.0; scenario.steps * names.len()],
            names,
            fallible: Vec::new(),
            stores: Vec::new(),
            ties: Vec::new(),
            interfaces: Vec::new(),
            has_new_limits: Vec::new(),
            days: days.collect(),
            warnings: instance.warnings().lines(),
        };
        zones.add_resources(&zone_of);
        zones.add_ties(&zone_of, is_plate);
        zones
    }

    fn add_to_margin(&mut self, zone: usize, power: impl Fn(usize) -> f64) {
        self.margins.chunks_mut(self.names.len()).enumerate().for_each(|(t, margins)| margins[zone] += power(t));
    }

    fn add_resources(&mut self, zone_of: &HashMap<&str, usize>) {
        let (scenario, steps) = (self.scenario, self.scenario.steps);
        scenario.buses.iter().for_each(|bus| self.add_to_margin(zone_of[&*bus.name], |t| -bus.load[t]));
        for shunt in scenario.list::<Shunt>() {
            self.add_to_margin(zone_of[&*shunt.bus], |t| -shunt.draw(scenario.base_mva, t));
        }
        let mut caps = HashMap::new();
        // Adequacy has no commitment, so a limit on starts says nothing to it.
        let counts_switches = |term: &Term| matches!(term.quantity, Quantity::Starts | Quantity::Stops);
        for constraint in
            scenario.list::<Constraint>().iter().filter(|constraint| !constraint.terms.iter().all(counts_switches))
        {
            let is_generator = |name: &str| scenario.named::<StorageUnit>(name).is_none();
            match constraint.energy_cap(scenario).filter(|cap| is_generator(cap.0) && !caps.contains_key(cap.0)) {
                Some((unit, refills)) => _ = caps.insert(unit, refills),
                None => self.warnings.push(format!("constraint {} is left out of the risk", quoted(&constraint.name))),
            }
        }
        let thermal = scenario.thermal_units.iter().map(|unit| {
            let capacity = Series::from_fn(steps, |t| if unit.is_available(t) { unit.max_power(t) } else { 0.0 });
            (&unit.name, &unit.bus, unit.investment, unit.forced_outages, capacity)
        });
        let profiled = scenario
            .profiled_units
            .iter()
            .map(|unit| (&unit.name, &unit.bus, unit.investment, unit.forced_outages, unit.max_power.clone()));
        let exists = |investment: crate::Investment| !investment.is_candidate() || investment.is_built == Some(true);
        for (name, bus, _, outages, capacity) in thermal.chain(profiled).filter(|unit| exists(unit.2)) {
            let (zone, store) = (zone_of[&**bus], caps.contains_key(&**name).then_some(self.stores.len()));
            match caps.remove(&**name) {
                Some(refills) => {
                    let mut unit = StorageUnit::new(name, bus, f64::INFINITY, 0.0);
                    unit.discharge.max_rate = capacity.clone();
                    self.stores.push(Store { zone, unit, refills: refills.into_iter().collect() });
                }
                None => self.add_to_margin(zone, |t| capacity[t]),
            }
            self.fallible.extend((outages.rate > 0.0).then_some(Fallible { name, outages, zone, capacity, store }));
        }
        for unit in scenario.storage_units.iter().filter(|unit| exists(unit.investment)) {
            let (name, outages, zone, store) =
                (&unit.name, unit.forced_outages, zone_of[&*unit.bus], Some(self.stores.len()));
            self.fallible.extend((outages.rate > 0.0).then(|| Fallible {
                name,
                outages,
                zone,
                capacity: unit.discharge.max_rate.clone(),
                store,
            }));
            let mut unit = unit.clone();
            // Storage that is kept for shortages is full before a cycle begins.
            if unit.is_cyclic && unit.max_level[0].is_finite() {
                unit.initial_level = unit.max_level[0];
            }
            self.stores.push(Store { zone, unit, refills: HashMap::new() });
        }
        let own_kinds = scenario.kinds().into_iter().filter(|kind| !BUILT_IN.contains(kind) && !kind.is_extension());
        let left_out = own_kinds
            .map(|kind| kind.section)
            .chain((!scenario.list::<crate::UserVariable>().is_empty()).then_some("Variables"));
        self.warnings
            .extend(left_out.map(|section| format!("the entries of {} are left out of the risk", quoted(section))));
    }

    fn add_ties(&mut self, zone_of: &HashMap<&str, usize>, is_plate: bool) {
        let (scenario, steps) = (self.scenario, self.scenario.steps);
        let lines = scenario.lines.iter().filter(|line| line.susceptance != 0.0).map(|line| {
            let most = Series::from_fn(steps, |t| if line.in_service[t] { line.normal_limit[t] } else { 0.0 });
            (&line.name, [&line.source, &line.target], most.map(|most| -most), most, 1.0.into())
        });
        let links = scenario.list::<Link>().iter().map(|link| {
            let least = Series::from_fn(steps, |t| link.least_flow(t).min(0.0));
            (
                &link.name,
                [&link.source, &link.target],
                least,
                link.max_flow.map(|most| most.max(0.0)),
                link.efficiency.clone(),
            )
        });
        let mut positions = HashMap::new();
        for (name, ends, least, most, efficiency) in lines.chain(links) {
            let [source, target] = ends.map(|bus| zone_of[&**bus]);
            if source != target {
                positions.insert(name, self.ties.len());
                self.ties.push(Tie { source, target, least, most, efficiency });
            }
        }
        let unlimited = |target: usize| Tie {
            source: 0,
            target,
            least: f64::NEG_INFINITY.into(),
            most: f64::INFINITY.into(),
            efficiency: 1.0.into(),
        };
        self.ties.extend((1..self.names.len()).filter(|_| is_plate).map(unlimited));
        for interface in scenario.list::<Interface>() {
            match interface.members.iter().map(|(name, weight)| Some((*positions.get(name)?, *weight))).collect() {
                Some(members) => self.interfaces.push((interface, members)),
                None => self.warnings.push(format!(
                    "interface {} has a line within a zone, so it is left out of the risk",
                    quoted(&interface.name)
                )),
            }
        }
        let of_ties = self.ties.iter().flat_map(|tie| [&tie.least, &tie.most, &tie.efficiency]);
        let of_interfaces =
            self.interfaces.iter().flat_map(|(interface, _)| [&interface.lower_limit, &interface.upper_limit]);
        let varying: Vec<&Series> = of_ties.chain(of_interfaces).filter(|series| !series.is_constant()).collect();
        self.has_new_limits =
            (0..steps).map(|t| t > 0 && varying.iter().any(|series| series[t] != series[t - 1])).collect();
    }
}
