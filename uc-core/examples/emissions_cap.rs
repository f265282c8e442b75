//! Caps the day's emissions, then tightens the cap and solves again: `cargo run --example emissions_cap`.

use uc_core::prelude::*;

fn main() -> uc_core::Result<()> {
    let instance = Instance::example("tiny")?;
    let mut uc = UcModel::build(&instance, &Formulation::default())?;

    let tonnes_per_mwh = [("coal", 1.0), ("gas", 0.4)];
    let emissions = expression!(sum(rate * uc.output(g, t)? for (g, rate) in tonnes_per_mwh, t in 0..instance.steps()));
    let cap = constraint!(uc.model, cap, emissions <= 290);

    let mut costs = Vec::new();
    for tonnes in [290, 275, 260] {
        uc.model.set_rhs(cap, tonnes);
        uc.optimize(&Options::default())?;
        let cost = uc.model.objective_value()?;
        println!("cap {tonnes} t: {:.0} t at a cost of {cost:.0}", uc.model.value(&emissions)?);
        costs.push(cost.round());
    }

    // Each MWh moved from coal to gas saves 0.6 t and costs 30.
    assert_eq!(costs, [8200.0, 8950.0, 9700.0]);
    Ok(())
}

#[test]
fn runs() -> uc_core::Result<()> {
    main()
}
