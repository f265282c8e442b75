//! The supply and the demand of one step, as a [coarse plan](super::coarse_plan) sees them.

use std::collections::BTreeMap;

use crate::kinds::constraints::Budgets;
use crate::kinds::{profiled, thermal};
use crate::{Scenario, ThermalUnit};

/// Offers whose prices are within about this share of each other are merged, unless a budget counts them.
const PRICE_BAND: f64 = 0.02;

pub(super) struct Offer {
    pub island: usize,
    /// Per MW and step.
    pub price: f64,
    pub power: f64,
    /// Each budget that counts it, with what a MW adds to that sum.
    pub uses: Vec<(usize, f64)>,
}

pub(super) struct MeritOrder {
    pub offers: Vec<Offer>,
    /// By island, less the output that cannot be turned down.
    pub loads: Vec<f64>,
    /// Each budget that counts such output, with what that adds to its sum.
    pub fixed_uses: Vec<(usize, f64)>,
}

impl MeritOrder {
    pub fn at(
        scenario: &Scenario,
        t: usize,
        island_of: &BTreeMap<&str, usize>,
        islands: usize,
        budgets: &Budgets<'_>,
    ) -> Self {
        let (mut loads, mut bands) = (vec![0.0; islands], BTreeMap::<(usize, i64), (f64, f64)>::new());
        let (mut offers, mut fixed_uses) = (Vec::new(), Vec::new());
        let mut offer = |bus: &str, power: f64, cost: f64, uses: Vec<(usize, f64)>| {
            let (island, price) = (island_of[bus], cost / power);
            match power > 0.0 && cost.is_finite() {
                true if uses.is_empty() => {
                    let merged = bands.entry((island, (price.asinh() / PRICE_BAND).round() as i64)).or_default();
                    *merged = (merged.0 + power, merged.1 + cost);
                }
                true => offers.push(Offer { island, price, power, uses }),
                false => {}
            }
        };
        scenario.buses.iter().for_each(|bus| loads[island_of[&*bus.name]] += bus.load[t]);
        let whole_load: f64 = loads.iter().map(|load| load.abs()).sum();
        for unit in &scenario.profiled_units {
            let (least, most) = (unit.min_power[t].max(-whole_load), unit.max_power[t].min(10.0 * whole_load));
            let uses: Vec<_> = budgets.rates(&profiled::tables::PRODUCTION, &unit.name, t).collect();
            loads[island_of[&*unit.bus]] -= least;
            fixed_uses.extend(uses.iter().map(|&(budget, per_mw)| (budget, per_mw * least)));
            offer(&unit.bus, most - least, (most - least) * unit.cost[t], uses);
        }
        for load in &scenario.price_sensitive_loads {
            loads[island_of[&*load.bus]] += load.demand[t];
            offer(&load.bus, load.demand[t], load.demand[t] * load.revenue[t], Vec::new());
        }
        for unit in scenario.thermal_units.iter().filter(|unit| unit.is_available(t)) {
            let emissions = scenario.fuel_of(unit).map_or(0.0, |fuel| fuel.emissions);
            for pair in corners(scenario, unit, t).windows(2) {
                let [power, cost, fuel] = [0, 1, 2].map(|nth| pair[1][nth] - pair[0][nth]);
                let per_mw = [
                    (&thermal::tables::PRODUCTION, 1.0),
                    (&thermal::tables::BURNT, fuel / power),
                    (&thermal::tables::EMISSIONS, emissions * fuel / power),
                ];
                let uses = per_mw.into_iter().flat_map(|(table, amount)| {
                    budgets.rates(table, &unit.name, t).map(move |(budget, rate)| (budget, rate * amount))
                });
                offer(&unit.bus, power, cost, uses.collect());
            }
        }
        let merged = |((island, _), (power, cost))| Offer { island, price: cost / power, power, uses: Vec::new() };
        offers.extend(bands.into_iter().map(merged));
        Self { offers, loads, fixed_uses }
    }
}

/// The MW, the cost and the fuel at each corner of a unit's offer. Running for part of the time, it gives any output up to
/// its most efficient one at that one's average cost.
fn corners(scenario: &Scenario, unit: &ThermalUnit, t: usize) -> Vec<[f64; 3]> {
    let corner = |k: usize| {
        let power = unit.cost_curve[k].power[t];
        [power, scenario.running_cost(unit, t, power), unit.fuel_at_point(k, t)]
    };
    let running: Vec<[f64; 3]> = (0..unit.cost_curve.len()).map(corner).filter(|corner| corner[0] > 0.0).collect();
    let average = |k: usize| running[k][1] / running[k][0];
    let best = (0..running.len()).min_by(|&a, &b| average(a).total_cmp(&average(b))).unwrap_or(0);
    [&[[0.0; 3]], &running[best..]].concat()
}
