use crate::formulation::{Fleet, StartupCosts, Unit};
use crate::{Model, constraint, variable};

/// Each start is matched to an earlier stop, and pays for the rest between the two; an unmatched one is cold.
///
/// Knueven, Ostrowski and Watson (2020), "A novel matching formulation for startup costs in unit commitment",
/// *Mathematical Programming Computation* 12. <https://doi.org/10.1007/s12532-020-00176-5>
///
/// The paper charges every start as cold and lets a match earn the saving back. Here the unmatched part is a
/// variable of its own, which gives the same relaxation and leaves `switch_on` with no cost.
#[derive(Clone, Copy, Debug)]
pub struct Matching;

impl StartupCosts for Matching {
    fn add_startup_costs(&self, model: &mut Model, fleet: &Fleet<'_>) {
        let (steps, probability) = (fleet.steps(), fleet.probability());
        let coldest = |g: &Unit<'_>| g.startup_cost(usize::MAX);
        // The downtimes from which a start is cheaper than cold end here.
        let cooled = |g: &Unit<'_>| match g.startup.iter().position(|category| category.cost == coldest(g)) {
            Some(first_cold) if first_cold > 0 => g.startup[first_cold].delay,
            _ => 0,
        };
        let first_rest = |g: &Unit<'_>, t: usize| g.initial_state().steps + t;
        let is_still_warm = |g: &Unit<'_>, t: usize| !g.initial_state().is_on && first_rest(g, t) < cooled(g);
        let downtimes = |g: &Unit<'_>, longest: usize| g.min_downtime..cooled(g).min(longest + 1);

        let x = variable!(model, 0 <= startup_match[g in fleet, t in 0..steps, rest in downtimes(g, t)] <= 1,
            cost = probability * g.startup_cost(rest));
        let first = variable!(model, 0 <= startup_first[g in fleet, t in 0..steps if is_still_warm(g, t)] <= 1,
            cost = probability * g.startup_cost(first_rest(g, t)));
        let cold = variable!(model, 0 <= startup_cold[g in fleet, t in 0..steps] <= 1, cost = probability * coldest(g));

        constraint!(model, eq_startup_match[g in fleet, t in 0..steps],
            sum(x[g.id, t, rest] for rest in downtimes(g, t)) + first.get((g.id, t)) + cold[g.id, t] == g.v(t));
        constraint!(model, eq_shutdown_match[g in fleet, s in 0..steps if !downtimes(g, steps - 1 - s).is_empty()],
            sum(x[g.id, s + rest, rest] for rest in downtimes(g, steps - 1 - s)) <= g.w(s));
        constraint!(model, eq_initial_match[g in fleet if is_still_warm(g, 0)],
            sum(first.get((g.id, t)) for t in 0..steps) <= 1);
    }
}
