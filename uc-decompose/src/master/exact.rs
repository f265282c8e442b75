//! The prices that maximise the Lagrangian, by column generation on a solver's linear programs.
//!
//! Prices are kept in a box around the last ones, without which they would swing wildly (Marsten, Hogan and Blankenship
//! 1975, "The boxstep method for large-scale optimization", *Operations Research* 23(3)). The search ends only once the
//! box no longer binds. No local row is priced here, so these are the prices of the blocks' convex hulls.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use uc_model::{LinExpr, Model, Termination, Var, constraint, objective, variable};

use super::column::Workspace;
use super::multiplier::Multiplier;
use super::{Goal, Master, Member};
use crate::settings::exact::{BOX, BOX_GROWTH, NOISE, PLAN_MARGIN, TOLERANCE, WARM_START};
use crate::structure::Slot;
use crate::tools::Tools;
use crate::{CutKey, Error, Layout, LazyRows, Result, Structure};

/// The optimal multipliers of a decomposition: how fast its bound grows with each right-hand side.
pub struct Prices {
    /// By row of the model, in the minimising sense. A local row's is zero.
    pub rows: Vec<f64>,
    /// Those of the lazy rows that were needed.
    pub cuts: Vec<(CutKey, f64)>,
    /// The points that the blocks choose at these prices, as columns of the model with the values that are not zero.
    pub plans: Vec<(usize, f64)>,
}

impl Prices {
    /// Fails, naming the block, if one cannot be solved exactly.
    pub fn exact(model: &Model, layout: &Layout, lazy: Box<dyn LazyRows>, tools: &Tools) -> Result<Self> {
        let fast = Structure::read(model, layout, tools)?;
        let mut near = Master::new(&fast, lazy, tools, 0)?;
        near.converge(Goal::from_scratch(WARM_START))?;
        let exact = Structure::new(model, layout, tools, true)?;
        let mut master = Master::empty(&exact, near.lazy.clone(), tools, 0);
        master.take_over(&near);
        master.solve_exactly(tools)?;

        let mut rows = vec![0.0; uc_model::backend::Problem::of(model).row_count()];
        for (row, given) in master.linking.listed.iter().zip(&exact.rows) {
            given.source.into_iter().for_each(|(source, sign)| rows[source] += sign * row.price);
        }
        for definition in &exact.definitions {
            rows[definition.row] = definition.factor * (master.linking.price(definition.slot) - definition.cost);
        }
        let cuts = master.linking.cuts.iter().map(|cut| (cut.key, cut.row.price)).collect();
        Ok(Self { rows, cuts, plans: master.plans() })
    }
}

