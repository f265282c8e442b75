//! Reads results straight from the model's variables: `cargo run --example inspect`.

use uc_core::prelude::*;

fn main() -> uc_core::Result<()> {
    let instance = Instance::example("tiny")?;
    let mut uc = UcModel::build(&instance, &Formulation::default())?;
    uc.optimize(&Options::default())?;

    let (on, starts, stops) =
        (uc.model.values(&uc.is_on)?, uc.model.values(&uc.switch_on)?, uc.model.values(&uc.switch_off)?);
    println!("unit   step  on  start  stop  output");
    for g in &instance.scenario().thermal_units {
        for t in 0..instance.steps() {
            let output = uc.model.value(uc.output(g, t)?)?;
            println!("{:6} {t:4} {:3.0} {:6.0} {:5.0} {output:7.1}", g.name, on[(g, t)], starts[(g, t)], stops[(g, t)]);
        }
    }
    println!("{}", uc.model.show_row(uc.eq_net_injection[("city", 1)]));

    // Gas runs for the peak alone.
    assert!(starts[("gas", 1)] > 0.5 && stops[("gas", 2)] > 0.5);
    Ok(())
}

#[test]
fn runs() -> uc_core::Result<()> {
    main()
}
