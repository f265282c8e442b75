//! Plugs in a ramping formulation of your own, and compares it: `cargo run --example own_ramping`.

use uc_core::prelude::*;

/// The textbook rows, switched off by a big-M at starts and stops.
struct BigM;

impl Ramping for BigM {
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>) {
        constraint!(model, ramp_up[g in fleet, t in 0..fleet.steps() if g.ramp_up_binds(t)],
            g.p(t) + g.r(t) - g.p_before(t) <= g.ramp_up + g.max_power(t) * g.v(t));
        constraint!(model, ramp_down[g in fleet, t in 0..fleet.steps() if g.ramp_down_binds(t)],
            g.p_before(t) - g.p(t) <= g.ramp_down + g.max_power_before(t) * g.w(t));
    }
}

fn main() -> uc_core::Result<()> {
    let instance = Instance::example("mesh36")?.slice(0..8)?;
    let options = Options::default().gap(0.0);

    let mut optima = Vec::new();
    for (name, formulation) in [("big-M", Formulation::default().ramping(BigM)), ("default", Formulation::default())] {
        let mut uc = UcModel::build(&instance, &formulation)?;
        let validation = validate(&instance, &uc.optimize(&options)?.solution()?);
        assert!(validation.is_valid(), "{validation}");

        let _ = uc.model.relax_integrality();
        uc.optimize(&options)?;
        println!("{name:8} optimum {:.2}, relaxation {:.2}", validation.cost(), uc.model.objective_value()?);
        optima.push(validation.cost());
    }

    assert!((optima[0] - optima[1]).abs() < 0.01);
    Ok(())
}

#[test]
fn runs() -> uc_core::Result<()> {
    main()
}
