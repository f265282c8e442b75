//! A smaller model that is equivalent to the user's, given some fixed variables.
//!
//! Besides what [`Presolved`] removes, each bus's net injection is replaced by its row as the user left it. Flow
//! limits then run over the buses that can change their supply, and the basis has no column for the others.

use std::collections::{HashMap, HashSet};

use uc_model::backend::Problem;
use uc_model::{Kind, Linear};

use super::presolve::{Infeasible, Narrowing, Presolved};
use crate::{LinExpr, Model, UcModel, Var, constraint, objective, variable};

/// The row `Σ factor × column ≤ limit`.
pub(super) struct CapacityCut {
    pub terms: Vec<(usize, f64)>,
    pub limit: f64,
}

/// What a column of the full model is in the reduced one.
#[derive(Clone)]
enum Image {
    Kept(Var),
    Fixed(f64),
    /// The position of its expression in `definitions`.
    Defined(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Search,
    Relaxation,
    /// A relaxation that keeps each row that has a price, even if bounds could say the same.
    Duals,
}

pub(super) struct Reduction {
    /// It always minimises.
    pub model: Model,
    images: Vec<Image>,
    definitions: Vec<LinExpr>,
    rows_seen: usize,
    /// Each row of the full model that was kept, in the order of the reduced one.
    kept_rows: Vec<usize>,
    /// Each row that defines a column, with that column. None is in the row of a later one.
    defined: Vec<(usize, usize)>,
    is_relaxed: bool,
}

impl Reduction {
    pub fn new(uc: &UcModel, narrowings: &[Narrowing], purpose: Purpose) -> Result<Self, Infeasible> {
        Ok(Self::of(uc, Self::presolve(uc, narrowings, purpose)?, &[], purpose))
    }

    /// A relaxation that may miss each row that has a price. That costs more than any penalty, so it is the last resort.
    pub fn elastic(uc: &UcModel, narrowings: &[Narrowing]) -> Result<Self, Infeasible> {
        let (mut reduction, priced) = (Self::new(uc, narrowings, Purpose::Duals)?, priced_rows(uc));
        let problem = Problem::of(&uc.model);
        let continuous = (0..problem.column_count()).filter(|&column| !problem.kinds()[column].is_integer());
        let price = 2.0 * continuous.map(|column| problem.cost(column).abs()).fold(1.0, f64::max);
        let kept = reduction.kept_rows.iter().zip(reduction.model.rows());
        let rows: Vec<_> = kept.filter(|(full, _)| priced.contains(full)).map(|(_, row)| row).collect();
        let miss = variable!(reduction.model, [i in 0..rows.len(), side in 0..2] >= 0, cost = price);
        for (i, &row) in rows.iter().enumerate() {
            reduction.model.set_coefficient(row, miss[(i, 0)], 1.0);
            reduction.model.set_coefficient(row, miss[(i, 1)], -1.0);
        }
        Ok(reduction)
    }

    pub fn presolve(uc: &UcModel, narrowings: &[Narrowing], purpose: Purpose) -> Result<Presolved, Infeasible> {
        let problem = Problem::of(&uc.model);
        let priced = if purpose == Purpose::Duals { priced_rows(uc) } else { HashSet::new() };
        let mut is_settled = vec![true; uc.built_variables];
        let controlled = uc.dispatches().iter().flat_map(|dispatch| &dispatch.transmission.bounds.controlled).flatten();
        controlled.flat_map(Linear::terms).for_each(|(var, _)| is_settled[var.index()] = false);
        Presolved::of(problem, narrowings, &is_settled, &priced)
    }

    /// With nothing deduced.
    pub fn whole(uc: &UcModel, purpose: Purpose) -> Self {
        let problem = Problem::of(&uc.model);
        let (lower, upper) = (problem.lower().to_vec(), problem.upper().to_vec());
        Self::of(uc, Presolved { lower, upper, rows: (0..problem.row_count()).collect() }, &[], purpose)
    }

