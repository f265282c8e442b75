//! MATLAB's functions, as far as case files use them.

use uc_data::text::quoted;

use super::interpreter::Interpreter;
use super::matrix::{Fault, Matrix, Value, size_of_texts};
use crate::Result;

type Function = (&'static str, fn(f64) -> f64);
const FUNCTIONS: [Function; 13] = [
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("exp", f64::exp),
    ("log", f64::ln),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("round", f64::round),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
];

impl Interpreter<'_> {
    pub fn call(&self, name: &str, arguments: &[Value]) -> Result<Value> {
        let size = |value: &Value| match value {
            Value::Matrix(matrix) => matrix.cells.len() as f64,
            Value::Cells(rows) => size_of_texts(rows),
            Value::Text(text) => text.len() as f64,
            Value::Unknown(_) => 0.0,
        };
        let is_shape = ["size", "numel", "length", "isempty"].contains(&name);
        self.spend(if is_shape { 0.0 } else { arguments.iter().map(size).sum() })?;
        match (name, arguments) {
            ("repmat", [Value::Cells(rows), counts @ ..]) => {
                let (down, across) = self.repeats(size_of_texts(rows), counts).map_err(|fault| self.at.fault(fault))?;
                self.spend(size_of_texts(rows) * (down * across) as f64)?;
                let widened = |row: &Vec<String>| row.iter().cycle().take(row.len() * across).cloned().collect();
                Ok(Value::Cells(rows.iter().cycle().take(rows.len() * down).map(widened).collect()))
            }
            ("strcmp" | "strcmpi", [one, other]) => self.made(compare(one, other, name == "strcmpi")),
            (_, [of, rest @ ..]) if is_shape => self.made(shape(name, of, rest)),
            _ => self.made(self.call_on_numbers(name, arguments)),
        }
    }

    /// The copies down and across that `(n)`, `(down, across)` or `([down across])` ask for, of so many cells each.
    fn repeats(&self, cells: f64, counts: &[Value]) -> std::result::Result<(usize, usize), Fault> {
        let counts: Vec<&Matrix> = counts.iter().map(Value::matrix).collect::<std::result::Result<_, _>>()?;
        let counts: Vec<f64> =
            counts.iter().flat_map(|count| &count.cells).map(|count| count.floor().max(0.0)).collect();
        let ([down @ across] | [down, across]) = counts[..] else {
            return Err("only rows and columns can be counted".to_owned());
        };
        let total = self.affordable(cells * down * across)?;
        Ok(if total == 0 { (0, 0) } else { (down as usize, across as usize) })
    }

    fn call_on_numbers(&self, name: &str, arguments: &[Value]) -> std::result::Result<Matrix, Fault> {
        let logical = |matrix: Matrix| Matrix { is_logical: true, ..matrix };
        let repeated = |tile: &Matrix, counts: &[Value]| {
            self.repeats(tile.cells.len() as f64, counts).map(|(down, across)| tile.repeated(down, across))
        };
        let function = FUNCTIONS.iter().find(|known| known.0 == name);
        Ok(match (name, arguments) {
            ("pi", []) => Matrix::number(std::f64::consts::PI),
            ("Inf" | "inf", []) => Matrix::number(f64::INFINITY),
            ("NaN" | "nan", []) => Matrix::number(f64::NAN),
            ("true" | "false", []) => logical(Matrix::number(f64::from(name == "true"))),
            ("struct", []) => Matrix::default(),
            ("find", [of]) => of.matrix()?.find(),
            ("isinf", [of]) => logical(of.matrix()?.map(|cell| f64::from(cell.is_infinite()))),
            ("sum", [of]) => match of.matrix()? {
                row if row.rows() <= 1 => Matrix::number(row.cells.iter().sum()),
                table => {
                    let column = |nth: usize| table.cells.iter().skip(nth).step_by(table.columns).sum();
                    Matrix::new(table.columns, (0..table.columns).map(column).collect())
                }
            },
            ("zeros" | "ones", counts) => repeated(&Matrix::number(f64::from(name == "ones")), counts)?,
            ("repmat", [tile, counts @ ..]) => repeated(tile.matrix()?, counts)?,
            (_, [of]) if let Some(function) = function => of.matrix()?.map(function.1),
            _ if self.variables.keys().any(|known| known.split_once('.').is_some_and(|(holder, _)| holder == name)) => {
                return Err(format!("{} is used as a whole, and only its fields are understood", quoted(name)));
            }
            _ => return Err(format!("{} is not defined above, and is no function that is understood", quoted(name))),
        })
    }
}

/// `size`, `numel`, `length` or `isempty`.
fn shape(name: &str, of: &Value, rest: &[Value]) -> std::result::Result<Matrix, Fault> {
    let [rows, columns] = match of {
        Value::Cells(rows) => [rows.len(), rows.first().map_or(0, Vec::len)],
        other => other.matrix().map(|matrix| [matrix.rows(), matrix.columns])?,
    };
    let [rows, columns] = [rows as f64, columns as f64];
    let dimension = rest.first().map(Value::matrix).transpose()?.map(Matrix::scalar);
    Ok(match (name, dimension) {
        ("size", None) => Matrix::new(2, vec![rows, columns]),
        ("size", Some(Some(1.0))) => Matrix::number(rows),
        ("size", Some(Some(2.0))) => Matrix::number(columns),
        ("numel", None) => Matrix::number(rows * columns),
        ("length", None) => Matrix::number(if rows == 0.0 { 0.0 } else { rows.max(columns) }),
        ("isempty", None) => Matrix { is_logical: true, ..Matrix::number(f64::from(rows * columns == 0.0)) },
        _ => return Err(format!("{} is not understood with these arguments", quoted(name))),
    })
}

/// Whether a text equals another, or each entry of a cell array.
fn compare(one: &Value, other: &Value, ignores_case: bool) -> std::result::Result<Matrix, Fault> {
    let equal = |a: &str, b: &str| f64::from(a == b || ignores_case && a.eq_ignore_ascii_case(b));
    let truths = match (one, other) {
        (Value::Text(a), Value::Text(b)) => Matrix::number(equal(a, b)),
        (Value::Text(text), Value::Cells(rows)) | (Value::Cells(rows), Value::Text(text))
            if rows.iter().all(|row| row.len() == rows[0].len()) =>
        {
            let cells = rows.iter().flatten().map(|entry| equal(entry, text)).collect();
            Matrix::new(rows.first().map_or(0, Vec::len), cells)
        }
        _ => return Err("only a text can be compared with texts".to_owned()),
    };
    Ok(Matrix { is_logical: true, ..truths })
}
