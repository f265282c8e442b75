//! A thermal unit's pricing problem, over all its scenarios, and how its rules are read from its rows.
//! It drops a rule that no row supports, so it is a relaxation of the block, however that was edited.
//!
//! A row is read by putting in each transition of the status, with any other status at its loosest. What is left is
//! a limit on one [level](rules::Level), alone or beside the last output. A row that says more is priced.

mod blocks;
mod changes;
mod columns;
mod forms;
mod limits;
mod point;
mod program;
mod rules;
mod stages;
mod starts;
mod status;
mod tangents;
mod tiers;
mod trajectories;
mod unit;
mod untied;

pub(super) use blocks::blocks;
use changes::Changes;
pub(crate) use columns::ThermalColumns;
use forms::Reading;
use limits::Limits;
use starts::Starts;
use status::Status;
use tangents::Tangents;
use uc_decompose::{BlockView, Recognised, Recogniser};
use unit::ThermalProgram;

impl Recogniser for ThermalColumns {
    fn recognise(&self, block: &BlockView<'_>) -> Result<Recognised, String> {
        let columns = self.by_position(block);
        let mut symbols = columns.symbols(block.columns.len());
        let (mut status, other_rows) = Status::read(block, &columns, &symbols)?;
        let mut limits = Limits::from_bounds(block, &columns)?;
        let (mut priced_rows, mut extra_rows, mut long_rows) = (Vec::new(), Vec::new(), Vec::new());
        let mut squared = Vec::new();
        for row in other_rows {
            match forms::read(block, &columns, &symbols, row) {
                Reading::Definition { scenario, step } => limits.define(scenario, step),
                Reading::Form(form) if !limits.absorb(&form, &mut status) => priced_rows.push(row),
                Reading::Form(form) => long_rows.extend(form.distant.is_some().then_some(form)),
                Reading::Implies(form) => {
                    limits.absorb(&form, &mut status);
                    priced_rows.push(row);
                }
                Reading::Tangents { scenario, step } => squared.push((scenario, step)),
                Reading::Footroom { scenario, step } => limits.limit_footroom(scenario, step),
                Reading::Extra => extra_rows.push(row),
                Reading::Other => priced_rows.push(row),
            }
        }
        let mut priced_bounds = limits.close(block, &columns, &mut status)?;
        priced_rows.extend(limits.rows_out_of_fill_order(&status));
        priced_rows.extend(limits.ramps_of_capped_reserve());
        let mut scratch = trajectories::Scratch::default();
        let unimplied = long_rows
            .iter()
            .filter(|form| !trajectories::is_implied(form, block, &symbols, &limits, &status, &mut scratch));
        priced_rows.extend(unimplied.map(|form| form.row));

        let changes = Changes::read(block, &columns, &status, &mut symbols, &mut extra_rows);
        let (starts, released) =
            Starts::read(block, &symbols, &status, &extra_rows, &mut priced_rows, &mut priced_bounds);
        priced_rows.sort_unstable();
        priced_rows.dedup();
        let rules = limits.into_rules(block, &columns, &mut status);
        let segment_counts = (0..rules.scenarios).map(|scenario| columns.segment_count(scenario)).collect();
        let tangents = Tangents::read(block, &columns, &rules, &squared)?;
        let program = ThermalProgram { columns, segment_counts, status, starts, rules, tangents, changes };
        let untied = program.untied_outputs(block);
        Ok(Recognised { oracle: Box::new(program), priced_rows, priced_bounds, released, untied })
    }
}
