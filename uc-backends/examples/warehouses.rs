//! A model with nothing of power in it: which warehouses to open. `cargo run --example warehouses`.

use uc_model::{Model, SolveOptions, constraint, objective, variable};

fn main() -> uc_model::Result<()> {
    let rents = [("north", 50), ("middle", 70), ("south", 40)];
    let routes = [
        ("north", "Oslo", 1),
        ("north", "Bonn", 6),
        ("middle", "Oslo", 5),
        ("middle", "Bonn", 1),
        ("middle", "Rome", 4),
        ("south", "Rome", 1),
    ];
    let demands = [("Oslo", 10), ("Bonn", 20), ("Rome", 10)];

    let mut model = Model::new();
    let open = variable!(model, open[(site, _) in rents], Bin);
    let ship = variable!(model, 0 <= ship[(site, city, _) in routes] <= 30);
    let served = constraint!(model, served[(city, _) in demands],
        sum(ship.get((site, city)) for (site, _) in rents) >= sum(amount for (name, amount) in demands if name == city));
    constraint!(model, closed[(site, city, _) in routes], !open[site] => ship[site, city] <= 0);
    objective!(model, Min,
        sum(rent * open[site] for (site, rent) in rents) + sum(price * ship[site, city] for (site, city, price) in routes));

    let (mut solver, options) = (uc_backends::default_solver()?, SolveOptions::default());
    solver.solve(&mut model, &options)?;
    let chosen = model.values(&open)?;
    println!("{model}\ncost {}, with {chosen:?}", model.objective_value()?);
    assert_eq!(model.objective_value()?.round(), 70.0 + 50.0 + 20.0 + 40.0);

    // With the choice fixed, the duals are the cost of one more unit in each city.
    for (site, _) in rents {
        model.fix(open[site], chosen[site].round());
    }
    let _ = model.relax_integrality();
    solver.solve(&mut model, &options)?;
    println!("marginal costs {:?}", model.duals(&served)?);
    assert_eq!(model.dual(served["Rome"])?.round(), 4.0);

    model.set_rhs(served["Rome"], 35);
    if let Some(conflict) = solver.conflict(&model, &options)? {
        println!("{conflict}");
    }
    Ok(())
}

#[test]
fn runs() -> uc_model::Result<()> {
    main()
}
