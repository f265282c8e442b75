//! What outages and `availability` leave of an entry.

use std::collections::HashMap;

use uc_data::keys::IN_SERVICE;
use uc_data::text::{either, number, quoted};

use super::draft::Draft;
use super::sampler::Sampler;
use crate::Series;
use crate::system::layer::Record;
use crate::system::schema::*;
use crate::system::tables::{Subject, find};

/// An availability may pass the maximum by this share without a warning, as rounded figures do.
const ROUNDING: f64 = 1e-3;

/// By step, the most MW that are left. It is infinite where nothing is taken.
pub struct Ceiling(pub Series);

fn can_be_out(table: &Table) -> bool {
    table.kind.is_some() && ([RENEWABLES, STORAGE, LINKS].contains(&&*table.name) || table.column(IN_SERVICE).is_some())
}

/// By table and name, the rows of `outages`.
pub fn by_entry<'a>(sampler: &Sampler<'a>) -> HashMap<(&'a str, &'a str), Vec<&'a Record>> {
    let (tables, mut all) = (sampler.tables, HashMap::<_, Vec<_>>::new());
    for (name, outage) in tables.parts(OUTAGES).iter().flat_map(|(name, rows)| rows.iter().map(move |row| (name, row)))
    {
        let is_chosen =
            |table: &&Table| outage.text(TABLE).is_none_or(|chosen| chosen.eq_ignore_ascii_case(&table.name));
        let candidates: Vec<&str> = sampler
            .schema
            .tables
            .iter()
            .filter(|table| can_be_out(table))
            .filter(is_chosen)
            .map(|table| &*table.name)
            .collect();
        let owners: Vec<(&str, &str)> =
            candidates.iter().filter_map(|&table| Some((table, find(tables.entries(table), name)?))).collect();
        match (&owners[..], outage.time(FROM).zip(outage.time(TO))) {
            (_, Some((from, to))) if to.since(from) <= 0 => sampler.refuse(outage.note(
                TO,
                format!("it is {to}, which is not after {from}"),
                "give the first time at which the outage is over",
            )),
            _ if !sampler.cut.is_dated && (outage.has(FROM) || outage.has(TO)) => sampler.refuse(outage.note(
                FROM,
                "the system's series have no dates",
                format!("set {} in the settings", quoted(START)),
            )),
            (&[owner], _) => all.entry(owner).or_default().push(outage),
            ([], _) if tables.retired.contains_key(name) => {}
            ([], _) => sampler.refuse(outage.note(
                NAME,
                format!("no unit, store, line or link is called {}", quoted(name)),
                tables.suggestion(&candidates, name),
            )),
            _ => {
                let options: Vec<&str> = owners.iter().map(|owner| owner.0).collect();
                sampler.refuse(outage.note(
                    NAME,
                    "several tables have this name",
                    format!("add a column {} with {}", quoted(TABLE), either(&options)),
                ))
            }
        }
    }
    all
}

/// `None` if nothing is taken from it. An outage holds for every step that it touches.
pub fn ceiling(draft: &Draft<'_>, outages: &[&Record]) -> Option<Ceiling> {
    let (cut, mut left) = (draft.sampler.cut, availability(draft));
    for outage in outages {
        let minutes = |title: &str, default: i64| outage.time(title).map_or(default, |time| time.since(cut.start));
        let (from, to, step) = (minutes(FROM, 0), minutes(TO, i64::MAX), cut.step_minutes as i64);
        if to > 0 && from < cut.end().since(cut.start) {
            let (before, most) = (left.unwrap_or(f64::INFINITY.into()), outage.number(MAXIMUM).unwrap_or(0.0));
            let is_touched = |t: i64| from < (t + 1) * step && t * step < to;
            left = Some(Series::from_fn(
                cut.steps,
                |t| if is_touched(t as i64) { before[t].min(most) } else { before[t] },
            ));
        }
    }
    left.map(Ceiling)
}

