//! Files to and from instances and solutions.

mod csv_file;
mod decode;
mod egret;
mod entry;
mod fields;
mod import;
mod instance_reader;
mod instance_writer;
mod json;
mod key_tables;
mod matpower;
mod output;
mod pglib;
mod reads;
mod recognise;
mod rts_gmlc;
mod schema;
mod sections;
mod solution_05;
mod solution_file;

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use csv_file::{as_cell, from_cell, read_csv, write_csv};
pub(crate) use entry::Entry;
pub(crate) use fields::by_name;
pub(crate) use import::calendar;
pub(crate) use instance_reader::OLD_PRODUCT;
pub(crate) use json::{Json, same_key};
pub use matpower::CaseSetup;
pub(crate) use output::Node;
pub use output::check_writable;
pub(crate) use reads::with_files_read;
pub(crate) use rts_gmlc::Dataset;
pub use rts_gmlc::SeriesKind;
pub(crate) use sections::Context;

use crate::component::{Component, ComponentKind};
use crate::diagnostic::Findings;
use crate::instance::{MOST_STEPS, in_file_order, with_built_in};
use crate::text::quoted;
use crate::{Diagnostic, Diagnostics, Error, Instance, Result, Solution};

/// How to read an instance or a solution.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    strict: bool,
    approximate: bool,
    pub(crate) start: Option<calendar::Moment>,
    /// How far the clock of `start` is ahead of UTC, if it was given with an offset.
    start_offset: Option<chrono::TimeDelta>,
    hours: Option<usize>,
    series: Option<SeriesKind>,
    components: &'static [ComponentKind],
}

impl ReadOptions {
    /// Makes an unknown key an error instead of a warning.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Reads a file of another tool's even if some of it has no counterpart here. Each departure is then a warning.
    pub fn approximate(self, approximate: bool) -> Self {
        Self { approximate, ..self }
    }

    /// Where the span starts, in a folder of series: `2020-07-05`, or `2020-07-05 06:00`, on the series' clock. The
    /// default is where they start.
    pub fn start(self, date: &str) -> Result<Self> {
        let [one, other] =
            [calendar::Order::MonthFirst, calendar::Order::DayFirst].map(|order| calendar::parse(date, order));
        match one.or(other).filter(|_| one.zip(other).is_none_or(|(one, other)| one == other)) {
            None => Err(Error::Argument(format!(
                "{} is not a date, or not a clear one; write it as 2020-07-05",
                quoted(date)
            ))),
            Some(stamp) => Ok(Self { start: Some(stamp.moment), start_offset: stamp.offset, ..self }),
        }
    }

    /// The length of that span. The default is a day.
    pub fn hours(self, hours: usize) -> Self {
        Self { hours: Some(hours), ..self }
    }

    /// Which of a folder's series to read.
    pub fn series(self, series: SeriesKind) -> Self {
        Self { series: Some(series), ..self }
    }

    fn findings(self) -> Findings {
        Findings::approximating(self.approximate)
    }

    fn refuse_span(self) -> Result<()> {
        if self.start.is_none() && self.hours.is_none() && self.series.is_none() {
            return Ok(());
        }
        let repair = "`--from`, `--hours` and `--series` are for a folder of series; `uc slice` cuts a file";
        Err(Diagnostic::new(&[], "this file has no dates", repair).into())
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
        if path.is_dir() {
            rts_gmlc::read(path, self)
        } else {
            self.read_from(open(path)?, &path.display().to_string())
        }
    }

    /// Like [`read`](Self::read), from a stream. Messages call it `label`.
    pub fn read_from(self, stream: impl Read, label: &str) -> Result<Instance> {
        let read = || {
            let text = decode::text(stream, label)?;
            let is_matlab =
                label.trim_end_matches(".gz").ends_with(".m") || matpower::script::recognises(as_text(&text));
            if is_matlab && !text.trim_ascii_start().starts_with(b"{") {
                return matpower::read(as_text(&text), label, self, &CaseSetup::default());
            }
            recognise::refuse_other_text(as_text(&text))?;
            self.refuse_span()?;
            let document = json::parse(text)?;
            if pglib::recognises(&document) {
                pglib::read(&document, stem(label), self.strict)
            } else if egret::recognises(&document) {
                egret::read(&document, label, self)
            } else {
                recognise::refuse_other_json(&document)?;
                instance_reader::read(&document, stem(label), self.strict, &self.kinds())
            }
        };
        labelled(read(), label)
    }

