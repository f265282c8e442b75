//! flow = susceptance × (angle − shift), so limits on the angle are bounds on the flow.

use super::tables::ANGLE_PRICE;
use crate::component::{Builder, FlowSum};
use crate::{Line, Result, Series};

pub(super) fn limit_angles(all: &[Line], builder: &mut Builder<'_>) -> Result<()> {
    for line in all.iter().filter(|line| line.has_angle_limit()) {
        let [first, second] =
            [line.min_angle, line.max_angle].map(|angle| line.susceptance * (angle - line.phase_shift));
        let in_service = |limit: f64, none: f64| {
            Series::from_fn(line.in_service.stored().len(), |t| if line.in_service[t] { limit } else { none })
        };
        let sum = FlowSum {
            noun: "the angle across line",
            name: &line.name,
            lines: vec![(&line.name, 1.0)],
            others: Vec::new(),
            lower: in_service(first.min(second), f64::NEG_INFINITY),
            upper: in_service(first.max(second), f64::INFINITY),
            penalty: (-1.0).into(),
        };
        builder.limit_flows(&ANGLE_PRICE, sum)?;
    }
    Ok(())
}
