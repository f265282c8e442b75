use indexmap::IndexMap;

use super::{At, Audit, PenaltyKind, Rule, TOLERANCE};
use crate::text::{number, quoted};
use crate::{Reserve, ReserveKind, Table, ThermalUnit};

/// What a product's units provide.
#[derive(Clone, Copy, PartialEq)]
enum Service {
    Spinning,
    Up,
    Down,
}

impl<'a> Audit<'a> {
    pub(super) fn check_reserves(&mut self) {
        let schedule = self.schedule;
        for product in &self.scenario.reserves {
            match product.kind {
                ReserveKind::Spinning => {
                    self.check_product(
                        product,
                        Service::Spinning,
                        &schedule.spinning_reserve,
                        &schedule.spinning_shortfall,
                    );
                }
                ReserveKind::Flexiramp => {
                    self.check_product(product, Service::Up, &schedule.up_flexiramp, &schedule.up_flexiramp_shortfall);
                    self.check_product(
                        product,
                        Service::Down,
                        &schedule.down_flexiramp,
                        &schedule.down_flexiramp_shortfall,
                    );
                }
            }
        }
    }

    fn check_product(
        &mut self,
        product: &Reserve,
        service: Service,
        tables: &'a IndexMap<String, Table>,
        shortfalls: &Table,
    ) {
        let steps = self.scenario.steps - usize::from(service != Service::Spinning);
        let what = match service {
            Service::Spinning => "spinning reserve",
            Service::Up => "up-flexiramp",
            Service::Down => "down-flexiramp",
        };
        let mut provided = vec![0.0; steps];
        for unit in &self.scenario.thermal_units {
            let held = tables.get(&product.name).map_or(self.zeros, |table| self.series(table, &unit.name));
            if !unit.reserves.contains(&product.name) {
                for t in (0..steps).filter(|&t| held[t].abs() > TOLERANCE) {
                    let message = format!(
                        "it holds {} of {}, for which it is not eligible",
                        number(held[t]),
                        quoted(&product.name)
                    );
                    self.violate(Rule::ReserveLimits, At("unit", &unit.name, t), held[t].abs(), message);
                }
                continue;
            }
            let rooms = if service == Service::Spinning { Vec::new() } else { self.flexiramp_rooms(unit) };
            for t in 0..steps {
                let at = At("unit", &unit.name, t);
                match service {
                    Service::Spinning if !unit.provides_spinning[t] => {
                        self.within(Rule::ReserveLimits, at, what, held[t], (0.0, 0.0));
                    }
                    Service::Spinning => self.at_least(Rule::ReserveLimits, at, what, held[t], ("the minimum", 0.0)),
                    Service::Up => self.within(Rule::FlexirampLimits, at, what, held[t], rooms[t]),
                    Service::Down => self.within(Rule::FlexirampLimits, at, what, held[t], (-rooms[t].1, -rooms[t].0)),
                }
                provided[t] += held[t];
            }
        }
        for (t, provided) in provided.into_iter().enumerate() {
            let (at, needed, price) =
                (At("reserve", &product.name, t), product.amount[t], product.shortfall_penalty[t]);
            if price < 0.0 {
                self.at_least(Rule::ReserveRequirement, at, what, provided, ("the requirement", needed));
                continue;
            }
            if let Some(stated) = shortfalls.get(&product.name) {
                self.at_least(
                    Rule::ReserveRequirement,
                    at,
                    "the stated shortfall",
                    stated[t],
                    ("the true one", (needed - provided).max(0.0)),
                );
            }
            self.costs.penalties +=
                self.penalise(PenaltyKind::ReserveShortfall, &product.name, t, (needed - provided).max(0.0), price);
        }
    }

    /// For each step but the last, the least and the greatest change of output into the next that the unit could make.
    fn flexiramp_rooms(&self, unit: &ThermalUnit) -> Vec<(f64, f64)> {
        let (is_on, output) =
            (self.series(&self.schedule.is_on, &unit.name), self.series(&self.schedule.production, &unit.name));
        let steps = self.scenario.steps;
        let on = |t: usize| is_on[t] > 0.5;
        let room = |t: usize| {
            let next = t + 1;
            let stops_after = next + 1 < steps && !on(next + 1);
            let ceiling = unit.max_power(next).min(if stops_after { unit.shutdown_limit } else { f64::INFINITY });
            match (on(t), on(next)) {
                (true, true) => {
                    ((unit.min_power(next) - output[t]).max(-unit.ramp_down), (ceiling - output[t]).min(unit.ramp_up))
                }
                (false, true) => (unit.min_power(next), ceiling.min(unit.startup_limit)),
                (true, false) => (-output[t].min(unit.shutdown_limit), 0.0),
                (false, false) => (0.0, 0.0),
            }
        };
        (0..steps - 1).map(room).collect()
    }
}
