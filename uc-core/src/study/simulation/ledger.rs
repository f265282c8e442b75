//! A market's results over many days, by hour, day, unit and line.

use serde::{Deserialize, Serialize};

use super::day::{Day, date};
use super::series::{add, append_all, stored_table};
use crate::kinds::thermal::tables::EMISSIONS;
use crate::{Scenario, Schedule, Table, Time, validate};

/// The MW within which a line counts as at its limit.
const TOLERANCE: f64 = 0.01;

/// What one market of a [`Simulation`](super::Simulation) did. Energy is in MWh, and prices are in $/MWh.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ledger {
    /// `day-ahead` or `real-time`.
    #[serde(skip)]
    pub market: &'static str,
    /// When the first day starts.
    #[serde(with = "stored_time")]
    pub start: Option<Time>,
    /// When each hour starts, as `2020-07-05 13:00`, with its offset from UTC if the system has a time zone.
    pub hours: Vec<String>,
    /// Each day's date.
    pub dates: Vec<String>,
    /// For each column of `daily.csv`, a value for each day.
    #[serde(with = "stored_table")]
    pub daily: Table,
    /// For each column of `hourly.csv`, a value for each hour.
    #[serde(with = "stored_table")]
    pub hourly: Table,
    /// For each category of unit, its net output in each hour.
    #[serde(with = "stored_table")]
    pub generation: Table,
    /// For each bus, its mean price in each hour. It is NaN on a day that has no prices.
    #[serde(with = "stored_table")]
    pub prices: Table,
    /// For each unit, its totals in [`UNIT_COLUMNS`](Self::UNIT_COLUMNS).
    #[serde(with = "stored_table")]
    pub units: Table,
    /// For each line, its totals in [`LINE_COLUMNS`](Self::LINE_COLUMNS).
    #[serde(with = "stored_table")]
    pub lines: Table,
}

impl Ledger {
    /// A make-whole payment is worked out for each day. A day that has no prices adds to neither it nor the revenue.
    pub const UNIT_COLUMNS: [&str; 6] = ["energy", "hours_on", "starts", "cost", "revenue", "make_whole"];
    /// The rent is the flow times the difference in price between the line's ends.
    pub const LINE_COLUMNS: [&str; 3] = ["hours_at_limit", "overflow", "congestion_rent"];

    pub(super) fn new(market: &'static str) -> Self {
        Self { market, ..Self::default() }
    }

    /// Adds the days of `later` to its own.
    pub(super) fn append(&mut self, later: Self) {
        append_all(&mut self.daily, &later.daily, [self.dates.len(), later.dates.len()]);
        let hours = [self.hours.len(), later.hours.len()];
        append_all(&mut self.hourly, &later.hourly, hours);
        append_all(&mut self.generation, &later.generation, hours);
        append_all(&mut self.prices, &later.prices, hours);
        later.units.iter().for_each(|(unit, totals)| add(&mut self.units, unit, 0, totals));
        later.lines.iter().for_each(|(line, totals)| add(&mut self.lines, line, 0, totals));
        self.start = self.start.or(later.start);
        self.dates.extend(later.dates);
        self.hours.extend(later.hours);
    }

    pub(super) fn of_day(market: &'static str, start: Time, day: &Day) -> Self {
        let hours = (0..hours_in(day.instance.scenario())).map(|hour| start.later(60 * hour as i64).with_offset());
        let mut ledger =
            Self { start: Some(start), dates: vec![date(start)], hours: hours.collect(), ..Self::new(market) };
        ledger.fill(day);
        ledger
    }

    fn fill(&mut self, Day { instance, solution }: &Day) {
        let (data, schedule, validation) = (instance.scenario(), solution.schedule(), validate(instance, solution));
        let (costs, summary, hours) = (validation.costs(), solution.summary.as_ref(), data.step_hours());
        let mut daily = vec![
            ("cost", validation.cost()),
            ("production_cost", validation.cost() - costs.penalties),
            ("penalties", costs.penalties),
        ];
        for (column, series) in system_series(data, schedule) {
            let by_hour = by_hour(&series, data);
            daily.extend((!column.ends_with("price")).then(|| (column, by_hour.iter().sum())));
            self.hourly.entry(column.to_owned()).or_default().extend(by_hour);
        }
        daily.extend([
            ("starts", schedule.switch_on.values().flatten().sum()),
            ("gap", summary.and_then(|summary| summary.gap).unwrap_or(f64::NAN)),
            ("valid", f64::from(validation.is_valid())),
            ("seconds", summary.map_or(0.0, |summary| summary.seconds.total)),
        ]);
        daily
            .into_iter()
            .for_each(|(column, value)| self.daily.entry(column.to_owned()).or_default().push(value + 0.0));
        for bus in &data.buses {
            let prices =
                schedule.price.get(&bus.name).map_or(vec![f64::NAN; hours_in(data)], |prices| by_hour(prices, data));
            self.prices.entry(bus.name.clone()).or_default().extend(prices.into_iter().map(|price| price / hours));
        }
        self.enter_units(data, schedule);
        // A link only moves power, and a shunt's draw is no plant's.
        for kind in data.other_kinds().into_iter().filter(|kind| kind.is_paid() && !kind.is_extension()) {
            validation
                .supply(0, kind)
                .iter()
                .for_each(|supply| add(&mut self.generation, kind.section, 0, &by_hour(supply, data)));
        }
        for line in &data.lines {
            let (flows, price) = (&schedule.line_flow[&line.name], |bus: &str, t: usize| {
                schedule.price.get(bus).map_or(0.0, |series| series[t])
            });
            for (t, flow) in flows.iter().enumerate() {
                let excess = flow.abs() - line.normal_limit[t];
                let rent = flow * (price(&line.target, t) - price(&line.source, t));
                add(
                    &mut self.lines,
                    &line.name,
                    0,
                    &[hours * f64::from(excess > -TOLERANCE), hours * excess.max(0.0), rent],
                );
            }
        }
    }

