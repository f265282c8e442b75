//! The first line names a table of a folder, or a case's load profile, and the rest replaces it. Whatever then reads must
//! write, and read back the same.
#![no_main]

use std::path::Path;

use uc_core::{CaseSetup, ReadOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(end) = bytes.iter().position(|&byte| byte == b'\n') else { return };
    let (examples, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../instances"), tempfile::tempdir().unwrap());
    let tables = std::fs::read_dir(examples.join("three-towns")).unwrap().map(|entry| entry.unwrap().path());
    for file in tables.chain([examples.join("load.csv")]) {
        let name = file.file_name().unwrap();
        let content = if name.as_encoded_bytes() == &bytes[..end] {
            bytes[end + 1..].to_vec()
        } else {
            std::fs::read(&file).unwrap()
        };
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let options = ReadOptions::default().hours(3);
    let read = match &bytes[..end] {
        b"load.csv" => {
            CaseSetup::default().load_profile(folder.path().join("load.csv")).read(examples.join("case3.m"), options)
        }
        _ => options.read(folder.path()),
    };
    let Ok(instance) = read else { return };
    let mut written = Vec::new();
    instance.write_to(&mut written).unwrap();
    assert_eq!(ReadOptions::default().read_from(&written[..], "fuzz").unwrap(), instance);
});
