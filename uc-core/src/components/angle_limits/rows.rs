//! flow = susceptance × (angle − shift), so limits on the angle are bounds on the flow.

use super::{AngleLimit, SHADOW_PRICE};
use crate::Series;
use crate::component::{Builder, ComponentKind};
use crate::formulation::FlowBound;
use crate::instance::positions;

pub(super) fn build(all: &[AngleLimit], builder: &mut Builder<'_>) {
    let lines = &builder.scenario.lines;
    let position = positions(lines);
    let bound = |own: &AngleLimit| {
        let line = position[&*own.line];
        let [first, second] =
            [own.least, own.most].map(|angle| lines[line].susceptance * (angle - lines[line].phase_shift));
        let in_service = |limit: f64, none: f64| {
            Series::from_fn(
                lines[line].in_service.stored().len(),
                |t| if lines[line].in_service[t] { limit } else { none },
            )
        };
        FlowBound {
            kind: ComponentKind::of::<AngleLimit>(),
            name: own.line.clone(),
            lines: vec![(line, 1.0)],
            controlled: Vec::new(),
            lower: in_service(first.min(second), f64::NEG_INFINITY),
            upper: in_service(first.max(second), f64::INFINITY),
            penalty: (-1.0).into(),
            shadow_price: SHADOW_PRICE,
        }
    };
    builder.bound_flows(|bounds| bounds.all.extend(all.iter().map(bound)));
}
