//! Data far from zero, whose sums of products cancel: variances, regressions, areas, centroids.
//!
//! Where the result does not depend on the origin, or moves with it, the data are measured from a
//! point among them.
//!
//! ```text
//! for x in xs { sum += x; squares += x * x; }     let origin = xs.first().copied().unwrap_or(0.0);
//! squares / n - (sum / n).powi(2)                 for x in xs { let x = x - origin; sum += x; squares += x * x; }
//! ```

use std::collections::BTreeMap;

use ofp_core::engine::Cause;
use ofp_core::engine::printer::{NumberType, Text};
use ofp_core::model::Op;
use ofp_syntax::shape;

use super::Cure;
use super::ahead::{Look, ahead, weight};
use super::edits::Edits;
use super::series::{Holder, Source};
use super::study::Study;
use super::symmetry::{Move, Undo, bind_move, cancel, is_operand, word_for, write_moves};
use crate::interpreter::data::{Container, Data};

const REASON: &str = "sums of products cancel far from zero, so measure from within the data.";
const IDENTITY: &str = "f(x) = f(x - origin), with the origin added back to what moves with it";

/// Which of the lists that hold the data are tried, counted from the innermost.
const RANKS: [usize; 2] = [0, 1];

#[derive(Clone, Copy)]
enum Origin {
    /// The first item of a list.
    First,
    /// It takes another pass, but the higher moments need it.
    Mean,
    /// The first point if it is also the last, and otherwise zero.
    ClosedRing,
    /// The first item that the loop does not skip.
    Used(Look),
    /// The mean by the loop's own weights, since an item of little weight may lie anywhere.
    Weighted(Look),
}

/// Numbers that share an origin.
struct Group {
    word: String,
    source: Option<Source>,
    reads: Vec<usize>,
    undoings: Vec<(usize, Undo)>,
    number_type: NumberType,
}

