#![allow(unused)]
use uc_model::*;

fn main() {
    let mut m = Model::new();
    let (x, y) = (variable!(m, x), variable!(m, y));
    let (p, q) = (variable!(m, p[g in 0..2, t in 0..3]), variable!(m, q[t in 0..3]));
    variable!(); // wrong
    variable!(m, z = 1); // wrong
    variable!(m, z >= 0, Binary); // wrong
    variable!(m, z >= 0, lower = 1); // wrong
    variable!(m, z, Bin, Int); // wrong
    expression!(m, x + y); // wrong
    expression!(x <= y); // wrong
    expression!(); // wrong
    objective!(m, Minimise, x); // wrong
    objective!(m, x + y); // wrong
    objective!(m); // wrong
}
