//! From syntax to terms, for the user's code and for the rules' own patterns alike.

use ofp_syntax::one_line;
use ofp_syntax::shape::{self, bare};
use quote::ToTokens;
use syn::{Block, Expr, Pat, Stmt, UnOp};

use super::term::{Head, Term};

const OPERATORS: [&str; 11] = ["+", "-", "*", "/", "<", "<=", ">", ">=", "==", "&&", "||"];
/// The words by which a float trait names its constants.
pub const NUMBERS: [(&str, f64); 7] = [
    ("zero", 0.0),
    ("half", 0.5),
    ("one", 1.0),
    ("two", 2.0),
    ("three", 3.0),
    ("four", 4.0),
    ("nine", 9.0),
];

/// What generic code calls the function that makes one of its floats from a literal.
const CONVERSIONS: [&str; 9] = [
    "from", "from_f64", "from_f32", "cast", "convert", "f", "lit", "flt", "real",
];

/// What the names in some code mean.
pub trait Scope {
    /// A variable, a path, or anything else that has no operands as a term.
    fn leaf(&self, expr: &Expr) -> Option<Term>;

    /// A term that was read from `expr`, with what else is known of it.
    fn finish(&self, _expr: &Expr, term: Term) -> Term {
        term
    }
}

/// The value of a constant that is a literal, is named for its value, or is converted from one.
pub fn constant(expr: &Expr) -> Option<f64> {
    let named = |name: String| {
        NUMBERS
            .iter()
            .find(|it| name.eq_ignore_ascii_case(it.0))
            .map(|it| it.1)
    };
    match bare(expr) {
        Expr::Path(path) if path.path.segments.len() > 1 => named(shape::last_name(bare(expr))?),
        Expr::Macro(call) if call.mac.tokens.is_empty() => named(shape::macro_name(&call.mac)),
        Expr::Call(call) => match (
            shape::last_name(&call.func)?,
            &Vec::from_iter(&call.args)[..],
        ) {
            (name, []) => named(name),
            (name, [only]) if CONVERSIONS.contains(&&*name) => constant(only),
            _ => None,
        },
        Expr::MethodCall(call) if call.method == "unwrap" || call.method == "into" => {
            constant(&call.receiver)
        }
        other => shape::literal(other).map(|it| it.0),
    }
}

/// A tuple of terms.
pub fn tuple(parts: Vec<Term>) -> Term {
    let holes = Vec::from_iter((0..parts.len()).map(|at| format!("#{at}")));
    Term::code(format!("({})", holes.join(", ")), parts)
}

/// One part of a term that is a tuple.
pub fn part(term: &Term, at: usize) -> Option<Term> {
    match (term.under("sin_cos"), &term.open().head) {
        (Some(angle), _) => Some(angle.dot(["sin", "cos"].get(at)?, &[])),
        (_, Head::Code(text)) if text.starts_with("(#0, ") => term.open().operands.get(at).cloned(),
        _ => None,
    }
}

/// The term for an expression.
pub fn read(written: &Expr, scope: &dyn Scope) -> Option<Term> {
    let expr = bare(written);
    let all = |exprs: Vec<&Expr>| {
        exprs
            .into_iter()
            .map(|it| read(it, scope))
            .collect::<Option<Vec<_>>>()
    };
    let of = |head: Head, exprs: Vec<&Expr>| Some(Term::new(head, all(exprs)?));
    let symbol = |op: &syn::BinOp| {
        OPERATORS
            .into_iter()
            .find(|it| *it == op.to_token_stream().to_string())
    };
    let term = match expr {
        _ if let Some(value) = constant(expr) => Term::number(value),
        Expr::Binary(it) if let Some(symbol) = symbol(&it.op) => {
            of(Head::Operator(symbol), vec![&it.left, &it.right])?
        }
        Expr::Unary(it) if matches!(it.op, UnOp::Neg(_)) => of(Head::Prefix('-'), vec![&it.expr])?,
        Expr::Reference(it) if it.mutability.is_none() => of(Head::Prefix('&'), vec![&it.expr])?,
        Expr::Cast(it) => of(Head::Cast(one_line(&it.ty)), vec![&it.expr])?,
        Expr::Field(it) => of(
            Head::Code(format!("#0.{}", one_line(&it.member))),
            vec![&it.base],
        )?,
        Expr::Tuple(it) if it.elems.len() > 1 => tuple(all(it.elems.iter().collect())?),
        Expr::MethodCall(it) => of(Head::Method(it.method.to_string()), shape::operands(expr))?,
        Expr::Call(_) if shape::operation(expr).is_some() => {
            of(Head::Method(shape::method(expr)?.0), shape::operands(expr))?
        }
        Expr::Call(it) => of(Head::Function(one_line(&it.func)), it.args.iter().collect())?,
        _ => scope.leaf(expr)?,
    };
    Some(scope.finish(expr, term))
}

/// Code outside the function: a callee's body, a constructor's, or a rule's.
#[derive(Clone)]
pub struct Bound<'a> {
    /// What its variables hold, the latest last.
    pub names: Vec<(String, Term)>,
    /// Whether it is a rule's, whose other variables are free and whose `let`s stay.
    pub is_rule: bool,
    /// Gives a call what it stands for.
    pub callee: &'a dyn Fn(&Term) -> Option<Term>,
}

impl Bound<'_> {
    /// The value of a block that has nothing before it but `let`s.
    pub fn block(&self, block: &Block) -> Option<Term> {
        let (mut scope, (Stmt::Expr(value, None), before)) =
            (self.clone(), block.stmts.split_last()?)
        else {
            return None;
        };
        for statement in before {
            let Stmt::Local(syn::Local {
                pat: Pat::Ident(name),
                init: Some(init),
                ..
            }) = statement
            else {
                return None;
            };
            let (name, value) = (name.ident.to_string(), read(&init.expr, &scope)?);
            let value = if self.is_rule {
                Term::new(Head::Let(name.clone()), [value])
            } else {
                value
            };
            scope.names.push((name, value));
        }
        read(value, &scope)
    }
}

impl Scope for Bound<'_> {
    fn leaf(&self, expr: &Expr) -> Option<Term> {
        match expr {
            Expr::Path(_) => {
                let name = one_line(expr);
                let is_free = self.is_rule || name.contains(char::is_uppercase);
                let bound = self
                    .names
                    .iter()
                    .rfind(|it| it.0 == name)
                    .map(|it| it.1.clone());
                bound.or_else(|| is_free.then(|| Term::code(name, [])))
            }
            Expr::Unary(it) if matches!(it.op, UnOp::Deref(_)) => read(&it.expr, self),
            Expr::Block(it) => self.block(&it.block),
            Expr::If(it) if self.is_rule => Some(Term::choice(
                read(&it.cond, self)?,
                self.block(&it.then_branch)?,
                read(&it.else_branch.as_ref()?.1, self)?,
            )),
            _ => None,
        }
    }

    fn finish(&self, expr: &Expr, term: Term) -> Term {
        match expr {
            Expr::Call(_) | Expr::MethodCall(_) => term.standing_for((self.callee)(&term)),
            _ => term,
        }
    }
}

/// A rule's pattern or replacement.
pub fn formula(text: &str) -> Term {
    let scope = Bound {
        names: Vec::new(),
        is_rule: true,
        callee: &|_| None,
    };
    let block = syn::parse_str(&format!("{{ {text} }}")).ok();
    block
        .and_then(|it| scope.block(&it))
        .unwrap_or_else(|| panic!("`{text}` is no formula"))
}
