//! The test that comes with a fix. It holds a true value, which the old code missed.

use ofp_core::engine::{Finding, Replacement};
use ofp_core::model::{FloatType, SiteId};
use ofp_syntax::{one_line, shape};
use syn::{Expr, FnArg, Item, Pat, ReturnType, Type};

use super::body::Body;
use super::expression::Writer;
use super::home::Home;
use super::values::{Values, definitions, float, head};

/// Another platform's `exp` or `sin` may be a few ulps from this one's.
const LEAST_ULPS: f64 = 16.0;

/// A cure that is further off than this at its own examples has not mended them.
const MOST_ULPS: f64 = 256.0;

/// A short number that is at least some times `ulps` of `truth`.
fn tolerance(truth: f64, ulps: f64, float: FloatType) -> String {
    let allowed = float.ulp(truth) * (4.0 * ulps).max(LEAST_ULPS);
    // Rounding to one digit may take away a third.
    format!("{:.0e}", (1.5 * allowed).max(float.least_normal()))
}

fn assertion(got: &str, truth: f64, ulps: f64, ty: FloatType) -> String {
    let difference = match float(truth.abs(), ty, false) {
        _ if truth == 0.0 => got.to_owned(),
        size if truth < 0.0 => format!("({got} + {size})"),
        size => format!("({got} - {size})"),
    };
    format!(
        "assert!({difference}.abs() < {});",
        tolerance(truth, ulps, ty)
    )
}

/// A `#[test]` function with these lines.
pub fn function(name: &str, lines: &[String]) -> String {
    let lines = lines.iter().flat_map(|line| line.lines());
    let body: String = lines.map(|line| format!("    {line}\n")).collect();
    format!("#[test]\nfn {name}() {{\n{body}}}")
}

/// Lines that call a replacement's helper where the original fails.
pub fn of_helper(writer: &Writer<'_>, replacement: &Replacement) -> Vec<String> {
    /// The engine gives the worst first.
    const EXAMPLES: usize = 2;
    let ty = replacement.splice.float;
    let examples = replacement.examples.iter().filter(|(_, t)| t.is_finite());
    let lines = examples.take(EXAMPLES).flat_map(|(inputs, truth)| {
        let inputs: Vec<_> = inputs.iter().map(|&x| float(x, ty, false)).collect();
        [
            format!("let got: {} = {};", ty.name(), writer.call(&inputs)),
            assertion("got", *truth, replacement.ulps_after.min(MOST_ULPS), ty),
        ]
    });
    lines.collect()
}

