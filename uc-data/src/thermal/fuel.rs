//! What a thermal unit burns.

use super::initial::History;
use super::unit::ThermalUnit;

impl ThermalUnit {
    /// The MMBtu in a step at this point of the cost curve.
    pub fn fuel_at_point(&self, point: usize, t: usize) -> f64 {
        self.fuel_curve.get(point).map_or(0.0, |burnt| burnt[t])
    }

    /// The MMBtu for a start of this category.
    pub fn fuel_to_start(&self, category: usize) -> f64 {
        self.startup_fuel.get(category).copied().unwrap_or(0.0)
    }

    /// The width of each segment, and the fuel for each MW of it.
    pub fn fuel_segments(&self, t: usize) -> impl Iterator<Item = (f64, f64)> {
        self.segments(t).enumerate().map(move |(k, segment)| {
            let rise = self.fuel_at_point(k + 1, t) - self.fuel_at_point(k, t);
            (segment.width, if segment.width > 0.0 { rise / segment.width } else { 0.0 })
        })
    }

    /// What it burns in a step in which it is on with this output.
    pub fn fuel_to_run(&self, t: usize, output: f64) -> f64 {
        let (mut burnt, mut left) = (self.fuel_at_point(0, t), output - self.min_power(t));
        for (width, rate) in self.fuel_segments(t) {
            burnt += rate * left.min(width).max(0.0);
            left -= width;
        }
        burnt
    }

    /// By step, what it burns with these statuses and outputs.
    pub fn fuel_burnt(&self, is_on: &[f64], output: &[f64]) -> Vec<f64> {
        let run = History { initial: self.initial, is_on };
        let starting = |t: usize| {
            if run.starts(t) { self.fuel_to_start(self.startup_category(run.steps_off(t))) } else { 0.0 }
        };
        (0..is_on.len()).map(|t| if run.on(t) { self.fuel_to_run(t, output[t]) + starting(t) } else { 0.0 }).collect()
    }
}
