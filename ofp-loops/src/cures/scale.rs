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

use super::Cure;
use super::edits::{Code, Edits};
use super::study::Study;
use super::symmetry::{Move, cancel, reads_of, word_for, write_moves};

const REASON: &str = "squares of very large or very small data leave the range of the type, so scale such data first.";
const IDENTITY: &str = "f(x) = scale^k · f(x / scale)";

pub fn propose(study: &Study<'_>) -> Vec<Cure> {
    if !matches!(study.cause, Cause::Overflow | Cause::Underflow) {
        return Vec::new();
    }
    // Each list has a scale of its own, as for a cosine, or all share one, as for a distance.
    let layout = &study.lab.layout;
    let columns = layout.data_columns();
    let by_list = columns.chunk_by(|a, b| layout.columns[*a].lists == layout.columns[*b].lists);
    let groupings = [by_list.collect(), vec![&columns[..]]];
    let texts = groupings
        .iter()
        .filter_map(|groups: &Vec<&[usize]>| scaled(study, groups));
    texts
        .map(|text| Cure::new(text, REASON, IDENTITY).moving_data())
        .collect()
}

fn scaled(study: &Study<'_>, groups: &[&[usize]]) -> Option<String> {
    let mut edits = Edits::new(&study.tree);
    let (mut nodes, mut lines) = (Vec::new(), format!("// Accuracy: {REASON}"));
    for columns in groups {
        let mut reads: Vec<usize> = columns
            .iter()
            .flat_map(|&column| reads_of(study, column))
            .collect();
        let mut undoings = Move::Divide.undoings(study, &reads, &study.ordinary)?;
        cancel(&mut reads, &mut undoings);
        let spelling = study.spelling(*reads.first()?)?;
        let lists: Vec<_> = columns
            .iter()
            .map(|&column| study.list_of(column))
            .collect::<Option<_>>()?;
        let scale = match groups.len() {
            1 => edits.fresh("scale"),
            _ => edits.fresh(&format!("{}_scale", word_for(lists[0].0))),
        };
        let sizes = lists
            .iter()
            .map(|(list, _, field)| format!("{list}.iter().map(|x| x{field}.abs())"));
        let sizes = sizes.reduce(|all, more| format!("{all}.chain({more})"))?;
        // A cosine multiplies two sums of squares, so the fourth power has to be in range, with room.
        lines += &format!(
            "\nlet {scale} = {sizes}.fold({}, {}::max);\n\
             let {scale} = if {scale}.is_normal() && !{scale}.powi(6).is_normal() {{ {scale} }} else {{ {} }};",
            spelling.zero(),
            spelling.name,
            spelling.one(),
        );
        nodes.extend(
            reads
                .iter()
                .copied()
                .chain(undoings.iter().map(|(node, _)| *node)),
        );
        write_moves(study, &mut edits, (Move::Divide, "scaled"), &reads, &scale);
        for undoing in undoings {
            Move::Divide.write_undoing(&mut edits, undoing, &Code::whole(&scale), None)?;
        }
    }
    edits.lead(*study.tree.anchors_for(&nodes).first()?, &lines);
    Some(edits.finish())
}
