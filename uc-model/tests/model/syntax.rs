use std::collections::HashMap;

use uc_model::{AsKey, Key, Kind, Linear, Model, constraint, expression, objective, variable};

use crate::rows;

const INF: f64 = f64::INFINITY;

#[test]
fn bounds_may_stand_on_either_side() {
    let mut model = Model::new();
    let cap = 7;
    let declared = [
        (variable!(model), (-INF, INF)),
        (variable!(model, a >= 1), (1.0, INF)),
        (variable!(model, b <= cap), (-INF, 7.0)),
        (variable!(model, -2 <= c), (-2.0, INF)),
        (variable!(model, 2 * cap >= d), (-INF, 14.0)),
        (variable!(model, cap >= e >= -cap), (-7.0, 7.0)),
        (variable!(model, f == 2.5), (2.5, 2.5)),
        (variable!(model, lower = 1, upper = cap / 2), (1.0, 3.5)),
        (variable!(model, g <= 9, Bin), (0.0, 1.0)),
        (variable!(model, cap <= h[i in 0..1])[0], (7.0, INF)),
    ];
    for (var, bounds) in declared {
        assert_eq!(model.bounds(var).unwrap(), bounds, "{}", model.variable_name(var));
    }
}

#[test]
fn bounds_kinds_starts_and_costs_may_depend_on_the_index() {
    let mut model = Model::new();
    let x = variable!(model, -i <= x[i in 1..4] <= i * i, start = i - 1, cost = 10 * i,
        kind = if i == 2 { Kind::Integer } else { Kind::Continuous });
    assert_eq!(model.show_variable(x[2]), "-2 <= x[2] <= 4, integer");
    assert_eq!(model.show_variable(x[3]), "-3 <= x[3] <= 9");
    assert_eq!((model.start(x[3]).unwrap(), model.objective_coefficient(x[3]).unwrap()), (Some(2.0), 30.0));
}

struct Plant {
    id: usize,
    name: String,
}

impl AsKey for Plant {
    fn key(&self) -> Key<'_> {
        Key::Id(self.id, &self.name)
    }
}

#[test]
fn indices_run_over_ranges_slices_names_ids_and_pairs() {
    let mut model = Model::new();
    let (years, cities) = (vec![2030_u16, 2020], vec!["Oslo".to_owned(), "Rome".to_owned()]);
    let plants = [Plant { id: 4, name: "hydro".into() }, Plant { id: 9, name: "wind".into() }];
    let arcs = [(1, 0), (0, 2), (1, 2)];
    let x = variable!(model, x[y in &years, c in &cities, k in (-2..=2).step_by(2)]);
    let p = variable!(model, p[g in &plants]);
    let f = variable!(model, f[(i, j) in arcs]);

    assert_eq!(model.variable_name(x[(2020, "Rome", -2)]), "x[2020,Rome,-2]");
    assert_eq!((p["wind"], p[9]), (p[&plants[1]], p[&plants[1]]));
    assert_eq!((x.len(), x.get((2020, "Rome", 1)), p.get(0), f.get((0, 1))), (12, None, None, None));
    constraint!(model, out[n in 0..2], sum(f[i, j] for (i, j) in arcs if i == n) <= p["hydro"]);
    assert_eq!(rows(&model), ["out[0]: f[0,2] - p[hydro] <= 0", "out[1]: f[1,0] + f[1,2] - p[hydro] <= 0"]);
    let keys: Vec<_> = f.entries().map(|([i, j], _)| format!("{i}{j}")).collect();
    assert_eq!(keys, ["10", "02", "12"]);
}

#[test]
fn filters_and_dependent_ranges_give_sparse_families() {
    let mut model = Model::new();
    let x = variable!(model, x[i in 0..6 if i != 2, j in i..6 if (i + j) % 3 != 0]);
    for (i, j) in (-1..7).flat_map(|i| (-1..7).map(move |j| (i, j))) {
        let exists = (0..6).contains(&i) && i != 2 && (i..6).contains(&j) && (i + j) % 3 != 0;
        assert_eq!(x.get((i, j)).map(|&var| model.variable_name(var)), exists.then(|| format!("x[{i},{j}]")));
    }
    constraint!(model, sum(x.get((i, 4)) for i in 0..6) == 1);
    assert_eq!(rows(&model), ["_row0: x[0,4] + x[1,4] + x[3,4] + x[4,4] == 1"]);
}

