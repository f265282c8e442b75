use std::collections::{HashMap, HashSet};

/// CBC's LP reader takes 100 characters; the rest is room for a counter.
const LONGEST: usize = 88;

/// Words that an LP or MPS reader would take for syntax.
const RESERVED: &str = "min max minimize maximize minimise maximise minimum maximum subject such to that st s.t. st. \
    bound bounds free bin binary binaries gen general generals int integer integers semi semis sos end \
    pwl pwlobj lazy user cuts constraints gencons genconstrs scenario \
    name rows columns rhs ranges endata objsense objsens objname marker qsection qmatrix quadobj qcmatrix csection \
    indicators sets delayedrows modelcuts usercuts lazycons pwlnam pwlcon branch";

/// Hands out names that every reader takes as names, each once.
#[derive(Default)]
pub(super) struct SafeNames {
    taken: HashSet<String>,
    last_counter: HashMap<String, usize>,
}

impl SafeNames {
    pub fn claim(&mut self, name: &str) -> String {
        let safe_character = |character| match character {
            '[' => '(',
            ']' => ')',
            'a'..='z' | 'A'..='Z' | '0'..='9' | '(' | ')' | ',' | '.' | '#' => character,
            _ => '_',
        };
        let mut safe: String = name.chars().take(LONGEST).map(safe_character).collect();
        if could_be_syntax(&safe) {
            safe.insert(0, '_');
        }
        let mut unique = safe.clone();
        while self.taken.contains(&unique) {
            let counter = self.last_counter.entry(safe.clone()).or_insert(1);
            *counter += 1;
            unique = format!("{safe}#{counter}");
        }
        self.taken.insert(unique.clone());
        unique
    }
}

fn could_be_syntax(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    // The LP format keeps `e` for exponents, unless a letter other than `e` or an underscore follows.
    let ends_exponent = |next: char| next == '_' || next.is_ascii_alphabetic() && next != 'e';
    let is_exponent = lower.strip_prefix('e').is_some_and(|rest| !rest.starts_with(ends_exponent));
    !lower.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        || is_exponent
        || lower.starts_with("inf")
        || lower.starts_with("nan")
        || lower.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '.')
            && RESERVED.split(' ').any(|word| word == lower)
}
