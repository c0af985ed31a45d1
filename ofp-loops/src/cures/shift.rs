//! Data far from zero, whose sums of products cancel: variances, regressions, areas, centroids.
//!
//! Where the result does not depend on the origin, or moves with it, the data are measured from a
//! point among them.
//!
//! ```text
//! for x in xs { sum += x; squares += x * x; }     let origin = (an end of xs);
//! squares / n - (sum / n).powi(2)                 for x in xs { let d = x - origin; sum += d; squares += d * d; }
//! ```

use std::collections::BTreeMap;

use ofp_core::engine::Cause;
use ofp_core::model::Op;
use ofp_syntax::shape;

use super::Cure;
use super::edits::{Code, Edits};
use super::series::{Holder, Source};
use super::study::{Spelling, Study};
use super::symmetry::{Move, Undo, cancel, is_operand, word_for, write_moves};
use crate::data::Data;

const REASON: &str =
    "sums of products cancel when the data lie far from zero, so measure from a point among them.";
const IDENTITY: &str = "f(x) = f(x - origin), with the origin added back to what moves with it";

/// Which of the lists that hold the data are tried, counted from the innermost.
const RANKS: [usize; 2] = [0, 1];

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// The first item or the last, whichever is nearer zero: an outlier would be a bad origin.
    End,
    /// It takes another pass, but the higher moments need it.
    Mean,
    /// The first point if it is also the last, and otherwise zero.
    ClosedRing,
}

/// Numbers that share an origin.
struct Group {
    word: String,
    source: Option<Source>,
    reads: Vec<usize>,
    undoings: Vec<(usize, Undo)>,
    spelling: Spelling,
}

impl Group {
    fn new(
        study: &Study<'_>,
        source: Option<Source>,
        mut reads: Vec<usize>,
        data: &[Data],
    ) -> Option<Self> {
        let spelling = study.spelling(*reads.first()?)?;
        let mut undoings = Move::Subtract.undoings(study, &reads, data)?;
        cancel(&mut reads, &mut undoings);
        let word = match source {
            Some(Source::Column(column)) => column_word(&study.lab.layout.columns[column].path),
            _ => word_for(study.tree.text(*reads.first()?)),
        };
        (!reads.is_empty()).then_some(Self {
            word,
            source,
            reads,
            undoings,
            spelling,
        })
    }

    fn nodes(&self) -> impl Iterator<Item = usize> {
        self.reads
            .iter()
            .copied()
            .chain(self.undoings.iter().map(|(node, _)| *node))
    }
}

/// `x` for `points[].x`, `points[].0` and `xs[]`.
fn column_word(path: &str) -> String {
    let position = path
        .trim_end_matches(']')
        .chars()
        .last()
        .and_then(|last| last.to_digit(10));
    match position.filter(|_| !path.ends_with("[]")) {
        Some(position) => ["x", "y", "z", "w"][position as usize % 4].into(),
        None => word_for(path),
    }
}

pub fn propose(study: &Study<'_>) -> Vec<Cure> {
    if study.cause != Cause::Cancellation {
        return Vec::new();
    }
    let layout = &study.lab.layout;
    let groups = |sources: &[Source], data: &[Data]| -> Vec<Group> {
        let group = |&source: &Source| Group::new(study, Some(source), source.reads(study), data);
        sources.iter().filter_map(group).collect()
    };
    let columns: Vec<Source> = layout
        .data_columns()
        .into_iter()
        .map(Source::Column)
        .collect();
    let is_listed = |source: &Source| !source.holders(study).is_empty();
    let computed: Vec<Source> = study
        .tree
        .all()
        .map(Source::Computed)
        .filter(is_listed)
        .collect();
    // A symmetry that holds for closed rings alone is used only behind a test that the ring is.
    let opened =
        |data: &Data| layout.mapped(data, |_, row, v| if row == 0 { v * 1.25 + 0.25 } else { v });
    let open: Vec<Data> = study.ordinary.iter().map(opened).collect();
    let (always, mut texts) = (groups(&columns, &open), Vec::new());
    if always.is_empty() {
        let when_closed = groups(&columns, &study.ordinary);
        texts.extend(RANKS.map(|rank| from_list(study, &when_closed, Origin::ClosedRing, rank)));
    }
    for groups in [always, groups(&computed, &open)] {
        for origin in [Origin::End, Origin::Mean] {
            texts.extend(RANKS.map(|rank| from_list(study, &groups, origin, rank)));
        }
    }
    let running = running_groups(study, &open);
    texts.extend([false, true].map(|is_checked| from_first(study, &running, is_checked)));
    texts
        .into_iter()
        .flatten()
        .map(|text| Cure::new(text, REASON, IDENTITY).moving_data())
        .collect()
}

