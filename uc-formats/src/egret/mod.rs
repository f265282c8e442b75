//! Egret's ModelData, which Prescient uses too. The problem is that of Egret's default model: shift factors, and slack at every bus.

mod grid;
mod reader;
pub mod results;
mod rows;
mod services;
mod shedding;
mod storage;
mod thermal;
mod values;

use std::collections::{BTreeSet, HashMap};

use reader::Reader;
use uc_data::text::quoted;
use uc_data::{Bus, Diagnostic, PriceSensitiveLoad, ProfiledUnit, Series, Shunt};
use values::{Clock, data_type};

use super::ImportOptions;
use super::entry::{Entry, Notes};
use super::import::some_of;
use super::json::Json;
use crate::decode::stem;
use crate::{Checked, Draft, Result};

/// In $/MWh. The other penalties are by default shares of the file's.
const MISMATCH_COST: f64 = 1e6;

/// Keys that are common in real files, and that Egret's model does not read either: labels, AC data and results.
const UNUSED: &str = "name id fuel unit_type area zone owner base_kv matpower_bustype vm va v_min v_max vg mbase pg qg q_min q_max \
    q_load initial_q_output ramp_q ramp_10 ramp_30 power_factor failure_rate quickstart_capable must_run resistance \
    charging_susceptance rating_short_term lazy angle_diff_min angle_diff_max transformer_tap_ratio transformer_phase_shift \
    bs reference_bus reference_bus_angle total_cost commitment commitment_cost production_cost headroom fuel_consumed \
    p_balance_violation pl lmp p_price p_load_shed payment_revenue pf pf_violation monitored_branches p_charge p_discharge \
    state_of_charge operational_cost agc_capable ramp_agc p_min_agc p_max_agc agc_marginal_cost agc_fixed_cost \
    fixed_regulation regulation_provider fast_start supplemental_start aux_fuel aux_fuel_cost aux_fuel_supply \
    aux_fuel_blending aux_fuel_online_switching aux_fuel_supply_initial aux_fuel_consumed aux_fuel_status";
/// Likewise, how the keys of services that the file does not require end, and those of results.
const UNUSED_ENDINGS: [&str; 5] = ["_capacity", "_cost", "_supplied", "_shortfall", "_price"];

/// Whether the document is one of Egret's, with or without results.
pub fn recognises(document: &Json) -> bool {
    document.get("elements").is_some_and(|elements| elements.has("generator"))
        || document.has("elements") && document.has("system")
}

pub(super) fn read<Instance: Checked>(document: &Json, label: &str, options: ImportOptions) -> Result<Instance> {
    let notes = Notes::new(options.strict);
    notes.findings.replace(options.findings());
    let mut top = Entry::new(&notes, Vec::new(), document);
    let (Some(mut system), Some(elements)) = (top.child("system"), top.raw("elements")) else {
        return Err(Diagnostic::new(
            &[],
            "an Egret file needs \"system\" and \"elements\"",
            "add the one that is missing",
        )
        .into());
    };
    // Places leave "elements" out, so that a fault that repeats across them takes one line.
    let elements = Entry::new(&notes, Vec::new(), elements);
    top.finish();
    let mut scenario = read_time(&mut system);
    notes.check()?;
    scenario.name = stem(label).to_owned();
    let clock = Clock { steps: scenario.steps, hours: scenario.step_hours() };
    let mismatch_cost = system.optional("load_mismatch_cost").unwrap_or(MISMATCH_COST);
    scenario.power_balance_penalty = (clock.hours * mismatch_cost).into();
    (scenario.allows_surplus, scenario.shutdown_limit_includes_reserve) = (true, true);

    let mut reader = Reader {
        elements,
        clock,
        mismatch_cost,
        scenario,
        dropped: BTreeSet::new(),
        unused_keys: BTreeSet::new(),
        renewables: Vec::new(),
    };
    reader.read_buses();
    let services = reader.read_requirements(&mut system);
    let supplies = reader.read_generators(&services);
    reader.read_storage();
    shedding::allow_for_intakes(&mut reader.scenario, &reader.renewables);
    reader.read_grid(&mut system);
    reader.read_fuel_supplies(supplies);
    reader.read_security_constraints();
    reader.read_basic_reserve(&mut system);
    reader.finish(system);
    let scenario = reader.conclude(&notes);
    notes.check()?;
    Instance::check(scenario, notes.findings.take())
}

fn read_time(system: &mut Entry<'_>) -> Draft {
    let steps = system.raw("time_keys").and_then(Json::list_length).filter(|&steps| steps > 0);
    if steps.is_none() {
        system.error("time_keys", "there is no list of steps", "give a label for each");
    }
    let mut scenario = Draft::new(steps.unwrap_or(1));
    let minutes: f64 = system.required("time_period_length_minutes");
    if !(1.0..=1e6).contains(&minutes) || minutes.fract() != 0.0 {
        system.error("time_period_length_minutes", format!("it is {minutes}"), "give a whole number, from 1");
    }
    (scenario.step_minutes, scenario.base_mva) = (minutes as usize, system.required("baseMVA"));
    scenario
}

