//! Questions about expressions, patterns and types that syntax alone can answer.

use ofp_core::model::{FloatType, Op};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, FnArg, Ident, Lit, Pat, Signature, Stmt, Type, UnOp};

use crate::{Syntax, walk};

/// The expression inside any parentheses and braces, which rustfmt may add or remove.
pub fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => bare(&inner.expr),
        Expr::Group(inner) => bare(&inner.expr),
        Expr::Block(block) if block.label.is_none() && block.attrs.is_empty() => {
            match block.block.stmts.as_slice() {
                [Stmt::Expr(only, semi)] if semi.is_none() || jumps(only) => bare(only),
                _ => expr,
            }
        }
        _ => expr,
    }
}

/// Whether it is a `return`, `break` or `continue`.
pub fn jumps(expr: &Expr) -> bool {
    matches!(expr, Expr::Return(_) | Expr::Break(_) | Expr::Continue(_))
}

/// The name, if the expression is a single one.
pub fn variable(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The variable that a chain of fields, indexes and dereferences starts from.
pub fn root(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Field(field) => root(&field.base),
        Expr::Index(index) => root(&index.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => root(&unary.expr),
        other => variable(other),
    }
}

/// The indexes on the way to a place, in order of evaluation.
pub fn indexes(place: &Expr) -> Vec<&Expr> {
    match bare(place) {
        Expr::Index(index) => [indexes(&index.expr), vec![&index.index]].concat(),
        Expr::Field(field) => indexes(&field.base),
        Expr::Unary(unary) => indexes(&unary.expr),
        _ => Vec::new(),
    }
}

/// The parts of an index such as `(i, j)` or `[i, j]`, or else the index itself.
pub fn coordinates(index: &Expr) -> Vec<&Expr> {
    match bare(index) {
        Expr::Tuple(tuple) => tuple.elems.iter().collect(),
        Expr::Array(array) => array.elems.iter().collect(),
        other => vec![other],
    }
}

/// Whether it is a path, or fields and dereferences of one: reading it twice is harmless.
pub fn is_plain_place(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) => true,
        Expr::Field(field) => is_plain_place(&field.base),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && is_plain_place(&unary.expr),
        _ => false,
    }
}

/// Whether evaluating it has no effect, if its operands are numbers.
pub fn is_pure(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Field(field) => is_pure(&field.base),
        Expr::Index(index) => is_pure(&index.expr) && is_pure(&index.index),
        Expr::Unary(unary) => is_pure(&unary.expr),
        Expr::Cast(cast) => is_pure(&cast.expr),
        Expr::Tuple(tuple) => tuple.elems.iter().all(is_pure),
        Expr::Reference(reference) => reference.mutability.is_none() && is_pure(&reference.expr),
        Expr::Binary(binary) => {
            matches!(arithmetic(&binary.op), Some((_, false)))
                && is_pure(&binary.left)
                && is_pure(&binary.right)
        }
        call if operation(call).is_some() => operands(call).into_iter().all(is_pure),
        _ => false,
    }
}

/// The operands of an operator or a call, receiver first.
pub fn operands(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Binary(binary) => vec![&binary.left, &binary.right],
        Expr::Unary(unary) => vec![&unary.expr],
        Expr::Cast(cast) => vec![&cast.expr],
        Expr::Call(call) => call.args.iter().collect(),
        Expr::MethodCall(call) => [&*call.receiver].into_iter().chain(&call.args).collect(),
        _ => Vec::new(),
    }
}

/// The target of a compound assignment.
pub fn updated(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Binary(binary) if matches!(arithmetic(&binary.op), Some((_, true))) => {
            Some(&binary.left)
        }
        _ => None,
    }
}

/// The places that an assignment of any kind writes.
pub fn targets(expr: &Expr) -> Vec<&Expr> {
    fn places(target: &Expr) -> Vec<&Expr> {
        match bare(target) {
            Expr::Tuple(tuple) => tuple.elems.iter().flat_map(places).collect(),
            Expr::Array(array) => array.elems.iter().flat_map(places).collect(),
            Expr::Call(call) => call.args.iter().flat_map(places).collect(),
            Expr::Struct(value) => value
                .fields
                .iter()
                .flat_map(|field| places(&field.expr))
                .collect(),
            place => vec![place],
        }
    }
    match expr {
        Expr::Assign(assign) => places(&assign.left),
        _ => Vec::from_iter(updated(expr)),
    }
}

/// The value of a number, negated or not, and whether it is an integer.
pub fn literal(expr: &Expr) -> Option<(f64, bool)> {
    match bare(expr) {
        Expr::Lit(lit) => match &lit.lit {
            Lit::Float(float) => Some((float.base10_parse().ok()?, false)),
            Lit::Int(int) => Some((int.base10_parse().ok()?, !int.suffix().starts_with('f'))),
            _ => None,
        },
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            literal(&unary.expr).map(|(value, integer)| (-value, integer))
        }
        _ => None,
    }
}

