//! What `mpiexec` and Slurm's `srun` tell a process, in its environment, of the others that they started.

/// What Open MPI's `mpiexec`, and `srun` with PMIx or PMI, set in each process.
const MPI_RANKS: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];

pub(super) enum Launch {
    Alone,
    /// By an MPI launcher, as one of this many, if it says.
    OverMpi(Option<usize>),
    /// As one of this many tasks that have no way to reach each other.
    Apart(usize),
}

impl Launch {
    pub fn from_env() -> Self {
        let is_set = |name: &str| std::env::var_os(name).is_some();
        let number = |name: &str| std::env::var(name).ok()?.trim().parse::<usize>().ok();
        // A job's own script is one process, however many tasks the job has room for.
        let is_script = is_set("SLURM_JOB_ID") && !is_set("SLURM_STEP_ID") && number("SLURM_PROCID") == Some(0);
        let tasks =
            number("SLURM_STEP_NUM_TASKS").or(number("SLURM_NTASKS")).filter(|_| is_set("SLURM_PROCID") && !is_script);
        let size = number("OMPI_COMM_WORLD_SIZE").or(number("PMI_SIZE")).or(tasks);
        let has_server = cfg!(feature = "mpi") && ["PMIX_NAMESPACE", "PMI_FD", "PMI_PORT"].into_iter().any(is_set);
        match (MPI_RANKS.into_iter().find_map(number), size) {
            (None | Some(0), Some(0 | 1)) | (None, None) => Self::Alone,
            (Some(0), None) if !has_server => Self::Alone,
            (Some(_), size) => Self::OverMpi(size),
            (None, Some(tasks)) => Self::Apart(tasks),
        }
    }
}
