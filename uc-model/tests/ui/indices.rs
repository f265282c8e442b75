#![allow(unused)]
use uc_model::*;

fn main() {
    let mut m = Model::new();
    let (x, y) = (variable!(m, x), variable!(m, y));
    let (p, q) = (variable!(m, p[g in 0..2, t in 0..3]), variable!(m, q[t in 0..3]));
    constraint!(m, [t = 0..3], p[0, t] <= 1); // wrong
    constraint!(m, [t in 1:3], p[0, t] <= 1); // wrong
    constraint!(m, [t in 0..3; t > 0], p[0, t] <= 1); // wrong
    constraint!(m, [t in 0..3 if], p[0, t] <= 1); // wrong
    constraint!(m, [], x <= 1); // wrong
    constraint!(m, [t in 0..3,, g in 0..2], x <= 1); // wrong
    constraint!(m, [t in 0..2, t in 0..3], x <= 1); // wrong
    constraint!(m, [_ in 0..3], x <= 1); // wrong
    constraint!(m, cap(t in 0..3), x <= 1); // wrong
    variable!(m, z[(a, b, c, d, e, f, g) in sevens]); // wrong
}
