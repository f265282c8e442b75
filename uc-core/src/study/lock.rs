//! Keeps two runs from sharing one output.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;
use uc_model::atomic::{follow_links, is_replaceable};
use xxhash_rust::xxh3::xxh3_64;

use crate::{Error, Result, check_writable};

/// The system's lock on a hidden file beside an output. It ends when this is dropped, or with the process.
///
/// The output itself cannot carry the lock, because each save replaces it with another file.
#[derive(Debug)]
pub struct OutputLock {
    path: PathBuf,
    _file: File,
    /// The folders that were made to hold it, innermost first.
    new_folders: Vec<PathBuf>,
}

impl OutputLock {
    /// Fails if the file could not be written, or another run has it. A stream needs no lock.
    pub fn on_file(output: &Path) -> Result<Option<Self>> {
        check_writable(output)?;
        let target = follow_links(output);
        // The output's name may already be as long as a name can be.
        let name = xxh3_64(target.file_name().unwrap_or_default().as_encoded_bytes());
        let path = target.with_file_name(format!(".uc-{name:016x}.lock"));
        is_replaceable(output).then(|| Self::take(path, Vec::new(), output)).transpose()
    }

    /// Fails if another run has the folder. It is made if need be, and then goes with the lock unless it was written in.
    pub fn on_folder(folder: &Path) -> Result<Self> {
        let missing = folder.ancestors().take_while(|above| !above.as_os_str().is_empty() && !above.exists());
        let new_folders = missing.map(Path::to_owned).collect();
        fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
        Self::take(folder.join(".uc.lock"), new_folders, folder)
    }

    fn take(path: PathBuf, new_folders: Vec<PathBuf>, output: &Path) -> Result<Self> {
        match lock(&path).map_err(|cause| Error::io(output, cause))? {
            Some(file) => Ok(Self { path, _file: file, new_folders }),
            None => Err(Error::Argument(format!(
                "{}: another run is writing this; wait for it to end, or choose another name",
                output.display()
            ))),
        }
    }
}

/// `None` if another run holds the lock.
fn lock(path: &Path) -> io::Result<Option<File>> {
    loop {
        let file = OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => return Ok(None),
            // Some clusters' shared disks have no locks, and runs must still work there.
            Err(TryLockError::Error(cause)) if cause.kind() != ErrorKind::Unsupported => return Err(cause),
            _ => {}
        }
        // A run that ended just now has removed the file that was opened, and a lock on that keeps nobody out.
        match Handle::from_path(path) {
            Ok(current) if current == Handle::from_file(file.try_clone()?)? => return Ok(Some(file)),
            Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
            _ => {}
        }
    }
}

impl Drop for OutputLock {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
        self.new_folders.iter().for_each(|folder| _ = fs::remove_dir(folder));
    }
}
