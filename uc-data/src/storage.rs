use crate::{ForcedOutages, Investment, ReserveOffer, Series};

/// A battery or a reservoir. Levels are in MWh.
#[derive(Clone, Debug, PartialEq)]
pub struct StorageUnit {
    /// Unique among the storage units.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// Its least level.
    pub min_level: Series,
    /// Its greatest level.
    pub max_level: Series,
    /// How it takes power.
    pub charge: Conversion,
    /// How it gives power.
    pub discharge: Conversion,
    /// Whether it may do both in one step.
    pub allows_simultaneous: Series<bool>,
    /// The share of its level that it loses in a step.
    pub loss_factor: Series,
    /// Its level before the first step.
    pub initial_level: f64,
    /// A further lower limit at the last step.
    pub final_min_level: Option<f64>,
    /// A further upper limit at the last step.
    pub final_max_level: Option<f64>,
    /// In MW, what flows in by itself. Any part may be spilled.
    pub inflow: Series,
    /// Whether the level before the first step is the last step's, in place of `initial_level`.
    pub is_cyclic: bool,
    /// What each MWh of the last step's level earns.
    pub end_value: f64,
    /// In MVA, the limit A in (discharge − charge)² + q² ≤ A², where q is its reactive output.
    pub apparent_limit: f64,
    /// The least q, in MVAr. Under DC flows q is free within its limits, and so is as near to zero as they allow.
    pub min_reactive: f64,
    /// The greatest q.
    pub max_reactive: f64,
    /// The names of the reserve products that it may provide.
    pub reserves: Vec<String>,
    /// Its prices and caps for reserve.
    pub reserve_offer: ReserveOffer,
    /// What makes it a candidate.
    pub investment: Investment,
    /// How often it breaks down. It then keeps its energy, and neither charges nor discharges.
    pub forced_outages: ForcedOutages,
    /// A label, such as "Wind", for constraints, tables and the report.
    pub category: Option<String>,
}

/// One direction of a storage unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Conversion {
    /// The least rate other than zero.
    pub min_rate: Series,
    /// The greatest rate.
    pub max_rate: Series,
    /// The share of the energy that is not lost.
    pub efficiency: Series,
    /// The cost of the rate.
    pub cost: Series,
}

impl StorageUnit {
    /// An empty unit with no losses or costs, and the same greatest rate both ways.
    pub fn new(name: impl Into<String>, bus: impl Into<String>, max_level: f64, max_rate: f64) -> Self {
        let way =
            Conversion { min_rate: 0.0.into(), max_rate: max_rate.into(), efficiency: 1.0.into(), cost: 0.0.into() };
        Self {
            name: name.into(),
            bus: bus.into(),
            min_level: 0.0.into(),
            max_level: max_level.into(),
            charge: way.clone(),
            discharge: way,
            allows_simultaneous: true.into(),
            loss_factor: 0.0.into(),
            initial_level: 0.0,
            final_min_level: None,
            final_max_level: None,
            inflow: 0.0.into(),
            is_cyclic: false,
            end_value: 0.0,
            apparent_limit: f64::INFINITY,
            min_reactive: 0.0,
            max_reactive: 0.0,
            reserves: Vec::new(),
            reserve_offer: ReserveOffer::default(),
            investment: Investment::default(),
            forced_outages: ForcedOutages::default(),
            category: None,
        }
    }

    /// Whether anything flows in at any step.
    pub fn has_inflow(&self) -> bool {
        self.inflow.stored().iter().any(|&inflow| inflow > 0.0)
    }

    /// The least size of its reactive output.
    pub fn least_reactive(&self) -> f64 {
        self.min_reactive.max(0.0).min(self.max_reactive).abs()
    }

    /// The MWh that these rates add to the level in one step.
    pub fn gain(&self, t: usize, hours: f64, [charge, discharge]: [f64; 2]) -> f64 {
        hours * (charge * self.charge.efficiency[t] - discharge / self.discharge.efficiency[t])
    }

    /// What is left at a step of the level before it.
    pub fn kept_level(&self, t: usize, levels: &[f64]) -> f64 {
        let first = if self.is_cyclic { levels[levels.len() - 1] } else { self.initial_level };
        (1.0 - self.loss_factor[t]) * if t > 0 { levels[t - 1] } else { first }
    }

    /// Its least and greatest level at a step of a horizon of `steps`.
    pub fn level_limits(&self, step: usize, steps: usize) -> (f64, f64) {
        let at_end = |limit: Option<f64>| limit.filter(|_| step + 1 == steps);
        let (least, most) = (self.min_level[step], self.max_level[step]);
        (
            at_end(self.final_min_level).map_or(least, |end| end.max(least)),
            at_end(self.final_max_level).map_or(most, |end| end.min(most)),
        )
    }
}
