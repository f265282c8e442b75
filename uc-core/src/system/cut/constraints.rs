//! A constraint's terms and limits, which in a table mean the same at any step length.

use uc_data::text::{either, quoted};
use uc_formats::json::{Json, same_key};

use super::draft::{Draft, series_json};
use super::sampler::Cut;
use super::wording::lacks;
use crate::kinds::constraints::{EARLIER, LATER, PERIODS, QUANTITIES};
use crate::system::layer::{Record, Value};
use crate::system::schema::*;
use crate::{Period, Quantity, Series, Time};

/// Returns false if all that it sums has been retired.
pub fn complete(draft: &mut Draft<'_>) -> bool {
    let (record, cut) = (draft.record, draft.sampler.cut);
    let named =
        record.text(PERIOD).and_then(|word| PERIODS.iter().find(|named| same_key(named.0, word))).map(|named| named.1);
    let period =
        named.or(record.number(PERIOD).filter(|hours| *hours > 0.0).map(Period::Hours)).unwrap_or(Period::Step);
    let own = TERM.iter().any(|title| record.has(title)).then_some(record);
    let rows: Vec<&Record> = own.into_iter().chain(draft.sampler.tables.parts_of(TERMS, draft.name)).collect();
    let terms: Vec<(Quantity, Json)> = rows.iter().filter_map(|row| term(draft, row, period)).collect();
    if terms.is_empty() {
        match rows.is_empty() {
            true => draft.sampler.refuse(lacks(record, TERM[0])),
            // Leaving it out would hide that the retirement breaks it.
            false if let Some(title) = limit_against_zero(draft) => draft.refuse(
                title,
                "all that the constraint sums is retired, and a sum of 0 misses this limit",
                "retire the constraint too, or change the limit",
            ),
            false => draft.sampler.warn(record.note("", "nothing is left of what it sums", "it is left out")),
        }
        return false;
    }
    let counts_starts = terms.iter().all(|term| term.0 == Quantity::Starts);
    draft.put("Terms", Json::List(terms.into_iter().map(|term| term.1).collect()));
    if let Some(penalty) = draft.get(PENALTY).filter(|_| period == Period::Step) {
        draft.set(PENALTY, penalty.map(|penalty| penalty * cut.step_hours()));
    }

    // A constraint from an instance already says where it lies in its whole horizon.
    let is_placed = !record.origin.sheet.is_users() || record.has(EARLIER) || record.has(LATER);
    let (whole, periods) = periods(period, if is_placed { Cut { study: None, ..cut } } else { cut });
    if !is_placed && period != Period::Step {
        draft.set(EARLIER, (cut.start.since(whole[0]) as f64 / 60.0).into());
        draft.set(LATER, (whole[1].since(cut.end()) as f64 / 60.0).into());
    }
    for column in draft.table.columns.iter().filter(|column| column.shape == Shape::Limits) {
        let Some(value) = record.value(&column.title) else { continue };
        let at = |value: &Value, start: Time| {
            draft.sampler.series_over(Cut { start, steps: 1, step_minutes: 1, ..cut }, record, column, value)[0]
        };
        // A period of the calendar that is covered in part has that share of the limits, but a start is not divided.
        let of_period = |&[from, to]: &[Time; 2]| {
            let covered = to.since(from) - whole[0].since(from).max(0) - to.since(whole[1]).max(0);
            let is_shared = matches!(period, Period::Calendar(_)) && !counts_starts && !is_placed;
            let limit = at(value, if from.since(whole[0]) < 0 { whole[0] } else { from });
            if is_shared && covered < to.since(from) { limit * covered as f64 / to.since(from) as f64 } else { limit }
        };
        let limits = match value {
            Value::List(items) => items.iter().map(|item| at(item, cut.start)).collect::<Vec<_>>().into(),
            _ if period == Period::Step => draft.sampler.series(record, column, value),
            _ => Series::from_fn(periods.len(), |nth| of_period(&periods[nth])),
        };
        draft.put(&column.title, series_json(&limits));
    }
    true
}

