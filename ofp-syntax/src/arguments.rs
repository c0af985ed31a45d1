//! The arguments of `#[ofp_guard(..)]`.

use ofp_core::model::{Declaration, Options, Range};
use proc_macro2::{Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Expr, FnArg, Ident, LitStr, Meta, Result, Signature, Token};

use crate::shape::{self, bare};
use crate::text::full_line;
use crate::{bounds, one_line};

const KNOWN: &str =
    "`domain`, `tolerance`, `threshold`, `intended`, `vectors`, `accept` or `declare`";

/// Reads the arguments of the attribute on a function with this signature.
///
/// Each bad argument is an error on its own tokens; the good ones are still returned.
pub fn options(arguments: TokenStream, signature: &Signature) -> (Options, Vec<Error>) {
    let (mut options, mut errors, mut seen) = (Options::default(), Vec::new(), Vec::new());
    let tokens: Vec<TokenTree> = arguments.into_iter().collect();
    let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == ',');
    for argument in tokens.split(is_comma).filter(|part| !part.is_empty()) {
        let parser = |input: ParseStream| {
            let span = input.span();
            let key: Ident = (input.parse())
                .map_err(|_| Error::new(span, format!("expected one of {KNOWN}")))?;
            if seen.contains(&key) {
                return Err(Error::new(
                    span,
                    format!("`{key}` is given twice; keep one"),
                ));
            }
            seen.push(key.clone());
            read(&key, input, signature, &mut options)
        };
        errors.extend(parser.parse2(argument.iter().cloned().collect()).err());
    }
    (options, errors)
}

/// [`options`] for an attribute as it stands in a source file.
pub fn options_of(attribute: &Attribute, signature: &Signature) -> (Options, Vec<Error>) {
    match &attribute.meta {
        Meta::List(list) => options(list.tokens.clone(), signature),
        _ => Default::default(),
    }
}

fn read(key: &Ident, input: ParseStream, signature: &Signature, into: &mut Options) -> Result<()> {
    match key.to_string().as_str() {
        "domain" => {
            for (name, range) in pairs(key, input, "domain(x = -1.0..=1.0)")? {
                let range = domain(&name, &range, signature)?;
                if into.domain.iter().any(|other| other.name == range.name) {
                    let message = format!("`{}` already has a range; keep one", range.name);
                    return Err(Error::new_spanned(name, message));
                }
                into.domain.push(range);
            }
        }
        "declare" => {
            for (call, formula) in pairs(key, input, "declare(my_erfc(x) = 1.0 - erf(x))")? {
                into.declarations.push(declaration(&call, &formula)?);
            }
        }
        "tolerance" => into.tolerance = Some(positive(key, input, "16")?),
        "threshold" => into.threshold = Some(positive(key, input, "1e6")?),
        "intended" if input.is_empty() => into.intended = true,
        "vectors" if input.is_empty() => into.vectors = true,
        "intended" | "vectors" => {
            return Err(input.error(format!("`{key}` takes no value; write it alone")));
        }
        "accept" => into.accept = Some(string(key, input, "why this is acceptable")?.value()),
        "accepted_at" => into.accepted_at = Some(hex(key, input)?),
        "relied_on" => into.relied_on = Some(hex(key, input)?),
        "patch" => {
            let name = string(key, input, "module_name")?;
            if syn::parse_str::<Ident>(&name.value()).is_err() {
                let message = "expected the name of a module in `src/ofp_patches`; \
                               `cargo ofp repair` writes this argument";
                return Err(Error::new(name.span(), message));
            }
            into.patch = Some(name.value());
        }
        _ => {
            let message = format!("unknown argument `{key}`; use {KNOWN}");
            return Err(Error::new(key.span(), message));
        }
    }
    Ok(())
}

/// Reads `(left = right, ..)`.
fn pairs(key: &Ident, input: ParseStream, example: &str) -> Result<Vec<(Expr, Expr)>> {
    let message = format!("write it like `{example}`");
    if !input.peek(syn::token::Paren) {
        return Err(Error::new(key.span(), message));
    }
    let content;
    syn::parenthesized!(content in input);
    let entries = Punctuated::<Expr, Token![,]>::parse_terminated(&content)
        .map_err(|error| Error::new(error.span(), format!("{error}; {message}")))?;
    if entries.is_empty() {
        return Err(Error::new(key.span(), message));
    }
    let pair = |entry| match entry {
        Expr::Assign(assign) => Ok((*assign.left, *assign.right)),
        other => Err(Error::new_spanned(other, &message)),
    };
    entries.into_iter().map(pair).collect()
}

fn domain(name: &Expr, range: &Expr, signature: &Signature) -> Result<Range> {
    let parameters = shape::parameter_names(signature);
    let root = shape::root(name).map(Ident::to_string);
    if !root.is_some_and(|root| parameters.contains(&root)) {
        let choices = match parameters.as_slice() {
            [] => "this function has none".to_string(),
            names => format!("use `{}`, or a field of one", names.join("`, `")),
        };
        let message = format!("`{}` is not a parameter; {choices}", one_line(name));
        return Err(Error::new_spanned(name, message));
    }
    let name = full_line(name);
    let ty = signature.inputs.iter().find_map(|input| match input {
        FnArg::Typed(typed) if shape::bindings(&typed.pat).iter().any(|b| *b == &name) => {
            Some(&*typed.ty)
        }
        _ => None,
    });
    let float = ty.and_then(shape::float_type).unwrap_or_default();
    let (low, high) = bounds::ends(range, ty.is_some_and(shape::is_integer), float)?;
    Ok(Range { name, low, high })
}

fn declaration(call: &Expr, formula: &Expr) -> Result<Declaration> {
    let Expr::Call(call) = bare(call) else {
        let message = "expected a call with a name for each argument, like `my_erfc(x)`";
        return Err(Error::new_spanned(call, message));
    };
    let parameter = |argument: &Expr| match shape::variable(argument) {
        Some(name) => Ok(name.to_string()),
        None => Err(Error::new_spanned(argument, "expected a name, like `x`")),
    };
    Ok(Declaration {
        callee: full_line(&call.func),
        parameters: call.args.iter().map(parameter).collect::<Result<_>>()?,
        formula: full_line(formula),
    })
}

/// Reads `= value`; `example` is a good value.
fn value<T: syn::parse::Parse>(key: &Ident, input: ParseStream, example: &str) -> Result<T> {
    let error = |span: Span| Error::new(span, format!("write it like `{key} = {example}`"));
    input.parse::<Token![=]>().map_err(|_| error(key.span()))?;
    let span = if input.is_empty() {
        key.span()
    } else {
        input.span()
    };
    input.parse().map_err(|_| error(span))
}

fn string(key: &Ident, input: ParseStream, example: &str) -> Result<LitStr> {
    value(key, input, &format!("{example:?}"))
}

fn positive(key: &Ident, input: ParseStream, example: &str) -> Result<f64> {
    let written: Expr = value(key, input, example)?;
    let message = format!("`{key}` must be a positive number, like `{key} = {example}`");
    (bounds::number(&written).ok())
        .filter(|number| *number > 0.0 && number.is_finite())
        .ok_or_else(|| Error::new_spanned(written, message))
}

fn hex(key: &Ident, input: ParseStream) -> Result<u64> {
    let text = string(key, input, "0123456789abcdef")?;
    u64::from_str_radix(&text.value(), 16).map_err(|_| {
        let message = format!("`cargo ofp` writes `{key}` as 16 hex digits; restore or delete it");
        Error::new(text.span(), message)
    })
}
