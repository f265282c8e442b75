use std::collections::HashMap;

use super::mps_writer::NEGATED;
use crate::{Kind, LinExpr, Model, Sense};

type Parsed<T> = Result<T, String>;

/// By convention, a limit this large is no limit.
const INFINITE: f64 = 1e30;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Name,
    Sense,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    End,
}

struct RowEntry<'a> {
    name: &'a str,
    relation: char,
    rhs: Option<f64>,
    range: Option<f64>,
    terms: Vec<(usize, f64)>,
}

struct ColumnEntry<'a> {
    name: &'a str,
    is_integer: bool,
    lower: Option<f64>,
    upper: Option<f64>,
}

#[derive(Default)]
struct Reader<'a> {
    rows: Vec<RowEntry<'a>>,
    columns: Vec<ColumnEntry<'a>>,
    row_numbers: HashMap<&'a str, usize>,
    column_numbers: HashMap<&'a str, usize>,
    /// The name of the one right-hand side, range or bound set of the current section.
    set_name: Option<&'a str>,
    in_integers: bool,
    maximises: bool,
    is_negated: bool,
}

pub(super) fn parse(bytes: &[u8]) -> Parsed<Model> {
    if bytes.starts_with(&[0x1f, 0x8b]) {
        return Err("the file is gzipped; unpack it first".to_owned());
    }
    let text = crate::decode(bytes).map_err(|cause| cause + "; save the file again as UTF-8")?.replace("\r\n", "\n");
    let mut reader = Reader::default();
    let mut section = Section::Name;
    for (number, line) in text.split(['\n', '\r']).enumerate() {
        section = reader.read_line(line, section).map_err(|cause| format!("line {}: {cause}", number + 1))?;
        if section == Section::End {
            return reader.into_model();
        }
    }
    Err("the file has no ENDATA line; it may be cut short".to_owned())
}

impl<'a> Reader<'a> {
    fn read_line(&mut self, line: &'a str, section: Section) -> Parsed<Section> {
        self.is_negated |= line.trim() == NEGATED;
        let mut fields: Vec<&str> = line.split_whitespace().collect();
        fields.truncate(self.comment_position(&fields, section, line.starts_with(char::is_whitespace)));
        if fields.is_empty() || line.starts_with('*') {
            return Ok(section);
        }
        let is_sense = section == Section::Sense && self.read_sense(fields[0]).is_ok();
        if !line.starts_with(char::is_whitespace) && !is_sense {
            return self.read_header(&fields);
        }
        match section {
            Section::Name | Section::End => {
                return Err("expected a section such as ROWS, at the line's start".to_owned());
            }
            Section::Sense => self.read_sense(fields[0])?,
            Section::Rows => self.read_row(&fields)?,
            Section::Columns => self.read_column(&fields)?,
            Section::Rhs | Section::Ranges => self.read_limits(&fields, section)?,
            Section::Bounds => self.read_bound(&fields)?,
        }
        Ok(section)
    }

    /// A field that starts with `$` begins a comment, as GLPK writes them, unless it is a name.
    fn comment_position(&self, fields: &[&str], section: Section, is_data: bool) -> usize {
        let new_names = match section {
            Section::Rows | Section::Bounds if is_data => 2,
            Section::Columns | Section::Rhs | Section::Ranges if is_data => 1,
            _ => 0,
        };
        let is_name = |field: &str| self.row_numbers.contains_key(field) || self.column_numbers.contains_key(field);
        let comment = (new_names..fields.len()).find(|&nth| fields[nth].starts_with('$') && !is_name(fields[nth]));
        comment.unwrap_or(fields.len())
    }

