use super::PRODUCTION;
use super::fleet::Fleet;
use super::orderings::{Orderings, with_rising_startup_costs};
use super::papers::{Flexiramp, Production};
use crate::component::Builder;
use crate::components::reserves::rows::Spinning;
use crate::{LinExpr, Model, Scenario, ThermalUnit, expression};

pub(super) fn build(model: &mut Model, builder: &mut Builder<'_>) {
    let (scenario, probability, formulation) = (builder.scenario, builder.probability, builder.formulation);
    let (status, production) = (builder.shared.status.clone(), Production::add(model, scenario, probability));
    let spinning = Spinning::add(model, scenario, probability);
    let fleet_of = |units| Fleet::new(scenario, units, probability, &status, &production, &spinning);
    let (fleet, rising) = (fleet_of(&scenario.thermal_units), with_rising_startup_costs(&scenario.thermal_units));
    Production::add_limits(model, &fleet, formulation.pwl_costs.implies_output_limits());
    formulation.pwl_costs.add_segment_limits(model, &fleet);
    formulation.ramping.add_ramping(model, &fleet);
    formulation.startup_costs.add_startup_costs(model, &fleet_of(&rising));
    builder.keep(Orderings::add(model, scenario, &fleet));
    builder.keep(Flexiramp::add(model, scenario, &fleet));

    fleet.units().iter().for_each(|g| builder.inject(&g.bus, |t| g.p(t)));
    for g in fleet.into_iter().filter(|g| g.quadratic_cost != 0.0.into()) {
        (0..scenario.steps).for_each(|t| builder.charge_square(g.p_above(t), g.quadratic_cost[t]));
    }
    // Only the kinds that have no field in the scenario ask for the outputs by name.
    if !scenario.other_kinds().is_empty() {
        builder.offer(&PRODUCTION, expression!([g in &fleet, t in 0..scenario.steps], g.p(t)));
    }
    builder.keep(production);
    builder.keep(spinning);
}

pub(super) fn terms(scenario: &Scenario) -> f64 {
    let window = |steps: usize| steps.min(scenario.steps) as f64;
    let of_unit = |unit: &ThermalUnit| {
        let cooling = unit.startup.last().map_or(0.0, |coldest| window(coldest.delay));
        let lists = unit.cost_curve.len() + unit.startup.len() + unit.reserves.len();
        15.0 + 5.0 * lists as f64 + window(unit.min_uptime) + window(unit.min_downtime) + 2.0 * cooling
    };
    scenario.thermal_units.iter().map(of_unit).sum()
}

/// The output of the unit at this position.
pub(crate) fn output(builder: &Builder<'_>, g: usize, t: usize) -> LinExpr {
    let (Production { prod_above, .. }, u) = (builder.part(), &builder.shared.status.is_on);
    expression!(builder.scenario.thermal_units[g].min_power(t) * u[g, t] + prod_above[g, t])
}
