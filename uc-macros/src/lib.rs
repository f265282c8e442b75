//! The procedural macros behind `uc-model`. Use them through that crate, which documents the syntax.
//!
//! Each macro is parsed and checked into a small tree, then expanded to calls into `uc_model::__private`.
//! Whether a term is a number or a variable is left to the traits there.

mod algebra;
mod constraint;
mod expression;
mod indices;
mod objective;
mod relation;
mod rust_expr;
mod tokens;
mod variable;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;

/// See `uc_model::variable!`.
#[proc_macro]
pub fn variable(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input, variable::expand)
}

/// See `uc_model::constraint!`.
#[proc_macro]
pub fn constraint(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input, constraint::expand)
}

/// See `uc_model::expression!`.
#[proc_macro]
pub fn expression(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input, expression::expand)
}

/// See `uc_model::objective!`.
#[proc_macro]
pub fn objective(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input, objective::expand)
}

/// The input is `$crate`, then the user's arguments.
fn run(
    input: proc_macro::TokenStream,
    expand: fn(&[&[TokenTree]]) -> syn::Result<TokenStream>,
) -> proc_macro::TokenStream {
    let input: Vec<TokenTree> = TokenStream::from(input).into_iter().collect();
    let expansion = match input.split_first() {
        Some((runtime, arguments)) => tokens::split_commas(arguments)
            .and_then(|arguments| expand(&arguments))
            .map(|body| quote!({ use #runtime::__private as __uc; #body })),
        None => Err(syn::Error::new(Span::call_site(), "call this macro through `uc_model`")),
    };
    expansion.unwrap_or_else(syn::Error::into_compile_error).into()
}
