//! The `uc` program.

mod commands;
mod console;
mod input;
mod progress;

use std::process::ExitCode;

use clap::Parser;
use commands::{convert, export, info, initial_conditions, instances, randomize, slice, solve, validate};
use uc_core::Error;

/// Security-constrained unit commitment: which plants run, step by step, at least cost
#[derive(Parser)]
#[command(name = "uc", version, after_help = EXIT_CODES)]
enum Command {
    Solve(Box<solve::Arguments>),
    Validate(validate::Arguments),
    Info(info::Arguments),
    Export(export::Arguments),
    Convert(convert::Arguments),
    Slice(slice::Arguments),
    Randomize(randomize::Arguments),
    InitialConditions(initial_conditions::Arguments),
    Instances(instances::Arguments),
}

const EXIT_CODES: &str = "Exit codes:
  0  the gap is proven, or the solution is valid
  1  infeasible, no schedule was found, or the solution is invalid
  2  bad arguments or a bad file
  3  stopped early by the time limit or Ctrl-C, with the best schedule so far";

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Success = 0,
    NoValidSchedule = 1,
    BadInput = 2,
    StoppedEarly = 3,
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Solve(arguments) => arguments.run(),
        Command::Validate(arguments) => arguments.run(),
        Command::Info(arguments) => arguments.run(),
        Command::Export(arguments) => arguments.run(),
        Command::Convert(arguments) => arguments.run(),
        Command::Slice(arguments) => arguments.run(),
        Command::Randomize(arguments) => arguments.run(),
        Command::InitialConditions(arguments) => arguments.run(),
        Command::Instances(arguments) => arguments.run(),
    };
    let exit = result.unwrap_or_else(|error| {
        console::notes("error", error.to_string().lines());
        match error {
            Error::NoSchedule(_) | Error::Model(uc_core::model::Error::Solver(_)) => Exit::NoValidSchedule,
            _ => Exit::BadInput,
        }
    });
    ExitCode::from(exit as u8)
}