    /// Reads a solution of this instance, as this project, UnitCommitment.jl or Egret writes it.
    pub fn read_solution(self, path: impl AsRef<Path>, instance: &Instance) -> Result<Solution> {
        let path = path.as_ref();
        self.read_solution_from(open(path)?, &path.display().to_string(), instance)
    }

    /// Like [`read_solution`](Self::read_solution), from a stream. Messages call it `label`.
    pub fn read_solution_from(self, stream: impl Read, label: &str, instance: &Instance) -> Result<Solution> {
        let read = || {
            let document = json::parse(decode::text(stream, label)?)?;
            if egret::recognises(&document) {
                egret::results::read(&document, instance)
            } else {
                solution_file::read(&document, instance, self.strict)
            }
        };
        let mut solution = read().map_err(|error| in_file(error, label))?;
        solution.warnings = solution.warnings.in_file(label);
        Ok(solution)
    }
}

impl Instance {
    /// Reads a file with the default [`ReadOptions`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        ReadOptions::default().read(path)
    }

    /// Writes the instance, atomically; gzipped if the name ends in `.gz`. A file holds one scenario. The format is 0.4,
    /// or 0.5 if the instance was read in that, or uses anything that 0.4 lacks.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        output::write_file(path.as_ref(), &instance_writer::document(self)?)
    }

    /// Writes the instance to a stream.
    pub fn write_to(&self, stream: impl Write) -> Result<()> {
        output::write_stream(stream, &instance_writer::document(self)?)
    }
}

impl Solution {
    /// Reads a solution of this instance with the default [`ReadOptions`].
    pub fn read(path: impl AsRef<Path>, instance: &Instance) -> Result<Self> {
        ReadOptions::default().read_solution(path, instance)
    }

    /// Writes the solution in the spelling of its instance's format, atomically; gzipped if the name ends in `.gz`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        output::write_file(path.as_ref(), &solution_file::document(self)?)
    }

    /// Writes the solution to a stream.
    pub fn write_to(&self, stream: impl Write) -> Result<()> {
        output::write_stream(stream, &solution_file::document(self)?)
    }
}

fn open(path: &Path) -> Result<File> {
    let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
    reads::note(path);
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    decode::check_length(length).map_err(|error| in_file(error, &path.display().to_string()))?;
    Ok(file)
}

/// A file's content, as UTF-8.
fn read_text(path: &Path) -> Result<Vec<u8>> {
    let label = path.display().to_string();
    decode::text(open(path)?, &label).map_err(|error| in_file(error, &label))
}

fn as_text(decoded: &[u8]) -> &str {
    std::str::from_utf8(decoded).unwrap_or_default()
}

/// How many steps make a span.
fn steps_of(minutes: usize, step_minutes: usize) -> Result<usize> {
    match minutes / step_minutes {
        steps @ 1..=MOST_STEPS if minutes.is_multiple_of(step_minutes) => Ok(steps),
        _ => Err(Error::Argument(format!("the span must be 1 to {MOST_STEPS} whole steps of {step_minutes} minutes"))),
    }
}

/// Names the file in each warning or error that names none yet.
fn labelled(read: Result<Instance>, label: &str) -> Result<Instance> {
    let mut instance = read.map_err(|error| in_file(error, label))?;
    instance.warnings = Arc::new(Diagnostics::clone(&instance.warnings).in_file(label));
    Ok(instance)
}

fn in_file(error: Error, label: &str) -> Error {
    match error {
        Error::Input(diagnostics) => Error::Input(diagnostics.in_file(label)),
        other => other,
    }
}

/// `day` for `data/day.json.gz`.
fn stem(label: &str) -> &str {
    let name = label.rsplit(['/', '\\']).next().unwrap_or(label);
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.strip_suffix(".json").or(name.strip_suffix(".m")).unwrap_or(name)
}
