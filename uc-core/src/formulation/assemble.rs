//! Has every kind of component add its part, and gathers their handles into a [`UcModel`].

use std::time::{Duration, Instant};

use super::builder::{Builder, FirstStage};
use super::quadratic::QuadraticCosts;
use super::uc_model::name_prefix;
use super::{Dispatch, Formulation, UcModel};
use crate::components::thermal::orderings::Orderings;
use crate::components::thermal::papers::{Flexiramp, Production, Status};
use crate::components::{buses, loads, profiled, reserves, storage};
use crate::{Instance, Model, Result};

impl UcModel {
    /// Builds the model. Every thermal unit needs its initial state.
    pub fn build(instance: &Instance, formulation: &Formulation) -> Result<Self> {
        let started = Instant::now();
        instance.require_initial_states()?;
        super::size::check(instance)?;
        let mut model = Model::new();
        let mut shared = FirstStage { status: Status::add(&mut model, instance), decisions: Vec::new() };
        let (mut dispatches, mut quadratic_costs) = (Vec::new(), QuadraticCosts::default());
        for scenario in 0..instance.scenarios().len() {
            model.set_name_prefix(&name_prefix(instance, scenario));
            dispatches.push(add_dispatch(
                &mut model,
                instance,
                scenario,
                formulation,
                &mut shared,
                &mut quadratic_costs,
            )?);
        }
        model.set_name_prefix("");
        model.check()?;

        let Status { is_on, switch_on, switch_off } = shared.status;
        let (own_revision, built_variables, instance) =
            (Some(model.revision()), model.variable_count(), instance.clone());
        let (built_rows, build_time) = (model.row_count(), Duration::ZERO);
        let mut uc = Self {
            model,
            is_on,
            switch_on,
            switch_off,
            dispatches,
            quadratic_costs,
            instance,
            own_revision,
            built_variables,
            built_rows,
            formulation: formulation.clone(),
            is_extended: false,
            build_time,
            resting: Vec::new(),
        };
        if formulation.transmission.is_eager {
            uc.add_all_flow_limits()?;
        }
        formulation.extensions.iter().try_for_each(|extension| extension(&mut uc))?;
        uc.model.check()?;
        (uc.is_extended, uc.own_revision) = (uc.is_edited(), Some(uc.model.revision()));
        uc.build_time = started.elapsed();
        Ok(uc)
    }
}

fn add_dispatch(
    model: &mut Model,
    instance: &Instance,
    position: usize,
    formulation: &Formulation,
    shared: &mut FirstStage,
    quadratic_costs: &mut QuadraticCosts,
) -> Result<Dispatch> {
    let mut builder = Builder::new(instance, position, formulation, shared);
    builder.scenario.lists().into_iter().try_for_each(|list| builder.add_kind(model, list))?;
    builder.scenario.kinds().iter().for_each(|kind| (kind.hooks.close)(model, &mut builder));
    if !builder.squares.is_empty() {
        let gross_load = |t: usize| builder.scenario.buses.iter().map(|bus| bus.load[t].abs()).sum::<f64>();
        let peak = (0..builder.scenario.steps).map(gross_load).fold(0.0, f64::max);
        builder.squares.iter_mut().filter(|_| peak > 0.0).for_each(|squared| squared.likely_range = peak);
        quadratic_costs.add(model, &builder.squares)?;
    }

    let Orderings { segment_reached, .. } = builder.take();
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
        segment_reached,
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
