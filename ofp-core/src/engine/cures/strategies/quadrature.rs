//! Cause: a special function cancels against itself at two close arguments. No identity removes that,
//! and a series in the step soon needs long coefficients.
//!
//! Before: `erf(b) - erf(a)`.
//! After: `(b - a)` times the mean of its slope between them, by a Gauss rule.

use std::f64::consts::PI;

use rug::Float;

use super::{Candidate, Failure, Strategy};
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
            slope = &slope * &Term::of(folded(value.partial(at)?));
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

/// The strategy.
pub struct Quadrature;

impl<'g> Strategy<'g> for Quadrature {
    fn propose(&mut self, failure: &Failure<'g, '_>, _: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let (root, mut found) = (failure.root, Vec::new());
        for part in root.nodes().into_iter().filter(|e| e.op() == Some(Op::Sub)) {
            let difference = Difference::of(part.operands()[0], part.operands()[1]);
            let has_call = difference
                .chain
                .iter()
                .any(|link| link.0.callee().is_some());
            if !has_call || !failure.cancels(part) {
                continue;
            }
            let [to, from] = difference.arguments;
            let step = Poly::of(to)
                .plus(&Poly::of(from), -1.0)
                .expr(root.graph, failure.witness);
            found.extend(POINTS.into_iter().filter_map(|points| {
                let mean = difference.mean_slope(failure, step, points)?;
                // The rule's error goes as the step to twice its points, over about 4 to the same.
                let reach = 4.0 * root.float().epsilon().powf(0.5 / f64::from(points));
                let method =
                    format!("the integral of the slope, by Gauss's rule of {points} points");
                Some(Candidate {
                    small: [step, step / from, step * from]
                        .map(|size| (size, reach))
                        .into(),
                    approximation: Some(method),
                    ..Candidate::new(folded(root.replace(part, step * mean)))
                })
            }));
        }
        found
    }
}

impl<'g> Difference<'g> {
    fn mean_slope(
        &self,
        failure: &Failure<'g, '_>,
        step: Expr<'g>,
        points: u32,
    ) -> Option<Expr<'g>> {
        let [to, from] = self.arguments;
        let mut sum = Poly::default();
        for (node, weight) in rule(points) {
            // Each point is measured from the nearer end.
            let inset = (1.0 - node) / 2.0 * step;
            for argument in [from + inset, to - inset] {
                sum.push(self.slope(argument)?.scaled(weight / 2.0));
            }
        }
        Some(sum.expr(step.graph, failure.witness))
    }
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use crate::engine::graph::{Callee, Graph};

    #[test]
    fn a_narrow_interval_of_the_error_function_is_integrated() {
        let graph = Graph::default();
        let entry = crate::catalogue::entries()
            .iter()
            .find(|entry| entry.name == "erf");
        let erf = |k| graph.call(Callee::of_entry(entry.unwrap()), &[graph.var(k)]);
        let found = cures(super::Quadrature, erf(1) - erf(0), &[0.5, 0.500_001]);
        assert!(
            !found.is_empty() && found.iter().all(|text| !text.contains("erf")),
            "{found:?}"
        );
    }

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
