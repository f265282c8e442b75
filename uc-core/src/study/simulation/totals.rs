//! The figures that sum up a simulation.

use super::ledger::Ledger;
use super::settlements::Settlements;

/// One figure for all the days.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Total {
    /// Its name in JSON and in tables.
    pub key: &'static str,
    /// Its name for people, with its unit.
    pub label: &'static str,
    /// The digits to show after the point.
    pub decimals: usize,
    /// The figure, or NaN if it is not known.
    pub value: f64,
}

impl Total {
    fn sum((key, label): (&'static str, &'static str), series: Option<&Vec<f64>>) -> Self {
        Self { key, label, decimals: 0, value: series.into_iter().flatten().sum::<f64>() + 0.0 }
    }
}

impl Ledger {
    /// Its sums, its mean and highest price, and its worst gap.
    pub fn totals(&self) -> Vec<Total> {
        let sums = [
            ("cost", "Cost ($)"),
            ("production_cost", "Production cost ($)"),
            ("penalties", "Penalties ($)"),
            ("load", "Load (MWh)"),
            ("unserved", "Load not served (MWh)"),
            ("surplus", "Surplus (MWh)"),
            ("curtailed", "Renewables curtailed (MWh)"),
            ("overflow", "Overflow (MWh)"),
            ("reserve_shortfall", "Reserve shortfall (MWh)"),
            ("emissions", "Emissions (t)"),
            ("starts", "Starts"),
            ("seconds", "Solving (s)"),
        ];
        let gaps = self.daily.get("gap").into_iter().flatten();
        // One day that proved no gap leaves the worst unknown.
        let worst_gap = gaps.fold(0.0, |worst: f64, &gap| if gap.is_nan() || gap > worst { gap } else { worst });
        let highest = self.highest_price(None).map_or(f64::NAN, |(_, price)| price);
        let others = [
            Total { key: "mean_price", label: "Mean price ($/MWh)", decimals: 2, value: self.mean_price("") },
            Total { key: "highest_price", label: "Highest hourly price ($/MWh)", decimals: 2, value: highest },
            Total { key: "worst_gap_percent", label: "Worst gap (%)", decimals: 3, value: 100.0 * worst_gap },
        ];
        sums.into_iter().map(|sum| Total::sum(sum, self.daily.get(sum.0))).chain(others).collect()
    }

    /// Weighted by load, over the hours that have prices and whose time begins with this text, such as `2020-07`.
    pub fn mean_price(&self, period: &str) -> f64 {
        let hours = (0..self.hours.len()).filter(|&hour| self.hours[hour].starts_with(period));
        let pairs = hours.map(|hour| (self.hourly["load"][hour], self.hourly["mean_price"][hour]));
        let priced = pairs.filter(|(_, price)| !price.is_nan());
        priced.clone().map(|(load, price)| load * price).sum::<f64>() / priced.map(|(load, _)| load).sum::<f64>()
    }

    /// The position of the first hour with the highest mean price at this bus, or else at any, and that price.
    pub fn highest_price(&self, bus: Option<&str>) -> Option<(usize, f64)> {
        let chosen = self.prices.iter().filter(|(name, _)| bus.is_none_or(|bus| bus == *name));
        let prices =
            chosen.flat_map(|(_, prices)| prices.iter().copied().enumerate()).filter(|(_, price)| !price.is_nan());
        prices.max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0)))
    }
}

impl Settlements {
    /// What load pays, and the three parts that this goes to.
    pub fn totals(&self) -> Vec<Total> {
        let sums = [
            ("load_payment", "Load pays ($)"),
            ("unit_revenue", "Units' revenue ($)"),
            ("uplift", "Uplift ($)"),
            ("congestion_rent", "Congestion rent ($)"),
        ];
        sums.into_iter().map(|sum| Total::sum(sum, self.payments.get(sum.0))).collect()
    }
}
