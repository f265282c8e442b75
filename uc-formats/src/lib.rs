//! Reads other tools' files and people's tables as a [`Draft`] of plain data. `uc-core` checks and solves that.
//!
//! The lower modules know no format: they decode text, and parse JSON, tables and dates as people save them.

pub mod book;
pub mod csv_file;
pub mod decode;
mod draft;
pub mod egret;
pub mod entry;
mod error;
pub mod grid_file;
mod import;
pub mod json;
pub mod matpower;
mod options;
pub mod output;
mod pglib;
mod reads;
pub mod recognise;
pub mod rts_gmlc;

use std::io::Read;

pub use draft::{Checked, Draft, StepLimit, labelled};
pub use error::{Error, Result, in_file};
pub use import::{BALANCE_PENALTY, FLOW_PENALTY, RESERVE_PENALTY, calendar, curve};
pub use options::{ImportOptions, SeriesKind};
pub use reads::with_files_read;

/// What a file turned out to hold.
pub enum Content<Instance> {
    /// Another tool's data.
    Imported(Instance),
    /// JSON that is UnitCommitment.jl's, if it is anyone's.
    Upstream(json::Json),
}

/// Reads a stream in whichever format its content shows. Messages call it `label`.
pub fn read<Instance: Checked>(stream: impl Read, label: &str, options: ImportOptions) -> Result<Content<Instance>> {
    let text = decode::text(stream, label)?;
    let is_matlab = label.trim_end_matches(".gz").ends_with(".m") || matpower::script::recognises(&text);
    if is_matlab && !text.trim_start().starts_with('{') {
        return matpower::read(&text, label, options, &Default::default()).map(Content::Imported);
    }
    recognise::refuse_other_text(&text)?;
    let document = json::parse(&text)?;
    drop(text);
    match () {
        () if pglib::recognises(&document) => pglib::read(&document, label, options).map(Content::Imported),
        () if egret::recognises(&document) => egret::read(&document, label, options).map(Content::Imported),
        () => recognise::refuse_other_json(&document).map(|()| Content::Upstream(document)),
    }
}
