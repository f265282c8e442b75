//! The whole graph of imports among the files of each crate. An item counts for the file that defines it, whichever
//! re-export it is reached through.

use std::collections::{BTreeMap, BTreeSet};

use uc_tests::{files_under, in_repository};

/// The modules of uc-core from the bottom up, as docs/architecture.md lists them. Each uses only those before it.
const LAYERS: &str = "error memory instance solution network transmission papers component kinds registry check validate \
    files system tidy example benchmark formulation oracles solve pricing transform study";

type Path = Vec<String>;

#[derive(Default)]
struct Module {
    items: BTreeSet<String>,
    /// Each imported name with its path. A glob is called `*`.
    imports: Vec<(String, Path)>,
    /// Those paths that its code names, with the ones that it spells out.
    used: Vec<Path>,
}

fn is_word(letter: char) -> bool {
    letter == '_' || letter.is_alphanumeric()
}

/// The leaves of a tree such as `a::{b, c::d as e}`.
fn leaves(tree: &str) -> Vec<(String, Path)> {
    let (mut prefixes, mut leaves, mut rest) = (vec![String::new()], Vec::new(), tree);
    while let Some(end) = rest.find(['{', '}', ',', ';']) {
        let path = format!("{}{}", prefixes.last().unwrap(), rest[..end].trim());
        match &rest[end..=end] {
            "{" => prefixes.push(path),
            mark => {
                if !rest[..end].trim().is_empty() {
                    let (path, alias) =
                        path.split_once(" as ").map_or((&*path, None), |(path, alias)| (path, Some(alias)));
                    let path: Path = path.trim_end_matches("::self").split("::").map(String::from).collect();
                    leaves.push((alias.unwrap_or(path.last().unwrap()).to_owned(), path));
                }
                prefixes.truncate(prefixes.len() - usize::from(mark == "}"));
            }
        }
        rest = &rest[end + 1..];
    }
    leaves
}

fn parse(source: &str) -> Module {
    let code = source.split("#[cfg(test)]\nmod tests").next().unwrap();
    let (mut module, mut body, mut lines) = (Module::default(), String::new(), code.lines());
    while let Some(line) = lines.next() {
        let unqualified = if line.starts_with("pub") { line.split_once(' ').unwrap().1 } else { line };
        if let Some(tree) = unqualified.strip_prefix("use ") {
            let mut tree = tree.to_owned();
            while !tree.ends_with(';') {
                tree += lines.next().unwrap();
            }
            module.used.extend(leaves(&tree).into_iter().filter(|_| line.starts_with("use")).map(|leaf| leaf.1));
            module.imports.extend(leaves(&tree));
        } else if !line.trim_start().starts_with("//") {
            let keywords = ["struct", "enum", "trait", "type", "fn", "const", "static", "macro_rules!"];
            let mut words = unqualified.split(|letter| !is_word(letter) && letter != '!');
            if !line.starts_with(' ') && words.next().is_some_and(|word| keywords.contains(&word)) {
                module.items.extend(words.find(|word| *word != "fn").map(String::from));
            }
            body.extend([line, "\n"]);
        }
    }
    for word in body.split(|letter| !is_word(letter) && letter != ':').filter(|word| !word.is_empty()) {
        let mut path: Path = word.split("::").map(String::from).collect();
        if let Some((_, imported)) = module.imports.iter().find(|(name, _)| *name == path[0]) {
            path.splice(..1, imported.iter().cloned());
        }
        module.used.extend((path.len() > 1).then_some(path));
    }
    module
}

fn modules_of(name: &str) -> BTreeMap<Path, Module> {
    let root = in_repository(name).join("src");
    let files =
        files_under(&root).into_iter().filter(|file| file.extension().is_some_and(|extension| extension == "rs"));
    let module = |file: std::path::PathBuf| {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let parts =
            path.iter().map(|part| part.to_string_lossy().into_owned()).filter(|part| part != "mod" && part != "lib");
        (parts.collect(), parse(&std::fs::read_to_string(&file).unwrap()))
    };
    files.map(module).collect()
}

/// The module that defines what this path names, if that is an item of the same crate.
fn definer(modules: &BTreeMap<Path, Module>, from: &[String], path: &[String]) -> Option<Path> {
    let (first, rest) = path.split_first()?;
    let (module, child) = (&modules[from], [from, std::slice::from_ref(first)].concat());
    match &**first {
        "crate" => definer(modules, &[], rest),
        "self" => definer(modules, from, rest),
        "super" => definer(modules, &from[..from.len() - 1], rest),
        "*" => Some(from.to_vec()),
        _ if modules.contains_key(&child) && !rest.is_empty() => definer(modules, &child, rest),
        _ if module.items.contains(first) => Some(from.to_vec()),
        _ => {
            let (_, target) = module.imports.iter().find(|(name, target)| name == first && target[0] != *first)?;
            definer(modules, from, &[target, rest].concat())
        }
    }
}

fn graph_of(name: &str) -> BTreeMap<Path, BTreeSet<Path>> {
    let modules = modules_of(name);
    let imported = |(from, module): (&Path, &Module)| {
        let definers = module.used.iter().filter_map(|path| definer(&modules, from, path));
        (from.clone(), definers.filter(|definer| definer != from).collect())
    };
    modules.iter().map(imported).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let crates =
        "uc-macros uc-model uc-backends uc-decompose uc-grid uc-data uc-formats uc-core uc-report uc-cli python";
    for name in crates.split(' ') {
        let mut left = graph_of(name);
        assert!(left.values().flatten().count() + 1 >= left.len(), "few imports of {name} were understood");
        // The macros' grammar is recursive: a sum holds Rust expressions, and those may hold sums.
        if let Some(imports) = left.get_mut(&["rust_expr".to_owned()][..]) {
            assert!(imports.remove(&["algebra".to_owned()][..]));
        }
        let is_free = |left: &BTreeMap<Path, BTreeSet<Path>>, file: &Path| {
            !left[file].iter().any(|other| left.contains_key(other))
                || !left.values().any(|imports| imports.contains(file))
        };
        while let Some(free) = left.keys().find(|file| is_free(&left, file)).cloned() {
            left.remove(&free);
        }
        assert!(left.is_empty(), "these files of {name} are in a circle: {:?}", left.keys());
    }
}

#[test]
fn the_modules_of_uc_core_import_only_from_below() {
    let layers: Vec<&str> = LAYERS.split_whitespace().collect();
    let height = |file: &Path| {
        layers.iter().position(|layer| *layer == file[0]).unwrap_or_else(|| panic!("{file:?} is in no layer"))
    };
    for (file, imports) in graph_of("uc-core").iter().filter(|(file, _)| !file.is_empty()) {
        imports.iter().for_each(|other| assert!(height(other) <= height(file), "{file:?} imports from {other:?}"));
    }
}

#[test]
fn the_validator_imports_nothing_of_the_model() {
    for (file, imports) in
        graph_of("uc-core").iter().filter(|(file, _)| file.iter().any(|part| part.starts_with("validate")))
    {
        for other in imports {
            let parts = ["transmission", "papers", "builder", "results", "solved", "rows"];
            assert!(
                !other.iter().any(|part| parts.iter().any(|barred| part.ends_with(barred))),
                "{file:?} imports from {other:?}"
            );
        }
    }
}
