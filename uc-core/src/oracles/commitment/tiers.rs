//! Products that share one room, each up to a cap of its own. The room goes to those that earn most, so with costs
//! c(1) ≤ c(2) ≤ … ≤ 0, and C(j) the sum of the first j caps, its cost is convex:
//!
//! ```text
//! cost(room) = Σ (c(j) − c(j + 1)) × min(room, C(j)).
//! ```

use crate::oracles::convex::Convex;

#[derive(Default)]
pub(super) struct Tiers {
    /// From the product that earns most: its cost, its position and its cap.
    products: Vec<(f64, usize, f64)>,
}

impl Tiers {
    /// `products` has each one's first position and its cap. One that earns nothing is kept, so that it is still held.
    #[inline]
    pub fn price(&mut self, products: &[(usize, f64)], t: usize, costs: &[f64]) {
        self.products.clear();
        if !products.is_empty() {
            self.products.extend(
                products
                    .iter()
                    .map(|&(first, cap)| (costs[first + t], first + t, cap))
                    .filter(|option| option.0 <= 0.0),
            );
            self.products.sort_unstable_by(|a, b| (a.0 + 0.0).total_cmp(&(b.0 + 0.0)).then(a.2.total_cmp(&b.2)));
        }
    }

    #[inline]
    pub fn earns(&self) -> bool {
        self.products.first().is_some_and(|best| best.0 < 0.0)
    }

    /// The cost with all the room that they can use.
    #[inline]
    pub fn least(&self) -> f64 {
        self.products.iter().map(|&(cost, _, cap)| cost * cap).sum()
    }

    /// Each c(j) − c(j + 1) that is not zero, with C(j).
    fn steps(&self) -> impl Iterator<Item = (f64, f64)> {
        let steps = self.products.iter().enumerate().scan(0.0, |total, (j, &(cost, _, cap))| {
            *total += cap;
            Some((cost - self.products.get(j + 1).map_or(0.0, |next| next.0), *total))
        });
        steps.filter(|step| step.0 < 0.0)
    }

    /// Adds their cost to a function of the output, which is the room.
    #[inline]
    pub fn add_below(&self, function: &mut Convex) {
        self.steps().for_each(|(cost, total)| function.add_kink(total, cost * total, [cost, 0.0]));
    }

    /// Likewise where the room is from the output up to `ceiling`.
    #[inline]
    pub fn add_above(&self, function: &mut Convex, ceiling: f64) {
        self.steps().for_each(|(cost, total)| function.add_kink(ceiling - total, cost * total, [0.0, -cost]));
    }

    /// Each position with what it gets of this room.
    pub fn share(&self, mut room: f64) -> impl Iterator<Item = (usize, f64)> {
        self.products.iter().map(move |&(_, position, cap)| {
            let held = room.min(cap).max(0.0);
            room -= held;
            (position, held)
        })
    }
}
