//! Whatever reads must print, write in both formats, and read back with the same variables.
#![no_main]

use uc_core::model::{FileFormat, Model};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(model) = Model::from_mps(bytes) else { return };
    let _ = model.to_string();
    model.write_to(std::io::sink(), FileFormat::Lp).unwrap();
    let mut written = Vec::new();
    model.write_to(&mut written, FileFormat::Mps).unwrap();
    let again = Model::from_mps(&written).unwrap();
    let columns = |model: &Model| {
        let column =
            |var| (model.bounds(var).unwrap(), model.kind(var).unwrap(), model.objective_coefficient(var).unwrap());
        (model.sense(), model.variables().map(column).collect::<Vec<_>>())
    };
    assert_eq!(columns(&again), columns(&model));
});
