//! A folder in the format of RTS-GMLC (Barrows et al., 2020), as published or as Prescient writes it.

mod folder;
mod grid;
mod pointers;
mod reserves;
mod units;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use pointers::{Pointers, Span};

use super::import::calendar::{Moment, later, show};
use super::import::sheet::{Row, Sheet};
use super::import::{self, BALANCE_PENALTY, FLOW_PENALTY, some_of};
use super::{ReadOptions, in_file, labelled, steps_of};
use crate::diagnostic::Findings;
use crate::text::quoted;
use crate::{Diagnostic, Instance, Result, Scenario, Series};

const DEFAULT_HOURS: usize = 24;

/// Which of a folder's series to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SeriesKind {
    /// The forecasts.
    #[default]
    DayAhead,
    /// What came about, often in shorter steps.
    RealTime,
}

impl SeriesKind {
    fn word(self) -> &'static str {
        match self {
            Self::DayAhead => "DAY_AHEAD",
            Self::RealTime => "REAL_TIME",
        }
    }
}

/// The tables and one kind of series, from which an instance is made for any span.
pub(crate) struct Dataset {
    given: PathBuf,
    options: ReadOptions,
    buses: Sheet,
    generators: Sheet,
    branches: Option<Sheet>,
    dc_branches: Option<Sheet>,
    storage: Option<Sheet>,
    reserves: Option<Sheet>,
    initial_status: Option<Sheet>,
    pointers: Pointers,
}

/// An instance in the making.
struct Draft<'a> {
    data: &'a Dataset,
    span: Span,
    scenario: Scenario,
    findings: Findings,
    /// Each bus's area, by its name.
    areas: HashMap<&'a str, &'a str>,
    /// For each pointer, whether its series was used.
    is_used: Vec<bool>,
}

pub(super) fn read(path: &Path, options: ReadOptions) -> Result<Instance> {
    let data = Dataset::open(path, options)?;
    let (start, hours) = (options.start.unwrap_or(data.start()), options.hours.unwrap_or(DEFAULT_HOURS));
    let mut findings = options.findings();
    if options.start.is_none() || options.hours.is_none() {
        let message = format!("the series run from {} to {}", show(data.start()), show(data.end()));
        findings.warn(
            &[],
            message,
            format!("{hours} hours from {} are read; `--from` and `--hours` choose others", show(start)),
        );
    }
    data.instance_with(start, hours.saturating_mul(60), findings)
}

impl Dataset {
    pub fn open(path: &Path, options: ReadOptions) -> Result<Self> {
        let tables = folder::of_tables(path)?;
        let generators = sheet(&tables, "gen.csv", "GEN UID")?;
        Ok(Self {
            given: path.to_owned(),
            options,
            buses: sheet(&tables, "bus.csv", "Bus ID")?,
            branches: optional_sheet(&tables, "branch.csv", "From Bus")?,
            dc_branches: optional_sheet(&tables, "dc_branch.csv", "From Bus")?,
            storage: optional_sheet(&tables, "storage.csv", "GEN UID")?,
            reserves: optional_sheet(&tables, "reserves.csv", "Reserve Product")?,
            initial_status: folder::find(&tables, "initial_status.csv")
                .map(|file| units::read_initial_status(&file, &generators))
                .transpose()?,
            generators,
            pointers: Pointers::read(&tables, options.series.unwrap_or_default())?,
        })
    }

    /// From when all its series have values.
    pub fn start(&self) -> Moment {
        self.pointers.latest().start()
    }

    /// Until when.
    pub fn end(&self) -> Moment {
        self.pointers.shortest().end()
    }

    pub fn step_minutes(&self) -> usize {
        self.pointers.step_minutes
    }

    /// How far the folder says that a market should look past what it settles.
    pub fn look_ahead_minutes(&self) -> Option<usize> {
        self.pointers.settings.look_ahead_minutes
    }

