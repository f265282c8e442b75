//! Our bridge to CBC against the `coin_cbc` crate, which reaches the same library through its C interface.

use std::process::Command;

use rand::RngExt;
use uc_model::{Kind, Model, Termination, constraint, variable};

use crate::problems::rng;
use crate::{assert_feasible, assert_near, solve};

const ALONE: &str = "UC_COIN_CBC_ALONE";

/// The crate and the bridge each lock CBC's globals by themselves, so the comparison has a process of its own.
#[test]
fn the_bridge_agrees_with_coin_cbc() {
    if std::env::var_os(ALONE).is_none() {
        let mut alone = Command::new(std::env::current_exe().unwrap());
        let run = alone.args(["--exact", "coin_cbc_peer::the_bridge_agrees_with_coin_cbc"]).env(ALONE, "1").output();
        let log = String::from_utf8(run.unwrap().stdout).unwrap();
        return assert!(log.contains("1 passed"), "{log}");
    }
    let count = std::env::var("UC_SEEDS").map_or(100, |count| count.parse().unwrap());
    let feasible = (0..count).filter(|&seed| compare(seed)).count() as u64;
    assert!(count / 5 < feasible && feasible < count, "{feasible} of {count} were feasible");
}

/// Returns whether the seed's problem is feasible.
fn compare(seed: u64) -> bool {
    let mut rng = rng(seed);
    let (mut ours, mut theirs) = (Model::new(), coin_cbc::Model::default());
    theirs.set_parameter("log", "0");
    theirs.set_obj_sense(coin_cbc::Sense::Minimize);
    let mut columns = Vec::new();
    for nth in 0..rng.random_range(3..12) {
        let [lower, upper, cost] = [-3..1, 1..8, -9..10].map(|range| f64::from(rng.random_range(range)));
        // With no integer column, the crate's statuses are wrong.
        let is_integer = nth == 0 || rng.random();
        let kind = if is_integer { Kind::Integer } else { Kind::Continuous };
        let column = if is_integer { theirs.add_integer() } else { theirs.add_col() };
        theirs.set_col_lower(column, lower);
        theirs.set_col_upper(column, upper);
        theirs.set_obj_coeff(column, cost);
        columns.push((variable!(ours, lower = lower, upper = upper, kind = kind, cost = cost), column));
    }
    for _ in 0..rng.random_range(2..8) {
        let weights: Vec<f64> = columns.iter().map(|_| rng.random_range(-5..6).into()).collect();
        let lower = f64::from(rng.random_range(-15..10));
        let upper = lower + f64::from(rng.random_range(0..20));
        constraint!(ours, lower <= sum(weight * var for (weight, (var, _)) in weights.iter().zip(&columns)) <= upper);
        let row = theirs.add_row();
        theirs.set_row_lower(row, lower);
        theirs.set_row_upper(row, upper);
        weights.iter().zip(&columns).for_each(|(&weight, &(_, column))| theirs.set_weight(row, column, weight));
    }
    let (report, peer) = (solve(&mut uc_backends::cbc(), &mut ours), theirs.solve());
    if peer.raw().is_proven_optimal() {
        assert_near(report.objective.unwrap_or_else(|| panic!("seed {seed}: {report:?}")), peer.raw().obj_value());
        assert_feasible(&ours);
    } else {
        assert_eq!(report.termination, Termination::Infeasible, "seed {seed}");
    }
    peer.raw().is_proven_optimal()
}
