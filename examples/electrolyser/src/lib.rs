//! An electrolyser that fills a store of hydrogen, from which a demand is taken at the end of each day. With a
//! minimum power, it is switched on and off.

use uc_core::component::{
    Audit, Builder, Checker, Component, Description, Domain, Ended, Field, Output, Switches, numbered,
};
use uc_core::prelude::*;

const POWER: Output = Output::new("Electrolyser power (MW)", "power");
const LEVEL: Output = Output::new("Hydrogen level (kg)", "level");
const IS_ON: Output = Output::new("Electrolyser is on", "is_on");
const COST: Output = Output::cost("Electrolyser cost ($)");
const REVENUE: Output = Output::revenue("Electrolyser revenue ($)");
const HYDROGEN_PRICE: Output = Output::price("Hydrogen price ($/kg)", "hydrogen_price");

/// Its fields are described in [`Component::fields`].
#[derive(Clone, Debug, PartialEq)]
pub struct Electrolyser {
    name: String,
    bus: String,
    max_power: Series,
    cost: Series,
    kg_per_mwh: f64,
    capacity: f64,
    initial_level: f64,
    daily_demand: f64,
    min_power: f64,
    start_cost: f64,
    min_uptime: f64,
    min_downtime: f64,
    initial_hours: f64,
}

impl Electrolyser {
    /// The kg that are taken in a step, which is counted from the start of the first day.
    fn demand(&self, scenario: &Scenario, step: usize) -> f64 {
        self.daily_demand * days_ended(scenario, step) as f64
    }

    /// Without a minimum power, it is always on.
    fn is_switched(&self) -> bool {
        self.min_power > 0.0
    }

    fn was_on(&self) -> bool {
        self.initial_hours > 0.0 || !self.is_switched()
    }

    /// The hours that it must stay on, or off, once it is so.
    fn min_hours(&self, is_on: bool) -> f64 {
        if is_on { self.min_uptime } else { self.min_downtime }
    }

    /// The steps that a run of this status lasts at least.
    fn min_steps(&self, is_on: bool, scenario: &Scenario) -> usize {
        ((self.min_hours(is_on) / scenario.step_hours()).ceil() as usize).max(1)
    }

    /// Whether it must still have its initial status at this step.
    fn is_held(&self, scenario: &Scenario, step: usize) -> bool {
        let hours = self.initial_hours.abs() + step as f64 * scenario.step_hours();
        !self.is_switched() || hours < self.min_hours(self.was_on())
    }
}

/// How many days end in a step, which is counted from the start of the first day.
fn days_ended(scenario: &Scenario, step: usize) -> usize {
    let days_after = |steps: usize| steps * scenario.step_minutes / (24 * 60);
    days_after(step + 1) - days_after(step)
}

/// The hours on, or off as a negative number, after one more step with this status.
fn hours_after(hours: f64, is_on: bool, step_hours: f64) -> f64 {
    if is_on { hours.max(0.0) + step_hours } else { hours.min(0.0) - step_hours }
}

impl Component for Electrolyser {
    const DESCRIPTION: Description =
        Description::new("Electrolysers", "electrolyser").tables(&[POWER, LEVEL, COST, REVENUE, HYDROGEN_PRICE, IS_ON]);

