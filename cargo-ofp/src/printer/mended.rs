//! A chosen cure as a patch: the mended function, its test, and the module around them.

use ofp_core::engine::{Patch, Replacement, Subject};
use ofp_core::model::{Scope, SiteId, Splice};
use rustc_hash::FxHasher;
use syn::{FnArg, Ident, Item};

use crate::cures::loops::comment;
use crate::cures::select::Choice;
use crate::index::items::{Definition, is_private};
use crate::interpreter::data::{Container, Reach, Scalar, Shape, Speller, float_literal};
use crate::interpreter::lab::{Access, Lab, Mode, walk};
use crate::judge::score::mends;
use crate::judge::survey::{Fault, Survey};

/// What a loop costs for each item besides its arithmetic: it waits for its accumulator.
const CYCLES_AN_ITEM: f64 = 4.0;

/// The patch, or why the cure cannot be kept as one.
pub fn patch(
    subject: &Subject<'_>,
    lab: &Lab<'_>,
    survey: &Survey<'_>,
    choice: &Choice,
    site: SiteId,
) -> Result<Patch, String> {
    let (described, fault) = (
        &subject.record.functions[subject.function],
        &survey.faults[0],
    );
    let is_inline = !subject.settings.widening.runtime;
    let speller = Speller {
        items: lab.items,
        inside: is_inline.then_some(&lab.function.home.module),
    };
    let tolerance = described
        .options
        .tolerance
        .unwrap_or(subject.settings.tolerance);
    let test = survey
        .faults
        .iter()
        .find_map(|fault| test(lab, &speller, choice, fault, tolerance));
    let is_replayed = lab
        .layout
        .parameters
        .iter()
        .zip(&lab.function.signature.inputs)
        .all(|((_, shape), input)| is_lasting(lab, shape, input));
    let reasons: Vec<&str> = choice.cures.iter().map(|cure| cure.reason).collect();
    let text = &choice.cures[choice.cures.len() - 1].text;
    let replacement = Replacement {
        splice: Splice {
            name: lab.function.signature.ident.to_string(),
            scope: if is_replayed {
                Scope::ReplayedBody
            } else {
                Scope::Body
            },
            site,
            float: fault.error.float,
            ..Splice::default()
        },
        regions: choice
            .cures
            .iter()
            .map(|cure| ("all data".into(), cure.identity.into()))
            .collect(),
        ulps_before: fault.error.ulps(),
        ulps_after: choice.left.ulps(),
        inputs_verified: choice.score.data_sets,
        cost: cost(lab, survey, &choice.mended),
        reason: reasons.join(" "),
        suggestion: None,
        suits_any_float: lab.layout.is_generic(),
        code: if is_inline {
            text.clone()
        } else {
            dedented(text, lab.function)
        },
        test: test.unwrap_or_default(),
        examples: Vec::new(),
        model: None,
    };
    let relies_on_callees = choice.cures.iter().any(|cure| cure.relies_on_callees);
    Ok(Patch {
        module: module(&described.path, &replacement, choice, fault),
        callees: if relies_on_callees && !is_inline {
            relied_on(subject, lab, survey)?
        } else {
            Vec::new()
        },
        replacements: vec![replacement],
        calls: Vec::new(),
    })
}

