//! Mends a commitment that has no dispatch. Over a long horizon, rounding mostly fails at a few steps only. A dispatch
//! that may miss rows shows which (Chinneck 2008, *Feasibility and Infeasibility in Optimization*, section 6.1.4), and
//! windows then decide those steps again.

use std::ops::Range;

use uc_model::backend::is_feasible;

use super::part::Limited;
use super::pass::Windows;
use super::sweep::{Sweep, holds};
use crate::Result;
use crate::solve::presolve::Narrowing;
use crate::solve::rounding::round_where_free;
use crate::solve::search::Search;
use crate::solve::settings::windows::{FIRST, MARGIN, MENDING_HASTE};

impl Search<'_> {
    /// Offers a schedule that keeps to the narrowings, but for the steps near those at which they leave none. Returns its cost.
    pub(in crate::solve) fn mend_in_windows(&mut self, narrowings: &[Narrowing]) -> Result<Option<f64>> {
        let Some(mut point) = self.solve_elastic(narrowings)? else { return Ok(None) };
        let fractional = round_where_free(self.problem(), &mut point);
        let windows = Windows::new(self, self.problem().objective_at(&point), 1.0)?;
        let Some(is_decided) = windows.sound_steps(&point, &fractional) else { return Ok(None) };
        let faulty = windows_over_faults(&is_decided);
        let mut sweep = Sweep { windows: &windows, point, duals: &[], held: &[], is_decided, haste: MENDING_HASTE };
        if !sweep.revise(faulty)? {
            return Ok(None);
        }
        let (cost, point) = (self.problem().objective_at(&sweep.point), sweep.point);
        if !is_feasible(self.problem(), &point, false) {
            return self.redispatch(&point).map(|()| None);
        }
        Ok(self.adopt(point)?.then_some(cost))
    }
}

impl Windows<'_> {
    /// By step, whether the point is whole there and breaks no row. `None` if a broken row is too long for a window.
    fn sound_steps(&self, point: &[f64], fractional: &[usize]) -> Option<Vec<bool>> {
        let (problem, mut is_sound) = (self.problem, vec![true; self.timeline.steps()]);
        fractional.iter().for_each(|&column| is_sound[self.timeline.step_of(column)] = false);
        for row in (0..problem.row_count()).filter(|&row| !holds(problem, Limited::as_it_is(problem, row), point)) {
            let steps = problem.row_terms(row).map(|(column, _)| self.timeline.step_of(column));
            let (first, last) = (steps.clone().min()?, steps.max()?);
            (last - first < FIRST.0).then(|| is_sound[first..=last].fill(false))?;
        }
        Some(is_sound)
    }
}

/// Faults that are near each other share a window.
fn windows_over_faults(is_sound: &[bool]) -> Vec<Range<usize>> {
    let mut windows: Vec<Range<usize>> = Vec::new();
    for step in (0..is_sound.len()).filter(|&step| !is_sound[step]) {
        match windows.last_mut().filter(|last| step < last.end + FIRST.1 + MARGIN && step < last.start + FIRST.0) {
            Some(last) => last.end = step + 1,
            None => windows.push(step..step + 1),
        }
    }
    windows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Bus, Formulation, InitialState, Instance, Options, Scenario, Series, ThermalUnit, UcModel};

    /// The cheap unit cannot go below 50 MW, and twice the load is 30 MW. The other then serves it, at 30 $/MWh.
    #[test]
    fn only_the_steps_with_a_surplus_are_decided_again() {
        let (steps, mut scenario) = (60, Scenario::new(60));
        scenario.allows_surplus = false;
        scenario.add(Bus::new("b", Series::from_fn(steps, |t| if t == 10 || t == 40 { 30.0 } else { 100.0 })));
        for (name, curve) in [("cheap", [(50.0, 500.0), (100.0, 1000.0)]), ("other", [(0.0, 1.0), (100.0, 3001.0)])] {
            let mut unit = ThermalUnit::new(name, "b", &curve);
            unit.initial = Some(InitialState::on(5, 50.0));
            scenario.add(unit);
        }
        let mut uc = UcModel::build(&Instance::new(scenario).unwrap(), &Formulation::default()).unwrap();
        let all_on: Vec<_> = uc.is_on.into_iter().map(|status| Narrowing::to(status.index(), 1.0)).collect();
        let far_away = uc.is_on[(1, 25)].index();
        let mut search = Search::new(&mut uc, Options::default().gap(0.0)).unwrap();
        assert_eq!(search.complete(&all_on).unwrap(), None);

        let cost = search.mend_in_windows(&all_on).unwrap().unwrap();
        // Being on costs the other unit 1 $ a step. It stays on wherever no window reaches.
        let fuel = 58.0 * 1000.0 + 2.0 * 900.0;
        assert!((fuel + 40.0..fuel + 60.0).contains(&cost), "{cost}");
        assert_eq!(search.bounds.best.unwrap().point[far_away], 1.0);
    }
}
