use uc_data::{Series, StorageUnit};

use super::reader::Reader;

impl Reader<'_> {
    /// States of charge are shares of the capacity, and nothing is lost in the first step.
    pub(super) fn read_storage(&mut self) {
        let clock = self.clock;
        self.each("storage", |this, entry| {
            let capacity: f64 = entry.required("energy_capacity");
            let mut unit = StorageUnit::new(entry.name(), entry.required::<String>("bus"), capacity, 0.0);
            if entry.raw("discharge_efficiency").is_some() {
                entry.warn(
                    "discharge_efficiency",
                    "Egret reads only \"discharge_efficienty\", so spelt",
                    "this key is ignored, as it is there",
                );
            }
            let ways = [
                (
                    &mut unit.charge,
                    ["min_charge_rate", "max_charge_rate", "charge_efficiency", "charge_cost"],
                    ["ramp_up_input_60min", "ramp_down_input_60min"],
                ),
                (
                    &mut unit.discharge,
                    ["min_discharge_rate", "max_discharge_rate", "discharge_efficienty", "discharge_cost"],
                    ["ramp_up_output_60min", "ramp_down_output_60min"],
                ),
            ];
            for (way, keys, ramps) in ways {
                let [least, most, efficiency, cost] = keys.map(|key| entry.optional::<f64>(key));
                (way.min_rate, way.max_rate) = (least.unwrap_or(0.0).into(), most.unwrap_or(0.0).into());
                (way.efficiency, way.cost) =
                    (efficiency.unwrap_or(1.0).into(), (clock.hours * cost.unwrap_or(0.0)).into());
                for key in ramps {
                    if entry
                        .optional::<f64>(key)
                        .is_some_and(|ramp| clock.hours * ramp < way.max_rate[0] - way.min_rate[0])
                    {
                        entry.depart(key, "storage has no ramp limits here", "this one is left out");
                    }
                }
            }
            // They matter only to ramps.
            let _ = ["initial_charge_rate", "initial_discharge_rate"].map(|key| entry.raw(key));
            let first = entry.optional("initial_state_of_charge").unwrap_or(0.5);
            unit.initial_level = capacity * first;
            unit.final_min_level = Some(capacity * entry.optional("end_state_of_charge").unwrap_or(first));
            unit.min_level = (capacity * entry.optional("minimum_state_of_charge").unwrap_or(0.0)).into();
            let kept = entry.optional("retention_rate_60min").unwrap_or(1.0_f64).powf(clock.hours);
            unit.loss_factor = Series::from_fn(clock.steps, |t| if t == 0 { 0.0 } else { 1.0 - kept });
            unit.allows_simultaneous = false.into();
            this.scenario.storage_units.push(unit);
        });
    }
}
