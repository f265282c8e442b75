//! What each step will use of the constraints whose periods are longer than a window.
//!
//! The horizon is solved in blocks, first as if the periods that span blocks had no limits. If all their sums are then within
//! the limits, that is the forecast. Otherwise it is a Dantzig–Wolfe decomposition: a linear program mixes each block's
//! schedules so as to meet the limits at least cost, and its duals are the tolls under which the blocks propose more.

use std::collections::HashMap;

use super::chain::{Chain, Window};
use crate::kinds::constraints::shares::{self, PeriodLimit};
use crate::solve::Deadline;
use crate::{
    Constraint, Formulation, Instance, Model, Options, Result, Solution, Status, UcModel, constraint, expression,
    variable,
};

/// A block is as long as a window, or as has this many steps of all components together. A small system is then one block.
const BLOCK_SIZE: usize = 1000;
/// The most times that the blocks are solved under tolls.
const ROUNDS: usize = 4;

/// By scenario, constraint and step.
type Usage = Vec<Vec<Vec<f64>>>;

pub(super) struct Forecast(Usage);

struct Block {
    window: Window,
    /// The first step that the block before it does not cover.
    first: usize,
    instance: Instance,
    proposals: Vec<Proposal>,
}

/// A block's schedule: its cost without tolls, and its usage from the block's first step on.
struct Proposal {
    cost: f64,
    usage: Usage,
}

/// The limits on one period that spans blocks.
struct Coupling {
    scenario: usize,
    constraint: usize,
    probability: f64,
    limit: PeriodLimit,
}

/// By scenario, constraint and period, the price of a unit of its sum.
type Tolls = HashMap<(usize, usize, usize), f64>;

impl Forecast {
    /// `None` if the time runs out, or a block has no schedule.
    pub fn new(
        instance: &Instance,
        window: usize,
        formulation: &Formulation,
        options: &Options,
    ) -> Result<Option<Self>> {
        let solver = BlockSolver {
            formulation,
            options: options.for_part(None).on_progress(drop),
            deadline: options.deadline(),
        };
        let Some(mut blocks) = solver.first_round(instance, window)? else { return Ok(None) };
        let couplings = couplings(instance, &blocks);
        let (mut weights, mut tolls) = mix(&blocks, &couplings, options)?;
        for _ in 0..ROUNDS {
            let (mut has_grown, count) = (false, blocks.len());
            for (nth, block) in blocks.iter_mut().enumerate() {
                let is_tolled = |coupling: &Coupling| block.overlaps(coupling) && tolls.contains_key(&coupling.key());
                if couplings.iter().any(is_tolled) && !solver.deadline.has_passed() {
                    has_grown |= solver.propose(block, &tolls, count - nth)?.is_ok_and(|(_, is_new)| is_new);
                }
            }
            if !has_grown {
                break;
            }
            (weights, tolls) = mix(&blocks, &couplings, options)?;
        }
        let mixed = |scenario: usize, constraint: usize| {
            let at = |block: &Block, weights: &[f64], t: usize| -> f64 {
                block
                    .proposals
                    .iter()
                    .zip(weights)
                    .map(|(proposal, weight)| weight * proposal.usage[scenario][constraint][t])
                    .sum()
            };
            let parts = blocks.iter().zip(&weights);
            parts
                .flat_map(|(block, weights)| {
                    (0..block.window.kept_end - block.first).map(move |t| at(block, weights, t))
                })
                .collect()
        };
        let by_scenario = instance.scenarios().iter().enumerate().map(|(position, scenario)| {
            (0..scenario.list::<Constraint>().len()).map(|constraint| mixed(position, constraint)).collect()
        });
        Ok(Some(Self(by_scenario.collect())))
    }

    /// The instance of a window that ends before this step of `whole`, with what the rest of each period needs set aside.
    pub fn set_aside(&self, window: &Instance, whole: &Instance, end: usize) -> Result<Instance> {
        let mut cases = whole.scenarios().iter().zip(&self.0);
        window.edit(|scenario| {
            cases.next().into_iter().for_each(|(whole, usage)| shares::set_aside(scenario, whole, end, usage))
        })
    }
}

struct BlockSolver<'a> {
    formulation: &'a Formulation,
    options: Options,
    deadline: Deadline,
}

