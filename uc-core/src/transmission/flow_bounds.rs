//! Bounds on weighted sums of flows, before any contingency. Like lines' limits, they become rows only as needed.

use ndarray::ArrayView2;

use crate::{LinExpr, Series};

/// `lower − overflow ≤ Σ weight × flow ≤ upper + overflow`.
#[derive(Clone)]
pub(crate) struct FlowBound {
    /// What messages call it.
    pub noun: &'static str,
    /// The entry that it belongs to.
    pub name: String,
    /// Lines by position, each with its weight.
    pub lines: Vec<(usize, f64)>,
    /// Likewise for [`FlowBounds::controlled`].
    pub controlled: Vec<(usize, f64)>,
    pub lower: Series,
    pub upper: Series,
    /// The price of overflow. A negative one forbids it.
    pub penalty: Series,
}

#[derive(Clone, Default)]
pub(crate) struct FlowBounds {
    pub all: Vec<FlowBound>,
    /// What lazy rows run over besides net injections, each by step: the flows on links, and reserves and outputs.
    pub controlled: Vec<Vec<LinExpr>>,
}

impl FlowBounds {
    /// The position of this controlled quantity, which is added if it is new.
    pub fn position_of(&mut self, flow: Vec<LinExpr>) -> usize {
        self.controlled.iter().position(|known| *known == flow).unwrap_or_else(|| {
            self.controlled.push(flow);
            self.controlled.len() - 1
        })
    }
}

impl FlowBound {
    /// `flows` are by line and step, and `controlled` gives a controlled flow by position.
    pub fn sum(&self, flows: ArrayView2<'_, f64>, t: usize, controlled: impl Fn(usize) -> f64) -> f64 {
        let on_lines = self.lines.iter().map(|&(line, weight)| weight * flows[(line, t)]);
        on_lines.chain(self.controlled.iter().map(|&(nth, weight)| weight * controlled(nth))).sum()
    }
}
