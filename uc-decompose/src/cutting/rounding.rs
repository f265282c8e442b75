//! Mixed-integer rounding with bound substitution (Marchand and Wolsey 2001, "Aggregation and mixed integer rounding to
//! solve MIPs", *Operations Research* 49(3)), for a row
//!
//! ```text
//! Σ vⱼ − s ≤ b,   s ≥ 0,
//! ```
//!
//! whose terms have ranges that may depend on a binary xⱼ. Each term is measured from its nearer end, as
//! vⱼ = mⱼ + wⱼxⱼ ± tⱼ with tⱼ ≥ 0. Those with +tⱼ are dropped, which leaves Σ wⱼxⱼ ≤ β + s + Σ tⱼ. For any δ > 0, with
//! f the fraction of β/δ and fⱼ that of wⱼ/δ,
//!
//! ```text
//! Σ δ((1 − f)⌊wⱼ/δ⌋ + max(0, fⱼ − f)) xⱼ ≤ δ(1 − f)⌊β/δ⌋ + s + Σ tⱼ.
//! ```
//!
//! For one term 0 ≤ v ≤ wx that the row holds to K < w, this is v ≤ Kx + s. For several, it is a flow cover.

use crate::settings::cutting::{LEAST_FRACTION, MOST_DIVISORS};
use crate::settings::dive::WHOLE;

/// A term of the row, at the point that is to be cut off.
#[derive(Clone, Copy, Debug)]
pub struct Summand {
    /// vⱼ.
    pub value: f64,
    /// xⱼ. It does not matter if both ranges are the same.
    pub share: f64,
    /// The least and the most that it can be, while xⱼ is 0 and while it is 1.
    pub ranges: [(f64, f64); 2],
}

/// The row `Σ (vⱼ if it is kept) + Σ factorⱼ × xⱼ − s ≤ limit`.
#[derive(Debug)]
pub struct Rounded {
    /// By summand, whether it is kept, and the factor of its binary.
    pub terms: Vec<(bool, f64)>,
    /// Its right-hand side.
    pub limit: f64,
    /// By how much the point breaks it.
    pub violation: f64,
}

/// The end that a summand is measured from.
struct End {
    is_upper: bool,
    /// mⱼ.
    base: f64,
    /// wⱼ.
    step: f64,
    /// tⱼ.
    distance: f64,
}

/// A binary with a step, which is replaced by 1 − x if it is complemented.
struct Binary {
    summand: usize,
    step: f64,
    share: f64,
    is_complemented: bool,
}

impl Summand {
    /// With no binary.
    pub fn within(value: f64, range: (f64, f64)) -> Self {
        Self { value, share: 0.0, ranges: [range; 2] }
    }

    fn nearer_end(&self) -> Option<End> {
        let [off, on] = self.ranges;
        let end = |is_upper: bool, base: f64, when_on: f64| {
            let distance = (self.value - base - (when_on - base) * self.share).abs();
            distance.is_finite().then_some(End { is_upper, base, step: when_on - base, distance })
        };
        match (end(false, off.0, on.0), end(true, off.1, on.1)) {
            // A tie is a term that is switched off. Its larger step says more about the points that switch it on.
            (Some(lower), Some(upper)) if (upper.distance, -upper.step.abs()) < (lower.distance, -lower.step.abs()) => {
                Some(upper)
            }
            (lower, upper) => lower.or(upper),
        }
    }
}

