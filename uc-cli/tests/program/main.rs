//! The `uc` program, run as a user runs it.

mod downloads;
mod files;
mod manual;
mod outputs;
mod report;
mod solve;
mod stopping;
mod studies;
mod surroundings;
mod tables;
mod truth;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// An empty folder with copies of the examples, in which the program runs and can download nothing.
struct Desk(tempfile::TempDir);

struct Run {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../instances");
        for name in ["three-towns", "no-coal", "co2-price.csv"] {
            std::os::unix::fs::symlink(examples.join(name), desk.path(name)).unwrap();
        }
        for name in ["tiny.json", "mesh36.json", "case3.m", "load.csv"] {
            std::fs::copy(examples.join(name), desk.path(name)).unwrap();
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    fn csv(&self, name: &str) -> Vec<Vec<String>> {
        csv::ReaderBuilder::new()
            .has_headers(false)
            .from_path(self.path(name))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    fn edit(&self, from: &str, to: &str, (old, new): (&str, &str)) {
        assert!(self.read(from).contains(old), "{old}");
        std::fs::write(self.path(to), self.read(from).replace(old, new)).unwrap();
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("UC_OFFLINE", "1")
            .env("UC_CACHE", self.path("cache"))
            .env("UC_INSTANCES", self.path("data"));
        command
    }

    fn uc(&self, arguments: &str) -> Run {
        self.command(env!("CARGO_BIN_EXE_uc")).args(arguments.split_whitespace()).output().unwrap().into()
    }

    /// A shell line in which `$UC` is the program.
    fn shell(&self, line: &str) -> Run {
        self.command("bash").args(["-c", line]).env("UC", env!("CARGO_BIN_EXE_uc")).output().unwrap().into()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Run {
    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    fn says(self, text: &str) -> Self {
        assert!(self.err.contains(text), "{}", self.err);
        self
    }

    #[track_caller]
    fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "{}", self.out);
        self
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).expect(&self.out)
    }
}
