//! Runs the part of MATLAB that MATPOWER's files are written in. Any other statement is an error, as it might change the data.

mod constants;
mod cursor;
mod expression;
mod matrix;

use std::cell::Cell;
use std::rc::Rc;

use cursor::Cursor;
use expression::Setting;
use indexmap::IndexMap;
use matrix::Fault;
pub use matrix::{Matrix, Value};

use crate::Result;
use crate::text::quoted;

/// A file may work out this many numbers, and [`CELLS_PER_BYTE`] more, which keeps time and memory linear in its size.
const FREE_CELLS: f64 = 1e6;
const CELLS_PER_BYTE: f64 = 20.0;

/// What a file leaves behind.
pub struct Script<'a> {
    /// The names that its function returns.
    pub outputs: Vec<&'a str>,
    /// Each with the line that defined it. A field has its whole name: `mpc.bus`.
    pub variables: IndexMap<&'a str, (Value, usize)>,
}

struct Interpreter<'a> {
    at: Cursor<'a>,
    variables: IndexMap<&'a str, (Value, usize)>,
    cells_left: Cell<f64>,
}

/// Where a block that is open stands.
#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Running,
    /// No condition has held yet.
    Waiting,
    Done,
}

/// Whether the text starts as MATLAB does, and as JSON cannot.
pub fn recognises(text: &str) -> bool {
    let mut at = Cursor { rest: text.trim_start(), line: 1 };
    let has_comment = at.rest.starts_with('%');
    while at.skip_blanks() | at.eat_line_end() {}
    has_comment
        || at
            .name()
            .is_some_and(|name| ["function", "define_constants"].contains(&name) || name != "sep" && at.accept("="))
}

pub fn run(text: &str) -> Result<Script<'_>> {
    let cells_left = Cell::new(FREE_CELLS + CELLS_PER_BYTE * text.len() as f64);
    let mut interpreter = Interpreter { at: Cursor { rest: text, line: 1 }, variables: IndexMap::new(), cells_left };
    let outputs = interpreter.header()?;
    interpreter.body()?;
    Ok(Script { outputs, variables: interpreter.variables })
}

impl<'a> Interpreter<'a> {
    fn skip_separators(&mut self) {
        while self.at.accept(";") || self.at.eat(",") || self.at.eat_line_end() {}
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.at.accept(token) { Ok(()) } else { Err(self.at.not_understood()) }
    }

    fn header(&mut self) -> Result<Vec<&'a str>> {
        self.skip_separators();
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
        let mut names = Vec::new();
        while !self.at.accept("]") {
            names.push(if self.at.eat("~") { "~" } else { self.at.name().ok_or_else(|| self.at.not_understood())? });
            self.at.accept(",");
        }
        Ok(names)
    }

    fn body(&mut self) -> Result<()> {
        let mut blocks: Vec<Branch> = Vec::new();
        loop {
            self.skip_separators();
            let (start, open) = (self.at, blocks.last().copied());
            let is_running = open.is_none_or(|own| own == Branch::Running);
            match self.at.name() {
                None if self.at.rest.is_empty() => {
                    return if open.is_some() { Err(start.not_understood()) } else { Ok(()) };
                }
                Some("return") if is_running => return Ok(()),
                Some("end" | "endif" | "endfunction") => _ = blocks.pop(),
                Some("if") if is_running => blocks.push(self.condition()?),
                Some(word @ ("elseif" | "else")) if open == Some(Branch::Waiting) => {
                    blocks.pop();
                    blocks.push(if word == "else" { Branch::Running } else { self.condition()? });
                }
                Some("elseif" | "else") if blocks.pop().is_some() => blocks.push(Branch::Done),
                Some("if" | "for" | "while" | "switch" | "try") if !is_running => blocks.push(Branch::Done),
                _ if !is_running => self.at.skip_statement(),
                name => {
                    self.statement(name, start)?;
                    self.at.skip_blanks();
                    if self.at.peek().is_some_and(|next| !";,\n\r".contains(next)) {
                        return Err(self.at.not_understood());
                    }
                }
            }
        }
    }

    fn condition(&mut self) -> Result<Branch> {
        let value = self.expression()?;
        let cells = &value.matrix().map_err(|fault| self.at.fault(fault))?.cells;
        self.spend(cells.len() as f64)?;
        Ok(if cells.is_empty() || cells.contains(&0.0) { Branch::Waiting } else { Branch::Running })
    }

    fn statement(&mut self, name: Option<&'a str>, start: Cursor<'a>) -> Result<()> {
        match name {
            Some("define_constants") => {
                constants::all().for_each(|(name, value)| self.define(name, Matrix::number(value).into()))
            }
            Some(name) if self.variables.contains_key(name) && self.opens() => self.assign_part(name)?,
            Some(name) if self.at.accept("=") => {
                let value = self.expression()?;
                self.variables.insert(name, (value, start.line));
            }
            None if self.at.eat("[") => {
                let names = self.names()?;
                self.expect("=")?;
                self.at.skip_blanks();
                let values: Vec<_> = constants::returned_by(self.at.name().unwrap_or_default()).collect();
                if values.len() < names.len() {
                    return Err(start.not_understood());
                }
                names.into_iter().zip(values).for_each(|(name, own)| self.define(name, Matrix::number(own.1).into()));
            }
            _ => return Err(start.not_understood()),
        }
        Ok(())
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
        run(text).map(|script| script.variables["x"].0.matrix().unwrap().cells.clone())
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
            ("function x = f()\ndefine_constants; v = [ANGMAX PMIN]; x = v(end);\nreturn;\nx = 0;", &[10.0]),
        ] {
            assert_eq!(x(text).unwrap(), wanted, "{text}");
        }
    }

    #[test]
    fn anything_else_is_refused_by_its_line() {
        for statement in [
            "for k = 1:2, x = k; end",
            "x = scale_load(2, x);",
            "x(3, 1) = 1;",
            "x(1, :) = [];",
            "disp(x)",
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
        assert!(x(&format!("x = {}1", "(".repeat(9999))).unwrap_err().to_string().contains("nesting"));
    }
}