fn origin_names(edits: &mut Edits<'_>, groups: &[Group]) -> Vec<String> {
    let name = |group: &Group| match groups.len() {
        1 => edits.fresh("origin"),
        _ => edits.fresh(&format!("{}_origin", group.word)),
    };
    groups.iter().map(name).collect()
}

/// Measures from a point that a look at a list gives: the innermost that holds the numbers, such
/// as a row, or one of those around it.
fn from_list(study: &Study<'_>, groups: &[Group], origin: Origin, rank: usize) -> Option<String> {
    let (tree, mut edits) = (&study.tree, Edits::new(&study.tree));
    let nodes: Vec<usize> = groups.iter().flat_map(Group::nodes).collect();
    let anchors = tree.anchors_for(&nodes);
    let anchor_after = |at: usize| {
        anchors
            .iter()
            .copied()
            .find(|&anchor| tree.anchors[anchor].start > at)
    };
    let holder = |group: &Group| {
        let holders = group.source?.holders(study).into_iter();
        holders
            .filter(|holder| anchor_after(holder.bound_at).is_some())
            .nth(rank)
    };
    let holders: Vec<Holder<'_>> = groups.iter().map(holder).collect::<Option<_>>()?;
    let anchor = anchor_after(holders.iter().map(|holder| holder.bound_at).max()?)?;
    let names = origin_names(&mut edits, groups);
    edits.before(anchor, &format!("// Accuracy: {REASON}"));
    if origin == Origin::ClosedRing {
        edits.before(
            anchor,
            &of_closed_ring(&names, &holders, &groups[0].spelling.zero())?,
        );
    }
    for ((group, name), holder) in groups.iter().zip(&names).zip(&holders) {
        let (zero, field) = (group.spelling.zero(), holder.field);
        let count = group.spelling.of_integer(&format!("{}.len()", holder.text));
        let found = match origin {
            Origin::ClosedRing => None,
            Origin::Mean => {
                let (list, item) = (holder.text, holder.number("x"));
                let sum = Code::whole(format!("{list}.iter().fold({zero}, |sum, x| sum + {item})"));
                Some(format!(
                    ": {} = {}",
                    group.spelling.name,
                    sum.then(Op::Div, &count)
                ))
            }
            Origin::End => Some(format!(
                ": {} = match {} {{\n    \
                     (Some(first), Some(last)) if last{field}.abs() < first{field}.abs() => {},\n    \
                     (first, _) => first.map_or({zero}, |first| {}),\n\
                 }}",
                group.spelling.name,
                holder.ends(),
                holder.number("last"),
                holder.number("first"),
            )),
        };
        // Data whose squares overflow gain nothing, and moving them could overflow their sum.
        if let Some(found) = found {
            edits.before(
                anchor,
                &format!(
                    "let {name}{found};\n\
                 let {name} = if ({name} * {name}).is_finite() {{ {name} }} else {{ {zero} }};"
                ),
            );
        }
        write_moves(
            study,
            &mut edits,
            (Move::Subtract, "shifted"),
            &group.reads,
            name,
        );
        for &undoing in &group.undoings {
            Move::Subtract.write_undoing(
                &mut edits,
                undoing,
                &Code::whole(name),
                Some(count.clone()),
            )?;
        }
    }
    Some(edits.finish())
}

