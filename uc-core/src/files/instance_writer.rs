//! Format 0.4, or 0.5 if the instance needs that or was read in it. Limits that are absent are left out.

use uc_data::keys::*;

use super::fields;
use super::sections::{SectionKinds, by_section};
use crate::component::{ComponentKind, Field, FileContext, Node, Value};
use crate::instance::Spelling;
use crate::{Error, Instance, Result, Scenario};

type Members<'a> = Vec<(&'a str, Node<'a>)>;

pub(super) fn document(instance: &Instance) -> Result<Node<'_>> {
    let [scenario] = instance.scenarios() else {
        return Err(Error::Argument(
            "a file holds one scenario; write `Instance::new(scenario.clone())` for each".to_owned(),
        ));
    };
    let writer = Writer { scenario, is_05: instance.spelling == Spelling::In05 || scenario.needs_05() };
    let head = [
        (SOURCE, scenario.source.as_deref().map(Node::of)),
        (LICENSE, scenario.license.as_deref().map(Node::of)),
        (PARAMETERS, Some(writer.parameters())),
    ];
    let sections = by_section(&scenario.kinds_in_file_order());
    Ok(Node::object(head.into_iter().chain(sections.iter().map(|section| writer.section(section)))))
}

/// The keys of one entry, or with `None` the parameters, as format 0.4 spells them.
pub(crate) fn members_of(scenario: &Scenario, entry: Option<(ComponentKind, usize)>) -> serde_json::Value {
    let writer = Writer { scenario, is_05: false };
    serde_json::json!(entry.map_or_else(|| writer.parameters(), |(kind, nth)| Node::Object(writer.entry(kind, nth))))
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    scenario: &'a Scenario,
    is_05: bool,
}

impl<'a> Writer<'a> {
    fn parameters(self) -> Node<'a> {
        let Scenario { steps, step_minutes, .. } = *self.scenario;
        let minutes = steps * step_minutes;
        let mut members = vec![
            (VERSION, Node::of(if self.is_05 { "0.5" } else { "0.4" })),
            if minutes % 60 == 0 {
                (HORIZON_HOURS, Node::of(minutes / 60))
            } else {
                (HORIZON_MINUTES, Node::of(minutes))
            },
            (TIME_STEP, Node::of(step_minutes)),
        ];
        let (mut given, mut blank) = (self.scenario.without_components(), Scenario::new(steps));
        members.extend(self.members(&given.parameters(), &blank.parameters(), |_| None));
        members.insert(4, (SCENARIO_NAME, Node::of(&*self.scenario.name)));
        members.extend(self.scenario.start.map(|start| (START_TIME, Node::of(start.with_zone()))));
        Node::Object(members)
    }

    fn section(self, section: &SectionKinds) -> (&'a str, Option<Node<'a>>) {
        let mut entries = Vec::new();
        for (host, extensions) in &section.hosts {
            let mut extensions: Vec<_> = extensions
                .iter()
                .map(|&kind| (kind, kind.names(self.scenario).into_iter().zip(0..).peekable()))
                .collect();
            for (name, nth) in host.names(self.scenario).into_iter().zip(0..) {
                let added = extensions
                    .iter_mut()
                    .filter_map(|(kind, rest)| Some((*kind, rest.next_if(|next| next.0 == name)?.1)));
                let parts: Vec<(ComponentKind, usize)> = [(*host, nth)].into_iter().chain(added).collect();
                // Entries are made one at a time, since each is a copy of its series.
                let entry = move || Node::Object(parts.iter().flat_map(|&(kind, nth)| self.entry(kind, nth)).collect());
                entries.push((name, Node::Deferred(Box::new(entry))));
            }
        }
        let name = section.name_05.filter(|_| self.is_05).unwrap_or(section.name);
        (name, (!entries.is_empty() || name == GENERATORS).then_some(Node::Object(entries)))
    }

    fn entry(self, kind: ComponentKind, nth: usize) -> Members<'a> {
        let list = self.scenario.list_of(kind);
        let mut pair = [list.copy_of(nth), kind.behaviour().new_list()];
        pair[1].push_blank("");
        let [given, blank] = pair.each_mut().map(|list| list.fields(0));
        let Scenario { step_minutes, base_mva, .. } = *self.scenario;
        let file = FileContext { step_minutes, base_mva, is_05: self.is_05, old_reserve: None, has_products: true };
        let members = self.members(&given, &blank, |key| list.write_custom(nth, key, file));
        kind.type_name.map(|name| (TYPE, Node::of(name))).into_iter().chain(members).collect()
    }

    fn members(
        self,
        given: &[Field<'_>],
        blank: &[Field<'_>],
        write_custom: impl Fn(&str) -> Option<Node<'a>>,
    ) -> Members<'a> {
        let is_default = |field: &Field<'_>| {
            blank.iter().any(|default| default.key == field.key && fields::constant(default) == fields::constant(field))
        };
        let member = |field: &Field<'_>| {
            let node = match field.value {
                Value::Custom(..) => write_custom(field.key),
                _ => fields::node(field, self.scenario.steps),
            };
            Some((field.key_05.filter(|_| self.is_05).unwrap_or(field.key), node?))
        };
        given.iter().filter(|field| !(field.is_rare && is_default(field))).filter_map(member).collect()
    }
}
