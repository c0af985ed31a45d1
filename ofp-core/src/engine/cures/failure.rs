//! What a strategy is given: an expression, and one input at which it fails.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::candidate::{Arithmetic, Candidate};
use super::toolbox::Toolbox;
use crate::engine::algebra::Centre;
use crate::engine::eval::Witness;
use crate::engine::graph::{Expr, Printer};

/// A good formula is within this many ulps, which a few roundings come to. No rewrite would do better.
pub const GOOD: f64 = 2.5;
/// The most sums that the search for an identity looks at, since each rewrite makes new ones.
const VISITS: usize = 260;
/// The most candidates that are carried into a wider range at one input. Each is one more to measure.
const MOST_RESCUED: usize = 5;

/// How promising it is to write a function in some other way; the first is tried first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Promise {
    /// It only spells the function out.
    Plain,
    /// It brings out another atom of the same sum.
    Partner,
    /// It brings out a constant.
    Constant,
    /// It opens a sum that has a leading term.
    Opening,
    /// It multiplies by a conjugate.
    Conjugate,
    /// It separates the small terms of the argument.
    Offset,
    /// It needs a truncated series.
    Series,
    /// It is a last resort.
    Remote,
}

/// An expression equal to a function, and how promising it is.
pub type Split<'g> = (Promise, Expr<'g>);

type Memo<K, V> = RefCell<FxHashMap<K, V>>;

/// An expression at an input where it is inaccurate.
pub struct Failure<'g, 'w> {
    /// The expression.
    pub root: Expr<'g>,
    /// The input, with true values there.
    pub witness: &'w Witness<'g>,
    /// What a candidate may call.
    pub toolbox: &'w Toolbox,
    /// Names the inputs.
    pub printer: &'w Printer<'g>,
    /// The inputs that are always 1 or -1, and whether an identity has relied on that.
    pub(super) signs: Vec<Expr<'g>>,
    pub(super) uses_signs: Cell<bool>,
    /// How many more sums the search for an identity may look at.
    pub(super) visits: Cell<usize>,
    pub(super) splits: Memo<(Expr<'g>, Vec<Expr<'g>>), Vec<Split<'g>>>,
    pub(super) expansions: Memo<(Expr<'g>, Centre<'g>), Option<Expr<'g>>>,
}

impl<'g, 'w> Failure<'g, 'w> {
    /// The failure of `root` at `witness`.
    pub fn new(
        root: Expr<'g>,
        witness: &'w Witness<'g>,
        toolbox: &'w Toolbox,
        printer: &'w Printer<'g>,
    ) -> Self {
        Self {
            root,
            witness,
            toolbox,
            printer,
            signs: Vec::new(),
            uses_signs: Cell::new(false),
            visits: Cell::new(VISITS),
            splits: Memo::default(),
            expansions: Memo::default(),
        }
    }

    /// Whether some part of `e` is outside the range of its type here.
    pub fn leaves_range(&self, e: Expr<'g>) -> bool {
        let is_outside = |node: Expr<'g>| !node.is_given() && self.witness.is_out_of_range(node);
        e.nodes().into_iter().any(is_outside)
    }

    /// Whether `e` is inaccurate here because it magnifies the error of operand `i`.
    pub fn magnifies(&self, e: Expr<'g>, i: usize) -> bool {
        let witness = self.witness;
        witness.expected_error(e) > GOOD
            && witness.condition(e, i) > 2.0
            && witness.carried_error(e, i) > 1.0
    }

    /// Whether a candidate gives the true value here, to a few ulps.
    pub fn is_mended_by(&self, candidate: &Candidate<'g>) -> bool {
        let (truth, float) = (self.witness.rounded(self.root), self.root.float());
        let got = self.witness.got(candidate.expr);
        truth.is_nan() && got.is_finite() || (got - truth).abs() <= 4.0 * float.ulp(truth)
    }

    /// Those of `earlier` that would be as good as any here, but for an overflow or underflow.
    pub fn spoilt_by_range<'c>(&self, earlier: &'c [Candidate<'g>]) -> Vec<&'c Candidate<'g>> {
        let plain = earlier.iter().filter(|c| c.arithmetic == Arithmetic::Own);
        let error = |candidate: &Candidate<'g>| self.witness.expected_error(candidate.form);
        let least = plain.clone().map(error).fold(f64::INFINITY, f64::min);
        let is_spoilt = |candidate: &&Candidate<'g>| {
            error(candidate) <= 4.0 * least.max(GOOD)
                && self.leaves_range(candidate.form)
                && !self.is_mended_by(candidate)
        };
        plain.filter(is_spoilt).take(MOST_RESCUED).collect()
    }
}
