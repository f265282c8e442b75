//! Evaluates an expression as it is read, by precedence climbing.

use super::interpreter::{Interpreter, MOST_DEPTH, look_up};
use super::matrix::{Fault, Matrix, Value, size_of_texts};
use crate::Result;

const RANGE: u8 = 4;
const UNARY: u8 = 7;
/// An operator, how tightly it binds, and what it does to two numbers. One that starts another comes after it.
type Operator = (&'static str, u8, fn(f64, f64) -> f64);
const OPERATORS: [Operator; 19] = [
    ("||", 1, |a, b| f64::from(a != 0.0 || b != 0.0)),
    ("|", 1, |a, b| f64::from(a != 0.0 || b != 0.0)),
    ("&&", 2, |a, b| f64::from(a != 0.0 && b != 0.0)),
    ("&", 2, |a, b| f64::from(a != 0.0 && b != 0.0)),
    ("==", 3, |a, b| f64::from(a == b)),
    ("~=", 3, |a, b| f64::from(a != b)),
    ("<=", 3, |a, b| f64::from(a <= b)),
    (">=", 3, |a, b| f64::from(a >= b)),
    ("<", 3, |a, b| f64::from(a < b)),
    (">", 3, |a, b| f64::from(a > b)),
    (":", RANGE, |a, b| b - a),
    ("+", 5, |a, b| a + b),
    ("-", 5, |a, b| a - b),
    ("*", 6, |a, b| a * b),
    (".*", 6, |a, b| a * b),
    ("/", 6, |a, b| a / b),
    ("./", 6, |a, b| a / b),
    ("^", 8, f64::powf),
    (".^", 8, f64::powf),
];

/// What an expression stands in.
#[derive(Clone, Copy, Default)]
pub struct Setting {
    /// Directly within brackets, a space may end it: `[1 -2]` has two cells.
    is_cell: bool,
    /// In an index, the value of `end`.
    end: Option<usize>,
    depth: usize,
}

impl Interpreter<'_> {
    pub fn expression(&mut self) -> Result<Value> {
        self.operation(0, Setting::default())
    }

    /// Reads on while the operators bind more tightly than `above`.
    fn operation(&mut self, above: u8, setting: Setting) -> Result<Value> {
        if setting.depth > MOST_DEPTH {
            return Err(self.at.fault(format!("the nesting is past the limit of {MOST_DEPTH} levels")));
        }
        let setting = Setting { depth: setting.depth + 1, ..setting };
        let (mut left, mut is_range) = (self.operand(above, setting)?, false);
        loop {
            let mut ahead = self.at;
            let follows_blank = ahead.skip_blanks();
            if !follows_blank && above < UNARY && ahead.eat("'") {
                self.at = ahead;
                left = self.made(left.matrix().map(Matrix::transposed))?;
                continue;
            }
            let Some(&operator) = OPERATORS.iter().find(|known| ahead.eat(known.0)) else { return Ok(left) };
            let is_sign = setting.is_cell && follows_blank && ["+", "-"].contains(&operator.0) && !ahead.skip_blanks();
            if operator.1 <= above || is_sign {
                return Ok(left);
            }
            if is_range && operator.1 == RANGE {
                return Err(self.at.fault("a range with a stride is not understood"));
            }
            (self.at, is_range) = (ahead, operator.1 == RANGE);
            let right = self.operation(operator.1, setting)?;
            left = self.made(self.apply(operator, &left, &right))?;
        }
    }

    fn apply(
        &self,
        (symbol, level, function): Operator,
        left: &Value,
        right: &Value,
    ) -> std::result::Result<Matrix, Fault> {
        let (left, right) = (left.matrix()?, right.matrix()?);
        match (symbol, left.scalar(), right.scalar()) {
            (":", Some(first), Some(last)) => {
                let count = self.affordable((last - first + 1.0).floor())?;
                Ok(Matrix::new(count, (0..count).map(|nth| first + nth as f64).collect()))
            }
            ("*", None, None) | ("/", _, None) | ("^" | ":", None, _) | ("^" | ":", _, None) => {
                Err(format!("`{symbol}` on a matrix is not understood"))
            }
            _ => Ok(Matrix { is_logical: level < RANGE, ..left.combine(right, function)? }),
        }
    }

    fn operand(&mut self, above: u8, setting: Setting) -> Result<Value> {
        self.at.skip_blanks();
        if let Some(sign) = ["-", "+", "~"].into_iter().find(|sign| self.at.eat(sign)) {
            let value = self.operation(above.max(UNARY), setting)?;
            return self.made(value.matrix().map(|matrix| match sign {
                "~" => Matrix { is_logical: true, ..matrix.map(|cell| f64::from(cell == 0.0)) },
                _ => matrix.map(|cell| if sign == "-" { -cell } else { cell }),
            }));
        }
        if let Some(value) = self.at.number() {
            Ok(Matrix::number(value).into())
        } else if let Some(text) = self.at.string() {
            Ok(Value::Text(text.into()))
        } else if let Some(name) = self.at.name() {
            self.named(name, setting)
        } else if self.at.eat("(") {
            let value = self.operation(0, Setting { is_cell: false, ..setting })?;
            self.expect(")").map(|()| value)
        } else if self.at.eat("[") {
            self.matrix(setting)
        } else if self.at.eat("{") {
            self.cell_array(setting)
        } else {
            Err(self.at.not_understood())
        }
    }

    fn named(&mut self, name: &str, setting: Setting) -> Result<Value> {
        let has_arguments = if setting.is_cell { self.at.eat("(") } else { self.opens() };
        if let Some(value) = look_up(&self.variables, name)?.map(|(value, _)| value.clone()) {
            if let Value::Cells(rows) = &value
                && !has_arguments
                && self.at.eat("{")
            {
                return self.entry(rows, setting);
            }
            if !has_arguments {
                return Ok(value);
            }
            let matrix = value.matrix().map_err(|fault| self.at.fault(fault))?;
            let [rows, columns] = self.indices(matrix, setting)?;
            return self.made(Ok(matrix.select(&rows, &columns)));
        }
        let mut arguments = Vec::new();
        while has_arguments && !self.at.accept(")") {
            arguments.push(self.operation(0, Setting { is_cell: false, ..setting })?);
            self.at.accept(",");
        }
        match setting.end.filter(|_| name == "end") {
            Some(last) => Ok(Matrix::number(last as f64).into()),
            None => self.call(name, &arguments),
        }
    }

    /// One entry of a cell array that is a row or a column, after the opening brace.
    fn entry(&mut self, rows: &[Vec<String>], setting: Setting) -> Result<Value> {
        let is_row = rows.len() == 1;
        let picked = self.index(if is_row { rows[0].len() } else { rows.len() }, setting)?;
        let text = match picked[..] {
            [nth] if is_row => &rows[0][nth],
            [nth] if rows[nth].len() == 1 => &rows[nth][0],
            _ => return Err(self.at.fault("only one entry of a list of texts can be picked")),
        };
        self.spend(text.len() as f64)?;
        self.expect("}").map(|()| Value::Text(text.as_str().into()))
    }

    /// Passes a bracket, if that comes next.
    pub fn opens(&mut self) -> bool {
        let mut ahead = self.at;
        let opens = ahead.accept("(");
        self.at = if opens { ahead } else { self.at };
        opens
    }

    /// The rows and the columns that an index picks, after its opening bracket. A vector may have a single index.
    pub fn indices(&mut self, of: &Matrix, setting: Setting) -> Result<[Vec<usize>; 2]> {
        let is_row = of.rows() == 1 && !self.has_second_index();
        let first = self.index(if is_row { of.columns } else { of.rows() }, setting)?;
        let picked = match self.at.accept(",") {
            true => [first, self.index(of.columns, setting)?],
            false if is_row => [vec![0], first],
            false if of.columns == 1 => [first, vec![0]],
            false => return Err(self.at.fault("a table needs two indices")),
        };
        self.spend(picked[0].len() as f64 * picked[1].len() as f64)?;
        self.expect(")").map(|()| picked)
    }

    fn has_second_index(&self) -> bool {
        let mut depth = 0;
        let mut is_outermost = |letter: &char| {
            depth += i32::from("([".contains(*letter)) - i32::from(")]".contains(*letter));
            depth < 0 || depth == 0 && *letter == ','
        };
        self.at.rest.chars().find(&mut is_outermost) == Some(',')
    }

    fn index(&mut self, count: usize, setting: Setting) -> Result<Vec<usize>> {
        if self.at.accept(":") {
            return self.spend(count as f64).map(|()| (0..count).collect());
        }
        let value = self.operation(0, Setting { is_cell: false, end: Some(count), ..setting })?;
        self.spend(value.matrix().map_or(0, |matrix| matrix.cells.len()) as f64)?;
        value.matrix().and_then(|picked| picked.positions(count)).map_err(|fault| self.at.fault(fault))
    }

    fn matrix(&mut self, setting: Setting) -> Result<Value> {
        let (mut whole, mut texts) = (Matrix::default(), Vec::new());
        self.each_row("]", setting, |this, cells| {
            if let [Value::Cells(rows)] = cells {
                return this.spend(size_of_texts(rows)).map(|()| texts.extend(rows.iter().cloned()));
            }
            let mut row = Matrix::default();
            for cell in cells {
                let cell = cell.matrix().map_err(|fault| this.at.fault(fault))?;
                this.spend((cell.cells.len() + if row.rows() > 1 { row.cells.len() } else { 0 }) as f64)?;
                row.append_right(cell).map_err(|fault| this.at.fault(fault))?;
            }
            whole.append_below(&row, this.at.line).map_err(|fault| this.at.fault(fault))
        })?;
        match (whole.cells.is_empty(), texts.is_empty()) {
            (_, true) => Ok(whole.into()),
            (true, false) => Ok(Value::Cells(texts.into())),
            (false, false) => Err(self.at.fault("text is used as a number")),
        }
    }

    fn cell_array(&mut self, setting: Setting) -> Result<Value> {
        let mut rows = Vec::new();
        self.each_row("}", setting, |this, cells| {
            let text = |cell: &Value| match cell {
                Value::Text(text) => this.spend(text.len() as f64).map(|()| text.to_string()),
                _ => {
                    Ok(cell.matrix().ok().and_then(Matrix::scalar).map(|number| number.to_string()).unwrap_or_default())
                }
            };
            rows.push(cells.iter().map(text).collect::<Result<_>>()?);
            Ok(())
        })?;
        Ok(Value::Cells(rows.into()))
    }

    fn each_row(
        &mut self,
        closer: &str,
        setting: Setting,
        mut take: impl FnMut(&mut Self, &[Value]) -> Result<()>,
    ) -> Result<()> {
        let mut cells = Vec::new();
        loop {
            let is_closed = self.at.accept(closer);
            if is_closed || self.at.rest.starts_with([';', '\n', '\r']) {
                if !cells.is_empty() {
                    take(self, &std::mem::take(&mut cells))?;
                }
                if is_closed {
                    return Ok(());
                }
                _ = self.at.eat(";") || self.at.eat_line_end();
                continue;
            }
            cells.push(self.operation(0, Setting { is_cell: true, ..setting })?);
            let is_parted = self.at.skip_blanks() | self.at.eat(",");
            if !is_parted && !self.at.rest.starts_with([';', '\n', '\r', ']', '}']) {
                return Err(self.at.not_understood());
            }
        }
    }

    pub fn made(&self, result: std::result::Result<Matrix, Fault>) -> Result<Value> {
        let matrix = result.map_err(|fault| self.at.fault(fault))?;
        self.spend(matrix.cells.len() as f64).map(|()| matrix.into())
    }
}
