//! Names and numbers as the summary and the program show them.

/// A user's text, with nothing left in it that a terminal would act on.
pub fn plain(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace(char::is_control, "\u{fffd}")
}

/// A share, such as a gap, to a thousandth of a percent.
pub fn percent(share: f64) -> String {
    format!("{:.3}%", 100.0 * share)
}

/// `1 start`, `2 starts`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
