//! The basic reserve, and ancillary services.

use uc_data::{Reserve, ReserveKind, ReserveOffer, Series, ThermalUnit};

use super::reader::Reader;
use crate::entry::Entry;

const BASIC: &str = "reserve_requirement";

struct Service {
    requirement: &'static str,
    kind: ReserveKind,
    /// What a unit that is on can ramp in this time is its cap.
    minutes: Option<f64>,
    /// Its key in `system`, and its default as a share of the mismatch's cost.
    penalty: (&'static str, f64),
    /// The flag that a provider must have.
    flag: Option<&'static str>,
    /// A provider's keys.
    offer: Option<&'static str>,
    cap: Option<&'static str>,
}

const REGULATION: Service = Service {
    requirement: "regulation_up_requirement",
    kind: ReserveKind::Spinning,
    minutes: Some(5.0),
    penalty: ("regulation_penalty_price", 0.25),
    flag: Some("agc_capable"),
    offer: Some("agc_marginal_cost"),
    cap: None,
};
const FLEXIBLE: Service = Service {
    requirement: "flexible_ramp_up_requirement",
    minutes: Some(20.0),
    penalty: ("flexible_ramp_penalty_price", 0.11),
    flag: None,
    offer: None,
    ..REGULATION
};
/// Each of the first [`CASCADE`] also counts towards those after it.
static SERVICES: [Service; 8] = [
    REGULATION,
    Service {
        requirement: "spinning_reserve_requirement",
        minutes: Some(10.0),
        penalty: ("spinning_reserve_penalty_price", 0.2),
        offer: Some("spinning_cost"),
        cap: Some("spinning_capacity"),
        ..FLEXIBLE
    },
    Service {
        requirement: "non_spinning_reserve_requirement",
        kind: ReserveKind::NonSpinning,
        minutes: None,
        penalty: ("non_spinning_reserve_penalty_price", 0.15),
        flag: Some("fast_start"),
        offer: Some("non_spinning_cost"),
        cap: Some("non_spinning_capacity"),
    },
    Service {
        requirement: "supplemental_reserve_requirement",
        minutes: Some(30.0),
        penalty: ("supplemental_reserve_penalty_price", 0.125),
        offer: Some("supplemental_cost"),
        cap: Some("supplemental_spinning_capacity"),
        ..FLEXIBLE
    },
    Service { requirement: "regulation_down_requirement", kind: ReserveKind::Down, ..REGULATION },
    FLEXIBLE,
    Service { requirement: "flexible_ramp_down_requirement", kind: ReserveKind::Down, ..FLEXIBLE },
    Service {
        requirement: "",
        kind: ReserveKind::NonSpinning,
        minutes: None,
        flag: Some("supplemental_start"),
        offer: Some("supplemental_cost"),
        cap: Some("supplemental_non_spinning_capacity"),
        ..FLEXIBLE
    },
];
const CASCADE: usize = 4;
const SUPPLEMENTAL: usize = 3;
/// It has no requirement of its own, and counts towards the supplemental one.
const SUPPLEMENTAL_WHILE_OFF: usize = 7;

/// A generator's key, `area` or `zone`, and its value. The system has none.
type Region<'a> = Option<(&'static str, &'a str)>;

/// Each product that the file requires, with its service and its region.
pub type Services<'a> = Vec<(String, usize, Region<'a>)>;

