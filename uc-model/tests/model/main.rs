//! The modelling layer, with no solver.

mod edits;
mod mps;
mod random_algebra;
mod safety;
mod solver_contract;
mod syntax;

use uc_model::Model;

fn rows(model: &Model) -> Vec<String> {
    model.check().unwrap();
    model.rows().map(|row| model.show_row(row)).collect()
}

/// The message of the refused call, without the line of code.
#[track_caller]
fn refusal(model: &mut Model) -> String {
    let message = model.take_error().expect("nothing was refused").to_string();
    let (cause, location) = message.rsplit_once(" (at ").unwrap();
    assert!(location.contains("tests/model/"), "it blames {location}");
    cause.to_owned()
}
