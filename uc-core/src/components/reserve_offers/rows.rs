use uc_model::Linear;

use super::ReserveOffer;
use crate::component::Builder;
use crate::components::reserves::rows::held;
use crate::{Model, Result, objective};

pub(super) fn build<Unit>(all: &[ReserveOffer<Unit>], model: &mut Model, builder: &Builder<'_>) -> Result<()> {
    for offer in all {
        let held = |product: &str| held(builder, product, &offer.unit).unwrap_or_default().into_iter().enumerate();
        objective!(model, += sum(price[t] * reserve for (product, price) in &offer.prices for (t, reserve) in held(product)));
        for (product, capacity) in &offer.capacities {
            // What a unit with an offer holds is one variable.
            for (t, reserve) in held(product) {
                for (var, _) in reserve.terms() {
                    model.set_upper_bound(var, model.bounds(var)?.1.min(capacity[t]));
                }
            }
        }
    }
    Ok(())
}
