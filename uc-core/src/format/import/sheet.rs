//! A table of text, as spreadsheets save it: with any usual separator, a title, empty rows and either decimal mark.

use std::path::Path;

use csv::StringRecord;

use super::at_line;
use crate::format::{in_file, read_text};
use crate::text::{nearest, quoted};
use crate::{Diagnostic, Error, Result};

/// The rows in which the header is looked for.
const MOST_TITLE_ROWS: usize = 50;

pub struct Sheet {
    pub label: String,
    pub header: Vec<String>,
    /// The header's cells as [`key`] gives them.
    keys: Vec<String>,
    header_line: usize,
    records: Vec<(usize, StringRecord)>,
    decimal_mark: Option<char>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    pub line: usize,
    cells: &'a StringRecord,
}

/// What is left of a name without case, spaces and punctuation.
pub fn key(name: &str) -> String {
    name.chars().filter(|own| own.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Sheet {
    /// The header is the first row that has this column.
    pub fn with_column(path: &Path, name: &str) -> Result<Self> {
        let has_it = |cells: &StringRecord, _: Option<&StringRecord>| cells.iter().any(|cell| key(cell) == key(name));
        Self::parse(&read_text(path)?, &path.display().to_string(), &format!("the column {}", quoted(name)), has_it)
    }

    /// `is_header` is shown each row with the next. `wanted` says what it looks for.
    pub fn parse(
        text: &[u8],
        label: &str,
        wanted: &str,
        is_header: impl Fn(&StringRecord, Option<&StringRecord>) -> bool,
    ) -> Result<Self> {
        let header_with = |separator: u8| {
            let top: Vec<_> = records(text, separator).take(MOST_TITLE_ROWS).collect();
            let nth = (0..top.len()).find(|&nth| is_header(&top[nth].1, top.get(nth + 1).map(|next| &next.1)))?;
            Some((top[nth].1.len(), separator, nth))
        };
        // Of equally wide headers the last wins, so that decimal commas in a lone column separate nothing.
        let found = [b',', b'|', b'\t', b';'].into_iter().filter_map(header_with).max_by_key(|found| found.0);
        let no_header =
            || in_file(Diagnostic::new(&[], format!("no row has {wanted}"), "add the header").into(), label);
        let (_, separator, title_rows) = found.ok_or_else(no_header)?;
        let mut rest = records(text, separator).skip(title_rows);
        let (header_line, header) = rest.next().ok_or_else(no_header)?;
        let mut header: Vec<String> = header.iter().map(|cell| cell.trim().to_owned()).collect();
        while header.pop_if(|last| last.is_empty()).is_some() {}
        let is_data = |cells: &StringRecord| {
            !cells[0].trim_start().starts_with('#') && !cells.iter().map(str::trim).take(header.len()).eq(&header)
        };
        let records: Vec<_> = rest.filter(|record| is_data(&record.1)).collect();
        let marks = records.iter().flat_map(|record| &record.1).find_map(decimal_mark);
        let decimal_mark = marks.or((separator == b',').then_some('.'));
        let keys = header.iter().map(|name| key(name)).collect();
        let sheet = Self { label: label.to_owned(), header, keys, header_line, records, decimal_mark };
        let is_too_wide = |row: &Row<'_>| row.cells.iter().skip(sheet.header.len()).any(|cell| !cell.trim().is_empty());
        if let Some(row) = sheet.rows().find(is_too_wide) {
            let repair = "put quotes around a cell that holds the separator";
            return Err(row.error(format!("the row has more cells than the header's {}", sheet.header.len()), repair));
        }
        Ok(sheet)
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.records.len()).map(|nth| self.row(nth))
    }

    pub fn row(&self, nth: usize) -> Row<'_> {
        Row { sheet: self, line: self.records[nth].0, cells: &self.records[nth].1 }
    }

    /// Fails if two columns have the name.
    pub fn column(&self, name: &str) -> Result<Option<usize>> {
        let wanted = key(name);
        let mut found = (0..self.keys.len()).filter(|&nth| self.keys[nth] == wanted);
        match (found.next(), found.next()) {
            (only, None) => Ok(only),
            _ => Err(self.error(format!("two columns are named {}", quoted(name)), "remove one")),
        }
    }

    pub fn missing(&self, name: &str) -> Error {
        // One that starts otherwise is more likely another column, as "PMin MW" is beside "PMax MW".
        let starts_alike = |own: &&str| own.chars().zip(name.chars()).take(3).all(|(a, b)| a.eq_ignore_ascii_case(&b));
        let likely = nearest(name, self.header.iter().map(String::as_str).filter(starts_alike));
        let repair = likely
            .map_or("add it".to_owned(), |likely| format!("add it, or rename {} if that is meant", quoted(likely)));
        self.error(format!("there is no column {}", quoted(name)), repair)
    }

    /// A fault of the header, or of the whole table.
    pub fn error(&self, message: impl std::fmt::Display, repair: impl Into<String>) -> Error {
        in_file(at_line(self.header_line, message, repair), &self.label)
    }
}

