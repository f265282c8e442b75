//! UnitCommitment.jl's instance files, formats 0.1 to 0.4.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::entry::{Entry, Notes};
use super::json::{Json, same_key};
use super::recognise::Section;
use super::thermal_reader::{Context, read_thermal};
use crate::instance::keys::*;
use crate::instance::*;
use crate::text::{number, quoted};
use crate::{Diagnostic, Result};

const OLD_HORIZON: &str = "Time (h)";
const OLD_RESERVE: &str = "Spinning (MW)";
const OLD_RESERVE_PENALTY: &str = "Reserve shortfall penalty ($/MW)";
/// What the one reserve series of formats 0.1 and 0.2 becomes.
pub(super) const OLD_PRODUCT: &str = "r1";
const FORMAT_05_SECTIONS: [&str; 3] = ["Branches", "Interfaces", "Virtual transactions"];
const SECTIONS: [Section; 7] = [
    Section { name: GENERATORS, keys: &[BUS, CURVE_POWER, CURVE_COST, MAX_POWER, COST] },
    Section { name: STORAGE_UNITS, keys: &[BUS, MAX_LEVEL, CHARGE.max_rate, DISCHARGE.max_rate] },
    Section { name: PRICE_SENSITIVE_LOADS, keys: &[BUS, DEMAND, REVENUE] },
    Section { name: BUSES, keys: &[LOAD] },
    Section { name: LINES, keys: &[SOURCE_BUS, TARGET_BUS, SUSCEPTANCE, NORMAL_LIMIT] },
    Section { name: RESERVES, keys: &[AMOUNT, SHORTFALL_PENALTY] },
    Section { name: CONTINGENCIES, keys: &[AFFECTED_LINES, AFFECTED_GENERATORS] },
];

pub(super) fn read(document: &Json, stem: &str, is_strict: bool) -> Result<Instance> {
    refuse_other_files(document)?;
    let notes = Notes::new(is_strict).with_sections(&SECTIONS);
    let mut top = Entry::new(&notes, Vec::new(), document);
    let mut scenario = Scenario::new(1);
    scenario.name = stem.to_owned();
    (scenario.source, scenario.license) = (top.optional(SOURCE), top.optional(LICENSE));

    let no_members = Json::Object(Box::default());
    let parameters = top.raw(PARAMETERS).unwrap_or(&no_members);
    let mut parameters = top.nested(PARAMETERS, parameters);
    let spelling = read_version(&mut parameters)?;
    let has_horizon = read_time(&mut parameters, &mut scenario);
    parameters.update(SCENARIO_NAME, &mut scenario.name);
    parameters.update(SCENARIO_WEIGHT, &mut scenario.weight);
    parameters.update_series(BALANCE_PENALTY, &mut scenario.power_balance_penalty);
    let has_old_reserve = read_reserves(&mut top, &mut parameters, &mut scenario);
    parameters.finish();

    scenario.buses = top.section(BUSES, |entry| Bus::new(entry.name(), entry.required::<Series>(LOAD)));
    let has_products = !has_old_reserve && !scenario.reserves.is_empty();
    let context = Context { step_minutes: scenario.step_minutes, has_old_reserve, has_products };
    top.section(GENERATORS, |entry| match entry.optional::<String>(TYPE) {
        Some(kind) if same_key(&kind, "profiled") => scenario.profiled_units.push(read_profiled(entry)),
        Some(kind) if !same_key(&kind, "thermal") => {
            entry.error(
                TYPE,
                format!("{} is not a type of generator", quoted(&kind)),
                "give \"Thermal\" or \"Profiled\"",
            );
            entry.ignore_rest();
        }
        None if !entry.has(CURVE_POWER) && entry.has(MAX_POWER) => {
            entry.error(TYPE, "the key is missing, and the others are a profiled unit's", "give \"Profiled\"");
            entry.ignore_rest();
        }
        _ => scenario.thermal_units.push(read_thermal(entry, context)),
    });
    scenario.storage_units = top.section(STORAGE_UNITS, read_storage);
    scenario.price_sensitive_loads = top.section(PRICE_SENSITIVE_LOADS, |entry| {
        let (demand, revenue): (Series, Series) = (entry.required(DEMAND), entry.required(REVENUE));
        PriceSensitiveLoad::new(entry.name(), entry.required::<String>(BUS), demand, revenue)
    });
    scenario.lines = top.section(LINES, read_line);
    scenario.contingencies = top.section(CONTINGENCIES, read_contingency);
    top.raw("$schema");
    top.finish();
    forgive_unseen_differences(&mut scenario);

    if !has_horizon {
        // With no horizon, every series would seem to have the wrong length.
        notes.conclude()?;
    }
    let mut instance = Instance::checked(scenario, notes.findings.take())?;
    instance.spelling = spelling;
    Ok(instance)
}

