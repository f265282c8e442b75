#![allow(unused)]
use uc_model::*;

fn main() {
    let mut m = Model::new();
    let (x, y) = (variable!(m, x), variable!(m, y));
    let (p, q) = (variable!(m, p[g in 0..2, t in 0..3]), variable!(m, q[t in 0..3]));
    constraint!(m, x * y <= 1); // wrong
    constraint!(m, 2 * (x + 1) * sum(p[0, t] for t in 0..3) <= 1); // wrong
    constraint!(m, 1 / x <= 1); // wrong
    constraint!(m, y <= x <= 5); // wrong
    variable!(m, z <= x); // wrong
}
