//! An edge whose argument is a component of a unit vector, as in `q.w.acos()`, or a sum of some, as the
//! trace of a rotation is.
//!
//! The function itself rounds next to nothing on the way there. But whatever made the vectors did, so each
//! component can be an ulp over 1.

use super::edge::Edge;
use super::inputs::{Input, Source};
use super::lower::inputs_under;
use super::moves::Mover;
use super::states::States;
use super::tape::Tape;
use crate::engine::eval::Point;
use crate::engine::graph::Expr;
use crate::model::Op;

/// The most edges of one path that are looked at.
const MOST_EDGES: usize = 24;

/// The inputs of `edge`, if they seem to be such components. Otherwise none.
pub fn components(edge: &Edge<'_>, inputs: &[Input]) -> Vec<usize> {
    let under = inputs_under(&[edge.argument]);
    let is_cosine = |&i: &usize| {
        let (input, extent) = (&inputs[i], &inputs[i].extent);
        let is_within_one = !extent.declared && extent.low >= -1.0 && extent.high <= 1.0;
        // The elements of a matrix go by many names, such as `m11` and `xx`.
        let is_element = under.len() > 1 && input.name.contains('.');
        is_within_one && (input.is_coordinate || is_element) && input.source == Source::Argument
    };
    let is_linear = |e: &Expr<'_>| match e.op() {
        Some(Op::Mul | Op::Div) => e.operands().iter().any(|factor| factor.is_constant()),
        _ => e.is_sum() || e.is_given() || e.is_constant(),
    };
    let is_trace = || edge.high.is_finite() && edge.argument.nodes().iter().all(is_linear);
    let are_components = under.iter().all(is_cosine) && (under.len() == 1 || is_trace());
    if are_components { under } else { Vec::new() }
}

/// Calls of `mover`'s in which such components are an ulp over ±1, where that passes an edge.
pub fn stretched_components(
    roots: &[Expr<'_>],
    inputs: &[Input],
    states: &States,
    mover: &mut Mover<'_>,
) -> Vec<Point> {
    let mut found = Vec::new();
    for edge in Edge::all_under(roots).iter().take(MOST_EDGES) {
        let members = components(edge, inputs);
        if members.is_empty() || !members.iter().all(|i| mover.moved().contains(i)) {
            continue;
        }
        let (tape, mut point) = (Tape::new(&[edge.argument]), mover.start());
        let units = states.units.iter();
        for unit in units.filter(|unit| members.iter().any(|i| unit.members.contains(i))) {
            unit.members.iter().for_each(|&k| point[k] = 0.0);
        }
        for one in [1.0, -1.0] {
            let mut overshoot = |x: f64| {
                members.iter().for_each(|&i| point[i] = x);
                edge.overshoot(tape.run::<1>(&point, &mut Vec::new())[0])
            };
            let over = one * (1.0 + inputs[members[0]].extent.float.epsilon());
            if overshoot(one) == 0.0 && overshoot(over) > 0.0 {
                found.push(point.clone());
            }
        }
    }
    found
}
