//! The precedence of parsed expressions, and of their places.

use ofp_core::engine::printer::Precedence::{self, Atom, Cast, Loose, Prefix};
use ofp_syntax::shape;
use quote::ToTokens;
use syn::Expr;

/// The precedence of an expression.
pub fn of(expr: &Expr) -> Precedence {
    match expr {
        Expr::Binary(binary) => {
            Precedence::of_operator(&binary.op.to_token_stream().to_string())[0]
        }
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
    let is = |other: &Expr| std::ptr::eq(shape::bare(other), shape::bare(child));
    match parent {
        Expr::Binary(_) if shape::updated(parent).is_some() => Loose,
        Expr::Binary(binary) => {
            let [_, left, right] =
                Precedence::of_operator(&binary.op.to_token_stream().to_string());
            if is(&binary.right) { right } else { left }
        }
        Expr::Cast(_) => Cast,
        Expr::Unary(_) | Expr::Reference(_) => Prefix,
        Expr::MethodCall(call) if is(&call.receiver) => Atom,
        Expr::Index(index) if is(&index.expr) => Atom,
        Expr::Field(_) | Expr::Try(_) => Atom,
        _ => Loose,
    }
}

/// What stands inside any parentheses.
pub fn without_parentheses(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => without_parentheses(&inner.expr),
        _ => expr,
    }
}