/// The title of a limit that a sum of 0 misses at some step, if there is one.
fn limit_against_zero(draft: &Draft<'_>) -> Option<&'static str> {
    let is_missed = |title: &str, sign: f64| {
        let Some((column, value)) = draft.table.column(title).zip(draft.record.value(title)) else { return false };
        let values = if let Value::List(items) = value { &items[..] } else { std::slice::from_ref(value) };
        values.iter().any(|value| {
            draft.sampler.series(draft.record, column, value).stored().iter().any(|limit| sign * limit > 0.0)
        })
    };
    LIMITS.into_iter().zip([1.0, -1.0]).find(|&(title, sign)| is_missed(title, sign)).map(|found| found.0)
}

/// The whole time over which the constraint runs, and each period that has a part in that. In a simulation it runs from
/// the first day to the end of the period in which this span ends, so a day's problem does not depend on how many follow.
fn periods(period: Period, cut: Cut) -> ([Time; 2], Vec<[Time; 2]>) {
    let [start, study_end] = cut.study.unwrap_or([cut.start, cut.end()]);
    let from = |time: Time| match period {
        Period::Calendar(unit) => time.period(unit),
        Period::Hours(hours) => [time, time.later(((60.0 * hours).round() as i64).max(cut.step_minutes as i64))],
        _ => [time, if study_end.since(cut.end()) > 0 { study_end } else { cut.end() }],
    };
    let next = |last: &[Time; 2]| (cut.end().since(last[1]) > 0).then(|| from(last[1]));
    let all: Vec<[Time; 2]> = std::iter::successors(Some(from(start)), next).collect();
    ([start, if cut.study.is_some() { all[all.len() - 1][1] } else { cut.end() }], all)
}

/// `None` if it has an error, or all that it names has been retired.
fn term(draft: &Draft<'_>, row: &Record, period: Period) -> Option<(Quantity, Json)> {
    let (sampler, word) = (draft.sampler, row.text(TERM[0]).unwrap_or_default());
    let Some(&(word, quantity)) = QUANTITIES.iter().find(|known| same_key(known.0, word)) else {
        let repair = format!("give {}", either(&QUANTITIES.map(|known| known.0)));
        sampler.refuse(row.note(TERM[0], format!("{} is no quantity", quoted(word)), repair));
        return None;
    };
    let column = sampler.schema.table(TERMS).column(TERM[3])?;
    let (factor, hours) =
        (row.value(TERM[3]).map_or(1.0.into(), |value| sampler.series(row, column, value)), sampler.cut.step_hours());
    let factor = factor.map(|factor| factor * term_factor(quantity, period, hours));
    let mut members = vec![(TERM[0].into(), Json::Text(word.into())), (TERM[3].into(), series_json(&factor))];
    members.extend(row.number(LAG).map(|lag| (LAG.into(), Json::Number(lag))));
    if let Some(Value::List(values)) = row.value(BEFORE) {
        members.push((
            BEFORE.into(),
            Json::Numbers(values.iter().map(|value| sampler.series(row, column, value)[0]).collect()),
        ));
    }
    if let Some(Value::ByName(pairs)) = row.value(TERM[1]) {
        let weight = |value: &Value| series_json(&sampler.series(row, column, value));
        let kept: Box<[_]> = pairs
            .iter()
            .filter_map(|(name, value)| Some((draft.reference(&[], name)?.into(), weight(value))))
            .collect();
        members.push((TERM[1].into(), (!kept.is_empty()).then_some(Json::Object(kept))?));
    }
    if let Some(category) = row.text(CATEGORY) {
        let is_in = |unit: &Record| unit.text(CATEGORY) == Some(category);
        let has_any = PLANTS.iter().any(|table| sampler.tables.entries(table).values().any(is_in));
        if !has_any && sampler.tables.retired.values().any(|retired| is_in(&retired.1)) {
            return None;
        }
        members.push((CATEGORY.into(), Json::Text(category.into())));
    }
    Some((quantity, Json::Object(members.into())))
}
