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

    /// A special function in `e`, and one that it can be rewritten with if only libm were at hand.
    pub fn wanted_from_libm(&self, e: Expr<'_>) -> Option<[&'static str; 2]> {
        let calls = e.nodes().into_iter();
        let mut calls = calls.filter(|call| !self.library.libm && call.float() == FloatType::F64);
        calls.find_map(|call| {
            let own = call.callee()?.entry()?.name;
            let others = call.identities().flat_map(Expr::nodes);
            let mut entries = others
                .filter(|&other| !self.can_call(other))
                .filter_map(|other| other.callee()?.entry());
            let wanted = entries.find(|entry| entry.name != own && entry.libm.is_some())?;
            Some([own, wanted.name])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn erfc_is_wanted_for_erf_until_libm_is_at_hand() {
        let graph = Graph::default();
        let formula = crate::catalogue::formula::parse("1 + erf(x)").unwrap();
        let tail = graph.instantiate(&formula, &[("x", graph.var(0))]).unwrap();
        let mut toolbox = Toolbox::default();
        assert_eq!(toolbox.wanted_from_libm(tail), Some(["erf", "erfc"]));
        assert_eq!(toolbox.wanted_from_libm(graph.var(0) + 1.0), None);
        toolbox.library.libm = true;
        assert_eq!(toolbox.wanted_from_libm(tail), None);
    }
}
