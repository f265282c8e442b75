//! Reserve products. All but flexiramp share their rows and their tables.

mod contradictions;
mod providers;
mod results;
pub(crate) mod room;
pub(crate) mod rows;
pub(crate) mod validate;

pub(crate) use providers::{Provider, check_eligibility, eligibility, providers};

use crate::component::Owners;
use crate::component::{
    Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, NestedOutput, Output, Role, Slot, Value,
    indexes_by_name, list_in, table_in,
};
use crate::instance::keys::{RESERVES, TYPE};
use crate::{Model, Result, Scenario, Schedule, Series, Table};

const AMOUNT: &str = "Amount (MW)";
const RESPONSE_TIME: &str = "Response time (min)";
const PARENT: &str = "Parent";
pub(crate) const SHORTFALL_PENALTY: &str = "Shortfall penalty ($/MW)";
pub(crate) const HELD: &str = "Spinning reserve (MW)";
const KINDS: [(&str, ReserveKind); 4] = [
    ("spinning", ReserveKind::Spinning),
    ("non-spinning", ReserveKind::NonSpinning),
    ("down", ReserveKind::Down),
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
    let inner: Owners = |scenario| ("unit", providers(scenario).map(|unit| unit.name).collect());
    NestedOutput { output, inner, slot, csv: ("reserves", ["product", "unit"]) }
}

/// A reserve product, which eligible units provide.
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
    /// A thermal unit that is on gives at most what it can ramp in so many minutes. With none, the reserve shares the
    /// step's ramp limit and the startup limit with the output.
    pub response_minutes: Option<f64>,
    /// Storage must be able to deliver for so many minutes. The default is the step's length.
    pub duration_minutes: Option<f64>,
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
    /// Room to fall within the step.
    Down,
}

impl Reserve {
    /// A product that allows no shortfall.
    pub fn new(name: impl Into<String>, kind: ReserveKind, amount: impl Into<Series>) -> Self {
        Self {
            name: name.into(),
            kind,
            amount: amount.into(),
            shortfall_penalty: (-1.0).into(),
            parent: None,
            response_minutes: None,
            duration_minutes: None,
        }
    }

    /// Whether it is room to rise.
    pub(crate) fn is_upward(&self) -> bool {
        matches!(self.kind, ReserveKind::Spinning | ReserveKind::NonSpinning)
    }

    /// The most that a unit with this ramp limit gives.
    pub(crate) fn within_response(&self, ramp_limit: f64, scenario: &Scenario) -> f64 {
        self.response_minutes.map_or(f64::INFINITY, |minutes| ramp_limit * minutes / scenario.step_minutes as f64)
    }

    pub(crate) fn duration_hours(&self, scenario: &Scenario) -> f64 {
        self.duration_minutes.map_or(scenario.step_hours(), |minutes| minutes / 60.0)
    }

    fn needs_05(&self) -> bool {
        let has_times = self.response_minutes.or(self.duration_minutes).is_some();
        self.parent.is_some() || has_times || matches!(self.kind, ReserveKind::NonSpinning | ReserveKind::Down)
    }

    /// Whether it is anything but flexiramp.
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
            needs_05: |scenario| scenario.reserves.iter().any(Self::needs_05),
            // Flexiramp at a step depends on the statuses of the next two.
            overlap: |scenario| match scenario.reserves.iter().all(Self::is_capacity) {
                true => scenario.shutdown_limit_includes_reserve.into(),
                false => 2,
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
            Field::new(
                RESPONSE_TIME,
                Value::Optional(&mut self.response_minutes, Domain::Positive),
                "A thermal unit that is on gives at most what it can ramp in this time, and none of that counts against the step's ramp.",
            ),
            Field::new(
                "Duration (min)",
                Value::Optional(&mut self.duration_minutes, Domain::NotNegative),
                "How long storage must be able to deliver it; by default, one step.",
            ),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        let above: Vec<&Self> = self.lineage(&checker.scenario.reserves).skip(1).collect();
        if above.first().is_some_and(|parent| !parent.is_capacity() || !self.is_capacity()) {
            checker.error(PARENT, "flexiramp takes no part in nesting", "nest only the other types");
        } else if above.first().is_some_and(|parent| parent.is_upward() != self.is_upward()) {
            checker.error(PARENT, "one product is upward and the other downward", "nest products of one direction");
        } else if above.iter().any(|product| product.name == self.name) {
            checker.error(PARENT, "following the parents leads back to this product", "remove one of them");
        }
        if !self.is_capacity() && self.response_minutes.is_some() {
            checker.error(RESPONSE_TIME, "flexiramp responds in one step", "leave it out");
        }
    }

    fn build(_: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        room::thermal(model, builder);
        room::profiled(model, builder);
        room::storage(model, builder);
        Ok(())
    }

    /// Its rules are checked last, when every injection and reserve is in.
    fn validate(&self, _: &mut Audit<'_>) {}
}
