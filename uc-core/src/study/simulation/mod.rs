//! A production-cost simulation: markets day after day, on a system.

mod archive;
mod breakdowns;
mod case_run;
mod day;
mod days;
mod first_release;
mod ledger;
mod long_memory;
mod running;
mod saved_day;
mod seam;
mod series;
mod settings;
mod settlements;
mod simulated;
mod tables;
mod totals;

pub use ledger::Ledger;
pub use running::News;
pub use seam::Seam;
pub use settings::{Case, Simulation};
pub use settlements::Settlements;
pub use simulated::{ForcedOutage, Simulated};
pub use totals::Total;
