//! Edits that people make. Each takes its limit from the unedited schedule, so that it binds.

use uc_core::prelude::*;
use uc_core::{Result, Schedule};

pub type Edit = fn(&mut UcModel, &Schedule) -> Result<()>;

/// By unit in turn, the tonnes for each MWh.
pub const EMISSION_RATES: [f64; 5] = [0.95, 0.4, 0.0, 0.6, 0.8];

/// The one edit that is a formulation part.
pub const OWN_RAMPING: &str = "own ramping";

pub const EDITS: [(&str, Edit); 16] = [
    ("emission cap", |uc, before| cap_emissions(uc, before, false)),
    ("cap with slack", |uc, before| cap_emissions(uc, before, true)),
    ("one start", limit_starts),
    ("energy limits", limit_energy),
    ("least capacity", require_capacity),
    ("own battery", add_battery),
    ("output bound", tighten_output),
    ("load", raise_load),
    ("segment cost", raise_cost),
    ("zonal reserve", require_zonal_reserve),
    ("reserve covers", cover_large_units),
    ("flow sum", limit_flows),
    ("ramp costs", charge_changes),
    ("maintenance", choose_maintenance),
    ("cost as a row", least_emissions),
    (OWN_RAMPING, |_, _| Ok(())),
];

/// The ramping rows of the manual.
pub struct BigM;

impl Ramping for BigM {
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>) {
        constraint!(model, up[g in fleet, t in 0..fleet.steps() if g.ramp_up_binds(t)],
            g.p(t) + g.r(t) - g.p_before(t) <= g.ramp_up + g.max_power(t) * g.v(t));
        constraint!(model, down[g in fleet, t in 0..fleet.steps() if g.ramp_down_binds(t)],
            g.p_before(t) - g.p(t) <= g.ramp_down + g.max_power_before(t) * g.w(t));
    }
}

fn energy(before: &Schedule, g: usize) -> f64 {
    before.production[g].iter().sum()
}

/// The units that have a choice of output, from the one that produced most.
fn busiest(uc: &UcModel, before: &Schedule) -> Vec<usize> {
    let units = &uc.instance().scenario().thermal_units;
    let mut order: Vec<usize> = (0..units.len()).filter(|&g| units[g].max_power(0) > units[g].min_power(0)).collect();
    order.sort_by(|&a, &b| energy(before, b).total_cmp(&energy(before, a)));
    order
}

fn peak_step(uc: &UcModel) -> usize {
    let load = |t: &usize| uc.instance().scenario().total_load(*t);
    (1..uc.instance().steps()).max_by(|a, b| load(a).total_cmp(&load(b))).unwrap_or(0)
}

fn mean_price(before: &Schedule) -> f64 {
    before.production_cost.values().flatten().sum::<f64>() / before.production.values().flatten().sum::<f64>()
}

fn cap_emissions(uc: &mut UcModel, before: &Schedule, has_slack: bool) -> Result<()> {
    let (units, steps) = (before.production.len(), uc.instance().steps());
    let rate = |g: usize| EMISSION_RATES[g % EMISSION_RATES.len()];
    let cap = 0.97 * (0..units).map(|g| rate(g) * energy(before, g)).sum::<f64>();
    let excess = has_slack.then(|| variable!(uc.model, excess >= 0, cost = 0.2 * mean_price(before)));
    constraint!(uc.model, emissions, sum(rate(g) * uc.output(g, t)? for g in 0..units, t in 0..steps) - excess <= cap);
    Ok(())
}

/// Each MW by which any unit's output changes costs a twentieth of the mean price.
fn charge_changes(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let (units, steps) = (before.production.len(), uc.instance().steps());
    let change = variable!(uc.model, change[g in 0..units, t in 1..steps] >= 0, cost = 0.05 * mean_price(before));
    constraint!(uc.model, rise[g in 0..units, t in 1..steps], change[g, t] >= uc.output(g, t)? - uc.output(g, t - 1)?);
    constraint!(uc.model, fall[g in 0..units, t in 1..steps], change[g, t] >= uc.output(g, t - 1)? - uc.output(g, t)?);
    Ok(())
}

/// The four busiest units that may stop are each off for six hours of their choice.
fn choose_maintenance(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let steps = uc.instance().steps();
    let may_stop = |&g: &usize| uc.model.bounds(uc.is_on[(g, steps - 6)]).is_ok_and(|bounds| bounds.0 == 0.0);
    let chosen: Vec<usize> = busiest(uc, before).into_iter().filter(may_stop).take(4).collect();
    let begins = variable!(uc.model, begins[g in chosen.clone(), t in 0..=steps - 6], Bin);
    constraint!(uc.model, once[g in chosen.clone()], sum(begins[g, t] for t in 0..=steps - 6) == 1);
    constraint!(uc.model, rests[g in chosen, t in 0..steps],
        uc.is_on[g, t] + sum(begins.get((g, from)) for from in t.saturating_sub(5)..=t) <= 1);
    Ok(())
}

/// The least emissions at 2% above the cost that the units had.
fn least_emissions(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let (units, steps, cost) = (before.production.len(), uc.instance().steps(), uc.model.objective());
    let spent: f64 = before.production_cost.values().chain(before.startup_cost.values()).flatten().sum();
    constraint!(uc.model, budget, &cost <= 1.02 * spent);
    let rate = |g: usize| EMISSION_RATES[g % EMISSION_RATES.len()];
    let emissions = expression!(sum(rate(g) * uc.output(g, t)? for g in 0..units, t in 0..steps));
    objective!(uc.model, Min, emissions);
    Ok(())
}

fn limit_starts(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let steps = uc.instance().steps();
    constraint!(uc.model, one_start[g in 0..before.is_on.len()], sum(uc.switch_on[g, t] for t in 0..steps) <= 1);
    Ok(())
}

