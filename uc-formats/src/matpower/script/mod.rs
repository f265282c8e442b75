//! Runs the part of MATLAB that MATPOWER's files are written in. What any other statement sets is unknown, and
//! it is an error to use that.

mod constants;
mod cursor;
mod expression;
mod functions;
mod interpreter;
mod matrix;
mod survey;

use std::cell::Cell;
use std::rc::Rc;

use cursor::Cursor;
use expression::Setting;
use indexmap::IndexMap;
use interpreter::{Interpreter, MOST_DEPTH, Variables, look_up};
use matrix::Fault;
use survey::{ENDS, survey};
use uc_data::Diagnostic;
use uc_data::text::quoted;

use crate::{Error, Result};

pub use matrix::{Matrix, Value};
/// A file may work out this many numbers, and [`CELLS_PER_BYTE`] more, which keeps time and memory linear in its size.
const FREE_CELLS: f64 = 1e6;
const CELLS_PER_BYTE: f64 = 20.0;
/// What a file leaves behind.
pub struct Script<'a> {
    /// The names that its function returns.
    pub outputs: Vec<&'a str>,
    /// Each with the line that defined it. A field has its whole name: `mpc.bus`.
    pub variables: Variables<'a>,
}

impl Script<'_> {
    /// A variable and its line, if it is set. It fails if the variable is unknown.
    pub fn get(&self, name: &str) -> Result<Option<&(Value, usize)>> {
        look_up(&self.variables, name)
    }
}

/// What ends a run of statements.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    End,
    Else,
    ElseIf,
    /// A `return`, or the end of the file's first function.
    Return,
}

/// Whether the text starts as MATLAB does, and as JSON cannot.
pub fn recognises(text: &str) -> bool {
    let mut at = Cursor { rest: text.trim_start(), line: 1 };
    let has_comment = at.rest.starts_with('%');
    while at.skip_blanks() | at.eat_line_end() {}
    has_comment
        || at.name().is_some_and(|name| {
            ["function", "define_constants", "clear", "clc"].contains(&name) || name != "sep" && at.accept("=")
        })
}

pub fn run(text: &str) -> Result<Script<'_>> {
    let cells_left = Cell::new(FREE_CELLS + CELLS_PER_BYTE * text.len() as f64);
    let mut interpreter = Interpreter { at: Cursor { rest: text, line: 1 }, variables: IndexMap::new(), cells_left };
    let outputs = interpreter.header()?;
    while interpreter.block(0)? == Ending::End {}
    if interpreter.variables.is_empty() {
        let repair = "give a MATPOWER case, which sets `mpc.bus`, `mpc.gen` and `mpc.branch`";
        let what = if text.trim().is_empty() { "the file is empty" } else { "this MATLAB file is empty of data" };
        return Err(Diagnostic::new(&[], what, repair).into());
    }
    Ok(Script { outputs, variables: interpreter.variables })
}

impl<'a> Interpreter<'a> {
    fn expect(&mut self, token: &str) -> Result<()> {
        if self.at.accept(token) { Ok(()) } else { Err(self.at.not_understood()) }
    }

