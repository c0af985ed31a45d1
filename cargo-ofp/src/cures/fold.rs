//! The fix of a function that may hold a loop: the loop's cure, and those of its expressions.

use std::sync::Arc;

use ofp_core::engine::{self, Cause, Diagnosis, Edit, Finding, Fix, Repair, Severity, Subject};
use ofp_core::model::{Function, Kind, Trace};

use super::meaning::Meaning;
use super::select;
use crate::index::Outline;
use crate::index::items::{self, Items};
use crate::interpreter::lab::{Lab, Mode};
use crate::judge::loops::Fold;
use crate::judge::pushed;
use crate::printer::mended;

/// The error in ulps of a function's result at a finding, with these fixes in place. Where one
/// mends a loop, it is the error at the fault of the function's fold.
pub fn error_with(fold: &Fold<'_>, finding: &Finding, patches: &[&Fix]) -> Option<f64> {
    let (subject, all) = (fold.subject, patches.iter().flat_map(|fix| &fix.edits));
    let bodies: Vec<_> = all
        .filter_map(|it| Some((it.function, it.mended_loop()?)))
        .collect();
    if bodies.is_empty() {
        return engine::error_with(subject, finding, patches);
    }
    let left = fold.surveyed(|lab, survey| {
        let substitutes = bodies.iter().filter_map(|(function, mended)| {
            let old = lab.items.definition(&subject.record.functions[*function])?;
            Some((old, old.beside(&mended.text)?))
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
        if repair.leaves(&own, fold.settings.tolerance) {
            repair.patch = None;
        }
        Repair {
            ulps_after: None,
            ..repair
        }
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
            let is_step = |it: &Edit| updates.iter().any(|(site, _)| *site == it.splice.site);
            let cancels = diagnosis
                .finding()
                .is_some_and(|f| f.cause == Cause::Cancellation);
            repair
                .patch
                .take_if(|patch| cancels && patch.edits.iter().any(is_step));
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
    let mut repair = Repair {
        patch: Some(patch),
        remarks,
        ulps_after: Some(choice.left.ulps()),
        ..Repair::default()
    };
    // A module holds a mended body or formulas, and cannot hold both.
    if !fold.settings.widening.runtime {
        add_formulas(fold, diagnosis, &mut repair);
    }
    repair
}

/// For each node, whether its value comes of the function's own scalar arguments and constants
/// alone, which no cure of a loop changes.
fn apart_from_loops(function: &Function, trace: &Trace) -> Vec<bool> {
    let mut is_apart = Vec::<bool>::new();
    for node in &trace.nodes {
        is_apart.push(match &node.kind {
            Kind::Input { name, .. } => {
                !name.contains(['[', '('])
                    && function
                        .parameters
                        .iter()
                        .any(|it| name.split('.').next() == Some(it))
            }
            Kind::Unpinned => false,
            _ => node.operands.iter().all(|&it| is_apart[it as usize]),
        });
    }
    is_apart
}

/// Adds to a loop's cure those of the serious findings that owe nothing to the loop.
fn add_formulas(fold: &Fold<'_>, diagnosis: &Diagnosis, repair: &mut Repair) {
    let (subject, traces) = (fold.subject, &fold.subject.record.traces);
    let is_elsewhere = |function: usize, site| {
        let own = diagnosis.paths.iter().map(|path| &traces[path.trace]);
        function == subject.function
            && own.into_iter().all(|trace| {
                let mut nodes = apart_from_loops(fold.described, trace)
                    .into_iter()
                    .zip(&trace.nodes)
                    .filter(|(_, it)| (it.place.frame, it.place.site) == (0, site));
                nodes.all(|(is_apart, _)| is_apart)
            })
    };
    let mut others = diagnosis.clone();
    others.findings.retain(|it| {
        it.severity == Severity::Serious
            && it.replay.is_some()
            && is_elsewhere(it.operation.function, it.operation.site)
    });
    if others.findings.is_empty() {
        return;
    }
    let formulas = engine::repair(subject, &others);
    let is_mended = !formulas.leaves(&others, fold.settings.tolerance);
    if let (Some(fix), Some(more), true) = (&mut repair.patch, formulas.patch, is_mended) {
        let apart = more
            .edits
            .into_iter()
            .filter(|it| is_elsewhere(it.function, it.splice.site));
        fix.edits.extend(apart);
        if others.finding() == diagnosis.finding() && fix.edits.len() > 1 {
            repair.ulps_after = formulas.ulps_after;
        }
    }
}
