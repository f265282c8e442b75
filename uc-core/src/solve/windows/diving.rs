//! Fractional diving on a linear program (Achterberg 2007, *Constraint Integer Programming*, section 9.2). On a window
//! it takes a fraction of the time that a solver spends on cutting planes before it has any schedule.

use uc_model::backend::Problem;
use uc_model::{Solver, Termination};

use super::part::Part;
use super::pass::Windows;
use crate::solve::rounding::round_where_free;
use crate::solve::settings::windows::{BATCH, BATCH_BACK_OFF, ROUND_UP_FROM};
use crate::{Model, Result};

const WHOLE: f64 = 1e-6;

/// The optimum of the linear program within some bounds.
struct Node {
    /// The bounds that it adds to its parent's, by position.
    bounds: Vec<(usize, (f64, f64))>,
    cost: f64,
    values: Vec<f64>,
}

struct Dive<'a> {
    windows: &'a Windows<'a>,
    part: &'a Part,
    relaxed: Model,
    solver: Solver,
    /// What rounding one share may cost without a look at the alternative.
    slack: f64,
}

/// A whole point of the part, unless the dive runs into a dead end.
pub(super) fn dive(windows: &Windows<'_>, part: &Part, slack: f64) -> Result<Option<Vec<f64>>> {
    let mut dive = Dive { windows, part, relaxed: part.relaxed(), solver: windows.solver.clone(), slack };
    let (mut next, mut singles_left) = (dive.child(Vec::new())?, 0);
    while let Some(mut node) = next {
        dive.narrow(&node.bounds);
        let mut open = round_where_free(Problem::of(&part.model), &mut node.values);
        open.retain(|&j| (node.values[j] - node.values[j].round()).abs() > WHOLE);
        // The largest share goes first: it is the surest, and the others then answer it.
        open.sort_by(|&a, &b| node.values[b].fract().total_cmp(&node.values[a].fract()));
        let Some(&surest) = open.first() else { return Ok(Some(node.values)) };
        let batch = if singles_left == 0 { dive.batch(&node, &open) } else { Vec::new() };
        next = if batch.len() > 1 { dive.round_up(&node, &batch)? } else { None };
        if next.is_none() {
            singles_left = if batch.len() > 1 { BATCH_BACK_OFF - 1 } else { singles_left.saturating_sub(1) };
            next = dive.round(&node, surest)?;
        }
    }
    Ok(None)
}

impl Dive<'_> {
    /// Steps that lie apart hardly answer each other, so their shares can be rounded together.
    fn batch(&self, node: &Node, open: &[usize]) -> Vec<usize> {
        let step = |j: usize| self.windows.timeline.step_of(self.part.columns[j]);
        let mut batch: Vec<usize> = Vec::new();
        for &j in open.iter().filter(|&&j| node.values[j].fract() >= BATCH.0) {
            if batch.iter().all(|&other| step(other).abs_diff(step(j)) >= BATCH.1) {
                batch.push(j);
            }
        }
        batch
    }

    /// `None` if that costs much.
    fn round_up(&mut self, node: &Node, batch: &[usize]) -> Result<Option<Node>> {
        let child = self.child(batch.iter().map(|&j| (j, (node.values[j].ceil(), self.bounds(j).1))).collect())?;
        Ok(child.filter(|child| child.cost <= node.cost + self.slack * batch.len() as f64))
    }

    fn round(&mut self, node: &Node, j: usize) -> Result<Option<Node>> {
        let (value, (lower, upper)) = (node.values[j], self.bounds(j));
        let (up, down) = ((value.ceil(), upper), (lower, value.floor()));
        let (preferred, other) = if value - value.floor() >= ROUND_UP_FROM { (up, down) } else { (down, up) };
        let first = self.child(vec![(j, preferred)])?;
        if first.as_ref().is_some_and(|child| child.cost <= node.cost + self.slack) {
            return Ok(first);
        }
        Ok(first.into_iter().chain(self.child(vec![(j, other)])?).min_by(|a, b| a.cost.total_cmp(&b.cost)))
    }

    /// Solves within these further bounds, and takes them off again.
    fn child(&mut self, bounds: Vec<(usize, (f64, f64))>) -> Result<Option<Node>> {
        let before: Vec<_> = bounds.iter().map(|&(j, _)| (j, self.bounds(j))).collect();
        self.narrow(&bounds);
        let report = self.solver.solve(&mut self.relaxed, &self.windows.options().probe(true))?;
        let values = self.relaxed.solution().ok().map(<[f64]>::to_vec);
        self.narrow(&before);
        let cost = report.objective.filter(|_| report.termination == Termination::Optimal);
        Ok(cost.zip(values).map(|(cost, values)| Node { bounds, cost, values }))
    }

    fn bounds(&self, j: usize) -> (f64, f64) {
        (Problem::of(&self.relaxed).lower()[j], Problem::of(&self.relaxed).upper()[j])
    }

    fn narrow(&mut self, bounds: &[(usize, (f64, f64))]) {
        bounds.iter().for_each(|&(j, (lower, upper))| self.relaxed.set_bounds(self.part.variables[j], lower, upper));
    }
}
