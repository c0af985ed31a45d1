//! Candidate patches for one failing input. Strategies only propose: measurement decides.

mod compensate;
mod expansions;
mod range;
mod rewrite;
mod settle;
mod splits;

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Library;
use super::algebra::{Centre, folded};
use super::diagnose::blame;
use super::eval::{Point, Witness};
use super::graph::{Callee, Expr, Printer};

/// An expression that may stand in for the original somewhere.
#[derive(Clone, Debug)]
pub struct Candidate<'g> {
    /// The expression.
    pub expr: Expr<'g>,
    /// How it was derived, in words.
    pub method: String,
    /// Quantities whose size is likely to tell where it is good.
    pub hints: Vec<Expr<'g>>,
}

/// What a patch for one expression can call.
#[derive(Clone)]
pub struct Toolbox {
    /// Elementary functions, and libm's special ones.
    pub library: Library,
    /// The user's own calls that can be made again, by the name of what they compute.
    pub repeatable: Vec<String>,
}

impl Toolbox {
    fn offers(&self, callee: &Callee) -> bool {
        let in_libm = self.library.libm && callee.entry().is_some_and(|entry| entry.libm.is_some());
        in_libm || self.repeatable.iter().any(|name| name == callee.name())
    }

    /// Whether a patch can evaluate `e`.
    pub fn can_evaluate(&self, e: Expr<'_>) -> bool {
        e.nodes().into_iter().all(|node| {
            node.op().is_none_or(|op| self.library.offers(op))
                && node.callee().is_none_or(|callee| self.offers(&callee))
        })
    }
}

/// What the strategies share at one witness.
struct Context<'g, 'w> {
    witness: &'w Witness<'g>,
    toolbox: &'w Toolbox,
    expansions: RefCell<FxHashMap<(Expr<'g>, Centre<'g>), Option<Expr<'g>>>>,
}

impl<'g> Context<'g, '_> {
    fn can_call(&self, e: Expr<'g>) -> bool {
        e.nodes().into_iter().all(|node| {
            node.callee()
                .is_none_or(|callee| self.toolbox.offers(&callee))
        })
    }
}

/// Proposes candidates for one expression, remembering what earlier witnesses have covered.
pub struct Proposer<'g, 't> {
    root: Expr<'g>,
    toolbox: &'t Toolbox,
    printer: Printer<'g>,
    /// The part, variable, centre and signs of each series so far.
    expanded: FxHashSet<(Expr<'g>, Expr<'g>, Centre<'g>, Vec<bool>)>,
    /// For an expression and a variable, a zero as an f64 and exactly.
    zeros: Vec<((Expr<'g>, Expr<'g>), f64, Expr<'g>)>,
}

impl<'g, 't> Proposer<'g, 't> {
    /// A proposer for `root`. The printer names its inputs.
    pub fn new(root: Expr<'g>, toolbox: &'t Toolbox, printer: Printer<'g>) -> Self {
        Self {
            root,
            toolbox,
            printer,
            expanded: FxHashSet::default(),
            zeros: Vec::new(),
        }
    }

    /// Candidates that should be accurate at `point`.
    pub fn propose(&mut self, point: Point) -> Vec<Candidate<'g>> {
        let (root, witness) = (self.root, Witness::new(point));
        let context = Context {
            witness: &witness,
            toolbox: self.toolbox,
            expansions: RefCell::default(),
        };
        let identity = |expr: Expr<'g>| {
            let has_series = expr.nodes().iter().any(|node| node.table().is_some());
            let method = if has_series {
                "the cancelling terms of a series removed"
            } else {
                "an identity that does not cancel"
            };
            Candidate {
                expr,
                method: method.into(),
                hints: Vec::new(),
            }
        };
        let mut found: Vec<_> = context.rewrites(root).into_iter().map(identity).collect();
        let unchanged = Candidate {
            expr: folded(root),
            method: "the same formula".into(),
            hints: Vec::new(),
        };
        let best_rewrite = found.first().cloned();
        if witness.expected_error(root) > rewrite::GOOD {
            found.extend(self.expansions(&context, root, blame(&witness, root).culprit));
        }
        let variant = |base: &Candidate<'g>, expr: Expr<'g>, how: &str| Candidate {
            expr,
            method: format!("{}, {how}", base.method),
            hints: base.hints.clone(),
        };
        let is_right = |candidate: &Candidate<'g>| {
            let truth = witness.rounded(root);
            truth.is_nan()
                || (witness.got(candidate.expr) - truth).abs() <= 4.0 * f64::EPSILON * truth.abs()
        };
        let is_sound = |candidate: &&Candidate<'g>| {
            witness.expected_error(candidate.expr) <= 2.0 * rewrite::GOOD
        };
        let needs_compensation = !found.iter().chain([&unchanged]).any(|candidate| {
            is_sound(&candidate) && (is_right(candidate) || context.leaves_range(candidate.expr))
        });
        let mut variants = Vec::new();
        let least = found
            .iter()
            .chain([&unchanged])
            .map(|c| witness.expected_error(c.expr))
            .fold(f64::INFINITY, f64::min);
        for base in [&unchanged].into_iter().chain(&found) {
            if witness.expected_error(base.expr) <= 4.0 * least.max(rewrite::GOOD)
                && context.leaves_range(base.expr)
                && !is_right(base)
                && variants.len() < 12
            {
                variants.push(variant(base, range::with_hypot(base.expr), "with `hypot`"));
                variants.push(variant(
                    base,
                    context.rescaled(base.expr),
                    "rescaled to stay in range",
                ));
                variants.push(variant(
                    base,
                    context.widened(base.expr),
                    "with a wider exponent",
                ));
            }
        }
        if needs_compensation {
            for base in best_rewrite.iter().chain([&unchanged]) {
                variants.push(variant(
                    base,
                    context.compensated(base.expr),
                    "with its rounding errors carried along",
                ));
            }
            if !variants.iter().any(is_right) {
                variants.extend(self.local_expansion(&context, root));
            }
        }
        found.extend(variants);
        found.retain(|candidate| {
            candidate.expr != root && self.toolbox.can_evaluate(candidate.expr)
        });
        found
    }
}
