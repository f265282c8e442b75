//! Runs the parts of all cases side by side, on threads and on the processes of a cluster, and joins them.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use serde::{Deserialize, Serialize};
use uc_data::text::quoted;

use super::case_run::{CaseRun, Report};
use super::seam::EndState;
use super::settings::{Case, Simulation};
use super::simulated::Simulated;
use crate::study::cluster::Cluster;
use crate::study::pace::{Pace, StudyProgress};
use crate::{Error, Formulation, Options, ReadOptions, Result, Span, System};

/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What [`Simulation::run_cases`] tells of its work.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct News<'a> {
    /// The position of the case.
    pub case: usize,
    /// The days so far of the part that has just finished one. Each case first comes with no day, and with its warnings.
    pub so_far: &'a Simulated,
    /// Of all the days that this process has to run.
    pub progress: StudyProgress,
}

/// One part of one case, as far as it has come.
#[derive(Serialize, Deserialize)]
struct Part {
    case: usize,
    days: Range<usize>,
    done: Simulated,
    /// The state that it started from, unless it is the first.
    assumed: Option<EndState>,
    reached: Option<EndState>,
}

impl Simulation {
    /// Reads a system, and [runs on it](Self::run_on) from the [start](ReadOptions::start) that `reading` has.
    pub fn run(
        &self,
        data: impl AsRef<Path>,
        reading: ReadOptions,
        formulation: &Formulation,
        options: &Options,
        on_day: impl FnMut(&Simulated),
    ) -> Result<Simulated> {
        self.run_on(&reading.read_system(data)?, reading.span, formulation, options, on_day)
    }

    /// Runs from the span's start, with its steps in the day-ahead market. The gap and the time limit are each market's.
    /// `on_day` sees the results so far, first with no day, and then after each. In a span of several parts, those are
    /// the results of the part that the day belongs to.
    pub fn run_on(
        &self,
        system: &System,
        span: Span,
        formulation: &Formulation,
        options: &Options,
        mut on_day: impl FnMut(&Simulated),
    ) -> Result<Simulated> {
        let (cases, cluster) = ([Case::new("", system.clone())], Cluster::local());
        let mut done = self.run_cases(&cases, span, formulation, options, &cluster, |news| on_day(news.so_far))?;
        Ok(done.remove(0))
    }

