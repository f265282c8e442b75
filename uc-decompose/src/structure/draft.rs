//! A structure in the making.

use std::collections::HashMap;

use uc_model::backend::Problem;

use crate::structure::{LinkingRow, Slot, Subproblem};

/// A structure under way. Ports are numbered: the layout's by their column, and then the rows' own.
pub struct Draft<'a> {
    pub problem: Problem<'a>,
    pub owners: Vec<u32>,
    pub(super) positions: Vec<u32>,
    pub blocks: Vec<Subproblem>,
    /// By block, the port of each of its slots.
    pub block_ports: Vec<Vec<u32>>,
    /// By port.
    pub slots: Vec<Slot>,
    /// By port, its value while all columns are at their origin.
    pub offsets: Vec<f64>,
    /// Column, port and factor.
    pub lone_terms: Vec<(u32, u32, f64)>,
    /// What replacing the ports' columns adds to the lone ones' costs.
    pub lone_costs: HashMap<usize, f64>,
    /// By untied total, the lone columns that it is replaced by.
    pub(super) sums: HashMap<usize, &'a [usize]>,
    /// Port, row and factor; in order of port once the rows are complete.
    pub links: Vec<(u32, u32, f64)>,
    pub rows: Vec<LinkingRow>,
    pub constant: f64,
}
