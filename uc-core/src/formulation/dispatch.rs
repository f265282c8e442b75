use super::buses::{Buses, Supplies};
use super::flow_limits::Transmission;
use super::papers::{Flexiramp, Production, Status};
use super::profiled::{add_price_sensitive_loads, add_profiled_units};
use super::reserves::Spinning;
use super::storage::Storage;
use super::{Fleet, Formulation, numbered};
use crate::network::Network;
use crate::{Family, Instance, Model, Result, Row, Var, expression};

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
    /// By spinning product.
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
    /// By spinning product.
    pub eq_min_spinning_reserve: Family<Row, 2>,
    /// By flexiramp product, but for the last step.
    pub eq_min_upflexiramp: Family<Row, 2>,
    /// By flexiramp product, but for the last step.
    pub eq_min_dwflexiramp: Family<Row, 2>,
    /// By thermal unit, the first step of its attainable output, if it provides flexiramp.
    pub(crate) attainable: Vec<Option<Var>>,
    pub(crate) transmission: Transmission,
}

pub(super) fn add_dispatch(
    model: &mut Model,
    instance: &Instance,
    position: usize,
    formulation: &Formulation,
    status: &Status,
) -> Result<Dispatch> {
    let (scenario, probability) = (&instance.scenarios()[position], instance.probabilities()[position]);
    let network = Network::of_scenario(instance, position)?;

    let production = Production::add(model, scenario, probability);
    let spinning = Spinning::add(model, scenario, probability);
    let fleet = Fleet::new(scenario, probability, status, &production, &spinning);
    Production::add_limits(model, &fleet, formulation.pwl_costs.implies_output_limits());
    formulation.pwl_costs.add_segment_limits(model, &fleet);
    formulation.ramping.add_ramping(model, &fleet);
    formulation.startup_costs.add_startup_costs(model, &fleet);
    let flexiramp = Flexiramp::add(model, scenario, &fleet);
    let prod_profiled = add_profiled_units(model, scenario, probability);
    let loads = add_price_sensitive_loads(model, scenario, probability);
    let storage = Storage::add(model, scenario, probability);

    let buses = {
        let (mut supplies, prod_profiled, loads, storage) = (Supplies::new(scenario), &prod_profiled, &loads, &storage);
        fleet.units().iter().for_each(|g| supplies.attach(&g.bus, |t| g.p(t)));
        for g in numbered(&scenario.profiled_units) {
            supplies.attach(&g.data.bus, move |t| expression!(prod_profiled[g.id, t]));
        }
        for d in numbered(&scenario.price_sensitive_loads) {
            supplies.attach(&d.data.bus, move |t| expression!(-loads[d.id, t]));
        }
        for s in numbered(&scenario.storage_units) {
            supplies.attach(
                &s.data.bus,
                move |t| expression!(storage.discharge_rate[s.id, t] - storage.charge_rate[s.id, t]),
            );
        }
        Buses::add(model, scenario, probability, &supplies, network.islands(), instance.allows_surplus())
    };

    Ok(Dispatch {
        transmission: Transmission::new(network, &formulation.transmission, &buses, probability)?,
        prod_above: production.prod_above,
        segprod: production.segprod,
        reserve: spinning.reserve,
        reserve_shortfall: spinning.shortfall,
        eq_min_spinning_reserve: spinning.requirement,
        upflexiramp: flexiramp.up,
        dwflexiramp: flexiramp.down,
        upflexiramp_shortfall: flexiramp.up_shortfall,
        dwflexiramp_shortfall: flexiramp.down_shortfall,
        eq_min_upflexiramp: flexiramp.up_requirement,
        eq_min_dwflexiramp: flexiramp.down_requirement,
        attainable: flexiramp.attainable,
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
        eq_net_injection: buses.eq_net_injection,
        eq_power_balance: buses.eq_power_balance,
    })
}
