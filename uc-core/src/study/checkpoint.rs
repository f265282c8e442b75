//! The finished windows of a rolling horizon: for each a solution file, and a record of what made it.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::chain::{Chain, Window};
use super::provenance::{PROBLEM, Provenance, Recorded, digest_of_problem};
use crate::{Error, Formulation, Instance, PriceRule, Result, Solution, Status, validate};

const SOLUTION: &str = "json.gz";
const PROVENANCE: &str = "made-from.txt";
/// The folder inside a checkpoint for the windows that are solved again.
pub(super) const SECOND_PASS: &str = "steps-again";

/// The windows of one pass over the horizon.
pub(super) struct Checkpoint<'a> {
    pub folder: PathBuf,
    /// The settings, and the digest of the whole instance.
    pub provenance: Provenance,
    pub formulation: &'a Formulation,
    pub gap: f64,
    pub prices: Option<PriceRule>,
}

impl Checkpoint<'_> {
    /// Fails if any window came from other data or settings.
    pub fn check(&self) -> Result<()> {
        for window in saved_in(&self.folder)? {
            let recorded = Recorded::read(&path(&self.folder, &window, PROVENANCE))?;
            if let Some(cause) = recorded.and_then(|recorded| self.provenance.difference(&recorded)) {
                return Err(self.misfit(&window, &cause));
            }
        }
        Ok(())
    }

    /// Adds the saved windows to the chain. One that started from another state is removed, with those after it.
    pub fn resume(&self, chain: &mut Chain<'_>) -> Result<()> {
        let mut windows = saved_in(&self.folder)?;
        let mut followed = windows.clone();
        // A window that was solved again together with a later one is left out.
        followed.sort_by_key(|window| (window.steps.start, std::cmp::Reverse(window.kept_end)));
        followed.dedup_by(|later, earlier| later.kept_end <= earlier.kept_end);
        for window in followed {
            while chain.next_start() > window.steps.start {
                chain.go_back(1);
            }
            match self.read(&window, chain)? {
                Some(solution) => chain.keep(window, &solution),
                None => {
                    windows.retain(|stale| stale.kept_end > chain.reached());
                    return windows.iter().try_for_each(|stale| remove(&self.folder, stale));
                }
            }
        }
        Ok(())
    }

    /// `None` if it is not the solution of the chain's next window.
    fn read(&self, window: &Window, chain: &Chain<'_>) -> Result<Option<Solution>> {
        let follows = window.steps.start == chain.next_start()
            && window.kept_end > chain.reached()
            && window.steps.end <= chain.instance.steps();
        let Some(recorded) = Recorded::read(&path(&self.folder, window, PROVENANCE))? else {
            return match follows {
                true => self.read_unrecorded(window, &chain.instance_of(window)?).map(Some),
                false => Err(self.misfit(window, "its steps do not follow on from the others")),
            };
        };
        let Some(instance) = follows.then(|| chain.instance_of(window)).transpose()? else { return Ok(None) };
        let problem = digest_of_problem(std::slice::from_ref(&instance), self.formulation)?;
        (recorded.get(PROBLEM) == Some(&problem)).then(|| self.solution(window, &instance)).transpose()
    }

    /// Release 0.1 recorded no provenance, so its windows are held to what their solutions show.
    fn read_unrecorded(&self, window: &Window, instance: &Instance) -> Result<Solution> {
        let mut solution = self.solution(window, instance)?;
        let validation = validate(instance, &solution);
        let summary = solution.summary.as_mut().ok_or_else(|| self.misfit(window, "it has no summary"))?;
        if summary.prices != self.prices {
            return Err(self.misfit(window, "it was saved with other prices"));
        }
        // A user's own component makes a schedule invalid for the instance alone.
        if let Some(violation) = validation.violations().first().filter(|_| !summary.edited) {
            return Err(self.misfit(window, &violation.message));
        }
        if summary.gap.is_none_or(|gap| gap > self.gap + 1e-6) {
            summary.status = Status::TimeLimit;
        }
        summary.warnings.push(format!(
            "windows that an earlier release saved in {} are valid for this instance, but do not record the data and \
             settings that made them; remove the folder to solve them again",
            self.folder.display()
        ));
        Ok(solution)
    }

    fn solution(&self, window: &Window, instance: &Instance) -> Result<Solution> {
        Solution::read(path(&self.folder, window, SOLUTION), instance)
            .map_err(|error| self.misfit(window, &error.to_string()))
    }

    /// The solution goes first and comes back last, so it never lies beside the record of another.
    pub fn write(&self, window: &Window, instance: &Instance, solution: &Solution) -> Result<()> {
        fs::create_dir_all(&self.folder).map_err(|cause| Error::io(&self.folder, cause))?;
        remove(&self.folder, window)?;
        let problem = digest_of_problem(std::slice::from_ref(instance), self.formulation)?;
        self.provenance.clone().with(PROBLEM, problem).write(&path(&self.folder, window, PROVENANCE))?;
        solution.write(path(&self.folder, window, SOLUTION))
    }

    fn misfit(&self, window: &Window, cause: &str) -> Error {
        let (path, cause) = (path(&self.folder, window, SOLUTION), cause.lines().next().unwrap_or_default());
        Error::Argument(format!(
            "{}: cannot resume from this window: {cause}; remove its folder to start again",
            path.display()
        ))
    }
}

/// Removes the windows of both passes.
pub(super) fn clear(checkpoint: &Path) -> Result<()> {
    let second = checkpoint.join(SECOND_PASS);
    for folder in [&second, checkpoint] {
        saved_in(folder)?.iter().try_for_each(|window| remove(folder, window))?;
    }
    _ = fs::remove_dir(second);
    Ok(())
}

fn remove(folder: &Path, window: &Window) -> Result<()> {
    [SOLUTION, PROVENANCE].map(|ending| path(folder, window, ending)).iter().try_for_each(|file| match fs::remove_file(
        file,
    ) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::io(file, cause)),
        _ => Ok(()),
    })
}

fn path(folder: &Path, Window { steps, kept_end }: &Window, ending: &str) -> PathBuf {
    folder.join(format!("steps-{}-{kept_end}-{}.{ending}", steps.start + 1, steps.end))
}

fn saved_in(folder: &Path) -> Result<Vec<Window>> {
    let window = |name: &str| {
        let numbers = name.strip_prefix("steps-")?.strip_suffix(SOLUTION)?.strip_suffix('.')?.split('-');
        let numbers = numbers.map(|number| number.parse().ok()).collect::<Option<Vec<_>>>()?;
        let [first, kept_end, end]: [usize; 3] = numbers.try_into().ok()?;
        (1 <= first && first <= kept_end && kept_end <= end).then(|| Window { steps: first - 1..end, kept_end })
    };
    match fs::read_dir(folder) {
        Ok(entries) => Ok(entries.filter_map(|entry| window(entry.ok()?.file_name().to_str()?)).collect()),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        Err(cause) => Err(Error::io(folder, cause)),
    }
}
