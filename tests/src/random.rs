//! Small seeded instances that are awkward on purpose.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uc_core::CurvePoint;
use uc_core::prelude::*;

const NONE: f64 = f64::INFINITY;

/// A source of random parts for instances of one length.
pub struct Generator {
    /// Its random numbers.
    pub rng: ChaCha8Rng,
    steps: usize,
}

impl Generator {
    /// The same seed gives the same instances.
    pub fn new(seed: u64, steps: usize) -> Self {
        Self { rng: ChaCha8Rng::seed_from_u64(seed), steps }
    }

    /// One of these values.
    pub fn pick<T: Copy>(&mut self, values: &[T]) -> T {
        *values.choose(&mut self.rng).unwrap()
    }

    /// Whole numbers in the range, which vary in time with this chance.
    pub fn series(&mut self, range: std::ops::RangeInclusive<i32>, chance_to_vary: f64) -> Series {
        let steps = if self.rng.random_bool(chance_to_vary) { self.steps } else { 1 };
        Series::from_fn(steps, |_| self.rng.random_range(range.clone()).into())
    }

    /// One bus, thermal units, and spinning reserve.
    pub fn fleet(&mut self, units: usize) -> Scenario {
        let mut scenario = Scenario::new(self.steps);
        scenario.power_balance_penalty = self.series(60..=200, 0.3);
        scenario.buses.push(Bus::new("b0", self.series(10 * units as i32..=45 * units as i32, 1.0)));
        for name in ["fast", "slow"] {
            let mut reserve = Reserve::new(name, ReserveKind::Spinning, self.series(0..=15, 0.5));
            reserve.shortfall_penalty = self.pick(&[-1.0, 8.0, 8.0, 90.0, 90.0, 90.0]).into();
            scenario.reserves.push(reserve);
        }
        scenario.thermal_units = (0..units).map(|nth| self.unit(&format!("g{nth}"))).collect();
        scenario
    }

    fn unit(&mut self, name: &str) -> ThermalUnit {
        let mut unit = ThermalUnit::new(name, "b0", &[]);
        let (mut power, mut cost, mut slope) =
            (self.series(0..=20, 0.4), self.series(0..=400, 0.3), self.pick(&[-2.0, 5.0, 15.0, 30.0]));
        for _ in 0..self.pick(&[1, 2, 3, 3, 4]) {
            unit.cost_curve.push(CurvePoint { power: power.clone(), cost: cost.clone() });
            let width = self.series(0..=35, 0.3);
            power = Series::from_fn(self.steps, |t| power[t] + width[t]);
            cost = Series::from_fn(self.steps, |t| cost[t] + slope * width[t]);
            slope += self.pick(&[0.0, 4.0, 20.0]);
        }
        let (mut delay, mut cost) = (self.pick(&[0, 1, 2]), self.pick(&[0.0, 50.0, 300.0]));
        unit.startup.clear();
        for _ in 0..self.pick(&[1, 2, 3]) {
            unit.startup.push(StartupCategory { delay, cost });
            (delay, cost) = (delay + self.pick(&[0, 1, 1, 3]), cost + self.pick(&[0.0, 100.0, 500.0]));
        }
        (unit.min_uptime, unit.min_downtime) = (self.pick(&[1, 1, 2, 3, 4, 9]), self.pick(&[1, 1, 1, 2, 3]));
        [unit.ramp_up, unit.ramp_down] = [(); 2].map(|()| self.pick(&[0.0, 6.0, 12.0, 12.0, 25.0, 25.0, NONE]));
        [unit.startup_limit, unit.shutdown_limit] = [(); 2].map(|()| self.pick(&[8.0, 20.0, 20.0, 33.0, 50.0, NONE]));
        let (age, power) = (
            self.pick(&[1, 1, 2, 6]),
            self.pick(&[0.0, 5.0, unit.min_power(0), unit.min_power(0), unit.max_power(0), 30.0]),
        );
        unit.initial = Some(if self.rng.random() { InitialState::on(age, power) } else { InitialState::off(age) });
        unit.must_run = Series::from_fn(self.steps, |_| self.rng.random_bool(0.03));
        unit.commitment = Series::from_fn(self.steps, |_| self.rng.random_bool(0.03).then(|| self.rng.random()));
        unit.reserves = ["fast", "slow"].into_iter().filter(|_| self.rng.random_bool(0.6)).map(String::from).collect();
        unit
    }

