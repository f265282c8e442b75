//! A model, read as blocks, lone columns, ports and linking rows.
//!
//! A port is a linear form that the blocks and the lone columns supply. Every linking row is a sum over ports: the
//! layout's, and one of its own for its other terms.

mod assemble;
mod identical;
mod lone;
mod partition;
mod scales;
mod subproblem;

use std::ops::Range;

pub(crate) use lone::Interval;
use partition::Partition;
pub(crate) use subproblem::Subproblem;
pub use subproblem::{BlockReport, Method};
use uc_model::backend::Problem;
use uc_model::{Model, SolveOptions, Solver};

use crate::{Deadline, Layout, Result, Workers};

/// What the oracles of unrecognised blocks solve with.
#[derive(Clone)]
pub struct Tools {
    /// The solver.
    pub solver: Solver,
    /// Its settings. The gap and the threads are not used.
    pub options: SolveOptions,
    /// When it must stop.
    pub deadline: Deadline,
    /// The threads. If there are several, a [`Master`](crate::Master) must be used within their `run`.
    pub workers: Workers,
}

/// A port, as the master problem finds its rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Slot {
    /// Its part of [`Structure::links`].
    links: (u32, u32),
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

/// Everything about a model that a search does not change. It does not borrow the model.
pub struct Structure {
    pub(crate) blocks: Vec<Subproblem>,
    /// The sets of blocks that could swap their points.
    pub(crate) identical: Vec<Vec<usize>>,
    pub(crate) intervals: Vec<Interval>,
    /// The lone columns' terms.
    pub(crate) terms: Vec<(Slot, f64)>,
    pub(crate) rows: Vec<LinkingRow>,
    /// Each port's rows, with its factor in them.
    links: Vec<(u32, f64)>,
    pub(crate) groups: Vec<Group>,
    /// Kept only for exact prices.
    pub(crate) definitions: Vec<Definition>,
    pub(crate) constant: f64,
    /// A row's deficit that is worth less than this cannot matter, whatever its price comes to.
    pub(crate) negligible_cost: f64,
}

impl Structure {
    /// Reads the model for speed: each recognised block gets its own oracle, and the rows that it leaves are priced.
    pub fn read(model: &Model, layout: &Layout, tools: &Tools) -> Result<Self> {
        Self::new(model, layout, tools, false)
    }

    /// If it `is_exact`, no local row is priced, and every oracle minimises over its block's own points.
    pub(crate) fn new(model: &Model, layout: &Layout, tools: &Tools, is_exact: bool) -> Result<Self> {
        let partition = Partition::of(Problem::of(model), layout, is_exact);
        let recognised = subproblem::recognise_all(model, layout, &partition, tools, is_exact);
        assemble::assemble(Problem::of(model), layout, partition, recognised, is_exact)
    }

    /// How each block is solved: the layout's, in their order.
    pub fn reports(&self) -> impl Iterator<Item = &BlockReport> {
        self.blocks.iter().map(|block| &block.report)
    }

    /// How many columns stand alone, apart from those that only cap a price or never move.
    pub fn lone_columns(&self) -> usize {
        self.intervals.len()
    }

    #[inline]
    pub(crate) fn links(&self, slot: Slot) -> &[(u32, f64)] {
        &self.links[span(slot.links)]
    }

    #[inline]
    pub(crate) fn terms_of(&self, interval: &Interval) -> &[(Slot, f64)] {
        &self.terms[span(interval.terms)]
    }
}

#[inline]
fn span((start, end): (u32, u32)) -> Range<usize> {
    start as usize..end as usize
}
