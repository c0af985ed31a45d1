//! The cures. Each proposes the function's text with a few edits, and none is trusted.

mod accumulator;
mod compensate;
mod edits;
mod exponent;
mod maximum;
mod scale;
mod shift;
mod study;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;
mod widen;

use ofp_core::model::Op;
use ofp_syntax::shape;
use syn::Expr;

pub use edits::comment;
pub use study::Study;

use crate::source::Definition;
use edits::{Code, Edits};
use tree::Tree;

/// Every mechanism, those with the smaller and faster cures first.
pub const MECHANISMS: [fn(&Study<'_>) -> Vec<Cure>; 7] = [
    shift::propose,
    maximum::propose,
    exponent::propose,
    widen::propose_f64,
    scale::propose,
    compensate::propose,
    widen::propose_carried,
];

/// A proposal.
#[derive(Clone, Debug)]
pub struct Cure {
    /// The mended function.
    pub text: String,
    /// Why it is needed and how it works, in a sentence.
    pub reason: &'static str,
    /// The mathematics.
    pub identity: &'static str,
    /// Whether callees are given other numbers, so that it relies on what they compute.
    pub moves_data: bool,
}

impl Cure {
    fn new(text: String, reason: &'static str, identity: &'static str) -> Self {
        Self {
            text,
            reason,
            identity,
            moves_data: false,
        }
    }

    fn moving_data(self) -> Self {
        Self {
            moves_data: true,
            ..self
        }
    }
}

/// The function with `map(f64::exp)` and the like as closures, which a cure can reach into.
pub fn spelled_out(function: &Definition) -> Option<Definition> {
    let tree = Tree::of(function);
    let (mut edits, mut is_changed) = (Edits::new(&tree), false);
    for node in tree
        .all()
        .filter(|&node| matches!(tree.expr(node), Expr::Path(path) if path.path.segments.len() > 1))
    {
        let op = shape::last_name(tree.expr(node)).and_then(|name| Op::from_method(&name));
        let is_mapped = tree.nodes[node]
            .parent
            .and_then(|call| tree.method(call))
            .is_some_and(|name| name == "map");
        if let Some(op) = op.filter(|op| is_mapped && op.arity() == 1) {
            edits.wrap(node, move |_| {
                Code::whole(format!("|x| x.{}()", op.spelling()))
            });
            is_changed = true;
        }
    }
    is_changed
        .then(|| function.beside(&function.indented(&edits.finish())))
        .flatten()
}
