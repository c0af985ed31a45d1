//! Diagnosis and repair of loops over data: sums, moments, areas, norms and log-sum-exp.
//!
//! The engine of `ofp-core` works on one expression of a trace. A fault of a fold lies in no one
//! expression, and shows on data of other lengths than the tests'. So this crate runs the
//! function's source, and its cure is that source with a few edits.
//!
//! [`diagnose`] and [`repair`] wrap those of the engine, and add what loops need.

use ofp_core::engine::{
    self, Argument, Cause, Diagnosis, Edit, Finding, Fix, Location, Origin, Repair, Settings,
    Severity, Subject, Verdict,
};
use ofp_core::model::{Function, Sample, Trace};

use super::pushed;
use super::survey::{self as search, Fault, Survey};
use crate::cures::meaning::Meaning;
use crate::cures::select;
use crate::index::items::{self as source, Definition, Items};
use crate::interpreter::data::{Data, recorded};
use crate::interpreter::lab::{Failure, Lab, Mode};
use crate::printer::mended as emit;

/// The methods that repeat a step over the items of an iterator.
const FOLDS: [&str; 6] = ["sum", "product", "fold", "reduce", "scan", "for_each"];

/// One function with the settings that hold for it.
struct Case<'a> {
    subject: &'a Subject<'a>,
    described: &'a Function,
    settings: Settings,
}

impl<'a> Case<'a> {
    fn new(subject: &'a Subject<'a>) -> Self {
        let described = &subject.record.functions[subject.function];
        let settings = Settings {
            tolerance: described
                .options
                .tolerance
                .unwrap_or(subject.settings.tolerance),
            ..subject.settings
        };
        Self {
            subject,
            described,
            settings,
        }
    }

