//! What ties the blocks together.

use std::ops::Range;

/// A port, as the master problem finds its rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Slot {
    /// Its part of [`Structure::links`].
    pub(super) links: (u32, u32),
    /// Past the last group, if it is a row's own port.
    pub group: u32,
    pub member: u32,
    /// Whether it is a lone column that supplies it, and not a block.
    pub is_lone: bool,
}

impl Slot {
    /// The group of the ports through which blocks supply [their terms](crate::master::Term).
    pub const TERMS: u32 = u32::MAX - 1;

    pub fn of_terms(row: u32) -> Self {
        Self { links: (0, 0), group: Self::TERMS, member: row, is_lone: false }
    }
}

/// The row `supply ≥ demand`, or an equation.
pub(crate) struct LinkingRow {
    /// The model's row, with the sign that turned it this way. A column's bound has none.
    pub source: Option<(usize, f64)>,
    pub demand: f64,
    /// The prices at which no slack variable gains without end.
    pub range: (f64, f64),
    pub first_price: f64,
    pub price_scale: f64,
    /// How fast its supply is expected to grow with its price.
    pub compliance: f64,
}

pub(crate) struct Group {
    pub price_scale: f64,
    /// By port, its value while all columns are at their origin.
    pub offsets: Vec<f64>,
    /// By port, how fast its supply is expected to grow with its price.
    pub compliances: Vec<f64>,
    pub least_compliance: f64,
    /// The linking rows that run over it, each with its largest factor there.
    pub rows: Vec<(u32, f64)>,
    /// By their thresholds.
    pub dormant: Vec<Dormant>,
}

/// A lone column that rests at a bound until its port's price is further from zero than the threshold.
#[derive(Clone, Copy)]
pub(crate) struct Dormant {
    pub threshold: f64,
    /// Among the intervals.
    pub position: u32,
    /// Its port's, in the group.
    pub member: u32,
}

/// The equation that a port's column was replaced by: its dual is `factor × (the port's price − cost)`.
pub(crate) struct Definition {
    pub row: usize,
    pub slot: Slot,
    pub factor: f64,
    pub cost: f64,
}

#[inline]
pub(super) fn span((start, end): (u32, u32)) -> Range<usize> {
    start as usize..end as usize
}

/// A lone column, measured from its origin: the value at which it starts.
pub struct Interval {
    pub column: u32,
    /// Its part of the structure's terms.
    pub terms: (u32, u32),
    /// It holds zero, and either end may be infinite.
    pub range: (f64, f64),
    pub cost: f64,
    pub origin: f64,
    /// About how far it can move.
    pub scale: f64,
    pub is_dormant: bool,
}