    fn blank(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            bus: String::new(),
            max_power: 0.0.into(),
            cost: 0.0.into(),
            kg_per_mwh: 20.0,
            capacity: f64::INFINITY,
            initial_level: 0.0,
            daily_demand: 0.0,
            min_power: 0.0,
            start_cost: 0.0,
            min_uptime: 0.0,
            min_downtime: 0.0,
            initial_hours: -1000.0,
        }
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        use Domain::*;
        vec![
            Field::bus("Bus", &mut self.bus, "Where it takes its power."),
            Field::series("Maximum power (MW)", &mut self.max_power, NotNegative, "The most that it takes.").required(),
            Field::series("Cost ($/MW)", &mut self.cost, Finite, "Of water and wear."),
            Field::number("Yield (kg/MWh)", &mut self.kg_per_mwh, Positive, "The hydrogen that it makes."),
            Field::number("Capacity (kg)", &mut self.capacity, Limit, "The most in the store after a step."),
            Field::number("Initial level (kg)", &mut self.initial_level, NotNegative, "Before the first step."),
            Field::number("Daily demand (kg)", &mut self.daily_demand, NotNegative, "Taken as each day ends."),
            Field::number("Minimum power (MW)", &mut self.min_power, NotNegative, "The least that it takes while on."),
            Field::number("Startup cost ($)", &mut self.start_cost, NotNegative, "The cost of a start."),
            Field::number("Minimum uptime (h)", &mut self.min_uptime, NotNegative, "The least time that it stays on."),
            Field::number("Minimum downtime (h)", &mut self.min_downtime, NotNegative, "Likewise off."),
            Field::number("Initial status (h)", &mut self.initial_hours, Finite, "The hours on, or minus those off."),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        if (0..checker.scenario.steps).any(|t| self.max_power[t] < self.min_power) {
            checker.error("Minimum power (MW)", "it is above the maximum", "lower it");
        }
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> uc_core::Result<()> {
        let (scenario, first) = (builder.scenario, builder.first_step());
        let (steps, hours) = (scenario.steps, scenario.step_hours());

        let u = variable!(model, electrolyser_on[e in numbered(all), t in 0..steps], Bin,
            lower = e.is_held(scenario, t) && e.was_on(), upper = !e.is_held(scenario, t) || e.was_on());
        let v = variable!(model, electrolyser_start[e in numbered(all), t in 0..steps], Bin,
            upper = e.is_switched(), cost = e.start_cost);
        let w = variable!(model, electrolyser_stop[e in numbered(all), t in 0..steps], Bin, upper = e.is_switched());
        let above =
            variable!(model, 0 <= electrolysis[e in numbered(all), t in 0..steps] <= e.max_power[t] - e.min_power);
        let power = expression!([e in numbered(all), t in 0..steps], e.min_power * u[e, t] + above[e, t]);
        objective!(model, += sum(e.cost[t] * &power[e, t] for e in numbered(all) for t in 0..steps));

        let switched = || numbered(all).filter(|e| e.is_switched());
        constraint!(model, eq_electrolyser_switch[e in switched(), t in 0..steps],
            u[e, t] - if t > 0 { u[e, t - 1] } else { e.was_on() } == v[e, t] - w[e, t]);
        constraint!(model, eq_electrolyser_uptime[e in switched(), t in 0..steps],
            sum(v[e, i] for i in t - e.min_steps(true, scenario) + 1..=t) <= u[e, t]);
        constraint!(model, eq_electrolyser_downtime[e in switched(), t in 0..steps],
            sum(w[e, i] for i in t - e.min_steps(false, scenario) + 1..=t) <= 1 - u[e, t]);
        constraint!(model, eq_electrolyser_limit[e in switched(), t in 0..steps],
            above[e, t] <= (e.max_power[t] - e.min_power) * u[e, t]);
        builder.switch(model, Switches { is_on: &u, switch_on: &v, switch_off: &w, above_minimum: &above })?;

        // The store only fills until a day ends, so two rows a day hold it. A row for each step would be priced by itself.
        let ends: Vec<usize> = (0..steps).filter(|&t| days_ended(scenario, first + t) > 0 || t + 1 == steps).collect();
        let last_end = |t: usize| ends[..ends.partition_point(|&end| end < t)].last().copied();
        let stock = variable!(model, 0 <= hydrogen[e in numbered(all), t in ends.clone()] <= e.capacity);
        let filled = expression!([e in numbered(all), t in 0..steps],
            if let Some(end) = last_end(t) { stock[e, end] } else { e.initial_level }
                + hours * e.kg_per_mwh * sum(&power[e, i] for i in last_end(t).map_or(0, |end| end + 1)..t + 1));
        let balance = constraint!(model, eq_hydrogen[e in numbered(all), t in ends.iter().copied()],
            &filled[e, t] - stock[e, t] == e.demand(scenario, first + t));
        let fullest = || ends.iter().filter_map(|end| end.checked_sub(1)).filter(|t| !ends.contains(t));
        constraint!(model, eq_store_limit[e in numbered(all) if e.capacity.is_finite(), t in fullest()],
            &filled[e, t] <= e.capacity);
        let level = expression!([e in numbered(all), t in 0..steps], &filled[e, t] - e.demand(scenario, first + t));

        numbered(all).for_each(|e| builder.inject(&e.bus, |t| expression!(-&power[e, t])));
        builder.table(&POWER, &power);
        builder.table(&LEVEL, &level);
        builder.table(&IS_ON, &u);
        builder.prices(&HYDROGEN_PRICE, &balance, 1.0);
        Ok(())
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        let (scenario, power, level) = (audit.scenario, audit.series(&POWER), audit.series(&LEVEL));
        let (statuses, mut hours, mut costs) = (audit.series(&IS_ON), self.initial_hours, Vec::new());
        for t in 0..scenario.steps {
            let (was_on, is_on) = (hours > 0.0, !self.is_switched() || statuses[t] > 0.5);
            let switches = self.is_switched() && is_on != was_on;
            if switches {
                audit.require(t, "the time since its last switch", hours.abs(), self.min_hours(was_on)..=f64::INFINITY);
            }
            hours = hours_after(hours, is_on, scenario.step_hours());
            costs.push(self.cost[t] * power[t] + if switches && is_on { self.start_cost } else { 0.0 });
            let before = if t > 0 { level[t - 1] } else { self.initial_level };
            let made = scenario.step_hours() * self.kg_per_mwh * power[t];
            let taken = self.demand(scenario, audit.first_step() + t);
            audit.require(t, "the power", power[t], if is_on { self.min_power..=self.max_power[t] } else { 0.0..=0.0 });
            audit.require(t, "the level", level[t], 0.0..=self.capacity);
            audit.require(t, "the hydrogen delivered", before + made - level[t], taken..=taken);
        }
        audit.inject(&self.bus, |t| -power[t]);
        audit.charge(&costs, |_| 1.0);
    }

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        self.initial_level = ended.last(&LEVEL).unwrap_or(ended.before.initial_level).max(0.0);
        let statuses = ended.series(&IS_ON).iter().take(ended.steps);
        self.initial_hours =
            statuses.fold(ended.before.initial_hours, |hours, &on| hours_after(hours, on > 0.5, ended.step_hours()));
    }
}
