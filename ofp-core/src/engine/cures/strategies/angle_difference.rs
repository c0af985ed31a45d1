//! Cause: the cosine of a small angle is put together from the sines and cosines of two others, and
//! `acos` then magnifies its rounding.
//!
//! Before: `(a.sin() * b.sin() + a.cos() * b.cos() * k).acos()`.
//! After: twice the `asin` of the root of `sin²((a - b)/2) + cos a·cos b·(1 - k)/2`, the haversine.

use super::{Candidate, Failure, Strategy};
use crate::engine::graph::Expr;
use crate::model::Op;

/// The strategy.
pub struct AngleDifference;

impl<'g> Strategy<'g> for AngleDifference {
    fn propose(&mut self, failure: &Failure<'g, '_>, _: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let form = failure.root.rebuild(|_, e| by_haversine(e).unwrap_or(e));
        Vec::from_iter((form != failure.root).then(|| Candidate::new(form)))
    }
}

fn factors(e: Expr<'_>) -> Vec<Expr<'_>> {
    match e.op() {
        Some(Op::Mul) => e.operands().iter().flat_map(|&e| factors(e)).collect(),
        _ => vec![e],
    }
}

/// `(1 - cosine) / 2`.
fn haversine(cosine: Expr<'_>) -> Expr<'_> {
    match cosine.op() {
        Some(Op::Cos) => (cosine.operands()[0] / 2.0).then(Op::Sin).power(2),
        _ => (1.0 - cosine) / 2.0,
    }
}

/// The `acos` of the law of cosines, by way of the haversine.
pub(super) fn by_haversine(e: Expr<'_>) -> Option<Expr<'_>> {
    let mut sum = *e.operands().first().filter(|_| e.op() == Some(Op::Acos))?;
    // The new form needs no clamp at the end of the range where the old one did.
    while matches!(sum.op(), Some(Op::Clamp | Op::Min | Op::Max)) {
        sum = *sum.operands().iter().find(|e| !e.is_constant())?;
    }
    let terms = Some(sum.operands()).filter(|_| sum.op() == Some(Op::Add))?;
    let mut terms = [factors(terms[0]), factors(terms[1])];
    terms.sort_by_key(Vec::len);
    let [sines, mut rest] = terms;
    let angle = |sine: Expr<'_>| sine.op() == Some(Op::Sin);
    let [a, b] = <[_; 2]>::try_from(sines)
        .ok()
        .filter(|sines| sines.iter().all(|&e| angle(e)))?;
    let [a, b] = [a, b].map(|sine| sine.operands()[0]);
    for cosine in [a, b].map(|angle| angle.then(Op::Cos)) {
        rest.remove(rest.iter().position(|&factor| factor == cosine)?);
    }
    let k = rest
        .into_iter()
        .reduce(|product, factor| product * factor)?;
    let half = haversine((a - b).then(Op::Cos)) + a.then(Op::Cos) * b.then(Op::Cos) * haversine(k);
    Some(2.0 * half.then(Op::Sqrt).then(Op::Asin))
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_small_angle_on_a_sphere_keeps_its_digits() {
        let graph = Graph::default();
        let [a, b, gap] = [0, 1, 2].map(|k| graph.var(k));
        let ([sin_a, sin_b], [cos_a, cos_b]) = (
            [a, b].map(|e| e.then(Op::Sin)),
            [a, b].map(|e| e.then(Op::Cos)),
        );
        let root = (cos_b * gap.then(Op::Cos) * cos_a + sin_a * sin_b).then(Op::Acos);
        assert_eq!(
            cures(AngleDifference, root, &[0.7, 0.700_001, 2e-6]).len(),
            1
        );
    }
}
