use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

/// The name, size and sources of a benchmark instance.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Benchmark {
    /// The name that [`Instance::benchmark`](crate::Instance::benchmark) takes.
    pub name: String,
    /// The number of hourly steps.
    pub steps: usize,
    /// The number of buses.
    pub buses: usize,
    /// The number of generators.
    pub generators: usize,
    /// The number of lines.
    pub lines: usize,
    /// The number of contingencies.
    pub contingencies: usize,
    /// The works to cite for the data.
    pub citations: Vec<&'static str>,
}

#[derive(Deserialize)]
struct Catalogue {
    citations: std::collections::HashMap<String, String>,
    /// Name, the five sizes, and the keys of its citations. A `*` in a name stands for each day of 2017.
    instances: Vec<(String, [usize; 5], Vec<String>)>,
}

static CATALOGUE: LazyLock<Catalogue> =
    LazyLock::new(|| serde_json::from_str(include_str!("catalogue.json")).expect("the catalogue is checked by a test"));

static ALL: LazyLock<Vec<Benchmark>> = LazyLock::new(|| {
    let mut all = Vec::new();
    for (pattern, [steps, buses, generators, lines, contingencies], keys) in &CATALOGUE.instances {
        let names = if pattern.contains('*') {
            days_of_2017().map(|day| pattern.replace('*', &day)).collect()
        } else {
            vec![pattern.clone()]
        };
        let citations: Vec<&str> = keys.iter().map(|key| &*CATALOGUE.citations[key]).collect();
        let (steps, buses, generators, lines, contingencies) = (*steps, *buses, *generators, *lines, *contingencies);
        let sized =
            |name| Benchmark { name, steps, buses, generators, lines, contingencies, citations: citations.clone() };
        all.extend(names.into_iter().map(sized));
    }
    all
});

fn days_of_2017() -> impl Iterator<Item = String> {
    let months = (1..).zip([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
    months.flat_map(|(month, days)| (1..=days).map(move |day| format!("2017-{month:02}-{day:02}")))
}

impl Benchmark {
    /// Every benchmark, by family.
    pub fn all() -> &'static [Self] {
        &ALL
    }

    /// The benchmark with exactly this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        ALL.iter().find(|benchmark| benchmark.name == name)
    }

    /// The benchmark that was most likely meant by this name, if any is close.
    pub fn nearest(name: &str) -> Option<&'static Self> {
        let wanted = name.to_ascii_lowercase();
        let has_parts = |benchmark: &&Self| {
            wanted.split('/').all(|part| benchmark.name.split('/').any(|segment| segment.eq_ignore_ascii_case(part)))
        };
        let by_spelling = || Self::named(uc_data::text::nearest(name, ALL.iter().map(|benchmark| &*benchmark.name))?);
        ALL.iter().find(has_parts).or_else(by_spelling)
    }
}
