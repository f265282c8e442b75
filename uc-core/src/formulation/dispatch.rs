use super::Formulation;
use super::builder::{Builder, FirstStage, Results};
use super::flow_limits::Transmission;
use crate::components::thermal::papers::{Flexiramp, Production};
use crate::components::{buses, loads, profiled, reserves, storage};
use crate::{Family, Instance, Model, Result, Row, Var};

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
    /// By thermal unit, the first step of its attainable output, if it provides flexiramp.
    pub(crate) attainable: Vec<Option<Var>>,
    /// By thermal unit, downward product and step.
    pub(crate) down_reserve: Family<Var, 3>,
    pub(crate) transmission: Transmission,
    pub(crate) results: std::sync::Arc<Results>,
}

pub(super) fn add_dispatch(
    model: &mut Model,
    instance: &Instance,
    position: usize,
    formulation: &Formulation,
    shared: &mut FirstStage,
) -> Result<Dispatch> {
    let mut builder = Builder::new(instance, position, formulation, shared);
    builder.scenario.lists().into_iter().try_for_each(|list| builder.add_kind(model, list))?;
    builder.scenario.kinds().iter().for_each(|kind| (kind.hooks.close)(model, &mut builder));

    let (production, flexiramp): (Production, Flexiramp) = (builder.take(), builder.take());
    let (spinning, reserves::rows::Requirements(requirements)): (reserves::rows::Spinning, _) =
        (builder.take(), builder.take());
    let reserves::room::DownReserve(down_reserve) = builder.take();
    let (profiled::rows::Outputs(prod_profiled), loads::rows::Served(loads)) = (builder.take(), builder.take());
    let (storage, buses): (storage::rows::Storage, buses::rows::Buses) = (builder.take(), builder.take());
    let buses::rows::NetInjections(eq_net_injection) = builder.take();
    Ok(Dispatch {
        transmission: builder.take(),
        results: builder.results.into(),
        prod_above: production.prod_above,
        segprod: production.segprod,
        reserve: spinning.reserve,
        reserve_shortfall: spinning.shortfall,
        eq_min_spinning_reserve: requirements,
        upflexiramp: flexiramp.up,
        dwflexiramp: flexiramp.down,
        upflexiramp_shortfall: flexiramp.up_shortfall,
        dwflexiramp_shortfall: flexiramp.down_shortfall,
        eq_min_upflexiramp: flexiramp.up_requirement,
        eq_min_dwflexiramp: flexiramp.down_requirement,
        attainable: flexiramp.attainable,
        down_reserve,
        prod_profiled,
        loads,
        storage_level: storage.level,
        charge_rate: storage.charge_rate,
        discharge_rate: storage.discharge_rate,
        is_charging: storage.is_charging,
        is_discharging: storage.is_discharging,
        net_injection: buses.net_injection,
        curtail: buses.curtail,
        surplus: buses.surplus,
        eq_net_injection,
        eq_power_balance: buses.eq_power_balance,
    })
}
