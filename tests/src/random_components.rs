//! Random entries of the kinds that have no field in a scenario.

use rand::RngExt;
use uc_core::prelude::*;
use uc_core::{Interface, Link, Shunt, VirtualKind, VirtualTransaction};

use crate::random::Generator;

impl Generator {
    /// A fleet on three buses, with some of every such kind. The oracle covers it.
    pub fn with_other_kinds(&mut self, units: usize) -> Scenario {
        let mut scenario = self.fleet(units);
        self.add_grid(&mut scenario, 3);
        if self.rng.random_bool(0.15) {
            (scenario.lines, scenario.contingencies) = Default::default();
        }
        self.add_flexible_parts(&mut scenario);
        self.add_storage(&mut scenario);
        let store = &mut scenario.storage_units[0];
        (store.allows_simultaneous, store.charge.min_rate, store.discharge.min_rate) =
            (true.into(), 0.0.into(), 0.0.into());
        (store.min_level, store.initial_level) = (self.pick(&[0.0, 2.0]).into(), store.initial_level.min(9.0));
        scenario.profiled_units[0].min_power = self.pick(&[0.0, -3.0, 4.0]).into();
        scenario.profiled_units[0].max_power = self.series(4..=20, 1.0);
        self.add_trade(&mut scenario);
        self.add_limits_on_flows(&mut scenario);
        self.add_keys_of_units(&mut scenario);
        scenario
    }

    fn two_buses(&mut self) -> [&'static str; 2] {
        self.pick(&[["b0", "b1"], ["b1", "b2"], ["b2", "b0"], ["b1", "b0"]])
    }

    fn add_trade(&mut self, scenario: &mut Scenario) {
        scenario.base_mva = self.pick(&[100.0, 10.0]);
        let mut shunt = Shunt::new("shunt", self.two_buses()[0], self.pick(&[0.02, -0.01, 0.0]));
        shunt.is_on = Series::from_fn(scenario.steps, |_| self.rng.random_bool(0.7));
        scenario.add(shunt);
        for nth in 0..self.pick(&[0, 1, 2]) {
            let [source, target] = self.two_buses();
            let mut link = Link::new(format!("k{nth}"), source, target, self.series(2..=30, 0.5));
            (link.efficiency, link.cost) = (self.stretches(&[1.0, 1.0, 0.8]), self.series(-2..=4, 0.3));
            link.min_flow = self.pick(&[f64::NEG_INFINITY, f64::NEG_INFINITY, 0.0, 1.0]).into();
            scenario.add(link);
        }
        for (name, kind) in [("inc", VirtualKind::Inc), ("dec", VirtualKind::Dec), ("utc", VirtualKind::Utc)] {
            let [bus, sink] = self.two_buses();
            let mut bid = VirtualTransaction::new(name, kind, bus, self.series(-3..=40, 0.5), self.series(0..=12, 0.5));
            bid.sink = if kind == VirtualKind::Utc { sink.into() } else { String::new() };
            scenario.add(bid);
        }
    }

    fn add_limits_on_flows(&mut self, scenario: &mut Scenario) {
        let mut names: Vec<String> = scenario.lines.iter().map(|line| line.name.clone()).collect();
        for nth in 0..names.len() {
            if self.rng.random_bool(0.3) {
                scenario.lines[nth].penalty = self.stretches(&[-1.0, -1.0, 30.0]);
            }
            if self.rng.random_bool(0.3) {
                scenario.lines[nth].min_angle = self.pick(&[-0.3, -1.0, f64::NEG_INFINITY]);
                scenario.lines[nth].max_angle = self.pick(&[0.2, 0.8]);
            }
        }
        names.extend(scenario.list::<Link>().iter().map(|link| link.name.clone()));
        for nth in 0..2 {
            let members: Vec<_> = names.iter().map(|name| (&**name, self.pick(&[0.0, 0.0, 1.0, -1.0, 0.5]))).collect();
            let mut interface = Interface::new(format!("i{nth}"), &members);
            interface.upper_limit = self.stretches(&[3.0, 10.0, f64::INFINITY]);
            interface.lower_limit = self.stretches(&[2.0, -6.0, -6.0, f64::NEG_INFINITY]);
            interface.penalty = self.stretches(&[-1.0, 4.0, 60.0, 60.0]);
            scenario.add(interface);
        }
    }

    fn add_keys_of_units(&mut self, scenario: &mut Scenario) {
        for (name, parent) in [("idle", Some("slow")), ("cold", None)] {
            let mut product = Reserve::new(name, ReserveKind::NonSpinning, self.series(0..=20, 0.5));
            (product.shortfall_penalty, product.parent) = (self.pick(&[6.0, 40.0]).into(), parent.map(String::from));
            scenario.reserves.push(product);
        }
        scenario.reserves[0].parent = self.pick(&[None, Some("idle"), Some("slow")]).map(String::from);
        for nth in 0..scenario.thermal_units.len() {
            let (unit, products) =
                (&mut scenario.thermal_units[nth], self.pick(&[&[][..], &["idle"], &["idle", "cold"]]));
            unit.reserves.extend(products.iter().map(|&name| name.to_owned()));
            unit.non_spinning_capacity = self.pick(&[0.0, 8.0, 25.0]);
            unit.shutdown_cost = self.pick(&[0.0, 40.0, 600.0]);
        }
        let battery = &mut scenario.storage_units[0];
        battery.apparent_limit = self.pick(&[5.0, f64::INFINITY]);
        (battery.min_reactive, battery.max_reactive) = self.pick(&[(0.0, 0.0), (3.0, 9.0), (-9.0, -4.0)]);
        scenario.investment_weight = self.pick(&[1.0, 0.5]);
        scenario.named_mut::<ThermalUnit>("g0").unwrap().investment.cost = self.pick(&[0.0, 300.0, 5000.0]);
        scenario.named_mut::<ProfiledUnit>("wind").unwrap().investment.cost = self.pick(&[0.0, 100.0, 2000.0]);
        scenario.named_mut::<StorageUnit>("battery").unwrap().investment.cost = self.pick(&[0.0, 30.0, 700.0]);
    }
}