    /// Spreads a fleet over a grid with parallel lines, negative susceptances, outages of one to three lines that
    /// leave it whole, and perhaps islands.
    pub fn add_grid(&mut self, scenario: &mut Scenario, buses: usize) {
        self.add_fragile_grid(scenario, buses);
        let whole = scenario.contingencies.iter().filter(|lost| !crate::oracle::splits(scenario, &lost.lines));
        scenario.contingencies = whole.cloned().collect();
    }

    /// Likewise, but the outages may split it.
    pub fn add_fragile_grid(&mut self, scenario: &mut Scenario, buses: usize) {
        let name = |bus: usize| format!("b{bus}");
        scenario.buses.extend((1..buses).map(|bus| Bus::new(name(bus), self.series(-3..=10, 0.5))));
        for unit in &mut scenario.thermal_units {
            unit.bus = name(self.rng.random_range(0..buses));
        }
        for nth in 0..2 * buses {
            let source = if nth < buses { nth } else { self.rng.random_range(0..buses) };
            let target = (source + self.rng.random_range(1..buses)) % buses;
            let susceptance = self.rng.random_range(2.0..20.0) * if self.rng.random_bool(0.1) { -0.05 } else { 1.0 };
            let mut line = Line::new(format!("l{nth}"), name(source), name(target), susceptance);
            if self.rng.random_bool(0.7) {
                (line.normal_limit, line.emergency_limit) = (self.series(8..=40, 0.3), self.series(10..=45, 0.3));
            }
            line.penalty = self.series(20..=400, 0.3);
            scenario.lines.push(line);
        }
        for nth in 0..2 * buses {
            let others: Vec<usize> =
                (0..self.pick(&[0, 0, 0, 1, 2])).map(|_| self.rng.random_range(0..2 * buses)).collect();
            scenario.contingencies.push(Contingency::new(
                format!("c{nth}"),
                others.into_iter().chain([nth]).map(|line| format!("l{line}")),
            ));
        }
    }

    /// Bends the units' curves, gives some a jump, and makes some cold starts cheaper than hot ones.
    pub fn add_odd_costs(&mut self, scenario: &mut Scenario) {
        for unit in &mut scenario.thermal_units {
            for point in &mut unit.cost_curve {
                let change = self.series(-150..=150, 0.3);
                point.cost = Series::from_fn(self.steps, |t| point.cost[t] + change[t]);
            }
            unit.startup.iter_mut().for_each(|category| category.cost = self.pick(&[0.0, 80.0, 400.0]));
        }
    }

    /// Takes units out of service at random, and forgets some or all of some initial states.
    pub fn add_unit_outages(&mut self, scenario: &mut Scenario) {
        for unit in &mut scenario.thermal_units {
            unit.in_service = Series::from_fn(self.steps, |_| self.rng.random_bool(0.8));
            let known = unit.initial.unwrap();
            unit.initial = Some(self.pick(&[known, known, known.at_unknown_power(), InitialState::unknown()]));
        }
    }

    /// Adds a profiled unit and a price-sensitive load.
    pub fn add_flexible_parts(&mut self, scenario: &mut Scenario) {
        let last_bus = scenario.buses.last().unwrap().name.clone();
        let mut wind = ProfiledUnit::new("wind", &last_bus, self.series(0..=20, 1.0));
        (wind.min_power, wind.cost) = (self.series(-4..=0, 0.5), self.series(-3..=9, 0.5));
        scenario.profiled_units.push(wind);
        scenario.price_sensitive_loads.push(PriceSensitiveLoad::new(
            "mill",
            "b0",
            self.series(0..=25, 0.5),
            self.series(5..=40, 0.5),
        ));
    }

