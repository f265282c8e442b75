//! Branches, DC branches, interfaces and contingencies.

use uc_data::{Contingency, Interface, Line, Link, Series};

use super::reader::Reader;
use crate::entry::Entry;
use crate::import::HARD;

impl<'a> Reader<'a> {
    pub(super) fn read_grid(&mut self, system: &mut Entry<'a>) {
        let clock = self.clock;
        let own_penalty =
            |entry: &mut Entry<'_>| entry.optional("violation_penalty").map_or(HARD, |price: f64| clock.hours * price);
        self.each("branch", |this, entry| {
            let [from, to] = ["from_bus", "to_bus"].map(|key| entry.required::<String>(key));
            let mut line =
                Line::new(entry.name(), from, to, this.scenario.base_mva / entry.required::<f64>("reactance"));
            if line.susceptance.is_infinite() {
                entry.error("reactance", "it is 0", "give the reactance, in p.u.");
            }
            if entry.optional::<String>("branch_type").is_some_and(|kind| kind == "transformer") {
                line.susceptance /= entry.required::<f64>("transformer_tap_ratio");
                line.phase_shift = entry.required::<f64>("transformer_phase_shift").to_radians();
            }
            line.normal_limit = clock.limit(entry, "rating_long_term", f64::INFINITY);
            line.emergency_limit = clock.limit(entry, "rating_emergency", f64::INFINITY);
            line.penalty = own_penalty(entry).into();
            line.in_service = clock.series(entry, "planned_outage").unwrap_or(false.into()).map(|is_out: bool| !is_out);
            this.scenario.lines.push(line);
        });
        self.each("dc_branch", |this, entry| {
            let [from, to] = ["from_bus", "to_bus"].map(|key| entry.required::<String>(key));
            let (rating, is_out) = (
                clock.required(entry, "rating_long_term"),
                clock.series(entry, "planned_outage").unwrap_or(false.into()),
            );
            this.scenario.links.push(Link::new(
                entry.name(),
                from,
                to,
                Series::from_fn(clock.steps, |t| if is_out[t] { 0.0 } else { rating[t] }),
            ));
        });
        self.each("interface", |this, entry| {
            let (lines, signs): (Vec<String>, Vec<f64>) = (entry.required("lines"), entry.required("line_orientation"));
            if lines.len() != signs.len() {
                entry.error("line_orientation", "it is not as long as \"lines\"", "give one for each");
            }
            let mut interface = Interface::new(entry.name(), &[]);
            interface.members = lines
                .into_iter()
                .zip(signs)
                .filter(|member| member.1 != 0.0 && !this.dropped.contains(&("branch", &*member.0)))
                .collect();
            interface.lower_limit = clock.limit(entry, "minimum_limit", f64::NEG_INFINITY);
            interface.upper_limit = clock.limit(entry, "maximum_limit", f64::INFINITY);
            interface.penalty = own_penalty(entry).into();
            this.scenario.interfaces.push(interface);
        });
        self.each("contingency", |this, entry| {
            let mut lines: Vec<String> = entry.optional("branch_contingency").unwrap_or_default();
            lines.retain(|name| !this.dropped.contains(&("branch", &**name)));
            match lines.is_empty() {
                true => entry.warn(
                    "branch_contingency",
                    "it names no branch in service",
                    "the contingency is left out, as in Egret",
                ),
                false => this.scenario.contingencies.push(Contingency::new(entry.name(), lines)),
            }
        });
        let penalty = self.penalty(system, "contingency_flow_violation_cost", 0.5);
        if !self.scenario.contingencies.is_empty() {
            self.price_emergency_overflow(penalty);
            let message = "Egret pays for a line's overflow once for each contingency";
            system.warn(
                "contingency_flow_violation_cost",
                message,
                "here the worst is paid for, which differs only if there is any",
            );
        }
    }

    /// A line has one penalty for both its limits, so an interface takes over each normal limit, with its own.
    fn price_emergency_overflow(&mut self, penalty: f64) {
        let mut interfaces = Vec::new();
        for line in self.scenario.lines.iter_mut().filter(|line| line.emergency_limit != f64::INFINITY.into()) {
            let mut normal = Interface::new(format!("normal limit of {}", line.name), &[(&line.name, 1.0)]);
            (normal.lower_limit, normal.upper_limit) =
                (line.normal_limit.map(|limit| -limit), line.normal_limit.clone());
            normal.penalty = std::mem::replace(&mut line.penalty, penalty.into());
            if normal.penalty[0] != HARD {
                line.normal_limit = f64::INFINITY.into();
            }
            interfaces.extend((normal.upper_limit != f64::INFINITY.into()).then_some(normal));
        }
        interfaces.into_iter().for_each(|interface| self.scenario.interfaces.push(interface));
    }
}
