//! HTML that a user's text can enter only escaped.

use std::fmt;

use serde_json::Value;

use crate::text::plain;

const LONGEST_NAME: usize = 60;

#[derive(Clone, Default)]
pub struct Markup(String);

impl fmt::Display for Markup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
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

pub fn fixed(own: &'static str) -> Markup {
    Markup(own.to_owned())
}

pub fn text(words: impl AsRef<str>) -> Markup {
    const LONGEST: usize = 400;
    Markup(escape(&cut(words.as_ref(), LONGEST).replace(char::is_control, "\u{fffd}")))
}

/// `opening` is a tag's name and attributes, and must hold nothing of the user's.
pub fn element(opening: &str, inside: Markup) -> Markup {
    Markup(format!("<{opening}>{inside}</{}>\n", opening.split(' ').next().unwrap_or(opening)))
}

/// JSON that no string within can end early.
pub fn data(value: &Value) -> Markup {
    element("script type=\"application/json\"", Markup(value.to_string().replace('<', "\\u003c")))
}

/// A user's name for a chart, where plotly.js would act on some tags.
pub fn label(name: &str) -> String {
    escape(&cut(&plain(name), LONGEST_NAME))
}

pub fn name(name: &str) -> Markup {
    element("bdi", text(cut(name, LONGEST_NAME)))
}

fn cut(words: &str, longest: usize) -> String {
    words.char_indices().nth(longest).map_or(words.to_owned(), |(end, _)| format!("{}…", &words[..end]))
}

fn escape(words: &str) -> String {
    words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

pub fn section(title: &str, parts: impl IntoIterator<Item = Markup>) -> Markup {
    element("section", element("h2", text(title)) + parts.into_iter().collect())
}

pub fn note(words: impl AsRef<str>) -> Markup {
    element("p class=\"note\"", text(words))
}

/// The first `text_columns` are set to the left, and the others to the right.
pub fn table(header: &[&str], text_columns: usize, rows: impl IntoIterator<Item = Vec<Markup>>) -> Markup {
    let row = |tag: &str, cells: Vec<Markup>| {
        let class = |column: usize| if column < text_columns { "" } else { " class=\"number\"" };
        element(
            "tr",
            cells
                .into_iter()
                .enumerate()
                .map(|(column, cell)| element(&format!("{tag}{}", class(column)), cell))
                .collect(),
        )
    };
    let head = element("thead", row("th", header.iter().map(text).collect()));
    element(
        "div class=\"table\"",
        element("table", head + element("tbody", rows.into_iter().map(|cells| row("td", cells)).collect())),
    )
}

/// With thousands set apart.
pub fn number(value: f64, decimals: usize) -> Markup {
    let digits = format!("{:.decimals$}", value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut shown =
        String::from(if value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit)) { "−" } else { "" });
    for (nth, digit) in digits.chars().enumerate() {
        shown.extend((0 < nth && nth < whole && (whole - nth).is_multiple_of(3)).then_some(','));
        shown.push(digit);
    }
    Markup(shown)
}

/// A bar filled to this share, with its percentage.
pub fn meter(share: f64, is_alarming: bool) -> Markup {
    let class = if is_alarming { "meter alarm" } else { "meter" };
    let bar = element(&format!("span style=\"width:{:.0}%\"", 100.0 * share.clamp(0.0, 1.0)), Markup::default());
    number(100.0 * share, 1) + fixed("%") + element(&format!("span class=\"{class}\""), bar)
}
