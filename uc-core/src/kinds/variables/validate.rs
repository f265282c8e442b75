use super::UserVariable;
use super::tables::VALUE;
use crate::component::Audit;

pub(super) fn validate(variable: &UserVariable, audit: &mut Audit<'_>) {
    let values = audit.series(&VALUE);
    for (t, &value) in values.iter().enumerate() {
        audit.require(t, "the value", value, variable.minimum[t]..=variable.maximum[t]);
        if variable.is_integer {
            audit.require(t, "the value, which is a whole number,", value, value.round()..=value.round());
        }
    }
    variable.bus.iter().for_each(|bus| audit.inject(bus, |t| variable.injection[t] * values[t]));
    audit.charge(values, |t| variable.cost[t] + variable.quadratic_cost[t] * values[t]);
}
