/// One way for a unit to run over the whole horizon.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Plan {
    pub cost: f64,
    /// By step. It is empty for storage.
    pub is_on: Vec<bool>,
    /// Its output at each step, then its reserve at each step for each of its products, then its part in each of
    /// the user's rows. Prices are laid out alike.
    pub supply: Vec<f64>,
    /// The least net cost that its planner proved, at the prices that it was made for.
    pub proven: f64,
}

impl Plan {
    /// Its cost less what it earns at these prices.
    pub fn net_cost(&self, prices: &[f64]) -> f64 {
        self.cost - dot(&self.supply, prices)
    }
}

/// Several running sums let the compiler use vector instructions.
pub(super) fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in first.iter().zip(second) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}
