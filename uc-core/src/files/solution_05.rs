//! The tables and totals of format 0.5 that follow from the others. They are written, and skipped on reading.

use serde_json::{Map, Value, json};

use crate::component::{Node, table_of};
use crate::kinds::buses::tables::PRICE;
use crate::kinds::thermal::tables::{FUEL_COST, SHUTDOWN_COST};
use crate::solution::{cell, tidy};
use crate::{Scenario, Schedule, Status, Summary, Table};

/// These, and the results of upstream's angle and AC models.
pub(super) const SKIPPED: [&str; 28] = [
    "Thermal: Utilization (%)",
    "Thermal: Gross revenue ($)",
    "Thermal: Net revenue ($)",
    "Thermal: Uplift payment ($)",
    "Thermal: Reactive power (MVAr)",
    "Profiled: Utilization (%)",
    "Profiled: Net revenue ($)",
    "Profiled: Uplift payment ($)",
    "Profiled: Reactive power (MVAr)",
    "Storage: Reactive power (MVAr)",
    "Price-sensitive load: Expense ($)",
    "Bus: Fixed load expense ($)",
    "Bus: Voltage angle (rad)",
    "Bus: Voltage magnitude (p.u.)",
    "Bus: Reactive load curtail (MVAr)",
    "Branch: Overflow penalty ($)",
    "Branch: Base utilization (%)",
    "Branch: Contingency flow (MW)",
    "Branch: Contingency overflow (MW)",
    "Branch: Investment status",
    "Branch: Investment cost ($)",
    "Branch: Base active flow from-end (MW)",
    "Branch: Base active flow to-end (MW)",
    "Branch: Base reactive flow from-end (MVAr)",
    "Branch: Base reactive flow to-end (MVAr)",
    "Flexiramp: MFG (MW)",
    "LMP: Energy ($/MWh)",
    "LMP: Congestion ($/MWh)",
];

fn percent(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { 100.0 * part / whole } else { 0.0 }
}

/// `schedule` must fit the scenario.
pub(super) fn derived_tables<'a>(data: &Scenario, schedule: &Schedule) -> Vec<(&'a str, Node<'a>)> {
    let (s, steps) = (schedule, data.steps);
    let (thermal, profiled, lines) = (&data.thermal_units, &data.profiled_units, &data.lines);
    let mut tables = vec![
        (
            "Thermal: Utilization (%)",
            table_of(thermal, steps, |_, g, t| percent(cell(&s.production, &g.name, t), g.max_power(t))),
        ),
        (
            "Profiled: Utilization (%)",
            table_of(profiled, steps, |_, g, t| percent(cell(&s.profiled_production, &g.name, t), g.max_power[t])),
        ),
        (
            "Branch: Overflow penalty ($)",
            table_of(lines, steps, |_, l, t| cell(&s.line_overflow, &l.name, t) * l.overflow_price(t)),
        ),
        (
            "Branch: Base utilization (%)",
            table_of(lines, steps, |_, l, t| percent(cell(&s.line_flow, &l.name, t).abs(), l.normal_limit[t])),
        ),
    ];
    let mut uplifts = Vec::new();
    if !s.price.is_empty() {
        let lowest: Vec<f64> =
            (0..steps).map(|t| s.price.values().map(|prices| prices[t]).fold(f64::INFINITY, f64::min)).collect();
        let price = |bus: &str, t: usize| cell(&s.price, bus, t);
        let gross = table_of(thermal, steps, |_, g, t| price(&g.bus, t) * cell(&s.production, &g.name, t));
        let costs = [&s.production_cost, &s.startup_cost, s.get(&SHUTDOWN_COST), s.get(&FUEL_COST)];
        let thermal_net = table_of(thermal, steps, |id, g, t| {
            gross[id][t] - costs.iter().map(|cost| cell(cost, &g.name, t)).sum::<f64>()
        });
        let profiled_net = table_of(profiled, steps, |_, g, t| {
            cell(&s.profiled_revenue, &g.name, t) - cell(&s.profiled_cost, &g.name, t)
        });
        for (key, net) in
            [("Thermal: Uplift payment ($)", &thermal_net), ("Profiled: Uplift payment ($)", &profiled_net)]
        {
            let uplift = net.iter().map(|(name, net)| (name.clone(), tidy((-net.iter().sum::<f64>()).max(0.0))));
            uplifts.push((key, Node::Value(uplift.collect())));
        }
        let served = |name: &str, t: usize| cell(&s.price_sensitive_load, name, t);
        let per_mwh = PRICE.key_05.filter(|_| !data.has_hourly_prices());
        tables.extend(
            per_mwh.map(|key| (key, table_of(&data.buses, steps, |_, b, t| data.per_mwh(price(&b.name, t), t)))),
        );
        tables.extend([
            ("LMP: Energy ($/MWh)", table_of(&data.buses, steps, |_, _, t| data.per_mwh(lowest[t], t))),
            (
                "LMP: Congestion ($/MWh)",
                table_of(&data.buses, steps, |_, b, t| data.per_mwh(price(&b.name, t) - lowest[t], t)),
            ),
            ("Bus: Fixed load expense ($)", table_of(&data.buses, steps, |_, b, t| price(&b.name, t) * b.load[t])),
            (
                "Price-sensitive load: Expense ($)",
                table_of(&data.price_sensitive_loads, steps, |_, d, t| price(&d.bus, t) * served(&d.name, t)),
            ),
            ("Thermal: Gross revenue ($)", gross),
            ("Thermal: Net revenue ($)", thermal_net),
            ("Profiled: Net revenue ($)", profiled_net),
        ]);
    }
    tables.into_iter().map(|(key, table)| (key, Node::Table(table))).chain(uplifts).collect()
}

