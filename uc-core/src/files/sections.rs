//! Reads the sections of an instance file, from the descriptions of their kinds.

use uc_data::keys::TYPE;
use uc_data::text::quoted;
use uc_formats::json::{Json, same_key};
use uc_formats::recognise::Section;

use super::fields;
use crate::Scenario;
use crate::component::{ComponentKind, Entry, FileContext};

/// The kinds that share one section.
pub(super) struct SectionKinds {
    pub name: &'static str,
    pub name_05: Option<&'static str>,
    /// Each with those that extend it.
    pub hosts: Vec<(ComponentKind, Vec<ComponentKind>)>,
}

/// `kinds` are in the order of a file.
pub(super) fn by_section(kinds: &[ComponentKind]) -> Vec<SectionKinds> {
    let mut sections: Vec<SectionKinds> = Vec::new();
    for &kind in kinds.iter().filter(|kind| kind.host.is_none()) {
        let host = (kind, kinds.iter().copied().filter(|other| other.host == Some(kind)).collect());
        match sections.iter_mut().find(|section| section.name == kind.section) {
            Some(section) => section.hosts.push(host),
            None => sections.push(SectionKinds { name: kind.section, name_05: kind.section_05, hosts: vec![host] }),
        }
    }
    sections
}

/// The keys that give an entry of this kind away: those that it needs, or all if it needs none.
fn telling_keys(kind: ComponentKind) -> Vec<&'static str> {
    let (mut required, mut all) = (Vec::new(), Vec::new());
    kind.visit_variants(|_, fields| {
        for field in fields.iter().filter(|field| field.options().is_none()) {
            all.push(field.key);
            required.extend(Some(field.key).filter(|key| field.is_required && !required.contains(key)));
        }
    });
    if required.is_empty() { all } else { required }
}

impl SectionKinds {
    pub fn signs(&self) -> impl Iterator<Item = Section> {
        self.hosts.iter().map(|&(kind, _)| Section { name: self.name, keys: telling_keys(kind) })
    }

    /// The section, under either of its names.
    pub fn find<'a>(&self, top: &mut Entry<'a>) -> Option<Entry<'a>> {
        let is_filled = |value: &&Json| value.members().is_none_or(|members| !members.is_empty());
        let (usual, newer) = (top.raw(self.name), self.name_05.and_then(|name| Some((name, top.raw(name)?))));
        let Some((name, value)) = newer.filter(|(_, value)| is_filled(value)) else {
            return usual.map(|value| top.nested(self.name, value));
        };
        if usual.as_ref().is_some_and(is_filled) {
            top.error(
                name,
                format!("the file also has {}", quoted(self.name)),
                "put all the entries in one of the two",
            );
        }
        top.respell(self.name, self.name, name);
        Some(top.nested(name, value))
    }

    pub fn read(&self, section: Entry<'_>, scenario: &mut Scenario, file: FileContext) {
        let file = FileContext { is_05: section.name() != self.name, ..file };
        let telling: Vec<_> = self.hosts.iter().map(|&(kind, _)| telling_keys(kind)).collect();
        section.read_each(|entry| {
            let Some((host, extensions)) = self.host_of(entry, &telling) else { return };
            host.ac_keys.iter().for_each(|key| entry.skip_ac_key(key));
            for &kind in extensions.iter().chain([host]) {
                let list = scenario.list_of_mut(kind);
                list.push_blank(entry.name());
                if !fields::read_last(list, entry) {
                    // The error is made, and a stand-in would only bring more.
                    return entry.silence();
                }
                list.read_custom(list.len() - 1, entry, file);
                if kind.host.is_some() {
                    scenario.list_of_mut(kind).pop_blank();
                }
            }
        });
    }

    fn host_of(&self, entry: &mut Entry<'_>, telling: &[Vec<&str>]) -> Option<&(ComponentKind, Vec<ComponentKind>)> {
        let types: Vec<&str> = self.hosts.iter().filter_map(|host| host.0.type_name).collect();
        if types.is_empty() {
            return self.hosts.first();
        }
        if let Some(given) = entry.optional::<String>(TYPE) {
            let host = self.hosts.iter().find(|host| host.0.type_name.is_some_and(|name| same_key(name, &given)));
            if host.is_none() {
                fields::refuse_option(entry, self.name, TYPE, &given, &types);
            }
            return host;
        }
        let likeness = |nth: &usize| telling[*nth].iter().filter(|key| entry.has(key)).count();
        let Some(likely) = (0..types.len()).rev().max_by_key(likeness).filter(|&nth| nth > 0) else {
            return self.hosts.first();
        };
        let message = format!("the key is missing, and the others are a {}'s", self.hosts[likely].0.noun);
        entry.error(TYPE, message, format!("give {}", quoted(types[likely])));
        entry.ignore_rest();
        None
    }
}
