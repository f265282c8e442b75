//! Turns Ctrl-C, and the signals that schedulers and terminals send, into a stop that keeps the best schedule.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use uc_core::model::Interrupt;

use crate::console;

const KILLED_BY_CTRL_C: i32 = 130;
/// A signal handler may not print, so a thread looks this often for a signal to announce.
const ANNOUNCE_WITHIN: Duration = Duration::from_millis(50);

pub fn stop_on_signals() -> Interrupt {
    let must_stop = Arc::default();
    let failure = listen(&must_stop).err();
    console::notes(
        "warning",
        failure.map(|cause| format!("a signal will end the solve without its schedule: {cause}")),
    );
    must_stop.into()
}

/// Only a second Ctrl-C ends the program at once: launchers often send SIGTERM or SIGHUP more than once.
fn listen(must_stop: &Arc<AtomicBool>) -> std::io::Result<()> {
    let was_pressed = Arc::new(AtomicBool::new(false));
    flag::register_conditional_shutdown(SIGINT, KILLED_BY_CTRL_C, was_pressed.clone())?;
    flag::register(SIGINT, was_pressed.clone())?;
    for signal in [SIGINT].into_iter().chain(terminations()) {
        flag::register(signal, must_stop.clone())?;
    }
    let must_stop = must_stop.clone();
    let announce = move || {
        while !must_stop.load(Ordering::Relaxed) {
            std::thread::sleep(ANNOUNCE_WITHIN);
        }
        console::line(match was_pressed.load(Ordering::Relaxed) {
            true => "\nstopping with the best schedule so far; Ctrl-C again quits without it",
            false => "stopping with the best schedule so far",
        });
    };
    std::thread::Builder::new().spawn(announce).map(drop)
}

#[cfg(unix)]
fn terminations() -> impl Iterator<Item = i32> {
    [SIGTERM, signal_hook::consts::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal))
}

#[cfg(not(unix))]
fn terminations() -> impl Iterator<Item = i32> {
    [SIGTERM].into_iter()
}

/// Whether the program was started to ignore the signal, as `nohup` does for SIGHUP.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let on_linux = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask =
            u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()?;
        Some(mask >> (signal - 1) & 1 == 1)
    };
    // Elsewhere, `nohup` shows in that it takes the output away from the terminal.
    let is_detached = || signal == signal_hook::consts::SIGHUP && !std::io::IsTerminal::is_terminal(&std::io::stderr());
    on_linux().unwrap_or_else(is_detached)
}

/// Skips the destructors of C++ globals, which a solver that was left running may still be using.
pub fn exit(code: i32) -> ! {
    let _ = std::io::Write::flush(&mut std::io::stdout());
    signal_hook::low_level::exit(code)
}
