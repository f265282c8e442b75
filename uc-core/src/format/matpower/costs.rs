//! Rows of `gencost`, and the chords that stand for a quadratic.

use super::tables::{Row, cost};
use crate::Result;
use crate::format::import::curve::{self, Point};

/// The share of the case's cost by which all chords together may overstate it.
const CHORD_ERROR: f64 = 5e-5;
const MOST_CHORDS: usize = 1000;

/// In $/h, between two limits.
pub enum Cost {
    Piecewise(Vec<Point>),
    /// c₀ + c₁p + c₂p², with c₂ above 0.
    Quadratic {
        terms: [f64; 3],
        least: f64,
        most: f64,
    },
}

impl Cost {
    /// With no row, it is free.
    pub fn read(row: Option<Row<'_>>, least: f64, most: f64) -> Result<Self> {
        let mut terms = [0.0; 3];
        if let Some(row) = row {
            let (model, count) = (row.get(cost::MODEL)?, row.whole(cost::COUNT)?);
            let length = if model == 1.0 { 2 * count } else { count };
            if cost::COUNT + length > row.cells().len() {
                return Err(
                    row.error(format!("column 4 promises {length} more numbers than follow it"), "correct the count")
                );
            }
            let data: Vec<f64> = (1..=length).map(|nth| row.get(cost::COUNT + nth)).collect::<Result<_>>()?;
            if model == 1.0 {
                let points: Vec<Point> = data.chunks(2).map(|pair| (pair[0], pair[1])).collect();
                if points.len() < 2
                    || !curve::rises(&points)
                    || !points.windows(2).all(|pair| curve::slope(pair).is_finite())
                {
                    return Err(row.error("the curve does not have two or more points with rising MW", "correct it"));
                }
                return Ok(Self::Piecewise(curve::upper_envelope(&points, least, most)));
            }
            if model != 2.0 {
                return Err(row.error(format!("the model is {model}"), "give 1 for points, or 2 for a polynomial"));
            }
            terms.iter_mut().zip(data.iter().rev()).for_each(|(term, given)| *term = *given);
            if terms[2] < 0.0 || data.iter().rev().skip(3).any(|&term| term != 0.0) {
                return Err(row
                    .error("the polynomial is concave, or of a degree above 2", "give a convex quadratic, or points"));
            }
        }
        let quadratic = Self::Quadratic { terms, least, most };
        Ok(if terms[2] > 0.0 && most > least { quadratic } else { Self::Piecewise(quadratic.points(f64::INFINITY)) })
    }

    /// A chord of width w lies at most c₂w²/4 above its arc, so `error` sets the width.
    pub fn points(&self, error: f64) -> Vec<Point> {
        match *self {
            Self::Piecewise(ref points) => points.clone(),
            Self::Quadratic { terms: [c0, c1, c2], least, most } => {
                let chords = self.chords(error);
                let inner = (0..chords).map(|nth| least + (most - least) * nth as f64 / chords as f64);
                inner.chain((most > least).then_some(most)).map(|p| (p, c0 + c1 * p + c2 * p * p)).collect()
            }
        }
    }

    fn chords(&self, error: f64) -> usize {
        let Self::Quadratic { terms, least, most } = self else { return 0 };
        (((most - least) * (terms[2] / (4.0 * error)).sqrt()).ceil() as usize).clamp(1, MOST_CHORDS)
    }

    /// The most by which [`points`](Self::points) overstates it.
    pub fn overstatement(&self, error: f64) -> f64 {
        let Self::Quadratic { terms, least, most } = self else { return 0.0 };
        terms[2] * ((most - least) / self.chords(error) as f64).powi(2) / 4.0
    }

    /// The output that earns most at this price, with its cost.
    fn response(&self, price: f64) -> Point {
        match *self {
            Self::Piecewise(ref points) => {
                points[points.windows(2).take_while(|pair| curve::slope(pair) < price).count()]
            }
            Self::Quadratic { terms: [c0, c1, c2], least, most } => {
                let p = ((price - c1) / (2.0 * c2)).clamp(least, most);
                (p, c0 + c1 * p + c2 * p * p)
            }
        }
    }
}

/// The error that each quadratic may have. The case costs at least what this load does with no grid, which is
/// max over λ of λ·load + Σ min (cost − λp), found by bisection.
pub fn chord_error<'a>(costs: impl Iterator<Item = &'a Cost> + Clone, load: f64) -> f64 {
    let totals =
        |price: f64| costs.clone().map(|own| own.response(price)).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
    let (mut low, mut high) = (-1e5, 1e5);
    for _ in 0..50 {
        let price = (low + high) / 2.0;
        if totals(price).0 < load { low = price } else { high = price }
    }
    let (output, cost) = totals(high);
    // A load beyond all the units has no price.
    let least_cost = if output < load || totals(low).0 > load { cost } else { cost + high * (load - output) };
    CHORD_ERROR * least_cost.abs() / costs.filter(|own| matches!(own, Cost::Quadratic { .. })).count().max(1) as f64
}
