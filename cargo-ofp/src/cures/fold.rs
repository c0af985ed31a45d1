//! The fix of a function that may hold a loop: the loop's cure, or else those of its expressions.

use std::sync::Arc;

use ofp_core::engine::{self, Cause, Diagnosis, Finding, Patch, Repair, Replacement, Subject};
use ofp_core::model::{Function, Scope};

use super::meaning::Meaning;
use super::select;
use crate::index::Outline;
use crate::index::items::{self, Items};
use crate::interpreter::lab::{Lab, Mode};
use crate::judge::loops::Fold;
use crate::judge::pushed;
use crate::printer::mended;

/// The error in ulps of a function's result at a finding, with each patch in place in the function
/// of that index. Where a patch mends a loop, it is the error at the fault of the function's fold.
pub fn error_with(fold: &Fold<'_>, finding: &Finding, patches: &[(usize, &Patch)]) -> Option<f64> {
    let subject = fold.subject;
    let all = patches
        .iter()
        .flat_map(|&(function, patch)| patch.replacements.iter().map(move |r| (function, r)));
    let bodies: Vec<_> = all
        .filter(|(_, r)| r.splice.scope != Scope::Expression)
        .collect();
    if bodies.is_empty() {
        return engine::error_with(subject, finding, patches);
    }
    let left = fold.surveyed(|lab, survey| {
        let substitutes = bodies.iter().filter_map(|(function, replacement)| {
            let old = lab.items.definition(&subject.record.functions[*function])?;
            Some((old, old.beside(&replacement.code)?))
        });
        let (substitutes, trial): (Vec<_>, _) =
            (substitutes.collect(), &survey.faults.first()?.trial);
        let outcome = lab
            .run(lab.function, &trial.data, Mode::Patched(&substitutes))
            .outcome
            .ok()?;
        Some(trial.worst(lab, &outcome)?.ulps())
    });
    left.ok()??
}

/// Why the mended body in a patch module cannot stand for its function, if it cannot. Earlier
/// releases wrote bodies that hold only for arguments like the tests'.
pub fn flaw(
    outline: &Arc<Outline>,
    function: &Function,
    module: &str,
    name: &str,
) -> Option<String> {
    let sources = Items::around(outline, function);
    let original = sources.definition(function)?;
    let mut items = syn::parse_file(module).ok()?.items.into_iter();
    let body = items.find(|item| matches!(item, syn::Item::Fn(f) if f.sig.ident == name))?;
    let mended = original.beside(&module[items::range(&body)])?;
    let lab = Lab::new(&sources, original);
    match Meaning::of(&lab) {
        Ok(meaning) => (meaning.flaw(&mended)).map(|change| format!("its mended loop {change}")),
        Err(why) => Some(format!("its mended loop cannot be checked, since {why}")),
    }
}

/// Derives and verifies a patch: a cure for the function's fold if that has a fault and the cure
/// leaves nothing serious, and otherwise what [`engine::repair`] finds.
pub fn repair(fold: &Fold<'_>, diagnosis: &Diagnosis) -> Repair {
    let subject = fold.subject;
    let cured =
        fold.surveyed(|lab, survey| {
            let site = fold.location(lab.function, survey.faults.first()?);
            let callee = Subject {
                function: site.function,
                ..*subject
            };
            let fails_alone =
                || Fold::new(&callee, fold.outline).surveyed(|_, survey| !survey.faults.is_empty());
            if site.function != subject.function && fails_alone() == Ok(Some(true)) {
                let path = &subject.record.functions[site.function].path;
                return Some(Err(Some(format!(
                    "the fault is in `{path}`, so that is the function to repair"
                ))));
            }
            let site = if site.function == subject.function {
                site
            } else {
                fold.result(lab.function)
            }
            .site;
            let choice = select::select(lab, survey, fold.settings);
            Some(choice.and_then(|choice| {
                Ok((mended::patch(subject, lab, survey, &choice, site)?, choice))
            }))
        });
    // The engine's figure for "after" is at its own finding, which is not the one shown. So it is
    // judged here, and not passed on.
    let of_expressions = || {
        let own = engine::diagnose(subject);
        let mut repair = engine::repair(subject, &own);
        let measured = own.finding().zip(repair.ulps_after.take());
        if measured.is_some_and(|(it, after)| it.remains(after, fold.settings.tolerance)) {
            repair.patch = None;
        }
        repair
    };
    let cured = match cured {
        Ok(Some(Some(cured))) => cured,
        _ if fold.pushed_fault().is_some() => Err(Some(pushed::ADVICE.into())),
        _ => return engine::repair(subject, diagnosis),
    };
    let (patch, choice) = match cured {
        Ok(cured) => cured,
        Err(why) => {
            let mut repair = of_expressions();
            // A formula for one step cannot give back what the accumulator has lost.
            let items = Items::around(fold.outline, fold.described);
            let updates = items
                .definition(fold.described)
                .map(|it| it.updates())
                .unwrap_or_default();
            let is_step =
                |it: &Replacement| updates.iter().any(|(site, _)| *site == it.splice.site);
            let cancels = diagnosis
                .finding()
                .is_some_and(|f| f.cause == Cause::Cancellation);
            repair
                .patch
                .take_if(|patch| cancels && patch.replacements.iter().any(is_step));
            let remark = why.unwrap_or_else(|| {
                "no shift, scale or wider sum that was tried mends its loop".into()
            });
            repair.remarks.insert(0, remark);
            return repair;
        }
    };
    let mut remarks = Vec::new();
    if choice.score.remaining[0] > 0 {
        let other = of_expressions();
        if other.patch.is_some() && 2 * choice.score.remaining[0] > choice.score.failing {
            return other;
        }
        remarks.push(format!(
            "on {} of the {} data sets that showed a serious error, one remains",
            choice.score.remaining[0], choice.score.failing
        ));
    }
    Repair {
        patch: Some(patch),
        remarks,
        ulps_after: Some(choice.left.ulps()),
        ..Repair::default()
    }
}
