//! The `uc` program as a library, so that a program with its own kinds of component has every command.

mod claim;
mod commands;
mod console;
mod exit;
mod input;
mod outputs;
mod progress;
mod settings;
mod signals;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};
use commands::{
    adequacy, batch, compare, completions, convert, example, explain, export, info, initial_conditions, instances,
    market, randomize, slice, solve, validate,
};
use exit::Exit;
use uc_core::{Error, ReadOptions};

/// Security-constrained unit commitment: which plants run, step by step, at least cost
#[derive(Parser)]
#[command(name = "uc", version, after_help = AFTER_HELP)]
enum Command {
    Solve(Box<solve::Arguments>),
    Validate(validate::Arguments),
    Report(commands::report::Arguments),
    Market(Box<market::Arguments>),
    Compare(compare::Arguments),
    Adequacy(adequacy::Arguments),
    Explain(Box<explain::Arguments>),
    Batch(batch::Arguments),
    Info(info::Arguments),
    Export(export::Arguments),
    Convert(convert::Arguments),
    Slice(slice::Arguments),
    Randomize(randomize::Arguments),
    InitialConditions(initial_conditions::Arguments),
    Instances(instances::Arguments),
    Example(example::Arguments),
    Completions(completions::Arguments),
    #[command(name = batch::JOB, hide = true)]
    BatchJob,
}

const AFTER_HELP: &str = "Examples:
  uc example mesh36 -o mesh36.json
  uc solve mesh36.json -o schedule.json --report schedule.html
  uc validate mesh36.json schedule.json

Exit codes:
  0  the gap is proven, a study ran to its end, or the solution is valid
  1  infeasible, no schedule was found, or the solution is invalid
  2  bad arguments or a bad file
  3  stopped early by the time limit or a signal, with the best schedule so far";

/// Runs the command that the process's arguments name, and exits. Instances are read with these options.
pub fn run(reading: ReadOptions) -> ! {
    input::set_read_options(reading);
    execute(Command::parse(), &[])
}

/// Like [`run`], for a program that another one hosts, as Python does. `launcher` is the host, with the first arguments
/// that make it call this again, which a batch needs for its jobs.
pub fn run_hosted(arguments: Vec<OsString>, launcher: &[OsString]) -> ! {
    execute(Command::parse_from([OsString::from("uc")].into_iter().chain(arguments)), launcher)
}

/// `launcher` starts another process like this one. If it is empty, the process's own executable does.
fn execute(command: Command, launcher: &[OsString]) -> ! {
    let result = match command {
        Command::Solve(arguments) => arguments.run(),
        Command::Validate(arguments) => arguments.run(),
        Command::Report(arguments) => arguments.run(),
        Command::Market(arguments) => arguments.run(),
        Command::Compare(arguments) => arguments.run(),
        Command::Adequacy(arguments) => arguments.run(),
        Command::Explain(arguments) => arguments.run(),
        Command::Batch(arguments) => arguments.run(launcher),
        Command::Info(arguments) => arguments.run(),
        Command::Export(arguments) => arguments.run(),
        Command::Convert(arguments) => arguments.run(),
        Command::Slice(arguments) => arguments.run(),
        Command::Randomize(arguments) => arguments.run(),
        Command::InitialConditions(arguments) => arguments.run(),
        Command::Instances(arguments) => arguments.run(),
        Command::Example(arguments) => arguments.run(),
        Command::Completions(arguments) => arguments.run(&Command::command()),
        Command::BatchJob => batch::serve(),
    };
    let exit = result.unwrap_or_else(|error| {
        console::notes("error", error.to_string().lines());
        match error {
            Error::NoSchedule(_) | Error::Model(uc_core::model::Error::Solver(_)) => Exit::NoValidSchedule,
            _ => Exit::BadInput,
        }
    });
    signals::exit(exit as i32)
}
