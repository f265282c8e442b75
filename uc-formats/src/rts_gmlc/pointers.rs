//! `timeseries_pointers.csv`, and the series that it points to.

use std::collections::HashMap;
use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use uc_data::Series;
use uc_data::text::{key, quoted};

use super::folder;
use super::settings::Settings;
use crate::decode::read_text;
use crate::import::calendar::{Moment, later, show};
use crate::import::sheet::{Row, Sheet};
use crate::import::timetable::Timetable;
use crate::{ImportOptions, Result, SeriesKind};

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
    pub step_minutes: usize,
    pub all: IndexMap<Subject, Pointer>,
    /// The reserve products that have a series in either market, scheduled or not.
    pub products: IndexSet<String>,
    pub files: Vec<Timetable>,
}

/// The steps of an instance.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: Moment,
    pub steps: usize,
}

fn subject([category, object, parameter]: [&str; 3]) -> Subject {
    // Products are matched as loosely as `simulation_objects.csv` matches them.
    let object = if key(category) == "reserve" { key(object) } else { object.to_lowercase() };
    (key(category), object, key(parameter))
}

impl Pointers {
    pub fn read(tables: &Path, settings: &Settings, options: ImportOptions) -> Result<Self> {
        let (sheet, kind) =
            (super::sheet(tables, "timeseries_pointers.csv", "Data File")?, options.series.unwrap_or_default());
        let (mut all, mut files, mut known) = (IndexMap::<Subject, Pointer>::new(), Vec::new(), HashMap::new());
        let mut products = IndexSet::new();
        for source in [kind].into_iter().chain((kind == SeriesKind::RealTime).then_some(SeriesKind::DayAhead)) {
            let step_minutes = settings.step_minutes(source)?;
            for row in sheet.rows() {
                let (object, parameter) = (row.identifier("Object")?, row.text("Parameter")?);
                let subject = subject([row.text("Category")?, object, parameter]);
                let is_product = subject.0 == "reserve";
                products.extend(is_product.then(|| object.to_owned()));
                if kind_of(row)? != source
                    || is_product && !settings.schedules(object, kind)
                    || all.get(&subject).is_some_and(|earlier| earlier.is_borrowed != (source != kind))
                {
                    continue;
                }
                let file = *known.entry((row.text("Data File")?, step_minutes)).or_insert(files.len());
                if file == files.len() {
                    files.push(read_series(tables, row, step_minutes)?);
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
        let steps = all.values().filter(|pointer| !pointer.is_borrowed).map(|pointer| files[pointer.file].step_minutes);
        let finest = steps
            .min()
            .ok_or_else(|| sheet.error(format!("no series is for {}", kind.word()), "add pointers to them"))?;
        if files.iter().any(Timetable::has_offsets) {
            set_clocks(&mut files, &clock_file(tables, &sheet, settings)?, options)?;
        }
        Ok(Self { step_minutes: settings.step_minutes(kind)?.unwrap_or(finest), all, products, files })
    }

    /// The file that starts last.
    pub fn latest(&self) -> &Timetable {
        self.files.iter().fold(&self.files[0], |last, file| if file.start() > last.start() { file } else { last })
    }

    /// The file that ends first.
    pub fn shortest(&self) -> &Timetable {
        self.files.iter().fold(&self.files[0], |first, file| if file.end() < first.end() { file } else { first })
    }

    /// The position among [`all`](Self::all) of the pointer for a category, an object and a parameter.
    pub fn position(&self, names: [&str; 3]) -> Option<usize> {
        self.all.get_index_of(&subject(names))
    }

    pub fn file_of(&self, position: usize) -> &Timetable {
        &self.files[self.all[position].file]
    }

    /// Fails if a value is below `least`.
    pub fn series(&self, position: usize, span: Span, least: f64) -> Result<Series> {
        let (file, object) = (self.file_of(position), &self.all[position].object);
        let values = file.values(file.column(object)?, span.start, span.steps, self.step_minutes)?;
        if let Some(t) = values.iter().position(|&value| value < least) {
            let when = show(later(span.start, t * self.step_minutes));
            let message = format!("{} is {} at {when}", quoted(object), values[t]);
            return Err(file.sheet.error(message, format!("give {least} or more")));
        }
        Ok(Series::from_fn(span.steps, |t| values[t]))
    }
}

/// The file whose days are the folder's, in both markets: the first forecast of load, or else the first series.
fn clock_file(tables: &Path, pointers: &Sheet, settings: &Settings) -> Result<Timetable> {
    let rank = |row: &Row<'_>| {
        let is_load = row.text("Parameter").is_ok_and(|parameter| key(parameter) == "mwload");
        (!is_load, !kind_of(*row).is_ok_and(|kind| kind == SeriesKind::DayAhead))
    };
    let row = pointers.rows().min_by_key(rank).unwrap_or(pointers.row(0));
    read_series(tables, row, settings.step_minutes(kind_of(row)?)?)
}

/// Puts each file that states offsets from UTC on the clock that `leader` shows at the start. If that states none, each
/// keeps the clock that it shows itself.
fn set_clocks(files: &mut [Timetable], leader: &Timetable, options: ImportOptions) -> Result<()> {
    let shared = leader.clock_for(options.start, options.start_offset)?;
    for file in files {
        let alone = || file.clock_for(options.start.or(Some(leader.start())), options.start_offset);
        let clock = if shared.is_some() { shared } else { alone()? };
        file.set_clock(clock);
    }
    Ok(())
}

fn kind_of(row: Row<'_>) -> Result<SeriesKind> {
    let given = row.text("Simulation")?;
    let kind = SeriesKind::ALL.into_iter().find(|kind| key(kind.word()) == key(given));
    kind.ok_or_else(|| row.error(format!("the simulation is {}", quoted(given)), "give DAY_AHEAD or REAL_TIME"))
}

fn read_series(tables: &Path, row: Row<'_>, step_minutes: Option<usize>) -> Result<Timetable> {
    let path = row.text("Data File")?;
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
