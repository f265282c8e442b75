//! `bus.csv`, `branch.csv` and `dc_branch.csv`.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::Draft;
use crate::format::import::FLOW_PENALTY;
use crate::format::import::sheet::{Sheet, without_zero_decimals};
use crate::text::quoted;
use crate::{Bus, Line, Link, Result, Shunt};

const LOAD: &str = "MW Load";
/// The categories of a pointer to load, from the narrowest, each with the column that places a bus in it.
const REGIONS: [(&str, &str); 3] = [("Bus", "Bus ID"), ("Zone", "Zone"), ("Area", "Area")];

impl Draft<'_> {
    /// A bus's load is its region's series, times its share of the region's `MW Load`.
    pub(super) fn add_buses(&mut self) -> Result<()> {
        let (sheet, mut regions, mut constant) = (&self.data.buses, HashMap::new(), 0.0);
        let mut memberships = Vec::new();
        for row in sheet.rows() {
            let mut own = Vec::new();
            for (category, column) in REGIONS {
                own.extend(row.optional_text(column)?.map(|name| (category, without_zero_decimals(name))));
            }
            for &(category, name) in &own {
                if let Entry::Vacant(new) = regions.entry((category, name)) {
                    new.insert((0.0, self.series([category, name, LOAD])?));
                }
                regions.entry((category, name)).or_default().0 += row.optional(LOAD)?.unwrap_or(0.0);
            }
            memberships.push(own);
        }
        for (row, own) in sheet.rows().zip(memberships) {
            let (name, share) = (row.identifier("Bus ID")?, row.optional(LOAD)?.unwrap_or(0.0));
            let area = own.iter().find(|region| region.0 == "Area").map_or("", |region| region.1);
            if self.areas.insert(name, area).is_some() {
                return Err(row.error(format!("bus {} is listed again", quoted(name)), "remove one of the rows"));
            }
            let load =
                match own.iter().find_map(|region| Some((region, regions[region].0, regions[region].1.as_ref()?))) {
                    Some((("Bus", _), _, series)) => series.clone(),
                    Some((_, total, series)) if total != 0.0 => series.map(|load| load * share / total),
                    Some((region, _, series)) if *series != 0.0.into() => {
                        let message =
                            format!("{} has a series of load, but none of its buses has a share", quoted(region.1));
                        return Err(row.error(message, format!("give them a {}", quoted(LOAD))));
                    }
                    _ => {
                        constant += share;
                        share.into()
                    }
                };
            self.scenario.buses.push(Bus::new(name, load));
            if let Some(draw) = row.optional("MW Shunt G")?.filter(|&draw| draw != 0.0) {
                self.scenario.add(Shunt::new(format!("shunt {name}"), name, draw / self.scenario.base_mva));
            }
        }
        if constant != 0.0 {
            self.findings.warn(&["bus.csv"], format!("{constant} MW of load has no series"), "it is constant");
        }
        Ok(())
    }

    pub(super) fn add_branches(&mut self) -> Result<()> {
        let mut has_taps = false;
        for row in self.data.branches.iter().flat_map(Sheet::rows) {
            let reactance = row.number("X")?;
            if reactance == 0.0 {
                return Err(row.error("\"X\" is 0", "give the reactance, in p.u."));
            }
            let (from, to) = (self.bus(row, "From Bus")?, self.bus(row, "To Bus")?);
            let mut line = Line::new(row.identifier("UID")?, from, to, self.scenario.base_mva / reactance);
            let rating = |column: &str| Ok::<_, crate::Error>(row.size(column)?.filter(|&rating| rating > 0.0));
            row.require("Cont Rating")?;
            let normal = rating("Cont Rating")?.unwrap_or(f64::INFINITY);
            line.normal_limit = normal.into();
            line.emergency_limit = rating("STE Rating")?.or(rating("LTE Rating")?).unwrap_or(normal).into();
            line.penalty = (self.scenario.step_hours() * FLOW_PENALTY).into();
            has_taps |= row.optional("Tr Ratio")?.is_some_and(|tap| tap != 0.0 && tap != 1.0);
            self.scenario.lines.push(line);
        }
        if has_taps {
            self.findings.warn(
                &["branch.csv"],
                "transformers have ratios",
                "they are left out, as in the published flows",
            );
        }
        if self.data.branches.is_none() {
            self.findings.warn(&[], "there is no branch.csv", "there are no lines");
        }
        for row in self.data.dc_branches.iter().flat_map(Sheet::rows) {
            let (from, to) = (self.bus(row, "From Bus")?, self.bus(row, "To Bus")?);
            self.scenario.add(Link::new(row.identifier("UID")?, from, to, row.number(LOAD)?.abs()));
        }
        Ok(())
    }
}
