use super::fleet::plus;
use crate::formulation::{Fleet, PwlCosts, Unit};
use crate::{Model, constraint};

/// Each cost segment loses the part that is out of reach at a start or before a stop.
///
/// Knueven, Ostrowski and Watson (2018), "Exploiting identical generators in unit commitment", *IEEE Transactions
/// on Power Systems* 33(4). <https://doi.org/10.1109/TPWRS.2017.2783850>
///
/// Only the segment rows are taken, with curves that may vary in time; identical units are not merged.
#[derive(Clone, Copy, Debug)]
pub struct KnuOstWat2018;

impl PwlCosts for KnuOstWat2018 {
    fn add_segment_limits(&self, model: &mut Model, fleet: &Fleet<'_>) {
        add_rows(model, fleet, |_| true);
    }

    fn implies_output_limits(&self) -> bool {
        true
    }
}

pub(super) fn add_rows(model: &mut Model, fleet: &Fleet<'_>, applies: impl Fn(&Unit<'_>) -> bool) {
    let steps = fleet.steps();
    let width = |g: &Unit<'_>, t, k| g.span(t, k).width;
    let cv = |g: &Unit<'_>, t, k| plus(g.span(t, k).end - g.su(t)).min(width(g, t, k));
    let cw = |g: &Unit<'_>, t: usize, k| {
        if t + 1 < steps { plus(g.span(t, k).end - g.sd(t + 1)).min(width(g, t, k)) } else { 0.0 }
    };
    // A unit that can start and stop around one step loses the larger of the two parts, not their sum.
    let overlap =
        |g: &Unit<'_>, t, k| if g.min_uptime == 1 && t + 1 < steps { cv(g, t, k).min(cw(g, t, k)) } else { 0.0 };

    constraint!(model, eq_segprod_limit[g in fleet if applies(g), t in 0..steps, k in 0..g.segment_count()],
        g.seg(t, k) <= width(g, t, k) * g.u(t) - cv(g, t, k) * g.v(t) - (cw(g, t, k) - overlap(g, t, k)) * g.w_after(t));
    constraint!(model,
        eq_segprod_limit_stop[g in fleet if applies(g), t in 0..steps, k in 0..g.segment_count() if overlap(g, t, k) > 0.0],
        g.seg(t, k) <= width(g, t, k) * g.u(t) - (cv(g, t, k) - overlap(g, t, k)) * g.v(t) - cw(g, t, k) * g.w_after(t));
}
