//! Which column a title means, and what a cell of it holds.

use uc_data::text::{key, nearest, quoted};
use uc_formats::book::{Entries, is_typo, measure, name_in};
use uc_formats::calendar::Fault;
use uc_formats::json::{self, Json};

use crate::system::layer::Value;
use crate::system::schema::{Column, PERIOD, PerStep, Shape, Table};

/// The column with the factor from the title's unit to the column's, or `None` if the title is like none. A title that
/// is surely meant for a column but cannot be taken is an error, which comes with that column.
pub fn column_for<'a>(title: &str, table: &'a Table) -> Result<Option<(&'a Column, f64)>, (&'a Column, Fault)> {
    let (stem, unit) = measure::split(title);
    // A key of an instance file is another name for its column, unless it is per step.
    let spellings = |column: &'a Column| {
        let same_key = column.key.filter(|_| column.per_step == PerStep::Same);
        [Some(&*column.title), same_key].into_iter().flatten().map(move |spelling| (column, spelling))
    };
    let all = || table.columns.iter().flat_map(spellings);
    let stem_of = |spelling: &str| key(measure::split(spelling).0);
    let alike: Vec<&Column> =
        all().filter(|(_, spelling)| stem_of(spelling) == key(stem)).map(|found| found.0).collect();
    let converted = |column: &'a Column| match (unit, column.unit()) {
        (Some(given), wanted) => Some((column, measure::factor(given, wanted.unwrap_or("p.u."))?)),
        (None, wanted) => (wanted.is_none() || column.title == PERIOD).then_some((column, 1.0)),
    };
    // A title such as `cost_mwh` has lost its signs.
    let has_signs = title.contains(['(', '[', '/', '%']);
    let plain = || all().find(|(_, spelling)| !has_signs && key(spelling) == key(title)).map(|found| (found.0, 1.0));
    if let Some(found) = alike.iter().copied().find_map(converted).or_else(plain) {
        return Ok(Some(found));
    }
    if let Some(&column) = alike.first() {
        let message = match unit {
            Some(unit) => {
                format!("{} cannot be converted to {}", quoted(unit), column.unit().unwrap_or("a plain number"))
            }
            None => "the column has no unit".to_owned(),
        };
        return Err((column, (message, format!("give it as {}", quoted(&column.title)))));
    }
    let is_slip = |(_, spelling): &(&Column, &str)| {
        let is_near = |given: String, wanted: String| given == wanted || wanted.len() > 3 && is_typo(&given, &wanted);
        is_near(key(stem), stem_of(spelling)) || is_near(key(title), key(spelling))
    };
    match all().find(is_slip) {
        Some((column, _)) => {
            Err((column, ("no column has this name".to_owned(), format!("did you mean {}?", quoted(&column.title)))))
        }
        None => Ok(None),
    }
}

/// What to do about a title that is like no column.
pub fn advice_on(title: &str, table: &Table) -> String {
    let likely = nearest(title, table.columns.iter().map(|column| &*column.title));
    likely.map_or("the manual's page \"Columns\" lists them all".to_owned(), |likely| {
        format!("did you mean {}?", quoted(likely))
    })
}

/// Reads the cells at one position of a table as values of a column.
pub struct CellReader<'a> {
    pub entries: &'a Entries,
    pub position: usize,
    pub column: &'a Column,
    /// From the title's unit to the column's.
    pub factor: f64,
}

