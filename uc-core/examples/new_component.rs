//! Attaches a new source of power to a bus: `cargo run --example new_component`.

use uc_core::prelude::*;

fn main() -> uc_core::Result<()> {
    let instance = Instance::example("tiny")?;
    let steps = instance.steps();
    let mut uc = UcModel::build(&instance, &Formulation::default())?;

    let x = variable!(uc.model, 0 <= x[t in 0..steps] <= 10);
    for t in 0..steps {
        uc.model.set_objective_coefficient(x[t], 5.0);
        uc.model.set_coefficient(uc.eq_net_injection[("city", t)], x[t], 1.0);
    }
    constraint!(uc.model, budget, sum(x[t] for t in 0..steps if t >= 1) <= 14);

    uc.optimize(&Options::default())?;
    let output = uc.model.values(&x)?;
    println!("{output:?}");

    // The budget goes first to the peak, where it displaces gas.
    assert_eq!(output.map(|power| power.round()).as_slice(), [10.0, 10.0, 4.0]);
    Ok(())
}

#[test]
fn runs() -> uc_core::Result<()> {
    main()
}
