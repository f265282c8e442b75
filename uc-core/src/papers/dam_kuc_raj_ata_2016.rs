use crate::formulation::{Fleet, Ramping};
use crate::{Model, constraint};

/// The tight two-step ramping rows.
///
/// Damcı-Kurt, Küçükyavuz, Rajan and Atamtürk (2016), "A polyhedral study of production ramping", *Mathematical
/// Programming* 158(1). <https://doi.org/10.1007/s10107-015-0919-9>
///
/// They are written on output above the minimum, with a term for a minimum that changes. The paper's exponential
/// families of longer rows are not used.
#[derive(Clone, Copy, Debug)]
pub struct DamKucRajAta2016;

impl Ramping for DamKucRajAta2016 {
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>) {
        constraint!(model, eq_ramp_up[g in fleet, t in 0..fleet.steps() if g.ramp_up_binds(t)],
            g.p_above(t) + g.r(t) - g.p_above_before(t)
                <= (g.ramp_up - g.delta(t)) * g.u(t) + (g.su(t) - g.min_power(t) - g.ramp_up + g.delta(t)) * g.v(t));
        constraint!(model, eq_ramp_down[g in fleet, t in 0..fleet.steps() if g.ramp_down_binds(t)],
            g.p_above_before(t) - g.p_above(t)
                <= (g.ramp_down + g.delta(t)) * g.u_before(t)
                    + (g.sd(t) - g.min_power_before(t) - g.ramp_down - g.delta(t)) * g.w(t));
    }
}
