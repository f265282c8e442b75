//! Resource adequacy by sequential Monte Carlo (Billinton and Li 1994, *Reliability Assessment of Electric Power Systems
//! Using Monte Carlo Methods*, chapter 4). Each draw is one history of forced outages over the whole span.

mod draw;
mod risk;
mod tally;
mod transfers;
mod zones;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use rayon::prelude::*;
pub use risk::{Estimate, HourAtRisk, Indices, Risk};
use tally::Tally;
use zones::Zones;

use super::cluster::Cluster;
use super::inputs::{Inputs, is_table};
use super::lock::OutputLock;
use super::outage_draws::{OutageDraw, require_outage_data};
use super::pace::{Pace, StudyProgress};
use super::provenance::{DATA, Provenance, Recorded, digest_of_data};
use crate::solve::Workers;
use crate::{Error, Instance, Options, Result, Span, System};

/// The file of the draws so far, and its key for their sums.
const SAVED: (&str, &str) = ("draws.txt", "tally");
const SAVE_EVERY: Duration = Duration::from_secs(5);
/// Progress is told after each round of draws. There are about this many, but each has at least that many draws for each thread.
const ROUNDS: (usize, usize) = (100, 8);

/// Estimates how often, and by how much, a system's units fall short of its load.
///
/// Every unit that is not out can give its maximum. Power moves between [zones](crate::Bus::zone) up to the limits of the lines,
/// links and interfaces that join them. Storage discharges only to avoid shedding, and refills as soon as it can.
///
/// ```
/// use uc_core::study::{Adequacy, Cluster};
/// use uc_core::{Options, Span, System};
///
/// let risk = Adequacy::new(100).run(&System::example()?, Span::default(), &Options::default(), &Cluster::local(), |_| {})?;
/// assert!(risk.system.lole_h.mean > 0.0 && risk.system.lole_h.mean < risk.hours);
/// # Ok::<(), uc_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Adequacy {
    draws: usize,
    seed: u64,
    folder: Option<PathBuf>,
}

impl Adequacy {
    /// A study of so many draws. Its standard errors fall with their square root.
    pub fn new(draws: usize) -> Self {
        Self { draws, seed: 0, folder: None }
    }

    /// A seed gives a unit the same outages in every case. The first draw has those of [a simulation](super::Simulation::forced_outages).
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Saves the sums of the finished draws in this folder, and goes on from those that it holds.
    pub fn save_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// By default the span is all that the system's series cover. Of the options, the threads, the time limit and the
    /// interrupt count. The results depend on neither the threads nor the cluster.
    pub fn run(
        &self,
        system: &System,
        span: Span,
        options: &Options,
        cluster: &Cluster,
        mut on_progress: impl FnMut(StudyProgress),
    ) -> Result<Risk> {
        let (deadline, is_first) = (options.deadline(), cluster.rank() == 0);
        let (instance, _lock) = cluster.agree(options.check().and_then(|()| self.open(system, span, is_first)))?;
        let zones = Zones::of(&instance);
        let place = self
            .folder
            .as_ref()
            .filter(|_| is_first)
            .map(|folder| self.place(folder.join(SAVED.0), &instance))
            .transpose();
        let (place, saved) = cluster.agree(place)?.unzip();
        let mut tally =
            cluster.gather(&saved.flatten())?.swap_remove(0).unwrap_or_else(|| Tally::new(zones.names.len()));
        let save = |tally: &Tally| {
            place.iter().try_for_each(|(file, provenance)| {
                provenance.clone().with(SAVED.1, serde_json::json!(tally)).write(file)
            })
        };

        let (workers, threads) =
            (Workers::new(options.threads), cluster.gather(&options.threads)?.into_iter().sum::<usize>());
        let (mut pace, mut last_saved) = (Pace::new(self.draws), Instant::now());
        on_progress(pace.count(tally.draws, true));
        while tally.draws < self.draws {
            let round = tally.draws..self.draws.min(tally.draws + (self.draws / ROUNDS.0).max(ROUNDS.1 * threads));
            let own: Vec<usize> = round.clone().filter(|&draw| cluster.owns(draw)).collect();
            let one = |&draw: &usize| {
                let outages = OutageDraw { seed: self.seed, draw: draw as u64 };
                if deadline.has_passed() { Ok(Tally::new(zones.names.len())) } else { draw::tally(&zones, outages) }
            };
            let tallies: Result<Vec<Tally>> = match workers.count() {
                1 => own.iter().map(one).collect(),
                _ => workers.run(|| own.par_iter().map(one).collect()),
            };
            let sum = |tallies: Vec<Tally>| tallies.into_iter().fold(Tally::new(zones.names.len()), Tally::plus);
            let of_round = sum(cluster.gather(&sum(cluster.agree(tallies)?))?);
            // A round that was cut short lacks some draws, and which ones would depend on the threads.
            if of_round.draws < round.len() {
                break;
            }
            tally = tally.plus(of_round);
            on_progress(pace.count(round.len(), false));
            let is_due = last_saved.elapsed() >= SAVE_EVERY;
            cluster.agree(if is_due { save(&tally) } else { Ok(()) })?;
            last_saved = if is_due { Instant::now() } else { last_saved };
        }
        cluster.agree(save(&tally))?;
        if tally.draws < 2 {
            return Err(Error::NoSchedule("the study was stopped before it had finished any draws".to_owned()));
        }
        Ok(Risk::new(&zones, &tally))
    }

    fn open(&self, system: &System, span: Span, is_first: bool) -> Result<(Instance, Option<OutputLock>)> {
        if !(2..=100_000_000).contains(&self.draws) {
            return Err(Error::Argument(format!("there are {} draws, but a study needs 2 to 100,000,000", self.draws)));
        }
        let (instance, inputs) = Inputs::record(&system.sources, || system.whole_instance(span))?;
        require_outage_data(instance.scenario(), system.label())?;
        self.folder.iter().try_for_each(|folder| inputs.check_folder(folder, is_table))?;
        let folder = self.folder.as_ref().filter(|_| is_first);
        Ok((instance, folder.map(|folder| OutputLock::on_folder(folder)).transpose()?))
    }

    /// Where and with what provenance the draws are saved, and those that are there. More than are wanted cannot be taken apart.
    fn place(&self, file: PathBuf, instance: &Instance) -> Result<((PathBuf, Provenance), Option<Tally>)> {
        let provenance =
            Provenance::default().with("seed", self.seed).with(DATA, digest_of_data(std::slice::from_ref(instance))?);
        let Some(recorded) = Recorded::read(&file)? else { return Ok(((file, provenance), None)) };
        let tally = recorded.get(SAVED.1).and_then(|json| serde_json::from_str::<Tally>(json).ok());
        let cause = provenance.difference(&recorded).or(tally.is_none().then(|| "it holds no draws".to_owned()));
        match cause {
            Some(cause) => Err(Error::Argument(format!(
                "{}: cannot resume from this: {cause}; remove it, or choose another folder to start again",
                file.display()
            ))),
            None => Ok(((file, provenance), tally.filter(|tally| tally.draws <= self.draws))),
        }
    }
}
