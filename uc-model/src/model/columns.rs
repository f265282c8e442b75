/// The values that a variable may take between its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Any.
    Continuous,
    /// Whole numbers.
    Integer,
    /// 0 or 1.
    Binary,
}

impl Kind {
    /// Whether only whole numbers are allowed.
    #[inline]
    pub fn is_integer(self) -> bool {
        self != Self::Continuous
    }

    #[inline(always)]
    pub(crate) fn restrict(self, lower: f64, upper: f64) -> (f64, f64) {
        if self == Self::Binary { (lower.max(0.0), upper.min(1.0)) } else { (lower, upper) }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Columns {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub kind: Vec<Kind>,
    pub cost: Vec<f64>,
}

impl Columns {
    #[inline]
    pub fn len(&self) -> usize {
        self.lower.len()
    }

    pub fn bounds(&self, column: usize) -> (f64, f64) {
        (self.lower[column], self.upper[column])
    }

    #[inline(always)]
    pub fn push(&mut self, lower: f64, upper: f64, kind: Kind, cost: f64) {
        self.lower.push(lower);
        self.upper.push(upper);
        self.kind.push(kind);
        self.cost.push(cost);
    }

    /// Leaves `other` empty, with its capacity.
    pub fn append(&mut self, other: &mut Self) {
        self.lower.append(&mut other.lower);
        self.upper.append(&mut other.upper);
        self.kind.append(&mut other.kind);
        self.cost.append(&mut other.cost);
    }
}
