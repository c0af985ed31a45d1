//! Reads the function that the engine wrote for one replacement, and prints its parts again in the
//! user's terms.

use std::collections::HashMap;

use ofp_syntax::shape;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Item, ItemFn, Local, Stmt};

use super::number::NumberType;
use super::precedence::{self, Precedence, Text, children, without_parentheses};
use crate::edit::{self, Replacement};
use crate::index::names_in;

/// The engine's code for one replacement.
pub struct Cure<'a> {
    source: &'a str,
    /// The function that the splice names.
    pub function: ItemFn,
    /// The constants and functions that it uses.
    pub others: Vec<Item>,
}

/// Some `let`s and a value.
pub struct Arm<'a> {
    pub lets: Vec<&'a Local>,
    pub value: &'a Expr,
}

/// A cure with at most one test, and no other control flow.
pub struct Short<'a> {
    /// What is computed first.
    pub lets: Vec<&'a Local>,
    /// The test, and the value where it holds.
    pub tested: Option<(&'a Expr, Arm<'a>)>,
    /// The value elsewhere; `None` for the original's.
    pub otherwise: Option<Arm<'a>>,
}

fn inside_some(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Return(exit) => inside_some(exit.expr.as_ref()?),
        Expr::Call(call) if shape::variable(&call.func)? == "Some" => call.args.first(),
        _ => None,
    }
}

/// The `let`s at the start of some statements, and the rest.
fn split_lets(statements: &[Stmt]) -> (Vec<&Local>, &[Stmt]) {
    let lets = statements.iter().map_while(|statement| match statement {
        Stmt::Local(local) => Some(local),
        _ => None,
    });
    let lets: Vec<_> = lets.collect();
    let rest = &statements[lets.len()..];
    (lets, rest)
}

fn arm(statements: &[Stmt]) -> Option<Arm<'_>> {
    match split_lets(statements) {
        (lets, [Stmt::Expr(last, _)]) => inside_some(last).map(|value| Arm { lets, value }),
        _ => None,
    }
}

impl<'a> Cure<'a> {
    /// `None` if the code does not parse, or has no function of this name.
    pub fn parse(source: &'a str, name: &str) -> Option<Self> {
        let mut others = syn::parse_file(source).ok()?.items;
        let is_it = |item: &Item| matches!(item, Item::Fn(function) if function.sig.ident == name);
        let Item::Fn(function) = others.remove(others.iter().position(is_it)?) else {
            return None;
        };
        Some(Self {
            source,
            function,
            others,
        })
    }

    /// The source of a part of it.
    pub fn text(&self, part: &impl ToTokens) -> &'a str {
        &self.source[part.span().byte_range()]
    }

    /// The names of its arguments.
    pub fn parameters(&self) -> Vec<String> {
        shape::parameter_names(&self.function.sig)
    }

    /// How often its body says a name.
    pub fn uses(&self, name: &str) -> usize {
        let names = names_in(self.text(&self.function.block));
        names.filter(|other| *other == name).count()
    }

    /// If its body says a name just once, how many words come first.
    pub fn only_use(&self, name: &str) -> Option<usize> {
        let mut names = names_in(self.text(&self.function.block));
        names
            .position(|it| it == name)
            .filter(|_| self.uses(name) == 1)
    }

    /// Whether it always gives a value.
    pub fn is_total(&self) -> bool {
        let last = self.function.block.stmts.last();
        matches!(last, Some(Stmt::Expr(last, None)) if inside_some(last).is_some())
            && self.uses("None") == 0
            && !self.text(&self.function.block).contains('?')
    }

    /// Its parts, if it is short enough to stand in the user's function.
    pub fn short(&self) -> Option<Short<'_>> {
        /// More would bury the user's own code.
        const MOST_LETS: usize = 3;
        let statements = &self.function.block.stmts;
        let (lets, rest) = split_lets(statements);
        let (tested, rest) = match rest {
            [Stmt::Expr(Expr::If(choice), _), rest @ ..] if choice.else_branch.is_none() => {
                (Some((&*choice.cond, arm(&choice.then_branch.stmts)?)), rest)
            }
            _ => (None, rest),
        };
        let otherwise = match rest {
            [Stmt::Expr(last, None)] if shape::variable(last).is_some_and(|n| n == "None") => None,
            _ => Some(arm(rest)?),
        };
        let arms = tested.iter().map(|(_, arm)| arm).chain(&otherwise);
        let all_lets = lets.len() + arms.clone().map(|arm| arm.lets.len()).sum::<usize>();
        let code = self.function.block.to_token_stream().to_string();
        let has_closure = code.replace("||", "").contains('|');
        let is_flat = self.uses("let") == all_lets && self.uses("for") == 0 && !has_closure;
        let is_short = self.others.is_empty() && all_lets <= MOST_LETS && arms.count() > 0;
        (is_flat && is_short).then_some(Short {
            lets,
            tested,
            otherwise,
        })
    }
}

/// Prints parts of a cure with other names and another number type.
#[derive(Clone)]
pub struct Printer<'a> {
    pub cure: &'a Cure<'a>,
    pub number: &'a NumberType,
    /// What each of the cure's variables, and each path, is written as.
    pub names: HashMap<String, Text>,
    /// Expressions, without white space, whose values the user's variables already hold.
    pub known: HashMap<String, String>,
    /// Whether `Some(value)` becomes `value`.
    pub unwraps: bool,
    /// The crate that `core::` paths go through.
    pub library: &'a str,
}

