use super::VirtualTransaction;
use super::tables::CLEARED;
use crate::component::Audit;

pub(super) fn validate(transaction: &VirtualTransaction, audit: &mut Audit<'_>) {
    let cleared = audit.series(&CLEARED);
    for (t, &cleared) in cleared.iter().enumerate() {
        audit.require(t, "what clears", cleared, 0.0..=transaction.max_quantity[t]);
    }
    transaction.legs().into_iter().for_each(|(bus, sign)| audit.inject(bus, |t| sign * cleared[t]));
    audit.charge(cleared, |t| transaction.cost(t));
}
