//! A struct's private fields, and every place in its file that makes, reads or writes one.

use std::ops::Range;

use ofp_syntax::shape::{self, bare};
use ofp_syntax::{Syntax, one_line, walk};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, ExprStruct, Field, Item, ItemStruct};

use super::parse::{Bound, read};
use super::term::Term;
use crate::index::SourceFile;
use crate::index::items::{mentions, type_ident};
use crate::printer::Home;

/// The attributes and derives that make nothing of a struct's layout.
const HARMLESS: [&str; 10] = [
    "doc",
    "derive",
    "allow",
    "must_use",
    "non_exhaustive",
    "Debug",
    "Clone",
    "Copy",
    "Default",
    "PartialEq",
];

/// One mention of a field, outside the tests.
pub struct Use<'a> {
    /// The field's name.
    pub field: String,
    /// The expression that names it.
    pub expr: &'a Expr,
    /// The assignment, if it is what that writes.
    pub write: Option<&'a Expr>,
    /// The bytes of the block around it,
    pub block: Range<usize>,
    /// and of the function.
    pub function: Range<usize>,
}

/// A struct whose uses are all known.
pub struct Fields<'a> {
    /// Its file.
    pub file: &'a SourceFile,
    /// Its definition.
    pub item: &'a ItemStruct,
    /// The expressions that make one.
    pub literals: Vec<&'a ExprStruct>,
    /// Every mention of a field, in order.
    pub uses: Vec<Use<'a>>,
    /// The fields that may be written out of sight: in a macro, by a pattern, through a `&mut`, or in
    /// another value than `self`.
    hidden: Vec<String>,
    /// Those that are only read so.
    read_unseen: Vec<String>,
    /// Whether the visit is within an `impl` of the struct, and within tests.
    within: (bool, bool),
    block: Range<usize>,
    function: Range<usize>,
}

impl<'a> Fields<'a> {
    /// Those of the type that a method belongs to. `None` if a module in another file can see them.
    pub fn of(file: &'a SourceFile, tree: &'a syn::File, home: &Home) -> Option<Self> {
        let owner = type_ident(home.owner.as_ref()?)?;
        let mut structs = tree.items.iter().filter_map(|it| match it {
            Item::Struct(it) if it.ident == *owner => Some(it),
            _ => None,
        });
        let item = structs.next().filter(|_| structs.next().is_none())?;
        let is_elsewhere =
            |it: &Item| matches!(it, Item::Mod(it) if it.content.is_none() && !is_test(&it.attrs));
        (!tree.items.iter().any(is_elsewhere)).then_some(())?;
        let mut fields = Self {
            file,
            item,
            literals: Vec::new(),
            uses: Vec::new(),
            hidden: Vec::new(),
            read_unseen: Vec::new(),
            within: (false, false),
            block: 0..0,
            function: 0..0,
        };
        fields.visit_file(tree);
        Some(fields)
    }

    /// A field that is private, and is used only in ways that are followed.
    pub fn private(&self, name: &str) -> Option<&'a Field> {
        self.kept(name)
            .filter(|_| !self.read_unseen.iter().any(|it| it == name))
    }

    /// One that is private, and is written only so.
    fn kept(&self, name: &str) -> Option<&'a Field> {
        let field = self
            .item
            .fields
            .iter()
            .find(|it| it.ident.as_ref().is_some_and(|it| it == name))?;
        let is_known = matches!(field.vis, syn::Visibility::Inherited)
            && !self.hidden.iter().any(|it| it == name);
        is_known.then_some(field)
    }

    /// Whether fields may be added or given other types: nothing stores, casts or exports the struct.
    pub fn may_change(&self) -> bool {
        let attributes = self
            .item
            .attrs
            .iter()
            .filter(|it| !it.path().is_ident("doc"));
        let words = String::from_iter(attributes.map(|it| {
            if it.path().is_ident("allow") {
                String::new()
            } else {
                one_line(it)
            }
        }));
        crate::index::names_in(&words).all(|it| HARMLESS.contains(&it))
            && !self.file.words().names.contains("unsafe")
    }

    fn is_fixed(&self, name: &str) -> bool {
        self.kept(name).is_some()
            && !self
                .uses
                .iter()
                .any(|it| it.field == name && it.write.is_some())
    }

    /// What a field holds in terms of the others, if it is computed once from what they are given.
    pub fn stored(&self, name: &str) -> Option<Term> {
        let ([literal], true) = (&self.literals[..], self.is_fixed(name)) else {
            return None;
        };
        let others = literal.fields.iter().filter_map(|it| {
            let (field, given) = (one_line(&it.member), shape::variable(&it.expr)?.to_string());
            self.is_fixed(&field).then(|| {
                (
                    given,
                    Term::code(format!("#0.{field}"), [Term::code("self", [])]),
                )
            })
        });
        let value = &literal
            .fields
            .iter()
            .find(|it| one_line(&it.member) == name)?
            .expr;
        shape::operation(bare(value))?;
        read(
            value,
            &Bound {
                names: others.collect(),
                is_rule: false,
                callee: &|_| None,
            },
        )
    }

    fn names(&self) -> Vec<String> {
        self.item
            .fields
            .iter()
            .filter_map(|it| Some(it.ident.as_ref()?.to_string()))
            .collect()
    }

    fn hide(&mut self, tokens: &impl ToTokens) {
        let said = self
            .names()
            .into_iter()
            .filter(|name| mentions(tokens.to_token_stream(), &[name]));
        self.hidden
            .extend(Vec::from_iter(said.filter(|_| !self.within.1)));
    }
}

