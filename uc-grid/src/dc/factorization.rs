//! The sparse LU of the reduced Laplacian, and solves with many right-hand sides at once.
//!
//! Islands share no line, so the matrix is block diagonal and each island is factored apart within it. It is an LU,
//! not a Cholesky factor, because negative susceptances make the matrix indefinite.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::perm::PermRef;
use faer::sparse::linalg::lu::simplicial;
use faer::sparse::linalg::{LuError, amd};
use faer::sparse::{SparseColMat, SparseColMatRef, Triplet};

use crate::Topology;

/// The right-hand sides of one solve. They lie side by side in memory, so each factor entry is one vector operation.
pub(super) const LANES: usize = 16;
pub(super) type Lanes = [f64; LANES];

/// A triangular factor by columns, with its diagonal apart.
#[derive(Clone, Default)]
struct Triangle {
    starts: Vec<usize>,
    entries: Vec<(usize, f64)>,
    inverse_diagonal: Vec<f64>,
}

impl Triangle {
    fn copy(factor: SparseColMatRef<'_, usize, f64>) -> Self {
        let mut triangle = Self { starts: vec![0], entries: Vec::new(), inverse_diagonal: vec![1.0; factor.ncols()] };
        for column in 0..factor.ncols() {
            for (row, &value) in factor.row_idx_of_col(column).zip(factor.val_of_col(column)) {
                if row == column {
                    triangle.inverse_diagonal[column] = 1.0 / value;
                } else {
                    triangle.entries.push((row, value));
                }
            }
            triangle.starts.push(triangle.entries.len());
        }
        triangle
    }

    #[inline(always)]
    fn eliminate(&self, column: usize, values: &mut [Lanes]) {
        let solved = values[column].map(|value| value * self.inverse_diagonal[column]);
        values[column] = solved;
        for &(row, factor) in &self.entries[self.starts[column]..self.starts[column + 1]] {
            let target = &mut values[row];
            for lane in 0..LANES {
                target[lane] -= factor * solved[lane];
            }
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Factorization {
    lower: Triangle,
    upper: Triangle,
    /// By bus, where its injection goes and where its angle comes out. A slack bus has the spare place at the end.
    injection_place: Vec<usize>,
    angle_place: Vec<usize>,
}

impl Factorization {
    /// Fails with a bus whose island is singular.
    pub fn new(topology: &Topology, susceptance: &[f64]) -> Result<Self, usize> {
        let buses = topology.island_of.len();
        let is_free = |&bus: &usize| !susceptance.is_empty() && topology.islands[topology.island_of[bus]][0] != bus;
        let free: Vec<usize> = (0..buses).filter(is_free).collect();
        let size = free.len();
        let mut factors =
            Self { injection_place: vec![size; buses], angle_place: vec![size; buses], ..Self::default() };
        if size == 0 {
            return Ok(factors);
        }
        let mut unknown = vec![None; buses];
        free.iter().enumerate().for_each(|(number, &bus)| unknown[bus] = Some(number));
        let mut terms = Vec::new();
        for (&(source, target), &b) in
            topology.ends.iter().zip(susceptance).filter(|&(&(from, to), &b)| from != to && b != 0.0)
        {
            for (row, column, value) in
                [(source, source, b), (target, target, b), (source, target, -b), (target, source, -b)]
            {
                terms.extend(unknown[row].zip(unknown[column]).map(|(row, column)| Triplet::new(row, column, value)));
            }
        }
        let laplacian = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &terms).map_err(|_| free[0])?;

        let [mut columns, mut column_place, mut rows, mut row_place] = [(); 4].map(|()| vec![0; size]);
        let mut scratch = MemBuffer::new(StackReq::any_of(&[
            amd::order_scratch::<usize>(size, laplacian.compute_nnz()),
            simplicial::factorize_simplicial_numeric_lu_scratch::<usize, f64>(size, size),
        ]));
        let stack = MemStack::new(&mut scratch);
        amd::order(&mut columns, &mut column_place, laplacian.symbolic(), amd::Control::default(), stack)
            .map_err(|_| free[0])?;
        let (mut lu, order) = (simplicial::SimplicialLu::new(), PermRef::new_checked(&columns, &column_place, size));
        simplicial::factorize_simplicial_numeric_lu(
            &mut rows,
            &mut row_place,
            &mut lu,
            laplacian.as_ref(),
            order,
            stack,
        )
        .map_err(|error| match error {
            LuError::SymbolicSingular { index } => free[columns[index.min(size - 1)]],
            LuError::Generic(_) => free[0],
        })?;
        (factors.lower, factors.upper) =
            (Triangle::copy(lu.l_factor_unsorted()), Triangle::copy(lu.u_factor_unsorted()));
        for (number, &bus) in free.iter().enumerate() {
            (factors.injection_place[bus], factors.angle_place[bus]) = (row_place[number], column_place[number]);
        }
        factors.check_residual(topology, susceptance, &free)?;
        Ok(factors)
    }

    /// The LU reports only structural singularity, so flows are tried on injections with no pattern.
    fn check_residual(&self, topology: &Topology, susceptance: &[f64], free: &[usize]) -> Result<(), usize> {
        let mut residual: Vec<f64> = (0..self.angle_place.len()).map(|bus| 1.5 + (bus as f64).sin()).collect();
        let mut block = self.block();
        block.solve(|right_side| free.iter().for_each(|&bus| right_side.add(bus, 0, residual[bus])));
        for (&(source, target), b) in topology.ends.iter().zip(susceptance) {
            let flow = b * block.across((source, target))[0];
            // A flow this large means that rounding stood in for a zero pivot.
            let flow = if flow.abs() < 1e12 { flow } else { f64::NAN };
            residual[source] -= flow;
            residual[target] += flow;
        }
        let tolerance = 1e-6 * free.len() as f64;
        free.iter()
            .find(|&&bus| residual[bus].is_nan() || residual[bus].abs() > tolerance)
            .map_or(Ok(()), |&bus| Err(bus))
    }

    pub fn block(&self) -> Block<'_> {
        Block { factors: self, values: vec![[0.0; LANES]; self.upper.inverse_diagonal.len() + 1] }
    }
}

/// Room for [`LANES`] solves.
pub(super) struct Block<'a> {
    factors: &'a Factorization,
    values: Vec<Lanes>,
}

