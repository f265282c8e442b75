//! Passes over statements without running them, and finds what they could change.

use super::cursor::Cursor;

/// Commands that only print, or tidy up.
const HARMLESS: [&str; 9] = ["disp", "display", "fprintf", "printf", "warning", "clc", "clear", "close", "format"];
pub const ENDS: [&str; 7] = ["end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"];
const LOOPS: [&str; 3] = ["for", "parfor", "while"];
const BRANCHES: [&str; 3] = ["if", "switch", "try"];

/// What a statement, or a block with all that it holds, could change.
#[derive(Default)]
pub struct Effects<'a> {
    pub assigned: Vec<&'a str>,
    /// Whether it may do more than assign to those names, as a call of a script or a `return` may.
    pub is_unlimited: bool,
}

/// Passes one statement, or one block up to its `end`. There is nothing if the file ends within it.
pub fn survey<'a>(at: &mut Cursor<'a>) -> Option<Effects<'a>> {
    // For each open block, whether it is or lies in a loop.
    let (mut effects, mut open) = (Effects::default(), Vec::<bool>::new());
    loop {
        at.skip_separators();
        at.peek()?;
        let (start, is_in_loop) = (*at, open.last() == Some(&true));
        match at.name() {
            Some(word) if ENDS.contains(&word) => _ = open.pop(),
            Some("else" | "otherwise") => {}
            Some("try") => open.push(is_in_loop),
            Some("break" | "continue") => effects.is_unlimited |= !is_in_loop,
            Some(word)
                if [&LOOPS[..], &BRANCHES, &["elseif", "case", "catch"]].iter().any(|all| all.contains(&word)) =>
            {
                let (mut header, counts) = (*at, word.ends_with("for"));
                header.accept("(");
                header.skip_blanks();
                effects.assigned.extend(header.name().filter(|_| counts));
                // A statement may follow the header with no separator.
                effects.is_unlimited |= at.skip_statement()? > usize::from(counts);
                open.extend(
                    (LOOPS.contains(&word) || BRANCHES.contains(&word)).then_some(is_in_loop || LOOPS.contains(&word)),
                );
            }
            name => {
                let mut list = start;
                let targets = name.map(|name| vec![name]).or_else(|| list.eat("[").then(|| list.names()).flatten());
                *at = start;
                match (at.skip_statement()?, targets) {
                    (0, _) if name.is_some_and(|name| HARMLESS.contains(&name)) => {}
                    (1, Some(targets)) => effects.assigned.extend(targets),
                    _ => effects.is_unlimited = true,
                }
            }
        }
        if open.is_empty() {
            return Some(effects);
        }
    }
}
