//! Random reserves, fuels, constraints, hydro, trajectories, planned outages and losses of units.

use rand::RngExt;
use uc_core::prelude::*;
use uc_core::{Constraint, Fuel, Interface, Period, Quantity, ReserveOffer, Term};

use crate::random::Generator;

impl Generator {
    /// [`with_other_kinds`](Self::with_other_kinds), and each of these rules more often than not. The oracle covers it.
    pub fn with_operating_rules(&mut self, units: usize) -> Scenario {
        let mut scenario = self.with_other_kinds(units);
        // Fewer hard limits leave more instances feasible, and fewer candidates leave more units built.
        scenario.list_mut::<Interface>().retain(|_| self.rng.random_bool(0.2));
        let units_with_costs = [
            &mut scenario.thermal_units[0].investment,
            &mut scenario.profiled_units[0].investment,
            &mut scenario.storage_units[0].investment,
        ];
        units_with_costs
            .into_iter()
            .filter(|_| !self.rng.random_bool(0.3))
            .for_each(|investment| investment.cost = 0.0);
        let parts = [
            Self::add_products,
            Self::add_hydro,
            Self::add_fuel,
            Self::add_trajectories,
            Self::add_outages,
            Self::add_losses,
            Self::add_constraints,
        ];
        for add in parts {
            if self.rng.random_bool(0.7) {
                add(self, &mut scenario);
            }
        }
        scenario
    }

    fn add_products(&mut self, scenario: &mut Scenario) {
        for (name, parent) in [("down", None), ("quick down", Some("down"))] {
            let mut product = Reserve::new(name, ReserveKind::Down, self.series(0..=14, 0.5));
            (product.shortfall_penalty, product.parent) = (self.pick(&[6.0, 70.0]).into(), parent.map(String::from));
            scenario.reserves.push(product);
        }
        for product in &mut scenario.reserves {
            (product.response_minutes, product.duration_minutes) =
                (self.pick(&[None, Some(10.0), Some(30.0)]), self.pick(&[None, Some(15.0), Some(120.0)]));
        }
        scenario.shutdown_limit_includes_reserve = self.rng.random();
        let names: Vec<String> = scenario.reserves.iter().map(|product| product.name.clone()).collect();
        for nth in 0..scenario.thermal_units.len() {
            let unit = &mut scenario.thermal_units[nth];
            unit.reserves.extend(names[names.len() - 2..].iter().filter(|_| self.rng.random_bool(0.6)).cloned());
            unit.reserve_offer = self.offer(&unit.reserves);
        }
        let [of_wind, of_battery] =
            [(); 2].map(|()| names.iter().filter(|_| self.rng.random_bool(0.5)).cloned().collect::<Vec<_>>());
        scenario.profiled_units[0].reserve_offer = self.offer(&of_wind);
        scenario.storage_units[0].reserve_offer = self.offer(&of_battery);
        (scenario.profiled_units[0].reserves, scenario.storage_units[0].reserves) = (of_wind, of_battery);
    }

    fn offer(&mut self, products: &[String]) -> ReserveOffer {
        let mut offer = ReserveOffer::default();
        for product in products {
            offer.prices.extend(self.rng.random_bool(0.4).then(|| (product.clone(), self.series(-1..=9, 0.4))));
            offer.capacities.extend(self.rng.random_bool(0.3).then(|| (product.clone(), self.series(0..=9, 0.4))));
        }
        offer
    }

    fn add_hydro(&mut self, scenario: &mut Scenario) {
        let store = &mut scenario.storage_units[0];
        (store.inflow, store.end_value) = (self.stretches(&[0.0, 4.0, 30.0]), self.pick(&[0.0, 25.0, -3.0]));
        store.is_cyclic = store.max_level[0].is_finite() && self.rng.random_bool(0.5);
    }

