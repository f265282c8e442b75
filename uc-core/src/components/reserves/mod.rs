//! Reserve products. Spinning and non-spinning ones share their rows and their tables.

mod contradictions;
mod results;
pub(crate) mod rows;
mod validate;

use crate::component::Owners;
use crate::component::{
    Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, NestedOutput, Output, Role, Slot, Value,
    indexes_by_name, list_in, table_in,
};
use crate::instance::keys::{RESERVES, TYPE};
use crate::{Model, Result, Scenario, Schedule, Series, Table};

const AMOUNT: &str = "Amount (MW)";
const PARENT: &str = "Parent";
pub(crate) const SHORTFALL_PENALTY: &str = "Shortfall penalty ($/MW)";
pub(crate) const HELD: &str = "Spinning reserve (MW)";
const KINDS: [(&str, ReserveKind); 3] = [
    ("spinning", ReserveKind::Spinning),
    ("non-spinning", ReserveKind::NonSpinning),
    ("flexiramp", ReserveKind::Flexiramp),
];

const CAPACITY: Owners = |scenario| ("spinning reserve", names(scenario, true));
const FLEXIRAMP: Owners = |scenario| ("flexiramp product", names(scenario, false));

fn names(scenario: &Scenario, is_capacity: bool) -> Vec<&str> {
    scenario.reserves.iter().filter(|product| product.is_capacity() == is_capacity).map(Component::name).collect()
}

const TABLES: [Output; 6] = [
    table_in!(spinning_shortfall, "Spinning reserve shortfall (MW)").in_05("Reserve: Shortfall (MW)").of(CAPACITY),
    table_in!(up_flexiramp_shortfall, "Up-flexiramp shortfall (MW)")
        .in_05("Flexiramp: Up shortfall (MW)")
        .of(FLEXIRAMP)
        .skipping_last_step(),
    table_in!(down_flexiramp_shortfall, "Down-flexiramp shortfall (MW)")
        .in_05("Flexiramp: Down shortfall (MW)")
        .of(FLEXIRAMP)
        .skipping_last_step(),
    table_in!(spinning_price, "Spinning reserve price ($/MW)").of(CAPACITY).role(Role::Price),
    table_in!(up_flexiramp_price, "Up-flexiramp price ($/MW)").of(FLEXIRAMP).role(Role::Price),
    table_in!(down_flexiramp_price, "Down-flexiramp price ($/MW)").of(FLEXIRAMP).role(Role::Price),
];

const HOLDINGS: [NestedOutput; 3] = [
    by_unit(
        Output::new(HELD, "spinning_reserve").in_05("Reserve: Provided (MW)").of(CAPACITY),
        Slot { get: |own| &own.spinning_reserve, get_mut: |own| &mut own.spinning_reserve },
    ),
    by_unit(
        Output::new("Up-flexiramp (MW)", "up_flexiramp").in_05("Flexiramp: Up (MW)").of(FLEXIRAMP).skipping_last_step(),
        Slot { get: |own| &own.up_flexiramp, get_mut: |own| &mut own.up_flexiramp },
    ),
    by_unit(
        Output::new("Down-flexiramp (MW)", "down_flexiramp")
            .in_05("Flexiramp: Down (MW)")
            .of(FLEXIRAMP)
            .skipping_last_step(),
        Slot { get: |own| &own.down_flexiramp, get_mut: |own| &mut own.down_flexiramp },
    ),
];

const fn by_unit(output: Output, slot: Slot<Schedule, indexmap::IndexMap<String, Table>>) -> NestedOutput {
    let inner: Owners = |scenario| ("thermal unit", scenario.thermal_units.iter().map(Component::name).collect());
    NestedOutput { output, inner, slot, csv: ("reserves", ["product", "unit"]) }
}

