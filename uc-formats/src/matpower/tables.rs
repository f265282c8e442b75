//! The tables of a case, with the columns that a DC model uses. Columns count from 1, as in MATPOWER's manual.

use std::rc::Rc;

use uc_data::{Diagnostic, Findings};

use super::script::{Matrix, Script, Value};
use crate::import::{at_line, some_of};
use crate::{Error, Result};

pub mod bus {
    pub const NUMBER: usize = 1;
    pub const TYPE: usize = 2;
    pub const LOAD: usize = 3;
    pub const CONDUCTANCE: usize = 5;
    pub const AREA: usize = 7;
    pub const ANGLE: usize = 9;
    /// The type of a bus whose angle is fixed.
    pub const REFERENCE: f64 = 3.0;
    /// The type of a bus that is left out.
    pub const ISOLATED: f64 = 4.0;
}

pub mod generator {
    pub const BUS: usize = 1;
    pub const STATUS: usize = 8;
    pub const MAX_POWER: usize = 9;
    pub const MIN_POWER: usize = 10;
    /// Columns of ramps, each with the minutes that it is for.
    pub const RAMPS: [(usize, f64); 3] = [(17, 1.0), (19, 30.0), (18, 10.0)];
}

pub mod branch {
    pub const FROM: usize = 1;
    pub const TO: usize = 2;
    pub const REACTANCE: usize = 4;
    /// Long-term, short-term and emergency.
    pub const RATINGS: [usize; 3] = [6, 7, 8];
    pub const TAP: usize = 9;
    pub const SHIFT: usize = 10;
    pub const STATUS: usize = 11;
    pub const ANGLES: [usize; 2] = [12, 13];
}

pub mod dc_line {
    pub const FROM: usize = 1;
    pub const TO: usize = 2;
    pub const STATUS: usize = 3;
    pub const FLOWS: [usize; 2] = [10, 11];
    pub const FIXED_LOSS: usize = 16;
    pub const LOSS_SHARE: usize = 17;
}

pub mod cost {
    pub const MODEL: usize = 1;
    pub const STARTUP: usize = 2;
    pub const SHUTDOWN: usize = 3;
    pub const COUNT: usize = 4;
}

/// In MW, the most that an instance may state.
pub const MOST_POWER: f64 = 1e9;

/// The fields with which `rundcopf` adds a user's own rows and costs.
const EXTENSIONS: [&str; 11] = ["A", "l", "u", "N", "Cw", "H", "fparm", "z0", "zl", "zu", "userfcn"];
const READ: [&str; 10] =
    ["version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost", "gen_name", "genfuel"];

pub struct Case {
    pub base_mva: f64,
    pub buses: Table,
    pub generators: Table,
    pub branches: Table,
    pub costs: Table,
    pub dc_lines: Table,
    pub dc_costs: Table,
    /// For each generator, or empty.
    pub names: Vec<String>,
    pub fuels: Vec<String>,
}

pub struct Table {
    name: &'static str,
    matrix: Rc<Matrix>,
    /// Later columns hold the results of a solve, or nothing.
    width: usize,
    line: usize,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a Table,
    /// From 1.
    pub number: usize,
}

impl Table {
    /// Empty if there is no value. A table with rows must have the columns that it `needs`.
    pub fn new(name: &'static str, value: Option<&(Value, usize)>, needs: usize) -> Result<Self> {
        let (matrix, line) = match value {
            None => (Rc::default(), 0),
            Some((Value::Matrix(matrix), line)) => (matrix.clone(), *line),
            Some((_, line)) => {
                return Err(at_line(*line, format!("`{name}` is not a table of numbers"), "put its rows in [ ]"));
            }
        };
        if matrix.rows() > 0 && matrix.columns < needs {
            return Err(at_line(
                line,
                format!("`{name}` has {} columns", matrix.columns),
                format!("give at least {needs}"),
            ));
        }
        Ok(Self { name, width: matrix.columns, matrix, line })
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.matrix.rows()).map(|nth| Row { table: self, number: nth + 1 })
    }

    pub fn row(&self, number: usize) -> Option<Row<'_>> {
        (1..=self.matrix.rows()).contains(&number).then_some(Row { table: self, number })
    }

    /// Fails unless it is empty, or has a row for each of the other's, or two.
    fn check_rows_for(&self, other: &Self) -> Result<()> {
        let (given, wanted) = (self.matrix.rows(), other.matrix.rows());
        if [0, wanted, 2 * wanted].contains(&given) || wanted == 0 {
            return Ok(());
        }
        Err(at_line(
            self.line,
            format!("`{}` has {given} rows, and `{}` has {wanted}", self.name, other.name),
            "give one for each",
        ))
    }
}

