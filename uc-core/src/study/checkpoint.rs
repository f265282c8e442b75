//! The finished windows of a rolling horizon, one solution file each.

use std::fs;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::{Error, Instance, PriceRule, Result, Solution, validate};

/// The steps of one solve, and the first of them that is not kept.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Window {
    pub steps: Range<usize>,
    pub kept_end: usize,
}

/// With no folder it holds nothing.
pub(super) struct Checkpoint<'a>(Option<&'a Path>);

impl<'a> Checkpoint<'a> {
    pub fn new(folder: Option<&'a Path>) -> Self {
        Self(folder)
    }

    /// In order. A window that was solved again with a later one is left out.
    pub fn windows(&self) -> Result<Vec<Window>> {
        let mut windows = self.saved()?;
        windows.sort_by_key(|window| (window.steps.start, std::cmp::Reverse(window.kept_end)));
        windows.dedup_by(|later, earlier| later.kept_end <= earlier.kept_end);
        Ok(windows)
    }

    pub fn read(&self, window: &Window, instance: &Instance, prices: Option<PriceRule>) -> Result<Solution> {
        let solution =
            Solution::read(self.path(window), instance).map_err(|error| self.misfit(window, &error.to_string()))?;
        let summary = solution.summary.as_ref().ok_or_else(|| self.misfit(window, "it has no summary"))?;
        if summary.prices != prices {
            return Err(self.misfit(window, "it was saved with other prices"));
        }
        // A user's own component makes a schedule invalid for the instance alone.
        match validate(instance, &solution).violations().first().filter(|_| !summary.edited) {
            Some(violation) => Err(self.misfit(window, &violation.message)),
            None => Ok(solution),
        }
    }

    pub fn write(&self, window: &Window, solution: &Solution) -> Result<()> {
        let Some(folder) = self.0 else { return Ok(()) };
        fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
        solution.write(self.path(window))
    }

    pub fn clear(&self) -> Result<()> {
        for path in self.saved()?.iter().map(|window| self.path(window)) {
            fs::remove_file(&path).map_err(|cause| Error::io(&path, cause))?;
        }
        self.0.iter().for_each(|folder| _ = fs::remove_dir(folder));
        Ok(())
    }

    pub fn misfit(&self, window: &Window, cause: &str) -> Error {
        let (path, cause) = (self.path(window), cause.lines().next().unwrap_or_default());
        Error::Argument(format!(
            "{}: cannot resume from this window: {cause}; remove its folder to start again",
            path.display()
        ))
    }

    fn path(&self, Window { steps, kept_end }: &Window) -> PathBuf {
        self.0.unwrap_or(Path::new("")).join(format!("steps-{}-{kept_end}-{}.json.gz", steps.start + 1, steps.end))
    }

    fn saved(&self) -> Result<Vec<Window>> {
        let Some(folder) = self.0 else { return Ok(Vec::new()) };
        let window = |name: &str| {
            let numbers =
                name.strip_prefix("steps-")?.strip_suffix(".json.gz")?.split('-').map(|number| number.parse().ok());
            let [first, kept_end, end]: [usize; 3] = numbers.collect::<Option<Vec<_>>>()?.try_into().ok()?;
            (1 <= first && first <= kept_end && kept_end <= end).then(|| Window { steps: first - 1..end, kept_end })
        };
        match fs::read_dir(folder) {
            Ok(entries) => Ok(entries.filter_map(|entry| window(entry.ok()?.file_name().to_str()?)).collect()),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            Err(cause) => Err(Error::io(folder, cause)),
        }
    }
}
