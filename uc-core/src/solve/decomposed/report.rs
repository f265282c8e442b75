//! Says how each kind of block was solved.

use indexmap::IndexMap;
use uc_decompose::{Method, Structure};

use crate::{BlockMethod, Blocks};

pub(super) fn blocks(structure: &Structure) -> Vec<Blocks> {
    let mut groups: IndexMap<(&str, Method), Blocks> = IndexMap::new();
    for report in structure.reports() {
        let method = match report.method {
            Method::Recognised => BlockMethod::DynamicProgram,
            Method::PartlyPriced => BlockMethod::PricedRows,
            Method::Solver => BlockMethod::Solver,
        };
        let first = || Blocks { kind: report.kind.to_owned(), method, count: 0, cause: report.cause.clone() };
        groups.entry((report.kind, report.method)).or_insert_with(first).count += 1;
    }
    let count = structure.lone_columns();
    let lone = (count > 0).then(|| Blocks {
        kind: "single variable".to_owned(),
        method: BlockMethod::Interval,
        count,
        cause: None,
    });
    groups.into_values().chain(lone).collect()
}
