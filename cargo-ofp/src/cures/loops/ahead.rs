//! Runs a loop's head ahead of it, for the values that one of its expressions will have. Items that
//! the loop skips, or never comes to, are left out.
//!
//! ```text
//! for (x, keep) in xs.iter().zip(mask) {      xs.iter().zip(mask).filter_map(|(x, keep)| {
//!     if !keep { continue; }                      if !keep { None } else { Some(*x) }
//!     sum += x.exp();                         })
//! }
//! ```

use ofp_core::engine::printer::{Precedence, Text};
use ofp_core::model::Op;
use ofp_syntax::shape;
use quote::ToTokens;
use syn::{Expr, Pat, Stmt};

use super::edits::Edits;
use super::study::Study;
use crate::index::items::{mentions, range};

/// How to look ahead.
#[derive(Clone, Copy, Default)]
pub struct Look {
    /// Whether the loop is taken to own its items.
    pub is_copied: bool,
    /// Whether to give the values' magnitudes.
    pub is_size: bool,
    /// A factor of the values. Those for which it is zero are left out.
    pub weight: Option<usize>,
}

impl Look {
    /// For a loop that borrows its items, and for one that owns them.
    pub fn both() -> [Self; 2] {
        [false, true].map(|is_copied| Self {
            is_copied,
            ..Self::default()
        })
    }
}

/// A condition that decides whether a step comes to an expression.
struct Gate {
    condition: String,
    /// Where it stands in the function's text.
    start: usize,
    /// Whether the step goes on if it holds.
    lets_through: bool,
    /// Whether the loop ends where the step does not go on.
    ends: bool,
}

/// The product that a node is a factor of, and its other factor, unless that is a literal.
pub fn weight(study: &Study<'_>, node: usize) -> Option<(usize, usize)> {
    let product = study.tree.nodes[node].parent?;
    let is_product =
        study.op(product) == Some(Op::Mul) && shape::updated(study.tree.expr(product)).is_none();
    let other = study
        .inputs(product)
        .into_iter()
        .find(|&other| other != node)?;
    (is_product && shape::literal(study.tree.expr(other)).is_none()).then_some((product, other))
}

/// The test that a weight is zero.
pub fn weightless(study: &Study<'_>, edits: &Edits<'_>, weight: usize) -> Option<String> {
    let value = edits.written(weight).read(study.references(weight));
    Some(format!(
        "{} == {}",
        value.at(Precedence::Sum),
        study.number_type(weight)?.literal(0.0)
    ))
}

/// The conditions on the way from the start of a step to a node, in order.
fn gates(study: &Study<'_>, repeater: usize, node: usize) -> Vec<Gate> {
    let (tree, start) = (&study.tree, study.tree.nodes[node].range.start);
    let gate = |choice: usize| {
        let Expr::If(written) = tree.expr(choice) else {
            return None;
        };
        let (lets_through, ends) = match written.then_branch.stmts.last() {
            _ if range(&written.cond).end > start => return None,
            _ if tree.contains(choice, node) => {
                (range(&written.then_branch).contains(&start), false)
            }
            Some(Stmt::Expr(Expr::Continue(_), _)) => (false, false),
            Some(Stmt::Expr(Expr::Break(_), _)) => (false, true),
            _ => return None,
        };
        Some(Gate {
            condition: tree.function.text(&written.cond).into(),
            start: range(&written.cond).start,
            lets_through,
            ends,
        })
    };
    let is_on_the_way = |&other: &usize| {
        let anchor = tree.nodes[other].anchors.last();
        tree.repeater(other) == Some(repeater)
            && anchor.is_some_and(|&anchor| tree.anchors[anchor].sight.contains(&start))
    };
    tree.all().filter(is_on_the_way).filter_map(gate).collect()
}

