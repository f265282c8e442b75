/// A row `supply ≥ demand`, or an equation, in an augmented Lagrangian: its price answers to its deficit.
#[derive(Clone, Debug)]
pub(super) struct PricedRow {
    /// `anchor + stiffness × deficit`, within the range.
    pub price: f64,
    /// Demand less supply.
    pub deficit: f64,
    pub demand: f64,
    /// A penalty for missing the row caps its price.
    pub range: (f64, f64),
    anchor: f64,
    stiffness: f64,
    /// By how much the stiffness is above its first value.
    boost: f64,
    /// How far the anchor would move if the deficit stayed as it was.
    expected_move: f64,
    /// For how many moves the deficit has not answered.
    unanswered: u32,
}

impl PricedRow {
    pub fn new(demand: f64, price: f64, range: (f64, f64), stiffness: f64) -> Self {
        Self {
            price,
            deficit: demand,
            demand,
            range,
            anchor: price,
            stiffness,
            boost: 1.0,
            expected_move: 0.0,
            unanswered: 0,
        }
    }

    #[inline]
    pub fn price_after(&self, supply: f64) -> f64 {
        let price = self.anchor + self.stiffness * (self.deficit - supply);
        // Unlike `clamp` and `max`, these compile to one instruction each.
        let price = if price > self.range.0 { price } else { self.range.0 };
        if price < self.range.1 { price } else { self.range.1 }
    }

    #[inline]
    pub fn receive(&mut self, supply: f64) {
        (self.price, self.deficit) = (self.price_after(supply), self.deficit - supply);
    }

    /// How fast its price falls with supply, just now.
    #[inline]
    pub fn slope(&self) -> f64 {
        if self.range.0 < self.price && self.price < self.range.1 { self.stiffness } else { 0.0 }
    }

    /// Takes a price and a deficit that were found by other means.
    pub fn set(&mut self, price: f64, deficit: f64) {
        (self.price, self.deficit) = (price.clamp(self.range.0, self.range.1), deficit);
        self.anchor = self.price - self.stiffness * deficit;
    }

    /// The supply that would bring its price down to zero.
    pub fn supply_to_free(&self) -> f64 {
        self.deficit + self.anchor / self.stiffness
    }

    pub fn is_capped(&self) -> bool {
        self.price == self.range.1
    }

    /// Whether its price keeps moving with no effect, so that there is no telling where it will end.
    pub fn is_climbing(&self) -> bool {
        self.unanswered >= 2
    }

    /// Lets the price go on from where it stands: faster while the deficit persists, slower once it answers.
    pub fn move_anchor(&mut self) {
        let moved = self.price - self.anchor;
        let persistence = if moved * self.expected_move > 0.0 { moved / self.expected_move } else { 0.0 };
        self.unanswered =
            if (persistence - 1.0).abs() < 0.05 && self.deficit.abs() > 1e-4 { self.unanswered + 1 } else { 0 };
        let change = match () {
            () if self.unanswered > 0 => 2.5,
            () if persistence > 0.7 => 1.3,
            () => 0.6,
        };
        let boost = (self.boost * change).clamp(1.0, 1e6);
        let change = boost / self.boost;
        (self.anchor, self.boost) = (self.price, boost);
        (self.stiffness, self.expected_move) = (change * self.stiffness, change * moved);
        self.receive(0.0);
    }
}