impl<'a> Row<'a> {
    pub fn cells(self) -> &'a [f64] {
        &self.table.matrix.row(self.number - 1)[..self.table.width]
    }

    /// It may be infinite. A column that the table lacks is 0.
    pub fn limit(self, column: usize) -> Result<f64> {
        let value = self.cells().get(column - 1).copied().unwrap_or(0.0);
        if value.is_nan() { Err(self.error(format!("column {column} is NaN"), "give a number")) } else { Ok(value) }
    }

    /// A limit in MW. One too large for an instance stands for none.
    pub fn power_limit(self, column: usize) -> Result<f64> {
        self.limit(column).map(|limit| if limit.abs() < MOST_POWER { limit } else { f64::INFINITY.copysign(limit) })
    }

    /// A generator's minimum and maximum, which may be infinite.
    pub fn output_limits(self) -> Result<[f64; 2]> {
        Ok([self.power_limit(generator::MIN_POWER)?, self.power_limit(generator::MAX_POWER)?])
    }

    pub fn get(self, column: usize) -> Result<f64> {
        match self.limit(column)? {
            value if value.abs() > 1e12 => {
                Err(self.error(format!("column {column} is {value:e}"), "give at most 1e12 in size"))
            }
            value => Ok(value),
        }
    }

    pub fn whole(self, column: usize) -> Result<usize> {
        match self.get(column)? {
            value if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
            value => Err(self.error(format!("column {column} is {value}"), "give a whole number, from 0")),
        }
    }

    fn line(self) -> usize {
        self.table.matrix.lines.get(self.number - 1).copied().unwrap_or(self.table.line)
    }

    pub fn error(self, message: impl std::fmt::Display, repair: impl Into<String>) -> Error {
        at_line(self.line(), format!("in row {} of `{}`, {message}", self.number, self.table.name), repair)
    }

    /// Notes something about this row, by way of [`Findings::warn`] or [`Findings::depart`].
    pub fn note(self, tell: impl FnOnce(&[&str])) {
        tell(&[self.table.name, &format!("line {}", self.line())]);
    }
}

