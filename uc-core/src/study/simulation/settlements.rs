//! Two settlements (Stoft 2002, *Power System Economics*, chapter 3-2). With quantities q and prices p, each party gets
//!
//! ```text
//! Σ q(day-ahead) × p(day-ahead) + Σ (q(real time) − q(day-ahead)) × p(real time),
//! ```
//!
//! for energy at its bus and for each reserve product. Load pays likewise for its energy, and pays for all reserve and uplift.
//! What it pays for energy beyond what the parties get is the congestion rent of the lines and links.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::day::Day;
use super::series::{append_all, stored_table};
use crate::component::{ComponentKind, Role};
use crate::solution::cell;
use crate::validate::positions;
use crate::{Table, ThermalUnit};

/// Who pays and gets what in a [`Simulation`](super::Simulation), in dollars. Each series has a value for each day, which is
/// NaN if it depends on a market that has no prices.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settlements {
    /// By unit, for the energy and the reserve that it sold day ahead.
    #[serde(with = "stored_table")]
    pub day_ahead_revenue: Table,
    /// By unit, for its deviations from that. It is negative where the unit buys back what it did not deliver.
    #[serde(with = "stored_table")]
    pub real_time_revenue: Table,
    /// By unit, the uplift: what a thermal unit's revenue lacks of its cost, outside its outages.
    #[serde(with = "stored_table")]
    pub make_whole: Table,
    /// By unit, the cost of what it really did.
    #[serde(with = "stored_table")]
    pub cost: Table,
    /// By column of `payments.csv`.
    #[serde(with = "stored_table")]
    pub payments: Table,
}

impl Settlements {
    /// By unit, its revenues and its make-whole payment, less its cost.
    pub fn profit(&self) -> Table {
        let of_unit = |(unit, costs): (&String, &Vec<f64>)| {
            let income = |day: usize| {
                [&self.day_ahead_revenue, &self.real_time_revenue, &self.make_whole].map(|table| table[unit][day])
            };
            (unit.clone(), (0..costs.len()).map(|day| income(day).iter().sum::<f64>() - costs[day]).collect())
        };
        self.cost.iter().map(of_unit).collect()
    }

    /// `markets` has the day-ahead one, and the real-time one if there is any.
    pub(super) fn of_day(markets: &[Day]) -> Self {
        let (mut accounts, actual) = (Accounts::default(), &markets[markets.len() - 1]);
        for (nth, market) in markets.iter().enumerate() {
            accounts.settle(market, market, nth, 1.0);
        }
        markets.iter().skip(1).for_each(|real_time| accounts.settle(&markets[0], real_time, 1, -1.0));
        accounts.enter_costs(actual);

        let is_priced = |nth: usize| markets.get(nth).is_none_or(|market| !market.solution.schedule().price.is_empty());
        let known = [0, 1].map(|nth| if is_priced(nth) { 1.0 } else { f64::NAN });
        let (mut settled, mut revenue, mut uplift) = (Self::default(), 0.0, 0.0);
        for ((_, unit), party) in &accounts.parties {
            let make_whole = known[0] * known[1] * party.make_whole;
            let earned = [0, 1].map(|nth| known[nth] * party.revenue[nth]);
            (revenue, uplift) = (revenue + earned[0] + earned[1], uplift + make_whole);
            let amounts = [earned[0], earned[1], make_whole, party.cost];
            for (table, amount) in settled.tables_of_units().into_iter().zip(amounts) {
                table.entry(unit.clone()).or_insert_with(|| vec![0.0])[0] += amount;
            }
        }
        let ([day_ahead, real_time], reserves) =
            ([0, 1].map(|nth| known[nth] * accounts.load[nth]), accounts.reserves * known[0] * known[1]);
        let payments = [
            ("load_payment", day_ahead + real_time + reserves + uplift),
            ("day_ahead_energy", day_ahead),
            ("real_time_energy", real_time),
            ("reserves", reserves),
            ("uplift", uplift),
            ("unit_revenue", revenue),
            ("congestion_rent", day_ahead + real_time - (revenue - reserves)),
        ];
        Self { payments: payments.map(|(column, amount)| (column.to_owned(), vec![amount])).into(), ..settled }
    }

    /// Adds the days of `later` to its own, which are so many.
    pub(super) fn append(&mut self, mut later: Self, days: [usize; 2]) {
        self.tables_of_units()
            .into_iter()
            .zip(later.tables_of_units())
            .for_each(|(table, later)| append_all(table, later, days));
        append_all(&mut self.payments, &later.payments, days);
    }

