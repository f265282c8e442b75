//! What a run has read, and so may not write.

use std::path::{Path, PathBuf};

use same_file::is_same_file;
use uc_formats::with_files_read;
use uc_model::atomic::follow_links;

use crate::{Error, Result};

/// The files that a run has read, and the folders of tables that it was given.
#[derive(Debug)]
pub struct Inputs {
    files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
}

impl Inputs {
    /// Runs `read`. The inputs are the `sources`, and every file that it opens.
    pub fn record<T>(sources: &[PathBuf], read: impl FnOnce() -> Result<T>) -> Result<(T, Self)> {
        let (result, mut files) = with_files_read(read);
        files.extend_from_slice(sources);
        // Comparing two files opens them, which a pipe would not survive.
        files.retain(|file| file.is_file());
        let folders = sources.iter().filter(|source| source.is_dir()).map(|folder| real_path(folder)).collect();
        Ok((result?, Self { files, folders }))
    }

    /// Fails if writing this file would replace an input, or a table of an input folder that this run had no need of.
    pub fn check_file(&self, output: &Path) -> Result<()> {
        let target = real_path(output);
        let is_among_tables = is_table(&target) && self.folders.iter().any(|folder| target.starts_with(folder));
        if is_among_tables || self.holds(output) { Err(would_replace(output)) } else { Ok(()) }
    }

    /// Fails if the folder is an input, or holds one under a name that may be written there.
    pub fn check_folder(&self, folder: &Path, may_be_written: impl Fn(&Path) -> bool) -> Result<()> {
        let files = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let is_input = self.folders.contains(&real_path(folder));
        if is_input || files.filter(|file| may_be_written(file)).any(|file| self.holds(&file)) {
            return Err(would_replace(folder));
        }
        Ok(())
    }

    fn holds(&self, path: &Path) -> bool {
        path.is_file() && self.files.iter().any(|input| is_same_file(input, path).unwrap_or(false))
    }
}

/// Whether the file is named as a CSV table, plain or gzipped.
pub fn is_table(file: &Path) -> bool {
    file.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(".csv")
}

/// One spelling for a path, with its links followed, though its last parts may not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    let whole = std::path::absolute(follow_links(path)).unwrap_or_else(|_| path.to_owned());
    let resolved = |above: &Path| Some(above.canonicalize().ok()?.join(whole.strip_prefix(above).ok()?));
    whole.ancestors().find_map(resolved).unwrap_or(whole.clone())
}

fn would_replace(output: &Path) -> Error {
    Error::Argument(format!("{}: the output would replace an input; choose another name", output.display()))
}