fn refuse_other_files(document: &Json) -> Result<()> {
    if document.members().is_none() {
        return Err(Diagnostic::new(
            &[],
            format!("the file holds {}", document.describe()),
            "an instance is a JSON object",
        )
        .into());
    }
    if let Some(section) = FORMAT_05_SECTIONS.into_iter().find(|section| document.has(section)) {
        return Err(unsupported(&[section], "this section belongs to format 0.5".to_owned()));
    }
    let generators = document.get("elements").and_then(|elements| elements.get("generator")?.members());
    let has_results = generators.is_some_and(|all| all.iter().any(|(_, unit)| unit.has("commitment")));
    if !document.has(PARAMETERS) && document.has("elements") && !has_results {
        let repair = "Egret's format cannot be read; give one of UnitCommitment.jl's or PGLib-UC's";
        return Err(Diagnostic::new(&[], "this is an Egret instance", repair).into());
    }
    if !document.has(PARAMETERS) && (document.has("Is on") || document.has("elements")) {
        return Err(Diagnostic::new(&[], "this is a solution, not an instance", "give the instance first").into());
    }
    Ok(())
}

fn unsupported(place: &[&str], message: String) -> crate::Error {
    Diagnostic::new(place, message, "only formats up to 0.4 can be read, so save the instance in one of those").into()
}

fn read_version(parameters: &mut Entry<'_>) -> Result<Spelling> {
    let Some(version) = parameters.optional::<String>(VERSION) else { return Ok(Spelling::UpTo03) };
    let mut parts = version.trim().trim_start_matches(['v', 'V']).split('.').map(str::parse::<u32>);
    match (parts.next(), parts.next().unwrap_or(Ok(0))) {
        (Some(Ok(0)), Ok(1..=3)) => Ok(Spelling::UpTo03),
        (Some(Ok(0)), Ok(4)) => Ok(Spelling::From04),
        (Some(Ok(_)), Ok(_)) => {
            Err(unsupported(&[PARAMETERS, VERSION], format!("the file is in format {}", quoted(&version))))
        }
        _ => {
            parameters.error(
                VERSION,
                format!("{} is not a version", quoted(&version)),
                "give \"0.4\", or the older one meant",
            );
            Ok(Spelling::UpTo03)
        }
    }
}

