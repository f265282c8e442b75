//! DC power flow on a scenario's grid: islands, shift factors on demand, and screening for overloads before and after
//! contingencies.
//!
//! Buses, lines and contingencies are numbered by their position in the [`Scenario`]. The numerics are those of a [`Grid`].

use ndarray::{Array2, ArrayView2};
pub use uc_grid::dc::{Grid, Overload, Screening};

use crate::{Diagnostic, Error, Instance, Result, Scenario};
use uc_data::keys::{BUSES, CONTINGENCIES};

/// A scenario's grid, factored sparsely. It has every method of [`Grid`] too, such as [`isf_matrix`](Grid::isf_matrix).
#[derive(Clone)]
pub struct Network {
    instance: Instance,
    scenario: usize,
    grid: Grid,
}

impl Network {
    /// The grid of the instance's only or first scenario.
    pub fn new(instance: &Instance) -> Result<Self> {
        Self::of_scenario(instance, 0)
    }

    /// The grid of the scenario at this position.
    pub fn of_scenario(instance: &Instance, position: usize) -> Result<Self> {
        let missing = || Error::Argument(format!("there is no scenario at position {position}"));
        let grid = Grid::new(instance.scenarios().get(position).ok_or_else(missing)?.grid_data())?;
        Ok(Self { instance: instance.clone(), scenario: position, grid })
    }

    /// [`Grid::flows`], with this crate's error.
    pub fn flows(&self, injections: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        Ok(self.grid.flows(injections)?)
    }

    /// [`Grid::overloads`], with this crate's error.
    pub fn overloads(&self, flows: ArrayView2<'_, f64>, screening: Screening<'_>) -> Result<Vec<Overload>> {
        Ok(self.grid.overloads(flows, screening)?)
    }

    pub(crate) fn data(&self) -> &Scenario {
        &self.instance.scenarios()[self.scenario]
    }
}

impl std::ops::Deref for Network {
    type Target = Grid;

    fn deref(&self) -> &Grid {
        &self.grid
    }
}

impl From<uc_grid::Error> for Error {
    fn from(error: uc_grid::Error) -> Self {
        let (place, repair) = match &error {
            uc_grid::Error::SingularIsland { bus } => ([BUSES, bus], "check the negative and extreme ones"),
            uc_grid::Error::SingularAfter { contingency } => {
                ([CONTINGENCIES, contingency], "check them, or remove the contingency")
            }
            uc_grid::Error::Argument(message) => return Self::Argument(message.clone()),
        };
        Diagnostic::new(&place, error.to_string(), repair).into()
    }
}

/// Each bus of an island with its share of a shortfall: as the loads are, or equal if there are none.
pub(crate) fn load_shares(scenario: &Scenario, island: &[usize], t: usize) -> Vec<(usize, f64)> {
    let load = |bus: usize| scenario.buses[bus].load[t].max(0.0);
    let total: f64 = island.iter().map(|&bus| load(bus)).sum();
    island.iter().map(|&bus| (bus, if total > 0.0 { load(bus) / total } else { 1.0 / island.len() as f64 })).collect()
}
