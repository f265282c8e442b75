use crate::Series;

/// A financial offer or bid. What clears enters the balance and the flows just as physical power does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VirtualTransaction {
    /// Unique among these transactions.
    pub name: String,
    /// What it trades.
    pub kind: VirtualKind,
    /// The name of its bus, or of a UTC's source.
    pub bus: String,
    /// The name of a UTC's sink. The others have none.
    pub sink: String,
    /// What an INC asks, or what the others bid.
    pub price: Series,
    /// The most that clears.
    pub max_quantity: Series,
}

/// The kinds of [`VirtualTransaction`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VirtualKind {
    /// An increment offer: supply at a bus.
    Inc,
    /// A decrement bid: demand at a bus.
    Dec,
    /// An up-to-congestion bid: supply at a source, and as much demand at a sink.
    Utc,
}

impl VirtualTransaction {
    /// A transaction at this bus. A UTC still needs its [`sink`](Self::sink).
    pub fn new(
        name: impl Into<String>,
        kind: VirtualKind,
        bus: impl Into<String>,
        price: impl Into<Series>,
        max_quantity: impl Into<Series>,
    ) -> Self {
        Self {
            name: name.into(),
            kind,
            bus: bus.into(),
            sink: String::new(),
            price: price.into(),
            max_quantity: max_quantity.into(),
        }
    }

    /// Each of its buses, with what one cleared MW puts in there.
    pub(crate) fn legs(&self) -> Vec<(&str, f64)> {
        match self.kind {
            VirtualKind::Inc => vec![(&self.bus, 1.0)],
            VirtualKind::Dec => vec![(&self.bus, -1.0)],
            VirtualKind::Utc => vec![(&self.bus, 1.0), (&self.sink, -1.0)],
        }
    }

    /// A bid is a negative cost.
    pub(crate) fn cost(&self, t: usize) -> f64 {
        if self.kind == VirtualKind::Inc { self.price[t] } else { -self.price[t] }
    }
}
