//! The commands in `--help` and in the manual, run as they are written.

use crate::Desk;

/// Those that would download, install or submit something.
fn needs_the_world(line: &str) -> bool {
    ["matpower/", "~/"].iter().any(|word| line.contains(word))
}

fn desk_with_inputs() -> Desk {
    let desk = Desk::new();
    for name in ["wet", "dry", "day", "rt1", "rt2"] {
        std::fs::copy(desk.path("tiny.json"), desk.path(&format!("{name}.json"))).unwrap();
    }
    desk.uc("solve wet.json dry.json -o both.json").exits(0);
    desk
}

fn run_all<'a>(desk: &Desk, lines: impl Iterator<Item = &'a str>) -> usize {
    let run = |line: &str| desk.shell(&format!("set -eo pipefail; uc() {{ \"$UC\" \"$@\"; }}; {line}")).exits(0);
    lines.map(str::trim).filter(|line| line.starts_with("uc ") && !needs_the_world(line)).map(run).count()
}

fn commands(desk: &Desk) -> Vec<String> {
    let help = desk.uc("--help").exits(0).out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&command| command != "help")
        .map(String::from)
        .collect()
}

#[test]
fn every_command_has_examples_that_work() {
    let desk = desk_with_inputs();
    let mut run = run_all(&desk, desk.uc("--help").out.lines());
    for command in commands(&desk) {
        let help = desk.uc(&format!("{command} --help")).exits(0).prints(&format!("uc {command}")).out;
        run += run_all(&desk, help.split_once("Examples:\n").expect(&command).1.lines());
    }
    assert!(run > 20, "{run}");
}

#[test]
fn the_flags_are_those_of_the_snapshot() {
    let (desk, mut current) = (Desk::new(), Vec::new());
    for command in commands(&desk) {
        let help = desk.uc(&format!("{command} -h")).exits(0).out;
        let flags = help
            .lines()
            .filter(|line| line.starts_with("  "))
            .map(str::trim)
            .filter(|line| line.starts_with(['-', '<', '[']));
        current.extend(flags.map(|line| format!("uc {command} {}", line.split("  ").next().unwrap())));
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/compatibility/flags.txt");
    let snapshot = std::fs::read_to_string(path).unwrap();
    snapshot.lines().for_each(|flag| assert!(current.iter().any(|own| own == flag), "scripts may use `{flag}`"));
    if std::env::var_os("UC_RECORD").is_some() {
        return std::fs::write(path, current.join("\n") + "\n").unwrap();
    }
    assert_eq!(current.len(), snapshot.lines().count(), "record the new flags with UC_RECORD=1");
}

#[test]
fn the_manuals_commands_work() {
    let (desk, root) = (desk_with_inputs(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    let mut pages: Vec<_> = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path()).collect();
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.sort();
    let manual: String =
        [root.join("README.md")].iter().chain(&pages).map(|page| std::fs::read_to_string(page).unwrap()).collect();
    let blocks = manual.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    assert!(run_all(&desk, blocks.flat_map(str::lines)) > 8);
}

#[test]
fn examples_are_written_out_whole() {
    let desk = Desk::new();
    desk.uc("example").exits(0).prints("mesh36");
    desk.uc("example mesh36 -o copy.json").exits(0);
    assert_eq!(desk.read("copy.json"), desk.read("mesh36.json"));
    desk.uc("example huge").exits(2).says("choose from tiny, island, mesh36");
}

#[test]
fn bash_completes_commands_and_flags() {
    let complete = |words: &str, count: usize, rest: &str| {
        let script = format!(
            "source <($UC completions bash); COMP_WORDS=({words}); COMP_CWORD={count}; _uc uc {rest}; echo ${{COMPREPLY[@]}}"
        );
        Desk::new().shell(&script).exits(0).out
    };
    assert_eq!(complete("uc ba", 1, "ba uc"), "batch\n");
    assert_eq!(complete("uc solve --win", 2, "--win solve"), "--window\n");
    assert_eq!(complete("uc solve --prices co", 3, "co --prices"), "convex-hull\n");
}
