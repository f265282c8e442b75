//! HiGHS (feature `highs`, the default) and CBC (feature `cbc`) as solvers for [`uc_model`].
//!
//! ```
//! use uc_model::{Model, SolveOptions, constraint, objective, variable};
//!
//! let mut model = Model::new();
//! let x = variable!(model, 0 <= x <= 10, Int);
//! constraint!(model, 2 * x <= 7);
//! objective!(model, Max, x);
//! uc_backends::default_solver()?.solve(&mut model, &SolveOptions::default())?;
//! assert_eq!(model.value(x)?, 3.0);
//! # Ok::<(), uc_model::Error>(())
//! ```

#[cfg(feature = "cbc")]
mod cbc;
#[cfg(feature = "highs")]
mod highs;

use uc_model::{Error, Result, Solver};

/// A session of HiGHS. It keeps the problem between solves, and a linear program restarts from its basis.
#[cfg(feature = "highs")]
pub fn highs() -> Solver {
    Solver::new(highs::Highs::default())
}

/// A session of CBC, or of its companion Clp for a linear program. It runs on one thread, and one solve
/// at a time in a process. A linear program restarts from its basis; a mixed-integer one is loaded afresh.
#[cfg(feature = "cbc")]
pub fn cbc() -> Solver {
    Solver::new(cbc::Cbc::default())
}

/// The name of every solver, which is also that of its feature.
const NAMES: [&str; 2] = ["highs", "cbc"];

/// A session of each solver in this build, the preferred one first.
pub fn solvers() -> Vec<Solver> {
    vec![
        #[cfg(feature = "highs")]
        highs(),
        #[cfg(feature = "cbc")]
        cbc(),
    ]
}

/// HiGHS if it is in this build, else CBC.
pub fn default_solver() -> Result<Solver> {
    let none = || Error::Argument(format!("this build has no solver; enable the cargo feature {}", NAMES.join(" or ")));
    solvers().into_iter().next().ok_or_else(none)
}

/// The solver called `highs` or `cbc`, in any case.
pub fn solver_named(name: &str) -> Result<Solver> {
    let name = name.to_ascii_lowercase();
    solvers().into_iter().find(|solver| solver.name() == name).ok_or_else(|| {
        Error::Argument(match NAMES.contains(&&*name) {
            true => format!("{name} is not in this build; build with `--features {name}`"),
            false => format!("no solver is called {name:?}; choose from {}", NAMES.join(", ")),
        })
    })
}

#[cfg(any(feature = "highs", feature = "cbc"))]
mod watch;
