//! Each rule of the kinds that have no field in a scenario, by hand. Power costs 10 at bus a, and 30 at b, where 80 MW
//! are needed.

use uc_core::component::{Audit, Builder, Component, Description, Domain, Field, Output, numbered};
use uc_core::prelude::*;
use uc_core::{Interface, Link, PenaltyKind, Rule, Shunt, VirtualKind, VirtualTransaction};
use uc_tests::*;

const NONE: f64 = f64::INFINITY;

fn two_buses(change: impl FnOnce(&mut Scenario)) -> Instance {
    let units = [unit("cheap", "a", (0.0, 200.0), 10.0), unit("dear", "b", (0.0, 200.0), 30.0)];
    let mut scenario = scenario(&[("a", &[0.0]), ("b", &[80.0])], units);
    scenario.lines.push(line("l", ("a", "b"), 100.0, NONE));
    change(&mut scenario);
    Instance::new(scenario).unwrap()
}

fn priced(instance: &Instance, cost: f64) -> Solution {
    let (mut solution, mut uc) =
        (assert_optimum(instance, cost), UcModel::build(instance, &Formulation::default()).unwrap());
    uc.optimize(&exact()).unwrap();
    uc.price(&mut solution, Pricing::Lmp, &exact()).unwrap();
    solution
}

fn first(solution: &Solution, key: &str) -> f64 {
    solution.schedule().table(key).unwrap_or_else(|| panic!("no {key}"))[0][0]
}

/// The rules that a schedule breaks for another instance.
fn broken(instance: &Instance, solution: &Solution) -> Vec<Rule> {
    validate(instance, solution).violations().iter().map(|violation| violation.rule).collect()
}

fn with_link(change: impl FnOnce(&mut Link)) -> Instance {
    let mut link = Link::new("dc", "a", "b", 50.0);
    change(&mut link);
    two_buses(|scenario| {
        scenario.lines.clear();
        scenario.add(link);
    })
}

#[test]
fn a_link_joins_islands_and_earns_their_difference_in_price() {
    let instance = with_link(|_| {});
    assert_eq!(instance.warnings().to_string(), "");
    let solution = priced(&instance, 500.0 + 900.0);
    assert_near(first(&solution, "Link congestion rent ($)"), 50.0 * 20.0);
    assert_eq!(broken(&with_link(|link| link.max_flow = 49.0.into()), &solution), [Rule::Component]);

    assert_optimum(&with_link(|link| (link.efficiency, link.cost) = (0.8.into(), 2.0.into())), 600.0 + 1200.0);
    let reverse = |link: &mut Link| std::mem::swap(&mut link.source, &mut link.target);
    assert_optimum(&with_link(|link| _ = (reverse(link), link.cost = 2.0.into())), 1400.0 - 100.0);
    assert_optimum(&with_link(|link| _ = (reverse(link), link.efficiency = 0.9.into())), 2400.0);
}

fn with_interface(weight: f64, limits: (f64, f64), penalty: f64) -> Instance {
    let mut interface = Interface::new("border", &[("l", weight), ("dc", weight)]);
    (interface.lower_limit, interface.upper_limit, interface.penalty) =
        (limits.0.into(), limits.1.into(), penalty.into());
    two_buses(|scenario| {
        scenario.add(Link::new("dc", "a", "b", 50.0));
        scenario.add(interface);
    })
}

#[test]
fn an_interface_limits_lines_and_links_together() {
    for (weight, limits, shadow_price) in [(1.0, (-NONE, 60.0), 20.0), (-2.0, (-120.0, NONE), 10.0)] {
        let solution = priced(&with_interface(weight, limits, -1.0), 600.0 + 600.0);
        assert_near(first(&solution, "Interface: Flow (MW)"), weight * 60.0);
        assert_near(first(&solution, "Interface: Shadow price ($/MW)"), shadow_price);
        assert_eq!(broken(&with_interface(weight, (-119.0, 59.0), 5000.0), &solution), [Rule::InterfaceFlow]);
    }
    let soft = with_interface(1.0, (0.0, 60.0), 5.0);
    let solution = assert_optimum(&soft, 800.0 + 20.0 * 5.0);
    assert_near(solution.summary.as_ref().unwrap().max_overflow_mw.unwrap(), 20.0);
    assert_eq!(validate(&soft, &solution).penalties()[0].kind, PenaltyKind::InterfaceOverflow);
    assert!(broken(&with_interface(1.0, (0.0, 60.0), -1.0), &solution).contains(&Rule::InterfaceFlow));
}

fn with_line_limit(penalty: f64) -> Instance {
    two_buses(|scenario| (scenario.lines[0].normal_limit, scenario.lines[0].penalty) = (50.0.into(), penalty.into()))
}

fn with_angles(susceptance: f64, (least, most): (f64, f64)) -> Instance {
    two_buses(|scenario| {
        scenario.lines[0].susceptance = susceptance;
        (scenario.lines[0].min_angle, scenario.lines[0].max_angle) = (least, most);
    })
}

