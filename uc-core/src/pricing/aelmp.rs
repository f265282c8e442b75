use crate::{CurvePoint, Error, Fuel, Result, Scenario, Series, Solution, ThermalUnit, UcModel};

/// The settings of approximate extended LMPs, after MISO's method.
///
/// Each curve gains a first piece from zero to the minimum output, at the average cost there, and pieces are then
/// used from the cheapest up. Integrality is relaxed.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Aelmp {
    offline_units: bool,
    startup_costs: bool,
}

impl Default for Aelmp {
    fn default() -> Self {
        Self { offline_units: true, startup_costs: true }
    }
}

impl Aelmp {
    /// Whether units that the schedule never has on may set the price. They may by default.
    pub fn offline_units(self, offline_units: bool) -> Self {
        Self { offline_units, ..self }
    }

    /// Whether a unit's cheapest start, divided by its maximum output, is added to every slope in place of its
    /// start-up costs. It is by default.
    pub fn startup_costs(self, startup_costs: bool) -> Self {
        Self { startup_costs, ..self }
    }

    pub(super) fn model(self, uc: &UcModel, solution: &Solution) -> Result<UcModel> {
        if uc.is_edited_since_build() {
            let repair = "make the edits in `Formulation::extend`";
            return Err(Error::Argument(format!("approximate extended LMPs build the model anew; {repair}")));
        }
        let instance = uc.instance().edit(|scenario| {
            let before = scenario.clone();
            fold_fuel_into_costs(scenario, &before);
            for unit in &mut scenario.thermal_units {
                if !self.offline_units && solution.schedule().is_on[&unit.name].iter().all(|&on| on < 0.5) {
                    (unit.commitment, unit.must_run) = (Some(false).into(), false.into());
                }
                self.spread_fixed_costs(unit, scenario.steps);
            }
            refit_fuel_curves(scenario, &before);
        })?;
        UcModel::build(&instance, &uc.formulation)
    }

    fn spread_fixed_costs(self, unit: &mut ThermalUnit, steps: usize) {
        let corners_at = |t: usize| {
            let (least, most) = (unit.min_power(t), unit.max_power(t));
            let markup = if self.startup_costs && most > 0.0 { unit.startup_cost(0) / most } else { 0.0 };
            let (first, below) = match least > 0.0 {
                true => ((0.0, 0.0), (least, unit.min_power_cost(t) / least)),
                false => ((least, unit.min_power_cost(t)), (0.0, 0.0)),
            };
            let mut pieces: Vec<_> = unit.segments(t).map(|piece| (piece.width, piece.slope)).chain([below]).collect();
            pieces.sort_by(|a, b| a.1.total_cmp(&b.1));
            let mut corners = vec![first];
            for (nth, (width, slope)) in pieces.into_iter().enumerate() {
                corners.push((corners[nth].0 + width, corners[nth].1 + width * (slope + markup)));
            }
            corners
        };
        // The limits that follow from the minimum output must outlast it.
        let startup_limit = (0..steps).map(|t| unit.startup_limit_at(t)).fold(0.0, f64::max);
        let ramp_up = (1..steps).map(|t| unit.ramp_up_at(t)).fold(unit.ramp_up, f64::max);
        let corners: Vec<_> = (0..unit.curve_steps(steps)).map(corners_at).collect();
        let point = |k: usize| CurvePoint {
            power: Series::from_fn(corners.len(), |t| corners[t][k].0),
            cost: Series::from_fn(corners.len(), |t| corners[t][k].1),
        };
        unit.cost_curve = (0..=unit.cost_curve.len()).map(point).collect();
        (unit.startup_limit, unit.ramp_up) = (startup_limit, ramp_up);
        if self.startup_costs {
            unit.startup.truncate(1);
            unit.startup.iter_mut().for_each(|category| category.cost = 0.0);
        }
    }
}

/// Fuel is spread like any other cost, and so is itself free.
fn fold_fuel_into_costs(scenario: &mut Scenario, before: &Scenario) {
    for unit in &mut scenario.thermal_units {
        let Some((fuel, burner)) = before.fuel_of(unit).zip(before.named::<ThermalUnit>(&unit.name)) else { continue };
        let price = |t: usize| before.fuel_price(fuel, t);
        for (k, point) in unit.cost_curve.iter_mut().enumerate() {
            point.cost = Series::from_fn(before.steps, |t| point.cost[t] + price(t) * burner.fuel_at_point(k, t));
        }
        let mean_price = (0..before.steps).map(price).sum::<f64>() / before.steps as f64;
        unit.startup
            .iter_mut()
            .enumerate()
            .for_each(|(k, category)| category.cost += mean_price * burner.fuel_to_start(k));
    }
    scenario.emission_price = 0.0.into();
    scenario.list_mut::<Fuel>().iter_mut().for_each(|fuel| fuel.price = 0.0.into());
}

/// Constraints still count fuel, at the new curves' points.
fn refit_fuel_curves(scenario: &mut Scenario, before: &Scenario) {
    for unit in scenario.thermal_units.iter_mut().filter(|unit| unit.fuel.is_some()) {
        let Some(old) = before.named::<ThermalUnit>(&unit.name) else { continue };
        let burnt = |t: usize, output: f64| match old.min_power(t) {
            least if output < least => old.fuel_to_run(t, least) * output / least,
            _ => old.fuel_to_run(t, output),
        };
        unit.fuel_curve =
            unit.cost_curve.iter().map(|point| Series::from_fn(before.steps, |t| burnt(t, point.power[t]))).collect();
        unit.startup_fuel.truncate(unit.startup.len());
    }
}
