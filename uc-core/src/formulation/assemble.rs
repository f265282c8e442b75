//! Has every kind of component add its part, and gathers their handles into a [`UcModel`].

use std::time::{Duration, Instant};

use super::quadratic::QuadraticCosts;
use super::{Dispatch, Formulation, UcModel};
use crate::component::{Builder, Families};
use crate::instance::ComponentKind;
use crate::kinds::buses::tables as buses;
use crate::kinds::loads::tables as loads;
use crate::kinds::profiled::tables as profiled;
use crate::kinds::reserves::tables as reserves;
use crate::kinds::storage::tables as storage;
use crate::kinds::thermal::tables as thermal;
use crate::registry::BUILT_IN;
use crate::{Instance, Model, Result};

impl UcModel {
    /// Builds the model. Every thermal unit needs its initial state.
    pub fn build(instance: &Instance, formulation: &Formulation) -> Result<Self> {
        let started = Instant::now();
        instance.require_initial_states()?;
        super::size::check(instance)?;
        let mut model = Model::new();
        let mut shared = Families::default();
        let (mut dispatches, mut quadratic_costs) = (Vec::new(), QuadraticCosts::default());
        for scenario in 0..instance.scenarios().len() {
            model.set_name_prefix(&instance.name_prefix(scenario));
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

        let (is_on, switch_on, switch_off) =
            (shared.get(thermal::STATUSES)?, shared.get(thermal::STARTS)?, shared.get(thermal::STOPS)?);
        let (unedited_revision, built_variables, instance) =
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
            unedited_revision,
            built_variables,
            built_rows,
            formulation: formulation.clone(),
            is_extended: false,
            build_time,
            at_bounds: Vec::new(),
        };
        if formulation.transmission.is_eager {
            uc.add_all_flow_limits()?;
        }
        formulation.extensions.iter().try_for_each(|extension| extension(&mut uc))?;
        uc.model.check()?;
        (uc.is_extended, uc.unedited_revision) = (uc.is_edited(), Some(uc.model.revision()));
        uc.build_time = started.elapsed();
        Ok(uc)
    }
}

fn add_dispatch(
    model: &mut Model,
    instance: &Instance,
    position: usize,
    formulation: &Formulation,
    shared: &mut Families,
    quadratic_costs: &mut QuadraticCosts,
) -> Result<Dispatch> {
    let (scenario, Formulation { parts, transmission, .. }) = (&instance.scenarios()[position], formulation);
    let mut builder = Builder::new(instance, position, parts, transmission, std::mem::take(shared))?;
    builder.surplus_buses = instance.surplus_buses(position);
    let (mut kinds, described) = (scenario.kinds(), |kind: ComponentKind| (kind, *kind, kind.names(scenario)));
    for &kind in &kinds {
        builder.add_kind(model, described(kind), |model, builder| kind.behaviour().build(model, builder))?;
    }
    // The built-in kinds link last, since they sum what all others inject and provide.
    kinds.rotate_left(BUILT_IN.len());
    for kind in kinds {
        builder.add_kind(model, described(kind), |model, builder| kind.behaviour().link(model, builder))?;
    }
    *shared = std::mem::take(&mut builder.shared);
    if !builder.squares.is_empty() {
        let gross_load = |t: usize| builder.scenario.buses.iter().map(|bus| bus.load[t].abs()).sum::<f64>();
        let peak = (0..builder.scenario.steps).map(gross_load).fold(0.0, f64::max);
        builder.squares.iter_mut().filter(|_| peak > 0.0).for_each(|squared| squared.likely_range = peak);
        quadratic_costs.add(model, &builder.squares)?;
    }

    Ok(Dispatch {
        prod_above: builder.get(thermal::ABOVE_MINIMUM)?,
        segprod: builder.get(thermal::SEGMENTS)?,
        reserve: builder.get(thermal::SPINNING)?,
        reserve_shortfall: builder.get(thermal::RESERVE_SHORTFALL)?,
        eq_min_spinning_reserve: builder.get(reserves::REQUIREMENTS)?,
        upflexiramp: builder.get(thermal::FLEXIRAMP_UP)?,
        dwflexiramp: builder.get(thermal::FLEXIRAMP_DOWN)?,
        upflexiramp_shortfall: builder.get(thermal::FLEXIRAMP_UP_SHORTFALL)?,
        dwflexiramp_shortfall: builder.get(thermal::FLEXIRAMP_DOWN_SHORTFALL)?,
        eq_min_upflexiramp: builder.get(thermal::FLEXIRAMP_UP_REQUIREMENTS)?,
        eq_min_dwflexiramp: builder.get(thermal::FLEXIRAMP_DOWN_REQUIREMENTS)?,
        attainable: builder.get(thermal::ATTAINABLE)?,
        down_reserve: builder.get(reserves::THERMAL_DOWN)?,
        segment_reached: builder.get(thermal::SEGMENT_REACHED)?,
        prod_profiled: builder.get(profiled::OUTPUTS)?,
        loads: builder.get(loads::DEMAND_MET)?,
        storage_level: builder.get(storage::LEVELS)?,
        charge_rate: builder.get(storage::CHARGING)?,
        discharge_rate: builder.get(storage::DISCHARGING)?,
        is_charging: builder.get(storage::MAY_CHARGE)?,
        is_discharging: builder.get(storage::MAY_DISCHARGE)?,
        net_injection: builder.get(buses::INJECTIONS)?,
        curtail: builder.get(buses::SHED)?,
        surplus: builder.get(buses::SPILLED)?,
        eq_net_injection: builder.get(buses::INJECTION_ROWS)?,
        eq_power_balance: builder.get(buses::BALANCES)?,
        transmission: builder.take_grid()?,
        results: builder.results.into(),
    })
}
