use uc_core::Schedule;
use uc_core::prelude::*;
use uc_core::study::{Clearing, Market};
use uc_tests::*;

fn schedules(clearings: &[Clearing]) -> Vec<Schedule> {
    let checked = |clearing: &Clearing| {
        let solution = clearing.outcome.solution().unwrap();
        let validation = validate(&clearing.instance, &solution);
        assert!(validation.is_valid(), "{validation}");
        solution.schedule().clone()
    };
    clearings.iter().map(checked).collect()
}

/// A cheap unit that is slow to come down, and a dear one that is always on.
fn market(minutes: usize, load: &[f64], change: impl FnOnce(&mut ThermalUnit)) -> Instance {
    let (mut slow, mut quick) = (unit("slow", "b", (20.0, 100.0), 10.0), unit("quick", "b", (0.0, 200.0), 50.0));
    (slow.ramp_down, slow.shutdown_limit, quick.must_run) = (20.0 * minutes as f64 / 30.0, 40.0, true.into());
    change(&mut slow);
    let mut scenario = scenario(&[("b", load)], [slow, quick]);
    scenario.step_minutes = minutes;
    Instance::new(scenario).unwrap()
}

fn day_ahead() -> Instance {
    market(60, &[100.0, 100.0], |slow| slow.commitment = Series::from_fn(2, |t| Some(t == 0)))
}

#[test]
fn real_time_ramps_down_for_a_stop_that_lies_beyond_its_horizon() {
    let real_time = vec![market(30, &[100.0], |_| {}); 4];
    for options in each_solver() {
        let clearings = Market::default().solve(&day_ahead(), &real_time, &Formulation::default(), &options).unwrap();
        let outputs: Vec<f64> =
            schedules(&clearings)[1..].iter().map(|schedule| schedule.production["slow"][0]).collect();
        assert_eq!(outputs, [60.0, 40.0, 0.0, 0.0]);
        assert!(clearings.iter().all(|clearing| clearing.notes.is_empty()));
        assert_eq!(clearings[2].instance.scenario().thermal_units[0].initial, Some(InitialState::on(21, 60.0)));
    }
}

#[test]
fn a_stop_that_real_time_cannot_reach_comes_later_and_is_explained() {
    let day_ahead =
        day_ahead().edit(|scenario| scenario.thermal_units[0].initial = Some(InitialState::on(10, 80.0))).unwrap();
    let real_time = vec![market(30, &[100.0], |slow| slow.ramp_down = 15.0); 4];
    let clearings = Market::default().solve(&day_ahead, &real_time, &Formulation::default(), &exact()).unwrap();
    let schedules = schedules(&clearings);
    assert_eq!(
        schedules[1..].iter().map(|schedule| schedule.production["slow"][0]).collect::<Vec<_>>(),
        [70.0, 55.0, 40.0, 0.0]
    );
    let reason = "unit \"slow\" stays on at step 1, against the day-ahead commitment: it cannot get below 55 MW, and its shutdown limit is 40";
    assert_eq!(clearings[3].notes, [reason]);
    assert_eq!(schedules[3].price["b"], [50.0]);
}

#[test]
fn real_time_stops_a_unit_only_if_its_surplus_would_cost_more() {
    let day = |loads: &[f64]| {
        let units = [unit("base", "b", (60.0, 100.0), 10.0), unit("small", "b", (20.0, 30.0), 20.0)];
        Instance::new(scenario(&[("b", loads)], units)).unwrap().allow_surplus(true)
    };
    let output_of_small = |market: Market, load: f64| {
        let clearings = market.solve(&day(&[125.0]), &[day(&[load])], &Formulation::default(), &exact()).unwrap();
        schedules(&clearings)[1].production["small"][0]
    };
    // A stop pays 2 × 20 on 30 MW, and a MW of surplus 1,000.
    assert_eq!([70.0, 79.5].map(|load| output_of_small(Market::default(), load)), [0.0, 20.0]);
    assert_eq!(output_of_small(Market::default().quick_start(0.0), 70.0), 20.0);
}

#[test]
fn a_unit_that_the_day_ahead_lacks_is_free_and_named() {
    let real_time = [market(30, &[100.0], |slow| slow.name = "Slow".to_owned())];
    let clearings = Market::default().solve(&day_ahead(), &real_time, &Formulation::default(), &exact()).unwrap();
    assert_eq!(clearings[1].notes, ["unit \"Slow\" is not in the day-ahead, so its status is free"]);
    assert_eq!(schedules(&clearings)[1].production["Slow"], [100.0]);
}

#[test]
fn markets_that_do_not_fit_the_day_are_refused() {
    let refusal = |advance: usize, minutes: &[usize]| {
        let real_time: Vec<_> = minutes.iter().map(|&minutes| market(minutes, &[100.0], |_| {})).collect();
        Market::default()
            .advance(advance)
            .solve(&day_ahead(), &real_time, &Formulation::default(), &exact())
            .unwrap_err()
            .to_string()
    };
    assert_eq!(refusal(1, &[45]), "real-time market 1: its steps of 45 minutes do not divide the day-ahead's 60");
    assert_eq!(refusal(1, &[30, 15]), "real-time market 2: its steps are 15 minutes long, but the first one's are 30");
    assert_eq!(refusal(2, &[30, 30]), "real-time market 1: the advance is 2 steps, but must be from 1 to its 1");
    assert_eq!(refusal(1, &[60; 3]), "real-time market 3: it starts at minute 120, when the day-ahead has ended");
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn upstreams_market_has_its_known_commitments_and_prices() {
    let real_time = [1, 2, 3, 4].map(|nth| fixture(&format!("market_rt{nth}_simple")));
    for options in each_solver() {
        let clear = |day_ahead: &Instance| {
            schedules(&Market::default().solve(day_ahead, &real_time, &Formulation::default(), &options).unwrap())
        };
        let schedules = clear(&fixture("market_da_simple"));
        assert_eq!(schedules[0].price[0], [50.0, 56.0]);
        let statuses: Vec<_> = schedules.iter().map(|schedule| schedule.is_on["GenY"].clone()).collect();
        assert_eq!(statuses, [&[0.0, 1.0][..], &[0.0, 0.0], &[0.0, 1.0], &[1.0, 1.0], &[1.0]]);
        assert_eq!(
            clear(&Instance::from_scenarios(&[fixture("market_da_simple"), fixture("market_da_scenario")]).unwrap())
                .len(),
            5
        );
    }
}