/// The single values that stand beside our own under `Summary`.
pub(super) fn totals(data: &Scenario, s: &Schedule, summary: &Summary) -> Map<String, Value> {
    let by_step = |value: &dyn Fn(usize) -> f64| (0..data.steps).map(value).collect::<Vec<f64>>();
    let summed = |table: &Table| by_step(&|t| table.values().map(|series| series[t].abs()).sum());
    let total = |table: &Table| table.values().flatten().sum::<f64>();
    let peak = |series: &[f64]| series.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let (load, curtailed) = (by_step(&|t| data.total_load(t)), summed(&s.curtailment));
    let online = by_step(&|t| data.thermal_units.iter().map(|g| g.max_power(t) * cell(&s.is_on, &g.name, t)).sum());
    let shortfall = peak(&summed(&s.spinning_shortfall));
    let overflow = peak(&summed(&s.line_overflow));
    let numbers = [
        ("Solver: Objective value ($)", summary.objective),
        ("Solver: Objective bound ($)", summary.bound),
        ("Solver: Optimality gap (%)", summary.gap.map(|gap| 100.0 * gap)),
        ("Solver: Solve time (s)", Some(summary.seconds.total)),
        ("Bus: System peak load (MW)", Some(peak(&load))),
        ("Bus: System minimum load (MW)", load.iter().copied().reduce(f64::min)),
        ("Bus: Total load curtailment (MW)", Some(curtailed.iter().sum())),
        ("Bus: Peak load curtailment (MW)", Some(peak(&curtailed))),
        ("Thermal: Total production cost ($)", Some(total(&s.production_cost))),
        ("Thermal: Total startup cost ($)", Some(total(&s.startup_cost))),
        ("Thermal: Total shutdown cost ($)", Some(total(s.get(&SHUTDOWN_COST)))),
        ("Thermal: Peak production (MW)", Some(peak(&summed(&s.production)))),
        ("Thermal: Peak capacity online (MW)", Some(peak(&online))),
        ("Thermal: Average utilization (%)", Some(percent(total(&s.production), online.iter().sum()))),
        ("Thermal: Total startups", Some(total(&s.switch_on))),
        ("Thermal: Total shutdowns", Some(total(&s.switch_off))),
        ("Profiled: Total production cost ($)", Some(total(&s.profiled_cost))),
        ("Storage: Total cost ($)", Some(total(&s.charge_cost) + total(&s.discharge_cost))),
        ("Branch: Peak total overflow (MW)", Some(overflow)),
        ("Reserve: Peak shortfall (MW)", Some(shortfall)),
        ("Price-sensitive load: Total demand served (MW)", Some(total(&s.price_sensitive_load))),
    ];
    let status = match summary.status {
        Status::Optimal => "OPTIMAL",
        Status::Feasible => "LOCALLY_SOLVED",
        Status::TimeLimit => "TIME_LIMIT",
        Status::Interrupted => "INTERRUPTED",
        Status::Infeasible => "INFEASIBLE",
    };
    let words = [
        ("Solver: Termination status", json!(status)),
        ("Solver: Has load curtailment?", json!(peak(&curtailed) >= 0.005)),
        ("Solver: Has branch overflow?", json!(overflow >= 0.005)),
        ("Solver: Has reserve shortfall?", json!(shortfall >= 0.005)),
    ];
    let numbers =
        numbers.into_iter().filter_map(|(key, value)| Some((key, json!((100.0 * value?).round() / 100.0 + 0.0))));
    words.into_iter().chain(numbers).map(|(key, value)| (key.to_owned(), value)).collect()
}