/// Lines that call the function itself at the finding's input, if a test can. `ulps` is the error
/// that is left there, and `output` the function's site whose value was wrong.
pub fn of_function(
    (home, body): (&Home, &Body<'_>),
    values: &Values<'_>,
    (finding, output): (&Finding, Option<SiteId>),
    ulps: f64,
) -> Option<Vec<String>> {
    let signature = &home.item.sig;
    let is_plain =
        signature.asyncness.is_none() && matches!(signature.safety, syn::Safety::Default);
    (home.is_callable && is_plain && finding.truth.is_finite()).then_some(())?;
    let ReturnType::Type(_, result) = &signature.output else {
        return None;
    };
    let (mut lines, mut arguments, mut receiver) = (Vec::new(), Vec::new(), None);
    for input in &signature.inputs {
        let (name, value) = match input {
            FnArg::Receiver(own) => {
                let owner = home.owner.as_ref()?;
                let name = head(owner).map(|(name, _)| snake_case(&name));
                let name =
                    name.filter(|n| syn::parse_str::<syn::Ident>(n).is_ok() && !n.starts_with('f'));
                let name = name.unwrap_or("value".into());
                let is_lent = one_line(own).contains('&') && shape::is_mutable(own);
                let binding = if is_lent { "let mut" } else { "let" };
                lines.push(format!("{binding} {name} = {};", values.of(owner, "self")?));
                receiver = Some(name);
                continue;
            }
            FnArg::Typed(typed) => {
                let Pat::Ident(name) = &*typed.pat else {
                    return None;
                };
                let name = name.ident.to_string();
                let value = values.of(&typed.ty, &name)?;
                (name, value)
            }
        };
        match value.contains(['{', '(']) && Some(&name) != receiver.as_ref() {
            true => {
                lines.push(format!("let {name} = {value};"));
                arguments.push(name);
            }
            false => arguments.push(value),
        }
    }
    values.is_complete().then_some(())?;
    let (name, arguments) = (&signature.ident, arguments.join(", "));
    let call = match (receiver, &home.owner) {
        (Some(receiver), _) => format!("{receiver}.{name}({arguments})"),
        (None, Some(owner)) => format!("{}::{name}({arguments})", head(owner)?.0),
        (None, None) => format!("{name}({arguments})"),
    };
    if let Some(path) = home.implements.as_ref().filter(|p| p.segments.len() > 1) {
        let names: Vec<_> = path.segments.iter().map(|s| s.ident.to_string()).collect();
        lines.insert(0, format!("use {};", names.join("::")));
    }
    lines.push(format!(
        "let got = {call}{};",
        part(body, values, result, output)?
    ));
    lines.push(assertion("got", finding.truth, ulps, finding.float));
    if let Some(bound) = finding.broken_bound {
        let side = if finding.got > bound { "<=" } else { ">=" };
        lines.push(format!(
            "assert!(got {side} {});",
            float(bound, finding.float, false)
        ));
    }
    Some(lines)
}

/// What takes the value of the site `output` out of the function's result.
fn part(body: &Body<'_>, values: &Values<'_>, ty: &Type, output: Option<SiteId>) -> Option<String> {
    let (name, argument) = head(ty).unwrap_or_default();
    if let ("Option" | "Result", Some(inner)) = (name.as_str(), argument) {
        return Some(format!(".unwrap(){}", part(body, values, inner, output)?));
    }
    if ["f32", "f64", &body.number.name].contains(&name.as_str()) {
        return Some(String::new());
    }
    let indices = values.arguments.iter();
    let mut indices = indices.filter_map(|argument| argument.name.rsplit_once('['));
    if let ("Vec", Some((_, index)), None) = (name.as_str(), indices.next(), indices.next()) {
        return Some(format!("[{index}"));
    }
    let output = output?;
    let variable = match body.parent(output).map(|parent| body.expr(parent)) {
        Some(Expr::Assign(assignment)) => Some(one_line(&assignment.left)),
        _ => {
            let end = body.range(&body.item.block).end - 1;
            super::operands::holder(body, body.expr(output), &(end..end))
        }
    };
    let holds_it = |&site: &SiteId| site == output || Some(body.text(site)) == variable.as_deref();
    body.sites().rev().filter(holds_it).find_map(|site| {
        let is_it = |expr: &Expr| std::ptr::eq(shape::bare(expr), body.expr(site));
        match body.expr(body.parent(site)?) {
            Expr::Tuple(tuple) => Some(format!(".{}", tuple.elems.iter().position(is_it)?)),
            Expr::Array(array) => Some(format!("[{}]", array.elems.iter().position(is_it)?)),
            Expr::Struct(value) => {
                let field = value.fields.iter().find(|field| is_it(&field.expr))?;
                Some(format!(".{}", one_line(&field.member)))
            }
            Expr::Call(call) if shape::last_name(&call.func)? == "new" => {
                let name = match name.as_str() {
                    "Self" => head(values.owner?)?.0,
                    _ => name.clone(),
                };
                let (_, Item::Struct(result)) = definitions(values.files, &name).pop()? else {
                    return None;
                };
                let member = result
                    .fields
                    .members()
                    .nth(call.args.iter().position(is_it)?)?;
                Some(format!(".{}", one_line(&member)))
            }
            _ => None,
        }
    })
}

/// `log_normal` for `LogNormal`.
pub fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut after_lowercase = false;
    for letter in name.chars().filter(|c| c.is_alphanumeric() || *c == '_') {
        snake.extend((letter.is_uppercase() && after_lowercase).then_some('_'));
        snake.extend(letter.to_lowercase());
        after_lowercase = letter.is_lowercase();
    }
    snake
}
