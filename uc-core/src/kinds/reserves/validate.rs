use std::collections::HashMap;

use super::providers;
use crate::component::{At, add_to};
use crate::component::{Audit, Output};
use crate::solution::validation::TOLERANCE;
use crate::{PenaltyKind, Reserve, ReserveKind, ReserveOffer, Rule, Schedule, Table, ThermalUnit};
use uc_data::text::{number, quoted};

/// What a product's units provide.
#[derive(Clone, Copy, PartialEq)]
enum Service {
    Spinning,
    NonSpinning,
    Downward,
    Up,
    Down,
}

impl Service {
    fn words(self) -> &'static str {
        match self {
            Self::Spinning => "spinning reserve",
            Self::NonSpinning => "non-spinning reserve",
            Self::Downward => "downward reserve",
            Self::Up => "up-flexiramp",
            Self::Down => "down-flexiramp",
        }
    }

    fn of(product: &Reserve) -> &'static [Self] {
        match product.kind {
            ReserveKind::Spinning => &[Self::Spinning],
            ReserveKind::NonSpinning => &[Self::NonSpinning],
            ReserveKind::Down => &[Self::Downward],
            ReserveKind::Flexiramp => &[Self::Up, Self::Down],
        }
    }

    /// The units' holdings of a product, and the table of shortfalls.
    fn tables<'a>(self, schedule: &'a Schedule, product: &Reserve) -> (Option<&'a Table>, &'a Table) {
        let (held, shortfalls) = match self {
            Self::Spinning | Self::NonSpinning | Self::Downward => {
                (&schedule.spinning_reserve, &schedule.spinning_shortfall)
            }
            Self::Up => (&schedule.up_flexiramp, &schedule.up_flexiramp_shortfall),
            Self::Down => (&schedule.down_flexiramp, &schedule.down_flexiramp_shortfall),
        };
        (held.get(&product.name), shortfalls)
    }
}

pub(super) fn validate(audit: &mut Audit<'_>) {
    let all = &audit.scenario.reserves;
    let mut provided = HashMap::new();
    for product in all {
        for (way, &service) in Service::of(product).iter().enumerate() {
            provided.insert((&product.name, way), check_holdings(audit, product, service));
        }
    }
    for product in all {
        for (way, &service) in Service::of(product).iter().enumerate() {
            let mut total = Vec::new();
            product.family(all).for_each(|member| add_to(&mut total, &provided[&(&member.name, way)]));
            check_requirement(audit, product, service, &total);
        }
    }
}

/// Returns, by step at which it is required, what is provided to the product itself.
fn check_holdings(audit: &mut Audit<'_>, product: &Reserve, service: Service) -> Vec<f64> {
    let (steps, what) = (audit.scenario.steps - usize::from(!product.is_capacity()), service.words());
    let mut provided =
        audit.provided.get(&*product.name).filter(|_| product.is_capacity()).cloned().unwrap_or(vec![0.0; steps]);
    for unit in &audit.scenario.thermal_units {
        let held = audit.nested_series(service.tables(audit.schedule, product).0, &unit.name);
        if !unit.reserves.contains(&product.name) {
            refuse_ineligible(audit, product, &unit.name, &held[..steps]);
            continue;
        }
        let rooms = if product.is_capacity() { Vec::new() } else { flexiramp_rooms(audit, unit) };
        for t in 0..steps {
            let at = At("unit", &unit.name, t);
            match service {
                Service::Spinning if !unit.provides_spinning[t] => {
                    audit.within(Rule::ReserveLimits, at, what, held[t], (0.0, 0.0))
                }
                Service::Spinning | Service::Downward | Service::NonSpinning => {
                    audit.at_least(Rule::ReserveLimits, at, what, held[t], ("the minimum", 0.0))
                }
                Service::Up => audit.within(Rule::FlexirampLimits, at, what, held[t], rooms[t]),
                Service::Down => audit.within(Rule::FlexirampLimits, at, what, held[t], (-rooms[t].1, -rooms[t].0)),
            }
            provided[t] += held[t];
        }
    }
    provided
}

fn refuse_ineligible(audit: &mut Audit<'_>, product: &Reserve, unit: &str, held: &[f64]) {
    for (t, held) in held.iter().enumerate().filter(|(_, held)| held.abs() > TOLERANCE) {
        let message = format!("it holds {} of {}, for which it is not eligible", number(*held), quoted(&product.name));
        audit.violate(Rule::ReserveLimits, At("unit", unit, t), held.abs(), message);
    }
}

