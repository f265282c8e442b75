use std::collections::HashMap;
use std::path::{Path, PathBuf};

use uc_tests::{files_under, in_repository};

fn code_under(folder: &Path) -> String {
    let text: String = files_under(folder).iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    text.lines().filter(|line| !line.trim().starts_with("//")).flat_map(|line| [line, "\n"]).collect()
}

/// Types are imported from the crate's root, so each layer is known by its main ones as well as by its path.
#[test]
fn imports_point_one_way() {
    let format = ["crate::format::", "ReadOptions"];
    let formulation = ["crate::formulation", "UcModel", "Formulation"];
    let solve = ["crate::solve", "Outcome", " Options"];
    let above = ["crate::pricing", "crate::study", "Pricing"];
    for (layer, barred) in [
        ("instance", [&format[..], &formulation, &solve, &above, &["crate::network", "crate::validate"]].concat()),
        ("solution", [&format[..], &formulation, &solve, &above].concat()),
        ("format", [&formulation[..], &solve, &above, &["validate::"]].concat()),
        ("validate", [&formulation[..], &solve, &above].concat()),
        ("formulation", [&format[..], &solve, &above].concat()),
        ("solve", [&format[..], &above].concat()),
        ("pricing", vec!["crate::study"]),
    ] {
        let code = code_under(&in_repository("uc-core/src").join(layer));
        barred.iter().for_each(|word| assert!(!code.contains(word), "{layer} uses {word}"));
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|own: char| own != '_' && !own.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// The items that a file offers to others.
fn defined_in(code: &str) -> impl Iterator<Item = &str> {
    let keywords = ["struct", "enum", "trait", "type", "fn", "const", "static"];
    let items = code.lines().filter(|line| line.starts_with("pub"));
    items.filter_map(move |line| {
        words(line).skip_while(|word| !keywords.contains(word)).find(|word| !keywords.contains(word))
    })
}

/// An item counts for the file that defines it, whichever re-export it is reached through.
#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    // These types hold each other: a kind makes its list, and a formulation may extend the model that keeps it.
    let recursive = [("component/list.rs", "ComponentKind"), ("formulation/parts.rs", "UcModel")];
    let sources =
        ["uc-macros", "uc-model", "uc-backends", "uc-decompose", "uc-grid", "uc-core", "uc-report", "uc-cli", "python"];
    let files = sources.iter().flat_map(|name| files_under(&in_repository(name).join("src")));
    let files = files.filter(|file| !file.ends_with("mod.rs") && !file.ends_with("lib.rs"));
    let code: HashMap<PathBuf, String> =
        files.map(|file| (file.clone(), std::fs::read_to_string(file).unwrap())).collect();
    let imports = |file: &PathBuf| {
        let paths = code[file].split("\nuse ").filter_map(|rest| rest.split(';').next());
        let names: Vec<&str> = paths
            .filter(|path| path.starts_with("super::") || path.starts_with("crate::"))
            .flat_map(|path| path.split([',', '}']).filter_map(|item| words(item).last()))
            .filter(|name| !recursive.iter().any(|own| file.ends_with(own.0) && own.1 == *name))
            .collect();
        let siblings = code.keys().filter(|&other| other != file && other.parent() == file.parent());
        siblings.filter(|&other| defined_in(&code[other]).any(|name| names.contains(&name))).collect()
    };
    let mut left: HashMap<&PathBuf, Vec<&PathBuf>> = code.keys().map(|file| (file, imports(file))).collect();
    assert!(left.values().flatten().count() > 200);
    while let Some(&free) = left.keys().find(|&file| !left[file].iter().any(|other| left.contains_key(other))) {
        left.remove(free);
    }
    assert!(left.is_empty(), "these are in a circle, or import one: {:#?}", left.keys());
}

#[test]
fn no_components_validation_sees_the_model() {
    let folders = std::fs::read_dir(in_repository("uc-core/src/components")).unwrap();
    let checks: Vec<_> =
        folders.filter_map(|entry| std::fs::read_to_string(entry.unwrap().path().join("validate.rs")).ok()).collect();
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
    let crates = ["uc-macros", "uc-model", "uc-backends", "uc-decompose", "uc-grid", "uc-core", "uc-report", "uc-cli"];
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
