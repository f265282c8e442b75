//! The parts of a formulation that differ from paper to paper.

use std::sync::Arc;

use crate::Model;
use crate::formulation::Fleet;

/// Rows that limit how fast a unit's output changes while it stays on.
///
/// The model already holds the output limits at a start and before a stop.
pub trait Ramping: Send + Sync {
    /// Adds the rows for one scenario's units.
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>);

    /// How saved work records this part. The default is the path of its type.
    fn type_name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// Rows that tie the segments of a cost curve to the unit's status.
///
/// The model already holds the segments, each bounded by its width and with its cost, and their sum.
pub trait PwlCosts: Send + Sync {
    /// Adds the rows for one scenario's units.
    fn add_segment_limits(&self, model: &mut Model, fleet: &Fleet<'_>);

    /// Whether the rows imply the output limits at a start and before a stop, so that the model can omit those.
    fn implies_output_limits(&self) -> bool {
        false
    }

    /// How saved work records this part. The default is the path of its type.
    fn type_name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// Variables, rows and objective terms that charge each start.
pub trait StartupCosts: Send + Sync {
    /// Adds them for one scenario's units, with costs scaled by [`Fleet::probability`].
    fn add_startup_costs(&self, model: &mut Model, fleet: &Fleet<'_>);

    /// How saved work records this part. The default is the path of its type.
    fn type_name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// The choice of each part.
#[derive(Clone)]
#[non_exhaustive]
pub struct Parts {
    /// The ramping rows.
    pub ramping: Arc<dyn Ramping>,
    /// The rows of the cost segments.
    pub pwl_costs: Arc<dyn PwlCosts>,
    /// How starts are charged.
    pub startup_costs: Arc<dyn StartupCosts>,
}
