//! A folder in the format of RTS-GMLC (Barrows et al., 2020), as published or as Prescient writes it.

mod columns;
mod folder;
mod grid;
mod initial_status;
mod pointers;
mod reading;
mod reserves;
mod reservoirs;
mod settings;
mod storage;
mod thermal;
mod units;
mod wording;

pub use reading::Dataset;

use std::collections::HashMap;
use std::path::Path;

use folder::{optional_sheet, sheet};
use pointers::{Pointers, Span};
use reading::Reading;
use reservoirs::Reservoirs;
use settings::Settings;
use uc_data::text::quoted;
use uc_data::{Clock, Findings, Series};

use super::import::calendar::{Moment, later, show};
use super::import::sheet::{Row, Sheet};
use super::import::{BALANCE_PENALTY, FLOW_PENALTY, RESERVE_PENALTY, some_of};
use super::{ImportOptions, labelled};
use crate::import::steps_of;
use crate::{Checked, Draft, Error, Result, SeriesKind};

/// Whether the folder has tables in this format, or in another tool's that gets a message of its own here.
pub fn recognises(path: &Path) -> bool {
    folder::of_tables(path).is_ok() || folder::is_pypsa(path)
}

impl Dataset {
    /// Reads the tables of a folder, and finds its series.
    pub fn open(path: &Path, options: ImportOptions) -> Result<Self> {
        let tables = folder::of_tables(path)?;
        let generators = sheet(&tables, "gen.csv", "GEN UID")?;
        if generators.rows().len() == 0 {
            return Err(generators.error("there are no rows under the header", "add the units"));
        }
        let settings = Settings::read(&tables)?;
        let pointers = Pointers::read(&tables, &settings, options)?;
        Ok(Self {
            given: path.to_owned(),
            options,
            buses: sheet(&tables, "bus.csv", "Bus ID")?,
            branches: folder::find(&tables, "branch.csv")
                .map(|file| Sheet::with_column(&file, "From Bus"))
                .transpose()?,
            dc_branches: optional_sheet(&tables, "dc_branch.csv", "From Bus")?,
            reservoirs: Reservoirs::read(&tables, &generators)?,
            reserves: optional_sheet(&tables, "reserves.csv", "Reserve Product")?,
            initial_status: initial_status::read_initial_status(&tables, &generators)?,
            generators,
            look_ahead_minutes: settings
                .look_ahead_minutes(options.series.unwrap_or_default(), pointers.step_minutes)?,
            settings,
            pointers,
        })
    }

    fn kind(&self) -> SeriesKind {
        self.options.series.unwrap_or_default()
    }

    /// From when all its series have values.
    pub fn start(&self) -> Moment {
        self.pointers.latest().start()
    }

    /// Until when.
    pub fn end(&self) -> Moment {
        self.pointers.shortest().end()
    }

    /// The length of a step of the series.
    pub fn step_minutes(&self) -> usize {
        self.pointers.step_minutes
    }

    /// How far the folder says that a market should look past what it settles.
    pub fn look_ahead_minutes(&self) -> Option<usize> {
        self.look_ahead_minutes
    }

    /// Fails if a series starts after this span does, or ends before it.
    fn check_range(&self, start: Moment, minutes: usize) -> Result<()> {
        match () {
            () if start < self.start() => Err(self.pointers.latest().lacks(start)),
            () if later(start, minutes) > self.end() => Err(self.pointers.shortest().lacks(self.end().max(start))),
            () => Ok(()),
        }
    }

    /// The instance of a span. A solve reports contradictions by our keys, so its warnings say where they are in the tables.
    pub fn span<Instance: Checked>(&self, start: Moment, minutes: usize) -> Result<Instance> {
        let mut instance: Instance = self.instance_with(start, minutes, self.options.findings())?;
        let contradictions = wording::in_tables(&instance.contradictions(), &self.pointers);
        instance.warnings_mut().0.extend(contradictions.in_file(&self.given.display().to_string()).0);
        Ok(instance)
    }

    fn instance_with<Instance: Checked>(&self, start: Moment, minutes: usize, findings: Findings) -> Result<Instance> {
        self.check_range(start, minutes)?;
        let mut scenario = Draft::new(steps_of(minutes, self.step_minutes())?);
        (scenario.step_minutes, scenario.start) = (self.step_minutes(), Some(Clock::Plain.at_utc(start)));
        scenario.name = show(start).trim_end_matches(" 00:00").to_owned();
        if (start - self.start()).num_minutes() % self.step_minutes() as i64 != 0 {
            return Err(Error::Argument(format!("no step of the series starts at {}", show(start))));
        }
        let (span, is_used) = (Span { start, steps: scenario.steps }, vec![false; self.pointers.all.len()]);
        let draft = Reading { data: self, span, scenario, findings, areas: HashMap::new(), is_used };
        labelled(draft.complete(), &self.given.display().to_string())
    }
}

