//! The last resort: the fold as it is written, in wider numbers from its terms to the last
//! cancellation. f32 becomes f64, and f64 becomes `Carried`.
//!
//! ```text
//! for x in xs { squares += x * x; }     for x in xs { squares += f64::from(*x) * f64::from(*x); }
//! squares.sqrt()                        squares.sqrt() as f32
//! ```

use std::collections::BTreeSet;

use ofp_core::engine::Cause;
use ofp_core::engine::printer::Text;
use ofp_core::model::{FloatType, Op};
use ofp_syntax::shape;
use quote::ToTokens;
use syn::Expr;

use super::Cure;
use super::edits::Edits;
use super::study::Study;
use super::tree::Tree;
use crate::index::items::{Definition, range};
use crate::interpreter::machine::Kind;

const REASONS: [&str; 2] = [
    "the sums need more digits and range than f32 has, so keep them in f64.",
    "the sums cancel by more digits than f64 has, so carry their rounding errors up to that point.",
];

/// The nodes whose numbers become wide.
struct Wide<'a> {
    study: &'a Study<'a>,
    float: FloatType,
    /// The operations.
    ops: BTreeSet<usize>,
    /// The variables and the like that hold a wide number between two of those.
    carriers: BTreeSet<usize>,
}

pub fn propose_f64(study: &Study<'_>) -> Vec<Cure> {
    let wide = Wide::of(study, FloatType::F32).filter(|_| study.settings.widening.f64);
    let text = wide.and_then(|wide| wide.write(false)).map(|text| {
        let mended = study.tree.function.edited(&text);
        mended.as_ref().and_then(with_named_total).unwrap_or(text)
    });
    text.map(|text| Cure::new(text, REASONS[0], "the same sums, in f64"))
        .into_iter()
        .collect()
}

pub fn propose_carried(study: &Study<'_>) -> Vec<Cure> {
    let applies = study.settings.widening.runtime
        && matches!(study.cause, Cause::Cancellation | Cause::Accumulation);
    let wide = Wide::of(study, FloatType::F64).filter(|_| applies);
    // A variance that is truly zero can come out just below it, and the root of that is NaN.
    let texts = wide
        .iter()
        .flat_map(|wide| [false, true].map(|is_size| wide.write(is_size)))
        .flatten();
    texts
        .map(|text| {
            Cure::new(
                text,
                REASONS[1],
                "the same sums, with their rounding errors",
            )
        })
        .collect()
}

/// The function with a `let` for a sum that a longer formula starts with, which rustfmt would
/// otherwise spread over many lines.
fn with_named_total(function: &Definition) -> Option<String> {
    let tree = Tree::of(function);
    let starts_formula = |node: usize| {
        let anchor = *tree.nodes[node].anchors.last()?;
        let start = tree.anchors[anchor].start;
        let outer: Vec<usize> = (tree.above(node))
            .take_while(|&it| tree.nodes[it].range.start >= start)
            .collect();
        let is_first = |&it: &usize| {
            (tree.op(it).is_some() || matches!(tree.expr(it), Expr::Cast(_)))
                && shape::updated(tree.expr(it)).is_none()
                && tree.contains(tree.nodes[it].children[0], node)
        };
        let is_inner = outer
            .iter()
            .any(|&it| matches!(tree.expr(it), Expr::Binary(_)));
        let is_statement = tree.anchors[anchor].statement.is_some();
        (is_statement && is_inner && outer.len() > 2 && outer.iter().all(is_first))
            .then_some((node, anchor))
    };
    let mut totals = tree.all().filter(|&node| tree.is_total(node));
    let (node, anchor) = totals.find_map(starts_formula)?;
    let mut edits = Edits::new(&tree);
    let name = edits.fresh(&tree.method(node)?.replace("sum", "total"));
    edits.before(anchor, &format!("let {name} = {};", tree.text(node)));
    edits.wrap(node, move |_| Text::atom(&name));
    Some(edits.finish())
}