impl BlockSolver<'_> {
    /// Solves the blocks in turn with no tolls. Later rounds start each block from the same state.
    fn first_round(&self, instance: &Instance, window: usize) -> Result<Option<Vec<Block>>> {
        let components = instance.scenarios().len() * instance.scenario().component_count();
        let (length, steps) = (window.max(BLOCK_SIZE / components.max(1)), instance.steps());
        let (mut chain, mut blocks, mut end, mut undone) = (Chain::new(instance), Vec::new(), 0, 1);
        while !chain.is_complete() {
            end = (chain.reached() + length).clamp(end, steps);
            let window = Window { steps: chain.next_start()..end, kept_end: end };
            let instance = chain.instance_of(&window)?;
            let mut block = Block { window, first: chain.reached(), instance, proposals: Vec::new() };
            match self.propose(&mut block, &Tolls::new(), (steps - end).div_ceil(length) + 1)? {
                Ok((solution, _)) => {
                    chain.keep(block.window.clone(), &solution);
                    blocks.push(block);
                    undone = 1;
                }
                Err(Status::Infeasible) if !blocks.is_empty() => {
                    chain.go_back(undone);
                    blocks.truncate(chain.finished.len());
                    undone *= 2;
                }
                Err(_) => return Ok(None),
            }
        }
        Ok(Some(blocks))
    }

    /// Solves the block under these tolls, and adds the proposal if it is new. Without a schedule, it gives the status.
    fn propose(
        &self,
        block: &mut Block,
        tolls: &Tolls,
        blocks_left: usize,
    ) -> Result<std::result::Result<(Solution, bool), Status>> {
        let mut positions = 0..;
        let tolled = block.instance.edit(|scenario| {
            let position = positions.next().unwrap_or(0);
            shares::charge_tolls(scenario, |constraint, period| {
                tolls.get(&(position, constraint, period)).copied().unwrap_or(0.0)
            });
        })?;
        let mut uc = UcModel::build(&tolled, self.formulation)?;
        let mut outcome = uc.optimize(&self.options.within(&self.deadline, 1.5 / blocks_left as f64))?;
        if outcome.solution.is_none() && outcome.status() == Status::TimeLimit {
            outcome = uc.optimize(&self.options.within(&self.deadline, 1.0))?;
        }
        let status = outcome.status();
        let Some((solution, objective)) = outcome.solution.zip(outcome.summary.objective) else {
            return Ok(Err(status));
        };

        let (mut cost, mut usage) = (uc.model.sense().sign() * objective, Usage::new());
        for ((scenario, schedule), probability) in
            tolled.scenarios().iter().zip(solution.schedules()).zip(tolled.probabilities())
        {
            let mut by_constraint = shares::usage(scenario, schedule);
            cost -= probability * shares::tolls_paid(scenario, &by_constraint);
            by_constraint.iter_mut().for_each(|by_step| drop(by_step.drain(..block.first - block.window.steps.start)));
            usage.push(by_constraint);
        }
        let is_new = block.proposals.iter().all(|proposal| proposal.usage != usage);
        block.proposals.extend(is_new.then_some(Proposal { cost, usage }));
        Ok(Ok((solution, is_new)))
    }
}

impl Block {
    fn overlaps(&self, coupling: &Coupling) -> bool {
        coupling.limit.steps.start < self.window.kept_end && self.first < coupling.limit.steps.end
    }

    /// What a proposal adds to the coupling's sum.
    fn contribution(&self, proposal: &Proposal, coupling: &Coupling) -> f64 {
        let by_step = proposal.usage[coupling.scenario][coupling.constraint].iter().zip(self.first..);
        by_step.filter(|(_, t)| coupling.limit.steps.contains(t)).map(|(amount, _)| amount).sum()
    }
}

impl Coupling {
    fn key(&self) -> (usize, usize, usize) {
        (self.scenario, self.constraint, self.limit.period)
    }
}

fn couplings(instance: &Instance, blocks: &[Block]) -> Vec<Coupling> {
    let mut all = Vec::new();
    for (scenario, (data, probability)) in instance.scenarios().iter().zip(instance.probabilities()).enumerate() {
        let limits = shares::period_limits(data).into_iter();
        all.extend(limits.map(|(constraint, limit)| Coupling { scenario, constraint, probability, limit }));
    }
    all.retain(|coupling| blocks.iter().filter(|block| block.overlaps(coupling)).count() > 1);
    all
}

/// The cheapest mixture: by block the weight of each proposal, and the tolls that are not zero.
fn mix(blocks: &[Block], couplings: &[Coupling], options: &Options) -> Result<(Vec<Vec<f64>>, Tolls)> {
    if couplings.is_empty() {
        return Ok((vec![vec![1.0]; blocks.len()], Tolls::new()));
    }
    let (mut model, proposals) = (Model::new(), |b: usize| 0..blocks[b].proposals.len());
    let weight = variable!(model, weight[b in 0..blocks.len(), p in proposals(b)] >= 0,
        cost = blocks[b].proposals[p].cost - blocks[b].proposals[0].cost);
    let miss = variable!(model, miss[k in 0..couplings.len(), side in 0..2] >= 0,
        cost = couplings[k].probability * couplings[k].limit.price_of_miss);
    constraint!(model, [b in 0..blocks.len()], sum(weight[b, p] for p in proposals(b)) == 1);
    let mut rows = Vec::new();
    for (k, coupling) in couplings.iter().enumerate() {
        let mut total = expression!(miss[k, 0] - miss[k, 1]);
        for (b, block) in blocks.iter().enumerate().filter(|(_, block)| block.overlaps(coupling)) {
            proposals(b)
                .for_each(|p| total.add_scaled(block.contribution(&block.proposals[p], coupling), weight[(b, p)]));
        }
        let row = constraint!(model, &total == 0);
        model.set_row_bounds(row, coupling.limit.least, coupling.limit.most);
        rows.push(row);
    }
    // This program is tiny, so it needs neither the user's settings nor a share of the time.
    options.new_solver()?.solve(&mut model, &Default::default())?;
    let weights =
        (0..blocks.len()).map(|b| proposals(b).map(|p| Ok(model.value(weight[(b, p)])?)).collect::<Result<_>>());
    let mut tolls = Tolls::new();
    for (coupling, row) in couplings.iter().zip(rows) {
        let toll = -model.dual(row)? / coupling.probability;
        tolls.extend((toll.abs() > 1e-9).then_some((coupling.key(), toll)));
    }
    Ok((weights.collect::<Result<_>>()?, tolls))
}
