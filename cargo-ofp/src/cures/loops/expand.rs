//! Writes a function out further, with no change in what it computes, so that a cure can reach
//! arithmetic that lies in a small callee, in a local closure or behind a name.
//!
//! ```text
//! sum += cross(a, b)          sum += a.x * b.y - a.y * b.x
//! xs.map(f64::exp)            xs.map(|x| x.exp())
//! ```

use ofp_core::engine::printer::Text;
use ofp_core::model::Op;
use ofp_syntax::shape;
use quote::ToTokens;
use syn::{Expr, FnArg, Pat, ReturnType, Stmt};

use super::edits::{self, Edits};
use super::tree::Tree;
use crate::index::items::{Definition, mentions, range};
use crate::interpreter::data::Data;
use crate::interpreter::lab::{Lab, Mode};
use crate::interpreter::machine::address;

/// How many levels of calls and fields are written out.
const ROUNDS: usize = 10;
/// How many times longer than the user's the function may become before it is no longer theirs.
const MOST_GROWTH: usize = 4;

/// The function with `map(f64::exp)` and the like as closures, if it has any.
pub fn with_closures(function: &Definition) -> Option<Definition> {
    let tree = Tree::of(function);
    let (mut edits, mut is_changed) = (Edits::new(&tree), false);
    let is_named =
        |&node: &usize| matches!(tree.expr(node), Expr::Path(path) if path.path.segments.len() > 1);
    for node in tree.all().filter(is_named) {
        let op = shape::last_name(tree.expr(node)).and_then(|name| Op::from_method(&name));
        let method = tree.nodes[node].parent.and_then(|call| tree.method(call));
        if let Some(op) = op.filter(|op| op.arity() == 1 && method.as_deref() == Some("map")) {
            edits.wrap(node, move |_| {
                Text::atom(format!("|x| x.{}()", op.spelling()))
            });
            is_changed = true;
        }
    }
    is_changed
        .then(|| function.edited(&edits.finish()))
        .flatten()
}

/// The function with the bodies of its small callees in place of their calls, if it has any.
pub fn with_callees(lab: &Lab<'_>, function: &Definition, data: &Data) -> Option<Definition> {
    let mut expanded: Option<Definition> = None;
    for _ in 0..ROUNDS {
        let current = expanded.as_ref().unwrap_or(function);
        match without_a_closure(current).or_else(|| one_round(lab, current, data)) {
            Some(further) => expanded = Some(further),
            None => break,
        }
    }
    expanded.filter(|expanded| expanded.range().len() <= MOST_GROWTH * function.range().len())
}

/// The function with one `let total = |xs| …` written out at its calls, if that closure holds a total.
fn without_a_closure(function: &Definition) -> Option<Definition> {
    let tree = Tree::of(function);
    let mut statements = tree.anchors.iter().filter_map(|anchor| anchor.statement);
    statements.find_map(|statement| closure_written_out(&tree, statement))
}

fn closure_written_out(tree: &Tree<'_>, statement: &Stmt) -> Option<Definition> {
    let (function, Stmt::Local(local)) = (tree.function, statement) else {
        return None;
    };
    let (Pat::Ident(name), value @ Expr::Closure(closure)) =
        (&local.pat, &*local.init.as_ref()?.expr)
    else {
        return None;
    };
    let own = tree.number(value)?;
    let is_named = |e: &Expr| shape::variable(e).is_some_and(|v| *v == name.ident);
    let is_typed_total = |node: usize| {
        tree.is_total(node)
            && matches!(tree.expr(node), Expr::MethodCall(call) if call.turbofish.is_some())
    };
    // What it captures must mean the same at each call, so no name of it may be bound again.
    let is_rebound = |(bound, at): &(String, usize)| {
        *at > range(value).end
            && mentions(value.to_token_stream(), &[bound])
            && !closure
                .inputs
                .iter()
                .any(|input| mentions(input.to_token_stream(), &[bound]))
    };
    let is_plain = tree
        .all()
        .any(|node| tree.contains(own, node) && is_typed_total(node))
        && !tree.all().any(|node| is_named(tree.expr(node)))
        && !tree.bindings.iter().any(is_rebound)
        && tree
            .bindings
            .iter()
            .filter(|bound| name.ident == bound.0)
            .count()
            == 1
        && !mentions(value.to_token_stream(), &["mut", "move"]);
    let parameter = |input: &Pat| match input {
        Pat::Type(_) => function.text(input).to_string(),
        _ => format!("{}: _", function.text(input)),
    };
    let parameters: Vec<String> = closure.inputs.iter().map(parameter).collect();
    let (parameters, body) = (parameters.join(", "), function.text(&closure.body));
    let callee =
        is_plain.then(|| function.edited(&format!("fn f({parameters}) {{ {body} }}")))??;
    let mut edits = Edits::new(tree);
    for node in tree.all() {
        if matches!(tree.expr(node), Expr::Call(call) if is_named(&call.func)) {
            let new = substituted(tree, node, &callee)?;
            edits.wrap(node, move |_| new.clone());
        }
    }
    let (whole, text) = (range(statement), &function.home.text);
    let next = text.len() - text[whole.end..].trim_start().len();
    let edited = edits.finish().replacen(&text[whole.start..next], "", 1);
    function.edited(&edited)
}

