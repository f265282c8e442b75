//! Runs a solve on a thread of its own. Python handles signals only on its main thread, and only when asked to, so the
//! caller's thread waits, asks, and passes on the progress.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use uc_core::model::Interrupt;
use uc_core::study::StudyProgress;
use uc_core::{Options, Progress, Result};

use crate::errors::{exception, from_panic};
use crate::settings::Settings;

const SIGNAL_CHECKS: Duration = Duration::from_millis(50);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

enum News {
    Progress(Progress),
    /// With what the study counts.
    Study(&'static str, StudyProgress),
    End,
}

/// Tells of the end even if that is a panic. The channel itself may stay open, in a solver that was left running.
struct Ending(mpsc::Sender<News>);

impl Drop for Ending {
    fn drop(&mut self) {
        let _ = self.0.send(News::End);
    }
}

/// Also returns whether Ctrl-C stopped the task. Any other exception, from a signal's handler or the listener, stops it
/// too, and is raised once it has ended.
pub fn run<T: Send>(
    py: Python<'_>,
    settings: &Settings,
    task: impl FnOnce(&Options) -> Result<T> + Send,
) -> PyResult<(T, bool)> {
    run_study(py, settings, "", |options, _| task(options))
}

/// Likewise, for a task that also tells how many of its days or draws are finished. `counted` names those.
pub fn run_study<T: Send>(
    py: Python<'_>,
    settings: &Settings,
    counted: &'static str,
    task: impl FnOnce(&Options, &dyn Fn(StudyProgress)) -> Result<T> + Send,
) -> PyResult<(T, bool)> {
    let (interrupt, (sender, mut receiver)) = (Interrupt::new(), mpsc::channel());
    let ending = Ending(sender.clone());
    let options = settings.options.clone().interrupt(interrupt.clone());
    let options = options.on_progress(move |progress| _ = sender.send(News::Progress(progress)));
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let ending = ending;
            task(&options, &|progress| _ = ending.0.send(News::Study(counted, progress)))
        })?;
        let mut raised: Option<PyErr> = None;
        loop {
            let news = py.detach({
                let receiver = &mut receiver;
                move || receiver.recv_timeout(SIGNAL_CHECKS)
            });
            let told = match news {
                Ok(News::End) | Err(RecvTimeoutError::Disconnected) => break,
                Ok(News::Progress(progress)) if raised.is_none() => tell(py, settings, progress),
                Ok(News::Study(counted, progress)) if raised.is_none() => {
                    tell_of_study(py, settings, counted, progress)
                }
                _ => Ok(()),
            };
            if let Err(error) = told.and_then(|()| py.check_signals()) {
                interrupt.raise();
                raised.get_or_insert(error);
            }
        }
        let result = py.detach(|| worker.join()).map_err(from_panic)?;
        match (raised, result) {
            (None, result) => Ok((result.map_err(exception)?, false)),
            (Some(error), Ok(value)) if error.is_instance_of::<PyKeyboardInterrupt>(py) => Ok((value, true)),
            (Some(error), _) => Err(error),
        }
    })
}

fn tell(py: Python<'_>, settings: &Settings, progress: Progress) -> PyResult<()> {
    let Progress { phase, objective, bound, flow_limits, part, .. } = progress;
    settings.listener.call1(py, (phase.to_string(), objective, bound, flow_limits, part)).map(drop)
}

fn tell_of_study(py: Python<'_>, settings: &Settings, counted: &str, progress: StudyProgress) -> PyResult<()> {
    let Some(last) = progress.finished.checked_sub(1) else { return Ok(()) };
    let state = (counted, None::<f64>, None::<f64>, 0, (last, progress.total), progress.seconds_left);
    settings.listener.call1(py, state).map(drop)
}
