//! Long products, which overflow or vanish before a root or a logarithm brings them back.
//!
//! Powers of two are taken out of the product as it grows or shrinks, which is exact, and counted.
//!
//! ```text
//! for x in xs { product *= x; }     for x in xs { product = in_range(product * x, &mut steps); }
//! product.ln()                      product.ln() + steps * step.ln()
//! ```

use ofp_core::engine::Cause;
use ofp_core::engine::printer::Text;
use ofp_core::model::Op;

use super::Cure;
use super::accumulator::accumulators;
use super::edits::Edits;
use super::study::Study;

const REASON: &str =
    "a long product leaves the range of the type, so take powers of two out of it and count them.";
const IDENTITY: &str = "Π x = rest · step^steps";

pub fn propose(study: &Study<'_>) -> Vec<Cure> {
    let applies = matches!(study.cause, Cause::Overflow | Cause::Underflow);
    let text = applies.then(|| rescaled(study)).flatten();
    Vec::from_iter(text.map(|text| Cure::new(text, REASON, IDENTITY)))
}

fn rescaled(study: &Study<'_>) -> Option<String> {
    let (tree, mut edits) = (&study.tree, Edits::new(&study.tree));
    let mut products = accumulators(study, [Op::Mul, Op::Div]);
    let number_type = products.first()?.number_type.clone();
    products.retain(|product| product.number_type == number_type);
    let (in_range, step, float) = (
        edits.fresh("in_range"),
        edits.fresh("step"),
        &number_type.name,
    );
    let (zero, one) = (number_type.literal(0.0), number_type.literal(1.0));
    // 2^32 leaves room for a factor of 1e28 even in f32.
    let size = if number_type.is_generic() {
        number_type.of_integer("1_u64 << 32").0
    } else {
        "4_294_967_296.0".into()
    };
    let update = |op: &str, by: &str, of: &str| match number_type.is_generic() {
        true => format!("{of} = {of} {op} {by};"),
        false => format!("{of} {op}= {by};"),
    };
    let nodes: Vec<usize> = products
        .iter()
        .flat_map(|p| p.steps.iter().chain(&p.uses))
        .copied()
        .collect();
    let first = *tree.anchors_for(&nodes).first()?;
    edits.before(first, &format!(
        "// Accuracy: {REASON}\n\
         let {step}: {float} = {size};\n\
         let {in_range} = |mut rest: {float}, steps: &mut {float}| {{\n    \
             while rest.abs() > {step} && rest.is_finite() {{\n        {}\n        {}\n    }}\n    \
             while rest.abs() * {step} < {one} && rest != {zero} {{\n        {}\n        {}\n    }}\n    \
             rest\n\
         }};",
        update("/", &step, "rest"),
        update("+", &one, "*steps"),
        update("*", &step, "rest"),
        update("-", &one, "*steps"),
    ));
    for product in &products {
        let steps = edits.fresh(&format!("{}_steps", product.word));
        let anchor = if tree.anchors[product.anchor].start < tree.anchors[first].start {
            first
        } else {
            product.anchor
        };
        edits.before(anchor, &format!("let mut {steps} = {zero};"));
        let (in_range, own) = (in_range.clone(), steps.clone());
        product.write_steps(study, &mut edits, move |op, old, factor| {
            format!("{in_range}({}, &mut {own})", old.then(op, factor))
        });
        for &node in &product.uses {
            write_use(
                study,
                &mut edits,
                node,
                Text::atom(&step),
                Text::atom(&steps),
            );
        }
    }
    Some(edits.finish())
}

/// Puts the powers of two back, after a logarithm or a root if one follows.
fn write_use(study: &Study<'_>, edits: &mut Edits<'_>, node: usize, step: Text, steps: Text) {
    let tree = &study.tree;
    let parent = tree.nodes[node]
        .parent
        .filter(|&parent| tree.nodes[parent].children[0] == node);
    let power = move |step: &Text, power: Text| step.dot(&format!("powf({power})"));
    match parent.and_then(|parent| Some((parent, study.op(parent)?))) {
        Some((parent, op @ (Op::Ln | Op::Log2 | Op::Log10))) => {
            let taken = steps.then(Op::Mul, &step.dot(&format!("{}()", op.spelling())));
            edits.wrap(parent, move |logarithm| logarithm.then(Op::Add, &taken));
        }
        Some((parent, Op::Powf)) => {
            let root = edits.written(tree.nodes[parent].children[1]);
            // The root of no data is an infinite power.
            let zero = study
                .number_type(node)
                .map_or("0.0".into(), |number_type| number_type.literal(0.0));
            let share = format!(
                "if {steps} == {zero} {{ {zero} }} else {{ {} }}",
                steps.then(Op::Mul, &root)
            );
            let taken = power(&step, Text::atom(share));
            edits.wrap(parent, move |root| root.then(Op::Mul, &taken));
        }
        _ => edits.wrap(node, move |rest| {
            rest.then(Op::Mul, &power(&step, steps.clone()))
        }),
    }
}
