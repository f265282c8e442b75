//! `variable!(model, lower <= name[indices] <= upper, Bin, start = …)`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use crate::algebra::Algebra;
use crate::indices::Header;
use crate::relation::{self, Relation, Sense};
use crate::rust_expr;
use crate::tokens::local;
use crate::tokens::{self, is_punct, is_word};

const OPTIONS: &str = "`Bin`, `Int`, `kind = …`, `lower = …`, `upper = …`, `start = …` or `cost = …`";

#[derive(Default)]
struct Settings {
    lower: Option<TokenStream>,
    upper: Option<TokenStream>,
    kind: Option<TokenStream>,
    start: Option<TokenStream>,
    cost: Option<TokenStream>,
}

pub fn expand(arguments: &[&[TokenTree]]) -> syn::Result<TokenStream> {
    let Some((model, mut options)) = arguments.split_first() else {
        return Err(tokens::usage("expected `variable!(model, 0 <= x[t in 0..n] <= 10)`"));
    };
    let model = relation::parse_model(model)?;
    let mut settings = Settings::default();
    let mut header = Header::default();
    if let Some((declaration, rest)) = options.split_first().filter(|(first, _)| !is_option(first)) {
        header = settings.read_declaration(declaration)?;
        options = rest;
    }
    for option in options {
        settings.read_option(option)?;
    }

    let (stage, keys, name) = (local("stage"), local("keys"), header.name());
    let lower = settings.lower.unwrap_or(quote!(f64::NEG_INFINITY));
    let upper = settings.upper.unwrap_or(quote!(f64::INFINITY));
    let kind = settings.kind.unwrap_or(quote!(__uc::Kind::Continuous));
    let cost = settings.cost.unwrap_or(quote!(0.0));
    let start = settings.start.map(|start| quote!(#stage.start(#start);));
    let columns = header.expand(quote!(#stage.push(#lower, #upper, #kind, #cost); #start));
    let commit = if header.is_indexed() {
        quote!((#model).__add_variables(#name, #keys, #stage))
    } else {
        quote!((#model).__add_variable(#name, #stage))
    };
    Ok(quote!(let mut #stage = (#model).__stage_variables(); #columns #commit))
}

impl Settings {
    fn read_declaration(&mut self, tokens: &[TokenTree]) -> syn::Result<Header> {
        let (header, lower, upper) = match Relation::parse(tokens)? {
            Relation::None(header) => (header, None, None),
            Relation::TwoSided { lower, middle, upper } => (middle, Some(lower), Some(upper)),
            Relation::OneSided(left, sense, right) => {
                let on_right = declares_indices(right) || !(declares_indices(left) || is_name(left)) && is_name(right);
                let (header, bound) = if on_right { (right, Some(left)) } else { (left, Some(right)) };
                match (sense, on_right) {
                    (Sense::Equal, _) => (header, bound, bound),
                    (Sense::AtMost, false) | (Sense::AtLeast, true) => (header, None, bound),
                    (Sense::AtMost, true) | (Sense::AtLeast, false) => (header, bound, None),
                }
            }
        };
        self.lower = lower.map(number).transpose()?;
        self.upper = upper.map(number).transpose()?;
        Header::parse(header)
    }

    fn read_option(&mut self, option: &[TokenTree]) -> syn::Result<()> {
        let unknown = || tokens::error(option, format!("unknown option; expected {OPTIONS}"));
        let (slot, what, value) = match option {
            [kind] if is_word(kind, "Bin") => (&mut self.kind, "kind", quote!(__uc::Kind::Binary)),
            [kind] if is_word(kind, "Int") => (&mut self.kind, "kind", quote!(__uc::Kind::Integer)),
            [key, equals, value @ ..] if is_punct(equals, '=') && !value.is_empty() => match &*key.to_string() {
                "kind" => (&mut self.kind, "kind", rust_expr::plain(rust_expr::parse(value)?)?),
                "lower" => (&mut self.lower, "lower bound", number(value)?),
                "upper" => (&mut self.upper, "upper bound", number(value)?),
                "start" => (&mut self.start, "start", number(value)?),
                "cost" => (&mut self.cost, "cost", number(value)?),
                _ => return Err(unknown()),
            },
            _ => return Err(unknown()),
        };
        match slot.replace(value) {
            Some(_) => Err(tokens::error(option, format!("the {what} is given twice; remove one"))),
            None => Ok(()),
        }
    }
}

fn number(tokens: &[TokenTree]) -> syn::Result<TokenStream> {
    Ok(Algebra::parse(tokens)?.expand_number())
}

fn is_name(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [TokenTree::Ident(_)])
}

fn is_option(tokens: &[TokenTree]) -> bool {
    match tokens {
        [kind] => is_word(kind, "Bin") || is_word(kind, "Int"),
        [key, equals, next, ..] if is_punct(equals, '=') && !is_punct(next, '=') => {
            ["kind", "lower", "upper", "start", "cost"].iter().any(|option| is_word(key, option))
        }
        _ => false,
    }
}

fn declares_indices(tokens: &[TokenTree]) -> bool {
    let brackets = tokens.last().and_then(|token| tokens::delimited(token, Delimiter::Bracket));
    brackets.is_some_and(|brackets| tokens::contents(brackets).iter().any(|token| is_word(token, "in")))
}