impl<'a> Row<'a> {
    pub fn error(self, message: impl std::fmt::Display, repair: impl Into<String>) -> Error {
        in_file(at_line(self.line, message, repair), &self.sheet.label)
    }

    /// None for a cell that is empty, or says that there is no value.
    pub fn text_at(self, column: usize) -> Option<&'a str> {
        self.cells.get(column).map(str::trim).filter(|cell| !is_absent(cell))
    }

    pub fn number_at(self, column: usize) -> Result<Option<f64>> {
        let read = |cell: &str| {
            number(cell, self.sheet.decimal_mark).map_err(|fault| {
                let message = format!("{} under {} {fault}", quoted(cell), quoted(&self.sheet.header[column]));
                self.error(message, "write a plain number, such as 1234.5")
            })
        };
        self.text_at(column).map(read).transpose()
    }

    pub fn required_at(self, column: usize) -> Result<f64> {
        self.number_at(column)?.ok_or_else(|| self.blank(&self.sheet.header[column]))
    }

    /// None also if there is no such column.
    pub fn optional_text(self, name: &str) -> Result<Option<&'a str>> {
        Ok(self.sheet.column(name)?.and_then(|column| self.text_at(column)))
    }

    pub fn optional(self, name: &str) -> Result<Option<f64>> {
        self.sheet.column(name)?.map_or(Ok(None), |column| self.number_at(column))
    }

    /// The position of a column that must be there, even if this cell may be empty.
    pub fn require(self, name: &str) -> Result<usize> {
        self.sheet.column(name)?.ok_or_else(|| self.sheet.missing(name))
    }

    pub fn text(self, name: &str) -> Result<&'a str> {
        self.text_at(self.require(name)?).ok_or_else(|| self.blank(name))
    }

    pub fn number(self, name: &str) -> Result<f64> {
        self.required_at(self.require(name)?)
    }

    /// A number that may not be below zero.
    pub fn size(self, name: &str) -> Result<Option<f64>> {
        match self.optional(name)? {
            Some(value) if value < 0.0 => Err(self.error(format!("{} is {value}", quoted(name)), "give 0 or more")),
            value => Ok(value),
        }
    }

    /// A name that other tables refer to. Spreadsheets may have turned `101` into `101.0`.
    pub fn identifier(self, name: &str) -> Result<&'a str> {
        self.text(name).map(without_zero_decimals)
    }

    fn blank(self, name: &str) -> Error {
        self.error(format!("{} has no value", quoted(name)), "give one")
    }
}

pub fn without_zero_decimals(name: &str) -> &str {
    let is_whole = |(whole, decimals): &(&str, &str)| whole.parse::<u64>().is_ok() && ["0", "00"].contains(decimals);
    name.split_once(['.', ',']).filter(is_whole).map_or(name, |parts| parts.0)
}

