//! One row's price in the method of multipliers (Hestenes 1969, "Multiplier and gradient methods", *Journal of
//! Optimization Theory and Applications* 4; Rockafellar 1976, "Augmented Lagrangians and applications of the proximal
//! point algorithm in convex programming", *Mathematics of Operations Research* 1(2)).
//!
//! For the row s ≥ d, with multiplier μ and penalty ρ, the price that the blocks see is
//!
//! ```text
//! y = clamp(μ + ρ(d − s)),
//! ```
//!
//! within the row's range. Once they have answered it, μ ← y.

use crate::settings::multiplier::*;

#[derive(Clone, Debug)]
pub(crate) struct Multiplier {
    pub price: f64,
    /// d − s.
    pub deficit: f64,
    multiplier: f64,
    penalty: f64,
    /// The cost of a slack caps the price.
    pub range: (f64, f64),
    pub demand: f64,
    /// A deficit that is too small to matter.
    pub negligible: f64,
    /// The penalty over its first value.
    growth: f64,
    /// How far the multiplier would move if the deficit stayed as it was.
    expected_move: f64,
    /// For how many updates the deficit has not answered.
    unanswered: u32,
    /// The part of the demand that is only a precaution.
    padding: f64,
    /// The shortage of a running mean of the mixes. Rows that compete for one supply take turns at being short.
    pub mean_shortage: f64,
}

impl Multiplier {
    /// A row with no supply yet.
    pub fn new(demand: f64, price: f64, range: (f64, f64), compliance: f64, negligible: f64) -> Self {
        let price = price.clamp(range.0, range.1);
        Self {
            price,
            deficit: demand,
            multiplier: price,
            penalty: PENALTY / compliance,
            range,
            demand,
            negligible,
            growth: 1.0,
            expected_move: 0.0,
            unanswered: 0,
            padding: 0.0,
            mean_shortage: 0.0,
        }
    }

    #[inline]
    pub fn price_after(&self, supply: f64) -> f64 {
        let price = self.multiplier + self.penalty * (self.deficit - supply);
        // Unlike `clamp` and `max`, these compile to one instruction each.
        let price = if price > self.range.0 { price } else { self.range.0 };
        if price < self.range.1 { price } else { self.range.1 }
    }

    #[inline]
    pub fn receive(&mut self, supply: f64) {
        self.price = self.price_after(supply);
        self.deficit -= supply;
    }

    /// How fast its price falls with supply, just now.
    #[inline]
    pub fn slope(&self) -> f64 {
        if self.range.0 < self.price && self.price < self.range.1 { self.penalty } else { 0.0 }
    }

    /// Takes a price and a deficit that were found by other means.
    pub fn set(&mut self, price: f64, deficit: f64) {
        self.price = price.clamp(self.range.0, self.range.1);
        self.deficit = deficit;
        self.multiplier = self.price - self.penalty * deficit;
    }

    /// The supply that would bring its price down to zero.
    pub fn supply_to_free(&self) -> f64 {
        self.deficit + self.multiplier / self.penalty
    }

    /// Whether a slack makes up its deficit.
    pub fn is_capped(&self) -> bool {
        self.price == self.range.1 || self.price == self.range.0 && self.price != 0.0
    }

    /// Whether its price keeps moving with no effect, so that there is no telling where it will end.
    pub fn is_climbing(&self) -> bool {
        self.unanswered >= CLIMBING_AFTER && self.deficit.abs() > self.negligible
    }

    /// The deficit that no slack makes up.
    pub fn shortage(&self) -> f64 {
        if self.is_capped() { self.deficit.min(0.0) } else { self.deficit - self.padding }
    }

    /// Asks for at least this many negligible deficits more than it needs.
    pub fn pad(&mut self, count: f64) {
        let more = (count * self.negligible - self.padding).max(0.0);
        self.padding += more;
        self.demand += more;
        self.receive(-more);
    }

    /// μ ← y. The penalty rises while the deficit persists, and falls back once it answers.
    pub fn update(&mut self) {
        self.mean_shortage += MEAN_WEIGHT * (self.shortage() - self.mean_shortage);
        let moved = self.price - self.multiplier;
        let persistence = if moved * self.expected_move > 0.0 { moved / self.expected_move } else { 0.0 };
        let is_unanswered = (persistence - 1.0).abs() < UNANSWERED && self.deficit.abs() > NOISE * self.negligible;
        self.unanswered = if is_unanswered { self.unanswered + 1 } else { 0 };
        let [if_unanswered, if_persistent, if_answered] = PENALTY_CHANGE;
        let wanted = match () {
            () if is_unanswered => if_unanswered,
            () if persistence > PERSISTENT => if_persistent,
            () => if_answered,
        };
        let growth = (self.growth * wanted).clamp(1.0, MOST_GROWTH);
        let change = growth / self.growth;
        self.growth = growth;
        self.multiplier = self.price;
        self.penalty *= change;
        self.expected_move = change * moved;
        self.receive(0.0);
    }
}
