//! Which files a reader opened. Only the reader knows that, since a folder's tables point to further files.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

thread_local! {
    static FILES: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

/// Runs `read`, and also returns every file that it opened on this thread.
pub fn with_files_read<T>(read: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
    let outer = FILES.replace(Some(Vec::new()));
    let result = read();
    let files = FILES.replace(outer).unwrap_or_default();
    files.iter().for_each(|file| note(file));
    (result, files)
}

pub(super) fn note(file: &Path) {
    FILES.with_borrow_mut(|files| files.iter_mut().for_each(|files| files.push(file.to_owned())));
}
