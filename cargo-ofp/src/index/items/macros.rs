//! Opens the standard library's macros, so that what they read is an expression like any other.
//!
//! ```text
//! vec![a, b]                  __vec([a, b])
//! assert!(a > b, "{}", a)     __assert(a > b, a, "{}")
//! println!("{a} {}", b)       __print(a, b, "{a} {}")
//! ```
//!
//! The arguments keep their places in the source, and the format string comes last.

use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprLit, Ident, Lit, LitStr, Stmt, Token};

/// Turns each macro that is known into a call of a function whose name starts with `__`.
pub fn open(body: &mut Block) {
    Opener.visit_block_mut(body);
}

/// The string, if the expression is one.
pub fn string(expr: &Expr) -> Option<&LitStr> {
    match expr {
        Expr::Lit(ExprLit {
            lit: Lit::Str(text),
            ..
        }) => Some(text),
        _ => None,
    }
}

/// What an opened macro is called, without the `__`.
pub fn opened_name(expr: &Expr) -> Option<String> {
    let Expr::Call(call) = expr else { return None };
    let name = ofp_syntax::shape::variable(&call.func)?.to_string();
    name.strip_prefix("__").map(Into::into)
}

/// The variables that a format string names, each where it first does.
fn captures(format: &LitStr) -> Option<Vec<Ident>> {
    let (token, mut found) = (format.token(), Vec::<Ident>::new());
    let text = token.to_string();
    let mut at = 0;
    while let Some(brace) = text[at..].find('{').map(|offset| at + offset) {
        at = brace + 1;
        if text[at..].starts_with('{') {
            at += 1;
            continue;
        }
        let name = text[at..].split(['}', ':', ' ']).next()?;
        let is_escape = text[..brace].ends_with("\\u") && !text.starts_with('r');
        if let (false, Ok(mut variable)) = (is_escape, syn::parse_str::<Ident>(name))
            && !found.contains(&variable)
        {
            variable.set_span(token.subspan(at..at + name.len())?);
            found.push(variable);
        }
    }
    Some(found)
}

/// What a format string and its arguments read, and then the string.
fn message(mut arguments: Vec<Expr>) -> Option<Vec<Expr>> {
    let Some(format) = arguments.first().and_then(string) else {
        return arguments.is_empty().then_some(arguments);
    };
    let mut captured = captures(format)?;
    arguments.rotate_left(1);
    for argument in &mut arguments {
        if let Expr::Assign(named) = argument {
            captured.retain(|name| Some(name) != ofp_syntax::shape::variable(&named.left));
            *argument = (*named.right).clone();
        }
    }
    let captured = captured.iter().map(|name| syn::parse_quote!(#name));
    Some(captured.chain(arguments).collect())
}

fn opened(call: &syn::Macro) -> Option<Expr> {
    let (written, tokens) = (call.path.get_ident()?, &call.tokens);
    let (span, name) = (*call.delimiter.span(), written.to_string());
    let (name, operands) = match name.trim_start_matches("debug_") {
        "vec" => ("vec", 0),
        "assert" => ("assert", 1),
        same @ ("assert_eq" | "assert_ne") => (same, 2),
        "panic" | "unreachable" | "unimplemented" | "todo" => ("panic", 0),
        "print" | "println" | "eprint" | "eprintln" => ("print", 0),
        "format" => ("format", 0),
        _ => return None,
    };
    let args = if name == "vec" {
        vec![syn::parse2(quote::quote_spanned!(span.join()=> [#tokens])).ok()?]
    } else {
        let all = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        let mut all = Vec::from_iter(all.ok()?);
        let rest = all.split_off(operands.min(all.len()));
        all.extend(message(rest)?);
        all
    };
    let name = Ident::new(&format!("__{name}"), written.span());
    Some(Expr::Call(syn::ExprCall {
        attrs: Vec::new(),
        func: Box::new(syn::parse_quote!(#name)),
        paren_token: syn::token::Paren(span),
        args: args.into_iter().collect(),
    }))
}

struct Opener;

impl VisitMut for Opener {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::Macro(call) = expr
            && let Some(opened) = opened(&call.mac)
        {
            *expr = opened;
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        if let Stmt::Macro(call) = statement {
            let (attrs, mac) = (call.attrs.clone(), call.mac.clone());
            *statement = Stmt::Expr(Expr::Macro(syn::ExprMacro { attrs, mac }), call.semi_token);
        }
        visit_mut::visit_stmt_mut(self, statement);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_string_reads_the_names_in_it() {
        let source = r#"{ format!("{{a}} {b:.2} \u{e9} {} {c} {b} {0}", d, c = e + 1.0) }"#;
        let mut body: Block = syn::parse_str(source).unwrap();
        open(&mut body);
        let [Stmt::Expr(Expr::Call(call), None)] = &body.stmts[..] else {
            panic!("not opened");
        };
        let read = call
            .args
            .iter()
            .map(|a| &source[crate::index::items::range(a)]);
        assert_eq!(read.take(3).collect::<Vec<_>>(), ["b", "d", "e + 1.0"]);
        assert_eq!(call.args.len(), 4);
    }
}
