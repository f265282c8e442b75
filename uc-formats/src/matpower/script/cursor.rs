//! A place in MATLAB text, and the words, numbers and strings that stand there.

use crate::Error;
use crate::import::at_line;
use uc_data::text::quoted;

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub rest: &'a str,
    pub line: usize,
}

impl<'a> Cursor<'a> {
    pub fn fault(self, message: impl std::fmt::Display) -> Error {
        at_line(self.line, message, "correct it, or load the case in MATPOWER and write it out with `savecase`")
    }

    pub fn not_understood(self) -> Error {
        match self.rest_of_line().trim() {
            "" if self.rest.is_empty() => {
                at_line(self.line, "the file ends within a statement", "fetch or save it again")
            }
            "" => self.fault("the line ends within a statement"),
            text => self.fault(format!("{} is not understood", quoted(text))),
        }
    }

    pub fn rest_of_line(self) -> &'a str {
        self.rest.split(['\n', '\r']).next().unwrap_or_default()
    }

    pub fn peek(self) -> Option<char> {
        self.rest.chars().next()
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    pub fn eat_line_end(&mut self) -> bool {
        let is_end = self.eat("\r\n") || self.eat("\n") || self.eat("\r");
        self.line += usize::from(is_end);
        is_end
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn take_line(&mut self) -> &'a str {
        self.take(self.rest_of_line().len())
    }

    /// Passes spaces, comments and `...` with its line end. Returns whether there were any.
    pub fn skip_blanks(&mut self) -> bool {
        let before = self.rest.len();
        loop {
            self.rest = self.rest.trim_start_matches([' ', '\t', '\u{a0}', '\u{1a}']);
            if self.eat("...") {
                self.take_line();
                self.eat_line_end();
            } else if self.rest.starts_with(['%', '#']) {
                self.skip_comment();
            } else {
                return self.rest.len() < before;
            }
        }
    }

    /// `%{` and `%}`, each alone on a line, enclose a comment of many lines.
    fn skip_comment(&mut self) {
        let mut depth = 0_usize;
        loop {
            match self.take_line().trim() {
                "%{" => depth += 1,
                "%}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 || !self.eat_line_end() {
                return;
            }
        }
    }

    /// Passes blanks, and the token if it comes next.
    pub fn accept(&mut self, token: &str) -> bool {
        self.skip_blanks();
        self.eat(token)
    }

    /// A name, with any fields: `mpc.bus`.
    pub fn name(&mut self) -> Option<&'a str> {
        let bytes = self.rest.as_bytes();
        let is_letter = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_alphabetic);
        let is_part = |at: &usize| {
            bytes[*at].is_ascii_alphanumeric() || bytes[*at] == b'_' || bytes[*at] == b'.' && is_letter(at + 1)
        };
        is_letter(0).then(|| self.take((0..bytes.len()).take_while(is_part).count()))
    }

    pub fn number(&mut self) -> Option<f64> {
        let bytes = self.rest.as_bytes();
        let digits_from = |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let mut end = digits_from(0);
        if bytes.get(end) == Some(&b'.') && !matches!(bytes.get(end + 1), Some(b'*' | b'/' | b'^' | b'.')) {
            end = digits_from(end + 1);
        }
        if matches!(bytes.get(end), Some(b'e' | b'E')) {
            end = digits_from(end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-'))));
        }
        let value = self.rest[..end].parse().ok()?;
        self.take(end);
        Some(value)
    }

    /// Text in either kind of quotes, in which a doubled quote stands for one.
    pub fn string(&mut self) -> Option<String> {
        let quote = ["'", "\""].into_iter().find(|quote| self.rest.starts_with(quote))?;
        let (mut ahead, mut parts) = (*self, Vec::new());
        while ahead.eat(quote) {
            let length =
                ahead.rest.find(|letter: char| quote.starts_with(letter) || letter == '\n' || letter == '\r')?;
            parts.push(ahead.take(length));
            if !ahead.eat(quote) {
                return None;
            }
        }
        *self = ahead;
        Some(parts.join(quote))
    }

    /// Passes semicolons, commas and line ends.
    pub fn skip_separators(&mut self) {
        while self.accept(";") || self.eat(",") || self.eat_line_end() {}
    }

    /// A list of names, after its opening bracket.
    pub fn names(&mut self) -> Option<Vec<&'a str>> {
        let mut names = Vec::new();
        while !self.accept("]") {
            names.push(if self.eat("~") { "~" } else { self.name()? });
            self.accept(",");
        }
        Some(names)
    }

    /// Passes one statement without running it, up to the separator after it. Returns how many assignments it makes,
    /// unless the file ends within its brackets.
    pub fn skip_statement(&mut self) -> Option<usize> {
        let (mut depth, mut follows_value, mut assignments) = (0_usize, false, 0);
        loop {
            follows_value &= !self.skip_blanks();
            if ["==", "~=", "!=", "<=", ">="].iter().any(|comparison| self.eat(comparison)) {
                follows_value = false;
                continue;
            }
            let Some(next) = self.peek() else { return (depth == 0).then_some(assignments) };
            match next {
                ';' | ',' | '\n' | '\r' if depth == 0 => return Some(assignments),
                '=' if depth == 0 => assignments += 1,
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if !self.eat_line_end() && (follows_value || self.string().is_none()) {
                self.take(next.len_utf8());
            }
            follows_value = next.is_alphanumeric() || ")]}_.'".contains(next);
        }
    }
}