#[test]
fn a_negative_penalty_and_an_angle_limit_are_hard() {
    let overloaded = assert_optimum(&with_line_limit(5.0), 800.0 + 30.0 * 5.0);
    assert_near(first(&priced(&with_line_limit(-1.0), 1400.0), "Normal limit shadow price ($/MW)"), 20.0);
    assert_eq!(broken(&with_line_limit(-1.0), &overloaded), [Rule::NormalFlow]);

    let solution = priced(&with_angles(100.0, (-0.3, 0.4)), 400.0 + 1200.0);
    assert_near(first(&solution, "Angle limit shadow price ($/MW)"), 20.0);
    assert_optimum(&with_angles(-100.0, (-0.3, 0.4)), 300.0 + 1500.0);
    assert_eq!(broken(&with_angles(-100.0, (-0.3, 0.4)), &solution), [Rule::AngleLimits]);
}

#[test]
fn a_hard_limit_that_cannot_be_met_is_named() {
    for (instance, words) in [
        (with_line_limit(-1.0), "step 1: line \"l\" is beyond its limit by 20 MW"),
        (with_angles(100.0, (-1.0, 0.4)), "step 1: the angle across line \"l\" is beyond its limit by 30 MW"),
        (with_interface(1.0, (0.0, 60.0), -1.0), "step 1: interface \"border\" is beyond its limit by 10 MW"),
    ] {
        let forced = instance.edit(|scenario| {
            scenario.thermal_units[0] = unit("cheap", "a", (70.0, 200.0), 10.0);
            scenario.thermal_units[0].must_run = true.into();
        });
        for options in each_solver_and_method() {
            let outcome = solve(forced.as_ref().unwrap(), &options);
            assert!(outcome.explanation()[0].starts_with(words), "{:?}", outcome.explanation());
        }
    }
}

#[test]
fn a_shunt_is_in_the_flows_but_not_in_the_net_injections() {
    let with_shunt = |conductance: f64| two_buses(|scenario| scenario.add(Shunt::new("s", "b", conductance)));
    let solution = assert_optimum(&with_shunt(0.05), 850.0);
    assert_eq!((solution.schedule().line_flow["l"][0], solution.schedule().net_injection["b"][0]), (85.0, -80.0));
    assert!(broken(&with_shunt(0.06), &solution).contains(&Rule::PowerBalance));
}

#[test]
fn virtual_transactions_are_paid_the_prices_at_their_buses() {
    let with_bids = |most: f64| {
        let change = |scenario: &mut Scenario| {
            let mut utc = VirtualTransaction::new("utc", VirtualKind::Utc, "a", 25.0, most);
            utc.sink = "b".into();
            scenario.add(utc);
            scenario.add(VirtualTransaction::new("inc", VirtualKind::Inc, "b", 20.0, 6.0));
            scenario.add(VirtualTransaction::new("dec", VirtualKind::Dec, "a", 12.0, 7.0));
        };
        with_line_limit(-1.0).edit(change).unwrap()
    };
    let solution = priced(&with_bids(4.0), 1400.0 - 4.0 * 5.0 - 6.0 * 10.0 - 7.0 * 2.0);
    let settlements = solution.schedule().settlements();
    for (paid, (revenue, cost)) in settlements[2..].iter().zip([(-80.0, -100.0), (180.0, 120.0), (-70.0, -84.0)]) {
        assert_eq!(paid.component, Some("virtual transaction"));
        assert_near(paid.revenue, revenue);
        assert_near(paid.cost, cost);
    }
    assert_eq!((settlements.len(), broken(&with_bids(3.0), &solution)), (5, vec![Rule::Component]));
}

/// `dear` is best off, where it holds 15 MW. The parent also gets 20 MW from `cheap`, and is 5 MW short.
#[test]
fn a_products_price_includes_its_ancestors() {
    let with_capacity = |capacity: f64| {
        two_buses(|scenario| {
            let (mut child, mut parent) = (
                Reserve::new("child", ReserveKind::NonSpinning, 18.0),
                Reserve::new("parent", ReserveKind::Spinning, 40.0),
            );
            (child.shortfall_penalty, parent.shortfall_penalty, child.parent) =
                (3.0.into(), 4.0.into(), Some("parent".into()));
            scenario.reserves = vec![child, parent];
            scenario.thermal_units[0] = unit("cheap", "a", (0.0, 100.0), 10.0);
            scenario.thermal_units[0].reserves.push("parent".into());
            scenario.thermal_units[1].reserves.push("child".into());
            scenario.named_mut::<ThermalUnit>("dear").unwrap().non_spinning_capacity = capacity;
            scenario.named_mut::<ThermalUnit>("dear").unwrap().shutdown_cost = 7.0;
        })
    };
    let solution = priced(&with_capacity(15.0), 800.0 + 3.0 * 3.0 + 5.0 * 4.0 + 7.0);
    let (schedule, paid) = (solution.schedule(), &solution.schedule().settlements()[1]);
    assert_eq!((schedule.spinning_price["child"][0], schedule.spinning_price["parent"][0]), (7.0, 4.0));
    assert_eq!((paid.revenue, paid.cost), (15.0 * 7.0, 7.0));
    assert_eq!(validate(&with_capacity(15.0), &solution).costs().shutdown, 7.0);
    [14.0, 0.0].into_iter().for_each(|less| assert_eq!(broken(&with_capacity(less), &solution), [Rule::ReserveLimits]));
}

