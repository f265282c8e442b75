mod rows;
mod validate;

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field, Output};
use crate::instance::keys::{BUS, SOURCE_BUS, TYPE};
use crate::{Model, Result, Series};

const KINDS: [(&str, VirtualKind); 3] =
    [("INC", VirtualKind::Inc), ("DEC", VirtualKind::Dec), ("UTC", VirtualKind::Utc)];

const CLEARED: Output = Output::new("Virtual: Cleared (MW)", "cleared").in_05("Virtual: Cleared (MW)");
const COST: Output = Output::cost("Virtual: Cost ($)");
const REVENUE: Output = Output::revenue("Virtual: Revenue ($)");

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
    fn legs(&self) -> Vec<(&str, f64)> {
        match self.kind {
            VirtualKind::Inc => vec![(&self.bus, 1.0)],
            VirtualKind::Dec => vec![(&self.bus, -1.0)],
            VirtualKind::Utc => vec![(&self.bus, 1.0), (&self.sink, -1.0)],
        }
    }

    /// A bid is a negative cost.
    fn cost(&self, t: usize) -> f64 {
        if self.kind == VirtualKind::Inc { self.price[t] } else { -self.price[t] }
    }
}

impl Component for VirtualTransaction {
    const DESCRIPTION: Description = Description {
        may_produce: false,
        csv: Some(("virtual_transactions", "transaction")),
        ..Description::new("Virtual transactions", "virtual transaction").tables(&[CLEARED, COST, REVENUE])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, VirtualKind::Inc, "", 0.0, 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let kind = self.kind;
        let mut fields = vec![
            Field::choice(TYPE, &mut self.kind, &KINDS, "An offer of supply, a bid for demand, or a bid for both.")
                .required()
                .in_csv("type"),
        ];
        match kind {
            VirtualKind::Utc => fields.extend([
                Field::bus(SOURCE_BUS, &mut self.bus, "Where it supplies."),
                Field::bus("Sink bus", &mut self.sink, "Where it takes as much."),
            ]),
            _ => fields.push(Field::bus(BUS, &mut self.bus, "Where it is.")),
        }
        let (price_key, meaning) = if kind == VirtualKind::Inc {
            ("Offer price ($/MW)", "What it asks.")
        } else {
            ("Bid price ($/MW)", "What it pays.")
        };
        fields.extend([
            Field::series(price_key, &mut self.price, Domain::Finite, meaning).required(),
            Field::series(
                "Maximum quantity (MW)",
                &mut self.max_quantity,
                Domain::NotNegative,
                "The most that clears.",
            )
            .required(),
        ]);
        fields
    }

    fn check(&self, checker: &mut Checker<'_>) {
        if self.kind != VirtualKind::Utc && !self.sink.is_empty() {
            checker.error("Sink bus", "only a UTC has a sink", "remove it");
        }
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
