//! Quadratic costs in a linear model, as tangents that are added where solutions lie.
//!
//! The greatest of the tangents to c × x² at a(0) < a(1) < … is convex and piecewise linear. Its piece k has the slope
//! 2c × a(k), and runs from halfway to the tangent before to halfway to the next. With a variable q for each piece:
//!
//! ```text
//! x = a(0) + Σ q(k),    0 ≤ q(k) ≤ width(k),    cost = c × a(0)² + Σ 2c × a(k) × q(k).
//! ```
//!
//! That is never above the true cost, so every bound holds. At a distance d from the nearest tangent it is c × d² too low,
//! and its slope is wrong by 2c × d. Kelley (1960), "The cutting-plane method for solving convex programs", *Journal of
//! the Society for Industrial and Applied Mathematics* 8(4).

use std::collections::{HashMap, HashSet};

use uc_model::backend::Problem;

use crate::component::results::Squared;
use crate::{Error, Model, Result, Row, Var, constraint, objective, variable};

/// The first tangents leave the cost at most this share of its greatest value too low, unless that needs more than the most.
const FIRST_ERROR: f64 = 1e-4;
const MOST_FIRST_PIECES: f64 = 32.0;
/// A refinement splits the distance between two tangents into this many.
const SPLIT: i32 = 8;
/// A slope is exact once it is wrong by no more than this share of 10 + its size.
const SLOPE_TOLERANCE: f64 = 1e-6;
/// Tangents that are nearer to each other than this, in MW, would be lost in a solver's tolerances.
const LEAST_SPACING: f64 = 1e-5;

#[derive(Clone)]
struct Square {
    x: Var,
    definition: Row,
    /// From the least to the greatest value of x, each tangent's point with its piece.
    tangents: Vec<(f64, Var)>,
}

#[derive(Clone, Default)]
pub(crate) struct QuadraticCosts(Vec<Square>);

impl QuadraticCosts {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, model: &mut Model, all: &[Squared]) -> Result<()> {
        let points = all.iter().map(|squared| first_points(model, squared)).collect::<Result<Vec<_>>>()?;
        objective!(model, += sum(squared.factor * points[0] * points[0] for (squared, points) in all.iter().zip(&points)));
        let open: Vec<_> = all.iter().zip(&points).filter(|(_, points)| points.len() > 1).collect();
        let (first, numbers) = (self.0.len(), self.0.len()..self.0.len() + open.len());
        let (squared, a) = (|n: usize| open[n - first].0, |n: usize| open[n - first].1);

        let q = variable!(model, 0 <= quadratic_piece[n in numbers.clone(), k in 0..a(n).len()] <= width(a(n), k),
            cost = 2.0 * squared(n).factor * a(n)[k]);
        let definitions = constraint!(model, eq_quadratic_cost[n in numbers.clone()],
            squared(n).x - sum(q[n, k] for k in 0..a(n).len()) == a(n)[0]);
        model.check()?;
        self.0.extend(numbers.map(|n| Square {
            x: squared(n).x,
            definition: definitions[n],
            tangents: a(n).iter().enumerate().map(|(k, &point)| (point, q[(n, k)])).collect(),
        }));
        Ok(())
    }

    /// By the column of x, those of its pieces.
    pub fn pieces_by_variable(&self) -> HashMap<usize, Vec<usize>> {
        let pieces = |square: &Square| square.tangents.iter().map(|tangent| tangent.1.index()).collect();
        self.0.iter().map(|square| (square.x.index(), pieces(square))).collect()
    }

    /// Forgets the pieces that the model no longer has, as when an earlier clone of it was put back.
    pub fn reconcile(&mut self, model: &Model) {
        self.0.iter_mut().for_each(|square| square.tangents.retain(|tangent| model.bounds(tangent.1).is_ok()));
        self.0.retain(|square| square.tangents.len() > 1);
    }

    /// By how much the model's cost of a point, in the minimising sense, is below the true one.
    pub fn understatement(&self, model: &Model, point: &[f64]) -> f64 {
        let problem = Problem::of(model);
        let of_square = |square: &Square| {
            let (x, least) = (point[square.x.index()], square.tangents[0].0);
            let pieces = square.tangents.iter().map(|(a, q)| 2.0 * a * point.get(q.index()).unwrap_or(&0.0));
            square.factor(problem) * (x * x - least * least - pieces.sum::<f64>())
        };
        self.0.iter().map(of_square).sum()
    }

    /// Adds tangents at and around a point's values, where its slopes are not yet exact, and makes it a point of the
    /// changed model. Returns whether it added any.
    pub fn refine_at(&mut self, model: &mut Model, point: &mut Vec<f64>) -> bool {
        let is_refined = self.refine(model, |square, _| vec![point[square.x.index()]]);
        point.resize(model.variable_count(), 0.0);
        for square in self.0.iter().filter(|_| is_refined) {
            let mut left = point[square.x.index()] - square.tangents[0].0;
            for &(_, q) in &square.tangents {
                point[q.index()] = left.min(Problem::of(model).upper()[q.index()]).max(0.0);
                left -= point[q.index()];
            }
        }
        is_refined
    }

    /// Likewise for a Lagrangian's optimum. `plans` has the values that its blocks' points give each column. For an x
    /// that is in no block, the dual of its definition is its slope.
    pub fn refine_at_plans(&mut self, model: &mut Model, plans: &[(usize, f64)], duals: &[f64]) -> bool {
        let mut values: HashMap<usize, Vec<f64>> = HashMap::new();
        plans.iter().for_each(|&(column, value)| values.entry(column).or_default().push(value));
        self.refine(model, |square, factor| {
            values.remove(&square.x.index()).unwrap_or_else(|| vec![-duals[square.definition.index()] / (2.0 * factor)])
        })
    }

    fn refine(&mut self, model: &mut Model, mut values_of: impl FnMut(&Square, f64) -> Vec<f64>) -> bool {
        let (before, in_other_rows) = (model.variable_count(), self.pieces_in_other_rows(model));
        for (n, square) in self.0.iter_mut().enumerate() {
            let factor = square.factor(Problem::of(model));
            let is_as_built = model.row_bounds(square.definition).is_ok()
                && !square.tangents.iter().any(|tangent| in_other_rows.contains(&tangent.1.index()));
            if factor > 0.0 && is_as_built {
                values_of(square, factor).into_iter().for_each(|x| square.refine(model, n, factor, x));
            }
        }
        model.variable_count() > before
    }

    /// A user's row over the whole objective holds the pieces too. A new piece would escape that row.
    fn pieces_in_other_rows(&self, model: &Model) -> HashSet<usize> {
        let (problem, definitions) = (Problem::of(model), self.0.iter().map(|square| square.definition.index()));
        let definitions: HashSet<usize> = definitions.collect();
        let mut is_piece = vec![false; problem.column_count()];
        self.0.iter().flat_map(|square| &square.tangents).for_each(|tangent| is_piece[tangent.1.index()] = true);
        let others = (0..problem.row_count()).filter(|row| !self.0.is_empty() && !definitions.contains(row));
        others.flat_map(|row| problem.row_terms(row)).map(|term| term.0).filter(|&column| is_piece[column]).collect()
    }
}

