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

fn run(desk: &Desk, line: &str) -> crate::Run {
    desk.shell(&format!("set -eo pipefail; uc() {{ \"$UC\" \"$@\"; }}; {line}")).exits(0)
}

fn run_all<'a>(desk: &Desk, lines: impl Iterator<Item = &'a str>) -> usize {
    let lines: Vec<_> = lines.map(str::trim).filter(|line| line.starts_with("uc ") && !needs_the_world(line)).collect();
    lines.iter().for_each(|line| _ = run(desk, line));
    lines.len()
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

/// What stands between each opening fence of this language and its closing one.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
fn the_manuals_commands_work() {
    let (desk, pages) = (desk_with_inputs(), uc_tests::pages());
    assert!(run_all(&desk, pages.iter().flat_map(|(_, page)| blocks(page, "sh")).flat_map(str::lines)) > 15);
}

#[test]
fn the_tutorial_prints_what_it_shows() {
    let desk = Desk(tempfile::tempdir().unwrap());
    let page = std::fs::read_to_string(uc_tests::in_repository("docs/tutorial.md")).unwrap();
    let names = page.split("`:\n\n```csv").filter_map(|before| before.rsplit('`').next());
    for (file, content) in names.map(|name| desk.path(name)).zip(blocks(&page, "csv")) {
        std::fs::create_dir_all(file.parent().unwrap()).and_then(|()| std::fs::write(file, content)).unwrap();
    }
    let timeless = |text: &str| text.lines().filter(|line| !line.starts_with("Time")).collect::<Vec<_>>().join("\n");
    let sessions = blocks(&page, "console").concat();
    let steps: Vec<_> = sessions.strip_prefix("$ ").unwrap().split("\n$ ").collect();
    assert!(steps.len() > 5);
    for step in steps {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        assert_eq!(timeless(&run(&desk, command).out), timeless(shown), "{command}");
    }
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
