//! The manual's form. Its commands run in the program's tests, its Rust as doctests, and its Python under pytest.

use std::collections::BTreeSet;

use uc_tests::*;

fn outside_code(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

fn anchors(page: &str) -> Vec<String> {
    let anchor = |title: &str| {
        title
            .trim()
            .to_lowercase()
            .replace(' ', "-")
            .replace(|letter: char| letter != '-' && !letter.is_alphanumeric(), "")
    };
    outside_code(page)
        .lines()
        .filter(|line| line.starts_with('#'))
        .map(|line| anchor(line.trim_start_matches('#')))
        .collect()
}

#[test]
fn every_link_leads_somewhere_and_no_line_is_long() {
    let mut faults = Vec::new();
    for (path, page) in pages() {
        faults.extend(
            page.lines().filter(|line| line.chars().count() > 250).map(|line| format!("{}: {line}", path.display())),
        );
        let prose = outside_code(&page);
        for link in
            prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|link| !link.starts_with("http"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_anchor = || anchors(&std::fs::read_to_string(&target).unwrap()).iter().any(|own| own == anchor);
            if !(target.exists() && (anchor.is_empty() || has_anchor())) {
                faults.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_page_is_in_the_book_and_its_rust_is_a_doctest() {
    let [summary, doctests] =
        ["docs/SUMMARY.md", "tests/src/lib.rs"].map(|file| std::fs::read_to_string(in_repository(file)).unwrap());
    for (path, page) in pages().into_iter().skip(1) {
        let name = path.strip_prefix(in_repository("docs")).unwrap().display().to_string();
        assert!(name == "SUMMARY.md" || summary.contains(&format!("({name})")), "{name}");
        assert_eq!(page.contains("```rust"), doctests.contains(&format!("docs/{name}")), "{name}");
    }
}

#[test]
fn the_model_page_names_each_family_of_rows_and_no_other() {
    let families = |text: &str, end: char| -> BTreeSet<String> {
        let names = text.split("eq_").skip(1).filter_map(|rest| rest.split_once(end)).map(|parts| parts.0.to_owned());
        names.filter(|name| name.chars().all(|letter| letter == '_' || letter.is_ascii_lowercase())).collect()
    };
    let sources = ["transmission", "papers", "component", "kinds", "formulation"]
        .iter()
        .flat_map(|folder| files_under(&in_repository("uc-core/src").join(folder)));
    let code: String = sources.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert_eq!(families(&code, '['), families(&std::fs::read_to_string(in_repository("docs/model.md")).unwrap(), '`'));
}
