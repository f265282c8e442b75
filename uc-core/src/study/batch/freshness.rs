//! Which of a table's rows still stand. A job's settings are its row's first columns, and its data is known by a digest.

use std::collections::HashMap;
use std::path::PathBuf;

use uc_formats::book::is_workbook;
use uc_formats::with_files_read;

use super::{Ending, Job, Record};
use crate::study::provenance::digest_of_files;
use crate::{Benchmark, Benchmarks, Error, Instance, Result};

/// The digest of the instance's file, or of the files that reading its folder opens. `None` if they cannot be read.
pub(super) fn digest(instance: &str) -> Option<String> {
    let given = Some(PathBuf::from(instance)).filter(|path| path.exists());
    let path = given.or_else(|| Benchmarks::from_env().local(instance))?;
    let files =
        if path.is_dir() || is_workbook(&path) { with_files_read(|| Instance::read(&path)).1 } else { vec![path] };
    // Reading a pipe would leave nothing for the job.
    files.iter().all(|file| file.is_file()).then(|| digest_of_files(&files).ok())?
}

/// The jobs that have no row, or a row from other data, or with `retries` one that failed.
///
/// It fails if a row's instance has gone, since the row can then be neither checked nor made again.
pub(super) fn pending(jobs: &[Job], rows: &[Record], retries: bool) -> Result<Vec<Job>> {
    let rows: HashMap<String, &Record> = rows.iter().map(|row| (row.job.key(), row)).collect();
    let (mut digests, mut pending) = (HashMap::new(), Vec::new());
    for job in jobs {
        let Some(row) = rows.get(&job.key()).filter(|row| !(retries && row.ending.is_failure())) else {
            pending.push(job.clone());
            continue;
        };
        let stands = match (&row.digest, &*digests.entry(&job.instance).or_insert_with(|| digest(&job.instance))) {
            (Some(then), Some(now)) => then == now,
            (Some(_), None) if Benchmark::named(&job.instance).is_none() => {
                return Err(Error::Argument(format!(
                    "{}: it cannot be read, so its rows in the table cannot be checked; restore it, or leave it out",
                    job.instance
                )));
            }
            // An instance that was missing has turned up. Any other row with no digest is from release 0.1.
            (None, Some(_)) => row.ending != Ending::Error,
            (_, None) => true,
        };
        pending.extend((!stands).then(|| job.clone()));
    }
    Ok(pending)
}
