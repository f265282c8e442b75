//! The branching tree on models that are large enough to need it, against HiGHS on their exported files.

use uc_core::Phase;
use uc_core::prelude::*;
use uc_tests::random::Generator;
use uc_tests::*;

/// Counts the seeds on which the bound rose while the tree had its turns, which is before the solver is called to branch.
fn count_branched(first_seed: u64, add: impl Fn(&mut Generator, &mut Scenario), edit: impl Fn(&mut UcModel)) -> usize {
    let has_branched = |&seed: &u64| {
        let mut generator = Generator::new(first_seed + seed, 6);
        let mut scenario = generator.lumpy_fleet(7);
        add(&mut generator, &mut scenario);
        let mut uc = UcModel::build(&Instance::new(scenario).unwrap(), &Formulation::default()).unwrap();
        edit(&mut uc);
        let log = assert_agrees_with_export(seed, uc, 2e-4);
        let rises = log.windows(2).filter(|pair| {
            pair[1].phase == Phase::Branching && pair[0].rounds == pair[1].rounds && pair[0].bound < pair[1].bound
        });
        rises.count() >= 3
    };
    seeds(5).filter(has_branched).count()
}

#[test]
fn the_tree_agrees_with_highs_on_thermal_units() {
    assert!(count_branched(32_000, |_, _| {}, |_| {}) >= 3);
}

#[test]
fn the_tree_agrees_with_highs_beside_storage() {
    assert!(count_branched(33_000, Generator::add_pump, |_| {}) >= 3);
}

#[test]
fn the_tree_agrees_with_highs_beside_a_users_binaries() {
    assert!(count_branched(34_000, |_, _| {}, add_users_binaries) >= 3);
}
