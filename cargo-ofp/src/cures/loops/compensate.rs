//! Sums that collect rounding errors: long sums and means, cumulative and sliding sums.
//!
//! The error of each addition is found exactly and added up apart. The user's own sum is computed
//! as before, so a NaN or an infinity in the data does what it did.
//!
//! ```text
//! for x in xs { total += x; }     for x in xs { total = add(total, *x, &mut total_lost); }
//! total / n                       corrected(total, total_lost) / n
//! ```

use ofp_core::engine::Cause;
use ofp_core::engine::printer::{Precedence, Text};
use ofp_core::model::Op;

use super::Cure;
use super::accumulator::accumulators;
use super::edits::Edits;
use super::study::Study;

const REASON: &str =
    "each addition rounds, and a sum collects those errors, so add them up too and put them back.";
const IDENTITY: &str = "a + b = fl(a + b) + error, exactly (Knuth's two-sum)";

pub fn propose(study: &Study<'_>) -> Vec<Cure> {
    let applies = matches!(study.cause, Cause::Accumulation | Cause::Cancellation);
    let text = applies.then(|| compensated(study)).flatten();
    text.map(|text| Cure::new(text, REASON, IDENTITY))
        .into_iter()
        .collect()
}

fn compensated(study: &Study<'_>) -> Option<String> {
    let (tree, mut edits) = (&study.tree, Edits::new(&study.tree));
    let mut sums = accumulators(study, [Op::Add, Op::Sub]);
    let number_type = sums.first()?.number_type.clone();
    sums.retain(|sum| sum.number_type == number_type);
    let (add, corrected, float) = (
        edits.fresh("add"),
        edits.fresh("corrected"),
        &number_type.name,
    );
    let steps: Vec<usize> = sums
        .iter()
        .flat_map(|sum| sum.steps.iter().chain(&sum.uses))
        .copied()
        .collect();
    let error = "(sum - (next - taken)) + (term - taken)";
    let collect = if number_type.is_generic() {
        format!("= *lost + ({error})")
    } else {
        format!("+= {error}")
    };
    let first = *tree.anchors_for(&steps).first()?;
    edits.before(first, &format!(
        "// Accuracy: {REASON}\n\
         let {add} = |sum: {float}, term: {float}, lost: &mut {float}| {{\n    \
             let next = sum + term;\n    \
             let taken = next - sum;\n    \
             *lost {collect};\n    \
             next\n\
         }};\n\
         let {corrected} = |sum: {float}, lost: {float}| if lost.is_finite() {{ sum + lost }} else {{ sum }};"
    ));
    for sum in &sums {
        let lost = edits.fresh(&format!("{}_lost", sum.word));
        let anchor = if tree.anchors[sum.anchor].start < tree.anchors[first].start {
            first
        } else {
            sum.anchor
        };
        edits.before(
            anchor,
            &format!("let mut {lost} = {};", number_type.literal(0.0)),
        );
        let (add, own) = (add.clone(), lost.clone());
        sum.write_steps(study, &mut edits, move |op, old, term| match op {
            Op::Sub => format!("{add}({old}, -{}, &mut {own})", term.at(Precedence::Prefix)),
            _ => format!("{add}({old}, {term}, &mut {own})"),
        });
        for &node in &sum.uses {
            let (corrected, lost, references) =
                (corrected.clone(), lost.clone(), study.references(node));
            edits.wrap(node, move |sum| {
                Text::atom(format!("{corrected}({}, {lost})", sum.read(references)))
            });
        }
    }
    Some(edits.finish())
}
