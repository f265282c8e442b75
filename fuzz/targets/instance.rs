//! Whatever reads must write, read back the same, and build or be refused.
#![no_main]

use uc_core::{Formulation, ReadOptions, UcModel};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = |bytes: &[u8]| ReadOptions::default().read_from(bytes, "fuzz");
    let instance = match read(bytes) {
        Ok(instance) if instance.steps() <= 48 => instance,
        Ok(_) => return,
        Err(error) => return assert!(error.to_string().starts_with("fuzz: ")),
    };
    let _ = (instance.warnings().lines(), instance.contradictions().lines());
    let mut written = Vec::new();
    instance.write_to(&mut written).unwrap();
    assert_eq!(read(&written).unwrap(), instance);
    if let Err(uc_core::Error::Model(unsound)) = UcModel::build(&instance, &Formulation::default()) {
        panic!("the checks let through: {unsound}");
    }
});
