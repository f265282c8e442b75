use crate::solution::cell;
use crate::{Error, Formulation, InitialState, Instance, Options, ReserveKind, Result, Schedule, Status, UcModel};

/// An initial state needs no finer gap than this.
const GAP: f64 = 0.01;

impl Instance {
    /// The instance with a new initial state for every thermal unit, from which the first day costs no needless penalty.
    ///
    /// It solves that day, with its lines and reserves, from an [unknown](InitialState::unknown) state. Each unit has
    /// then had the status and the output of the first step for 24 hours, or for its minimum time if that is longer. With
    /// several scenarios, all take the first one's.
    pub fn generate_initial_conditions(&self, options: &Options) -> Result<Self> {
        let free = self.only(0).edit(|scenario| {
            scenario.thermal_units.iter_mut().for_each(|unit| unit.initial = Some(InitialState::unknown()))
        })?;
        let (day, options) = ((24 * 60 / self.scenario().step_minutes).max(1), options.for_part(None));
        let options = options.clone().gap(options.gap.max(GAP));
        let solve = |steps: usize| {
            UcModel::build(&free.slice(0..steps.min(self.steps()))?, &Formulation::default())?
                .optimize_for_prices(&options)
        };
        let mut outcome = solve(day)?;
        // A fault at a later step is for the solve to explain.
        if outcome.status() == Status::Infeasible {
            outcome = solve(1)?;
        }
        let Some(solution) = &outcome.solution else {
            return Err(Error::NoSchedule(format!(
                "no initial conditions were found: {}",
                outcome.explanation.join("\n")
            )));
        };
        let states = states_before(self, solution.schedule(), day);
        self.edit(|scenario| {
            scenario.thermal_units.iter_mut().zip(&states).for_each(|(unit, &state)| unit.initial = Some(state))
        })
    }
}

fn states_before(instance: &Instance, schedule: &Schedule, day: usize) -> Vec<InitialState> {
    let scenario = instance.scenario();
    let ramped = scenario.reserves.iter().filter(|r| r.kind == ReserveKind::Spinning && r.response_minutes.is_none());
    let tables: Vec<_> = ramped.filter_map(|product| schedule.spinning_reserve.get(&product.name)).collect();
    let states = scenario.thermal_units.iter().map(|unit| {
        if schedule.is_on[&unit.name][0] < 0.5 {
            return InitialState::off(day.max(unit.min_downtime));
        }
        // Reserve beyond the ramp limit is within reach only from a higher output.
        let reserve: f64 = tables.iter().map(|table| cell(table, &unit.name, 0)).sum();
        let power = schedule.production[&unit.name][0] + (reserve - unit.ramp_up).clamp(0.0, unit.ramp_down);
        InitialState::on(day.max(unit.min_uptime), power.clamp(unit.min_power(0), unit.max_power(0)))
    });
    states.collect()
}
