//! Decomposition by unit. With prices on the rows that tie units together, each unit's best plan is a dynamic
//! program. A master problem mixes those plans and moves the prices, and dives turn its mix into commitments.

mod amendments;
mod block;
mod convex;
mod coupling;
mod dive;
mod exact;
mod limits;
mod master;
mod offers;
mod plan;
mod priced_row;
mod revise;
mod screening;
mod sensitivity;
mod storage;
mod thermal;

pub(super) use amendments::Amendments;
pub(super) use dive::{Dive, Node};
pub(super) use master::{Goal, Master};
