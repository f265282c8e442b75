use crate::component::Results;
use crate::transmission::Transmission;
use crate::{Family, Row, Var};

/// One scenario's variables and rows. The last index is the step, but for the segment in `segprod`.
#[derive(Clone)]
#[non_exhaustive]
pub struct Dispatch {
    /// By thermal unit, its output above the minimum.
    pub prod_above: Family<Var, 2>,
    /// By thermal unit, step and segment, its output from that segment.
    pub segprod: Family<Var, 3>,
    /// By spinning product and eligible unit.
    pub reserve: Family<Var, 3>,
    /// By spinning or non-spinning product.
    pub reserve_shortfall: Family<Var, 2>,
    /// By flexiramp product and eligible unit, but for the last step.
    pub upflexiramp: Family<Var, 3>,
    /// By flexiramp product and eligible unit, but for the last step.
    pub dwflexiramp: Family<Var, 3>,
    /// By flexiramp product, but for the last step.
    pub upflexiramp_shortfall: Family<Var, 2>,
    /// By flexiramp product, but for the last step.
    pub dwflexiramp_shortfall: Family<Var, 2>,
    /// By profiled unit, its output.
    pub prod_profiled: Family<Var, 2>,
    /// By price-sensitive load, what it is served.
    pub loads: Family<Var, 2>,
    /// By storage unit.
    pub storage_level: Family<Var, 2>,
    /// By storage unit.
    pub charge_rate: Family<Var, 2>,
    /// By storage unit.
    pub discharge_rate: Family<Var, 2>,
    /// By storage unit, whether it may charge. It is held at 1 where no limit depends on it.
    pub is_charging: Family<Var, 2>,
    /// By storage unit, whether it may discharge. It is held at 1 where no limit depends on it.
    pub is_discharging: Family<Var, 2>,
    /// By bus, supply less demand.
    pub net_injection: Family<Var, 2>,
    /// By bus, the fixed load that is not served.
    pub curtail: Family<Var, 2>,
    /// By bus that has a unit, if the instance allows surplus.
    pub surplus: Family<Var, 2>,
    /// By bus: `supply − net_injection == load`. A variable with the coefficient 1 here is a new source.
    pub eq_net_injection: Family<Row, 2>,
    /// By island, from 0: the net injections sum to zero.
    pub eq_power_balance: Family<Row, 2>,
    /// By spinning or non-spinning product.
    pub eq_min_spinning_reserve: Family<Row, 2>,
    /// By flexiramp product, but for the last step.
    pub eq_min_upflexiramp: Family<Row, 2>,
    /// By flexiramp product, but for the last step.
    pub eq_min_dwflexiramp: Family<Row, 2>,
    /// By thermal unit that provides flexiramp, its attainable output.
    pub(crate) attainable: Family<Var, 2>,
    /// By thermal unit, downward product and step.
    pub(crate) down_reserve: Family<Var, 3>,
    /// By thermal unit, step and segment, where binaries keep the segments in order.
    pub(crate) segment_reached: Family<Var, 3>,
    pub(crate) transmission: Transmission,
    pub(crate) results: std::sync::Arc<Results>,
}
