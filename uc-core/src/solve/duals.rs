//! The multipliers of the rows that tie units together, from which prices are made.

use uc_decompose::{Prices, Workers};

use super::Options;
use super::decomposed::{FlowCuts, layout, unwrapped};
use super::presolve::Narrowing;
use super::search::{Search, Verdict};
use crate::formulation::Dispatch;
use crate::transmission::FlowLimit;
use crate::{Error, Family, Result, Row, UcModel, Var};

/// A smaller shadow price is a solver's rounding.
const BINDING: f64 = 1e-6;

/// One scenario's, in money per MW, if that scenario comes about.
pub(crate) struct Multipliers {
    /// By bus, then step.
    pub energy: Vec<f64>,
    /// By spinning or non-spinning product, then step.
    pub spinning: Vec<f64>,
    /// Up and down; by flexiramp product, then step but for the last.
    pub flexiramp: [Vec<f64>; 2],
    /// What one more MW of each binding limit would save.
    pub limits: Vec<(FlowLimit, f64)>,
    /// One for each of the dispatch's families of priced rows.
    pub others: Vec<Family<f64, 2>>,
    pub network: std::sync::Arc<crate::network::Network>,
}

/// An optimum of a pricing problem, in the minimising sense.
pub(crate) struct Duals {
    /// By row of the model.
    pub rows: Vec<f64>,
    /// By scenario, the price of each flow limit.
    limits: Vec<Vec<(FlowLimit, f64)>>,
    /// The optimal point, if the problem is a linear program.
    pub point: Option<Vec<f64>>,
}

impl UcModel {
    /// The duals of the linear program that is left with these variables fixed and the others relaxed.
    pub(crate) fn linear_duals(&mut self, fixed: &[(Var, f64)], options: &Options) -> Result<Duals> {
        let narrowings: Vec<_> = fixed.iter().map(|&(var, value)| Narrowing::to(var.index(), value)).collect();
        let mut search = Search::new(self, options.resolved()?)?;
        let (rows, point) = loop {
            let attempt = search.sift(&narrowings)?;
            let verdict = attempt.verdict()?;
            let Some((rows, mut point)) = attempt.duals.zip(attempt.point) else {
                return Err(no_prices(match verdict {
                    Some(Verdict::Infeasible) => "the model has no dispatch for this commitment",
                    Some(Verdict::Stopped) => STOPPED,
                    _ => "the solver gave up on the numbers",
                }));
            };
            if !search.uc.refine_quadratic_costs(&mut point) {
                break (rows, point);
            }
        };
        let limits = |dispatch: &Dispatch| {
            let single = dispatch.transmission.rows.iter().map(|(&limit, (row, _))| (limit, -rows[row.index()]));
            single.chain(dispatch.transmission.joint_prices(&rows)).collect()
        };
        Ok(Duals { limits: self.dispatches().iter().map(limits).collect(), rows, point: Some(point) })
    }

    /// The multipliers that maximise the Lagrangian dual.
    pub(crate) fn hull_duals(&mut self, options: &Options) -> Result<Duals> {
        let options = options.resolved()?;
        let workers = Workers::new(options.threads);
        let tools = options.tools(options.deadline(), &workers)?;
        let (cuts, prices) = loop {
            let cuts = FlowCuts::new(self);
            let prices =
                workers.run(|| Prices::exact(&self.model, &layout(self, &cuts), Box::new(cuts.clone()), &tools));
            let prices = prices.map_err(|error| match error {
                uc_decompose::Error::Unsuitable(_) | uc_decompose::Error::Stopped => no_prices(&error.to_string()),
                other => unwrapped(other),
            })?;
            if !self.quadratic_costs.refine_at_plans(&mut self.model, &prices.plans, &prices.rows) {
                break (cuts, prices);
            }
        };
        let mut rows = prices.rows;
        let mut limits: Vec<Vec<_>> =
            self.dispatches().iter().map(|dispatch| dispatch.transmission.joint_prices(&rows).collect()).collect();
        for (key, price) in prices.cuts {
            let (scenario, limit) = cuts.limit(key);
            limits[scenario].push((limit, price));
            if let Some((row, _)) = self.dispatches()[scenario].transmission.rows.get(&limit) {
                rows[row.index()] = -price;
            }
        }
        Ok(Duals { rows, limits, point: None })
    }
}

impl Duals {
    /// Each scenario's prices.
    pub fn into_multipliers(self, uc: &UcModel) -> Vec<Multipliers> {
        let scenarios = uc.dispatches().iter().zip(uc.instance().probabilities()).zip(self.limits);
        scenarios
            .map(|((dispatch, probability), limits)| Multipliers::new(dispatch, probability, &self.rows, limits))
            .collect()
    }
}

impl Multipliers {
    /// `duals` are by row of the model.
    fn new(dispatch: &Dispatch, probability: f64, duals: &[f64], limits: Vec<(FlowLimit, f64)>) -> Self {
        let dual = |row: &Row| duals[row.index()] / probability;
        let of = |rows: &Family<Row, 2>| rows.into_iter().map(dual).collect();
        Self {
            energy: of(&dispatch.eq_net_injection),
            spinning: of(&dispatch.eq_min_spinning_reserve),
            flexiramp: [of(&dispatch.eq_min_upflexiramp), of(&dispatch.eq_min_dwflexiramp)],
            limits: limits
                .into_iter()
                .map(|(limit, price)| (limit, price / probability))
                .filter(|priced| priced.1 > BINDING)
                .collect(),
            others: dispatch
                .results
                .priced_rows
                .iter()
                .map(|(.., rows, factor)| rows.map(|row| factor * dual(row)))
                .collect(),
            network: dispatch.transmission.network.clone(),
        }
    }
}

const STOPPED: &str = "the time ran out, or the solve was interrupted";

fn no_prices(cause: &str) -> Error {
    Error::NoSchedule(format!("there are no prices: {cause}"))
}
