//! A thermal unit's cost of running. The curve counts as it is given, convex or not.

use super::unit::ThermalUnit;

/// An output this near to a point of the curve, in MW, is at that point.
pub const AT_POINT: f64 = 1e-5;

/// A straight piece of a cost curve at one step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// Its width in MW, which may be zero.
    pub width: f64,
    /// The output at which it ends.
    pub end: f64,
    /// Its cost per MW.
    pub slope: f64,
    /// If it has no width, the step in the cost at its output.
    pub jump: f64,
}

/// Straight curves in real files bend the wrong way by this much, from the rounding of their last digits.
fn rounding_of(cost: f64) -> f64 {
    1e-6 + 1e-9 * cost.abs()
}

impl ThermalUnit {
    /// The pieces of its curve. A slope that is below the one before only by rounding is raised to it.
    pub fn segments(&self, step: usize) -> impl Iterator<Item = Segment> {
        self.cost_curve.windows(2).scan(f64::NEG_INFINITY, move |last_slope, pair| {
            let (end, cost) = (pair[1].power[step], pair[1].cost[step]);
            let (width, rise) = (end - pair[0].power[step], cost - pair[0].cost[step]);
            if width <= 0.0 || width.is_nan() {
                let jump = if rise.abs() > rounding_of(cost) { rise } else { 0.0 };
                return Some(Segment { width, end, slope: 0.0, jump });
            }
            if !(0.0..=rounding_of(cost)).contains(&(*last_slope * width - rise)) {
                *last_slope = rise / width;
            }
            Some(Segment { width, end, slope: *last_slope, jump: 0.0 })
        })
    }

    /// The cost of a step on, at this output. Where the curve has two points at that output, the lower cost counts.
    pub fn production_cost(&self, step: usize, output: f64) -> f64 {
        let (mut cost, mut least) = (self.min_power_cost(step), f64::INFINITY);
        for segment in self.segments(step) {
            if segment.jump != 0.0 && (output - segment.end).abs() <= AT_POINT {
                least = least.min(cost);
            }
            let used = (output - (segment.end - segment.width)).min(segment.width).max(0.0);
            cost += segment.slope * used + if output >= segment.end - AT_POINT { segment.jump } else { 0.0 };
        }
        cost.min(least) + self.quadratic_cost[step] * output * output
    }

    /// Whether a solver that uses the cheapest segments first pays what the curve says.
    pub fn has_convex_curve(&self, step: usize) -> bool {
        let (mut last_slope, most) = (f64::NEG_INFINITY, self.max_power(step));
        self.segments(step).all(|segment| match segment.width > 0.0 {
            true => std::mem::replace(&mut last_slope, segment.slope) <= segment.slope,
            false => segment.jump == 0.0 || segment.jump > 0.0 && segment.end == most,
        })
    }
}