    /// Adds a storage unit with losses, least rates and limits on its last level.
    pub fn add_storage(&mut self, scenario: &mut Scenario) {
        let mut unit = StorageUnit::new("battery", "b0", self.pick(&[10.0, 40.0, NONE]), self.pick(&[6.0, 15.0]));
        for way in [&mut unit.charge, &mut unit.discharge] {
            (way.min_rate, way.cost) = (self.series(0..=5, 0.3), self.series(0..=3, 0.3));
            way.efficiency = self.pick(&[0.8, 1.0]).into();
        }
        unit.allows_simultaneous = Series::from_fn(self.steps, |_| self.rng.random());
        (unit.loss_factor, unit.initial_level) = (self.pick(&[0.0, 0.1]).into(), self.pick(&[0.0, 5.0, 25.0]));
        (unit.final_min_level, unit.final_max_level) = (self.pick(&[None, Some(8.0)]), self.pick(&[None, Some(9.0)]));
        scenario.storage_units.push(unit);
    }

    /// Adds a flexiramp product, for which about two units in three are eligible.
    pub fn add_flexiramp(&mut self, scenario: &mut Scenario, most: i32) {
        let mut product = Reserve::new("flex", ReserveKind::Flexiramp, self.series(0..=most, 0.5));
        product.shortfall_penalty = if most == 0 { 0.0 } else { self.pick(&[-1.0, 15.0, 15.0, 70.0]) }.into();
        scenario.reserves.push(product);
        for unit in scenario.thermal_units.iter_mut().filter(|_| self.rng.random_bool(0.7)) {
            unit.reserves.push("flex".to_owned());
        }
    }

    /// One of these values for each step, in stretches.
    pub fn stretches(&mut self, values: &[f64]) -> Series {
        let mut value = self.pick(values);
        Series::from_fn(self.steps, |_| {
            value = if self.rng.random_bool(0.25) { self.pick(values) } else { value };
            value
        })
    }

    /// Adds a market with negative prices, idle stretches in the load, and stores that lose most of their level.
    pub fn add_corners(&mut self, scenario: &mut Scenario) {
        let (idle, load) = (self.stretches(&[0.0, 1.0, 1.0]), scenario.buses[0].load.clone());
        scenario.buses[0].load = Series::from_fn(self.steps, |t| idle[t] * load[t]);
        let mut market = ProfiledUnit::new("market", "b0", self.pick(&[10.0, 900.0]));
        (market.min_power, market.cost) = ((-900.0).into(), self.stretches(&[-20.0, -5.0, 0.0, 10.0, 40.0]));
        scenario.profiled_units.push(market);
        for nth in 0..self.pick(&[1, 2, 3]) {
            let mut store = StorageUnit::new(format!("store {nth}"), "b0", self.pick(&[1e-6, 50.0, 5000.0, 1e9]), 0.0);
            store.loss_factor = self.pick(&[0.0, 0.5, 0.9, 0.99, 0.999999, 1.0]).into();
            store.initial_level = self.pick(&[0.0, 30.0]);
            (store.charge.max_rate, store.discharge.max_rate) =
                (self.stretches(&[0.0, 20.3]), self.stretches(&[0.0, 17.1]));
            (store.charge.efficiency, store.discharge.cost) = (0.9.into(), self.pick(&[0.0, 60.0]).into());
            scenario.storage_units.push(store);
        }
        for unit in &mut scenario.thermal_units {
            // A repeated point makes an empty segment.
            let nth = self.rng.random_range(0..unit.cost_curve.len());
            unit.cost_curve.insert(nth, unit.cost_curve[nth].clone());
        }
    }

    /// Adds a unit or a load whose size or price is from 1e-6 to 1e9.
    pub fn add_extreme(&mut self, scenario: &mut Scenario) {
        let sizes: [f64; 6] = [1e-6, 1e-3, 1.0, 1e3, 1e6, 1e9];
        let (size, price) = (self.pick(&sizes), self.pick(&sizes));
        // Whatever earns more than this leaves no digits for the rest of the instance.
        let gain = price.min(1e9 / size);
        match self.pick(&[0, 1, 2, 3]) {
            0 => scenario.power_balance_penalty = price.into(),
            1 => scenario.price_sensitive_loads.push(PriceSensitiveLoad::new("extreme", "b0", size, gain)),
            2 => {
                let mut unit = ProfiledUnit::new("extreme", "b0", size);
                unit.cost = price.into();
                scenario.profiled_units.push(unit);
            }
            _ => {
                let mut unit = ThermalUnit::new("extreme", "b0", &[(0.0, 40.0), (size, 40.0 + size * gain)]);
                unit.initial = Some(InitialState::off(2));
                scenario.thermal_units.push(unit);
            }
        }
    }

