//! Finishes the master problem exactly, by column generation on a solver's linear programs.
//!
//! Prices are kept in a box around the last ones, without which they would swing wildly. The box ends the search only
//! once it no longer binds.

use std::collections::BTreeMap;

use uc_model::{SolveOptions, Solver, Termination};

use super::coupling::Slot;
use super::master::Master;
use super::plan::Plan;
use super::storage::Storage;
use crate::formulation;
use crate::solve::duals::{Multipliers, STOPPED, no_prices};
use crate::{LinExpr, Model, Result, Scenario, Var, constraint, expression, objective, variable};

/// The share of the cost by which the bound may fall short.
const TOLERANCE: f64 = 1e-9;
/// MW that a solver leaves by rounding.
const NOISE: f64 = 1e-6;

/// The optimum of one linear program.
struct Mix {
    cost: f64,
    is_boxed_in: bool,
}

impl Master<'_> {
    pub fn solve_exactly(&mut self, solver: &Solver, options: &SolveOptions) -> Result<Multipliers> {
        let mut width = 1e-3 * self.coupling.typical_price;
        self.blocks
            .iter_mut()
            .filter(|block| block.switched_storage().is_some())
            .for_each(|block| block.members.clear());
        self.exact_pass(solver, options)?;
        loop {
            if self.deadline.has_passed() {
                return Err(no_prices(STOPPED));
            }
            if self.is_hopeless() {
                return Err(no_prices("the instance is infeasible"));
            }
            let (mix, columns) = (self.solve_mix(width, solver, options)?, self.column_count());
            let bound = self.exact_pass(solver, options)?;
            let is_solved = mix.cost - bound <= TOLERANCE * mix.cost.abs() || self.column_count() == columns;
            if is_solved && mix.is_boxed_in {
                width *= 4.0;
            } else if is_solved {
                let multipliers = self.multipliers();
                if self.screen(true)? == 0 {
                    return Ok(multipliers);
                }
            }
        }
    }

    fn column_count(&self) -> usize {
        self.blocks.iter().map(|block| block.members.len()).sum::<usize>() + self.offers.list.len()
    }

    /// Like [`pass`](Self::pass), but no plan is forgotten, and storage keeps to its least rates and its directions.
    fn exact_pass(&mut self, solver: &Solver, options: &SolveOptions) -> Result<f64> {
        self.offers.answer_penalties(self.scenario, &self.coupling);
        let net_costs = self.each_block(|block, coupling, work| {
            let prices = block.prices(coupling);
            block.members.iter_mut().for_each(|member| member.idle = 0);
            let Some(storage) = block.switched_storage() else { return Ok(block.propose(&prices, work)) };
            let plan = plan_by_solver(storage, &prices, &mut solver.clone(), options)?;
            Ok(block.consider(&prices, |_, _| Some(plan)))
        });
        Ok(self.bound(net_costs.into_iter().collect::<Result<_>>()?))
    }

    /// Solves for the best mix of the known plans, and takes over its weights and prices.
    fn solve_mix(&mut self, width: f64, solver: &Solver, options: &SolveOptions) -> Result<Mix> {
        let (mut model, rows): (_, Vec<_>) = (Model::new(), self.coupling.rows().cloned().collect());
        let mut supply = vec![LinExpr::new(); rows.len()];
        let mut add = |var: Option<Var>, deliveries: &mut dyn Iterator<Item = (Slot, f64)>| {
            for (slot, amount) in deliveries.filter(|delivery| delivery.1 != 0.0) {
                for (row, factor) in self.coupling.rows_supplied_by(slot) {
                    supply[row].add_scaled(amount * factor, var.map_or(LinExpr::from(1.0), LinExpr::from));
                }
            }
        };
        // Each unit's first plan is taken as given, and the others as departures from it, which are sparse.
        let units = self
            .blocks
            .iter()
            .map(|block| (&block.slots[..], block.members.iter().map(|member| &*member.plan).collect()));
        let units: Vec<(&[Slot], Vec<&Plan>)> = units.collect();
        let weight = variable!(model, 0 <= weight[g in 0..units.len(), j in 1..units[g].1.len()] <= 1,
            cost = units[g].1[j].cost - units[g].1[0].cost);
        constraint!(model, [g in 0..units.len() if units[g].1.len() > 2], sum(weight[g, j] for j in 1..units[g].1.len()) <= 1);
        for (g, (slots, plans)) in units.iter().enumerate() {
            add(None, &mut slots.iter().copied().zip(plans[0].supply.iter().copied()));
            for (j, plan) in plans.iter().enumerate().skip(1) {
                let departure = plan.supply.iter().zip(&plans[0].supply).map(|(own, first)| own - first);
                add(Some(weight[(g, j)]), &mut slots.iter().copied().zip(departure));
            }
        }
        let offers = &self.offers.list;
        let amount = variable!(model, offers[o].variable.range.0 <= amount[o in 0..offers.len()] <= offers[o].variable.range.1,
            cost = offers[o].variable.cost);
        offers.iter().zip(&amount).for_each(|(offer, &var)| add(Some(var), &mut offer.deliveries(1.0)));

        let (mut overflows, first_limit) = (BTreeMap::new(), rows.len() - self.coupling.limits.iter().count());
        for (limit, supply) in self.coupling.limits.iter().zip(&mut supply[first_limit..]) {
            let new = || variable!(model, overflow >= 0, cost = limit.row.range.1);
            supply.add_scaled(1.0, *overflows.entry((limit.key.line, limit.key.step)).or_insert_with(new));
        }
        let highest = |i: usize| (rows[i].price + width).min(rows[i].range.1);
        let lowest = |i: usize| (rows[i].price - width).max(rows[i].range.0);
        let bought = variable!(model, bought[i in 0..rows.len()] >= 0, cost = highest(i));
        let sold = variable!(model, sold[i in 0..rows.len()] >= 0, cost = -lowest(i));
        let coupled = constraint!(model, [i in 0..rows.len()], supply[i] + bought[i] - sold[i] == rows[i].demand);
        objective!(model, += self.constant + sum(plans[0].cost for (_, plans) in &units));

        require_optimal(solver.clone().solve(&mut model, &options.clone().threads(1))?.termination)?;
        let values = model.solution()?;
        let value = |var: Var| values[var.index()];
        let is_boxed_in = (0..rows.len()).any(|i| {
            value(bought[i]) > NOISE && highest(i) < rows[i].range.1
                || value(sold[i]) > NOISE && lowest(i) > rows[i].range.0
        });
        let weights_of = |g: usize, count: usize| {
            let others: Vec<f64> = (1..count).map(|j| value(weight[(g, j)])).collect();
            std::iter::once(1.0 - others.iter().sum::<f64>()).chain(others)
        };
        for (g, block) in self.blocks.iter_mut().enumerate() {
            weights_of(g, block.members.len())
                .zip(&mut block.members)
                .for_each(|(weight, member)| member.weight = weight);
        }
        self.offers.list.iter_mut().zip(&amount).for_each(|(offer, &var)| offer.amount = value(var));
        for (i, row) in self.coupling.rows_mut().enumerate() {
            row.set(model.dual(coupled[i])?, value(bought[i]) - value(sold[i]));
        }
        self.coupling
            .limits
            .iter_mut()
            .for_each(|limit| limit.overflow = value(overflows[&(limit.key.line, limit.key.step)]));
        Ok(Mix { cost: model.objective_value()?, is_boxed_in })
    }

    fn multipliers(&self) -> Multipliers {
        let (Scenario { buses, reserves, steps, .. }, coupling) = (self.scenario, &self.coupling);
        let energy = (0..buses.len()).flat_map(|bus| (0..*steps).map(move |step| Slot::Energy { bus, step }));
        Multipliers {
            energy: energy.map(|slot| coupling.price(slot)).collect(),
            spinning: (0..reserves.len() * steps).map(|row| coupling.price(Slot::Row(row))).collect(),
            limits: coupling.limits.iter().map(|limit| (limit.key, limit.row.price)).collect(),
            ..Multipliers::default()
        }
    }
}

