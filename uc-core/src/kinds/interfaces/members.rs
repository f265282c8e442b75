use crate::{Interface, Link, Scenario};

/// The members that are lines, and those that are links.
pub(super) fn lines_and_links<'a>(interface: &'a Interface, scenario: &Scenario) -> [Vec<(&'a str, f64)>; 2] {
    let members = interface.members.iter().map(|(name, weight)| (&**name, *weight));
    let (links, lines) = members.partition(|member| scenario.named::<Link>(member.0).is_some());
    [lines, links]
}
