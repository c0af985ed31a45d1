//! Candidate patches for one failing input. Strategies only propose: measurement decides.

mod candidate;
mod compensate;
mod expansions;
mod quadrature;
mod range;
mod rewrite;
mod settle;
mod splits;

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Library;
use super::algebra::{Centre, folded};
use super::diagnose::blame;
use super::eval::{Point, Witness, magnitude};
use super::graph::{Callee, Expr, Printer};
pub use candidate::{Candidate, Key};
use rewrite::GOOD;
use splits::Split;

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

/// The most sums that are looked at for one witness.
const VISITS: usize = 260;

type Memo<K, V> = RefCell<FxHashMap<K, V>>;

/// What the strategies share at one witness.
struct Context<'g, 'w> {
    witness: &'w Witness<'g>,
    toolbox: &'w Toolbox,
    /// How many more sums the searches for cancellation may look at.
    visits: Cell<usize>,
    splits: Memo<(Expr<'g>, Vec<Expr<'g>>), Vec<Split<'g>>>,
    expansions: Memo<(Expr<'g>, Centre<'g>), Option<Expr<'g>>>,
    compensations: Memo<Expr<'g>, Expr<'g>>,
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

    /// Candidates that should be accurate at `point`. The `incumbents` are good elsewhere, so what is
    /// built on them may be good in both places.
    /// Inputs in `signs` that are 1 or -1 there are taken to be that constant.
    pub fn propose(
        &mut self,
        point: Point,
        incumbents: &[Candidate<'g>],
        signs: &[usize],
    ) -> Vec<Candidate<'g>> {
        let pin = |&k: &usize| {
            (point[k].abs() == 1.0).then(|| (self.root.graph.var(k), self.root.num(point[k])))
        };
        let pins: Vec<_> = signs.iter().filter_map(pin).collect();
        let root = pins.iter().fold(self.root, |root, &(input, value)| {
            folded(root.replace(input, value))
        });
        let incumbents: Vec<_> = incumbents
            .iter()
            .filter(|incumbent| incumbent.pins == pins)
            .cloned()
            .collect();
        let found = if root.is_constant() {
            Vec::new()
        } else {
            self.candidates(root, point, &incumbents)
        };
        found
            .into_iter()
            .map(|candidate| Candidate {
                pins: pins.clone(),
                ..candidate
            })
            .collect()
    }

    fn candidates(
        &mut self,
        root: Expr<'g>,
        point: Point,
        incumbents: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>> {
        let witness = Witness::new(point);
        let context = Context {
            witness: &witness,
            toolbox: self.toolbox,
            visits: Cell::new(VISITS),
            splits: Memo::default(),
            expansions: Memo::default(),
            compensations: Memo::default(),
        };
        let error = |candidate: &Candidate<'g>| witness.expected_error(candidate.form);
        let truth = witness.value(root);
        let holds = |candidate: &&Candidate<'g>| {
            magnitude(&(witness.value(candidate.form) - &truth)) < magnitude(&truth) - 56.0
        };
        let mut bases = vec![Candidate::new(folded(root), "the same formula")];
        bases.extend(incumbents.iter().filter(holds).cloned());
        let rewritten = |form: Expr<'g>| {
            let plain = Candidate::new(form, "an identity that does not cancel");
            if plain.is_identity {
                plain
            } else {
                Candidate::new(form, "a series without the terms that cancel")
            }
        };
        let mut found: Vec<_> = context.rewrites(root).into_iter().map(rewritten).collect();

        found.extend(
            bases[1..]
                .iter()
                .flat_map(|base| context.rewrites(base.form).into_iter().take(2))
                .map(rewritten),
        );
        if witness.expected_error(root) > GOOD || context.leaves_range(root) {
            found.extend(self.expansions(&context, root, blame(&witness, root).culprit));
        }
        found.extend(context.quadratures(root));
        let is_right = |candidate: &Candidate<'g>| {
            truth.is_nan()
                || (witness.got(candidate.expr) - truth.to_f64()).abs()
                    <= 4.0 * f64::EPSILON * truth.to_f64().abs()
        };
        let least = found
            .iter()
            .chain(&bases)
            .map(error)
            .fold(f64::INFINITY, f64::min);
        let only_range_fails = |base: &&Candidate<'g>| {
            error(base) <= 4.0 * least.max(GOOD)
                && context.leaves_range(base.form)
                && !is_right(base)
        };
        let mut variants = Vec::new();
        for base in bases.iter().chain(&found).filter(only_range_fails).take(5) {
            variants.push(base.variant(range::with_hypot(base.form), "with `hypot`"));
            variants.push(base.variant(context.rescaled(base.form), "rescaled to stay in range"));
            variants.push(base.variant(context.widened(base.form), "with a wider exponent"));
        }
        // Compensation is the last resort: for what no identity mends, or only a local one.
        let plain = context
            .cancellations_removed(root)
            .into_iter()
            .map(rewritten);
        let is_stuck = least > 2.0 * GOOD;
        for base in plain.chain(bases.iter().skip(usize::from(!is_stuck)).cloned()) {
            let carried = base.variant(
                context.compensated(base.form),
                "with its rounding errors carried along",
            );
            let is_far_better = witness.measured_error_of(carried.expr, root) < error(&base) / 8.0;
            variants.extend(
                (is_far_better && carried.form != base.form && error(&base) > 2.0 * GOOD)
                    .then_some(carried),
            );
        }
        if !found.iter().chain(&variants).any(is_right) {
            variants.extend(self.local_expansion(&context, root));
        }
        found.extend(variants);
        found.retain(|candidate| {
            bases.iter().all(|base| base.form != candidate.form)
                && self.toolbox.can_evaluate(candidate.expr)
        });
        found
    }
}