impl Group {
    fn new(
        study: &Study<'_>,
        source: Option<Source>,
        mut reads: Vec<usize>,
        data: &[(Data, u64)],
    ) -> Option<Self> {
        let number_type = study.number_type(*reads.first()?)?;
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
            number_type,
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
    let groups = |sources: &[Source], data: &[(Data, u64)]| -> Vec<Group> {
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
    let (always, mut texts) = (groups(&columns, &study.ordinary), Vec::new());
    // A symmetry that holds for closed rings alone is used only behind a check that the ring is.
    if always.is_empty() {
        let mut closed = study.ordinary.clone();
        closed.iter_mut().for_each(|(data, _)| layout.close(data));
        let groups = groups(&columns, &closed);
        texts.extend(RANKS.map(|rank| from_list(study, &groups, Origin::ClosedRing, rank, None)));
    }
    let listed = [always, groups(&computed, &study.ordinary)];
    let running = running_groups(study, &study.ordinary);
    // Likewise for one that needs lists of one length, as where `zip` stops short of `len()`.
    for guard in [None].into_iter().chain(same_lengths(study).map(Some)) {
        let from_lists = |origins: &[Origin]| {
            let each = listed
                .iter()
                .flat_map(|groups| origins.iter().map(move |o| (groups, *o)));
            let ranked = |(groups, origin): (&Vec<Group>, Origin)| {
                RANKS.map(|rank| from_list(study, groups, origin, rank, guard.as_deref()))
            };
            each.flat_map(ranked).collect::<Vec<_>>()
        };
        texts.extend(from_lists(&[Origin::First, Origin::Mean]));
        texts.push(from_first(study, &running, guard.as_deref()));
        texts.extend(from_lists(&Look::both().map(Origin::Used)));
        texts.extend(from_lists(&Look::both().map(Origin::Weighted)));
    }
    texts
        .into_iter()
        .flatten()
        .map(|text| Cure::new(text, REASON, IDENTITY).moving_data())
        .collect()
}

/// The test that the lists among the arguments are of one length, if there are several.
fn same_lengths(study: &Study<'_>) -> Option<String> {
    let layout = &study.lab.layout;
    let lists = layout
        .open_lists()
        .into_iter()
        .map(|list| &layout.lists[list]);
    let lists: Vec<_> = lists
        .filter(|list| list.container != Container::Iterator)
        .collect();
    let comparisons = lists
        .windows(2)
        .map(|pair| format!("{}.len() == {}.len()", pair[0].path, pair[1].path));
    comparisons.reduce(|all, next| format!("{all} && {next}"))
}

/// The mean of a group's numbers by the weights that they are summed with.
fn weighted_mean(study: &Study<'_>, edits: &Edits<'_>, group: &Group, look: Look) -> Option<Text> {
    let accumulators = study.accumulators();
    let terms = study.upstream(accumulators.iter().copied(), |node| {
        study.op(node).is_none()
    });
    let mut weighed = group.reads.iter().filter_map(|&read| weight(study, read));
    let (product, weight) = weighed.find(|(product, weight)| {
        terms.contains(product)
            && !group
                .reads
                .iter()
                .any(|&read| study.tree.contains(*weight, read))
    })?;
    let total = |node: usize| {
        let sum = match group.number_type.is_generic() {
            true => format!(
                "fold({}, |sum, term| sum + term)",
                group.number_type.literal(0.0)
            ),
            false => format!("sum::<{}>()", group.number_type.name),
        };
        Some(ahead(study, edits, node, look)?.1.dot(&sum))
    };
    Some(total(product)?.then(Op::Div, &total(weight)?))
}

fn origin_names(edits: &mut Edits<'_>, groups: &[Group]) -> Vec<String> {
    let name = |group: &Group| match groups.len() {
        1 => edits.fresh("origin"),
        _ if group.word.len() == 1 => edits.fresh(&format!("{}0", group.word)),
        _ => edits.fresh(&format!("{}_origin", group.word)),
    };
    groups.iter().map(name).collect()
}

/// Measures from a point that a look at a list gives: the innermost that holds the numbers, such
/// as a row, or one of those around it. Unless `guard` holds, the origin is zero.
fn from_list(
    study: &Study<'_>,
    groups: &[Group],
    origin: Origin,
    rank: usize,
    guard: Option<&str>,
) -> Option<String> {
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
    if matches!(origin, Origin::First | Origin::ClosedRing) {
        let (is_ring, zero) = (
            matches!(origin, Origin::ClosedRing),
            groups[0].number_type.literal(0.0),
        );
        let lines = from_firsts(&edits, (&names, &holders), is_ring, guard, &zero)?;
        edits.before(anchor, &lines);
    }
    for ((group, name), holder) in groups.iter().zip(&names).zip(&holders) {
        let zero = group.number_type.literal(0.0);
        let count = group
            .number_type
            .of_integer(&format!("{}.len()", holder.text));
        let found = match origin {
            Origin::First | Origin::ClosedRing => None,
            Origin::Used(look) => {
                let mut reads = group.reads.iter();
                let (_, used) = reads.find_map(|&read| ahead(study, &edits, read, look))?;
                Some(used.dot(&format!("next().unwrap_or({zero})")))
            }
            Origin::Weighted(look) => Some(weighted_mean(study, &edits, group, look)?),
            Origin::Mean => {
                let (list, item) = (holder.text, holder.number("x"));
                let sum = match (group.number_type.is_generic(), holder.field) {
                    (true, _) => {
                        let sum = edits.unused("sum");
                        format!("fold({zero}, |{sum}, x| {sum} + {item})")
                    }
                    (false, "") => format!("sum::<{}>()", group.number_type.name),
                    (false, _) => format!("map(|x| {item}).sum::<{}>()", group.number_type.name),
                };
                Some(Text::atom(format!("{list}.iter().{sum}")).then(Op::Div, &count))
            }
        };
        if let Some(found) = found {
            let guarded = guard.map(|guard| format!("if {guard} {{ {found} }} else {{ {zero} }}"));
            let value = guarded.unwrap_or(found.0);
            edits.before(anchor, &format!("let {name} = {value};"));
        }
        write_moves(study, &mut edits, Move::Subtract, &group.reads, name);
        for &undoing in &group.undoings {
            Move::Subtract.write_undoing(
                &mut edits,
                undoing,
                &Text::atom(name),
                Some(count.clone()),
            )?;
        }
    }
    Some(edits.finish())
}

/// One thing as it is, and several as a tuple.
fn tuple(parts: impl IntoIterator<Item = String>) -> String {
    match &Vec::from_iter(parts)[..] {
        [only] => only.clone(),
        parts => format!("({})", parts.join(", ")),
    }
}

/// Declares origins at the first items of their lists. They are zero unless `guard` holds, and for
/// a ring unless it ends where it starts.
fn from_firsts(
    edits: &Edits<'_>,
    (names, holders): (&[String], &[Holder<'_>]),
    is_ring: bool,
    guard: Option<&str>,
    zero: &str,
) -> Option<String> {
    let is_one_list = holders.iter().all(|holder| holder.text == holders[0].text);
    let is_tested = is_ring || guard.is_some();
    let declared = tuple(names.iter().cloned());
    let zeros = tuple(names.iter().map(|_| zero.into()));
    let of_list = |holders: &[Holder<'_>], zeros: &str| {
        let [first, _] = holders[0].ends();
        let point = tuple(holders.iter().map(|holder| holder.number("p")));
        match holders[0].field {
            "" => format!("{first}.copied().unwrap_or({zeros})"),
            _ => format!("{first}.map_or({zeros}, |p| {point})"),
        }
    };
    if !is_tested && is_one_list {
        return Some(format!("let {declared} = {};", of_list(holders, &zeros)));
    } else if !is_tested {
        let each = names.iter().zip(holders.chunks(1));
        let lines = each.map(|(name, own)| format!("let {name} = {};\n", of_list(own, zero)));
        return Some(lines.collect());
    }
    let (mut options, mut firsts) = (Vec::new(), Vec::new());
    let mut tests = Vec::from_iter(guard.map(String::from));
    for (name, holder) in names.iter().zip(holders) {
        let stem = name.trim_end_matches("_origin").trim_end_matches('0');
        let [first, last] = ["first", "last"].map(|end| match is_one_list {
            true => edits.unused(end),
            false => edits.unused(&format!("{stem}_{end}")),
        });
        firsts.push(holder.number(&first));
        let closes = format!("{} == {}", holder.number(&first), holder.number(&last));
        tests.extend(is_ring.then_some(closes));
        let ends = holder.ends().into_iter().zip([first, last]);
        for end in ends.take(1 + usize::from(is_ring)) {
            options.extend((!options.contains(&end)).then_some(end));
        }
    }
    let note = match is_ring {
        true if names.len() < 2 => return None,
        true => "// Only a closed ring gives the same result from any origin.\n",
        false => "",
    };
    Some(format!(
        "{note}let {declared} = match {} {{\n    {} if {} => {},\n    _ => {zeros},\n}};",
        tuple(options.iter().map(|(option, _)| option.clone())),
        tuple(options.iter().map(|(_, name)| format!("Some({name})"))),
        tests.join(" && "),
        tuple(firsts),
    ))
}

/// The numbers that go into accumulators under one name in one loop, wherever they come from.
fn running_groups(study: &Study<'_>, data: &[(Data, u64)]) -> Vec<Group> {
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
fn from_first(study: &Study<'_>, groups: &[Group], guard: Option<&str>) -> Option<String> {
    let (tree, mut edits) = (&study.tree, Edits::new(&study.tree));
    // The origin lasts as long as the accumulators do.
    let mut nodes: Vec<usize> = groups.iter().flat_map(Group::nodes).collect();
    let first_read = *nodes.iter().min()?;
    nodes.push(tree.repeater(first_read)?);
    let anchor = tree.anchors_for(&nodes).pop()?;
    edits.before(anchor, &format!("// Accuracy: {REASON}"));
    for (group, origin) in groups.iter().zip(origin_names(&mut edits, groups)) {
        let (read, zero) = (group.reads[0], group.number_type.literal(0.0));
        let start = guard.map_or("None".into(), |guard| {
            format!("if {guard} {{ None }} else {{ Some({zero}) }}")
        });
        edits.before(anchor, &format!("let mut {origin} = {start};"));
        let value = edits.written(read).read(study.references(read));
        let first = Text::atom(format!("{origin}.get_or_insert({value})")).read(1);
        let step = tree.anchors_for(&group.reads).pop()?;
        bind_move(
            study,
            &mut edits,
            (Move::Subtract, &first),
            &group.reads,
            step,
        );
        let by = Text::atom(origin).dot(&format!("unwrap_or({zero})"));
        for &undoing in &group.undoings {
            Move::Subtract.write_undoing(&mut edits, undoing, &by, None)?;
        }
    }
    Some(edits.finish())
}