impl Master<'_> {
    /// Starts from another structure's prices and lazy rows, and from those of its columns that are feasible here.
    fn take_over(&mut self, near: &Master<'_>) {
        let key = |(row, sign): (usize, f64)| (row, sign > 0.0);
        let known = near.structure.rows.iter().zip(&near.linking.listed);
        let known: HashMap<_, _> = known.filter_map(|(given, row)| Some((key(given.source?), row.price))).collect();
        for (row, given) in self.linking.listed.iter_mut().zip(&self.structure.rows) {
            row.set(given.source.and_then(|source| known.get(&key(source)).copied()).unwrap_or(0.0), 0.0);
        }
        for cut in near.linking.cuts.iter() {
            self.linking.cuts.add(cut.as_cut(), &self.structure.groups[cut.key.group].offsets, None, self.structure);
        }
        self.linking
            .cuts
            .iter_mut()
            .zip(near.linking.cuts.iter())
            .for_each(|(cut, near)| cut.row.set(near.row.price, 0.0));

        let mut work = Workspace::default();
        for (block, near) in self.blocks.iter_mut().zip(&near.blocks) {
            let subproblem = block.subproblem;
            let (theirs, work) = (near.subproblem, &mut work);
            let columns = near.members.iter().filter(|_| subproblem.columns == theirs.columns).filter_map(|member| {
                let point = theirs.point_of(&member.column, work).filter(|point| subproblem.oracle.admits(point))?;
                Some(subproblem.adopt(&point, work))
            });
            block.members = columns.map(|column| Member { column: Arc::new(column), weight: 0.0, idle: 0 }).collect();
        }
    }

    fn solve_exactly(&mut self, tools: &Tools) -> Result<()> {
        let mut width = BOX;
        self.price_exactly()?;
        loop {
            if self.deadline.has_passed() {
                return Err(Error::Stopped);
            }
            if self.is_hopeless() {
                return Err(Error::Unsuitable("the problem is infeasible".to_owned()));
            }
            let (cost, is_boxed_in) = self.solve_boxed_program(width, tools)?;
            let before = self.column_count();
            let gap = self.price_exactly()?;
            let has_woken = self.intervals.wake_profitable(&self.linking);
            let is_solved = !has_woken && (gap <= TOLERANCE * cost.abs() || self.column_count() == before);
            if is_solved && is_boxed_in {
                width *= BOX_GROWTH;
            } else if is_solved {
                let solved = self.linking.clone();
                if self.add_violated_rows(true)? == 0 {
                    self.linking = solved;
                    return Ok(());
                }
            }
        }
    }

    /// A column that was taken over cannot give its point again, so the blocks also answer prices to either side.
    fn plans(&self) -> Vec<(usize, f64)> {
        let (mut plans, mut work) = (Vec::new(), Workspace::default());
        for (subproblem, members) in self.blocks.iter().map(|block| (block.subproblem, &block.members)) {
            let weighted = members.iter().filter(|member| member.weight > NOISE);
            let mut points: Vec<_> = weighted.map(|member| subproblem.point_of(&member.column, &mut work)).collect();
            for factor in [1.0 - PLAN_MARGIN, 1.0 + PLAN_MARGIN] {
                let prices: Vec<f64> = subproblem.slots.iter().map(|&slot| factor * self.linking.price(slot)).collect();
                points.push(subproblem.minimise(&prices, &subproblem.fixed, f64::INFINITY, &mut work).point);
            }
            let values = points.into_iter().flatten().flatten();
            plans.extend(values.map(|(position, value)| (subproblem.columns[position as usize] as usize, value)));
        }
        plans
    }

    fn column_count(&self) -> usize {
        self.blocks.iter().map(|block| block.members.len()).sum()
    }

    /// Prices every block, and drops no column. Returns by how much the mix's reduced cost is above the least.
    fn price_exactly(&mut self) -> Result<f64> {
        let gaps = self.each_block(|block, linking, work| {
            let prices = block.prices(linking);
            block.members.iter_mut().for_each(|member| member.idle = 0);
            block.reduced_cost(&prices) - block.price_column(&prices, work)
        });
        self.require_columns()?;
        match gaps.iter().position(|gap| !gap.is_finite()).map(|k| &self.blocks[k].subproblem.report) {
            None => Ok(gaps.iter().sum()),
            Some(_) if self.deadline.has_passed() => Err(Error::Stopped),
            Some(block) => Err(Error::Unsuitable(format!(
                "the solver finds no least cost of {} {} by itself; bound the variables that you added to it",
                block.kind, block.name
            ))),
        }
    }

    /// Solves the restricted master problem, with each price within `width` times its scale of where it stands, and
    /// takes over the weights and prices. Returns the cost, and whether the box binds.
    fn solve_boxed_program(&mut self, width: f64, tools: &Tools) -> Result<(f64, bool)> {
        let mut model = Model::new();
        let rows: Vec<Multiplier> = self.linking.rows().cloned().collect();
        let (mut supply, weight, amount) = self.add_columns(&mut model, rows.len());
        let mut slacks = BTreeMap::new();
        for (cut, supply) in self.linking.cuts.iter().zip(&mut supply[self.linking.listed.len()..]) {
            let new = || variable!(model, slack >= 0, cost = cut.row.range.1);
            supply.add_scaled(1.0, *slacks.entry((cut.key.group, cut.key.slack)).or_insert_with(new));
        }
        let cut_scales = self.linking.cuts.iter().map(|cut| self.structure.groups[cut.key.group].price_scale);
        let scales: Vec<f64> = self.structure.rows.iter().map(|row| row.price_scale).chain(cut_scales).collect();
        let highest = |i: usize| (rows[i].price + width * scales[i]).min(rows[i].range.1);
        let lowest = |i: usize| (rows[i].price - width * scales[i]).max(rows[i].range.0);
        let bought = variable!(model, bought[i in 0..rows.len()] >= 0, cost = highest(i));
        let sold = variable!(model, sold[i in 0..rows.len()] >= 0, cost = -lowest(i));
        let linked = constraint!(model, [i in 0..rows.len()], supply[i] + bought[i] - sold[i] == rows[i].demand);
        objective!(model, += self.structure.constant + sum(block.members[0].column.cost for block in &self.blocks));

        let options =
            self.deadline.time_left().into_iter().fold(tools.options.clone(), uc_model::SolveOptions::time_limit);
        match tools.solver.clone().solve(&mut model, &options.threads(1))?.termination {
            Termination::Optimal => {}
            // An unbounded lone column gains at every price in the box.
            Termination::Unbounded if width < crate::settings::multiplier::HARD => {
                return self.solve_boxed_program(BOX_GROWTH * width, tools);
            }
            Termination::TimeLimit | Termination::Interrupted => return Err(Error::Stopped),
            other => return Err(Error::Unsuitable(format!("the solver ended with: {other}"))),
        }
        let values = model.solution()?;
        let value = |var: Var| values[var.index()];
        let is_boxed_in = (0..rows.len()).any(|i| {
            value(bought[i]) > NOISE && highest(i) < rows[i].range.1
                || value(sold[i]) > NOISE && lowest(i) > rows[i].range.0
        });
        for (block, weights) in self.blocks.iter_mut().zip(weight) {
            let first = 1.0 - weights.iter().map(|&var| value(var)).sum::<f64>();
            let weights = std::iter::once(first).chain(weights.into_iter().map(value));
            block.members.iter_mut().zip(weights).for_each(|(member, weight)| member.weight = weight);
        }
        self.intervals.awake.iter_mut().zip(amount).for_each(|(interval, var)| interval.value = value(var));
        let cut_rows = self.linking.cuts.iter_mut().map(|cut| {
            cut.slack = value(slacks[&(cut.key.group, cut.key.slack)]);
            &mut cut.row
        });
        for (i, row) in self.linking.listed.iter_mut().chain(cut_rows).enumerate() {
            row.set(model.dual(linked[i])?, value(bought[i]) - value(sold[i]));
        }
        Ok((model.objective_value()?, is_boxed_in))
    }

    /// Returns each row's supply, each block's weights but for its first, and the lone columns. A block's first column
    /// is taken as given, and the others as departures from it, which are sparse.
    fn add_columns(&self, model: &mut Model, rows: usize) -> (Vec<LinExpr>, Vec<Vec<Var>>, Vec<Var>) {
        let mut first_cuts = HashMap::new();
        for (row, cut) in (self.linking.listed.len()..).zip(self.linking.cuts.iter()) {
            first_cuts.entry(cut.key.group as u32).or_insert(row);
        }
        let mut supply = vec![LinExpr::new(); rows];
        let mut add = |var: Option<Var>, deliveries: &mut dyn Iterator<Item = (Slot, f64)>| {
            for (slot, amount) in deliveries.filter(|delivery| delivery.1 != 0.0) {
                let listed = self.structure.links(slot).iter().map(|&(row, factor)| (row as usize, factor));
                let cuts = self.linking.cuts.of(slot).iter().map(|cut| cut.factors[slot.member as usize]);
                for (row, factor) in listed.chain((first_cuts.get(&slot.group).copied().unwrap_or(0)..).zip(cuts)) {
                    supply[row].add_scaled(amount * factor, var.map_or(LinExpr::from(1.0), LinExpr::from));
                }
            }
        };
        let mut weights = Vec::new();
        for block in &self.blocks {
            let (slots, first, others) = (&block.subproblem.slots, &block.members[0].column, &block.members[1..]);
            let weight = variable!(model, 0 <= [j in 0..others.len()] <= 1, cost = others[j].column.cost - first.cost);
            if others.len() > 1 {
                constraint!(model, sum(weight[j] for j in 0..others.len()) <= 1);
            }
            add(None, &mut slots.iter().copied().zip(first.supply.iter().copied()));
            for (other, &var) in others.iter().zip(&weight) {
                let departure = other.column.supply.iter().zip(&first.supply).map(|(supply, first)| supply - first);
                add(Some(var), &mut slots.iter().copied().zip(departure));
            }
            weights.push(weight.as_slice().to_vec());
        }
        let lone = |j: usize| self.intervals.awake[j].interval;
        let amount = variable!(model, lone(j).range.0 <= [j in 0..self.intervals.awake.len()] <= lone(j).range.1, cost = lone(j).cost);
        self.intervals
            .awake
            .iter()
            .zip(&amount)
            .for_each(|(interval, &var)| add(Some(var), &mut interval.deliveries(1.0)));
        (supply, weights, amount.as_slice().to_vec())
    }
}