fn is_test(attributes: &[syn::Attribute]) -> bool {
    attributes
        .iter()
        .any(|it| !it.path().is_ident("doc") && mentions(it.to_token_stream(), &["test"]))
}

impl<'a> Visit<'a> for Fields<'a> {
    fn visit_item(&mut self, item: &'a Item) {
        let outer = self.within;
        match item {
            Item::Impl(it) => self.within.0 = type_ident(&it.self_ty) == Some(&self.item.ident),
            Item::Mod(it) => self.within.1 |= is_test(&it.attrs),
            _ => {}
        }
        visit::visit_item(self, item);
        self.within = outer;
    }

    fn visit_impl_item_fn(&mut self, function: &'a syn::ImplItemFn) {
        self.function = self.file.bytes(function);
        visit::visit_impl_item_fn(self, function);
    }

    fn visit_block(&mut self, block: &'a syn::Block) {
        let outer = std::mem::replace(&mut self.block, self.file.bytes(block));
        visit::visit_block(self, block);
        self.block = outer;
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        let text = call.tokens.to_string().replace(' ', "");
        let said = self
            .names()
            .into_iter()
            .filter(|name| !self.within.1 && text.contains(&format!(".{name}")));
        let (said, assigns) = (
            Vec::from_iter(said),
            text.replace("==", "").contains('=') || text.contains("&mut"),
        );
        if assigns {
            self.hidden.extend(said)
        } else {
            self.read_unseen.extend(said)
        }
    }

    fn visit_pat_struct(&mut self, pattern: &'a syn::PatStruct) {
        self.hide(pattern);
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Struct(it)
                if it.path.is_ident(&self.item.ident)
                    || self.within.0 && it.path.is_ident("Self") =>
            {
                self.literals.push(it)
            }
            Expr::Reference(it) if it.mutability.is_some() => self.hide(it),
            Expr::Field(it) if !self.within.1 && self.names().contains(&one_line(&it.member)) => {
                let field = one_line(&it.member);
                match shape::variable(&it.base).is_some_and(|it| it == "self") {
                    true if self.within.0 => self.uses.push(Use {
                        field,
                        expr,
                        write: None,
                        block: self.block.clone(),
                        function: self.function.clone(),
                    }),
                    true => {}
                    false => self.read_unseen.push(field),
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
        for target in shape::targets(expr) {
            if shape::variable(target).is_none()
                && shape::root(target).is_none_or(|it| it != "self")
            {
                self.hide(target);
            }
            walk(Syntax::Expr(target), &mut |syntax| {
                let is_it = |it: &&mut Use<'a>| matches!(syntax, Syntax::Expr(part) if std::ptr::eq(part, it.expr));
                self.uses
                    .iter_mut()
                    .filter(is_it)
                    .for_each(|it| it.write = Some(expr));
                true
            });
        }
    }
}

/// What an assignment of any kind is given.
pub fn assigned(write: &Expr) -> Option<&Expr> {
    match write {
        Expr::Assign(it) => Some(&it.right),
        Expr::Binary(it) => Some(&it.right),
        _ => None,
    }
}
