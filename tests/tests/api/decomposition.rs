//! The route through the decomposition. A solver that never answers leaves only the decomposition's own bound.

use rand::RngExt;
use uc_core::model::Kind;
use uc_core::prelude::*;
use uc_core::{BlockMethod, Phase, backends};
use uc_tests::random::Generator;
use uc_tests::*;

fn plain_optimum(uc: &UcModel) -> Option<f64> {
    uc_tests::plain_optimum(uc, &backends::default_solver().unwrap())
}

fn build(scenario: Scenario) -> UcModel {
    UcModel::build(&Instance::new(scenario).unwrap(), &Formulation::default()).unwrap()
}

/// Fixes the prices: a market buys and sells any amount, and reserve is always short. What is left is each unit's own
/// problem, and the bound is the sum of their optima.
pub fn face_prices(generator: &mut Generator, scenario: &mut Scenario) {
    let mut market = ProfiledUnit::new("market", "b0", 500.0);
    (market.min_power, market.cost) = ((-500.0).into(), generator.series(-10..=55, 1.0));
    scenario.profiled_units.push(market);
    for reserve in &mut scenario.reserves {
        let chance = generator.pick(&[0, 4, 25]);
        (reserve.amount, reserve.shortfall_penalty) = (150.0.into(), generator.series(0..=chance, 0.8));
    }
}

#[track_caller]
fn assert_bound_is_optimum(seed: u64, uc: &UcModel) -> bool {
    let Some(optimum) = plain_optimum(uc) else { return false };
    let bound = own_bound(uc).unwrap_or_else(|| panic!("seed {seed}: there is no plan"));
    assert!(
        bound <= optimum + 1e-4 && bound >= optimum - 0.01 - 1e-5 * optimum.abs(),
        "seed {seed}: {bound} is not {optimum}"
    );
    true
}

#[test]
fn the_dynamic_program_equals_the_single_unit_milp() {
    let mut feasible = 0;
    for seed in seeds(400) {
        let steps = 2 + seed as usize % 15;
        let mut generator = Generator::new(3000 + seed, steps);
        let mut scenario = generator.fleet(1);
        face_prices(&mut generator, &mut scenario);
        let mut uc = build(scenario);
        if seed % 3 == 0 {
            let cost = generator.series(-150..=150, 1.0);
            objective!(uc.model, += sum(cost[t] * (uc.switch_on[0, t] - 0.1 * uc.prod_above[0, t])
                + cost[steps - 1 - t] * (uc.switch_off[0, t] + 0.3 * uc.is_on[0, t]) for t in 0..steps));
        }
        feasible += usize::from(assert_bound_is_optimum(seed, &uc));
    }
    assert!(feasible >= 250, "only {feasible} units had a plan");
}

/// Edits one unit that faces prices, and returns on how many seeds its program had a plan and took in every row.
fn count_exact_programs(first_seed: u64, edit: impl Fn(&mut Generator, &mut UcModel, u64)) -> usize {
    let is_exact = |&seed: &u64| {
        let mut generator = Generator::new(first_seed + seed, 4 + seed as usize % 9);
        let mut scenario = generator.fleet(1);
        face_prices(&mut generator, &mut scenario);
        let mut uc = build(scenario);
        edit(&mut generator, &mut uc, seed);
        let has_plan = assert_bound_is_optimum(seed, &uc);
        let optimum = plain_optimum(&uc);
        let summary = uc.optimize(&exact()).unwrap().summary().clone();
        assert!(summary.objective.zip(optimum).is_none_or(|(ours, plain)| (ours - plain).abs() < 0.01), "seed {seed}");
        has_plan && summary.blocks.iter().any(|blocks| blocks.method == BlockMethod::DynamicProgram)
    };
    seeds(120).filter(is_exact).count()
}

