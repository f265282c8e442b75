use crate::{Findings, Reserve, ReserveKind, ThermalUnit};

/// A loss of lines and units, all at once, that the grid must survive.
#[derive(Clone, Debug, PartialEq)]
pub struct Contingency {
    /// Unique among the contingencies.
    pub name: String,
    /// The names of the lines that are lost.
    pub lines: Vec<String>,
    /// The names of the units that are lost, of any kind. Upward reserve must replace their output.
    pub generators: Vec<String>,
}

impl Contingency {
    /// The loss of these lines.
    pub fn new(name: impl Into<String>, lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name: name.into(), lines: lines.into_iter().map(Into::into).collect(), generators: Vec::new() }
    }

    /// The loss of these units.
    pub fn of_units(name: impl Into<String>, units: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name: name.into(), lines: Vec::new(), generators: units.into_iter().map(Into::into).collect() }
    }

    /// Whether it names any unit.
    pub fn loses_units(&self) -> bool {
        !self.generators.is_empty()
    }
}

/// Only upward reserve replaces a lost unit. If these contingencies need some and there is none, this adds a product
/// with no amount of its own, which every thermal unit may hold.
pub fn hold_reserve_for_lost_units(
    all: &[Contingency],
    reserves: &mut Vec<Reserve>,
    units: &mut [ThermalUnit],
    findings: &mut Findings,
) {
    const PRODUCT: &str = "contingency reserve";
    if all.iter().any(Contingency::loses_units) && !reserves.iter().any(Reserve::is_upward) {
        reserves.push(Reserve::new(PRODUCT, ReserveKind::Spinning, 0.0));
        units.iter_mut().for_each(|unit| unit.reserves.push(PRODUCT.to_owned()));
        findings.warn(
            &[],
            "no reserve could replace a lost unit",
            format!("every thermal unit may hold \"{PRODUCT}\", free"),
        );
    }
}