    fn read_header(&mut self, fields: &[&str]) -> Parsed<Section> {
        self.set_name = None;
        Ok(match (&*fields[0].to_ascii_uppercase(), &fields[1..]) {
            ("NAME", _) => Section::Name,
            ("OBJSENSE", []) => Section::Sense,
            ("OBJSENSE", [sense]) => self.read_sense(sense).map(|()| Section::Sense)?,
            ("ROWS", []) => Section::Rows,
            ("COLUMNS", []) => Section::Columns,
            ("RHS", []) => Section::Rhs,
            ("RANGES", []) => Section::Ranges,
            ("BOUNDS", []) => Section::Bounds,
            ("ENDATA", []) => Section::End,
            _ => {
                return Err(format!(
                    "`{}` is not a supported section: data lines start with a space, and only linear and \
                     mixed-integer models can be read",
                    fields.join(" ").chars().take(40).collect::<String>().escape_debug()
                ));
            }
        })
    }

    fn read_sense(&mut self, sense: &str) -> Parsed<()> {
        self.maximises = match &*sense.to_ascii_uppercase() {
            "MAX" | "MAXIMIZE" | "MAXIMISE" => true,
            "MIN" | "MINIMIZE" | "MINIMISE" => false,
            _ => return Err(format!("expected MIN or MAX, not `{sense}`")),
        };
        Ok(())
    }