#[test]
fn the_dynamic_program_takes_in_costs_on_changes_of_output() {
    let count = count_exact_programs(36_000, |generator, uc, seed| {
        let (steps, costs) = (uc.instance().steps(), [(); 2].map(|()| generator.series(0..=30, 1.0)));
        let band = generator.pick(&[0.0, 0.0, 4.0, 15.0]);
        let output = |t: usize| uc.output(0, t).unwrap();
        let before = |t: usize| t.checked_sub(1).map_or(LinExpr::from(0.0), output);
        let change: Vec<_> = (0..steps).map(|t| expression!(output(t) - before(t))).collect();
        let [rise, fall] = costs.map(|cost| variable!(uc.model, [t in 0..steps] >= 0, cost = cost[t]));
        if seed % 3 == 0 {
            constraint!(uc.model, [t in 0..steps], rise[t] - fall[t] == &change[t]);
        } else {
            let fall = if seed % 3 == 1 { &fall } else { &rise };
            constraint!(uc.model, [t in 1..steps], rise[t] >= &change[t] - band - 9 * uc.switch_on[0, t]);
            constraint!(uc.model, [t in 1..steps], &change[t] + 2 * fall[t] >= 7 * uc.is_on[0, t - 1] - band);
        }
    });
    assert!(count >= 60, "only {count} programs were exact");
}

#[test]
fn the_dynamic_program_takes_in_a_few_binaries_that_hold_statuses() {
    let count = count_exact_programs(37_000, |generator, uc, seed| {
        let (steps, cost) = (uc.instance().steps(), generator.series(-200..=200, 1.0));
        let begins = variable!(uc.model, [t in 1..steps - 1], Bin, cost = cost[t]);
        constraint!(uc.model, (seed % 2) as f64 <= sum(begins[t] for t in 1..steps - 1) <= 1);
        constraint!(uc.model, [t in 1..steps], uc.is_on[0, t] + begins.get(t) + begins.get(t - 1) <= 1);
        let is_contracted = variable!(uc.model, is_contracted, Bin, cost = cost[0]);
        constraint!(uc.model, uc.is_on[0, steps - 1] + uc.is_on[0, 0] >= 2 * is_contracted);
    });
    assert!(count >= 50, "only {count} programs were exact");
}

#[test]
fn the_storage_program_equals_the_linear_program() {
    let mut feasible = 0;
    for seed in seeds(150) {
        let mut generator = Generator::new(4000 + seed, 8);
        let mut scenario = generator.fleet(0);
        face_prices(&mut generator, &mut scenario);
        generator.add_storage(&mut scenario);
        let unit = &mut scenario.storage_units[0];
        (unit.charge.min_rate, unit.discharge.min_rate, unit.allows_simultaneous) =
            (0.0.into(), 0.0.into(), true.into());
        unit.loss_factor = Series::from_fn(8, |_| generator.pick(&[0.0, 0.0, 0.05, 0.4, 1.0]));
        feasible += usize::from(assert_bound_is_optimum(seed, &build(scenario)));
    }
    assert!(feasible >= 80, "only {feasible} units had a plan");
}

/// The reserves of a store that cannot run empty or full are the program's own, and the others' rows are priced.
#[test]
fn the_storage_program_takes_in_the_reserves_that_only_its_rates_limit() {
    for seed in seeds(80) {
        let (mut generator, is_large) = (Generator::new(4500 + seed, 8), seed % 4 > 0);
        let mut scenario = generator.fleet(0);
        scenario.reserves.push(Reserve::new("down", ReserveKind::Down, 0.0));
        face_prices(&mut generator, &mut scenario);
        let mut unit =
            StorageUnit::new("store", "b0", if is_large { 1000.0 } else { 80.0 }, generator.pick(&[6.0, 15.0]));
        (unit.initial_level, unit.charge.max_rate) = (unit.max_level[0] / 2.0, generator.series(0..=15, 0.5));
        unit.charge.efficiency = generator.pick(&[0.8, 1.0]).into();
        unit.reserves =
            ["fast", "slow", "down"].into_iter().filter(|_| generator.rng.random_bool(0.7)).map(String::from).collect();
        scenario.storage_units.push(unit);
        let uc = build(scenario);
        let (bound, optimum) = (own_bound(&uc).unwrap(), plain_optimum(&uc).unwrap());
        let short = if is_large { 1e-5 } else { 1e-3 } * optimum.abs();
        assert!((optimum - 0.01 - short..=optimum + 1e-4).contains(&bound), "seed {seed}: {bound} is not {optimum}");
    }
}

type Edit = fn(&mut UcModel, usize);

