//! The rows that answer a planner's first questions, for the terminal and the top of the report.

use std::collections::HashSet;

use uc_core::{PenaltyKind, Result, Summary};

use crate::digest::{Digest, EMISSIONS, FUEL, range};
use crate::limits::{self, Standing};
use crate::text::{counted, percent, plain};

/// Labels, each with its text.
pub type Rows = Vec<(&'static str, String)>;

/// All the rows of a solve.
pub(crate) fn whole(summary: &Summary, digest: Option<&Digest<'_>>) -> Result<Rows> {
    let schedule = digest.map(of_schedule).transpose()?.unwrap_or_default();
    Ok([of_solve(summary, digest), schedule, method(summary), vec![time(summary)]].concat())
}

/// How the solve went.
pub(crate) fn of_solve(summary: &Summary, digest: Option<&Digest<'_>>) -> Rows {
    let mut rows = vec![("Status", summary.status.to_string())];
    rows.extend(summary.objective.map(|total| cost(total, digest)));
    rows.extend(summary.bound.map(|bound| ("Bound", format!("{bound:.2}"))));
    rows.extend(summary.gap.map(|gap| ("Gap", percent(gap))));
    rows.extend(summary.objective.map(|_| ("Secure", security(summary.secure, digest))));
    rows
}

/// "yes" stands alone only if no line or interface is overloaded at a price, every lost unit is replaced, and no contingency was left out.
pub(crate) fn security(is_secure: bool, digest: Option<&Digest<'_>>) -> String {
    let most_paid = |kinds: &[PenaltyKind]| {
        let paid = digest.into_iter().flat_map(|digest| digest.validation.penalties());
        paid.filter(|paid| kinds.contains(&paid.kind)).map(|paid| paid.amount).reduce(f64::max)
    };
    let skipped = digest.map(|digest| digest.instance.skipped_contingencies()).filter(|&count| count > 0);
    let limits: Vec<String> = [
        most_paid(&[PenaltyKind::Overflow, PenaltyKind::InterfaceOverflow])
            .map(|most| format!("with up to {most:.2} MW of paid OVERFLOW")),
        most_paid(&[PenaltyKind::ContingencyShortfall])
            .map(|most| format!("with up to {most:.2} MW of SHORTFALL after a contingency")),
        skipped
            .map(|count| format!("with {count} {} skipped", if count == 1 { "contingency" } else { "contingencies" })),
    ]
    .into_iter()
    .flatten()
    .collect();
    match is_secure {
        false => "NO".to_owned(),
        true if limits.is_empty() => "yes".to_owned(),
        true => format!("only {}", limits.join(", and ")),
    }
}

/// Likewise for a solution from a file. Its own summary is repeated only if the schedule bears it out.
pub(crate) fn of_file(digest: &Digest<'_>) -> Rows {
    let is_valid = digest.validation.is_valid();
    match digest.solution.summary.as_ref().filter(|summary| is_valid && !summary.edited && summary.objective.is_some())
    {
        Some(summary) => of_solve(summary, Some(digest)),
        None => {
            let status = ("Status", if is_valid { "valid" } else { "INVALID" }.to_owned());
            let secure = is_valid.then(|| ("Secure", security(true, Some(digest))));
            [status, cost(digest.validation.cost(), Some(digest))].into_iter().chain(secure).collect()
        }
    }
}

fn cost(total: f64, digest: Option<&Digest<'_>>) -> (&'static str, String) {
    let parts: Vec<_> =
        digest.into_iter().flat_map(Digest::costs).map(|(part, cost)| format!("{part} {cost:.2}")).collect();
    ("Cost", if parts.len() > 1 { format!("{total:.2} ({})", parts.join(", ")) } else { format!("{total:.2}") })
}

/// How the blocks were solved, and why the search was slow if it was.
pub(crate) fn method(summary: &Summary) -> Rows {
    let blocks: Vec<String> = summary.blocks.iter().map(|blocks| plain(&blocks.to_string())).collect();
    let blocks = (!blocks.is_empty()).then(|| ("Blocks", blocks.join("; ")));
    blocks.into_iter().chain(summary.slow_path.as_deref().map(|cause| ("Slow path", plain(cause)))).collect()
}

pub(crate) fn time(summary: &Summary) -> (&'static str, String) {
    ("Time", format!("{:.2} s", summary.seconds.total))
}

/// What the schedule does. With several scenarios, amounts are expected ones and extremes are over them all.
pub(crate) fn of_schedule(digest: &Digest<'_>) -> Result<Rows> {
    let count = digest.cases().len();
    let rows = [
        ("Span", span(digest)),
        ("Scenarios", (count > 1).then(|| format!("{count}; costs and energy are expected values"))),
        ("Load", Some(load(digest))),
        ("Units", units(digest)),
        ("Reserves", reserves(digest)),
        ("Fuel", fuel(digest)),
        ("Limits", constraints(digest)),
        ("Lines", lines(digest)?),
        ("Prices", prices(digest)),
    ];
    Ok(rows.into_iter().filter_map(|(label, text)| Some((label, text?))).collect())
}

fn when(digest: &Digest<'_>, step: usize) -> String {
    digest.instance.scenario().timing().when(step)
}

fn span(digest: &Digest<'_>) -> Option<String> {
    let data = digest.instance.scenario();
    let zone = Some(data.start?.clock().to_string()).filter(|zone| !zone.is_empty()).map(|zone| format!(" ({zone})"));
    let (from, to, steps) = (when(digest, 0), when(digest, data.steps), counted(data.steps, "step"));
    Some(format!("{from} to {to}{}, in {steps} of {} minutes", zone.unwrap_or_default(), data.step_minutes))
}

fn load(digest: &Digest<'_>) -> String {
    let loads = digest.cases().into_iter().flat_map(|case| case.load().into_iter().enumerate());
    let (step, peak) = loads.reduce(|most, next| if next.1 > most.1 { next } else { most }).unwrap_or_default();
    let misses = [
        (digest.expected(|case| case.unserved()), "NOT served"),
        (digest.expected(|case| case.curtailed_supply()), "of negative load CURTAILED"),
        (digest.expected(|case| case.energy(&case.total(&case.schedule.surplus))), "of SURPLUS"),
    ];
    let misses =
        misses.into_iter().filter(|miss| miss.0 >= 0.005).map(|(energy, what)| format!("{energy:.2} MWh {what}"));
    let served = Some(misses.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty());
    let served = served.unwrap_or("all served".to_owned());
    format!(
        "{:.0} MWh, {served}; the peak is {peak:.0} MW at {}",
        digest.expected(|case| case.energy(&case.load())),
        when(digest, step)
    )
}

fn units(digest: &Digest<'_>) -> Option<String> {
    let case = digest.cases()[0];
    let (is_on, all) = (&case.schedule.is_on, case.data.thermal_units.len());
    let used = is_on.values().filter(|statuses| statuses.iter().any(|&on| on > 0.5)).count();
    let most = range(case.total(is_on)).1;
    (all > 0)
        .then(|| format!("{used} of {all} run, at most {most:.0} at once, with {}", counted(case.starts(), "start")))
}

fn reserves(digest: &Digest<'_>) -> Option<String> {
    let misses = digest.validation.penalties().iter().filter(|penalty| penalty.kind == PenaltyKind::ReserveShortfall);
    let has_any = digest.cases().iter().any(|case| !case.data.reserves.is_empty());
    match misses.max_by(|a, b| a.amount.total_cmp(&b.amount)) {
        Some(worst) => Some(format!("SHORT by up to {:.2} MW, at {}", worst.amount, when(digest, worst.step))),
        None => (has_any && digest.validation.is_valid()).then(|| "all met".to_owned()),
    }
}

fn fuel(digest: &Digest<'_>) -> Option<String> {
    let total = |key: &str| {
        digest.expected(|case| case.schedule.table(key).map_or(0.0, |table| case.total(table).iter().sum()))
    };
    digest.cases()[0].schedule.table(FUEL)?;
    Some(format!("{:.0} MMBtu are burnt, and {:.1} t emitted", total(FUEL), total(EMISSIONS)))
}

fn constraints(digest: &Digest<'_>) -> Option<String> {
    let all: Vec<_> = digest.cases().iter().flat_map(limits::standings).collect();
    let count = |counts: fn(&Standing<'_>) -> bool| {
        all.iter().filter(|standing| counts(standing)).map(|standing| standing.name).collect::<HashSet<_>>().len()
    };
    let broken = Some(count(|standing| standing.violation > 0.0))
        .filter(|&count| count > 0)
        .map(|count| format!(", {count} BROKEN at a price"));
    (!all.is_empty()).then(|| {
        format!(
            "{} of {} at a limit{}",
            count(|standing| standing.binding > 0),
            counted(count(|_| true), "constraint"),
            broken.unwrap_or_default()
        )
    })
}

fn lines(digest: &Digest<'_>) -> Result<Option<String>> {
    let mut all = Vec::new();
    for case in digest.cases() {
        all.extend(case.loadings(1)?.into_iter().map(|loading| (case.data, loading)));
    }
    let full = all.iter().filter(|(_, loading)| loading.steps_at_limit > 0);
    let full: HashSet<_> = full.map(|(data, loading)| &data.lines[loading.line].name).collect();
    let worst = all.iter().reduce(|worst, next| if next.1.share() > worst.1.share() + 1e-4 { next } else { worst });
    Ok(worst.map(|(data, worst)| {
        let after = worst.contingency.map(|lost| format!(" after \"{}\"", plain(&data.contingencies[lost].name)));
        let (name, share) = (plain(&data.lines[worst.line].name), 100.0 * worst.share());
        format!(
            "{} at a limit; the most loaded is \"{name}\", {share:.0}% at {}{}",
            full.len(),
            data.timing().when(worst.step),
            after.unwrap_or_default()
        )
    }))
}

fn prices(digest: &Digest<'_>) -> Option<String> {
    let (least, most) = digest.price_range()?;
    let rule = digest.solution.summary.as_ref().and_then(|summary| summary.prices).map(|rule| format!("{rule} "));
    let make_whole = digest.expected(|case| case.schedule.settlements().iter().map(|unit| unit.make_whole).sum());
    Some(format!("{}from {least:.2} to {most:.2} $/MWh; make-whole payments {make_whole:.2}", rule.unwrap_or_default()))
}

/// The rows of a solve if there was one, or else those of a solution from a file.
pub fn of_result(solve: Option<&Summary>, digest: Option<&Digest<'_>>) -> Result<Rows> {
    match (solve, digest) {
        (Some(solve), _) => whole(solve, digest),
        (None, Some(digest)) => Ok([of_file(digest), of_schedule(digest)?].concat()),
        (None, None) => Ok(Vec::new()),
    }
}