    /// Like [`run_on`](Self::run_on), for several cases. Their parts are shared among the threads, and among the processes
    /// of the cluster, which must all see the same files. Each process gets all the results.
    pub fn run_cases(
        &self,
        cases: &[Case],
        span: Span,
        formulation: &Formulation,
        options: &Options,
        cluster: &Cluster,
        mut on_day: impl FnMut(News<'_>),
    ) -> Result<Vec<Simulated>> {
        options.check().and_then(|()| check_names(cases))?;
        let place = (cluster.rank() == 0, options.threads * cluster.size());
        let open = || {
            cases
                .iter()
                .map(|case| CaseRun::open((self, case), span, formulation, options, place))
                .collect::<Result<Vec<_>>>()
        };
        // The first process writes the settings that the others read.
        let first = cluster.agree(place.0.then(open).transpose())?;
        let runs = cluster.agree(first.map_or_else(open, Ok))?;

        let all =
            runs.iter().enumerate().flat_map(|(case, run)| run.parts.iter().map(move |days| (case, run, days.clone())));
        let own = all.enumerate().filter(|(nth, _)| cluster.owns(*nth)).map(|(_, (case, run, days))| Part {
            case,
            days,
            done: Simulated::new(run.blank.ledgers.len()),
            assumed: None,
            reached: None,
        });
        let mut parts: Vec<Part> = own.collect();
        let mut pace = Pace::new(parts.iter().map(|part| part.days.len()).sum());
        runs.iter()
            .enumerate()
            .for_each(|(case, run)| on_day(News { case, so_far: &run.blank, progress: pace.progress }));
        cluster.agree(run_parts(&runs, &mut parts, options, |part, was_saved| {
            on_day(News { case: part.case, so_far: &part.done, progress: pace.count(1, was_saved) });
        }))?;

        if cluster.size() > 1 {
            parts = cluster.gather(&parts)?.into_iter().flatten().collect();
            parts.sort_by_key(|part| (part.case, part.days.start));
        }
        let mut parts = parts.into_iter().peekable();
        let mut joined =
            |(case, run)| join(run, std::iter::from_fn(|| parts.next_if(|part| part.case == case)).collect());
        let results: Vec<Simulated> = runs.iter().enumerate().map(&mut joined).collect();
        let mut to_save = runs.iter().zip(&results).filter(|(_, done)| place.0 && done.days() > 0);
        cluster.agree(
            to_save.try_for_each(|(run, done)| run.archive.iter().try_for_each(|archive| done.write(&archive.folder))),
        )?;
        Ok(results)
    }
}

/// Each name is that of a folder, but a lone case may have none.
fn check_names(cases: &[Case]) -> Result<()> {
    let mut taken = HashSet::new();
    for name in cases.iter().map(Case::name).filter(|name| cases.len() > 1 || !name.is_empty()) {
        let is_plain = Path::new(name).file_name().is_some_and(|last| last == name);
        if !is_plain || !taken.insert(name.to_lowercase()) {
            let fault =
                if is_plain { "two cases have this name" } else { "this cannot be the name of a case's folder" };
            return Err(Error::Argument(format!("{}: {fault}; choose another", quoted(name))));
        }
    }
    if cases.is_empty() { Err(Error::Argument("there is no case to simulate".to_owned())) } else { Ok(()) }
}

/// Each thread takes the next part when it is free. It waits while `on_day` sees a day, which may raise the interrupt.
fn run_parts(
    runs: &[CaseRun<'_>],
    parts: &mut [Part],
    options: &Options,
    mut on_day: impl FnMut(&Part, bool),
) -> Result<()> {
    let jobs: Vec<(usize, Range<usize>)> = parts.iter().map(|part| (part.case, part.days.clone())).collect();
    let workers = options.threads.min(jobs.len()).max(1);
    let (options, next) = (options.clone().threads(options.threads / workers), AtomicUsize::new(0));
    // By case, the first day of a part that has failed. No later part could be joined to the results.
    let failures: Vec<AtomicUsize> = runs.iter().map(|_| AtomicUsize::new(usize::MAX)).collect();
    let work = |sender: mpsc::Sender<(usize, Report, mpsc::Sender<()>)>| -> Result<()> {
        while let nth = next.fetch_add(1, Ordering::Relaxed)
            && let Some((case, days)) = jobs.get(nth)
        {
            let is_wanted = || days.start < failures[*case].load(Ordering::Relaxed);
            let tell = |report: Report| {
                if matches!(report, Report::Failed(_)) {
                    failures[*case].fetch_min(days.start, Ordering::Relaxed);
                }
                let (seen, wait) = mpsc::channel();
                sender.send((nth, report, seen)).is_ok() && wait.recv().is_ok() && is_wanted()
            };
            if is_wanted() {
                let stop_all = |_: &Error| failures.iter().for_each(|failure| failure.store(0, Ordering::Relaxed));
                runs[*case]
                    .run_part(days.clone(), &options.clone().gap(runs[*case].gap), tell)
                    .inspect_err(stop_all)?;
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let (sender, reports) = mpsc::channel();
        let spawn = |sender| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || work(sender));
        let threads = vec![sender; workers].into_iter().map(spawn).collect::<std::io::Result<Vec<_>>>();
        for (nth, report, seen) in reports {
            let part = &mut parts[nth];
            match report {
                Report::WarmedUp(state) => part.assumed = Some(state),
                Report::Failed(failure) => part.done.append(*failure),
                Report::Finished(finished) => {
                    part.done.append(finished.day);
                    part.reached = Some(finished.state);
                    on_day(part, finished.was_saved);
                }
            }
            _ = seen.send(());
        }
        let threads = threads.map_err(|cause| Error::Argument(format!("a thread could not be started: {cause}")))?;
        threads
            .into_iter()
            .try_for_each(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// The days from the first on, up to one that is not finished.
fn join(run: &CaseRun<'_>, parts: Vec<Part>) -> Simulated {
    let (mut done, mut reached): (_, Option<EndState>) = (run.blank.clone(), None);
    for part in parts {
        let states = reached.zip(part.assumed).filter(|_| part.done.days() > 0);
        done.seams.extend(states.map(|(reached, assumed)| reached.seam(&assumed, &run.date_of(part.days.start))));
        done.append(part.done);
        reached = part.reached;
        if done.days() < part.days.end {
            break;
        }
    }
    run.complete(done)
}
