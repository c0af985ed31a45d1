//! Drivers cut from the crate's own code, with its float literals as their numbers.
//!
//! They reach what no signature shows how to make: a closure, a value of another crate, a function
//! that a macro writes. From a test come one call and the statements that it needs, and no assertion.

use std::collections::{BTreeMap, BTreeSet};

use ofp_syntax::{full_line, shape};
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Item, ReturnType, Stmt, Token};

use super::callables::Callable;
use super::shapes::Context;
use super::{Draft, Driver, Excerpt, Form, Gives, PRELUDE, Plan};
use crate::index::Compiled;
use crate::index::{is_marked, names_in};

/// The names of the functions to look for, each with the code that reads its result, if known.
pub type Wanted = BTreeMap<String, Option<String>>;

/// Stands for a literal while the text is put together.
pub const HOLE: &str = "__ofp_literal";
/// The most calls that are taken of one name from one file.
const CALLS: usize = 2;
/// A longer excerpt would not be read in a report.
const MOST_BYTES: usize = 1200;

/// The code that reads what a function returns, unless that depends on the `impl`.
pub fn reading(index: &Compiled<'_>, function: &Callable<'_>) -> Option<String> {
    let ReturnType::Type(_, ty) = &function.signature.output else {
        return None;
    };
    let context = Context {
        index,
        module: &function.placed.module,
    };
    function.block.is_none().then(|| context.reading_result(ty))
}

/// The tokens with [`HOLE`] for each float literal and its sign, whose value and suffix are noted.
pub fn with_holes(stream: TokenStream, literals: &mut Vec<(f64, String)>) -> TokenStream {
    let mut out: Vec<TokenTree> = Vec::new();
    let is_mark = |token: Option<&TokenTree>, marks: &str| matches!(token, Some(TokenTree::Punct(it)) if marks.contains(it.as_char()));
    let mut tokens = stream.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let new = match &token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), with_holes(group.stream(), literals)).into()
            }
            TokenTree::Literal(literal)
                if let syn::Lit::Float(float) = syn::Lit::new(literal.clone())
                    && let Ok(value) = float.base10_parse::<f64>()
                    && !is_mark(out.last(), ".") =>
            {
                let is_signed = is_mark(out.last(), "-")
                    && !is_mark(tokens.peek(), ".")
                    && (out.len() == 1 || is_mark(out.get(out.len() - 2), ",=:"));
                out.truncate(out.len() - usize::from(is_signed));
                literals.push((
                    if is_signed { -value } else { value },
                    float.suffix().into(),
                ));
                Ident::new(HOLE, Span::call_site()).into()
            }
            _ => token,
        };
        out.push(new);
    }
    out.into_iter().collect()
}

/// The excerpt of a text with holes, and the code that makes its literals and runs it.
pub fn cut(text: &str, literals: &[(f64, String)], imports: Vec<String>) -> (Excerpt, String) {
    let (mut pieces, mut code) = (
        Vec::from_iter(text.split(HOLE).map(String::from)),
        String::new(),
    );
    for (at, (value, suffix)) in literals.iter().enumerate() {
        code += &format!(
            "{}__l.at({at}, {value:?}{suffix})",
            text.split(HOLE).nth(at).unwrap_or_default()
        );
        if !suffix.is_empty() {
            pieces[at + 1].insert_str(0, &format!("_{suffix}"));
        }
    }
    code += text.rsplit(HOLE).next().unwrap_or_default();
    let literals = literals.iter().map(|(value, _)| *value).collect();
    (
        Excerpt {
            imports,
            pieces,
            literals,
        },
        code.replace('\n', " "),
    )
}

/// The calls in a statement that use no variable but the test's own.
#[derive(Default)]
struct Calls(Vec<(String, Expr)>);

impl Visit<'_> for Calls {
    fn visit_expr(&mut self, expr: &Expr) {
        let name = match expr {
            Expr::MethodCall(call) => Some(call.method.to_string()),
            Expr::Call(call) => shape::last_name(&call.func),
            Expr::Closure(_)
            | Expr::Block(_)
            | Expr::ForLoop(_)
            | Expr::While(_)
            | Expr::Loop(_)
            | Expr::If(_)
            | Expr::Match(_) => return,
            _ => None,
        };
        self.0.extend(name.map(|name| (name, expr.clone())));
        visit::visit_expr(self, expr);
    }

    fn visit_item(&mut self, _: &Item) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        arguments
            .iter()
            .flatten()
            .for_each(|it| self.visit_expr(it));
    }
}

fn mentioned(syntax: &impl ToTokens) -> BTreeSet<String> {
    names_in(&full_line(syntax)).map(String::from).collect()
}

/// The name of an item that can be copied into a function.
fn defined(item: &Item) -> Option<&Ident> {
    match item {
        Item::Fn(it) if !is_marked(&it.attrs, "test") => Some(&it.sig.ident),
        Item::Const(it) => Some(&it.ident),
        Item::Static(it) => Some(&it.ident),
        Item::Type(it) => Some(&it.ident),
        Item::Macro(it) => it.ident.as_ref(),
        _ => None,
    }
}

