//! The parts of a constraint's sum.

use crate::Series;

/// What a [`Term`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// A unit's MW. For storage, that is discharge less charge.
    Output,
    /// The same in MWh.
    Energy,
    /// 1 for a thermal unit that is on.
    IsOn,
    /// 1 for a thermal unit that starts.
    Starts,
    /// The MMBtu that a unit burns.
    Fuel,
    /// The tonnes that it emits.
    Emissions,
    /// The MW on a line or a link.
    Flow,
    /// The MWh in a storage unit.
    Level,
    /// 1 for a thermal unit that stops.
    Stops,
    /// The MW that a storage unit takes.
    Charge,
    /// The MW that it gives.
    Discharge,
    /// The value of one of the user's variables.
    Variable,
}

/// A part of a constraint's sum. With no `members` and no `category`, it covers all that have the quantity.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// What is counted.
    pub quantity: Quantity,
    /// Names, each with its weight. For fuel and emissions, a fuel's name stands for the units that burn it.
    pub members: Option<Vec<(String, f64)>>,
    /// The label of the units that count.
    pub category: Option<String>,
    /// It scales the whole term.
    pub factor: Series,
    /// How many steps earlier the quantity is taken than the factor.
    pub lag: usize,
    /// The members' weighted sum at the steps before the first, the latest first. Further back it is 0.
    pub before: Vec<f64>,
}

impl Term {
    /// The sum over all that have this quantity.
    pub fn all(quantity: Quantity) -> Self {
        Self { quantity, members: None, category: None, factor: 1.0.into(), lag: 0, before: Vec::new() }
    }

    /// The sum over these names, each times its weight.
    pub fn of(quantity: Quantity, members: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        Self {
            members: Some(members.into_iter().map(|(name, weight)| (name.into(), weight)).collect()),
            ..Self::all(quantity)
        }
    }

    /// What a step takes from before the horizon, if its lag reaches back there.
    pub fn carried(&self, step: usize) -> Option<f64> {
        let ago = self.lag.checked_sub(step + 1)?;
        Some(self.factor[step] * self.before.get(ago).copied().unwrap_or(0.0))
    }

    /// The sum over the units with this label.
    pub fn in_category(quantity: Quantity, category: impl Into<String>) -> Self {
        Self { category: Some(category.into()), ..Self::all(quantity) }
    }
}
