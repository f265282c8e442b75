#![allow(unused)]
use uc_model::*;

fn main() {
    let mut m = Model::new();
    let (x, y) = (variable!(m, x), variable!(m, y));
    let (p, q) = (variable!(m, p[g in 0..2, t in 0..3]), variable!(m, q[t in 0..3]));
    constraint!(m, p[0] <= 1); // wrong
    constraint!(m, p[0, 1, 2] <= 1); // wrong
    constraint!(m, q[0, 1] <= 1); // wrong
    constraint!(m, p <= 1); // wrong
    constraint!(m, x <= "1"); // wrong
    constraint!(m, [share in [0.5_f64]], x <= share); // wrong
}
