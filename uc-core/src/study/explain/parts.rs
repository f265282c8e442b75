//! The parts of a price (Schweppe and others 1988, *Spot Pricing of Electricity*). With the shadow price μ of each binding
//! limit, and the MW f that it gains when a MW of the island's load moves to the bus:
//!
//! ```text
//! price(bus) = energy + (the island's mean price − energy) + Σ μ f(bus).
//! ```

use serde::Serialize;
use uc_data::text::quoted;

use super::moment::Moment;
use crate::kinds::{constraints, interfaces, lines};
use crate::network::{Grid, load_shares};
use crate::solution::cell;
use crate::{Constraint, Interface, Period, Result};

/// A smaller part, in $/MWh, is rounding.
const ROUNDING: f64 = 1e-7;

/// What a [`PricePart`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PartKind {
    /// The mean price, weighted by load, of all the buses that lines and links join to this one.
    Energy,
    /// The limits and the losses of the links to the bus's island.
    Links,
    /// One binding limit on flows.
    Limit,
    /// Whatever else prices the bus apart, such as a row that code added, or the cap at a bus that sheds all its load.
    Other,
}

/// One term of a price.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PricePart {
    /// What it comes from.
    pub kind: PartKind,
    /// In $/MWh. For a limit, it is the shadow price times the factor.
    pub amount: f64,
    /// For a limit, the name of its line, interface or constraint.
    pub name: Option<String>,
    /// The contingency after which that binds, if it binds only then.
    pub contingency: Option<String>,
    /// What one more MW of the limit would save, in $/MWh.
    pub shadow_price: Option<f64>,
    /// The MW by which one more MW of load at the bus presses on the limit.
    pub factor: Option<f64>,
    /// The limit in words.
    #[serde(skip)]
    pub(super) words: String,
}

struct Limit {
    part: PricePart,
    /// By bus, the limit's factor.
    factors: Vec<f64>,
}

/// The energy part comes first, and the others by their size.
pub(super) fn of_price(moment: &Moment<'_>, bus: usize) -> Result<Vec<PricePart>> {
    let (scenario, t, network) = (moment.scenario(), moment.step, moment.network()?);
    let prices: Vec<f64> = scenario.buses.iter().map(|bus| moment.price(&bus.name)).collect();
    let shares: Vec<_> = network.at(t).islands().iter().map(|island| load_shares(scenario, island, t)).collect();
    let about_mean = |mut values: Vec<f64>| {
        for shares in &shares {
            let mean: f64 = shares.iter().map(|&(bus, share)| share * values[bus]).sum();
            shares.iter().for_each(|&(bus, _)| values[bus] -= mean);
        }
        values
    };
    let mut limits = binding_limits(moment, network.at(t))?;
    limits.iter_mut().for_each(|limit| limit.factors = about_mean(std::mem::take(&mut limit.factors)));
    let congestion = about_mean(prices.clone());
    let unexplained = settle_directions(&mut limits, congestion.clone());

    let energy = moment.per_mwh(cell(&moment.schedule().energy_price, &scenario.buses[bus].name, t));
    let plain = |kind, amount| PricePart {
        kind,
        amount,
        name: None,
        contingency: None,
        shadow_price: None,
        factor: None,
        words: String::new(),
    };
    let of_limit = |Limit { part, factors }: Limit| PricePart {
        amount: part.shadow_price.unwrap_or(0.0) * factors[bus],
        factor: Some(factors[bus]),
        ..part
    };
    let others =
        [plain(PartKind::Links, prices[bus] - congestion[bus] - energy), plain(PartKind::Other, unexplained[bus])];
    let mut parts: Vec<PricePart> = limits.into_iter().map(of_limit).chain(others).collect();
    parts.retain(|part| part.amount.abs() > ROUNDING * (1.0 + prices[bus].abs()));
    parts.sort_by(|a, b| b.amount.abs().total_cmp(&a.amount.abs()));
    let rest = prices[bus] - parts.iter().map(|part| part.amount).sum::<f64>();
    Ok([plain(PartKind::Energy, rest)].into_iter().chain(parts).collect())
}

