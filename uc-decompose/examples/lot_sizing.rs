//! Capacitated lot sizing, which has no power in it: products share one machine, and each batch needs a set-up.
//!
//! Each product is a block, and the machine's hours link them. No recogniser is given, so the solver prices each block.

use uc_decompose::{BlockLayout, Deadline, Dive, Goal, Layout, Master, NoLazyRows, Node, Structure, Tools, Workers};
use uc_model::{Interrupt, Model, SolveOptions, constraint, variable};

const DEMAND: [[f64; 6]; 4] = [
    [20.0, 30.0, 0.0, 40.0, 10.0, 30.0],
    [0.0, 25.0, 25.0, 25.0, 0.0, 35.0],
    [15.0, 0.0, 45.0, 0.0, 20.0, 20.0],
    [10.0, 10.0, 10.0, 30.0, 30.0, 10.0],
];
const SET_UP: [f64; 4] = [120.0, 90.0, 150.0, 60.0];
const HOURS: f64 = 130.0;

fn lot_sizing() -> (Model, Layout) {
    let (mut model, mut layout) = (Model::new(), Layout::default());
    let mut made = Vec::new();
    for (product, demand) in DEMAND.iter().enumerate() {
        let first = model.variable_count();
        let is_set_up = variable!(model, is_set_up[p in [product], t in 0..6], Bin, cost = SET_UP[product]);
        let batch = variable!(model, 0 <= batch[t in 0..6] <= HOURS);
        let stock = variable!(model, 0 <= stock[t in 0..6] <= demand.iter().sum::<f64>(), cost = 1);
        constraint!(model, [t in 0..6], stock[t] == if t > 0 { stock[t - 1] } + batch[t] - demand[t]);
        constraint!(model, [t in 0..6], batch[t] <= HOURS * is_set_up[product, t]);
        let (columns, decisions) = (std::iter::once(first..model.variable_count()).collect(), first..first + 6);
        layout.blocks.push(BlockLayout {
            kind: "product",
            name: product.to_string(),
            columns,
            decisions,
            recogniser: None,
        });
        made.push(batch);
    }
    constraint!(model, hours[t in 0..6], sum(batch[t] for batch in &made) <= HOURS);
    (model, layout)
}

fn tools() -> uc_model::Result<Tools> {
    let deadline = Deadline::after(None, &Interrupt::new());
    Ok(Tools {
        solver: uc_backends::default_solver()?,
        options: SolveOptions::default(),
        deadline,
        workers: Workers::new(1),
    })
}

/// Returns the Lagrangian bound, and the cost of the plan that a dive finds.
fn bound_and_cost() -> Result<(f64, f64), Box<dyn std::error::Error>> {
    let (mut model, layout) = lot_sizing();
    let mut tools = tools()?;

    let structure = Structure::read(&model, &layout, &tools)?;
    let mut master = Master::new(&structure, Box::new(NoLazyRows), &tools, 0)?;
    let bound = master.converge(Goal::from_scratch(1e-4))?;
    let leaf = Dive::first(0.01, bound).from(Node { master, value: bound })?.ok_or("the dive was interrupted")?;

    let variables: Vec<_> = model.variables().collect();
    leaf.master.decisions().into_iter().for_each(|(column, share)| model.fix(variables[column], share.round()));
    Ok((bound, tools.solver.solve(&mut model, &tools.options)?.objective.ok_or("the set-ups leave no plan")?))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (bound, cost) = bound_and_cost()?;
    println!("a plan costs {cost:.1}, and none less than {bound:.1}");
    Ok(())
}

#[test]
fn the_bound_beats_the_linear_relaxation_and_the_plan_is_near_the_optimum() {
    let solve = |mut model: Model| {
        uc_backends::default_solver()
            .unwrap()
            .solve(&mut model, &SolveOptions::default().gap(0.0))
            .unwrap()
            .objective
            .unwrap()
    };
    let mut relaxed = lot_sizing().0;
    let _ = relaxed.relax_integrality();
    let (relaxation, optimum) = (solve(relaxed), solve(lot_sizing().0));
    let (bound, cost) = bound_and_cost().unwrap();
    assert!(1.3 * relaxation < bound && bound <= optimum + 1e-6, "{relaxation}, {bound}, {optimum}");
    assert!(optimum - 1e-6 <= cost && cost <= 1.05 * optimum, "{cost}, {optimum}");
}

#[test]
fn asking_for_room_leaves_alone_a_row_that_no_block_supplies() {
    let (mut model, layout) = lot_sizing();
    let idle = variable!(model, 0 <= idle[i in 0..2] <= 1);
    constraint!(model, idle[0] + idle[1] <= 0);
    let (tools, cost) = (tools().unwrap(), bound_and_cost().unwrap().1);
    let structure = Structure::read(&model, &layout, &tools).unwrap();
    let mut master = Master::new(&structure, Box::new(NoLazyRows), &tools, 0).unwrap();
    let value = master.converge(Goal::from_scratch(1e-4)).unwrap();
    let leaf = Dive::first(0.01, value).with_room_from(Node { master, value }).unwrap().unwrap();
    assert!(!leaf.master.is_hopeless() && leaf.value < 1.2 * cost, "{}, {cost}", leaf.value);
}
