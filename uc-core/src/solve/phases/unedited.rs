//! A first schedule for a model that decomposes badly: solves the default model roughly, and tries its commitment.

use std::collections::HashMap;

use uc_decompose::{Dive, Goal, Master, Method, Node, Structure};

use crate::solve::Phase;
use crate::solve::decomposed::{FlowCuts, Pool, layout};
use crate::solve::presolve::Narrowing;
use crate::solve::search::Search;
use crate::solve::settings::decomposition::*;
use crate::{Formulation, Result, UcModel};

/// Whether so many blocks lack a dynamic program that the first schedule should not wait for them.
pub(super) fn goes_first(structure: &Structure) -> bool {
    structure.reports().filter(|report| report.method == Method::Solver).count() > FEW_SOLVER_BLOCKS
}

pub(super) fn seed(search: &mut Search<'_>, pool: &Pool) -> Result<()> {
    if !search.has_more_to_do() {
        return Ok(());
    }
    let plain = UcModel::build(search.uc.instance(), &Formulation::default())?;
    let (tools, cuts) = (pool.tools(search, ROOT_TIME)?, FlowCuts::new(&plain));
    let first_leaf = || -> uc_decompose::Result<_> {
        let structure = Structure::read(&plain.model, &layout(&plain, &cuts), &tools)?;
        let mut master = Master::new(&structure, Box::new(cuts.clone()), &tools, 0)?;
        let value = master.converge(Goal::from_scratch(ROOT_TOLERANCE * UNEDITED_MODEL_GAP))?;
        let leaf = Dive::first(UNEDITED_MODEL_GAP, value).cautious().from(Node { master, value })?;
        Ok(leaf.map(|leaf| (leaf.master.decisions(), leaf.master.cuts().collect::<Vec<_>>())))
    };
    let Some((decisions, keys)) = pool.timed(search, || Ok(first_leaf().unwrap_or(None)))? else { return Ok(()) };
    pool.add_flow_limits(search, keys)?;
    // Every model of an instance has the same statuses, in the same order.
    let [theirs, ours] = [&plain, &*search.uc].map(|uc| uc.statuses().into_iter().flatten());
    let (problem, counterpart) = (search.problem(), theirs.zip(ours).collect::<HashMap<_, _>>());
    let within = |(column, share): (usize, f64)| {
        let column = counterpart[&column];
        Narrowing::to(column, share.round().max(problem.lower()[column]).min(problem.upper()[column]))
    };
    let mut commitment: Vec<_> = decisions.into_iter().map(within).collect();
    search.enter(Phase::Rounding);
    if search.complete(&commitment)?.is_none() {
        // It has no dispatch, so its units stay on, and the solver adds others.
        commitment.retain(|status| status.lower == 1.0);
        search.solve_small(&commitment)?;
    }
    Ok(())
}
