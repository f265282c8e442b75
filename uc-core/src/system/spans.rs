//! Settles what a span leaves open, and cuts its instance.

use std::sync::Arc;

use uc_data::keys::MOST_STEPS;
use uc_formats::calendar::Stamp;

use super::base::{Base, Cover};
use super::cut::{self, Cut};
use super::layer::Profile;
use super::schema::{LOOK_AHEADS, SETTINGS, SPAN, Source, TIME_STEP};
use super::stack::System;
use super::timeline::EVER;
use crate::{Diagnostic, Diagnostics, Error, Instance, Result, SeriesKind, Span, Time};

/// Series that go on for more minutes than this have no end.
pub(super) const ENDLESS: i64 = 1 << 30;
/// With no series, a system is the one hour that its numbers describe.
const LONE_HOUR: i64 = 60;

impl System {
    /// The problem of one span. Its errors and warnings name the table, the row and the column.
    pub fn instance(&self, span: Span) -> Result<Instance> {
        self.require_tables()?;
        if let Some(instance) = self.as_it_was_read(span)? {
            return Ok(instance);
        }
        let is_actual = span.series == Some(SeriesKind::RealTime);
        let ([start, end], cover) = (self.range(span)?, self.cover(is_actual)?);
        let mut instance = self.cut([start, end], span, None)?;
        let is_part = cover.start != start || cover.end != end && cover.end.since(start) < ENDLESS;
        if is_part && span.start.is_none() {
            let whole = match self.calendar.is_dated() {
                true => format!("the series run from {} to {}", cover.start, cover.end),
                false => format!("the series have {} hours", cover.end.since(cover.start) as f64 / 60.0),
            };
            let part = format!(
                "the first {} hours are read; `--from`, `--to` and `--hours` choose others",
                end.since(start) as f64 / 60.0
            );
            let part = if cover.start == start {
                part
            } else {
                format!("the span from {start} is read; `--from` chooses another")
            };
            Arc::make_mut(&mut instance.warnings).0.insert(0, Diagnostic::new(&[], whole, part).in_file(&self.label));
        }
        Ok(instance)
    }

    /// Like [`instance`](Self::instance), but by default the span lasts as long as the series do. Units may lack costs.
    pub(crate) fn whole_instance(&self, span: Span) -> Result<Instance> {
        let mut lenient = self.clone();
        lenient.reading = self.reading.allow_missing_costs(true);
        lenient.require_tables()?;
        let ([start, end], cover) = (self.range(span)?, self.cover(span.series == Some(SeriesKind::RealTime))?);
        let is_open = span.end.is_none() && span.hours.is_none() && (1..ENDLESS).contains(&cover.end.since(start));
        lenient.cut([start, if is_open { cover.end } else { end }], span, None)
    }

    /// When its series begin and end, if they have dates. A value that holds for ever ends in the year 10000.
    pub fn times(&self) -> Result<Option<[Time; 2]>> {
        self.cover(false).map(|cover| self.calendar.is_dated().then_some([cover.start, cover.end]))
    }

    /// Fails with every error that does not depend on the span. Units may still lack their costs.
    pub fn check(&self) -> Result<()> {
        let (mut lenient, span) = (self.clone(), Span::default());
        lenient.reading = self.reading.allow_missing_costs(true);
        lenient.require_tables()?;
        let start = self.range(span)?[0];
        lenient.cut([start, start.later(self.cover(false)?.step_minutes as i64)], span, None).map(drop)
    }

    /// If a whole table is unreadable, only what the tables say by themselves is worth reporting.
    pub(super) fn require_tables(&self) -> Result<()> {
        match self.layers.iter().any(|layer| layer.lacks_a_table) {
            true => Err(Error::Input(Diagnostics(self.layers.iter().flat_map(|layer| layer.errors.clone()).collect()))),
            false => Ok(()),
        }
    }

