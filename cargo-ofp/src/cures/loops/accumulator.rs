//! One accumulator of a fold: where it starts, its steps, and where its value is used.
//! The cures that keep a second number beside it share this.

use std::collections::BTreeSet;

use ofp_core::engine::printer::{NumberType, Text};
use ofp_core::model::Op;
use ofp_syntax::shape;
use syn::Expr;

use super::edits::Edits;
use super::study::Study;
use super::symmetry::word_for;

pub struct Accumulator {
    /// What the user calls it.
    pub word: String,
    pub number_type: NumberType,
    /// Its operations, or its call of `sum` or `product`.
    pub steps: Vec<usize>,
    /// Where its value leaves for any use but its next step.
    pub uses: Vec<usize>,
    /// The anchor before which a companion starts afresh whenever it does.
    pub anchor: usize,
}

/// The accumulators whose steps are these operations. One that cannot be told from its
/// neighbours, as in an array, or that starts afresh in several places, is left out.
pub fn accumulators(study: &Study<'_>, ops: [Op; 2]) -> Vec<Accumulator> {
    let is_step = |&node: &usize| {
        study.op(node).is_some_and(|op| ops.contains(&op))
            && (study.tree.is_total(node) || study.carried_operand(node).is_some())
    };
    let mut rest: Vec<usize> = study.accumulators().into_iter().filter(is_step).collect();
    let mut found = Vec::new();
    while let Some(&first) = rest.first() {
        let earlier = |node: usize| {
            study.upstream([node], |n| study.op(n).is_none_or(|op| ops.contains(&op)))
        };
        let is_together = |&mut other: &mut usize| {
            other == first || earlier(first).contains(&other) && earlier(other).contains(&first)
        };
        found.extend(accumulator(
            study,
            rest.extract_if(.., is_together).collect(),
        ));
    }
    found
}

fn accumulator(study: &Study<'_>, steps: Vec<usize>) -> Option<Accumulator> {
    let tree = &study.tree;
    let carried: Vec<usize> = steps
        .iter()
        .filter_map(|&step| study.carried_operand(step))
        .collect();
    let starts: BTreeSet<usize> = carried
        .iter()
        .flat_map(|&operand| study.producers(operand))
        .collect();
    let starts: Vec<usize> = starts
        .into_iter()
        .filter(|node| !steps.contains(node))
        .collect();
    let is_local = |&operand: &usize| {
        let root = shape::root(tree.expr(operand)).map(ToString::to_string);
        steps.contains(&operand)
            || !tree.text(operand).contains('[')
                && tree
                    .bindings
                    .iter()
                    .any(|(name, _)| Some(name) == root.as_ref())
    };
    let start = match starts[..] {
        [] if tree.is_total(steps[0]) => steps[0],
        [start] if carried.iter().all(is_local) => start,
        _ => return None,
    };
    // What holds its value on the way round the loop, and after.
    let mut round = study.upstream(carried.iter().copied(), |node| study.op(node).is_none());
    round.extend(&carried);
    let holds = |node: usize| {
        !study
            .producers(node)
            .is_disjoint(&steps.iter().copied().collect())
    };
    let is_used = |node: usize| {
        let parent = tree.nodes[node].parent.map(|parent| tree.expr(parent));
        let is_passed_on = study.numbers().any(|(_, seen)| seen.from.contains(&node));
        let is_argument = matches!(
            parent,
            Some(Expr::Call(_) | Expr::MethodCall(_) | Expr::Struct(_))
        );
        !is_passed_on || is_argument && !tree.nodes[node].is_braced || study.outputs.contains(&node)
    };
    let mut uses: Vec<usize> = Vec::new();
    for (node, _) in study
        .numbers()
        .filter(|(node, _)| holds(*node) && !round.contains(node))
    {
        let is_after_use = !study
            .upstream([node], |n| study.op(n).is_none())
            .is_disjoint(&uses.iter().copied().collect());
        if is_used(node) && !is_after_use && shape::updated(tree.expr(node)).is_none() {
            uses.push(node);
        }
    }
    let all: Vec<usize> = [start]
        .into_iter()
        .chain(steps.iter().chain(&uses).copied())
        .collect();
    let anchor = tree.anchors_for(&all).pop()?;
    let is_fresh = tree
        .repeater(start)
        .is_none_or(|outer| tree.nodes[outer].range.start < tree.anchors[anchor].start);
    let named = carried.first().map(|&operand| tree.text(operand));
    (is_fresh && !uses.is_empty() && !uses.iter().any(|&node| study.is_updated(node))).then_some(
        Accumulator {
            word: named.map_or_else(|| tree.method(steps[0]).unwrap_or_default(), word_for),
            number_type: study.number_type(steps[0])?,
            steps,
            uses,
            anchor,
        },
    )
}

impl Accumulator {
    /// Rewrites each step as `step(op, old value, term)`. A `sum` or `product` becomes a `fold`.
    pub fn write_steps<'a>(
        &self,
        study: &Study<'_>,
        edits: &mut Edits<'a>,
        step: impl Fn(Op, &Text, &Text) -> String + Clone + 'a,
    ) {
        for &node in &self.steps {
            let (op, step) = (study.op(node).unwrap_or(Op::Add), step.clone());
            let operands = &study.tree.nodes[node].children;
            if study.tree.is_total(node) {
                let start = if op == Op::Add {
                    self.number_type.literal(0.0)
                } else {
                    self.number_type.literal(1.0)
                };
                let (total, item) = (
                    Text::atom("total"),
                    Text::atom("x").read(study.references(operands[0])),
                );
                let fold = format!("fold({start}, |total, x| {})", step(op, &total, &item));
                edits.rebuild(node, move |operands| operands[0].dot(&fold));
                continue;
            }
            let old = usize::from(study.carried_operand(node) != Some(operands[0]));
            let (references, assigns) = (
                study.references(operands[1 - old]),
                shape::updated(study.tree.expr(node)).is_some(),
            );
            edits.rebuild(node, move |operands| {
                let new = step(op, &operands[old], &operands[1 - old].read(references));
                Text::atom(if assigns {
                    format!("{} = {new}", operands[0])
                } else {
                    new
                })
            });
        }
    }
}