impl<'a> Wide<'a> {
    fn of(study: &'a Study<'a>, float: FloatType) -> Option<Self> {
        let tree = &study.tree;
        let is_single = float == FloatType::F32;
        let is_arithmetic = |node: usize| match study.op(node) {
            Some(Op::Powi) => shape::literal(tree.expr(tree.nodes[node].children[1]))
                .is_some_and(|(power, _)| power >= 1.0),
            Some(Op::Mul) if !is_single => !tree.is_total(node),
            op => matches!(op, Some(Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Neg)),
        };
        let is_own = |node: usize| {
            study
                .number_type(node)
                .is_some_and(|number_type| number_type.name == float.name())
                && (is_single || study.seen[node].as_ref().is_some_and(|seen| !seen.is_whole))
        };
        let can_widen = |node: usize| {
            is_own(node) && (is_arithmetic(node) || is_single && tree.method(node).is_some())
        };
        let passes = |node: usize| {
            if study.op(node).is_some() {
                can_widen(node)
            } else {
                !is_handed_over(study, node)
            }
        };
        let seeds: BTreeSet<usize> = study
            .accumulators()
            .into_iter()
            .filter(|&n| can_widen(n) && is_arithmetic(n))
            .collect();
        let follows = |&node: &usize| {
            seeds.contains(&node) || !study.upstream([node], passes).is_disjoint(&seeds)
        };
        let mut ops: BTreeSet<usize> = tree
            .all()
            .filter(|&n| study.op(n).is_some() && can_widen(n))
            .filter(follows)
            .collect();
        // Past the last sum, f64 loses nothing that matters.
        ops.retain(|&node| {
            is_single || seeds.contains(&node) || matches!(study.op(node), Some(Op::Add | Op::Sub))
        });
        let goes_back = |node: usize| {
            passes(node) && (study.op(node).is_none() || is_arithmetic(node) || ops.contains(&node))
        };
        let earlier = study.upstream(ops.clone(), goes_back).into_iter();
        ops.extend(
            earlier
                .filter(|&node| study.op(node).is_some() && goes_back(node))
                .collect::<Vec<_>>(),
        );
        let is_carrier = |node: usize| study.op(node).is_none() && passes(node);
        let feeding = study
            .upstream(ops.clone(), is_carrier)
            .into_iter()
            .filter(|&node| is_carrier(node));
        let carriers = feeding
            .filter(|&node| !study.upstream([node], is_carrier).is_disjoint(&ops))
            .collect();
        (!seeds.is_empty()).then_some(Self {
            study,
            float,
            ops,
            carriers,
        })
    }

