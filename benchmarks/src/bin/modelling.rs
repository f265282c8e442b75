//! Builds one commitment model of a million rows three ways: with the macros, as hand-written sparse arrays, and
//! with good_lp. Each run has a process of its own, and the three take turns.

use good_lp::IntoAffineExpression;
use uc_benchmarks::{in_child, median, timed};
use uc_core::model::backend::Problem;
use uc_core::prelude::*;

const UNITS: usize = 1500;
const STEPS: usize = 168;
const RUNS: usize = 15;

struct Plant {
    capacity: f64,
    ramp: f64,
    price: f64,
    uptime: usize,
}

/// The number of rows and of terms, and the sum of the coefficients' sizes.
type Fingerprint = (usize, usize, f64);

fn demand(t: usize) -> f64 {
    50_000.0 + t as f64
}

fn with_macros(plants: &[Plant]) -> Model {
    let mut model = Model::new();
    let u = variable!(model, u[g in 0..UNITS, t in 0..STEPS], Bin);
    let v = variable!(model, v[g in 0..UNITS, t in 0..STEPS], Bin, cost = 100);
    let p = variable!(model, 0 <= p[g in 0..UNITS, t in 0..STEPS] <= plants[g].capacity, cost = plants[g].price);
    constraint!(model, capacity[g in 0..UNITS, t in 0..STEPS], p[g, t] <= plants[g].capacity * u[g, t]);
    constraint!(model, start[g in 0..UNITS, t in 1..STEPS], u[g, t] - u[g, t - 1] <= v[g, t]);
    constraint!(model, ramp[g in 0..UNITS, t in 1..STEPS],
        p[g, t] - p[g, t - 1] <= plants[g].ramp * u[g, t - 1] + plants[g].capacity * v[g, t]);
    constraint!(model, uptime[g in 0..UNITS, t in 0..STEPS], sum(v[g, i] for i in t - plants[g].uptime + 1..=t) <= u[g, t]);
    constraint!(model, balance[t in 0..STEPS], sum(p[g, t] for g in 0..UNITS) == demand(t));
    model
}

#[derive(Default)]
struct Arrays {
    column_lower: Vec<f64>,
    column_upper: Vec<f64>,
    cost: Vec<f64>,
    is_integer: Vec<bool>,
    row_lower: Vec<f64>,
    row_upper: Vec<f64>,
    row_ends: Vec<usize>,
    columns: Vec<u32>,
    coefficients: Vec<f64>,
}

impl Arrays {
    fn column(&mut self, upper: f64, cost: f64, is_integer: bool) {
        self.column_lower.push(0.0);
        self.column_upper.push(upper);
        self.cost.push(cost);
        self.is_integer.push(is_integer);
    }

    fn row(&mut self, lower: f64, terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) {
        for (column, coefficient) in terms {
            self.columns.push(column as u32);
            self.coefficients.push(coefficient);
        }
        self.row_lower.push(lower);
        self.row_upper.push(upper);
        self.row_ends.push(self.columns.len());
    }
}

fn cells(first_step: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..UNITS).flat_map(move |g| (first_step..STEPS).map(move |t| (g, t)))
}

fn by_hand(plants: &[Plant]) -> Arrays {
    const NONE: f64 = f64::NEG_INFINITY;
    let mut arrays = Arrays::default();
    let [u, v, p] = [0, 1, 2].map(|family| move |g: usize, t: usize| (family * UNITS + g) * STEPS + t);
    cells(0).for_each(|_| arrays.column(1.0, 0.0, true));
    cells(0).for_each(|_| arrays.column(1.0, 100.0, true));
    cells(0).for_each(|(g, _)| arrays.column(plants[g].capacity, plants[g].price, false));
    cells(0).for_each(|(g, t)| arrays.row(NONE, [(p(g, t), 1.0), (u(g, t), -plants[g].capacity)], 0.0));
    cells(1).for_each(|(g, t)| arrays.row(NONE, [(u(g, t), 1.0), (u(g, t - 1), -1.0), (v(g, t), -1.0)], 0.0));
    cells(1).for_each(|(g, t)| {
        arrays.row(
            NONE,
            [(p(g, t), 1.0), (p(g, t - 1), -1.0), (u(g, t - 1), -plants[g].ramp), (v(g, t), -plants[g].capacity)],
            0.0,
        );
    });
    cells(0).for_each(|(g, t)| {
        let starts = ((t + 1).saturating_sub(plants[g].uptime)..t + 1).map(|i| (v(g, i), 1.0));
        arrays.row(NONE, starts.chain([(u(g, t), -1.0)]), 0.0);
    });
    (0..STEPS).for_each(|t| arrays.row(demand(t), (0..UNITS).map(|g| (p(g, t), 1.0)), demand(t)));
    arrays
}

