//! UnitCommitment.jl's benchmark instances, by name.

mod catalogue;
mod download;
mod store;

pub use catalogue::Benchmark;
pub use store::Benchmarks;

use crate::{Instance, Result};

impl Instance {
    /// Reads a benchmark such as `matpower/case118/2017-02-01`, from where [`Benchmarks::from_env`] finds it.
    pub fn benchmark(name: &str) -> Result<Self> {
        Self::read(Benchmarks::from_env().locate(name)?)
    }
}
