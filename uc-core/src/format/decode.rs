//! From a stream of bytes to UTF-8 text: gzip, byte-order marks, UTF-16 and Windows-1252.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::recognise;
use crate::{Diagnostic, Error, Result};

/// Over three times a leap year of hours on the largest benchmark grid.
const MOST_BYTES: u64 = 4 << 30;
/// A larger gzipped file is measured before memory is spent on it.
const UNPACKED_ON_TRUST: u64 = 32 << 20;

fn too_large() -> Error {
    Diagnostic::new(&[], "the data is past the limit of 4 GiB, unpacked", "split the horizon over several files").into()
}

fn unreadable(message: &str, repair: &str) -> Error {
    Diagnostic::new(&[], message, repair).into()
}

pub(super) fn check_length(length: u64) -> Result<()> {
    if length > MOST_BYTES { Err(too_large()) } else { Ok(()) }
}

pub(super) fn text(stream: impl Read, label: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| Error::io(Path::new(label), cause))?;
    check_length(bytes.len() as u64)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        bytes = unpack(&bytes)?;
    }
    recognise::refuse_packed(&bytes)?;
    let text = to_utf8(bytes)?;
    recognise::refuse_stand_in(&text).map(|()| text)
}

fn to_utf8(bytes: Vec<u8>) -> Result<Vec<u8>> {
    let (encoding, mark) = match (Encoding::for_bom(&bytes), &bytes[..]) {
        (Some(marked), _) => marked,
        // JSON starts with ASCII, which gives away UTF-16 that has no mark.
        (None, [0, 1..=127, ..]) => (UTF_16BE, 0),
        (None, [1..=127, 0, ..]) => (UTF_16LE, 0),
        (None, _) if std::str::from_utf8(&bytes).is_ok() => return Ok(bytes),
        (None, _) => (WINDOWS_1252, 0),
    };
    let decoded = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let broken = || unreadable(&format!("the text is not valid {}", encoding.name()), "save the file again as UTF-8");
    Ok(decoded.ok_or_else(broken)?.into_owned().into_bytes())
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>> {
    let damaged = |cause: io::Error| {
        unreadable(&format!("the gzip data is cut short or damaged ({cause})"), "fetch or save the file again")
    };
    let mut decoder = MultiGzDecoder::new(packed);
    let mut bytes = Vec::new();
    if decoder.by_ref().take(UNPACKED_ON_TRUST).read_to_end(&mut bytes).map_err(damaged)? < UNPACKED_ON_TRUST as usize {
        return Ok(bytes);
    }
    let mut rest = io::BufReader::with_capacity(1 << 20, decoder.take(MOST_BYTES));
    let length = UNPACKED_ON_TRUST + io::copy(&mut rest, &mut io::sink()).map_err(damaged)?;
    check_length(length)?;
    bytes.clear();
    if bytes.try_reserve_exact(length as usize).is_err() {
        return Err(unreadable(
            &format!("it unpacks to {} MB, more than the free memory", length >> 20),
            "split the horizon",
        ));
    }
    MultiGzDecoder::new(packed).read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}