    fn read_row(&mut self, fields: &[&'a str]) -> Parsed<()> {
        let &[relation @ ("N" | "L" | "G" | "E" | "n" | "l" | "g" | "e"), name] = fields else {
            return Err("expected N, L, G or E, then a row's name with no spaces".to_owned());
        };
        if self.row_numbers.insert(name, self.rows.len()).is_some() {
            return Err(format!("row `{name}` is declared twice"));
        }
        let relation = char::from(relation.as_bytes()[0].to_ascii_uppercase());
        self.rows.push(RowEntry { name, relation, rhs: None, range: None, terms: Vec::new() });
        Ok(())
    }

    fn read_column(&mut self, fields: &[&'a str]) -> Parsed<()> {
        let name = match *fields {
            [_, "'MARKER'", marker @ ("'INTORG'" | "'INTEND'")] => {
                self.in_integers = marker == "'INTORG'";
                return Ok(());
            }
            [name, _, _] | [name, _, _, _, _] => name,
            _ => return Err("expected a column's name, then one or two pairs of row and value".to_owned()),
        };
        if self.columns.last().is_none_or(|last| last.name != name) {
            if self.column_numbers.insert(name, self.columns.len()).is_some() {
                return Err(format!("column `{name}` appears in two places; its lines must be together"));
            }
            self.columns.push(ColumnEntry { name, is_integer: self.in_integers, lower: None, upper: None });
        }
        let column = self.columns.len() - 1;
        for pair in fields[1..].chunks(2) {
            let (value, row) = (number(pair[1])?, self.row(pair[0])?);
            if value.is_infinite() {
                return Err(format!("column `{name}` has an infinite coefficient in row `{}`", row.name));
            }
            if row.terms.last().is_some_and(|term| term.0 == column) {
                return Err(format!("column `{name}` has two coefficients in row `{}`", row.name));
            }
            row.terms.push((column, value));
        }
        Ok(())
    }

    fn read_limits(&mut self, fields: &[&'a str], section: Section) -> Parsed<()> {
        if !(2..=5).contains(&fields.len()) {
            return Err("expected one or two pairs of row and value".to_owned());
        }
        let (set, pairs) = fields.split_at(fields.len() % 2);
        self.check_set(set.first().copied())?;
        for pair in pairs.chunks(2) {
            let (value, row) = (number(pair[1])?, self.row(pair[0])?);
            let slot = if section == Section::Rhs { &mut row.rhs } else { &mut row.range };
            if slot.replace(value).is_some() {
                return Err(format!("row `{}` is given twice", pair[0]));
            }
        }
        Ok(())
    }

    fn read_bound(&mut self, fields: &[&'a str]) -> Parsed<()> {
        let kind = fields[0].to_ascii_uppercase();
        let has_value = !matches!(&*kind, "FR" | "MI" | "PL" | "BV");
        let (set, name, value) = match (&fields[1..], has_value) {
            (&[set, name, value], _) => (Some(set), name, number(value)?),
            (&[name, value], true) => (None, name, number(value)?),
            (&[set, name], false) => (Some(set), name, 0.0),
            (&[name], false) => (None, name, 0.0),
            _ => return Err("expected a kind of bound, a set, a column and a value".to_owned()),
        };
        self.check_set(set)?;
        let number = self.column_numbers.get(name).ok_or_else(|| format!("column `{name}` is not in COLUMNS"))?;
        let column = &mut self.columns[*number];
        let (lower, upper) = match &*kind {
            "LO" | "LI" => (Some(value), None),
            "UP" | "UI" => (None, Some(value)),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            _ => return Err(format!("bounds of kind `{kind}` are not supported")),
        };
        column.is_integer |= matches!(&*kind, "LI" | "UI" | "BV");
        (column.lower, column.upper) = (lower.or(column.lower), upper.or(column.upper));
        Ok(())
    }

    fn row(&mut self, name: &str) -> Parsed<&mut RowEntry<'a>> {
        let number = self.row_numbers.get(name).ok_or_else(|| format!("row `{name}` is not in ROWS"))?;
        Ok(&mut self.rows[*number])
    }

    fn check_set(&mut self, name: Option<&'a str>) -> Parsed<()> {
        match name {
            Some(name) if *self.set_name.get_or_insert(name) != name => {
                Err(format!("`{name}` is a second set in this section; keep only one"))
            }
            _ => Ok(()),
        }
    }

    fn into_model(self) -> Parsed<Model> {
        let mut model = Model::new();
        for column in &self.columns {
            let bounds = column.bounds();
            let kind = match column.is_integer {
                false => Kind::Continuous,
                true if bounds == (0.0, 1.0) => Kind::Binary,
                true => Kind::Integer,
            };
            model.add_named_variable(column.name.to_owned(), bounds, kind, 0.0);
        }
        // The first free row is the objective.
        let objective_row = self.rows.iter().position(|row| row.relation == 'N');
        let mut objective = LinExpr::new();
        for (number, row) in self.rows.iter().enumerate() {
            if Some(number) == objective_row {
                let sign = if self.is_negated { -1.0 } else { 1.0 };
                objective = row.terms.iter().map(|&(column, cost)| (model.var_at(column), sign * cost)).collect();
                objective.constant = -sign * row.rhs.unwrap_or(0.0);
            } else {
                model.add_named_row(row.name.to_owned(), row.bounds(), &row.terms);
            }
        }
        let sense = if self.maximises == self.is_negated { Sense::Minimize } else { Sense::Maximize };
        model.__objective(Some(sense), &objective);
        match model.take_error() {
            Some(crate::Error::Refused { message, .. }) => Err(message),
            _ => Ok(model),
        }
    }
}

impl ColumnEntry<'_> {
    /// As in HiGHS, CBC and CPLEX, an integer column with no bound at all is binary. As in CBC and CPLEX, a
    /// negative upper bound alone leaves no lower one.
    fn bounds(&self) -> (f64, f64) {
        match (self.lower, self.upper) {
            (None, None) if self.is_integer => (0.0, 1.0),
            (None, Some(upper)) if upper < 0.0 => (f64::NEG_INFINITY, upper),
            (lower, upper) => (lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY)),
        }
    }
}

impl RowEntry<'_> {
    fn bounds(&self) -> (f64, f64) {
        let rhs = self.rhs.unwrap_or(0.0);
        match (self.relation, self.range) {
            ('N', _) => (f64::NEG_INFINITY, f64::INFINITY),
            ('L', range) => (range.map_or(f64::NEG_INFINITY, |range| rhs - range.abs()), rhs),
            ('G', range) => (rhs, range.map_or(f64::INFINITY, |range| rhs + range.abs())),
            (_, range) => (rhs + range.unwrap_or(0.0).min(0.0), rhs + range.unwrap_or(0.0).max(0.0)),
        }
    }
}

fn number(text: &str) -> Parsed<f64> {
    match text.parse::<f64>().or_else(|_| text.replace(['d', 'D'], "e").parse()) {
        Ok(value) if value.abs() >= INFINITE => Ok(value.signum() * f64::INFINITY),
        Ok(value) if !value.is_nan() => Ok(value),
        _ => Err(format!("`{text}` is not a number")),
    }
}
