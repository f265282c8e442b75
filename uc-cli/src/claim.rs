//! A command's hold on its outputs: none replaces an input or another output, and no other run writes them meanwhile.

use std::path::{Path, PathBuf};

use uc_core::study::{Inputs, OutputLock, is_table, is_workbook, real_path};
use uc_core::{Error, Instance, Result};

use crate::Exit;
use crate::input::{Rewrite, is_standard, means_tables};

#[derive(Clone, Copy)]
pub enum Output<'a> {
    File(&'a Path),
    /// With the test of whether a file in it may be written.
    Folder(&'a Path, fn(&Path) -> bool),
    /// A folder of windows, which the rolling horizon locks.
    Checkpoint(&'a Path),
}

/// The outputs are this run's for as long as it is kept.
pub struct Claim {
    _locks: Vec<OutputLock>,
}

/// Locks the outputs, runs `read`, and fails if an output would replace one of the `sources` or any file that was read.
pub fn claim<T>(outputs: &[Output<'_>], sources: &[PathBuf], read: impl FnOnce() -> Result<T>) -> Result<(T, Claim)> {
    for (nth, output) in outputs.iter().enumerate() {
        if outputs[..nth].iter().any(|earlier| earlier.covers(output) || output.covers(earlier)) {
            return Err(Error::Argument(format!("{}: two outputs have this name", output.path().display())));
        }
    }
    // Folders come first, because a file may lie in one that is yet to be made.
    let (folders, files): (Vec<&Output<'_>>, Vec<_>) = outputs.iter().partition(|output| output.folder().is_some());
    let locks = folders.into_iter().chain(files).filter_map(|output| output.lock().transpose());
    let mut locks = locks.collect::<Result<Vec<_>>>()?;
    locks.reverse();

    let sources: Vec<PathBuf> = sources.iter().map(|source| or_stream(source, "/dev/stdin").to_owned()).collect();
    let (value, inputs) = Inputs::record(&sources, read)?;
    outputs.iter().try_for_each(|output| match output.folder() {
        Some(may_be_written) => inputs.check_folder(output.path(), may_be_written),
        None => inputs.check_file(output.path()),
    })?;
    Ok((value, Claim { _locks: locks }))
}

/// Reads a command's one instance, and writes what `transform` makes of it.
pub fn rewrite(files: &Rewrite, transform: impl FnOnce(Instance) -> Result<Instance>) -> Result<Exit> {
    let source = std::slice::from_ref(&files.instance);
    let (instance, _claim) =
        claim(&[Output::of_data(&files.output)], source, || files.reading.single(&files.instance))?;
    files.write(&transform(instance)?)
}

impl<'a> Output<'a> {
    /// An instance file, a workbook, or a folder of tables.
    pub fn of_data(path: &'a Path) -> Self {
        if means_tables(path) && !is_workbook(path) { Self::Folder(path, is_table) } else { Self::File(path) }
    }

    /// A workbook, or a folder of tables.
    pub fn of_tables(path: &'a Path) -> Self {
        if is_workbook(path) { Self::File(path) } else { Self::Folder(path, is_table) }
    }

    fn path(&self) -> &Path {
        match self {
            Self::File(file) => or_stream(file, "/dev/stdout"),
            Self::Folder(folder, _) | Self::Checkpoint(folder) => folder,
        }
    }

    /// For a folder, the test of whether a file in it may be written.
    fn folder(&self) -> Option<fn(&Path) -> bool> {
        match self {
            Self::File(_) => None,
            Self::Folder(_, may_be_written) => Some(*may_be_written),
            Self::Checkpoint(_) => Some(is_window),
        }
    }

    /// Whether writing this output may write the other's path.
    fn covers(&self, other: &Self) -> bool {
        let (path, other) = (real_path(self.path()), real_path(other.path()));
        path == other
            || self.folder().is_some_and(|may_be_written| other.parent() == Some(&path) && may_be_written(&other))
    }

    fn lock(&self) -> Result<Option<OutputLock>> {
        match *self {
            Self::File(file) if is_standard(file) => Ok(None),
            Self::File(file) => OutputLock::on_file(file),
            Self::Folder(folder, _) => check_folder(folder).and_then(|()| OutputLock::on_folder(folder)).map(Some),
            Self::Checkpoint(folder) => check_folder(folder).map(|()| None),
        }
    }
}

fn is_window(file: &Path) -> bool {
    file.file_name().is_some_and(|name| name.to_string_lossy().starts_with("steps-"))
}

/// The shell may have tied the stream that `-` stands for to a file.
fn or_stream<'a>(path: &'a Path, stream: &'a str) -> &'a Path {
    if is_standard(path) { Path::new(stream) } else { path }
}

fn check_folder(folder: &Path) -> Result<()> {
    let existing = folder.ancestors().find(|above| above.exists()).unwrap_or(Path::new("."));
    if is_standard(folder) || !existing.is_dir() {
        return Err(Error::Argument(format!("{}: the output is several files, so name a folder", folder.display())));
    }
    Ok(())
}
