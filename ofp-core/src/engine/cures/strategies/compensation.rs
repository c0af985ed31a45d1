//! Cause: a few roundings are magnified, and no identity avoids them.
//!
//! Before: `(1.0 + r).powf(n)`, `a * d - b * c`.
//! After: the same, plus what `1.0 + r` lost, which is `r - (1.0 + r - 1.0)`, times the slope. A product
//! loses `a.mul_add(d, -(a * d))`. Both are exact, after Dekker and Kahan.

use super::{Candidate, Failure, Strategy, formulas};
use crate::engine::algebra::folded;
use crate::engine::cures::candidate::Arithmetic;
use crate::engine::graph::Expr;
use crate::model::{FloatType, Op};

/// With more operations than this under a magnification, wider arithmetic is the easier to read.
const MOST_ROUNDINGS: usize = 4;

/// The strategy.
pub struct Compensation;

impl<'g> Strategy<'g> for Compensation {
    fn propose(
        &mut self,
        failure: &Failure<'g, '_>,
        earlier: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>> {
        if failure.root.float() == FloatType::F32 && failure.toolbox.widening.f64 {
            return Vec::new();
        }
        let mut found = Vec::new();
        let is_short = |base: &&Candidate<'g>| {
            base.formula.nodes().len() <= failure.root.nodes().len() + MOST_ROUNDINGS
        };
        for base in formulas(earlier).into_iter().filter(is_short) {
            let basic = base.formula.rebuild(|_, e| match e.op() {
                Some(Op::Powi | Op::Recip) => e.definition().unwrap_or(e),
                _ => e,
            });
            for knows_larger in [true, false] {
                let form = Compensator {
                    failure,
                    knows_larger,
                }
                .compensated(basic);
                found.extend(
                    (form != basic).then(|| base.computed_in(Arithmetic::Compensated, form)),
                );
            }
        }
        found
    }
}

struct Compensator<'g, 'a> {
    failure: &'a Failure<'g, 'a>,
    /// Whether the larger term of each sum is taken to be the larger one at the failure.
    knows_larger: bool,
}

fn is_basic(e: Expr<'_>) -> bool {
    use Op::{Add, Div, Mul, Neg, Sqrt, Sub};
    !e.is_constant() && matches!(e.op(), Some(Add | Sub | Mul | Div | Neg | Sqrt))
}

fn is_power_of_two(e: Expr<'_>) -> bool {
    e.as_number()
        .is_some_and(|value| value.to_bits() << 12 == 0)
}

impl<'g> Compensator<'g, '_> {
    /// `e` with the loss put back at the last operations that magnify one.
    fn compensated(&self, e: Expr<'g>) -> Expr<'g> {
        e.rebuild(|plain, rebuilt| {
            let operands = plain.operands();
            let magnified = (0..operands.len()).filter(|&i| self.failure.magnifies(plain, i));
            let mut roundings = crate::engine::graph::order(&operands, |e| !is_basic(e));
            roundings.retain(|&e| is_basic(e) && e.op() != Some(Op::Neg));
            if plain.is_given() || roundings.len() > MOST_ROUNDINGS {
                return rebuilt;
            }
            let lost = |i: usize| Some(folded(plain.partial(i)?) * self.lost(operands[i]));
            let corrections = magnified.filter_map(lost).reduce(|a, b| a + b);
            match corrections.filter(|sum| !sum.is_constant()) {
                Some(sum) => plain + sum,
                None => rebuilt,
            }
        })
    }

    /// The true value of `e` less its computed one, as far as basic arithmetic causes that.
    fn lost(&self, e: Expr<'g>) -> Expr<'g> {
        let (witness, operands) = (self.failure.witness, e.operands());
        if !is_basic(e) {
            let rest = e.constant_value().map(|value| value - witness.got(e));
            return e.num(rest.map_or(0.0, |rest| e.float().round(rest.to_f64())));
        }
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let fused = |a: Expr<'g>, b: Expr<'g>, c: Expr<'g>| {
            if is_power_of_two(b) || is_power_of_two(a) {
                return e.num(0.0);
            }
            e.graph.op(Op::MulAdd, &[a, b, c])
        };
        match e.op() {
            Some(Op::Add) => self.lost_in_sum(e, a, b) + self.lost(a) + self.lost(b),
            Some(Op::Sub) => self.lost_in_sum(e, a, -b) + self.lost(a) - self.lost(b),
            Some(Op::Mul) => fused(a, b, -e) + a * self.lost(b) + b * self.lost(a),
            Some(Op::Div) => (fused(-e, b, a) + self.lost(a) - e * self.lost(b)) / b,
            Some(Op::Sqrt) => (fused(-e, e, a) + self.lost(a)) / (2.0 * e),
            _ => -self.lost(a),
        }
    }

    fn lost_in_sum(&self, sum: Expr<'g>, a: Expr<'g>, b: Expr<'g>) -> Expr<'g> {
        let witness = self.failure.witness;
        if !self.knows_larger {
            return (a - (sum - (sum - a))) + (b - (sum - a));
        }
        if witness.size(a) >= witness.size(b) {
            b - (sum - a)
        } else {
            a - (sum - b)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn what_a_sum_or_a_product_lost_is_put_back() {
        let graph = Graph::default();
        let [x, y, z] = [0, 1, 2].map(|k| graph.var(k));
        let found = cures(Compensation, (x + y).then(Op::Sin), &[1e4, 0.1]);
        assert_eq!(
            found[0],
            "(x0 + x1).sin() + (x0 + x1).cos() * (x1 - (x0 + x1 - x0))"
        );
        let found = cures(Compensation, x * y - z, &[0.1, 0.7, 0.070_001]);
        assert_eq!(found[0], "x0 * x1 - x2 + x0.mul_add(x1, -x0 * x1)");
    }
}
