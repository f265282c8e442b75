use std::path::Path;

use uc_tests::{files_under, in_repository};

fn code_under(folder: &Path) -> String {
    let text: String = files_under(folder).iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    text.lines().filter(|line| !line.trim().starts_with("//")).flat_map(|line| [line, "\n"]).collect()
}

#[test]
fn no_components_validation_sees_the_model() {
    let files = files_under(&in_repository("uc-core/src/kinds")).into_iter();
    let files = files.filter(|file| file.file_name().unwrap().to_string_lossy().starts_with("validate"));
    let checks: Vec<_> = files.map(|file| std::fs::read_to_string(file).unwrap()).collect();
    assert!(checks.len() > 10);
    for word in ["formulation", "solve::", "rows", "papers", "oracle", "Model", "Builder", "LinExpr"] {
        checks.iter().for_each(|code| assert!(!code.contains(word), "it uses {word}: {code}"));
    }
}

#[test]
fn the_decomposition_knows_nothing_of_power() {
    let code = code_under(&in_repository("uc-decompose/src")).to_lowercase();
    for word in ["uc_core", "thermal", "storage", "reserve", "power", "commitment", "injection", "scenario", "_mw"] {
        assert!(!code.contains(word), "it has the word {word}");
    }
}

/// A checkout on Windows makes no links, and a package holds only its own folder. So these are copies.
#[test]
fn each_copy_is_a_file_that_equals_its_original() {
    let crates = [
        "uc-macros",
        "uc-model",
        "uc-backends",
        "uc-decompose",
        "uc-grid",
        "uc-data",
        "uc-formats",
        "uc-core",
        "uc-report",
        "uc-cli",
    ];
    let licences = crates
        .iter()
        .flat_map(|name| ["LICENSE-MIT", "LICENSE-APACHE"].map(|file| (file.to_owned(), format!("{name}/{file}"))));
    let data = [("tiny", "example"), ("mesh36", "example"), ("island", "example"), ("catalogue", "benchmark")];
    let data =
        data.map(|(name, folder)| (format!("instances/{name}.json"), format!("uc-core/src/{folder}/{name}.json")));
    for (original, copy) in licences.chain(data) {
        assert!(!in_repository(&copy).is_symlink(), "{copy}");
        let [first, second] = [&original, &copy].map(|path| std::fs::read(in_repository(path)).unwrap());
        assert!(first == second, "copy {original} to {copy}");
    }
}
