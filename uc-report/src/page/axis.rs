use serde_json::{Value, json};
use uc_core::{Clock, Scenario, Time, Timing};

/// The steps, in runs of equal length that each make one point.
pub struct Axis {
    run: usize,
    steps: usize,
    timing: Timing,
}

impl Axis {
    pub fn new(scenario: &Scenario, most_points: usize) -> Self {
        Self::of(scenario.timing(), scenario.steps, scenario.steps.div_ceil(most_points.max(1)))
    }

    /// So many steps, of which `run` make a point.
    pub fn of(timing: Timing, steps: usize, run: usize) -> Self {
        Self { run, steps, timing }
    }

    pub fn runs<'a>(&self, series: &'a [f64]) -> std::slice::Chunks<'a, f64> {
        series.chunks(self.run)
    }

    /// A trace's positions along this axis. A dated point lies at the start of its run, so that hovering names that time.
    pub fn positions(&self) -> Value {
        let times = self.plotted_times();
        let Some(&first) = times.first() else {
            return json!({"x0": (1 + self.run) as f64 / 2.0, "dx": self.run});
        };
        let mut positions = json!({"x0": plotted(first), "dx": self.run_minutes() * 60_000});
        // A date axis knows no time zones, so where the clocks change each point is placed by itself.
        if times.windows(2).any(|pair| pair[1].since(pair[0]) != self.run_minutes()) {
            positions["x"] = times.into_iter().map(plotted).collect();
        }
        positions
    }

    fn run_minutes(&self) -> i64 {
        (self.run * self.timing.step_minutes) as i64
    }

    /// Empty if the steps have no dates.
    fn plotted_times(&self) -> Vec<Time> {
        spread((0..self.steps).step_by(self.run).filter_map(|step| self.timing.time_of(step))).collect()
    }

    /// How a point is named when it is hovered over.
    pub fn hover(&self) -> &'static str {
        if self.timing.start.is_some() { "%{x|%Y-%m-%d %H:%M}" } else { "step %{x}" }
    }

    /// Each run's mean.
    pub fn means(&self, series: &[f64]) -> Value {
        self.runs(series).map(|run| short(run.iter().sum::<f64>() / run.len() as f64)).collect()
    }

    pub fn layout(&self) -> Value {
        let (times, half) = (self.plotted_times(), (self.run_minutes() + 1) / 2);
        if let (Some(first), Some(last)) = (times.first(), times.last()) {
            let range = [first.later(-half), last.later(half)].map(plotted);
            return json!({"type": "date", "range": range, "showgrid": false, "hoverformat": "%Y-%m-%d %H:%M"});
        }
        let averaged = if self.run > 1 { format!(", averaged over {}", self.run) } else { String::new() };
        let mut axis = json!({
            "title": {"text": format!("Step of {} minutes{averaged}", self.timing.step_minutes)},
            "range": [0.5, self.steps as f64 + 0.5],
            "showgrid": false,
        });
        if self.steps <= 12 {
            axis["dtick"] = 1.into();
        }
        axis
    }
}

fn plotted(time: Time) -> String {
    time.shown().to_string()
}

/// The times on a plain clock, still rising: both passes through a repeated hour share that hour's width.
fn spread(times: impl Iterator<Item = Time>) -> impl Iterator<Item = Time> {
    times.map(|time| {
        let shown = Clock::Plain.at_utc(time.shown());
        let Some([first, last]) = time.clock().instants(time.shown()).filter(|[first, last]| first != last) else {
            return shown;
        };
        let into_hour = (1..).take_while(|&minutes| first.later(-minutes).is_repeated()).count() as i64;
        shown.later((into_hour + if time == last { last.since(first) } else { 0 }) / 2 - into_hour)
    })
}

/// With no more digits than a chart can show.
fn short(value: f64) -> Value {
    let rounded = if value.abs() < 1e4 { (value * 100.0).round() / 100.0 } else { value.round() };
    if rounded.fract() == 0.0 { (rounded as i64).into() } else { rounded.into() }
}