    fn add_fuel(&mut self, scenario: &mut Scenario) {
        scenario.add(Fuel::new("gas", self.series(-1..=3, 0.5), 0.25));
        scenario.emission_price = self.series(0..=6, 0.3);
        for unit in &mut scenario.thermal_units {
            let mut burnt = self.series(0..=40, 0.3);
            for (k, point) in unit.cost_curve.iter().enumerate() {
                let (rate, before) = (self.pick(&[2.0, 3.0, 3.0, 6.0]), &unit.cost_curve[k.max(1) - 1]);
                burnt = Series::from_fn(scenario.steps, |t| burnt[t] + rate * (point.power[t] - before.power[t]));
                unit.fuel_curve.push(burnt.clone());
            }
            unit.startup_fuel = unit.startup.iter().map(|_| self.pick(&[0.0, 20.0, 70.0])).collect();
            unit.fuel = Some("gas".to_owned());
        }
    }

    fn add_trajectories(&mut self, scenario: &mut Scenario) {
        for nth in 0..scenario.thermal_units.len() {
            let (startup, shutdown) =
                self.pick(&[(&[3.0][..], &[][..]), (&[2.0, 5.0], &[]), (&[4.0], &[3.0]), (&[], &[6.0, 2.0])]);
            let unit = &mut scenario.thermal_units[nth];
            unit.min_downtime = unit.min_downtime.max(startup.len() + shutdown.len());
            (unit.startup_trajectory, unit.shutdown_trajectory) = (startup.to_vec(), shutdown.to_vec());
        }
    }

    fn add_outages(&mut self, scenario: &mut Scenario) {
        let chance = self.pick(&[0.9, 0.6]);
        for line in &mut scenario.lines {
            line.in_service = Series::from_fn(scenario.steps, |_| self.rng.random_bool(chance));
            line.phase_shift = self.pick(&[0.0, 0.0, 0.4, -0.2]);
        }
    }

    fn add_losses(&mut self, scenario: &mut Scenario) {
        for (nth, units) in [&["g0"][..], &["g1"], &["wind", "g1"], &["battery"]].into_iter().enumerate() {
            let mut contingency = Contingency::of_units(format!("u{nth}"), units.iter().copied());
            contingency.lines.extend(scenario.lines.get(self.rng.random_range(0..15)).map(|line| line.name.clone()));
            scenario.contingencies.extend(self.rng.random_bool(0.6).then_some(contingency));
        }
    }

    fn add_constraints(&mut self, scenario: &mut Scenario) {
        for category in [&mut scenario.thermal_units[1].category, &mut scenario.storage_units[0].category] {
            *category = Some("east".into());
        }
        let mut terms = vec![
            (Term::in_category(Quantity::Energy, "east"), 15.0),
            (Term::of(Quantity::Output, [("g0", 1.0), ("wind", -0.5)]), 15.0),
            (Term::all(Quantity::IsOn), 1.0),
            (Term::all(Quantity::Starts), 0.4),
            (Term::all(Quantity::Level), 5.0),
        ];
        if !scenario.list::<Fuel>().is_empty() {
            terms.extend([(Term::all(Quantity::Emissions), 30.0), (Term::of(Quantity::Fuel, [("g0", 1.0)]), 60.0)]);
        }
        terms.extend(scenario.lines.first().map(|line| (Term::of(Quantity::Flow, [(&line.name, 1.0)]), 2.0)));
        for nth in 0..self.pick(&[1, 2, 3]) {
            let (mut term, usual) = terms[self.rng.random_range(0..terms.len())].clone();
            term.factor = self.stretches(&[1.0, 1.0, 2.0]);
            let (period, length) =
                self.pick(&[(Period::Step, 1), (Period::Hours(2.0), 2), (Period::Horizon, scenario.steps)]);
            let mut own = Constraint::new(format!("rule {nth}"), [term], period);
            let limits = (0..self.pick(&[1, scenario.steps.div_ceil(length)]))
                .map(|_| usual * length as f64 * self.pick(&[0.5, 1.0, 1.5]))
                .collect();
            *if self.rng.random_bool(0.7) { &mut own.maximum } else { &mut own.minimum } = limits;
            own.penalty = self.pick(&[None, Some(60.0 / usual), Some(900.0 / usual)]);
            scenario.add(own);
        }
    }
}
