//! Entries of any kind that are switched on and off, step by step.

use super::builder::Builder;
use super::results::SwitchedEntry;
use crate::{Error, Family, Model, Result, Var, constraint, variable};
use uc_data::text::quoted;

/// The variables of a kind whose entries are switched on and off, for [`Builder::switch`]. Each family is by entry and step.
#[derive(Clone, Copy)]
pub struct Switches<'a> {
    /// Binary: whether it is on.
    pub is_on: &'a Family<Var, 2>,
    /// Binary: whether it starts.
    pub switch_on: &'a Family<Var, 2>,
    /// Binary: whether it stops, so that this is its first step off.
    pub switch_off: &'a Family<Var, 2>,
    /// What it makes or takes beyond its minimum, from 0 to a finite bound.
    pub above_minimum: &'a Family<Var, 2>,
}

impl Builder<'_> {
    /// Has the fast method dive and branch on these statuses, as it does on those of thermal units.
    ///
    /// The rows are yours to write. Those that tie starts and stops to the status, keep minimum times, or limit the amount and
    /// its change by the status are solved exactly, by a dynamic program for each entry. Any other row is priced.
    pub fn switch(&mut self, model: &mut Model, switches: Switches<'_>) -> Result<()> {
        let Switches { is_on, switch_on, switch_off, above_minimum } = switches;
        let (names, steps, noun) = (self.names.clone(), self.scenario.steps, self.description.noun);
        if [is_on, switch_on, switch_off, above_minimum].iter().any(|family| family.len() != names.len() * steps) {
            return Err(Error::Argument(format!("to be switched, each {noun} needs each variable at every step")));
        }
        let is_open = |status: &Var| model.bounds(*status).is_ok_and(|(lower, upper)| lower < upper);
        let has_choice = |nth: &usize| is_on.as_slice()[nth * steps..][..steps].iter().any(is_open);
        let entries: Vec<usize> = (0..names.len()).filter(has_choice).collect();
        let amount = |nth: usize, t: usize| above_minimum.as_slice()[nth * steps + t];
        let widths = above_minimum.into_iter().map(|&var| Ok(model.bounds(var)?.1)).collect::<Result<Vec<f64>>>()?;

        // The dynamic program knows an amount by its pieces, and this is the only one.
        let piece =
            variable!(model, 0 <= switched_piece[n in entries.iter().copied(), t in 0..steps] <= widths[n * steps + t]);
        constraint!(model, eq_switched_piece[n in entries.iter().copied(), t in 0..steps], amount(n, t) == piece[n, t]);
        model.check()?;
        for (&nth, pieces) in entries.iter().zip(piece.as_slice().chunks(steps)) {
            let first = |family: &Family<Var, 2>| family.as_slice()[nth * steps].index();
            self.results.switched.push(SwitchedEntry {
                noun,
                name: quoted(names[nth]),
                is_on: first(is_on),
                switch_on: first(switch_on),
                switch_off: first(switch_off),
                above_minimum: first(above_minimum),
                piece: pieces[0].index(),
            });
        }
        Ok(())
    }
}
