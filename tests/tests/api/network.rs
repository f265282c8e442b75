//! Shift factors and screening, against grids from which the lines are really removed.

use ndarray::{Array2, array, s};
use rand::RngExt;
use uc_core::network::{Network, Screening};
use uc_core::prelude::*;
use uc_tests::random::Generator;
use uc_tests::*;

const STEPS: usize = 19;

/// A random grid, and injections that balance on each island.
fn random_grid(seed: u64) -> (Instance, Network, Array2<f64>) {
    let mut generator = Generator::new(seed, STEPS);
    let mut scenario = generator.fleet(0);
    generator.add_grid(&mut scenario, 3 + seed as usize % 30);
    scenario.buses.extend([Bus::new("x", 0.0), Bus::new("y", 0.0), Bus::new("alone", 0.0)]);
    scenario.lines.extend([line("xy", ("x", "y"), 2.0, 9.0), line("yx", ("y", "x"), 3.0, 9.0)]);
    scenario.contingencies.push(Contingency::new("far", ["xy"]));
    let instance = Instance::new(scenario).unwrap();
    let network = Network::new(&instance).unwrap();
    let mut injections =
        Array2::from_shape_fn((instance.scenario().buses.len(), STEPS), |_| generator.rng.random_range(-20.0..20.0));
    for (island, step) in network.islands().iter().flat_map(|island| (0..STEPS).map(move |step| (island, step))) {
        injections[(island[0], step)] -= island.iter().map(|&bus| injections[(bus, step)]).sum::<f64>();
    }
    (instance, network, injections)
}

fn flows_without(instance: &Instance, lost: &[String], injections: &Array2<f64>) -> Array2<f64> {
    let weakened = instance.edit(|scenario| {
        scenario.lines.iter_mut().filter(|line| lost.contains(&line.name)).for_each(|line| line.susceptance = 0.0);
    });
    Network::new(&weakened.unwrap()).unwrap().flows(injections.view()).unwrap()
}

#[track_caller]
fn assert_same(actual: &Array2<f64>, expected: &Array2<f64>) {
    assert_eq!(actual.dim(), expected.dim());
    assert!(
        actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-7 * (1.0 + b.abs())),
        "{actual} is not {expected}"
    );
}

#[test]
fn a_triangles_factors_are_thirds() {
    let mut scenario = scenario(&[("a", &[0.0]), ("b", &[0.0]), ("c", &[0.0])], []);
    scenario.lines =
        [("a", "b"), ("b", "c"), ("a", "c")].map(|ends| Line::new(format!("{ends:?}"), ends.0, ends.1, 5.0)).into();
    let network = Network::new(&Instance::new(scenario).unwrap()).unwrap();
    assert_same(&network.isf_matrix(), &(array![[0.0, -2.0, -1.0], [0.0, 1.0, -1.0], [0.0, -1.0, -2.0]] / 3.0));
    assert_same(&network.lodf_matrix(), &array![[-1.0, -1.0, 1.0], [-1.0, -1.0, 1.0], [1.0, 1.0, -1.0]]);
}

#[test]
fn flows_conserve_power_at_every_bus() {
    for seed in 0..30 {
        let (instance, network, injections) = random_grid(seed);
        let (scenario, flows) = (instance.scenario(), network.flows(injections.view()).unwrap());
        let incidence = Array2::from_shape_fn((scenario.buses.len(), scenario.lines.len()), |(bus, line)| {
            f64::from(scenario.lines[line].source == scenario.buses[bus].name)
                - f64::from(scenario.lines[line].target == scenario.buses[bus].name)
        });
        assert_same(&incidence.dot(&flows), &injections);
        assert_same(&network.isf_matrix().dot(&injections), &flows);
    }
}

fn assert_lodf_matches_removal(instance: &Instance, lodf: &Array2<f64>, injections: &Array2<f64>) {
    let before = flows_without(instance, &[], injections);
    for (lost, line) in instance.scenario().lines.iter().enumerate() {
        let names = std::slice::from_ref(&line.name);
        if oracle::splits(instance.scenario(), names) {
            assert!(lodf.column(lost).iter().all(|&factor| factor == 0.0));
        } else {
            let moved = lodf.slice(s![.., lost..=lost]).dot(&before.slice(s![lost..=lost, ..]));
            assert_same(&(&before + moved), &flows_without(instance, names, injections));
        }
    }
}

