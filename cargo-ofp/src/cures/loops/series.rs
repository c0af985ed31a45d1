//! The numbers that a loop goes through: where they are read, and which lists hold them.

use ofp_syntax::shape;

use super::study::Study;
use super::symmetry::is_operand;
use crate::interpreter::data::Container;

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
    /// Its first item and its last, as options.
    pub fn ends(&self) -> [String; 2] {
        let methods = match self.is_deque {
            true => ["front", "back"],
            false => ["first", "last"],
        };
        methods.map(|method| format!("{}.{method}()", self.text))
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
