//! Whatever reads must validate or not, write, and read back the same.
#![no_main]

use std::sync::LazyLock;

use uc_core::{Instance, ReadOptions, validate};

static INSTANCE: LazyLock<Instance> = LazyLock::new(|| {
    ReadOptions::default().read_from(&include_bytes!("../seeds/instance/everything.json")[..], "everything").unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let solution = match ReadOptions::default().read_solution_from(bytes, "fuzz", &INSTANCE) {
        Ok(solution) => solution,
        Err(error) => return assert!(error.to_string().starts_with("fuzz: ")),
    };
    let validation = validate(&INSTANCE, &solution);
    assert!(validation.cost().is_finite(), "{validation}");
    let _ = validation.to_string();
    let mut written = Vec::new();
    solution.write_to(&mut written).unwrap();
    assert_eq!(
        ReadOptions::default().read_solution_from(&written[..], "fuzz", &INSTANCE).unwrap().schedules(),
        solution.schedules()
    );
});
