//! The files that show a solution.

use std::path::{Path, PathBuf};

use uc_core::{Error, Result, Solution};

use crate::digest::Digest;
use crate::input::{check_output, is_standard};
use crate::{console, report};

#[derive(Clone, Copy)]
pub struct Outputs<'a> {
    pub solution: Option<&'a Path>,
    pub report: Option<&'a Path>,
    pub csv: Option<&'a Path>,
}

impl Outputs<'_> {
    /// Fails before any work is done if one could not be written, or would replace an input or another.
    pub fn check(self, inputs: &[PathBuf]) -> Result<()> {
        let paths: Vec<_> = [self.solution, self.report, self.csv].into_iter().flatten().map(place).collect();
        if let Some(twice) = (0..paths.len()).find(|&nth| paths[..nth].contains(&paths[nth])) {
            return Err(Error::Argument(format!("{}: two outputs have this name", paths[twice].display())));
        }
        [self.solution, self.report].into_iter().flatten().try_for_each(|file| check_output(file, inputs))?;
        self.csv.into_iter().try_for_each(check_folder)
    }

    pub fn takes_standard_output(self) -> bool {
        [self.solution, self.report].into_iter().flatten().any(is_standard)
    }

    /// What saves a schedule before the end, if the solution goes to a file that can be written again.
    pub fn saver(self) -> Option<impl Fn(&Solution) + Clone + Send + Sync + use<>> {
        let is_file = |path: &&Path| !is_standard(path) && uc_core::model::__private::is_replaceable(path);
        let path = self.solution.filter(is_file)?.to_owned();
        Some(move |solution: &Solution| {
            console::notes("warning", solution.write(&path).err().map(|cause| format!("not saved so far: {cause}")));
        })
    }

    /// Tries every one. Returns a row of the summary for each that was written, and the first failure.
    pub fn write(self, digest: &Digest<'_>) -> (Vec<(&'static str, String)>, Result<()>) {
        let Digest { instance, solution, .. } = *digest;
        let write_solution = |path: &Path| match is_standard(path) {
            true => solution.write_to(std::io::stdout().lock()),
            false => solution.write(path),
        };
        let attempts = [
            self.solution.map(|path| ("Solution", path, write_solution(path))),
            self.report.map(|path| ("Report", path, report::page(digest).and_then(|page| write_text(path, &page)))),
            self.csv.map(|path| ("Tables", path, solution.write_csv(path, instance))),
        ];
        let written = attempts.iter().flatten().filter(|(_, path, result)| result.is_ok() && !is_standard(path));
        let rows = written.map(|(label, path, _)| (*label, path.display().to_string())).collect();
        (rows, attempts.into_iter().flatten().try_for_each(|attempt| attempt.2))
    }
}

/// One spelling for a path that may not exist yet.
fn place(path: &Path) -> PathBuf {
    let resolved = || {
        let whole = std::path::absolute(path).ok()?;
        Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?))
    };
    if is_standard(path) {
        path.to_owned()
    } else {
        path.canonicalize().ok().or_else(resolved).unwrap_or(path.to_owned())
    }
}

/// Fails unless files could be written in this folder, once it is made. It changes nothing.
pub fn check_folder(folder: &Path) -> Result<()> {
    let existing = folder.ancestors().find(|above| above.exists()).unwrap_or(Path::new("."));
    if is_standard(folder) || !existing.is_dir() {
        return Err(Error::Argument(format!("{}: the output is several files, so name a folder", folder.display())));
    }
    uc_core::check_writable(existing.join(".uc-check")).map_err(|error| match error {
        Error::Io { cause, .. } => failure(folder, cause),
        other => other,
    })
}

/// Atomically, or to standard output.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    if is_standard(path) {
        return console::result(text.trim_end());
    }
    uc_core::model::__private::write_atomically(path, |file| file.write_all(text.as_bytes()))
        .map_err(|cause| failure(path, cause))
}

pub fn failure(path: &Path, cause: std::io::Error) -> Error {
    Error::Argument(format!("{}: {cause}", path.display()))
}
