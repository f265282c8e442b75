//! Rids a schedule of penalties that only the gap lets stand. They cost little, but set prices.
//!
//! The problem is solved again with those penalties made far higher, and with only the statuses near them free. Its
//! commitment replaces the first if it pays less of them, and is still within the gap.

use std::time::Duration;

use uc_model::relative_gap;

use super::Method;
use super::bounds::Incumbent;
use super::search::Search;
use super::settings::small_penalties::*;
use crate::formulation::Slack;
use crate::{Result, UcModel};

impl Search<'_> {
    pub fn remove_small_penalties(&mut self) -> Result<()> {
        let Some(best) = &self.bounds.best else { return Ok(()) };
        let room = self.options.gap * best.cost.abs();
        let is_small = |slack: &Slack| slack.penalty * slack.amount(&best.point) <= room;
        let small: Vec<Slack> = self.uc.slacks().into_iter().filter(is_small).collect();
        let paid: Vec<usize> =
            small.iter().filter(|slack| slack.amount(&best.point) > NOISE).map(|slack| slack.step).collect();
        if paid.is_empty() || self.budget.must_stop() {
            return Ok(());
        }
        let before = penalties_of(self.uc, &best.point);
        let Some(variant) = stricter(self.uc, &best.point, &small, &paid) else { return Ok(()) };

        // The schedule is proven already, so this gets only as much time again.
        let allowed =
            self.budget.started.elapsed() + self.budget.started.elapsed().max(Duration::from_secs(LEAST_SECONDS));
        let limit = self.budget.limit;
        self.budget.limit = Some(limit.map_or(allowed, |limit| limit.min(allowed)));
        let replaced = self.replace_by(variant, before);
        self.budget.limit = limit;
        replaced
    }

    /// Takes the variant's commitment if it pays less than `paid` in penalties, and can be proven within the gap.
    fn replace_by(&mut self, variant: UcModel, paid: f64) -> Result<()> {
        let gap = self.options.gap;
        let found = self.solve_variant(variant, self.log.first_gap)?;
        let Some(mut point) = found else { return Ok(()) };
        point.truncate(self.uc.model.variable_count());
        let Some(mut point) = self.solve_secure_lp(Some(&self.rounded(&point)))?.point else { return Ok(()) };
        let (cost, pays_less) = (self.true_cost(&point), penalties_of(self.uc, &point) < paid - NOISE);
        let best_cost = |search: &Self| search.bounds.best.as_ref().map_or(cost, |best| search.true_cost(&best.point));
        let is_within_gap = |search: &Self| search.bounds.bound().is_some_and(|bound| relative_gap(cost, bound) <= gap);
        // A schedule that costs a little more needs a bound that is as much higher.
        let finer_gap = gap - relative_gap(cost, best_cost(self));
        if pays_less && !is_within_gap(self) && finer_gap > 0.0 {
            self.options.gap = finer_gap;
            let verdict = self.follow(&Method::Auto);
            self.options.gap = gap;
            verdict?;
            point.resize(self.uc.model.variable_count(), 0.0);
        }
        let best_pays = self.bounds.best.as_ref().map_or(paid, |best| penalties_of(self.uc, &best.point));
        if cost < best_cost(self) || penalties_of(self.uc, &point) < best_pays - NOISE && is_within_gap(self) {
            self.bounds.best = Some(Incumbent { is_dispatched: true, ..self.incumbent(point, 0.0) });
            self.audit_bound();
        }
        Ok(())
    }
}

fn penalties_of(uc: &UcModel, point: &[f64]) -> f64 {
    uc.slacks().iter().map(|slack| slack.penalty * slack.amount(point)).sum()
}

/// A copy with higher penalties, in which a status is free only within its unit's minimum times of a step that pays one.
/// There is none if no status would be free.
fn stricter(uc: &UcModel, point: &[f64], small: &[Slack], paid: &[usize]) -> Option<UcModel> {
    let (mut variant, steps, sign) = (uc.clone(), uc.instance().steps(), uc.model.sense().sign());
    for slack in small {
        variant.model.set_objective_coefficient(slack.var, sign * slack.direction * FACTOR * slack.penalty);
    }
    let mut distances = vec![usize::MAX; steps];
    for &step in &paid.iter().copied().collect::<std::collections::BTreeSet<_>>() {
        distances.iter_mut().enumerate().for_each(|(t, distance)| *distance = t.abs_diff(step).min(*distance));
    }
    let mut has_choice = false;
    for (g, unit) in uc.instance().scenario().thermal_units.iter().enumerate() {
        for (t, &distance) in distances.iter().enumerate() {
            let status = uc.is_on[(g, t)];
            if distance > unit.min_uptime.max(unit.min_downtime) + NEARBY_STEPS {
                variant.model.set_bounds(status, point[status.index()].round(), point[status.index()].round());
            }
            has_choice |= variant.model.bounds(status).is_ok_and(|(lower, upper)| lower < upper);
        }
    }
    variant.model.clear_starts();
    has_choice.then_some(variant)
}
