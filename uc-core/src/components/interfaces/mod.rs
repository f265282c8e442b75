mod rows;
mod validate;

use crate::component::{
    Account, Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, Output, Shape, Value,
};
use crate::components::links::LINKS;
use crate::format::{Context, Entry};
use crate::instance::keys::{FLOW_PENALTY, LINES};
use crate::text::quoted;
use crate::{Line, Link, Model, Result, Scenario, Series};

const MEMBERS: &str = "Branches";
/// An earlier way to list the members, with the weights that it stands for.
const DIRECTED: [(&str, f64); 2] = [("Outbound lines", 1.0), ("Inbound lines", -1.0)];
const LOWER_LIMIT: &str = "Net flow lower limit (MW)";
const UPPER_LIMIT: &str = "Net flow upper limit (MW)";

const FLOW: Output = Output::new("Interface: Flow (MW)", "flow").in_05("Interface: Flow (MW)");
const OVERFLOW: Output =
    Output::new("Interface: Overflow (MW)", "overflow").in_05("Interface: Overflow (MW)").overflow();
const PENALTY: Output = Output::cost("Interface: Overflow penalty ($)").in_05("Interface: Overflow penalty ($)");
const SHADOW_PRICE: Output = Output::price("Interface: Shadow price ($/MW)", "shadow_price");

/// Limits on a weighted sum of flows, before any contingency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interface {
    /// Unique among the interfaces.
    pub name: String,
    /// The names of lines and links, each with its weight.
    pub members: Vec<(String, f64)>,
    /// The least sum, with its sign.
    pub lower_limit: Series,
    /// The greatest sum.
    pub upper_limit: Series,
    /// The price of a sum beyond either limit. A negative one makes both hard.
    pub penalty: Series,
}

impl Interface {
    /// An interface with no limits, and the default penalty.
    pub fn new(name: impl Into<String>, members: &[(&str, f64)]) -> Self {
        Self {
            name: name.into(),
            members: members.iter().map(|&(name, weight)| (name.to_owned(), weight)).collect(),
            lower_limit: f64::NEG_INFINITY.into(),
            upper_limit: f64::INFINITY.into(),
            penalty: 5000.0.into(),
        }
    }

    /// The members that are lines, and those that are links.
    fn split_members(&self, scenario: &Scenario) -> [Vec<(&str, f64)>; 2] {
        let members = self.members.iter().map(|(name, weight)| (&**name, *weight));
        let (links, lines) = members.partition(|member| scenario.named::<Link>(member.0).is_some());
        [lines, links]
    }
}

impl Component for Interface {
    const DESCRIPTION: Description = Description {
        account: Account::Penalties,
        hooks: Hooks {
            read_own: read_directed_lines,
            keeps_own_costs: true,
            extract: rows::extract,
            validate_last: validate::check_flows,
            ..Hooks::NONE
        },
        ..Description::new("Interfaces", "interface").tables(&[FLOW, OVERFLOW, PENALTY, SHADOW_PRICE])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, &[])
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let list = Shape::new("list of names", "none", r#"{"type": ["array", "null"], "items": {"type": "string"}}"#);
        vec![
            Field::new(
                MEMBERS,
                Value::Weights(&mut self.members, &[LINES, LINKS]),
                "Its lines and links, each with its weight.",
            ),
            Field::own(DIRECTED[0].0, list, "Further members, with the weight 1."),
            Field::own(DIRECTED[1].0, list, "Further members, with the weight −1."),
            Field::series(
                UPPER_LIMIT,
                &mut self.upper_limit,
                Domain::UpperBound,
                "The greatest weighted sum of flows.",
            ),
            Field::series(
                LOWER_LIMIT,
                &mut self.lower_limit,
                Domain::LowerBound,
                "The least, with its sign: −120 allows 120 MW in reverse.",
            ),
            Field::series(
                FLOW_PENALTY,
                &mut self.penalty,
                Domain::Finite,
                "The price of overflow. A negative one makes both limits hard.",
            ),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        checker.not_above((LOWER_LIMIT, &self.lower_limit), (UPPER_LIMIT, &self.upper_limit));
        let [_, links] = self.split_members(checker.scenario);
        if let Some((name, _)) = links.iter().find(|link| checker.scenario.named::<Line>(link.0).is_some()) {
            checker.error(MEMBERS, format!("{} is both a line and a link", quoted(name)), "rename one of the two");
        }
        let mut seen = std::collections::HashSet::new();
        if let Some((name, _)) = self.members.iter().find(|member| !seen.insert(&member.0)) {
            checker.error(MEMBERS, format!("{} is a member twice", quoted(name)), "give it one weight");
        }
    }

    fn build(all: &[Self], _: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}

fn read_directed_lines(scenario: &mut Scenario, entry: &mut Entry<'_>, _: Context) {
    let Some(interface) = scenario.list_mut::<Interface>().last_mut() else { return };
    for (key, weight) in DIRECTED {
        interface.members.extend(entry.optional::<Vec<String>>(key).into_iter().flatten().map(|name| (name, weight)));
    }
}
