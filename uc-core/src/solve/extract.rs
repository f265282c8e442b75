//! From a point of the model to the tables of a schedule, priced by the instance's own data.

use uc_model::Linear;

use crate::component::Component;
use crate::formulation::Dispatch;
use crate::formulation::results::Source;
use crate::solution::{table_of, tidy};
use crate::validate::fill_in_money;
use crate::{Family, Instance, Key, Result, Scenario, Schedule, Table, Var};

/// A solver leaves an integer variable this near to a whole number. One that the user relaxed stays fractional, and
/// the validator will say so.
const WHOLE: f64 = 1e-5;

/// Each scenario's schedule, and their expected cost.
pub(super) fn schedules(
    instance: &Instance,
    is_on: &Family<Var, 2>,
    dispatches: &[Dispatch],
    point: &[f64],
    threads: usize,
) -> Result<(Vec<Schedule>, f64)> {
    let (mut schedules, mut expected_cost) = (Vec::new(), 0.0);
    for (position, (dispatch, probability)) in dispatches.iter().zip(instance.probabilities()).enumerate() {
        let scenario = &instance.scenarios()[position];
        let extractor = Extractor { scenario, is_on, dispatch, point, threads };
        let mut schedule = Schedule { scenario: scenario.name.clone(), ..Schedule::default() };
        for (kind, output, source) in &dispatch.results.tables {
            schedule.replace(*kind, output, extractor.table_from(kind.names(scenario), source));
        }
        let mut cost = extractor.value(&dispatch.results.cost);
        for kind in scenario.kinds() {
            cost += (kind.hooks.extract)(&extractor, &mut schedule)?;
        }
        fill_in_money(instance, position, &mut schedule);
        expected_cost += probability * cost;
        schedules.push(schedule);
    }
    Ok((schedules, expected_cost))
}

/// One scenario's part of a point.
pub(crate) struct Extractor<'a> {
    pub scenario: &'a Scenario,
    pub is_on: &'a Family<Var, 2>,
    pub dispatch: &'a Dispatch,
    pub point: &'a [f64],
    pub threads: usize,
}

impl Extractor<'_> {
    pub fn value(&self, quantity: impl Linear) -> f64 {
        quantity.evaluate(|var| tidy(self.point[var.index()]))
    }

    /// The value of an integer variable.
    pub fn whole(&self, var: Var) -> f64 {
        let value = self.value(var);
        if (value - value.round()).abs() < WHOLE { value.round() + 0.0 } else { value }
    }

    pub fn series(&self, value_at: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.scenario.steps).map(|t| tidy(value_at(t))).collect()
    }

    pub fn table<C: Component>(&self, all: &[C], value_at: impl Fn(usize, usize) -> f64) -> Table {
        table_of(all, self.scenario.steps, |id, _, t| value_at(id, t))
    }

    fn table_from(&self, names: Vec<&str>, source: &Source) -> Table {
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