/// Declares the origins of the coordinates of a ring, in one list or in one for each.
fn of_closed_ring(names: &[String], holders: &[Holder<'_>], zero: &str) -> Option<String> {
    let is_one_list = holders.iter().all(|holder| holder.text == holders[0].text);
    let (mut ends, mut patterns, mut tests, mut firsts) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (name, holder) in names.iter().zip(holders) {
        let stem = if is_one_list {
            ""
        } else {
            name.trim_end_matches("origin")
        };
        let (first, last) = (format!("{stem}first"), format!("{stem}last"));
        ends.push(holder.ends());
        patterns.push(format!("(Some({first}), Some({last}))"));
        tests.push(format!(
            "{} - {} == {zero}",
            holder.number(&last),
            holder.number(&first)
        ));
        firsts.push(holder.number(&first));
    }
    let joined = |parts: Vec<String>| {
        if is_one_list {
            parts[0].clone()
        } else {
            format!("({})", parts.join(", "))
        }
    };
    (names.len() > 1).then(|| {
        format!(
            "// Only a closed ring gives the same result from any origin.\n\
         let ({}) = match {} {{\n    {}\n        if {} => ({}),\n    _ => ({}),\n}};",
            names.join(", "),
            joined(ends),
            joined(patterns),
            tests.join(" && "),
            firsts.join(", "),
            vec![zero; names.len()].join(", "),
        )
    })
}

/// The numbers that go into accumulators under one name in one loop, wherever they come from.
fn running_groups(study: &Study<'_>, data: &[Data]) -> Vec<Group> {
    let (tree, accumulators) = (&study.tree, study.accumulators());
    let steps = study.upstream(accumulators.iter().copied(), |node| {
        tree.repeater(node).is_some() || study.is_items(node)
    });
    let mut by_name: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for node in steps
        .into_iter()
        .filter(|&node| study.op(node).is_none() && is_operand(study, node))
    {
        let producers = study.producers(node);
        let is_item = producers
            .iter()
            .all(|p| tree.repeater(*p).is_some() && !accumulators.contains(p));
        if is_item && shape::is_pure(tree.expr(node)) && shape::literal(tree.expr(node)).is_none() {
            by_name
                .entry((tree.repeater(node), tree.text(node)))
                .or_default()
                .push(node);
        }
    }
    let repeated = by_name.into_values().filter(|reads| reads.len() > 1);
    repeated
        .filter_map(|reads| Group::new(study, None, reads, data))
        .collect()
}

/// Measures from the first number that comes, which suits an iterator and computed numbers.
fn from_first(study: &Study<'_>, groups: &[Group], is_checked: bool) -> Option<String> {
    let (tree, mut edits) = (&study.tree, Edits::new(&study.tree));
    // The origin lasts as long as the accumulators do.
    let mut nodes: Vec<usize> = groups.iter().flat_map(Group::nodes).collect();
    let first_read = *nodes.iter().min()?;
    nodes.push(tree.repeater(first_read)?);
    let anchor = tree.anchors_for(&nodes).pop()?;
    edits.before(anchor, &format!("// Accuracy: {REASON}"));
    for (group, origin) in groups.iter().zip(origin_names(&mut edits, groups)) {
        let (read, zero) = (group.reads[0], group.spelling.zero());
        let (name, written) = (
            edits.fresh(&format!("{}_shifted", group.word)),
            edits.written(read),
        );
        let value = written.read(study.references(read));
        let first = match is_checked {
            true => format!(
                "if {} {{ {value} }} else {{ {zero} }}",
                written.dot("is_finite()")
            ),
            false => value.text.clone(),
        };
        edits.before(
            anchor,
            &format!("let mut {origin}: Option<{}> = None;", group.spelling.name),
        );
        let step = tree.anchors_for(&group.reads).pop()?;
        edits.before(
            step,
            &format!("let {name} = {value} - *{origin}.get_or_insert({first});"),
        );
        for &read in &group.reads {
            let name = name.clone();
            edits.wrap(read, move |_| Code::whole(&name));
        }
        let by = Code::whole(origin).dot(&format!("unwrap_or({zero})"));
        for &undoing in &group.undoings {
            Move::Subtract.write_undoing(&mut edits, undoing, &by, None)?;
        }
    }
    Some(edits.finish())
}
