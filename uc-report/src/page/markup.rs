//! HTML that a user's text can enter only escaped.

use maud::PreEscaped;
use serde_json::Value;

use crate::text::plain;

const LONGEST_NAME: usize = 60;

#[derive(Clone, Default)]
pub struct Markup(pub String);

/// maud's `html!`, as markup that can be added and collected.
macro_rules! html {
    ($($template:tt)*) => {
        $crate::page::markup::Markup(maud::html! { $($template)* }.0)
    };
}
pub(super) use html;

impl maud::Render for Markup {
    fn render_to(&self, buffer: &mut String) {
        buffer.push_str(&self.0);
    }
}

impl std::ops::Add for Markup {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        Self(self.0 + &next.0)
    }
}

impl FromIterator<Self> for Markup {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

pub fn text(words: impl AsRef<str>) -> Markup {
    const LONGEST: usize = 400;
    html! { (cut(words.as_ref(), LONGEST).replace(char::is_control, "\u{fffd}")) }
}

/// JSON that no string within can end early.
pub fn data(value: &Value) -> Markup {
    html! { script type="application/json" { (PreEscaped(value.to_string().replace('<', "\\u003c"))) } }
}

/// A user's name for a chart, where plotly.js would act on some tags. It knows no entity for a quote.
pub fn label(name: &str) -> String {
    html! { (cut(&plain(name), LONGEST_NAME)) }.0.replace("&quot;", "\"")
}

pub fn name(name: &str) -> Markup {
    html! { bdi { (text(cut(name, LONGEST_NAME))) } }
}

pub fn section(title: &str, parts: impl IntoIterator<Item = Markup>) -> Markup {
    html! { section { h2 { (text(title)) } @for part in parts { (part) } } }
}

pub fn note(words: impl AsRef<str>) -> Markup {
    html! { p.note { (text(words)) } }
}

/// The first `text_columns` are set to the left, and the others to the right.
pub fn table(header: &[&str], text_columns: usize, rows: impl IntoIterator<Item = Vec<Markup>>) -> Markup {
    let class = |column: usize| (column >= text_columns).then_some("number");
    html! {
        div.table { table {
            thead { tr { @for (column, title) in header.iter().enumerate() { th class=[class(column)] { (text(title)) } } } }
            tbody { @for cells in rows { tr { @for (column, cell) in cells.iter().enumerate() { td class=[class(column)] { (cell) } } } } }
        } }
    }
}

/// A table of which the first rows show, and more on a click. Past some thousands, it points to the `file` that has them all.
pub fn long_table(header: &[&str], text_columns: usize, mut rows: Vec<Vec<Markup>>, file: &str) -> Markup {
    const SHOWN: usize = 12;
    const MOST: usize = 2000;
    let (count, mut rest) = (rows.len(), rows.split_off(rows.len().min(SHOWN)));
    rest.truncate(MOST);
    html! {
        @if count > 0 { (table(header, text_columns, rows)) }
        @if !rest.is_empty() { details { summary { (rest.len()) " more" } (table(header, text_columns, rest)) } }
        @if count > SHOWN + MOST { (note(format!("All {count} are in {file}."))) }
    }
}

/// A bar filled to this share, with its percentage.
pub fn meter(share: f64, is_alarming: bool) -> Markup {
    let width = format!("width:{:.0}%", 100.0 * share.clamp(0.0, 1.0));
    html! { (number(100.0 * share, 1)) "%" span.meter.alarm[is_alarming] { span style=(width) {} } }
}

fn cut(words: &str, longest: usize) -> String {
    words.char_indices().nth(longest).map_or(words.to_owned(), |(end, _)| format!("{}…", &words[..end]))
}

/// With thousands set apart. What is not known is a dash.
pub fn number(value: f64, decimals: usize) -> Markup {
    Markup(if value.is_nan() { "–".to_owned() } else { uc_core::amount(value, decimals).replace('-', "−") })
}

/// A step in a table: its time, or else its number.
pub fn step(scenario: &uc_core::Scenario, step: usize) -> Markup {
    text(scenario.timing().time_of(step).map_or((step + 1).to_string(), |time| time.to_string()))
}
