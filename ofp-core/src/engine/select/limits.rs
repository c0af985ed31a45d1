//! The comparisons that a candidate cannot do without: where its derivation holds, and a declared range.

use crate::engine::cures::{Arithmetic, Candidate};
use crate::engine::eval::Extent;
use crate::engine::graph::Expr;
use crate::engine::verify::Problem;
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
/// its range. With no wiring to discard an answer that is not finite, also a comparison for that.
pub fn limits<'g>(problem: &Problem<'g>, candidate: &Candidate<'g>) -> Vec<Expr<'g>> {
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
    let is_unchecked = problem.is_in_place()
        && !candidate.expr.is_constant()
        && !stays_finite(problem.root, candidate);
    let finite = is_unchecked.then(|| candidate.expr.answers(Relation::IsFinite, true));
    pinned
        .chain(candidate.sides.iter().copied())
        .chain(series.into_iter().map(|(e, radius)| small(e, radius)))
        .chain(finite)
        .collect()
}

/// Whether a candidate, by its operations alone, is finite wherever the original is and the true value fits.
fn stays_finite<'g>(original: Expr<'g>, candidate: &Candidate<'g>) -> bool {
    use Op::{
        Abs, Add, Atan, Atan2, Cos, Div, Exp, ExpM1, Hypot, Ln, Ln1p, Max, Min, Mul, Neg, Sin, Sub,
        Tanh,
    };
    let Some([old, new]) = original.changed_part(candidate.formula) else {
        // No product of f32 values overflows in f64.
        return candidate.arithmetic == Arithmetic::Double
            && original.nodes().iter().all(|e| {
                e.op()
                    .is_none_or(|op| matches!(op, Add | Sub | Mul | Neg | Abs | Min | Max))
            });
    };
    let (known, parts) = (old.nodes(), new.nodes());
    let is_decay = |e: Expr<'g>| e.op() == Some(Exp) && (-e.operands()[0]).op() == Some(Abs);
    let is_tame = |e: Expr<'g>| {
        let (operands, had) = (e.operands(), |op: Op| {
            known.iter().any(|old| old.op() == Some(op))
        });
        let is_angle = parts
            .iter()
            .filter(|user| user.operands().contains(&e))
            .all(|user| user.op() == Some(Atan));
        match e.op() {
            Some(Neg | Abs | Min | Max | Sin | Cos | Atan | Atan2 | Tanh | Hypot) => true,
            Some(ExpM1) => known.contains(&operands[0].then(Exp)),
            Some(Ln1p) => {
                had(Ln)
                    && (is_decay(operands[0])
                        || known.contains(&operands[0])
                        || known.contains(&-operands[0]))
            }
            Some(Exp) => is_decay(e),
            Some(Div)
                if is_angle
                    && e != new
                    && (operands[0].is_constant()
                        || known.contains(&(operands[1] / operands[0]))) =>
            {
                true
            }
            Some(Mul)
                if operands
                    .iter()
                    .all(|factor| matches!(factor.op(), Some(Sin | Cos))) =>
            {
                true
            }
            Some(Mul | Div) => {
                operands[1].is_constant() || e.op() == Some(Mul) && operands[0].is_constant()
            }
            Some(Add | Sub) => operands.iter().all(|&term| {
                known.contains(&term) || term.op() == Some(Max) || term.op() == Some(Ln1p)
            }),
            _ => e.is_constant(),
        }
    };
    parts.iter().all(|&e| known.contains(&e) || is_tame(e))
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