    /// The `held` columns are left out at these values, with no deduction that would lose a row's dual.
    pub fn of(uc: &UcModel, mut presolved: Presolved, held: &[(usize, f64)], purpose: Purpose) -> Self {
        let (problem, is_relaxed) = (Problem::of(&uc.model), purpose != Purpose::Search);
        let defining_rows = defining_rows(uc);
        let mut reduction = Self {
            model: Model::new(),
            images: Vec::new(),
            definitions: Vec::new(),
            rows_seen: 0,
            kept_rows: Vec::new(),
            defined: Vec::new(),
            is_relaxed,
        };

        // A row can define its column only if presolve kept the row and left the column without bounds.
        let mut defined = Vec::new();
        let mut is_defined = vec![false; problem.column_count()];
        let mut rows = std::mem::take(&mut presolved.rows);
        let is_free = |column: usize| presolved.lower[column].is_infinite() && presolved.upper[column].is_infinite();
        rows.retain(|row| match defining_rows.get(row).filter(|&&column| is_free(column)) {
            Some(&column) => {
                is_defined[column] = true;
                defined.push((*row, column));
                false
            }
            None => true,
        });
        let pinned = presolved.hold(problem, held, &mut rows);
        let is_settled = |column: usize| {
            presolved.is_fixed(column)
                && (presolved.lower[column].fract() == 0.0 || !problem.kinds()[column].is_integer())
        };
        let kept = |column: &usize| !is_settled(*column) && !is_defined[*column];
        reduction.images = presolved.lower.iter().map(|&value| Image::Fixed(value)).collect();
        reduction.add_columns(problem, (0..problem.column_count()).filter(kept), &presolved.lower, &presolved.upper);
        for (row, column) in defined {
            reduction.define(problem, row, column);
        }
        reduction.defined.extend(pinned);
        reduction.add_rows(problem, &rows);

        let is_costed = |column: &usize| !kept(column) && problem.cost(*column) != 0.0;
        let removed = reduction
            .image_of((0..problem.column_count()).filter(is_costed).map(|column| (column, problem.cost(column))));
        objective!(reduction.model, += removed + problem.offset());
        reduction
    }

    /// Takes over the variables and rows that the full model has gained.
    pub fn catch_up(&mut self, full: &Model) {
        let problem = Problem::of(full);
        let new_columns = self.images.len()..problem.column_count();
        self.images.resize(problem.column_count(), Image::Fixed(0.0));
        self.add_columns(problem, new_columns, problem.lower(), problem.upper());
        self.add_rows(problem, &(self.rows_seen..problem.row_count()).collect::<Vec<_>>());
    }

    /// Adds rows that the full model does not have. It has no duals after that.
    pub fn add_cuts(&mut self, cuts: &[CapacityCut]) {
        let sides: Vec<LinExpr> = cuts.iter().map(|cut| self.image_of(cut.terms.iter().copied())).collect();
        constraint!(self.model, [i in 0..cuts.len()], &sides[i] <= cuts[i].limit);
    }

    /// Starts the reduced model from values of the full one's columns.
    pub fn start_from(&mut self, values: impl IntoIterator<Item = (usize, f64)>) {
        for (column, value) in values {
            if let Image::Kept(var) = self.images[column] {
                self.model.set_start(var, value);
            }
        }
    }

    /// The full model's point, if the reduced one has a solution.
    pub fn solution(&self) -> Option<Vec<f64>> {
        Some(full_point(&self.images, &self.definitions, self.model.solution().ok()?))
    }

    pub fn expansion(&self) -> Expansion {
        Expansion { images: self.images.clone(), definitions: self.definitions.clone() }
    }

    /// By row of the full model, if the reduced one has duals. That of a row which presolve removed is zero.
    pub fn duals(&self, full: Problem<'_>) -> Option<Vec<f64>> {
        let mut duals = vec![0.0; full.row_count()];
        let mut reduced_costs: Vec<f64> = (0..full.column_count()).map(|column| full.cost(column)).collect();
        for (&row, reduced) in self.kept_rows.iter().zip(self.model.rows()) {
            duals[row] = self.model.dual(reduced).ok()?;
            full.row_terms(row).for_each(|(column, coefficient)| reduced_costs[column] -= duals[row] * coefficient);
        }
        // A defined column counts as basic, so its own row's dual must bring its reduced cost to zero.
        for &(row, column) in &self.defined {
            duals[row] = reduced_costs[column] / full.row_terms(row).find(|term| term.0 == column)?.1;
            full.row_terms(row).for_each(|(other, coefficient)| reduced_costs[other] -= duals[row] * coefficient);
        }
        Some(duals)
    }

    fn add_columns(
        &mut self,
        problem: Problem<'_>,
        columns: impl Iterator<Item = usize>,
        lower: &[f64],
        upper: &[f64],
    ) {
        let columns: Vec<usize> = columns.collect();
        let added = variable!(self.model, lower[columns[j]] <= [j in 0..columns.len()] <= upper[columns[j]],
            kind = if self.is_relaxed { Kind::Continuous } else { problem.kinds()[columns[j]] },
            cost = problem.cost(columns[j]));
        columns.into_iter().zip(&added).for_each(|(column, &var)| self.images[column] = Image::Kept(var));
    }

    fn define(&mut self, problem: Problem<'_>, row: usize, column: usize) {
        let (terms, constant) = solved_for(problem, row, column);
        let mut definition = self.image_of(terms);
        definition.add_scaled(1.0, LinExpr::from(constant));
        self.images[column] = Image::Defined(self.definitions.len());
        self.definitions.push(definition);
        self.defined.push((row, column));
    }

