//! The processes that share a study. Each runs the same code on its own part, and they exchange what they found.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::launcher::Launch;
#[cfg(feature = "mpi")]
use super::over_mpi;
use crate::{Error, Result};

/// This process alone, or all those that `mpiexec` started. Every one of them must make the same calls.
#[derive(Default)]
pub struct Cluster {
    #[cfg(feature = "mpi")]
    world: Option<over_mpi::World>,
}

impl std::fmt::Debug for Cluster {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cluster").field("rank", &self.rank()).field("size", &self.size()).finish()
    }
}

impl Cluster {
    /// This process alone, on its own cores.
    pub fn local() -> Self {
        Self::default()
    }

    /// Joins the other processes if an MPI launcher started this one, which needs the feature `mpi`. It starts MPI
    /// unless you have, and then ends it when dropped. Several tasks that cannot reach each other are an error, since
    /// each would do all the work and write the same files.
    pub fn detect() -> Result<Self> {
        let (cluster, expected) = match Launch::from_env() {
            Launch::Alone => return Ok(Self::local()),
            Launch::OverMpi(size) => (Self::join()?, size),
            Launch::Apart(tasks) => (Self::local(), Some(tasks)),
        };
        match expected.filter(|_| cluster.size() == 1) {
            Some(tasks) => Err(Error::Argument(format!(
                "this is one of {tasks} tasks that cannot reach each other; start them with `srun --mpi=pmix` or \
                 `mpiexec`, from a build with the feature `mpi`, or run one task"
            ))),
            None => Ok(cluster),
        }
    }

    #[cfg(feature = "mpi")]
    fn join() -> Result<Self> {
        Ok(Self { world: Some(over_mpi::World::join()) })
    }

    #[cfg(not(feature = "mpi"))]
    fn join() -> Result<Self> {
        Err(Error::Argument("an MPI launcher started this process, but the build lacks the feature `mpi`".to_owned()))
    }

    /// This process's position, from 0. Only the first should write results.
    pub fn rank(&self) -> usize {
        self.place().0
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        self.place().1
    }

    /// Passes a result on if every process has one, and otherwise fails in all of them. A process that left alone
    /// would keep the others waiting.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        let errors = self.gather(&result.as_ref().err().map(Error::to_string))?;
        match errors.into_iter().enumerate().find_map(|(rank, error)| Some((rank, error?))) {
            Some((rank, error)) if result.is_ok() => Err(Error::Argument(format!("rank {rank}: {error}"))),
            _ => result,
        }
    }

    /// Whether the item at this position is this process's.
    pub(super) fn owns(&self, position: usize) -> bool {
        position % self.size() == self.rank()
    }

    /// Every process's value, by rank.
    pub(super) fn gather<T: Serialize + DeserializeOwned>(&self, local: &T) -> Result<Vec<T>> {
        let garbled = |cause| {
            Error::Argument(format!("the processes do not understand each other ({cause}); run one build on all"))
        };
        let all = self.gather_bytes(serde_json::to_vec(local).map_err(garbled)?)?;
        all.iter().map(|bytes| serde_json::from_slice(bytes).map_err(garbled)).collect()
    }

    fn place(&self) -> (usize, usize) {
        #[cfg(feature = "mpi")]
        if let Some(world) = &self.world {
            return world.place();
        }
        (0, 1)
    }

    fn gather_bytes(&self, local: Vec<u8>) -> Result<Vec<Vec<u8>>> {
        #[cfg(feature = "mpi")]
        if let Some(world) = &self.world {
            return world.gather(&local);
        }
        Ok(vec![local])
    }
}
