//! `constraint!(model, name[indices], switch => lower <= body <= upper)`.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::algebra::Algebra;
use crate::indices::Header;
use crate::relation::{self, Relation, Sense};
use crate::tokens::local;
use crate::{rust_expr, tokens};

pub fn expand(arguments: &[&[TokenTree]]) -> syn::Result<TokenStream> {
    let model = arguments.first().map(|model| relation::parse_model(model)).transpose()?;
    let (header, row) = match arguments {
        [_, row] => (Header::default(), row),
        [_, header, row] => (Header::parse(header)?, row),
        [_, _, _, extra, ..] => return Err(tokens::error(extra, "one relation per `constraint!`; start another")),
        _ => return Err(tokens::usage("expected `constraint!(model, name[t in 0..n], x[t] <= 1)`")),
    };
    let (sink, keys, name) = (local("sink"), local("keys"), header.name());
    let rows = header.expand(expand_row(row)?);
    let commit = if header.is_indexed() {
        quote!((#model).__add_rows(#name, #keys, #sink))
    } else {
        quote!((#model).__add_row(#name, #sink))
    };
    Ok(quote!(let mut #sink = (#model).__stage_rows(); #rows #commit))
}

fn expand_row(tokens: &[TokenTree]) -> syn::Result<TokenStream> {
    let (sink, body) = (local("sink"), local("body"));
    let (switch, relation) = relation::split_indicator(tokens)?;
    let (evaluate, finish) = match Relation::parse(relation)? {
        Relation::None(_) if switch.is_some() => {
            let message = "an indicator row needs a relation after `=>`, as in `z => x <= 5`; or did you mean `>=`?";
            return Err(tokens::error(tokens, message));
        }
        Relation::None(_) => return Err(tokens::error(tokens, "a row needs a relation: add `<=`, `>=` or `==`")),
        Relation::OneSided(left, sense, right) => {
            let (left, right) = (Algebra::parse(left)?.expand(), Algebra::parse(right)?.expand());
            let finish = match sense {
                Sense::AtMost => quote!(at_most_zero(#body)),
                Sense::AtLeast => quote!(at_least_zero(#body)),
                Sense::Equal => quote!(equal_to_zero(#body)),
            };
            (quote!(__uc::subtract(#left, #right, &mut #sink)), finish)
        }
        Relation::TwoSided { lower, middle, upper } => {
            let (lower, upper) = (Algebra::parse(lower)?.expand_number(), Algebra::parse(upper)?.expand_number());
            (Algebra::parse(middle)?.expand(), quote!(between(#lower, #body, #upper)))
        }
    };
    let switch = switch.map(expand_switch).transpose()?;
    Ok(quote!(let #body = #evaluate; #sink.#finish; #switch))
}

fn expand_switch(tokens: &[TokenTree]) -> syn::Result<TokenStream> {
    let (when, binary) = match tokens {
        [not, binary @ ..] if tokens::is_punct(not, '!') => (false, binary),
        _ => (true, tokens),
    };
    if !matches!(Relation::parse(binary), Ok(Relation::None(_))) {
        return Err(tokens::error(tokens, "only a binary stands before `=>`: `z` when it is 1, `!z` when it is 0"));
    }
    let (sink, binary) = (local("sink"), rust_expr::plain(rust_expr::parse(binary)?)?);
    Ok(quote!(#sink.only_when(#binary, #when);))
}
