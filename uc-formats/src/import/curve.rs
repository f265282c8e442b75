//! Piecewise linear curves, as points of (MW, value) with rising MW.

use uc_data::{CurvePoint, Series};

/// An output, and the value there.
pub type Point = (f64, f64);

/// The MW within which a point counts as lying at a limit.
const NEAR: f64 = 1e-5;

pub(crate) fn slope(pair: &[Point]) -> f64 {
    (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0)
}

pub(crate) fn rises(points: &[Point]) -> bool {
    points.is_sorted_by(|before, after| before.0 < after.0)
}

/// Past its ends, the curve goes on at their slopes. It must have a point.
pub fn value_at(points: &[Point], power: f64) -> f64 {
    let after = points.partition_point(|point| point.0 < power);
    match points {
        _ if points.get(after).is_some_and(|point| point.0 == power) => points[after].1,
        [only] => only.1,
        _ => {
            let pair = &points[after.clamp(1, points.len() - 1) - 1..];
            pair[0].1 + slope(pair) * (power - pair[0].0)
        }
    }
}

/// The curve, cut or extended to these limits.
pub(crate) fn between(points: &[Point], least: f64, most: f64) -> Vec<Point> {
    let corners = points.get(1..points.len() - 1).unwrap_or_default();
    let inside = corners.iter().copied().filter(|point| least + NEAR < point.0 && point.0 < most - NEAR);
    let end = |power: f64| (power, value_at(points, power));
    [end(least)].into_iter().chain(inside).chain((most > least).then(|| end(most))).collect()
}

/// The greatest of the segments' lines, between these limits. For a convex curve, that is the curve.
pub(crate) fn upper_envelope(points: &[Point], least: f64, most: f64) -> Vec<Point> {
    // A line is (slope, value at 0).
    let mut lines: Vec<(f64, f64)> =
        points.windows(2).map(|pair| (slope(pair), pair[0].1 - slope(pair) * pair[0].0)).collect();
    lines.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
    lines.dedup_by(|later, earlier| later.0 - earlier.0 <= 1e-10 * earlier.0.abs() && later.1 <= earlier.1);
    // Each line of the envelope, with the output from which it is the greatest.
    let mut envelope: Vec<((f64, f64), f64)> = Vec::new();
    for line in lines {
        let crossing = |other: (f64, f64)| (other.1 - line.1) / (line.0 - other.0);
        while envelope.pop_if(|(last, from)| crossing(*last) <= *from).is_some() {}
        envelope.push((line, envelope.last().map_or(f64::NEG_INFINITY, |last| crossing(last.0))));
    }
    let at = |power: f64| {
        let (slope, intercept) = envelope[envelope.partition_point(|corner| corner.1 <= power).saturating_sub(1)].0;
        (power, intercept + slope * power)
    };
    let corners = envelope.iter().map(|corner| corner.1).filter(|&power| least + NEAR < power && power < most - NEAR);
    [least].into_iter().chain(corners).chain((most > least).then_some(most)).map(at).collect()
}

/// One curve for each step, or one for all, as series. A curve with fewer points repeats its last.
pub(crate) fn as_series(curves: &[Vec<Point>]) -> Vec<CurvePoint> {
    let point = |nth: usize| {
        let at = |t: usize| curves[t][nth.min(curves[t].len() - 1)];
        let power = Series::from_fn(curves.len(), |t| at(t).0);
        CurvePoint { power, cost: Series::from_fn(curves.len(), |t| at(t).1) }
    };
    (0..curves.iter().map(Vec::len).max().unwrap_or(0)).map(point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_is_cut_and_extended() {
        let curve = [(10.0, 100.0), (20.0, 200.0), (30.0, 400.0)];
        assert_eq!(between(&curve, 0.0, 25.0), [(0.0, 0.0), (20.0, 200.0), (25.0, 300.0)]);
        assert_eq!(between(&curve, 40.0, 40.0), [(40.0, 600.0)]);
        assert_eq!(upper_envelope(&curve, 0.0, 25.0), between(&curve, 0.0, 25.0));
    }

    #[test]
    fn the_envelope_of_a_concave_curve_lies_above_it() {
        // The lines are 20x and 100 + 10x, which cross at 10.
        let curve = [(0.0, 0.0), (10.0, 200.0), (20.0, 300.0)];
        assert_eq!(upper_envelope(&curve, 0.0, 20.0), [(0.0, 100.0), (10.0, 200.0), (20.0, 400.0)]);
    }
}
