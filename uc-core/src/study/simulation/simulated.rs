//! What a simulation comes to, and the file that holds it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::archive::DAYS;
use super::day::{Day, MARKETS, date};
use super::ledger::Ledger;
use super::seam::Seam;
use super::settlements::Settlements;
use crate::{Error, Result, Status, Time};

const FILE: &str = "simulation.json.gz";
const FORMAT: u32 = 1;

/// What a [`Simulation`](super::Simulation) came to.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulated {
    /// The finished days of the day-ahead market, and of the real-time one if there was any.
    #[serde(deserialize_with = "named_ledgers")]
    pub ledgers: Vec<Ledger>,
    /// What both markets together pay.
    pub settlements: Settlements,
    /// Where one part of the span follows another.
    pub seams: Vec<Seam>,
    /// The seed of its forced outages, if it had any.
    pub outage_seed: Option<u64>,
    /// Those outages, in the order in which they began.
    pub forced_outages: Vec<ForcedOutage>,
    /// About how many dollars the day-ahead markets' gaps come to, with their look-ahead. It is unknown if one proved none.
    pub gap_cost: Option<f64>,
    /// `Feasible` if all days are finished and every solve proved its gap. Otherwise, why not.
    pub status: Status,
    /// Why a day was not finished, one cause to a line.
    pub explanation: Vec<String>,
    /// What was assumed in the data.
    pub warnings: Vec<String>,
    /// The finished days that missed their gap or have no prices, and those whose origin cannot be checked, one to a line.
    pub notes: Vec<String>,
}

/// A breakdown that a simulation drew, as far as it lies in the span.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ForcedOutage {
    /// The unit's name.
    pub unit: String,
    /// When it began, as the tables show times.
    pub from: String,
    /// When it was over.
    pub to: String,
}

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format: u32,
    simulation: T,
}

impl Simulated {
    /// The results of the last run that [saved its days](super::Simulation::save_in) in this folder.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let (folder, file) = (folder.as_ref(), folder.as_ref().join(FILE));
        if !file.is_file() {
            let cause = match folder.join(DAYS).is_dir() {
                true => {
                    "its simulation has not written its results; run that command again, which keeps the finished days"
                }
                false => "this is not the folder of a simulation; give one that `uc market SYSTEM -o FOLDER` wrote",
            };
            return Err(Error::Argument(format!("{}: {cause}", folder.display())));
        }
        let text = uc_formats::decode::text(uc_formats::decode::open(&file)?, &file.display().to_string())?;
        let stored = serde_json::from_str::<Stored<Self>>(&text).ok().filter(|stored| stored.format == FORMAT);
        stored.map(|stored| stored.simulation).filter(|done| done.days() > 0).ok_or_else(|| {
            let cause = "it is damaged, or from a later release; run the simulation's command again to renew it";
            Error::Argument(format!("{}: {cause}", file.display()))
        })
    }

    /// How many days are finished, from the first on.
    pub fn days(&self) -> usize {
        self.ledgers.first().map_or(0, |ledger| ledger.dates.len())
    }

    /// The market whose schedule was carried out.
    pub fn actual(&self) -> &Ledger {
        &self.ledgers[self.ledgers.len() - 1]
    }

    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        Ok(uc_formats::output::write_file(&folder.join(FILE), &Stored { format: FORMAT, simulation: self })?)
    }

    /// With no day yet.
    pub(super) fn new(markets: usize) -> Self {
        Self {
            ledgers: MARKETS[..markets].iter().map(|market| Ledger::new(market)).collect(),
            settlements: Settlements::default(),
            seams: Vec::new(),
            outage_seed: None,
            forced_outages: Vec::new(),
            gap_cost: Some(0.0),
            status: Status::Feasible,
            explanation: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// `horizon` is how many times as long as its day the day-ahead market was.
    pub(super) fn of_day(start: Time, markets: &[Day], wanted_gap: f64, horizon: f64) -> Self {
        let ledgers = MARKETS.iter().zip(markets).map(|(market, day)| Ledger::of_day(market, start, day)).collect();
        let summary = markets[0].solution.summary.as_ref();
        let gap_cost = summary.and_then(|summary| Some(summary.gap? * summary.objective?.abs() * horizon));
        let mut done = Self { ledgers, settlements: Settlements::of_day(markets), gap_cost, ..Self::new(0) };
        for (market, day) in MARKETS.iter().zip(markets) {
            if let Some(shortcoming) = day.shortcoming(wanted_gap) {
                done.notes.push(format!("{}: the {market} market {shortcoming}", date(start)));
                done.status = day.status();
            }
        }
        done
    }

    /// Adds the days that follow its own.
    pub(super) fn append(&mut self, later: Self) {
        self.settlements.append(later.settlements, [self.days(), later.ledgers[0].dates.len()]);
        self.ledgers.iter_mut().zip(later.ledgers).for_each(|(ledger, later)| ledger.append(later));
        self.gap_cost = self.gap_cost.zip(later.gap_cost).map(|(first, second)| first + second);
        self.status = if later.status == Status::Feasible { self.status } else { later.status };
        self.explanation.extend(later.explanation);
        self.notes.extend(later.notes);
    }
}

fn named_ledgers<'de, D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Vec<Ledger>, D::Error> {
    let ledgers = Vec::<Ledger>::deserialize(deserializer)?.into_iter().zip(MARKETS);
    Ok(ledgers.map(|(ledger, market)| Ledger { market, ..ledger }).collect())
}
