//! The rules that data must meet to describe a problem at all.

use std::collections::HashSet;

use super::keys::*;
use super::{Named, ReserveKind, Scenario, Series, SeriesVisitor, StorageUnit, ThermalUnit};
use crate::diagnostic::Findings;
use crate::text::{nearest, number, quoted};

/// More than a leap year in steps of one minute.
pub(crate) const MOST_STEPS: usize = 1_000_000;
/// Three times a leap year of hours on the largest benchmark grid.
const MOST_COMPONENT_STEPS: usize = 1_000_000_000;
/// Solvers lose all precision past this.
const LARGEST: f64 = 1e12;
/// Power and energy must balance to a solver's absolute tolerance, which takes more digits.
const LARGEST_POWER: f64 = 1e9;

/// The values that a quantity may take.
#[derive(Clone, Copy)]
enum Domain {
    Finite,
    NotNegative,
    Positive,
    /// Not negative, and perhaps infinite.
    Limit,
    Share,
    PositiveShare,
}

impl Domain {
    fn objection(self, value: f64, is_power: bool) -> Option<&'static str> {
        match self {
            _ if value.is_nan() => Some("give a number"),
            Self::Limit => (value < 0.0).then_some("it cannot be negative; leave it out for no limit"),
            _ if is_power && value.abs() > LARGEST_POWER => Some("it must be finite, and at most 1e9 in size"),
            _ if value.abs() > LARGEST => Some("it must be finite, and at most 1e12 in size"),
            Self::Finite => None,
            Self::NotNegative => (value < 0.0).then_some("it cannot be negative"),
            Self::Positive => (value <= 0.0).then_some("it must be above zero"),
            Self::Share => (!(0.0..=1.0).contains(&value)).then_some("it must be from 0 to 1"),
            Self::PositiveShare => (!(1e-6..=1.0).contains(&value)).then_some("it must be above 0, and at most 1"),
        }
    }
}

/// Returns whether the size is within the limits.
fn check_size(steps: usize, components: usize, findings: &mut Findings) -> bool {
    let message = if !(1..=MOST_STEPS).contains(&steps) {
        format!("there are {steps} steps, and the limit is 1 to {MOST_STEPS}")
    } else if steps.saturating_mul(components) > MOST_COMPONENT_STEPS {
        format!("{steps} steps × {components} components is past the limit of {MOST_COMPONENT_STEPS}")
    } else {
        return true;
    };
    findings.error(&[PARAMETERS, HORIZON_HOURS], message, "change the horizon or the step");
    false
}

pub(super) fn check(scenario: &mut Scenario, findings: &mut Findings) {
    if !check_size(scenario.steps, scenario.component_count(), findings) {
        return;
    }
    let mut checker = Checker { steps: scenario.steps, findings };
    scenario.visit_series(&mut checker);
    checker.check_system(scenario);
    checker.check_units(scenario);
    checker.check_grid(scenario);
}

struct Checker<'a> {
    steps: usize,
    findings: &'a mut Findings,
}

impl SeriesVisitor for Checker<'_> {
    fn visit<T: Copy + PartialEq + Default>(&mut self, place: &[&str], series: &mut Series<T>) {
        let (length, steps) = (series.stored().len(), self.steps);
        if !series.is_constant() && length != steps {
            let message = format!("the list has {length} values, but there are {steps} steps");
            self.findings.error(place, message, format!("give one value with no brackets, or a list of {steps}"));
            *series = series.stored().first().copied().unwrap_or_default().into();
        }
        series.compact();
    }
}

/// The names that one kind of reference may use.
struct Known<'a> {
    section: &'static str,
    in_order: Vec<&'a str>,
    set: HashSet<&'a str>,
}

