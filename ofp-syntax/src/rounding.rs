//! Bodies that are accurate by their form, so that nothing need be traced.

use syn::{BinOp, Block, Expr, Lit, Stmt, UnOp};

use crate::shape::{bare, last_name};
use crate::{Syntax, walk};

/// Whether each result is an input, or one operation on inputs, which IEEE 754 rounds correctly.
///
/// Holds only for the body of a `const fn`, where an operator cannot be overloaded.
pub(crate) fn rounds_once(body: &Block) -> bool {
    only_moves(body)
        || matches!(&body.stmts[..], [Stmt::Expr(result, None)] if is_rounded_once(result))
}

fn is_rounded_once(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Binary(operation) => {
            use BinOp::{Add, Div, Mul, Sub};
            matches!(operation.op, Add(_) | Sub(_) | Mul(_) | Div(_))
                && is_input(&operation.left)
                && is_input(&operation.right)
        }
        Expr::Struct(value) => {
            value.rest.is_none()
                && value
                    .fields
                    .iter()
                    .all(|field| is_rounded_once(&field.expr))
        }
        Expr::Tuple(tuple) => tuple.elems.iter().all(is_rounded_once),
        Expr::Array(array) => array.elems.iter().all(is_rounded_once),
        Expr::Call(call) => is_capitalised(&call.func) && call.args.iter().all(is_rounded_once),
        other => is_input(other),
    }
}

/// A named constant or a long literal is none: it may stand for a number such as π.
fn is_input(expr: &Expr) -> bool {
    match bare(expr) {
        path @ Expr::Path(_) => !is_capitalised(path),
        Expr::Field(field) => is_input(&field.base),
        Expr::Index(element) => is_input(&element.expr),
        Expr::Unary(unary) => !matches!(unary.op, UnOp::Not(_)) && is_input(&unary.expr),
        Expr::Lit(literal) => {
            !matches!(&literal.lit, Lit::Float(number) if number.base10_digits().len() > 12)
        }
        _ => false,
    }
}

/// Whether it names a constant, a tuple struct or a variant, by Rust's convention.
fn is_capitalised(expr: &Expr) -> bool {
    last_name(expr).is_some_and(|name| name.starts_with(char::is_uppercase))
}

/// Whether nothing in it could compute.
fn only_moves(body: &Block) -> bool {
    let mut only_moves = true;
    walk(Syntax::Block(body), &mut |syntax| {
        only_moves &= match syntax {
            Syntax::Expr(Expr::Call(call)) => is_capitalised(&call.func),
            Syntax::Expr(
                Expr::Binary(_) | Expr::MethodCall(_) | Expr::Cast(_) | Expr::Verbatim(_),
            )
            | Syntax::Macro(_) => false,
            _ => true,
        };
        only_moves
    });
    only_moves
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_moves_and_single_operations_on_inputs_count() {
        for (body, expected) in [
            ("Self { x, y }", true),
            (
                "match axis { Axis::X => self.x = v, Axis::Y => self.y = v }",
                true,
            ),
            ("self.x1 - self.x0", true),
            ("Some(Scale([s * 2.0, -t / self.0[1]]))", true),
            ("a * b - c", false),
            ("let t = 1.0 + x; t - 1.0", false),
            ("x += 1.0; x", false),
            ("x - consts::PI", false),
            ("x - 3.141592653589793", false),
            ("self.width() - 1.0", false),
            ("Point::new(x, y)", false),
            ("x as f32 as f64", false),
            ("square!(x)", false),
        ] {
            let block = syn::parse_str(&format!("{{ {body} }}")).unwrap();
            assert_eq!(super::rounds_once(&block), expected, "{body}");
        }
    }
}
