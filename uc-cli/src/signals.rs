//! Turns Ctrl-C, and the signals that schedulers and terminals send, into a stop that keeps the best schedule.

use uc_core::model::Interrupt;

use crate::console;

const KILLED_BY_CTRL_C: i32 = 130;

/// Only a second Ctrl-C ends the program at once: launchers often send SIGTERM or SIGHUP more than once.
pub fn stop_on_signals() -> Interrupt {
    let interrupt = Interrupt::new();
    let (raised, mut was_pressed) = (interrupt.clone(), false);
    let on_ctrl_c = ctrlc::set_handler(move || {
        if std::mem::replace(&mut was_pressed, true) {
            exit(KILLED_BY_CTRL_C);
        }
        raised.raise();
        console::line("\nstopping with the best schedule so far; Ctrl-C again quits without it");
    });
    let failures = on_ctrl_c.err().map(|cause| cause.to_string()).into_iter();
    let failures = failures.chain(stop_on_termination(interrupt.clone()).err().map(|cause| cause.to_string()));
    console::notes(
        "warning",
        failures.map(|cause| format!("a signal will end the solve without its schedule: {cause}")),
    );
    interrupt
}

#[cfg(unix)]
fn stop_on_termination(interrupt: Interrupt) -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGTERM};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)))?;
    let listen = move || {
        for _ in &mut signals {
            interrupt.raise();
            console::line("stopping with the best schedule so far");
        }
    };
    std::thread::Builder::new().spawn(listen).map(drop)
}

#[cfg(not(unix))]
fn stop_on_termination(_: Interrupt) -> std::io::Result<()> {
    Ok(())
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
    #[cfg(unix)]
    signal_hook::low_level::exit(code);
    #[cfg(not(unix))]
    std::process::exit(code)
}
