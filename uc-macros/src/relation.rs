//! Finds the `<=`, `>=`, `==` and `=>` of a row or a variable's bounds.

use proc_macro2::{Delimiter, Spacing, TokenTree};

use crate::tokens::{self, is_punct, is_word};

#[derive(Clone, Copy, PartialEq)]
pub enum Sense {
    AtMost,
    AtLeast,
    Equal,
}

type Tokens<'a> = &'a [TokenTree];

pub enum Relation<'a> {
    None(Tokens<'a>),
    OneSided(Tokens<'a>, Sense, Tokens<'a>),
    TwoSided { lower: Tokens<'a>, middle: Tokens<'a>, upper: Tokens<'a> },
}

struct Operator {
    text: String,
    start: usize,
    end: usize,
}

/// Splits `switch => relation` at the arrow.
pub fn split_indicator(tokens: Tokens<'_>) -> syn::Result<(Option<Tokens<'_>>, Tokens<'_>)> {
    match operators(tokens).iter().find(|operator| operator.text == "=>") {
        Some(arrow) if arrow.start == 0 || arrow.end == tokens.len() => {
            Err(tokens::error(&tokens[arrow.start..arrow.end], "an indicator row is written `z => x <= 5`"))
        }
        Some(arrow) => Ok((Some(&tokens[..arrow.start]), &tokens[arrow.end..])),
        None => Ok((None, tokens)),
    }
}

impl<'a> Relation<'a> {
    pub fn parse(tokens: Tokens<'a>) -> syn::Result<Self> {
        let operators = operators(tokens);
        let blame = |operator: &Operator, message: &str| tokens::error(&tokens[operator.start..operator.end], message);
        let mut senses = Vec::new();
        let mut sides = Vec::new();
        let mut side_start = 0;
        for operator in &operators {
            senses.push(sense(&operator.text).map_err(|message| blame(operator, message))?);
            if operator.start == side_start || operator.end == tokens.len() {
                return Err(blame(operator, &format!("`{}` needs an expression on each side", operator.text)));
            }
            sides.push(&tokens[side_start..operator.start]);
            side_start = operator.end;
        }
        let last = &tokens[side_start..];
        match senses[..] {
            [] => Ok(Self::None(last)),
            [sense] => Ok(Self::OneSided(sides[0], sense, last)),
            [Sense::AtMost, Sense::AtMost] => Ok(Self::TwoSided { lower: sides[0], middle: sides[1], upper: last }),
            [Sense::AtLeast, Sense::AtLeast] => Ok(Self::TwoSided { lower: last, middle: sides[1], upper: sides[0] }),
            [_, _] => Err(blame(&operators[1], "both relations must point the same way: `low <= x <= high`")),
            _ => Err(blame(&operators[2], "at most two relations fit in one row; split it into two rows")),
        }
    }
}

fn sense(operator: &str) -> Result<Sense, &'static str> {
    match operator {
        "<=" => Ok(Sense::AtMost),
        ">=" => Ok(Sense::AtLeast),
        "==" => Ok(Sense::Equal),
        "=" => Err("`=` assigns; write `==` for an equation"),
        "<" => Err("solvers have no strict inequalities; write `<=`"),
        ">" => Err("solvers have no strict inequalities; write `>=`"),
        "=<" => Err("write `<=`"),
        "=>" => Err("write `>=`; `=>` stands once, after the binary of an indicator row: `z => x <= 5`"),
        "->" => Err("an indicator row is written `z => x <= 5`"),
        _ => Err("`!=` is not linear; write `<=` and `>=` as two indicator rows: `z => x <= 4`, `!z => x >= 6`"),
    }
}

/// The comparison-like operators outside brackets and outside the condition of an `if`.
fn operators(tokens: Tokens<'_>) -> Vec<Operator> {
    let mut found: Vec<Operator> = Vec::new();
    let mut in_condition = false;
    let mut resume = 0;
    for start in tokens::top_level(tokens) {
        let token = &tokens[start];
        if is_word(token, "if") || is_word(token, "match") {
            in_condition = true;
        } else if tokens::delimited(token, Delimiter::Brace).is_some() {
            in_condition = false;
        }
        let TokenTree::Punct(punct) = token else { continue };
        if in_condition || start < resume {
            continue;
        }
        let joined = |second| {
            punct.spacing() == Spacing::Joint && tokens.get(start + 1).is_some_and(|next| is_punct(next, second))
        };
        let text = match punct.as_char() {
            shift @ ('<' | '>') if joined(shift) => {
                resume = start + 2;
                continue;
            }
            first @ ('<' | '>' | '=' | '!') if joined('=') => format!("{first}="),
            first @ ('=' | '-') if joined('>') => format!("{first}>"),
            '=' if joined('<') => "=<".to_owned(),
            only @ ('<' | '>' | '=') => only.to_string(),
            _ => continue,
        };
        resume = start + text.len();
        found.push(Operator { text, start, end: resume });
    }
    found
}

/// Parses the first argument of a macro, which must name the model.
pub fn parse_model(tokens: Tokens<'_>) -> syn::Result<syn::Expr> {
    match syn::parse2(tokens::stream(tokens)) {
        Ok(model) if operators(tokens).is_empty() => Ok(model),
        _ => Err(tokens::error(tokens, "the first argument is the model: insert `model,` before this")),
    }
}
