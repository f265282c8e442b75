//! The choice of a method, with its settings.

use std::time::Duration;

use crate::Result;

/// How to go about a solve.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Method {
    /// Gets a bound and schedules by decomposing the model, or else from the linear relaxation, and solves
    /// the whole problem only if the gap is still open. Its factors are exact, and any schedule that it returns is
    /// secure.
    #[default]
    Auto,
    /// UnitCommitment.jl's method.
    XavQiuWanThi2019(XavQiuWanThi2019),
}

impl std::str::FromStr for Method {
    type Err = crate::Error;

    /// `auto` or `XavQiuWanThi2019`, in any case, with its default settings.
    fn from_str(name: &str) -> Result<Self> {
        match &*name.to_ascii_lowercase() {
            "auto" => Ok(Self::Auto),
            "xavqiuwanthi2019" => Ok(XavQiuWanThi2019::default().into()),
            _ => Err(crate::Error::Argument(format!(
                "no method is called {}; choose from auto, XavQiuWanThi2019",
                uc_data::text::quoted(name)
            ))),
        }
    }
}

impl Method {
    /// Its name and its settings but for the time limit.
    pub(super) fn describe(&self) -> String {
        let Self::XavQiuWanThi2019(method) = self else { return "auto".to_owned() };
        let gap = method.gap_limit.map_or(String::new(), |gap| format!(", gap {gap}"));
        format!(
            "XavQiuWanThi2019, two phases {}, {} per line, {} per period{gap}",
            method.two_phase_gap, method.max_violations_per_line, method.max_violations_per_period
        )
    }
}

impl From<XavQiuWanThi2019> for Method {
    fn from(method: XavQiuWanThi2019) -> Self {
        Self::XavQiuWanThi2019(method)
    }
}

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
    pub(super) time_limit: Option<Duration>,
    pub(super) gap_limit: Option<f64>,
    pub(super) two_phase_gap: bool,
    pub(super) max_violations_per_line: usize,
    pub(super) max_violations_per_period: usize,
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
    /// The wall time for the whole loop. With [`Options::time_limit`](super::Options::time_limit) too, the shorter one holds.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// The relative gap, in place of [`Options::gap`](super::Options::gap).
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
}