/// The head of the loop around a node, and an iterator over the values that the node will have.
pub fn ahead(
    study: &Study<'_>,
    edits: &Edits<'_>,
    node: usize,
    look: Look,
) -> Option<(usize, Text)> {
    let (tree, function) = (&study.tree, study.tree.function);
    let repeater = tree.repeater(node)?;
    let (pattern, head): (&Pat, _) = match tree.expr(repeater) {
        Expr::ForLoop(repeat) => (&repeat.pat, tree.number(&repeat.expr)?),
        // `while let Some(x) = xs.pop()` comes to the items of `xs`.
        Expr::While(repeat) => match &*repeat.cond {
            Expr::Let(taken)
                if let (Pat::TupleStruct(some), Expr::MethodCall(call)) =
                    (&*taken.pat, &*taken.expr)
                    && call.method.to_string().starts_with("pop") =>
            {
                (some.elems.first()?, tree.number(&call.receiver)?)
            }
            _ => return None,
        },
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
        .at(Precedence::Atom)
        .replace("_mut(", "(")
        .replace(".into_iter()", ".iter()");
    items += if look.is_copied { ".copied()" } else { "" };
    let mut gates = gates(study, repeater, node);
    if let Some(weight) = look.weight {
        gates.push(Gate {
            condition: weightless(study, edits, weight)?,
            start: usize::MAX,
            lets_through: false,
            ends: false,
        });
    }
    // The variables of the step that the value needs come along.
    let (mut needed, mut lines) = (tree.expr(node).to_token_stream(), Vec::new());
    for gate in &gates {
        needed.extend(gate.condition.parse::<proc_macro2::TokenStream>().ok()?);
    }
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
        if range(local).end <= start && shape::bindings(&local.pat).iter().any(is_needed) {
            local.init.as_ref()?.expr.to_tokens(&mut needed);
            lines.insert(0, (range(local).end, function.text(local)));
        }
    }
    let changes = |&n: &usize| {
        matches!(tree.expr(n), Expr::Assign(_)) || shape::updated(tree.expr(n)).is_some()
    };
    if tree.all().filter(changes).any(|n| tree.contains(head, n)) {
        return None;
    }
    let (value, bound) = (
        if look.is_size {
            edits.written(node).dot("abs()")
        } else {
            edits.written(node).read(study.references(node))
        },
        function.text(pattern),
    );
    let unused = shape::bindings(pattern)
        .into_iter()
        .filter(|name| !mentions(needed.clone(), &[&name.to_string()]));
    let unused: Vec<_> = unused.map(range).collect();
    let mut bound = bound.to_string();
    for name in unused.into_iter().rev() {
        let from = range(pattern).start;
        bound.replace_range(name.start - from..name.end - from, "_");
    }
    let bound = bound.replace("&mut ", "&").replace("mut ", "");
    let method = match gates.iter().all(|gate| gate.ends) {
        _ if gates.is_empty() => "map",
        true => "map_while",
        false => "filter_map",
    };
    let values = match () {
        () if !lines.is_empty() || !gates.is_empty() => format!(
            "{items}.{method}(|{bound}| {{\n    {}\n}})",
            step(&lines, &gates, &value.0, !gates.is_empty()),
        ),
        () if value.0 == bound => items,
        () if value.0 == format!("*{bound}") || bound == format!("&{value}") => {
            format!("{items}.copied()")
        }
        () => format!("{items}.map(|{bound}| {value})"),
    };
    Some((head, Text::atom(values)))
}

/// The `let`s, each with where it ends, and the gates in their own order, which lead to the value or
/// to an option of it.
fn step(lets: &[(usize, &str)], gates: &[Gate], value: &str, is_option: bool) -> String {
    let is_first = |(end, _): &&(usize, &str)| gates.first().is_none_or(|it| *end <= it.start);
    let (first, lets) = lets.split_at(lets.iter().take_while(is_first).count());
    let first: String = first.iter().flat_map(|it| [it.1, "\n    "]).collect();
    let Some((gate, rest)) = gates.split_first() else {
        return match is_option {
            true => format!("{first}Some({value})"),
            false => first + value,
        };
    };
    let (condition, further) = (&gate.condition, step(lets, rest, value, true));
    let block = match further.contains('\n') {
        true => format!("{{\n        {}\n    }}", further.replace('\n', "\n    ")),
        false => format!("{{ {further} }}"),
    };
    match (gate.lets_through, further.starts_with("if ")) {
        (true, _) => format!("{first}if {condition} {block} else {{ None }}"),
        (false, false) => format!("{first}if {condition} {{ None }} else {block}"),
        (false, true) => format!("{first}if {condition} {{ None }} else {further}"),
    }
}
