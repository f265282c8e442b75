use ndarray::{Array2, Axis};
use ndarray_linalg::Inverse;

use super::Grid;
use crate::{Error, Result};

impl Grid {
    /// The [ISF](Self::isf_matrix) and [LODF](Self::lodf_matrix) matrices, from LAPACK's dense inverse of the
    /// Laplacian instead of the sparse factors. It needs the feature `lapack`.
    pub fn dense_shift_factors(&self) -> Result<(Array2<f64>, Array2<f64>)> {
        let mut incidence = Array2::<f64>::zeros((self.topology.susceptance.len(), self.bus_count()));
        for (line, &(source, target)) in self.topology.ends.iter().enumerate() {
            incidence[[line, source]] += 1.0;
            incidence[[line, target]] -= 1.0;
        }
        let free: Vec<usize> = self.islands().iter().flat_map(|island| &island[1..]).copied().collect();
        let mut isf = Array2::zeros(incidence.dim());
        if !free.is_empty() && !self.topology.susceptance.is_empty() {
            let incidence = incidence.select(Axis(1), &free);
            let angles_to_flows = &incidence * &ndarray::aview1(&self.topology.susceptance).insert_axis(Axis(1));
            let singular = |error| Error::Argument(format!("LAPACK could not invert the Laplacian: {error}"));
            let reduced = angles_to_flows.dot(&incidence.t().dot(&angles_to_flows).inv().map_err(singular)?);
            free.iter().zip(reduced.columns()).for_each(|(&bus, factors)| isf.column_mut(bus).assign(&factors));
        }
        let lodf = self.lodf_from(&isf);
        Ok((isf, lodf))
    }
}