impl Printer<'_> {
    /// An expression of the cure.
    pub fn expr(&self, expr: &Expr) -> Text {
        let expr = without_parentheses(expr);
        if let (true, Expr::Call(_), Some(value)) = (self.unwraps, expr, inside_some(expr)) {
            return self.expr(value);
        }
        let text = self.leaf(expr).unwrap_or_else(|| {
            let child = |child: &Expr| {
                let (mut text, needed) = (self.expr(child), precedence::needed(expr, child));
                // A method is called through a reference as it is.
                if let (Precedence::Atom, Some(name)) = (needed, text.0.strip_prefix('*'))
                    && names_in(name).eq([name])
                {
                    text = Text::atom(name);
                }
                (child.span().byte_range(), text.at(needed))
            };
            let mut edits: Vec<_> = children(expr).into_iter().map(child).collect();
            edits.extend(self.types(|types| visit::visit_expr(types, expr)));
            Text(self.edited(expr, edits), precedence::of(expr))
        });
        self.known.get(&text.squeezed()).map_or(text, Text::atom)
    }

    /// The cure's body, from brace to brace, with its comments.
    pub fn body(&self) -> String {
        struct Roots<'e>(Vec<&'e Expr>);
        impl<'e> Visit<'e> for Roots<'e> {
            fn visit_expr(&mut self, expr: &'e Expr) {
                self.0.push(expr);
            }
        }
        let (block, mut roots) = (&self.cure.function.block, Roots(Vec::new()));
        roots.visit_block(block);
        let root = |expr: &&Expr| (expr.span().byte_range(), self.expr(expr).0);
        let mut edits: Vec<_> = roots.0.iter().map(root).collect();
        edits.extend(self.types(|types| types.visit_block(block)));
        self.edited(block, edits)
    }

    fn edited(&self, part: &impl ToTokens, edits: Vec<Replacement>) -> String {
        let start = part.span().byte_range().start;
        let shifted = edits.into_iter();
        let shifted = shifted.map(|(range, text)| (range.start - start..range.end - start, text));
        edit::replace(self.cure.text(part), shifted.collect())
    }

    /// Renames the float type where `walk` finds it outside any expression.
    fn types(&self, walk: impl FnOnce(&mut Types<'_>)) -> Vec<Replacement> {
        let mut types = Types(self.number, Vec::new());
        walk(&mut types);
        types.1
    }

    fn leaf(&self, expr: &Expr) -> Option<Text> {
        let (number, written) = (self.number, self.cure.text(expr));
        let is_constant = |name: &str| !name.contains(char::is_lowercase);
        match expr {
            Expr::Lit(_) if number.is_open() => {
                let (value, _) = shape::literal(expr).filter(|(_, is_integer)| !is_integer)?;
                let literal = number.literal(value);
                // A literal that a method is called on has its type in a suffix.
                Some(match literal.contains("::") || !written.contains('f') {
                    true => Text::atom(literal),
                    false => number.named(&literal),
                })
            }
            Expr::Index(index) if is_constant(&shape::variable(&index.expr)?.to_string()) => {
                Some(number.named(written))
            }
            Expr::MethodCall(call)
                if number.is_open()
                    && call.method == "iter"
                    && self.is_table(self.cure.text(&call.receiver)) =>
            {
                Some(Text::atom(format!(
                    "{written}.map(|&c| {})",
                    number.named("c").0
                )))
            }
            // `Float` has no `clamp` in older releases of num-traits. The function passes a NaN on too.
            Expr::MethodCall(call) if number.has_num_traits && call.method == "clamp" => {
                let operands = shape::operands(expr).into_iter();
                let operands: Vec<_> = operands.map(|operand| self.expr(operand).0).collect();
                Some(Text::atom(format!(
                    "num_traits::clamp({})",
                    operands.join(", ")
                )))
            }
            Expr::Path(_) => self.names.get(written).cloned().or_else(|| {
                let own = format!("{}::", number.float.name());
                let path = written.replace("core::", &format!("{}::", self.library));
                Some(match written.strip_prefix(&own) {
                    Some(item) => Text::atom(number.associated(item)),
                    None if self.is_table(written) => return None,
                    None if is_constant(&shape::last_name(expr)?) => number.named(&path),
                    None => Text(path, Precedence::Atom),
                })
            }),
            _ => None,
        }
    }

    fn is_table(&self, name: &str) -> bool {
        self.cure.others.iter().any(|item| match item {
            Item::Const(table) => table.ident == name && matches!(*table.ty, syn::Type::Array(_)),
            _ => false,
        })
    }
}

struct Types<'a>(&'a NumberType, Vec<Replacement>);

impl Visit<'_> for Types<'_> {
    fn visit_expr(&mut self, _: &Expr) {}

    fn visit_type(&mut self, ty: &syn::Type) {
        if shape::type_name(ty).is_some_and(|name| name == self.0.float.name()) {
            self.1.push((ty.span().byte_range(), self.0.name.clone()));
        }
        visit::visit_type(self, ty);
    }
}
