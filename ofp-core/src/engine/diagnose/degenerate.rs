//! Inputs that the search made up, and that no caller would pass. A NaN there is not serious.

use super::examine::Examination;
use super::lower::inputs_under;
use super::names::is_component;
use super::severity::MOST_ROOTS;
use crate::engine::eval::{Exact, truths};
use crate::engine::graph::{Expr, order};
use crate::model::Op;

/// An input this many times the greatest in the tests is far larger.
const GIANT: f64 = 30.0;
/// A fraction, such as a rate, that has grown by this factor is no longer the same kind of thing.
const OUTGROWN: f64 = 3000.0;

impl<'g> Examination<'g, '_> {
    /// Whether point `at`, where `expr` is not finite, is such an input.
    pub(super) fn is_degenerate(&self, expr: Expr<'g>, at: usize) -> bool {
        self.has_idle_zeros(expr, at)
            || self.is_collapsed(expr, at)
            || self.is_zero_beside_a_giant(expr, at)
            || self.has_outgrown_fraction(expr, at)
            || self.is_undefined_call(at)
    }

    /// Whether `expr` breaks down at point `at` on zeros that stand for nothing: a zero divisor
    /// under a value that is not zero, several zeros at once, or a field that no test had at zero.
    fn has_idle_zeros(&self, expr: Expr<'g>, at: usize) -> bool {
        let Some(singular) = self.singularity(expr, at) else {
            return false;
        };
        let mut zeros = inputs_under(&[singular]);
        zeros
            .retain(|&i| self.batch.points[at][i] == 0.0 && !self.lowered.inputs[i].extent.integer);
        let is_unseen_field = |&i: &usize| {
            let input = &self.lowered.inputs[i];
            input.name.contains('.') && !input.extent.contains(0.0)
        };
        let is_pole = matches!(singular.op(), Some(Op::Div | Op::Rem | Op::RemEuclid))
            && self.batch.column(singular.operands()[0]).values[at] != 0.0;
        zeros.len() > 1 || zeros.len() == 1 && is_pole || zeros.iter().any(is_unseen_field)
    }

    /// Whether the inputs of `expr` are three or more fields of `self`, all made equal at point `at`. A
    /// constructor is apt to refuse that, as for the ends of a range. It does not for a vector or a colour.
    pub(super) fn is_collapsed(&self, expr: Expr<'g>, at: usize) -> bool {
        let (inputs, point) = (inputs_under(&[expr]), &self.batch.points[at]);
        let name = |&i: &usize| self.lowered.inputs[i].name.as_str();
        let is_alike = |i: &usize| name(i).starts_with("self.") && point[*i] == point[inputs[0]];
        inputs.len() > 2
            && inputs.iter().all(is_alike)
            && !inputs.iter().map(name).all(is_component)
    }

    /// Whether point `at` leaves the tests in two ways at once: one input of `expr` is a zero that they
    /// never had, and another is far larger than any that they had.
    fn is_zero_beside_a_giant(&self, expr: Expr<'g>, at: usize) -> bool {
        let inputs = inputs_under(&[expr]).into_iter();
        let mut pairs = inputs.map(|i| (self.batch.points[at][i], &self.lowered.inputs[i].extent));
        (pairs.clone()).any(|(x, extent)| x == 0.0 && !extent.contains(0.0))
            && pairs.any(|(x, extent)| x.abs() > GIANT * extent.low.abs().max(extent.high.abs()))
    }

    /// Whether a power under `expr` is out of range at point `at`, on an input that the tests keep
    /// under 1 and that has outgrown them, as an interest rate of 15,000 has.
    fn has_outgrown_fraction(&self, expr: Expr<'g>, at: usize) -> bool {
        let has_outgrown = |&i: &usize| {
            let extent = &self.lowered.inputs[i].extent;
            let greatest = extent.low.abs().max(extent.high.abs());
            greatest > 0.0 && greatest < 1.0 && self.batch.points[at][i].abs() > OUTGROWN * greatest
        };
        let is_out_of_range = |&e: &Expr<'g>| {
            let size = self.batch.column(e).values[at].abs();
            matches!(e.op(), Some(Op::Exp | Op::Exp2 | Op::Powf | Op::Powi))
                && (size.is_infinite() || size < e.float().least_normal())
        };
        let mut powers = order(&[expr], Expr::is_given);
        powers.retain(is_out_of_range);
        // With fewer inputs, as in a sigmoid, the exponent is apt to be the data themselves.
        self.states.free.len() > 2 && inputs_under(&powers).iter().any(has_outgrown)
    }

    /// Whether some result of the call at point `at` has no true value, as the direction of a zero
    /// vector has none. That another has a limit there is then an accident.
    fn is_undefined_call(&self, at: usize) -> bool {
        let is_undefined = |&root: &Expr<'g>| {
            self.batch.column(root).values[at].is_nan()
                && matches!(truths(root, &self.batch, at..=at)[0], Exact::Undefined)
        };
        self.roots.len() > 1 && self.roots.iter().take(MOST_ROOTS).any(is_undefined)
    }
}
