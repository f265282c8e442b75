//! From a stream of bytes to text.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use uc_data::Diagnostic;

use crate::{Error, Result, in_file, reads, recognise};

/// Over three times a leap year of hours on the largest benchmark grid.
const MOST_BYTES: u64 = 4 << 30;

/// Opens a file that is not too large, and [notes](crate::with_files_read) that it was read.
pub fn open(path: &Path) -> Result<File> {
    let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
    reads::note(path);
    check_length(file.metadata().map_or(0, |metadata| metadata.len()))
        .map_err(|error| in_file(error, &path.display().to_string()))?;
    Ok(file)
}

/// A file's content.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let label = path.display().to_string();
    text(open(path)?, &label).map_err(|error| in_file(error, &label))
}

/// The text of a stream, which may be gzipped. It is UTF-8, or UTF-16 with a byte-order mark.
pub fn text(stream: impl Read, label: &str) -> Result<String> {
    let mut bytes = read_all(stream).map_err(|cause| Error::io(Path::new(label), cause))?;
    if infer::archive::is_gz(&bytes) {
        bytes = read_all(MultiGzDecoder::new(&bytes[..])).map_err(|cause| match cause.kind() {
            ErrorKind::OutOfMemory => {
                Diagnostic::new(&[], "it unpacks to more than the free memory", "split the horizon")
            }
            _ => Diagnostic::new(
                &[],
                format!("the gzip data is cut short or damaged ({cause})"),
                "fetch or save the file again",
            ),
        })?;
    }
    check_length(bytes.len() as u64)?;
    recognise::refuse_other_kinds(&bytes)?;
    uc_model::decode(&bytes).map_err(|cause| Diagnostic::new(&[], cause, "save the file again as UTF-8").into())
}

fn read_all(stream: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(MOST_BYTES + 1).read_to_end(&mut bytes).map(|_| bytes)
}

fn check_length(length: u64) -> Result<()> {
    let too_large = || {
        Diagnostic::new(&[], "the data is past the limit of 4 GiB, unpacked", "split the horizon over several files")
    };
    if length > MOST_BYTES { Err(too_large().into()) } else { Ok(()) }
}

/// `day` for `data/day.json.gz`.
pub fn stem(label: &str) -> &str {
    let name = label.rsplit(['/', '\\']).next().unwrap_or(label);
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.strip_suffix(".json").or(name.strip_suffix(".m")).unwrap_or(name)
}