/// A call with all that it needs of the statements before it, and of its module's `helpers`.
fn sliced(call: &Expr, earlier: &[Stmt], helpers: &[&Item]) -> (String, Vec<(f64, String)>) {
    let (mut needed, mut kept) = (mentioned(call), vec![call.to_token_stream()]);
    let mut helpers = helpers.to_vec();
    for statement in earlier.iter().rev() {
        let is_needed = match statement {
            Stmt::Local(local) => {
                let bound = shape::bindings(&local.pat).into_iter();
                bound
                    .filter(|name| needed.remove(&name.to_string()))
                    .count()
                    > 0
            }
            Stmt::Expr(Expr::MethodCall(it), _) => {
                shape::root(&it.receiver).is_some_and(|it| needed.contains(&it.to_string()))
            }
            Stmt::Expr(expr, _) => shape::updated(expr)
                .or(shape::targets(expr).pop())
                .and_then(shape::root)
                .is_some_and(|it| needed.contains(&it.to_string())),
            Stmt::Item(item) => {
                helpers.push(item);
                matches!(item, Item::Use(_))
            }
            Stmt::Macro(_) => false,
        };
        if is_needed {
            needed.extend(match statement {
                Stmt::Local(local) => local
                    .init
                    .iter()
                    .flat_map(|it| mentioned(&it.expr))
                    .chain(
                        mentioned(&local.pat)
                            .into_iter()
                            .filter(|it| it.starts_with(char::is_uppercase)),
                    )
                    .collect(),
                other => mentioned(other),
            });
            kept.push(statement.to_token_stream());
        }
    }
    let (mut literals, mut lines) = (Vec::new(), Vec::new());
    while let Some(at) = helpers
        .iter()
        .position(|it| defined(it).is_some_and(|name| needed.contains(&name.to_string())))
    {
        let helper = helpers.remove(at);
        needed.extend(mentioned(helper));
        lines.insert(0, full_line(helper));
    }
    lines.extend(
        kept.into_iter()
            .rev()
            .map(|tokens| full_line(&with_holes(tokens, &mut literals))),
    );
    (lines.join("\n"), literals)
}

/// Adds a driver for the first few calls that each file's tests make of each wanted name.
pub fn of_tests(index: &Compiled<'_>, wanted: &Wanted, plan: &mut Plan) {
    let mut counts = BTreeMap::<_, usize>::new();
    for placed in index.items.iter().filter(|it| it.inline.len() <= 1) {
        let Item::Fn(test) = &placed.item else {
            continue;
        };
        if !is_marked(&test.attrs, "test")
            || is_marked(&test.attrs, "ignore")
            || is_marked(&test.attrs, "should_panic")
        {
            continue;
        }
        // The excerpt stands beside the test's module, as its reproducer will.
        let siblings = index
            .items
            .iter()
            .filter(|it| it.module == placed.module && !placed.inline.is_empty());
        let siblings: Vec<_> = siblings.map(|it| &it.item).collect();
        let mut imports: Vec<_> = siblings
            .iter()
            .filter(|it| matches!(it, Item::Use(_)))
            .map(full_line)
            .collect();
        imports.extend(imports.is_empty().then(|| "use super::*;".into()));
        let is_local_type = |name: &String| {
            siblings.iter().any(|it| matches!(it, Item::Struct(syn::ItemStruct { ident, .. }) | Item::Enum(syn::ItemEnum { ident, .. }) if ident == name))
        };
        for (at, statement) in test.block.stmts.iter().enumerate() {
            let mut calls = Calls::default();
            calls.visit_stmt(statement);
            for (name, call) in calls.0.iter().filter(|(name, _)| wanted.contains_key(name)) {
                let count = counts.entry((&placed.file.path, name.clone())).or_default();
                let (text, literals) = sliced(call, &test.block.stmts[..at], &siblings);
                let is_whole =
                    !text.contains('?') && !names_in(&text).any(|it| is_local_type(&it.into()));
                if *count >= CALLS || literals.is_empty() || text.len() > MOST_BYTES || !is_whole {
                    continue;
                }
                *count += 1;
                let (before, call) = text.rsplit_once('\n').unwrap_or(("", &text));
                let (_, code) = cut(
                    &format!("{before} __t.begin(); let r = {call};"),
                    &literals,
                    Vec::new(),
                );
                let known = wanted[name].clone().filter(|_| matches!(call.split('(').next(), Some(path) if path.ends_with(name) && !path.contains('.')));
                let reading = known.unwrap_or("(&__d::Value(&r)).__ofp_read(o);".into());
                let key = plan.drivers.len();
                let mut draft = Draft::new(
                    placed,
                    format!(
                        "{{ mod excerpt {{ {} pub fn __ofp_add(d: &mut ::ofp_runtime::__private::drive::Drivers) {{ {PRELUDE} d.add({key}, __d::Driver {{ \
                     takes: std::vec::Vec::new, gives: None, run: |__t| {{ let __l = __t.literals()?; {code} let o = __t.end()?; {reading} Some(()) }} }}); }} }} excerpt::__ofp_add(d); }}",
                        imports.join(" ")
                    ),
                );
                draft.home.1.clear();
                let runs = plan.effects.add_excerpt(index, &placed.module, &text);
                let (excerpt, _) = cut(&text, &literals, imports.clone());
                draft.drivers.push(Driver {
                    is_entry: true,
                    runs: vec![runs],
                    ..draft.driver(Form::Excerpt(excerpt), Vec::new(), Gives::Nothing)
                });
                plan.add(draft);
            }
        }
    }
}
