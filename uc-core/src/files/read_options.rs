//! Reading any file as an instance or a solution.

use std::io::Read;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use uc_formats::decode::{open, stem};
use uc_formats::{Content, ImportOptions, in_file, labelled};

use super::{imported, instance_reader, key_tables, schema, solution_file};
use crate::component::{Component, ComponentKind};
use crate::registry::{in_file_order, with_built_in};
use crate::{Instance, Result, SeriesKind, Solution};

/// How to read an instance or a solution.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    pub(crate) import: ImportOptions,
    components: &'static [ComponentKind],
}

impl ReadOptions {
    /// Makes an unknown key an error instead of a warning.
    pub fn strict(self, strict: bool) -> Self {
        Self { import: ImportOptions { strict, ..self.import }, ..self }
    }

    /// Reads a file of another tool's even if some of it has no counterpart here. Each departure is then a warning.
    pub fn approximate(self, approximate: bool) -> Self {
        Self { import: ImportOptions { approximate, ..self.import }, ..self }
    }

    /// Where the span starts, in a folder of series: `2020-07-05`, or `2020-07-05 06:00`, on the series' clock. The
    /// default is where they start.
    pub fn start(self, date: &str) -> Result<Self> {
        Ok(Self { import: self.import.starting_at(date)?, ..self })
    }

    /// The length of that span. The default is a day.
    pub fn hours(self, hours: usize) -> Self {
        Self { import: ImportOptions { hours: Some(hours), ..self.import }, ..self }
    }

    /// Which of a folder's series to read.
    pub fn series(self, series: SeriesKind) -> Self {
        Self { import: ImportOptions { series: Some(series), ..self.import }, ..self }
    }

    /// Also reads the section, or the keys, of a kind of component of your own.
    pub fn component<C: Component>(self) -> Self {
        // These options are `Copy`, so each distinct list is kept for as long as the program runs.
        static LISTS: Mutex<Vec<&[ComponentKind]>> = Mutex::new(Vec::new());
        let wanted = [self.components, &[ComponentKind::of::<C>()]].concat();
        let mut lists = LISTS.lock().unwrap_or_else(PoisonError::into_inner);
        let components =
            lists.iter().copied().find(|list| *list == wanted).unwrap_or_else(|| *lists.push_mut(wanted.leak()));
        Self { components, ..self }
    }

    /// The JSON schema of the instance files that these options read, in the clean form that is written.
    pub fn schema(self) -> String {
        format!("{:#}\n", schema::schema(&self.kinds()))
    }

    /// The keys of those files and of their solutions, as tables in Markdown.
    pub fn key_tables(self) -> String {
        key_tables::key_tables(&self.kinds())
    }

    fn kinds(self) -> Vec<ComponentKind> {
        in_file_order(with_built_in(self.components.iter().copied()))
    }

    /// Reads a file of UnitCommitment.jl's up to format 0.5, of PGLib-UC's, of MATPOWER's or of Egret's, plain or gzipped,
    /// or a folder in RTS-GMLC's format. The content tells which it is.
    pub fn read(self, path: impl AsRef<Path>) -> Result<Instance> {
        let path = path.as_ref();
        match path.is_dir() {
            true => Ok(uc_formats::rts_gmlc::read(path, self.import)?),
            false => self.read_from(open(path)?, &path.display().to_string()),
        }
    }

    /// Like [`read`](Self::read), from a stream. Messages call it `label`.
    pub fn read_from(self, stream: impl Read, label: &str) -> Result<Instance> {
        let read = || match uc_formats::read(stream, label, self.import)? {
            Content::Imported(instance) => Ok(instance),
            Content::Upstream(document) => {
                instance_reader::read(&document, stem(label), self.import.strict, &self.kinds())
            }
        };
        Ok(labelled(read(), label)?)
    }

    /// Reads a solution of this instance, as this project, UnitCommitment.jl or Egret writes it.
    pub fn read_solution(self, path: impl AsRef<Path>, instance: &Instance) -> Result<Solution> {
        let path = path.as_ref();
        self.read_solution_from(open(path)?, &path.display().to_string(), instance)
    }

    /// Like [`read_solution`](Self::read_solution), from a stream. Messages call it `label`.
    pub fn read_solution_from(self, stream: impl Read, label: &str, instance: &Instance) -> Result<Solution> {
        let read = || {
            let document = uc_formats::json::parse(&uc_formats::decode::text(stream, label)?)?;
            if uc_formats::egret::recognises(&document) {
                imported::egret_solution(&document, instance)
            } else {
                solution_file::read(&document, instance, self.import.strict)
            }
        };
        let mut solution = read().map_err(|error| in_file(error, label))?;
        solution.warnings = solution.warnings.in_file(label);
        Ok(solution)
    }
}
