//! A table of text, as spreadsheets save it: with any usual separator, a title, empty rows and either decimal mark.

use std::path::Path;

use csv::StringRecord;
use uc_data::text::{key, nearest, quoted};
use uc_data::{Diagnostic, Findings};

use super::at_line;
use super::numbers::{decimal_mark, is_absent, is_failed_number, is_number, number};
use crate::decode::read_text;
use crate::{Error, Result, in_file};

/// The rows in which the header is looked for.
const MOST_TITLE_ROWS: usize = 50;

pub struct Sheet {
    pub label: String,
    pub header: Vec<String>,
    /// The header's cells as [`key`] gives them.
    keys: Vec<String>,
    pub header_line: usize,
    records: Vec<(usize, StringRecord)>,
    /// By column. There is none where no cell shows which mark is the decimal one.
    pub decimal_marks: Vec<Option<char>>,
    /// The rows that have values but are left out, each with its line and what it is.
    pub skipped: Vec<(usize, String)>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    pub line: usize,
    pub cells: &'a StringRecord,
}

/// The parts of a name between spaces and punctuation, in lower case.
pub fn words(name: &str) -> impl Iterator<Item = String> {
    name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// Whether a name is that of a row or a column which only sums up the others.
pub fn is_total(name: &str) -> bool {
    ["total", "totals", "subtotal", "grandtotal", "sum", "average", "mean"].contains(&&*key(name))
}

/// The names of a table's columns.
pub struct Header {
    pub names: Vec<String>,
    pub line: usize,
    pub separator: u8,
}

impl Header {
    /// Also returns the rows below it, each with its line. The arguments are those of [`Sheet::parse`].
    pub fn find<'a, Test: Fn(&StringRecord, Option<&StringRecord>) -> bool>(
        text: &'a str,
        label: &str,
        wanted: &str,
        is_header: Test,
    ) -> Result<(Self, impl Iterator<Item = (usize, StringRecord)> + use<'a, Test>)> {
        let header_with = |separator: u8| {
            let top: Vec<_> = records(text.as_bytes(), separator).take(MOST_TITLE_ROWS).collect();
            let nth = (0..top.len()).find(|&nth| is_header(&top[nth].1, top.get(nth + 1).map(|next| &next.1)))?;
            Some((top[nth].1.len(), separator, nth))
        };
        // Of equally wide headers the last wins, so that decimal commas in a lone column separate nothing.
        let found = [b',', b'|', b'\t', b';'].into_iter().filter_map(header_with).max_by_key(|found| found.0);
        let no_header =
            || in_file(Diagnostic::new(&[], format!("no row has {wanted}"), "add the header").into(), label);
        let (_, separator, title_rows) = found.ok_or_else(no_header)?;
        let mut rest = records(text.as_bytes(), separator).skip(title_rows);
        let (line, header) = rest.next().ok_or_else(no_header)?;
        let mut names: Vec<String> = header.iter().map(|cell| cell.trim().to_owned()).collect();
        while names.pop_if(|last| last.is_empty()).is_some() {}
        let header = Self { names: names.clone(), line, separator };
        Ok((header, rest.filter(move |record| !record.1.iter().map(str::trim).take(names.len()).eq(&names))))
    }
}

impl Sheet {
    /// The header is the first row that has this column.
    pub fn with_column(path: &Path, name: &str) -> Result<Self> {
        Self::parse_with_column(&read_text(path)?, &path.display().to_string(), name)
    }

    pub fn parse_with_column(text: &str, label: &str, name: &str) -> Result<Self> {
        let has_it = |cells: &StringRecord, _: Option<&StringRecord>| cells.iter().any(|cell| key(cell) == key(name));
        Self::parse(text, label, &format!("the column {}", quoted(name)), has_it)
    }

    /// `is_header` is shown each row with the next. `wanted` says what it looks for.
    pub fn parse(
        text: &str,
        label: &str,
        wanted: &str,
        is_header: impl Fn(&StringRecord, Option<&StringRecord>) -> bool,
    ) -> Result<Self> {
        let (header, rest) = Header::find(text, label, wanted, is_header)?;
        let sheet = Self::of(label, &header, rest.collect());
        let spans_lines = |row: &Row<'_>| row.cells.iter().next_back().is_some_and(|cell| cell.trim().contains('\n'));
        if let Some(row) = sheet.rows().next_back().filter(spans_lines)
            && text.matches('"').count() % 2 == 1
        {
            return Err(row.error("a quote is never closed, and takes in the rows below", "close it"));
        }
        let is_too_wide = |row: &Row<'_>| row.cells.iter().skip(sheet.header.len()).any(|cell| !cell.trim().is_empty());
        if let Some(row) = sheet.rows().find(is_too_wide) {
            let repair = "put quotes around a cell that holds the separator";
            return Err(row.error(format!("the row has more cells than the header's {}", sheet.header.len()), repair));
        }
        Ok(sheet)
    }

