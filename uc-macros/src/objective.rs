//! `objective!(model, Min, body)`, `objective!(model, Max, body)` and `objective!(model, += body)`.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::expression::parse_body;
use crate::relation;
use crate::tokens::local;
use crate::tokens::{self, is_punct, is_word};

pub fn expand(arguments: &[&[TokenTree]]) -> syn::Result<TokenStream> {
    let model = arguments.first().map(|model| relation::parse_model(model)).transpose()?;
    let (sense, terms) = match *arguments {
        [_, [plus, equals, terms @ ..]] if is_punct(plus, '+') && is_punct(equals, '=') => (quote!(None), terms),
        [_, [sense], terms] if is_word(sense, "Min") => (quote!(Some(__uc::Sense::Minimize)), terms),
        [_, [sense], terms] if is_word(sense, "Max") => (quote!(Some(__uc::Sense::Maximize)), terms),
        [_, sense, _] => return Err(tokens::error(sense, "expected `Min` or `Max`")),
        [_, terms] => {
            return Err(tokens::error(terms, "put `Min,` or `Max,` before this, or `+=` to add to the objective"));
        }
        _ => return Err(tokens::usage("expected `objective!(model, Min, 2 * x + y)`")),
    };
    let (sink, body) = (local("sink"), local("body"));
    let terms = parse_body(terms)?.expand();
    Ok(quote! {
        let mut #sink = __uc::LinExpr::new();
        let #body = #terms;
        (#model).__objective(::core::option::Option::#sense, &__uc::with_constant(&mut #sink, #body))
    })
}
