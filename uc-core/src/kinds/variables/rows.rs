use super::UserVariable;
use super::tables::VALUE;
use crate::component::{Builder, Handle, numbered};
use crate::model::Kind;
use crate::{Family, Model, Result, Var, expression, variable};

pub(crate) const VALUES: Handle<Family<Var, 2>> = Handle::new("user_variable");

pub(super) fn build(all: &[UserVariable], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let steps = builder.scenario.steps;
    let value = variable!(model, v.minimum[t] <= user_variable[v in numbered(all), t in 0..steps] <= v.maximum[t], cost = v.cost[t]);
    for v in numbered(all) {
        for t in 0..steps {
            if v.is_integer {
                model.set_kind(value[(v.id, t)], Kind::Integer);
            }
            if v.quadratic_cost[t] > 0.0 {
                builder.charge_square(value[(v.id, t)], v.quadratic_cost[t]);
            }
        }
        v.bus.iter().for_each(|bus| builder.inject(bus, |t| expression!(v.injection[t] * value[v, t])));
    }
    builder.table(&VALUE, &value);
    builder.publish(VALUES, &value);
    Ok(())
}
