//! Wording shared by messages.

use std::fmt::Write;

/// A user's name in quotes, with control characters spelt out and a great length cut.
pub fn quoted(name: &str) -> String {
    const LONGEST: usize = 80;
    let mut text = String::from('"');
    for character in name.chars().take(LONGEST) {
        if character.is_control() || character == '"' {
            text.extend(character.escape_default());
        } else {
            text.push(character);
        }
    }
    text + if name.chars().nth(LONGEST).is_some() { "…\"" } else { "\"" }
}

/// A quantity to at most four decimals.
pub fn number(value: f64) -> String {
    if value.abs() >= 1e15 || value != 0.0 && value.abs() < 1e-4 {
        return format!("{value:.2e}");
    }
    let text = format!("{:.4}", value + 0.0);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// With so many decimals, and with thousands set apart: `-1,234.50`.
pub fn amount(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut shown =
        String::from(if value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit)) { "-" } else { "" });
    for (nth, digit) in digits.chars().enumerate() {
        shown.extend((0 < nth && nth < whole && (whole - nth).is_multiple_of(3)).then_some(','));
        shown.push(digit);
    }
    shown
}

/// Rising steps, counted from 1: `step 4`, `steps 1-3, 7`.
pub fn steps(steps: &[usize]) -> String {
    let mut text = String::from(if steps.len() == 1 { "step" } else { "steps" });
    for (nth, run) in steps.chunk_by(|first, second| first + 1 == *second).enumerate() {
        if nth == 8 {
            return text + ", …";
        }
        let _ = write!(text, "{}{}", if nth == 0 { " " } else { ", " }, run[0] + 1);
        if run.len() > 1 {
            let _ = write!(text, "-{}", run[run.len() - 1] + 1);
        }
    }
    text
}

/// The candidate most like `word`, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let brief = |text: &str| text.chars().take(60).collect::<String>().to_lowercase();
    let word = brief(word);
    let likeness = |candidate: &str| {
        let candidate = brief(candidate);
        let is_stem = word.len() > 3 && candidate.starts_with(&word);
        strsim::normalized_damerau_levenshtein(&word, &candidate).max(if is_stem { 0.7 } else { 0.0 })
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored
        .filter(|(score, _)| *score >= 0.5)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map(|best| best.1)
}

/// ` at step 3`, unless every step is the same.
pub fn at_step(is_constant: bool, step: usize) -> String {
    if is_constant { String::new() } else { format!(" at step {}", step + 1) }
}

/// `"a", "b" or "c"`.
pub fn either(options: &[&str]) -> String {
    let mut all: Vec<String> = options.iter().map(|option| quoted(option)).collect();
    let last = all.pop().unwrap_or_default();
    if all.is_empty() { last } else { format!("{} or {last}", all.join(", ")) }
}

/// Keeps the first of each name.
pub fn remove_repeats(names: &mut Vec<String>) {
    if names.len() > 1 {
        *names = names.drain(..).collect::<indexmap::IndexSet<_>>().into_iter().collect();
    }
}

/// What is left of a name without case, spaces and punctuation.
pub fn key(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