/// Each row that is not blank, with its line.
fn records(text: &[u8], separator: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text);
    let (mut line, mut counted) = (1, 0);
    // The text is UTF-8 and rows may have any length, so no record fails.
    let placed = reader.into_records().flatten().map(move |record| {
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = start + text[start..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        let ends_line = |at: &usize| text[*at] == b'\n' || text[*at] == b'\r' && text.get(at + 1) != Some(&b'\n');
        line += (counted..start).filter(ends_line).count();
        counted = start;
        (line, record)
    });
    placed.filter(|(_, record)| record.iter().any(|cell| !cell.trim_matches([' ', '\t', '\u{1a}']).is_empty()))
}

/// The decimal mark, if the cell is a number that shows which it is. `1,234` does not.
fn decimal_mark(cell: &str) -> Option<char> {
    let digits = cell.trim().trim_start_matches('-');
    let at = digits.rfind(['.', ','])?;
    let mark = char::from(digits.as_bytes()[at]);
    let other = if mark == '.' { ',' } else { '.' };
    (number(cell, Some(mark)).is_ok() && without_groups(digits, other, mark).is_none()).then_some(mark)
}

fn is_absent(cell: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "NaN", "null"].iter().any(|own| own.eq_ignore_ascii_case(cell))
}

/// Whether it is what a program leaves where it had no number to write.
pub fn is_failed_number(cell: &str) -> bool {
    let cell = cell.trim();
    let is_not_finite = cell.parse::<f64>().is_ok_and(|value| !value.is_finite());
    !cell.is_empty() && (is_absent(cell) || is_not_finite || cell.starts_with('#') && cell.ends_with(['!', '?']))
}

pub fn is_number(cell: &str) -> bool {
    ['.', ','].into_iter().any(|mark| number(cell, Some(mark)).is_ok())
}

fn number(cell: &str, decimal_mark: Option<char>) -> std::result::Result<f64, &'static str> {
    let finite = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    if let Some(value) = finite(cell).filter(|_| decimal_mark != Some(',')) {
        return Ok(value);
    }
    let cell = cell.trim().replace('−', "-").replace(['\u{a0}', '\u{202f}'], " ");
    let (sign, digits) = cell.strip_prefix('-').map_or((1.0, &*cell), |digits| (-1.0, digits));
    let mark = decimal_mark.unwrap_or('.');
    let other = if mark == '.' { ',' } else { '.' };
    if decimal_mark.is_none() && without_groups(digits, '.', ',').is_some() {
        return Err("may have a decimal comma or a thousands separator");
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

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Result<Vec<f64>> {
        let sheet = Sheet::parse(text.as_bytes(), "t.csv", "x", |cells, _| cells.iter().any(|cell| key(cell) == "x"))?;
        sheet.rows().map(|row| row.number("x")).collect()
    }

    #[test]
    fn the_same_numbers_come_from_every_dialect() {
        for text in [
            "n,x\na,1234.5\nb,-2",
            "sep=;\r\nLoads, in MW;\r\n\r\nN; X\r\na;1.234,5\r\n;\r\nb;−2\r\n",
            "n\tx\ra\t1 234,50\rb\t-2,0\r",
            "x,\n\"1,234.5\",\n# checked\n-2.,\n",
            "x\n1234,5\n-2\n",
        ] {
            assert_eq!(values(text).unwrap(), [1234.5, -2.0], "{text:?}");
        }
    }

    #[test]
    fn what_is_unclear_is_refused_by_line() {
        for (text, fault) in [
            ("n;x\r\n\r\na;1,234", "line 3: \"1,234\" under \"x\" may have a decimal comma"),
            ("n;x\na;0,5\nb;2.5", "line 3: \"2.5\" under \"x\" is not a number"),
            ("n,x\na,1,5", "line 2: the row has more cells"),
            ("n,x\na,", "line 2: \"x\" has no value"),
            ("x,X\n1,2", "two columns"),
        ] {
            assert!(values(text).unwrap_err().to_string().contains(fault), "{text:?}");
        }
    }
}
