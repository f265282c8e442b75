//! `reserves.csv`. Prescient's has only names and amounts, and its names then tell the direction and the region.

use super::Draft;
use super::pointers::list;
use crate::format::import::sheet::{Row, Sheet, key};
use crate::text::quoted;
use crate::{Reserve, ReserveKind, Result};

/// In $/MWh, as in the published conversion to PLEXOS.
pub const SHORTFALL_PENALTY: f64 = 4000.0;

impl Draft<'_> {
    pub(super) fn add_reserves(&mut self) -> Result<()> {
        let (pointers, mut products) = (&self.data.pointers, Vec::new());
        for row in self.data.reserves.iter().flat_map(Sheet::rows) {
            products.push((row.text("Reserve Product")?, Some(row)));
        }
        for (_, pointer) in pointers.all.iter().filter(|own| own.0.0 == "reserve") {
            if !products.iter().any(|own| own.0.eq_ignore_ascii_case(&pointer.object)) {
                products.push((&pointer.object, None));
            }
        }
        products.retain(|own| pointers.settings.has_product(own.0));
        products.into_iter().try_for_each(|(name, row)| self.add_reserve(name, row))
    }

    fn add_reserve(&mut self, name: &str, row: Option<Row<'_>>) -> Result<()> {
        let text = |column: &str| row.map_or(Ok(None), |row| row.optional_text(column));
        let amount = match (self.series(["Reserve", name, "Requirement"])?, row) {
            (None, Some(row)) => row.number("Requirement (MW)")?.into(),
            (series, _) => series.unwrap_or(0.0.into()),
        };
        let kind = match (text("Direction")?.map(key).as_deref(), row) {
            (Some("down"), _) => ReserveKind::Down,
            (None, _) if key(name).contains("down") => ReserveKind::Down,
            (Some(other), Some(row)) if other != "up" => {
                return Err(row.error(format!("the direction is {}", quoted(other)), "give Up or Down"));
            }
            _ => ReserveKind::Spinning,
        };
        let mut product = Reserve::new(name, kind, amount);
        product.shortfall_penalty = (self.scenario.step_hours() * SHORTFALL_PENALTY).into();
        product.response_minutes =
            row.map_or(Ok(None), |row| row.size("Timeframe (sec)"))?.map(|seconds| seconds / 60.0);

        let in_name = || {
            name.rsplit_once("_R")
                .map(|parts| list(parts.1))
                .filter(|own| self.areas.values().any(|area| own.contains(&key(area))))
        };
        let regions = text("Eligible Regions")?.map(list).or_else(in_name);
        let categories = text("Eligible Device SubCategories")?.map(list);
        if categories.is_none() {
            self.findings.warn(
                &["reserves.csv", name],
                "it does not say which units are eligible",
                "the thermal ones are",
            );
        }
        let scenario = &mut self.scenario;
        let thermal = scenario.thermal_units.iter_mut().map(|own| (true, &own.bus, &own.category, &mut own.reserves));
        let profiled =
            scenario.profiled_units.iter_mut().map(|own| (false, &own.bus, &own.category, &mut own.reserves));
        let storage = scenario.storage_units.iter_mut().map(|own| (false, &own.bus, &own.category, &mut own.reserves));
        for (is_thermal, bus, category, products) in thermal.chain(profiled).chain(storage) {
            let is_there = regions.as_ref().is_none_or(|regions| regions.contains(&key(self.areas[&**bus])));
            let is_of_kind =
                categories.as_ref().map_or(is_thermal, |all| category.iter().any(|own| all.contains(&key(own))));
            products.extend((is_there && is_of_kind).then(|| name.to_owned()));
        }
        scenario.reserves.push(product);
        Ok(())
    }
}
