//! The loop of [`XavQiuWanThi2019`].

use uc_model::Termination;

use super::bounds::Source;
use super::search::{Filter, Search, Verdict};
use super::{Phase, XavQiuWanThi2019};
use crate::Result;
use crate::transmission::Accuracy;

/// The gap of the first of two phases.
const LOOSE_GAP: f64 = 0.01;

impl XavQiuWanThi2019 {
    pub(super) fn solve(&self, search: &mut Search<'_>) -> Result<Verdict> {
        search.enter(Phase::Branching);
        let is_loose = self.two_phase_gap && search.has_flow_limits();
        let mut gap = if is_loose { search.options.gap.max(LOOSE_GAP) } else { search.options.gap };
        let mut filter = Filter {
            per_line: self.max_violations_per_line,
            per_step: self.max_violations_per_period,
            accuracy: Accuracy::CutOff,
        };
        let mut start: Vec<_> = search.problem().starts().collect();
        loop {
            let is_exact = search.uc.has_only_exact_flow_limits();
            let attempt = search.solve_milp(
                &[],
                start,
                &search.milp_options(gap, if is_exact { f64::INFINITY } else { f64::NEG_INFINITY }),
                false,
            )?;
            search.raise_bound(attempt.bound.filter(|_| is_exact), Source::Solver);
            let Some(point) = &attempt.point else {
                // A user's limit on overflow can clash with a row that is only approximate.
                if attempt.verdict()? == Some(Verdict::Infeasible) && search.uc.make_flow_limits_exact()? > 0 {
                    (filter.accuracy, start) = (Accuracy::Exact, Vec::new());
                    continue;
                }
                return Ok(attempt.verdict()?.unwrap_or(Verdict::Stopped));
            };

            let screened = search.screen(point, filter)?;
            // An approximate row can leave an excess that is within the tolerance, and still undercuts the optimum.
            if screened.excess == 0.0 || is_exact && screened.added == 0 && screened.is_secure() {
                search.offer(point.clone(), screened.excess);
            } else {
                search.bounds.insecure = Some(search.incumbent(point.clone(), 0.0));
            }
            if search.is_proven() {
                return Ok(Verdict::Optimal);
            }
            let is_cut_short = attempt.verdict()?.is_some();
            if is_cut_short && search.budget.must_stop() {
                return Ok(Verdict::Stopped);
            }
            if screened.added == 0 {
                match (is_exact, screened.is_secure()) {
                    (true, false) => return Ok(Verdict::GaveUp(Termination::NumericalTrouble)),
                    (true, true) if is_cut_short => return Ok(attempt.verdict()?.unwrap_or(Verdict::Stopped)),
                    (true, true) if gap == search.options.gap => return Ok(Verdict::Optimal),
                    _ => {}
                }
                search.uc.make_flow_limits_exact()?;
                (gap, filter.accuracy) = (search.options.gap, Accuracy::Exact);
            }
            let kinds = search.problem().kinds();
            start = point.iter().copied().enumerate().filter(|&(column, _)| kinds[column].is_integer()).collect();
        }
    }
}