/// The second argument is a step.
const EDITS: [(&str, Edit); 18] = [
    ("nothing", |_, _| {}),
    ("fix a status", |uc, t| {
        let upper = uc.model.bounds(uc.is_on[(0, t)]).unwrap().1;
        uc.model.fix(uc.is_on[(0, t)], upper);
    }),
    ("pay for stops", |uc, t| objective!(uc.model, += 77 - 900 * uc.switch_off[1, t] + 5 * uc.prod_above[0, t])),
    ("keep two apart", |uc, t| _ = constraint!(uc.model, uc.is_on[0, t] + uc.is_on[1, t] <= 1)),
    ("count starts", |uc, _| _ = constraint!(uc.model, sum(uc.switch_on[g, t] for g in 0..3, t in 0..4) == 1)),
    ("keep output in a band", |uc, t| {
        let output = expression!(uc.output(0, t).unwrap() + 0.4 * uc.output(2, 3 - t).unwrap());
        constraint!(uc.model, 10 <= output <= 35);
    }),
    ("add a source with a budget", |uc, _| {
        let x = variable!(uc.model, 0 <= x[t in 0..4] <= 12, Int, cost = 3);
        (0..4).for_each(|t| uc.model.set_coefficient(uc.eq_net_injection[("b1", t)], x[t], 0.9));
        constraint!(uc.model, sum(x[t] for t in 0..4) <= 17);
    }),
    ("buy reserve", |uc, t| {
        let x = variable!(uc.model, 0 <= x <= 20, cost = 1);
        uc.model.set_coefficient(uc.eq_min_spinning_reserve[("slow", t)], x, 1.0);
    }),
    ("add an endless source", |uc, t| {
        let x = variable!(uc.model, x >= 0, cost = 4);
        uc.model.set_coefficient(uc.eq_net_injection[("b0", t)], x, 1.0);
    }),
    ("lower a load", |uc, t| uc.model.set_rhs(uc.eq_net_injection[("b0", t)], 3.0)),
    ("double an output", |uc, t| {
        let bus = uc.instance().scenario().thermal_units[0].bus.clone();
        uc.model.set_coefficient(uc.eq_net_injection[(&bus, t)], uc.prod_above[(0, t)], 2.0);
    }),
    ("drop a reserve", |uc, t| uc.model.delete_row(uc.eq_min_spinning_reserve[("fast", t)])),
    ("relax the statuses", |uc, _| _ = uc.model.relax_integrality()),
    ("pay for curtailment", |uc, t| uc.model.set_objective_coefficient(uc.curtail[("b0", t)], -1.0)),
    ("replace the objective", |uc, t| objective!(uc.model, Min, uc.prod_above[0, t] - 9 * uc.is_on[1, t])),
    ("free an overflow", |uc, t| {
        let overflow = uc.overflow(0, t).unwrap();
        uc.model.set_objective_coefficient(overflow, 0.0);
    }),
    ("limit a flow", |uc, t| {
        let flow = uc.flow(0, t).unwrap();
        constraint!(uc.model, flow <= 5);
    }),
    ("widen an output", |uc, t| uc.model.set_lower_bound(uc.prod_above[(1, t)], -5.0)),
];

#[test]
fn an_edited_model_has_the_optimum_of_its_plain_milp() {
    let mut solved = [0; EDITS.len()];
    for seed in seeds(6) {
        let mut generator = Generator::new(5000 + seed, 4);
        let mut scenario = generator.fleet(3);
        generator.add_grid(&mut scenario, 3);
        generator.add_flexible_parts(&mut scenario);
        generator.add_storage(&mut scenario);
        let built =
            UcModel::build(&Instance::new(scenario).unwrap().allow_surplus(true), &Formulation::default()).unwrap();
        for (nth, (name, edit)) in EDITS.into_iter().enumerate() {
            let mut uc = built.clone();
            edit(&mut uc, generator.rng.random_range(0..4));
            let (optimum, bound) = (plain_optimum(&uc), own_bound(&uc));
            let summary = uc.optimize(&each_solver()[seed as usize % each_solver().len()]).unwrap().summary().clone();
            let Some(optimum) = optimum else {
                assert_eq!(summary.status, Status::Infeasible, "seed {seed}: {name}");
                continue;
            };
            let decomposes = name != "relax the statuses";
            assert_eq!((summary.status, bound.is_some()), (Status::Optimal, decomposes), "seed {seed}: {name}");
            assert!(
                bound.is_none_or(|bound| bound <= optimum + 1e-4),
                "seed {seed}: {name}: {bound:?} is above {optimum}"
            );
            assert!(
                (summary.objective.unwrap() - optimum).abs() < 0.01,
                "seed {seed}: {name}: {summary:?} is not {optimum}"
            );
            solved[nth] += 1;
        }
    }
    assert!(solved.iter().all(|&count| count >= 1), "{solved:?}");
}

