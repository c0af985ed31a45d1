//! An edge whose argument is one component of a unit vector, as in `q.w.acos()`.
//!
//! The function itself rounds nothing on the way there. But whatever made the vector did, so the
//! component can be an ulp over 1.

use super::edge::Edge;
use super::inputs::{Input, Source};
use super::lower::inputs_under;
use super::moves::Mover;
use super::states::States;
use super::tape::Tape;
use crate::engine::eval::Point;
use crate::engine::graph::Expr;

/// The most edges of one path that are looked at.
const MOST_EDGES: usize = 24;

/// The one input of `edge`, if that seems to be a component of a unit vector.
pub fn lone_component(edge: &Edge<'_>, inputs: &[Input]) -> Option<usize> {
    let [i] = inputs_under(&[edge.argument])[..] else {
        return None;
    };
    let (input, extent) = (&inputs[i], &inputs[i].extent);
    let is_cosine = !extent.declared && extent.low >= -1.0 && extent.high <= 1.0;
    (is_cosine && input.is_coordinate && input.source == Source::Argument).then_some(i)
}

/// Calls of `mover`'s in which a lone component is an ulp over ±1, where that passes an edge.
pub fn stretched_components(
    roots: &[Expr<'_>],
    inputs: &[Input],
    states: &States,
    mover: &mut Mover<'_>,
) -> Vec<Point> {
    let mut found = Vec::new();
    for edge in Edge::all_under(roots).iter().take(MOST_EDGES) {
        let Some(i) = lone_component(edge, inputs).filter(|i| mover.moved().contains(i)) else {
            continue;
        };
        let (tape, mut point) = (Tape::new(&[edge.argument]), mover.start());
        for unit in states.units.iter().filter(|unit| unit.members.contains(&i)) {
            unit.members.iter().for_each(|&k| point[k] = 0.0);
        }
        for one in [1.0, -1.0] {
            let mut overshoot = |x: f64| {
                point[i] = x;
                edge.overshoot(tape.run::<1>(&point, &mut Vec::new())[0])
            };
            let over = one * (1.0 + inputs[i].extent.float.epsilon());
            if overshoot(one) == 0.0 && overshoot(over) > 0.0 {
                found.push(point.clone());
            }
        }
    }
    found
}
