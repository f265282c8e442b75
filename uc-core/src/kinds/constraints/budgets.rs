//! Budgets: the constraints that last longer than a day, and count only energy, fuel or emissions. A study that goes day by
//! day has to plan how those are spent.

use std::collections::HashMap;

use super::shares::{PeriodLimit, period_limits};
use super::terms::summands_of_term;
use super::{Constraint, Period};
use crate::component::Output;
use crate::{CalendarUnit, Quantity, Scenario, Series, Term};

/// A budget's position among the constraints, and a weight and a factor that multiply some quantity in it.
type Rate<'a> = (usize, f64, &'a Series);

#[derive(Default)]
pub(crate) struct Budgets<'a> {
    /// Each one's position among the constraints, with its limits for each period.
    pub limits: Vec<(usize, PeriodLimit)>,
    /// By a table's key, and then by a name in it.
    rates: HashMap<&'static str, HashMap<&'a str, Vec<Rate<'a>>>>,
}

impl<'a> Budgets<'a> {
    pub fn of(scenario: &'a Scenario) -> Self {
        let (constraints, mut budgets) = (scenario.list::<Constraint>(), Self::default());
        for (nth, constraint) in constraints.iter().enumerate().filter(|(_, constraint)| constraint.is_budget()) {
            for term in &constraint.terms {
                for summand in summands_of_term(term, scenario) {
                    let by_name = budgets.rates.entry(summand.table.key).or_default();
                    by_name.entry(summand.name).or_default().push((nth, summand.weight, &term.factor));
                }
            }
        }
        let limits = period_limits(scenario).into_iter();
        Self { limits: limits.filter(|limit| constraints[limit.0].is_budget()).collect(), ..budgets }
    }

    /// Each budget that counts this entry's quantity, with what a unit of that adds to its sum at this step.
    pub fn rates(&self, table: &Output, name: &str, t: usize) -> impl Iterator<Item = (usize, f64)> + use<'_, 'a> {
        let rates = self.rates.get(table.key).and_then(|by_name| by_name.get(name));
        rates.into_iter().flatten().map(move |&(budget, weight, factor)| (budget, weight * factor[t]))
    }
}

impl Constraint {
    pub(crate) fn outlasts_a_day(&self) -> bool {
        match self.period {
            Period::Step | Period::Calendar(CalendarUnit::Day) => false,
            Period::Hours(hours) => hours > 24.0,
            Period::Calendar(_) | Period::Horizon => true,
        }
    }

    pub(crate) fn is_budget(&self) -> bool {
        use Quantity::{Charge, Discharge, Emissions, Energy, Fuel, Output};
        let is_spent = |term: &Term| matches!(term.quantity, Output | Energy | Fuel | Emissions | Charge | Discharge);
        self.outlasts_a_day() && self.terms.iter().all(|term| term.lag == 0 && is_spent(term))
    }

    /// Has a window over these steps of `whole` leave what a plan needs later in the period, given the plan's use by step. If
    /// earlier windows have departed too far from the plan, all the remaining steps make up for that in proportion.
    pub(crate) fn ration(
        &mut self,
        (planned, whole): (&Self, &Scenario),
        steps: &std::ops::Range<usize>,
        uses: &[f64],
    ) {
        let Some(span) = planned.spans(whole).into_iter().find(|span| span.steps.contains(&(steps.end - 1))) else {
            return;
        };
        let has_begun = span.steps.start < steps.start;
        if has_begun && self.used.is_none() {
            self.used = Some(span.used + uses[span.steps.start..steps.start].iter().sum::<f64>());
        }
        let used = self.used.filter(|_| has_begun).map_or(0.0, |used| used - span.used);
        let [now, later] = [span.steps.start.max(steps.start)..steps.end, steps.end..span.steps.end]
            .map(|steps| uses[steps].iter().sum::<f64>());
        let possible = (now + later).max(span.limits[0].0 - used).min(span.limits[1].0 - used);
        let scale = if now + later > 0.0 { (possible / (now + later)).max(0.0) } else { 1.0 };
        self.later_use = Some(scale * later + span.left_for_later);
    }

    /// The one generator whose energy it caps, with the MWh that each period allows from its first step on.
    pub(crate) fn energy_cap<'s>(&self, scenario: &'s Scenario) -> Option<(&'s str, Vec<(usize, f64)>)> {
        let [term] = &self.terms[..] else { return None };
        let [summand] = summands_of_term(term, scenario)[..] else { return None };
        let per_mwh = summand.weight * term.factor[0] / scenario.step_hours();
        let is_energy = matches!(term.quantity, Quantity::Output | Quantity::Energy) && term.factor.is_constant();
        let caps: Vec<_> =
            self.spans(scenario).into_iter().map(|span| (span.steps.start, span.limits[1].0 / per_mwh)).collect();
        let is_cap = self.period != Period::Step && per_mwh > 0.0 && caps.iter().all(|cap| cap.1.is_finite());
        (is_energy && is_cap).then_some((summand.name, caps))
    }

    /// The lines whose flows it sums at this step, each with its factor.
    pub(crate) fn line_weights<'s>(&self, scenario: &'s Scenario, t: usize) -> Vec<(&'s str, f64)> {
        let terms = self.terms.iter().filter(|term| term.quantity == Quantity::Flow && term.lag == 0);
        let weights = |term: &Term| {
            let factor = term.factor[t];
            summands_of_term(term, scenario).into_iter().map(move |summand| (summand.name, summand.weight * factor))
        };
        terms.flat_map(weights).collect()
    }
}
