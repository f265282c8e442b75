//! Jobs here are shell commands that die or hang. The program's own tests run real ones.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use uc_core::study::{Batch, Cluster, Ending, Record};

fn run(batch: &Batch, table: &Path, script: &str) -> uc_core::Result<Vec<Record>> {
    let command = || {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        command
    };
    batch.run(table, &Cluster::local(), command, |_| {})
}

#[test]
fn a_crash_or_an_overrun_is_one_row_and_is_run_again_only_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let (table, batch) = (folder.path().join("rows.csv"), Batch::new(["=crash", "hang"]).time_limit(Duration::ZERO));
    let script = "if grep -q hang; then exec sleep 600; else echo 'out of memory' >&2; kill -KILL $$; fi";
    let rows = run(&batch, &table, script).unwrap();
    assert_eq!(rows.iter().map(|row| row.ending).collect::<Vec<_>>(), [Ending::Crashed, Ending::Killed]);
    assert!(rows[0].message.ends_with("out of memory"), "{}", rows[0].message);
    assert!(std::fs::read_to_string(&table).unwrap().lines().nth(1).unwrap().starts_with("'=crash,"));

    assert_eq!(run(&batch, &table, "exit 7").unwrap(), rows);
    let retried = run(&batch.retry(true), &table, "exit 7").unwrap();
    assert!(retried.len() == 2 && retried.iter().all(|row| row.message == "exit status: 7"), "{retried:?}");
}

#[test]
fn a_file_that_is_not_a_batchs_table_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("rows.csv");
    std::fs::write(&table, "name,age\nx,3\n").unwrap();
    let error = run(&Batch::new(["a"]), &table, "exit 0").unwrap_err().to_string();
    assert!(error.contains("not a table as a batch wrote it"), "{error}");
    assert_eq!(std::fs::read_to_string(&table).unwrap(), "name,age\nx,3\n");
}

#[test]
fn the_first_releases_table_resumes_also_after_a_spreadsheet_saved_it() {
    let folder = tempfile::tempdir().unwrap();
    let (table, batch) =
        (folder.path().join("rows.csv"), Batch::new(["tiny.json", "no.json"]).solvers(["highs"]).seeds([1, 2]));
    let written = std::fs::read_to_string(uc_tests::in_repository("tests/compatibility/batch-0.1.csv")).unwrap();
    let saved = format!("\u{feff}{},,,\n", written.replace("true", "TRUE").replace("instance,", "Instance ,"))
        .replace('\n', "\r\n");
    for bytes in
        [written.clone().into_bytes(), saved.encode_utf16().flat_map(u16::to_le_bytes).collect(), saved.into_bytes()]
    {
        std::fs::write(&table, bytes).unwrap();
        assert_eq!(run(&batch, &table, "exit 7").unwrap()[0].objective, Some(8200.0));
        let with_digests = written.replace('\n', ",\n").replace("message,", "message,digest");
        assert_eq!(std::fs::read_to_string(&table).unwrap(), with_digests);
    }
    std::fs::write(&table, written.replace("8200.0", "NaN")).unwrap();
    let error = run(&batch, &table, "exit 7").unwrap_err().to_string();
    assert!(error.contains("line 2: ") && error.contains("its objective is \"NaN\""), "{error}");
}

#[test]
fn a_table_with_spaces_after_its_commas_holds_the_same_jobs() {
    let folder = tempfile::tempdir().unwrap();
    let (table, batch) = (folder.path().join("rows.csv"), Batch::new(["a b", "x;=1+1;'-2"]));
    let rows = run(&batch, &table, "echo why >&2; exit 3").unwrap();
    let text = std::fs::read_to_string(&table).unwrap();
    assert!(text.contains("x;'=1+1;''-2,"), "{text}");
    let (header, body) = text.split_once('\n').unwrap();
    for header in [header.to_owned(), header.replace(',', ", ")] {
        std::fs::write(&table, format!("{header}\n{}", body.replace(',', ", "))).unwrap();
        assert_eq!(run(&batch, &table, "exit 4").unwrap(), rows);
    }
}

#[test]
fn a_row_stands_only_while_its_files_are_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    let [file, tables, table] = ["day.json", "tables", "rows.csv"].map(|name| folder.path().join(name));
    std::fs::write(&file, "first").unwrap();
    std::fs::create_dir(&tables).unwrap();
    for source in uc_tests::files_under(&uc_tests::in_repository("instances/three-towns")) {
        std::fs::copy(&source, tables.join(source.file_name().unwrap())).unwrap();
    }
    let batch = Batch::new([&file, &tables].map(|path| path.to_str().unwrap()));
    let codes = |code: u8| -> Vec<String> {
        let rows = run(&batch, &table, &format!("exit {code}")).unwrap();
        rows.iter().map(|row| row.message.replace("exit status: ", "")).collect()
    };
    assert_eq!(codes(1), ["1", "1"]);
    std::fs::write(tables.join("notes.txt"), "not read").unwrap();
    assert_eq!(codes(2), ["1", "1"]);
    std::fs::write(&file, "other").unwrap();
    assert_eq!(codes(3), ["3", "1"]);
    let branches = std::fs::read_to_string(tables.join("branch.csv")).unwrap();
    std::fs::write(tables.join("branch.csv"), branches.replace("60,80", "61,80")).unwrap();
    assert_eq!(codes(4), ["3", "4"]);

    let saved = std::fs::read(&table).unwrap();
    std::fs::remove_file(&file).unwrap();
    assert!(run(&batch, &table, "exit 5").unwrap_err().to_string().contains("day.json: it cannot be read"));
    assert_eq!(std::fs::read(&table).unwrap(), saved);
}