#[test]
#[should_panic(expected = "there is no x[coal,3]; the family runs from x[coal,0] to x[gas,2]")]
fn an_absent_key_is_named() {
    let mut model = Model::new();
    let _ = variable!(model, x[g in ["coal", "gas"], t in 0..3])[("coal", 3)];
}

#[test]
fn terms_move_left_and_constants_right() {
    let mut model = Model::new();
    let (x, y) = (variable!(model, x), variable!(model, y));
    let (count, share, prices) = (3_usize, 0.5_f32, HashMap::from([("gas", 4_i64)]));
    constraint!(model, a, 2 * (x + 1) - y / 4 >= count - x * share);
    constraint!(model, b, -1 <= prices["gas"] * -(x - y) + 2 <= count);
    constraint!(model, c, 5 >= x + y - x >= 1 / 2);
    constraint!(model, d, 4 == sum(i for i in 0..count) * x);
    constraint!(
        model,
        e,
        if count >= 4 {
            x
        } else if count == 3 {
            2 * y
        } else {
            7
        } <= (count as f64).powi(2)
    );
    assert_eq!(
        rows(&model),
        ["a: 2.5 x - 0.25 y >= 1", "b: -3 <= -4 x + 4 y <= 1", "c: 0.5 <= y <= 5", "d: -3 x == -4", "e: 2 y <= 9"]
    );
}

#[test]
fn sums_nest_and_filter() {
    let mut model = Model::new();
    let x = variable!(model, x[i in 0..3, j in 0..3]);
    constraint!(model, a, sum((i + 1) * sum(x[i, j] - 1 for j in 0..i) for i in 0..3) <= 0);
    constraint!(model, b, sum(x[i, j] for i in 0..3 if i != 1 for j in 0..3 if j > i) <= 0);
    constraint!(model, c, sum(x[i, j] for i in 0..2, j in [2]) <= sum(i for i in 0..4).max(1.0));
    assert_eq!(
        rows(&model),
        ["a: 2 x[1,0] + 3 x[2,0] + 3 x[2,1] <= 8", "b: x[0,1] + x[0,2] <= 0", "c: x[0,2] + x[1,2] <= 6"]
    );
}

#[test]
fn looking_back_never_underflows() {
    let mut model = Model::new();
    let (steps, uptime) = (3_usize, 2_usize);
    let v = variable!(model, v[t in 0..steps]);
    constraint!(model, window[t in 0..steps], sum(v[i] for i in t - uptime + 1..=t) <= 1);
    constraint!(model, before[t in 0..steps], sum(v[i] for i in (t - 3..=t - uptime).rev()) <= 1);
    constraint!(model, oldest[t in 0..steps if t - uptime + 1 >= 0], (t - 5) * v[t - uptime + 1] <= 1);
    constraint!(model, signed, sum(i * v[0] for i in 1 - 3..0) <= 1);
    assert_eq!(
        rows(&model),
        [
            "window[0]: v[0] <= 1",
            "window[1]: v[0] + v[1] <= 1",
            "window[2]: v[1] + v[2] <= 1",
            "before[0]: 0 <= 1",
            "before[1]: 0 <= 1",
            "before[2]: v[0] <= 1",
            "oldest[1]: -4 v[0] <= 1",
            "oldest[2]: -3 v[1] <= 1",
            "signed: -3 v[0] <= 1",
        ]
    );
}

