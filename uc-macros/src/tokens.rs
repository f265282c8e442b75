//! Splitting and rewriting token lists, for the parts of the syntax that are not Rust.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;

/// The macro that stands for `sum(… for …)` while `syn` parses the expression around it.
pub const SUM_MARKER: &str = "__uc_sum";

const KEYWORDS: [&str; 9] = ["in", "if", "else", "for", "match", "return", "mut", "as", "let"];

pub fn stream(tokens: &[TokenTree]) -> TokenStream {
    tokens.iter().cloned().collect()
}

pub fn contents(group: &Group) -> Vec<TokenTree> {
    group.stream().into_iter().collect()
}

pub fn error(tokens: &[TokenTree], message: impl std::fmt::Display) -> syn::Error {
    syn::Error::new_spanned(stream(tokens), message)
}

pub fn usage(message: &str) -> syn::Error {
    syn::Error::new(Span::call_site(), message)
}

pub fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}

pub fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

pub fn delimited(token: &TokenTree, delimiter: Delimiter) -> Option<&Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// The positions of the tokens that are not inside a turbofish such as `::<A, B>`.
pub fn top_level(tokens: &[TokenTree]) -> Vec<usize> {
    let mut depth = 0;
    let mut positions = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        if is_punct(token, '<') && (depth > 0 || (at > 0 && is_punct(&tokens[at - 1], ':'))) {
            depth += 1;
        } else if depth == 0 {
            positions.push(at);
        } else if is_punct(token, '>') && !is_punct(&tokens[at - 1], '-') {
            depth -= 1;
        }
    }
    positions
}

pub fn find(tokens: &[TokenTree], wanted: impl Fn(&TokenTree) -> bool) -> Option<usize> {
    top_level(tokens).into_iter().find(|&at| wanted(&tokens[at]))
}

/// Splits at commas, allowing one at the end.
pub fn split_commas(mut tokens: &[TokenTree]) -> syn::Result<Vec<&[TokenTree]>> {
    let mut parts = Vec::new();
    while !tokens.is_empty() {
        let end = find(tokens, |token| is_punct(token, ',')).unwrap_or(tokens.len());
        if end == 0 {
            return Err(error(&tokens[..1], "nothing comes before this comma; remove it"));
        }
        parts.push(&tokens[..end]);
        tokens = tokens.get(end + 1..).unwrap_or_default();
    }
    Ok(parts)
}

/// The spans of the first and last token. A call that starts with one and ends with the other is underlined
/// like the tokens themselves, which `Span::join` cannot do on stable Rust.
pub fn ends(tokens: &impl ToTokens) -> (Span, Span) {
    let mut spans = tokens.to_token_stream().into_iter().map(|token| token.span());
    let first = spans.next().unwrap_or_else(Span::call_site);
    (first, spans.last().unwrap_or(first))
}

/// Turns `x[g, t]` into `x[(g, t)]` and `sum(…)` into a marker macro, so that `syn` can parse the result.
pub fn to_rust(tokens: &[TokenTree]) -> TokenStream {
    let mut rust = Vec::with_capacity(tokens.len());
    for (at, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else {
            rust.push(token.clone());
            continue;
        };
        let before = &tokens[..at];
        if group.delimiter() == Delimiter::Parenthesis && ends_in_sum(before) {
            let mut bang = Punct::new('!', Spacing::Alone);
            bang.set_span(before[at - 1].span());
            rust.pop();
            rust.extend([Ident::new(SUM_MARKER, bang.span()).into(), bang.into(), token.clone()]);
        } else if matches!(before, [.., name, bang] if is_name(name) && is_punct(bang, '!')) {
            rust.push(token.clone());
        } else {
            let inside = contents(group);
            let mut rewritten = to_rust(&inside);
            let indexes = group.delimiter() == Delimiter::Bracket && before.last().is_some_and(ends_operand);
            if indexes && find(&inside, |token| is_punct(token, ',')).is_some() {
                rewritten = regroup(Delimiter::Parenthesis, rewritten, group.span()).into();
            }
            rust.push(regroup(group.delimiter(), rewritten, group.span()));
        }
    }
    rust.into_iter().collect()
}

fn regroup(delimiter: Delimiter, inside: TokenStream, span: Span) -> TokenTree {
    let mut group = Group::new(delimiter, inside);
    group.set_span(span);
    group.into()
}

fn is_name(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Ident(ident) if !KEYWORDS.iter().any(|keyword| ident == keyword))
}

fn ends_operand(token: &TokenTree) -> bool {
    is_name(token) || is_punct(token, '?') || matches!(token, TokenTree::Group(_) | TokenTree::Literal(_))
}

/// A free `sum`, not the method `.sum` or the path `::sum`.
fn ends_in_sum(tokens: &[TokenTree]) -> bool {
    match tokens {
        [.., first, second, last] if is_punct(first, '.') && is_punct(second, '.') => is_word(last, "sum"),
        [.., before, _] if is_punct(before, '.') || is_punct(before, ':') => false,
        [.., last] => is_word(last, "sum"),
        [] => false,
    }
}

/// A local variable that the user's tokens cannot see.
pub(super) fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}
