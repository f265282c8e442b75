//! Why a bus has its price.

use std::fmt;

use serde::Serialize;
use uc_data::text::{amount, quoted};

use super::marginal::{self, MarginalUnit, is_at_ramp_limit};
use super::moment::Moment;
use super::parts::{self, PartKind, PricePart};
use crate::{Penalty, PenaltyKind, PriceRule, Result, validate};

/// The most limits, units or penalties that the sentences name. The data has them all.
const NAMED: usize = 3;

/// Why a bus has its price at one step. It prints as its sentences.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PriceExplanation {
    /// The bus's name.
    pub bus: String,
    /// The step, from 1.
    pub step: usize,
    /// When that starts, if the instance has dates.
    pub time: Option<String>,
    /// In $/MWh.
    pub price: f64,
    /// They add up to the price. The energy part comes first.
    pub parts: Vec<PricePart>,
    /// In the whole system.
    pub marginal_units: Vec<MarginalUnit>,
    /// What the schedule pays to miss at this step.
    pub penalties: Vec<Penalty>,
    /// All that in plain words.
    pub sentences: Vec<String>,
}

impl fmt::Display for PriceExplanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentences.join("\n"))
    }
}

impl Moment<'_> {
    /// With no bus, it is about the one with the highest price.
    ///
    /// ```
    /// use uc_core::prelude::*;
    /// use uc_core::study::{Moment, optimize_and_price};
    ///
    /// let instance = Instance::example("tiny")?;
    /// let mut uc = UcModel::build(&instance, &Formulation::default())?;
    /// let solution = optimize_and_price(&mut uc, Some(Pricing::Lmp), &Options::default())?.solution()?;
    /// let why = Moment::first(&instance, &solution)?.at("2")?.explain_price(Some("city"))?;
    /// assert_eq!(why.parts.iter().map(|part| part.amount).sum::<f64>(), 50.0);
    /// # Ok::<(), uc_core::Error>(())
    /// ```
    pub fn explain_price(&self, bus: Option<&str>) -> Result<PriceExplanation> {
        let buses = &self.scenario().buses;
        let highest =
            (0..buses.len()).rev().max_by(|&a, &b| self.price(&buses[a].name).total_cmp(&self.price(&buses[b].name)));
        let position = bus.map_or(Ok(highest.unwrap_or(0)), |bus| self.bus(bus))?;
        let is_now = |paid: &&Penalty| {
            paid.step == self.step && paid.scenario.as_ref().is_none_or(|name| *name == self.scenario().name)
        };
        let mut penalties: Vec<Penalty> =
            validate(self.instance, self.solution).penalties().iter().filter(is_now).cloned().collect();
        penalties.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        let (bus, mut marginal_units) = (buses[position].name.clone(), marginal::units(self));
        let price = self.price(&bus);
        // The unit whose own price is nearest has most to do with this one.
        let distance = |unit: &MarginalUnit| (unit.cost + unit.opportunity_cost - price).abs().round();
        marginal_units.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let parts = parts::of_price(self, position)?;
        let mut found = PriceExplanation {
            bus,
            step: self.step + 1,
            time: self.time(),
            price,
            parts,
            marginal_units,
            penalties,
            sentences: Vec::new(),
        };
        found.sentences = [self.sentences_on_parts(&found), self.sentences_on_causes(&found)].concat();
        Ok(found)
    }

    fn sentences_on_parts(&self, found: &PriceExplanation) -> Vec<String> {
        let opening =
            format!("At {}, the price at bus {} is {} $/MWh.", self.when(), quoted(&found.bus), amount(found.price, 2));
        let [energy, others @ ..] = &found.parts[..] else { return vec![opening] };
        if others.is_empty() {
            return vec![format!("{opening} No limit on flows adds to it, so all of it is the price of energy.")];
        }
        let effect = |value: f64| {
            if value < 0.0 { format!("takes off {}", amount(-value, 2)) } else { format!("adds {}", amount(value, 2)) }
        };
        let sentence = |part: &PricePart| match (part.kind, part.shadow_price.zip(part.factor)) {
            (_, Some((price, factor))) => format!(
                "The limit on {} {}: its shadow price is {} $/MWh, and a MW of load here {} it by {:.3} MW.",
                part.words,
                effect(part.amount),
                amount(price, 2),
                if factor < 0.0 { "relieves" } else { "loads" },
                factor.abs()
            ),
            (PartKind::Links, _) => {
                format!("The limit or the loss of the links to this island {}.", effect(part.amount))
            }
            _ if found.penalties.iter().any(|paid| paid.kind == PenaltyKind::Curtailment) => {
                format!("The penalty for shedding, which caps the price where load is shed, {}.", effect(part.amount))
            }
            _ => format!("Some other rule at this bus {}.", effect(part.amount)),
        };
        let rest = others.get(NAMED..).filter(|rest| !rest.is_empty());
        let rest = rest.map(|rest| {
            format!(
                "The rest, in {} smaller part(s), {}.",
                rest.len(),
                effect(rest.iter().map(|part| part.amount).sum())
            )
        });
        let first = format!("{opening} Of that, {} is the system's price of energy.", amount(energy.amount, 2));
        [first].into_iter().chain(others.iter().take(NAMED).map(sentence)).chain(rest).collect()
    }

    fn sentences_on_causes(&self, found: &PriceExplanation) -> Vec<String> {
        let mut sentences: Vec<String> =
            found.penalties.iter().take(NAMED).map(|paid| self.sentence_on_penalty(paid)).collect();
        sentences.extend(found.marginal_units.iter().take(NAMED).map(|unit| {
            let (name, bus, cost) = (quoted(&unit.unit), quoted(&unit.bus), amount(unit.cost, 2));
            let besides =
                unit.gives_up.as_ref().map(|what| format!(", and {} for {what}", amount(unit.opportunity_cost, 2)));
            format!(
                "Unit {name} at bus {bus} is marginal, at {} MW: its next MWh costs {cost}{}.",
                amount(unit.output, 1),
                besides.unwrap_or_default()
            )
        }));
        if found.marginal_units.len() > NAMED {
            sentences.push(format!("In all, {} units are marginal.", found.marginal_units.len()));
        }
        let rule = self.solution.summary.as_ref().and_then(|summary| summary.prices).unwrap_or(PriceRule::Lmp);
        let ramping = self.scenario().thermal_units.iter().filter(|unit| is_at_ramp_limit(self, unit)).count();
        sentences.extend(match () {
            () if rule != PriceRule::Lmp => Some("These prices are not LMPs, so they also hold costs of starts and of minimum outputs.".to_owned()),
            () if !sentences.is_empty() => None,
            () if ramping > 0 => Some(format!(
                "No unit is marginal by itself: {ramping} are at a ramp limit, so one more MW would change their output at other steps too."
            )),
            () => Some("No generator is marginal: each is at a limit, so the price is what the next MW is worth at another step, or to another component.".to_owned()),
        });
        sentences
    }

    fn sentence_on_penalty(&self, paid: &Penalty) -> String {
        let (name, size) = (quoted(&paid.component), amount(paid.amount, 1));
        let what = match paid.kind {
            PenaltyKind::Curtailment => format!("Bus {name} sheds {size} MW of load"),
            PenaltyKind::Surplus => format!("Bus {name} has a surplus of {size} MW"),
            PenaltyKind::Overflow => format!("Line {name} is {size} MW above its limit"),
            PenaltyKind::ReserveShortfall => format!("Reserve {name} is {size} MW short"),
            PenaltyKind::InterfaceOverflow => format!("Interface {name} is {size} MW beyond its limit"),
            PenaltyKind::ContingencyShortfall => format!("Contingency {name} would shed {size} MW"),
            PenaltyKind::Constraint => {
                return format!(
                    "Constraint {name} is broken by {size}, at a penalty of ${} for each.",
                    amount(paid.cost / paid.amount, 2)
                );
            }
        };
        format!("{what}, at a penalty of {} $/MWh.", amount(self.per_mwh(paid.cost / paid.amount), 2))
    }
}