pub(super) struct RightSide<'a, 'b>(&'a mut Block<'b>);

impl RightSide<'_, '_> {
    #[inline]
    pub fn add(&mut self, bus: usize, lane: usize, injection: f64) {
        self.0.values[self.0.factors.injection_place[bus]][lane] += injection;
    }

    /// One MW in at the first bus, and out at the second.
    pub fn transfer(&mut self, (source, target): (usize, usize), lane: usize) {
        self.add(source, lane, 1.0);
        self.add(target, lane, -1.0);
    }
}

impl Block<'_> {
    /// Finds the angles for the injections that `fill` gives.
    pub fn solve(&mut self, fill: impl FnOnce(&mut RightSide<'_, '_>)) {
        self.values.fill([0.0; LANES]);
        fill(&mut RightSide(self));
        let (Factorization { lower, upper, .. }, values) = (self.factors, &mut self.values[..]);
        let size = values.len() - 1;
        values[size] = [0.0; LANES];
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for column in 0..size {
                    // Transfers leave most of the forward pass at zero.
                    if values[column].iter().fold(false, |any, &value| any | (value != 0.0)) {
                        lower.eliminate(column, values);
                    }
                }
                for column in (0..size).rev() {
                    upper.eliminate(column, values);
                }
            },
        );
    }

    #[inline(always)]
    pub fn angles(&self, bus: usize) -> &Lanes {
        &self.values[self.factors.angle_place[bus]]
    }

    /// The first bus's angles less the second's.
    #[inline(always)]
    pub fn across(&self, (source, target): (usize, usize)) -> Lanes {
        let (mut difference, subtracted) = (*self.angles(source), self.angles(target));
        for lane in 0..LANES {
            difference[lane] -= subtracted[lane];
        }
        difference
    }
}