/// A reserve product, which eligible thermal units provide.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reserve {
    /// Unique among the products.
    pub name: String,
    /// What is provided.
    pub kind: ReserveKind,
    /// How much is needed, with what its descendants hold.
    pub amount: Series,
    /// The price of a shortfall. A negative one forbids it.
    pub shortfall_penalty: Series,
    /// The name of a product that its reserve also counts towards. Flexiramp neither has nor is one.
    pub parent: Option<String>,
}

/// The kinds of [`Reserve`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReserveKind {
    /// Capacity that is on, and could be reached within the step.
    Spinning,
    /// Room to ramp up, and as much to ramp down, into the next step.
    Flexiramp,
    /// The [capacity](crate::NonSpinningCapacity) of units that are off.
    NonSpinning,
}

impl Reserve {
    /// A product that allows no shortfall.
    pub fn new(name: impl Into<String>, kind: ReserveKind, amount: impl Into<Series>) -> Self {
        Self { name: name.into(), kind, amount: amount.into(), shortfall_penalty: (-1.0).into(), parent: None }
    }

    /// Whether it is spinning or non-spinning.
    pub(crate) fn is_capacity(&self) -> bool {
        self.kind != ReserveKind::Flexiramp
    }

    /// It, its parent, and so on upwards. Even on a cycle, this ends.
    pub(crate) fn lineage<'a>(&'a self, all: &'a [Self]) -> impl Iterator<Item = &'a Self> {
        let parent = |child: &&Self| all.iter().find(|product| Some(&product.name) == child.parent.as_ref());
        std::iter::successors(Some(self), parent).take(all.len() + 1)
    }

    /// It, its children, and so on downwards: the products whose reserve counts towards it.
    pub(crate) fn family<'a>(&'a self, all: &'a [Self]) -> impl Iterator<Item = &'a Self> {
        all.iter().filter(|product| product.lineage(all).any(|above| above.name == self.name))
    }
}

indexes_by_name!(Reserve);

impl Component for Reserve {
    const DESCRIPTION: Description = Description {
        csv: Some(("reserve_products", "product")),
        hooks: Hooks {
            list: list_in!(reserves),
            nested_tables: &HOLDINGS,
            needs_05: |scenario| {
                scenario
                    .reserves
                    .iter()
                    .any(|product| product.parent.is_some() || product.kind == ReserveKind::NonSpinning)
            },
            contradictions: contradictions::find,
            keeps_own_costs: true,
            close: rows::close,
            extract: results::extract,
            write_prices: results::write_prices,
            validate_last: validate::validate,
            ..Hooks::NONE
        },
        ..Description::new(RESERVES, "reserve product").tables(&TABLES)
    };

    fn blank(name: &str) -> Self {
        Self::new(name, ReserveKind::Spinning, 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::choice(TYPE, &mut self.kind, &KINDS, "What is provided.").required(),
            Field::series(
                AMOUNT,
                &mut self.amount,
                Domain::NotNegative,
                "How much is needed, with what its descendants hold.",
            )
            .required()
            .in_csv("amount"),
            Field::series(
                SHORTFALL_PENALTY,
                &mut self.shortfall_penalty,
                Domain::Finite,
                "The price of a shortfall. A negative one forbids it.",
            ),
            Field::new(
                PARENT,
                Value::OptionalName(&mut self.parent, &[RESERVES]),
                "A product that its reserve also counts towards.",
            ),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        let above: Vec<&Self> = self.lineage(&checker.scenario.reserves).skip(1).collect();
        if above.first().is_some_and(|parent| !parent.is_capacity() || !self.is_capacity()) {
            checker.error(PARENT, "flexiramp takes no part in nesting", "nest only spinning and non-spinning products");
        } else if above.iter().any(|product| product.name == self.name) {
            checker.error(PARENT, "following the parents leads back to this product", "remove one of them");
        }
    }

    fn build(_: &[Self], _: &mut Model, _: &mut Builder<'_>) -> Result<()> {
        Ok(())
    }

    /// Its rules are checked last, when every injection and reserve is in.
    fn validate(&self, _: &mut Audit<'_>) {}
}