impl Checker<'_> {
    fn value(&mut self, place: &[&str], value: f64, domain: Domain) {
        self.series(place, &value.into(), domain);
    }

    fn series(&mut self, place: &[&str], series: &Series, domain: Domain) {
        let is_power = place.last().is_some_and(|key| key.contains("(MW"));
        let mut objections = series.stored().iter().enumerate();
        if let Some((step, repair)) =
            objections.find_map(|(step, &value)| Some((step, domain.objection(value, is_power)?)))
        {
            self.findings.error(
                place,
                format!("it is {}{}", number(series[step]), at_step(series.is_constant(), step)),
                repair,
            );
        }
    }

    fn not_above(&mut self, place: &[&str], least: &Series, most: &Series, most_key: &str) {
        let is_constant = least.is_constant() && most.is_constant();
        if let Some(step) = (0..if is_constant { 1 } else { self.steps }).find(|&step| least[step] > most[step]) {
            let (least, most, when) = (number(least[step]), number(most[step]), at_step(is_constant, step));
            self.findings.error(
                place,
                format!("it is {least}{when}, above the {most} of {}", quoted(most_key)),
                "lower it",
            );
        }
    }

    fn unique<'n>(&mut self, section: &'static str, names: impl Iterator<Item = &'n str>) -> Known<'n> {
        let mut known = Known { section, in_order: names.collect(), set: HashSet::new() };
        for &name in &known.in_order {
            if !known.set.insert(name) {
                self.findings.error(&[section, name], "this name is used twice", "rename or remove one of the entries");
            }
        }
        known
    }

    fn reference(&mut self, place: &[&str], name: &str, known: &Known<'_>) {
        if !known.set.contains(name) {
            let likely = self.findings.is_short().then(|| nearest(name, known.in_order.iter().copied())).flatten();
            let repair = likely.map_or("add it there".to_owned(), |likely| format!("did you mean {}?", quoted(likely)));
            self.findings.error(place, format!("there is no {} in {}", quoted(name), quoted(known.section)), repair);
        }
    }

    fn check_system(&mut self, scenario: &Scenario) {
        if !(1..=MOST_STEPS).contains(&scenario.step_minutes) {
            self.findings.error(
                &[PARAMETERS, TIME_STEP],
                format!("it is {}", scenario.step_minutes),
                "give 1 to 1000000 minutes",
            );
        }
        self.value(&[PARAMETERS, SCENARIO_WEIGHT], scenario.weight, Domain::Positive);
        self.series(&[PARAMETERS, BALANCE_PENALTY], &scenario.power_balance_penalty, Domain::Finite);
        if scenario.buses.is_empty() {
            self.findings.error(&[BUSES], "there is no bus", "add one, with its load");
        }
        for bus in &scenario.buses {
            self.series(&[BUSES, &bus.name, LOAD], &bus.load, Domain::Finite);
        }
        for reserve in &scenario.reserves {
            self.series(&[RESERVES, &reserve.name, AMOUNT], &reserve.amount, Domain::NotNegative);
            self.series(&[RESERVES, &reserve.name, SHORTFALL_PENALTY], &reserve.shortfall_penalty, Domain::Finite);
        }
    }

    fn check_units(&mut self, scenario: &Scenario) {
        let buses = self.unique(BUSES, names(&scenario.buses));
        let reserves = self.unique(RESERVES, names(&scenario.reserves));
        let flexiramps = scenario.reserves.iter().filter(|reserve| reserve.kind == ReserveKind::Flexiramp);
        let flexiramps: HashSet<&str> = flexiramps.map(Named::name).collect();
        for unit in &scenario.thermal_units {
            let place = |key| [GENERATORS, &unit.name, key];
            self.reference(&place(BUS), &unit.bus, &buses);
            unit.reserves.iter().for_each(|name| self.reference(&place(ELIGIBILITY), name, &reserves));
            if unit.reserves.iter().filter(|name| flexiramps.contains(&***name)).collect::<HashSet<_>>().len() > 1 {
                self.findings.error(
                    &place(ELIGIBILITY),
                    "it names two flexiramp products",
                    "a unit can provide only one",
                );
            }
            self.check_curve(unit);
            self.check_thermal(unit);
        }
        for unit in &scenario.profiled_units {
            let place = |key| [GENERATORS, &unit.name, key];
            self.reference(&place(BUS), &unit.bus, &buses);
            for (key, series) in [(MIN_POWER, &unit.min_power), (MAX_POWER, &unit.max_power), (COST, &unit.cost)] {
                self.series(&place(key), series, Domain::Finite);
            }
            self.not_above(&place(MIN_POWER), &unit.min_power, &unit.max_power, MAX_POWER);
        }
        self.unique(STORAGE_UNITS, names(&scenario.storage_units));
        for unit in &scenario.storage_units {
            self.reference(&[STORAGE_UNITS, &unit.name, BUS], &unit.bus, &buses);
            self.check_storage(unit);
        }
        self.unique(PRICE_SENSITIVE_LOADS, names(&scenario.price_sensitive_loads));
        for load in &scenario.price_sensitive_loads {
            let place = |key| [PRICE_SENSITIVE_LOADS, &load.name, key];
            self.reference(&place(BUS), &load.bus, &buses);
            self.series(&place(DEMAND), &load.demand, Domain::NotNegative);
            self.series(&place(REVENUE), &load.revenue, Domain::Finite);
        }
    }

    fn check_curve(&mut self, unit: &ThermalUnit) {
        let place = |key| [GENERATORS, &unit.name, key];
        if unit.cost_curve.is_empty() {
            self.findings.error(&place(CURVE_POWER), "the curve has no point", "give at least one, for a fixed output");
        }
        for point in &unit.cost_curve {
            self.series(&place(CURVE_POWER), &point.power, Domain::NotNegative);
            self.series(&place(CURVE_COST), &point.cost, Domain::Finite);
        }
        let steps = unit.curve_steps(self.steps);
        for step in 0..steps {
            let when = || at_step(steps == 1, step);
            if let Some(fall) = unit.segments(step).find(|segment| segment.width < 0.0) {
                let message =
                    format!("the curve falls from {} to {}{}", number(fall.end - fall.width), number(fall.end), when());
                return self.findings.error(
                    &place(CURVE_POWER),
                    message,
                    "list the points from least to greatest output",
                );
            }
            let costs_are_numbers = unit.cost_curve.iter().all(|point| point.cost[step].abs() <= LARGEST);
            if let Some(cliff) = unit.segments(step).find(|segment| costs_are_numbers && segment.slope.abs() > LARGEST)
            {
                let message = format!("the cost per MW is above 1e12 in size near {} MW{}", number(cliff.end), when());
                return self.findings.error(&place(CURVE_POWER), message, "remove one of the two points there");
            }
        }
    }

    fn check_thermal(&mut self, unit: &ThermalUnit) {
        let place = |key| [GENERATORS, &unit.name, key];
        self.value(&place(RAMP_UP), unit.ramp_up, Domain::Limit);
        self.value(&place(RAMP_DOWN), unit.ramp_down, Domain::Limit);
        self.value(&place(STARTUP_LIMIT), unit.startup_limit, Domain::Limit);
        self.value(&place(SHUTDOWN_LIMIT), unit.shutdown_limit, Domain::Limit);
        if unit.startup.is_empty() {
            self.findings.error(&place(STARTUP_COSTS), "the list is empty", "give at least one cost, or leave it out");
        }
        unit.startup.iter().for_each(|category| self.value(&place(STARTUP_COSTS), category.cost, Domain::Finite));
        if let Some(initial) = unit.initial {
            self.value(&place(INITIAL_POWER), initial.power, Domain::NotNegative);
            if initial.steps == 0 && initial.brief_hours == 0.0 {
                let repair = "give the hours on, or the hours off as a negative number";
                self.findings.error(&place(INITIAL_STATUS), "zero is neither on nor off", repair);
            }
        }
    }

    fn check_storage(&mut self, unit: &StorageUnit) {
        let place = |key| [STORAGE_UNITS, &unit.name, key];
        self.series(&place(MIN_LEVEL), &unit.min_level, Domain::NotNegative);
        self.series(&place(MAX_LEVEL), &unit.max_level, Domain::Limit);
        self.not_above(&place(MIN_LEVEL), &unit.min_level, &unit.max_level, MAX_LEVEL);
        self.series(&place(LOSS_FACTOR), &unit.loss_factor, Domain::Share);
        self.value(&place(INITIAL_LEVEL), unit.initial_level, Domain::NotNegative);
        self.value(&place(FINAL_MIN_LEVEL), unit.final_min_level.unwrap_or(0.0), Domain::NotNegative);
        self.value(&place(FINAL_MAX_LEVEL), unit.final_max_level.unwrap_or(0.0), Domain::Limit);
        for (way, keys) in [(&unit.charge, CHARGE), (&unit.discharge, DISCHARGE)] {
            self.series(&place(keys.min_rate), &way.min_rate, Domain::NotNegative);
            self.series(&place(keys.max_rate), &way.max_rate, Domain::NotNegative);
            self.not_above(&place(keys.min_rate), &way.min_rate, &way.max_rate, keys.max_rate);
            self.series(&place(keys.efficiency), &way.efficiency, Domain::PositiveShare);
            self.series(&place(keys.cost), &way.cost, Domain::Finite);
        }
    }

    fn check_grid(&mut self, scenario: &Scenario) {
        let buses = self.unique(BUSES, names(&scenario.buses));
        for line in &scenario.lines {
            let place = |key| [LINES, &line.name, key];
            self.reference(&place(SOURCE_BUS), &line.source, &buses);
            self.reference(&place(TARGET_BUS), &line.target, &buses);
            self.value(&place(SUSCEPTANCE), line.susceptance, Domain::Finite);
            self.value(&place(REACTANCE), line.reactance.unwrap_or(0.0), Domain::Finite);
            self.series(&place(NORMAL_LIMIT), &line.normal_limit, Domain::Limit);
            self.series(&place(EMERGENCY_LIMIT), &line.emergency_limit, Domain::Limit);
            self.series(&place(FLOW_PENALTY), &line.penalty, Domain::NotNegative);
        }
        let lines = self.unique(LINES, names(&scenario.lines));
        let generators = self.unique(GENERATORS, names(&scenario.thermal_units).chain(names(&scenario.profiled_units)));
        self.unique(CONTINGENCIES, names(&scenario.contingencies));
        for contingency in &scenario.contingencies {
            let place = |key| [CONTINGENCIES, &contingency.name, key];
            contingency.lines.iter().for_each(|name| self.reference(&place(AFFECTED_LINES), name, &lines));
            contingency
                .generators
                .iter()
                .for_each(|name| self.reference(&place(AFFECTED_GENERATORS), name, &generators));
        }
    }
}

fn names<T: Named>(components: &[T]) -> impl Iterator<Item = &str> {
    components.iter().map(Named::name)
}

fn at_step(is_constant: bool, step: usize) -> String {
    if is_constant { String::new() } else { format!(" at step {}", step + 1) }
}
