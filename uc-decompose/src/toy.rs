//! A model for the unit tests: hire machines, and have them make a demand at least cost.

use uc_model::{Interrupt, Model, Row, SolveOptions, Var, constraint, variable};

use crate::*;

pub struct Toy {
    pub model: Model,
    pub is_hired: Vec<Var>,
    pub made: Vec<Var>,
    pub capacities: Vec<Row>,
    pub demand: Row,
}

impl Toy {
    /// Each machine has a size and a rent. What it makes costs 1.
    pub fn new(machines: &[(f64, f64)], demand: f64) -> Self {
        let (mut model, all) = (Model::new(), 0..machines.len());
        let is_hired = variable!(model, is_hired[k in all.clone()], Bin, cost = machines[k].1);
        let made = variable!(model, 0 <= made[k in all.clone()] <= machines[k].0, cost = 1);
        let capacities = constraint!(model, [k in all.clone()], made[k] <= machines[k].0 * is_hired[k]);
        let demand = constraint!(model, sum(made[k] for k in all.clone()) >= demand);
        let (is_hired, made) = (is_hired.as_slice().to_vec(), made.as_slice().to_vec());
        Self { model, is_hired, made, capacities: capacities.as_slice().to_vec(), demand }
    }

    pub fn structure(&self) -> Structure {
        let block = |k: usize| {
            let [is_hired, made] = [self.is_hired[k], self.made[k]].map(|var| var.index()..var.index() + 1);
            BlockLayout {
                kind: "machine",
                name: k.to_string(),
                columns: vec![is_hired.clone(), made],
                decisions: is_hired,
                recogniser: Some(Box::new(BySize)),
            }
        };
        let blocks = (0..self.made.len()).map(block).collect();
        let layout = Layout { blocks, linking_rows: vec![(self.demand.index(), 1.0)], ..Layout::default() };
        Structure::read(&self.model, &layout, &tools()).unwrap()
    }
}

/// The converged root, and its bound.
pub fn root(structure: &Structure) -> (Master<'_>, f64) {
    let mut master = Master::new(structure, Box::new(NoLazyRows), &tools(), 0).unwrap();
    let bound = master.converge(Goal::from_scratch(1e-6)).unwrap();
    (master, bound)
}

fn tools() -> Tools {
    let (solver, deadline) = (uc_backends::default_solver().unwrap(), Deadline::after(None, &Interrupt::new()));
    Tools { solver, options: SolveOptions::default(), deadline, workers: Workers::new(1) }
}

struct BySize;

struct Machine {
    size: f64,
}

impl Recogniser for BySize {
    fn recognise(&self, block: &BlockView<'_>) -> std::result::Result<Recognised, String> {
        let oracle = Box::new(Machine { size: block.bounds(1).1 });
        Ok(Recognised {
            oracle,
            priced_rows: Vec::new(),
            priced_bounds: Vec::new(),
            released: Vec::new(),
            untied: Vec::new(),
        })
    }
}

impl Oracle for Machine {
    fn minimise(&self, costs: &[f64], holds: &[Option<bool>], _: f64) -> Priced {
        let made = if costs[1] < 0.0 { self.size } else { 0.0 };
        let if_hired = costs[0] + costs[1] * made;
        match holds[0].unwrap_or(if_hired < 0.0) {
            true => Priced { lower_bound: if_hired, point: Some(vec![(0, 1.0), (1, made)]) },
            false => Priced { lower_bound: 0.0, point: Some(Vec::new()) },
        }
    }
}