    fn tables_of_units(&mut self) -> [&mut Table; 4] {
        [&mut self.day_ahead_revenue, &mut self.real_time_revenue, &mut self.make_whole, &mut self.cost]
    }
}

#[derive(Default)]
struct Party {
    /// By market.
    revenue: [f64; 2],
    /// The parts of that, each by the steps of its market.
    income: Vec<Vec<f64>>,
    cost: f64,
    make_whole: f64,
}

/// One day's.
#[derive(Default)]
struct Accounts {
    /// By the noun of its kind, and its name.
    parties: IndexMap<(&'static str, String), Party>,
    /// By market, what load pays for energy.
    load: [f64; 2],
    /// What all parties get for reserve.
    reserves: f64,
}

impl Accounts {
    fn party(&mut self, kind: ComponentKind, name: &str) -> &mut Party {
        self.parties.entry((kind.noun, kind.payee(name).to_owned())).or_default()
    }

    /// Enters `sign` times the quantities of one market, at the prices of another whose steps are no longer.
    fn settle(&mut self, quantities: &Day, prices: &Day, market: usize, sign: f64) {
        let (scenario, held) = (quantities.instance.scenario(), quantities.solution.schedule());
        let (priced, steps) = (prices.solution.schedule(), prices.instance.steps());
        let (ratio, thermal) = (steps / scenario.steps, ComponentKind::of::<ThermalUnit>());
        let worth = |prices: &Table, place: &str, power: &[f64]| -> Vec<f64> {
            prices
                .get(place)
                .map_or(Vec::new(), |prices| (0..steps).map(|t| sign * prices[t] * power[t / ratio]).collect())
        };
        for bus in &scenario.buses {
            let taken =
                |t: usize| bus.load[t] - cell(&held.curtailment, &bus.name, t) + cell(&held.surplus, &bus.name, t);
            self.load[market] +=
                worth(&priced.price, &bus.name, &Vec::from_iter((0..scenario.steps).map(taken))).iter().sum::<f64>();
        }
        let mut incomes = Vec::new();
        for position in positions(&quantities.instance, held) {
            let energy = position.injections.iter().map(|(bus, power)| (false, worth(&priced.price, bus, power)));
            let reserve =
                position.reserves.iter().map(|(product, power)| (true, worth(&priced.spinning_price, product, power)));
            incomes.extend(
                energy
                    .chain(reserve)
                    .map(|(is_reserve, income)| (position.kind, position.name.clone(), is_reserve, income)),
            );
        }
        for (products, prices) in
            [(&held.up_flexiramp, &priced.up_flexiramp_price), (&held.down_flexiramp, &priced.down_flexiramp_price)]
        {
            for (product, by_unit) in products {
                incomes.extend(
                    by_unit.iter().map(|(unit, power)| (thermal, unit.clone(), true, worth(prices, product, power))),
                );
            }
        }
        for (kind, name, is_reserve, income) in incomes {
            let total: f64 = income.iter().sum();
            match kind.is_paid() {
                true => {
                    let party = self.party(kind, &name);
                    party.revenue[market] += total;
                    party.income.push(income);
                    self.reserves += if is_reserve { total } else { 0.0 };
                }
                // What has no revenue of its own, such as a load that bids, is a part of the load. A link's is rent.
                false if kind.settled_as.is_some() && !is_reserve => self.load[market] -= total,
                false => {}
            }
        }
    }

    /// Nobody is made whole for a breakdown, so the steps of an outage do not count towards that.
    fn enter_costs(&mut self, actual: &Day) {
        let (scenario, schedule) = (actual.instance.scenario(), actual.solution.schedule());
        for kind in scenario.kinds().into_iter().filter(|kind| kind.host.is_none() && kind.is_paid()) {
            for (name, costs) in schedule.money_tables(kind, Role::Cost).into_iter().flatten() {
                self.party(kind, name).cost += costs.iter().sum::<f64>();
            }
        }
        for unit in &scenario.thermal_units {
            let party = self.party(ComponentKind::of::<ThermalUnit>(), &unit.name);
            let in_service = |income: &Vec<f64>| {
                let at_step = |t: usize| f64::from(unit.in_service[t]) * income[t * income.len() / scenario.steps];
                (0..scenario.steps).filter(|_| !income.is_empty()).map(at_step).sum::<f64>() * income.len() as f64
                    / scenario.steps as f64
            };
            party.make_whole = (party.cost - party.income.iter().map(in_service).sum::<f64>()).min(party.cost).max(0.0);
        }
    }
}