fn one_round(lab: &Lab<'_>, function: &Definition, data: &Data) -> Option<Definition> {
    let (tree, mut done) = (Tree::of(function), Vec::new());
    let mut edits = Edits::new(&tree);
    let called = lab.run(function, data, Mode::Plain).footprint.called;
    // Operands come later than their operators, and are written out first.
    for node in tree.all().rev() {
        let callee = called.get(&address(tree.expr(node)));
        let new = projected(&tree, node).or_else(|| substituted(&tree, node, callee?));
        if let Some(new) = new.filter(|_| !done.iter().any(|&inner| tree.contains(node, inner))) {
            edits.wrap(node, move |_| new.clone());
            done.push(node);
        }
    }
    (!done.is_empty())
        .then(|| function.edited(&edits.finish()))
        .flatten()
}

/// The `e` of `Point { x: e, .. }.x`.
fn projected(tree: &Tree<'_>, node: usize) -> Option<Text> {
    let Expr::Field(field) = tree.expr(node) else {
        return None;
    };
    let Expr::Struct(literal) = shape::bare(&field.base) else {
        return None;
    };
    let name = |member: &syn::Member| member.to_token_stream().to_string();
    let value = literal
        .fields
        .iter()
        .find(|value| name(&value.member) == name(&field.member))?;
    Some(edits::written(tree.function, shape::bare(&value.expr)))
}

fn is_simple(argument: &Expr) -> bool {
    match shape::bare(argument) {
        Expr::Struct(literal) => literal
            .fields
            .iter()
            .all(|field| shape::is_pure(&field.expr)),
        other => shape::is_pure(other),
    }
}

/// A callee's body with the arguments of a call in place of its parameters.
fn substituted(caller: &Tree<'_>, call: usize, callee: &Definition) -> Option<Text> {
    let (tree, arguments) = (Tree::of(callee), shape::operands(caller.expr(call)));
    let name = |input: &FnArg| match input {
        FnArg::Receiver(_) => Some("self".to_string()),
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(name) if name.mutability.is_none() => Some(name.ident.to_string()),
            _ => None,
        },
    };
    let names: Vec<String> = callee
        .signature
        .inputs
        .iter()
        .map(name)
        .collect::<Option<_>>()?;
    let locals: Vec<&str> = tree.bindings.iter().map(|(name, _)| &**name).collect();
    let leaves = |node: usize| matches!(tree.expr(node), Expr::Return(_) | Expr::Try(_));
    let is_plain = callee.home.module == caller.function.home.module
        && !mentions(callee.signature.to_token_stream(), &["mut"])
        && !tree.all().any(leaves)
        && names.len() == arguments.len()
        && names.iter().all(|name| !locals.contains(&&**name))
        && arguments
            .iter()
            .all(|a| is_simple(a) && !mentions(a.to_token_stream(), &locals));
    let mut edits = is_plain.then(|| Edits::new(&tree))?;
    for node in tree.all() {
        let variable = shape::variable(tree.expr(node));
        if let Some(at) = names
            .iter()
            .position(|name| variable.is_some_and(|v| v == name))
        {
            let parent = tree.nodes[node]
                .parent
                .filter(|&parent| tree.nodes[parent].children[0] == node);
            let looks_through = matches!(
                parent.map(|p| tree.expr(p)),
                Some(Expr::Field(_) | Expr::Index(_) | Expr::MethodCall(_))
            );
            let argument = match shape::bare(arguments[at]) {
                Expr::Reference(lent) if looks_through => shape::bare(&lent.expr),
                other => other,
            };
            let code = edits::written(caller.function, argument);
            edits.wrap(node, move |_| code.clone());
        }
    }
    // The signature no longer says what a closing `sum()` gives.
    if let (Some(Stmt::Expr(Expr::MethodCall(last), None)), ReturnType::Type(_, ty)) =
        (callee.body.stmts.last(), &callee.signature.output)
        && last.turbofish.is_none()
        && (last.method == "sum" || last.method == "product")
    {
        let end = last.method.span().byte_range().end;
        edits.replace(end..end, &format!("::<{}>", callee.text(ty)));
    }
    let owner = callee.owner().map_or("Self".into(), ToString::to_string);
    let written = callee.edited(
        &edits
            .finish()
            .replace("Self {", &format!("{owner} {{"))
            .replace("Self::", &format!("{owner}::")),
    )?;
    match &written.body.stmts[..] {
        [Stmt::Expr(only, None)] => Some(edits::written(&written, shape::bare(only))),
        _ => Some(Text::loose(written.text(&written.body))),
    }
}
