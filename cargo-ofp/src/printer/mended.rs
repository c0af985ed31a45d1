//! The chosen cure for a loop as a fix: the mended function, and a check of it.

use ofp_core::engine::printer::{Check, Typing};
use ofp_core::engine::{Cure, Edit, Fix, MendedLoop, Subject};
use ofp_core::model::{Scope, SiteId, Splice};
use rustc_hash::FxHasher;
use syn::FnArg;

use super::call::{Caller, variable};
use crate::cures::select::Choice;
use crate::index::items::Definition;
use crate::interpreter::data::{Reach, Scalar, Shape, Speller};
use crate::interpreter::lab::{Lab, Mode, walk};
use crate::judge::score::mends;
use crate::judge::survey::{Fault, Survey};

/// What a loop costs for each item besides its arithmetic: it waits for its accumulator.
const CYCLES_AN_ITEM: f64 = 4.0;

/// The fix, or why the cure cannot be kept as one.
pub fn patch(
    subject: &Subject<'_>,
    lab: &Lab<'_>,
    survey: &Survey<'_>,
    choice: &Choice,
    site: SiteId,
) -> Result<Fix, String> {
    let fault = &survey.faults[0];
    let is_inline = !subject.settings.widening.runtime;
    let caller = Caller {
        function: lab.function,
        layout: &lab.layout,
        speller: Speller {
            items: lab.items,
            inside: is_inline.then_some(&lab.function.home.module),
        },
    };
    let tolerance = subject.effective_settings().tolerance;
    let check = survey
        .faults
        .iter()
        .find_map(|fault| check(lab, &caller, choice, fault, tolerance));
    let is_replayed = lab
        .layout
        .parameters
        .iter()
        .zip(&lab.function.signature.inputs)
        .all(|((_, shape), input)| is_lasting(lab, shape, input));
    let reasons: Vec<&str> = choice.cures.iter().map(|cure| cure.reason).collect();
    let text = &choice.cures[choice.cures.len() - 1].text;
    let edit = Edit {
        function: subject.function,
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
        cure: Cure::Loop(MendedLoop {
            text: match is_inline {
                true => text.clone(),
                false => dedented(text, lab.function),
            },
            digits_lost: fault.error.digits_lost(),
            check,
        }),
    };
    let relies_on_callees = choice.cures.iter().any(|cure| cure.relies_on_callees);
    Ok(Fix {
        callees: if relies_on_callees && !is_inline {
            relied_on(subject, lab, survey)?
        } else {
            Vec::new()
        },
        edits: vec![edit],
        ..Fix::default()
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

/// A check that the original fails and the mended function passes, if one can be written.
fn check(
    lab: &Lab<'_>,
    caller: &Caller<'_>,
    choice: &Choice,
    fault: &Fault<'_>,
    tolerance: f64,
) -> Option<Check> {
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
    let (mut setup, arguments) = caller.arguments(data)?;
    let mut whole = format!("{}({})", caller.path()?, arguments.join(", "));
    if let Some(changed) = holder.checked_sub(1) {
        let is_unit = matches!(lab.function.signature.output, syn::ReturnType::Default);
        setup.push(format!("{}{whole};", if is_unit { "" } else { "let _ = " }));
        whole = variable(&arguments[changed]).into();
    }
    // Room for another platform's `exp` and `ln`, but not for the original's error.
    let (was, now) = (
        (fault.error.got - left.truth).abs(),
        (left.got - left.truth).abs(),
    );
    let room = (4.0 * now)
        .max(4.0 * left.float.ulp(left.truth))
        .min(was / 1.5);
    let check = Check {
        setup: setup.iter().flat_map(|line| broken(line)).collect(),
        value: whole + &caller.access(way)?,
        float: left.float,
        typing: Typing::Annotated,
        truth: left.truth,
        allowed: room.max(left.float.least_normal()),
        bound: None,
    };
    check.admits(left.got).then_some(check)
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
