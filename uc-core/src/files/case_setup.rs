use std::path::{Path, PathBuf};

use uc_formats::matpower::CaseFiles;

use super::ReadOptions;
use crate::{Error, Instance, Result};

/// The files that make a commitment problem of a MATPOWER case.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct CaseSetup(CaseFiles);

impl CaseSetup {
    /// The load at each step: a CSV file, or one of MATPOWER's tables of changes. With it, units may start and stop.
    pub fn load_profile(self, file: impl Into<PathBuf>) -> Self {
        Self(CaseFiles { load_profile: Some(file.into()), ..self.0 })
    }

    /// One of MATPOWER's tables of changes, each of whose labels takes out branches or generators.
    pub fn contingencies(self, file: impl Into<PathBuf>) -> Self {
        Self(CaseFiles { contingencies: Some(file.into()), ..self.0 })
    }

    /// A CSV file with a row for each fuel, whose minimum times, ramps and start costs replace the built-in ones.
    pub fn unit_defaults(self, file: impl Into<PathBuf>) -> Self {
        Self(CaseFiles { unit_defaults: Some(file.into()), ..self.0 })
    }

    /// Reads a case, and adds what these files hold.
    pub fn read(&self, case: impl AsRef<Path>, options: ReadOptions) -> Result<Instance> {
        if options.span.end.is_some() || options.span.step_minutes.is_some() {
            return Err(Error::Argument("a load profile is read for so many hours, at its own steps".to_owned()));
        }
        Ok(uc_formats::matpower::read_with(case.as_ref(), options.import_of_span(), &self.0)?)
    }
}
