//! A kind from outside the crate is lost in contingencies, answers them, shares a total among windows, and links to others.

use uc_core::component::{Audit, Builder, Component, Description, Domain, Field, Handle, Output, Window, numbered};
use uc_core::prelude::*;
use uc_core::study::RollingHorizon;
use uc_core::{Result, Rule};
use uc_tests::*;

const POWER: Output = Output::new("Diesel power (MW)", "power");
const RESERVE: Output = Output::new("Diesel reserve (MW)", "reserve");
const OUTPUTS: Handle<Family<Var, 2>> = Handle::new("diesel outputs");

/// It holds the first product, if there is one, and has a tank of fuel for the whole horizon.
#[derive(Clone, Debug, PartialEq)]
struct Diesel {
    name: String,
    bus: String,
    capacity: f64,
    price: f64,
    tank: f64,
}

fn diesel(capacity: f64, price: f64, tank: f64) -> Diesel {
    Diesel { name: "diesel".into(), bus: "b".into(), capacity, price, tank }
}

impl Component for Diesel {
    const DESCRIPTION: Description = Description::new("Diesels", "diesel").tables(&[POWER, RESERVE]).units();

    fn blank(name: &str) -> Self {
        Self { name: name.into(), ..diesel(0.0, 0.0, 0.0) }
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::bus("Bus", &mut self.bus, "Where it is."),
            Field::number("Capacity (MW)", &mut self.capacity, Domain::NotNegative, "Its greatest output."),
            Field::number("Cost ($/MW)", &mut self.price, Domain::Finite, "The cost of its output."),
            Field::number("Tank (MWh)", &mut self.tank, Domain::NotNegative, "The most that it makes in all."),
        ]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        let (scenario, steps) = (builder.scenario, builder.scenario.steps);
        let p = variable!(model, diesel[d in numbered(all), t in 0..steps] >= 0, cost = d.price);
        let r = variable!(model, diesel_reserve[d in numbered(all), t in 0..steps] >= 0);
        constraint!(model, [d in numbered(all), t in 0..steps], p[d, t] + r[d, t] <= d.capacity);
        constraint!(model, [d in numbered(all)], sum(p[d, t] for t in 0..steps) <= d.tank);
        for d in numbered(all) {
            (0..steps).for_each(|t| model.set_upper_bound(p[(d, t)], d.capacity));
            builder.inject_unit(&d.name, &d.bus, |t| p[(d, t)].into(), |_| LinExpr::new());
            scenario
                .reserves
                .iter()
                .take(1)
                .for_each(|product| builder.hold(&product.name, &d.name, |t| r[(d, t)].into()));
        }
        builder.table(&POWER, &p);
        builder.table(&RESERVE, &r);
        builder.publish(OUTPUTS, &p);
        Ok(())
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        let (power, reserve) = (audit.series(&POWER), audit.series(&RESERVE));
        (0..power.len()).for_each(|t| audit.require(t, "the reach", power[t] + reserve[t], 0.0..=self.capacity));
        audit.require(0, "the energy", power.iter().sum(), 0.0..=self.tank);
        audit.inject_unit(&self.bus, |t| power[t], |_| 0.0);
        audit.scenario.reserves.iter().take(1).for_each(|product| audit.provide(&product.name, |t| reserve[t]));
        audit.charge(power, |_| self.price);
    }

    fn enter_window(&mut self, window: &Window<'_, Self>) {
        self.tank = (window.uncut.tank - window.sum_before(&POWER)).max(0.0) * window.share_of_rest();
    }
}

/// A cap on a diesel. Its noun puts it before the diesels, so only `link` can see their variables.
#[derive(Clone, Debug, PartialEq)]
struct Cap<const IS_HASTY: bool>(String, f64);

impl<const IS_HASTY: bool> Component for Cap<IS_HASTY> {
    const DESCRIPTION: Description = Description::extending::<Diesel>("cap");

    fn blank(name: &str) -> Self {
        Self(name.into(), f64::INFINITY)
    }

    fn name(&self) -> &str {
        &self.0
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![Field::number("Cap (MW)", &mut self.1, Domain::Limit, "A further limit.")]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        if IS_HASTY { Self::link(all, model, builder) } else { Ok(()) }
    }

    fn link(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        let p = builder.get(OUTPUTS)?;
        constraint!(model, [cap in numbered(all), t in 0..builder.scenario.steps], p[cap, t] <= cap.1);
        Ok(())
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        let power = audit.series(&POWER);
        (0..power.len()).for_each(|t| audit.require(t, "the power", power[t], 0.0..=self.1));
    }
}

