use uc_model::Termination;

use crate::instance::{Topology, positions};
use crate::text::number;
use crate::{
    Error, InitialState, Instance, Model, Options, Result, Scenario, ThermalUnit, constraint, objective, variable,
};

impl Instance {
    /// The instance with a new initial state for every thermal unit, from which the first step's load can be met.
    ///
    /// It solves a commitment of that one step with no flow limits, each unit priced at its average cost at full
    /// output. A unit has then been on, or off, for 24 hours, or for its minimum time if that is longer. With
    /// several scenarios, all take the first one's.
    pub fn generate_initial_conditions(&self, options: &Options) -> Result<Self> {
        let states = initial_states(self.scenario(), self.allows_surplus(), options)?;
        self.edit(|scenario| {
            scenario.thermal_units.iter_mut().zip(&states).for_each(|(unit, &state)| unit.initial = Some(state))
        })
    }
}

fn initial_states(scenario: &Scenario, allows_surplus: bool, options: &Options) -> Result<Vec<InitialState>> {
    let (units, profiled, topology, bus) =
        (&scenario.thermal_units, &scenario.profiled_units, Topology::of(scenario), positions(&scenario.buses));
    let island_of = |name: &str| topology.island_of[bus[name]];
    let average_cost = |g: &ThermalUnit| {
        if g.max_power(0) > 0.0 { g.production_cost(0, g.max_power(0)) / g.max_power(0) } else { 0.0 }
    };
    let load = |island: usize| topology.islands[island].iter().map(|&b| scenario.buses[b].load[0]).sum::<f64>();
    let islands = topology.islands.len();

    let mut model = Model::new();
    let on = variable!(model, g.is_forced_on(0) <= on[g in units] <= !g.is_forced_off(0), Bin);
    let p = variable!(model, p[g in units] >= 0);
    let q = variable!(model, g.min_power[0] <= q[g in profiled] <= g.max_power[0]);
    let miss = variable!(model, miss[i in 0..islands, way in ["short", "over"]] >= 0);
    constraint!(model, [g in units], p[g] >= g.min_power(0) * on[g]);
    constraint!(model, [g in units], p[g] <= g.max_power(0) * on[g]);
    constraint!(model, [i in 0..islands],
        sum(p[g] for g in units if island_of(&g.bus) == i) + sum(q[g] for g in profiled if island_of(&g.bus) == i)
            + miss[i, "short"] - miss[i, "over"] == load(i));
    // Missing the load must be dearer than any way to meet it; a surplus is worse, as it cannot be curtailed.
    let dearest = units
        .iter()
        .map(average_cost)
        .chain(profiled.iter().map(|g| g.cost[0]))
        .fold(1.0, |most, cost| cost.abs().max(most));
    objective!(model, Min, sum(average_cost(g) * p[g] for g in units) + sum(g.cost[0] * q[g] for g in profiled)
        + sum(100 * dearest * miss[i, "short"] + 10_000 * dearest * miss[i, "over"] for i in 0..islands));

    let report = options.new_solver()?.solve(&mut model, &options.for_solver())?;
    if report.objective.is_none() {
        let cause = if report.termination == Termination::Infeasible {
            "a unit must be both on and off".to_owned()
        } else {
            report.termination.to_string()
        };
        return Err(Error::NoSchedule(format!("no initial conditions were found for step 1: {cause}")));
    }
    let surplus: f64 = (0..islands).map(|i| model.value(miss[(i, "over")])).sum::<uc_model::Result<_>>()?;
    let has_others = scenario.other_kinds().iter().any(|kind| kind.host.is_none());
    let can_absorb = allows_surplus
        || has_others
        || !scenario.storage_units.is_empty()
        || !scenario.price_sensitive_loads.is_empty();
    if surplus > 1e-6 && !can_absorb {
        return Err(Error::NoSchedule(format!(
            "step 1: must-run output exceeds load by {} MW; see --allow-surplus",
            number(surplus)
        )));
    }
    let day = (24 * 60 / scenario.step_minutes).max(1);
    let state = |g: &ThermalUnit| match model.value(on[g])? > 0.5 {
        true => Ok(InitialState::on(day.max(g.min_uptime), model.value(p[g])?.clamp(g.min_power(0), g.max_power(0)))),
        false => Ok(InitialState::off(day.max(g.min_downtime))),
    };
    units.iter().map(state).collect()
}
