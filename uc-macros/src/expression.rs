//! `expression!(body)` and `expression!(name[indices], body)`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use crate::algebra::Algebra;
use crate::indices::Header;
use crate::relation::Relation;
use crate::tokens;
use crate::tokens::local;

pub fn expand(arguments: &[&[TokenTree]]) -> syn::Result<TokenStream> {
    let is_indexed =
        |header: &[TokenTree]| header.last().is_some_and(|last| tokens::delimited(last, Delimiter::Bracket).is_some());
    match arguments {
        [body] => expand_one(body),
        [header, body] if is_indexed(header) => {
            let (header, expression) = (Header::parse(header)?, expand_one(body)?);
            let (members, keys, name) = (local("members"), local("keys"), header.name());
            let loops = header.expand(quote!(#members.push({ #expression });));
            Ok(quote!(let mut #members = ::std::vec::Vec::new(); #loops __uc::family(#name, #keys, #members)))
        }
        [model, _, ..] => Err(tokens::error(model, "`expression!` takes no model; remove this argument")),
        [] => Err(tokens::usage("expected `expression!(2 * x + y)` or `expression!([t in 0..n], 2 * x[t])`")),
    }
}

fn expand_one(tokens: &[TokenTree]) -> syn::Result<TokenStream> {
    let (sink, body) = (local("sink"), local("body"));
    let terms = parse_body(tokens)?.expand();
    Ok(quote!(let mut #sink = __uc::LinExpr::new(); let #body = #terms; __uc::with_constant(&mut #sink, #body)))
}

/// Parses algebra that must not hold a relation.
pub fn parse_body(tokens: &[TokenTree]) -> syn::Result<Algebra> {
    match Relation::parse(tokens)? {
        Relation::None(body) => Algebra::parse(body),
        _ => Err(tokens::error(tokens, "an expression has no relation; use `constraint!` to add a row")),
    }
}