    fn enter_units(&mut self, data: &Scenario, schedule: &Schedule) {
        let hours = data.step_hours();
        let sum = |table: &Table, unit: &str| table.get(unit).map_or(0.0, |series| series.iter().sum());
        let outputs = [
            (&schedule.production, 1.0),
            (&schedule.profiled_production, 1.0),
            (&schedule.discharge_rate, 1.0),
            (&schedule.charge_rate, -1.0),
        ];
        let thermal = data.thermal_units.iter().map(|unit| (&unit.name, unit.category.as_deref().unwrap_or("Thermal")));
        let profiled =
            data.profiled_units.iter().map(|unit| (&unit.name, unit.category.as_deref().unwrap_or("Renewables")));
        let storage = data.storage_units.iter().map(|unit| (&unit.name, unit.category.as_deref().unwrap_or("Storage")));
        let all = thermal
            .map(|unit| (unit, 0..1))
            .chain(profiled.map(|unit| (unit, 1..2)))
            .chain(storage.map(|unit| (unit, 2..4)));
        for ((unit, category), tables) in all {
            for (series, sign) in outputs[tables].iter().filter_map(|(table, sign)| Some((table.get(unit)?, sign))) {
                let by_hour: Vec<f64> = by_hour(series, data).into_iter().map(|energy| sign * energy).collect();
                add(&mut self.generation, category, 0, &by_hour);
                add(&mut self.units, unit, 0, &[by_hour.iter().sum()]);
            }
            add(
                &mut self.units,
                unit,
                1,
                &[hours * sum(&schedule.is_on, unit), sum(&schedule.switch_on, unit), 0.0, 0.0, 0.0],
            );
        }
        let is_priced = !schedule.price.is_empty();
        for paid in if is_priced { schedule.settlements() } else { with_no_revenue(schedule).settlements() } {
            let make_whole = if is_priced { paid.make_whole } else { 0.0 };
            add(&mut self.units, &paid.unit, 3, &[paid.cost, paid.revenue, make_whole]);
        }
    }
}

/// Only units that have a revenue are settled, and a day with no prices still has their costs.
fn with_no_revenue(schedule: &Schedule) -> Schedule {
    let unpaid = |outputs: &Table| outputs.keys().map(|unit| (unit.clone(), Vec::new())).collect();
    Schedule {
        revenue: unpaid(&schedule.production),
        profiled_revenue: unpaid(&schedule.profiled_production),
        storage_revenue: unpaid(&schedule.storage_level),
        ..schedule.clone()
    }
}

/// By step: MW, tonnes per hour, or $/MWh.
fn system_series(data: &Scenario, schedule: &Schedule) -> [(&'static str, Vec<f64>); 10] {
    let by_step = |value: &dyn Fn(usize) -> f64| (0..data.steps).map(value).collect::<Vec<f64>>();
    let total = |table: &Table| by_step(&|t| table.values().map(|series| series[t]).sum());
    let prices = |t: usize| {
        data.buses
            .iter()
            .filter_map(move |bus| Some((bus.load[t].max(1e-9), data.per_mwh(schedule.price.get(&bus.name)?[t], t))))
    };
    let unused = |t: usize| {
        data.profiled_units.iter().map(|unit| unit.max_power[t] - schedule.profiled_production[&unit.name][t]).sum()
    };
    [
        ("load", by_step(&|t| data.total_load(t))),
        ("unserved", total(&schedule.curtailment)),
        ("surplus", total(&schedule.surplus)),
        ("curtailed", by_step(&unused)),
        ("overflow", total(&schedule.line_overflow)),
        ("reserve_shortfall", total(&schedule.spinning_shortfall)),
        ("emissions", total(schedule.get(&EMISSIONS)).into_iter().map(|tonnes| tonnes / data.step_hours()).collect()),
        (
            "mean_price",
            by_step(&|t| {
                prices(t).map(|(load, price)| load * price).sum::<f64>()
                    / prices(t).map(|load_and_price| load_and_price.0).sum::<f64>()
            }),
        ),
        ("lowest_price", by_step(&|t| prices(t).map(|load_and_price| load_and_price.1).fold(f64::NAN, f64::min))),
        ("highest_price", by_step(&|t| prices(t).map(|load_and_price| load_and_price.1).fold(f64::NAN, f64::max))),
    ]
}

fn hours_in(data: &Scenario) -> usize {
    (data.steps * data.step_minutes).div_ceil(60)
}

/// The mean over each hour of the day.
fn by_hour(series: &[f64], data: &Scenario) -> Vec<f64> {
    let sum = |hour: usize| {
        (60 * hour..60 * hour + 60).filter_map(|minute| series.get(minute / data.step_minutes)).sum::<f64>()
    };
    (0..hours_in(data)).map(|hour| sum(hour) / 60.0).collect()
}

mod stored_time {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::Time;

    pub fn serialize<S: Serializer>(time: &Option<Time>, serializer: S) -> Result<S::Ok, S::Error> {
        time.map(Time::with_zone).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Time>, D::Error> {
        let parsed = Option::<String>::deserialize(deserializer)?.map(|text| uc_formats::calendar::parse_zoned(&text));
        parsed.transpose().map_err(|(fault, _)| serde::de::Error::custom(fault))
    }
}
