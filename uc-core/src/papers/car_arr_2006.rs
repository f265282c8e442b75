use crate::Model;
use crate::formulation::{Fleet, PwlCosts};

/// Each cost segment is limited by its width alone: the smallest formulation, and the loosest.
///
/// Carrión and Arroyo (2006), "A computationally efficient mixed-integer linear formulation for the thermal unit
/// commitment problem", *IEEE Transactions on Power Systems* 21(3). <https://doi.org/10.1109/TPWRS.2006.876672>
///
/// Only the paper's cost segments are taken, not its one-binary status.
#[derive(Clone, Copy, Debug)]
pub struct CarArr2006;

impl PwlCosts for CarArr2006 {
    /// Adds no row: `seg ≤ W` is the segment variable's own bound.
    fn add_segment_limits(&self, _: &mut Model, _: &Fleet<'_>) {}
}
