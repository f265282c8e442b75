//! Names are kept per family and formatted on demand.

use std::borrow::Cow;
use std::sync::Arc;

use super::Fault;
use crate::Key;
use crate::key_set::KeySet;

/// The name of one macro call's variables or rows. It is empty if they are anonymous.
#[derive(Clone)]
pub(super) struct Named {
    pub name: Cow<'static, str>,
    pub prefix: Option<Arc<str>>,
    pub keys: Option<Arc<KeySet>>,
}

impl Named {
    pub(super) fn len(&self) -> usize {
        self.keys.as_ref().map_or(1, |keys| keys.len())
    }

    pub(super) fn label(&self, member: usize) -> String {
        let name = format!("{}{}", self.prefix.as_deref().unwrap_or_default(), self.name);
        self.keys.as_ref().map(|keys| keys.label(&name, member)).unwrap_or(name)
    }

    /// How a message refers to a member that was refused, and so has no number.
    pub fn subject(&self, noun: &str, member: usize) -> String {
        let article = if self.name.is_empty() { "the anonymous " } else { "" };
        format!("{article}{noun} {}", self.label(member)).trim_end().to_owned()
    }

    pub fn repeated_key(&self) -> Option<(usize, Fault)> {
        Some((self.keys.as_ref()?.repeated()?, Fault::RepeatedKey))
    }

    pub(super) fn find(&self, label: &str) -> Option<usize> {
        let rest = label.strip_prefix(self.prefix.as_deref().unwrap_or_default())?.strip_prefix(&*self.name)?;
        let Some(keys) = &self.keys else { return rest.is_empty().then_some(0) };
        let indices = rest.strip_prefix('[')?.strip_suffix(']')?;
        let parsed: Vec<_> = indices.split(',').map(|text| text.parse().map_or(Key::Name(text), Key::Number)).collect();
        let guess = (parsed.len() == keys.dimensions()).then(|| keys.position(&parsed)).flatten();
        // Names that hold commas or look like numbers defeat the parse, and are found by comparing labels.
        let all = if keys.has_names() { 0..keys.len() } else { 0..0 };
        guess.into_iter().chain(all).find(|&member| self.label(member) == label)
    }
}

/// Each named call's first position, in order.
#[derive(Clone, Default)]
pub(super) struct Names(Vec<(usize, Named)>);

impl Names {
    pub fn push(&mut self, first: usize, named: Named) {
        if !named.name.is_empty() {
            self.0.push((first, named));
        }
    }

    /// The first position and the keys of each member, for the first family with this name.
    pub(super) fn family(&self, name: &str) -> Option<(usize, Vec<Vec<Key<'_>>>)> {
        let has_name =
            |named: &Named| name.strip_prefix(named.prefix.as_deref().unwrap_or_default()) == Some(&named.name);
        let (first, keys) = self
            .0
            .iter()
            .find_map(|(first, named)| Some((*first, named.keys.as_ref().filter(|_| has_name(named))?)))?;
        Some((first, (0..keys.len()).map(|member| keys.keys_at(member).collect()).collect()))
    }

    pub(super) fn family_names(&self) -> Vec<String> {
        let families = self.0.iter().map(|entry| &entry.1).filter(|named| named.keys.is_some());
        families.map(|named| format!("{}{}", named.prefix.as_deref().unwrap_or_default(), named.name)).collect()
    }

    pub(super) fn label(&self, position: usize, anonymous: &str) -> String {
        let candidate = self.0[..self.0.partition_point(|(first, _)| *first <= position)].last();
        match candidate.filter(|(first, named)| position - first < named.len()) {
            Some((first, named)) => named.label(position - first),
            None => format!("{anonymous}{position}"),
        }
    }

    pub(super) fn find(&self, label: &str, anonymous: &str, count: usize) -> impl Iterator<Item = usize> {
        let numbered = label.strip_prefix(anonymous).and_then(|number| number.parse().ok());
        let numbered = numbered.filter(|&position| position < count && self.label(position, anonymous) == label);
        let named = self.0.iter().filter_map(move |(first, named)| Some(first + named.find(label)?));
        named.filter(move |&position| Some(position) != numbered).chain(numbered)
    }
}

pub(super) const ANONYMOUS_VARIABLE: &str = "_x";
pub(super) const ANONYMOUS_ROW: &str = "_row";
