use serde_json::{Value, json};
use uc_core::Scenario;

/// The steps, in runs of equal length that each make one point.
pub struct Axis {
    run: usize,
    steps: usize,
    minutes: usize,
    /// When the first step starts, if the axis is to show dates.
    start: Option<String>,
}

impl Axis {
    pub fn new(scenario: &Scenario, most_points: usize) -> Self {
        Self {
            run: scenario.steps.div_ceil(most_points.max(1)),
            steps: scenario.steps,
            minutes: scenario.step_minutes,
            start: None,
        }
    }

    /// So many steps of this many minutes, of which `run` make a point.
    pub fn dated(start: &str, steps: usize, minutes: usize, run: usize) -> Self {
        Self { run, steps, minutes, start: Some(start.to_owned()) }
    }

    pub fn runs<'a>(&self, series: &'a [f64]) -> std::slice::Chunks<'a, f64> {
        series.chunks(self.run)
    }

    /// A trace's positions along this axis.
    pub fn positions(&self) -> Value {
        match &self.start {
            Some(start) => json!({"x0": start, "dx": self.run * self.minutes * 60_000}),
            None => json!({"x0": (1 + self.run) as f64 / 2.0, "dx": self.run}),
        }
    }

    /// Each run's mean.
    pub fn means(&self, series: &[f64]) -> Value {
        self.runs(series).map(|run| short(run.iter().sum::<f64>() / run.len() as f64)).collect()
    }

    pub fn layout(&self) -> Value {
        if self.start.is_some() {
            return json!({"type": "date", "showgrid": false});
        }
        let averaged = if self.run > 1 { format!(", averaged over {}", self.run) } else { String::new() };
        let mut axis = json!({
            "title": {"text": format!("Step of {} minutes{averaged}", self.minutes)},
            "range": [0.5, self.steps as f64 + 0.5],
            "showgrid": false,
        });
        if self.steps <= 12 {
            axis["dtick"] = 1.into();
        }
        axis
    }
}

/// With no more digits than a chart can show.
fn short(value: f64) -> Value {
    let rounded = if value.abs() < 1e4 { (value * 100.0).round() / 100.0 } else { value.round() };
    if rounded.fract() == 0.0 { (rounded as i64).into() } else { rounded.into() }
}
