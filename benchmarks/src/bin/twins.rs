//! The bound of the linear relaxation of each PGLib-UC file, beside that of its twin in UnitCommitment.jl's format.

use uc_benchmarks::{in_corpus, instance_path, timed};
use uc_core::prelude::*;

const NAMES: [&str; 3] =
    ["pglib-uc/rts_gmlc/2020-07-06", "pglib-uc/ca/2014-09-01_reserves_3", "pglib-uc/ferc/2015-01-01_lw"];

/// The average cost, at full output, of the last unit needed to meet the load.
fn merit_order_price(scenario: &Scenario, t: usize) -> f64 {
    let thermal = scenario.thermal_units.iter().filter(|g| g.max_power(t) > 0.0);
    let thermal = thermal.map(|g| (g.production_cost(t, g.max_power(t)) / g.max_power(t), g.max_power(t)));
    let mut offers: Vec<_> =
        thermal.chain(scenario.profiled_units.iter().map(|g| (g.cost[t], g.max_power[t]))).collect();
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut load = scenario.total_load(t);
    let is_last = |offer: &&(f64, f64)| {
        load -= offer.1;
        load <= 0.0
    };
    offers.iter().find(is_last).map_or(0.0, |offer| offer.0)
}

/// A cold solve of the largest takes very long, so the simplex method starts from each unit's best answer to a guess
/// at the prices. Prices on the injections change nothing once those must sum to zero again.
fn relaxation_bound(instance: &Instance) -> uc_core::Result<f64> {
    let (mut uc, scenario) = (UcModel::build(instance, &Formulation::default())?, instance.scenario());
    let (mut solver, options) = (uc_core::backends::default_solver()?, SolveOptions::default());
    let _ = uc.model.relax_integrality();
    let coupling: Vec<Row> = uc.eq_power_balance.into_iter().chain(&uc.eq_min_spinning_reserve).copied().collect();
    let limits = coupling.iter().map(|&row| uc.model.row_bounds(row)).collect::<Result<Vec<_>, _>>()?;
    coupling.iter().for_each(|&row| uc.model.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY));
    for t in 0..scenario.steps {
        uc.model.set_objective_coefficient(uc.net_injection[(0, t)], -merit_order_price(scenario, t));
    }
    solver.solve(&mut uc.model, &options)?;
    coupling.iter().zip(limits).for_each(|(&row, (lower, upper))| uc.model.set_row_bounds(row, lower, upper));
    solver.solve(&mut uc.model, &options)?;
    Ok(uc.model.objective_value()?)
}

fn main() -> uc_core::Result<()> {
    for name in NAMES {
        let bound = |path| Instance::read(path).and_then(|instance| relaxation_bound(&instance));
        let ((original, twin), seconds) = timed(|| {
            std::thread::scope(|scope| {
                let solving = scope.spawn(|| bound(in_corpus(&format!("{name}.json.gz"))));
                let twin = bound(instance_path(name));
                (solving.join().expect("the solve does not panic"), twin)
            })
        });
        let (original, twin) = (original?, twin?);
        println!("{name:36} {original:14.2} {twin:14.2} in {seconds:.0} s");
        assert!((original / twin - 1.0).abs() < 1e-7, "the bounds differ");
    }
    Ok(())
}