fn town(load: &[f64], units: impl IntoIterator<Item = ThermalUnit>, engine: Diesel, lost: Option<&str>) -> Scenario {
    let mut scenario = scenario(&[("b", load)], units);
    scenario.reserves.push(Reserve::new("r", ReserveKind::Spinning, 0.0));
    scenario.contingencies.extend(lost.map(|unit| Contingency::of_units("out", [unit])));
    scenario.add(engine);
    scenario
}

#[test]
fn it_produces_only_what_reserve_could_replace() {
    let mut backup = unit("backup", "b", (0.0, 200.0), 40.0);
    (backup.reserves, backup.reserve_offer.capacities) = (vec!["r".into()], vec![("r".into(), 25.0.into())]);
    let with_loss = |lost| Instance::new(town(&[90.0], [backup.clone()], diesel(100.0, 5.0, 1e3), lost)).unwrap();
    let careless = assert_optimum(&with_loss(None), 90.0 * 5.0);
    assert_optimum(&with_loss(Some("diesel")), 25.0 * 5.0 + 65.0 * 40.0);
    assert_eq!(validate(&with_loss(Some("diesel")), &careless).violations()[0].rule, Rule::GeneratorOutage);
}

#[test]
fn its_reserve_answers_the_loss_of_a_thermal_unit() {
    let units = [unit("large", "b", (0.0, 100.0), 10.0), unit("costly", "b", (0.0, 100.0), 30.0)];
    let instance = Instance::new(town(&[60.0], units, diesel(35.0, 50.0, 1e3), Some("large"))).unwrap();
    let mut solution = assert_optimum(&instance, 35.0 * 10.0 + 25.0 * 30.0);
    solution.schedules_mut()[0].table_mut(RESERVE.key).unwrap()[0][0] = 30.0;
    let validation = validate(&instance, &solution);
    assert_eq!(validation.violations()[0].rule, Rule::GeneratorOutage);
    assert_near(validation.violations()[0].amount, 5.0);
}

#[test]
fn a_contingency_names_one_unit() {
    let error = |scenario| Instance::new(scenario).unwrap_err().to_string();
    assert!(error(town(&[1.0], [], diesel(1.0, 1.0, 1.0), Some("deisel"))).contains("did you mean \"diesel\"?"));
    let namesake = unit("diesel", "b", (0.0, 1.0), 1.0);
    assert!(error(town(&[1.0], [namesake], diesel(1.0, 1.0, 1.0), None)).contains("another unit has this name"));
}

#[test]
fn windows_share_its_tank() {
    // The first two steps can use only 20 of their 40 MWh, so the later windows get 50 each.
    let load = [10.0, 10.0, 50.0, 50.0, 50.0, 50.0];
    let instance =
        Instance::new(town(&load, [unit("gas", "b", (0.0, 100.0), 30.0)], diesel(50.0, 5.0, 120.0), None)).unwrap();
    let solution =
        RollingHorizon::new(2, 2).solve(&instance, &Formulation::default(), &exact()).unwrap().solution().unwrap();
    let validation = validate(&instance, &solution);
    assert!(validation.is_valid(), "{validation}");
    assert_near(validation.cost(), 120.0 * 5.0 + 100.0 * 30.0);
    let by_window = solution.schedule().get(&POWER)[0].chunks(2).map(|window| window.iter().sum());
    by_window.zip([20.0, 50.0, 50.0]).for_each(|(used, share)| assert_near(used, share));
}

#[test]
fn a_kind_links_to_one_that_is_built_after_it() {
    let plain =
        Instance::new(town(&[60.0], [unit("gas", "b", (0.0, 100.0), 30.0)], diesel(50.0, 5.0, 1e3), None)).unwrap();
    assert_optimum(
        &plain.edit(|scenario| scenario.add(Cap::<false>("diesel".into(), 20.0))).unwrap(),
        20.0 * 5.0 + 40.0 * 30.0,
    );
    let hasty = plain.edit(|scenario| scenario.add(Cap::<true>("diesel".into(), 20.0))).unwrap();
    let error = UcModel::build(&hasty, &Formulation::default()).unwrap_err().to_string();
    assert!(error.contains("no kind has published \"diesel outputs\"") && error.contains("`link`"), "{error}");
}
