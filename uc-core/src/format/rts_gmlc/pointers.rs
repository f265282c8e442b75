//! `timeseries_pointers.csv`, the series that it points to, and `simulation_objects.csv`.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexMap;

use super::{SeriesKind, folder, optional_sheet};
use crate::format::import::calendar::Moment;
use crate::format::import::sheet::{Row, key, without_zero_decimals};
use crate::format::import::timetable::Timetable;
use crate::format::read_text;
use crate::text::quoted;
use crate::{Result, Series};

/// What `simulation_objects.csv` says of one kind of series.
#[derive(Default)]
pub struct Settings {
    step_minutes: Option<usize>,
    pub look_ahead_minutes: Option<usize>,
    /// How the names of its reserve products start.
    pub products: Option<Vec<String>>,
}

/// A category, an object and a parameter. The first and the last are as [`key`] gives them, and the object is in lower case.
type Subject = (String, String, String);

pub struct Pointer {
    pub object: String,
    pub parameter: String,
    file: usize,
    /// Whether it is day-ahead data, standing in for real-time data that the folder lacks.
    pub is_borrowed: bool,
}

pub struct Pointers {
    pub settings: Settings,
    pub step_minutes: usize,
    pub all: IndexMap<Subject, Pointer>,
    files: Vec<Timetable>,
}

/// The steps of an instance.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: Moment,
    pub steps: usize,
}

impl Settings {
    fn read(tables: &Path, kind: SeriesKind) -> Result<Self> {
        let Some(sheet) = optional_sheet(tables, "simulation_objects.csv", "Simulation_Parameters")? else {
            return Ok(Self::default());
        };
        let row = |name: &str| {
            sheet.rows().find(|row| row.text("Simulation_Parameters").is_ok_and(|own| key(own) == key(name)))
        };
        let size = |name: &str| row(name).map_or(Ok(None), |row| row.size(kind.word()));
        let seconds = size("Period_Resolution")?;
        if let Some((row, seconds)) =
            row("Period_Resolution").zip(seconds).filter(|own| own.1 % 60.0 != 0.0 || 86_400.0 % own.1 != 0.0)
        {
            return Err(row.error(format!("a period is {seconds} seconds"), "give whole minutes that divide a day"));
        }
        let look_ahead = size("Look_Ahead_Periods_per_Step")?.zip(size("Look_Ahead_Resolution")?.or(seconds));
        let products = row("Reserve_Products").map_or(Ok(None), |row| row.optional_text(kind.word()))?;
        Ok(Self {
            step_minutes: seconds.map(|seconds| seconds as usize / 60),
            look_ahead_minutes: look_ahead.map(|(periods, seconds)| (periods * seconds / 60.0).min(1e6) as usize),
            products: products.map(list),
        })
    }

    pub fn has_product(&self, name: &str) -> bool {
        self.products.as_ref().is_none_or(|products| products.iter().any(|start| key(name).starts_with(start)))
    }
}

/// The entries of `(a, b)`, as [`key`] gives them.
pub fn list(cell: &str) -> Vec<String> {
    cell.split([',', ';'])
        .map(|entry| key(without_zero_decimals(entry.trim_matches(['(', ')', ' ']))))
        .filter(|own| !own.is_empty())
        .collect()
}

impl Pointers {
    pub fn read(tables: &Path, kind: SeriesKind) -> Result<Self> {
        let sheet = super::sheet(tables, "timeseries_pointers.csv", "Data File")?;
        let settings = Settings::read(tables, kind)?;
        let (mut all, mut files, mut known) = (IndexMap::<Subject, Pointer>::new(), Vec::new(), HashMap::new());
        for source in [kind].into_iter().chain((kind == SeriesKind::RealTime).then_some(SeriesKind::DayAhead)) {
            let step_minutes = Settings::read(tables, source)?.step_minutes;
            for row in sheet.rows() {
                let (object, parameter) = (row.identifier("Object")?, row.text("Parameter")?);
                let subject = (key(row.text("Category")?), object.to_lowercase(), key(parameter));
                let is_unused = subject.0 == "reserve" && !settings.has_product(object);
                if kind_of(row)? != source
                    || is_unused
                    || all.get(&subject).is_some_and(|own| own.is_borrowed != (source != kind))
                {
                    continue;
                }
                let path = row.text("Data File")?;
                let file = *known.entry((path, step_minutes)).or_insert(files.len());
                if file == files.len() {
                    files.push(read_series(tables, path, row, step_minutes)?);
                }
                let pointer = Pointer {
                    object: object.to_owned(),
                    parameter: parameter.to_owned(),
                    file,
                    is_borrowed: source != kind,
                };
                if all.insert(subject, pointer).is_some() {
                    return Err(row.error(
                        format!("{} of {} has a series already", quoted(parameter), quoted(object)),
                        "remove one",
                    ));
                }
            }
        }
        let own_steps = all.values().filter(|own| !own.is_borrowed).map(|own| files[own.file].step_minutes).min();
        let finest = own_steps
            .ok_or_else(|| sheet.error(format!("no series is for {}", kind.word()), "add pointers to them"))?;
        Ok(Self { step_minutes: settings.step_minutes.unwrap_or(finest), settings, all, files })
    }

    /// The file that starts last.
    pub fn latest(&self) -> &Timetable {
        self.files.iter().fold(&self.files[0], |last, own| if own.start() > last.start() { own } else { last })
    }

    /// The file that ends first.
    pub fn shortest(&self) -> &Timetable {
        self.files.iter().fold(&self.files[0], |first, own| if own.end() < first.end() { own } else { first })
    }

    /// The series of an object's parameter, if it has one, with its position among [`all`](Self::all).
    pub fn series(&self, [category, object, parameter]: [&str; 3], span: Span) -> Result<Option<(usize, Series)>> {
        let subject = (key(category), object.to_lowercase(), key(parameter));
        let Some((nth, _, pointer)) = self.all.get_full(&subject) else { return Ok(None) };
        let file = &self.files[pointer.file];
        let values = file.values(file.column(&pointer.object)?, span.start, span.steps, self.step_minutes)?;
        Ok(Some((nth, Series::from_fn(span.steps, |t| values[t]))))
    }
}

fn kind_of(row: Row<'_>) -> Result<SeriesKind> {
    let given = row.text("Simulation")?;
    let kind = [SeriesKind::DayAhead, SeriesKind::RealTime].into_iter().find(|kind| key(kind.word()) == key(given));
    kind.ok_or_else(|| row.error(format!("the simulation is {}", quoted(given)), "give DAY_AHEAD or REAL_TIME"))
}

fn read_series(tables: &Path, path: &str, row: Row<'_>, step_minutes: Option<usize>) -> Result<Timetable> {
    let found = folder::find(tables, path).filter(|found| found.is_file());
    let found = found.ok_or_else(|| {
        row.error(format!("there is no file {}", quoted(path)), "give its path from this table's folder")
    })?;
    let table = Timetable::parse(&read_text(&found)?, &found.display().to_string(), step_minutes)?;
    match table.is_dated {
        true => Ok(table),
        false => Err(table.sheet.error(
            "the rows have no dates, or none whose day and month are clear",
            "start them with Year, Month, Day and Period",
        )),
    }
}
