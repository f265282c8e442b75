//! The few MPI calls that a [`Cluster`](super::Cluster) needs.

use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use crate::{Error, Result};

pub struct World {
    communicator: SimpleCommunicator,
    /// `None` if the user started MPI.
    _universe: Option<Universe>,
}

impl World {
    pub fn join() -> Self {
        let universe = mpi::initialize_with_threading(mpi::Threading::Funneled).map(|(universe, _)| universe);
        Self { communicator: SimpleCommunicator::world(), _universe: universe }
    }

    pub fn place(&self) -> (usize, usize) {
        (self.communicator.rank() as usize, self.communicator.size() as usize)
    }

    pub fn gather(&self, local: &[u8]) -> Result<Vec<Vec<u8>>> {
        let mut lengths = vec![0u64; self.place().1];
        self.communicator.all_gather_into(&(local.len() as u64), &mut lengths[..]);
        if lengths.iter().any(|&length| length > i32::MAX as u64) {
            return Err(Error::Argument(
                "one process has over 2 GB to send, which is MPI's limit; use more".to_owned(),
            ));
        }
        let broadcast = |(rank, &length): (usize, &u64)| {
            let mut bytes = if rank == self.place().0 { local.to_vec() } else { vec![0; length as usize] };
            self.communicator.process_at_rank(rank as i32).broadcast_into(&mut bytes[..]);
            bytes
        };
        Ok(lengths.iter().enumerate().map(broadcast).collect())
    }
}
