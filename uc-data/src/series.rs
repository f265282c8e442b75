use std::ops::{Index, Range};

/// A quantity that is the same at every step, or has one value for each. Index it by step, from 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Series<T = f64>(Values<T>);

#[derive(Clone, Debug, PartialEq)]
enum Values<T> {
    Constant(T),
    ByStep(Box<[T]>),
}

impl<T: Copy + PartialEq> Series<T> {
    /// A series of `steps` values; constant if they are all equal.
    pub fn from_fn(steps: usize, value_at: impl FnMut(usize) -> T) -> Self {
        let mut series = Self(Values::ByStep((0..steps).map(value_at).collect()));
        series.compact();
        series
    }

    /// Another series, with `change` applied to every value.
    pub fn map(&self, change: impl Fn(T) -> T) -> Self {
        match &self.0 {
            Values::Constant(value) => change(*value).into(),
            Values::ByStep(values) => Self::from_fn(values.len(), |step| change(values[step])),
        }
    }

    /// Whether one value stands for every step.
    pub fn is_constant(&self) -> bool {
        matches!(self.0, Values::Constant(_))
    }

    /// The one value, or each step's.
    pub fn stored(&self) -> &[T] {
        match &self.0 {
            Values::Constant(value) => std::slice::from_ref(value),
            Values::ByStep(values) => values,
        }
    }

    /// Keeps one value if all are equal.
    pub fn compact(&mut self) {
        if let Some(&first) = self.stored().first().filter(|&first| self.stored().iter().all(|value| value == first)) {
            self.0 = Values::Constant(first);
        }
    }

    /// Keeps these steps.
    pub fn cut(&mut self, steps: Range<usize>) {
        if !self.is_constant() {
            *self = Self::from_fn(steps.len(), |step| self[steps.start + step]);
        }
    }
}

impl<T> Index<usize> for Series<T> {
    type Output = T;

    #[inline]
    fn index(&self, step: usize) -> &T {
        match &self.0 {
            Values::Constant(value) => value,
            Values::ByStep(values) => &values[step],
        }
    }
}

impl<T: Copy> From<T> for Series<T> {
    fn from(value: T) -> Self {
        Self(Values::Constant(value))
    }
}

impl<T: Copy> From<Vec<T>> for Series<T> {
    fn from(values: Vec<T>) -> Self {
        Self(Values::ByStep(values.into()))
    }
}

impl<T: Copy, const N: usize> From<[T; N]> for Series<T> {
    fn from(values: [T; N]) -> Self {
        Self(Values::ByStep(values.into()))
    }
}

/// A series for each name, in the instance's order. Index it by name, then by step: `table["g1"][0]`.
pub type Table = indexmap::IndexMap<String, Vec<f64>>;
