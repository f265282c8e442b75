//! Indicator rows. `z => a·x <= b` becomes `a·x + M z <= b + M`, where `M` is the most that `a·x` can exceed `b`.

use super::indicator_sides::Side;
use super::{Fault, Model};
use crate::Kind;
use crate::runtime::RowStage;

impl Model {
    /// The sides of each staged indicator row.
    pub(super) fn prepare_indicators(&self, stage: &RowStage) -> Result<Vec<Vec<Side>>, (usize, Fault)> {
        let prepare = |(member, &(switch, holds_when))| {
            let switch = self.column_of(switch).map_err(|_| (member, Fault::Stranger(switch)))?;
            let (least, most) = self.columns.bounds(switch);
            if self.columns.kind[switch] == Kind::Continuous || least < 0.0 || most > 1.0 {
                return Err((member, Fault::NotBinary(switch as u32)));
            }
            let (columns, coefficients) = stage.block.slices(member);
            let terms: Vec<_> =
                columns.iter().map(|&column| column as usize).zip(coefficients.iter().copied()).collect();
            let (lower, upper) = stage.block.bounds(member);
            let limits = [(upper, true), (lower, false)].into_iter().filter(|(limit, _)| limit.is_finite());
            limits
                .map(|(limit, is_upper)| {
                    let side = Side { terms: terms.clone(), limit, is_upper, switch, holds_when };
                    side.lower(|column| self.columns.bounds(column)).map(|_| side).map_err(|fault| (member, fault))
                })
                .collect()
        };
        stage.switches.iter().enumerate().map(prepare).collect()
    }

    pub(super) fn install_indicators(&mut self, first_row: usize, indicators: Vec<Vec<Side>>) {
        for (main_row, sides) in (first_row..).zip(indicators) {
            for (nth, side) in sides.into_iter().enumerate() {
                let row = if nth == 0 { main_row } else { self.rows.len() };
                if nth > 0 {
                    let name = format!("{}.lower", self.row_label(main_row));
                    self.add_named_row(name, (side.limit, f64::INFINITY), &side.terms);
                    self.indicators.companions.insert(main_row, row);
                }
                for &(column, _) in &side.terms {
                    self.indicators.rows_by_column.entry(column).or_default().push(row);
                }
                self.indicators.by_row.insert(row, side);
                self.write_big_m(row);
            }
        }
    }

    /// Why the column may not take these bounds, if an indicator row needs them finite.
    pub(super) fn indicator_objection(&self, column: usize, bounds: (f64, f64)) -> Option<String> {
        self.indicators.rows_by_column.get(&column)?.iter().find_map(|row| {
            let side = self.indicators.by_row.get(row)?;
            let fault = side.lower(|other| if other == column { bounds } else { self.columns.bounds(other) }).err()?;
            Some(format!("row {} {}", self.row_label(*row), fault.describe(self)))
        })
    }

    /// Brings the big-M of the column's indicator rows up to date with its bounds.
    pub(super) fn refresh_indicators(&mut self, column: usize) {
        for row in self.indicators.rows_by_column.get(&column).cloned().unwrap_or_default() {
            self.write_big_m(row);
        }
    }

    fn write_big_m(&mut self, row: usize) {
        let Some(side) = self.indicators.by_row.get(&row) else { return };
        let Ok((extra, limit)) = side.lower(|column| self.columns.bounds(column)) else { return };
        let coefficient = side.terms.iter().find(|term| term.0 == side.switch).map_or(0.0, |term| term.1);
        let (lower, upper) = if side.is_upper { (f64::NEG_INFINITY, limit) } else { (limit, f64::INFINITY) };
        self.rows.set_coefficient(row, side.switch, coefficient + extra);
        self.rows.set_bounds(row, lower, upper);
        self.changes.coefficient_changed(row, side.switch);
        self.changes.row_changed(row);
    }
}
