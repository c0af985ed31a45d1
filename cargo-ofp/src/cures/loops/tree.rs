//! The expressions of one function, numbered, and the places where a statement can be added.

use std::ops::Range;

use ofp_core::model::Op;
use ofp_syntax::shape::{self, bare};
use rustc_hash::FxHashMap;
use syn::visit::{self, Visit};
use syn::{Expr, Pat, Stmt};

use crate::index::items::{Definition, opened_name, range, string};
use crate::interpreter::machine::address;

pub struct Node<'a> {
    pub expr: &'a Expr,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub range: Range<usize>,
    /// The range with any parentheses around it.
    pub outer: Range<usize>,
    /// Whether braces stand between it and its parent.
    pub is_braced: bool,
    /// The anchors around it, outermost first.
    pub anchors: Vec<usize>,
}

/// What a statement can be put before: a statement, or the bare body of a closure or an arm.
pub struct Anchor<'a> {
    pub start: usize,
    /// What follows it in its block, and so sees what is declared there.
    pub sight: Range<usize>,
    pub statement: Option<&'a Stmt>,
}

pub struct Tree<'a> {
    pub function: &'a Definition,
    pub nodes: Vec<Node<'a>>,
    pub anchors: Vec<Anchor<'a>>,
    /// Each variable's name, and where it is bound.
    pub bindings: Vec<(String, usize)>,
    /// Each pattern whose type is written.
    pub typed: Vec<&'a syn::PatType>,
    numbers: FxHashMap<usize, usize>,
    parent: Option<usize>,
    around: Vec<usize>,
}

impl<'a> Tree<'a> {
    pub fn of(function: &'a Definition) -> Self {
        let mut tree = Self {
            function,
            nodes: Vec::new(),
            anchors: Vec::new(),
            bindings: Vec::new(),
            typed: Vec::new(),
            numbers: FxHashMap::default(),
            parent: None,
            around: Vec::new(),
        };
        tree.visit_block(&function.body);
        tree
    }

    /// The number of an expression, behind any parentheses.
    pub fn number(&self, expr: &Expr) -> Option<usize> {
        self.numbers.get(&address(bare(expr))).copied()
    }

    pub fn all(&self) -> Range<usize> {
        0..self.nodes.len()
    }

    pub fn expr(&self, node: usize) -> &'a Expr {
        self.nodes[node].expr
    }

    pub fn text(&self, node: usize) -> &'a str {
        &self.function.home.text[self.nodes[node].range.clone()]
    }

    /// The nodes around one, innermost first.
    pub fn above(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.nodes[node].parent, |&inner| self.nodes[inner].parent)
    }

    pub fn contains(&self, outer: usize, inner: usize) -> bool {
        outer == inner || self.above(inner).any(|node| node == outer)
    }

    /// The call of a macro, if a node is a name inside its format string.
    pub fn capturing(&self, node: usize) -> Option<usize> {
        let (call, start) = (self.nodes[node].parent?, self.nodes[node].range.start);
        opened_name(self.expr(call))?;
        let format = *shape::operands(self.expr(call)).last()?;
        (string(format).is_some() && range(format).contains(&start)).then_some(call)
    }

    /// The name of the method that a node calls.
    pub fn method(&self, node: usize) -> Option<String> {
        match self.expr(node) {
            Expr::MethodCall(call) => Some(call.method.to_string()),
            _ => None,
        }
    }

    /// Whether it is a call of `sum` or `product`.
    pub fn is_total(&self, node: usize) -> bool {
        matches!(self.method(node).as_deref(), Some("sum" | "product"))
    }

    /// The operation that a node does, or that it repeats over the items of an iterator.
    pub fn op(&self, node: usize) -> Option<Op> {
        match self.method(node).as_deref() {
            Some("sum") => Some(Op::Add),
            Some("product") => Some(Op::Mul),
            _ => shape::operation(self.expr(node)),
        }
    }

    /// The innermost loop or closure that a node is in the body of.
    pub fn repeater(&self, node: usize) -> Option<usize> {
        self.above(node).find(|&outer| match self.expr(outer) {
            Expr::ForLoop(repeat) => self
                .number(&repeat.expr)
                .is_none_or(|head| !self.contains(head, node)),
            other => matches!(other, Expr::While(_) | Expr::Loop(_) | Expr::Closure(_)),
        })
    }

    /// The anchors before the first of these nodes from which all are in sight, outermost first.
    pub fn anchors_for(&self, nodes: &[usize]) -> Vec<usize> {
        let first = nodes
            .iter()
            .min()
            .map(|&first| self.nodes[first].anchors.clone());
        let sees = |&anchor: &usize| {
            nodes.iter().all(|&n| {
                self.anchors[anchor]
                    .sight
                    .contains(&self.nodes[n].range.start)
            })
        };
        first.into_iter().flatten().filter(sees).collect()
    }

    fn body(&mut self, body: &'a Expr) {
        let is_bare = !matches!(body, Expr::Block(_));
        if is_bare {
            self.anchor(range(body), None);
        }
        self.visit_expr(body);
        self.around
            .truncate(self.around.len() - usize::from(is_bare));
    }

    fn anchor(&mut self, sight: Range<usize>, statement: Option<&'a Stmt>) {
        self.around.push(self.anchors.len());
        self.anchors.push(Anchor {
            start: sight.start,
            sight,
            statement,
        });
    }
}

