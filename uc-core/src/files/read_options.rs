//! Reading any file as an instance or a solution.

use std::io::Read;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use uc_formats::decode::{open, stem};
use uc_formats::{Content, ImportOptions, in_file, labelled};

use super::span::Span;
use super::{imported, instance_reader, key_tables, schema, solution_file};
use crate::component::{Component, ComponentKind};
use crate::registry::{in_file_order, with_built_in};
use crate::{Instance, Result, SeriesKind, Solution};

/// How to read an instance or a solution.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    pub(crate) import: ImportOptions,
    pub(crate) span: Span,
    pub(crate) allows_missing_costs: bool,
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

    /// The span that [`read`](Self::read) cuts from a system.
    pub fn span(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// See [`Span::start`].
    pub fn start(self, date: &str) -> Result<Self> {
        Ok(self.span(self.span.start(date)?))
    }

    /// See [`Span::hours`].
    pub fn hours(self, hours: usize) -> Self {
        self.span(self.span.hours(hours))
    }

    /// See [`Span::series`].
    pub fn series(self, series: SeriesKind) -> Self {
        self.span(self.span.series(series))
    }

    /// Reads units that have no costs, with a warning. That is for describing a grid, since their output is then free.
    pub fn allow_missing_costs(self, allows_missing_costs: bool) -> Self {
        Self { allows_missing_costs, ..self }
    }

    /// For another tool's reader that cuts the span by itself.
    pub(crate) fn import_of_span(self) -> ImportOptions {
        let Span { start, hours, series, .. } = self.span;
        ImportOptions {
            start: start.map(|start| start.moment),
            start_offset: start.and_then(|start| start.offset),
            hours,
            series,
            ..self.import
        }
    }

    /// Also reads the section, or the keys, of a kind of component of your own.
    pub fn component<C: Component>(self) -> Self {
        self.with_kind(ComponentKind::of::<C>())
    }

    pub(crate) fn with_kind(self, kind: ComponentKind) -> Self {
        if self.kinds().contains(&kind) {
            return self;
        }
        // These options are `Copy`, so each distinct list is kept for as long as the program runs.
        static LISTS: Mutex<Vec<&[ComponentKind]>> = Mutex::new(Vec::new());
        let wanted = [self.components, &[kind]].concat();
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

    pub(crate) fn kinds(self) -> Vec<ComponentKind> {
        in_file_order(with_built_in(self.components.iter().copied()))
    }

    /// The whole of an instance file of ours, or of another tool's.
    pub(crate) fn read_whole(self, stream: impl Read, label: &str) -> Result<Instance> {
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
