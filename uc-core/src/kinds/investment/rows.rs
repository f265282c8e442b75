//! With z the decision, a candidate's limits are its own times z, so one that is not built does nothing at all.

use crate::component::{Builder, Output};
use crate::{Investment, LinExpr};

/// Adds the decisions on the candidates among these units, as a family of this name, and their costs times `weight`.
/// Gives each candidate with its decision.
macro_rules! decide {
    ($model:ident, $builder:ident, $name:ident, $units:expr, $table:expr, $weight:expr) => {{
        let candidates = || $crate::component::numbered($units).filter(|g| g.investment.is_candidate());
        let z = $builder.decide($model, $table, |model| {
            $crate::variable!(model, $name[g in candidates()], Bin,
                lower = g.investment.is_built == Some(true), upper = g.investment.is_built != Some(false))
        });
        let weight = $weight * $builder.scenario.investment_weight;
        $crate::objective!($model, += sum(weight * g.investment.open_cost() * z[g] for g in candidates()));
        candidates().map(|g| (&$units[g.id], z[g])).collect::<Vec<_>>()
    }};
}
pub(crate) use decide;

/// 1, or a candidate's decision.
pub(crate) fn presence(builder: &Builder<'_>, table: &Output, unit: &str, investment: Investment) -> LinExpr {
    investment.is_candidate().then(|| builder.quantity(table.key, unit, 0).ok()).flatten().unwrap_or(1.0.into())
}
