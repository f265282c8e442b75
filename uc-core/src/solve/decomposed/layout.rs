//! The structure of a unit commitment model: a block for each unit, and a group of ports for each scenario and step.

use uc_decompose::{Layout, Port, PortGroup};
use uc_model::Linear;
use uc_model::backend::Problem;

use super::FlowCuts;
use crate::oracles::ThermalColumns;
use crate::{LinExpr, Scenario, UcModel};

/// A step's quantity scale is at least this share of the capacity.
const LEAST_LOAD: f64 = 0.1;
/// Where output is free, prices are taken to be this share of the power balance penalty.
const FREE_PRICE: f64 = 1e-3;

/// The groups are by scenario, then step. Their ports are the buses' net injections, and then the overflows that
/// `cuts` cannot treat as plain slack. Their forms are the controlled quantities.
pub(in crate::solve) fn layout(uc: &UcModel, cuts: &FlowCuts) -> Layout {
    let (steps, scenarios) = (uc.instance().steps(), uc.instance().scenarios());
    let thermal = ThermalColumns::of_all(uc);
    let mut layout = Layout::default();
    for (s, (scenario, dispatch)) in scenarios.iter().zip(uc.dispatches()).enumerate() {
        let prices: Vec<f64> = (0..steps).map(|t| merit_order_price(uc, s, &thermal, t)).collect();
        let free_price = FREE_PRICE * uc.instance().probabilities()[s] * scenario.surplus_penalty(0).max(1.0);
        let price_scale =
            Some(prices.iter().map(|price| price.abs()).sum::<f64>() / steps as f64).filter(|&mean| mean > 0.0);
        let quantity_scale = quantity_scale(scenario);
        for t in 0..steps {
            let at = |bus: usize| bus * steps + t;
            let bus = |bus: usize| Port {
                column: dispatch.net_injection.as_slice()[at(bus)].index(),
                definition: Some(dispatch.eq_net_injection.as_slice()[at(bus)].index()),
            };
            let overflows = cuts.overflow_ports(s, t).map(|column| Port { column, definition: None });
            let ports = (0..scenario.buses.len()).map(bus).chain(overflows).collect();
            let form = |quantity: &LinExpr| {
                (quantity.terms().map(|(var, factor)| (var.index(), factor)).collect(), quantity.constant())
            };
            let forms = dispatch.transmission.bounds.controlled.iter().map(|quantity| form(&quantity[t])).collect();
            layout.groups.push(PortGroup {
                ports,
                forms,
                price_scale: price_scale.unwrap_or(free_price),
                quantity_scale,
            });
        }
        let islands = dispatch.eq_power_balance.len();
        let cells = (0..islands).flat_map(|island| (0..steps).map(move |t| (island, t)));
        let balances =
            cells.filter_map(|cell| Some((dispatch.eq_power_balance.get(cell)?, prices[cell.1]))).take(islands);
        let reserves = [&dispatch.eq_min_spinning_reserve, &dispatch.eq_min_upflexiramp, &dispatch.eq_min_dwflexiramp];
        let priced = dispatch.results.priced_rows.iter().map(|priced| &priced.2);
        let rows = balances.chain(reserves.into_iter().chain(priced).flatten().map(|row| (row, 0.0)));
        layout.linking_rows.extend(rows.map(|(row, price)| (row.index(), price)));
        layout.lazy_rows.extend(dispatch.transmission.rows.values().map(|(row, _)| row.index()));
    }

    layout.blocks = crate::oracles::blocks(uc);
    layout
}

/// The mean gross load.
fn quantity_scale(scenario: &Scenario) -> f64 {
    let loads = scenario.buses.iter().flat_map(|bus| (0..scenario.steps).map(|t| bus.load[t].abs()));
    let capacity: f64 = scenario.thermal_units.iter().map(|unit| unit.max_power(0)).sum();
    let load = loads.sum::<f64>() / scenario.steps as f64;
    if load > 0.0 { load.max((LEAST_LOAD * capacity).min(load / LEAST_LOAD)) } else { (LEAST_LOAD * capacity).max(1.0) }
}

/// A first guess: the average cost at full load of the last unit that the load needs, at the model's own costs.
fn merit_order_price(uc: &UcModel, s: usize, thermal: &[ThermalColumns], t: usize) -> f64 {
    let (problem, scenario, dispatch) = (Problem::of(&uc.model), &uc.instance().scenarios()[s], &uc.dispatches()[s]);
    let share = uc.instance().probabilities()[s];
    let full_cost = |column: usize| {
        problem.cost(column) * Some(problem.upper()[column]).filter(|most| most.is_finite()).unwrap_or(0.0)
    };
    let thermal = thermal.iter().zip(&scenario.thermal_units).filter(|(_, unit)| unit.max_power(t) > 0.0).map(
        |(columns, unit)| {
            let (output, count) = (&columns.outputs[s], unit.cost_curve.len() - 1);
            let outputs = output.segments.clone().skip(t * count).take(count).chain([output.prod_above + t]);
            (
                (share * problem.cost(columns.is_on + t) + outputs.map(full_cost).sum::<f64>()) / unit.max_power(t),
                unit.max_power(t),
            )
        },
    );
    let profiled = scenario.profiled_units.iter().enumerate();
    let profiled = profiled.map(|(g, unit)| (problem.cost(dispatch.prod_profiled[(g, t)].index()), unit.max_power[t]));
    let mut stack: Vec<(f64, f64)> = thermal.chain(profiled).collect();
    stack.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut missing = scenario.total_load(t);
    let marginal = stack.into_iter().find(|&(_, size)| {
        missing -= size;
        missing <= 0.0
    });
    marginal.map_or(f64::INFINITY, |(price, _)| price).min(share * scenario.surplus_penalty(t))
}
