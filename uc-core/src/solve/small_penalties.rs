//! Rids a schedule of penalties that only the gap lets stand. They cost little, but set prices.
//!
//! The problem is solved again with those penalties made far higher, and with only the statuses near them free. Its
//! commitment replaces the first if it pays less of them, and is still within the gap.

use std::time::Duration;

use uc_model::relative_gap;

use super::incumbent::Incumbent;
use super::search::Search;
use super::settings::small_penalties::*;
use crate::formulation::Slack;
use crate::{Result, UcModel};

impl Search<'_> {
    pub fn remove_small_penalties(&mut self) -> Result<()> {
        let (Some(best), Some(bound)) = (&self.best, self.bound()) else { return Ok(()) };
        let (cost, room) = (self.true_cost(&best.point), self.options.gap * best.cost.abs());
        let is_small = |slack: &Slack| slack.penalty * slack.amount(&best.point) <= room;
        let small: Vec<Slack> = self.uc.slacks().into_iter().filter(is_small).collect();
        let paid: Vec<usize> =
            small.iter().filter(|slack| slack.amount(&best.point) > NOISE).map(|slack| slack.step).collect();
        if paid.is_empty() || self.must_stop() {
            return Ok(());
        }
        let paid_by = |uc: &UcModel, point: &[f64]| {
            uc.slacks().iter().map(|slack| slack.penalty * slack.amount(point)).sum::<f64>()
        };
        let before = paid_by(self.uc, &best.point);
        let Some(variant) = stricter(self.uc, &best.point, &small, &paid) else { return Ok(()) };

        // The schedule is proven already, so this gets only as much time again.
        let allowed = self.started.elapsed() + self.started.elapsed().max(Duration::from_secs(LEAST_SECONDS));
        let limit = self.options.time_limit;
        self.options.time_limit = Some(limit.map_or(allowed, |limit| limit.min(allowed)));
        let found = self.solve_variant(variant, GAP_SHARE * self.options.gap);
        self.options.time_limit = limit;
        let Some(mut point) = found? else { return Ok(()) };
        point.truncate(self.uc.model.variable_count());
        let Some(point) = self.solve_secure_lp(Some(&self.rounded(&point)))?.point else { return Ok(()) };
        let new_cost = self.true_cost(&point);
        if new_cost < cost
            || paid_by(self.uc, &point) < before - NOISE && relative_gap(new_cost, bound) <= self.options.gap
        {
            self.best = Some(Incumbent { is_dispatched: true, ..self.incumbent(point, 0.0) });
            self.audit_bound();
        }
        Ok(())
    }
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
