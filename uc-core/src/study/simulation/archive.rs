//! The finished days of a simulation: a folder for each, with each market's instance and solution.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use uc_model::__private::write_atomically;

use super::{Day, MARKETS, date, steps_in_day};
use crate::format::calendar::Moment;
use crate::{Error, Instance, Result, Solution};

const SETTINGS: &str = "settings.txt";

/// With no folder it holds nothing.
pub(super) struct Archive<'a>(Option<&'a Path>);

impl<'a> Archive<'a> {
    /// Fails if the folder has days from a run with other settings.
    pub fn open(folder: Option<&'a Path>, settings: &str) -> Result<Self> {
        let Some(folder) = folder else { return Ok(Self(None)) };
        let (file, has_days) = (folder.join(SETTINGS), folder.join("days").exists());
        match fs::read_to_string(&file) {
            Ok(saved) if has_days => {
                if let Some((saved, now)) = saved.lines().zip(settings.lines()).find(|(saved, now)| saved != now) {
                    return Err(misfit(folder, &format!("it was run with `{saved}`, and not `{now}`")));
                }
            }
            Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(Error::io(&file, cause)),
            _ => {
                let written = fs::create_dir_all(folder)
                    .and_then(|()| write_atomically(&file, |out| out.write_all(settings.as_bytes())));
                written.map_err(|cause| Error::io(&file, cause))?;
            }
        }
        Ok(Self(Some(folder)))
    }

    /// The day, if all its files are there. They must be for these instances.
    pub fn read(&self, start: Moment, instances: &[Instance]) -> Result<Option<Vec<Day>>> {
        let files: Vec<_> =
            MARKETS.iter().take(instances.len()).filter_map(|market| self.files(start, market)).collect();
        if files.is_empty() || !files.iter().flatten().all(|file| file.exists()) {
            return Ok(None);
        }
        let read = |([instance_file, solution_file], whole): (&[PathBuf; 2], &Instance)| {
            let instance = whole.slice(0..steps_in_day(whole))?;
            if Instance::read(instance_file)? != instance {
                return Err(misfit(instance_file, "the data, or the day before, has changed"));
            }
            Ok(Day { solution: Solution::read(solution_file, &instance)?, instance })
        };
        files.iter().zip(instances).map(read).collect::<Result<_>>().map(Some)
    }

    /// The last file goes first and comes back last, so a day that was cut short never looks whole.
    pub fn write(&self, start: Moment, days: &[Day]) -> Result<()> {
        let files: Vec<_> = MARKETS.iter().take(days.len()).filter_map(|market| self.files(start, market)).collect();
        let Some([_, last]) = files.last() else { return Ok(()) };
        _ = fs::remove_file(last);
        last.parent()
            .into_iter()
            .try_for_each(|folder| fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause)))?;
        files.iter().zip(days).try_for_each(|([instance, solution], day)| {
            day.instance.write(instance).and_then(|()| day.solution.write(solution))
        })
    }

    fn files(&self, start: Moment, market: &str) -> Option<[PathBuf; 2]> {
        let folder = self.0?.join("days").join(date(start));
        Some(["instance", "solution"].map(|kind| folder.join(format!("{market}.{kind}.json.gz"))))
    }
}

fn misfit(path: &Path, cause: &str) -> Error {
    Error::Argument(format!(
        "{}: cannot resume from this: {cause}; choose another folder to start again",
        path.display()
    ))
}
