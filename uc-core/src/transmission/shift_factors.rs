use std::sync::Arc;

use ndarray::{Array2, s};

use crate::network::Network;
use crate::{Error, Result};

/// How far a precomputed factor may be from the grid's own.
const TOLERANCE: f64 = 1e-6;

/// How flow limits become rows: lazily, by default, over shift factors computed on demand.
#[derive(Clone, Debug)]
#[must_use]
pub struct ShiftFactors {
    pub(crate) isf_cutoff: f64,
    pub(crate) lodf_cutoff: f64,
    pub(crate) is_eager: bool,
    pub(crate) precomputed: Option<Arc<(Array2<f64>, Array2<f64>)>>,
}

impl Default for ShiftFactors {
    fn default() -> Self {
        Self { isf_cutoff: 0.005, lodf_cutoff: 0.001, is_eager: false, precomputed: None }
    }
}

impl ShiftFactors {
    /// Injection shift factors below this size, 0.005 by default, are left out of the rows with which
    /// [`XavQiuWanThi2019`](crate::XavQiuWanThi2019) looks for the binding limits. Its last rounds use exact rows.
    pub fn isf_cutoff(self, isf_cutoff: f64) -> Self {
        Self { isf_cutoff, ..self }
    }

    /// Likewise for line outage distribution factors. The default is 0.001.
    pub fn lodf_cutoff(self, lodf_cutoff: f64) -> Self {
        Self { lodf_cutoff, ..self }
    }

    /// Adds every flow limit while the model is built: for small grids, and for export.
    pub fn eager(self, is_eager: bool) -> Self {
        Self { is_eager, ..self }
    }

    /// Takes the rows' factors from these matrices, laid out as [`isf_matrix`](crate::network::Grid::isf_matrix)
    /// and [`lodf_matrix`](crate::network::Grid::lodf_matrix) give them.
    /// The ISF may lack the first bus's column, as UnitCommitment.jl's does. Building
    /// fails unless they are the grid's exact factors.
    pub fn precomputed(self, isf: Array2<f64>, lodf: Array2<f64>) -> Self {
        Self { precomputed: Some(Arc::new((isf, lodf))), ..self }
    }

    /// These settings as they apply to one grid.
    pub(crate) fn checked(&self, network: &Network) -> Result<Self> {
        if let Some(cutoff) =
            [self.isf_cutoff, self.lodf_cutoff].into_iter().find(|cutoff| !(0.0..=1.0).contains(cutoff))
        {
            return Err(Error::Argument(format!("a cutoff is {cutoff}, but must be from 0 to 1")));
        }
        let Some((given_isf, lodf)) = self.precomputed.as_deref() else { return Ok(self.clone()) };
        if network.varies() {
            return Err(Error::Argument(
                "precomputed factors hold for one topology, but lines go out of service".to_owned(),
            ));
        }
        let (lines, buses) = (network.data().lines.len(), network.data().buses.len());
        if ![(lines, buses), (lines, buses - 1)].contains(&given_isf.dim()) || lodf.dim() != (lines, lines) {
            return Err(Error::Argument(format!(
                "the precomputed ISF is {:?} and the LODF {:?}, but the grid has {lines} lines and {buses} buses",
                given_isf.dim(),
                lodf.dim()
            )));
        }
        let mut isf = Array2::zeros((lines, buses));
        isf.slice_mut(s![.., buses - given_isf.ncols()..]).assign(given_isf);
        check_isf(&isf, network)?;
        let exact = network.lodf_from(&isf);
        // Only the columns of lines that are lost are ever read.
        let lost = network.topology.outages.iter().filter_map(|outage| <[usize; 1]>::try_from(&outage.lines[..]).ok());
        let mut entries = lost.flat_map(|[lost]| (0..lines).map(move |line| [line, lost]));
        if let Some([line, _]) = entries.find(|&entry| !is_near(lodf[entry], exact[entry], 1.0)) {
            return Err(mismatch("LODF", line, network));
        }
        Ok(Self { precomputed: Some(Arc::new((isf, lodf.clone()))), ..self.clone() })
    }
}

fn is_near(given: f64, exact: f64, scale: f64) -> bool {
    (given - exact).abs() <= TOLERANCE * scale
}

/// Tries the matrix on balanced injections with no pattern, which any choice of slack must turn into the same flows.
fn check_isf(isf: &Array2<f64>, network: &Network) -> Result<()> {
    let mut probes = Array2::from_shape_fn((isf.ncols(), 4), |(bus, probe)| {
        ((bus * bus + 7 * bus + 1) as f64 * (probe + 1) as f64).sin()
    });
    for island in network.islands() {
        for mut probe in probes.columns_mut() {
            probe[island[0]] -= island.iter().map(|&bus| probe[bus]).sum::<f64>();
        }
    }
    let (given, exact) = (isf.dot(&probes), network.linear_flows(probes.view()));
    match given.indexed_iter().find(|&(entry, &flow)| !is_near(flow, exact[entry], (isf.ncols() as f64).sqrt())) {
        Some(((line, _), _)) => Err(mismatch("ISF", line, network)),
        None => Ok(()),
    }
}

fn mismatch(matrix: &str, line: usize, network: &Network) -> Error {
    let name = uc_data::text::quoted(&network.data().lines[line].name);
    Error::Argument(format!(
        "the precomputed {matrix} does not match the grid on line {name}; give exact factors, with no cutoff"
    ))
}
