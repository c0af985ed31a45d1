//! The operators that a package has given state, such as a `Deref` that counts its uses.
//!
//! Syntax does not show an operand's type, so one such implementation makes every use of its
//! operator count as a call. Its operands are moved or shared, so it can write only by the means
//! that the standard library has for that.

use std::sync::PoisonError;

use syn::{BinOp, Expr, ImplItemFn, ReceiverKind, UnOp};

use crate::shape::{self, bare};
use crate::{Definitions, Syntax, walk};

/// The methods that write through a `&` to a cell, an atomic, a lock or a channel, with their
/// numbers of arguments. Those called `fetch_*` do too.
const SHARED_WRITES: [(&str, usize); 11] = [
    ("borrow_mut", 0),
    ("compare_exchange", 4),
    ("lock", 0),
    ("replace", 1),
    ("send", 1),
    ("set", 1),
    ("store", 2),
    ("swap", 2),
    ("take", 0),
    ("update", 1),
    ("write", 0),
];

/// The trait method that an expression calls if its operand is of a type of the package's.
fn overloaded(expr: &Expr) -> Option<&'static str> {
    Some(match expr {
        Expr::Index(_) => "index",
        Expr::Field(_) | Expr::MethodCall(_) => "deref",
        Expr::Unary(unary) => match unary.op {
            UnOp::Deref(_) => "deref",
            UnOp::Neg(_) => "neg",
            _ => "not",
        },
        Expr::Binary(binary) => match binary.op {
            BinOp::BitAnd(_) => "bitand",
            BinOp::BitOr(_) => "bitor",
            BinOp::BitXor(_) => "bitxor",
            BinOp::Shl(_) => "shl",
            BinOp::Shr(_) => "shr",
            other => match shape::arithmetic(&other)? {
                (op, false) => shape::method_of(op),
                (_, true) => return None,
            },
        },
        _ => return None,
    })
}

impl Definitions {
    /// Whether an expression, its operands aside, may run an operator that changes some state.
    pub fn is_stateful_operator(&self, expr: &Expr) -> bool {
        let Some(method) = overloaded(expr) else {
            return false;
        };
        // None of these takes `&mut self`, so such a method is a namesake.
        let is_operator = |function: &ImplItemFn| {
            let receiver = function.sig.receiver();
            receiver
                .is_some_and(|it| shape::is_shared(it) || matches!(it.kind, ReceiverKind::Value))
        };
        let mut known = (self.stateful.lock()).unwrap_or_else(PoisonError::into_inner);
        *known.entry(method).or_insert_with(|| {
            let mut entered = Vec::new();
            (self.parsed(method).filter(is_operator)).any(|it| self.keeps_state(&it, &mut entered))
        })
    }

    fn parsed(&self, name: &str) -> impl Iterator<Item = ImplItemFn> + '_ {
        let sources = self.functions(name).iter();
        sources.filter_map(|source| syn::parse_str(source).ok())
    }

    /// Whether a function writes through a `&` or names a `static mut`, by itself or in a free
    /// function or a method of `self` that it calls.
    fn keeps_state(&self, function: &ImplItemFn, entered: &mut Vec<String>) -> bool {
        let (mut found, mut callees) = (false, Vec::new());
        walk(Syntax::Block(&function.block), &mut |syntax| {
            match syntax {
                Syntax::Expr(Expr::MethodCall(call)) => {
                    let name = call.method.to_string();
                    if shape::variable(bare(&call.receiver)).is_some_and(|it| it == "self") {
                        callees.push(name);
                    } else {
                        found |= name.starts_with("fetch_")
                            || SHARED_WRITES.contains(&(name.as_str(), call.args.len()));
                    }
                }
                Syntax::Expr(Expr::Call(call)) => {
                    callees.extend(shape::variable(&call.func).map(ToString::to_string));
                }
                Syntax::Expr(path @ Expr::Path(_)) => {
                    found |= shape::last_name(path).is_some_and(|it| self.is_mutable_static(&it));
                }
                _ => {}
            }
            !found
        });
        found
            || callees.into_iter().any(|name| {
                !entered.contains(&name) && {
                    entered.push(name.clone());
                    self.parsed(&name).any(|it| self.keeps_state(&it, entered))
                }
            })
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    #[test]
    fn an_operator_has_state_only_if_it_writes_through_a_shared_reference() {
        let package = "
            static mut TURNS: u32 = 0;
            fn turn() { unsafe { TURNS += 1 } }
            impl Deref for Quote { fn deref(&self) -> &f64 { self.note(); &self.value } }
            impl Quote { fn note(&self) { self.looks.fetch_add(1, Relaxed); } }
            impl Shl<f64> for &Stack { fn shl(self, x: f64) -> Self { self.top.set(x); self } }
            impl Neg for Dial { fn neg(self) -> f64 { turn(); -self.0 } }
            impl Index<usize> for Row {
                fn index(&self, i: usize) -> &f64 { assert!(i < 3); self.0.get(i).unwrap() }
            }
            impl Mul for Row { fn mul(self, it: Row) -> f64 { dot(self.0.iter().take(3), it) } }
            impl Tally { fn add(&mut self, x: f64) { self.last.replace(x); } }";
        let definitions = Definitions::of_sources([(Path::new("lib.rs"), package)]);
        let has_state = |it: &str| definitions.is_stateful_operator(&syn::parse_str(it).unwrap());
        for expr in ["*quote", "quote.price", "stack << x", "-dial"] {
            assert!(has_state(expr), "{expr}");
        }
        for expr in ["row[i]", "a * b", "a + b", "a < b", "x"] {
            assert!(!has_state(expr), "{expr}");
        }
    }
}
