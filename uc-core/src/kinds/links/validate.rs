use super::tables::FLOW;
use crate::Link;
use crate::component::Audit;

pub(super) fn validate(link: &Link, audit: &mut Audit<'_>) {
    let flow = audit.series(&FLOW);
    for (t, &flow) in flow.iter().enumerate() {
        audit.require(t, "the flow", flow, link.least_flow(t)..=link.max_flow[t]);
    }
    audit.inject(&link.source, |t| -flow[t]);
    audit.inject(&link.target, |t| link.efficiency[t] * flow[t]);
    audit.charge(flow, |t| link.cost[t] + link.quadratic_cost[t] * flow[t]);
}