impl<'a> Reading<'a> {
    fn complete<Instance: Checked>(mut self) -> Result<Instance> {
        self.warn_of_files();
        self.add_buses()?;
        self.add_branches()?;
        self.add_units()?;
        self.warn_of_storage();
        self.add_reserves()?;
        self.set_initial_states()?;
        self.note_pointers();
        self.scenario.power_balance_penalty = (self.scenario.step_hours() * BALANCE_PENALTY).into();
        self.scenario.allows_surplus = true;
        let penalties = format!(
            "lost load and surplus cost {BALANCE_PENALTY} $/MWh, overflow {FLOW_PENALTY}, and a shortfall of reserve {RESERVE_PENALTY}"
        );
        self.findings.warn(&[], "the format has no penalties and no contingencies", penalties);
        match Instance::check(self.scenario, self.findings) {
            Ok(mut instance) => {
                *instance.warnings_mut() = wording::in_tables(instance.warnings_mut(), &self.data.pointers);
                Ok(instance)
            }
            Err(Error::Input(errors)) => Err(Error::Input(wording::in_tables(&errors, &self.data.pointers))),
            Err(other) => Err(other),
        }
    }

    fn warn_of_files(&mut self) {
        let data = self.data;
        let optional = [&data.branches, &data.dc_branches, &data.reserves, &data.initial_status].into_iter().flatten();
        for sheet in [&data.buses, &data.generators].into_iter().chain(optional).chain(data.reservoirs.sheet()) {
            sheet.warn_of_skipped_rows(&mut self.findings);
        }
        data.pointers.files.iter().for_each(|file| file.warn(&mut self.findings));
        let (zoned, plain): (Vec<_>, Vec<_>) = data.pointers.files.iter().partition(|file| file.has_offsets());
        if let Some((zoned, plain)) = zoned.first().zip(plain.first()) {
            let message = format!("its times have no offset from UTC, unlike those of {}", zoned.sheet.file_name());
            self.findings.warn(&[plain.sheet.file_name()], message, "both are taken to show the same clock");
        }
    }

    /// The series of a category, an object and a parameter, if there is one.
    fn series(&mut self, subject: [&str; 3]) -> Result<Option<Series>> {
        self.series_from(subject, f64::NEG_INFINITY)
    }

    /// Like [`series`](Self::series), but it fails if a value is below `least`.
    fn series_from(&mut self, subject: [&str; 3], least: f64) -> Result<Option<Series>> {
        let Some(position) = self.data.pointers.position(subject) else { return Ok(None) };
        self.is_used[position] = true;
        self.data.pointers.series(position, self.span, least).map(Some)
    }

    /// Passes over a generator's series of these parameters without an error. Returns whether it has any.
    fn leave_out_series(&mut self, object: &str, parameters: &[&str]) -> bool {
        let pointers = &self.data.pointers;
        let positions: Vec<usize> =
            parameters.iter().filter_map(|parameter| pointers.position(["Generator", object, parameter])).collect();
        positions.iter().for_each(|&position| self.is_used[position] = true);
        !positions.is_empty()
    }

    fn bus(&self, row: Row<'a>, column: &str) -> Result<&'a str> {
        match row.identifier(column)? {
            name if self.areas.contains_key(name) => Ok(name),
            name => Err(row.error(format!("bus {} is not in bus.csv", quoted(name)), "add it there")),
        }
    }

    fn note_pointers(&mut self) {
        let pointers = || self.data.pointers.all.values().zip(&self.is_used);
        for (pointer, _) in pointers().filter(|(_, is_used)| !**is_used) {
            let place = ["timeseries_pointers.csv", &pointer.object, &pointer.parameter];
            self.findings.depart(
                &place,
                "no table has this object, or this parameter cannot vary here",
                "the series is left out",
            );
        }
        let borrowed: Vec<&str> = pointers()
            .filter(|(pointer, is_used)| pointer.is_borrowed && **is_used)
            .map(|(pointer, _)| &*pointer.object)
            .collect();
        if !borrowed.is_empty() {
            self.findings.warn(
                &[],
                format!("there are no real-time series for {}", some_of(borrowed)),
                "the day-ahead ones are used",
            );
        }
    }
}
