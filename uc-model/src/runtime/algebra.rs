//! Evaluates algebra in place. Terms go straight into a sink, left to right, so the terms of any subexpression are
//! the sink's tail; a product scales that tail. Types track whether a subexpression may hold a variable.

use std::marker::PhantomData;

use crate::{LinExpr, Var};

/// Where terms land.
pub trait Sink {
    fn term_count(&self) -> usize;
    fn push_term(&mut self, var: Var, coefficient: f64);
    /// Changes the coefficients from position `start` on.
    fn rescale(&mut self, start: usize, scale: impl Fn(f64) -> f64);
}

/// The sink of bounds and other numbers, where the types admit no variable.
pub struct NoTerms;

impl Sink for NoTerms {
    fn term_count(&self) -> usize {
        0
    }
    fn push_term(&mut self, _: Var, _: f64) {}
    fn rescale(&mut self, _: usize, _: impl Fn(f64) -> f64) {}
}

impl Sink for LinExpr {
    #[inline]
    fn term_count(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    fn push_term(&mut self, var: Var, coefficient: f64) {
        self.terms.push((var, coefficient));
    }

    #[inline]
    fn rescale(&mut self, start: usize, scale: impl Fn(f64) -> f64) {
        self.terms[start..].iter_mut().for_each(|term| term.1 = scale(term.1));
    }
}

/// A subexpression without variables.
pub struct Number;
/// A subexpression that may hold variables.
pub struct Variable;

/// An evaluated subexpression: its constant, and where its terms start in the sink.
pub struct Value<K> {
    start: usize,
    pub(crate) constant: f64,
    kind: PhantomData<K>,
}

impl<K> Value<K> {
    #[inline(always)]
    fn new(start: usize, constant: f64) -> Self {
        Self { start, constant, kind: PhantomData }
    }
}

pub trait Degree {
    const HAS_TERMS: bool;
    type Plus<Other: Degree>: Degree;
}

impl Degree for Number {
    const HAS_TERMS: bool = false;
    type Plus<Other: Degree> = Other;
}

impl Degree for Variable {
    const HAS_TERMS: bool = true;
    type Plus<Other: Degree> = Variable;
}

#[diagnostic::on_unimplemented(
    message = "a product of two variables is not linear",
    label = "both factors hold variables",
    note = "one factor must be a number; to switch a row on with a binary, write `z => x <= 5`"
)]
pub trait LinearProduct<Left> {}
#[diagnostic::do_not_recommend]
impl<Right> LinearProduct<Number> for Right {}
#[diagnostic::do_not_recommend]
impl LinearProduct<Variable> for Number {}

#[diagnostic::on_unimplemented(
    message = "dividing by a variable is not linear",
    label = "this divisor holds a variable",
    note = "multiply both sides by it instead: `x <= 3 * y` for `x / y <= 3`"
)]
pub trait Divisor {}
#[diagnostic::do_not_recommend]
impl Divisor for Number {}

#[diagnostic::on_unimplemented(
    message = "a number is needed here, not a variable",
    label = "this holds a variable",
    note = "bounds, and the outer sides of a two-sided row, are numbers; write a row of its own: `x <= y`"
)]
pub trait Constant {}
#[diagnostic::do_not_recommend]
impl Constant for Number {}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number",
    label = "expected a number",
    note = "to compare other types after a subtraction, put the comparison in braces"
)]
pub trait Real {
    fn real(&self) -> f64;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a term",
    label = "not a number, a variable or an expression",
    note = "a family needs its indices, `x[t]`, or a sum, `sum(x[t] for t in 0..n)`"
)]
pub trait Term {
    type Degree: Degree;
    /// Appends the terms and returns the constant.
    fn append(&self, sink: &mut impl Sink) -> f64;
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Real for $number {
            #[inline(always)]
            fn real(&self) -> f64 {
                *self as f64
            }
        }

