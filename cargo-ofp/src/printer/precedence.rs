//! Where an expression needs parentheses.

use syn::visit::{self, Visit};
use syn::{BinOp, Expr};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// An `if`, a block, or anything else that is never an operand as it stands.
    Loose,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Cast,
    Prefix,
    /// A name, a literal, a call or a field.
    Atom,
}

use Precedence::{And, Atom, Cast, Comparison, Loose, Or, Prefix, Product, Sum};

/// The source of an expression, without parentheses around it.
#[derive(Clone, Debug)]
pub struct Text(pub String, pub Precedence);

impl Text {
    /// A name, or something as tight.
    pub fn atom(text: impl Into<String>) -> Self {
        Self(text.into(), Atom)
    }

    /// As it is written in a place that needs this precedence.
    pub fn at(&self, needed: Precedence) -> String {
        match self.1 < needed {
            true => format!("({})", self.0),
            false => self.0.clone(),
        }
    }

    /// Without white space, to compare it with another.
    pub fn squeezed(&self) -> String {
        self.0.split_whitespace().collect()
    }
}

/// The precedence of an operator, and what its right operand needs.
pub fn of_operator(operator: &BinOp) -> (Precedence, Precedence) {
    match operator {
        BinOp::Or(_) => (Or, And),
        BinOp::And(_) => (And, Comparison),
        BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_) => (Comparison, Sum),
        BinOp::Eq(_) | BinOp::Ne(_) => (Comparison, Sum),
        BinOp::Add(_) | BinOp::AddAssign(_) | BinOp::Sub(_) | BinOp::SubAssign(_) => (Sum, Product),
        BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_) => (Product, Cast),
        BinOp::MulAssign(_) | BinOp::DivAssign(_) | BinOp::RemAssign(_) => (Product, Cast),
        _ => (Loose, Prefix),
    }
}

/// The precedence of an expression.
pub fn of(expr: &Expr) -> Precedence {
    match expr {
        Expr::Binary(binary) => of_operator(&binary.op).0,
        Expr::Cast(_) => Cast,
        Expr::Unary(_) | Expr::Reference(_) => Prefix,
        Expr::Array(_) | Expr::Call(_) | Expr::Field(_) | Expr::Index(_) | Expr::Lit(_) => Atom,
        Expr::Macro(_) | Expr::MethodCall(_) | Expr::Paren(_) | Expr::Path(_) => Atom,
        Expr::Try(_) | Expr::Tuple(_) => Atom,
        _ => Loose,
    }
}

/// The precedence that `child` needs as a part of `parent`.
pub fn needed(parent: &Expr, child: &Expr) -> Precedence {
    let is = |other: &Expr| std::ptr::eq(other, child);
    match parent {
        Expr::Binary(_) if ofp_syntax::shape::updated(parent).is_some() => Loose,
        Expr::Binary(binary) if is(&binary.right) => of_operator(&binary.op).1,
        // After a cast, `<` would open generic arguments.
        Expr::Binary(binary) if matches!(binary.op, BinOp::Lt(_)) && ends_in_cast(child) => Prefix,
        Expr::Binary(binary) => match of_operator(&binary.op).0 {
            Loose => Prefix,
            Comparison => Sum,
            own => own,
        },
        Expr::Cast(_) => Cast,
        Expr::Unary(_) | Expr::Reference(_) => Prefix,
        Expr::MethodCall(call) if is(&call.receiver) => Atom,
        Expr::Index(index) if is(&index.expr) => Atom,
        Expr::Field(_) | Expr::Try(_) => Atom,
        _ => Loose,
    }
}

/// A variable may be replaced by a cast, so it counts.
fn ends_in_cast(expr: &Expr) -> bool {
    match without_parentheses(expr) {
        Expr::Binary(binary) => matches!(&*binary.right, Expr::Cast(_)),
        other => matches!(other, Expr::Cast(_) | Expr::Path(_)),
    }
}

/// What stands inside any parentheses.
pub fn without_parentheses(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => without_parentheses(&inner.expr),
        _ => expr,
    }
}

/// The outermost expressions within one, in source order.
pub fn children(expr: &Expr) -> Vec<&Expr> {
    struct Children<'a>(Vec<&'a Expr>);
    impl<'a> Visit<'a> for Children<'a> {
        fn visit_expr(&mut self, child: &'a Expr) {
            self.0.push(child);
        }
        fn visit_item(&mut self, _: &'a syn::Item) {}
    }
    let mut children = Children(Vec::new());
    visit::visit_expr(&mut children, expr);
    children.0
}
