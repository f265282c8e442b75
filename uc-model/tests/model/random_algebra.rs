//! Macro algebra against plain `f64` arithmetic, on random data and in random shapes.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uc_model::{Family, LinExpr, Linear, Model, Var, constraint, expression, objective, variable};

const SIZE: usize = 12;

fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-9 * (1.0 + expected.abs()), "{actual} is not {expected}");
}

/// A random tree, each node of which is built by a macro and also evaluated directly.
fn tree(rng: &mut ChaCha8Rng, x: &Family<Var, 1>, point: &[f64], depth: usize) -> (LinExpr, f64) {
    let (i, whole, real) = (rng.random_range(0..SIZE), rng.random_range(-3..4_i32), rng.random_range(0.5..2.0));
    let k = f64::from(whole);
    if depth == 0 {
        return if rng.random_bool(0.8) { (expression!(x[i]), point[i]) } else { (expression!(whole), k) };
    }
    let ((a, a_value), (b, b_value)) = (tree(rng, x, point, depth - 1), tree(rng, x, point, depth - 1));
    match rng.random_range(0..8) {
        0 => (expression!(a + b), a_value + b_value),
        1 => (expression!(whole - (a - b)), k - (a_value - b_value)),
        2 => (expression!(-a * real + whole * b), -a_value * real + k * b_value),
        3 => (expression!((a + 2) / real / 2 - -b), (a_value + 2.0) / real / 2.0 + b_value),
        4 => (
            expression!(real * (whole * (a - 1) + b) * (i - 3)),
            real * (k * (a_value - 1.0) + b_value) * (i as f64 - 3.0),
        ),
        5 => (
            expression!(a - 3 * if whole > 0 { b } else { real }),
            a_value - 3.0 * if whole > 0 { b_value } else { real },
        ),
        6 => {
            let direct: f64 =
                (i.saturating_sub(4)..i).filter(|j| j % 3 != 0).map(|j| j as f64 * point[j] - a_value).sum();
            (expression!(b - real * sum(j * x[j] - a for j in i - 4..i if j % 3 != 0)), b_value - real * direct)
        }
        _ => {
            let inner = |j: usize| (0..j).map(|l| point[l] / 2.0 + k).sum::<f64>();
            let direct: f64 = (0..i).map(|j| -(j as f64) * inner(j)).sum();
            (expression!(sum(-j * sum(x[l] / 2 + whole for l in 0..j) for j in 0..i) + a), direct + a_value)
        }
    }
}

#[test]
fn expressions_rows_and_objectives_equal_their_direct_evaluation() {
    for seed in 0..400 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut model = Model::new();
        let x = variable!(model, x[i in 0..SIZE]);
        let point: Vec<f64> = (0..SIZE).map(|_| rng.random_range(-2.0..2.0)).collect();
        let at_point = |var: Var| point[var.index()];
        let ((left, left_value), (right, right_value)) =
            (tree(&mut rng, &x, &point, seed as usize % 5), tree(&mut rng, &x, &point, 2));
        assert_near(left.evaluate(at_point), left_value);

        let rows = constraint!(model, [k in 1..3], k * (left - sum(x[j] for j in 0..k)) <= right / 4 + 1);
        for k in 1..3 {
            let terms = model.row_terms(rows[k]).unwrap();
            let direct = k as f64 * (left_value - point[..k].iter().sum::<f64>()) - (right_value / 4.0 + 1.0);
            assert_near(terms.evaluate(at_point) - model.row_bounds(rows[k]).unwrap().1, direct);
            let distinct: std::collections::HashSet<_> =
                terms.terms().filter(|term| term.1 != 0.0).map(|term| term.0).collect();
            assert_eq!(distinct.len(), terms.terms().count(), "a variable repeats, or has the coefficient zero");
        }
        objective!(model, Min, left);
        objective!(model, += 2 * right);
        assert_near(model.objective().evaluate(at_point), left_value + 2.0 * right_value);
    }
}
