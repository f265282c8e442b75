//! Seeded problems, and brute force to check them by.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uc_model::{Family, Model, Sense, Var, constraint, objective, variable};

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Ten binaries in three knapsack rows. Taking nothing is feasible.
pub fn knapsack(seed: u64) -> (Model, Family<Var, 1>) {
    let mut rng = rng(seed);
    let mut model = Model::new();
    let x = variable!(model, x[i in 0..10], Bin);
    constraint!(model, fits[k in 0..3], sum(rng.random_range(1..20) * x[i] for i in 0..10) <= 45);
    objective!(model, Max, 7 + sum(rng.random_range(1..30) * x[i] for i in 0..10));
    (model, x)
}

/// The optimum of a model of binaries, by trying every point.
pub fn brute_force(model: &Model) -> Option<f64> {
    use uc_model::Linear;
    let points = (0..1_u32 << model.variable_count()).map(|bits| move |var: Var| f64::from(bits >> var.index() & 1));
    let objective = model.objective();
    let values = points.filter(|&point| model.feasibility_report(point, 1e-9).is_empty());
    let best = if model.sense() == Sense::Maximize { f64::max } else { f64::min };
    values.map(|point| objective.evaluate(point)).reduce(best)
}

/// A market split problem (Cornuéjols and Dawande): solutions are easy to find, and the proof takes hours.
pub fn market_split(seed: u64) -> (Model, Family<Var, 1>) {
    let mut rng = rng(seed);
    let weights: Vec<Vec<i32>> = (0..6).map(|_| (0..50).map(|_| rng.random_range(0..100)).collect()).collect();
    let mut model = Model::new();
    let x = variable!(model, x[j in 0..50], Bin);
    let miss = variable!(model, miss[i in 0..6, side in 0..2] >= 0, cost = 1);
    constraint!(model, [i in 0..6],
        sum(weights[i][j] * x[j] for j in 0..50) + miss[i, 0] - miss[i, 1] == weights[i].iter().sum::<i32>().div_euclid(2));
    (model, x)
}

/// A covering LP that takes many pivots.
pub fn covering(size: usize) -> (Model, Family<Var, 1>) {
    let mut rng = rng(1);
    let mut model = Model::new();
    let x = variable!(model, x[j in 0..size] >= 0, cost = rng.random_range(1.0..2.0));
    constraint!(model, [i in 0..size], sum(rng.random_range(0.5..2.0) * x[rng.random_range(0..size)] for _ in 0..8) >= 1);
    (model, x)
}
