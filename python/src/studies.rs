//! Windows, hedging and markets.

use std::path::PathBuf;

use pyo3::prelude::*;
use uc_core::study::{Cluster, Market, ProgressiveHedging, RollingHorizon};
use uc_core::{Formulation, UcModel};

use crate::instance::Instance;
use crate::results::Solved;
use crate::running::run;
use crate::settings::Settings;

#[pyfunction]
pub fn solve_in_windows(
    py: Python<'_>,
    instance: &Instance,
    formulation: &str,
    settings: &Settings,
    steps: (usize, usize),
    checkpoint: Option<PathBuf>,
) -> PyResult<Solved> {
    let rolling = settings.pricing.into_iter().fold(RollingHorizon::new(steps.0, steps.1), RollingHorizon::prices);
    let rolling = checkpoint.into_iter().fold(rolling, RollingHorizon::checkpoint);
    let (outcome, was_interrupted) =
        run(py, settings, |options| rolling.solve(&instance.0, &formulation.parse()?, options))?;
    Ok(Solved::new(&instance.0, &outcome, was_interrupted))
}

#[pyfunction]
pub fn solve_by_hedging(
    py: Python<'_>,
    instance: &Instance,
    formulation: &str,
    settings: &Settings,
) -> PyResult<Solved> {
    let (outcome, was_interrupted) = run(py, settings, |options| {
        let formulation: Formulation = formulation.parse()?;
        let solve =
            |options: &_| ProgressiveHedging::default().solve(&instance.0, &formulation, options, &Cluster::local());
        uc_core::study::then_price(solve, || UcModel::build(&instance.0, &formulation), settings.pricing, options)
    })?;
    Ok(Solved::new(&instance.0, &outcome, was_interrupted))
}

/// Each market that was cleared, with its notes.
#[pyfunction]
pub fn clear_markets(
    py: Python<'_>,
    day_ahead: &Instance,
    real_time: Vec<Py<Instance>>,
    formulation: &str,
    settings: &Settings,
    advance: usize,
    commitment: (f64, f64),
) -> PyResult<Vec<(Solved, Vec<String>)>> {
    let real_time: Vec<_> = real_time.iter().map(|instance| instance.get().0.clone()).collect();
    let (quick_start, reliability_margin) = commitment;
    let market = Market::default().advance(advance).quick_start(quick_start).reliability_margin(reliability_margin);
    let market = market.prices(settings.pricing.unwrap_or_default());
    let (clearings, was_interrupted) =
        run(py, settings, |options| market.solve(&day_ahead.0, &real_time, &formulation.parse()?, options))?;
    Ok(clearings
        .into_iter()
        .map(|clearing| (Solved::new(&clearing.instance, &clearing.outcome, was_interrupted), clearing.notes))
        .collect())
}