    /// Fails if a series starts after this span does, or ends before it.
    pub fn check_covers(&self, start: Moment, minutes: usize) -> Result<()> {
        match () {
            () if start < self.start() => Err(self.pointers.latest().lacks(start)),
            () if later(start, minutes) > self.end() => Err(self.pointers.shortest().lacks(self.end().max(start))),
            () => Ok(()),
        }
    }

    pub fn instance(&self, start: Moment, minutes: usize) -> Result<Instance> {
        self.instance_with(start, minutes, self.options.findings())
    }

    fn instance_with(&self, start: Moment, minutes: usize, findings: Findings) -> Result<Instance> {
        self.check_covers(start, minutes)?;
        let mut scenario = Scenario::new(steps_of(minutes, self.step_minutes())?);
        scenario.step_minutes = self.step_minutes();
        scenario.name = show(start).trim_end_matches(" 00:00").to_owned();
        if (start - self.start()).num_minutes() % self.step_minutes() as i64 != 0 {
            return Err(crate::Error::Argument(format!("no step of the series starts at {}", show(start))));
        }
        let (span, is_used) = (Span { start, steps: scenario.steps }, vec![false; self.pointers.all.len()]);
        let draft = Draft { data: self, span, scenario, findings, areas: HashMap::new(), is_used };
        labelled(draft.complete(), &self.given.display().to_string())
    }
}

impl<'a> Draft<'a> {
    fn complete(mut self) -> Result<Instance> {
        self.add_buses()?;
        self.add_branches()?;
        self.add_units()?;
        self.add_reserves()?;
        self.set_initial_states()?;
        self.note_pointers();
        self.scenario.power_balance_penalty = (self.scenario.step_hours() * BALANCE_PENALTY).into();
        self.scenario.allows_surplus = true;
        let penalties = format!(
            "lost load and surplus cost {BALANCE_PENALTY} $/MWh, overflow {FLOW_PENALTY}, and a shortfall of reserve {}",
            reserves::SHORTFALL_PENALTY
        );
        self.findings.warn(&[], "the format has no penalties and no contingencies", penalties);
        import::conclude(self.scenario, self.findings)
    }

    /// The series of a category, an object and a parameter, if there is one.
    fn series(&mut self, subject: [&str; 3]) -> Result<Option<Series>> {
        let found = self.data.pointers.series(subject, self.span)?;
        found.iter().for_each(|(nth, _)| self.is_used[*nth] = true);
        Ok(found.map(|own| own.1))
    }

    fn bus(&self, row: Row<'a>, column: &str) -> Result<&'a str> {
        match row.identifier(column)? {
            name if self.areas.contains_key(name) => Ok(name),
            name => Err(row.error(format!("bus {} is not in bus.csv", quoted(name)), "add it there")),
        }
    }

    fn note_pointers(&mut self) {
        let pointers = || self.data.pointers.all.values().zip(&self.is_used);
        // An inflow belongs to a solar thermal plant, which is named where it is left out.
        for (pointer, _) in pointers().filter(|(own, is_used)| !**is_used && !units::is_inflow(&own.parameter)) {
            let place = ["timeseries_pointers.csv", &pointer.object, &pointer.parameter];
            self.findings.depart(
                &place,
                "no table has this object, or this parameter cannot vary here",
                "the series is left out",
            );
        }
        let borrowed: Vec<&str> =
            pointers().filter(|(own, is_used)| own.is_borrowed && **is_used).map(|own| &*own.0.object).collect();
        if !borrowed.is_empty() {
            self.findings.warn(
                &[],
                format!("there are no real-time series for {}", some_of(borrowed)),
                "the day-ahead ones are used",
            );
        }
    }
}

fn sheet(tables: &Path, file: &str, column: &str) -> Result<Sheet> {
    let absent =
        || in_file(Diagnostic::new(&[], format!("there is no {file}"), "add it").into(), &tables.display().to_string());
    optional_sheet(tables, file, column)?.ok_or_else(absent)
}

fn optional_sheet(tables: &Path, file: &str, column: &str) -> Result<Option<Sheet>> {
    folder::find(tables, file).map(|path| Sheet::with_column(&path, column)).transpose()
}