#[test]
fn a_status_freed_from_its_minimum_time_is_free_in_the_bound_too() {
    let mut dear = unit("dear", "b", (10.0, 50.0), 90.0);
    (dear.min_uptime, dear.initial) = (3, Some(InitialState::on(1, 10.0)));
    let mut uc = build(scenario(&[("b", &[20.0, 20.0])], [unit("cheap", "b", (0.0, 50.0), 10.0), dear]));
    assert!((own_bound(&uc).unwrap() - 2000.0).abs() < 0.1);
    (0..2).for_each(|t| uc.model.set_lower_bound(uc.is_on[("dear", t)], 0.0));
    assert!((own_bound(&uc).unwrap() - 400.0).abs() < 0.1);
    assert_near(uc.optimize(&exact()).unwrap().summary().bound.unwrap(), 400.0);
}

#[test]
fn outputs_that_nothing_ties_together_stand_alone() {
    // Wind gives 30 and 50 MW, and gas 30 MW at 10. With a ramp of 10 MW, wind gives 10 and 20, and gas 20 and 60.
    // Each step's curtailment stands alone in any case.
    for (ramp, tax, cost, lone) in
        [(f64::INFINITY, 0.0, 300.0, 4), (50.0, 4.0, 300.0 + 4.0 * 80.0, 4), (10.0, 0.0, 800.0, 2)]
    {
        let mut wind = unit("wind", "b", (0.0, 50.0), 0.0);
        (wind.must_run, wind.ramp_up) = (true.into(), ramp);
        let mut uc = build(scenario(&[("b", &[30.0, 80.0])], [wind, unit("gas", "b", (20.0, 100.0), 10.0)]));
        objective!(uc.model, += sum(tax * uc.prod_above["wind", t] for t in 0..2));
        assert!((own_bound(&uc).unwrap() - cost).abs() < 0.1, "{cost}");
        let summary = uc.optimize(&exact()).unwrap().summary().clone();
        assert_near(summary.objective.unwrap(), cost);
        assert_eq!(summary.blocks.iter().find(|blocks| blocks.method == BlockMethod::Interval).unwrap().count, lone);
    }
}

#[test]
fn a_part_of_ones_own_is_solved_as_it_is_written() {
    struct NoRamping;
    impl Ramping for NoRamping {
        fn add_ramping(&self, _: &mut Model, _: &Fleet<'_>) {}
    }
    let mut slow = unit("slow", "b", (0.0, 100.0), 10.0);
    slow.ramp_up = 10.0;
    let instance = Instance::new(scenario(&[("b", &[50.0])], [slow, unit("dear", "b", (0.0, 100.0), 30.0)])).unwrap();
    for (formulation, cost) in [(Formulation::upstream(), 1300.0), (Formulation::default().ramping(NoRamping), 500.0)] {
        let mut uc = UcModel::build(&instance, &formulation).unwrap();
        assert!((own_bound(&uc).unwrap() - cost).abs() < 0.1);
        assert_near(uc.optimize(&exact()).unwrap().summary().bound.unwrap(), cost);
    }
}

/// The ramping rows of the manual.
pub struct BigM;

impl Ramping for BigM {
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>) {
        constraint!(model, up[g in fleet, t in 0..fleet.steps() if g.ramp_up_binds(t)],
            g.p(t) + g.r(t) - g.p_before(t) <= g.ramp_up + g.max_power(t) * g.v(t));
        constraint!(model, down[g in fleet, t in 0..fleet.steps() if g.ramp_down_binds(t)],
            g.p_before(t) - g.p(t) <= g.ramp_down + g.max_power_before(t) * g.w(t));
    }
}

