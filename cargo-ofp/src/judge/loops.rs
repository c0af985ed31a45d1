//! Judges a loop over data at other lengths and on other paths than its traces have.
//!
//! The fault of a fold lies in no one expression. The interpreter runs the function on moved data,
//! and proposes those that fail. In a scan, the compiled crate then has the last word.

use std::sync::Arc;

use ofp_core::engine::{
    Argument, Basis, Diagnosis, Finding, Location, Origin, Settings, Severity, Subject, Verdict,
};
use ofp_core::model::{Function, Sample, Trace};

use super::pushed;
use super::survey::{self, Fault, Survey};
use crate::index::Outline;
use crate::index::items::{Definition, Items};
use crate::interpreter::data::{Data, recorded};
use crate::interpreter::lab::{Failure, Lab};

/// The methods that repeat a step over the items of an iterator.
const FOLDS: [&str; 6] = ["sum", "product", "fold", "reduce", "scan", "for_each"];

/// One function that may hold a loop over data.
pub struct Fold<'a> {
    pub subject: &'a Subject<'a>,
    pub described: &'a Function,
    /// The settings that hold for it.
    pub settings: Settings,
    pub outline: &'a Arc<Outline>,
}

impl<'a> Fold<'a> {
    /// `outline` is that of the subject's package.
    pub fn new(subject: &'a Subject<'a>, outline: &'a Arc<Outline>) -> Self {
        Self {
            subject,
            described: subject.described(),
            settings: subject.effective_settings(),
            outline,
        }
    }

    fn traces(&self) -> impl Iterator<Item = &'a Trace> {
        let own = self.subject.function as u32;
        self.subject
            .record
            .traces
            .iter()
            .filter(move |trace| trace.frames.first() == Some(&own) && !trace.is_history)
    }

    /// Whether it, or a guarded callee, has a loop, and was called. One whose patch took the
    /// original's place leaves no trace of its calls.
    pub fn may_fold(&self) -> bool {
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
    pub fn surveyed<T>(
        &self,
        then: impl FnOnce(&Lab<'_>, &Survey<'_>) -> T,
    ) -> Result<Option<T>, Failure> {
        let sources = self
            .may_fold()
            .then(|| Items::around(self.outline, self.described));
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
        // A call that was steered or moved is no picture of the crate's data.
        if calls.iter().flatten().any(|(_, sample)| sample.is_own()) {
            calls.retain(|call| call.is_some_and(|(_, sample)| sample.is_own()));
        }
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
        let survey = survey::survey(&lab, &calls, &admits, self.settings.tolerance)?;
        Ok(survey.map(|survey| then(&lab, &survey)))
    }

    /// The serious fault of the loop that ends in this result method, and the method that feeds it.
    pub fn pushed_fault(&self) -> Option<(Finding, &'a Function)> {
        let feeders: Vec<&Function> =
            pushed::siblings(self.subject.record, self.described).collect();
        let float = self.traces().find_map(|trace| trace.nodes.last())?.float;
        let sources = (!feeders.is_empty()).then(|| Items::around(self.outline, self.described))?;
        let result = sources.definition(self.described)?;
        feeders.into_iter().find_map(|feeder| {
            let driver = pushed::driver(&sources, result, sources.definition(feeder)?)?;
            let lab = Lab::new(&sources, &driver);
            let mut call = recorded(&lab.layout, None);
            call.data.float = float;
            let survey =
                survey::survey(&lab, &[call], &|_| true, self.settings.tolerance).ok()??;
            let fault = survey
                .faults
                .first()
                .filter(|fault| fault.severity == Severity::Serious)?;
            Some((self.finding(&lab, result, fault).1, feeder))
        })
    }

    /// The site of the operation at fault. One in an unguarded callee is put down to the result.
    pub fn location(&self, own: &Definition, fault: &Fault<'_>) -> Location {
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

    /// The site of its last expression.
    pub fn result(&self, function: &Definition) -> Location {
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
        let (error, condition) = (
            fault.error,
            if fault.error.got.is_finite() {
                fault.error.condition()
            } else {
                1.0
            },
        );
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
            basis: Basis::Call,
            float: error.float,
            operation: self.location(own, fault),
            output: self.result(own),
            arguments: named.into_iter().map(argument).collect(),
            replay: None,
            got: error.got,
            truth: error.truth,
            ulps: error.ulps(),
            digits_lost: error.digits_lost(),
            excess: error.excess().min(error.float.epsilon().recip()),
            broken_bound: None,
            operation_condition: fault.condition,
            function_condition: condition,
        };
        let is_forced =
            condition >= self.subject.threshold(error.float) && !fault.trial.is_serious(&error);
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
        add(diagnosis, verdict, finding);
    }

    /// Adds to the judgement on its expressions that on its loop, or on the loop that feeds its
    /// receiver. Returns whether the interpreter could run either.
    pub fn judge(&self, diagnosis: &mut Diagnosis) -> bool {
        if diagnosis.verdict == Verdict::PrecisionSpecific {
            return true;
        }
        let surveyed = self.surveyed(|lab, survey| self.merge(lab, survey, diagnosis));
        if let Err(Failure::Unsupported(what)) = &surveyed {
            diagnosis.notes.push(format!(
                "its loop was judged from its traces alone, since OFP cannot run {what}"
            ));
        }
        if let Some((finding, feeder)) = self.pushed_fault() {
            let name = crate::index::name_of(&feeder.path);
            diagnosis.notes.push(format!(
                "`pushed` holds the values that `{name}` is given, in turn; {}",
                pushed::ADVICE
            ));
            add(diagnosis, Verdict::Repairable, finding);
        }
        matches!(surveyed, Ok(Some(())))
    }
}

/// Adds a loop's finding. It comes first unless another is more pressing, and takes the place of one
/// with the same operation.
pub fn add(diagnosis: &mut Diagnosis, verdict: Verdict, finding: Finding) {
    let is_serious = |it: &Finding| it.severity == Severity::Serious;
    let rank = |verdict, it: &Finding| {
        (
            it.severity,
            verdict,
            it.origin == Origin::Test && is_serious(it),
        )
    };
    let leads = diagnosis
        .finding()
        .is_none_or(|known| rank(verdict, &finding) >= rank(diagnosis.verdict, known));
    let findings = &mut diagnosis.findings;
    if leads {
        (diagnosis.verdict, diagnosis.reason) = (verdict, None);
        // A NaN at an edge is what the loop's cancellation comes to.
        findings.retain(|it| {
            is_serious(it)
                && it.operation != finding.operation
                && (it.got.is_finite() || it.output != finding.output)
        });
        findings.insert(0, finding);
    } else if is_serious(&finding) && findings.iter().all(|it| it.operation != finding.operation) {
        findings.push(finding);
    }
}