fn availability(draft: &Draft<'_>) -> Option<Series> {
    let (sampler, table) = (draft.sampler, &*draft.table.name);
    // Storage may share its name with a unit, whose series this then is.
    let first_with_name = PLANTS.into_iter().find(|table| sampler.tables.entries(table).contains_key(draft.name));
    let (series, is_share) =
        sampler.of_entry(Source::Availability, draft.name).filter(|_| first_with_name == Some(table))?;
    let column = || {
        &sampler
            .tables
            .profile(&Subject::entry(Source::Availability, draft.name), sampler.cut.is_actual)
            .expect("it was sampled")
            .profile
    };
    let last_point = || {
        sampler
            .tables
            .parts_of(CURVES, draft.name)
            .iter()
            .filter_map(|point| point.number(OUTPUT))
            .reduce(f64::max)
            .map(Series::from)
    };
    let Some(maximum) = draft.get(MAXIMUM).or_else(|| draft.get(RATES[1])).or_else(last_point) else {
        if is_share {
            draft.refuse(MAXIMUM, "it is empty, but the availability is a share of it", "give it");
        }
        return Some(series);
    };
    let series =
        if is_share { sampler.combine([&series, &maximum], |[share, maximum]| share * maximum) } else { series };
    if let Some(t) = (0..sampler.cut.steps).find(|&t| series[t] > maximum[t] * (1.0 + ROUNDING)).filter(|_| {
        draft.record.cells.get(MAXIMUM).is_none_or(|cell| cell.origin.sheet.book == column().timeline.sheet.book)
    }) {
        let message = format!(
            "it comes to {} MW at {}, above the unit's {}",
            number(series[t]),
            sampler.cut.time_of(t),
            number(maximum[t])
        );
        sampler.warn(column().note(message, "the unit's maximum holds"));
    }
    Some(series)
}

/// Holds any entry but a thermal unit under its ceiling.
pub fn derate(draft: &mut Draft<'_>, Ceiling(left): &Ceiling) {
    let (sampler, table) = (draft.sampler, draft.table);
    let mut cap = |title: &'static str, absent: Option<f64>, limit: fn(f64, f64) -> f64| {
        if let Some(given) = draft.get(title).or(absent.map(Series::from)) {
            draft.set(title, sampler.combine([&given, left], |[given, left]| limit(given, left)));
        }
    };
    let within: fn(f64, f64) -> f64 = |given, left| given.max(-left.abs()).min(left);
    match &*table.name {
        RENEWABLES => {
            cap(MAXIMUM, Some(f64::INFINITY), f64::min);
            cap(MINIMUM, None, |given, left| if left == 0.0 { 0.0 } else { given.min(left) });
        }
        LINKS => [MAXIMUM, MINIMUM].into_iter().for_each(|title| cap(title, None, within)),
        STORAGE => {
            RATES.into_iter().for_each(|title| cap(title, None, f64::min));
            ["Minimum charge rate (MW)", "Minimum discharge rate (MW)"]
                .into_iter()
                .for_each(|title| cap(title, None, f64::min));
        }
        // A line that is out carries nothing anyway.
        LINES => [LIMIT, EMERGENCY_LIMIT].into_iter().for_each(|title| {
            cap(title, Some(f64::INFINITY), |given, left| if left > 0.0 { given.min(left) } else { given })
        }),
        _ if left.stored().iter().any(|left| *left > 0.0 && left.is_finite()) => {
            draft.refuse(NAME, "an outage leaves a part of it", "this kind can only be out altogether")
        }
        _ => {}
    }
    if table.column(IN_SERVICE).is_some() {
        take_out(draft, &left.map(|left| f64::from(left <= 0.0)));
    }
}

/// `is_out` is 1 at the steps of an outage.
pub fn take_out(draft: &mut Draft<'_>, is_out: &Series) {
    let in_service = draft.get(IN_SERVICE).unwrap_or(1.0.into());
    draft.set(
        IN_SERVICE,
        draft.sampler.combine([&in_service, is_out], |[in_service, is_out]| in_service * (1.0 - is_out)),
    );
}
