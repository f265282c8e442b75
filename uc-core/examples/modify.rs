//! Fixes a variable, changes a cost and adds a row: `cargo run --example modify`.

use uc_core::prelude::*;

fn main() -> uc_core::Result<()> {
    let instance = Instance::example("tiny")?;
    let mut uc = UcModel::build(&instance, &Formulation::default())?;

    uc.model.fix(uc.is_on[("gas", 0)], 1.0);
    uc.model.set_objective_coefficient(uc.switch_off[("coal", 0)], 1000.0);
    constraint!(uc.model, uc.is_on["coal", 0] + uc.is_on["gas", 0] <= 1);

    let outcome = uc.optimize(&Options::default())?;
    println!("{}", validate(&instance, &outcome.solution()?));

    // Gas serves the first 80 MW alone, at 30 more per MW, and stopping coal costs 1000.
    assert_eq!(outcome.summary().objective.map(f64::round), Some(8200.0 + 80.0 * 30.0 + 1000.0));
    Ok(())
}

#[test]
fn runs() -> uc_core::Result<()> {
    main()
}
