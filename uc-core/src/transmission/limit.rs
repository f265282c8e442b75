//! One limit on one flow, at one step and in one direction.

use crate::network::Overload;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FlowLimit {
    pub line: usize,
    pub contingency: Option<usize>,
    /// For the loss of a generator, which of its rows this is: see [`Losses::row`].
    pub marginal: Option<usize>,
    pub step: usize,
    pub is_forward: bool,
}

/// A limit that a flow exceeds by so many MW, beyond its overflow.
pub(crate) struct Breach {
    pub limit: FlowLimit,
    pub excess: f64,
}

impl From<Overload> for Breach {
    fn from(Overload { line, contingency, step, flow, excess, .. }: Overload) -> Self {
        Self { limit: FlowLimit { line, contingency, marginal: None, step, is_forward: flow > 0.0 }, excess }
    }
}

impl FlowLimit {
    /// The factor on its [form](Transmission::form). That of the loss of a generator has its direction in it.
    pub fn sign(self) -> f64 {
        if self.is_forward || self.marginal.is_some() { 1.0 } else { -1.0 }
    }

    pub fn worst_of_each_step(mut breaches: Vec<Breach>, per_step: usize) -> Vec<Self> {
        breaches.sort_by(|a, b| a.limit.step.cmp(&b.limit.step).then(b.excess.total_cmp(&a.excess)));
        let steps = breaches.chunk_by(|a, b| a.limit.step == b.limit.step);
        steps.flat_map(|step| step.iter().take(per_step)).map(|breach| breach.limit).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Accuracy {
    Exact,
    /// Small factors are left out, so the row is neither valid nor sufficient, only sparse.
    CutOff,
}
