//! Values and duals of the last solve, for as long as the model stays unchanged.

use super::{Model, Results, Solved};
use crate::{Error, Family, Linear, Result, Row, Var};

impl Model {
    /// The value of a variable or an expression in the last solution.
    pub fn value(&self, expression: impl Linear) -> Result<f64> {
        let subject = || match expression.terms().nth(3) {
            None => format!("the value of {}", self.show_expression(&expression)),
            Some((var, _)) => format!("the value of an expression in {}", self.variable_name(var)),
        };
        let values = &self.solved(subject)?.values;
        expression.terms().try_fold(expression.constant(), |total, (var, coefficient)| {
            Ok(total + coefficient * values[self.column_of(var).map_err(Error::Query)?])
        })
    }

    /// The values of a whole family of variables or expressions, with its indices.
    pub fn values<T: Linear, const N: usize>(&self, family: &Family<T, N>) -> Result<Family<f64, N>> {
        query_all(family, |member| self.value(member))
    }

    /// The objective's value in the last solution.
    pub fn objective_value(&self) -> Result<f64> {
        Ok(self.objective_at(&self.solved(|| "the objective's value".to_owned())?.values))
    }

    /// Every variable's value in the last solution, by [`Var::index`].
    pub fn solution(&self) -> Result<&[f64]> {
        Ok(&self.solved(|| "the solution".to_owned())?.values)
    }

    /// Makes a point, by [`Var::index`], the solution that queries read: for methods that solve a model in parts.
    pub fn set_solution(&mut self, values: Vec<f64>) -> Result<()> {
        if values.len() != self.columns.len() {
            let (given, wanted) = (values.len(), self.columns.len());
            return Err(Error::Query(format!("the point has {given} values, but the model has {wanted} variables")));
        }
        self.results = Results::Solved(Solved { values, duals: None });
        Ok(())
    }

    /// Forgets the last solution, so that queries fail until the next.
    pub fn clear_solution(&mut self) {
        self.results = Results::Unsolved;
    }

    /// How fast the optimum grows with the row's right-hand side, whether minimising or maximising.
    /// Only a linear program has duals: fix or relax the integer variables first.
    pub fn dual(&self, row: Row) -> Result<f64> {
        let position = self.position_of(row).map_err(Error::Query)?;
        Ok(self.all_duals(|| format!("the dual of {}", self.row_label(position)))?.0[position])
    }

    /// The [duals](Self::dual) of a whole family of rows, with its indices.
    pub fn duals<const N: usize>(&self, rows: &Family<Row, N>) -> Result<Family<f64, N>> {
        query_all(rows, |&row| self.dual(row))
    }

    /// How fast the optimum grows with the bound that holds the variable. Only a linear program has these.
    pub fn reduced_cost(&self, var: Var) -> Result<f64> {
        let column = self.column_of(var).map_err(Error::Query)?;
        Ok(self.all_duals(|| format!("the reduced cost of {}", self.variable_label(column)))?.1[column])
    }

    /// The [reduced costs](Self::reduced_cost) of a whole family of variables, with its indices.
    pub fn reduced_costs<const N: usize>(&self, variables: &Family<Var, N>) -> Result<Family<f64, N>> {
        query_all(variables, |&var| self.reduced_cost(var))
    }

    pub(crate) fn objective_at(&self, values: &[f64]) -> f64 {
        self.objective_constant + self.columns.cost.iter().zip(values).map(|(cost, value)| cost * value).sum::<f64>()
    }

    fn solved(&self, subject: impl Fn() -> String) -> Result<&Solved> {
        let cause = match &self.results {
            Results::Solved(solved) => return Ok(solved),
            Results::Unsolved => "the model has no solution yet".to_owned(),
            Results::NoSolution(termination) => format!("the solve ended with no solution ({termination})"),
            Results::Stale(change) => {
                format!("the result is stale, as {change} after the solve; read results before editing, or solve again")
            }
        };
        Err(Error::Query(format!("cannot read {}: {cause}", subject())))
    }

    fn all_duals(&self, subject: impl Fn() -> String) -> Result<&(Vec<f64>, Vec<f64>)> {
        self.solved(&subject)?.duals.as_ref().ok_or_else(|| {
            let cause = "only a linear program solved to optimality has duals; see `relax_integrality`";
            Error::Query(format!("cannot read {}: {cause}", subject()))
        })
    }
}

fn query_all<T, const N: usize>(family: &Family<T, N>, query: impl Fn(&T) -> Result<f64>) -> Result<Family<f64, N>> {
    Ok(family.with_members(family.into_iter().map(query).collect::<Result<_>>()?))
}
