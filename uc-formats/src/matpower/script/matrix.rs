//! MATLAB's values, as far as case files use them.

use std::rc::Rc;

use uc_data::Diagnostics;

/// What went wrong, for the caller to place.
pub type Fault = String;

#[derive(Clone)]
pub enum Value {
    Matrix(Rc<Matrix>),
    Text(Rc<str>),
    /// A cell array, by row, with each entry as text.
    Cells(Rc<[Vec<String>]>),
    /// What a statement set that could not be run, with the reason. Using it is that error.
    Unknown(Rc<Diagnostics>),
}

#[derive(Clone, Default)]
pub struct Matrix {
    pub columns: usize,
    /// Row by row.
    pub cells: Vec<f64>,
    /// The line on which each row was written, if it was.
    pub lines: Vec<usize>,
    /// Whether it holds truth values, which as an index pick the places where they are true.
    pub is_logical: bool,
}

impl From<Matrix> for Value {
    fn from(matrix: Matrix) -> Self {
        Self::Matrix(Rc::new(matrix))
    }
}

impl Value {
    pub fn matrix(&self) -> Result<&Matrix, Fault> {
        match self {
            Self::Matrix(matrix) => Ok(matrix),
            _ => Err("text is used as a number".to_owned()),
        }
    }
}

impl Matrix {
    pub fn new(columns: usize, cells: Vec<f64>) -> Self {
        Self { columns, cells, ..Self::default() }
    }

    pub fn number(value: f64) -> Self {
        Self::new(1, vec![value])
    }

    pub fn rows(&self) -> usize {
        self.cells.len().checked_div(self.columns).unwrap_or(0)
    }

    pub fn row(&self, nth: usize) -> &[f64] {
        &self.cells[nth * self.columns..][..self.columns]
    }

    pub fn scalar(&self) -> Option<f64> {
        (self.cells.len() == 1).then(|| self.cells[0])
    }

    pub fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        Self::new(self.columns, self.cells.iter().map(|&cell| function(cell)).collect())
    }

    pub fn transposed(&self) -> Self {
        let column = |column: usize| self.cells.iter().copied().skip(column).step_by(self.columns);
        Self { is_logical: self.is_logical, ..Self::new(self.rows(), (0..self.columns).flat_map(column).collect()) }
    }

    /// So many copies down, and so many across.
    pub fn repeated(&self, down: usize, across: usize) -> Self {
        if self.cells.is_empty() || down == 0 || across == 0 {
            return Self::default();
        }
        let band: Vec<f64> = (0..self.rows()).flat_map(|nth| self.row(nth).repeat(across)).collect();
        Self { is_logical: self.is_logical, ..Self::new(self.columns * across, band.repeat(down)) }
    }

    /// Cell by cell; a single number stands for as many as the other has.
    pub fn combine(&self, other: &Self, function: impl Fn(f64, f64) -> f64) -> Result<Self, Fault> {
        match (self.scalar(), other.scalar()) {
            (_, Some(right)) => Ok(self.map(|left| function(left, right))),
            (Some(left), _) => Ok(other.map(|right| function(left, right))),
            _ if (self.rows(), self.columns) != (other.rows(), other.columns) => Err(self.misfit(other)),
            _ => Ok(Self::new(
                self.columns,
                self.cells.iter().zip(&other.cells).map(|(&a, &b)| function(a, b)).collect(),
            )),
        }
    }

    /// The positions, from 0, that it picks among so many.
    pub fn positions(&self, count: usize) -> Result<Vec<usize>, Fault> {
        let listed: Vec<f64> = if self.is_logical { self.find().cells } else { self.cells.clone() };
        let position = |index: f64| match index.fract() == 0.0 && (1.0..=count as f64).contains(&index) {
            true => Ok(index as usize - 1),
            false => Err(format!("the index {index} is not among 1 to {count}")),
        };
        listed.into_iter().map(position).collect()
    }

    /// The places, from 1 and column by column, that are not 0.
    pub fn find(&self) -> Self {
        let places = self.transposed().cells.into_iter().zip(1..).filter(|cell| cell.0 != 0.0);
        Self::new(1, places.map(|place| f64::from(place.1)).collect())
    }

    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let cells = rows.iter().flat_map(|&row| columns.iter().map(move |&column| self.row(row)[column]));
        let lines = rows.iter().filter_map(|&row| self.lines.get(row).copied()).collect();
        Self { columns: columns.len(), cells: cells.collect(), lines, is_logical: self.is_logical }
    }

    pub fn assign(&mut self, rows: &[usize], columns: &[usize], value: &Self) -> Result<(), Fault> {
        let (wanted, given) = ((rows.len(), columns.len()), (value.rows(), value.columns));
        let is_vector = wanted.0 == 1 || wanted.1 == 1;
        if value.scalar().is_none() && given != wanted && !(is_vector && given == (wanted.1, wanted.0)) {
            return Err(format!("{} by {} values do not fit {} by {} places", given.0, given.1, wanted.0, wanted.1));
        }
        let places = rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)));
        places
            .zip(value.cells.iter().cycle())
            .for_each(|((row, column), &cell)| self.cells[row * self.columns + column] = cell);
        self.is_logical &= value.is_logical;
        Ok(())
    }

    pub fn append_right(&mut self, other: &Self) -> Result<(), Fault> {
        match (self.rows(), other.rows()) {
            (_, 0) => {}
            (0, _) => self.clone_from(other),
            (own, others) if own != others => return Err(self.misfit(other)),
            (1, _) => {
                self.cells.extend(&other.cells);
                self.columns += other.columns;
            }
            (rows, _) => {
                self.cells = (0..rows).flat_map(|nth| [self.row(nth), other.row(nth)]).flatten().copied().collect();
                self.columns += other.columns;
            }
        }
        self.is_logical &= other.is_logical;
        Ok(())
    }

    /// `line` is where the new rows stand.
    pub fn append_below(&mut self, other: &Self, line: usize) -> Result<(), Fault> {
        if other.cells.is_empty() {
            return Ok(());
        }
        if !self.cells.is_empty() && self.columns != other.columns {
            return Err(format!("this row has {} cells, and those before it have {}", other.columns, self.columns));
        }
        self.is_logical = other.is_logical && (self.is_logical || self.cells.is_empty());
        self.columns = other.columns;
        self.cells.extend(&other.cells);
        self.lines.extend((0..other.rows()).map(|nth| other.lines.get(nth).copied().unwrap_or(line)));
        Ok(())
    }

    fn misfit(&self, other: &Self) -> Fault {
        format!("the sizes {} by {} and {} by {} do not agree", self.rows(), self.columns, other.rows(), other.columns)
    }
}

/// The work of copying a cell array, counted like numbers.
pub fn size_of_texts(rows: &[Vec<String>]) -> f64 {
    rows.iter().flatten().map(|text| 1 + text.len()).sum::<usize>() as f64
}
