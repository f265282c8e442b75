use super::LEVEL;
use super::tables::{
    CHARGE_COST, CHARGE_RATE, DISCHARGE_COST, DISCHARGE_RATE, IS_BUILT, IS_CHARGING, IS_DISCHARGING, RESERVE_COST,
    SPILL,
};
use crate::component::Audit;
use crate::kinds::investment::validate::check_decision;
use crate::kinds::reserves::validate::{check_offer, check_room, holdings, total};
use crate::solution::validation::TOLERANCE;
use crate::{Rule, StorageUnit};
use uc_data::text::number;

pub(super) fn validate(unit: &StorageUnit, audit: &mut Audit<'_>) {
    let [levels, charge, discharge] = [LEVEL, CHARGE_RATE, DISCHARGE_RATE].map(|output| audit.series(&output));
    let is_built = check_decision(audit, &IS_BUILT, unit.investment);
    let (scenario, held) = (audit.scenario, holdings(audit, &unit.reserves));
    for t in 0..scenario.steps {
        let (net, built) = (discharge[t] - charge[t], f64::from(is_built));
        check_room(audit, &held, t, [built * unit.discharge.max_rate[t] - net, built * unit.charge.max_rate[t] + net]);
        let [given, taken] = [true, false]
            .map(|is_upward| total(&held, is_upward, t, |product| product.duration_hours(scenario.step_hours())));
        let (energy, room) = ((levels[t] - unit.min_level[t]).max(0.0), (unit.max_level[t] - levels[t]).max(0.0));
        audit.at_most(
            Rule::ReserveLimits,
            audit.at(t),
            "the energy for its reserve",
            given / unit.discharge.efficiency[t],
            ("the usable level", energy),
        );
        audit.at_most(
            Rule::ReserveLimits,
            audit.at(t),
            "the energy of its downward reserve",
            taken * unit.charge.efficiency[t],
            ("the free room", room),
        );
        check_rates(unit, audit, t, [charge[t], discharge[t]]);
        if is_built {
            check_level(unit, audit, t, levels, [charge[t], discharge[t]]);
        } else {
            let most = levels[t].abs().max(charge[t]).max(discharge[t]);
            audit.at_most(Rule::Investment, audit.at(t), "its level or rate", most, ("an unbuilt unit's maximum", 0.0));
        }
    }
    check_offer(audit, &unit.reserve_offer, &RESERVE_COST);
    audit.inject_unit(&unit.bus, |t| discharge[t] - charge[t], |t| charge[t].max(0.0));
    audit.charge(levels, |t| if t + 1 == scenario.steps { -unit.end_value } else { 0.0 });
    audit.charge(charge, |t| unit.charge.cost[t]);
    audit.charge(discharge, |t| unit.discharge.cost[t]);
}

fn check_rates(unit: &StorageUnit, audit: &mut Audit<'_>, t: usize, [charge, discharge]: [f64; 2]) {
    let at = audit.at(t);
    for (what, rate, way, cost, flag) in [
        ("the charge rate", charge, &unit.charge, CHARGE_COST, IS_CHARGING),
        ("the discharge rate", discharge, &unit.discharge, DISCHARGE_COST, IS_DISCHARGING),
    ] {
        audit.check_flag(at, flag.key, audit.series(&flag)[t]);
        if rate.abs() > TOLERANCE {
            audit.within(Rule::StorageRate, at, what, rate, (way.min_rate[t], way.max_rate[t]));
            // At a rate of zero the flag may be either.
            audit.stated(Rule::Consistency, at, audit.keyed(&flag), 1.0, 0.5);
        }
        audit.stated_cost(at, audit.keyed(&cost), way.cost[t] * rate, way.cost[t]);
    }
    let apparent = (discharge - charge).hypot(unit.least_reactive());
    audit.at_most(Rule::StorageRate, at, "the apparent power", apparent, ("the limit", unit.apparent_limit));
    if !unit.allows_simultaneous[t] && charge.min(discharge) > TOLERANCE {
        let message = format!("it charges at {} and discharges at {} at once", number(charge), number(discharge));
        audit.violate(Rule::StorageDirection, at, charge.min(discharge), message);
    }
}

fn check_level(unit: &StorageUnit, audit: &mut Audit<'_>, t: usize, levels: &[f64], [charge, discharge]: [f64; 2]) {
    let (at, hours) = (audit.at(t), audit.scenario.step_hours());
    let dry = unit.kept_level(t, levels) + unit.gain(t, hours, [charge, discharge]);
    if unit.inflow[t] > 0.0 {
        let stored = levels[t] - dry;
        audit.within(Rule::StorageBalance, at, "the inflow that it stores", stored, (0.0, hours * unit.inflow[t]));
        audit.stated(Rule::Consistency, at, audit.keyed(&SPILL), unit.inflow[t] - stored / hours, TOLERANCE / hours);
    } else {
        audit.stated(Rule::StorageBalance, at, audit.keyed(&LEVEL), dry, TOLERANCE);
    }
    audit.within(Rule::StorageLevel, at, "the level", levels[t], (unit.min_level[t], unit.max_level[t]));
    if t + 1 == audit.scenario.steps {
        let limits = (unit.final_min_level.unwrap_or(f64::NEG_INFINITY), unit.final_max_level.unwrap_or(f64::INFINITY));
        audit.within(Rule::StorageLevel, at, "the last level", levels[t], limits);
    }
}