#[test]
fn the_summary_says_how_each_kind_of_block_was_solved_and_why() {
    let mut uc = UcModel::build(&example("mesh36").slice(0..6).unwrap(), &Formulation::default()).unwrap();
    let units = uc.instance().scenario().thermal_units.len();
    constraint!(uc.model, budget, sum(uc.prod_above[0, t] for t in 0..6) <= 700);
    uc.model.set_kind(uc.is_on[(1, 2)], Kind::Continuous);
    let summary = uc.optimize(&exact().gap(0.01)).unwrap().summary().clone();
    let thermal = summary.blocks.iter().filter(|blocks| blocks.kind == "thermal unit");
    let found: Vec<_> = thermal.map(|blocks| (blocks.method, blocks.count, blocks.cause.clone())).collect();
    let name = &uc.instance().scenario().thermal_units[1].name;
    let expected = [
        (BlockMethod::PricedRows, 1, Some("row budget".to_owned())),
        (BlockMethod::Solver, 1, Some(format!("is_on[{name},2] is not binary"))),
        (BlockMethod::DynamicProgram, units - 2, None),
    ];
    assert_eq!((&found[..], summary.slow_path), (&expected[..], None));

    let _ = uc.model.relax_integrality();
    let slow_path = uc.optimize(&exact()).unwrap().summary().slow_path.clone().unwrap();
    assert!(slow_path.contains("is_on[") && slow_path.contains("is not binary"), "{slow_path}");
}

#[test]
fn a_model_that_does_not_decompose_has_a_schedule_before_its_relaxation_is_solved() {
    let mut uc = UcModel::build(&example("mesh36").slice(0..6).unwrap(), &Formulation::default()).unwrap();
    for g in 0..uc.instance().scenario().thermal_units.len() {
        uc.model.set_kind(uc.is_on[(g, 5)], Kind::Continuous);
    }
    let summary = uc.optimize(&exact().gap(0.01)).unwrap().summary().clone();
    let first = &summary.convergence[0];
    assert!(summary.slow_path.is_some() && first.bound.is_none(), "{summary:?}");
    assert!(first.objective.unwrap() <= 1.05 * summary.bound.unwrap(), "{summary:?}");
}

#[test]
fn every_kind_of_component_takes_the_fast_route_on_both_solvers() {
    let mut generator = Generator::new(7, example("mesh36").steps());
    let instance = example("mesh36").edit(|scenario| {
        let bus = |nth: usize| scenario.buses[nth].name.clone();
        let mut battery = StorageUnit::new("cell", bus(3), 200.0, 50.0);
        (battery.charge.efficiency, battery.charge.min_rate, battery.allows_simultaneous) =
            (0.9.into(), 5.0.into(), false.into());
        battery.initial_level = 100.0;
        scenario.storage_units.push(battery);
        scenario.profiled_units.push(ProfiledUnit::new("breeze", bus(9), generator.series(0..=80, 1.0)));
        scenario.price_sensitive_loads.push(PriceSensitiveLoad::new(
            "kiln",
            bus(20),
            40.0,
            generator.series(10..=60, 1.0),
        ));
    });
    let instance = instance.unwrap();
    let mut relaxed = UcModel::build(&instance, &Formulation::default()).unwrap();
    let bound = own_bound(&relaxed).unwrap();
    let _ = relaxed.model.relax_integrality();
    assert!(bound >= 0.9999 * relaxed.optimize(&exact()).unwrap().summary().objective.unwrap());
    for options in each_solver() {
        let (outcome, log) =
            solve_with_log(&mut UcModel::build(&instance, &Formulation::default()).unwrap(), options.gap(0.01));
        assert_eq!(outcome.status(), Status::Optimal);
        assert!(log.iter().all(|progress| progress.phase != Phase::Branching));
        let solution = outcome.solution().unwrap();
        assert!(validate(&instance, &solution).is_valid());
        assert!(solution.schedule().discharge_rate["cell"].iter().any(|&rate| rate > 1.0));
    }
}

#[test]
fn a_run_repeats_exactly_under_other_names() {
    let instance = example("mesh36").slice(0..12).unwrap();
    let renamed = instance.edit(|scenario| {
        scenario.name = "other".to_owned();
        scenario.thermal_units.iter_mut().for_each(|unit| unit.name = unit.name.chars().rev().chain(['!']).collect());
    });
    let run = |instance: &Instance| {
        let (outcome, log) = solve_with_log(&mut UcModel::build(instance, &Formulation::default()).unwrap(), exact());
        assert!(log.iter().any(|progress| progress.phase == Phase::Improving));
        (outcome.solution().unwrap().schedule().production.values().cloned().collect::<Vec<_>>(), log)
    };
    assert_eq!(run(&instance), run(&renamed.unwrap()));
}
