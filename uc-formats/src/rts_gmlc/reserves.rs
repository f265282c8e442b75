//! `reserves.csv`. Prescient's has only names and amounts, and its names then tell the direction, the region and the timeframe.

use uc_data::text::{key, quoted};
use uc_data::{Reserve, ReserveKind};

use super::columns::{REQUIREMENT, TIMEFRAME};
use super::reading::Reading;
use super::settings::{STANDARD_PRODUCTS, entries};
use crate::Result;
use crate::import::sheet::{Row, Sheet, words};
use crate::import::{RESERVE_PENALTY, some_of};

const REGIONS: &str = "Eligible Regions";
const CATEGORIES: &str = "Eligible Device SubCategories";
/// How a word of a product's name starts, and the minutes that Prescient gives such a product to respond.
const TIMEFRAMES: [(&str, f64); 3] = [("spin", 10.0), ("flex", 20.0), ("reg", 5.0)];

impl Reading<'_> {
    pub(super) fn add_reserves(&mut self) -> Result<()> {
        let (data, mut products) = (self.data, Vec::new());
        if let Some(sheet) = &data.reserves {
            sheet.refuse_misspelt(&[REGIONS, CATEGORIES, TIMEFRAME, "Direction"])?;
            if let Some(title) = sheet.header.iter().find(|title| key(title).starts_with("timeframe")) {
                sheet.column(TIMEFRAME)?.ok_or_else(|| {
                    sheet.error(
                        format!("{} may not be in seconds", quoted(title)),
                        format!("give {}", quoted(TIMEFRAME)),
                    )
                })?;
            }
        }
        for row in data.reserves.iter().flat_map(Sheet::rows) {
            products.push((row.text("Reserve Product")?, Some(row)));
        }
        for name in &data.pointers.products {
            if !products.iter().any(|(listed, _)| key(listed) == key(name)) {
                products.push((name, None));
            }
        }
        let (names, kind): (Vec<&str>, _) = (products.iter().map(|product| product.0).collect(), data.kind());
        data.settings.check_products(&names, kind, &mut self.findings)?;
        products.retain(|(name, _)| data.settings.schedules(name, kind));
        products.into_iter().try_for_each(|(name, row)| self.add_reserve(name, row))
    }

    fn add_reserve(&mut self, name: &str, row: Option<Row<'_>>) -> Result<()> {
        let amount = match (self.series_from(["Reserve", name, "Requirement"], 0.0)?, row) {
            (Some(series), _) => series,
            (None, Some(row)) => row.number(REQUIREMENT)?.into(),
            // Only the other market has a series for it.
            (None, None) => return Ok(()),
        };
        let direction = row.map_or(Ok(None), |row| row.optional_text("Direction"))?;
        let kind = match (direction.map(key).as_deref(), row) {
            (Some("down"), _) => ReserveKind::Down,
            (None, _) if key(name).contains("down") || words(name).any(|word| word == "dn") => ReserveKind::Down,
            (Some(other), Some(row)) if other != "up" => {
                return Err(row.error(format!("the direction is {}", quoted(other)), "give Up or Down"));
            }
            _ => ReserveKind::Spinning,
        };
        let mut product = Reserve::new(name, kind, amount);
        product.shortfall_penalty = (self.scenario.step_hours() * RESERVE_PENALTY).into();
        product.response_minutes = self.response_minutes(name, row)?;
        let regions = self.eligible_regions(name, row)?;
        let categories = self.eligible_categories(name, row)?;

        let scenario = &mut self.scenario;
        let thermal =
            scenario.thermal_units.iter_mut().map(|unit| (true, &unit.bus, &unit.category, &mut unit.reserves));
        let profiled =
            scenario.profiled_units.iter_mut().map(|unit| (false, &unit.bus, &unit.category, &mut unit.reserves));
        let storage =
            scenario.storage_units.iter_mut().map(|unit| (false, &unit.bus, &unit.category, &mut unit.reserves));
        for (is_thermal, bus, category, products) in thermal.chain(profiled).chain(storage) {
            let is_there = regions.as_ref().is_none_or(|regions| regions.contains(&key(self.areas[&**bus])));
            let is_of_kind =
                categories.as_ref().map_or(is_thermal, |all| category.iter().any(|label| all.contains(&key(label))));
            products.extend((is_there && is_of_kind).then(|| name.to_owned()));
        }
        scenario.reserves.push(product);
        Ok(())
    }

    fn response_minutes(&mut self, name: &str, row: Option<Row<'_>>) -> Result<Option<f64>> {
        if let Some(seconds) = row.map_or(Ok(None), |row| row.size(TIMEFRAME))? {
            return Ok(Some(seconds / 60.0));
        }
        let has_word = |start: &str| words(name).any(|word| word.starts_with(start) && !word.starts_with("region"));
        let usual = TIMEFRAMES.into_iter().find(|(start, _)| has_word(start)).map(|(_, minutes)| minutes);
        let repair = match usual {
            Some(minutes) => format!("it must respond within {minutes} minutes, as in Prescient"),
            None => "it must respond within a step".to_owned(),
        };
        self.findings.warn(&["reserves.csv", name, TIMEFRAME], "it has no value", repair);
        Ok(usual)
    }

    /// The areas whose units may provide a product, as [`key`] gives them, unless all may.
    fn eligible_regions(&mut self, name: &str, row: Option<Row<'_>>) -> Result<Option<Vec<String>>> {
        let areas: Vec<String> = self.areas.values().map(|area| key(area)).collect();
        if let Some(listed) = self.listed(row, REGIONS, &areas, "\"Area\" in bus.csv")? {
            return Ok(Some(listed));
        }
        let suffixes = || name.match_indices("_R").map(|(at, _)| (&name[..at], &name[at + 2..]));
        let in_name = suffixes().map(|(_, area)| key(area)).find(|area| !area.is_empty() && areas.contains(area));
        let is_regional =
            |(stem, area): &(&str, &str)| STANDARD_PRODUCTS.contains(stem) && !area.starts_with(char::is_lowercase);
        if let Some((_, area)) = suffixes().find(is_regional).filter(|_| in_name.is_none()) {
            let message = format!("its name ends in the area {}, which is not in bus.csv", quoted(area));
            self.findings.error(
                &["reserves.csv", name],
                message,
                format!("rename it, or give its {}", quoted(REGIONS)),
            );
        }
        Ok(in_name.map(|area| vec![area]))
    }

    /// The categories of unit that may provide a product, as [`key`] gives them, if the table says.
    fn eligible_categories(&mut self, name: &str, row: Option<Row<'_>>) -> Result<Option<Vec<String>>> {
        let category = |unit: Row<'_>| Ok(key(unit.optional_text("Category")?.unwrap_or(unit.text("Unit Type")?)));
        let known: Vec<String> = self.data.generators.rows().map(category).collect::<Result<_>>()?;
        let listed = self.listed(row, CATEGORIES, &known, "\"Category\" in gen.csv")?;
        if listed.is_none() {
            self.findings.warn(
                &["reserves.csv", name],
                "it does not say which units are eligible",
                "the thermal ones are",
            );
        }
        Ok(listed)
    }

    /// The entries of a cell's list, as [`key`] gives them. It fails if none is `known`, and else warns of those that are not.
    fn listed(
        &mut self,
        row: Option<Row<'_>>,
        column: &str,
        known: &[String],
        what: &str,
    ) -> Result<Option<Vec<String>>> {
        let Some(row) = row else { return Ok(None) };
        let Some(listed) = row.optional_text(column)?.map(entries) else { return Ok(None) };
        let unknown: Vec<&str> = listed.iter().copied().filter(|entry| !known.contains(&key(entry))).collect();
        if unknown.len() == listed.len() {
            let message = format!("no entry under {} is a value of {what}", quoted(column));
            return Err(row.error(message, "spell them as they are there"));
        }
        if !unknown.is_empty() {
            row.warn(&mut self.findings, column, format!("no {what} is {}", some_of(unknown)), "that adds no provider");
        }
        Ok(Some(listed.into_iter().map(key).collect()))
    }
}
