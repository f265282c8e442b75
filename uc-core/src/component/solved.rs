//! A point of the model, as a kind sees it while it fills its tables.

use uc_model::Linear;

use super::handle::{Handle, Published};
use super::results::{Results, Source};
use crate::solution::tidy;
use crate::transmission::Transmission;
use crate::{Key, Result, Scenario, Table, Var};

/// A solver leaves an integer variable this near to a whole number. One that the user relaxed stays fractional, and
/// the validator will say so.
const WHOLE: f64 = 1e-5;

/// One scenario's part of a point, for [`Component::report`](super::Component::report).
pub struct Solved<'a> {
    /// The scenario.
    pub scenario: &'a Scenario,
    pub(crate) results: &'a Results,
    pub(crate) grid: &'a Transmission,
    pub(crate) point: &'a [f64],
    pub(crate) threads: usize,
}

impl Solved<'_> {
    /// A family that some kind has [published](super::Builder::publish).
    pub fn get<T: Published>(&self, handle: Handle<T>) -> Result<T> {
        self.results.families.get(handle)
    }

    /// The value of a variable or an expression.
    pub fn value(&self, quantity: impl Linear) -> f64 {
        quantity.evaluate(|var| tidy(self.point[var.index()]))
    }

    /// The value of an integer variable.
    pub fn whole(&self, var: Var) -> f64 {
        let value = self.value(var);
        if (value - value.round()).abs() < WHOLE { value.round() + 0.0 } else { value }
    }

    /// A value for each step, with a solver's last digits rounded off.
    pub fn series(&self, value_at: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.scenario.steps).map(|t| tidy(value_at(t))).collect()
    }

    /// By step, the overflow that is paid for on the [sum of flows](super::Builder::limit_flows) of this noun and name.
    pub fn overflow(&self, noun: &str, name: &str) -> Vec<f64> {
        let nth = self.grid.bounds.all.iter().position(|bound| bound.noun == noun && bound.name == name);
        let variable = |t: usize| self.grid.overflow.get(&(self.scenario.lines.len() + nth?, t));
        (0..self.scenario.steps)
            .map(|t| variable(t).and_then(|var| self.point.get(var.index())).map_or(0.0, |&paid| paid))
            .collect()
    }

    /// The cost of the kinds that do not weigh their own, with their squares exact.
    pub(crate) fn recorded_cost(&self) -> f64 {
        let squares = self.results.squares.iter().map(|(x, factor)| factor * self.value(x).powi(2));
        self.value(&self.results.cost) + squares.sum::<f64>()
    }

    pub(crate) fn table_from(&self, names: Vec<&str>, source: &Source) -> Table {
        let value = |entry: Key<'_>, t: usize| match source {
            Source::Variables(family) => family.get((entry, t)).map(|var| self.value(var)),
            Source::Expressions(family) => family.get((entry, t)).map(|sum| self.value(sum)),
            Source::Decisions(family) => family.get(entry).map(|&var| self.whole(var)),
        };
        let series =
            |(id, name): (usize, &str)| (name.to_owned(), self.series(|t| value(Key::Id(id, name), t).unwrap_or(0.0)));
        names.into_iter().enumerate().map(series).collect()
    }
}