#[test]
fn stored_expressions_can_be_used_again() {
    let mut model = Model::new();
    let x = variable!(model, x[t in 0..2]);
    let step = expression!(step[t in 0..2], 2 * x[t] + t);
    let total = expression!(sum(step[t] for t in 0..2) - x[0]);
    constraint!(model, twice, total + total <= step[1]);
    objective!(model, Max, total);
    assert_eq!(total.evaluate(|var| 10.0 + var.index() as f64), 33.0);
    assert_eq!(
        model.to_string(),
        "Maximize x[0] + 2 x[1] + 1\nSubject to\n  twice: 2 x[0] + 2 x[1] <= -1\nVariables\n  x[0] free\n  x[1] free\n"
    );
    assert!(format!("{model:.1}").ends_with("  x[0] free\n  … and 1 more\n"));
}

#[test]
fn a_row_may_read_the_struct_that_owns_the_model() {
    struct Owner {
        model: Model,
    }
    impl Owner {
        fn size(&self) -> usize {
            self.model.variable_count()
        }
    }
    let mut owner = Owner { model: Model::new() };
    let x = variable!(owner.model, x[i in 0..2] <= owner.size());
    constraint!(owner.model, a[i in 0..owner.size()], x[i] <= owner.size());
    assert_eq!(rows(&owner.model), ["a[0]: x[0] <= 2", "a[1]: x[1] <= 2"]);
}

#[test]
fn the_users_names_do_not_clash_with_the_macros() {
    let mut model = Model::new();
    let (sink, keys, total, body, stage) = (1, 2, 3, 4, 5);
    let x = variable!(model, x[first in 0..1] <= stage + keys);
    constraint!(model, a[first in 0..1], sum(total * x[first] for _ in 0..keys) + sink <= body);
    assert_eq!(rows(&model), ["a[0]: 6 x[0] <= 3"]);
}

#[test]
fn indicator_rows_take_their_big_m_from_the_bounds() {
    let mut model = Model::new();
    let (x, y, z) = (variable!(model, 0 <= x <= 10), variable!(model, -3 <= y <= 4), variable!(model, z, Bin));
    constraint!(model, a, z => x - y <= 5);
    constraint!(model, b, !z => x + y >= 2);
    let both = constraint!(model, c, z => x == 4);
    assert_eq!(
        rows(&model),
        ["a: x - y + 8 z <= 13", "b: x + y + 5 z >= 2", "c: x + 6 z <= 10", "c.lower: x - 4 z >= 0"]
    );
    model.delete_row(both);
    assert_eq!(model.row_count(), 2);
}

#[test]
fn names_find_their_variable_or_row() {
    let mut model = Model::new();
    let x = variable!(model, x[g in ["a,b", "7", "c"], t in 0..2]);
    let (loose, row) = (variable!(model), constraint!(model, cap[t in 0..2], x["c", t] <= 1)[1]);
    model.set_name_prefix("wet.");
    let other = variable!(model, x[g in ["c"], t in 0..2]);
    for var in x.into_iter().chain(&other).chain([&loose]) {
        assert_eq!(model.variable_by_name(&model.variable_name(*var)).unwrap(), *var);
    }
    assert_eq!(model.variable_name(other[("c", 1)]), "wet.x[c,1]");
    assert_eq!(model.row_by_name("cap[1]").unwrap(), row);
    assert_eq!(model.row_by_name("cap[2]").unwrap_err().to_string(), "no row is named cap[2]");
    variable!(model, x[g in ["c"], t in 1..2]);
    assert!(model.variable_by_name("wet.x[c,1]").unwrap_err().to_string().starts_with("more than one variable"));
}

#[test]
fn large_and_small_families_keep_their_rows_apart() {
    let mut model = Model::new();
    let x = variable!(model, x[i in 0..40_000]);
    let first = constraint!(model, first, x[0] <= 1);
    let many = constraint!(model, many[i in 1..40_000], x[i] - x[i - 1] <= i);
    let last = constraint!(model, last, x[5] >= 2);
    let shown = [first, many[1], many[39_999], last].map(|row| model.show_row(row));
    assert_eq!(
        shown,
        [
            "first: x[0] <= 1",
            "many[1]: x[1] - x[0] <= 1",
            "many[39999]: x[39999] - x[39998] <= 39999",
            "last: x[5] >= 2"
        ]
    );
}