/// The rounding that the point breaks most, if it breaks any. `slack` is its s, and `limit` is b.
pub fn most_violated(summands: &[Summand], slack: f64, limit: f64) -> Option<Rounded> {
    let ends: Vec<End> = summands.iter().map(Summand::nearer_end).collect::<Option<_>>()?;
    let room = limit - ends.iter().map(|end| end.base).sum::<f64>();
    let continuous = slack + ends.iter().filter(|end| end.is_upper).map(|end| end.distance).sum::<f64>();
    let stepped = ends.iter().zip(summands).enumerate().filter(|(_, (end, _))| end.step != 0.0);
    let mut binaries: Vec<Binary> = stepped
        .map(|(summand, (end, original))| Binary {
            summand,
            step: end.step,
            share: original.share,
            is_complemented: original.share > 0.5,
        })
        .collect();
    binaries.sort_by(|a, b| b.step.abs().total_cmp(&a.step.abs()));
    let open: Vec<usize> = (0..binaries.len()).filter(|&nth| binaries[nth].is_open()).take(MOST_DIVISORS).collect();

    let best_divisor = |binaries: &[Binary]| {
        let largest = binaries.first().map(|binary| binary.step.abs());
        let divisors = open.iter().map(|&nth| binaries[nth].step.abs()).chain(largest);
        let tried = divisors.filter_map(|divisor| Some((round(binaries, room, divisor)?.excess(binaries), divisor)));
        tried.max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let mut best = best_divisor(&binaries);
    for &nth in &open {
        binaries[nth].is_complemented ^= true;
        match best_divisor(&binaries) {
            Some(other) if best.is_none_or(|best| other.0 > best.0 * (1.0 + WHOLE)) => best = Some(other),
            _ => binaries[nth].is_complemented ^= true,
        }
    }

    let (excess, divisor) = best.filter(|best| best.0 > continuous)?;
    let Knapsack { factors, mut limit } = round(&binaries, room, divisor)?;
    let mut terms: Vec<_> = ends.iter().map(|end| (end.is_upper, if end.is_upper { -end.step } else { 0.0 })).collect();
    binaries.iter().zip(factors).for_each(|(binary, factor)| terms[binary.summand].1 += factor);
    limit += ends.iter().filter(|end| end.is_upper).map(|end| end.base).sum::<f64>();
    Some(Rounded { terms, limit, violation: excess - continuous })
}

impl Binary {
    fn is_open(&self) -> bool {
        WHOLE < self.share && self.share < 1.0 - WHOLE
    }
}

/// The row `Σ factorⱼ × xⱼ ≤ limit + s + Σ tⱼ`.
struct Knapsack {
    factors: Vec<f64>,
    limit: f64,
}

impl Knapsack {
    fn excess(&self, binaries: &[Binary]) -> f64 {
        binaries.iter().zip(&self.factors).map(|(binary, factor)| factor * binary.share).sum::<f64>() - self.limit
    }
}

fn round(binaries: &[Binary], room: f64, divisor: f64) -> Option<Knapsack> {
    let complemented = || binaries.iter().filter(|binary| binary.is_complemented);
    let ratio = (room - complemented().map(|binary| binary.step).sum::<f64>()) / divisor;
    let fraction = ratio - ratio.floor();
    if !(LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction) {
        return None;
    }
    let rounded = |step: f64| {
        let whole = (step / divisor).floor();
        divisor * ((1.0 - fraction) * whole + (step / divisor - whole - fraction).max(0.0))
    };
    let factor = |binary: &Binary| if binary.is_complemented { -rounded(-binary.step) } else { rounded(binary.step) };
    let limit = divisor * (1.0 - fraction) * ratio.floor() + complemented().map(factor).sum::<f64>();
    Some(Knapsack { factors: binaries.iter().map(factor).collect(), limit })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn switched(value: f64, share: f64, on: (f64, f64)) -> Summand {
        Summand { value, share, ranges: [(0.0, 0.0), on] }
    }

    #[test]
    fn a_term_that_the_row_holds_down_gets_that_as_its_capacity() {
        let found = most_violated(&[switched(45.0, 0.45, (10.0, 100.0))], 0.0, 45.0).unwrap();
        assert!(found.terms[0].0 && (found.terms[0].1 + 45.0).abs() < 1e-9 && found.limit.abs() < 1e-9, "{found:?}");
        assert!((found.violation - 45.0 * 0.55).abs() < 1e-9);
    }

    #[test]
    fn a_term_that_the_row_needs_is_switched_on_or_paid_for() {
        // −v − s ≤ −30 with v ≤ 100x gives 30x + s ≥ 30.
        let found = most_violated(&[switched(-30.0, 0.3, (-100.0, -10.0))], 0.0, -30.0).unwrap();
        assert!(!found.terms[0].0 && (found.terms[0].1 + 30.0).abs() < 1e-9 && (found.limit + 30.0).abs() < 1e-9);
    }

    #[test]
    fn no_whole_point_breaks_a_rounding() {
        let (mut rng, mut count) = (ChaCha8Rng::seed_from_u64(1), 0);
        for _ in 0..2000 {
            let summands: Vec<Summand> = (0..rng.random_range(1..5))
                .map(|_| {
                    let (size, share) =
                        (rng.random_range(-100.0..100.0), [0.0, 1.0, rng.random()][rng.random_range(0..3)]);
                    let least: f64 = size * rng.random_range(0.0..0.6);
                    let value = share * [size, size, least][rng.random_range(0..3)];
                    let drawn = switched(value, share, (least.min(size), least.max(size)));
                    if rng.random_bool(0.8) { drawn } else { Summand::within(size, drawn.ranges[1]) }
                })
                .collect();
            let limit = summands.iter().map(|summand| summand.value).sum::<f64>();
            let Some(found) = most_violated(&summands, 0.0, limit) else { continue };
            count += 1;
            for _ in 0..200 {
                let (mut sum, mut side) = (0.0, 0.0);
                for (summand, &(is_kept, factor)) in summands.iter().zip(&found.terms) {
                    let is_on = rng.random_bool(0.5);
                    let (least, most) = summand.ranges[usize::from(is_on)];
                    let value = least + (most - least) * [0.0, 1.0, rng.random()][rng.random_range(0..3)];
                    sum += value;
                    side += f64::from(is_kept) * value + factor * f64::from(is_on);
                }
                assert!(side - (sum - limit).max(0.0) <= found.limit + 1e-9, "{summands:?} {found:?}");
            }
        }
        assert!(count > 500, "{count}");
    }
}
