use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Writes a file beside `path`, then renames it, so that `path` is always either the old file or the whole new one.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let Some((temporary, target)) = prepare(path)? else {
        let mut stream = BufWriter::new(OpenOptions::new().write(true).open(path)?);
        return write(&mut stream).and_then(|()| stream.flush());
    };
    let mut stream = BufWriter::new(temporary.as_file());
    write(&mut stream)?;
    stream.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
    temporary.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Fails if [`write_atomically`] could not start.
pub fn check_writable(path: &Path) -> io::Result<()> {
    prepare(path).map(drop)
}

/// The temporary file and its final place; `None` for a device or a pipe, which must be written to, not replaced.
fn prepare(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        found => found.ok(),
    };
    let names_folder = path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator);
    match &existing {
        _ if names_folder || path.is_dir() => {
            return Err(io::Error::new(ErrorKind::IsADirectory, "it names a folder, not a file"));
        }
        Some(metadata) if !metadata.is_file() => return Ok(None),
        // A rename would get round the file's own protection.
        Some(_) => drop(OpenOptions::new().write(true).open(path)?),
        None => {}
    }
    // A link keeps pointing at its target.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |name: &Path| OpenOptions::new().write(true).create_new(true).open(name);
    let temporary = tempfile::Builder::new().prefix(".uc-").suffix(".part").make_in(folder, create);
    let temporary =
        temporary.map_err(|error| io::Error::new(error.kind(), format!("cannot write in its folder: {error}")))?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(Some((temporary, target)))
}
