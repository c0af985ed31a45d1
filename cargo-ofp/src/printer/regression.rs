//! The tests that could come with a fix in place. Each holds a true value, which the old code missed.

use ofp_core::engine::printer::{Check, Typing, grouped_literal};
use ofp_core::model::SiteId;
use ofp_syntax::{one_line, shape};
use syn::{Expr, GenericArgument, Item, PathArguments, ReturnType, Type};

use super::body::Body;
use super::call::{Caller, variable};
use super::expression::Writer;
use super::home::Home;
use super::request::{Request, Shown};
use crate::index::items::type_ident;

use crate::interpreter::data::{Layout, Speller};

/// A cure that is further off than this at its own examples has not mended them.
const MOST_ULPS: f64 = 256.0;

/// A test of a fix.
#[derive(Clone)]
pub struct Regression {
    /// What it checks.
    pub checks: Vec<Check>,
    /// Whether it stays. One that holds its own copy of the cure only checks it once, as compiled.
    pub is_kept: bool,
    /// Whether it is the call that showed the finding.
    pub is_reproducer: bool,
}

impl Regression {
    /// One that is no reproducer, if there is anything to check.
    pub fn of(checks: impl IntoIterator<Item = Check>, is_kept: bool) -> Option<Self> {
        let checks = Vec::from_iter(checks);
        (!checks.is_empty()).then_some(Self {
            checks,
            is_kept,
            is_reproducer: false,
        })
    }
}

/// The reproducer as a test: first without the imports that the file seems to have.
pub fn of_reproducer(request: &Request<'_>) -> Vec<Regression> {
    let Some(whole) = &request.reproducer else {
        return Vec::new();
    };
    let is_in_scope = |line: &str| {
        let imported = line
            .strip_prefix("use ")
            .and_then(|it| it.strip_suffix(';')?.rsplit("::").next());
        imported
            .is_some_and(|it| line == "use super::*;" || request.file.words().names.contains(it))
    };
    let mut ways = vec![whole.clone(); 2];
    ways[0].setup.retain(|line| !is_in_scope(line));
    ways.dedup();
    let regression = |check| Regression {
        checks: vec![check],
        is_kept: true,
        is_reproducer: true,
    };
    ways.into_iter().map(regression).collect()
}

/// Checks of a copy of an edit's cure, which they define, where the original fails.
pub fn of_copy(writer: &Writer<'_>) -> Vec<Check> {
    /// The engine gives the worst first.
    const EXAMPLES: usize = 2;
    let (edit, float) = (writer.edit, writer.edit.splice.float);
    let mut copy = Some(writer.copy());
    let examples = writer.formula.examples.iter().filter(|it| it.1.is_finite());
    let checks = examples.take(EXAMPLES).map(|(inputs, truth)| {
        let inputs: Vec<_> = inputs.iter().map(|&x| grouped_literal(float, x)).collect();
        Check {
            setup: Vec::from_iter(copy.take()),
            value: writer.call(&inputs),
            float,
            typing: Typing::Annotated,
            truth: *truth,
            allowed: Check::room(float, *truth, edit.ulps_after.min(MOST_ULPS)),
            bound: None,
        }
    });
    checks.collect()
}

/// A call of the function itself at the finding's input, if a test can make one.
pub fn of_function(request: &Request<'_>, home: &Home, body: &Body<'_>) -> Option<Check> {
    let shown @ Shown { finding, .. } = request.shown.as_ref()?;
    let (items, signature) = (&request.items, &home.item.sig);
    let ReturnType::Type(_, result) = &signature.output else {
        return None;
    };
    (home.is_callable && finding.truth.is_finite()).then_some(())?;
    let function = items.definition(request.function)?;
    let layout = &Layout::with_open_float(items, function, Some(&body.number.name));
    let inside = Some(&*function.home.module);
    let caller = Caller {
        function,
        layout,
        speller: Speller { items, inside },
    };
    let data = layout.holding(&finding.arguments, body.number.float)?;
    let ((mut setup, arguments), name) = (caller.arguments(&data)?, &signature.ident);
    // A bare literal has no type yet, so no method can be called on it.
    let is_float = |owner| owner == "f32" || owner == "f64";
    let call = match (function.owner(), signature.receiver()) {
        (Some(owner), Some(_)) if !is_float(owner) => {
            format!(
                "{}.{name}({})",
                variable(&arguments[0]),
                arguments[1..].join(", ")
            )
        }
        (Some(owner), _) => format!("{owner}::{name}({})", arguments.join(", ")),
        (None, _) if home.owner.is_some() => return None,
        (None, _) => format!("{name}({})", arguments.join(", ")),
    };
    if let Some(path) = home.implements.as_ref().filter(|p| p.segments.len() > 1) {
        let names: Vec<_> = path.segments.iter().map(|s| s.ident.to_string()).collect();
        setup.insert(0, format!("use {};", names.join("::")));
    }
    let within = |bound: f64| (if finding.got > bound { "<=" } else { ">=" }, bound);
    Some(Check {
        setup,
        value: call + &part(body, &caller, result, shown)?,
        float: finding.float,
        typing: Typing::Inferred,
        truth: finding.truth,
        allowed: Check::room(finding.float, finding.truth, shown.ulps_after),
        bound: finding.broken_bound.map(within),
    })
}

/// The last name of a type's path, and its first type argument.
fn head(ty: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last()?;
    let argument = match &last.arguments {
        PathArguments::AngleBracketed(list) => list.args.iter().find_map(|a| match a {
            GenericArgument::Type(ty) => Some(ty),
            _ => None,
        }),
        _ => None,
    };
    Some((last.ident.to_string(), argument))
}

/// What takes the value that was wrong out of the function's result.
fn part(body: &Body<'_>, caller: &Caller<'_>, ty: &Type, shown: &Shown<'_>) -> Option<String> {
    let (name, argument) = head(ty).unwrap_or_default();
    if let ("Option" | "Result", Some(inner)) = (name.as_str(), argument) {
        return Some(format!(".unwrap(){}", part(body, caller, inner, shown)?));
    }
    if ["f32", "f64", &body.number.name].contains(&name.as_str()) {
        return Some(String::new());
    }
    let indices = shown.finding.arguments.iter();
    let mut indices = indices.filter_map(|argument| argument.name.rsplit_once('['));
    if let ("Vec", Some((_, index)), None) = (name.as_str(), indices.next(), indices.next()) {
        return Some(format!("[{index}"));
    }
    let output = shown.output?;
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
                    "Self" => caller.function.owner()?,
                    _ => type_ident(ty)?,
                };
                let (_, Item::Struct(result)) =
                    caller.speller.items.item(name, &caller.function.home)?
                else {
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