/// Stops at good_lp's own model, before any solver's.
fn with_good_lp(plants: &[Plant]) -> (good_lp::ProblemVariables, good_lp::Expression, Vec<good_lp::Constraint>) {
    use good_lp::Expression;
    let mut variables = good_lp::ProblemVariables::new();
    let u = variables.add_vector(good_lp::variable().binary(), UNITS * STEPS);
    let v = variables.add_vector(good_lp::variable().binary(), UNITS * STEPS);
    let p: Vec<_> = cells(0).map(|(g, _)| variables.add(good_lp::variable().min(0).max(plants[g].capacity))).collect();
    let [u, v, p] = [&u, &v, &p].map(|family| move |g: usize, t: usize| family[g * STEPS + t]);
    let mut objective = Expression::with_capacity(2 * UNITS * STEPS);
    for (g, t) in cells(0) {
        objective.add_mul(100.0, v(g, t));
        objective.add_mul(plants[g].price, p(g, t));
    }
    let mut rows = Vec::new();
    rows.extend(cells(0).map(|(g, t)| (p(g, t) - plants[g].capacity * u(g, t)).leq(0)));
    rows.extend(cells(1).map(|(g, t)| (u(g, t) - u(g, t - 1)).leq(v(g, t))));
    rows.extend(
        cells(1).map(|(g, t)| (p(g, t) - p(g, t - 1)).leq(plants[g].ramp * u(g, t - 1) + plants[g].capacity * v(g, t))),
    );
    rows.extend(cells(0).map(|(g, t)| {
        ((t + 1).saturating_sub(plants[g].uptime)..=t).map(|i| v(g, i)).sum::<Expression>().leq(u(g, t))
    }));
    rows.extend((0..STEPS).map(|t| (0..UNITS).map(|g| p(g, t)).sum::<Expression>().eq(demand(t))));
    (variables, objective, rows)
}

fn fingerprint(rows: usize, coefficients: impl Iterator<Item = f64>) -> Fingerprint {
    coefficients.fold((rows, 0, 0.0), |(rows, terms, size), coefficient| (rows, terms + 1, size + coefficient.abs()))
}

fn run_one(way: &str) -> (f64, Fingerprint) {
    let plant = |g: usize| Plant {
        capacity: (50 + g % 200) as f64,
        ramp: (20 + g % 30) as f64,
        price: (10 + g % 40) as f64,
        uptime: 1 + g % 8,
    };
    let plants: Vec<Plant> = std::hint::black_box((0..UNITS).map(plant).collect());
    match way {
        "macros" => {
            let (model, seconds) = timed(|| with_macros(&plants));
            let terms = (0..model.row_count()).flat_map(|row| Problem::of(&model).row_terms(row));
            (seconds, fingerprint(model.row_count(), terms.map(|term| term.1)))
        }
        "arrays" => {
            let (arrays, seconds) = timed(|| by_hand(&plants));
            (seconds, fingerprint(arrays.row_ends.len(), arrays.coefficients.into_iter()))
        }
        _ => {
            let ((_, _, rows), seconds) = timed(|| with_good_lp(&plants));
            (
                seconds,
                fingerprint(
                    rows.len(),
                    rows.iter().flat_map(|row| row.expression().linear_coefficients()).map(|term| term.1),
                ),
            )
        }
    }
}

fn main() {
    if let Some(way) = std::env::args().nth(1) {
        return println!("{}", serde_json::json!(run_one(&way)));
    }
    let rounds: Vec<_> = (0..RUNS).map(|_| ["macros", "arrays", "good_lp"].map(|way| in_child(&[way]))).collect();
    let model = &rounds[0][0][1];
    assert!(rounds.iter().flatten().all(|run| run[1] == *model), "the three build different models");
    let [macros, arrays, good_lp] =
        [0, 1, 2].map(|way| median(rounds.iter().filter_map(|round| round[way][0].as_f64()).collect()));
    println!("{} rows, {} terms; the median of {RUNS} runs", model[0], model[1]);
    println!("macros {:.1} ms, arrays {:.1} ms, good_lp {:.1} ms", 1e3 * macros, 1e3 * arrays, 1e3 * good_lp);
    println!("macros / arrays {:.2}, good_lp / macros {:.1}", macros / arrays, good_lp / macros);
}