        #[diagnostic::do_not_recommend]
        impl Term for $number {
            type Degree = Number;
            #[inline(always)]
            fn append(&self, _: &mut impl Sink) -> f64 {
                *self as f64
            }
        }
    )*};
}
numbers!(f32 f64 i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

impl<T: Real> Real for &T {
    #[inline(always)]
    fn real(&self) -> f64 {
        (**self).real()
    }
}

impl Term for bool {
    type Degree = Number;
    #[inline(always)]
    fn append(&self, _: &mut impl Sink) -> f64 {
        f64::from(*self)
    }
}

impl Term for Var {
    type Degree = Variable;
    #[inline(always)]
    fn append(&self, sink: &mut impl Sink) -> f64 {
        sink.push_term(*self, 1.0);
        0.0
    }
}

impl Term for LinExpr {
    type Degree = Variable;
    #[inline]
    fn append(&self, sink: &mut impl Sink) -> f64 {
        self.terms.iter().for_each(|&(var, coefficient)| sink.push_term(var, coefficient));
        self.constant
    }
}

impl<T: Term + ?Sized> Term for &T {
    type Degree = T::Degree;
    #[inline(always)]
    fn append(&self, sink: &mut impl Sink) -> f64 {
        (**self).append(sink)
    }
}

/// An absent member of a sparse family, as `x.get(…)` returns it, counts as zero.
impl<T: Term> Term for Option<T> {
    type Degree = T::Degree;
    #[inline(always)]
    fn append(&self, sink: &mut impl Sink) -> f64 {
        self.as_ref().map_or(0.0, |term| term.append(sink))
    }
}

#[inline(always)]
pub fn literal(value: f64) -> Value<Number> {
    Value::new(0, value)
}

#[inline(always)]
pub fn leaf<T: Term>(term: &T, sink: &mut impl Sink) -> Value<T::Degree> {
    Value::new(sink.term_count(), term.append(sink))
}

/// Gives a block the span of the user's tokens.
#[inline(always)]
pub fn group<T>(value: T) -> T {
    value
}

#[inline(always)]
pub fn zero<K>(sink: &impl Sink) -> Value<K> {
    Value::new(sink.term_count(), 0.0)
}

#[inline(always)]
pub fn accumulate<K>(total: Value<K>, term: Value<K>) -> Value<K> {
    Value::new(total.start, total.constant + term.constant)
}

#[inline(always)]
pub fn negate<K: Degree>(value: Value<K>, sink: &mut impl Sink) -> Value<K> {
    if K::HAS_TERMS {
        sink.rescale(value.start, |coefficient| -coefficient);
    }
    Value::new(value.start, -value.constant)
}

#[inline(always)]
pub fn add<A: Degree, B: Degree>(left: Value<A>, right: Value<B>, _: &mut impl Sink) -> Value<A::Plus<B>> {
    Value::new(if A::HAS_TERMS { left.start } else { right.start }, left.constant + right.constant)
}

#[inline(always)]
pub fn subtract<A: Degree, B: Degree>(left: Value<A>, right: Value<B>, sink: &mut impl Sink) -> Value<A::Plus<B>> {
    add(left, negate(right, sink), sink)
}

#[inline(always)]
pub fn multiply<A: Degree, B: Degree + LinearProduct<A>>(
    left: Value<A>,
    right: Value<B>,
    sink: &mut impl Sink,
) -> Value<A::Plus<B>> {
    let (start, factor) = if A::HAS_TERMS { (left.start, right.constant) } else { (right.start, left.constant) };
    if A::HAS_TERMS || B::HAS_TERMS {
        sink.rescale(start, |coefficient| coefficient * factor);
    }
    Value::new(start, left.constant * right.constant)
}

#[inline(always)]
pub fn divide<A: Degree, B: Divisor>(left: Value<A>, right: Value<B>, sink: &mut impl Sink) -> Value<A> {
    if A::HAS_TERMS {
        sink.rescale(left.start, |coefficient| coefficient / right.constant);
    }
    Value::new(left.start, left.constant / right.constant)
}

#[inline(always)]
pub fn number<K: Constant>(value: Value<K>) -> f64 {
    value.constant
}

#[inline(always)]
pub fn real(value: impl Real) -> f64 {
    value.real()
}

#[inline(always)]
pub fn with_constant<K>(terms: &mut LinExpr, value: Value<K>) -> LinExpr {
    LinExpr { constant: value.constant, ..std::mem::take(terms) }
}
