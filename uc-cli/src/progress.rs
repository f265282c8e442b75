//! One live line on a terminal; elsewhere, a plain line whenever there is news.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use uc_core::model::relative_gap;
use uc_core::{Options, Phase, Progress};

use crate::settings::Solving;
use crate::{console, signals};

/// A log gets at most one line in this time, unless a lone solve changes phase or has its first schedule.
const QUIET_TIME: Duration = Duration::from_secs(2);

/// Does the work with its progress on show, unless that is `is_hidden` or the flags say so, and with signals as a stop.
pub fn watch<T>(
    flags: &Solving,
    started: Instant,
    is_hidden: bool,
    options: Options,
    work: impl FnOnce(Options) -> T,
) -> T {
    let display = (!flags.quiet && !is_hidden).then(|| Arc::new(Display::new(started, !flags.verbose)));
    let shown = display.clone();
    let options = options.on_progress(move |progress| shown.iter().for_each(|display| display.show(progress)));
    let result = work(options.interrupt(signals::stop_on_signals()));
    display.iter().for_each(|display| display.finish());
    result
}

struct Display {
    started: Instant,
    live: Option<ProgressBar>,
    last_line: Mutex<Option<(Instant, Progress)>>,
}

impl Display {
    /// `is_alone` says that no solver log shares standard error.
    fn new(started: Instant, is_alone: bool) -> Self {
        let is_terminal = std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let live = (is_terminal && is_alone).then(|| {
            let style = ProgressStyle::with_template("{spinner} {elapsed:>4} {wide_msg}")
                .unwrap_or(ProgressStyle::default_spinner());
            let bar = ProgressBar::new_spinner().with_style(style).with_elapsed(started.elapsed());
            bar.enable_steady_tick(Duration::from_millis(120));
            bar
        });
        Self { started, live, last_line: Mutex::new(None) }
    }

    fn show(&self, progress: Progress) {
        if let Some(bar) = &self.live {
            return bar.set_message(describe(progress));
        }
        let mut last_line = self.last_line.lock().unwrap_or_else(PoisonError::into_inner);
        let is_news = last_line.is_none_or(|(time, last)| {
            // These two take turns many times a second.
            let stage = |phase: Phase| if phase == Phase::Branching { Phase::Improving } else { phase };
            let has_turned =
                stage(last.phase) != stage(progress.phase) || last.objective.is_some() != progress.objective.is_some();
            has_turned && progress.part.is_none()
                || time.elapsed() >= QUIET_TIME && describe(last) != describe(progress)
        });
        if is_news {
            console::line(format_args!("{:7.1} s  {}", self.started.elapsed().as_secs_f64(), describe(progress)));
            *last_line = Some((Instant::now(), progress));
        }
    }

    fn finish(&self) {
        if let Some(bar) = &self.live {
            bar.finish_and_clear();
        }
    }
}

fn describe(progress: Progress) -> String {
    let gap =
        progress.objective.zip(progress.bound).map(|(cost, bound)| uc_report::text::percent(relative_gap(cost, bound)));
    let parts = [
        progress.part.map(|(nth, count)| format!("{}/{count}", nth + 1)),
        Some(format!("{:10}", progress.phase)),
        progress.objective.map(|cost| format!("cost {cost:.2}")),
        progress.bound.map(|bound| format!("bound {bound:.2}")),
        gap.map(|gap| format!("gap {gap}")),
        (progress.flow_limits > 0).then(|| format!("{} flow limits", progress.flow_limits)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("  ").trim_end().to_owned()
}
