//! Linear expressions. Each expands to code that appends its terms to a sink and yields its constant.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::{BinOp, Block, Expr, ExprIf, Lit, Stmt, UnOp};

use crate::indices::Loops;
use crate::tokens::local;
use crate::{rust_expr, tokens};

pub struct Algebra {
    node: Node,
    ends: (Span, Span),
}

enum Node {
    Literal(f64),
    Leaf(TokenStream),
    Negation(Box<Algebra>),
    Operation(&'static str, Box<Algebra>, Box<Algebra>),
    Sum(Box<Algebra>, Loops),
    Choice(TokenStream, Box<Algebra>, Box<Algebra>),
}

impl Algebra {
    pub fn parse(tokens: &[TokenTree]) -> syn::Result<Self> {
        check_operators(tokens)?;
        Self::from_expr(&rust_expr::parse(tokens)?)
    }

    pub fn from_expr(expr: &Expr) -> syn::Result<Self> {
        let boxed = |expr: &Expr| Self::from_expr(expr).map(Box::new);
        let node = match rust_expr::bare(expr) {
            Expr::Lit(literal) => match &literal.lit {
                Lit::Int(value) => Node::Literal(value.base10_parse()?),
                Lit::Float(value) => Node::Literal(value.base10_parse()?),
                _ => Node::Leaf(quote!(#literal)),
            },
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => Node::Negation(boxed(&unary.expr)?),
            Expr::Binary(binary) => match binary.op {
                BinOp::Add(_) => Node::Operation("add", boxed(&binary.left)?, boxed(&binary.right)?),
                BinOp::Sub(_) => Node::Operation("subtract", boxed(&binary.left)?, boxed(&binary.right)?),
                BinOp::Mul(_) => Node::Operation("multiply", boxed(&binary.left)?, boxed(&binary.right)?),
                BinOp::Div(_) => Node::Operation("divide", boxed(&binary.left)?, boxed(&binary.right)?),
                BinOp::BitXor(caret) => {
                    let message = "`^` is not a power, and a model must be linear; for a number, write `a.powi(2)`";
                    return Err(syn::Error::new_spanned(caret, message));
                }
                _ => Node::Leaf(rust_expr::plain(expr.clone())?),
            },
            Expr::Macro(call) if call.mac.path.is_ident(tokens::SUM_MARKER) => {
                parse_sum(&call.mac.tokens.clone().into_iter().collect::<Vec<_>>(), expr)?
            }
            Expr::If(choice) => parse_choice(choice)?,
            leaf => Node::Leaf(rust_expr::plain(leaf.clone())?),
        };
        Ok(Self { node, ends: tokens::ends(expr) })
    }

    /// Code that appends the terms to the local `sink` and evaluates to a `Value`.
    pub fn expand(&self) -> TokenStream {
        let sink = local("sink");
        match &self.node {
            Node::Literal(value) if value.is_finite() => self.call("literal", quote!(#value)),
            Node::Literal(_) => self.call("literal", quote!(f64::INFINITY)),
            Node::Leaf(leaf) => {
                let borrow = quote_spanned!(self.ends.0=> &);
                let operand = if is_atom(leaf) { leaf.clone() } else { quote_spanned!(self.ends.1=> (#leaf)) };
                self.call("leaf", quote!(#borrow #operand, &mut #sink))
            }
            Node::Negation(inner) => {
                let inner = inner.expand();
                self.call("negate", quote!(#inner, &mut #sink))
            }
            Node::Operation(function, left, right) => {
                let (left, right) = (left.expand(), right.expand());
                self.call(function, quote!(#left, #right, &mut #sink))
            }
            Node::Sum(term, loops) => {
                let (total, term) = (local("total"), term.expand());
                let loops = loops.expand(quote!(#total = __uc::accumulate(#total, #term);));
                self.call("group", quote!({ let mut #total = __uc::zero(&#sink); #loops #total }))
            }
            Node::Choice(condition, then, otherwise) => {
                // Two locals, as one branch may be a number and the other a variable.
                let (first, second) = (local("first"), local("second"));
                let (then, otherwise) = (then.expand(), otherwise.expand());
                let choice = quote!({
                    let (mut #first, mut #second) = (__uc::zero(&#sink), __uc::zero(&#sink));
                    if #condition { #first = #then; } else { #second = #otherwise; }
                    __uc::add(#first, #second, &mut #sink)
                });
                self.call("group", choice)
            }
        }
    }

    /// Code that evaluates to an `f64`, and does not compile if a variable appears.
    pub fn expand_number(&self) -> TokenStream {
        let (sink, number) = (local("sink"), self.call("number", self.expand()));
        quote!(__uc::group({ #[allow(unused_mut, unused_variables)] let mut #sink = __uc::NoTerms; #number }))
    }

    fn call(&self, function: &str, arguments: TokenStream) -> TokenStream {
        let function = Ident::new(function, self.ends.0);
        let mut call = quote_spanned!(self.ends.0=> __uc::#function);
        call.extend(quote_spanned!(self.ends.1=> (#arguments)));
        call
    }
}

/// Whether `&` can stand before the tokens without parentheses, which lints would call redundant.
fn is_atom(leaf: &TokenStream) -> bool {
    !matches!(syn::parse2(leaf.clone()), Ok(Expr::Binary(_) | Expr::Cast(_) | Expr::Range(_)) | Err(_))
}

/// Catches habits from JuMP and from paper that `syn` would report obscurely.
fn check_operators(tokens: &[TokenTree]) -> syn::Result<()> {
    if let Some(last) = tokens.last().filter(|last| "+-*/".chars().any(|sign| tokens::is_punct(last, sign))) {
        return Err(syn::Error::new(last.span(), format!("`{last}` needs a term on its right")));
    }
    if let Some(at) = tokens::find(tokens, |token| tokens::is_word(token, "for")) {
        return Err(tokens::error(&tokens[at..], "`for` belongs inside a sum: `sum(x[i] for i in 0..n)`"));
    }
    for (at, token) in tokens.iter().enumerate() {
        let TokenTree::Literal(literal) = token else { continue };
        let number = Lit::new(literal.clone());
        let suffix = number.suffix();
        let is_type =
            suffix.starts_with(['i', 'u', 'f']) && ["8", "16", "32", "64", "128", "size"].contains(&&suffix[1..]);
        if !suffix.is_empty() && !is_type {
            let digits = literal.to_string().trim_end_matches(suffix).to_owned();
            return Err(tokens::error(&tokens[at..=at], format!("write the product out: `{digits} * {suffix}`")));
        }
    }
    Ok(())
}

fn parse_sum(inside: &[TokenTree], whole: &Expr) -> syn::Result<Node> {
    match tokens::find(inside, |token| tokens::is_word(token, "for")) {
        Some(at) if at > 0 => {
            let loops = Loops::parse(&inside[at + 1..], inside[at].span())?;
            Ok(Node::Sum(Box::new(Algebra::parse(&inside[..at])?), loops))
        }
        _ => Err(syn::Error::new_spanned(whole, "a sum is a term, then `for`: `sum(x[i] for i in 0..n)`")),
    }
}

fn parse_choice(choice: &ExprIf) -> syn::Result<Node> {
    let otherwise = match choice.else_branch.as_ref().map(|(_, branch)| &**branch) {
        None => Algebra { node: Node::Literal(0.0), ends: tokens::ends(choice) },
        Some(Expr::Block(branch)) => parse_branch(&branch.block)?,
        Some(chained) => Algebra::from_expr(chained)?,
    };
    let condition = rust_expr::condition((*choice.cond).clone())?;
    Ok(Node::Choice(condition, Box::new(parse_branch(&choice.then_branch)?), Box::new(otherwise)))
}

fn parse_branch(block: &Block) -> syn::Result<Algebra> {
    match block.stmts.as_slice() {
        [Stmt::Expr(expr, None)] => Algebra::from_expr(expr),
        _ => Algebra::from_expr(&syn::parse_quote!(#block)),
    }
}