/// Each loses a tenth of its energy above its minimum.
fn limit_energy(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let (instance, steps) = (uc.instance().clone(), uc.instance().steps());
    let least = |g: usize| {
        (0..steps).map(|t| before.is_on[g][t] * instance.scenario().thermal_units[g].min_power(t)).sum::<f64>()
    };
    let chosen: Vec<usize> = busiest(uc, before).into_iter().take(before.is_on.len().div_ceil(10)).collect();
    constraint!(uc.model, budget[g in chosen], sum(uc.output(g, t)? for t in 0..steps) <= 0.9 * energy(before, g) + 0.1 * least(g));
    Ok(())
}

/// 2% more than was on, or halfway to the whole fleet if that is less.
fn require_capacity(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let instance = uc.instance().clone();
    let units = &instance.scenario().thermal_units;
    let total = |t: usize, share: &dyn Fn(usize) -> f64| {
        (0..units.len()).map(|g| share(g) * units[g].max_power(t)).sum::<f64>()
    };
    let may_run = |g: usize, t: usize| uc.model.bounds(uc.is_on[(g, t)]).map_or(0.0, |bounds| bounds.1);
    let least = |t: usize| {
        (1.02 * total(t, &|g| before.is_on[g][t])).min(total(t, &|g| 0.5 * (before.is_on[g][t] + may_run(g, t))))
    };
    let least: Vec<f64> = (0..instance.steps()).map(least).collect();
    constraint!(uc.model, online[t in 0..least.len()], sum(units[g].max_power(t) * uc.is_on[g, t] for g in 0..units.len()) >= least[t]);
    Ok(())
}

fn add_battery(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let (scenario, steps) = (uc.instance().scenario(), uc.instance().steps());
    let rate = 0.02 * scenario.total_load(peak_step(uc));
    let bus = scenario.thermal_units[busiest(uc, before)[0]].bus.clone();
    let charge = variable!(uc.model, 0 <= charge[t in 0..steps] <= rate);
    let discharge = variable!(uc.model, 0 <= discharge[t in 0..steps] <= rate);
    let level = variable!(uc.model, 0 <= level[t in 0..steps] <= 4.0 * rate);
    let charges = variable!(uc.model, charges[t in 0..steps], Bin);
    constraint!(uc.model, [t in 0..steps], level[t] == if t > 0 { level[t - 1] } + 0.92 * charge[t] - discharge[t] / 0.92);
    constraint!(uc.model, [t in 0..steps], charge[t] <= rate * charges[t]);
    constraint!(uc.model, [t in 0..steps], discharge[t] <= rate * (1 - charges[t]));
    for t in 0..steps {
        uc.model.set_coefficient(uc.eq_net_injection[(&bus, t)], discharge[t], 1.0);
        uc.model.set_coefficient(uc.eq_net_injection[(&bus, t)], charge[t], -1.0);
    }
    Ok(())
}

fn tighten_output(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let (g, t) = (busiest(uc, before)[0], peak_step(uc));
    let above = before.production[g][t] - uc.instance().scenario().thermal_units[g].min_power(t);
    uc.model.set_upper_bound(uc.prod_above[(g, t)], 0.8 * above);
    Ok(())
}

fn raise_load(uc: &mut UcModel, _: &Schedule) -> Result<()> {
    let (buses, t) = (&uc.instance().scenario().buses, peak_step(uc));
    let bus = (0..buses.len()).max_by(|&a, &b| buses[a].load[t].total_cmp(&buses[b].load[t])).unwrap_or(0);
    let load = 1.02 * buses[bus].load[t];
    uc.model.set_rhs(uc.eq_net_injection[(bus, t)], load);
    Ok(())
}

fn raise_cost(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let (g, steps) = (busiest(uc, before)[0], uc.instance().steps());
    let segments = uc.instance().scenario().thermal_units[g].cost_curve.len() - 1;
    objective!(uc.model, += sum(mean_price(before) * uc.segprod[g, t, k] for t in 0..steps, k in 0..segments));
    Ok(())
}

/// A third of the fleet holds half of the requirement.
fn require_zonal_reserve(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let amount = uc.instance().scenario().reserves[0].amount.clone();
    let (units, steps) = (before.is_on.len(), uc.instance().steps());
    constraint!(uc.model, zone[t in 0..steps], sum(uc.reserve.get((0, g, t)) for g in 0..units if g % 3 == 0) >= 0.5 * amount[t]);
    Ok(())
}

fn cover_large_units(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let (units, steps, large) = (before.is_on.len(), uc.instance().steps(), busiest(uc, before)[..2].to_vec());
    constraint!(uc.model, cover[lost in large, t in 0..steps],
        sum(uc.reserve.get((0, g, t)) for g in 0..units if g != lost) >= uc.output(lost, t)?);
    Ok(())
}

/// The three lines with the largest flows at the peak together carry at most 95% of their most.
fn limit_flows(uc: &mut UcModel, before: &Schedule) -> Result<()> {
    let (peak, steps, flows) = (peak_step(uc), uc.instance().steps(), &before.line_flow);
    let mut lines: Vec<usize> = (0..flows.len()).collect();
    lines.sort_by(|&a, &b| flows[b][peak].abs().total_cmp(&flows[a][peak].abs()));
    let signed: Vec<(usize, f64)> = lines.into_iter().take(3).map(|l| (l, flows[l][peak].signum())).collect();
    let most = (0..steps).map(|t| signed.iter().map(|&(l, sign)| sign * flows[l][t]).sum()).fold(0.0, f64::max);
    constraint!(uc.model, corridor[t in 0..steps], sum(sign * uc.flow(*l, t)? for (l, sign) in &signed) <= 0.95 * most);
    Ok(())
}
