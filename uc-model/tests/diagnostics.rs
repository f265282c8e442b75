//! Each file in `ui/` makes one mistake per macro call. Refresh the snapshots with `TRYBUILD=overwrite`.

#[test]
fn each_mistake_gets_one_error_with_its_repair() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
    for entry in std::fs::read_dir("tests/ui").unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            let mistakes = std::fs::read_to_string(&path).unwrap().matches("// wrong").count();
            let snapshot = std::fs::read_to_string(path.with_extension("stderr")).unwrap();
            assert_eq!(snapshot.lines().filter(|line| line.starts_with("error")).count(), mistakes, "{path:?}");
        }
    }
}
