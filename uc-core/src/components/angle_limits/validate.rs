use super::AngleLimit;
use crate::Rule;
use crate::component::Audit;
use crate::instance::positions;
use crate::text::number;
use crate::validate::TOLERANCE;
use crate::validate::audit::At;

pub(super) fn validate(audit: &mut Audit<'_>) {
    let (lines, all) = (&audit.scenario.lines, audit.scenario.list::<AngleLimit>());
    let Some(flows) = audit.flows.take_if(|_| !all.is_empty()) else { return };
    let position = positions(lines);
    for own in all {
        let line = position[&*own.line];
        for (t, flow) in flows.row(line).into_iter().enumerate().filter(|(t, _)| lines[line].in_service[*t]) {
            let angle = flow / lines[line].susceptance + lines[line].phase_shift;
            let limit = angle.clamp(own.least, own.most);
            let excess = ((angle - limit) * lines[line].susceptance).abs();
            if excess > TOLERANCE {
                let message = format!(
                    "the angle is {} rad, beyond the limit of {} by {} MW of flow",
                    number(angle),
                    number(limit),
                    number(excess)
                );
                audit.violate(Rule::AngleLimits, At("line", &own.line, t), excess, message);
            }
        }
    }
    audit.flows = Some(flows);
}
