//! Writing expressions: arithmetic that drops zeros and ones, definitions, and derivatives.

use std::f64::consts::{LN_2, LN_10};
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Expr, Form, Mode};
use crate::model::{Op, Relation};

impl<'g> Expr<'g> {
    /// An f64 constant in the same graph.
    pub fn num(self, value: f64) -> Self {
        self.graph.number(value)
    }

    /// A function of one argument, applied to it.
    pub fn then(self, op: Op) -> Self {
        match (op, self.negated()) {
            (Op::Cos | Op::Cosh | Op::Abs, Some(positive)) => positive.then(op),
            (Op::Sin | Op::Sinh | Op::Tan | Op::Tanh | Op::Atan | Op::Asin, Some(positive)) => {
                -positive.then(op)
            }
            _ => self.graph.op(op, &[self]),
        }
    }

    /// It raised to `power`.
    pub fn powf(self, power: Self) -> Self {
        self.graph.op(Op::Powf, &[self, power])
    }

    /// It raised to a natural power, by squaring.
    pub fn power(self, n: u32) -> Self {
        match n {
            0 => self.num(1.0),
            _ if n % 2 == 1 => self.power(n - 1) * self,
            _ => self.power(n / 2) * self.power(n / 2),
        }
    }

    /// It, negated if `negative`.
    pub fn signed(self, negative: bool) -> Self {
        if negative { -self } else { self }
    }

    /// The comparison that it has this relation to `other`.
    pub fn is_to(self, relation: Relation, other: Self) -> Self {
        self.graph.node(Form::Holds(relation, true), &[self, other])
    }

    /// The comparison that a question about it alone, such as `is_finite`, has this answer.
    pub fn answers(self, question: Relation, answer: bool) -> Self {
        self.graph
            .node(Form::Holds(question, answer), &[self, self])
    }

    /// It in another number type.
    pub fn lift(self, mode: Mode) -> Self {
        match self.form() {
            Form::Lower if self.operands()[0].mode() == mode => self.operands()[0],
            _ => self.graph.node(Form::Lift(mode), &[self]),
        }
    }

    /// The same operation on operands of a wider number type. Such a type takes a plain f64 only on
    /// its right, so a number goes there where the order does not matter.
    pub fn in_mode(self, operands: &[Self]) -> Self {
        match (self.op(), operands) {
            (Some(Op::Add | Op::Mul), &[left, right])
                if left.mode() != Mode::Plain && left.lower().as_number().is_some() =>
            {
                self.with_operands(&[right, left])
            }
            _ => self.with_operands(operands),
        }
    }

    /// It back in f64.
    pub fn lower(self) -> Self {
        match self.form() {
            Form::Lift(_) => self.operands()[0],
            _ if self.mode() == Mode::Plain => self,
            _ => self.graph.node(Form::Lower, &[self]),
        }
    }

    /// `x`, if it is written `-x`.
    fn negated(self) -> Option<Self> {
        match self.as_number() {
            Some(value) => (value < 0.0).then(|| self.num(-value)),
            None => (self.op() == Some(Op::Neg)).then(|| self.operands()[0]),
        }
    }

    fn is(self, value: f64) -> bool {
        self.as_number() == Some(value)
    }

    /// The exponent, if it is a power with a small constant integer one.
    pub fn small_exponent(self) -> Option<i32> {
        let is_power = matches!(self.op(), Some(Op::Powi | Op::Powf));
        let n = is_power.then(|| self.operands()[1].lower().as_number())??;
        (n.fract() == 0.0 && n.abs() <= 24.0).then_some(n as i32)
    }

    /// The same real function in more basic operations, where it is only a convenience.
    pub fn definition(self) -> Option<Self> {
        let (graph, operands) = (self.graph, self.operands());
        if let Some(callee) = self.callee() {
            return callee.body(&operands);
        }
        let (op, a) = (self.op()?, operands[0]);
        let ln = |x: Self| x.then(Op::Ln);
        if let Some(n) = self.small_exponent() {
            let product = a.power(n.unsigned_abs());
            return Some(if n < 0 { 1.0 / product } else { product });
        }
        Some(match op {
            Op::Recip => 1.0 / a,
            Op::Exp2 => (a * graph.meaning(LN_2)).then(Op::Exp),
            Op::Log2 => ln(a) / graph.meaning(LN_2),
            Op::Log10 => ln(a) / graph.meaning(LN_10),
            Op::Log => ln(a) / ln(operands[1]),
            Op::Powi => a.powf(operands[1]),
            Op::Powf if operands[1].is(0.5) => a.then(Op::Sqrt),
            Op::Powf if operands[1].is(-0.5) => 1.0 / a.then(Op::Sqrt),
            Op::Hypot => (a * a + operands[1] * operands[1]).then(Op::Sqrt),
            Op::MulAdd => a * operands[1] + operands[2],
            Op::ToDegrees => a * (180.0 / graph.pi()),
            Op::ToRadians => a * (graph.pi() / 180.0),
            _ => return None,
        })
    }