impl CellReader<'_> {
    /// Of any shape but a time, which needs the clock.
    pub fn value(&self, cell: &str) -> Result<Value, Fault> {
        let text = name_in(cell);
        let items = |separators: &[char]| {
            text.split(separators).map(str::trim).filter(|item| !item.is_empty()).collect::<Vec<_>>()
        };
        match self.column.shape {
            Shape::Names(_) | Shape::ByName(_) if text.starts_with(['[', '{']) => self.in_json(&text),
            Shape::Number => self.number(cell).map(Value::Number),
            Shape::Limits | Shape::Numbers if text.contains(';') => items(&[';'])
                .into_iter()
                .map(|item| self.number_or_series(item))
                .collect::<Result<_, _>>()
                .map(Value::List),
            Shape::Numbers => Ok(Value::List(vec![Value::Number(self.number(cell)?)])),
            Shape::Series | Shape::Limits => self.number_or_series(&text),
            Shape::Flag | Shape::Flags if let Some(flag) = Entries::flag(cell) => Ok(Value::Number(flag.into())),
            Shape::Flags if self.entries.number(self.position, cell).is_err() => Ok(Value::Series(1.0, text)),
            Shape::Flag | Shape::Flags => {
                Err((format!("{} is neither true nor false", quoted(cell)), "give true or false".to_owned()))
            }
            Shape::Names(_) => {
                Ok(Value::List(items(&[';', ',']).into_iter().map(|name| Value::Text(name_in(name))).collect()))
            }
            Shape::ByName(_) => {
                let pair = |item: &str| match item.rsplit_once(':') {
                    Some((name, value)) => Ok((name_in(name.trim()), self.number_or_series(value.trim())?)),
                    None if self.column.unit().is_none() => Ok((name_in(item), Value::Number(1.0))),
                    None => {
                        Err((format!("{} has no name", quoted(item)), "write `name: value; name: value`".to_owned()))
                    }
                };
                let separators: &[char] = if text.contains(':') { &[';'] } else { &[';', ','] };
                items(separators).into_iter().map(pair).collect::<Result<_, _>>().map(Value::ByName)
            }
            Shape::Any if self.is_numeric(cell) => self.number(cell).map(Value::Number),
            Shape::Text | Shape::Name(_) | Shape::Any | Shape::Time => Ok(Value::Text(text)),
        }
    }

    /// Whether the text is a number, if perhaps an unclear one.
    fn is_numeric(&self, text: &str) -> bool {
        self.entries.number(self.position, text.trim_end_matches(['%', ' '])) != Err("is not a number")
    }

    fn number(&self, text: &str) -> Result<f64, Fault> {
        let is_share = self.column.unit().is_none_or(|unit| unit == "p.u.");
        let (digits, factor) =
            text.strip_suffix('%').filter(|_| is_share).map_or((text, self.factor), |digits| (digits.trim(), 0.01));
        let value = factor
            * self.entries.number(self.position, digits).map_err(|fault| {
                (
                    format!("{} {fault}", quoted(text)),
                    "write a plain number, such as 1234.5, or leave the cell empty".to_owned(),
                )
            })?;
        match self.column.domain.and_then(|domain| domain.objection(&self.column.title)(value)) {
            Some(repair) => Err((format!("it is {text}"), repair.to_owned())),
            None => Ok(value),
        }
    }

    /// Whether a series of that name exists is known only when all tables are read.
    fn number_or_series(&self, text: &str) -> Result<Value, Fault> {
        if self.is_numeric(text) || self.factor != 1.0 {
            return self.number(text).map(Value::Number);
        }
        let multiple = text.split_once(['*', '×']).and_then(|(factor, name)| {
            Some(Value::Series(self.entries.number(self.position, factor.trim()).ok()?, name.trim().to_owned()))
        });
        Ok(multiple.unwrap_or_else(|| Value::Series(1.0, text.to_owned())))
    }

    /// Names that hold a separator are given as JSON.
    fn in_json(&self, text: &str) -> Result<Value, Fault> {
        let unsound =
            || (format!("{} is no list in JSON", quoted(text)), "write `[\"a\", \"b\"]`, or `a; b`".to_owned());
        let name =
            |item: &Json| if let Json::Text(name) = item { Ok(Value::Text(name.to_string())) } else { Err(unsound()) };
        let pair = |(name, value): &(Box<str>, Json)| match value {
            Json::Number(number) => Ok((name.to_string(), Value::Number(self.factor * number))),
            Json::Text(text) => Ok((name.to_string(), self.number_or_series(text)?)),
            _ => Err(unsound()),
        };
        match (json::parse(text).map_err(|_| unsound())?, self.column.shape) {
            (Json::List(items), Shape::Names(_)) => items.iter().map(name).collect::<Result<_, _>>().map(Value::List),
            (Json::Object(members), Shape::ByName(_)) => {
                members.iter().map(pair).collect::<Result<_, _>>().map(Value::ByName)
            }
            _ => Err(unsound()),
        }
    }
}
