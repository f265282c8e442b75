//! The linear program of one step that may be short: transfers and storage serve as much load as they can.
//!
//! Its prices only rank the aims. Load comes first, then the energy in store, then charging, and last the room to spare. No
//! zone sheds load in order to export, and zones that lack the same power share that about in proportion. The stores that
//! would last longest discharge first (Evans, Tindemans and Angeli 2019, "Minimizing unserved energy using heterogeneous
//! storage units", *IEEE Transactions on Power Systems* 34(5)).

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::zones::Zones;
use crate::{Error, Result};

/// The price of each quarter of a zone's deficit.
const SHEDDING: [f64; 4] = [1e4, 1.001e4, 1.002e4, 1.003e4];
const DISCHARGING: f64 = 20.0;
const CHARGING: f64 = -1.0;
const SPARING: f64 = -1e-3;

/// What a store can do at one step, in MW.
#[derive(Clone, Copy, Default)]
pub(super) struct Readiness {
    pub charge: f64,
    pub discharge: f64,
    /// The hours for which it could discharge at its full rate.
    pub duration: f64,
}

pub(super) struct Dispatch {
    /// By zone, the MW that are not served.
    pub shed: Vec<f64>,
    /// By zone, what the ties bring in, less what they take out.
    pub imports: Vec<f64>,
    /// By store, its charge and its discharge.
    pub rates: Vec<[f64; 2]>,
}

pub(super) fn dispatch(zones: &Zones<'_>, t: usize, margins: &[f64], stores: &[Readiness]) -> Result<Dispatch> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    // No flow and no spare room is larger than all that there is to move.
    let most = margins.iter().map(|margin| margin.abs()).chain(stores.iter().map(|store| store.discharge)).sum::<f64>();
    let spare = problem.add_var(SPARING, (0.0, most));
    let mut balances: Vec<Vec<(Variable, f64)>> = vec![vec![(spare, -1.0)]; margins.len()];
    let mut add = |cost: f64, bounds: (f64, f64), terms: &[(usize, f64)]| {
        let variable = problem.add_var(cost, bounds);
        terms.iter().for_each(|&(zone, factor)| balances[zone].push((variable, factor)));
        variable
    };
    let mut shed = Vec::new();
    for (zone, margin) in margins.iter().enumerate().filter(|(_, margin)| **margin < 0.0) {
        shed.extend(SHEDDING.map(|price| (zone, add(price, (0.0, -margin / SHEDDING.len() as f64), &[(zone, 1.0)]))));
    }
    let ends = |tie: usize| [(zones.ties[tie].source, -1.0), (zones.ties[tie].target, zones.ties[tie].efficiency[t])];
    let flow = |(nth, tie): (usize, &super::zones::Tie)| {
        add(0.0, (tie.least[t].max(-most), tie.most[t].min(most)), &ends(nth))
    };
    let flows: Vec<Variable> = zones.ties.iter().enumerate().map(flow).collect();
    let mut rates = Vec::new();
    for (store, ready) in zones.stores.iter().zip(stores) {
        let charge = add(CHARGING, (0.0, ready.charge), &[(store.zone, -1.0)]);
        let price = DISCHARGING * (1.0 + 1.0 / (1.0 + ready.duration));
        rates.push([charge, add(price, (0.0, ready.discharge), &[(store.zone, 1.0)])]);
    }
    balances.iter().zip(margins).for_each(|(terms, margin)| problem.add_constraint(terms, ComparisonOp::Ge, -margin));
    for (interface, members) in &zones.interfaces {
        let terms: Vec<_> = members.iter().map(|&(tie, weight)| (flows[tie], weight)).collect();
        let limits = [
            (ComparisonOp::Ge, interface.lower_limit[t].min(0.0)),
            (ComparisonOp::Le, interface.upper_limit[t].max(0.0)),
        ];
        limits
            .into_iter()
            .filter(|limit| limit.1.is_finite())
            .for_each(|(side, limit)| problem.add_constraint(&terms, side, limit));
    }
    let failure = |cause: String| {
        Error::NoSchedule(format!("the transfers at {} have no solution: {cause}", zones.scenario.timing().when(t)))
    };
    let outcome = problem.solve().map_err(|cause| failure(cause.to_string()))?;
    let solution = outcome.into_solution().map_err(|_| failure("the simplex method was interrupted".into()))?;
    let value = |variable: Variable| solution.var_value(variable);
    let rates = rates.into_iter().map(|pair| pair.map(value)).collect();
    let mut found = Dispatch { shed: vec![0.0; margins.len()], imports: vec![0.0; margins.len()], rates };
    shed.into_iter().for_each(|(zone, part)| found.shed[zone] += value(part));
    for (tie, &flow) in flows.iter().enumerate() {
        ends(tie).into_iter().for_each(|(zone, factor)| found.imports[zone] += factor * value(flow));
    }
    Ok(found)
}
