//! `bus.csv`, `branch.csv` and `dc_branch.csv`.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use uc_data::text::{number, quoted};
use uc_data::{Bus, Line, Link, Shunt};

use super::columns::{BUS_ID, EMERGENCY_RATING, LOAD, RATING};
use super::reading::Reading;
use crate::Result;
use crate::import::sheet::{Row, Sheet, is_total, without_zero_decimals};
use crate::import::{FLOW_PENALTY, some_of};

const SHUNT: &str = "MW Shunt G";
/// The categories of a pointer to load, from the narrowest, each with the column that places a bus in it.
const REGIONS: [(&str, &str); 3] = [("Bus", BUS_ID), ("Zone", "Zone"), ("Area", "Area")];

impl<'a> Reading<'a> {
    /// A bus's load is its region's series, times its share of the region's `MW Load`.
    pub(super) fn add_buses(&mut self) -> Result<()> {
        let sheet = &self.data.buses;
        sheet.refuse_misspelt(&[LOAD, SHUNT])?;
        // By the position of a pointer to load, the sum of the shares in its region.
        let mut totals: HashMap<usize, f64> = HashMap::new();
        for row in sheet.rows() {
            row.refuse_unknown(&[SHUNT])?;
            for (_, _, pointer) in self.regions_with_load(row)? {
                *totals.entry(pointer).or_default() += row.optional(LOAD)?.unwrap_or(0.0);
            }
        }
        let (mut loads, mut constant) = (HashMap::new(), Vec::new());
        for row in sheet.rows() {
            let (name, share) = (row.identifier(BUS_ID)?, row.optional(LOAD)?.unwrap_or(0.0));
            if is_total(name) && sheet.rows().len() > 1 {
                return Err(
                    row.error(format!("{} looks like a row of totals", quoted(name)), "remove it, or rename the bus")
                );
            }
            if self.areas.insert(name, row.optional_text("Area")?.map_or("", without_zero_decimals)).is_some() {
                return Err(row.error(format!("bus {} is listed again", quoted(name)), "remove one of the rows"));
            }
            let regions = self.regions_with_load(row)?;
            // The share does not matter to a bus whose only series is its whole load.
            if !matches!(regions[..], [("Bus", ..)]) {
                row.refuse_unknown(&[LOAD])?;
            }
            for &(category, region, pointer) in &regions {
                if let Entry::Vacant(unread) = loads.entry(pointer) {
                    unread.insert(self.series([category, region, LOAD])?.unwrap_or(0.0.into()));
                }
            }
            let load = match regions.first().map(|&(category, region, at)| (category, region, totals[&at], &loads[&at]))
            {
                Some(("Bus", _, _, series)) => series.clone(),
                Some((_, _, total, series)) if total != 0.0 => series.map(|load| load * share / total),
                Some((_, region, _, series)) if *series != 0.0.into() => {
                    let message = format!("{} has a series of load, but none of its buses has a share", quoted(region));
                    return Err(row.error(message, format!("give them a {}", quoted(LOAD))));
                }
                Some(_) => 0.0.into(),
                None if share == 0.0 => 0.0.into(),
                None => {
                    self.refuse_missing_region(row)?;
                    constant.push((name, share));
                    share.into()
                }
            };
            let zone = Some(self.areas[name]).filter(|area| !area.is_empty()).map(|area| format!("area {area}"));
            let (latitude, longitude) = (row.optional("lat")?, row.optional("lng")?);
            self.scenario.buses.push(Bus { zone, latitude, longitude, ..Bus::new(name, load) });
            if let Some(draw) = row.optional(SHUNT)?.filter(|&draw| draw != 0.0) {
                self.scenario.shunts.push(Shunt::new(format!("shunt {name}"), name, draw / self.scenario.base_mva));
            }
        }
        if !constant.is_empty() {
            let (total, names) = (constant.iter().map(|bus| bus.1).sum(), constant.iter().map(|bus| bus.0));
            let message = format!("{} MW of load has no series, at {}", number(total), some_of(names));
            self.findings.warn(&["bus.csv"], message, "it is constant");
        }
        Ok(())
    }

    /// From the narrowest, each region of a bus that has a series of load: its category, its name and its pointer's position.
    fn regions_with_load(&self, row: Row<'a>) -> Result<Vec<(&'static str, &'a str, usize)>> {
        let mut regions = Vec::new();
        for (category, column) in REGIONS {
            let Some(name) = row.optional_text(column)?.map(without_zero_decimals) else { continue };
            regions
                .extend(self.data.pointers.position([category, name, LOAD]).map(|pointer| (category, name, pointer)));
        }
        Ok(regions)
    }

    /// Fails if the series of load are by area or by zone, and this bus's cell for that is empty.
    fn refuse_missing_region(&self, row: Row<'_>) -> Result<()> {
        for (category, column) in &REGIONS[1..] {
            if self.data.pointers.all.keys().any(|subject| subject.0.eq_ignore_ascii_case(category)) {
                row.text(column)?;
            }
        }
        Ok(())
    }

    pub(super) fn add_branches(&mut self) -> Result<()> {
        for row in self.data.dc_branches.iter().flat_map(Sheet::rows) {
            let (from, to) = (self.bus(row, "From Bus")?, self.bus(row, "To Bus")?);
            self.scenario.links.push(Link::new(row.identifier("UID")?, from, to, row.number(LOAD)?.abs()));
        }
        let is_unjoined = self.scenario.buses.len() > 1 && self.scenario.links.is_empty();
        let Some(sheet) = &self.data.branches else {
            let repair = if is_unjoined { "power flows between the buses without limit" } else { "there are no lines" };
            self.findings.warn(&[], "there is no branch.csv", repair);
            return Ok(());
        };
        if sheet.rows().len() == 0 && is_unjoined {
            let message =
                format!("there are no rows under the header, so nothing joins the {} buses", self.areas.len());
            return Err(sheet.error(message, "add the branches, or remove the file to let power flow without limit"));
        }
        sheet.refuse_misspelt(&[EMERGENCY_RATING, "LTE Rating"])?;
        let mut has_taps = false;
        for row in sheet.rows() {
            let line = self.line(row)?;
            self.scenario.lines.push(line);
            has_taps |= row.optional("Tr Ratio")?.is_some_and(|tap| tap != 0.0 && tap != 1.0);
        }
        if has_taps {
            let repair = "they are left out, as in the published flows";
            self.findings.warn(&["branch.csv"], "transformers have ratios", repair);
        }
        Ok(())
    }

    fn line(&mut self, row: Row<'a>) -> Result<Line> {
        let reactance = row.number("X")?;
        if reactance == 0.0 {
            return Err(row.error("\"X\" is 0", "give the reactance, in p.u."));
        }
        let (from, to) = (self.bus(row, "From Bus")?, self.bus(row, "To Bus")?);
        let mut line = Line::new(row.identifier("UID")?, from, to, self.scenario.base_mva / reactance);
        row.require(RATING).and_then(|_| row.refuse_unknown(&[RATING]))?;
        if row.optional(RATING)?.is_none() {
            row.warn(&mut self.findings, RATING, "it has no value", "the line has no limit");
        }
        let rating = |column: &str| Result::Ok(row.size(column)?.filter(|&rating| rating > 0.0));
        let normal = rating(RATING)?.unwrap_or(f64::INFINITY);
        line.normal_limit = normal.into();
        line.emergency_limit = rating(EMERGENCY_RATING)?.or(rating("LTE Rating")?).unwrap_or(normal).into();
        line.penalty = (self.scenario.step_hours() * FLOW_PENALTY).into();
        Ok(line)
    }
}
