//! Squares that overflow or vanish though their root would not: norms, distances, cosines.
//!
//! Where the result is proportional to the data, or does not depend on their size, data of an
//! extreme size are divided by the largest. Others are divided by one, and keep their bits.
//!
//! ```text
//! xs.iter().map(|x| x * x).sum::<f64>().sqrt()     let scale = (the largest of xs, if it is extreme);
//!                                                  xs.iter().map(|x| (x / scale) * (x / scale)).sum::<f64>().sqrt() * scale
//! ```

use ofp_core::engine::Cause;
use ofp_core::engine::printer::Text;
use ofp_core::model::Op;

use super::Cure;
use super::ahead::{Look, ahead};
use super::edits::Edits;
use super::series::Source;
use super::study::Study;
use super::symmetry::{Move, cancel, word_for, write_moves};

const REASON: &str = "squares of very large or very small data leave the range of the type, so scale such data first.";
const IDENTITY: &str = "f(x) = scale^k · f(x / scale)";

pub fn propose(study: &Study<'_>) -> Vec<Cure> {
    if !matches!(study.cause, Cause::Overflow | Cause::Underflow) {
        return Vec::new();
    }
    let tree = &study.tree;
    let base = |node: usize| match (study.op(node)?, &study.inputs(node)[..]) {
        (Op::Mul, &[a, b]) if tree.text(a) == tree.text(b) => Some(a),
        (Op::Powi | Op::Powf, &[a, ..]) => Some(a),
        _ => None,
    };
    let summed = study.upstream(study.accumulators(), |_| true).into_iter();
    let mut bases: Vec<(usize, Source)> = Vec::new();
    for node in summed
        .filter(|&node| tree.repeater(node).is_some())
        .filter_map(base)
    {
        let source = Source::of(study, node).filter(|new| bases.iter().all(|(_, old)| old != new));
        bases.extend(source.map(|source| (node, source)));
    }
    // Each series has a scale of its own, as for a cosine, or all share one, as for points.
    let groupings = [bases.chunks(1).collect::<Vec<_>>(), vec![&bases[..]]];
    let texts = groupings
        .iter()
        .flat_map(|groups| Look::both().map(|look| scaled(study, groups, look)));
    texts
        .flatten()
        .map(|text| Cure::new(text, REASON, IDENTITY).moving_data())
        .collect()
}

fn scaled(study: &Study<'_>, groups: &[&[(usize, Source)]], look: Look) -> Option<String> {
    let mut edits = Edits::new(&study.tree);
    let (mut nodes, mut lines) = (Vec::new(), format!("// Accuracy: {REASON}"));
    for bases in groups {
        let mut reads: Vec<usize> = bases
            .iter()
            .flat_map(|(_, source)| source.reads(study))
            .collect();
        let mut undoings = Move::Divide.undoings(study, &reads, &study.ordinary)?;
        cancel(&mut reads, &mut undoings);
        let number_type = study.number_type(*reads.first()?)?;
        let scale = match groups.len() {
            1 => edits.fresh("scale"),
            _ => edits.fresh(&format!("{}_scale", word_for(study.tree.text(bases[0].0)))),
        };
        let look = Look {
            is_size: true,
            ..look
        };
        let each = bases
            .iter()
            .map(|(node, _)| ahead(study, &edits, *node, look));
        let (heads, sizes): (Vec<usize>, Vec<Text>) = each.collect::<Option<_>>()?;
        let sizes = sizes
            .into_iter()
            .reduce(|all, more| all.dot(&format!("chain({more})")))?;
        // A cosine multiplies two sums of squares, so the fourth power has to be in range, with room.
        lines += &format!(
            "\nlet {scale} = {sizes}.fold({}, {}::max);\n\
             let {scale} = if {scale}.is_normal() && !{scale}.powi(6).is_normal() {{ {scale} }} else {{ {} }};",
            number_type.literal(0.0),
            number_type.name,
            number_type.literal(1.0),
        );
        nodes.extend(
            heads
                .into_iter()
                .chain(reads.clone())
                .chain(undoings.iter().map(|(node, _)| *node)),
        );
        write_moves(study, &mut edits, Move::Divide, &reads, &scale);
        for undoing in undoings {
            Move::Divide.write_undoing(&mut edits, undoing, &Text::atom(&scale), None)?;
        }
    }
    edits.lead(study.tree.anchors_for(&nodes).pop()?, &lines);
    Some(edits.finish())
}
