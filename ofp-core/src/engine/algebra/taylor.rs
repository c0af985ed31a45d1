//! The series of one function of a series: at a regular point, a singular one, or infinity.

use rug::Float;

use super::expand::{Centre, Expander, Failure, Outcome};
use super::series::Series;
use super::{Poly, Term};
use crate::engine::graph::{Expr, PRECISION};
use crate::model::Op;

impl<'g> Expander<'g, '_> {
    /// Expands a function whose last operand alone depends on the variable.
    pub(super) fn function(&mut self, e: Expr<'g>) -> Outcome<'g> {
        let argument = *e.operands().last().ok_or(Failure::None)?;
        let inner = self.series(argument)?;
        let at = (inner.first >= 0).then(|| inner.at(0));
        if let Some(outer) = at
            .as_ref()
            .filter(|_| inner.end() > 0)
            .and_then(|at| self.taylor(e, at))
        {
            return Ok(inner.small_part().substituted_into(&outer));
        }
        match self.singular(e, argument, at) {
            Err(Failure::None) => self.series(self.regular_form(e).ok_or(Failure::None)?),
            outcome => outcome,
        }
    }

    /// The Taylor coefficients of the function `e` where its last operand is `at`.
    fn taylor(&self, e: Expr<'g>, at: &Poly<'g>) -> Option<Vec<Poly<'g>>> {
        let mut operands = e.operands().to_vec();
        let argument = std::mem::replace(operands.last_mut()?, at.expr(e.graph, self.witness));
        let (there, centre) = (e.with_operands(&operands), *operands.last()?);
        let entry = e.callee().and_then(|callee| callee.entry());
        if let (Some(entry), Some(values)) = (entry, constant_values(&operands)) {
            return Some(
                (entry.taylor)(&values, self.length, PRECISION)?
                    .iter()
                    .map(Poly::constant)
                    .collect(),
            );
        }
        if there.is_constant()
            && there
                .constant_value()
                .is_none_or(|value| value.get_exp() > Some(250) && e.op() == Some(Op::Tan))
        {
            return None;
        }
        let value = |op: Op, sign: f64| Poly::of(centre.then(op)).divided(sign);
        let cycle = match e.op() {
            Some(Op::Exp | Op::ExpM1) => vec![value(Op::Exp, 1.0)],
            Some(Op::Sin) => vec![
                value(Op::Sin, 1.0),
                value(Op::Cos, 1.0),
                value(Op::Sin, -1.0),
                value(Op::Cos, -1.0),
            ],
            Some(Op::Cos) => vec![
                value(Op::Cos, 1.0),
                value(Op::Sin, -1.0),
                value(Op::Cos, -1.0),
                value(Op::Sin, 1.0),
            ],
            Some(Op::Sinh) => vec![value(Op::Sinh, 1.0), value(Op::Cosh, 1.0)],
            Some(Op::Cosh) => vec![value(Op::Cosh, 1.0), value(Op::Sinh, 1.0)],
            Some(Op::Tan | Op::Tanh) => return None,
            _ => Vec::new(),
        };
        let mut terms = vec![Poly::of(there)];
        if cycle.is_empty() {
            // Integrate the series of the derivative, which may itself be a catalogue function.
            let derivative = e.partial(operands.len() - 1)?;
            let recurs = derivative
                .nodes()
                .into_iter()
                .any(|node| node.callee().is_some() && !argument.contains(node));
            let length = self
                .length
                .min(if recurs { 7 } else { usize::MAX })
                .checked_sub(1)
                .filter(|&n| n > 0)?;
            let mut inner = Expander::new(self.witness, argument, Centre::At(centre), 1, length);
            inner.strict = true;
            let slope = inner
                .series(derivative)
                .ok()
                .filter(|slope| slope.first >= 0)?;
            terms.extend((0..slope.end()).map(|k| slope.at(k).divided(f64::from(k + 1))));
        } else {
            let mut inverse_factorial = Term::constant(1.0);
            for k in 1..self.length {
                inverse_factorial.coefficient /= k as u32;
                terms.push(cycle[k % cycle.len()].times(&inverse_factorial));
            }
        }
        Some(terms)
    }

    /// The catalogue's expansion of `e` at a singular point, or at infinity if `at` is `None`.
    fn singular(&mut self, e: Expr<'g>, argument: Expr<'g>, at: Option<Poly<'g>>) -> Outcome<'g> {
        let prepared = || {
            let entry = e.callee()?.entry()?;
            let operands = e.operands();
            let mut values = constant_values(&operands[..operands.len() - 1])?;
            let infinity = if self.witness.is_negative(argument) {
                f64::NEG_INFINITY
            } else {
                f64::INFINITY
            };
            let (last, t) = match &at {
                Some(at) => (at.as_constant()?, argument - at.expr(e.graph, self.witness)),
                None => (Float::with_val(PRECISION, infinity), 1.0 / argument),
            };
            values.push(last);
            Some(((entry.singular)(&values, self.length, PRECISION)?, t))
        };
        let (parts, t) = prepared().ok_or(Failure::None)?;
        let distance = self.series(t)?;
        let mut total: Option<Series<'g>> = None;
        for part in parts {
            let factor =
                self.series(e.at_arguments(&part.factor, Some(t)).ok_or(Failure::None)?)?;
            let outer: Vec<_> = part.coefficients.iter().map(Poly::constant).collect();
            let lead = self.power(&distance, &Term::constant(part.first.into()).into())?;
            let summand = distance
                .substituted_into(&outer)
                .times(&lead)
                .times(&factor);
            total = Some(total.map_or(summand.clone(), |total| {
                total.plus(&summand, 1.0, self.witness)
            }));
        }
        total.ok_or(Failure::None)
    }

    /// `e` written in functions that are regular where it is not.
    pub(super) fn regular_form(&self, e: Expr<'g>) -> Option<Expr<'g>> {
        if e.callee().is_some() {
            return e.elementary_identity();
        }
        let is_small = e
            .operands()
            .first()
            .is_some_and(|&u| self.witness.size(u) < 0.0);
        match e.op()? {
            Op::Tanh if is_small => {
                Some(e.operands()[0].then(Op::Sinh) / e.operands()[0].then(Op::Cosh))
            }
            _ => self
                .witness
                .about_extreme(e)
                .or_else(|| e.in_elementary_terms()),
        }
    }
}

fn constant_values(operands: &[Expr<'_>]) -> Option<Vec<Float>> {
    operands
        .iter()
        .map(|operand| operand.constant_value())
        .collect()
}

impl<'g> crate::engine::eval::Witness<'g> {
    /// `e` as its value at the nearest end of its domain plus a correction, if it is near that end.
    pub fn about_extreme(&self, e: Expr<'g>) -> Option<Expr<'g>> {
        let (op, u) = (e.op()?, e.operands()[0]);
        let (negative, half_pi) = (self.is_negative(u), e.graph.pi() * 0.5);
        let size = u.signed(negative);
        let from_one = 2.0 * ((1.0 - size) * 0.5).then(Op::Sqrt).then(Op::Asin);
        let (is_large, is_near_one) = (self.size(u) > 0.0, self.size(u) > -1.0);
        Some(match op {
            Op::Atan if is_large => half_pi.signed(negative) - (1.0 / u).then(Op::Atan),
            Op::Asin if is_near_one => (half_pi - from_one).signed(negative),
            Op::Acos if is_near_one && negative => e.graph.pi() - from_one,
            Op::Acos if is_near_one => from_one,
            Op::Acosh if self.size(u) < 1.0 => {
                2.0 * ((u - 1.0) * 0.5).then(Op::Sqrt).then(Op::Asinh)
            }
            Op::Asinh if is_large => size.then(op).in_elementary_terms()?.signed(negative),
            Op::Tanh if is_large => {
                (1.0 - 2.0 / ((2.0 * size).then(Op::Exp) + 1.0)).signed(negative)
            }
            Op::Atan2 => match e.operands()[1] {
                x if self.size(u) > self.size(x) => {
                    half_pi.signed(negative) - (x / u).then(Op::Atan)
                }
                x if self.is_negative(x) => e.graph.pi().signed(negative) + (u / x).then(Op::Atan),
                x => (u / x).then(Op::Atan),
            },
            _ => return None,
        })
    }
}
