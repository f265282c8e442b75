use std::fmt;

use indexmap::IndexMap;

use crate::text::quoted;

/// Contradictions that are closer than this are left to the solver.
pub const SLACK: f64 = 1e-6;

/// Something wrong or doubtful in a file or an instance: where, what, and how to repair it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagnostic {
    /// The file, if the data came from one.
    pub file: Option<String>,
    /// The section, entry and key, as far as they apply.
    pub place: Vec<String>,
    /// What is the matter.
    pub message: String,
    /// What to do about it, or what was done.
    pub repair: String,
}

impl Diagnostic {
    /// One that names no file yet.
    pub fn new(place: &[&str], message: impl Into<String>, repair: impl Into<String>) -> Self {
        let place = place.iter().map(|&part| part.to_owned()).collect();
        Self { file: None, place, message: message.into(), repair: repair.into() }
    }

    /// The same finding, about this file.
    pub fn in_file(self, file: &str) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }

    /// The same, with another repair.
    #[must_use]
    pub fn with_repair(self, repair: &str) -> Self {
        Self { repair: repair.to_owned(), ..self }
    }

    /// Equal for the same fault in different entries.
    fn kind(&self) -> (Option<&str>, Option<&str>, Option<&str>, String) {
        let unquoted = self.message.split('"').step_by(2).flat_map(str::chars);
        let wording = unquoted.filter(|character| character.is_alphabetic()).collect();
        let part = |at: usize| self.place.get(at).map(String::as_str);
        (self.file.as_deref(), part(0), part(2), wording)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{file}: ")?;
        }
        if !self.place.is_empty() {
            write!(f, "{}: ", self.place.iter().map(|part| quoted(part)).collect::<Vec<_>>().join(" > "))?;
        }
        write!(f, "{}; {}", self.message, self.repair)
    }
}

/// A list of [`Diagnostic`]s. It prints one to a line, and groups those that repeat across entries.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    /// The lines that `Display` prints.
    pub fn lines(&self) -> Vec<String> {
        const NAMED: usize = 5;
        let mut groups: IndexMap<_, Vec<&Diagnostic>> = IndexMap::new();
        self.0.iter().for_each(|diagnostic| groups.entry(diagnostic.kind()).or_default().push(diagnostic));
        let lines = |group: &Vec<&Diagnostic>| {
            if group.len() < 3 || group.iter().any(|diagnostic| diagnostic.place.len() < 2) {
                return group.iter().map(ToString::to_string).collect();
            }
            let others: Vec<_> = group[1..].iter().take(NAMED).map(|other| quoted(&other.place[1])).collect();
            let rest = if group.len() - 1 > NAMED { ", …" } else { "" };
            vec![format!("{} (likewise in {} more: {}{rest})", group[0], group.len() - 1, others.join(", "))]
        };
        groups.values().flat_map(lines).collect()
    }

    /// Names this file in each one that names none yet.
    pub fn in_file(mut self, file: &str) -> Self {
        self.0.iter_mut().for_each(|diagnostic| _ = diagnostic.file.get_or_insert_with(|| file.to_owned()));
        self
    }
}

impl std::ops::Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines().join("\n"))
    }
}

/// Collects what a pass over the data finds.
#[derive(Default)]
pub struct Findings {
    /// What makes the data unsound.
    pub errors: Vec<Diagnostic>,
    /// What was repaired, skipped or doubted.
    pub warnings: Vec<Diagnostic>,
    /// Whether a departure from another tool's problem is allowed.
    approximates: bool,
    /// The entries that could not be read, and get no further errors.
    silenced: Vec<Vec<String>>,
    /// By section and key, what the file calls that key, if not the usual. A section's own name is its own key.
    spellings: IndexMap<(&'static str, &'static str), &'static str>,
}

impl Findings {
    /// Past this, a file is not one that someone will repair by hand, and listing more only costs time.
    const MOST_ERRORS: usize = 1000;

    /// None yet. If `approximates`, a [departure](Self::depart) is only a warning.
    pub fn approximating(approximates: bool) -> Self {
        Self { approximates, ..Self::default() }
    }

    /// Notes what has no counterpart here, and what is done instead if that is allowed.
    pub fn depart(&mut self, place: &[&str], what: impl Into<String>, instead: impl Into<String>) {
        match self.approximates {
            true => self.warn(place, what, format!("as an approximation, {}", instead.into())),
            false => self.error(place, what, format!("with `--approximate`, {}", instead.into())),
        }
    }

    /// Only the first error at a place is kept, and none inside it: the others follow from that one.
    pub fn error(&mut self, place: &[&str], message: impl Into<String>, repair: impl Into<String>) {
        if self.errors.len() > Self::MOST_ERRORS {
            return;
        }
        let place = &self.in_files_words(place);
        let covers =
            |earlier: &Vec<String>| earlier.len() <= place.len() && earlier.iter().zip(place).all(|(a, b)| a == b);
        if self.errors.len() == Self::MOST_ERRORS {
            self.errors.push(Diagnostic::new(&[], "there are more errors", "repair these first"));
        } else if !self.errors.iter().map(|earlier| &earlier.place).chain(&self.silenced).any(covers) {
            self.errors.push(Diagnostic::new(place, message, repair));
        }
    }

    /// Notes what is doubtful at this section, entry and key, and what was done about it.
    pub fn warn(&mut self, place: &[&str], message: impl Into<String>, repair: impl Into<String>) {
        self.warnings.push(Diagnostic::new(&self.in_files_words(place), message, repair));
    }

    /// Keeps any later error out of this place.
    pub fn silence(&mut self, place: &[&str]) {
        if self.errors.len() <= Self::MOST_ERRORS {
            self.silenced.push(place.iter().map(|&part| part.to_owned()).collect());
        }
    }

    /// Makes later findings call this key, or section, what the file does.
    pub fn respell(&mut self, section: &'static str, key: &'static str, spelling: &'static str) {
        self.spellings.insert((section, key), spelling);
    }

    /// What the file calls this key.
    pub fn spelt<'a>(&self, section: &str, key: &'a str) -> &'a str {
        self.spellings
            .iter()
            .find(|(place, _)| place.0 == section && place.1 == key)
            .map_or(key, |(_, spelling)| spelling)
    }

    fn in_files_words<'a>(&self, place: &[&'a str]) -> Vec<&'a str> {
        let is_users_name = |nth: usize| nth % 2 == 1;
        let word = |(nth, &part): (usize, &&'a str)| if is_users_name(nth) { part } else { self.spelt(place[0], part) };
        place.iter().enumerate().map(word).collect()
    }

    /// Whether a search for a likely name is still worth its time.
    pub fn is_short(&self) -> bool {
        self.errors.len() < 100
    }
}
