//! Each bus's load: its own series, its share of its zone's or the system's, or else its one number.

use indexmap::IndexMap;
use uc_data::text::quoted;

use super::sampler::Sampler;
use crate::Series;
use crate::system::layer::Record;
use crate::system::schema::*;
use crate::system::tables::Scope;

/// Also gives the sampler their total.
pub fn by_bus(sampler: &mut Sampler<'_>) -> IndexMap<String, Series> {
    let (tables, column) = (sampler.tables, sampler.schema.table(BUSES).column(LOAD));
    let buses = tables.entries(BUSES);
    let own_number = |bus: &Record| {
        bus.value(LOAD).zip(column).map_or(0.0.into(), |(value, column)| sampler.series(bus, column, value))
    };
    let mut loads: Vec<Option<Series>> = vec![None; buses.len()];
    for subject in tables.series.keys().filter(|subject| subject.source == Source::Load) {
        let Some(fitted) = tables.profile(subject, sampler.cut.is_actual) else { continue };
        let members: Vec<usize> = match subject.scope {
            Scope::Entry => buses.get_index_of(&subject.name).into_iter().collect(),
            Scope::Zone => (0..buses.len()).filter(|&b| buses[b].text(ZONE) == Some(&subject.name)).collect(),
            Scope::System => (0..buses.len()).collect(),
        };
        let has_shares = members.iter().any(|&b| buses[b].has(LOAD_SHARE)) && !fitted.is_share;
        let mut shares: Vec<f64> = members
            .iter()
            .map(|&b| buses[b].number(if has_shares { LOAD_SHARE } else { LOAD }).unwrap_or(0.0))
            .collect();
        let (series, total) = (sampler.sample(fitted, sampler.cut, None), shares.iter().sum::<f64>());
        match () {
            () if members.is_empty() || fitted.is_share && total != 0.0 => {}
            () if fitted.is_share => sampler.refuse(fitted.profile.note(
                "it holds shares, but of no load",
                format!("give it in MW, or give the buses a {}", quoted(LOAD)),
            )),
            () if members.len() > 1 && total != 0.0 => shares.iter_mut().for_each(|share| *share /= total),
            // On one plate it does not matter where the load is.
            () if members.len() == 1 || !tables.has_network() => shares[0] = 1.0,
            () => sampler.refuse(fitted.profile.note(
                format!("it is for {} buses, and none has a share of it", members.len()),
                format!("give them a {}", quoted(LOAD_SHARE)),
            )),
        }
        for (b, share) in members.into_iter().zip(shares) {
            let so_far = loads[b].take().unwrap_or(0.0.into());
            loads[b] = Some(if share == 0.0 {
                so_far
            } else {
                sampler.combine([&so_far, &series], |[so_far, load]| so_far + share * load)
            });
        }
    }
    let overall = tables.settings().and_then(|settings| settings.number(LOAD_SCALE)).unwrap_or(1.0);
    let scaled = |((name, bus), load): ((&String, &Record), Option<Series>)| {
        let (load, factor) = (load.unwrap_or_else(|| own_number(bus)), overall * bus.number(SCALE).unwrap_or(1.0));
        (name.clone(), if factor == 1.0 { load } else { load.map(|load| factor * load) })
    };
    let loads: IndexMap<String, Series> = buses.iter().zip(loads).map(scaled).collect();
    let mut total = vec![0.0; sampler.cut.steps];
    loads.values().for_each(|load| total.iter_mut().enumerate().for_each(|(t, total)| *total += load[t]));
    sampler.total_load = Some(total.into());
    loads
}
