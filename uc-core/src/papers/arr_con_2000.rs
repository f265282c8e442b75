use crate::formulation::{Fleet, Ramping, Unit};
use crate::{Model, constraint};

/// Ramping on total output, with the startup and shutdown limits in the same rows.
///
/// Arroyo and Conejo (2000), "Optimal response of a thermal unit to an electricity spot market", *IEEE Transactions
/// on Power Systems* 15(3). <https://doi.org/10.1109/59.871739>
///
/// Spinning reserve counts against ramping up, and rows that cannot bind are left out.
#[derive(Clone, Copy, Debug)]
pub struct ArrCon2000;

impl Ramping for ArrCon2000 {
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>) {
        add_rows(model, fleet, |_, _| true);
    }
}

pub(super) fn add_rows(model: &mut Model, fleet: &Fleet<'_>, applies: impl Fn(&Unit<'_>, usize) -> bool) {
    constraint!(model, eq_ramp_up[g in fleet, t in 0..fleet.steps() if g.ramp_up_binds(t) && applies(g, t)],
        g.p(t) + g.r(t) - g.p_before(t) <= g.ramp_up * g.u_before(t) + g.su(t) * g.v(t));
    constraint!(model, eq_ramp_down[g in fleet, t in 0..fleet.steps() if g.ramp_down_binds(t) && applies(g, t)],
        g.p_before(t) - g.p(t) <= g.ramp_down * g.u(t) + g.sd(t) * g.w(t));
}
