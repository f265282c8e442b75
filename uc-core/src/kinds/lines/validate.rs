//! Exact flows, before and after each contingency.

use ndarray::Array2;

use super::tables::FLOW;
use crate::component::At;
use crate::component::Audit;
use crate::network::{Network, Screening};
use crate::solution::cell;
use crate::solution::validation::TOLERANCE;
use crate::{PenaltyKind, Result, Rule};
use uc_data::text::{number, quoted};

pub(super) fn validate(audit: &mut Audit<'_>) {
    let checked = Network::of_scenario(audit.instance, audit.position).and_then(|network| {
        check_flows(audit, &network)?;
        audit.network = Some(network);
        Ok(())
    });
    if let Err(error) = checked {
        audit.validation.reject(Rule::Instance, error.to_string());
    }
}

fn check_flows(audit: &mut Audit<'_>, network: &Network) -> Result<()> {
    let (scenario, schedule) = (audit.scenario, audit.schedule);
    let flows = network.flows(audit.injections.view())?;
    let mut needed = Array2::zeros(flows.dim());
    // What the loss of a generator needs depends on how reserve is used, so there the stated overflow is paid.
    if !network.topology.rebalancing_outages.is_empty() {
        needed = Array2::from_shape_fn(flows.dim(), |(l, t)| {
            cell(&schedule.line_overflow, &scenario.lines[l].name, t).max(0.0)
        });
    }
    for overload in network.overloads(flows.view(), Screening::default())? {
        let (line, t) = (&scenario.lines[overload.line], overload.step);
        let stated = if line.is_hard(t) { 0.0 } else { audit.series_in(&schedule.line_overflow, &line.name)[t] };
        if overload.excess <= stated + TOLERANCE {
            needed[(overload.line, t)] = overload.excess.min(stated).max(needed[(overload.line, t)]);
            continue;
        }
        needed[(overload.line, t)] = overload.excess;
        let (rule, when, limit) = match overload.contingency {
            None => (Rule::NormalFlow, String::new(), line.normal_limit[t]),
            Some(lost) => (
                Rule::ContingencyFlow,
                format!(" after contingency {}", quoted(&scenario.contingencies[lost].name)),
                line.emergency_limit[t],
            ),
        };
        let limit_name = if stated != 0.0 {
            "the limit with the stated overflow"
        } else if line.is_hard(t) {
            "the hard limit"
        } else {
            "the limit"
        };
        audit.at_most(
            rule,
            At("line", &line.name, t),
            &format!("the flow{when}"),
            overload.flow.abs(),
            (limit_name, limit + stated),
        );
    }
    for (l, line) in scenario.lines.iter().enumerate() {
        let overflow = audit.series_in(&schedule.line_overflow, &line.name);
        for t in 0..scenario.steps {
            let at = At("line", &line.name, t);
            audit.at_least(Rule::Consistency, at, "the stated overflow", overflow[t], ("the minimum", 0.0));
            audit.stated(Rule::Consistency, at, audit.keyed(&FLOW), flows[(l, t)], TOLERANCE);
            audit.costs.penalties += audit.penalise(
                PenaltyKind::Overflow,
                &line.name,
                t,
                if line.is_hard(t) { 0.0 } else { needed[(l, t)] },
                line.overflow_price(t),
            );
        }
    }
    check_angles(audit, &flows);
    audit.flows = Some(flows);
    Ok(())
}

fn check_angles(audit: &mut Audit<'_>, flows: &Array2<f64>) {
    for (line, flows) in audit.scenario.lines.iter().zip(flows.outer_iter()).filter(|(line, _)| line.has_angle_limit())
    {
        for (t, flow) in flows.into_iter().enumerate().filter(|(t, _)| line.in_service[*t]) {
            let angle = flow / line.susceptance + line.phase_shift;
            let limit = angle.clamp(line.min_angle, line.max_angle);
            let excess = ((angle - limit) * line.susceptance).abs();
            if excess > TOLERANCE {
                let [angle, limit, mw] = [angle, limit, excess].map(number);
                let message = format!("the angle is {angle} rad, beyond the limit of {limit} by {mw} MW of flow");
                audit.violate(Rule::AngleLimits, At("line", &line.name, t), excess, message);
            }
        }
    }
}