#[test]
fn a_candidate_that_is_not_built_does_nothing() {
    // The store gives 4 of its 25 MWh, and the wind 5 to 30 MW.
    let with_costs = |costs: [f64; 3]| {
        two_buses(|scenario| {
            let (mut wind, mut store) =
                (ProfiledUnit::new("wind", "b", 30.0), StorageUnit::new("store", "b", 40.0, 20.0));
            (wind.min_power, store.initial_level, store.final_min_level) = (5.0.into(), 25.0, Some(1.0));
            (store.apparent_limit, store.min_reactive, store.max_reactive) = (5.0, 3.0, 8.0);
            scenario.investment_weight = 0.5;
            scenario.add(wind);
            scenario.add(store);
            scenario.named_mut::<ThermalUnit>("cheap").unwrap().investment.cost = costs[0];
            scenario.named_mut::<ProfiledUnit>("wind").unwrap().investment.cost = costs[1];
            scenario.named_mut::<StorageUnit>("store").unwrap().investment.cost = costs[2];
        })
    };
    assert_optimum(&with_costs([9000.0; 3]), 2400.0);
    let instance = with_costs([200.0, 100.0, 20.0]);
    let solution = assert_optimum(&instance, 460.0 + 160.0);
    assert_eq!(validate(&instance, &solution).costs().investment, 160.0);
    for (kind, rule) in [("Thermal", Rule::Investment), ("Profiled", Rule::OutputLimits), ("Storage", Rule::Investment)]
    {
        let mut unbuilt = solution.clone();
        unbuilt.schedules_mut()[0].table_mut(&format!("{kind}: Investment status")).unwrap()[0][0] = 0.0;
        assert_eq!(broken(&instance, &unbuilt), [rule]);
    }
    let tighter = instance.edit(|scenario| scenario.storage_units[0].apparent_limit = 4.9).unwrap();
    assert_eq!(broken(&tighter, &solution), [Rule::StorageRate]);
    let refused = instance.edit(|scenario| scenario.storage_units[0].investment.is_built = Some(false)).unwrap();
    assert_eq!(broken(&refused, &solution), [Rule::Investment]);
    assert_optimum(&refused, 500.0 + 150.0);
}

/// A key of thermal units: a tax on output, with a binary rebate for which the unit must also hold reserve.
#[derive(Clone, Debug, PartialEq)]
struct Tax(String, f64);

const TAX: Output = Output::cost("Tax ($)");
const REBATE: Output = Output::new("Rebate", "rebate");

impl Component for Tax {
    const DESCRIPTION: Description = Description::extending::<ThermalUnit>("tax").tables(&[TAX, REBATE]);

    fn blank(name: &str) -> Self {
        Self(name.into(), 0.0)
    }

    fn name(&self) -> &str {
        &self.0
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![Field::number("Tax ($/MW)", &mut self.1, Domain::NotNegative, "On output.")]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> uc_core::Result<()> {
        let rebate = variable!(model, rebate[g in numbered(all), t in 0..1], Bin, cost = -3);
        for g in numbered(all) {
            // All of the output crosses the line, so half of each is the whole.
            let (output, flow) = (builder.quantity("Thermal production (MW)", &g.0, 0)?, builder.flows(&[("l", 0.5)])?);
            objective!(model, += g.1 * (0.5 * output + flow[0]));
            builder.provide("r", |t| expression!(9 * rebate[g, t]));
        }
        builder.table(&REBATE, &rebate);
        Ok(())
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        let rebate = audit.series(&REBATE);
        audit.charge(&audit.schedule.production[&self.0], |_| self.1);
        audit.charge(rebate, |_| -3.0);
        audit.provide("r", |t| 9.0 * rebate[t]);
    }
}

#[test]
fn a_users_kind_adds_keys_to_units_and_provides_reserve() {
    let instance = two_buses(|scenario| {
        scenario.reserves.push(Reserve::new("r", ReserveKind::Spinning, 9.0));
        scenario.add(Tax("cheap".into(), 2.0));
    });
    assert_near(priced(&instance, 800.0 + 160.0 - 3.0).schedule().settlements()[0].cost, 957.0);
    let mut file = Vec::new();
    instance.write_to(&mut file).unwrap();
    assert_eq!(uc_core::ReadOptions::default().component::<Tax>().read_from(&file[..], "").unwrap(), instance);

    let error = |change: fn(&mut Scenario)| {
        instance
            .edit(change)
            .and_then(|changed| UcModel::build(&changed, &Formulation::default()))
            .unwrap_err()
            .to_string()
    };
    assert!(error(|scenario| scenario.reserves.clear()).contains("no product \"r\""));
    assert!(
        error(|scenario| _ = scenario.thermal_units.remove(0))
            .contains("no thermal unit of this name is left for its tax")
    );
}
