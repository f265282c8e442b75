//! The step that a question is about.

use uc_data::text::{nearest, quoted};
use uc_formats::calendar::parse_clear;

use crate::{Error, Instance, Result, Scenario, Schedule, Solution, validate};

/// One step of one scenario of a priced solution.
#[derive(Clone, Copy, Debug)]
pub struct Moment<'a> {
    pub(super) instance: &'a Instance,
    pub(super) solution: &'a Solution,
    position: usize,
    pub(super) step: usize,
}

impl<'a> Moment<'a> {
    /// The first step of the first scenario. Fails unless the solution is one of this instance, and has prices.
    pub fn first(instance: &'a Instance, solution: &'a Solution) -> Result<Self> {
        validate::require_fit(instance, solution)?;
        if solution.schedules().iter().any(|schedule| schedule.price.is_empty()) {
            return Err(Error::Argument("the solution has no prices; solve with prices, or price it first".to_owned()));
        }
        Ok(Self { instance, solution, position: 0, step: 0 })
    }

    /// The same step in the scenario of this name.
    pub fn in_scenario(self, name: &str) -> Result<Self> {
        let names = self.instance.scenarios().iter().map(|scenario| &*scenario.name);
        Ok(Self { position: position_of("scenario", name, names)?, ..self })
    }

    /// The step at this position, from 0.
    pub fn at_step(self, step: usize) -> Result<Self> {
        match step < self.instance.steps() {
            true => Ok(Self { step, ..self }),
            false => {
                Err(Error::Argument(format!("there is no step {}; they are 1 to {}", step + 1, self.instance.steps())))
            }
        }
    }

    /// The step that a text names: its number from 1, a time in it as `2020-07-05 18:00`, or the first such time of day as `18:00`.
    pub fn at(self, text: &str) -> Result<Self> {
        let (scenario, text) = (self.scenario(), text.trim());
        let refusal = |fault: String| Error::Argument(format!("{}: {fault}", quoted(text)));
        if let Ok(number) = text.parse::<usize>() {
            return self.at_step(number.checked_sub(1).ok_or_else(|| refusal("steps count from 1".to_owned()))?);
        }
        let start = scenario
            .start
            .ok_or_else(|| refusal(format!("the instance has no dates; give a step from 1 to {}", scenario.steps)))?;
        let is_time_of_day = text.contains(':') && !text.contains(['-', '/', '.']);
        let dated = |day: usize| {
            if is_time_of_day { format!("{} {text}", start.days_later(day).shown().date()) } else { text.to_owned() }
        };
        let minutes = |day: usize| {
            let time = parse_clear(&dated(day), None).and_then(|stamp| stamp.on(start.clock(), None));
            time.map(|time| time.since(start)).map_err(|(fault, repair)| Error::Argument(format!("{fault}; {repair}")))
        };
        let minutes = minutes(0).and_then(|first| if first < 0 { minutes(1) } else { Ok(first) })?;
        let step = usize::try_from(minutes)
            .ok()
            .map(|minutes| minutes / scenario.step_minutes)
            .filter(|&step| step < scenario.steps);
        let [first, end] = [0, scenario.steps].map(|step| scenario.timing().when(step));
        step.map(|step| Self { step, ..self })
            .ok_or_else(|| refusal(format!("the instance runs from {first} until {end}")))
    }

    /// The first step with the highest price at this bus, or else at any.
    pub fn at_highest_price(self, bus: Option<&str>) -> Result<Self> {
        bus.map(|bus| self.bus(bus)).transpose()?;
        let highest = |step: usize| {
            let prices = self.schedule().price.iter().filter(|(name, _)| bus.is_none_or(|bus| bus == *name));
            prices.map(|(_, prices)| self.scenario().per_mwh(prices[step], step)).fold(f64::NEG_INFINITY, f64::max)
        };
        let step = (0..self.instance.steps()).rev().max_by(|&a, &b| highest(a).total_cmp(&highest(b))).unwrap_or(0);
        Ok(Self { step, ..self })
    }

    pub(super) fn scenario(&self) -> &'a Scenario {
        &self.instance.scenarios()[self.position]
    }

    pub(super) fn schedule(&self) -> &'a Schedule {
        &self.solution.schedules()[self.position]
    }

    pub(super) fn network(&self) -> Result<crate::network::Network> {
        crate::network::Network::of_scenario(self.instance, self.position)
    }

    pub(super) fn bus(&self, name: &str) -> Result<usize> {
        position_of("bus", name, self.scenario().buses.iter().map(|bus| &*bus.name))
    }

    /// A price for a MW and a step, in $/MWh.
    pub(super) fn per_mwh(&self, price: f64) -> f64 {
        self.scenario().per_mwh(price, self.step)
    }

    /// At a bus, in $/MWh.
    pub(super) fn price(&self, bus: &str) -> f64 {
        self.per_mwh(self.schedule().price[bus][self.step])
    }

    pub(super) fn time(&self) -> Option<String> {
        self.scenario().timing().time_of(self.step).map(|time| time.with_offset())
    }

    pub(super) fn when(&self) -> String {
        self.scenario().timing().when(self.step)
    }
}

pub(super) fn position_of<'n>(noun: &str, name: &str, names: impl Iterator<Item = &'n str> + Clone) -> Result<usize> {
    names.clone().position(|known| known == name).ok_or_else(|| {
        let hint = nearest(name, names).map_or(String::new(), |likely| format!("; did you mean {}?", quoted(likely)));
        Error::Argument(format!("no {noun} is called {}{hint}", quoted(name)))
    })
}