/// Whether an argument is still there, and as it was, after a call.
fn is_lasting(lab: &Lab<'_>, shape: &Shape<'_>, input: &FnArg) -> bool {
    let is_mutable = match input {
        FnArg::Receiver(receiver) => receiver.mutability.is_some(),
        FnArg::Typed(typed) => {
            !matches!(&*typed.pat, syn::Pat::Ident(name) if name.mutability.is_none())
        }
    };
    let is_borrowed = match input {
        FnArg::Typed(typed) => matches!(*typed.ty, syn::Type::Reference(_)),
        FnArg::Receiver(_) => true,
    };
    !is_mutable
        && match shape {
            Shape::Ref(false, _) => is_borrowed,
            Shape::Column(column) => {
                lab.layout.columns[*column].scalar != Scalar::Float(None) || {
                    let words = ["Float", "FloatCore", "Copy"];
                    let generics = [
                        &lab.function.home.generics,
                        &lab.function.signature.generics,
                    ];
                    generics
                        .iter()
                        .any(|g| crate::index::items::mentions(quote::quote!(#g), &words))
                }
            }
            _ => false,
        }
}

/// The guarded callees that do arithmetic. An unguarded one could change unnoticed.
fn relied_on(
    subject: &Subject<'_>,
    lab: &Lab<'_>,
    survey: &Survey<'_>,
) -> Result<Vec<usize>, String> {
    let mut found = Vec::new();
    for call in &survey.calls {
        let callees = lab
            .run(lab.function, &call.data, Mode::Plain)
            .footprint
            .callees;
        for (callee, _) in callees.into_iter().filter(|(_, computes)| *computes) {
            let index = subject
                .record
                .functions
                .iter()
                .position(|function| callee.is(function));
            found.push(index.ok_or_else(|| {
                let name = &callee.signature.ident;
                format!("the cure for its loop relies on what `{name}` computes, and a change there would go unnoticed; put `#[ofp_guard]` on it")
            })?);
        }
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

fn cost(lab: &Lab<'_>, survey: &Survey<'_>, mended: &Definition) -> f64 {
    let moved = crate::interpreter::data::challenges(&lab.layout, &survey.calls[0].data, 0);
    let ordinary = moved.iter().filter(|moved| moved.reach == Reach::Ordinary);
    let runs = ordinary.filter(|moved| lab.outcome(lab.function, &moved.data).is_ok());
    let data = runs
        .max_by_key(|moved| moved.data.len())
        .map_or(&survey.calls[0].data, |moved| &moved.data);
    let cycles = |function| {
        lab.run(function, data, Mode::Plain)
            .footprint
            .cycles
            .max(CYCLES_AN_ITEM * data.len() as f64)
    };
    (cycles(mended) / cycles(lab.function)).max(1.0)
}

/// A function's text without the indent of the `impl` around it.
fn dedented(text: &str, function: &Definition) -> String {
    let indent = function.indented("");
    let lines = text
        .lines()
        .map(|line| line.strip_prefix(&indent).unwrap_or(line));
    let dedented = lines.collect::<Vec<_>>().join("\n");
    // A string that spans lines has to keep its spaces.
    let is_same = function.beside(&dedented).map(|f| f.fingerprint())
        == function.beside(text).map(|f| f.fingerprint());
    if is_same { dedented } else { text.into() }
}

fn module(path: &str, replacement: &Replacement, choice: &Choice, fault: &Fault<'_>) -> String {
    let identities: Vec<&str> = choice.cures.iter().map(|cure| cure.identity).collect();
    let lost = match fault.error.digits_lost() {
        lost if lost >= fault.error.float.digits() => "every digit".into(),
        lost if lost >= 1.5 => format!("{lost:.0} digits"),
        _ => format!("{:.0} ulps", fault.error.ulps()),
    };
    let paragraphs = [
        "The attribute compiles this body in place of the function's own, and in its scope.".into(),
        format!("Method: `{}`.", identities.join("`, and `")),
        format!(
            "On the data of the finding the original loses {lost}, and this {:.1} ulps. Sampled on {} \
             further data sets: empty, long, constant, far from zero and not finite among them.",
            choice.left.ulps(),
            replacement.inputs_verified,
        ),
    ];
    let docs: Vec<String> = paragraphs
        .iter()
        .map(|words| comment("///", words, 0).join("\n"))
        .collect();
    let mut text = format!(
        "//! A mended loop for `{path}`.\n\n{}\n#[cfg(any())]\n#[rustfmt::skip]\n{}\n",
        docs.join("\n///\n"),
        replacement.code,
    );
    if !replacement.test.is_empty() {
        let lines: String = replacement
            .test
            .lines()
            .map(|line| format!("    {line}\n"))
            .collect();
        text += &format!("\n#[cfg(test)]\n#[rustfmt::skip]\nmod tests {{\n{lines}}}\n");
    }
    text
}

/// The name that a test calls the function by.
fn callee(lab: &Lab<'_>, speller: &Speller<'_>) -> Option<String> {
    let (function, name) = (lab.function, &lab.function.signature.ident);
    let item_path = |name: &Ident| match lab.items.item(name, &function.home)? {
        (home, Item::Struct(item)) => speller.path(home, name, is_private(&item.vis)),
        (home, Item::Trait(item)) => speller.path(home, name, is_private(&item.vis)),
        _ => None,
    };
    let is_plain = function.signature.asyncness.is_none()
        && matches!(function.signature.safety, syn::Safety::Default);
    let owner = match (&function.home.of_trait, function.owner()) {
        _ if !is_plain || !speller.sees(&function.home, function.is_private) => return None,
        (Some(of_trait), _) => item_path(&syn::parse_str(of_trait).ok()?)
            .filter(|_| function.signature.receiver().is_some())?,
        (None, Some(owner)) => item_path(owner)?,
        (None, None) => return speller.path(&function.home, name, function.is_private),
    };
    Some(format!("{owner}::{name}"))
}

/// The fields and indexes that lead to a number, if a test may use them.
fn access(lab: &Lab<'_>, speller: &Speller<'_>, way: &[Access<'_>]) -> Option<String> {
    let step = |access: &Access<'_>| match *access {
        Access::Index(index) => Some(format!("[{index}]")),
        Access::Unwrap => Some(".unwrap()".into()),
        Access::Field(None, _, position) => Some(format!(".{position}")),
        Access::Field(Some(owner), name, position) => {
            let (home, Item::Struct(item)) = lab.items.item(owner, &lab.function.home)? else {
                return None;
            };
            let mut fields = item.fields.iter().enumerate();
            let (_, field) = fields.find(|(i, field)| {
                field.ident.as_ref() == name && (name.is_some() || *i == position)
            })?;
            let name = name.map_or(position.to_string(), Ident::to_string);
            speller
                .sees(home, is_private(&field.vis))
                .then(|| format!(".{name}"))
        }
    };
    way.iter().map(step).collect()
}

/// A test that the original fails and the mended function passes, if one can be written.
fn test(
    lab: &Lab<'_>,
    speller: &Speller<'_>,
    choice: &Choice,
    fault: &Fault<'_>,
    tolerance: f64,
) -> Option<String> {
    let (left, data) = (
        mends(lab, &choice.mended, fault, tolerance)?,
        &fault.trial.data,
    );
    let values = lab.run(&choice.mended, data, Mode::Plain).values;
    let mut ways = Vec::new();
    for holder in lab.leaving() {
        let mut note = |_: &_, way: &[_]| ways.push((holder, way.to_vec()));
        walk(
            values.get(holder)?,
            &mut Vec::new(),
            &mut FxHasher::default(),
            &mut note,
        )
        .ok()?;
    }
    let (holder, way) = ways.get(left.index)?;
    let (mut lines, mut arguments, mut changed) = (Vec::new(), Vec::new(), None);
    for (position, (name, shape)) in lab.layout.parameters.iter().enumerate() {
        let (borrow, shape) = match shape {
            Shape::Ref(true, to) => ("&mut ", &**to),
            Shape::Ref(false, to) => ("&", &**to),
            other => ("", other),
        };
        let value = speller.value(&lab.layout, shape, data, 0)?;
        let name = if syn::parse_str::<Ident>(name).is_ok() && name != "got" {
            name.trim_start_matches('_')
        } else {
            "data"
        };
        let is_vec = matches!(shape, Shape::List(list, _) if lab.layout.lists[*list].container == Container::Owned);
        if matches!(shape, Shape::Column(_) | Shape::Variant(..)) && borrow.is_empty() {
            arguments.push(value);
            continue;
        }
        let (mutable, ty) = (
            borrow.trim_start_matches('&'),
            if is_vec { ": Vec<_>" } else { "" },
        );
        lines.push(format!("let {mutable}{name}{ty} = {value};"));
        arguments.push(format!("{borrow}{name}"));
        if *holder == position + 1 {
            changed = Some(name);
        }
    }
    let (call, way) = (
        format!("{}({})", callee(lab, speller)?, arguments.join(", ")),
        access(lab, speller, way)?,
    );
    let float = left.float;
    match changed {
        Some(name) => {
            let is_unit = matches!(lab.function.signature.output, syn::ReturnType::Default);
            lines.push(format!("{}{call};", if is_unit { "" } else { "let _ = " }));
            lines.push(format!("let got: {} = {name}{way};", float.name()));
        }
        None => lines.push(format!("let got: {} = {call}{way};", float.name())),
    }
    // Room for another platform's `exp` and `ln`, but not for the original's error.
    let (was, now) = (
        (fault.error.got - left.truth).abs(),
        (left.got - left.truth).abs(),
    );
    let room = (4.0 * now).max(4.0 * float.ulp(left.truth)).min(was / 1.5);
    let room = format!("{:.0e}", room.max(float.least_normal()));
    lines.push(format!(
        "let truth = {};",
        float_literal(float.round(left.truth), float)
    ));
    lines.push(format!(
        "assert!((got - truth).abs() <= {room}, \"got and true: {{:?}}\", (got, truth));"
    ));
    let holds = room
        .parse()
        .is_ok_and(|room: f64| (left.got - float.round(left.truth)).abs() <= room);
    let body: String = lines
        .iter()
        .flat_map(|line| broken(line))
        .map(|line| format!("    {line}\n"))
        .collect();
    let name = lab.function.signature.ident.to_string().replace("r#", "");
    holds.then(|| format!("#[test]\nfn {name}_is_accurate() {{\n{body}}}"))
}

/// A long line, broken after its commas.
fn broken(line: &str) -> Vec<String> {
    const WIDTH: usize = 88;
    let mut lines: Vec<String> = Vec::new();
    for part in line.split_inclusive(if line.contains('{') && line.len() > WIDTH {
        "}, "
    } else {
        ", "
    }) {
        match lines.last_mut() {
            Some(last) if last.len() + part.len() <= WIDTH => *last += part,
            Some(_) => lines.push(format!("    {part}")),
            None => lines.push(part.into()),
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}
