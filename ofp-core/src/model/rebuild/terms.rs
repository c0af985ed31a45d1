//! Arithmetic that is tried out before any of it joins a trace.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::graph::ThingId;
use crate::model::{FloatType, Op};

/// How a term is computed.
#[derive(Clone)]
pub enum Step {
    /// It is a number that the call was given.
    Given(ThingId),
    Literal,
    /// From these earlier steps.
    Op(Op, Vec<usize>),
}

/// The terms so far, with their values.
pub struct Sheet {
    pub float: FloatType,
    pub steps: RefCell<Vec<(Step, f64)>>,
}

/// One value on a sheet.
#[derive(Clone, Copy)]
pub struct Term<'s> {
    sheet: &'s Sheet,
    pub index: usize,
}

/// An order in which libraries add numbers up.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    FromTheLeft,
    /// `(a + c) + (b + d)`, as SIMD does.
    Halves,
    /// `(a + b) + (c + d)`.
    Neighbours,
    /// From the left, with each product added by `mul_add`.
    Fused,
    FromTheRight,
    /// In eight sums side by side, which are then added in pairs, and last what is left over.
    Unrolled,
}

impl Sheet {
    pub fn push(&self, step: Step, value: f64) -> Term<'_> {
        let mut steps = self.steps.borrow_mut();
        steps.push((step, value));
        Term {
            sheet: self,
            index: steps.len() - 1,
        }
    }
}

impl<'s> Term<'s> {
    pub fn value(self) -> f64 {
        self.sheet.steps.borrow()[self.index].1
    }

    /// A literal on the same sheet.
    pub fn number(self, value: f64) -> Self {
        self.sheet.push(Step::Literal, value)
    }

    /// An operation with this as its first operand.
    pub fn apply(self, op: Op, others: &[Self]) -> Self {
        let operands = [&[self], others].concat();
        let values = std::array::from_fn(|at| operands.get(at).map_or(0.0, |it| it.value()));
        let step = Step::Op(op, operands.iter().map(|it| it.index).collect());
        self.sheet.push(step, op.apply_in(self.sheet.float, values))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident)+) => {$(
        impl $name for Term<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.apply(Op::$name, &[other])
            }
        }
    )+};
}

operators!(Add add Sub sub Mul mul Div div);

impl Neg for Term<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.apply(Op::Neg, &[])
    }
}

impl Order {
    pub const ALL: [Self; 6] = [
        Self::FromTheLeft,
        Self::Halves,
        Self::Neighbours,
        Self::Fused,
        Self::FromTheRight,
        Self::Unrolled,
    ];

    /// The sum, the product or the like of some terms.
    pub fn fold<'s>(self, op: Op, terms: &[Term<'s>]) -> Option<Term<'s>> {
        let join = |a: Term<'s>, b: Term<'s>| a.apply(op, &[b]);
        match (self, terms) {
            (Self::Halves, &[a, b, c, d]) => Some(join(join(a, c), join(b, d))),
            (Self::Halves, &[a, b, c]) => Some(join(join(a, c), b)),
            (Self::Neighbours, &[a, b, c, d]) => Some(join(join(a, b), join(c, d))),
            (Self::FromTheRight, _) => terms.iter().copied().rev().reduce(join),
            (Self::Unrolled, _) if terms.len() >= 8 => {
                let (whole, rest) = terms.split_at(terms.len() / 8 * 8);
                let lane = |at: usize| whole[at..].iter().copied().step_by(8).reduce(join);
                let pairs = (0..4).filter_map(|at| Some(join(lane(at)?, lane(at + 4)?)));
                pairs.chain(rest.iter().copied()).reduce(join)
            }
            _ => terms.iter().copied().reduce(join),
        }
    }

    /// The sum of the products of two lists of one length.
    pub fn dot<'s>(self, a: &[Term<'s>], b: &[Term<'s>]) -> Option<Term<'s>> {
        let mut pairs = a.iter().zip(b).filter(|_| a.len() == b.len());
        if self == Self::Fused {
            let first = pairs.next().map(|(&a, &b)| a * b)?;
            return Some(pairs.fold(first, |sum, (a, &b)| a.apply(Op::MulAdd, &[b, sum])));
        }
        self.fold(Op::Add, &Vec::from_iter(pairs.map(|(&a, &b)| a * b)))
    }
}
