//! A self-schedule: each bus in `prices` gets a unit that buys or sells any amount at its price.

use uc_data::text::quoted;

use super::sampler::Sampler;
use crate::system::schema::{BUSES, Source};
use crate::system::tables::Subject;
use crate::{Link, ProfiledUnit, Scenario};

const CATEGORY: &str = "Market";

pub fn add(sampler: &Sampler<'_>, scenario: &mut Scenario) {
    let tables = sampler.tables;
    let is_priced =
        |subject: &&Subject| subject.source == Source::Prices && tables.entries(BUSES).contains_key(&subject.name);
    let priced: Vec<_> = tables
        .series
        .keys()
        .filter(is_priced)
        .filter_map(|subject| Some((&subject.name, tables.profile(subject, sampler.cut.is_actual)?)))
        .collect();
    // Nothing can reach this, so the price at the bus is always the given one.
    let most = 2.0 * sampler.total_mw.get() + 1.0;
    for (bus, fitted) in &priced {
        let mut market = ProfiledUnit::new(format!("market at {bus}"), *bus, most);
        (market.min_power, market.category) = ((-most).into(), Some(CATEGORY.to_owned()));
        market.cost = sampler.sample(fitted, sampler.cut, None).map(|price| price * sampler.cut.step_hours());
        scenario.profiled_units.push(market);
    }
    let [(first, _), (_, second), ..] = priced[..] else { return };
    if let Some(line) = scenario.lines.iter().find(|line| line.normal_limit.stored().contains(&f64::INFINITY)) {
        let message =
            format!("any amount could be traded between two prices, since line {} has no limit", quoted(&line.name));
        sampler.refuse(second.profile.note(message, "give each line a limit, or keep one price"));
    }
    // On one plate the markets would trade with each other without end. Links that carry nothing keep them apart.
    for (bus, _) in priced[1..].iter().filter(|_| !tables.has_network()) {
        scenario.add(Link::new(format!("no trade with {bus}"), first, *bus, 0.0));
    }
}