/// The arithmetic of a binary operator, and whether it also assigns.
pub fn arithmetic(op: &BinOp) -> Option<(Op, bool)> {
    Some(match op {
        BinOp::Add(_) => (Op::Add, false),
        BinOp::Sub(_) => (Op::Sub, false),
        BinOp::Mul(_) => (Op::Mul, false),
        BinOp::Div(_) => (Op::Div, false),
        BinOp::Rem(_) => (Op::Rem, false),
        BinOp::AddAssign(_) => (Op::Add, true),
        BinOp::SubAssign(_) => (Op::Sub, true),
        BinOp::MulAssign(_) => (Op::Mul, true),
        BinOp::DivAssign(_) => (Op::Div, true),
        BinOp::RemAssign(_) => (Op::Rem, true),
        _ => return None,
    })
}

/// The method by which a type overloads an [`arithmetic`] operator.
pub fn method_of(op: Op) -> &'static str {
    match op {
        Op::Add => "add",
        Op::Sub => "sub",
        Op::Mul => "mul",
        Op::Div => "div",
        _ => "rem",
    }
}

/// The name and number of operands of `x.name(..)` or `Type::name(x, ..)`.
pub fn method(expr: &Expr) -> Option<(String, usize)> {
    match expr {
        Expr::MethodCall(call) => Some((call.method.to_string(), call.args.len() + 1)),
        Expr::Call(call) => {
            let Expr::Path(path) = bare(&call.func) else {
                return None;
            };
            let mut names = path.path.segments.iter().rev().map(|s| s.ident.to_string());
            let name = names.next()?;
            let is_type =
                |owner: String| is_float_name(&owner) || owner.starts_with(char::is_uppercase);
            (path.qself.is_some() || names.next().is_some_and(is_type))
                .then_some((name, call.args.len()))
        }
        _ => None,
    }
}

/// The operation that an expression is, if its operands turn out to be floats.
pub fn operation(expr: &Expr) -> Option<Op> {
    match expr {
        Expr::Binary(binary) => arithmetic(&binary.op).map(|(op, _)| op),
        Expr::Unary(unary) if literal(expr).is_none() => {
            matches!(unary.op, UnOp::Neg(_)).then_some(Op::Neg)
        }
        _ => {
            let (name, count) = method(expr)?;
            Op::from_method(&name).filter(|op| op.arity() == count)
        }
    }
}

/// Whether it is a call of `sin_cos`, which is two operations at one site.
pub fn is_sin_cos(expr: &Expr) -> bool {
    method(expr).is_some_and(|(name, count)| name == "sin_cos" && count == 1)
}

/// Whether it is a call of `ofp_runtime::intended`.
pub fn is_intended(expr: &Expr) -> bool {
    matches!(expr, Expr::Call(call) if call.args.len() == 1
        && last_name(&call.func).is_some_and(|name| name == "intended"))
}

/// The last segment of a macro's path.
pub fn macro_name(call: &syn::Macro) -> String {
    call.path
        .segments
        .last()
        .map(|last| last.ident.to_string())
        .unwrap_or_default()
}

/// Whether a macro's name says that it only checks, prints or stops.
pub fn only_looks(call: &syn::Macro) -> bool {
    let name = macro_name(call);
    let words = [
        "assert",
        "panic",
        "print",
        "matches",
        "unreachable",
        "unimplemented",
        "todo",
        "_eq",
        "_ne",
    ];
    words.iter().any(|word| name.contains(word)) || name.starts_with("write") || name == "format"
}

/// The last segment, if the expression is a path.
pub fn last_name(expr: &Expr) -> Option<String> {
    match bare(expr) {
        Expr::Path(path) => Some(path.path.segments.last()?.ident.to_string()),
        _ => None,
    }
}

/// The name of a type that is a single word.
pub fn type_name(ty: &Type) -> Option<String> {
    match ty {
        Type::Path(path) if path.qself.is_none() => Some(path.path.get_ident()?.to_string()),
        Type::Group(inner) => type_name(&inner.elem),
        Type::Paren(inner) => type_name(&inner.elem),
        _ => None,
    }
}

/// Whether it is `f32` or `f64`.
pub fn is_float_name(name: &str) -> bool {
    matches!(name, "f32" | "f64")
}

/// The float type that it names outright.
pub fn float_type(ty: &Type) -> Option<FloatType> {
    let name = type_name(ty)?;
    [FloatType::F32, FloatType::F64]
        .into_iter()
        .find(|float| float.name() == name)
}

