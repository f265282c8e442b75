//! Problems with no commitment, which are linear programs.

use rand::RngExt;
use uc_core::backends;
use uc_core::prelude::*;
use uc_tests::random::Generator;
use uc_tests::*;

/// The congested example, with enough profiled units in place of its thermal ones that it is sifted.
fn wide(seed: u64) -> Instance {
    let mut generator = Generator::new(seed, example("mesh36").steps());
    let change = |data: &mut Scenario| {
        data.thermal_units.clear();
        data.reserves.clear();
        data.contingencies.truncate(6);
        for nth in 0..5100 / data.steps {
            let at = generator.rng.random_range(0..data.buses.len());
            let mut unit = ProfiledUnit::new(format!("p{nth}"), &data.buses[at].name, generator.series(0..=60, 1.0));
            unit.cost = (at as f64 + generator.rng.random_range(0.0..30.0)).into();
            data.profiled_units.push(unit);
        }
        data.storage_units.push(StorageUnit::new("cell", &data.buses[3].name, 200.0, 50.0));
    };
    example("mesh36").edit(change).unwrap()
}

#[test]
fn sifting_gives_the_optimum_and_the_prices_of_the_whole_linear_program() {
    for seed in seeds(3) {
        let instance = wide(seed);
        let mut uc = UcModel::build(&instance, &Formulation::default()).unwrap();
        let unsolved = uc.clone();
        let mut solution = uc.optimize(&Options::default().gap(0.01)).unwrap().solution().unwrap();
        let summary = solution.summary.clone().unwrap();
        let optimum = plain_optimum(&unsolved, &backends::default_solver().unwrap()).unwrap();
        assert!(summary.flow_limits > 0 && validate(&instance, &solution).is_valid());
        [summary.objective, summary.bound].into_iter().for_each(|figure| assert_near(figure.unwrap(), optimum));

        let mut plainly = solution.clone();
        uc.price(&mut solution, Pricing::Lmp, &exact()).unwrap();
        unsolved.price(&mut plainly, Pricing::Lmp, &exact()).unwrap();
        let total = |solution: &Solution| solution.schedule().price.values().flatten().sum::<f64>();
        assert!((total(&solution) / total(&plainly) - 1.0).abs() < 1e-3, "seed {seed}");

        // What rested before the edit is now far too cheap to.
        let cheapened = uc.prod_profiled.as_slice().iter().copied().step_by(7).collect::<Vec<_>>();
        cheapened.into_iter().for_each(|var| uc.model.set_objective_coefficient(var, -5.0));
        let optimum = plain_optimum(&uc, &backends::default_solver().unwrap()).unwrap();
        assert_near(uc.optimize(&exact()).unwrap().summary().bound.unwrap(), optimum);
    }
}
