//! What made a piece of saved work. Windows, days and batch rows are reused only where that is unchanged.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use uc_model::Linear;
use uc_model::atomic::write_atomically;
use xxhash_rust::xxh3::Xxh3;

use crate::{Error, Formulation, Instance, Model, Options, Pricing, Result, UcModel};

/// The key of the digest of all the data that the work depends on, with what it looked ahead to.
pub(super) const DATA: &str = "data";
/// The key of the [digest of the problem](digest_of_problem) that was solved.
pub(super) const PROBLEM: &str = "problem";

/// The settings of the features that release 0.1 lacked, each with the value that turns it off.
const ABSENT: [(&str, &str); 3] = [("outages", "none"), ("reliability margin", "0"), ("part days", "none")];

/// Settings and digests. In a file each is a line: the key, a space, and the value.
#[derive(Clone, Default)]
pub(super) struct Provenance(Vec<(&'static str, String)>);

impl Provenance {
    /// The settings that decide a solve's result. The time limit and the threads only decide how soon it comes.
    pub fn of_solves(formulation: &Formulation, options: &Options, pricing: Option<Pricing>) -> Result<Self> {
        Ok(Self(options.deciding_settings()?)
            .with("formulation", formulation.describe())
            .with("prices", serde_json::json!(pricing.map(Pricing::rule)))
            .with("price settings", pricing.map_or("none".to_owned(), |pricing| format!("{pricing:?}"))))
    }

    pub fn with(mut self, key: &'static str, value: impl Display) -> Self {
        self.0.push((key, value.to_string()));
        self
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        write_atomically(path, |file| self.0.iter().try_for_each(|(key, value)| writeln!(file, "{key} {value}")))
            .map_err(|cause| Error::io(path, cause))
    }

    /// The first thing that the recorded work had otherwise. A key that its release did not record cannot differ, unless
    /// it is of a feature that the release lacked.
    pub fn difference(&self, recorded: &Recorded) -> Option<String> {
        self.0.iter().find_map(|(key, now)| {
            let absent = ABSENT.iter().find(|feature| feature.0 == *key).map(|feature| feature.1);
            let then = recorded.get(key).or(absent).filter(|then| then != now)?;
            Some(match *key {
                DATA => "the data has changed".to_owned(),
                _ => format!("it was run with `{key} {then}`, and not `{key} {now}`"),
            })
        })
    }
}

/// A [`Provenance`] as it was read from its file.
pub(super) struct Recorded(String);

impl Recorded {
    /// `None` if there is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        match fs::read_to_string(path) {
            Ok(text) => Ok(Some(Self(text))),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            Err(cause) => Err(Error::io(path, cause)),
        }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(' '))
    }
}

/// The instances are hashed as their files would be written, since that form is kept from one release to the next.
pub(super) fn digest_of_data(instances: &[Instance]) -> Result<String> {
    let mut hasher = Xxh3::new();
    add_instances(&mut hasher, instances)?;
    Ok(finish(&hasher))
}

/// Like [`digest_of_data`], for instances that hold the state that they start in. A user's extensions are code, so they are
/// known by the model that they make of the first instance.
pub(super) fn digest_of_problem(instances: &[Instance], formulation: &Formulation) -> Result<String> {
    let mut hasher = Xxh3::new();
    add_instances(&mut hasher, instances)?;
    if !formulation.extensions.is_empty() {
        add_model(&mut hasher, &UcModel::build(&instances[0], formulation)?.model)?;
    }
    Ok(finish(&hasher))
}

pub(super) fn digest_of_files(files: &[PathBuf]) -> io::Result<String> {
    let mut hasher = Xxh3::new();
    for file in files {
        let length = io::copy(&mut File::open(file)?, &mut hasher)?;
        hasher.update(&length.to_le_bytes());
    }
    Ok(finish(&hasher))
}

fn add_instances(hasher: &mut Xxh3, instances: &[Instance]) -> Result<()> {
    for instance in instances {
        // Files record neither of these two switches.
        hasher.update(&[instance.allows_surplus(), instance.scenario().skips_generator_outages].map(u8::from));
        // Nor do they record water values.
        let values = instance.scenarios().iter().flat_map(|scenario| &scenario.water_values);
        values.for_each(|value| hasher.update(format!("{value:?}").as_bytes()));
        (0..instance.scenarios().len()).try_for_each(|position| instance.only(position).write_to(&mut *hasher))?;
    }
    Ok(())
}

fn add_model(hasher: &mut Xxh3, model: &Model) -> Result<()> {
    let mut add = |numbers: &[f64]| numbers.iter().for_each(|number| hasher.update(&number.to_le_bytes()));
    add(&[model.sense().sign(), model.objective().evaluate(|_| 0.0)]);
    for var in model.variables() {
        let (lower, upper) = model.bounds(var)?;
        add(&[lower, upper, model.objective_coefficient(var)?, model.kind(var)?.is_integer().into()]);
    }
    for row in model.rows() {
        let (lower, upper) = model.row_bounds(row)?;
        add(&[lower, upper]);
        model.row_terms(row)?.terms().for_each(|(var, factor)| add(&[var.index() as f64, factor]));
    }
    Ok(())
}

/// The prefix also keeps a spreadsheet from taking the digest for a number.
fn finish(hasher: &Xxh3) -> String {
    format!("xxh3:{:032x}", hasher.digest128())
}
