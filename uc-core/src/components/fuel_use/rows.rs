//! With status u, starts v, stops w, segments s, and c(k) = 1 for a start of category k or colder:
//!
//! ```text
//! fuel = F(0) × u + Σ rate(k) × s(k) + S(0) × v + Σ (S(k) − S(k − 1)) × c(k)
//! ```

use super::{BURNT, Burner, EMISSIONS, FuelUse};
use crate::component::{Builder, numbered};
use crate::components::thermal::orderings::Orderings;
use crate::components::thermal::papers::{Production, Status};
use crate::instance::positions;
use crate::{Model, Result, expression, objective};

pub(super) fn build(all: &[FuelUse], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps) = (builder.scenario, builder.scenario.steps);
    let (Production { segprod: s, .. }, Orderings { colder_start: c, .. }) = (builder.part(), builder.part());
    let Status { is_on: u, switch_on: v, .. } = &builder.shared.status;
    let burners: Vec<Burner<'_>> = all.iter().filter_map(|own| own.burner(scenario)).collect();
    let (units, position) = (|| numbered(all), positions(&scenario.thermal_units));
    let id: Vec<usize> = all.iter().map(|g| position[&*g.unit]).collect();
    let price = |g: usize, t: usize| burners[g].fuel.full_price(scenario, t);

    let burnt = expression!([g in units(), t in 0..steps],
        g.at_point(0, t) * u[id[g.id], t] + sum(rate * s[id[g.id], t, k] for (k, (_, rate)) in burners[g.id].segments(t).enumerate())
            + g.to_start(0) * v[id[g.id], t]
            + sum((g.to_start(k) - g.to_start(k - 1)) * c.get((id[g.id], t, k)) for k in 1..g.startup.len()));
    objective!(model, += sum(builder.probability * price(g.id, t) * burnt[g.id, t] for g in units() for t in 0..steps));
    builder
        .offer(&EMISSIONS, expression!([g in units(), t in 0..steps], burners[g.id].fuel.emissions * burnt[g.id, t]));
    builder.offer(&BURNT, burnt);
    Ok(())
}