impl<'a> Reader<'a> {
    pub(super) fn read_requirements(&mut self, system: &mut Entry<'a>) -> Services<'a> {
        let penalties = SERVICES.each_ref().map(|service| self.penalty(system, service.penalty.0, service.penalty.1));
        let mut all = Services::new();
        self.read_region(system, None, &penalties, &mut all);
        for kind in ["area", "zone"] {
            self.each(kind, |this, entry| this.read_region(entry, Some((kind, entry.name())), &penalties, &mut all));
        }
        if system.optional("reserve_ramping_constraints").unwrap_or(false) && !all.is_empty() {
            let what = "Egret charges services to the ramps by their response times, and over two steps";
            system.depart("reserve_ramping_constraints", what, "a MW of any service takes a MW of its step's ramp");
        }
        all
    }

    /// In Egret requirements add up along the cascade, and here a parent's amount is a total.
    fn read_region(&mut self, entry: &mut Entry<'a>, region: Region<'a>, penalties: &[f64; 8], all: &mut Services<'a>) {
        let (clock, mut last_in_cascade) = (self.clock, None::<usize>);
        for (nth, service) in SERVICES.iter().enumerate().take(SUPPLEMENTAL_WHILE_OFF) {
            let key = service.requirement;
            let Some(amount) = clock.series::<f64>(entry, key).filter(|amount| *amount != 0.0.into()) else { continue };
            let stem = key.trim_end_matches("_requirement");
            let name = region.map_or(stem.to_owned(), |(kind, name)| format!("{stem} in {kind} {name}"));
            let mut product = Reserve::new(&name, service.kind, amount.clone());
            (product.shortfall_penalty, product.response_minutes) = (penalties[nth].into(), service.minutes);
            let reserves = &mut self.scenario.reserves;
            let mut departures = Vec::new();
            if service.flag == REGULATION.flag {
                departures.push((
                    "regulation has a binary of its own, with narrower limits and a fixed cost",
                    "it has none of these",
                ));
            }
            if service.minutes.is_some() {
                departures.push(("it is outside the ramp, startup and shutdown limits", "it counts against them"));
            }
            if region.is_some() && all.iter().any(|known| known.1 == nth && known.2.is_none()) {
                product.parent = Some(stem.to_owned());
            }
            if nth < CASCADE && all.iter().any(|known| known.2 != region && known.1 < CASCADE && known.1 != nth)
                || all.iter().any(|known| known.1 == nth && known.2.zip(region).is_some_and(|(a, b)| a.0 != b.0))
            {
                departures.push((
                    "one MW may count for several services and regions",
                    "it counts along one chain of parents",
                ));
            }
            if let Some(earlier) = last_in_cascade
                .filter(|_| nth < CASCADE)
                .map(|at| &mut reserves[at])
                .filter(|earlier| earlier.parent.is_none())
            {
                earlier.parent = Some(name.clone());
                product.amount = Series::from_fn(clock.steps, |t| earlier.amount[t] + amount[t]);
                departures.push(("a shortfall of a faster service counts towards it", "it is paid for in each"));
            }
            if !departures.is_empty() {
                let (egret, ours): (Vec<&str>, Vec<&str>) = departures.into_iter().unzip();
                entry.depart(key, format!("in Egret, {}", egret.join(", and ")), ours.join(", and "));
            }
            last_in_cascade = Some(reserves.len());
            reserves.push(product);
            if nth == SUPPLEMENTAL {
                let mut while_off = Reserve::new(format!("{name} while off"), ReserveKind::NonSpinning, 0.0);
                while_off.parent = Some(name.clone());
                all.push((while_off.name.clone(), SUPPLEMENTAL_WHILE_OFF, region));
                reserves.push(while_off);
            }
            all.push((name, nth, region));
        }
    }

    pub(super) fn offer_services(&mut self, entry: &mut Entry<'a>, all: &Services<'a>, unit: &mut ThermalUnit) {
        let (clock, mut offer, mut while_off) = (self.clock, ReserveOffer::default(), 0.0);
        for (name, nth, region) in all {
            let service = &SERVICES[*nth];
            let is_there =
                region.is_none_or(|(key, name)| entry.optional::<String>(key).is_some_and(|given| given == name));
            if !is_there || service.flag.is_some_and(|key| !entry.optional(key).unwrap_or(false)) {
                continue;
            }
            unit.reserves.push(name.clone());
            offer
                .prices
                .extend(service.offer.and_then(|key| clock.price(entry, key)).map(|price| (name.clone(), price)));
            let mut cap = service.cap.and_then(|key| clock.series::<f64>(entry, key));
            if service.flag == REGULATION.flag {
                let (rate, [least, most]) = (
                    entry.required::<f64>("ramp_agc"),
                    ["p_min_agc", "p_max_agc"].map(|key| clock.required(entry, key)),
                );
                cap = Some(Series::from_fn(clock.steps, |t| (5.0 * rate).min((most[t] - least[t]) / 2.0).max(0.0)));
            }
            if service.kind == ReserveKind::NonSpinning {
                while_off = cap.iter().flat_map(Series::stored).copied().fold(while_off, f64::max);
            }
            offer.capacities.extend(cap.map(|cap| (name.clone(), cap)));
        }
        (unit.non_spinning_capacity, unit.reserve_offer) = (while_off, offer);
    }

    /// Egret's row is on total supply, so what shunts draw counts as reserve.
    pub(super) fn read_basic_reserve(&mut self, system: &mut Entry<'a>) {
        let penalty = self.penalty(system, "reserve_shortfall_cost", 0.1);
        let Some(required) = self.clock.series::<f64>(system, BASIC).filter(|amount| *amount != 0.0.into()) else {
            return;
        };
        let scenario = &mut self.scenario;
        if !scenario.price_sensitive_loads.is_empty() || scenario.thermal_units.iter().any(ThermalUnit::has_trajectory)
        {
            let what = "Egret counts priced load that is served towards it, and startup and shutdown curves against it";
            system.depart(BASIC, what, "only the units' reserve counts");
        }
        let draw: f64 = scenario.shunts.iter().map(|shunt| shunt.draw(scenario.base_mva, 0)).sum();
        let mut product =
            Reserve::new("reserve", ReserveKind::Spinning, required.map(|amount| (amount - draw).max(0.0)));
        product.shortfall_penalty = penalty.into();
        scenario.thermal_units.iter_mut().for_each(|unit| unit.reserves.push(product.name.clone()));
        scenario.reserves.push(product);
    }
}
