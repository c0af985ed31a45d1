//! The comparisons that a candidate cannot do without: where its derivation holds, and a declared range.

use crate::engine::cures::Candidate;
use crate::engine::eval::Extent;
use crate::engine::graph::Expr;
use crate::model::{Op, Relation};

/// `|e|`, with no `abs` where it cannot be negative.
pub fn size(e: Expr<'_>) -> Expr<'_> {
    match e.op() {
        Some(Op::Neg) => size(e.operands()[0]),
        Some(Op::Sqrt | Op::Exp | Op::Cosh | Op::Abs | Op::Hypot) => e,
        Some(Op::Mul) if e.operands()[0] == e.operands()[1] => e,
        _ => e.then(Op::Abs),
    }
}

/// `value` rounded down to two digits.
pub fn two_digits(value: f64) -> f64 {
    let rounded = |value: f64| format!("{value:.1e}").parse().unwrap_or(value);
    let tries = [1.0, 0.97, 0.94].map(|share| rounded(share * value));
    tries
        .into_iter()
        .find(|&short| short <= value)
        .unwrap_or(value)
}

/// `|e| <= limit`, restated on the input where `e` is a power of one.
pub fn small(e: Expr<'_>, limit: f64) -> Expr<'_> {
    let operands = e.operands();
    match e.op() {
        Some(Op::Neg | Op::Abs) => small(operands[0], limit),
        Some(Op::Mul) if operands[0] == operands[1] => small(operands[0], limit.sqrt()),
        Some(Op::Sqrt) if e.float().is_normal(limit * limit) => small(operands[0], limit * limit),
        Some(Op::Div) if operands[0].as_number() == Some(1.0) => large(operands[1], 1.0 / limit),
        _ => size(e).is_to(Relation::Le, e.num(two_digits(limit))),
    }
}

fn large(e: Expr<'_>, limit: f64) -> Expr<'_> {
    match e.op() {
        Some(Op::Mul) if e.operands()[0] == e.operands()[1] => large(e.operands()[0], limit.sqrt()),
        _ => size(e).is_to(Relation::Ge, e.num(two_digits(1.1 * limit))),
    }
}

/// The comparisons that a candidate's derivation calls for: pinned inputs, sides, and each series in
/// its range.
pub fn limits<'g>(candidate: &Candidate<'g>) -> Vec<Expr<'g>> {
    let mut series = Vec::from_iter(candidate.bound);
    for node in candidate.form.nodes() {
        if let Some(radius) = node.table().and_then(|table| table.radius(node.float())) {
            match series
                .iter_mut()
                .find(|known| known.0 == node.operands()[0])
            {
                Some(known) => known.1 = known.1.min(radius),
                None => series.push((node.operands()[0], radius)),
            }
        }
    }
    let pinned = candidate
        .pins
        .iter()
        .map(|&(input, value)| input.is_to(Relation::Eq, value));
    pinned
        .chain(candidate.sides.iter().copied())
        .chain(series.into_iter().map(|(e, radius)| small(e, radius)))
        .collect()
}

/// The comparisons that an input is in its declared range.
pub fn domain<'g>(input: Expr<'g>, extent: &Extent) -> Vec<Expr<'g>> {
    let is_bound = |end: f64| extent.declared && end.abs() < extent.float.greatest();
    if extent.low == -extent.high && is_bound(extent.high) {
        return vec![size(input).is_to(Relation::Le, input.num(extent.high))];
    }
    let ends = [(Relation::Ge, extent.low), (Relation::Le, extent.high)];
    let bounds = ends.into_iter().filter(|end| is_bound(end.1));
    bounds
        .map(|(relation, end)| input.is_to(relation, input.num(end)))
        .collect()
}