impl Square {
    /// c in the minimising sense. It is read from the model, so that it follows an objective that was scaled or replaced.
    fn factor(&self, problem: Problem<'_>) -> f64 {
        let [(least, first), (most, last)] = [self.tangents[0], self.tangents[self.tangents.len() - 1]];
        (problem.cost(last.index()) - problem.cost(first.index())) / (2.0 * (most - least))
    }

    fn refine(&mut self, model: &mut Model, n: usize, factor: f64, x: f64) {
        let (least, most) = (self.tangents[0].0, self.tangents[self.tangents.len() - 1].0);
        let x = x.clamp(least, most);
        let next = self.tangents.partition_point(|tangent| tangent.0 < x).max(1);
        let (below, above) = (self.tangents[next - 1].0, self.tangents[next].0);
        let distance = (x - below).min(above - x);
        if 2.0 * factor * distance <= SLOPE_TOLERANCE * (10.0 + (2.0 * factor * x).abs()) || distance <= LEAST_SPACING {
            return;
        }
        let spacing = ((above - below) / f64::from(SPLIT)).max(LEAST_SPACING);
        let around = (-SPLIT / 2..=SPLIT / 2).map(|steps| x + f64::from(steps) * spacing);
        let points = around.filter(|&a| a == x || below + spacing / 2.0 < a && a < above - spacing / 2.0);
        let (points, first, sign) = (points.collect::<Vec<f64>>(), self.tangents.len(), model.sense().sign());
        let added = variable!(model, quadratic_piece[n in [n], k in first..first + points.len()] >= 0,
            cost = sign * 2.0 * factor * points[k - first]);
        added.into_iter().for_each(|&q| model.set_coefficient(self.definition, q, -1.0));
        self.tangents.splice(next..next, points.iter().copied().zip(added.into_iter().copied()));
        let all: Vec<f64> = self.tangents.iter().map(|tangent| tangent.0).collect();
        (next - 1..=next + points.len()).for_each(|k| model.set_upper_bound(self.tangents[k].1, width(&all, k)));
    }
}

fn width(points: &[f64], k: usize) -> f64 {
    (points[(k + 1).min(points.len() - 1)] - points[k.saturating_sub(1)]) / 2.0
}

fn first_points(model: &Model, &Squared { x, factor, likely_range }: &Squared) -> Result<Vec<f64>> {
    let (least, most) = model.bounds(x)?;
    if !(least.is_finite() && most.is_finite() && factor >= 0.0) {
        let name = model.variable_name(x);
        return Err(Error::Argument(format!(
            "a quadratic cost of {name} needs finite bounds, and a factor of 0 or more"
        )));
    }
    if most <= least || factor == 0.0 {
        return Ok(vec![least]);
    }
    let cheapest = 0.0_f64.clamp(least, most);
    let (low, high) = (least.max(cheapest - likely_range), most.min(cheapest + likely_range));
    let greatest_cost = factor * (high - low).powi(2) + model.objective_coefficient(x)?.abs() * (high - low);
    let count =
        ((high - low) * (factor / (4.0 * FIRST_ERROR * greatest_cost)).sqrt()).ceil().clamp(1.0, MOST_FIRST_PIECES);
    let inner = (0..count as usize).map(|k| low + (high - low) * k as f64 / count);
    let mut points: Vec<f64> = [least].into_iter().chain(inner).chain([high, most]).collect();
    points.dedup();
    Ok(points)
}
