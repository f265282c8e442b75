use super::{FLOW, Interface, OVERFLOW};
use crate::component::Audit;
use crate::components::links;
use crate::instance::positions;
use crate::solution::cell;
use crate::validate::TOLERANCE;
use crate::validate::audit::At;
use crate::{PenaltyKind, Rule};

pub(super) fn validate(interface: &Interface, audit: &mut Audit<'_>) {
    let (overflow, price) = (audit.series(&OVERFLOW), |t: usize| interface.penalty[t].max(0.0));
    for (t, &overflow) in overflow.iter().enumerate() {
        let most = if interface.penalty[t] < 0.0 { 0.0 } else { f64::INFINITY };
        audit.within(Rule::InterfaceFlow, audit.at(t), "the stated overflow", overflow, (0.0, most));
        audit.penalise(PenaltyKind::InterfaceOverflow, &interface.name, t, overflow, price(t));
    }
    audit.charge(overflow, price);
}

pub(super) fn check_flows(audit: &mut Audit<'_>) {
    let (scenario, schedule) = (audit.scenario, audit.schedule);
    let Some(flows) = audit.flows.take_if(|_| !scenario.list::<Interface>().is_empty()) else { return };
    let position = positions(&scenario.lines);
    for interface in scenario.list::<Interface>() {
        let [lines, links] = interface.split_members(scenario);
        for t in 0..scenario.steps {
            let on_lines = lines.iter().map(|(line, weight)| weight * flows[(position[line], t)]);
            let flow = on_lines
                .chain(links.iter().map(|(link, weight)| weight * cell(schedule.get(&links::FLOW), link, t)))
                .sum();
            let (at, overflow) =
                (At("interface", &interface.name, t), cell(schedule.get(&OVERFLOW), &interface.name, t));
            let limit = if overflow == 0.0 { "the limit" } else { "the limit with the stated overflow" };
            audit.at_most(Rule::InterfaceFlow, at, "the flow", flow, (limit, interface.upper_limit[t] + overflow));
            audit.at_least(Rule::InterfaceFlow, at, "the flow", flow, (limit, interface.lower_limit[t] - overflow));
            audit.stated(Rule::Consistency, at, audit.keyed(&FLOW), flow, TOLERANCE);
        }
    }
    audit.flows = Some(flows);
}
