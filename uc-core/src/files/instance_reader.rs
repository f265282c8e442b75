//! UnitCommitment.jl's instance files, formats 0.1 to 0.5.

use uc_data::keys::{MOST_STEPS, *};
use uc_data::text::{number, quoted};
use uc_formats::calendar;
use uc_formats::entry::Notes;
use uc_formats::json::Json;

use super::fields;
use super::sections::by_section;
use crate::component::{ComponentKind, Entry, FileContext};
use crate::instance::Spelling;
use crate::{Diagnostic, Instance, Reserve, ReserveKind, Scenario, Series, Time};

const OLD_HORIZON: &str = "Time (h)";
const OLD_RESERVE: &str = "Spinning (MW)";
const OLD_RESERVE_PENALTY: &str = "Reserve shortfall penalty ($/MW)";
/// `kinds` are in the order of a file.
pub(super) fn read(
    document: &Json,
    stem: &str,
    is_strict: bool,
    kinds: &[ComponentKind],
) -> uc_formats::Result<Instance> {
    refuse_other_files(document)?;
    let sections = by_section(kinds);
    let notes = Notes::new(is_strict).with_sections(sections.iter().flat_map(|section| section.signs()).collect());
    let mut top = Entry::new(&notes, Vec::new(), document);
    let mut scenario = Scenario::new(1);
    scenario.name = stem.to_owned();
    (scenario.source, scenario.license) = (top.optional(SOURCE), top.optional(LICENSE));

    let no_members = Json::Object(Box::default());
    let parameters = top.raw(PARAMETERS).unwrap_or(&no_members);
    let mut parameters = top.nested(PARAMETERS, parameters);
    let spelling = read_version(&mut parameters)?;
    let has_horizon = read_time(&mut parameters, &mut scenario);
    scenario.start = read_start(&mut parameters);
    parameters.update(SCENARIO_NAME, &mut scenario.name);
    scenario.parameters().into_iter().for_each(|field| fields::read(field, PARAMETERS, &mut parameters));

    let mut found: Vec<_> = sections.iter().filter_map(|section| Some((section, section.find(&mut top)?))).collect();
    let reserves = found.iter_mut().find(|(section, _)| section.name == RESERVES).map(|(_, entries)| entries);
    let context = read_old_reserve(reserves, &mut parameters, &mut scenario);
    parameters.finish();
    found.into_iter().for_each(|(section, entries)| section.read(entries, &mut scenario, context));
    top.raw("$schema");
    top.finish();

    if !has_horizon {
        // With no horizon, every series would seem to have the wrong length.
        notes.conclude()?;
    }
    let mut instance = Instance::checked(scenario, notes.findings.take()).map_err(uc_formats::Error::Input)?;
    instance.spelling = spelling;
    Ok(instance)
}

fn refuse_other_files(document: &Json) -> uc_formats::Result<()> {
    if document.members().is_none() {
        return Err(Diagnostic::new(
            &[],
            format!("the file holds {}", document.describe()),
            "an instance is a JSON object",
        )
        .into());
    }
    if !document.has(PARAMETERS) && (document.has("Is on") || document.has("Thermal: Is on")) {
        return Err(Diagnostic::new(&[], "this is a solution, not an instance", "give the instance first").into());
    }
    Ok(())
}

fn read_version(parameters: &mut Entry<'_>) -> uc_formats::Result<Spelling> {
    let Some(version) = parameters.optional::<String>(VERSION) else { return Ok(Spelling::UpTo03) };
    let mut parts = version.trim().trim_start_matches(['v', 'V']).split('.').map(str::parse::<u32>);
    match (parts.next(), parts.next().unwrap_or(Ok(0))) {
        (Some(Ok(0)), Ok(1..=3)) => Ok(Spelling::UpTo03),
        (Some(Ok(0)), Ok(4)) => Ok(Spelling::In04),
        (Some(Ok(0)), Ok(5)) => Ok(Spelling::In05),
        (Some(Ok(_)), Ok(_)) => {
            let repair = "only formats up to 0.5 can be read, so save the instance in one of those";
            Err(Diagnostic::new(&[PARAMETERS, VERSION], format!("the file is in format {}", quoted(&version)), repair)
                .into())
        }
        _ => {
            parameters.error(
                VERSION,
                format!("{} is not a version", quoted(&version)),
                "give \"0.5\", or the older one meant",
            );
            Ok(Spelling::UpTo03)
        }
    }
}

fn read_start(parameters: &mut Entry<'_>) -> Option<Time> {
    let text: String = parameters.optional(START_TIME)?;
    calendar::parse_zoned(&text).map_err(|(message, repair)| parameters.error(START_TIME, message, repair)).ok()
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

/// Reads the single reserve series of formats 0.1 and 0.2, if the file has it.
fn read_old_reserve(
    mut section: Option<&mut Entry<'_>>,
    parameters: &mut Entry<'_>,
    scenario: &mut Scenario,
) -> FileContext {
    let amount = section.as_mut().and_then(|section| section.optional::<Series>(OLD_RESERVE));
    let has_old_reserve = amount.is_some();
    let has_products = !has_old_reserve && section.is_some_and(|section| section.has_unclaimed());
    if let Some(amount) = amount {
        let mut reserve = Reserve::new(OLD_PRODUCT, ReserveKind::Spinning, amount);
        parameters.update_series(OLD_RESERVE_PENALTY, &mut reserve.shortfall_penalty);
        scenario.reserves.push(reserve);
    } else if parameters.raw(OLD_RESERVE_PENALTY).is_some() && has_products {
        let repair = format!("give each product its {}", quoted(crate::kinds::reserves::SHORTFALL_PENALTY));
        parameters.warn(OLD_RESERVE_PENALTY, "it has no effect from format 0.3 on", repair);
    }
    let Scenario { step_minutes, base_mva, .. } = *scenario;
    FileContext {
        step_minutes,
        base_mva,
        is_05: false,
        old_reserve: has_old_reserve.then_some(OLD_PRODUCT),
        has_products,
    }
}