fn plan_by_solver(storage: &Storage<'_>, prices: &[f64], solver: &mut Solver, options: &SolveOptions) -> Result<Plan> {
    let alone = Scenario {
        step_minutes: storage.step_minutes,
        storage_units: vec![storage.unit.clone()],
        ..Scenario::new(prices.len())
    };
    let mut model = Model::new();
    let unit = formulation::Storage::add(&mut model, &alone, 1.0);
    let cost = model.objective();
    let output = expression!([t in 0..prices.len()], unit.discharge_rate[0, t] - unit.charge_rate[0, t]);
    objective!(model, += sum(-prices[t] * output[t] for t in 0..prices.len()));
    let report = solver.solve(&mut model, &options.clone().gap(0.0).threads(1))?;
    require_optimal(report.termination)?;
    let (supply, proven) = (model.values(&output)?.as_slice().to_vec(), report.bound.unwrap_or(f64::NAN));
    Ok(Plan { cost: model.value(&cost)?, is_on: Vec::new(), supply, proven })
}

fn require_optimal(termination: Termination) -> Result<()> {
    match termination {
        Termination::Optimal => Ok(()),
        Termination::TimeLimit | Termination::Interrupted => Err(no_prices(STOPPED)),
        other => Err(no_prices(&format!("the solver ended with: {other}"))),
    }
}
