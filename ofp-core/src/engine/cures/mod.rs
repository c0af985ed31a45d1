//! Candidate patches for one failing input. Strategies only propose: measurement decides.

mod candidate;
mod failure;
mod rewrite;
mod strategies;
mod toolbox;

use super::eval::{Point, Witness, magnitude};
use super::graph::{Expr, Printer, budget};
use crate::model::{Op, Relation};
pub use candidate::{Arithmetic, Candidate, Key};
use failure::Failure;
pub use failure::GOOD;
use strategies::Strategy;
pub use strategies::{equivalents, has_library_function, in_f64, in_precise};
pub use toolbox::Toolbox;

/// The steps that one strategy may take at one input: about a tenth of a second.
const STEPS: usize = 700_000;
/// How many more operations than the original a candidate may have, and still be read; and where
/// a special function leaves no wider arithmetic to fall back on.
const MOST_ADDED_NODES: [usize; 2] = [40, 150];

/// log2 of what two f64 leave of a constant of everyday size.
const CRUMB: f64 = -100.0;

/// Proposes candidates for one expression, remembering what earlier inputs have covered.
pub struct Proposer<'g, 't> {
    root: Expr<'g>,
    toolbox: &'t Toolbox,
    printer: &'t Printer<'g>,
    strategies: Vec<Box<dyn Strategy<'g> + 'g>>,
}

impl<'g, 't> Proposer<'g, 't> {
    /// A proposer for `root`. The printer names its inputs.
    pub fn new(root: Expr<'g>, toolbox: &'t Toolbox, printer: &'t Printer<'g>) -> Self {
        Self {
            root,
            toolbox,
            printer,
            strategies: strategies::all(),
        }
    }

    /// Candidates that should be accurate at `point`. The `incumbents` are good elsewhere, so what is
    /// built on them may be good in both places. Those of `signs` that are 1 or -1 there may be taken to
    /// be one or the other.
    pub fn propose(
        &mut self,
        point: Point,
        incumbents: &[Candidate<'g>],
        signs: &[Expr<'g>],
    ) -> Vec<Candidate<'g>> {
        let witness = Witness::new(point);
        let is_unit = |sign: &Expr<'g>| witness.got(*sign).abs() == 1.0;
        let (root, signs): (_, Vec<_>) =
            (self.root, signs.iter().copied().filter(is_unit).collect());
        let units: Vec<_> = signs
            .iter()
            .map(|sign| (sign.then(Op::Abs), sign.num(1.0)))
            .collect();
        let truth = witness.value(root);
        let holds = |incumbent: &&Candidate<'g>| {
            let gap = magnitude(&(witness.value(incumbent.form) - &truth));
            incumbent.pins.iter().all(|pin| units.contains(pin))
                && gap < magnitude(&truth) - f64::from(root.float().bits() + 3)
        };
        let mut known = vec![Candidate::original(root)];
        known.extend(
            budget::within(STEPS, || {
                Vec::from_iter(incumbents.iter().filter(holds).cloned())
            })
            .unwrap_or_default(),
        );
        let has_call = root.nodes().iter().any(|node| node.callee().is_some());
        let (given, most) = (
            known.len(),
            root.nodes().len() + MOST_ADDED_NODES[usize::from(has_call)],
        );
        let mut uses_signs = known.iter().any(|candidate| !candidate.pins.is_empty());
        for strategy in &mut self.strategies {
            let mut failure = Failure::new(root, &witness, self.toolbox, self.printer);
            failure.signs.clone_from(&signs);
            for candidate in
                budget::within(STEPS, || strategy.propose(&failure, &known)).unwrap_or_default()
            {
                let mut candidate = without_leftovers(root, candidate);
                uses_signs |= failure.uses_signs.get();
                if uses_signs && candidate.formula != root && candidate.pins.is_empty() {
                    candidate.pins.clone_from(&units);
                }
                let is_new = known
                    .iter()
                    .all(|other| (other.form, other.bound) != (candidate.form, candidate.bound));
                if is_new && candidate.form.nodes().len() <= most {
                    known.push(candidate);
                }
            }
        }
        let found = known.into_iter().skip(given);
        let usable = found.filter(|candidate| {
            let mut reads = candidate
                .bound
                .map(|bound| bound.0)
                .into_iter()
                .chain([candidate.expr]);
            reads.all(|e| self.toolbox.can_evaluate(e))
        });
        let with_sides = |candidate: Candidate<'g>| Candidate {
            sides: sides(&witness, root, candidate.formula),
            ..candidate
        };
        usable.map(with_sides).collect()
    }
}

/// `candidate` without the crumbs that are left when a constant such as π/2 is subtracted in two parts.
fn without_leftovers<'g>(root: Expr<'g>, candidate: Candidate<'g>) -> Candidate<'g> {
    let is_crumb = |term: Expr<'g>| {
        let is_tiny = term.is_constant()
            && term
                .constant_value()
                .is_some_and(|value| magnitude(&value) < CRUMB);
        is_tiny && !root.contains(term)
    };
    let form = candidate
        .form
        .rebuild(|_, e| match e.is_sum() && is_crumb(e.operands()[1]) {
            true => e.operands()[0],
            false => e,
        });
    if form == candidate.form || candidate.arithmetic != Arithmetic::Own {
        return candidate;
    }
    candidate.variant(form)
}

/// The comparisons that hold at `witness`, of those choices in `root` that `formula` no longer makes.
fn sides<'g>(witness: &Witness<'g>, root: Expr<'g>, formula: Expr<'g>) -> Vec<Expr<'g>> {
    let choices = |e: Expr<'g>| {
        let is_choice = |node: &Expr<'g>| {
            matches!(node.op(), Some(Op::Abs | Op::Min | Op::Max)) && !node.is_constant()
        };
        e.nodes().into_iter().filter(is_choice).collect::<Vec<_>>()
    };
    let (mut old, new) = (choices(root), choices(formula));
    old.retain(|choice| !new.contains(choice));
    // A choice may also have been rewritten into another.
    let rewritten = new.iter().filter(|&&choice| !root.contains(choice)).count();
    let side = |choice: &Expr<'g>| {
        let operands = choice.operands();
        let (a, b) = (
            operands[0],
            operands.get(1).copied().unwrap_or(choice.num(0.0)),
        );
        let relation = if witness.is_negative(a - b) {
            Relation::Le
        } else {
            Relation::Ge
        };
        a.is_to(relation, b)
    };
    old.iter()
        .filter(|_| rewritten < old.len())
        .map(side)
        .collect()
}
