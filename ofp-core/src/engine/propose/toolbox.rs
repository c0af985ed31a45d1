//! What a patch for one expression can call.

use crate::engine::Widening;
use crate::engine::graph::{Expr, Library, Mode};
use crate::model::FloatType;

/// The functions and number types at hand.
#[derive(Clone, Default)]
pub struct Toolbox {
    /// Elementary functions, and libm's special ones.
    pub library: Library,
    /// The wider arithmetic that is allowed.
    pub widening: Widening,
    /// The user's own calls that can be made again: the name of what each computes, and its type.
    pub repeatable: Vec<(String, FloatType)>,
    /// Whether the user declared a range, which series about ordinary points could cover.
    pub has_domain: bool,
}

impl Toolbox {
    /// Whether a patch can make every call in `e` to a special or declared function.
    pub fn can_call(&self, e: Expr<'_>) -> bool {
        e.nodes().into_iter().all(|node| {
            node.callee().is_none_or(|callee| {
                let in_libm = callee.entry().is_some_and(|entry| entry.libm.is_some());
                let is_it =
                    |own: &(String, FloatType)| own.0 == callee.name() && own.1 == node.float();
                self.library.libm && in_libm && node.float() == FloatType::F64
                    || self.repeatable.iter().any(is_it)
            })
        })
    }

    /// Whether a patch can evaluate `e`.
    pub fn can_evaluate(&self, e: Expr<'_>) -> bool {
        let is_offered = |node: Expr<'_>| {
            node.mode() == Mode::Precise || node.op().is_none_or(|op| self.library.offers(op))
        };
        e.nodes().into_iter().all(is_offered) && self.can_call(e)
    }
}