/// Whether it names a primitive integer type.
pub fn is_integer(ty: &Type) -> bool {
    type_name(ty).is_some_and(|name| {
        let width = name.strip_prefix(['i', 'u']);
        matches!(width, Some("8" | "16" | "32" | "64" | "128" | "size"))
    })
}

/// The variables that an irrefutable pattern binds, in order.
pub fn bindings(pattern: &Pat) -> Vec<&Ident> {
    let mut names = Vec::new();
    walk(Syntax::Pat(pattern), &mut |syntax| {
        match syntax {
            Syntax::Pat(Pat::Ident(name)) if !names.contains(&&name.ident) => {
                names.push(&name.ident)
            }
            _ => {}
        }
        matches!(syntax, Syntax::Pat(_))
    });
    names
}

/// Whether a pattern has a `ref` binding; with `must_be_mutable`, a `ref mut` one.
pub fn has_ref(pattern: &Pat, must_be_mutable: bool) -> bool {
    let mut found = false;
    walk(Syntax::Pat(pattern), &mut |syntax| {
        found |= matches!(syntax, Syntax::Pat(Pat::Ident(name))
            if name.by_ref.is_some() && (name.mutability.is_some() || !must_be_mutable));
        !found
    });
    found
}

/// The variables that a signature binds, `self` included.
pub fn parameter_names(signature: &Signature) -> Vec<String> {
    let names = |input: &FnArg| match input {
        FnArg::Receiver(_) => vec!["self".to_string()],
        FnArg::Typed(typed) => bindings(&typed.pat).iter().map(|b| b.to_string()).collect(),
    };
    signature.inputs.iter().flat_map(names).collect()
}

/// Stands in for `vec!` after [`open_macros`].
const OPENED: &str = "__ofp_vec";

/// Turns each `vec![..]` into a call on an array, so that its elements are ordinary expressions.
pub fn open_macros(body: &mut Block) {
    fn opened(expr: &Expr) -> Option<Expr> {
        let Expr::Macro(call) = expr else { return None };
        let name = call
            .mac
            .path
            .get_ident()
            .filter(|name| *name == "vec" && call.attrs.is_empty())?;
        let (name, elements) = (Ident::new(OPENED, name.span()), &call.mac.tokens);
        syn::parse2(quote::quote!(#name([#elements]))).ok()
    }
    struct Open;
    impl VisitMut for Open {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            if let Some(opened) = opened(expr) {
                *expr = opened;
            }
            visit_mut::visit_expr_mut(self, expr);
        }
        fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    }
    Open.visit_block_mut(body);
}

/// Whether it is a `vec![..]` that [`open_macros`] opened.
pub fn is_opened(expr: &Expr) -> bool {
    matches!(expr, Expr::Call(call) if variable(&call.func).is_some_and(|name| name == OPENED))
}

/// Whether a method may change its receiver.
pub fn is_mutable(receiver: &syn::Receiver) -> bool {
    let is_shared = matches!(
        receiver.kind,
        syn::ReceiverKind::Value | syn::ReceiverKind::Reference(_, _, None)
    );
    receiver.mutability.is_some() || !is_shared
}

/// Whether nothing can be written through a value of this type: a number, or a shared reference.
pub fn is_read_only(ty: &Type) -> bool {
    match ty {
        Type::Reference(reference) => reference.mutability.is_none(),
        Type::Group(inner) => is_read_only(&inner.elem),
        Type::Array(array) => is_read_only(&array.elem),
        Type::Tuple(tuple) => tuple.elems.iter().all(is_read_only),
        _ => is_integer(ty) || float_type(ty).is_some(),
    }
}

/// Whether a method takes `&self`.
pub fn is_shared(receiver: &syn::Receiver) -> bool {
    matches!(receiver.kind, syn::ReceiverKind::Reference(_, _, None))
}

/// The parameters that hold one value, under one name, throughout the body.
pub fn steady_parameters(signature: &syn::Signature, body: &syn::Block) -> Vec<String> {
    let immutable = signature.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Receiver(receiver) => (!is_mutable(receiver)).then(|| "self".into()),
        syn::FnArg::Typed(typed) => match &*typed.pat {
            syn::Pat::Ident(name)
                if !crate::one_line(typed)
                    .split(['&', ' '])
                    .any(|word| word == "mut") =>
            {
                Some(name.ident.to_string())
            }
            _ => None,
        },
    });
    let mut names: Vec<String> = immutable.collect();
    walk(Syntax::Block(body), &mut |syntax| {
        if let Syntax::Pat(Pat::Ident(shadow)) = syntax {
            names.retain(|name| shadow.ident != name);
        }
        true
    });
    names
}
