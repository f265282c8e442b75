use uc_core::prelude::*;
use uc_core::study::RollingHorizon;
use uc_tests::random::Generator;
use uc_tests::*;

fn roll(instance: &Instance, window: usize, advance: usize) -> Outcome {
    RollingHorizon::new(window, advance).solve(instance, &Formulation::default(), &exact()).unwrap()
}

#[test]
fn windows_join_into_a_valid_schedule_whenever_the_whole_has_one() {
    let (mut feasible, mut bounded) = (0, 0);
    for seed in seeds(70) {
        let mut generator = Generator::new(seed, 7);
        let instance = generator.everything();
        let (window, advance) = generator.pick(&[(1, 1), (2, 1), (3, 2), (3, 3), (5, 2)]);
        let (rolled, whole) = (roll(&instance, window, advance), solve(&instance, &exact().gap(0.05)));
        assert_eq!(rolled.status() == Status::Infeasible, whole.status() == Status::Infeasible, "seed {seed}");
        let Ok(solution) = rolled.solution() else { continue };
        let (validation, summary) = (validate(&instance, &solution), rolled.summary());
        assert!(validation.is_valid(), "seed {seed}: {validation}");
        assert_eq!((summary.status, summary.secure), (Status::Feasible, true));
        assert!(summary.bound.is_none_or(|bound| bound <= whole.summary().objective.unwrap() + 0.01), "seed {seed}");
        bounded += usize::from(summary.bound.is_some());
        assert!(summary.objective.unwrap() >= whole.summary().bound.unwrap() - 0.01, "seed {seed}");
        feasible += 1;
    }
    assert!(feasible > 15 && 2 * bounded > feasible, "{feasible}, {bounded}");
}

#[test]
fn a_window_does_not_strand_the_next() {
    // The cheap unit must be down to 30 MW by the last step, and falls by 10 a step: 60, 50, 40, 30 at best.
    let mut slow = unit("slow", "b", (10.0, 100.0), 1.0);
    (slow.ramp_down, slow.must_run) = (10.0, true.into());
    let instance =
        Instance::new(scenario(&[("b", &[100.0, 100.0, 100.0, 30.0])], [slow, unit("quick", "b", (0.0, 100.0), 10.0)]))
            .unwrap();
    let solution = roll(&instance, 1, 1).solution().unwrap();
    assert_eq!(solution.schedule().production["slow"], [60.0, 50.0, 40.0, 30.0]);
}

#[test]
fn extensions_know_where_each_window_lies_and_each_is_priced() {
    let formulation = Formulation::default().extend(|uc| {
        let first = uc.instance().first_step();
        constraint!(uc.model, [t in 0..uc.instance().steps() if first + t == 2], uc.is_on["gas", t] == 1);
        Ok(())
    });
    let solution = RollingHorizon::new(2, 1)
        .prices(Pricing::Lmp)
        .solve(&example("tiny"), &formulation, &exact())
        .unwrap()
        .solution()
        .unwrap();
    assert_eq!(solution.schedule().is_on["gas"], [0.0, 1.0, 1.0]);
    assert_eq!(solution.schedule().price["city"], [20.0, 50.0, 20.0]);
}

#[test]
fn an_advance_outside_the_window_is_refused() {
    for (window, advance) in [(2, 0), (2, 3), (0, 0)] {
        let error = RollingHorizon::new(window, advance)
            .solve(&example("tiny"), &Formulation::default(), &exact())
            .unwrap_err();
        assert!(error.to_string().contains("must be from 1 to the window's"), "{error}");
    }
}