    /// Scenarios that differ from this one in load and in weight.
    pub fn scenarios(&mut self, first: &Scenario, count: usize) -> Instance {
        let other = |nth: usize| {
            let mut scenario = first.clone();
            let change = self.series(-12..=12, 1.0);
            scenario.buses[0].load = Series::from_fn(self.steps, |t| (first.buses[0].load[t] + change[t]).max(0.0));
            (scenario.name, scenario.weight) = (format!("s{nth}"), self.pick(&[1.0, 3.0]));
            Instance::new(scenario).unwrap()
        };
        Instance::from_scenarios(&(0..count).map(other).collect::<Vec<_>>()).unwrap()
    }

    /// An instance with every kind of component.
    pub fn everything(&mut self) -> Instance {
        let mut scenario = self.fleet(3);
        scenario.step_minutes = self.pick(&[60, 60, 20, 7]);
        self.add_grid(&mut scenario, 4);
        self.add_flexible_parts(&mut scenario);
        self.add_storage(&mut scenario);
        self.add_flexiramp(&mut scenario, 8);
        Instance::new(scenario).unwrap().allow_surplus(self.rng.random_bool(0.3))
    }

    /// A few plausible units, whose daily load has a pattern. Being on costs so much that the relaxation is far from any schedule.
    pub fn lumpy_fleet(&mut self, units: usize) -> Scenario {
        let mut scenario = Scenario::new(self.steps);
        for nth in 0..units {
            let (most, price) = (self.rng.random_range(40.0..140.0), self.rng.random_range(15.0..50.0));
            let (least, standing) = (self.pick(&[0.3, 0.5]) * most, self.pick(&[3.0, 8.0]) * most);
            let curve = [(least, standing + price * least), (most, standing + price * most)];
            let mut unit = ThermalUnit::new(format!("g{nth}"), "b0", &curve);
            unit.startup = vec![StartupCategory { delay: 1, cost: self.pick(&[2.0, 12.0]) * most }];
            (unit.min_uptime, unit.min_downtime) = (self.pick(&[1, 2, 4, 7]), self.pick(&[1, 2, 5]));
            (unit.ramp_up, unit.ramp_down) = (self.pick(&[0.4 * most, NONE]), self.pick(&[0.5 * most, NONE]));
            (unit.initial, unit.reserves) = (Some(InitialState::on(9, least)), vec!["spin".to_owned()]);
            scenario.thermal_units.push(unit);
        }
        let capacity = scenario.total_capacity(0);
        let share = |t: usize| 0.55 + 0.2 * (t as f64 / 3.82).sin() + self.rng.random_range(-0.04..0.04);
        scenario
            .buses
            .push(Bus::new("b0", (0..self.steps).map(share).map(|share| share * capacity).collect::<Vec<_>>()));
        let mut reserve = Reserve::new("spin", ReserveKind::Spinning, 0.06 * capacity);
        reserve.shortfall_penalty = 300.0.into();
        scenario.reserves.push(reserve);
        scenario
    }

    /// Adds pumped storage that has least rates, and so binaries that matter.
    pub fn add_pump(&mut self, scenario: &mut Scenario) {
        let mut unit = StorageUnit::new("pump", "b0", self.pick(&[80.0, 300.0]), 25.0);
        (unit.charge.min_rate, unit.charge.efficiency, unit.discharge.min_rate) = (18.0.into(), 0.8.into(), 6.0.into());
        (unit.allows_simultaneous, unit.initial_level, unit.final_min_level) = (false.into(), 40.0, Some(40.0));
        scenario.storage_units.push(unit);
    }
}
