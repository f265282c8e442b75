//! The multipliers of the rows that tie units together, from which prices are made.

use uc_decompose::{Prices, Workers};

use super::Options;
use super::decomposed::{FlowCuts, layout, unwrapped};
use super::presolve::Narrowing;
use super::search::{Search, Verdict};
use crate::formulation::{Dispatch, FlowLimit};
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

impl UcModel {
    /// The duals of the linear program that is left with these variables fixed and the others relaxed.
    pub(crate) fn linear_multipliers(&mut self, fixed: &[(Var, f64)], options: &Options) -> Result<Vec<Multipliers>> {
        let narrowings: Vec<_> = fixed.iter().map(|&(var, value)| Narrowing::to(var.index(), value)).collect();
        let mut search = Search::new(self, options.resolved()?)?;
        let attempt = search.sift(&narrowings)?;
        let Some(duals) = attempt.duals.as_ref().filter(|_| attempt.point.is_some()) else {
            return Err(no_prices(match attempt.verdict()? {
                Some(Verdict::Infeasible) => "the model has no dispatch for this commitment",
                Some(Verdict::Stopped) => STOPPED,
                _ => "the solver gave up on the numbers",
            }));
        };
        let limits = |dispatch: &Dispatch| {
            let single = dispatch.transmission.rows.iter().map(|(&limit, (row, _))| (limit, -duals[row.index()]));
            single.chain(dispatch.transmission.joint_prices(duals)).collect()
        };
        let scenarios = self.dispatches().iter().zip(self.instance().probabilities());
        Ok(scenarios
            .map(|(dispatch, probability)| Multipliers::new(dispatch, probability, duals, limits(dispatch)))
            .collect())
    }

    /// The multipliers that maximise the Lagrangian dual.
    pub(crate) fn hull_multipliers(&self, options: &Options) -> Result<Vec<Multipliers>> {
        let (options, cuts) = (options.resolved()?, FlowCuts::new(self));
        let workers = Workers::new(options.threads);
        let tools = options.tools(options.deadline(), &workers)?;
        let prices = workers.run(|| Prices::exact(&self.model, &layout(self, &cuts), Box::new(cuts.clone()), &tools));
        let prices = prices.map_err(|error| match error {
            uc_decompose::Error::Unsuitable(_) | uc_decompose::Error::Stopped => no_prices(&error.to_string()),
            other => unwrapped(other),
        })?;
        let multipliers = self.dispatches().iter().enumerate().map(|(scenario, dispatch)| {
            let limits =
                prices.cuts.iter().map(|&(key, price)| (cuts.limit(key), price)).filter(|(own, _)| own.0 == scenario);
            Multipliers::new(
                dispatch,
                self.instance().probabilities()[scenario],
                &prices.rows,
                limits
                    .map(|((_, limit), price)| (limit, price))
                    .chain(dispatch.transmission.joint_prices(&prices.rows))
                    .collect(),
            )
        });
        Ok(multipliers.collect())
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
                .filter(|own| own.1 > BINDING)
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
