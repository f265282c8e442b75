//! PGLib-UC's own format: hourly, with one bus, a hard balance and one hard spinning reserve.

use uc_data::keys::{MAX_POWER, MIN_POWER, OLD_PRODUCT, *};
use uc_data::text::number;
use uc_data::{
    Bus, Diagnostic, Diagnostics, Findings, InitialState, ProfiledUnit, Reserve, ReserveKind, Series, StartupCategory,
    ThermalUnit,
};

use super::entry::{Entry, Notes};
use super::json::Json;
use super::recognise::Section;
use crate::decode::stem;
use crate::{Checked, Draft, Error, ImportOptions, Result};

const THERMAL: &str = "thermal_generators";
const RENEWABLE: &str = "renewable_generators";
const ONLY_BUS: &str = "b1";

pub(super) fn recognises(document: &Json) -> bool {
    document.has(THERMAL)
}

pub(super) fn read<Instance: Checked>(document: &Json, label: &str, options: ImportOptions) -> Result<Instance> {
    let notes = Notes::new(options.strict).with_sections(vec![
        Section { name: THERMAL, keys: vec!["piecewise_production", "time_up_minimum", "unit_on_t0"] },
        Section { name: RENEWABLE, keys: vec!["power_output_maximum"] },
    ]);
    let mut top = Entry::new(&notes, Vec::new(), document);
    let mut scenario = Draft::new(whole(&mut top, "time_periods"));
    scenario.name = stem(label).to_owned();
    scenario.power_balance_penalty = (-1.0).into();
    scenario.buses.push(Bus::new(ONLY_BUS, top.required::<Series>("demand")));
    let amount: Series = top.optional("reserves").unwrap_or(0.0.into());
    scenario.reserves.push(Reserve::new(OLD_PRODUCT, ReserveKind::Spinning, amount));
    scenario.thermal_units = top.section(THERMAL, read_thermal);
    scenario.profiled_units = top.section(RENEWABLE, |entry| {
        entry.raw("name");
        let mut unit = ProfiledUnit::new(entry.name(), ONLY_BUS, 0.0);
        entry.update_series("power_output_minimum", &mut unit.min_power);
        unit.max_power = entry.required("power_output_maximum");
        unit
    });
    top.finish();

    let Diagnostics(mut warnings) = notes.conclude()?;
    let in_own_words =
        |diagnostics: &Diagnostics| diagnostics.iter().map(|found| translate(found, document)).collect::<Vec<_>>();
    let mut instance = Instance::check(scenario, Findings::default()).map_err(|error| match error {
        Error::Input(errors) => Error::Input(Diagnostics(in_own_words(&errors))),
        other => other,
    })?;
    warnings.extend(in_own_words(instance.warnings_mut()));
    *instance.warnings_mut() = Diagnostics(warnings);
    Ok(instance)
}

fn read_thermal(entry: &mut Entry<'_>) -> ThermalUnit {
    entry.raw("name");
    let curve =
        read_list(entry, "piecewise_production", |point| (point.required::<f64>("mw"), point.required::<f64>("cost")));
    for (key, end) in [("power_output_minimum", curve.first()), ("power_output_maximum", curve.last())] {
        if let Some((limit, end)) =
            entry.optional::<f64>(key).zip(end).filter(|(limit, end)| (limit - end.0).abs() > 1e-6)
        {
            let message = format!("it is {}, but the cost curve ends at {}", number(limit), number(end.0));
            entry.error(key, message, "make them agree");
        }
    }
    let mut unit = ThermalUnit::new(entry.name(), ONLY_BUS, &curve);
    let startup = read_list(entry, "startup", |category| StartupCategory {
        delay: whole(category, "lag"),
        cost: category.required("cost"),
    });
    if !startup.is_empty() {
        unit.startup = startup;
    }
    entry.update_series("must_run", &mut unit.must_run);
    entry.update("ramp_up_limit", &mut unit.ramp_up);
    entry.update("ramp_down_limit", &mut unit.ramp_down);
    entry.update("ramp_startup_limit", &mut unit.startup_limit);
    entry.update("ramp_shutdown_limit", &mut unit.shutdown_limit);
    (unit.min_uptime, unit.min_downtime) = (whole(entry, "time_up_minimum"), whole(entry, "time_down_minimum"));
    let (is_on, power): (bool, f64) = (entry.required("unit_on_t0"), entry.required("power_output_t0"));
    let (hours_on, hours_off) = (whole(entry, "time_up_t0"), whole(entry, "time_down_t0"));
    unit.initial =
        Some(InitialState::after(if is_on { hours_on.max(1) as f64 } else { -(hours_off.max(1) as f64) }, power, 60));
    unit.reserves.push(OLD_PRODUCT.to_owned());
    unit
}

fn read_list<'a, T>(entry: &mut Entry<'a>, key: &'static str, read: impl Fn(&mut Entry<'a>) -> T) -> Vec<T> {
    let items = match entry.raw(key) {
        Some(Json::List(items)) => &items[..],
        Some(Json::Numbers(none)) if none.is_empty() => &[],
        Some(other) => {
            entry.error(key, format!("it is {}", other.describe()), "give a list of objects");
            &[]
        }
        None => {
            entry.missing(key);
            &[]
        }
    };
    let read_one = |item| {
        let mut item = entry.nested(key, item);
        let value = read(&mut item);
        item.finish();
        value
    };
    items.iter().map(read_one).collect()
}

fn whole(entry: &mut Entry<'_>, key: &'static str) -> usize {
    let hours: f64 = entry.required(key);
    if hours < 0.0 || hours.fract() > 0.0 || hours.is_infinite() {
        entry.error(key, format!("it is {}", number(hours)), "give a whole number of hours");
    }
    hours as usize
}

/// The checks name the keys of UnitCommitment.jl's format; this points them into the PGLib-UC file.
fn translate(diagnostic: &Diagnostic, document: &Json) -> Diagnostic {
    let place: Vec<&str> = diagnostic.place.iter().map(String::as_str).collect();
    let own_key = |key| match key {
        CURVE_POWER | CURVE_COST => "piecewise_production",
        STARTUP_COSTS | STARTUP_DELAYS => "startup",
        RAMP_UP => "ramp_up_limit",
        RAMP_DOWN => "ramp_down_limit",
        STARTUP_LIMIT => "ramp_startup_limit",
        SHUTDOWN_LIMIT => "ramp_shutdown_limit",
        INITIAL_POWER => "power_output_t0",
        MUST_RUN => "must_run",
        MIN_POWER => "power_output_minimum",
        MAX_POWER => "power_output_maximum",
        other => other,
    };
    let own_place = match place[..] {
        [PARAMETERS, ..] => vec!["time_periods"],
        [BUSES, ..] => vec!["demand"],
        [RESERVES, ..] => vec!["reserves"],
        [GENERATORS, name, ref keys @ ..] => {
            let is_renewable = document.get(RENEWABLE).and_then(|units| units.get(name)).is_some();
            [if is_renewable { RENEWABLE } else { THERMAL }, name]
                .into_iter()
                .chain(keys.iter().copied().map(own_key))
                .collect()
        }
        _ => place,
    };
    Diagnostic::new(&own_place, &diagnostic.message, &diagnostic.repair)
}
