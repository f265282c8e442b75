mod data;
mod rows;
pub(crate) mod tables;
mod validate;

pub use data::{VirtualKind, VirtualTransaction};

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field};
use crate::{Model, Result};
use uc_data::keys::{BUS, SOURCE_BUS, TYPE};

const KINDS: [(&str, VirtualKind); 3] =
    [("INC", VirtualKind::Inc), ("DEC", VirtualKind::Dec), ("UTC", VirtualKind::Utc)];

impl Component for VirtualTransaction {
    const DESCRIPTION: Description = Description::new("Virtual transactions", "virtual transaction")
        .tables(&[tables::CLEARED, tables::COST, tables::REVENUE])
        .in_csv("virtual_transactions", "transaction")
        .never_in_surplus();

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