    fn traces(&self) -> impl Iterator<Item = &'a Trace> {
        let own = self.subject.function as u32;
        self.subject
            .record
            .traces
            .iter()
            .filter(move |trace| trace.frames.first() == Some(&own))
    }

    /// Whether it, or a guarded callee, has a loop, and was called. One whose patch took the
    /// original's place leaves no trace of its calls.
    fn may_fold(&self) -> bool {
        let loops = |function: &Function| {
            function.branches.iter().any(|branch| branch.is_loop)
                || function
                    .sites
                    .iter()
                    .any(|site| FOLDS.contains(&&*site.callee))
        };
        let mut frames = self.traces().flat_map(|trace| &trace.frames);
        let options = &self.described.options;
        let is_looping =
            frames.any(|&function| loops(&self.subject.record.functions[function as usize]));
        !options.intended && (is_looping || options.patch.is_some() && loops(self.described))
    }

    /// Runs `then` on the survey of the function's fold, if it has one that can be run.
    fn surveyed<T>(
        &self,
        then: impl FnOnce(&Lab<'_>, &Survey<'_>) -> T,
    ) -> Result<Option<T>, Failure> {
        let sources = self.may_fold().then(|| Items::around(self.described));
        let Some((sources, function)) = sources
            .as_ref()
            .and_then(|s| Some((s, s.definition(self.described)?)))
        else {
            return Ok(None);
        };
        let lab = Lab::new(sources, function);
        if lab.layout.lists.is_empty() {
            return Ok(None);
        }
        let calls = self
            .traces()
            .flat_map(|trace| trace.samples.iter().map(move |sample| (trace, sample)));
        let mut calls: Vec<Option<(&Trace, &Sample)>> = calls.map(Some).collect();
        calls.sort_by_key(|call| call.map(|(trace, _)| trace.nodes.len()));
        // Of many calls, the shortest are the best to show and the longest drift the most.
        calls.drain(calls.len().min(16)..calls.len().saturating_sub(8).max(calls.len().min(16)));
        calls.extend(calls.is_empty().then_some(None));
        let calls: Vec<_> = calls
            .into_iter()
            .map(|call| recorded(&lab.layout, call))
            .collect();
        let admits = |data: &Data| {
            let named = || lab.layout.named(data);
            let mut ranges = self.described.options.domain.iter();
            ranges.all(|range| {
                named().iter().all(|(name, value)| {
                    *name != range.name || (range.low..=range.high).contains(value)
                })
            })
        };
        let survey = search::survey(&lab, &calls, &admits, self.settings.tolerance)?;
        Ok(survey.map(|survey| then(&lab, &survey)))
    }

    /// The serious fault of the loop that ends in this result method, and the method that feeds it.
    fn pushed_fault(&self) -> Option<(Finding, &'a Function)> {
        let feeders: Vec<&Function> =
            pushed::feeders(self.subject.record, self.described).collect();
        let float = self.traces().find_map(|trace| trace.nodes.last())?.float;
        let sources = (!feeders.is_empty()).then(|| Items::around(self.described))?;
        let result = sources.definition(self.described)?;
        feeders.into_iter().find_map(|feeder| {
            let driver = pushed::driver(&sources, result, sources.definition(feeder)?)?;
            let lab = Lab::new(&sources, &driver);
            let mut call = recorded(&lab.layout, None);
            call.data.float = float;
            let survey =
                search::survey(&lab, &[call], &|_| true, self.settings.tolerance).ok()??;
            let fault = survey
                .faults
                .first()
                .filter(|fault| fault.severity == Severity::Serious)?;
            Some((self.finding(&lab, result, fault).1, feeder))
        })
    }

    /// The site of the operation at fault. One in an unguarded callee is put down to the result.
    fn location(&self, own: &Definition, fault: &Fault<'_>) -> Location {
        let (culprit, span) = (fault.culprit, ofp_syntax::span_of(fault.culprit.at));
        let function = match std::ptr::eq(culprit.function, own) {
            true => Some(self.subject.function),
            false => self
                .subject
                .record
                .functions
                .iter()
                .position(|f| culprit.function.is(f)),
        };
        let site = culprit.function.site_at(span);
        function.map_or(self.result(own), |function| Location { function, site })
    }

    fn result(&self, function: &Definition) -> Location {
        let last = function.body.stmts.last().and_then(|last| match last {
            syn::Stmt::Expr(last, _) => Some(ofp_syntax::span_of(ofp_syntax::shape::bare(last))),
            _ => None,
        });
        Location {
            function: self.subject.function,
            site: last.map_or(0, |span| function.site_at(span)),
        }
    }

    fn finding(&self, lab: &Lab<'_>, own: &Definition, fault: &Fault<'_>) -> (Verdict, Finding) {
        let (error, condition) = (fault.error, fault.error.condition());
        let named = lab.layout.named(&fault.trial.data);
        let share = condition / named.len() as f64;
        let argument = |(name, value)| Argument {
            name,
            value,
            condition: share,
        };
        let finding = Finding {
            cause: fault.cause,
            severity: fault.severity,
            origin: fault.origin,
            float: error.float,
            operation: self.location(own, fault),
            output: self.result(own),
            arguments: named.into_iter().map(argument).collect(),
            replay: None,
            got: error.got,
            truth: error.truth,
            ulps: error.ulps,
            digits_lost: error.digits_lost(),
            excess: error.excess,
            broken_bound: None,
            operation_condition: fault.condition,
            function_condition: condition,
        };
        let is_forced =
            condition >= self.subject.threshold(error.float) && error.excess < search::SERIOUS;
        (
            if is_forced {
                Verdict::IllConditioned
            } else {
                Verdict::Repairable
            },
            finding,
        )
    }

    /// Adds the survey's judgement to the engine's.
    fn merge(&self, lab: &Lab<'_>, survey: &Survey<'_>, diagnosis: &mut Diagnosis) {
        let is_cut_short = |trace: usize| self.subject.record.traces[trace].truncated;
        let unjudged = diagnosis
            .paths
            .iter_mut()
            .filter(|path| path.verdict == Verdict::NotAnalysed);
        for path in unjudged.filter(|path| is_cut_short(path.trace)) {
            (path.verdict, path.verdict_in_range, path.reason) =
                (Verdict::Accurate, Verdict::Accurate, None);
            path.inputs_checked = survey.data_sets;
        }
        if diagnosis.verdict == Verdict::NotAnalysed
            && diagnosis
                .paths
                .iter()
                .all(|path| path.verdict == Verdict::Accurate)
        {
            (diagnosis.verdict, diagnosis.reason) = (Verdict::Accurate, None);
        }
        let Some((verdict, finding)) = survey
            .faults
            .first()
            .map(|fault| self.finding(lab, lab.function, fault))
        else {
            return;
        };
        let in_range = survey
            .faults
            .iter()
            .filter(|fault| fault.origin != Origin::Beyond);
        let in_range = in_range
            .map(|fault| self.finding(lab, lab.function, fault).0)
            .max();
        if let Some((path, in_range)) = diagnosis.paths.first_mut().zip(in_range) {
            path.verdict_in_range = path.verdict_in_range.max(in_range);
        }
        let rank = |verdict, finding: &Finding| {
            (
                finding.severity,
                verdict,
                finding.origin == Origin::Test && finding.severity == Severity::Serious,
            )
        };
        if diagnosis
            .finding()
            .is_none_or(|known| rank(verdict, &finding) >= rank(diagnosis.verdict, known))
        {
            (diagnosis.verdict, diagnosis.reason, diagnosis.findings) =
                (verdict, None, vec![finding]);
        }
    }
}

