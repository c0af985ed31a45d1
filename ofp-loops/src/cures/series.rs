//! The numbers that a loop goes through: where they are read, and how to see them ahead of it.

use ofp_syntax::shape;
use quote::ToTokens;
use syn::{Expr, Pat, Stmt};

use super::edits::{Binding, Code, Edits};
use super::study::Study;
use super::symmetry::is_operand;
use crate::data::Container;
use crate::source::{mentions, range};

/// Where the numbers of a series come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Column(usize),
    /// The node that computes them.
    Computed(usize),
}

/// A list that holds a series.
#[derive(Clone)]
pub struct Holder<'a> {
    pub text: &'a str,
    /// The way from an item to the number.
    pub field: &'a str,
    pub is_deque: bool,
    /// Where its variable is bound, or zero for a parameter.
    pub bound_at: usize,
}

impl Source {
    /// The source of the numbers at a node, if they have only one.
    pub fn of(study: &Study<'_>, node: usize) -> Option<Self> {
        let column = study.seen[node].as_ref()?.column;
        let producers = study.producers(node);
        let computed = producers.first().filter(|_| producers.len() == 1);
        column
            .map(Self::Column)
            .or(computed.map(|&node| Self::Computed(node)))
    }

    /// The operands that are its numbers, unchanged. What is written alike in one step is alike.
    pub fn reads(self, study: &Study<'_>) -> Vec<usize> {
        let tree = &study.tree;
        let is_read = |&node: &usize| match self {
            _ if Self::of(study, node) == Some(self) => true,
            Self::Computed(own) => {
                study.op(own).is_some()
                    && tree.text(node) == tree.text(own)
                    && tree.repeater(node) == tree.repeater(own)
            }
            Self::Column(_) => false,
        };
        let nodes = study.numbers().map(|(node, _)| node);
        nodes
            .filter(is_read)
            .filter(|&node| is_operand(study, node))
            .collect()
    }

    /// The lists that hold it, the one that is bound last first.
    pub fn holders<'a>(self, study: &'a Study<'a>) -> Vec<Holder<'a>> {
        let (tree, mut holders) = (&study.tree, Vec::<Holder<'a>>::new());
        for (node, field, number) in &study.listed {
            let source = match (number.column, number.from) {
                (Some(column), _) => Some(Self::Column(column.into())),
                (None, from) => from.and_then(|from| Self::of(study, from as usize)),
            };
            let (text, expr) = (tree.text(*node), tree.expr(*node));
            let root = shape::root(expr).filter(|_| shape::is_plain_place(expr));
            let Some(root) =
                root.filter(|_| source == Some(self) && holders.iter().all(|h| h.text != text))
            else {
                continue;
            };
            let bindings = tree
                .bindings
                .iter()
                .filter(|(name, at)| root == name && *at < tree.nodes[*node].range.start);
            let mut lists = study.lab.layout.lists.iter();
            holders.push(Holder {
                text,
                field,
                is_deque: lists.any(|list| list.path == text && list.container == Container::Deque),
                bound_at: bindings.map(|(_, at)| *at).max().unwrap_or(0),
            });
        }
        holders.sort_by_key(|holder| std::cmp::Reverse(holder.bound_at));
        holders
    }
}

impl Holder<'_> {
    /// Its first and last items, as a pair of options.
    pub fn ends(&self) -> String {
        let [first, last] = if self.is_deque {
            ["front", "back"]
        } else {
            ["first", "last"]
        };
        format!("({0}.{first}(), {0}.{last}())", self.text)
    }

    /// The number in an item that a variable refers to.
    pub fn number(&self, item: &str) -> String {
        if self.field.is_empty() {
            format!("*{item}")
        } else {
            format!("{item}{}", self.field)
        }
    }
}

/// The head of the loop around a node, and an iterator over the values that the node will have.
/// With `is_copied`, the loop is taken to own its items. With `is_size`, it gives their magnitudes.
pub fn ahead(
    study: &Study<'_>,
    edits: &Edits<'_>,
    node: usize,
    is_copied: bool,
    is_size: bool,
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
        if range(local).end <= start && shape::bindings(&local.pat).iter().any(is_needed) {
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
        if is_size {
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