    fn header(&mut self) -> Result<Vec<&'a str>> {
        self.at.skip_separators();
        let mut ahead = self.at;
        if ahead.name() != Some("function") {
            return Ok(Vec::new());
        }
        self.at = ahead;
        let outputs = if self.at.accept("[") { self.names()? } else { Vec::from_iter(self.at.name()) };
        self.expect("=")?;
        self.at.skip_statement();
        Ok(outputs)
    }

    /// A list of names, after its opening bracket.
    fn names(&mut self) -> Result<Vec<&'a str>> {
        self.at.names().ok_or_else(|| self.at.not_understood())
    }

    /// Passes the word that ends a run of statements, if it comes next. `depth` is the number of open blocks.
    fn ending(&mut self, depth: usize) -> Result<Option<Ending>> {
        self.at.skip_separators();
        let mut ahead = self.at;
        let ending = match ahead.name() {
            None if ahead.rest.is_empty() && depth > 0 => return Err(ahead.not_understood()),
            None if ahead.rest.is_empty() => Ending::Return,
            Some("function") if depth == 0 => Ending::Return,
            Some(word) if ENDS.contains(&word) => Ending::End,
            Some("else") if depth > 0 => Ending::Else,
            Some("elseif") if depth > 0 => Ending::ElseIf,
            _ => return Ok(None),
        };
        self.at = ahead;
        Ok(Some(ending))
    }

    /// Runs statements up to the word that ends them.
    fn block(&mut self, depth: usize) -> Result<Ending> {
        loop {
            if let Some(ending) = self.ending(depth)? {
                return Ok(ending);
            }
            let start = self.at;
            let ran = match self.at.name() {
                _ if depth > MOST_DEPTH => {
                    Err(start.fault(format!("the nesting is past the limit of {MOST_DEPTH} levels")))
                }
                Some("return") => Ok(Ending::Return),
                Some("if") => self.branches(depth + 1),
                Some("for") => self.repeat(depth + 1),
                name => self.statement(name, start).map(|()| Ending::End),
            };
            match ran {
                Ok(Ending::Return) => return Ok(Ending::Return),
                Ok(_) => {}
                Err(cause) => self.pass_over(start, cause)?,
            }
        }
    }

    /// Passes statements up to the word that ends them.
    fn skip_block(&mut self, depth: usize) -> Result<Ending> {
        loop {
            if let Some(ending) = self.ending(depth)? {
                return Ok(ending);
            }
            survey(&mut self.at).ok_or_else(|| self.at.not_understood())?;
        }
    }

    /// Makes unknown all that the statement at `start` could set. It fails with `cause` if there is no telling what that is.
    fn pass_over(&mut self, start: Cursor<'a>, cause: Error) -> Result<()> {
        // Wording the cause took a look at the line and at the variables.
        let is_affordable = self.spend((self.at.rest_of_line().len() + self.variables.len()) as f64).is_ok();
        self.at = start;
        match (survey(&mut self.at), cause) {
            (Some(effects), Error::Input(cause)) if !effects.is_unlimited && is_affordable => {
                let unknown = Value::Unknown(Rc::new(cause));
                effects.assigned.into_iter().for_each(|name| self.define(name, unknown.clone()));
                Ok(())
            }
            (_, cause) => Err(cause),
        }
    }

    /// Runs an `if`, from its condition to its `end`.
    fn branches(&mut self, depth: usize) -> Result<Ending> {
        let mut ending = Ending::ElseIf;
        while ending == Ending::ElseIf && !self.condition()? {
            ending = self.skip_block(depth)?;
        }
        if ending != Ending::End {
            ending = self.block(depth)?;
        }
        while [Ending::Else, Ending::ElseIf].contains(&ending) {
            ending = self.skip_block(depth)?;
        }
        Ok(ending)
    }

    fn condition(&mut self) -> Result<bool> {
        let value = self.expression()?;
        let cells = &value.matrix().map_err(|fault| self.at.fault(fault))?.cells;
        self.spend(cells.len() as f64)?;
        Ok(!cells.is_empty() && !cells.contains(&0.0))
    }

    /// Runs a `for`, from its counter to its `end`. The counter takes each column of its range in turn.
    fn repeat(&mut self, depth: usize) -> Result<Ending> {
        self.at.skip_blanks();
        let counter = self.at.name().ok_or_else(|| self.at.not_understood())?;
        self.expect("=")?;
        let range = self.expression()?;
        let (columns, body) = (range.matrix().map_err(|fault| self.at.fault(fault))?.transposed(), self.at);
        self.skip_block(depth)?;
        let after = self.at;
        for nth in 0..columns.rows() {
            self.at = body;
            self.spend((body.rest.len() - after.rest.len() + columns.columns) as f64)?;
            self.define(counter, Matrix::new(1, columns.row(nth).to_vec()).into());
            if self.block(depth)? == Ending::Return {
                return Ok(Ending::Return);
            }
        }
        self.at = after;
        Ok(Ending::End)
    }

    fn statement(&mut self, name: Option<&'a str>, start: Cursor<'a>) -> Result<()> {
        match name {
            Some("define_constants") => {
                constants::all().for_each(|(name, value)| self.define(name, Matrix::number(value).into()))
            }
            Some(name) if look_up(&self.variables, name).is_ok_and(|set| set.is_some()) && self.opens() => {
                self.assign_part(name)?
            }
            Some(name) if self.at.accept("=") => {
                if !self.turns_on_dc_lines(name) {
                    let value = self.expression()?;
                    self.variables.insert(name, (value, start.line));
                }
            }
            None if self.at.eat("[") => {
                let names = self.names()?;
                self.expect("=")?;
                self.at.skip_blanks();
                let values: Vec<_> = constants::returned_by(self.at.name().unwrap_or_default()).collect();
                if values.len() < names.len() {
                    return Err(start.not_understood());
                }
                names
                    .into_iter()
                    .zip(values)
                    .for_each(|(name, (_, value))| self.define(name, Matrix::number(value).into()));
            }
            _ => {
                // The first reason that a variable is unknown says more than a later one.
                name.map_or(Ok(None), |name| look_up(&self.variables, name))?;
                return Err(start.not_understood());
            }
        }
        self.at.skip_blanks();
        match self.at.peek() {
            Some(next) if !";,\n\r".contains(next) => Err(self.at.not_understood()),
            _ => Ok(()),
        }
    }

    /// Passes `toggle_dcline(case, 'on')` if that comes next. DC lines are in use here anyway.
    fn turns_on_dc_lines(&mut self, case: &str) -> bool {
        let mut ahead = self.at;
        let is_next = ["toggle_dcline", "(", case, ",", "'on'", ")"].iter().all(|token| ahead.accept(token));
        self.at = if is_next { ahead } else { self.at };
        is_next
    }

    fn define(&mut self, name: &'a str, value: Value) {
        self.variables.insert(name, (value, self.at.line));
    }

    /// `name(rows, columns) = value`, after the opening bracket.
    fn assign_part(&mut self, name: &str) -> Result<()> {
        let Value::Matrix(whole) = self.variables[name].0.clone() else {
            return Err(self.at.fault(format!("{} is not a table of numbers", quoted(name))));
        };
        let [rows, columns] = self.indices(&whole, Setting::default())?;
        self.expect("=")?;
        let value = self.expression()?;
        // A table that another name shares is copied before it is changed.
        self.spend(if Rc::strong_count(&whole) > 2 { whole.cells.len() as f64 } else { 0.0 })?;
        drop(whole);
        let Value::Matrix(target) = &mut self.variables[name].0 else { return Ok(()) };
        value
            .matrix()
            .and_then(|value| Rc::make_mut(target).assign(&rows, &columns, value))
            .map_err(|fault| self.at.fault(fault))
    }

    fn affordable(&self, cells: f64) -> std::result::Result<usize, Fault> {
        match cells <= self.cells_left.get() {
            true => Ok(cells as usize),
            false => {
                Err(format!("the statements work out more than {CELLS_PER_BYTE} numbers for each byte of the file"))
            }
        }
    }

    fn spend(&self, cells: f64) -> Result<()> {
        self.affordable(cells).map_err(|fault| self.at.fault(fault))?;
        self.cells_left.update(|left| left - cells);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn x(text: &str) -> Result<Vec<f64>> {
        Ok(run(text)?.get("x")?.unwrap().0.matrix().unwrap().cells.clone())
    }

    #[test]
    fn statements_give_what_matlab_does() {
        for (text, wanted) in [
            ("x = [1 -2, 3 - 4, 5-6 +7 6/3  -6/3];", &[1.0, -2.0, -1.0, -1.0, 7.0, 2.0, -2.0][..]),
            ("x = [-2^2, 2^-1, 2^3^2, 1.e1, 12/sqrt(4), .5]", &[-4.0, 0.5, 64.0, 10.0, 6.0, 0.5]),
            ("x = [ % one\n 1 2 ... two\n 3\r\n%4 5 6;\n%{\n0\n%}\n 7 8 9;];", &[1.0, 2.0, 3.0, 7.0, 8.0, 9.0]),
            (
                "[~, B, ...\n C] = idx_bus; x = [1 2 3; 4 5 6]; x(:, [B C]) = x(:, [C, B]) / 2;",
                &[1.0, 1.5, 1.0, 4.0, 3.0, 2.5],
            ),
            ("x = [1 2; 3 4; 5 6]; x(x(:, 1) > 2, end) = 0; x = [x(2:end, :); 7 8]';", &[3.0, 5.0, 7.0, 0.0, 0.0, 8.0]),
            ("x = 1; if x - 1\n for k = 1:2, y(end) = f('end;'); end\n elseif x, x = 2; else x = 3; end", &[2.0]),
            ("x = [1 2 3]; for k = 2:numel(x), x(k) = x(k) + x(k - 1); end", &[1.0, 3.0, 6.0]),
            ("x = 0; c = {'a'; 'b'}; for k = 1:length(c)\n if strcmp(c{k}, 'b'), x = k; end\nend", &[2.0]),
            ("x = [5; 6; 7]; c = [repmat({'a'}, 2, 1); {'b'}]; x(strcmp(c, 'a')) = 0;", &[0.0, 0.0, 7.0]),
            (
                "x = repmat([1 2; 3 4], 1, 2); x = [sum(x); repmat(9, [1 4])];",
                &[4.0, 6.0, 4.0, 6.0, 9.0, 9.0, 9.0, 9.0],
            ),
            ("clear; x = 1; disp(x); while f(x) == 1, y{end + 1} = 'a=b'; break; end\nfunction g\nx = 2;", &[1.0]),
            ("function x = f()\ndefine_constants; v = [ANGMAX PMIN]; x = v(end);\nreturn;\nx = 0;", &[10.0]),
        ] {
            assert_eq!(x(text).unwrap(), wanted, "{text}");
        }
    }

    #[test]
    fn anything_else_is_refused_by_its_line() {
        for statement in [
            "while x(1) < 3, x = x + 1; end",
            "for k = 1:2, x = k; break; end",
            "y = f(2); if y, x = 1; end",
            "y = f(2); if y x = 1; end",
            "y = f(2); x(y) = 0;",
            "if f(2), return; end, x = 1;",
            "adjust_case",
            "y = [1 2",
            "x = scale_load(2, x);",
            "x(3, 1) = 1;",
            "x(1, :) = [];",
            "x = [1 2; 3];",
            "x = 1 2",
            "x = [1 2] * [1; 2];",
            "x = 1:2:9;",
            "x = [1.2.3];",
            "x = 1:1e12;",
            "x = zeros(1e6, 1e6);",
            "if x",
            "x = [1 2",
            "x += 1;",
        ] {
            let error = x(&format!("x = [1 2];\r\n\r\n{statement}")).unwrap_err().to_string();
            assert!(error.starts_with("line 3: "), "{statement}: {error}");
        }
        assert!(
            x(&format!("x = [1 2];{}", "x = [x x];".repeat(60))).unwrap_err().to_string().contains("for each byte")
        );
        assert!(
            x("x = 0; for i = 1:9999, for j = 1:9999, x = j; end, end")
                .unwrap_err()
                .to_string()
                .contains("for each byte")
        );
        assert!(
            x(&format!("{}x = 1;{}", "if 1, ".repeat(9999), "end;".repeat(9999)))
                .unwrap_err()
                .to_string()
                .contains("nesting")
        );
        assert!(x(&format!("x = {}1", "(".repeat(9999))).unwrap_err().to_string().contains("nesting"));
    }
}