impl<'a> Reader<'a> {
    /// Reads each element of a type that is in service.
    fn each(&mut self, kind: &'static str, mut read: impl FnMut(&mut Self, &mut Entry<'a>)) {
        let Some(section) = self.elements.child(kind) else { return };
        let place = section.without_members();
        for (name, value) in section.into_named() {
            let mut entry = place.nested(name, value);
            if entry.optional("in_service").unwrap_or(true) {
                read(self, &mut entry);
                self.finish(entry);
            } else {
                self.dropped.insert((kind, name));
            }
        }
    }

    fn finish(&mut self, mut entry: Entry<'a>) {
        let is_unused = |key: &str| {
            UNUSED.split_whitespace().any(|unused| unused == key)
                || UNUSED_ENDINGS.iter().any(|ending| key.ends_with(ending))
        };
        self.unused_keys.extend(entry.claim(is_unused));
        entry.finish();
    }

    /// A penalty of the system's, per step, whose default is this share of the mismatch's.
    fn penalty(&self, system: &mut Entry<'_>, key: &'static str, share: f64) -> f64 {
        self.clock.hours * system.optional(key).unwrap_or(share * self.mismatch_cost)
    }

    fn conclude(self, notes: &Notes) -> Draft {
        self.elements.finish();
        let findings = &mut notes.findings.borrow_mut();
        if !self.unused_keys.is_empty() {
            findings.warn(
                &[],
                format!("Egret's model makes no use here of {}", some_of(self.unused_keys)),
                "they are left out",
            );
        }
        if !self.dropped.is_empty() {
            findings.warn(
                &[],
                format!("{} are not in service", some_of(self.dropped.iter().map(|element| element.1))),
                "they are left out",
            );
        }
        self.scenario
    }

    fn read_buses(&mut self) {
        let (clock, mut loads) = (self.clock, HashMap::new());
        self.each("bus", |this, entry| {
            loads.insert(entry.name(), this.scenario.buses.len());
            this.scenario.buses.push(Bus::new(entry.name(), 0.0));
        });
        self.each("load", |this, entry| {
            let load = clock.required(entry, "p_load");
            if let Some(price) = clock.price(entry, "p_price") {
                let bus: String = entry.required("bus");
                return this.scenario.price_sensitive_loads.push(PriceSensitiveLoad::new(
                    entry.name(),
                    bus,
                    load,
                    price,
                ));
            }
            let shares = match entry.raw("bus") {
                Some(spread) if data_type(spread) == Some("load_distribution_factor") => {
                    let shares = spread.get("values").and_then(Json::members).unwrap_or_default();
                    shares.iter().map(|(bus, share)| (bus.to_string(), entry.convert("bus", share))).collect()
                }
                _ => vec![(entry.required("bus"), 1.0)],
            };
            for (name, share) in shares {
                match loads.get(&*name).map(|&nth| &mut this.scenario.buses[nth]) {
                    Some(bus) => bus.load = Series::from_fn(clock.steps, |t| bus.load[t] + share * load[t]),
                    None => entry.error("bus", format!("there is no bus {} in service", quoted(&name)), "add it"),
                }
            }
        });
        self.each("shunt", |this, entry| {
            if entry.optional::<String>("shunt_type").is_some_and(|kind| kind == "fixed") {
                let conductance = entry.required::<f64>("gs") / this.scenario.base_mva;
                this.scenario.shunts.push(Shunt::new(entry.name(), entry.required::<String>("bus"), conductance));
            } else {
                entry.warn("shunt_type", "it is not \"fixed\"", "the shunt draws nothing, as in Egret");
                entry.ignore_rest();
            }
        });
    }

    /// Returns the units that draw on each fuel supply.
    fn read_generators(&mut self, services: &services::Services<'a>) -> HashMap<String, Vec<&'a str>> {
        let (clock, mut supplies) = (self.clock, HashMap::<_, Vec<_>>::new());
        self.each("generator", |this, entry| match &*entry.required::<String>("generator_type") {
            "thermal" => {
                this.read_thermal_unit(entry, services);
                let supply = entry.optional("fuel_supply").filter(|_| entry.has("p_fuel"));
                supply.into_iter().for_each(|supply| supplies.entry(supply).or_default().push(entry.name()));
            }
            "renewable" | "virtual" => {
                let most = clock.series(entry, "p_max").unwrap_or(0.0.into());
                let mut unit = ProfiledUnit::new(entry.name(), entry.required::<String>("bus"), most);
                unit.min_power = clock.series(entry, "p_min").unwrap_or(0.0.into());
                unit.cost = clock.price(entry, "p_cost").unwrap_or(0.0.into());
                unit.category = entry.optional("fuel");
                this.renewables.push((unit.bus.clone(), unit.min_power.clone()));
                this.scenario.profiled_units.push(unit);
            }
            other => {
                entry.warn(
                    "generator_type",
                    format!("it is {}", quoted(other)),
                    "the generator is left out, as in Egret",
                );
                entry.ignore_rest();
            }
        });
        supplies
    }
}
