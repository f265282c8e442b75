//! flow = susceptance × angle, so limits on the angle are bounds on the flow.

use super::{AngleLimit, SHADOW_PRICE};
use crate::component::{Builder, ComponentKind};
use crate::formulation::FlowBound;
use crate::instance::positions;

pub(super) fn build(all: &[AngleLimit], builder: &mut Builder<'_>) {
    let lines = &builder.scenario.lines;
    let position = positions(lines);
    let bound = |own: &AngleLimit| {
        let line = position[&*own.line];
        let [first, second] = [own.least, own.most].map(|angle| lines[line].susceptance * angle);
        FlowBound {
            kind: ComponentKind::of::<AngleLimit>(),
            name: own.line.clone(),
            lines: vec![(line, 1.0)],
            controlled: Vec::new(),
            lower: first.min(second).into(),
            upper: first.max(second).into(),
            penalty: (-1.0).into(),
            shadow_price: SHADOW_PRICE,
        }
    };
    builder.bound_flows(|bounds| bounds.all.extend(all.iter().map(bound)));
}
