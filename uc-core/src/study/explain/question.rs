//! A question as the program and Python take it.

use std::borrow::{Borrow, Cow};
use std::fmt;

use serde::Serialize;

use super::{Moment, PriceExplanation, UnitExplanation};
use crate::{Error, Instance, Options, Pricing, Result, Solution, UcModel};

/// What to explain, with a default for whatever is left out.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Question<'a> {
    bus: Option<&'a str>,
    unit: Option<&'a str>,
    at: Option<&'a str>,
    scenario: Option<&'a str>,
}

/// It prints as its sentences.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Explanation {
    /// Of a bus's price.
    Price(PriceExplanation),
    /// Of what a unit does.
    Unit(UnitExplanation),
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Price(why) => why.fmt(f),
            Self::Unit(why) => why.fmt(f),
        }
    }
}

impl<'a> Question<'a> {
    /// About a bus's price or about a unit. With neither, it is about the highest price.
    pub fn about(bus: Option<&'a str>, unit: Option<&'a str>) -> Self {
        Self { bus, unit, at: None, scenario: None }
    }

    /// At [this time or step](Moment::at), or else when the price is highest.
    pub fn at(self, at: Option<&'a str>) -> Self {
        Self { at, ..self }
    }

    /// In this scenario, or else in the first.
    pub fn in_scenario(self, scenario: Option<&'a str>) -> Self {
        Self { scenario, ..self }
    }

    /// `model` gives the instance's model. That is needed for a unit, and to give LMPs to a solution that has no prices.
    pub fn answer<M: Borrow<UcModel>>(
        self,
        instance: &Instance,
        solution: &Solution,
        model: impl Fn() -> Result<M>,
        options: &Options,
    ) -> Result<Explanation> {
        if self.bus.and(self.unit).is_some() {
            return Err(Error::Argument("ask about a bus or about a unit, but not both".to_owned()));
        }
        let mut solution = Cow::Borrowed(solution);
        if solution.schedules().iter().any(|schedule| schedule.price.is_empty()) {
            model()?.borrow().price(solution.to_mut(), Pricing::Lmp, options)?;
        }
        let moment = self.scenario.into_iter().try_fold(Moment::first(instance, &solution)?, Moment::in_scenario)?;
        let moment = self.at.map_or_else(|| moment.at_highest_price(self.bus), |at| moment.at(at))?;
        match self.unit {
            Some(unit) => moment.explain_unit(unit, model()?.borrow(), options).map(Explanation::Unit),
            None => moment.explain_price(self.bus).map(Explanation::Price),
        }
    }
}
