//! Reads anything as a system, and so as an instance.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use uc_data::text::quoted;
use uc_formats::book::{Book, files_in, is_workbook};
use uc_formats::decode::open;
use uc_formats::grid_file::GridFile;
use uc_formats::{rts_gmlc, with_files_read};

use super::base::{Base, Folder};
use super::parse::Calendar;
use super::schema::{GRID, Schema};
use super::stack::System;
use crate::{Diagnostic, Error, Instance, ReadOptions, Result, SeriesKind};

impl ReadOptions {
    /// Reads a system: a folder of our tables or of RTS-GMLC's, a workbook, a grid of MATPOWER's, PSS/E's or PowerWorld's,
    /// or an instance of UnitCommitment.jl's, PGLib-UC's or Egret's. Errors in its tables come out when a span is cut.
    pub fn read_system(self, path: impl AsRef<Path>) -> Result<System> {
        let (path, label) = (path.as_ref(), path.as_ref().display().to_string());
        let (system, files) = with_files_read(|| match () {
            () if path.is_dir() && rts_gmlc::recognises(path) && !path.join("units.csv").exists() => {
                let folder = Folder::new(path.to_owned(), self.import_of_span());
                folder.dataset(self.span.series == Some(SeriesKind::RealTime))?;
                Ok(System::on(Base::RtsGmlc(Arc::new(folder)), &label, self))
            }
            () if path.is_dir() || is_workbook(path) => self.read_tables(path, &label),
            () if GridFile::is_named(path) => Ok(System::on(Base::Grid(Arc::new(GridFile::open(path)?)), &label, self)),
            () => self.read_system_from(open(path)?, &label),
        });
        let mut system = system?;
        system.sources = [path.to_owned()].into_iter().chain(files).collect();
        Ok(system)
    }

    /// Reads an instance file from a stream, as a system. Messages call it `label`.
    pub fn read_system_from(self, stream: impl Read, label: &str) -> Result<System> {
        self.system_of(self.read_whole(stream, label)?, label)
    }

    /// Reads the [span](Self::span) of whatever [`read_system`](Self::read_system) can. By default that is all of an
    /// instance file, and the first day of anything longer.
    pub fn read(self, path: impl AsRef<Path>) -> Result<Instance> {
        self.read_system(path)?.instance(self.span)
    }

    /// Like [`read`](Self::read), from a stream. Messages call it `label`.
    pub fn read_from(self, stream: impl Read, label: &str) -> Result<Instance> {
        self.read_system_from(stream, label)?.instance(self.span)
    }

    /// An instance of one scenario as a system, which messages call `label`.
    pub fn system_of(self, instance: Instance, label: &str) -> Result<System> {
        if instance.scenarios().len() > 1 {
            return Err(Error::Argument("a system has one scenario".to_owned()));
        }
        let (start, kinds) =
            (instance.scenario().start.unwrap_or(Calendar::default().origin()), instance.scenario().kinds());
        Ok(System::on(Base::Instance(instance, start), label, kinds.into_iter().fold(self, Self::with_kind)))
    }

    /// A system from tables in memory: each a name, and CSV with commas and decimal points.
    pub fn system_of_csv(self, label: &str, tables: impl IntoIterator<Item = (String, String)>) -> Result<System> {
        System::on(Base::None, label, self)
            .with_book(&Book::of_texts(label, tables))?
            .with_grid(Path::new(""), Vec::new())
    }

    /// The tables that these options read, with every column, in Markdown.
    pub fn column_tables(self) -> String {
        Schema::new(self.kinds()).in_markdown()
    }

    fn read_tables(self, path: &Path, label: &str) -> Result<System> {
        let (book, empty) = (Book::open(path)?, System::on(Base::None, label, self));
        let beside = if path.is_dir() { files_in(path)? } else { Vec::new() };
        let grids: Vec<PathBuf> = beside.into_iter().filter(|file| GridFile::is_in(file)).collect();
        let system = if book.pages.is_empty() && !grids.is_empty() { empty } else { empty.with_book(&book)? };
        system.with_grid(if path.is_dir() { path } else { path.parent().unwrap_or(path) }, grids)
    }
}

impl System {
    /// Reads a system with the default [`ReadOptions`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        ReadOptions::default().read_system(path)
    }

    /// On the grid that its settings name, in this folder, or else on the one that was `found` there.
    fn with_grid(self, folder: &Path, found: Vec<PathBuf>) -> Result<Self> {
        let file = match (self.setting(|settings| settings.text(GRID)), &found[..]) {
            (Some(name), _) => folder.join(name),
            (None, []) => return Ok(self),
            (None, [only]) => only.clone(),
            (None, _) => {
                let fault = Diagnostic::new(
                    &[],
                    "the folder has several grid files",
                    format!("name one as {} in the settings", quoted(GRID)),
                );
                return Err(fault.in_file(&self.label).into());
            }
        };
        Ok(self.with_base(Base::Grid(Arc::new(GridFile::open(&file)?))))
    }
}

impl Instance {
    /// Reads a file or a folder with the default [`ReadOptions`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        ReadOptions::default().read(path)
    }
}