/// Counts what the profiled or storage unit that is being checked holds, and returns it by product.
pub(crate) fn holdings<'a>(audit: &mut Audit<'a>, eligible: &[String]) -> Vec<(&'a Reserve, &'a [f64])> {
    let (scenario, name, mut holdings) = (audit.scenario, audit.at(0).1, Vec::new());
    for product in &scenario.reserves {
        for &service in Service::of(product) {
            let Some(held) = service.tables(audit.schedule, product).0.and_then(|table| table.get(name)) else {
                continue;
            };
            if eligible.contains(&product.name) {
                (0..scenario.steps).for_each(|t| {
                    audit.at_least(Rule::ReserveLimits, audit.at(t), service.words(), held[t], ("the minimum", 0.0))
                });
                audit.provide(&product.name, |t| held[t]);
                holdings.push((product, &held[..]));
            } else if providers(scenario).filter(|unit| unit.name == name).count() == 1 {
                refuse_ineligible(audit, product, name, held);
            }
        }
    }
    holdings
}

/// Checks the caps of the unit that is being checked, and charges its prices to this table.
pub(crate) fn check_offer(audit: &mut Audit<'_>, offer: &ReserveOffer, costs: &Output) {
    let (tables, unit) = (&audit.schedule.spinning_reserve, audit.at(0).1);
    for (product, price) in &offer.prices {
        audit.charge_to(costs, audit.nested_series(tables.get(product), unit), |t| price[t]);
    }
    for (product, capacity) in &offer.capacities {
        let what = format!("its reserve of {}", quoted(product));
        for (t, &held) in audit.nested_series(tables.get(product), unit).iter().enumerate() {
            audit.at_most(Rule::ReserveLimits, audit.at(t), &what, held, ("the capacity", capacity[t]));
        }
    }
}

/// The sum over the products of one direction, each times its weight.
pub(crate) fn total(
    holdings: &[(&Reserve, &[f64])],
    is_upward: bool,
    t: usize,
    weight: impl Fn(&Reserve) -> f64,
) -> f64 {
    holdings
        .iter()
        .filter(|holding| holding.0.is_upward() == is_upward)
        .map(|(product, held)| weight(product) * held[t])
        .sum()
}

/// Checks a unit's upward and downward reserve against its headroom and footroom.
pub(crate) fn check_room(
    audit: &mut Audit<'_>,
    holdings: &[(&Reserve, &[f64])],
    t: usize,
    [headroom, footroom]: [f64; 2],
) {
    let [up, down] = [true, false].map(|is_upward| total(holdings, is_upward, t, |_| 1.0));
    audit.at_most(Rule::ReserveLimits, audit.at(t), "upward reserve", up, ("the headroom", headroom.max(0.0)));
    audit.at_most(Rule::ReserveLimits, audit.at(t), "downward reserve", down, ("the footroom", footroom.max(0.0)));
}

fn check_requirement(audit: &mut Audit<'_>, product: &Reserve, service: Service, provided: &[f64]) {
    for (t, &provided) in provided.iter().enumerate() {
        let (at, needed, price) = (At("reserve", &product.name, t), product.amount[t], product.shortfall_penalty[t]);
        if price < 0.0 {
            audit.at_least(Rule::ReserveRequirement, at, service.words(), provided, ("the requirement", needed));
            continue;
        }
        let shortfall = (needed - provided).max(0.0);
        if let Some(stated) = service.tables(audit.schedule, product).1.get(&product.name) {
            audit.at_least(
                Rule::ReserveRequirement,
                at,
                "the stated shortfall",
                stated[t],
                ("the true one", shortfall),
            );
        }
        audit.costs.penalties += audit.penalise(PenaltyKind::ReserveShortfall, &product.name, t, shortfall, price);
    }
}

/// For each step but the last, the least and the greatest change of output into the next that the unit could make.
fn flexiramp_rooms(audit: &Audit<'_>, unit: &ThermalUnit) -> Vec<(f64, f64)> {
    let (is_on, output) =
        (audit.series_in(&audit.schedule.is_on, &unit.name), audit.series_in(&audit.schedule.production, &unit.name));
    let steps = audit.scenario.steps;
    let on = |t: usize| is_on[t] > 0.5;
    let room = |t: usize| {
        let next = t + 1;
        let stops_after = next + 1 < steps && !on(next + 1);
        let ceiling =
            unit.max_power(next).min(if stops_after { unit.shutdown_limit_at(next + 1) } else { f64::INFINITY });
        match (on(t), on(next)) {
            (true, true) => (
                (unit.min_power(next) - output[t]).max(-unit.ramp_down_at(next)),
                (ceiling - output[t]).min(unit.ramp_up_at(next)),
            ),
            (false, true) => (unit.min_power(next), ceiling.min(unit.startup_limit_at(next))),
            (true, false) => (-output[t].min(unit.shutdown_limit_at(next)), 0.0),
            (false, false) => (0.0, 0.0),
        }
    };
    (0..steps - 1).map(room).collect()
}
