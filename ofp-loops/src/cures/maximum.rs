//! Sums of exponentials, which overflow or vanish: log-sum-exp, softmax, Boltzmann weights.
//!
//! The loop is run ahead for its largest exponent, and that is taken out of them all.
//!
//! ```text
//! xs.iter().map(|x| x.exp()).sum::<f64>().ln()     let top = (the largest of xs);
//!                                                  xs.iter().map(|x| (x - top).exp()).sum::<f64>().ln() + top
//! ```

use ofp_core::engine::Cause;
use ofp_core::model::Op;
use ofp_syntax::shape;
use quote::ToTokens;
use syn::{Expr, Pat, Stmt};

use super::Cure;
use super::edits::{Binding, Code, Edits};
use super::study::Study;
use super::symmetry::{Move, cancel, reads_of};
use crate::source::mentions;

const REASON: &str =
    "exponentials overflow or vanish unless the largest exponent is taken out of them all.";
const IDENTITY: &str = "Σ exp(x) = exp(top) · Σ exp(x - top)";

/// The exponent of an exponential at this node.
fn exponent(study: &Study<'_>, node: usize) -> Option<usize> {
    let inputs = study.inputs(node);
    match study.op(node)? {
        Op::Exp | Op::Exp2 => inputs.first().copied(),
        Op::Powf
            if study.tree.repeater(inputs[0]).is_none()
                || shape::literal(study.tree.expr(inputs[0])).is_some() =>
        {
            inputs.get(1).copied()
        }
        _ => None,
    }
}

pub fn propose(study: &Study<'_>) -> Vec<Cure> {
    if !matches!(study.cause, Cause::Overflow | Cause::Underflow) {
        return Vec::new();
    }
    let summed = study.upstream(study.accumulators(), |_| true);
    let looped = summed
        .into_iter()
        .filter(|&node| study.tree.repeater(node).is_some());
    let Some(first) = looped.filter_map(|node| exponent(study, node)).next() else {
        return Vec::new();
    };
    // Where the exponents are the data, their other uses move too, and nothing large is left to cancel.
    let column = study.seen[first].as_ref().and_then(|seen| seen.column);
    let exponents = study
        .tree
        .all()
        .filter_map(|node| exponent(study, node))
        .collect();
    let mut texts = Vec::new();
    for reads in column
        .map(|column| reads_of(study, column))
        .into_iter()
        .chain([exponents])
    {
        texts
            .extend([false, true].map(|is_copied| shifted(study, first, reads.clone(), is_copied)));
    }
    texts
        .into_iter()
        .flatten()
        .map(|text| Cure::new(text, REASON, IDENTITY).moving_data())
        .collect()
}

fn shifted(
    study: &Study<'_>,
    first: usize,
    mut reads: Vec<usize>,
    is_copied: bool,
) -> Option<String> {
    let (tree, mut edits) = (&study.tree, Edits::new(&study.tree));
    let mut undoings = Move::Subtract.undoings(study, &reads, &study.ordinary)?;
    cancel(&mut reads, &mut undoings);
    let (head, exponents) = ahead(study, &edits, first, is_copied)?;
    let nodes: Vec<usize> = undoings
        .iter()
        .map(|(node, _)| *node)
        .chain([head])
        .chain(reads.clone())
        .collect();
    let (top, spelling) = (edits.fresh("top"), study.spelling(first)?);
    edits.before(tree.anchors_for(&nodes).pop()?, &format!(
        "// Accuracy: {REASON}\nlet {top} = {exponents}.fold({}, {}::max);\nlet {top} = if {top}.is_finite() {{ {top} }} else {{ {} }};",
        spelling.negative_infinity(),
        spelling.name,
        spelling.zero(),
    ));
    for read in reads {
        Move::Subtract.write(study, &mut edits, read, &top);
    }
    for undoing in undoings {
        Move::Subtract.write_undoing(&mut edits, undoing, &Code::whole(&top), None)?;
    }
    Some(edits.finish())
}

/// The head of the loop around a node, and an iterator over the values that the node will have.
/// With `is_copied`, the loop is taken to own its items.
fn ahead(
    study: &Study<'_>,
    edits: &Edits<'_>,
    node: usize,
    is_copied: bool,
) -> Option<(usize, Code)> {
    let (tree, function) = (&study.tree, study.tree.function);
    let repeater = tree.repeater(node)?;
    let (pattern, head): (&Pat, _) = match tree.expr(repeater) {
        Expr::ForLoop(repeat) => (&repeat.pat, tree.number(&repeat.expr)?),
        Expr::Closure(closure) => {
            let call = tree.nodes[repeater]
                .parent
                .filter(|&call| tree.method(call).is_some())?;
            (closure.inputs.last()?, tree.nodes[call].children[0])
        }
        _ => return None,
    };
    let head_code = match tree.expr(head) {
        Expr::Reference(lent) => edits.written(tree.number(&lent.expr)?).dot("iter()"),
        Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => edits.written(head).dot("iter()"),
        _ => edits.written(head),
    };
    let mut items = head_code
        .at(Binding::Whole)
        .replace("_mut(", "(")
        .replace(".into_iter()", ".iter()");
    items += if is_copied { ".copied()" } else { "" };
    // The variables of the step that the value needs come along.
    let (mut needed, mut lines) = (tree.expr(node).to_token_stream(), Vec::new());
    let start = tree.nodes[node].range.start;
    let earlier = tree
        .anchors
        .iter()
        .filter(|a| a.start > tree.nodes[repeater].range.start && a.sight.contains(&start));
    for anchor in earlier.rev() {
        let Some(Stmt::Local(local)) = anchor.statement else {
            continue;
        };
        let is_needed = |name: &&syn::Ident| mentions(needed.clone(), &[&name.to_string()]);
        if crate::source::range(local).end <= start
            && shape::bindings(&local.pat).iter().any(is_needed)
        {
            local.init.as_ref()?.expr.to_tokens(&mut needed);
            lines.insert(0, format!("{}\n    ", function.text(local)));
        }
    }
    let changes = |&n: &usize| {
        matches!(tree.expr(n), Expr::Assign(_)) || shape::updated(tree.expr(n)).is_some()
    };
    if tree.all().filter(changes).any(|n| tree.contains(head, n)) {
        return None;
    }
    let (value, bound) = (
        edits.written(node).read(study.references(node)),
        function.text(pattern),
    );
    let unused = shape::bindings(pattern)
        .into_iter()
        .filter(|name| !mentions(needed.clone(), &[&name.to_string()]));
    let unused: Vec<_> = unused.map(crate::source::range).collect();
    let mut bound = bound.to_string();
    for range in unused.into_iter().rev() {
        let from = crate::source::range(pattern).start;
        bound.replace_range(range.start - from..range.end - from, "_");
    }
    let bound = bound.replace("&mut ", "&").replace("mut ", "");
    let values = match () {
        () if !lines.is_empty() => format!(
            "{items}.map(|{bound}| {{\n    {}{value}\n}})",
            lines.concat()
        ),
        () if value.text == bound => items,
        () if value.text == format!("*{bound}") || bound == format!("&{value}") => {
            format!("{items}.copied()")
        }
        () => format!("{items}.map(|{bound}| {value})"),
    };
    Some((head, Code::whole(values)))
}
