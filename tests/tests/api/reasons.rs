//! Why a price is what it is, and why a unit does what it does.

use uc_core::prelude::*;
use uc_core::study::{Moment, OppositeStatus, PartKind};
use uc_tests::random::Generator;
use uc_tests::*;

#[test]
fn a_congested_line_explains_a_price_by_its_shadow_price_and_its_factor() {
    // Two thirds of what a sends to c flow on their own line. One more MW at c takes two from b, and one less from a.
    let units = [unit("cheap", "a", (0.0, 500.0), 10.0), unit("costly", "b", (0.0, 500.0), 30.0)];
    let mut data = scenario(&[("a", &[0.0]), ("b", &[0.0]), ("c", &[150.0])], units);
    data.lines =
        vec![line("ab", ("a", "b"), 1.0, 999.0), line("bc", ("b", "c"), 1.0, 999.0), line("ac", ("a", "c"), 1.0, 80.0)];
    let instance = Instance::new(data).unwrap();
    let solution = priced(&instance, Pricing::Lmp);
    let moment = Moment::first(&instance, &solution).unwrap();
    assert_near(moment.explain_price(None).unwrap().price, 50.0);
    let why = moment.explain_price(Some("a")).unwrap();
    let [energy, limit] = &why.parts[..] else { panic!("{why:?}") };
    assert_eq!((limit.kind, limit.name.as_deref(), why.marginal_units.len()), (PartKind::Limit, Some("ac"), 2));
    let found = [energy.amount, limit.amount, limit.shadow_price.unwrap().abs(), limit.factor.unwrap().abs()];
    found.into_iter().zip([50.0, -40.0, 60.0, 2.0 / 3.0]).for_each(|(found, expected)| assert_near(found, expected));
    assert!(
        why.to_string().contains("\"ac\"") && why.to_string().contains("Unit \"cheap\" at bus \"a\" is marginal"),
        "{why}"
    );
    assert!(moment.explain_price(Some("A")).unwrap_err().to_string().contains("no bus is called \"A\""));
    assert!(moment.at("2").unwrap_err().to_string().contains("there is no step 2"));
}

#[test]
fn the_parts_of_every_price_add_up_with_none_left_unexplained() {
    let mut congested = 0;
    for seed in seeds(40) {
        let mut generator = Generator::new(seed, 3);
        let mut data = generator.fleet(5);
        generator.add_grid(&mut data, 5);
        let instance = Instance::new(data).unwrap();
        let mut uc = UcModel::build(&instance, &Formulation::default()).unwrap();
        let Ok(solution) =
            uc_core::study::optimize_and_price(&mut uc, Some(Pricing::Lmp), &exact()).unwrap().solution()
        else {
            continue;
        };
        for (step, (bus, prices)) in
            (0..3).flat_map(|step| solution.schedule().price.iter().map(move |bus| (step, bus)))
        {
            let why =
                Moment::first(&instance, &solution).unwrap().at_step(step).unwrap().explain_price(Some(bus)).unwrap();
            // A bus that sheds all its load has the penalty as its price, whatever the limits make of it.
            let sheds = why.penalties.iter().any(|paid| paid.kind == uc_core::PenaltyKind::Curtailment);
            let explained: f64 =
                why.parts.iter().filter(|part| sheds || part.kind != PartKind::Other).map(|part| part.amount).sum();
            assert!((explained - prices[step]).abs() < 1e-4 * (1.0 + prices[step].abs()), "{why:?}");
            congested += usize::from(why.parts.iter().any(|part| part.kind == PartKind::Limit));
        }
    }
    assert!(congested > 30, "{congested}");
}

#[test]
fn the_cost_of_the_opposite_status_is_what_enumeration_finds() {
    let mut bounded = 0;
    for seed in seeds(40) {
        let instance = Instance::new(Generator::new(seed, 3).fleet(3)).unwrap();
        let mut uc = UcModel::build(&instance, &Formulation::default()).unwrap();
        let Ok(solution) =
            uc_core::study::optimize_and_price(&mut uc, Some(Pricing::Lmp), &exact()).unwrap().solution()
        else {
            continue;
        };
        // Data that holds a unit off would excuse it from its minimum uptime, so only starts can be enumerated.
        let Some(g) = solution.schedule().is_on.values().position(|is_on| is_on[1] == 0.0) else { continue };
        let given = &instance.scenario().thermal_units[g];
        let moment = Moment::first(&instance, &solution).unwrap().at_step(1).unwrap();
        let why = moment.explain_unit(&given.name, &uc, &Options::default()).unwrap();
        let opposite =
            instance.edit(|data| data.thermal_units[g].must_run = Series::from_fn(3, |t| t == 1 || given.must_run[t]));
        // Where must-run contradicts another of the unit's rules, reading the data relaxes that one.
        let is_relaxed = |opposite: &Instance| {
            *given != ThermalUnit { must_run: given.must_run.clone(), ..opposite.scenario().thermal_units[g].clone() }
        };
        if opposite.as_ref().is_ok_and(is_relaxed) {
            continue;
        }
        let costlier = opposite.ok().and_then(|opposite| oracle::optimum(&opposite));
        match (why.opposite_status.unwrap(), costlier.map(|cost| cost - oracle::optimum(&instance).unwrap())) {
            (OppositeStatus::Impossible, None) => {}
            (OppositeStatus::Bounded { at_least, at_most }, Some(more)) => {
                assert!(
                    at_least - 1e-3 <= more && more <= at_most + 1e-3 && (at_least > 0.0 || more < 1e-2),
                    "{why} {more}"
                );
                bounded += 1;
            }
            other => panic!("{other:?} {why} {given:?}"),
        }
    }
    assert_enough_ran(bounded, 16);
}

#[test]
fn the_rule_that_holds_a_unit_is_named_with_its_loss() {
    let mut stuck = unit("stuck", "b", (20.0, 50.0), 40.0);
    (stuck.min_uptime, stuck.initial) = (3, Some(InitialState::on(1, 20.0)));
    let instance =
        Instance::new(scenario(&[("b", &[60.0; 3])], [unit("base", "b", (0.0, 100.0), 10.0), stuck])).unwrap();
    let (solution, uc) = (priced(&instance, Pricing::Lmp), UcModel::build(&instance, &Formulation::default()).unwrap());
    let at = |step: usize| {
        Moment::first(&instance, &solution)
            .unwrap()
            .at_step(step)
            .unwrap()
            .explain_unit("stuck", &uc, &exact())
            .unwrap()
    };
    let (held, free) = (at(1), at(2));
    assert!(held.rule.as_ref().is_some_and(|rule| rule.contains("minimum uptime")), "{held}");
    assert_eq!(
        (held.profit, held.total_profit, held.opposite_status),
        (-600.0, -1200.0, Some(OppositeStatus::Impossible))
    );
    assert_eq!((free.is_on, free.rule), (Some(false), None));
    assert!(
        matches!(free.opposite_status, Some(OppositeStatus::Bounded { at_least, at_most }) if at_least > 599.0 && at_most < 601.0)
    );
}
