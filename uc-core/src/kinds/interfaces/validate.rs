use super::members::lines_and_links;
use super::tables::{FLOW, OVERFLOW};
use crate::component::{At, Audit};
use crate::kinds::links::tables as links;
use crate::solution::cell;
use crate::solution::validation::TOLERANCE;
use crate::{Interface, Line, PenaltyKind, Rule};

pub(super) fn validate(interface: &Interface, audit: &mut Audit<'_>) {
    let (overflow, price) = (audit.series(&OVERFLOW), |t: usize| interface.penalty[t].max(0.0));
    for (t, &overflow) in overflow.iter().enumerate() {
        let most = if interface.penalty[t] < 0.0 { 0.0 } else { f64::INFINITY };
        audit.within(Rule::InterfaceFlow, audit.at(t), "the stated overflow", overflow, (0.0, most));
        audit.penalise(PenaltyKind::InterfaceOverflow, &interface.name, t, overflow, price(t));
    }
    audit.charge(overflow, price);
}

pub(super) fn check_flows(all: &[Interface], audit: &mut Audit<'_>) {
    let (scenario, schedule) = (audit.scenario, audit.schedule);
    for interface in all {
        let [lines, links] = lines_and_links(interface, scenario);
        for t in 0..scenario.steps {
            let on_lines =
                lines.iter().map(|(line, weight)| Some(weight * audit.flow(scenario.position_of::<Line>(line)?, t)?));
            let on_links = links.iter().map(|(link, weight)| Some(weight * cell(schedule.get(&links::FLOW), link, t)));
            let Some(flow) = on_lines.chain(on_links).sum::<Option<f64>>() else { return };
            let (at, overflow) =
                (At("interface", &interface.name, t), cell(schedule.get(&OVERFLOW), &interface.name, t));
            let limit = if overflow == 0.0 { "the limit" } else { "the limit with the stated overflow" };
            audit.at_most(Rule::InterfaceFlow, at, "the flow", flow, (limit, interface.upper_limit[t] + overflow));
            audit.at_least(Rule::InterfaceFlow, at, "the flow", flow, (limit, interface.lower_limit[t] - overflow));
            audit.stated(Rule::Consistency, at, audit.keyed(&FLOW), flow, TOLERANCE);
        }
    }
}
