/// Solvers drop smaller coefficients themselves.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

/// A linear function of one step's net injections and controlled quantities, each by position.
#[derive(Default)]
pub(crate) struct Form {
    pub buses: Vec<(usize, f64)>,
    pub controlled: Vec<(usize, f64)>,
    pub constant: f64,
}
