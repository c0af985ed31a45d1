//! Evidence that rounding is the purpose of some code.
//!
//! To undo an operation, as `(a + b) - a` does, is pointless over the reals. But a Newton step and
//! an interval's width do it by accident, so more is needed: the code must also compare the result
//! with `b`, or `a` must be of a kind that only serves to shift digits out.

use rustc_hash::FxHashSet;

use super::lower::Lowered;
use super::names::root;
use super::path::Path;
use crate::engine::graph::{Expr, order};
use crate::model::{Kind, NodeId, Op, SiteId};

/// A term of a sum, and whether it is subtracted.
type Term<'g> = (Expr<'g>, bool);

/// The nodes that round on purpose, in order: those that the user marked or quantised, and
/// operations whose rounding error the code goes on to recover or discard on the way to an output.
pub fn deliberate_nodes(lowered: &Lowered<'_>, path: &Path<'_>) -> Vec<NodeId> {
    let trace = path.trace;
    let outputs = trace.outputs.iter().map(|&id| lowered.exprs[id as usize]);
    let used = order(&outputs.collect::<Vec<_>>(), |_| false);
    let sums = used.iter().filter(|e| e.is_sum()).map(|&e| terms(e));
    let compared: FxHashSet<_> = sums.flat_map(|[a, b]| [(a.0, b.0), (b.0, a.0)]).collect();
    let undone = used.iter().filter_map(|&e| {
        let is_meant = |&(_, removed, left): &(Expr<'_>, Expr<'_>, Expr<'_>)| {
            compared.contains(&(e, left)) || shifts_digits_out(removed, left)
        };
        let sum = undone_sum(e).filter(|found| is_meant(found));
        sum.map(|found| found.0).or_else(|| undone_product(e))
    });
    // What went into such a value went in rounded, so it must count as rounded elsewhere too.
    let rounded: FxHashSet<_> = undone
        .flat_map(|e| e.operands().to_vec().into_iter().chain([e]))
        .filter(|e| !e.is_given() && !e.is_constant())
        .collect();
    let quantised: Vec<_> = quantised(path).collect();
    let deliberate = |id: &usize| {
        trace.nodes[*id].kind == Kind::Intended
            || rounded.contains(&lowered.exprs[*id])
            || quantised.contains(&(*id as NodeId))
    };
    let nodes = (0..lowered.exprs.len()).filter(deliberate);
    nodes.map(|id| id as NodeId).collect()
}

/// The casts that narrow a value only for it to be widened again, on the spot or from a variable, as
/// in `x as f32 as f64`. A field or a parameter may be narrow for other reasons.
fn quantised(path: &Path<'_>) -> impl Iterator<Item = NodeId> {
    let is_cast = |id: NodeId| path.node(id).kind == Kind::Cast;
    let casts = (0..path.trace.nodes.len() as NodeId).filter(move |&id| is_cast(id));
    casts.filter_map(move |id| {
        let (wide, inner) = (path.node(id), path.node(id).operands[0]);
        let narrow = path.node(inner);
        let takes_it = |&operand: &SiteId| {
            let written = &path.function(wide.place.frame).sites[operand as usize].text;
            operand == narrow.place.site || root(written) == written
        };
        let is_on_the_spot =
            narrow.place.frame == wide.place.frame && path.site(id).operands.iter().any(takes_it);
        (is_cast(inner) && narrow.float < wide.float && is_on_the_spot).then_some(inner)
    })
}

fn unsigned(mut e: Expr<'_>, mut negative: bool) -> Term<'_> {
    while e.op() == Some(Op::Neg) {
        (e, negative) = (e.operands()[0], !negative);
    }
    match e.as_number() {
        Some(x) => (e.num(x.abs()), negative != (x < 0.0)),
        None => (e, negative),
    }
}

fn terms(e: Expr<'_>) -> [Term<'_>; 2] {
    [
        unsigned(e.operands()[0], false),
        unsigned(e.operands()[1], e.op() == Some(Op::Sub)),
    ]
}

/// If `e` is `(a + b) - a` in any order and signs: that sum, `a` and `b`.
fn undone_sum(e: Expr<'_>) -> Option<(Expr<'_>, Expr<'_>, Expr<'_>)> {
    let [first, second] = e.is_sum().then(|| terms(e))?;
    let orders = [(first, second), (second, first)].into_iter();
    orders
        .filter(|order| order.0.0.is_sum())
        .find_map(|((sum, flipped), (removed, negative))| {
            let [a, b] = terms(sum);
            let cancels = |(term, _): &(Term<'_>, Term<'_>)| {
                term.0.index() == removed.index() && (term.1 != flipped) != negative
            };
            let (_, left) = [(a, b), (b, a)].into_iter().find(cancels)?;
            Some((sum, removed, left.0))
        })
}

/// The product whose rounding error `e` recovers, if it is `a.mul_add(b, -(a * b))`.
fn undone_product(e: Expr<'_>) -> Option<Expr<'_>> {
    let operands = (e.op() == Some(Op::MulAdd)).then(|| e.operands())?;
    let [a, b, product] = [0, 1, 2].map(|i| unsigned(operands[i], false).0);
    let factors = (product.op() == Some(Op::Mul)).then(|| product.operands())?;
    let factors = [0, 1].map(|i| unsigned(factors[i], false).0);
    (factors == [a, b] || factors == [b, a]).then_some(product)
}

/// Whether adding and removing `shift` serves to round `x`: it is a constant such as `1.5 * 2^52`,
/// perhaps with the sign of `x`, or it is `x` times a constant such as Veltkamp's `2^27 + 1`.
fn shifts_digits_out(shift: Expr<'_>, x: Expr<'_>) -> bool {
    let value = |e: Expr<'_>| e.constant_value().map(|value| value.to_f64().abs());
    let is_power_of_two = |value: f64| value > 1.0 && value.to_bits() << 12 == 0;
    let is_shift =
        |value: f64| value >= 1e6 || is_power_of_two(value) || is_power_of_two(value / 1.5);
    let operands = shift.operands();
    match shift.op() {
        _ if shift.is_constant() => {
            value(shift).is_some_and(|value| value >= 256.0 && is_shift(value))
        }
        Some(Op::Copysign) => value(operands[0]).is_some_and(is_shift),
        Some(Op::Mul) if operands.iter().any(|o| o.index() == x.index()) => {
            let mut factors = operands.iter().filter_map(|&o| value(o));
            factors.any(|factor| factor > 256.0 && is_power_of_two(factor - 1.0))
        }
        _ => false,
    }
}
