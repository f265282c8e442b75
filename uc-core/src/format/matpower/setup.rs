use std::path::{Path, PathBuf};

use crate::format::{ReadOptions, as_text, in_file, labelled, read_text};
use crate::{Diagnostic, Error, Instance, Result};

/// The files that make a commitment problem of a MATPOWER case.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct CaseSetup {
    pub(super) load_profile: Option<PathBuf>,
    pub(super) contingencies: Option<PathBuf>,
    pub(super) unit_defaults: Option<PathBuf>,
}

impl CaseSetup {
    /// The load at each step: a CSV file, or one of MATPOWER's tables of changes. With it, units may start and stop.
    pub fn load_profile(self, file: impl Into<PathBuf>) -> Self {
        Self { load_profile: Some(file.into()), ..self }
    }

    /// One of MATPOWER's tables of changes, each of whose labels takes out branches or generators.
    pub fn contingencies(self, file: impl Into<PathBuf>) -> Self {
        Self { contingencies: Some(file.into()), ..self }
    }

    /// A CSV file with a row for each fuel, whose minimum times, ramps and start costs replace the built-in ones.
    pub fn unit_defaults(self, file: impl Into<PathBuf>) -> Self {
        Self { unit_defaults: Some(file.into()), ..self }
    }

    /// Reads a case, and adds what these files hold.
    pub fn read(&self, case: impl AsRef<Path>, options: ReadOptions) -> Result<Instance> {
        if self.unit_defaults.is_some() && self.load_profile.is_none() {
            return Err(Error::Argument("defaults for units need a load profile".to_owned()));
        }
        let (text, label) = (read_text(case.as_ref())?, case.as_ref().display().to_string());
        if !super::script::recognises(as_text(&text)) {
            let repair = "a load profile and a table of contingencies go only with one";
            return Err(in_file(Diagnostic::new(&[], "this is not a MATPOWER case", repair).into(), &label));
        }
        labelled(super::read(as_text(&text), &label, options, self), &label)
    }
}
