//! The macros' public faces. Passing `$crate` lets them work through any crate that re-exports them.

/// Adds one variable, or a [`Family`](crate::Family) of them.
///
/// ```
/// # use uc_model::{Kind, Model, variable};
/// # let mut model = Model::new();
/// let (plants, capacity) = (["coal", "gas"], [100, 40, 60]);
/// let slack = variable!(model, slack >= 0, cost = 1000);
/// let on = variable!(model, on[p in plants, t in 0..3], Bin, start = 1);
/// let sold = variable!(model, 0 <= sold[t in 0..3] <= capacity[t], Int);
/// let pair = variable!(model, [s in 0..3, t in s + 1..3 if t != 1] >= 0); // anonymous and sparse
/// let mixed = variable!(model, mixed[t in 0..3], kind = if t == 0 { Kind::Binary } else { Kind::Continuous });
///
/// assert_eq!(model.variable_name(on[("gas", 2)]), "on[gas,2]");
/// assert_eq!(model.bounds(sold[1]).unwrap(), (0.0, 40.0));
/// assert!(pair.get((0, 1)).is_none());
/// ```
///
/// A variable is free unless it has bounds. The options are `Bin`, `Int`, `kind = …`, `lower = …`, `upper = …`,
/// `start = …` and `cost = …` (its objective coefficient); each may depend on the indices.
///
/// Every name that an index binds is one index of the family, and must implement [`AsKey`](crate::AsKey):
/// `flow[(i, j) in arcs]` is looked up as `flow[i, j]` inside the macros and as `flow[(i, j)]` outside.
/// The model argument is evaluated twice, so it should be a place such as `model` or `uc.model`.
#[macro_export]
macro_rules! variable {
    ($($tokens:tt)*) => { $crate::__private::macros::variable!($crate $($tokens)*) };
}

/// Adds one row, or a [`Family`](crate::Family) of them.
///
/// ```
/// # use uc_model::{Model, constraint, variable};
/// # let mut model = Model::new();
/// let (steps, uptime) = (4_usize, 3_usize);
/// let on = variable!(model, on[t in 0..steps], Bin);
/// let start = variable!(model, start[t in 0..steps], Bin);
/// let output = variable!(model, 0 <= output[t in 0..steps] <= 50);
///
/// constraint!(model, on[0] + on[1] <= 1);
/// constraint!(model, [t in 1..steps], -10 <= output[t] - output[t - 1] <= 10);
/// constraint!(model, switch[t in 0..steps], on[t] - if t > 0 { on[t - 1] } <= start[t]);
/// let up = constraint!(model, up[t in 0..steps], sum(start[i] for i in t - uptime + 1..=t) <= on[t]);
/// let idle = constraint!(model, idle[t in 0..steps], !on[t] => output[t] <= 0);
///
/// assert_eq!(model.show_row(up[1]), "up[1]: start[0] + start[1] - on[1] <= 0");
/// assert_eq!(model.show_row(idle[0]), "idle[0]: output[0] - 50 on[0] <= 0");
/// ```
///
/// - **Terms** are numbers of any type, variables and stored expressions, combined with `+`, `-`, `*`, `/`,
///   `sum(term for i in … if …, j in …)` and `if … { … } else { … }` (a missing `else` is zero). The arithmetic is
///   in `f64`, so `1 / 2` is a half.
/// - **Subtraction cannot underflow** in a range, a filter or an index. An unsigned range that would start below
///   zero starts at zero.
/// - **Indicator rows**, `z => …` and `!z => …`, hold when the binary `z` is 1 or 0. Their big-M comes from the
///   variables' bounds and follows when those widen; it is an error if a bound it needs is infinite.
#[macro_export]
macro_rules! constraint {
    ($($tokens:tt)*) => { $crate::__private::macros::constraint!($crate $($tokens)*) };
}

/// Stores a [`LinExpr`](crate::LinExpr), or a [`Family`](crate::Family) of them, for use in other macros and queries.
///
/// ```
/// # use uc_model::{Model, constraint, expression, variable};
/// # let mut model = Model::new();
/// let x = variable!(model, x[g in 0..2, t in 0..3] >= 0);
/// let supply = expression!([t in 0..3], sum(x[g, t] for g in 0..2));
/// let first_two = expression!(supply[0] + supply[1] + 5);
/// let row = constraint!(model, cap, first_two / 2 <= 10);
/// assert_eq!(model.row_bounds(row).unwrap(), (f64::NEG_INFINITY, 7.5));
/// ```
#[macro_export]
macro_rules! expression {
    ($($tokens:tt)*) => { $crate::__private::macros::expression!($crate $($tokens)*) };
}

/// Replaces the objective (`Min` or `Max`), or adds to it (`+=`).
///
/// ```
/// # use uc_model::{Model, objective, variable};
/// # let mut model = Model::new();
/// let x = variable!(model, x[t in 0..3] >= 0);
/// objective!(model, Min, sum((t + 1) * x[t] for t in 0..3));
/// objective!(model, += 0.5 * x[2]);
/// assert_eq!(model.objective_coefficient(x[2]).unwrap(), 3.5);
/// ```
#[macro_export]
macro_rules! objective {
    ($($tokens:tt)*) => { $crate::__private::macros::objective!($crate $($tokens)*) };
}