    /// These rows under this header, but for comments and totals.
    pub fn of(label: &str, header: &Header, mut records: Vec<(usize, StringRecord)>) -> Self {
        let skipped = remove_comments_and_totals(&mut records, header.names.len());
        let keys: Vec<String> = header.names.iter().map(|name| key(name)).collect();
        let decimal_marks = decimal_marks(&keys, &records, header.separator);
        let (label, header_line, header) = (label.to_owned(), header.line, header.names.clone());
        Self { label, header, keys, header_line, records, decimal_marks, skipped }
    }

    /// The file's name, without its folder.
    pub fn file_name(&self) -> &str {
        self.label.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    pub fn warn_of_skipped_rows(&self, findings: &mut Findings) {
        for (line, what) in &self.skipped {
            findings.warn(&[self.file_name(), &format!("line {line}")], what, "it is left out");
        }
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + DoubleEndedIterator {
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

    /// The column that a component's name heads. An exact match comes first, as `G-1` and `G1` may be two units.
    pub fn column_for(&self, name: &str) -> Result<Option<usize>> {
        let mut exact = (0..self.header.len()).filter(|&nth| without_zero_decimals(&self.header[nth]) == name);
        match (exact.next(), exact.next()) {
            (Some(only), None) => Ok(Some(only)),
            _ => self.column(name),
        }
    }

    /// Fails if one of these optional columns is absent while another looks meant for it, whose values would be lost.
    pub fn refuse_misspelt(&self, optional: &[&str]) -> Result<()> {
        let known: Vec<String> = optional.iter().map(|name| key(name)).collect();
        for (name, wanted) in optional.iter().zip(&known).filter(|(_, wanted)| !self.keys.contains(wanted)) {
            let is_alike = |(title, given): &(&String, &String)| {
                let has_unit = title.split_once(['(', '[', '$']).is_some_and(|(stem, _)| key(stem) == *wanted);
                !known.contains(given) && (has_unit || wanted.len() > 4 && is_typo(given, wanted))
            };
            if let Some((title, _)) = self.header.iter().zip(&self.keys).find(is_alike) {
                let message = format!("there is a column {}, but no {}", quoted(title), quoted(name));
                return Err(self.error(message, "rename it if that is meant, or else remove it"));
            }
        }
        Ok(())
    }

    pub fn missing(&self, name: &str) -> Error {
        // One that starts otherwise is more likely another column, as "PMin MW" is beside "PMax MW".
        let starts_alike =
            |title: &&str| title.chars().zip(name.chars()).take(3).all(|(a, b)| a.eq_ignore_ascii_case(&b));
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
            number(cell, self.sheet.decimal_marks[column]).map_err(|fault| {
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

    /// The cell, if it says that its value is not known, as `n/a` does.
    pub fn unknown_mark(self, name: &str) -> Result<Option<&'a str>> {
        let cell = self.sheet.column(name)?.and_then(|column| self.cells.get(column)).map(str::trim);
        Ok(cell.filter(|cell| !cell.is_empty() && is_absent(cell)))
    }

    /// Fails if one of these cells says that its value is not known, where no default could stand for it.
    pub fn refuse_unknown(self, names: &[&str]) -> Result<()> {
        for name in names {
            if let Some(mark) = self.unknown_mark(name)? {
                let message = format!("{} under {} is not a number", quoted(mark), quoted(name));
                return Err(self.error(message, "give the value, or leave the cell empty if there is none"));
            }
        }
        Ok(())
    }

    /// Warns of something in this row's cell.
    pub fn warn(self, findings: &mut Findings, column: &str, message: impl Into<String>, repair: impl Into<String>) {
        findings.warn(&[self.sheet.file_name(), &format!("line {}", self.line), column], message, repair);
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

/// Whether two keys differ by one slip of the hand.
pub fn is_typo(given: &str, wanted: &str) -> bool {
    given.len().abs_diff(wanted.len()) <= 1 && strsim::osa_distance(given, wanted) == 1
}

pub fn is_comment(cells: &StringRecord) -> bool {
    cells[0].trim_start().starts_with('#') && !is_failed_number(&cells[0])
}

/// Returns the line of each removed row that has values, with what the row is.
fn remove_comments_and_totals(records: &mut Vec<(usize, StringRecord)>, width: usize) -> Vec<(usize, String)> {
    fn filled(cells: &StringRecord) -> impl Iterator<Item = &str> {
        cells.iter().map(str::trim).filter(|cell| !cell.is_empty())
    }
    let comments = records.extract_if(.., |record| is_comment(&record.1));
    let with_values = comments.filter(|(_, cells)| filled(cells).any(is_number));
    let mut skipped: Vec<_> = with_values.map(|(line, _)| (line, "the row starts with #".to_owned())).collect();

    let is_blank = |cells: &StringRecord, column: usize| cells.get(column).is_none_or(|cell| cell.trim().is_empty());
    let label = |cells: &StringRecord| {
        let first = filled(cells).next().filter(|cell| cell.starts_with(char::is_alphabetic))?;
        (is_total(first) || words(first).any(|word| word == "total")).then(|| first.to_owned())
    };
    let Some((_, ordinary)) = records.iter().find(|record| label(&record.1).is_none()).cloned() else { return skipped };
    // A component may be called "Total" too. It then fills the cells that name its bus and its type.
    records.retain(|(line, cells)| {
        let Some(label) = label(cells) else { return true };
        let has_only_sums = filled(cells).all(|cell| cell == label || is_number(cell) || is_absent(cell));
        let has_gap = (0..width).any(|column| is_blank(cells, column) && !is_blank(&ordinary, column));
        let is_totals = has_only_sums && (is_total(&label) || has_gap);
        skipped.extend(is_totals.then(|| (*line, format!("{} is a row of totals", quoted(&label)))));
        !is_totals
    });
    skipped
}

/// A column has the mark that its cells show, or else the one on which the other columns agree.
fn decimal_marks(keys: &[String], records: &[(usize, StringRecord)], separator: u8) -> Vec<Option<char>> {
    // The commas under "Eligible Regions" part a list, such as `1,2`.
    let shown_in = |column: usize| {
        let cells = records.iter().filter_map(|record| record.1.get(column));
        cells.take_while(|_| !keys[column].starts_with("eligible")).find_map(decimal_mark)
    };
    let shown: Vec<Option<char>> = (0..keys.len()).map(shown_in).collect();
    let agreed = match [Some('.'), Some(',')].map(|mark| shown.contains(&mark)) {
        [true, false] => Some('.'),
        [false, true] => Some(','),
        _ => (separator == b',').then_some('.'),
    };
    shown.into_iter().map(|mark| mark.or(agreed)).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Result<Vec<f64>> {
        let sheet = Sheet::parse(text, "t.csv", "x", |cells, _| cells.iter().any(|cell| key(cell) == "x"))?;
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
            "Eligible Regions,x\n\"1,2\",1234.500\nb,-2\n",
            "n,x\na,1234.5\nb,-2\nTotal,1232.5\n",
        ] {
            assert_eq!(values(text).unwrap(), [1234.5, -2.0], "{text:?}");
        }
    }

    #[test]
    fn what_is_unclear_is_refused_by_line() {
        for (text, fault) in [
            ("n;x\r\n\r\na;1,234", "line 3: \"1,234\" under \"x\" may have a decimal comma"),
            ("n;x\na;0,5\nb;2.5", "line 3: \"2.5\" under \"x\" is not a number"),
            ("n;x\na;1.200", "line 2: \"1.200\" under \"x\" may have a decimal point"),
            ("n,x,note\na,1,\"open\nb,2,\n", "line 2: a quote is never closed"),
            ("x,n\n#REF!,a\n", "line 2: \"#REF!\" under"),
            ("n,x\na,1,5", "line 2: the row has more cells"),
            ("n,x\na,", "line 2: \"x\" has no value"),
            ("x,X\n1,2", "two columns"),
        ] {
            assert!(values(text).unwrap_err().to_string().contains(fault), "{text:?}");
        }
    }
}
