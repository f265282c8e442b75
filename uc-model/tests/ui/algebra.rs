#![allow(unused)]
use uc_model::*;

fn main() {
    let mut m = Model::new();
    let (x, y) = (variable!(m, x), variable!(m, y));
    let (p, q) = (variable!(m, p[g in 0..2, t in 0..3]), variable!(m, q[t in 0..3]));
    constraint!(m, 2x <= 1); // wrong
    constraint!(m, x^2 <= 1); // wrong
    constraint!(m, x + <= 1); // wrong
    constraint!(m, sum(p) <= 1); // wrong
    constraint!(m, p[0, t] for t in 0..3 <= 1); // wrong
}