#[test]
fn outage_factors_match_removing_each_line() {
    for seed in 0..20 {
        let (instance, network, injections) = random_grid(seed);
        assert_lodf_matches_removal(&instance, &network.lodf_matrix(), &injections);
    }
}

#[test]
#[cfg(feature = "lapack")]
fn lapacks_dense_factors_match_the_sparse_ones_and_removing_each_line() {
    for seed in 0..20 {
        let (instance, network, injections) = random_grid(seed);
        let (isf, lodf) = network.dense_shift_factors().unwrap();
        assert_same(&isf, &network.isf_matrix());
        assert_same(&lodf, &network.lodf_matrix());
        assert_lodf_matches_removal(&instance, &lodf, &injections);
    }
}

#[test]
fn screening_finds_the_worst_overloads_of_all_contingencies() {
    let mut after_outages = 0;
    for seed in 0..30 {
        let (instance, network, injections) = random_grid(seed);
        let (scenario, flows) = (instance.scenario(), network.flows(injections.view()).unwrap());
        let mut outages: Vec<Vec<String>> =
            scenario.contingencies.iter().map(|contingency| contingency.lines.clone()).collect();
        outages.iter_mut().for_each(|lines| lines.sort());
        outages.sort();
        outages.dedup();
        outages.retain(|lost| !oracle::splits(scenario, lost));
        let after: Vec<_> = outages.iter().map(|lost| flows_without(&instance, lost, &injections)).collect();
        let allowed = Array2::from_shape_fn(flows.dim(), |(line, step)| ((line + step) % 3) as f64);

        for per_line in [1, 3] {
            let mut expected = Vec::new();
            for (cell @ (line, step), flow) in flows.indexed_iter() {
                let line = &scenario.lines[line];
                let outage_excesses = after.iter().map(|flows| flows[cell].abs() - line.emergency_limit[step]);
                let all =
                    outage_excesses.chain([flow.abs() - line.normal_limit[step]]).map(|excess| excess - allowed[cell]);
                let mut excesses: Vec<f64> = all.filter(|&excess| excess > 1e-5).collect();
                excesses.sort_by(|a, b| b.total_cmp(a));
                expected.extend(excesses.into_iter().take(per_line).map(|excess| (cell, excess)));
            }
            let screening = Screening::default().overflow(allowed.view()).per_line(per_line);
            let found = network.overloads(flows.view(), screening.threads(1)).unwrap();
            assert_eq!(found, network.overloads(flows.view(), screening.threads(3)).unwrap());
            assert_eq!(found.len(), expected.len(), "seed {seed}");
            for (overload, (cell, excess)) in found.iter().zip(expected) {
                assert!(
                    (overload.line, overload.step) == cell && (overload.excess - excess).abs() < 1e-6,
                    "seed {seed}: {overload:?}"
                );
            }
            if let Some((overload, lost)) = found.iter().find_map(|overload| Some((overload, overload.contingency?))) {
                let flow = flows_without(&instance, &scenario.contingencies[lost].lines, &injections)
                    [(overload.line, overload.step)];
                assert_near(overload.flow, flow);
                after_outages += 1;
            }
        }
    }
    assert!(after_outages > 50);
}

#[test]
fn precomputed_factors_are_used_only_if_they_are_the_grids() {
    let instance = example("tiny");
    let build = |isf, lodf| {
        UcModel::build(&instance, &Formulation::default().transmission(ShiftFactors::default().precomputed(isf, lodf)))
    };
    let lodf = array![[-1.0, 1.0], [1.0, -1.0]];
    // With every bus's column, with another slack, and in UnitCommitment.jl's shape.
    for isf in [array![[0.0, -0.5], [0.0, -0.5]], array![[0.5, 0.0], [0.5, 0.0]], array![[-0.5], [-0.5]]] {
        for options in each_solver_and_method() {
            assert_outcome(&instance, &build(isf.clone(), lodf.clone()).unwrap().optimize(&options).unwrap(), 8200.0);
        }
    }
    let error = |isf, lodf| build(isf, lodf).err().unwrap().to_string();
    assert!(
        error(array![[-0.5], [-0.4]], lodf.clone())
            .starts_with("the precomputed ISF does not match the grid on line \"west\"")
    );
    assert!(error(array![[-0.5], [-0.5]], 0.9 * &lodf).starts_with("the precomputed LODF does not match"));
    assert!(error(array![[-0.5]], lodf).ends_with("the grid has 2 lines and 2 buses"));
}
