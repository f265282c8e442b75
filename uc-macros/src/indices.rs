//! The one index grammar, `g in units if g.is_fast, t in 0..steps`, shared by families and sums.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::Parser;
use syn::visit::Visit;
use syn::{Pat, PatIdent};

use crate::rust_expr;
use crate::tokens::local;
use crate::tokens::{self, is_punct, is_word};

pub struct Loops(Vec<Loop>);

struct Loop {
    pattern: Pat,
    iterable: TokenStream,
    filter: Option<TokenStream>,
}

impl Loops {
    /// `span` is blamed if there is no loop at all.
    pub fn parse(mut tokens: &[TokenTree], span: Span) -> syn::Result<Self> {
        if let Some(at) = tokens::find(tokens, |token| is_punct(token, ';')) {
            return Err(tokens::error(&tokens[at..=at], "a filter starts with `if`, not `;`: `t in 0..n if t > 0`"));
        }
        let mut loops = Vec::new();
        while !tokens.is_empty() {
            let end = tokens::find(tokens, |token| is_punct(token, ',') || is_word(token, "for"));
            let end = end.unwrap_or(tokens.len());
            if end == 0 {
                return Err(tokens::error(&tokens[..1], "expected an index here, such as `t in 0..n`"));
            }
            loops.push(Loop::parse(&tokens[..end])?);
            tokens = tokens.get(end + 1..).unwrap_or_default();
        }
        if loops.is_empty() {
            return Err(syn::Error::new(span, "expected at least one index, such as `t in 0..n`"));
        }
        Ok(Self(loops))
    }

    pub fn expand(&self, body: TokenStream) -> TokenStream {
        self.0.iter().rev().fold(body, |inner, outer| outer.expand(inner))
    }
}

impl Loop {
    fn parse(tokens: &[TokenTree]) -> syn::Result<Self> {
        let at = tokens::find(tokens, |token| is_word(token, "in")).filter(|&at| at > 0 && at + 1 < tokens.len());
        let Some(at) = at else {
            return Err(tokens::error(tokens, "an index is a name, `in` and its values: `t in 0..n`"));
        };
        let pattern = Pat::parse_single.parse2(tokens::stream(&tokens[..at]))?;
        let rest = &tokens[at + 1..];
        let filter_at = tokens::find(&rest[1..], |token| is_word(token, "if")).map(|at| at + 1);
        let values = &rest[..filter_at.unwrap_or(rest.len())];
        if matches!(values, [_, colon, end, ..] if is_punct(colon, ':') && !is_punct(end, ':')) {
            return Err(tokens::error(values, "a range is written `0..n`, or `1..=n` to include its end"));
        }
        let filter = match filter_at {
            Some(at) if at + 1 == rest.len() => return Err(tokens::error(&rest[at..], "`if` needs a condition")),
            Some(at) => Some(rust_expr::condition(rust_expr::parse(&rest[at + 1..])?)?),
            None => None,
        };
        Ok(Self { pattern, iterable: rust_expr::iterable(rust_expr::parse(values)?)?, filter })
    }

    fn expand(&self, body: TokenStream) -> TokenStream {
        let Self { pattern, iterable, filter } = self;
        let body = match filter {
            Some(filter) => quote!(if #filter { #body }),
            None => body,
        };
        quote!(for #pattern in #iterable { #body })
    }

    fn bound_names(&self) -> Vec<Ident> {
        struct Names(Vec<Ident>);
        impl Visit<'_> for Names {
            fn visit_pat_ident(&mut self, pattern: &PatIdent) {
                self.0.push(pattern.ident.clone());
            }
        }
        let mut names = Names(Vec::new());
        names.visit_pat(&self.pattern);
        names.0
    }
}

/// What stands before a definition: `name`, `name[indices]`, `[indices]` or nothing.
#[derive(Default)]
pub struct Header {
    name: Option<Ident>,
    loops: Option<Loops>,
}

impl Header {
    pub fn parse(tokens: &[TokenTree]) -> syn::Result<Self> {
        let (name, rest) = match tokens {
            [TokenTree::Ident(name), rest @ ..] => (Some(name.clone()), rest),
            _ => (None, tokens),
        };
        let brackets = rest.first().and_then(|token| tokens::delimited(token, Delimiter::Bracket));
        let loops = match (brackets, rest.len()) {
            (_, 0) => None,
            (Some(brackets), 1) => Some(Loops::parse(&tokens::contents(brackets), brackets.span())?),
            _ => return Err(tokens::error(tokens, "expected `name`, `name[t in 0..n]` or `[t in 0..n]`")),
        };
        let mut seen: Vec<Ident> = Vec::new();
        for index in loops.iter().flat_map(|loops| &loops.0) {
            let names = index.bound_names();
            if names.is_empty() {
                let message = "a family's index needs a name to be looked up by: `t in 0..n`";
                return Err(syn::Error::new_spanned(&index.pattern, message));
            }
            for name in names {
                if seen.contains(&name) {
                    return Err(syn::Error::new(name.span(), format!("`{name}` is already an index; rename one")));
                }
                if seen.len() == 6 {
                    return Err(syn::Error::new(name.span(), "a family has at most six indices; split it"));
                }
                seen.push(name);
            }
        }
        Ok(Self { name, loops })
    }

    pub fn is_indexed(&self) -> bool {
        self.loops.is_some()
    }

    pub fn name(&self) -> String {
        self.name.as_ref().map_or_else(String::new, |name| name.to_string().trim_start_matches("r#").to_owned())
    }

    /// Runs `body` once per member, recording each member's key in the local `keys`.
    pub fn expand(&self, body: TokenStream) -> TokenStream {
        let Some(Loops(loops)) = &self.loops else { return body };
        let keys = local("keys");
        let dimensions: usize = loops.iter().map(|index| index.bound_names().len()).sum();
        let mut axis = dimensions;
        let mut code = body;
        for index in loops.iter().rev() {
            for name in index.bound_names().iter().rev() {
                axis -= 1;
                let key = quote_spanned!(name.span()=> &#name);
                let record = if axis + 1 == dimensions { quote!(push(#key)) } else { quote!(set(#axis, #key)) };
                code = quote!(#keys.#record; #code);
            }
            code = index.expand(code);
        }
        quote!(let mut #keys = __uc::KeyRecorder::<#dimensions>::new(); #code)
    }
}