    fn name(&self) -> &'static str {
        if self.float == FloatType::F32 {
            "f64"
        } else {
            "Carried"
        }
    }

    /// Whether the node is wide before any edit to it.
    fn is_wide(&self, node: usize) -> bool {
        let is_carried = |from: &usize| self.stays_wide(*from);
        self.ops.contains(&node)
            || self.study.op(node).is_none() && self.study.inputs(node).iter().any(is_carried)
    }

    /// Whether the node's value goes on, wide, to a wide operation.
    fn stays_wide(&self, node: usize) -> bool {
        let takes = |other: &usize| self.study.inputs(*other).contains(&node);
        self.carriers.contains(&node)
            || self.ops.contains(&node)
                && !is_handed_over(self.study, node)
                && self.ops.iter().chain(&self.carriers).any(takes)
            || self.ops.contains(&node) && shape::updated(self.study.tree.expr(node)).is_some()
    }

    fn write(&self, is_size: bool) -> Option<String> {
        let (study, tree) = (self.study, &self.study.tree);
        let (mut edits, is_single) = (Edits::new(tree), self.float == FloatType::F32);
        let mut lifted = BTreeSet::new();
        for &node in self.ops.iter().chain(&self.carriers) {
            let inputs = study.inputs(node);
            // `Carried` takes a plain number on its right, and a literal takes the type it meets.
            let is_mixed =
                |&(position, &input): &(usize, &usize)| match (self.ops.contains(&node), is_single)
                {
                    (true, false) => position > 0,
                    (_, true) => position > 0 && is_bare_literal(study, input),
                    (false, false) => false,
                };
            let plain = inputs
                .iter()
                .enumerate()
                .filter(|pair| !is_mixed(pair))
                .map(|(_, input)| *input);
            lifted.extend(plain.filter(|&input| !self.stays_wide(input)));
        }
        for &node in &lifted {
            self.lift(&mut edits, node)?;
        }
        // A square converts its number once.
        for &node in self
            .ops
            .iter()
            .filter(|_| is_single && study.settings.library.std)
        {
            if let (Some(Op::Mul), &[a, b]) = (study.op(node), &study.inputs(node)[..])
                && lifted.contains(&a)
                && tree.text(a) == tree.text(b)
                && shape::is_pure(tree.expr(a))
                && shape::updated(tree.expr(node)).is_none()
            {
                edits.rebuild(node, |operands| operands[0].dot("powi(2)"));
            }
        }
        let mut narrowed = Vec::new();
        for (node, _) in study
            .numbers()
            .filter(|(node, _)| self.is_wide(*node) && !self.stays_wide(*node))
        {
            let references = study.references(node);
            let is_difference = is_size
                && study
                    .producers(node)
                    .iter()
                    .all(|&p| study.op(p) == Some(Op::Sub) && !study.accumulators().contains(&p));
            if study.is_updated(node) || study.is_items(node) {
                return None;
            }
            edits.wrap(node, move |wide| match (is_single, is_difference) {
                (true, _) => wide.read(references).cast("f32"),
                (false, false) => wide.dot("get()"),
                (false, true) => wide.dot("get().abs()"),
            });
            narrowed.push(node);
        }
        self.retype(&mut edits);
        let nodes: Vec<usize> = self
            .ops
            .iter()
            .chain(&lifted)
            .chain(&narrowed)
            .copied()
            .collect();
        edits.before(
            *tree.anchors_for(&nodes).first()?,
            &format!("// Accuracy: {}", REASONS[usize::from(!is_single)]),
        );
        if !is_single {
            edits.lead(0, "use ofp_runtime::numbers::Carried;");
        }
        Some(edits.finish())
    }

    fn lift(&self, edits: &mut Edits<'_>, node: usize) -> Option<()> {
        let (study, is_single) = (self.study, self.float == FloatType::F32);
        let (convert, references) = (
            if is_single {
                "f64::from"
            } else {
                "Carried::new"
            },
            study.references(node),
        );
        match study.tree.expr(node) {
            _ if study.is_updated(node) => return None,
            _ if study.is_items(node) => {
                let copies = "copied().".repeat(references);
                edits.wrap(node, move |items| {
                    items.dot(&format!("{copies}map({convert})"))
                });
            }
            Expr::Cast(cast)
                if is_single
                    && study.tree.nodes[node]
                        .children
                        .iter()
                        .all(|&c| study.seen[c].is_none()) =>
            {
                edits.replace(range(&cast.ty), "f64");
            }
            literal
                if is_single
                    && let Some((value, _)) = shape::literal(literal)
                    && FloatType::F32.round(value) != value =>
            {
                let widened = Text::atom(format!("f64::from({:?}_f32)", value as f32));
                edits.wrap(node, move |_| widened.clone());
            }
            literal if is_single && let Some((value, _)) = shape::literal(literal) => {
                let parent = study.tree.nodes[node]
                    .parent
                    .and_then(|parent| study.op(parent));
                let is_bare =
                    is_bare_literal(study, node) && parent.is_some_and(|op| !op.is_method());
                edits.wrap(node, move |old| match is_bare {
                    true => old,
                    false => Text(format!("{value:?}_f64"), old.1),
                });
            }
            _ => edits.wrap(node, move |plain| {
                Text::atom(format!("{convert}({})", plain.read(references)))
            }),
        }
        Some(())
    }

    /// Changes the types that are written for wide values.
    fn retype(&self, edits: &mut Edits<'_>) {
        let (study, tree) = (self.study, &self.study.tree);
        let mut types: Vec<proc_macro2::TokenStream> = Vec::new();
        for &node in &self.ops {
            if let Expr::MethodCall(call) = tree.expr(node) {
                types.push(call.turbofish.to_token_stream());
                if tree.is_total(node) && call.turbofish.is_none() {
                    let end = call.method.span().byte_range().end;
                    edits.replace(end..end, &format!("::<{}>", self.name()));
                }
            }
        }
        for typed in &tree.typed {
            let names = shape::bindings(&typed.pat);
            let is_read = |&(node, _): &(usize, _)| {
                tree.nodes[node].range.start > range(typed).start
                    && shape::root(tree.expr(node)).is_some_and(|root| names.contains(&root))
            };
            if study
                .numbers()
                .find(is_read)
                .is_some_and(|(node, _)| self.is_wide(node))
            {
                types.push(typed.ty.to_token_stream());
            }
        }
        while let Some(tokens) = types.pop() {
            for token in tokens {
                match token {
                    proc_macro2::TokenTree::Group(group) => types.push(group.stream()),
                    proc_macro2::TokenTree::Ident(name) if name == self.float.name() => {
                        edits.replace(name.span().byte_range(), self.name())
                    }
                    _ => {}
                }
            }
        }
    }
}

/// Whether it is a literal that takes its type from what it meets, and has one value in both.
fn is_bare_literal(study: &Study<'_>, node: usize) -> bool {
    let is_same_in_f64 = |(value, _)| FloatType::F32.round(value) == value;
    shape::literal(study.tree.expr(node)).is_some_and(is_same_in_f64)
        && study.seen[node]
            .as_ref()
            .is_some_and(|seen| seen.kind == Kind::Open)
}

/// Whether a node's value goes where its type is not the function's to choose.
fn is_handed_over(study: &Study<'_>, node: usize) -> bool {
    let tree = &study.tree;
    let Some(parent) = tree.nodes[node]
        .parent
        .filter(|_| !tree.nodes[node].is_braced)
    else {
        return study.outputs.contains(&node);
    };
    study.outputs.contains(&node)
        || match tree.expr(parent) {
            _ if study.op(parent).is_some() => false,
            Expr::Assign(assign) => {
                let root = shape::root(&assign.left).map(ToString::to_string);
                !tree
                    .bindings
                    .iter()
                    .any(|(name, _)| Some(name) == root.as_ref())
            }
            Expr::MethodCall(call) => !["fold", "scan"].iter().any(|name| call.method == name),
            Expr::Call(_) | Expr::Struct(_) => true,
            _ => false,
        }
}
