//! Changes to a body, gathered while it is read and made afterwards in one pass.
//!
//! Edits only ever put code around the user's, so spans, inference and borrows stay theirs. They
//! name their targets by address: the body must not move between gathering and applying.

use std::collections::HashMap;

use ofp_core::model::event;
use ofp_syntax::shape::{self, bare};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Stmt};

/// The local that logs for a traced function or closure. The user's code cannot name it.
pub fn frame() -> syn::Ident {
    syn::Ident::new("__ofp", Span::mixed_site())
}

/// The tag of an event about the site, variable or region with this id.
pub fn tag(bits: u32, id: u32) -> u32 {
    bits | id << event::ID_SHIFT
}

type Wrap = Box<dyn FnOnce(TokenStream) -> TokenStream>;

#[derive(Default)]
pub struct Edits {
    wraps: HashMap<*const Expr, Vec<Wrap>>,
    before_expr: HashMap<*const Expr, TokenStream>,
    before_block: HashMap<*const Block, TokenStream>,
    otherwise: HashMap<*const syn::ExprIf, TokenStream>,
    after_let: HashMap<*const syn::Local, TokenStream>,
    aliases: HashMap<*const syn::Pat, syn::Ident>,
}

impl Edits {
    /// Puts code around an expression, outside any put there before. The result must bind as
    /// tightly as a call does.
    pub fn wrap(&mut self, expr: &Expr, wrap: impl FnOnce(TokenStream) -> TokenStream + 'static) {
        self.wraps
            .entry(bare(expr))
            .or_default()
            .push(Box::new(wrap));
    }

    /// Whether any code has been put around an expression.
    pub fn is_wrapped(&self, expr: &Expr) -> bool {
        self.wraps.contains_key(&std::ptr::from_ref(bare(expr)))
    }

    /// Runs statements before an arm or the body of a closure.
    pub fn before_expr(&mut self, body: &Expr, statements: TokenStream) {
        self.before_expr.entry(body).or_default().extend(statements);
    }

    /// Runs statements at the start of a block.
    pub fn before_block(&mut self, block: &Block, statements: TokenStream) {
        self.before_block
            .entry(block)
            .or_default()
            .extend(statements);
    }

    /// Gives an `if` that has none an `else`.
    pub fn otherwise(&mut self, choice: &syn::ExprIf, statements: TokenStream) {
        self.otherwise.insert(choice, statements);
    }

    /// Runs statements after a `let`.
    pub fn after_let(&mut self, local: &syn::Local, statements: TokenStream) {
        self.after_let.entry(local).or_default().extend(statements);
    }

    /// Also binds what a pattern matches to `name`.
    pub fn alias(&mut self, pattern: &syn::Pat, name: syn::Ident) {
        self.aliases.insert(pattern, name);
    }

    /// Makes the edits.
    pub fn apply(mut self, body: &mut Block) {
        self.visit_block_mut(body);
    }
}

impl VisitMut for Edits {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let address = std::ptr::from_ref(expr);
        let (wraps, before) = (
            self.wraps.remove(&address),
            self.before_expr.remove(&address),
        );
        visit_mut::visit_expr_mut(self, expr);
        if let Some(tokens) = reprinted(expr) {
            *expr = Expr::Verbatim(tokens);
        }
        if let Some(wraps) = wraps {
            let (attributes, tokens) = split_attributes(expr.to_token_stream());
            let wrapped = wraps.into_iter().fold(tokens, |tokens, wrap| wrap(tokens));
            *expr = Expr::Verbatim(quote!(#attributes #wrapped));
        }
        match (before, expr) {
            (None, _) => {}
            // A second pair of braces would draw a lint.
            (Some(before), Expr::Block(body)) if body.label.is_none() && body.attrs.is_empty() => {
                body.block.stmts.insert(0, verbatim(before));
            }
            (Some(before), expr) => {
                let value = std::mem::replace(expr, Expr::PLACEHOLDER);
                *expr = block(vec![verbatim(before), Stmt::Expr(value, None)]);
            }
        }
    }

    fn visit_expr_if_mut(&mut self, choice: &mut syn::ExprIf) {
        let otherwise = self.otherwise.remove(&std::ptr::from_ref(choice));
        visit_mut::visit_expr_if_mut(self, choice);
        if let Some(statements) = otherwise {
            choice.else_branch = Some((
                Default::default(),
                Box::new(block(vec![verbatim(statements)])),
            ));
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let mut added = Vec::new();
        added.extend(
            self.before_block
                .remove(&std::ptr::from_ref(block))
                .map(|before| (0, before)),
        );
        let last = block.stmts.len().saturating_sub(1);
        for (index, stmt) in block.stmts.iter_mut().enumerate() {
            if let Stmt::Local(local) = stmt {
                added.extend(
                    self.after_let
                        .remove(&std::ptr::from_ref(local))
                        .map(|after| (index + 1, after)),
                );
            }
            self.visit_stmt_mut(stmt);
            if let (Stmt::Expr(Expr::Verbatim(_), semi @ None), true) = (stmt, index < last) {
                *semi = Some(Default::default());
            }
        }
        for (index, statements) in added.into_iter().rev() {
            block.stmts.insert(index, verbatim(statements));
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut syn::Pat) {
        let alias = self.aliases.remove(&std::ptr::from_ref(pattern));
        visit_mut::visit_pat_mut(self, pattern);
        if let Some(name) = alias {
            *pattern = syn::Pat::Verbatim(quote!(#name @ #pattern));
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        visit_mut::visit_field_value_mut(self, field);
        if matches!(field.expr, Expr::Verbatim(_)) {
            field.colon_token.get_or_insert_default();
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

/// The tokens of an expression that would not print as the user wrote it.
fn reprinted(expr: &Expr) -> Option<TokenStream> {
    match expr {
        // The compiler ignores the invisible brackets round a `$x:expr` once they are reprinted.
        Expr::Group(group) => match &*group.expr {
            Expr::Path(_) | Expr::Block(_) | Expr::Verbatim(_) | Expr::Let(_) => None,
            inner => Some(quote!((#inner))),
        },
        Expr::Call(call) if shape::is_opened(expr) => {
            let (name, elements) = (
                syn::Ident::new("vec", shape::variable(&call.func)?.span()),
                &call.args,
            );
            Some(quote::quote_spanned!(name.span()=> #name! #elements))
        }
        _ => None,
    }
}

fn verbatim(statements: TokenStream) -> Stmt {
    Stmt::Item(syn::Item::Verbatim(statements))
}

fn block(stmts: Vec<Stmt>) -> Expr {
    let block = Block {
        brace_token: Default::default(),
        stmts,
    };
    Expr::Block(syn::ExprBlock {
        attrs: Vec::new(),
        label: None,
        block,
    })
}

/// An expression's attributes, such as `#[cfg]`, belong outside whatever is put round it.
fn split_attributes(tokens: TokenStream) -> (TokenStream, TokenStream) {
    let (mut rest, mut attributes) = (tokens.into_iter().peekable(), TokenStream::new());
    while matches!(rest.peek(), Some(TokenTree::Punct(pound)) if pound.as_char() == '#') {
        attributes.extend(rest.by_ref().take(2));
    }
    (attributes, rest.collect())
}