/// Returns whether the number of steps is known.
fn read_time(parameters: &mut Entry<'_>, scenario: &mut Scenario) -> bool {
    let step = parameters.optional(TIME_STEP).unwrap_or(60.0_f64);
    let spellings = [(HORIZON_HOURS, 60.0), (HORIZON_MINUTES, 1.0), (OLD_HORIZON, 60.0)];
    let in_minutes = |(key, minutes): (&'static str, f64)| Some((key, minutes * parameters.optional::<f64>(key)?));
    let horizons: Vec<(&str, f64)> = spellings.into_iter().filter_map(in_minutes).collect();
    let Some(&(key, minutes)) = horizons.first() else {
        parameters.missing(HORIZON_HOURS);
        return false;
    };
    let steps = (minutes / step).round();
    if step.is_nan() || horizons.iter().any(|horizon| horizon.1.is_nan()) {
        return false;
    } else if !(1.0..=MOST_STEPS as f64).contains(&step) || step.fract() != 0.0 {
        parameters.error(TIME_STEP, format!("it is {}", number(step)), "give a whole number of minutes, from 1");
    } else if let Some((other, _)) = horizons.iter().find(|horizon| (horizon.1 - minutes).abs() > 1e-6) {
        parameters.error(other, format!("it disagrees with {}", quoted(key)), "remove one of the two");
    } else if !(1.0..=MOST_STEPS as f64).contains(&steps) {
        let message = format!("it makes {} steps, and the limit is 1 to {MOST_STEPS}", number(steps));
        parameters.error(key, message, "change the horizon or the step");
    } else if (minutes / step - steps).abs() > 1e-3 {
        let message = format!("{} minutes is not a whole number of {}-minute steps", number(minutes), number(step));
        parameters.error(key, message, "change the horizon or the step");
    } else {
        (scenario.steps, scenario.step_minutes) = (steps as usize, step as usize);
        return true;
    }
    false
}

/// Returns whether the file has the single reserve series of formats 0.1 and 0.2.
fn read_reserves(top: &mut Entry<'_>, parameters: &mut Entry<'_>, scenario: &mut Scenario) -> bool {
    let mut section = top.child(RESERVES);
    let old_amount = section.as_mut().and_then(|section| section.optional::<Series>(OLD_RESERVE));
    let has_old_reserve = old_amount.is_some();
    if let Some(amount) = old_amount {
        let mut reserve = Reserve::new(OLD_PRODUCT, ReserveKind::Spinning, amount);
        parameters.update_series(OLD_RESERVE_PENALTY, &mut reserve.shortfall_penalty);
        scenario.reserves.push(reserve);
    }
    scenario.reserves.extend(section.map_or_else(Vec::new, |section| section.read_each(read_product)));
    if !has_old_reserve && parameters.raw(OLD_RESERVE_PENALTY).is_some() && !scenario.reserves.is_empty() {
        let repair = format!("give each product its {}", quoted(SHORTFALL_PENALTY));
        parameters.warn(OLD_RESERVE_PENALTY, "it has no effect from format 0.3 on", repair);
    }
    has_old_reserve
}

fn read_product(entry: &mut Entry<'_>) -> Reserve {
    let name: String = entry.required(TYPE);
    let kind = if same_key(&name, "flexiramp") { ReserveKind::Flexiramp } else { ReserveKind::Spinning };
    if kind == ReserveKind::Spinning && !same_key(&name, "spinning") {
        entry.error(TYPE, format!("{} is not a type of reserve", quoted(&name)), "give \"spinning\" or \"flexiramp\"");
    }
    let mut reserve = Reserve::new(entry.name(), kind, entry.required::<Series>(AMOUNT));
    entry.update_series(SHORTFALL_PENALTY, &mut reserve.shortfall_penalty);
    reserve
}

fn read_profiled(entry: &mut Entry<'_>) -> ProfiledUnit {
    let mut unit = ProfiledUnit::new(entry.name(), entry.required::<String>(BUS), 0.0);
    entry.update_series(MIN_POWER, &mut unit.min_power);
    (unit.max_power, unit.cost) = (entry.required(MAX_POWER), entry.required(COST));
    unit
}

fn read_storage(entry: &mut Entry<'_>) -> StorageUnit {
    let mut unit = StorageUnit::new(entry.name(), entry.required::<String>(BUS), 0.0, 0.0);
    entry.update_series(MIN_LEVEL, &mut unit.min_level);
    entry.update_series(SIMULTANEOUS, &mut unit.allows_simultaneous);
    entry.update_series(LOSS_FACTOR, &mut unit.loss_factor);
    entry.update(INITIAL_LEVEL, &mut unit.initial_level);
    (unit.final_min_level, unit.final_max_level) = (entry.optional(FINAL_MIN_LEVEL), entry.optional(FINAL_MAX_LEVEL));
    for (way, keys) in [(&mut unit.charge, CHARGE), (&mut unit.discharge, DISCHARGE)] {
        entry.update_series(keys.efficiency, &mut way.efficiency);
        entry.update_series(keys.min_rate, &mut way.min_rate);
        (way.max_rate, way.cost) = (entry.required(keys.max_rate), entry.required(keys.cost));
    }
    unit.max_level = entry.required(MAX_LEVEL);
    unit
}

fn read_line(entry: &mut Entry<'_>) -> Line {
    let (source, target): (String, String) = (entry.required(SOURCE_BUS), entry.required(TARGET_BUS));
    let mut line = Line::new(entry.name(), source, target, entry.required(SUSCEPTANCE));
    line.reactance = entry.optional(REACTANCE);
    entry.update_series(NORMAL_LIMIT, &mut line.normal_limit);
    entry.update_series(EMERGENCY_LIMIT, &mut line.emergency_limit);
    entry.update_series(FLOW_PENALTY, &mut line.penalty);
    line
}

fn read_contingency(entry: &mut Entry<'_>) -> Contingency {
    let mut contingency =
        Contingency::new(entry.name(), entry.optional::<Vec<String>>(AFFECTED_LINES).unwrap_or_default());
    for key in [AFFECTED_GENERATORS, "Affected units"] {
        contingency.generators.extend(entry.optional::<Vec<String>>(key).unwrap_or_default());
    }
    contingency
}

/// Points a reference that matches no name at the one name that looks the same: it differs only by spaces at
/// its ends, or by how its accents are encoded.
fn forgive_unseen_differences(scenario: &mut Scenario) {
    fn forgive<'a, T: Named>(named: &[T], references: impl Iterator<Item = &'a mut String>) {
        let exact: HashSet<&str> = named.iter().map(Named::name).collect();
        let look = |name: &str| name.trim().nfc().collect::<String>();
        let mut by_look: HashMap<String, Option<&str>> = HashMap::new();
        for reference in references.filter(|reference| !exact.contains(reference.as_str())) {
            if by_look.is_empty() {
                exact.iter().for_each(|name| {
                    _ = by_look.entry(look(name)).and_modify(|only| *only = None).or_insert(Some(name))
                });
            }
            if let Some(&Some(name)) = by_look.get(&look(reference)) {
                *reference = name.to_owned();
            }
        }
    }
    let Scenario { buses, thermal_units, profiled_units, storage_units, price_sensitive_loads, lines, .. } = scenario;
    forgive(
        buses,
        thermal_units.iter_mut().map(|unit| &mut unit.bus).chain(profiled_units.iter_mut().map(|unit| &mut unit.bus)),
    );
    forgive(
        buses,
        storage_units
            .iter_mut()
            .map(|unit| &mut unit.bus)
            .chain(price_sensitive_loads.iter_mut().map(|load| &mut load.bus)),
    );
    forgive(buses, lines.iter_mut().flat_map(|line| [&mut line.source, &mut line.target]));
    forgive(lines, scenario.contingencies.iter_mut().flat_map(|contingency| &mut contingency.lines));
    forgive(&scenario.reserves, thermal_units.iter_mut().flat_map(|unit| &mut unit.reserves));
}