    fn add_rows(&mut self, problem: Problem<'_>, rows: &[usize]) {
        let (images, definitions) = (&self.images, &self.definitions);
        let kept = |column: usize| if let Image::Kept(var) = images[column] { Some(var) } else { None };
        let fixed = |column: usize| if let Image::Fixed(value) = images[column] { value } else { 0.0 };
        let defined =
            |column: usize| if let Image::Defined(nth) = images[column] { Some(&definitions[nth]) } else { None };
        constraint!(self.model, [i in 0..rows.len()],
            problem.row_bounds(rows[i]).0
                <= sum(a * (kept(j) + fixed(j) + defined(j)) for (j, a) in problem.row_terms(rows[i]))
                <= problem.row_bounds(rows[i]).1);
        self.kept_rows.extend(rows);
        self.rows_seen = problem.row_count();
    }

    fn image_of(&self, terms: impl Iterator<Item = (usize, f64)>) -> LinExpr {
        let mut image = LinExpr::new();
        for (column, coefficient) in terms {
            match self.images[column] {
                Image::Kept(var) => image.add_scaled(coefficient, var),
                Image::Fixed(value) => image.add_scaled(coefficient, LinExpr::from(value)),
                Image::Defined(nth) => image.add_scaled(coefficient, &self.definitions[nth]),
            }
        }
        image
    }
}

/// The way from a reduced model's points to the full one's, for another thread.
pub(super) struct Expansion {
    images: Vec<Image>,
    definitions: Vec<LinExpr>,
}

impl Expansion {
    pub fn full_point(&self, values: &[f64]) -> Vec<f64> {
        full_point(&self.images, &self.definitions, values)
    }
}

fn full_point(images: &[Image], definitions: &[LinExpr], values: &[f64]) -> Vec<f64> {
    let value = |image: &Image| match *image {
        Image::Kept(var) => values[var.index()],
        Image::Fixed(value) => value,
        Image::Defined(nth) => definitions[nth].evaluate(|var| values[var.index()]),
    };
    images.iter().map(value).collect()
}

/// The reserve requirements, the rows that components ask prices of, and every row with a net injection.
fn priced_rows(uc: &UcModel) -> HashSet<usize> {
    let (problem, is_injection) = (Problem::of(&uc.model), injections(uc));
    let reserves =
        uc.dispatches().iter().flat_map(|d| [&d.eq_min_spinning_reserve, &d.eq_min_upflexiramp, &d.eq_min_dwflexiramp]);
    let grid = (0..problem.row_count()).filter(|&row| problem.row_terms(row).any(|term| is_injection[term.0]));
    let asked = uc.dispatches().iter().flat_map(|dispatch| &dispatch.results.priced_rows).map(|priced| &priced.2);
    let limits = uc
        .dispatches()
        .iter()
        .flat_map(|dispatch| dispatch.transmission.rows.values())
        .map(|written| written.0.index());
    grid.chain(limits).chain(reserves.chain(asked).flatten().map(|row| row.index())).collect()
}

/// By column, whether it is a net injection.
fn injections(uc: &UcModel) -> Vec<bool> {
    let mut is_injection = vec![false; uc.model.variable_count()];
    uc.dispatches()
        .iter()
        .flat_map(|dispatch| &dispatch.net_injection)
        .for_each(|var| is_injection[var.index()] = true);
    is_injection
}

/// Each `eq_net_injection` that is still an equation in its own net injection and no other, with that column.
pub(super) fn defining_rows(uc: &UcModel) -> HashMap<usize, usize> {
    let problem = Problem::of(&uc.model);
    let pairs = || {
        uc.dispatches().iter().flat_map(|dispatch| dispatch.eq_net_injection.into_iter().zip(&dispatch.net_injection))
    };
    let is_injection = injections(uc);
    let defines = |&(row, column): &(usize, usize)| {
        let (lower, upper) = problem.row_bounds(row);
        let mut injections = problem.row_terms(row).filter(|term| is_injection[term.0]);
        let is_alone = injections.next().is_some_and(|term| term.0 == column) && injections.next().is_none();
        lower == upper && is_alone && !problem.kinds()[column].is_integer()
    };
    pairs().map(|(row, var)| (row.index(), var.index())).filter(defines).collect()
}

/// What an equation makes one of its columns: terms in the others, and a constant.
pub(super) fn solved_for(problem: Problem<'_>, row: usize, column: usize) -> (impl Iterator<Item = (usize, f64)>, f64) {
    let coefficient = problem.row_terms(row).find(|term| term.0 == column).map_or(f64::NAN, |term| term.1);
    let others = problem.row_terms(row).filter(move |term| term.0 != column);
    (others.map(move |(other, a)| (other, -a / coefficient)), problem.row_bounds(row).0 / coefficient)
}
