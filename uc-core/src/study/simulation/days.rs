//! The data of a simulation's days: each market's calendar day, with its look-ahead.

use std::sync::Arc;

use crate::{Error, Instance, Result, SeriesKind, Span, System, Time};

/// A long span is checked in parts of this many steps, which bounds the memory.
const CHECKED_STEPS: usize = 2016;

pub(super) struct Days {
    system: System,
    /// When the first day starts, and when the last ends.
    range: [Time; 2],
    /// For each market.
    pub step_minutes: Vec<usize>,
    pub look_ahead_minutes: Vec<usize>,
    /// For each market, when its series end.
    ends: Vec<Time>,
}

impl Days {
    /// Fails if any of the days cannot be read, so that no run ends at a bad cell after hours of work.
    pub fn new(
        system: &System,
        span: Span,
        days: usize,
        look_ahead_hours: Option<usize>,
        has_real_time: bool,
    ) -> Result<Self> {
        if !(1..=100_000).contains(&days) {
            return Err(Error::Argument(format!("{}: a simulation needs 1 to 100,000 days", system.label())));
        }
        let asked_start = system.range(Span { start: span.start, ..Span::default() })?[0];
        let (system, markets) = (system.dated(), &[false, true][..1 + usize::from(has_real_time)]);
        let covers = markets.iter().map(|&is_actual| system.cover(is_actual)).collect::<Result<Vec<_>>>()?;
        let is_free = span.start.is_none() && covers[covers.len() - 1].start.since(asked_start) > 0;
        let start = if is_free { covers[covers.len() - 1].start } else { asked_start };
        let mut look_ahead_minutes =
            markets.iter().map(|&is_actual| system.look_ahead_minutes(is_actual)).collect::<Result<Vec<_>>>()?;
        look_ahead_minutes[0] = look_ahead_hours.map_or(look_ahead_minutes[0], |hours| hours.min(8784) * 60);
        let mut step_minutes: Vec<usize> = covers.iter().map(|cover| cover.step_minutes).collect();
        step_minutes[0] = span.step_minutes.unwrap_or(step_minutes[0]);
        if let [ahead, real] = &mut step_minutes[..] {
            *real = (*real).min(*ahead);
        }
        let ends = covers.iter().map(|cover| cover.end).collect();
        let days = Self { system, range: [start, start.days_later(days)], step_minutes, look_ahead_minutes, ends };
        (0..days.markets()).try_for_each(|market| days.check(market)).map(|()| days)
    }

    pub fn markets(&self) -> usize {
        self.step_minutes.len()
    }

    pub fn start_of(&self, day: usize) -> Time {
        self.range[0].days_later(day)
    }

    /// What was assumed in the data.
    pub fn warnings(&self) -> Result<Vec<String>> {
        let mut lines: Vec<String> =
            self.instances(0)?.iter().flat_map(|instance| instance.warnings().lines()).collect();
        if self.markets() > 1 && !self.system.has_actuals() {
            lines.push(format!(
                "{}: there is no table such as \"load-actual\"; real time sees the forecasts",
                self.system.label()
            ));
        }
        uc_data::text::remove_repeats(&mut lines);
        Ok(lines)
    }

    /// Each market's day with its look-ahead, as far as the series go.
    pub fn instances(&self, day: usize) -> Result<Vec<Instance>> {
        (0..self.markets()).map(|market| self.instance(market, day)).collect()
    }

    /// All days at the day-ahead's steps, with the last one's look-ahead.
    pub fn whole(&self) -> Result<Instance> {
        self.with_look_ahead(0, self.range)
    }

    fn cut(&self, market: usize, range: [Time; 2]) -> Result<Instance> {
        let series = [SeriesKind::DayAhead, SeriesKind::RealTime][market];
        self.system.cut(range, Span::default().series(series).step_minutes(self.step_minutes[market]), Some(self.range))
    }

    /// The last part comes first, since series that end too soon are the usual fault.
    fn check(&self, market: usize) -> Result<()> {
        let ([start, end], part) = (self.range, CHECKED_STEPS * self.step_minutes[market].max(1));
        let mut parts: Vec<usize> = (0..end.since(start) as usize).step_by(part).collect();
        parts.rotate_right(1);
        let range = |done: usize| [start.later(done as i64), start.later(((done + part) as i64).min(end.since(start)))];
        parts.into_iter().try_for_each(|done| self.cut(market, range(done)).map(drop))
    }

    pub fn instance(&self, market: usize, day: usize) -> Result<Instance> {
        self.with_look_ahead(market, [self.start_of(day), self.start_of(day + 1)])
    }

    /// A look-ahead that cannot all be read stops short of its first fault.
    fn with_look_ahead(&self, market: usize, [start, end]: [Time; 2]) -> Result<Instance> {
        let step = self.step_minutes[market];
        let beyond =
            self.look_ahead_minutes[market].div_ceil(step).min(self.ends[market].since(end).max(0) as usize / step);
        let read = |steps: usize| self.cut(market, [start, end.later((steps * step) as i64)]);
        let fault = match read(beyond) {
            Err(Error::Input(fault)) if beyond > 0 => fault,
            whole => return whole,
        };
        let readable = Vec::from_iter(0..beyond).partition_point(|&steps| read(steps).is_ok()).saturating_sub(1);
        let mut instance = read(readable)?;
        let repair = format!("the look-ahead ends at {}", end.later((readable * step) as i64));
        Arc::make_mut(&mut instance.warnings).0.extend(fault.0.into_iter().map(|fault| fault.with_repair(&repair)));
        Ok(instance)
    }
}
