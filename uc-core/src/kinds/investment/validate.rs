use crate::component::{Audit, Output};
use crate::solution::cell;
use crate::{Investment, Rule, Table};

/// Whether the unit is no candidate, or is built by this table of decisions.
pub(crate) fn exists(decisions: &Table, unit: &str, investment: Investment) -> bool {
    !investment.is_candidate() || cell(decisions, unit, 0) > 0.5
}

/// Checks and charges the decision on the unit that is being checked. Returns whether the unit exists.
pub(crate) fn check_decision(audit: &mut Audit<'_>, table: &Output, investment: Investment) -> bool {
    let is_built = exists(audit.schedule.get(table), audit.at(0).1, investment);
    if investment.is_built == Some(!is_built) {
        let words = if is_built {
            "it is built, but it was decided that it is not"
        } else {
            "it is not built, but it was decided that it is"
        };
        audit.violate(Rule::Investment, audit.at(0), 1.0, words.to_owned());
    }
    audit.costs.investment += f64::from(is_built) * audit.scenario.investment_weight * investment.open_cost();
    is_built
}