impl Case {
    /// `needs_fuels` says whether the fuels are more than labels.
    pub fn of(script: &Script<'_>, needs_fuels: bool, findings: &mut Findings) -> Result<Self> {
        let prefix = match script.outputs[..] {
            [only] => format!("{only}."),
            [] if ["mpc", "mpc.bus"].iter().any(|name| script.variables.contains_key(name)) => "mpc.".to_owned(),
            _ => String::new(),
        };
        for name in READ {
            match script.get(&format!("{prefix}{name}")) {
                Err(Error::Input(cause)) if name == "gen_name" || name == "genfuel" && !needs_fuels => {
                    findings.warn(&[name], &cause[0].message, "these labels are left out")
                }
                known => _ = known?,
            }
        }
        let field = |name: &str| script.variables.get(&*format!("{prefix}{name}"));
        if let Some(name) = ["bus", "gen", "branch", "baseMVA"].into_iter().find(|name| field(name).is_none()) {
            let repair = "give a MATPOWER case; a table of changes goes with `--contingencies` or `--load-profile`";
            return Err(Diagnostic::new(&[], format!("the file does not set `{prefix}{name}`"), repair).into());
        }
        let table = |name: &'static str, needs: usize| Table::new(name, field(name), needs);
        let base = table("baseMVA", 1)?;
        let base_mva = base.matrix.scalar().filter(|base| *base > 0.0 && base.is_finite());
        let texts = |name: &str, column: usize| match field(name) {
            Some((Value::Cells(rows), _)) if rows.len() == 1 && column == 0 && name == "genfuel" => rows[0].clone(),
            Some((Value::Cells(rows), _)) => rows.iter().filter_map(|row| row.get(column).cloned()).collect(),
            _ => Vec::new(),
        };
        let mut case = Self {
            base_mva: base_mva.ok_or_else(|| at_line(base.line, "`baseMVA` is not one number above 0", "give one"))?,
            buses: table("bus", bus::CONDUCTANCE)?,
            generators: table("gen", generator::MIN_POWER)?,
            branches: table("branch", branch::STATUS)?,
            costs: table("gencost", cost::COUNT)?,
            dc_lines: table("dcline", dc_line::LOSS_SHARE)?,
            dc_costs: table("dclinecost", cost::COUNT)?,
            names: texts("gen_name", 0),
            fuels: Some(texts("genfuel", 0)).filter(|fuels| !fuels.is_empty()).unwrap_or_else(|| texts("gen_name", 2)),
        };
        case.costs.check_rows_for(&case.generators)?;
        case.dc_costs.check_rows_for(&case.dc_lines)?;
        if is_version_1(field("version"), prefix.is_empty(), case.generators.width)? {
            case.generators.width = case.generators.width.min(generator::MIN_POWER);
            case.branches.width = case.branches.width.min(branch::STATUS);
        }
        case.drop_unfit_labels(findings);
        let fields =
            script.variables.keys().filter_map(|name| name.strip_prefix(&*prefix)).filter(|_| !prefix.is_empty());
        note_other_fields(fields.filter(|name| !READ.contains(name)).collect(), findings);
        Ok(case)
    }

    fn drop_unfit_labels(&mut self, findings: &mut Findings) {
        let count = self.generators.rows().len();
        if self.names.iter().collect::<std::collections::HashSet<_>>().len() != count && !self.names.is_empty() {
            findings.warn(&["gen_name"], "it does not give each generator a name of its own", "they are named by row");
            self.names.clear();
        }
        if self.fuels.len() != count && !self.fuels.is_empty() {
            findings.warn(&["genfuel"], "it does not give each generator a fuel", "it is left out");
            self.fuels.clear();
        }
    }
}

/// With no version given, MATPOWER tells by whether the file returns a structure, and by the width of `gen`.
fn is_version_1(version: Option<&(Value, usize)>, is_bare: bool, generator_columns: usize) -> Result<bool> {
    const COLUMNS_IN_VERSION_2: usize = 21;
    let Some((version, line)) = version else { return Ok(is_bare || generator_columns < COLUMNS_IN_VERSION_2) };
    let number = match version {
        Value::Text(text) => text.trim().parse().ok(),
        other => other.matrix().ok().and_then(Matrix::scalar),
    };
    match number {
        Some(known @ (1.0 | 2.0)) => Ok(known == 1.0),
        _ => Err(at_line(*line, "the version is neither 1 nor 2", "save the case in version 2")),
    }
}

fn note_other_fields(fields: Vec<&str>, findings: &mut Findings) {
    let (extensions, unused): (Vec<&str>, Vec<&str>) =
        fields.into_iter().partition(|name| EXTENSIONS.contains(&name.split('.').next().unwrap_or(name)));
    for name in extensions {
        findings.depart(
            &[name],
            "a user's own rows and costs for MATPOWER have no counterpart here",
            "they are left out",
        );
    }
    if !unused.is_empty() {
        findings.warn(&[], format!("a plain `rundcopf` does not use {}", some_of(unused)), "they are left out");
    }
}
