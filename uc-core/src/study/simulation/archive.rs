//! The finished days of a simulation: a folder for each, with each market's instance and solution, and what made them.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::day::{Day, MARKETS, date, day_of, steps_in_day};
use super::first_release;
use crate::study::lock::OutputLock;
use crate::study::provenance::{DATA, PROBLEM, Provenance, Recorded, digest_of_data, digest_of_problem};
use crate::{Error, Formulation, Instance, Result, Solution, Status, Time};

const SETTINGS: &str = "settings.txt";
pub(super) const DAYS: &str = "days";
/// The days that a part runs before its first, to reach a state to start from.
const WARM_UP: &str = "warm-up";
const PROVENANCE: &str = "made-from.txt";
/// It is recorded to tell whether a later run has more time, and need not match.
const TIME_LIMIT: &str = "time limit";

pub(super) struct Archive {
    pub folder: PathBuf,
    /// The settings of the days that it holds, if there are any.
    pub saved_settings: Option<Recorded>,
    _lock: Option<OutputLock>,
}

/// What a day is solved from.
pub(super) struct DayInputs {
    start: Time,
    /// The first day of the part that it warms up, if it is of a warm-up.
    warms_up: Option<Time>,
    /// The settings, and the digest of the day's data with its look-ahead.
    provenance: Provenance,
    problem: String,
    time_limit: Option<Duration>,
}

/// A day that need not be solved again.
pub(super) struct SavedDay {
    pub markets: Vec<Day>,
    /// Whether it has a provenance, which days from release 0.1 lack.
    pub is_recorded: bool,
}

impl DayInputs {
    /// `data` is each market's instance as it was read, and `started` the same from the state that the day before left.
    pub fn new(
        (start, warms_up): (Time, Option<Time>),
        [data, started]: [&[Instance]; 2],
        settings: &Provenance,
        formulation: &Formulation,
        time_limit: Option<Duration>,
    ) -> Result<Self> {
        let provenance = settings.clone().with(DATA, digest_of_data(data)?);
        Ok(Self { start, warms_up, provenance, problem: digest_of_problem(started, formulation)?, time_limit })
    }

    fn seconds(&self) -> f64 {
        self.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64())
    }
}

impl Archive {
    /// Fails if another run is using the folder. Of the processes of one run, only one `is_first`, and takes the lock.
    pub fn open(folder: PathBuf, is_first: bool) -> Result<Self> {
        let (lock, file) =
            (is_first.then(|| OutputLock::on_folder(&folder.join(DAYS))).transpose()?, folder.join(SETTINGS));
        let saved = Recorded::read(&file)?;
        if saved.as_ref().is_some_and(|saved| saved.get("look-ahead").is_none()) {
            return Err(misfit(&file, "it does not hold a simulation's settings", "move it"));
        }
        let has_days = fs::read_dir(folder.join(DAYS)).into_iter().flatten().flatten().any(|day| day.path().is_dir());
        Ok(Self { folder, saved_settings: saved.filter(|_| has_days), _lock: lock })
    }

    /// Records the settings, or fails if the folder has days from others.
    pub fn require(&self, settings: &Provenance) -> Result<()> {
        match self.saved_settings.as_ref().map(|saved| settings.difference(saved)) {
            None => settings.write(&self.folder.join(SETTINGS)),
            Some(None) => Ok(()),
            Some(Some(cause)) => Err(misfit(&self.folder, &cause, "use its settings")),
        }
    }

    /// The day, unless it is to be solved: a file is missing, the day before has been solved again, or it ran out of time
    /// and now has more. A day from other data or settings is an error.
    ///
    /// A day with no provenance does not say what it started from, so it can only follow others like it.
    pub fn read(&self, inputs: &DayInputs, started: &[Instance], follows_recorded: bool) -> Result<Option<SavedDay>> {
        let (folder, files) = (self.folder_of(inputs), self.files(inputs, started.len()));
        if !files.iter().flatten().all(|file| file.exists()) {
            return Ok(None);
        }
        let refuse = |cause: &str| misfit(&folder, cause, "remove this day to solve it again");
        let recorded = Recorded::read(&folder.join(PROVENANCE))?;
        if let Some(cause) = recorded.as_ref().and_then(|recorded| inputs.provenance.difference(recorded)) {
            return Err(refuse(&cause));
        }
        if recorded.as_ref().map_or(follows_recorded, |recorded| recorded.get(PROBLEM) != Some(&inputs.problem)) {
            return Ok(None);
        }
        let mut markets = Vec::new();
        for ([instance_file, solution_file], whole) in files.iter().zip(started) {
            let mut instance = whole.slice(0..steps_in_day(whole))?;
            if recorded.is_none() {
                let saved = Instance::read(instance_file)?;
                if !first_release::has_same_data(&saved, &instance) {
                    return Err(refuse("the data has changed, or this release reads it otherwise"));
                }
                instance = saved;
            }
            let solution = Solution::read(solution_file, &instance)?;
            let instance = if recorded.is_some() { day_of(whole, solution.schedule())? } else { instance };
            markets.push(Day { solution, instance });
        }
        let seconds_then = recorded.as_ref().and_then(|recorded| recorded.get(TIME_LIMIT)?.parse().ok());
        let has_more_time = inputs.time_limit.is_none() || seconds_then.is_some_and(|then| inputs.seconds() > then);
        let ran_out = markets.iter().any(|day| day.status() == Status::TimeLimit);
        Ok((!(ran_out && has_more_time)).then_some(SavedDay { markets, is_recorded: recorded.is_some() }))
    }

    /// The last file goes first and comes back last, so a day that was cut short never looks whole.
    pub fn write(&self, inputs: &DayInputs, days: &[Day]) -> Result<()> {
        let (folder, files) = (self.folder_of(inputs), self.files(inputs, days.len()));
        files.last().into_iter().for_each(|[_, last]| _ = fs::remove_file(last));
        fs::create_dir_all(&folder).map_err(|cause| Error::io(&folder, cause))?;
        let provenance = inputs.provenance.clone().with(PROBLEM, &inputs.problem).with(TIME_LIMIT, inputs.seconds());
        provenance.write(&folder.join(PROVENANCE))?;
        files.iter().zip(days).try_for_each(|([instance, solution], day)| {
            day.instance.write(instance).and_then(|()| day.solution.write(solution))
        })
    }

    fn folder_of(&self, inputs: &DayInputs) -> PathBuf {
        let days = inputs.warms_up.map_or(self.folder.join(DAYS), |first| self.folder.join(WARM_UP).join(date(first)));
        days.join(date(inputs.start))
    }

    /// The instance's and the solution's, for each of so many markets.
    fn files(&self, inputs: &DayInputs, markets: usize) -> Vec<[PathBuf; 2]> {
        MARKETS[..markets].iter().map(|market| files_of(&self.folder_of(inputs), market)).collect()
    }
}

/// The instance's and the solution's, in a day's folder.
pub(super) fn files_of(day: &Path, market: &str) -> [PathBuf; 2] {
    ["instance", "solution"].map(|kind| day.join(format!("{market}.{kind}.json.gz")))
}

fn misfit(path: &Path, cause: &str, repair: &str) -> Error {
    Error::Argument(format!(
        "{}: cannot resume from this: {cause}; {repair}, or choose another folder to start again",
        path.display()
    ))
}
