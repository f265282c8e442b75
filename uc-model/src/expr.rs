use smallvec::SmallVec;

use crate::Var;

/// A stored linear expression, usually made by [`expression!`](crate::expression).
///
/// Up to two terms need no allocation. A variable may appear more than once; rows merge the repeats.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LinExpr {
    pub(crate) terms: SmallVec<[(Var, f64); 2]>,
    pub(crate) constant: f64,
}

impl LinExpr {
    /// The expression 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `factor` times a variable or an expression.
    pub fn add_scaled(&mut self, factor: f64, other: impl Linear) {
        self.terms.extend(other.terms().map(|(var, coefficient)| (var, factor * coefficient)));
        self.constant += factor * other.constant();
    }
}

impl From<Var> for LinExpr {
    #[inline]
    fn from(var: Var) -> Self {
        Self { terms: smallvec::smallvec![(var, 1.0)], constant: 0.0 }
    }
}

impl From<f64> for LinExpr {
    #[inline]
    fn from(constant: f64) -> Self {
        Self { terms: SmallVec::new(), constant }
    }
}

impl FromIterator<(Var, f64)> for LinExpr {
    fn from_iter<I: IntoIterator<Item = (Var, f64)>>(terms: I) -> Self {
        Self { terms: terms.into_iter().collect(), constant: 0.0 }
    }
}

/// A variable or a stored expression: what the queries evaluate.
pub trait Linear {
    /// Each variable with its coefficient.
    fn terms(&self) -> impl Iterator<Item = (Var, f64)>;

    /// The part that depends on no variable.
    fn constant(&self) -> f64;

    /// The value at a point.
    fn evaluate(&self, mut value_of: impl FnMut(Var) -> f64) -> f64 {
        self.terms().fold(self.constant(), |total, (var, coefficient)| total + coefficient * value_of(var))
    }
}

impl Linear for Var {
    fn terms(&self) -> impl Iterator<Item = (Var, f64)> {
        std::iter::once((*self, 1.0))
    }

    fn constant(&self) -> f64 {
        0.0
    }
}

impl Linear for LinExpr {
    fn terms(&self) -> impl Iterator<Item = (Var, f64)> {
        self.terms.iter().copied()
    }

    fn constant(&self) -> f64 {
        self.constant
    }
}

impl<T: Linear> Linear for &T {
    fn terms(&self) -> impl Iterator<Item = (Var, f64)> {
        (**self).terms()
    }

    fn constant(&self) -> f64 {
        (**self).constant()
    }
}
