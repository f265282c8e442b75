#![deny(warnings)]

use power::prelude::*;

fn main() {
    let mut model = Model::new();
    let x = variable!(model, 0 <= x[t in 0..3_usize] <= 10, Int);
    let recent = expression!([t in 0..3_usize], sum(x[i] for i in t - 1..=t));
    let cap = constraint!(model, cap[t in 0..3_usize], 2 * recent[t] <= t + 1);
    objective!(model, Max, x[0]);
    println!("{}", model.show_row(cap[2]));
}