    /// A file that nothing changes keeps its own meaning, to the last digit.
    fn as_it_was_read(&self, span: Span) -> Result<Option<Instance>> {
        Ok(match &self.base {
            _ if !self.layers.is_empty() || span != Span::default() => None,
            Base::Instance(instance, _) => Some(instance.clone()),
            Base::Grid(file) => Some(file.read(self.reading.import, false, &Default::default())?)
                .filter(|grid| grid.has_costs)
                .map(|grid| grid.instance),
            Base::None | Base::RtsGmlc(_) => None,
        })
    }

    /// The time in which all its series have values, with the default length of a step.
    pub(crate) fn cover(&self, is_actual: bool) -> Result<Cover> {
        let base = self.base.cover(is_actual)?;
        let own = if base.is_none() { Some(self.own_tables()?) } else { None };
        let profiles: Vec<&Profile> = match &own {
            Some(tables) => {
                tables.series.keys().filter_map(|subject| Some(&tables.profile(subject, is_actual)?.profile)).collect()
            }
            None => self
                .layers
                .iter()
                .flat_map(|layer| &layer.profiles)
                .filter(|profile| is_actual || !profile.is_actual)
                .collect(),
        };
        let mut timelines: Vec<_> =
            profiles.iter().map(|profile| (profile.source, profile.is_actual, &profile.timeline)).collect();
        timelines.dedup_by(|one, other| one.0 == other.0 && Arc::ptr_eq(one.2, other.2));
        let start = timelines
            .iter()
            .map(|each| each.2.start())
            .chain(base.map(|base| base.start))
            .max_by_key(|time| time.minutes());
        let end =
            timelines.iter().map(|each| each.2.end).chain(base.map(|base| base.end)).min_by_key(|time| time.minutes());
        let step_of = |is_chosen: &dyn Fn(Source, bool) -> bool| {
            timelines.iter().filter(|each| is_chosen(each.0, each.1)).filter_map(|each| each.2.step_minutes()).min()
        };
        let drives = |source: Source| matches!(source, Source::Load | Source::Prices);
        let chosen =
            self.setting(|settings| settings.number(TIME_STEP)).map(|minutes| minutes.round().max(1.0) as usize);
        let forecast = chosen.or_else(|| step_of(&|source, _| drives(source)));
        let actual = step_of(&|_, is_actual| is_actual).map(|step| step.min(forecast.unwrap_or(60)));
        let of_base = base.map(|base| base.step_minutes);
        let step_minutes = if is_actual { actual.or(of_base).or(forecast) } else { forecast.or(of_base) }.unwrap_or(60);
        let start = start.unwrap_or(self.calendar.origin());
        Ok(Cover { start, end: end.unwrap_or(start.later(EVER)), step_minutes })
    }

    pub(crate) fn time_of(&self, stamp: Stamp) -> Result<Time> {
        if !self.calendar.is_dated() {
            let repair = "`--hours` and `uc slice` cut it, and a \"Start\" in the settings gives it dates";
            return Err(Diagnostic::new(&[], "it has no dates", repair).in_file(&self.label).into());
        }
        // A date alone means the start of that day, even where the clocks skip midnight.
        let is_date = stamp.offset.is_none() && stamp.moment == stamp.moment.date().into();
        let time = if is_date { Ok(self.clock().first_from(stamp.moment)) } else { stamp.on(self.clock(), None) };
        time.map_err(|(fault, repair)| Error::Argument(format!("{fault}; {repair}")))
    }

    /// The start and the end of a span.
    pub(crate) fn range(&self, span: Span) -> Result<[Time; 2]> {
        let cover = self.cover(span.series == Some(SeriesKind::RealTime))?;
        let start = span.start.map_or(Ok(self.calendar.start.unwrap_or(cover.start)), |start| self.time_of(start))?;
        let has_series = self.layers.iter().any(|layer| !layer.profiles.is_empty());
        let set_hours = self.setting(|settings| settings.number(SPAN));
        let usual = match (set_hours, &self.base) {
            (Some(hours), _) => start.later((60.0 * hours).round() as i64),
            (None, Base::Instance(..)) if span.start.is_none() => cover.end,
            (None, Base::None | Base::Grid(_)) if !has_series => start.later(LONE_HOUR),
            (None, _) => start.days_later(1),
        };
        // A date that is asked for means its whole day, but any other default length ends with the series.
        let is_cut_short =
            usual.since(cover.end) > 0 && cover.end.since(start) > 0 && (span.start.is_none() || set_hours.is_some());
        let end = match (span.end, span.hours) {
            (Some(end), _) => self.time_of(end)?,
            (_, Some(hours)) => start.later(hours.min(1 << 32) as i64 * 60),
            _ if is_cut_short => cover.end,
            _ => usual,
        };
        Ok([start, end])
    }

