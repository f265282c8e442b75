//! The multipliers of the rows that tie units together, from which prices are made.

use super::Options;
use super::decomposition::{Amendments, Goal, Master};
use super::presolve::Narrowing;
use super::search::{Search, Verdict};
use super::workers::Workers;
use crate::formulation::FlowLimit;
use crate::{Error, Family, Result, Row, UcModel, Var};

/// One scenario's, in money per MW, and not yet divided by its probability.
#[derive(Default)]
pub(crate) struct Multipliers {
    /// By bus, then step.
    pub energy: Vec<f64>,
    /// By spinning product, then step.
    pub spinning: Vec<f64>,
    /// Up and down; by flexiramp product, then step but for the last.
    pub flexiramp: [Vec<f64>; 2],
    /// What one more MW of each limit would save.
    pub limits: Vec<(FlowLimit, f64)>,
}

impl UcModel {
    /// The duals of the linear program that is left with these variables fixed and the others relaxed.
    pub(crate) fn linear_multipliers(&mut self, fixed: &[(Var, f64)], options: &Options) -> Result<Vec<Multipliers>> {
        let narrowings: Vec<_> = fixed.iter().map(|&(var, value)| Narrowing::to(var.index(), value)).collect();
        let mut search = Search::new(self, options.resolved()?)?;
        search.wants_duals = true;
        let attempt = search.solve_secure_lp(Some(&narrowings))?;
        let Some(duals) = attempt.duals.as_ref().filter(|_| attempt.point.is_some()) else {
            return Err(no_prices(match attempt.verdict()? {
                Some(Verdict::Infeasible) => "the model has no dispatch for this commitment",
                Some(Verdict::Stopped) => STOPPED,
                _ => "the solver gave up on the numbers",
            }));
        };
        let of = |rows: &Family<Row, 2>| rows.into_iter().map(|row| duals[row.index()]).collect();
        let multipliers = self.dispatches().iter().map(|dispatch| Multipliers {
            energy: of(&dispatch.eq_net_injection),
            spinning: of(&dispatch.eq_min_spinning_reserve),
            flexiramp: [of(&dispatch.eq_min_upflexiramp), of(&dispatch.eq_min_dwflexiramp)],
            limits: dispatch.transmission.rows.iter().map(|(&limit, (row, _))| (limit, -duals[row.index()])).collect(),
        });
        Ok(multipliers.collect())
    }

    /// The multipliers that maximise the Lagrangian dual.
    pub(crate) fn hull_multipliers(&self, options: &Options) -> Result<Multipliers> {
        let options = options.resolved()?;
        let amendments = Amendments::of(self).ok_or_else(|| {
            let need = "built-in formulation parts, and only edits that join the decomposition";
            Error::Argument(format!("convex hull prices need {need}; try LMPs"))
        })?;
        let (workers, solver) = (Workers::new(options.threads), options.new_solver()?);
        let (instance, transmission) = (self.instance(), &self.transmission);
        workers.run(|| {
            let mut master = Master::new(instance, transmission, &amendments, &options, options.deadline())
                .ok_or_else(|| no_prices("some unit has no schedule"))?;
            master.converge(Goal::from_scratch(1e-6))?;
            master.solve_exactly(&solver, &options.for_solver())
        })
    }
}

pub(super) const STOPPED: &str = "the time ran out, or the solve was interrupted";

pub(super) fn no_prices(cause: &str) -> Error {
    Error::NoSchedule(format!("there are no prices: {cause}"))
}
