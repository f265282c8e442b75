//! A batch's rows, and their CSV file.

use std::fmt;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use uc_data::text::quoted;
use uc_formats::csv_file::{as_cell, from_cell, read_csv, write_csv};

use super::Job;
use crate::{Error, Result, Status};

/// How a job ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// The gap was proven.
    Optimal,
    /// The solve stopped first, with or without a schedule.
    Stopped,
    /// There is no schedule.
    Infeasible,
    /// The instance could not be read, or the solver gave up.
    Error,
    /// The process died.
    Crashed,
    /// The process overran its time limit.
    Killed,
}

impl Ending {
    /// Whether the solve did not come to an end of its own.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Error | Self::Crashed | Self::Killed)
    }
}

impl From<Status> for Ending {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal => Self::Optimal,
            Status::Infeasible => Self::Infeasible,
            Status::Feasible | Status::TimeLimit | Status::Interrupted => Self::Stopped,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One row of a batch's table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// What was run.
    pub job: Job,
    /// How it ended.
    pub ending: Ending,
    /// The schedule's cost.
    pub objective: Option<f64>,
    /// The proven bound.
    pub bound: Option<f64>,
    /// The relative gap between the two.
    pub proven_gap: Option<f64>,
    /// The validator's verdict, if there is a schedule.
    pub is_valid: Option<bool>,
    /// The wall time of the whole process.
    pub seconds: f64,
    /// What went wrong, if anything.
    pub message: String,
    /// A digest of the instance's files. There is none if they could not be read, or the row is from release 0.1.
    #[serde(default)]
    pub digest: Option<String>,
}

impl Record {
    pub(super) fn new(job: Job, ending: Ending) -> Self {
        Self {
            job,
            ending,
            objective: None,
            bound: None,
            proven_gap: None,
            is_valid: None,
            seconds: 0.0,
            message: String::new(),
            digest: None,
        }
    }

    fn map_text(mut self, change: fn(&str) -> String) -> Self {
        let Job { instance, formulation, method, solver, .. } = &mut self.job;
        [instance, formulation, method, solver, &mut self.message].into_iter().for_each(|text| *text = change(text));
        self
    }
}

const HEADER: [&str; 17] = [
    "instance",
    "formulation",
    "method",
    "solver",
    "seed",
    "randomized",
    "gap_limit",
    "time_limit",
    "threads",
    "status",
    "objective",
    "bound",
    "gap",
    "valid",
    "seconds",
    "message",
    "digest",
];

/// A later row replaces an earlier one for the same job. Other batches' rows come first, then these jobs' in order.
pub(super) fn merge(rows: impl Iterator<Item = Record>, jobs: &[Job]) -> Vec<Record> {
    let mut by_job: IndexMap<String, Record> = rows.map(|row| (row.job.key(), row)).collect();
    let position: IndexMap<String, ()> = jobs.iter().map(|job| (job.key(), ())).collect();
    by_job.sort_by_cached_key(|key, _| position.get_index_of(key));
    by_job.into_values().collect()
}

pub(super) fn write(path: &Path, rows: &[Record]) -> Result<()> {
    Ok(write_csv(path, &HEADER, |csv| rows.iter().try_for_each(|row| csv.serialize(row.clone().map_text(as_cell))))?)
}

pub(super) fn read_with_parts(table: &Path) -> Result<Vec<Record>> {
    let files = std::iter::once(table.to_owned())
        .chain(parts(table))
        .filter(|file| file.metadata().is_ok_and(|file| file.len() > 0));
    Ok(files.map(|file| read(&file)).collect::<Result<Vec<_>>>()?.concat())
}

pub(super) fn part_of(table: &Path, rank: usize) -> PathBuf {
    table.with_added_extension(format!("rank{rank}"))
}

pub(super) fn parts(table: &Path) -> Vec<PathBuf> {
    let folder = table.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let rank = |path: PathBuf| {
        path.extension()?.to_str()?.strip_prefix("rank")?.parse().ok().filter(|_| path.file_stem() == table.file_name())
    };
    let mut ranks: Vec<usize> =
        std::fs::read_dir(folder).into_iter().flatten().filter_map(|entry| rank(entry.ok()?.path())).collect();
    ranks.sort_unstable();
    ranks.into_iter().map(|rank| part_of(table, rank)).collect()
}

/// The file is about to be written again, so anything in it that would not come back is refused.
fn read(path: &Path) -> Result<Vec<Record>> {
    let foreign = |line: u64, cause: String| {
        let (path, repair) = (path.display(), "undo that, or choose another name");
        Error::Argument(format!("{path}: line {line}: this is not a table as a batch wrote it: {cause}; {repair}"))
    };
    let mut rows = read_csv(path)?.into_iter();
    let Some((line, header)) = rows.next() else { return Ok(Vec::new()) };
    // Tables from release 0.1 end before the digest.
    let columns = &HEADER[..header.len().clamp(HEADER.len() - 1, HEADER.len())];
    if !header.iter().map(|cell| cell.trim().to_lowercase()).eq(columns.iter().copied()) {
        return Err(foreign(line, format!("its columns are not {}", HEADER.join(","))));
    }
    rows.map(|(line, cells)| parse(&cells, columns.len()).map_err(|cause| foreign(line, cause))).collect()
}

fn parse(cells: &csv::StringRecord, columns: usize) -> std::result::Result<Record, String> {
    if cells.len() != columns {
        return Err(format!("it has {} cells, not {columns}", cells.len()));
    }
    let is_padded = cells.iter().skip(1).filter(|cell| !cell.is_empty()).all(|cell| cell.starts_with(' '));
    let mut plain = csv::StringRecord::new();
    for (column, cell) in HEADER.into_iter().zip(cells.iter().chain([""])) {
        // A spreadsheet saves flags in capitals.
        let value = cell.trim().to_lowercase();
        let is_sound = match column {
            "instance" | "formulation" | "method" | "solver" | "message" => {
                plain.push_field(if is_padded { cell.trim() } else { cell });
                continue;
            }
            "time_limit" | "objective" | "bound" | "gap" | "valid" if value.is_empty() => true,
            "digest" => true,
            "status" => serde_json::from_value::<Ending>(value.clone().into()).is_ok(),
            "randomized" | "valid" => value.parse::<bool>().is_ok(),
            "seed" | "threads" => value.parse::<u32>().is_ok(),
            _ => value.parse().is_ok_and(f64::is_finite),
        };
        is_sound.then(|| plain.push_field(&value)).ok_or_else(|| format!("its {column} is {}", quoted(cell)))?;
    }
    plain.deserialize::<Record>(None).map(|row| row.map_text(from_cell)).map_err(|cause| cause.to_string())
}
