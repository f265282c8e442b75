mod appetites;
mod results;
mod rows;
mod validate;

pub(crate) use appetites::Appetites;

use crate::Fuel;
use crate::component::{Account, Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, Output, Value};
use crate::components::fuels::FUELS;
use crate::components::thermal::History;
use crate::text::quoted;
use crate::{Model, Result, Scenario, Series, ThermalUnit};

const FUEL: &str = "Fuel";
const CURVE: &str = "Fuel curve (MMBtu)";
const STARTUP: &str = "Startup fuel (MMBtu)";
pub(crate) const BURNT: Output = Output::new("Thermal: Fuel (MMBtu)", "fuel").required();
pub(crate) const EMISSIONS: Output = Output::new("Thermal: Emissions (t)", "emissions").required();
pub(crate) const COST: Output = Output::cost("Thermal: Fuel cost ($)");

/// What a thermal unit burns. It pays for that, and for what that emits, on top of its other costs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FuelUse {
    /// The unit's name.
    pub unit: String,
    /// The name of a [`Fuel`].
    pub fuel: Option<String>,
    /// The MMBtu in a step at each point of the cost curve. It is empty if only starts burn fuel.
    pub curve: Vec<Series>,
    /// The MMBtu for a start of each category. It is empty if starts burn none.
    pub startup: Vec<f64>,
}

/// An entry with the unit and the fuel that it names.
#[derive(Clone, Copy)]
pub(crate) struct Burner<'a> {
    pub own: &'a FuelUse,
    pub unit: &'a ThermalUnit,
    pub fuel: &'a Fuel,
}

impl FuelUse {
    /// This unit burns so much of this fuel at each point of its cost curve, and none to start.
    pub fn new(unit: impl Into<String>, fuel: impl Into<String>, curve: &[f64]) -> Self {
        Self {
            unit: unit.into(),
            fuel: Some(fuel.into()),
            curve: curve.iter().map(|&burnt| burnt.into()).collect(),
            startup: Vec::new(),
        }
    }

    pub(crate) fn burner<'a>(&'a self, scenario: &'a Scenario) -> Option<Burner<'a>> {
        Some(Burner { own: self, unit: scenario.named(&self.unit)?, fuel: scenario.named(self.fuel.as_ref()?)? })
    }

    pub(crate) fn at_point(&self, point: usize, t: usize) -> f64 {
        self.curve.get(point).map_or(0.0, |burnt| burnt[t])
    }

    pub(crate) fn to_start(&self, category: usize) -> f64 {
        self.startup.get(category).copied().unwrap_or(0.0)
    }
}

impl Burner<'_> {
    /// The width of each segment, and the fuel for each MW of it.
    pub fn segments(self, t: usize) -> impl Iterator<Item = (f64, f64)> {
        self.unit.segments(t).enumerate().map(move |(k, segment)| {
            let rise = self.own.at_point(k + 1, t) - self.own.at_point(k, t);
            (segment.width, if segment.width > 0.0 { rise / segment.width } else { 0.0 })
        })
    }

    /// What it burns in a step in which it is on with this output.
    pub fn running(self, t: usize, output: f64) -> f64 {
        let (mut burnt, mut left) = (self.own.at_point(0, t), output - self.unit.min_power(t));
        for (width, rate) in self.segments(t) {
            burnt += rate * left.min(width).max(0.0);
            left -= width;
        }
        burnt
    }

    /// By step, what it burns with these statuses and outputs.
    fn burnt(self, is_on: &[f64], output: &[f64]) -> Vec<f64> {
        let run = History { initial: self.unit.initial, is_on };
        let starting = |t: usize| {
            if run.starts(t) { self.own.to_start(self.unit.startup_category(run.steps_off(t))) } else { 0.0 }
        };
        (0..is_on.len()).map(|t| if run.on(t) { self.running(t, output[t]) + starting(t) } else { 0.0 }).collect()
    }
}

impl Component for FuelUse {
    const DESCRIPTION: Description = Description {
        csv: Some(("fuel_use", "unit")),
        account: Account::Fuel,
        hooks: Hooks { keeps_own_costs: true, extract: results::extract, ..Hooks::NONE },
        ..Description::extending::<ThermalUnit>("fuel use").tables(&[BURNT, EMISSIONS, COST])
    };

    fn blank(name: &str) -> Self {
        Self { unit: name.to_owned(), fuel: None, curve: Vec::new(), startup: Vec::new() }
    }

    fn name(&self) -> &str {
        &self.unit
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::new(
                FUEL,
                Value::OptionalName(&mut self.fuel, &[FUELS]),
                "What it burns, and pays for on top of its costs.",
            ),
            Field::new(
                CURVE,
                Value::SeriesList(&mut self.curve, Domain::NotNegative),
                "What it burns in a step at each point of its cost curve.",
            ),
            Field::new(
                STARTUP,
                Value::Numbers(&mut self.startup, Domain::NotNegative),
                "What a start of each category burns.",
            ),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        let Some(Burner { unit, .. }) = self.burner(checker.scenario) else {
            return checker.error(
                FUEL,
                "the unit burns fuel, but names none",
                format!("name one from {}", quoted(FUELS)),
            );
        };
        let lists = [
            (CURVE, self.curve.len(), unit.cost_curve.len(), "point(s) of the cost curve"),
            (STARTUP, self.startup.len(), unit.startup.len(), "startup cost(s)"),
        ];
        if let Some((key, given, needed, what)) = lists.into_iter().find(|list| list.1 != 0 && list.1 != list.2) {
            return checker.error(key, format!("it has {given} value(s), for {needed} {what}"), "give one for each");
        }
        let power =
            |k: usize, t: usize| unit.cost_curve[k].power.stored().get(t).or(unit.cost_curve[k].power.stored().first());
        let jumps = |k: usize, t: usize| power(k, t) == power(k - 1, t) && self.curve[k][t] != self.curve[k - 1][t];
        if let Some(k) = (1..self.curve.len()).find(|&k| (0..checker.scenario.steps).any(|t| jumps(k, t))) {
            checker.error(
                CURVE,
                format!("points {k} and {} have the same output, but not the same fuel", k + 1),
                "make them equal",
            );
        }
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
