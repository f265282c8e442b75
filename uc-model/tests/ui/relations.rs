#![allow(unused)]
use uc_model::*;

fn main() {
    let mut m = Model::new();
    let (x, y) = (variable!(m, x), variable!(m, y));
    let (p, q) = (variable!(m, p[g in 0..2, t in 0..3]), variable!(m, q[t in 0..3]));
    constraint!(m, x + y = 1); // wrong
    constraint!(m, x + y < 1); // wrong
    constraint!(m, x > y); // wrong
    constraint!(m, x != y); // wrong
    constraint!(m, x =< y); // wrong
    constraint!(m, x => y); // wrong
    constraint!(m, x + y); // wrong
    constraint!(m, 0 <= x >= y); // wrong
    constraint!(m, 0 <= x <= y <= 3); // wrong
    constraint!(m, x <=); // wrong
    constraint!(m, a, x <= 1, y <= 1); // wrong
    constraint!(x + y <= 1); // wrong
    constraint!(m); // wrong
    constraint!(m, x == 1 => y <= 1); // wrong
    constraint!(m, x -> y <= 1); // wrong
    constraint!(m, => y <= 1); // wrong
    constraint!(m,, x <= 1); // wrong
}