impl<'a> Visit<'a> for Tree<'a> {
    fn visit_expr(&mut self, written: &'a Expr) {
        let mut expr = written;
        while let Expr::Paren(inner) = expr {
            expr = &inner.expr;
        }
        if !std::ptr::eq(expr, bare(expr)) {
            return visit::visit_expr(self, expr);
        }
        let (node, parent, outer) = (self.nodes.len(), self.parent, range(written));
        let is_own =
            |&anchor: &usize| parent.is_none_or(|p| !self.nodes[p].anchors.contains(&anchor));
        self.numbers.insert(address(expr), node);
        self.nodes.push(Node {
            expr,
            parent,
            children: Vec::new(),
            range: range(expr),
            outer,
            is_braced: self.around.last().is_some_and(is_own),
            anchors: self.around.clone(),
        });
        parent
            .into_iter()
            .for_each(|parent| self.nodes[parent].children.push(node));
        self.parent = Some(node);
        match expr {
            // A format string lies around the names that it reads.
            Expr::Call(call) => (call.args.iter())
                .filter(|argument| string(argument).is_none())
                .for_each(|argument| self.visit_expr(argument)),
            Expr::Closure(closure) => {
                closure
                    .inputs
                    .iter()
                    .for_each(|input| self.visit_pat(input));
                self.body(&closure.body);
            }
            _ if shape::literal(expr).is_some() => {}
            _ => visit::visit_expr(self, expr),
        }
        self.parent = parent;
    }

    fn visit_block(&mut self, block: &'a syn::Block) {
        let whole = range(block);
        for statement in &block.stmts {
            self.anchor(range(statement).start..whole.end, Some(statement));
            self.visit_stmt(statement);
            self.around.pop();
        }
    }

    fn visit_arm(&mut self, arm: &'a syn::Arm) {
        self.visit_pat(&arm.pat);
        self.body(&arm.body);
    }

    fn visit_pat(&mut self, pattern: &'a Pat) {
        match pattern {
            Pat::Ident(name) => self
                .bindings
                .push((name.ident.to_string(), range(pattern).start)),
            Pat::Type(typed) => self.typed.push(typed),
            _ => {}
        }
        visit::visit_pat(self, pattern);
    }

    fn visit_item(&mut self, _: &'a syn::Item) {}
    fn visit_type(&mut self, _: &'a syn::Type) {}
    fn visit_attribute(&mut self, _: &'a syn::Attribute) {}
}
