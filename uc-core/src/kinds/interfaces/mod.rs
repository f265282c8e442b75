mod members;
mod rows;
pub(crate) mod tables;
mod validate;

use members::lines_and_links;
use uc_data::keys::{FLOW_PENALTY, LINES, LINKS};
use uc_data::text::quoted;

use crate::component::{
    Account, Audit, Builder, Checker, Component, Description, Domain, Entry, Field, FileContext, Shape, Solved, Value,
};
use crate::{Interface, Line, Model, Result, Schedule};

const MEMBERS: &str = "Branches";
/// An earlier way to list the members, with the weights that it stands for.
const DIRECTED: [(&str, f64); 2] = [("Outbound lines", 1.0), ("Inbound lines", -1.0)];
const LOWER_LIMIT: &str = "Net flow lower limit (MW)";
const UPPER_LIMIT: &str = "Net flow upper limit (MW)";

impl Component for Interface {
    const DESCRIPTION: Description = Description::new("Interfaces", "interface")
        .tables(&[tables::FLOW, tables::OVERFLOW, tables::PENALTY, tables::SHADOW_PRICE])
        .account(Account::Penalties);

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
            Field::custom(DIRECTED[0].0, list, "Further members, with the weight 1."),
            Field::custom(DIRECTED[1].0, list, "Further members, with the weight −1."),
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

    fn read_custom(&mut self, entry: &mut Entry<'_>, _: FileContext) {
        for (key, weight) in DIRECTED {
            self.members.extend(entry.optional::<Vec<String>>(key).into_iter().flatten().map(|name| (name, weight)));
        }
    }

    fn check(&self, checker: &mut Checker<'_>) {
        checker.not_above((LOWER_LIMIT, &self.lower_limit), (UPPER_LIMIT, &self.upper_limit));
        let [_, links] = lines_and_links(self, checker.scenario);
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

    fn report(all: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        rows::report(all, solved, schedule)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }

    fn validate_links(all: &[Self], audit: &mut Audit<'_>) {
        validate::check_flows(all, audit);
    }
}
