//! The columns that a dispatch narrows to what the decomposition's prices leave them.

use uc_decompose::Master;

use crate::formulation::Dispatch;
use crate::solve::presolve::Narrowing;
use crate::solve::settings::decomposition::MANY_RESERVES;
use crate::{UcModel, Var};

/// By column, whether it is one of these.
fn marked(uc: &UcModel, variables: impl Iterator<Item = Var>) -> Vec<bool> {
    let mut is_marked = vec![false; uc.model.variable_count()];
    variables.for_each(|var| is_marked[var.index()] = true);
    is_marked
}

/// By column, whether it is an output of a unit that is on, or perhaps a storage unit's rate or one of many reserves.
pub(super) fn outputs(uc: &UcModel, statuses: &[Narrowing], is_narrow: bool) -> Vec<bool> {
    let (mut is_on, steps) = (vec![true; uc.is_on.len()], uc.instance().steps());
    let first = uc.is_on.as_slice().first().map_or(0, |var| var.index());
    for status in statuses.iter().filter(|status| (first..first + uc.is_on.len()).contains(&status.column)) {
        is_on[status.column - first] = status.upper > 0.0;
    }
    let of_scenario = |dispatch: &'_ Dispatch| -> Vec<Var> {
        let cells = (0..is_on.len()).filter(|&cell| is_on[cell]).map(|cell| (cell / steps, cell % steps));
        let segments = |(g, t): (usize, usize)| (0..).map_while(move |k: usize| dispatch.segprod.get((g, t, k)));
        let rates = dispatch.charge_rate.into_iter().chain(&dispatch.discharge_rate).filter(|_| is_narrow);
        let has_many = dispatch.reserve.len() + dispatch.down_reserve.len() > MANY_RESERVES * is_on.len();
        let reserves = dispatch.reserve.into_iter().chain(&dispatch.down_reserve).filter(|_| is_narrow && has_many);
        cells
            .flat_map(|cell| segments(cell).chain([&dispatch.prod_above[cell]]))
            .chain(rates)
            .chain(reserves)
            .copied()
            .collect()
    };
    marked(uc, uc.dispatches().iter().flat_map(of_scenario))
}

/// On a large grid most columns are curtailment, so it is left only where a price has called for it.
pub(super) fn no_curtailment(uc: &UcModel, master: &Master<'_>) -> impl Iterator<Item = Narrowing> {
    let is_curtailment = marked(uc, uc.dispatches().iter().flat_map(|dispatch| &dispatch.curtail).copied());
    master
        .dormant_columns()
        .filter(move |(column, _)| is_curtailment[*column])
        .map(|(column, value)| Narrowing::to(column, value))
}
