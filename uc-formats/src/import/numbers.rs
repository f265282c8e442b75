//! Numbers as spreadsheets write them, with either decimal mark and with thousands separators.

/// The decimal mark, if the cell is a number that shows which it is. `1,234` does not.
pub fn decimal_mark(cell: &str) -> Option<char> {
    let digits = cell.trim().trim_start_matches(['-', '−', '+']);
    let at = digits.rfind(['.', ','])?;
    let mark = char::from(digits.as_bytes()[at]);
    let other = if mark == '.' { ',' } else { '.' };
    (number(cell, Some(mark)).is_ok() && without_groups(digits, other, mark).is_none()).then_some(mark)
}

/// Whether the cell is empty, or says that there is no value.
pub fn is_absent(cell: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "NaN", "null"].iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// Whether it is what a program leaves where it had no number to write.
pub fn is_failed_number(cell: &str) -> bool {
    let cell = cell.trim();
    let is_not_finite = cell.parse::<f64>().is_ok_and(|value| !value.is_finite());
    !cell.is_empty()
        && (is_absent(cell)
            || is_not_finite
            || cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' '))
}

pub fn is_number(cell: &str) -> bool {
    ['.', ','].into_iter().any(|mark| number(cell, Some(mark)).is_ok())
}

pub fn number(cell: &str, decimal_mark: Option<char>) -> Result<f64, &'static str> {
    let finite = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    if let Some(value) = finite(cell).filter(|_| decimal_mark == Some('.')) {
        return Ok(value);
    }
    let cell = cell.trim().replace('−', "-").replace(['\u{a0}', '\u{202f}'], " ");
    let (sign, digits) = cell.strip_prefix('-').map_or((1.0, cell.trim_start_matches('+')), |digits| (-1.0, digits));
    let mark = decimal_mark.unwrap_or('.');
    let other = if mark == '.' { ',' } else { '.' };
    if decimal_mark.is_none() && without_groups(digits, '.', ',').is_some() {
        return Err("may have a decimal comma or a thousands separator");
    }
    if decimal_mark.is_none() && without_groups(digits, ',', '.').is_some() {
        return Err("may have a decimal point or a thousands separator");
    }
    let grouped = [other, ' ', '\''].into_iter().find_map(|group| without_groups(digits, mark, group));
    let plain = grouped.or_else(|| (!digits.contains(other)).then(|| digits.to_owned()));
    let unsigned = plain.filter(|plain| !plain.starts_with('-'));
    unsigned.and_then(|plain| finite(&plain.replace(mark, "."))).map(|size| sign * size).ok_or("is not a number")
}

/// The digits without their thousands separators, if they have any, and in the right places.
fn without_groups(digits: &str, mark: char, group: char) -> Option<String> {
    let (whole, decimals) = digits.split_once(mark).unwrap_or((digits, ""));
    let (first, rest) = whole.split_once(group)?;
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let leads = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
    (leads && is_digits(decimals) && rest.split(group).all(|part| part.len() == 3 && is_digits(part)))
        .then(|| digits.replace(group, ""))
}