    /// The same real function in terms of `exp`, `ln`, `sqrt`, `sin` and `cos`.
    pub fn in_elementary_terms(self) -> Option<Self> {
        let (op, a) = (self.op()?, self.operands()[0]);
        let (up, down) = (a.then(Op::Exp), (-a).then(Op::Exp));
        Some(match op {
            Op::ExpM1 => up - 1.0,
            Op::Ln1p => (1.0 + a).then(Op::Ln),
            Op::Powf => (self.operands()[1] * a.then(Op::Ln)).then(Op::Exp),
            Op::Tan => a.then(Op::Sin) / a.then(Op::Cos),
            Op::Sinh => (up - down) * 0.5,
            Op::Cosh => (up + down) * 0.5,
            Op::Tanh => (up - down) / (up + down),
            Op::Asinh => (a + (a * a + 1.0).then(Op::Sqrt)).then(Op::Ln),
            Op::Acosh => (a + ((a - 1.0) * (a + 1.0)).then(Op::Sqrt)).then(Op::Ln),
            Op::Atanh => (a.then(Op::Ln1p) - (-a).then(Op::Ln1p)) * 0.5,
            _ => return None,
        })
    }

    /// Its derivative by operand `i`, if it is smooth in it.
    pub fn partial(self, i: usize) -> Option<Self> {
        let operands = self.operands();
        if let Some(callee) = self.callee() {
            let formula = callee
                .entry()?
                .derivative
                .filter(|_| i + 1 == operands.len())?;
            let slope = self.at_arguments(formula, None)?;
            return Some(slope.rebuild(|old, e| {
                if operands.iter().any(|operand| operand.contains(old)) {
                    old
                } else {
                    e.elementary_identity().unwrap_or(e)
                }
            }));
        }
        let (op, a) = (self.op()?, operands[0]);
        let below_one = (1.0 - a) * (1.0 + a);
        Some(match (op, i) {
            (Op::Add, _) | (Op::Sub, 0) => self.num(1.0),
            (Op::Sub | Op::Neg, _) => self.num(-1.0),
            (Op::Mul, _) => operands[1 - i],
            (Op::Div, 0) => 1.0 / operands[1],
            (Op::Div, _) => -self / operands[1],
            (Op::Exp, _) => self,
            (Op::ExpM1, _) => self + 1.0,
            (Op::Ln, _) => 1.0 / a,
            (Op::Ln1p, _) => 1.0 / (1.0 + a),
            (Op::Sin, _) => a.then(Op::Cos),
            (Op::Cos, _) => -a.then(Op::Sin),
            (Op::Tan, _) => 1.0 + self * self,
            (Op::Sinh, _) => a.then(Op::Cosh),
            (Op::Cosh, _) => a.then(Op::Sinh),
            (Op::Asin, _) => 1.0 / below_one.then(Op::Sqrt),
            (Op::Acos, _) => -1.0 / below_one.then(Op::Sqrt),
            (Op::Atan, _) => 1.0 / (1.0 + a * a),
            (Op::Asinh, _) => 1.0 / (1.0 + a * a).then(Op::Sqrt),
            (Op::Acosh, _) => 1.0 / ((a - 1.0) * (a + 1.0)).then(Op::Sqrt),
            (Op::Atanh, _) => 1.0 / below_one,
            (Op::Powf, 0) => self * (operands[1] / a),
            (Op::Powf, _) => self * a.then(Op::Ln),
            _ => return None,
        })
    }
}

impl Neg for Expr<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        match (self.as_number(), self.negated()) {
            (Some(value), _) => self.num(0.0 - value),
            (_, Some(positive)) => positive,
            _ => self.graph.op(Op::Neg, &[self]),
        }
    }
}

impl Add for Expr<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        match (self.negated(), other.negated()) {
            _ if self.is(0.0) => other,
            _ if other.is(0.0) => self,
            (_, Some(b)) => self.graph.op(Op::Sub, &[self, b]),
            (Some(a), None) => self.graph.op(Op::Sub, &[other, a]),
            _ => self.graph.op(Op::Add, &[self, other]),
        }
    }
}

impl Sub for Expr<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Mul for Expr<'_> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match (self.negated(), other.negated()) {
            (Some(a), _) => -(a * other),
            (_, Some(b)) => -(self * b),
            _ if self.is(0.0) || other.is(1.0) => self,
            _ if other.is(0.0) || self.is(1.0) => other,
            _ => self.graph.op(Op::Mul, &[self, other]),
        }
    }
}

impl Div for Expr<'_> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        match (self.negated(), other.negated()) {
            (Some(a), _) => -(a / other),
            (_, Some(b)) => -(self / b),
            _ if self.is(0.0) || other.is(1.0) => self,
            _ => self.graph.op(Op::Div, &[self, other]),
        }
    }
}

macro_rules! with_numbers {
    ($($name:ident $method:ident),+) => {$(
        impl $name<f64> for Expr<'_> {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.$method(self.num(other))
            }
        }
        impl<'g> $name<Expr<'g>> for f64 {
            type Output = Expr<'g>;
            fn $method(self, other: Expr<'g>) -> Expr<'g> {
                other.num(self).$method(other)
            }
        }
    )+};
}
with_numbers!(Add add, Sub sub, Mul mul, Div div);
