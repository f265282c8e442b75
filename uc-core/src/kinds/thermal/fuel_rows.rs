//! With status u, starts v, segments s, and c(k) = 1 for a start of category k or colder:
//!
//! ```text
//! fuel = F(0) × u + Σ rate(k) × s(k) + S(0) × v + Σ (S(k) − S(k − 1)) × c(k)
//! ```

use super::fuel_order::extra_fuel_to_start;
use super::tables::{BURNT, EMISSIONS};
use crate::component::Builder;
use crate::papers::Fleet;
use crate::{Family, Model, Var, expression, objective};

pub(super) fn add(model: &mut Model, builder: &mut Builder<'_>, fleet: &Fleet<'_>, c: &Family<Var, 3>) {
    let (scenario, steps) = (builder.scenario, fleet.steps());
    let burners = || fleet.into_iter().filter_map(|g| Some((g, scenario.fuel_of(g)?)));

    let burnt = expression!([g in fleet if g.fuel.is_some(), t in 0..steps],
        g.fuel_at_point(0, t) * g.u(t) + sum(rate * g.seg(t, k) for (k, (_, rate)) in g.fuel_segments(t).enumerate())
            + g.fuel_to_start(0) * g.v(t) + sum(extra_fuel_to_start(g, k) * c.get((g.id, t, k)) for k in 1..g.startup_fuel.len()));
    objective!(model, += sum(fleet.probability() * scenario.fuel_price(fuel, t) * burnt[g, t] for (g, fuel) in burners() for t in 0..steps));

    let emitting = burnt.clone();
    builder.offer(&EMISSIONS, move |g, t| {
        let (burnt, fuel) = (emitting.get((g, t))?, scenario.fuel_of(scenario.named(g)?)?);
        Some(expression!(fuel.emissions * burnt))
    });
    builder.offer(&BURNT, move |g, t| burnt.get((g, t)).cloned());
}
