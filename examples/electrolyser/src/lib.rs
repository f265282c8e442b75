//! An electrolyser that fills a store of hydrogen, from which a demand is taken at the end of each day.

use uc_core::component::{Audit, Builder, Component, Description, Domain, Ended, Field, Output, numbered};
use uc_core::prelude::*;

const POWER: Output = Output::new("Electrolyser power (MW)", "power");
const LEVEL: Output = Output::new("Hydrogen level (kg)", "level");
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
}

impl Electrolyser {
    /// The kg that are taken in a step, which is counted from the start of the first day.
    fn demand(&self, scenario: &Scenario, step: usize) -> f64 {
        let days_after = |steps: usize| steps * scenario.step_minutes / (24 * 60);
        self.daily_demand * (days_after(step + 1) - days_after(step)) as f64
    }
}

impl Component for Electrolyser {
    const DESCRIPTION: Description =
        Description::new("Electrolysers", "electrolyser").tables(&[POWER, LEVEL, COST, REVENUE, HYDROGEN_PRICE]);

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
        ]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> uc_core::Result<()> {
        let (scenario, first) = (builder.scenario, builder.first_step());
        let (steps, hours) = (scenario.steps, scenario.step_hours());

        let power = variable!(model, 0 <= electrolysis[e in numbered(all), t in 0..steps] <= e.max_power[t],
            cost = e.cost[t]);
        let level = variable!(model, 0 <= hydrogen[e in numbered(all), t in 0..steps] <= e.capacity);
        let balance = constraint!(model, eq_hydrogen[e in numbered(all), t in 0..steps],
            if t > 0 { level[e, t - 1] } else { e.initial_level } + hours * e.kg_per_mwh * power[e, t] - level[e, t]
                == e.demand(scenario, first + t));

        numbered(all).for_each(|e| builder.inject(&e.bus, |t| expression!(-power[e, t])));
        builder.table(&POWER, &power);
        builder.table(&LEVEL, &level);
        builder.prices(&HYDROGEN_PRICE, &balance, 1.0);
        Ok(())
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        let (scenario, power, level) = (audit.scenario, audit.series(&POWER), audit.series(&LEVEL));
        for t in 0..scenario.steps {
            let before = if t > 0 { level[t - 1] } else { self.initial_level };
            let made = scenario.step_hours() * self.kg_per_mwh * power[t];
            let taken = self.demand(scenario, audit.first_step() + t);
            audit.require(t, "the power", power[t], 0.0..=self.max_power[t]);
            audit.require(t, "the level", level[t], 0.0..=self.capacity);
            audit.require(t, "the hydrogen delivered", before + made - level[t], taken..=taken);
        }
        audit.inject(&self.bus, |t| -power[t]);
        audit.charge(power, |t| self.cost[t]);
    }

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        self.initial_level = ended.last(&LEVEL).unwrap_or(ended.before.initial_level).max(0.0);
    }
}
