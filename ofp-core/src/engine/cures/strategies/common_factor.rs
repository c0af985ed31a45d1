//! Cause: inputs are scaled by one constant, which rounds them, and are then subtracted.
//!
//! Before: `a / 255.0 - b / 255.0`, `a.to_radians() - b.to_radians()`.
//! After: `(a - b) / 255.0`. The constant is applied last, or drops out of a ratio.

use rug::Float;
use rustc_hash::FxHashMap;

use super::{Candidate, Failure, Strategy, formulas};
use crate::engine::algebra::Term;
use crate::engine::graph::{Expr, PRECISION, is_noise};
use crate::model::Op;

/// The strategy.
pub struct CommonFactor;

/// A positive constant, times an expression.
type Scaled<'g> = (Float, Expr<'g>);

impl<'g> Strategy<'g> for CommonFactor {
    fn propose(
        &mut self,
        failure: &Failure<'g, '_>,
        earlier: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>> {
        let error = |e: Expr<'g>| failure.witness.expected_error(e);
        let others = formulas(earlier).into_iter().skip(1).map(|base| base.form);
        let better =
            |old: Expr<'g>| Some(factored(old)).filter(|&new| error(new) < error(old) / 4.0);
        let forms = [failure.root].into_iter().chain(others);
        forms.filter_map(better).map(Candidate::new).collect()
    }
}

/// `root` with each constant factor applied as late as possible.
fn factored<'g>(root: Expr<'g>) -> Expr<'g> {
    let mut known: FxHashMap<Expr<'g>, Scaled<'g>> = FxHashMap::default();
    for e in root.nodes() {
        let operands: Vec<_> = e
            .operands()
            .iter()
            .map(|operand| known[operand].clone())
            .collect();
        let as_written = || e.with_operands(&operands.iter().map(applied).collect::<Vec<_>>());
        let unscaled = || (Float::with_val(PRECISION, 1), as_written());
        known.insert(e, taken_out(e, &operands).unwrap_or_else(unscaled));
    }
    applied(&known[&root])
}

fn applied<'g>((factor, e): &Scaled<'g>) -> Expr<'g> {
    Term {
        coefficient: factor.clone(),
        ..Term::atom(*e)
    }
    .expr(e.graph)
}

/// `e` as a factor times the same operation on its operands without theirs, if there is such a factor.
fn taken_out<'g>(e: Expr<'g>, operands: &[Scaled<'g>]) -> Option<Scaled<'g>> {
    let constant = |i: usize| e.operands()[i].constant_value();
    let positive = |i: usize| constant(i).filter(|value| *value > 0);
    let (factor, rest) = operands.first().filter(|_| !e.is_constant())?.clone();
    let bare = || e.with_operands(&operands.iter().map(|operand| operand.1).collect::<Vec<_>>());
    Some(match e.op()? {
        Op::ToRadians => (factor * e.graph.pi().constant_value()? / 180, rest),
        Op::Neg | Op::Abs => (factor, bare()),
        Op::Mul if let Some(by) = positive(0) => (by * &operands[1].0, operands[1].1),
        Op::Mul if let Some(by) = positive(1) => (factor * by, rest),
        Op::Div if let Some(by) = positive(1) => (factor / by, rest),
        Op::Mul => (factor * &operands[1].0, bare()),
        Op::Div => (factor / &operands[1].0, bare()),
        Op::Add | Op::Sub | Op::Min | Op::Max => {
            let factor = if constant(0).is_some() {
                operands[1].0.clone()
            } else {
                factor
            };
            // A constant term is divided by the factor, which must not round it.
            let term =
                |i: usize| match constant(i) {
                    Some(value) => Some(e.graph.real(&(value / &factor)))
                        .filter(|term| term.as_number().is_some()),
                    None => is_noise(&(factor.clone() - &operands[i].0), &factor)
                        .then_some(operands[i].1),
                };
            let terms = [term(0)?, term(1)?];
            (factor, e.with_operands(&terms))
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_unit_drops_out_of_a_ratio_of_differences() {
        let graph = Graph::default();
        let [a, b] = [0, 1].map(|k| graph.var(k) / 25500.0);
        let root = (graph.op(Op::Max, &[a, b]) - b) / (1.0 - b);
        assert_eq!(
            cures(CommonFactor, root, &[25499.5, 25498.9]),
            ["(x0.max(x1) - x1) / (25500.0 - x1)"]
        );
    }
}
