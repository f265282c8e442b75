//! From what `uc-formats` has read to an instance or a solution.

use std::sync::Arc;

use uc_data::Findings;
use uc_formats::json::Json;
use uc_formats::{Checked, Draft, StepLimit, egret};

use crate::instance::Spelling;
use crate::{Constraint, Diagnostic, Diagnostics, Instance, Period, ReserveKind, Scenario, Schedule, Solution};

impl Checked for Instance {
    fn check(draft: Draft, findings: Findings) -> uc_formats::Result<Self> {
        let mut instance = Self::checked(scenario_of(draft), findings).map_err(uc_formats::Error::Input)?;
        // Its solutions get the keys that they would after `uc convert`.
        instance.spelling = if instance.scenario().needs_05() { Spelling::In05 } else { Spelling::In04 };
        Ok(instance)
    }

    fn warnings_mut(&mut self) -> &mut Diagnostics {
        Arc::make_mut(&mut self.warnings)
    }

    fn contradictions(&self) -> Diagnostics {
        Self::contradictions(self)
    }
}

fn scenario_of(draft: Draft) -> Scenario {
    let mut scenario = Scenario::new(draft.steps);
    (scenario.name, scenario.step_minutes, scenario.base_mva) = (draft.name, draft.step_minutes, draft.base_mva);
    (scenario.power_balance_penalty, scenario.allows_surplus) = (draft.power_balance_penalty, draft.allows_surplus);
    scenario.start = draft.start;
    scenario.shutdown_limit_includes_reserve = draft.shutdown_limit_includes_reserve;
    *scenario.list_mut() = draft.buses;
    *scenario.list_mut() = draft.thermal_units;
    *scenario.list_mut() = draft.profiled_units;
    *scenario.list_mut() = draft.storage_units;
    *scenario.list_mut() = draft.price_sensitive_loads;
    *scenario.list_mut() = draft.lines;
    *scenario.list_mut() = draft.contingencies;
    *scenario.list_mut() = draft.reserves;
    *scenario.list_mut() = draft.links;
    *scenario.list_mut() = draft.shunts;
    *scenario.list_mut() = draft.interfaces;
    *scenario.list_mut() = draft.fuels;
    for StepLimit { name, terms, minimum, maximum, penalty } in draft.limits {
        let mut constraint = Constraint::new(name, terms, Period::Step);
        (constraint.minimum, constraint.maximum, constraint.penalty) = (minimum, maximum, penalty);
        scenario.add(constraint);
    }
    scenario
}

pub(super) fn egret_solution(document: &Json, instance: &Instance) -> uc_formats::Result<Solution> {
    let [scenario] = instance.scenarios() else {
        return Err(Diagnostic::new(
            &[],
            "an Egret result has one scenario, but the instance has several",
            "give one file",
        )
        .into());
    };
    let egret::results::Results { is_on, production, profiled_production, curtailment, surplus, reserve, warnings } =
        egret::results::read(
            document,
            &scenario.thermal_units,
            &scenario.profiled_units,
            &scenario.buses,
            scenario.steps,
        )?;
    let mut schedule = Schedule {
        scenario: scenario.name.clone(),
        is_on,
        production,
        profiled_production,
        curtailment,
        surplus,
        ..Schedule::default()
    };
    if let Some(product) = scenario.reserves.iter().find(|reserve| reserve.kind == ReserveKind::Spinning) {
        schedule.spinning_reserve.insert(product.name.clone(), reserve);
    }
    Ok(Solution { warnings, ..Solution::of(instance, vec![schedule]) })
}
