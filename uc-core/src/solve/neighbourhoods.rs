//! Which variables to fix, so that what is left is small and likely to hold a better schedule.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use uc_model::backend::Problem;

use super::presolve::Narrowing;
use super::settings::general::UNITS;
use crate::UcModel;

const INTEGRAL: f64 = 1e-6;

pub(super) struct Neighbourhoods {
    /// By unit or other switched entry, the columns of its statuses.
    statuses: Vec<Vec<usize>>,
    relaxation: Vec<f64>,
    visited: usize,
    rng: ChaCha8Rng,
}

impl Neighbourhoods {
    pub fn new(uc: &UcModel, relaxation: Vec<f64>, seed: u32) -> Self {
        let is_integer = |column: &usize| Problem::of(&uc.model).kinds()[*column].is_integer();
        let statuses = uc.statuses().into_iter().map(|columns| columns.filter(is_integer).collect()).collect();
        Self { statuses, relaxation, visited: 0, rng: ChaCha8Rng::seed_from_u64(seed.into()) }
    }

    /// Fixes each status that the relaxation left whole.
    pub fn integral_part(&self) -> Vec<Narrowing> {
        let rounded =
            self.statuses.iter().flatten().map(|&column| Narrowing::to(column, self.relaxation[column].round()));
        rounded.filter(|fixing| fixing.admits(&self.relaxation)).collect()
    }

    /// Frees a few whole units, and fixes the others as in the best schedule. `None` if that would not be much
    /// smaller than the whole problem.
    pub fn next(&mut self, best: Option<&[f64]>) -> Option<Vec<Narrowing>> {
        let anchor = best.unwrap_or(&self.relaxation);
        let any = |unit: usize, test: &dyn Fn(usize) -> bool| self.statuses[unit].iter().any(|&column| test(column));
        let is_disputed =
            |unit: usize| any(unit, &|column| (anchor[column].round() - self.relaxation[column]).abs() > INTEGRAL);
        let cycles =
            |unit: usize| any(unit, &|column| anchor[column] > 0.5) && any(unit, &|column| anchor[column] < 0.5);

        let mut units: Vec<usize> = (0..self.statuses.len()).collect();
        units.shuffle(&mut self.rng);
        let (disputed, settled): (Vec<usize>, Vec<usize>) = units.into_iter().partition(|&unit| is_disputed(unit));
        let (cycling, steady): (Vec<usize>, Vec<usize>) = settled.into_iter().partition(|&unit| cycles(unit));
        let mut free: Vec<usize> = match (best, self.visited) {
            (None, 0) => disputed,
            (None, _) => return None,
            (Some(_), _) => disputed.into_iter().take(UNITS).chain(cycling.into_iter().take(UNITS / 2)).collect(),
        };
        free.extend(steady.into_iter().take((2 * UNITS).saturating_sub(free.len()).min(UNITS / 2)));
        self.visited += 1;
        if 3 * free.len() > 2 * self.statuses.len() || free.is_empty() {
            return None;
        }
        let fixed = (0..self.statuses.len()).filter(|unit| !free.contains(unit));
        Some(
            fixed
                .flat_map(|unit| &self.statuses[unit])
                .map(|&column| Narrowing::to(column, anchor[column].round()))
                .collect(),
        )
    }
}