/// Judges one function: its expressions as [`engine::diagnose`] does, and its fold on other data.
pub fn diagnose(subject: &Subject<'_>) -> Diagnosis {
    let (case, mut diagnosis) = (Case::new(subject), engine::diagnose(subject));
    if diagnosis.verdict != Verdict::PrecisionSpecific
        && let Err(Failure::Unsupported(what)) =
            case.surveyed(|lab, survey| case.merge(lab, survey, &mut diagnosis))
    {
        diagnosis.notes.push(format!("its loop was judged only at the lengths that the tests use, since OFP cannot run {what}"));
    }
    if diagnosis.verdict != Verdict::PrecisionSpecific
        && let Some((finding, feeder)) = case.pushed_fault()
    {
        let name = feeder.path.rsplit("::").next().unwrap_or_default();
        diagnosis.notes.push(format!(
            "`pushed` holds the values that `{name}` is given, in turn; {}",
            pushed::ADVICE
        ));
        let is_shown =
            |known: &Finding| known.severity == Severity::Serious && known.origin == Origin::Test;
        if !diagnosis.finding().is_some_and(is_shown) {
            (diagnosis.verdict, diagnosis.reason, diagnosis.findings) =
                (Verdict::Repairable, None, vec![finding]);
        }
    }
    diagnosis
}

/// The error in ulps of a function's result at a finding, with these fixes in place. Where one
/// mends a loop, it is the error at the fault of the function's fold.
pub fn error_with(subject: &Subject<'_>, finding: &Finding, patches: &[&Fix]) -> Option<f64> {
    let all = patches.iter().flat_map(|fix| &fix.edits);
    let bodies: Vec<_> = all
        .filter_map(|it| Some((it.function, it.mended_loop()?)))
        .collect();
    if bodies.is_empty() {
        return engine::error_with(subject, finding, patches);
    }
    let left = Case::new(subject).surveyed(|lab, survey| {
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
        Some(trial.worst(lab, &outcome)?.ulps)
    });
    left.ok()??
}

/// Why the mended body in a patch module cannot stand for its function, if it cannot. Earlier
/// releases wrote bodies that hold only for arguments like the tests'.
pub fn flaw(function: &Function, module: &str, name: &str) -> Option<String> {
    let sources = Items::around(function);
    let original = sources.definition(function)?;
    let mut items = syn::parse_file(module).ok()?.items.into_iter();
    let body = items.find(|item| matches!(item, syn::Item::Fn(f) if f.sig.ident == name))?;
    let mended = original.beside(&module[source::range(&body)])?;
    let lab = Lab::new(&sources, original);
    match Meaning::of(&lab) {
        Ok(meaning) => (meaning.flaw(&mended)).map(|change| format!("its mended loop {change}")),
        Err(why) => Some(format!("its mended loop cannot be checked, since {why}")),
    }
}

/// Derives and verifies a patch: a cure for the function's fold if that has a fault and the cure
/// leaves nothing serious, and otherwise what [`engine::repair`] finds.
pub fn repair(subject: &Subject<'_>, diagnosis: &Diagnosis) -> Repair {
    let case = Case::new(subject);
    let cured = case.surveyed(|lab, survey| {
        let site = case.location(lab.function, survey.faults.first()?);
        let callee = Subject {
            function: site.function,
            ..*subject
        };
        let fails_alone = || Case::new(&callee).surveyed(|_, survey| !survey.faults.is_empty());
        if site.function != subject.function && fails_alone() == Ok(Some(true)) {
            let path = &subject.record.functions[site.function].path;
            return Some(Err(Some(format!(
                "the fault is in `{path}`, so that is the function to repair"
            ))));
        }
        let site = if site.function == subject.function {
            site
        } else {
            case.result(lab.function)
        }
        .site;
        let choice = select::select(lab, survey, case.settings);
        Some(
            choice
                .and_then(|choice| Ok((emit::patch(subject, lab, survey, &choice, site)?, choice))),
        )
    });
    // The engine's figure for "after" is at its own finding, which is not the one shown. So it is
    // judged here, and not passed on.
    let of_expressions = || {
        let own = engine::diagnose(subject);
        let mut repair = engine::repair(subject, &own);
        let measured = own.finding().zip(repair.ulps_after.take());
        if measured.is_some_and(|(it, after)| it.remains(after, case.settings.tolerance)) {
            repair.patch = None;
        }
        repair
    };
    let cured = match cured {
        Ok(Some(Some(cured))) => cured,
        _ if case.pushed_fault().is_some() => Err(Some(pushed::ADVICE.into())),
        _ => return engine::repair(subject, diagnosis),
    };
    let (patch, choice) = match cured {
        Ok(cured) => cured,
        Err(why) => {
            let mut repair = of_expressions();
            // A formula for one step cannot give back what the accumulator has lost.
            let is_step = |edit: &Edit| {
                let text = &case.described.sites[edit.splice.site as usize].text;
                text.contains(" += ") || text.contains(" -= ")
            };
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
    Repair {
        patch: Some(patch),
        remarks,
        ulps_after: Some(choice.left.ulps),
        ..Repair::default()
    }
}
