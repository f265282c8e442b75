//! The state of reading one book.

use uc_formats::book::Book;
use uc_formats::calendar::{self, Order};

use crate::system::layer::Layer;
use crate::system::schema::{START, Schema, TIME_ZONE};
use crate::{Clock, Diagnostic, Time};

/// How a system's times are read. Each book may add to what the earlier ones have said.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calendar {
    pub clock: Clock,
    /// Whether times have been read on the clock, so that it can no longer change.
    pub is_fixed: bool,
    /// The setting `Start`.
    pub start: Option<Time>,
    /// Whether some series has dates.
    pub has_dates: bool,
    /// Whether some series counts its steps from the [origin](Self::origin).
    pub has_counts: bool,
    /// Which of day and month comes first, if some series shows that.
    pub order: Option<Order>,
}

impl Calendar {
    /// When series with no dates begin. The default is a Monday, in a year of 365 days.
    pub fn origin(&self) -> Time {
        let default = || calendar::date(2001, 1, 1).unwrap_or_default().into();
        self.start.unwrap_or_else(|| self.clock.first_from(default()))
    }

    pub fn is_dated(&self) -> bool {
        self.has_dates || self.start.is_some()
    }
}

pub(super) struct Parser<'a> {
    pub book: &'a Book,
    pub schema: &'a Schema,
    pub calendar: &'a mut Calendar,
    pub is_strict: bool,
    pub layer: Layer,
}

impl Parser<'_> {
    pub fn about_book(&self, place: &[&str], message: impl Into<String>, repair: impl Into<String>) -> Diagnostic {
        Diagnostic::new(place, message, repair).in_file(&self.book.label)
    }

    /// Notes something that is ignored, which is an error if reading is strict.
    pub fn doubt(&mut self, doubt: Diagnostic) {
        if self.is_strict { &mut self.layer.errors } else { &mut self.layer.warnings }.push(doubt);
    }

    /// Takes the clock and the start from the settings that are being read.
    pub fn set_calendar(&mut self, title: &str, text: &str) -> std::result::Result<(), calendar::Fault> {
        let calendar = &mut *self.calendar;
        let is_settled = |what: &str| {
            Err((format!("the system's {what} is settled"), "change it in the system's own settings".to_owned()))
        };
        match title {
            TIME_ZONE => match calendar::parse_clock(text)? {
                clock if calendar.is_fixed && clock != calendar.clock => return is_settled("clock"),
                clock => calendar.clock = clock,
            },
            START if calendar.has_counts => return is_settled("start"),
            START => self.calendar.start = Some(self.time(text)?),
            _ => {}
        }
        Ok(())
    }

    pub fn time(&mut self, text: &str) -> std::result::Result<Time, calendar::Fault> {
        self.calendar.is_fixed = true;
        calendar::parse_clear(text, self.calendar.order)?.on(self.calendar.clock, None)
    }
}