/// Each with the direction of its flow.
fn binding_limits(moment: &Moment<'_>, grid: &Grid) -> Result<Vec<Limit>> {
    let (scenario, schedule, t) = (moment.scenario(), moment.schedule(), moment.step);
    let (position, mut limits) = (scenario.line_positions(), Vec::new());
    let flows: Vec<f64> = scenario.lines.iter().map(|line| cell(&schedule.line_flow, &line.name, t)).collect();
    let mut add = |(noun, name): (&str, &str), contingency: Option<&String>, price: f64, flow: f64, isf: Vec<f64>| {
        let after =
            contingency.map_or(String::new(), |contingency| format!(" after contingency {}", quoted(contingency)));
        let part = PricePart {
            kind: PartKind::Limit,
            amount: 0.0,
            name: Some(name.to_owned()),
            contingency: contingency.cloned(),
            shadow_price: Some(moment.per_mwh(price)),
            factor: None,
            words: format!("{noun} {}{after}", quoted(name)),
        };
        limits.push(Limit { part, factors: isf.into_iter().map(|factor| -flow.signum() * factor).collect() });
    };
    let of_line = |name: &'_ String| vec![(name.clone(), 1.0)];
    let single =
        [("line", &schedule.normal_limit_price), ("the angle across line", schedule.get(&lines::tables::ANGLE_PRICE))];
    let mut sums: Vec<_> = single
        .iter()
        .flat_map(|&(noun, prices)| prices.iter().map(move |(name, prices)| (noun, name, prices[t], of_line(name))))
        .collect();
    for interface in scenario.list::<Interface>() {
        let price = cell(schedule.get(&interfaces::tables::SHADOW_PRICE), &interface.name, t);
        sums.push(("interface", &interface.name, price, interface.members.clone()));
    }
    for constraint in scenario.list::<Constraint>().iter().filter(|constraint| constraint.period == Period::Step) {
        let weights = constraint.line_weights(scenario, t).into_iter().map(|(name, weight)| (name.to_owned(), weight));
        let price = cell(schedule.get(&constraints::tables::SHADOW_PRICE), &constraint.name, t);
        sums.push(("constraint", &constraint.name, price, weights.collect()));
    }
    for (noun, name, price, members) in sums.into_iter().filter(|sum| sum.2 != 0.0) {
        let weights: Vec<(usize, f64)> =
            members.iter().filter_map(|(line, weight)| Some((*position.get(&**line)?, *weight))).collect();
        let flow = weights.iter().map(|&(line, weight)| weight * flows[line]).sum();
        weights.first().into_iter().for_each(|_| add((noun, name), None, price, flow, grid.weighted_isf(&weights)));
    }
    for (name, by_contingency) in &schedule.emergency_limit_price {
        for (contingency, prices) in by_contingency.iter().filter(|(_, prices)| prices[t] != 0.0) {
            let nth = scenario.contingencies.iter().position(|known| known.name == *contingency);
            let Some(outage) = nth.and_then(|nth| grid.outage(nth)) else { continue };
            let (line, mut after) = (position[&**name], flows.clone());
            grid.move_one_step(outage, &mut after)?;
            add(("line", name), Some(contingency), prices[t], after[line], grid.isf_after(line, outage)?);
        }
    }
    Ok(limits)
}

/// A solution does not say on which side a limit binds, and after the loss of a unit its flows do not show that either. So a
/// limit is turned round if that explains the congestion prices better. Returns what they leave unexplained, by bus.
fn settle_directions(limits: &mut [Limit], mut unexplained: Vec<f64>) -> Vec<f64> {
    let amounts = |limit: &Limit| {
        limit.factors.iter().map(|factor| limit.part.shadow_price.unwrap_or(0.0) * factor).collect::<Vec<_>>()
    };
    for limit in limits.iter() {
        unexplained.iter_mut().zip(amounts(limit)).for_each(|(rest, amount)| *rest -= amount);
    }
    for nth in (0..limits.len()).cycle().take(3 * limits.len()) {
        let turned: Vec<f64> =
            unexplained.iter().zip(amounts(&limits[nth])).map(|(rest, amount)| rest + 2.0 * amount).collect();
        let size = |rests: &[f64]| rests.iter().map(|rest| rest * rest).sum::<f64>();
        if size(&turned) < size(&unexplained) - ROUNDING {
            limits[nth].factors.iter_mut().for_each(|factor| *factor = -*factor);
            unexplained = turned;
        }
    }
    unexplained
}
