//! Writes a file so that a kill or a full disk leaves the previous one whole.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Linux gives up on a chain of this many links.
const MOST_LINKS: usize = 40;

/// Where the bytes for a path go.
enum Destination {
    /// A file beside the target, to be renamed over it.
    Replacement(NamedTempFile, PathBuf),
    /// A device, a pipe or an open descriptor, which must be written to, not replaced.
    Stream,
    /// Opened again, these would have a position of their own, and the program's next line would overwrite the file.
    StandardOutput,
    StandardError,
}

/// Writes a file beside `path`, then renames it, so that `path` is always either the old file or the whole new one.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let stream: Box<dyn Write> = match prepare(path)? {
        Destination::Replacement(temporary, target) => {
            let mut stream = BufWriter::new(temporary.as_file());
            write(&mut stream)?;
            stream.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
            return temporary.persist(target).map(drop).map_err(|failure| failure.error);
        }
        Destination::Stream => Box::new(OpenOptions::new().append(true).open(path)?),
        Destination::StandardOutput => Box::new(io::stdout().lock()),
        Destination::StandardError => Box::new(io::stderr().lock()),
    };
    let mut stream = BufWriter::new(stream);
    write(&mut stream).and_then(|()| stream.flush())
}

/// Fails if [`write_atomically`] could not start.
pub fn check_writable(path: &Path) -> io::Result<()> {
    prepare(path).map(drop)
}

/// Whether writing there again replaces what was written, as it does not for a stream.
pub fn is_replaceable(path: &Path) -> bool {
    matches!(prepare(path), Ok(Destination::Replacement(..)))
}

fn prepare(path: &Path) -> io::Result<Destination> {
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        found => found.ok(),
    };
    if path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir() {
        return Err(io::Error::new(ErrorKind::IsADirectory, "it names a folder, not a file"));
    }
    let target = follow_links(path);
    match (descriptor(&target), &existing) {
        (Some(1), _) => return Ok(Destination::StandardOutput),
        (Some(2), _) => return Ok(Destination::StandardError),
        (Some(_), Some(_)) => return Ok(Destination::Stream),
        (_, Some(metadata)) if !metadata.is_file() => return Ok(Destination::Stream),
        // A rename would get round the file's own protection.
        (_, Some(_)) => drop(OpenOptions::new().write(true).open(path)?),
        (_, None) => {}
    }
    let create = |name: &Path| OpenOptions::new().write(true).create_new(true).open(name);
    let temporary = tempfile::Builder::new().prefix(".uc-").suffix(".part").make_in(folder_of(&target), create);
    let temporary =
        temporary.map_err(|error| io::Error::new(error.kind(), format!("cannot write in its folder: {error}")))?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(Destination::Replacement(temporary, target))
}

/// The end of a chain of links, whether or not it exists; or the open descriptor on the way there.
pub fn follow_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| {
        let target = fs::read_link(link).ok().filter(|_| descriptor(link).is_none())?;
        Some(folder_of(link).join(target))
    };
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
}

/// The 1 of `/dev/fd/1` or `/proc/self/fd/1`.
fn descriptor(path: &Path) -> Option<u32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = fs::canonicalize(folder_of(path)).ok()?;
    (folder == fs::canonicalize("/dev/fd").ok()?).then_some(number)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
