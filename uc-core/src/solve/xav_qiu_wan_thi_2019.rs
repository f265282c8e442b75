use std::time::Duration;

use uc_model::Termination;

use super::incumbent::Source;
use super::search::{Filter, Search, Verdict};
use super::{Options, Phase};
use crate::formulation::Accuracy;
use crate::{Error, Result};

/// The gap of the first of two phases.
const LOOSE_GAP: f64 = 0.01;

/// Solves the whole problem, adds the worst violated flow limits, and repeats until none is left.
///
/// Xavier, Qiu, Wang and Thimmapuram (2019), "Transmission constraint filtering in large-scale security-constrained
/// unit commitment", *IEEE Transactions on Power Systems* 34(3). <https://doi.org/10.1109/TPWRS.2019.2892620>
///
/// Flows are always exact. Rows are first written with the [cutoffs](crate::formulation::ShiftFactors), and made
/// exact once no new limit turns up, so the result is secure and the bound valid. If it is stopped before any
/// schedule was secure, it returns the last one, marked as not secure.
#[derive(Clone, Debug)]
#[must_use]
pub struct XavQiuWanThi2019 {
    time_limit: Option<Duration>,
    gap_limit: Option<f64>,
    two_phase_gap: bool,
    max_violations_per_line: usize,
    max_violations_per_period: usize,
}

impl Default for XavQiuWanThi2019 {
    fn default() -> Self {
        Self {
            time_limit: None,
            gap_limit: None,
            two_phase_gap: true,
            max_violations_per_line: 1,
            max_violations_per_period: 5,
        }
    }
}

impl XavQiuWanThi2019 {
    /// The wall time for the whole loop. With [`Options::time_limit`] too, the shorter one holds.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// The relative gap, in place of [`Options::gap`].
    pub fn gap_limit(self, gap: f64) -> Self {
        Self { gap_limit: Some(gap), ..self }
    }

    /// Whether to use a gap of 1% until no new limit turns up. It does by default.
    pub fn two_phase_gap(self, two_phase_gap: bool) -> Self {
        Self { two_phase_gap, ..self }
    }

    /// The most limits that a round adds for one line at one step. The default is 1.
    pub fn max_violations_per_line(self, max_violations_per_line: usize) -> Self {
        Self { max_violations_per_line, ..self }
    }

    /// The most limits that a round adds for one step. The default is 5.
    pub fn max_violations_per_period(self, max_violations_per_period: usize) -> Self {
        Self { max_violations_per_period, ..self }
    }

    pub(super) fn apply_to(&self, mut options: Options) -> Result<Options> {
        if self.max_violations_per_line == 0 || self.max_violations_per_period == 0 {
            return Err(Error::Argument("the most violations per line and per period must be at least 1".to_owned()));
        }
        options.gap = self.gap_limit.unwrap_or(options.gap);
        options.time_limit = options.time_limit.into_iter().chain(self.time_limit).min();
        Ok(options)
    }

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
                search.insecure = Some(search.incumbent(point.clone(), 0.0));
            }
            if search.is_proven() {
                return Ok(Verdict::Optimal);
            }
            let is_cut_short = attempt.verdict()?.is_some();
            if is_cut_short && search.must_stop() {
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
