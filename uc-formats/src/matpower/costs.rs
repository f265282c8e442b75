//! Rows of `gencost`.

use super::tables::{Row, cost};
use crate::Result;
use crate::import::curve::{self, Point};

/// In $/h, a piecewise linear curve between two limits, plus a multiple of the power squared.
pub struct Cost {
    pub points: Vec<Point>,
    pub quadratic: f64,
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
                return Ok(Self { points: curve::upper_envelope(&points, least, most), quadratic: 0.0 });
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
        let [constant, linear, quadratic] = terms;
        let ends = [least].into_iter().chain((most > least).then_some(most));
        Ok(Self { points: ends.map(|power| (power, constant + linear * power)).collect(), quadratic })
    }

    pub fn at(&self, power: f64) -> f64 {
        curve::value_at(&self.points, power) + self.quadratic * power * power
    }
}
