//! Tells by its content what a file or a section is, when it is not what was expected.

use super::json::Json;
use crate::{Diagnostic, Result};

/// A section of components, with keys that give its entries away.
pub(super) struct Section {
    pub name: &'static str,
    pub keys: Vec<&'static str>,
}

/// The section whose keys the value's entries have most of, if they have any. The earlier one wins a tie.
pub(super) fn section_like(value: &Json, sections: &[Section]) -> Option<&'static str> {
    const SAMPLE: usize = 20;
    let entries: Vec<&Json> = match value {
        Json::Object(members) => members.iter().map(|member| &member.1).take(SAMPLE).collect(),
        Json::List(items) => items.iter().take(SAMPLE).collect(),
        _ => Vec::new(),
    };
    let likeness =
        |section: &Section| section.keys.iter().filter(|key| entries.iter().any(|entry| entry.has(key))).count();
    let best = sections.iter().rev().max_by_key(|section| likeness(section));
    best.filter(|section| likeness(section) > 0).map(|section| section.name)
}

/// Fails for an archive, or a kind of compression that is not read.
pub(super) fn refuse_packed(bytes: &[u8]) -> Result<()> {
    let unpack = "unpack it first; only gzip is read directly";
    let (what, repair) = match bytes {
        [b'P', b'K', 3, 4, ..] => {
            ("a zip archive or a spreadsheet", "unpack it, or save it as CSV; only gzip is read directly")
        }
        [b'M', b'A', b'T', b'L', b'A', b'B', b' ', ..] => {
            ("a MAT-file", "write the case out as a .m file, with `savecase`")
        }
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => ("compressed with bzip2", unpack),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => ("compressed with xz", unpack),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("compressed with zstd", unpack),
        [b'7', b'z', 0xbc, 0xaf, ..] => ("a 7-Zip archive", unpack),
        _ if bytes.get(257..263).is_some_and(|mark| mark == b"ustar\0") => ("a tar archive", unpack),
        _ => return Ok(()),
    };
    Err(Diagnostic::new(&[], format!("this is {what}"), repair).into())
}

/// Fails for one of the tables of a folder.
pub(super) fn refuse_lone_table(text: &[u8]) -> Result<()> {
    let start = text.strip_prefix(b"\"").unwrap_or(text);
    match [&b"GEN UID"[..], b"Bus ID", b"UID", b"Simulation"].iter().any(|column| start.starts_with(column)) {
        true => Err(Diagnostic::new(&[], "this is one table in RTS-GMLC's format", "give its folder").into()),
        false => Ok(()),
    }
}

/// Fails for text that a download or a checkout may leave in place of the data.
pub(super) fn refuse_stand_in(text: &[u8]) -> Result<()> {
    let start = text.trim_ascii_start();
    let start = start[..start.len().min(400)].to_ascii_lowercase();
    let mentions = |word: &[u8]| start.windows(word.len()).any(|part| part == word);
    let (what, repair) = match &start[..] {
        [b'<', ..] if mentions(b"html") => ("an HTML page", "download the raw file, not the page that shows it"),
        [b'<', ..] => ("XML", "give the data as JSON"),
        _ if start.starts_with(b"version https://git-lfs") => {
            ("a Git LFS pointer", "fetch the data with `git lfs pull`")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::new(&[], format!("this is {what}"), repair).into())
}
