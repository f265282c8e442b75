//! The project's own instances, which every build carries.

use crate::{Error, Instance, ReadOptions, Result, System};
use uc_data::text::quoted;

/// An instance to try things on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// What [`Instance::example`] calls it.
    pub name: &'static str,
    /// What it holds.
    pub description: &'static str,
    /// Its file.
    pub json: &'static str,
}

impl Example {
    /// Every example, the smallest first.
    pub fn all() -> &'static [Self] {
        &[
            Self { name: "tiny", description: "two units, two buses and three hours", json: include_str!("tiny.json") },
            Self {
                name: "island",
                description: "a day with fuels, hydro, four reserves, a carbon cap and losses of units",
                json: include_str!("island.json"),
            },
            Self { name: "mesh36", description: "a congested day on 36 buses", json: include_str!("mesh36.json") },
        ]
    }

    /// The example of this name.
    pub fn named(name: &str) -> Result<Self> {
        Self::all().iter().find(|example| example.name == name).copied().ok_or_else(|| {
            let names: Vec<_> = Self::all().iter().map(|example| example.name).collect();
            Error::Argument(format!("no example is called {}; choose from {}", quoted(name), names.join(", ")))
        })
    }
}

impl Instance {
    /// Reads an [`Example`], such as `tiny` or `mesh36`. It needs no file.
    pub fn example(name: &str) -> Result<Self> {
        ReadOptions::default().read_from(Example::named(name)?.json.as_bytes(), name)
    }
}

impl System {
    /// The name of the [example](Self::example).
    pub const EXAMPLE: &str = "coast";

    /// Five days of a small system, with fuels, wind, sun, a battery, two lines, outages and a change of the clocks.
    pub fn example() -> Result<Self> {
        macro_rules! tables {
            ($($name:literal),*) => { [$(($name.to_owned(), include_str!(concat!("coast/", $name, ".csv")).to_owned())),*] };
        }
        let tables = tables!(
            "settings",
            "buses",
            "fuels",
            "units",
            "renewables",
            "storage",
            "lines",
            "outages",
            "load",
            "availability"
        );
        ReadOptions::default().system_of_csv(Self::EXAMPLE, tables)
    }
}
