//! The difference of a special function at two close arguments, as the integral of its slope.
//!
//! No identity removes that cancellation, and a series in the step soon needs long coefficients.

use std::f64::consts::PI;

use rug::Float;

use super::{Candidate, Context};
use crate::engine::algebra::{Poly, Term, folded};
use crate::engine::graph::{Expr, PRECISION};
use crate::model::Op;

/// The numbers of points that are proposed. Each is even.
const POINTS: [u32; 3] = [2, 6, 10];

/// Two expressions that are one function of different arguments.
struct Difference<'g> {
    /// The nodes from the first one's argument up to its root, each with the operand that varies.
    chain: Vec<(Expr<'g>, usize)>,
    /// The first argument and the second.
    arguments: [Expr<'g>; 2],
}

impl<'g> Difference<'g> {
    fn of(mut a: Expr<'g>, mut b: Expr<'g>) -> Self {
        let mut chain = Vec::new();
        while a.form() == b.form() && !a.is_given() {
            let (left, right) = (a.operands(), b.operands());
            let differing: Vec<_> = (0..left.len()).filter(|&i| left[i] != right[i]).collect();
            let [at] = differing[..] else { break };
            chain.insert(0, (a, at));
            (a, b) = (left[at], right[at]);
        }
        Self {
            chain,
            arguments: [a, b],
        }
    }

    /// The function's slope at `argument`, by the chain rule.
    fn slope(&self, argument: Expr<'g>) -> Option<Term<'g>> {
        let (mut value, mut slope) = (argument, Term::constant(1.0));
        for &(node, at) in &self.chain {
            let mut operands = node.operands().to_vec();
            operands[at] = value;
            value = node.with_operands(&operands);
            let link = match (node.op(), at) {
                (Some(Op::Add), _) | (Some(Op::Sub), 0) => node.num(1.0),
                (Some(Op::Sub | Op::Neg), _) => node.num(-1.0),
                (Some(Op::Mul), _) => operands[1 - at],
                (Some(Op::Div), 0) => 1.0 / operands[1],
                (Some(Op::Div), _) => -value / operands[1],
                _ => value.partial(at)?,
            };
            slope = &slope * &Term::of(folded(link));
        }
        Some(slope)
    }
}

/// The positive nodes of the Gauss-Legendre rule on -1..1, with their weights.
fn rule(points: u32) -> impl Iterator<Item = (f64, f64)> {
    (0..points / 2).map(move |k| {
        let guess = (PI * (f64::from(k) + 0.75) / (f64::from(points) + 0.5)).cos();
        let (mut x, mut weight) = (Float::with_val(PRECISION, guess), 0.0);
        // Newton's method on the Legendre polynomial.
        for _ in 0..8 {
            let (mut previous, mut value) = (Float::with_val(PRECISION, 1), x.clone());
            for n in 1..points {
                let next = (value.clone() * &x * (2 * n + 1) - previous * n) / (n + 1);
                (previous, value) = (value, next);
            }
            let rest = 1u8 - x.clone().square();
            let slope = (previous - value.clone() * &x) * points / &rest;
            weight = (2u8 / (rest * slope.clone().square())).to_f64();
            x -= value / slope;
        }
        (x.to_f64(), weight)
    })
}

impl<'g> Context<'g, '_> {
    /// `root` with each difference of like calls that cancels at the witness as a quadrature.
    pub fn quadratures(&self, root: Expr<'g>) -> Vec<Candidate<'g>> {
        let mut found = Vec::new();
        for part in root.nodes().into_iter().filter(|e| e.op() == Some(Op::Sub)) {
            let difference = Difference::of(part.operands()[0], part.operands()[1]);
            let has_call = difference
                .chain
                .iter()
                .any(|link| link.0.callee().is_some());
            if !has_call || !self.cancels(part) {
                continue;
            }
            let [to, from] = difference.arguments;
            let step = Poly::of(to)
                .plus(&Poly::of(from), -1.0)
                .expr(root.graph, self.witness);
            found.extend(POINTS.into_iter().filter_map(|points| {
                let mean = self.mean_slope(&difference, step, points)?;
                let method =
                    format!("the integral of the slope, by Gauss's rule of {points} points");
                Some(Candidate {
                    hints: vec![step, step / from, step * from],
                    is_identity: false,
                    ..Candidate::new(folded(root.replace(part, step * mean)), &method)
                })
            }));
        }
        found
    }

    fn mean_slope(
        &self,
        difference: &Difference<'g>,
        step: Expr<'g>,
        points: u32,
    ) -> Option<Expr<'g>> {
        let [to, from] = difference.arguments;
        let mut sum = Poly::default();
        for (node, weight) in rule(points) {
            // Each point is measured from the nearer end.
            let inset = (1.0 - node) / 2.0 * step;
            for argument in [from + inset, to - inset] {
                sum.push(difference.slope(argument)?.scaled(weight / 2.0));
            }
        }
        Some(sum.expr(step.graph, self.witness))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_rule_integrates_even_powers_up_to_its_degree() {
        for points in super::POINTS {
            for power in (0..2 * points as i32).step_by(2) {
                let sum: f64 = super::rule(points).map(|(x, w)| w * x.powi(power)).sum();
                assert!(
                    (sum * f64::from(power + 1) - 1.0).abs() < 2e-15,
                    "{points}, {power}"
                );
            }
        }
    }
}
