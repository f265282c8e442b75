//! Ordinary Rust inside the macros: ranges, filters, indices and the leaves of the algebra.
//!
//! Subtraction is done on signed numbers in ranges, filters and indices, so that `t - uptime + 1` cannot underflow.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, ExprBinary, ExprRange, RangeLimits, UnOp};

use crate::algebra::Algebra;
use crate::tokens;

pub fn parse(tokens: &[TokenTree]) -> syn::Result<Expr> {
    syn::parse2(tokens::to_rust(tokens))
}

/// Expands the sums and index arithmetic inside an expression.
pub fn plain(mut expr: Expr) -> syn::Result<TokenStream> {
    let mut rewriter = Rewriter { error: None };
    rewriter.visit_expr_mut(&mut expr);
    rewriter.error.map_or(Ok(expr.into_token_stream()), Err)
}

/// What a loop runs over. A range that would start below zero starts at zero if its type is unsigned.
pub fn iterable(mut expr: Expr) -> syn::Result<TokenStream> {
    clamp_ranges(&mut expr);
    plain(expr)
}

/// A filter, or the condition of an `if`.
pub fn condition(mut expr: Expr) -> syn::Result<TokenStream> {
    compare_signed(&mut expr);
    plain(expr)
}

/// The expression inside any parentheses, or inside the invisible group of a `macro_rules!` argument.
pub fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => bare(&inner.expr),
        Expr::Group(inner) => bare(&inner.expr),
        _ => expr,
    }
}

struct Rewriter {
    error: Option<syn::Error>,
}

impl VisitMut for Rewriter {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Macro(call) if call.mac.path.is_ident(tokens::SUM_MARKER)) {
            match Algebra::from_expr(expr) {
                Ok(sum) => *expr = Expr::Verbatim(sum.expand_number()),
                Err(error) => self.error = self.error.take().or(Some(error)),
            }
            return;
        }
        if let Expr::Index(indexing) = expr {
            match &mut *indexing.index {
                Expr::Tuple(indices) => indices.elems.iter_mut().for_each(index_signed),
                index => index_signed(index),
            }
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}

fn as_chain(expr: &Expr) -> Option<&ExprBinary> {
    match bare(expr) {
        Expr::Binary(binary) if matches!(binary.op, BinOp::Add(_) | BinOp::Sub(_)) => Some(binary),
        _ => None,
    }
}

fn subtracts(expr: &Expr) -> bool {
    as_chain(expr)
        .is_some_and(|chain| matches!(chain.op, BinOp::Sub(_)) || subtracts(&chain.left) || subtracts(&chain.right))
}

/// The chain of `+` and `-` with each operand passed through `convert`.
fn convert_chain(expr: &Expr, convert: &str) -> TokenStream {
    let span = expr.span();
    match as_chain(expr) {
        Some(ExprBinary { left, op, right, .. }) => {
            let (left, right) = (convert_chain(left, convert), convert_chain(right, convert));
            let function = if matches!(op, BinOp::Add(_)) { quote!(add) } else { quote!(sub) };
            let operator = if matches!(op, BinOp::Add(_)) { quote!(Add) } else { quote!(Sub) };
            quote!(::core::ops::#operator::#function(#left, #right))
        }
        None => {
            let (convert, operand) = (syn::Ident::new(convert, span), bare(expr));
            quote_spanned!(span=> __uc::#convert(#operand))
        }
    }
}

fn reparse(tokens: TokenStream) -> Expr {
    syn::parse2(tokens.clone()).unwrap_or(Expr::Verbatim(tokens))
}

fn clamp_ranges(expr: &mut Expr) {
    match expr {
        Expr::Paren(inner) => clamp_ranges(&mut inner.expr),
        Expr::Group(inner) => clamp_ranges(&mut inner.expr),
        Expr::MethodCall(call) => clamp_ranges(&mut call.receiver),
        Expr::Range(ExprRange { start: Some(start), end: Some(end), limits, .. })
            if subtracts(start) || subtracts(end) =>
        {
            let inclusive = matches!(limits, RangeLimits::Closed(_));
            let (start, end) = (convert_chain(start, "signed"), convert_chain(end, "signed"));
            *expr = reparse(quote!(__uc::window(#start, #end, #inclusive)));
        }
        _ => {}
    }
}

/// A single subtraction underflows only when its result is no index anyway, so only longer chains are rewritten.
fn index_signed(index: &mut Expr) {
    if as_chain(index).is_some_and(|chain| subtracts(&chain.left) || subtracts(&chain.right)) {
        let chain = convert_chain(index, "signed");
        *index = reparse(quote!(__uc::unsigned(#chain)));
    }
}

fn compare_signed(expr: &mut Expr) {
    match expr {
        Expr::Paren(inner) => compare_signed(&mut inner.expr),
        Expr::Group(inner) => compare_signed(&mut inner.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => compare_signed(&mut unary.expr),
        Expr::Binary(ExprBinary { left, op, right, .. }) => match op {
            BinOp::And(_) | BinOp::Or(_) => {
                compare_signed(left);
                compare_signed(right);
            }
            BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_) | BinOp::Eq(_) | BinOp::Ne(_)
                if subtracts(left) || subtracts(right) =>
            {
                **left = reparse(convert_chain(left, "real"));
                **right = reparse(convert_chain(right, "real"));
            }
            _ => {}
        },
        _ => {}
    }
}