    /// The instance from `start` to `end`, with the span's steps and series. It may be a day of a longer `study`.
    pub(crate) fn cut(&self, [start, end]: [Time; 2], span: Span, study: Option<[Time; 2]>) -> Result<Instance> {
        self.require_tables()?;
        let is_actual = span.series == Some(SeriesKind::RealTime);
        let (step_minutes, minutes) = (
            span.step_minutes.map_or_else(|| self.cover(is_actual).map(|cover| cover.step_minutes), Ok)?,
            end.since(start),
        );
        let steps = usize::try_from(minutes)
            .ok()
            .filter(|minutes| minutes.is_multiple_of(step_minutes))
            .and_then(|minutes| minutes.checked_div(step_minutes));
        let Some(steps) = steps.filter(|steps| (1..=MOST_STEPS).contains(steps)) else {
            let message = format!(
                "the span must be 1 to {MOST_STEPS} whole steps of {step_minutes} minutes, and it is {} hours",
                minutes as f64 / 60.0
            );
            return Err(Error::Argument(message));
        };
        let (is_dated, base) = (self.calendar.is_dated(), self.base.instance([start, end], is_actual)?);
        if let Some((instance, begins)) = &base
            && self.layers.is_empty()
            && (*begins, instance.steps(), instance.scenario().step_minutes) == (start, steps, step_minutes)
        {
            let needs_start = is_dated && instance.scenario().start.is_none();
            return if needs_start {
                instance.edit(|scenario| scenario.start = Some(start))
            } else {
                Ok(instance.clone())
            };
        }
        let default_step_minutes = match &base {
            Some((instance, _)) => instance.scenario().step_minutes,
            None => self.cover(false)?.step_minutes,
        };
        let (is_imported, allows_missing_costs) = (!matches!(self.base, Base::None), self.reading.allows_missing_costs);
        let cut = Cut {
            start,
            steps,
            step_minutes,
            default_step_minutes,
            is_actual,
            is_dated,
            study,
            is_imported,
            allows_missing_costs,
        };
        let tables = self.tables_on(base.as_ref().map(|base| self.layer_of(base)))?;
        let mut instance = cut::instance(&tables, &self.schema, cut, &self.label).map_err(Error::Input)?;
        if let Some((base, _)) = base {
            Arc::make_mut(&mut instance.scenarios)[0].name.clone_from(&base.scenario().name);
        }
        Ok(instance)
    }

    /// How far the day-ahead market or the real-time one should look past what it settles.
    pub(crate) fn look_ahead_minutes(&self, is_actual: bool) -> Result<usize> {
        let title = LOOK_AHEADS[usize::from(is_actual)];
        let usual = match &self.base {
            Base::RtsGmlc(folder) => folder.dataset(is_actual)?.look_ahead_minutes().or(is_actual.then_some(0)),
            _ => None,
        };
        let default = self.schema.table(SETTINGS).column(title).and_then(|column| column.default).unwrap_or(0.0);
        let in_minutes = |hours: f64| (60.0 * hours).round().min(1e6) as usize;
        Ok(self.setting(|settings| settings.number(title)).map(in_minutes).or(usual).unwrap_or(in_minutes(default)))
    }

    /// Whether real time sees anything but the forecasts.
    pub(crate) fn has_actuals(&self) -> bool {
        matches!(self.base, Base::RtsGmlc(_))
            || self.layers.iter().flat_map(|layer| &layer.profiles).any(|profile| profile.is_actual)
    }

    /// The same system, with dates for its series if they have none.
    pub(crate) fn dated(&self) -> Self {
        let mut dated = self.clone();
        dated.calendar.has_dates = true;
        dated
    }
}
