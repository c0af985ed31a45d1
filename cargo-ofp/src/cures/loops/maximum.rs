//! Sums of exponentials, which overflow or vanish: log-sum-exp, softmax, Boltzmann weights.
//!
//! The loop is run ahead for its largest exponent, and that is taken out of them all. Where the
//! items can be read only once, the sum is rescaled whenever a larger one comes.
//!
//! ```text
//! xs.iter().map(|x| x.exp()).sum::<f64>().ln()     let top = (the largest of xs);
//!                                                  xs.iter().map(|x| (x - top).exp()).sum::<f64>().ln() + top
//! ```

use ofp_core::engine::Cause;
use ofp_core::engine::printer::{NumberType, Text};
use ofp_core::model::Op;
use ofp_syntax::shape;

use super::Cure;
use super::accumulator::accumulators;
use super::ahead::{Look, ahead, weight, weightless};
use super::edits::Edits;
use super::series::Source;
use super::study::Study;
use super::symmetry::{Move, cancel};

const REASON: &str = "exponentials overflow or vanish, so take out the largest exponent.";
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

/// The product that an exponent's power is a factor of, and the power's weight in it.
fn term(study: &Study<'_>, exponent: usize) -> Option<(usize, usize)> {
    weight(study, study.tree.nodes[exponent].parent?)
}

/// Where the search for the top starts. From `-inf`, items that are all `-inf` would give NaN.
fn least(number_type: &NumberType) -> String {
    match number_type.is_generic() {
        true => format!("{}::min_value()", number_type.name),
        false => format!("{}::MIN", number_type.name),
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
    let all_uses = Source::of(study, first).map(|source| source.reads(study));
    let exponents = study
        .tree
        .all()
        .filter_map(|node| exponent(study, node))
        .collect();
    let (mut texts, weighed) = (Vec::new(), term(study, first).map(|(_, weight)| weight));
    for reads in all_uses.into_iter().chain([exponents]) {
        for weight in [None].into_iter().chain(weighed.map(Some)) {
            let looks = Look::both().map(|look| Look { weight, ..look });
            texts.extend(looks.map(|look| shifted(study, first, reads.clone(), look)));
        }
    }
    texts.push(running(study, first));
    texts
        .into_iter()
        .flatten()
        .map(|text| Cure::new(text, REASON, IDENTITY).moving_data())
        .collect()
}

fn shifted(study: &Study<'_>, first: usize, mut reads: Vec<usize>, look: Look) -> Option<String> {
    let (tree, mut edits) = (&study.tree, Edits::new(&study.tree));
    let mut undoings = Move::Subtract.undoings(study, &reads, &study.ordinary)?;
    cancel(&mut reads, &mut undoings);
    let (head, exponents) = ahead(study, &edits, first, look)?;
    let nodes: Vec<usize> = undoings
        .iter()
        .map(|(node, _)| *node)
        .chain([head])
        .chain(reads.clone())
        .collect();
    let (top, number_type) = (edits.fresh("top"), study.number_type(first)?);
    edits.before(
        tree.anchors_for(&nodes).pop()?,
        &format!(
            "// Accuracy: {REASON}\n\
         let {top} = {exponents}.fold({}, {}::max);",
            least(&number_type),
            number_type.name,
        ),
    );
    for read in reads {
        Move::Subtract.write(study, &mut edits, read, &top);
    }
    // An item of no weight may lie far above the top, and zero times infinity is NaN.
    let exponents = tree.all().filter_map(|node| exponent(study, node));
    for exponent in exponents.filter(|_| look.weight.is_some()) {
        let (product, weight) = term(study, exponent)?;
        let (is_zero, zero) = (weightless(study, &edits, weight)?, number_type.literal(0.0));
        edits.wrap(product, move |term| {
            Text::loose(format!("if {is_zero} {{ {zero} }} else {{ {term} }}"))
        });
    }
    for undoing in undoings {
        Move::Subtract.write_undoing(&mut edits, undoing, &Text::atom(&top), None)?;
    }
    tree.all()
        .for_each(|node| _ = write_log_of_share(study, &mut edits, node));
    Some(edits.finish())
}

/// `ln(exp(a) / b)` becomes `a - ln(b)`, since a small share vanishes even so.
fn write_log_of_share(study: &Study<'_>, edits: &mut Edits<'_>, logarithm: usize) -> Option<()> {
    let operand = |node: usize, op| {
        study
            .inputs(node)
            .first()
            .copied()
            .filter(|_| study.op(node) == Some(op))
    };
    let share = operand(logarithm, Op::Ln)?;
    let power = operand(share, Op::Div)?;
    operand(power, Op::Exp)?;
    edits.rebuild(power, |operands| operands[0].clone());
    edits.rebuild(share, |operands| {
        operands[0].then(Op::Sub, &operands[1].dot("ln()"))
    });
    edits.rebuild(logarithm, |operands| operands[0].clone());
    Some(())
}

/// Adds the exponents themselves to a sum that is kept relative to the largest so far.
fn running(study: &Study<'_>, first: usize) -> Option<String> {
    let (tree, mut edits) = (&study.tree, Edits::new(&study.tree));
    let power = tree.nodes[first]
        .parent
        .filter(|&power| study.op(power) == Some(Op::Exp))?;
    let mut sums = accumulators(study, [Op::Add; 2]).into_iter();
    let sum = sums.find(|sum| {
        sum.steps.len() == 1
            && study
                .upstream(sum.steps.clone(), |n| study.op(n).is_none())
                .contains(&power)
    })?;
    let undoings = Move::Subtract.undoings(study, &[first], &study.ordinary)?;
    let (top, add, float) = (
        edits.fresh("top"),
        edits.fresh("add_exp"),
        &sum.number_type.name,
    );
    let least = least(&sum.number_type);
    edits.before(
        sum.anchor,
        &format!(
            "// Accuracy: {REASON}\n\
         let mut {top} = {least};\n\
         let {add} = |sum: {float}, x: {float}, top: &mut {float}| {{\n    \
             if x > *top {{\n        \
                 let rescaled = sum * (*top - x).exp();\n        \
                 *top = x;\n        \
                 return rescaled + {};\n    \
             }}\n    \
             sum + (x - *top).exp()\n\
         }};",
            sum.number_type.literal(1.0),
        ),
    );
    let (references, own) = (study.references(first), top.clone());
    edits.rebuild(power, move |operands| operands[0].read(references));
    // A `map` that took only the exponential has nothing left to do.
    let closure = tree.nodes[power].parent.filter(|&closure| {
        references == 0
            && tree
                .text(closure)
                .starts_with(&format!("|{}|", tree.text(first)))
    });
    if let Some(map) = closure.and_then(|closure| tree.nodes[closure].parent)
        && tree.method(map).is_some_and(|name| name == "map")
    {
        edits.rebuild(map, |operands| operands[0].clone());
    }
    sum.write_steps(study, &mut edits, move |_, old, x| {
        format!("{add}({old}, {x}, &mut {own})")
    });
    for undoing in undoings {
        Move::Subtract.write_undoing(&mut edits, undoing, &Text::atom(&top), None)?;
    }
    Some(edits.finish())
}
