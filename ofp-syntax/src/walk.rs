//! One visitor for every simple search of a syntax tree.
//!
//! Each type that implements `Visit` compiles the whole traversal again, which every crate that
//! depends on OFP would pay for.

use syn::Expr;
use syn::visit::{self, Visit};

/// Where a walk starts, or what it has come to.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each is what its type says")]
pub enum Syntax<'a> {
    Block(&'a syn::Block),
    Expr(&'a syn::Expr),
    Pat(&'a syn::Pat),
    Type(&'a syn::Type),
    Item(&'a syn::Item),
    Macro(&'a syn::Macro),
}

/// Shows `enter` the start and then what lies in it, outermost first, as far as it returns true.
pub fn walk<'a>(start: Syntax<'a>, enter: &mut dyn FnMut(Syntax<'a>) -> bool) {
    Walker(enter).step(start);
}

/// The statements of a block, and of all the blocks in it.
pub(crate) fn statements(body: &syn::Block) -> impl Iterator<Item = &syn::Stmt> {
    let mut blocks = vec![body];
    walk(Syntax::Block(body), &mut |syntax| {
        match syntax {
            Syntax::Expr(Expr::Block(it)) => blocks.push(&it.block),
            Syntax::Expr(Expr::Unsafe(it)) => blocks.push(&it.block),
            Syntax::Expr(Expr::If(it)) => blocks.push(&it.then_branch),
            Syntax::Expr(Expr::ForLoop(it)) => blocks.push(&it.body),
            Syntax::Expr(Expr::While(it)) => blocks.push(&it.body),
            Syntax::Expr(Expr::Loop(it)) => blocks.push(&it.body),
            _ => {}
        }
        true
    });
    blocks.into_iter().flat_map(|block| &block.stmts)
}

struct Walker<'w, 'a>(&'w mut dyn FnMut(Syntax<'a>) -> bool);

impl<'a> Walker<'_, 'a> {
    fn step(&mut self, syntax: Syntax<'a>) {
        match syntax {
            _ if !(self.0)(syntax) => {}
            Syntax::Block(block) => visit::visit_block(self, block),
            Syntax::Expr(expr) => visit::visit_expr(self, expr),
            Syntax::Pat(pattern) => visit::visit_pat(self, pattern),
            Syntax::Type(ty) => visit::visit_type(self, ty),
            Syntax::Item(item) => visit::visit_item(self, item),
            Syntax::Macro(_) => {}
        }
    }
}

impl<'a> Visit<'a> for Walker<'_, 'a> {
    fn visit_expr(&mut self, expr: &'a syn::Expr) {
        self.step(Syntax::Expr(expr));
    }
    fn visit_pat(&mut self, pattern: &'a syn::Pat) {
        self.step(Syntax::Pat(pattern));
    }
    fn visit_type(&mut self, ty: &'a syn::Type) {
        self.step(Syntax::Type(ty));
    }
    fn visit_item(&mut self, item: &'a syn::Item) {
        self.step(Syntax::Item(item));
    }
    fn visit_macro(&mut self, call: &'a syn::Macro) {
        self.step(Syntax::Macro(call));
    }
}
