//! Reads a scenario entry by entry, so that no document holds a second copy of all its series.

use uc_data::keys::{PARAMETERS, TYPE};
use uc_formats::entry::Notes;
use uc_formats::json::Json;

use super::fields;
use super::sections::{SectionKinds, by_section};
use crate::component::{ComponentKind, Entry, FileContext};
use crate::instance::Spelling;
use crate::{Diagnostics, Error, Instance, Scenario};

/// Keys and their values.
pub(crate) type Members = Vec<(Box<str>, Json)>;

pub(crate) struct EntryReader {
    pub scenario: Scenario,
    sections: Vec<SectionKinds>,
    notes: Notes,
}

impl EntryReader {
    /// `kinds` are in the order of a file.
    pub fn new(scenario: Scenario, kinds: &[ComponentKind]) -> Self {
        Self { scenario, sections: by_section(kinds), notes: Notes::new(false) }
    }

    pub fn parameters(&mut self, members: Members) {
        let document = Json::Object(members.into());
        let mut entry = Entry::new(&self.notes, vec![PARAMETERS], &document);
        self.scenario.parameters().into_iter().for_each(|field| fields::read(field, PARAMETERS, &mut entry));
    }

    pub fn entry(&mut self, kind: ComponentKind, name: &str, mut members: Members) {
        members.extend(kind.type_name.map(|word| (TYPE.into(), Json::Text(word.into()))));
        let entries = Json::Object([(name.into(), Json::Object(members.into()))].into());
        self.sections(&Json::Object([(kind.section.into(), entries)].into()));
    }

    fn sections(&mut self, document: &Json) {
        let Scenario { step_minutes, base_mva, .. } = self.scenario;
        let file = FileContext { step_minutes, base_mva, is_05: false, old_reserve: None, has_products: true };
        let mut top = Entry::new(&self.notes, Vec::new(), document);
        for section in &self.sections {
            section.find(&mut top).into_iter().for_each(|entries| section.read(entries, &mut self.scenario, file));
        }
        top.finish();
    }

    pub fn finish(self) -> Result<Instance, Diagnostics> {
        let mut instance = Instance::checked(self.scenario, self.notes.findings.take())?;
        instance.spelling = if instance.scenario().needs_05() { Spelling::In05 } else { Spelling::In04 };
        Ok(instance)
    }
}

impl Instance {
    /// The instance with further entries in each scenario, given as JSON with the sections of an instance file.
    pub fn add_entries(&self, json: &str) -> crate::Result<Self> {
        let (document, mut errors) = (uc_formats::json::parse(json)?, Vec::new());
        let mut changed = self.edit(|scenario| {
            let mut reader = EntryReader::new(scenario.clone(), &scenario.kinds_in_file_order());
            reader.sections(&document);
            match reader.notes.findings.take().errors {
                none if none.is_empty() => *scenario = reader.scenario,
                found => errors = found,
            }
        })?;
        changed.warnings = self.warnings.clone();
        changed.spelling = if changed.scenario().needs_05() { Spelling::In05 } else { changed.spelling };
        if errors.is_empty() { Ok(changed) } else { Err(Error::Input(Diagnostics(errors))) }
    }
}
